//! The first revision of a job that was imported from an exposure report.
//!
//! By OET Bulletin 65, equation 3, 39 dBm into 12 dBi falls to 0.499 mW/cm² at √(125893 / (4π × 0.499)) = 141.7 cm.

use serde_json::Value;

use crate::support::{NUMBER, Scratch, assert_holds, visible};
use crate::tiers::base_station;

const LAB: &str = "format = 1\n[lab]\nname = \"Example Radio Laboratory\"\naddress = \"12 Sample Street\"\n\
    [[lab.signatures]]\nrole = \"Approved by\"\nname = \"Sam Sample\"\n";

/// The imported job, with the details that an import leaves to fill in.
fn imported(report: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("lab.toml", LAB)
        .write("r.txt", report)
        .mpe("import r.txt -o job")
        .expect(0, &[]);
    scratch
        .edit(
            "job/report.toml",
            "address = \"\"",
            "address = \"1 Mast Lane\"",
        )
        .edit(
            "job/report.toml",
            "gain_source = \"\"",
            "gain_source = \"Data sheet 7\"",
        );
    scratch
}

fn issue(scratch: &Scratch, arguments: &str) -> Value {
    let line =
        format!("issue {arguments} -m Revised --by E --waive missing-iso-item=Unknown --json");
    scratch.mpe(&line).json()
}

/// The lines that the newest revision adds to the history.
fn changes(issued: &Value) -> String {
    let newest = issued["history"].as_array().unwrap().last().unwrap();
    let lines = newest["changes"].as_array().into_iter().flatten();
    lines
        .map(|line| line.as_str().unwrap())
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn an_edited_gain_is_listed_once_and_the_revision_regenerates() {
    let scratch = imported(&base_station());
    scratch.edit("job/power.csv", ",15,", ",12,");
    let issued = issue(&scratch, "job");
    assert_eq!(issued["revision"], "V3");
    assert_holds(&changes(&issued), &["15 → 12 dBi"]);
    let html = format!(
        "{}/data/EX-19-0310-R2V3.html",
        issued["path"].as_str().unwrap()
    );
    assert_holds(&visible(&scratch.text(&html)), &["141.7", "15 → 12 dBi"]);
    scratch
        .mpe("regenerate EX-19-0310-R2 -o again")
        .expect(0, &["identical"]);

    scratch.mpe("checkout EX-19-0310-R2 -o next").expect(0, &[]);
    assert_eq!(changes(&issue(&scratch, "next --archive another")), "");
}

#[test]
fn an_import_whose_figures_are_unedited_lists_no_change() {
    assert_eq!(changes(&issue(&imported(&base_station()), "job")), "");
}

#[test]
fn another_distance_tier_or_rule_set_is_listed() {
    let cases = [
        ("--distance 300cm", "→ 300 cm"),
        ("--tier occupational", "occupational"),
        ("--rules fcc,eu", "added"),
    ];
    for (flag, told) in cases {
        let issued = issue(&imported(&base_station()), &format!("job {flag}"));
        assert_holds(&changes(&issued), &[told]);
    }
}

#[test]
fn rows_from_another_file_are_compared_too() {
    let scratch = imported(&base_station());
    scratch
        .write(
            "job/new.csv",
            "mode,frequency_mhz,power_dbm,gain_dbi\nLTE Band 13 5MHz,748.5,37,15\n",
        )
        .edit(
            "job/report.toml",
            "power = \"power.csv\"",
            "power = \"new.csv\"",
        );
    std::fs::remove_file(scratch.path("job/power.csv")).unwrap();
    assert_holds(&changes(&issue(&scratch, "job")), &["39 → 37 dBm"]);
}

#[test]
fn an_import_without_a_baseline_still_issues() {
    let scratch = imported(&base_station());
    let mut record: Value = serde_json::from_str(&scratch.text("job/sources/import.json")).unwrap();
    record.as_object_mut().unwrap().remove("baseline").unwrap();
    scratch
        .write("job/sources/import.json", record.to_string())
        .edit("job/power.csv", ",15,", ",12,");
    assert_eq!(changes(&issue(&scratch, "job")), "");
}

#[test]
fn an_import_with_a_gap_issues_with_a_warning() {
    let report = base_station()
        .replace("Antenna Gain\t(dBi)\t15.0\n", "")
        .replace("EIRP\t(mW)\t251188.6\n", "");
    let scratch = imported(&report);
    scratch.write(
        "job/power.csv",
        "mode,frequency_mhz,power_dbm,gain_dbi\nLTE,748.5,39,15\n",
    );
    let issued = issue(&scratch, "job");
    assert_eq!(changes(&issued), "");
    assert_holds(&issued["warnings"].to_string(), &["cannot be listed"]);
}

#[test]
fn one_of_our_own_reports_is_compared_in_the_same_way() {
    let scratch = Scratch::with("microcell");
    let bag = scratch.issue("Third", "2016-03-04");
    scratch
        .mpe(&format!("import {bag}/data/{NUMBER}-V3.pdf -o next"))
        .expect(0, &[]);
    let issued = issue(&scratch, "next --distance 500cm --archive another");
    assert_holds(&changes(&issued), &["→ 500 cm"]);
}
