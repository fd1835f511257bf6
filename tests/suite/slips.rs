//! People's ordinary mistakes in issuing, and what other programs do to an archive.

use crate::support::{NUMBER, Run, Scratch, assert_holds};

const ISSUE: &str = "issue job -m Note --by E";

fn issued() -> Scratch {
    let scratch = Scratch::with("microcell");
    scratch.mpe(ISSUE).expect(0, &["V3"]);
    scratch
}

fn next(scratch: &Scratch, from: &str, to: &str) -> Run {
    scratch.edit("job/report.toml", from, to).mpe(ISSUE)
}

fn value_of(scratch: &Scratch, key: &str) -> String {
    let toml = scratch.text("job/report.toml");
    let line = toml.lines().find(|line| line.starts_with(key)).unwrap();
    line.split('"').nth(1).unwrap().to_owned()
}

#[test]
fn another_clients_device_does_not_supersede_a_report_but_a_typo_is_corrected() {
    let scratch = issued();
    next(&scratch, "Placeholder Networks", "Placeholder Netwerks").expect(0, &["V4"]);
    let model = value_of(&scratch, "model");
    scratch.edit(
        "job/report.toml",
        &format!("model = \"{model}\""),
        "model = \"Other-9\"",
    );
    next(&scratch, "Placeholder Netwerks", "Sample Sensors")
        .expect(1, &["number-in-use", &model, "Other-9", "Sample Sensors"]);
    scratch
        .mpe(&format!("{ISSUE} --waive number-in-use=Sold"))
        .expect(0, &["V5"]);
    scratch
        .mpe(&format!("checkout {NUMBER} -o later"))
        .expect(0, &[]);
    assert!(!scratch.text("later/report.toml").contains("number-in-use"));
}

#[test]
fn an_old_copy_of_a_job_does_not_undo_a_correction() {
    let scratch = issued();
    scratch
        .mpe(&format!("checkout {NUMBER} -o copy"))
        .expect(0, &[]);
    scratch
        .edit("job/power.csv", "40.5", "41.5")
        .mpe(ISSUE)
        .expect(0, &["V4"]);
    scratch.edit(
        "copy/report.toml",
        "Placeholder Networks",
        "Placeholder Netwerks",
    );
    scratch
        .mpe("issue copy -m Note --by E")
        .expect(1, &["stale-job", "V4", "40.5 → 41.5"]);
    scratch
        .edit("job/power.csv", "41.5", "40.5")
        .mpe(ISSUE)
        .expect(0, &["V5"]);
}

#[test]
fn a_label_is_not_given_again_in_another_archive() {
    let scratch = issued();
    scratch
        .mpe(&format!("{ISSUE} --archive elsewhere"))
        .expect(1, &["already-issued", "V3", "elsewhere"]);
    assert!(!scratch.path("elsewhere").exists());
}

#[test]
fn a_number_in_another_case_and_a_date_to_come_are_stopped() {
    let scratch = issued();
    scratch
        .edit("job/power.csv", "40.5", "41.5")
        .mpe(&format!("{ISSUE} --date 2096-03-04"))
        .expect(1, &["future-date", "2096-03-04"]);
    let lower = NUMBER.to_lowercase();
    next(&scratch, &format!("\"{NUMBER}\""), &format!("\"{lower}\""))
        .expect(1, &["number-case", NUMBER, &lower]);
}

#[test]
fn a_dry_run_shows_the_label_the_archive_and_the_changes_and_writes_nothing() {
    let scratch = issued();
    scratch.edit("job/power.csv", "40.5", "41.5");
    scratch
        .mpe(&format!("{ISSUE} --dry-run"))
        .expect(0, &["Would issue", "V4", "40.5 → 41.5", "archive"]);
    assert_eq!(
        scratch.mpe("log job --json").json()["revisions"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn litter_is_a_note_and_changed_line_ends_are_named() {
    let scratch = Scratch::with("microcell");
    let bag = scratch.issue("Third", "2016-03-04");
    for name in [
        "Thumbs.db",
        "data/.DS_Store",
        "data/job/~$power.csv",
        "../desktop.ini",
    ] {
        scratch.write(&format!("{bag}/{name}"), "x");
    }
    scratch
        .mpe("verify")
        .expect(0, &["Thumbs.db", "desktop.ini", "Faults: 0"]);
    assert_eq!(scratch.text("archive/.gitattributes"), "* -text\n");
    let table = format!("{bag}/data/job/power.csv");
    scratch.write(&table, scratch.text(&table).replace('\n', "\r\n"));
    scratch
        .mpe("verify")
        .expect(1, &["power.csv has had its line ends changed"]);
}

#[test]
fn list_and_checkout_say_that_the_newest_revision_is_missing() {
    let scratch = issued();
    let newest = scratch
        .edit("job/power.csv", "40.5", "41.5")
        .mpe(&format!("{ISSUE} --json"))
        .json();
    std::fs::rename(
        scratch.path(newest["path"].as_str().unwrap()),
        scratch.path("lost"),
    )
    .unwrap();
    scratch.mpe("list").expect(1, &["superseded", "is missing"]);
    scratch
        .mpe(&format!("checkout {NUMBER} -o a"))
        .expect(2, &["is missing"]);
    scratch
        .mpe(&format!("checkout {NUMBER} V3 -o b"))
        .expect(0, &["is missing"]);
}

#[test]
fn a_name_that_some_system_cannot_hold_is_stored_under_another_and_comes_back() {
    let scratch = Scratch::with("microcell");
    std::fs::rename(scratch.path("job/power.csv"), scratch.path("job/100%.csv")).unwrap();
    let bag = scratch
        .edit(
            "job/report.toml",
            "[data]\n",
            "[data]\npower = \"100%.csv\"\n",
        )
        .issue("Third", "2016-03-04");
    assert!(
        !scratch
            .text(&format!("{bag}/manifest-sha256.txt"))
            .contains('%')
    );
    scratch
        .mpe(&format!("checkout {NUMBER} -o back"))
        .expect(0, &[]);
    assert_eq!(
        scratch.bytes("back/100%.csv"),
        scratch.bytes("job/100%.csv")
    );
    scratch
        .mpe(&format!("regenerate {NUMBER} -o again"))
        .expect(0, &["identical"]);
}

/// The microcell passes at the FCC's 419.7 cm, and needs 605.2 cm under RSS-102.
#[test]
fn recheck_lists_the_reports_that_come_out_differently() {
    let scratch = Scratch::with("microcell");
    scratch
        .mpe(&format!("{ISSUE} --distance 5m"))
        .expect(0, &[]);
    scratch
        .mpe("recheck")
        .expect(0, &["Reports checked: 1. Differing: 0."]);
    scratch
        .mpe("recheck --rules ised-6")
        .expect(1, &["issued as Pass, now Fail"]);
}

#[test]
fn a_template_is_neither_dropped_nor_used_in_silence() {
    let scratch = Scratch::with("microcell");
    for (name, title) in [
        ("Install.HTML", "Mounting"),
        ("~$x.html", "Lock"),
        ("x - Copy.html", "Backup"),
    ] {
        scratch.write(
            &format!("job/templates/{name}"),
            format!("<h2>{title} notes</h2>"),
        );
    }
    scratch
        .mpe("build job")
        .expect(0, &["stray-template", "x - Copy.html"]);
    assert_holds(&scratch.text("output/job.html"), &["Mounting notes"]);
    assert!(!scratch.text("output/job.html").contains("Lock notes"));
}
