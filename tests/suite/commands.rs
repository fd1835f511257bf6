//! `new`, `calc`, `limits`, `check` and `build`: their output and exit status.

use std::process::Stdio;

use crate::support::{HEADINGS, Scratch, assert_holds, copy, project};

#[test]
fn a_new_job_builds_as_it_is_and_is_never_overwritten() {
    let scratch = Scratch::new();
    scratch.mpe("new job").expect(0, &["report.toml"]);
    scratch
        .mpe("build job")
        .expect(0, &["job.pdf", "details are still missing"]);
    scratch.mpe("new job").expect(2, &["not empty"]);
}

#[test]
fn flags_describe_one_transmitter() {
    let scratch = Scratch::new();
    scratch
        .mpe("calc --frequency 760.5MHz --power 40.5dBm --gain 20dBi")
        .expect(0, &["1122018.5", "0.507", "419.7"]);
    let negative = scratch
        .mpe("calc --frequency 2.4GHz --power -10dBm --gain -10dBi --json")
        .json();
    assert!(
        (negative["evaluations"][0]["rows"][0]["eirp_mw"]
            .as_f64()
            .unwrap()
            - 0.01)
            .abs()
            < 1e-12
    );
    scratch
        .mpe("calc --frequency 915MHz --power 20 --gain 2dBi")
        .expect(2, &["--power", "no unit"]);
    scratch
        .mpe("calc --frequency 915MHz --power 1W --gain 2dBi --rules fc --distance 20")
        .expect(2, &["--rules", "--distance"]);
}

#[test]
fn limits_come_with_their_clauses() {
    let scratch = Scratch::new();
    scratch.mpe("limits 915MHz").expect(
        0,
        &[
            "0.61 mW/cm²",
            "47 CFR 1.1310",
            "2.767 W/m²",
            "no limit in these rules",
        ],
    );
    scratch
        .mpe("limits 2402-2480MHz --distance 5mm --rules fcc")
        .expect(0, &["2.717 mW"]);
    scratch
        .mpe("limits --table ised-6-sar")
        .expect(0, &["†", "other 60 cells"]);
    scratch
        .mpe("limits")
        .expect(0, &["fcc-general", "not implemented: IEEE"]);
}

#[test]
fn a_failing_device_gets_its_report_and_a_remedy() {
    // 36.5 dBm EIRP at 746 MHz: 4466.8 mW / (4π × 0.49733) gives 26.73 cm, and 1.787 times the limit at 20 cm.
    let scratch = Scratch::with("booster");
    scratch.mpe("build job").expect(1, &["Fail", "job.pdf"]);
    scratch.mpe("check job").expect(
        1,
        &[
            "it would pass at 26.8 cm or more, or with 2.53 dB less",
            "They would pass at 29.7 cm",
        ],
    );
}

#[test]
fn bad_input_leaves_earlier_output_untouched() {
    let scratch = Scratch::with("microcell");
    scratch.mpe("build job").expect(0, &[]);
    let before = scratch.bytes("output/job.pdf");
    scratch
        .edit("job/power.csv", "40.5", "forty")
        .edit("job/report.toml", "serial", "cereal");
    scratch.mpe("build job").expect(
        2,
        &["power.csv:2, column `power_dbm`", "device.cereal", "hint:"],
    );
    assert_eq!(scratch.bytes("output/job.pdf"), before);
}

#[test]
fn a_newer_job_format_is_refused_by_name() {
    Scratch::with("microcell")
        .edit("job/report.toml", "format = 1", "format = 2\nnovel = 1")
        .mpe("calc job")
        .expect(2, &["format 2"]);
}

#[test]
fn a_tree_is_built_past_a_bad_job_with_the_bytes_of_single_builds() {
    let scratch = Scratch::new();
    for place in ["jobs/2025/a", "jobs/2026/a"] {
        copy(&project("fixtures/microcell"), &scratch.path(place));
    }
    copy(&project("fixtures/booster"), &scratch.path("jobs/b"));
    scratch.write("jobs/bad/report.toml", "format = 1");
    scratch.mpe("build jobs -o all").expect(
        2,
        &["4 jobs: 2 pass, 0 exempt, 1 fail, 0 need evaluation, 1 not built"],
    );
    scratch.mpe("build jobs/2026/a -o one").expect(0, &[]);
    for kind in ["pdf", "html", "results.json", "results.csv"] {
        assert!(
            scratch.bytes(&format!("all/2026-a.{kind}")) == scratch.bytes(&format!("one/a.{kind}"))
        );
        assert!(scratch.bytes(&format!("all/a.{kind}")) == scratch.bytes(&format!("one/a.{kind}")));
    }
}

#[test]
fn users_text_is_no_formula_in_the_csv() {
    let scratch = Scratch::new();
    scratch
        .write("t.csv", format!("{HEADINGS}\n=cmd|x,915,-20,-10"))
        .mpe("build t.csv")
        .expect(0, &[]);
    assert_holds(
        &scratch.text("output/t.results.csv"),
        &[",'=cmd|x,", ",-10.0,"],
    );
}

#[test]
fn the_reading_of_a_labs_own_table_is_shown() {
    let scratch = Scratch::new();
    scratch.write(
        "t.csv",
        "Title\nTest Mode,Ch,Freq (GHz),Pout (W),Gain (dBd)\nA,1,0.9,1,0",
    );
    scratch.mpe("calc t.csv").expect(
        0,
        &[
            "`Pout (W)`: conducted power in W",
            "`Ch`: passed over",
            "row 1 passed over: Title",
        ],
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = Scratch::new();
    scratch.write("t.csv", format!("{HEADINGS}{}", "\nA,915,20,2".repeat(500)));
    let mut child = scratch
        .command(&["calc", "t.csv", "--json"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn help_has_examples_and_completions_know_the_commands() {
    let scratch = Scratch::new();
    scratch.mpe("issue --help").expect(0, &["Example"]);
    scratch
        .mpe("completions powershell")
        .expect(0, &["regenerate"]);
}
