//! The details, rules and history of earlier reports, as `report.toml` states them.

use super::Import;
use crate::ingest::earlier::Earlier;
use crate::job::edit::Editor;
use crate::job::{Detail, Need};
use crate::rules::Named;

impl Import {
    pub(super) fn details(&mut self, reports: &[Earlier], editor: &mut Editor) {
        for &detail in Detail::ALL
            .iter()
            .filter(|detail| !detail.table().starts_with("lab"))
        {
            // A radio report's number is a reference, and not the number of this report.
            let sources = reports
                .iter()
                .filter(|report| report.is_exposure || detail != Detail::Number);
            let values: Vec<(&str, &str)> = sources
                .filter_map(|report| {
                    Some((report.identity.details.get(detail)?, report.file.as_str()))
                })
                .collect();
            let simplify = |text: &str| {
                text.to_lowercase()
                    .replace(|c: char| !c.is_alphanumeric(), "")
            };
            match values.first() {
                Some((first, _))
                    if values
                        .iter()
                        .all(|(value, _)| simplify(value) == simplify(first)) =>
                {
                    editor.set(&detail.path(), first)
                }
                Some(_) => {
                    let listed: Vec<String> = values
                        .iter()
                        .map(|(value, file)| format!("\"{value}\" in {file}"))
                        .collect();
                    self.conflicts.push(format!(
                        "the {} is {}; {} is left empty",
                        detail.label(),
                        listed.join(", but "),
                        detail.path()
                    ));
                }
                None if detail.need() != Need::Optional => {
                    self.missing
                        .push(format!("the {} ({})", detail.label(), detail.path()))
                }
                None => {}
            }
        }
        self.missing
            .push("the lab and the signatories, which are never taken from another report".into());
        let mut rules: Vec<&str> = reports
            .iter()
            .flat_map(|report| &report.rules)
            .map(|rules| rules.id)
            .collect();
        rules.sort_by_key(|id| {
            crate::rules::RULE_SETS
                .iter()
                .position(|rules| rules.id == *id)
        });
        rules.dedup();
        if !rules.is_empty() {
            editor.set_list("evaluation.rules", rules);
        }
        let Some(report) = reports.iter().find(|report| report.is_exposure) else {
            return;
        };
        editor.set("evaluation.tier", report.tier.name());
        editor.declare(&report.identity.revisions);
        // "16U1234-E2V3" is report 16U1234-E2 at revision V3.
        let number = editor.text("report.number");
        let label = report
            .identity
            .revisions
            .last()
            .map(|last| last.revision.as_str())
            .filter(|label| label.contains(char::is_alphabetic) && label.len() > 1);
        if let Some(stem) = label
            .and_then(|label| number.strip_suffix(label))
            .filter(|stem| stem.len() > 2)
        {
            let base = stem.trim_end_matches([' ', '-', '_', '/']);
            editor.set("report.number", base);
            editor.set(
                "lab.revisions.number",
                &format!("{{number}}{}{{revision}}", &stem[base.len()..]),
            );
        }
    }
}
