//! `mpe import` and `mpe audit`.

use std::path::{Path, PathBuf};

use super::{Outcome, terminal};
use crate::audit::{Audit, Compared};
use crate::error::Error;
use crate::files;
use crate::import::Import;
use crate::progress::Progress;
use crate::units::round;

pub fn import(paths: &[PathBuf], output: &Path, force: bool, json: bool) -> Outcome {
    let import = Import::of_paths(paths, &Progress::shown())?;
    import.write(output, force)?;
    terminal::show(json, &import, || {
        let what = if import.exact {
            "The report's own job".to_owned()
        } else {
            format!(
                "A job with {} row{}",
                import.rows,
                if import.rows == 1 { "" } else { "s" }
            )
        };
        let lists = [
            ("Conflicts", &import.conflicts),
            ("Not found, and left to fill in", &import.missing),
            ("Notes", &import.notes),
        ];
        let lists = lists
            .into_iter()
            .filter(|(_, list)| !list.is_empty())
            .map(|(title, list)| format!("\n{title}:\n  {}", list.join("\n  ")));
        format!(
            "{what} was written to {}.{}",
            output.display(),
            lists.collect::<String>()
        )
    });
    Ok(true)
}

pub fn audit(paths: &[PathBuf], json: bool) -> Outcome {
    let (mut all_well, mut problems) = (true, Vec::new());
    for path in paths {
        match files::read(path).and_then(|bytes| {
            Audit::of_bytes(&path.display().to_string(), &bytes, &Progress::shown())
        }) {
            Ok(audit) => {
                all_well &= !audit.found_fault();
                terminal::show(json, &audit, || describe(&audit));
            }
            Err(error) => problems.extend(error.0),
        }
    }
    Error::unless_empty(problems).map(|()| all_well)
}

fn describe(audit: &Audit) -> String {
    let compared = |check: &Compared| {
        let outcome = check.agrees.map_or(
            "unchecked",
            |agrees| if agrees { "agrees" } else { "DISAGREES" },
        );
        vec![
            check.title.to_owned(),
            check.printed_text.clone(),
            check.recomputed_text.clone().unwrap_or_default(),
            outcome.to_owned(),
        ]
    };
    let mut rows = terminal::headings([
        "Mode",
        "Where",
        "MHz",
        "dBm",
        "dBi",
        "cm",
        "Figure",
        "Printed",
        "Recomputed",
        "",
    ]);
    for row in &audit.rows {
        let figures = [
            row.frequency_mhz,
            row.power_dbm.or(row.eirp_dbm),
            row.gain_dbi,
            row.distance_cm,
        ]
        .map(|value| value.map_or("?".into(), round::level));
        let mut lead = [vec![row.mode.clone(), row.source.clone()], figures.into()].concat();
        let nothing = row
            .checks
            .is_empty()
            .then(|| ["", "", "", "unchecked"].map(String::from).to_vec());
        for check in row.checks.iter().map(compared).chain(nothing) {
            rows.push([std::mem::replace(&mut lead, vec![String::new(); 6]), check].concat());
        }
    }
    rows.extend(audit.other.iter().map(|check| {
        [
            vec!["In the text".into(), check.source.clone()],
            vec![String::new(); 4],
            compared(check),
        ]
        .concat()
    }));
    let subject = [
        &audit.report.number,
        &audit.report.model,
        &audit.report.fcc_id,
    ]
    .into_iter()
    .flatten()
    .map(|text| format!(", {text}"))
    .collect::<String>();
    let findings = audit
        .findings
        .iter()
        .map(|note| {
            format!(
                "{}[{}]: {}\n",
                note.severity.name(),
                note.code,
                note.message
            )
        })
        .collect::<String>();
    let [agree, disagree, unchecked] = audit.tally();
    let table = terminal::columns(&rows, |column| (2..6).contains(&column));
    format!(
        "{}: {} report{subject}\n{table}\n{findings}Printed figures: {agree} agree, {disagree} disagree, {unchecked} unchecked.\n",
        audit.file, audit.report.kind
    )
}
