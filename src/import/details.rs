//! The details, rules and history of earlier reports, as `report.toml` states them.

use super::Import;
use super::source::{Contents, Source};
use crate::ingest::earlier::EarlierReport;
use crate::job::edit::Editor;
use crate::job::{Detail, Evidence, Need};
use crate::rules::{Named, RULE_SETS, Tier};

impl Source {
    fn detail(&self, detail: Detail) -> Option<Evidence> {
        let (value, line) = match &self.contents {
            Contents::Workbook(read) => (read.details.get(detail)?, None),
            // An antenna's maker and model are not the device's.
            Contents::Report(report) if report.antenna.is_some() => return None,
            // A radio report's number is a reference, and not the number of this report.
            Contents::Report(report) if detail == Detail::Number && !report.is_exposure() => {
                return None;
            }
            Contents::Report(report) => {
                let line = report.identity.lines.iter().find(|(own, _)| *own == detail);
                (
                    report.identity.details.get(detail)?,
                    line.map(|(_, line)| line),
                )
            }
        };
        Some(Evidence {
            subject: detail.path(),
            row: None,
            value: value.to_owned(),
            file: self.name.clone(),
            place: line.map_or("its details".into(), |line| line.place.clone()),
            area: line.and_then(|line| line.area),
        })
    }
}

impl Import {
    pub(super) fn details(&mut self, sources: &[Source], editor: &mut Editor) {
        for &detail in Detail::ALL
            .iter()
            .filter(|detail| !detail.table().starts_with("lab"))
        {
            self.detail(
                detail,
                sources
                    .iter()
                    .filter_map(|source| source.detail(detail))
                    .collect(),
                editor,
            );
        }
        self.lack(
            "the lab and the signatories, which are never taken from another report".into(),
            None,
        );
        let reports = || sources.iter().filter_map(Source::report);
        let is_cited = |id: &&str| {
            reports()
                .flat_map(|report| &report.rules)
                .any(|rules| rules.id == *id)
        };
        let cited: Vec<&str> = RULE_SETS
            .iter()
            .map(|rules| rules.id)
            .filter(is_cited)
            .collect();
        if !cited.is_empty() {
            editor.set_list("evaluation.rules", cited);
        }
        let exposure: Vec<_> = reports().filter(|report| report.is_exposure()).collect();
        if let Some(report) = exposure.first() {
            self.tiers(&exposure, editor);
            editor.declare(&report.identity.revisions);
            part_number_from_revision(report, editor);
        }
    }

    /// Sets every tier that any of the reports uses, and says what the occupational one rests on.
    fn tiers(&mut self, reports: &[&EarlierReport], editor: &mut Editor) {
        let used: Vec<&str> = [Tier::General, Tier::Occupational]
            .into_iter()
            .filter(|&tier| reports.iter().any(|report| report.tiers.includes(tier)))
            .map(Tier::name)
            .collect();
        match used[..] {
            [only] => editor.set("evaluation.tier", only),
            _ => editor.set_list("evaluation.tier", used),
        }
        for report in reports {
            if let Some(place) = &report.tiers.occupational_at {
                self.notes.push(format!(
                    "{}, {place}: the report uses the occupational limits, so the job does too; \
                     check that they apply (evaluation.tier)",
                    report.file
                ));
            }
        }
    }

    /// Sets a detail on which all the sources that state it agree.
    fn detail(&mut self, detail: Detail, mut stated: Vec<Evidence>, editor: &mut Editor) {
        let simplify = |text: &str| {
            text.to_lowercase()
                .replace(|c: char| !c.is_alphanumeric(), "")
        };
        let Some(first) = stated.first() else {
            if detail.need() != Need::Optional {
                self.lack(format!("the {}", detail.label()), Some(&detail.path()));
            }
            return;
        };
        if stated
            .iter()
            .all(|other| simplify(&other.value) == simplify(&first.value))
        {
            editor.set(&detail.path(), &first.value);
            return self.record.evidence.push(stated.swap_remove(0));
        }
        let listed: Vec<String> = stated
            .iter()
            .map(|own| format!("\"{}\" in {}", own.value, own.file))
            .collect();
        self.conflicts.push(format!(
            "the {} is {}; {} is left empty",
            detail.label(),
            listed.join(", but "),
            detail.path()
        ));
    }
}

/// "16U1234-E2V3" is report 16U1234-E2 at revision V3.
fn part_number_from_revision(report: &EarlierReport, editor: &mut Editor) {
    let number = editor.text("report.number");
    let last = report
        .identity
        .revisions
        .last()
        .map(|last| last.revision.as_str());
    let label = last.filter(|label| label.contains(char::is_alphabetic) && label.len() > 1);
    let Some(stem) = label
        .and_then(|label| number.strip_suffix(label))
        .filter(|stem| stem.len() > 2)
    else {
        return;
    };
    let base = stem.trim_end_matches([' ', '-', '_', '/']);
    editor.set("report.number", base);
    editor.set(
        "lab.revisions.number",
        &format!("{{number}}{}{{revision}}", &stem[base.len()..]),
    );
}
