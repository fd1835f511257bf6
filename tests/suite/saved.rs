//! Workbooks as real programs save them. `tests/data/saved/make.py` says what each holds.

use serde_json::Value;

use crate::support::{Scratch, project};

/// The rows and the questions, or the refusal.
fn reading(name: &str) -> String {
    let bytes = std::fs::read(project("tests/data/saved").join(name)).unwrap();
    let run = Scratch::new()
        .write(name, bytes)
        .mpe(&format!("calc {name} --json"));
    if run.code == 2 {
        return run.err.replace(name, "FILE");
    }
    let results = run.json();
    let list = |value: &Value| value.as_array().unwrap().clone();
    let row = |row: Value| {
        let dbm = 10.0 * row["eirp_mw"].as_f64().unwrap().log10();
        let [transmitter, mode, mhz, cm] =
            ["transmitter", "mode", "frequency_mhz", "distance_cm"].map(|key| &row[key]);
        format!("{transmitter} {mode} {mhz} MHz: {dbm:.2} dBm at {cm} cm")
    };
    let question = |question: Value| {
        format!("? {}: {}", question["place"], question["text"]).replace(name, "FILE")
    };
    let rows = list(&results["evaluations"][0]["rows"])
        .into_iter()
        .map(row);
    rows.chain(list(&results["questions"]).into_iter().map(question))
        .collect::<Vec<_>>()
        .join("\n")
}

fn assert_libreoffice_gives(expected: &str, stem: &str) {
    for extension in ["xlsx", "xls", "ods"] {
        assert_eq!(
            reading(&format!("{stem}-libreoffice.{extension}")),
            expected,
            "{extension}"
        );
    }
}

/// 20 dBm + 2 dBi at 50 % is 18.99 dBm, and 12.5 dBm gives 11.49. The raised 1 is no digit of the distance.
#[test]
fn formatting_is_seen_as_a_person_sees_it() {
    let read = reading("formatted-openpyxl.xlsx");
    insta::assert_snapshot!(read);
    assert_libreoffice_gives(&read, "formatted");
}

/// Once LibreOffice has worked the formula out, it is 20 + 1.5 dBm into 2 dBi.
#[test]
fn a_formula_counts_only_with_its_value() {
    insta::assert_snapshot!(reading("formula-openpyxl.xlsx"));
    insta::assert_snapshot!(reading("formula-xlsxwriter.xlsx"));
    assert_libreoffice_gives("\"Radio\" \"A\" 915.0 MHz: 23.50 dBm at 20.0 cm", "formula");
}

/// LTE is 23 + 1 dBm into the higher neighbour's 1.5 dBi; BLE is 4 + 1 dBm into 0.5 dBi.
#[test]
fn a_whole_workbook_is_one_job() {
    let read = reading("job-xlsxwriter.xlsx");
    insta::assert_snapshot!(read);
    assert_libreoffice_gives(&read, "job");
}
