//! XLSX, XLS and ODS.

use crate::makers::{ods, xlsx};
use crate::support::{HEADINGS, Scratch, project};

/// Each row's mode and EIRP in mW, to one decimal.
pub fn rows(name: &str, bytes: Vec<u8>, flags: &str) -> String {
    let scratch = Scratch::new();
    let results = scratch
        .write(name, bytes)
        .mpe(&format!("calc {name} --json{flags}"))
        .json();
    let row = |row: &serde_json::Value| {
        format!(
            "{} {:.1}",
            row["mode"].as_str().unwrap(),
            row["eirp_mw"].as_f64().unwrap()
        )
    };
    results["evaluations"][0]["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(row)
        .collect::<Vec<_>>()
        .join("; ")
}

#[test]
fn xlsx_with_merged_cells_and_a_percentage_on_the_sheet_that_is_found() {
    let table = "Summary\nMode,Frequency,Power,,Gain,Duty (%)\n,MHz,dBm,mW,dBi,\nA,915,20,100,3,50%\n,928,10,10,,50";
    let book = xlsx(&[
        ("Cover", "Project,142", &[]),
        (
            "Power",
            table,
            &["A1:F1", "C2:D2", "A4:A5", "E4:E5", "F2:F3"],
        ),
    ]);
    assert_eq!(rows("t.xlsx", book, ""), "A 99.8; A 10.0");
}

#[test]
fn every_sheet_of_powers_counts_unless_one_is_named() {
    let book = xlsx(&[
        ("Low", &format!("{HEADINGS}\nA,915,10,0"), &[]),
        ("High", &format!("{HEADINGS}\nB,915,20,0"), &[]),
    ]);
    assert_eq!(rows("t.xlsx", book.clone(), ""), "A 10.0; B 100.0");
    assert_eq!(rows("t.xlsx", book, " --sheet high"), "B 100.0");
}

#[test]
fn xls_with_merged_cells() {
    assert_eq!(
        rows(
            "t.xls",
            std::fs::read(project("tests/data/power.xls")).unwrap(),
            ""
        ),
        "A 158.5; A 125.9"
    );
}

#[test]
fn ods_with_spans_repeats_and_a_percentage() {
    let text = |text: &str| format!("<t:table-cell><x:p>{text}</x:p></t:table-cell>");
    let number = |kind: &str, value: f64, more: &str| {
        format!("<t:table-cell o:value-type=\"{kind}\" o:value=\"{value}\" {more}/>")
    };
    let lines = [
        [
            "Mode",
            "Frequency (MHz)",
            "Power (dBm)",
            "Gain (dBi)",
            "Duty (%)",
        ]
        .map(text)
        .concat(),
        [
            text("A"),
            number("float", 915.0, "t:number-rows-spanned=\"2\""),
            number("float", 10.0, "t:number-columns-repeated=\"2\""),
            number("percentage", 0.5, ""),
        ]
        .concat(),
        [
            text("B"),
            "<t:covered-table-cell/>".into(),
            text("20,0"),
            text("0"),
            "<t:table-cell t:number-columns-repeated=\"16000\"/>".into(),
        ]
        .concat(),
    ];
    let filler = "<t:table-row t:number-rows-repeated=\"1048000\"><t:table-cell/></t:table-row>";
    assert_eq!(
        rows(
            "t.ods",
            ods(&(lines
                .map(|line| format!("<t:table-row>{line}</t:table-row>"))
                .concat()
                + filler)),
            ""
        ),
        "A 50.0; B 100.0"
    );
}

#[test]
fn a_web_page_saved_as_xls_is_read_for_what_it_is() {
    let page =
        "<html><table><tr><th>Frequency (MHz)<th>EIRP (mW)<tr><td>915<td>20<sup>1</sup></table>";
    assert_eq!(rows("t.xls", page.into(), ""), "915 MHz 20.0");
}
