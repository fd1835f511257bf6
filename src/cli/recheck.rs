//! `mpe recheck`.

use super::{Outcome, terminal};
use crate::archive::Archive;
use crate::job::Overrides;
use crate::progress::Progress;

/// The lines shown for each revision. `--json` has them all.
const MOST_LINES: usize = 6;

pub fn recheck(archive: &Archive, rules: Option<&str>, json: bool) -> Outcome {
    let mut overrides = Overrides::default();
    rules
        .iter()
        .try_for_each(|rules| overrides.set("rules", rules))?;
    let checked = archive.recheck(rules.map(|_| &overrides), &Progress::shown())?;
    terminal::show(json, &checked, || {
        let mut lines = Vec::new();
        for found in &checked.differing {
            let now = found.now.map_or("not accepted", |verdict| verdict.title());
            lines.push(format!(
                "{}: issued as {}, now {now}",
                found.full_number,
                found.issued.title()
            ));
            let details: Vec<&String> = found.questions.iter().chain(&found.figures).collect();
            lines.extend(
                details
                    .iter()
                    .take(MOST_LINES)
                    .map(|line| format!("  {line}")),
            );
            lines.extend(
                (details.len() > MOST_LINES)
                    .then(|| format!("  and {} more", details.len() - MOST_LINES)),
            );
        }
        lines.push(format!(
            "Reports checked: {}. Differing: {}.",
            checked.checked,
            checked.differing.len()
        ));
        lines.join("\n")
    });
    checked
        .damaged
        .iter()
        .for_each(|problem| terminal::tell(&problem.to_string()));
    Ok(checked.differing.is_empty() && checked.damaged.is_empty())
}
