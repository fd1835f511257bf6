//! The tier and the frequency that `import` and `audit` take from an earlier report.
//!
//! Limits are those of 47 CFR 1.1310, Table 1. From 300 to 1500 MHz they are f/1500 mW/cm² for the general population
//! and f/300 for workers; above that they are 1 and 5.

use serde_json::Value;

use crate::support::{Scratch, project};

/// 39 dBm into 15 dBi on LTE band 13, whose downlink is 746 to 756 MHz and whose uplink is 777 to 787 MHz.
pub fn base_station() -> String {
    std::fs::read_to_string(project("tests/data/earlier/base-station.txt")).unwrap()
}

/// 20 dBm into 3 dBi gives 0.0397 mW/cm² at 20 cm. `limit` may be empty.
fn access_point(text: &str, limit: &str) -> String {
    let heading = if limit.is_empty() {
        ""
    } else {
        "\tLimit (mW/cm²)"
    };
    format!(
        "RF exposure report under 47 CFR 1.1310\n{text}\nThe results follow.\n\n\
         Mode\tFrequency (MHz)\tPower (dBm)\tGain (dBi)\tDistance (cm)\tPower density (mW/cm²){heading}\n\
         WLAN\t2412\t20.0\t3.0\t20\t0.0397\t{limit}\n"
    )
}

fn evaluations(report: &str) -> Vec<Value> {
    let scratch = Scratch::new();
    scratch
        .write("r.txt", report)
        .mpe("import r.txt -o job")
        .expect(0, &[]);
    let results = scratch.mpe("calc job --json").json();
    results["evaluations"].as_array().unwrap().clone()
}

fn tiers(report: &str) -> String {
    let evaluations = evaluations(report);
    let names = evaluations
        .iter()
        .map(|each| each["tier"].as_str().unwrap());
    names.collect::<Vec<_>>().join(", ")
}

fn audit(report: &str, code: i32, texts: &[&str]) {
    Scratch::new()
        .write("r.txt", report)
        .mpe("audit r.txt")
        .expect(code, texts);
}

#[test]
fn a_worked_limit_fixes_the_tier_and_a_downlink_frequency() {
    let report = base_station();
    assert_eq!(tiers(&report), "general");
    let row = &evaluations(&report)[0]["rows"][0];
    assert_eq!(row["frequency_mhz"], 748.5);
    assert!((row["limit_mw_cm2"].as_f64().unwrap() - 748.5 / 1500.0).abs() < 1e-9);
    audit(&report, 0, &["748.5", " 0 disagree"]);
}

/// 748.5 / 300 = 2.495, and √(251188.6 / (4π × 2.495)) = 89.5 cm.
#[test]
fn a_worked_occupational_limit_gives_that_tier_and_the_import_says_so() {
    let report = base_station()
        .replace("MHz / 1500", "MHz / 300")
        .replace("0.499", "2.495")
        .replace("200.2", "89.5");
    assert_eq!(tiers(&report), "occupational");
    audit(&report, 0, &[" 0 disagree"]);
    Scratch::new()
        .write("r.txt", report)
        .mpe("import r.txt -o job")
        .expect(0, &["r.txt, line 34", "occupational limits"]);
}

#[test]
fn a_limit_worked_out_for_another_band_is_not_taken() {
    let report = base_station().replace("Band 13", "Band 5");
    assert_eq!(evaluations(&report)[0]["rows"][0]["frequency_mhz"], 824.0);
}

#[test]
fn a_stated_downlink_below_the_uplink_is_taken() {
    let report = base_station().replace(
        "748.5 MHz / 1500 = 0.499 mW/cm² (FCC)",
        "The transmitter operates at 748.5 MHz.",
    );
    assert_eq!(evaluations(&report)[0]["rows"][0]["frequency_mhz"], 748.5);
}

#[test]
fn only_a_plain_statement_about_the_device_gives_the_occupational_tier() {
    let statements = [
        "This device is intended for occupational use only.",
        "The EUT was evaluated against the limits for\noccupational/controlled exposure.",
        "Exposure category: Occupational/Controlled",
    ];
    for text in statements {
        assert_eq!(tiers(&access_point(text, "")), "occupational", "{text}");
    }
    let others = [
        "Occupational limits protect workers. Occupational/controlled exposure is controlled by training.",
        "This device is not intended for occupational use.",
        "If the device is intended for occupational use, higher limits apply.",
        "The EUT was evaluated in a temperature controlled room.",
        "The EUT is evaluated against these limits\n(A) Occupational/controlled exposure",
        "Exposure category: Occupational/Controlled\nGeneral population/Uncontrolled",
    ];
    for text in others {
        assert_eq!(tiers(&access_point(text, "")), "general", "{text}");
    }
}

#[test]
fn a_printed_limit_outweighs_a_statement_and_a_contradiction_is_general() {
    let (for_workers, for_all) = (
        "This device is intended for occupational use only.",
        "This device is evaluated for the general population.\n\nLimits\n(A) Occupational exposure",
    );
    assert_eq!(
        tiers(&access_point("(A) Occupational exposure", "5.0")),
        "occupational"
    );
    assert_eq!(tiers(&access_point(for_workers, "1.0")), "general");
    for report in [access_point(for_all, "5.0"), access_point("", "5.0")] {
        assert_eq!(tiers(&report), "general");
        audit(&report, 1, &["the occupational limit was used"]);
    }
}

#[test]
fn a_report_that_prints_the_limits_of_both_tiers_keeps_both() {
    let report = access_point("Occupational and public exposure are evaluated.", "5.0")
        + "WLAN\t2462\t20.0\t3.0\t20\t0.0397\t1.0\n";
    assert_eq!(tiers(&report), "general, occupational");
    audit(&report, 0, &[" 0 disagree"]);
}
