//! The tables in `tests/data/tables`, each with the outcome that the sum of its own decibels gives.

use crate::evaluate::Emission;
use crate::job::Row;
use crate::testing::job;

/// `asks`, `refused`, or the highest EIRP in dBm with its row's own distance, if it has one.
fn outcome(table: &str) -> String {
    let Ok(job) = job("", table) else {
        return "refused".into();
    };
    if !job.read.questions.is_empty() {
        return "asks".into();
    }
    let dbm = |row: &Row| Emission::of(row).eirp.dbm();
    let worst = job
        .read
        .rows
        .iter()
        .max_by(|a, b| dbm(a).total_cmp(&dbm(b)))
        .unwrap();
    let level = (dbm(worst) * 100.0).round() / 100.0;
    match worst.distance {
        Some(distance) => format!("{level} at {}", distance.cm()),
        None => level.to_string(),
    }
}

pub struct Case {
    pub name: String,
    pub table: String,
    pub expected: String,
}

pub fn cases() -> Vec<Case> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/tables");
    let mut cases = Vec::new();
    for file in std::fs::read_dir(folder).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        for case in text.split("\n== ").skip(1) {
            let (name, rest) = case.split_once('\n').unwrap();
            let (table, expected) = rest.rsplit_once("\n=> ").unwrap();
            cases.push(Case {
                name: name.into(),
                table: table.into(),
                expected: expected.trim().into(),
            });
        }
    }
    assert!(cases.len() > 100);
    cases
}

#[test]
fn each_table_is_read_asked_about_or_refused_as_it_says() {
    let mut wrong = Vec::new();
    for Case {
        name,
        table,
        expected,
    } in cases()
    {
        let got = outcome(&table);
        if got != expected {
            wrong.push(format!("{name}: expected {expected}, got {got}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
