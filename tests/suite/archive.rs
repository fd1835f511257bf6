//! Revisions and the archive.

use std::fs;
use std::process::Stdio;

use sha2::{Digest, Sha256};

use crate::support::{NUMBER, Run, Scratch, assert_holds, copy, project, visible};

/// A report issued three times, as V1, V2 and V3, and its bags.
fn three_revisions() -> (Scratch, [String; 3]) {
    let scratch = Scratch::with("microcell");
    scratch.write(
        "job/report.toml",
        scratch
            .text("job/report.toml")
            .split("[[revisions]]")
            .next()
            .unwrap(),
    );
    let first = scratch.issue("First issue", "2016-02-16");
    let second = scratch
        .edit("job/report.toml", "000123", "000132")
        .issue("Serial number corrected", "2016-02-22");
    let third = scratch
        .edit("job/power.csv", "40.5", "38.25")
        .issue("Power reduced", "2016-03-04");
    (scratch, [first, second, third])
}

/// Changes a file of a bag and its manifests with it, as someone covering their tracks would.
fn forge(scratch: &Scratch, bag: &str, file: &str, from: &str, to: &str) {
    let digest = |name: &str| {
        Sha256::digest(scratch.bytes(&format!("{bag}/{name}")))
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect::<String>()
    };
    let (old_file, old_manifest) = (digest(file), digest("manifest-sha256.txt"));
    scratch.edit(&format!("{bag}/{file}"), from, to).edit(
        &format!("{bag}/manifest-sha256.txt"),
        &old_file,
        &digest(file),
    );
    scratch.edit(
        &format!("{bag}/tagmanifest-sha256.txt"),
        &old_manifest,
        &digest("manifest-sha256.txt"),
    );
}

#[test]
fn three_revisions_write_their_history_and_regenerate_to_the_byte() {
    let (scratch, bags) = three_revisions();
    let html = |index: usize| {
        scratch.text(&format!(
            "{}/data/{NUMBER}-V{}.html",
            bags[index],
            index + 1
        ))
    };
    assert_holds(
        &visible(&html(2)),
        &[
            "V1 16 February 2016 Erin Example First issue",
            "Serial number corrected Section 1: serial number 000123 → 000132",
            "Power reduced Section 6: output power 40.5 → 38.25 dBm; minimum distance 419.7 → 323.9 cm",
            "replaces report EX-16-0042-V2",
        ],
    );
    assert_holds(&html(1), &["<mark>000132</mark>", ">40.5<"]);
    assert_holds(
        &html(2),
        &["<mark>38.25</mark>", "<mark>323.9</mark>", ">000132</td>"],
    );
    assert!(!html(0).contains("<mark>") && !visible(&html(2)).contains("DRAFT"));
    let elsewhere = Scratch::new();
    copy(&scratch.path("archive"), &elsewhere.path("moved"));
    fs::remove_dir_all(scratch.path("job")).unwrap();
    for (bag, label) in bags.iter().zip(["V1", "V2", "V3"]) {
        let mut command = elsewhere.command(&[
            "regenerate",
            NUMBER,
            label,
            "-o",
            "again",
            "--archive",
            "moved",
        ]);
        Run::of(
            command
                .env("TZ", "Pacific/Kiritimati")
                .env("LC_ALL", "de_DE.UTF-8"),
        )
        .expect(0, &["identical"]);
        for name in ["pdf", "html", "results.json", "results.csv"]
            .map(|kind| format!("{NUMBER}-{label}.{kind}"))
        {
            assert!(
                elsewhere.bytes(&format!("again/{name}"))
                    == scratch.bytes(&format!("{bag}/data/{name}")),
                "{name}"
            );
        }
    }
    scratch.mpe(&format!("diff {NUMBER} V1 V3")).expect(
        0,
        &["No verdict changed", "40.5 → 38.25", "000123 → 000132"],
    );
    scratch
        .mpe(&format!("log {NUMBER}-V2"))
        .expect(0, &["V1  2016-02-16", "Power reduced"]);
    scratch
        .mpe(&format!("regenerate {NUMBER} -o {}/data", bags[2]))
        .expect(2, &["never changed"]);
}

#[test]
fn an_issue_is_refused_for_good_reasons_only() {
    let scratch = Scratch::with("microcell");
    let issue = |extra: &str| scratch.mpe(&format!("issue job -m Note --by E{extra}"));
    issue(" --date 2016-02-20").expect(2, &["before that of revision V2"]);
    issue("").expect(0, &["Issued EX-16-0042-V3"]);
    scratch
        .edit(
            "job/report.toml",
            "format = 1",
            "# Only a comment.\nformat = 1",
        )
        .edit("job/power.csv", "\n", "\n\n");
    issue("").expect(2, &["unchanged since revision V3"]);
    scratch.edit("job/power.csv", ",100", ",50");
    issue("").expect(1, &["duty-without-basis"]);
    issue(" --waive duty-without-basis=Fixed_in_firmware").expect(0, &["V4"]);
    scratch
        .mpe(&format!("log {NUMBER}"))
        .expect(0, &["waived duty-without-basis: Fixed_in_firmware"]);
    scratch.edit("job/power.csv", ",50", ",100");
    scratch
        .mpe("diff job --distance 1m")
        .expect(0, &["A verdict changed", "FCC: Pass → Fail"]);
    issue(" --distance 1m").expect(1, &["Issued EX-16-0042-V5: Fail"]);
    scratch
        .mpe(&format!("regenerate {NUMBER} -o again"))
        .expect(0, &["identical"]);
    scratch.edit("job/report.toml", "model = \"MC-1400\"", "");
    issue(" --waive missing-detail=No").expect(2, &["device.model"]);
}

#[test]
fn an_unconfirmed_figure_blocks_an_issue_until_the_lab_has_compared_it() {
    let scratch = Scratch::with("wearable");
    scratch.edit(
        "job/report.toml",
        "table = \"ised-6-sar\"",
        "table = \"ised-5-sar\"",
    );
    scratch
        .mpe("issue job -m Note --by E --waive unconfirmed-figure=Trust")
        .expect(1, &["ised-6-sar"]);
    scratch
        .edit("job/report.toml", "ised-5-sar", "ised-6-sar")
        .mpe("issue job -m Note --by E")
        .expect(0, &["Exempt"]);
}

#[test]
fn rows_wording_and_templates_are_listed_and_many_changes_summarised() {
    let scratch = Scratch::with("gateway");
    scratch.issue("First", "2026-03-01");
    scratch
        .edit(
            "job/power.csv",
            "LTE Band 4,LTE,1710,1755,,23.3,24,blade; puck",
            "LTE Band 5,LTE,824,849,,23,24,blade",
        )
        .edit("job/power.csv", "699,716", "700,716");
    scratch
        .edit(
            "job/lab.toml",
            "uncertainty",
            "wording.footer = \"New\"\nuncertainty",
        )
        .write("job/templates/facilities.html", "<h2>Rooms</h2>");
    let parts = [
        "added LTE Band 5 (blade)",
        "removed LTE Band 4 (puck)",
        "frequency 699–716 → 700–716 MHz",
        "footer wording added",
        "template facilities.html changed",
    ];
    scratch.mpe("diff job").expect(0, &parts);
    let table = |dbm: u8| {
        format!(
            "mode,frequency_mhz,power_dbm,gain_dbi{}",
            (0..300)
                .map(|n| format!("\nM{n},915,{dbm},0"))
                .collect::<String>()
        )
    };
    let many = Scratch::with("microcell");
    many.write("job/power.csv", table(20))
        .issue("First", "2026-03-01");
    let summary = many
        .write("job/power.csv", table(21))
        .mpe("diff job")
        .expect(0, &["20 → 21 dBm, in 300 rows"]);
    assert!(summary.out.lines().count() < 12);
}

#[test]
fn a_checked_out_revision_is_a_job_to_revise() {
    let (scratch, _) = three_revisions();
    scratch
        .mpe(&format!("checkout {NUMBER} V1 -o job"))
        .expect(2, &["not empty"]);
    scratch
        .mpe(&format!("checkout {NUMBER} V1 -o old"))
        .expect(0, &[]);
    scratch
        .mpe("issue old -m Back --by E --waive stale-job=Meant")
        .expect(0, &["V4", "38.25 → 40.5"]);
}

#[test]
fn each_kind_of_damage_is_named() {
    let (sound, bags) = three_revisions();
    sound
        .mpe("verify")
        .expect(0, &["Revisions checked: 3. Faults: 0."]);
    let damaged = |harm: &dyn Fn(&Scratch), parts: &[&str]| {
        let scratch = Scratch::new();
        copy(&sound.path("archive"), &scratch.path("archive"));
        harm(&scratch);
        scratch.mpe("verify").expect(1, parts);
        scratch
    };
    let table = format!("{}/data/job/power.csv", bags[1]);
    let changed = damaged(
        &|scratch| _ = scratch.edit(&table, "40.5", "30.5"),
        &["V2", "data/job/power.csv has changed"],
    );
    changed
        .mpe(&format!("regenerate {NUMBER} V2 -o again"))
        .expect(2, &["has changed"]);
    damaged(
        &|scratch| fs::remove_file(scratch.path(&table)).unwrap(),
        &["data/job/power.csv is missing"],
    );
    damaged(
        &|scratch| _ = scratch.write(&format!("{}/data/.note", bags[0]), "x"),
        &["data/.note is extra"],
    );
    damaged(
        &|scratch| _ = scratch.edit(&format!("{}/bag-info.txt", bags[0]), "2016", "2015"),
        &["bag-info.txt has changed"],
    );
    damaged(
        &|scratch| fs::remove_dir_all(scratch.path(&bags[1])).unwrap(),
        &["V2", "revision is missing"],
    );
    damaged(
        &|scratch| fs::remove_dir_all(scratch.path(&bags[0]).parent().unwrap()).unwrap(),
        &["V1", "V3", "revision is missing"],
    );
    damaged(
        &|scratch| forge(scratch, &bags[1], "data/job/power.csv", "40.5", "30.5"),
        &["V3): the chain is broken"],
    );
    let beheaded = damaged(
        &|scratch| fs::remove_dir_all(scratch.path(&bags[2])).unwrap(),
        &["V3", "revision is missing"],
    );
    copy(&sound.path("job"), &beheaded.path("job"));
    beheaded
        .mpe("issue job -m Again --by E")
        .expect(2, &["was issued and is missing"]);
    let newer = damaged(
        &|scratch| {
            forge(
                scratch,
                &bags[2],
                "data/revision.json",
                "\"format\": 1",
                "\"format\": 7",
            )
        },
        &["archive format 7"],
    );
    newer
        .mpe(&format!("checkout {NUMBER} -o job"))
        .expect(2, &["archive format 7"]);
    newer
        .mpe("list")
        .expect(1, &["V1", "V2", "archive format 7"]);
}

#[test]
fn a_later_program_says_which_figures_differ_and_hands_over_the_originals() {
    let (scratch, bags) = three_revisions();
    forge(
        &scratch,
        &bags[0],
        "data/revision.json",
        "\"program\": \"mpe ",
        "\"program\": \"older mpe ",
    );
    forge(
        &scratch,
        &bags[0],
        &format!("data/{NUMBER}-V1.results.json"),
        "\"distance_cm\": 419.7",
        "\"distance_cm\": 419.8",
    );
    scratch
        .mpe(&format!("regenerate {NUMBER} V1 -o again"))
        .expect(1, &["distance_cm: 419.8 → 419.7", "older mpe"]);
    assert!(
        scratch
            .text(&format!("again/original/{NUMBER}-V1.results.json"))
            .contains("419.8")
    );
}

#[test]
fn a_pdf_is_traced_to_its_revision() {
    let (scratch, bags) = three_revisions();
    let pdf =
        |index: usize| scratch.bytes(&format!("{}/data/{NUMBER}-V{}.pdf", bags[index], index + 1));
    scratch
        .write("a.pdf", pdf(0))
        .mpe("verify a.pdf")
        .expect(0, &["EX-16-0042-V1", "superseded by EX-16-0042-V3"]);
    scratch
        .write("a.pdf", pdf(2))
        .mpe("verify a.pdf")
        .expect(0, &["current revision"]);
    scratch
        .write("a.pdf", [pdf(2), b"\n".to_vec()].concat())
        .mpe("verify a.pdf")
        .expect(1, &["says that it is EX-16-0042-V3"]);
}

#[test]
fn the_list_is_filtered() {
    let (scratch, _) = three_revisions();
    copy(&project("fixtures/booster"), &scratch.path("booster"));
    scratch
        .mpe("issue booster -m First --by E --date 2026-03-01")
        .expect(1, &[]);
    let filters = [
        ("--number 0042", 3),
        ("--fcc-id 2zzzy", 1),
        ("--model SB-9", 1),
        ("--client placeholder", 3),
        ("--date 2016-02", 2),
        ("--from 2016-02-22 --to 2016-03-04", 2),
        ("--verdict fail", 1),
        ("nothing", 0),
    ];
    for (filter, count) in filters {
        assert_eq!(
            scratch.mpe(&format!("list --json {filter}")).json()["revisions"]
                .as_array()
                .unwrap()
                .len(),
            count,
            "{filter}"
        );
    }
}

#[test]
fn eight_racing_processes_each_get_a_number_of_their_own() {
    let scratch = Scratch::new();
    for index in 0..8 {
        copy(
            &project("fixtures/microcell"),
            &scratch.path(&index.to_string()),
        );
        scratch.edit(&format!("{index}/power.csv"), "40.5", &format!("3{index}"));
    }
    let start = |index: u8| {
        scratch
            .command(&[
                "issue",
                &index.to_string(),
                "-m",
                "Race",
                "--by",
                "E",
                "--json",
            ])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    let finish = |child: std::process::Child| {
        serde_json::from_slice::<serde_json::Value>(&child.wait_with_output().unwrap().stdout)
            .unwrap()
    };
    let children: Vec<_> = (0..8).map(start).collect();
    let mut numbers: Vec<u32> = children
        .into_iter()
        .map(|child| {
            finish(child)["revision"].as_str().unwrap()[1..]
                .parse()
                .unwrap()
        })
        .collect();
    numbers.sort_unstable();
    assert_eq!(numbers, Vec::from_iter(3..=10));
    scratch.mpe("verify").expect(0, &["Revisions checked: 8"]);
}

#[test]
fn any_report_number_stays_inside_the_archive() {
    let (scratch, mut previous) = (Scratch::with("microcell"), NUMBER);
    let waiver = "\n[[waivers]]\ncode = \"number-case\"\nreason = \"Two reports\"\n";
    scratch.write("job/report.toml", scratch.text("job/report.toml") + waiver);
    for number in ["../../R/1", "r:1*?", "R:1*?", "nul"] {
        let bag = scratch
            .edit(
                "job/report.toml",
                &format!("\"{previous}\""),
                &format!("\"{number}\""),
            )
            .issue("First", "2026-01-01");
        assert_eq!(
            scratch.path(&bag).ancestors().nth(2).unwrap(),
            scratch.path("archive")
        );
        assert_eq!(
            scratch.mpe(&format!("log {number} --json")).json()["revisions"]
                .as_array()
                .unwrap()
                .len(),
            1
        );
        previous = number;
    }
}

/// `tests/data/archive-format-1` is never regenerated: every release must open it as it is.
#[test]
fn the_format_1_archive_opens_verifies_and_revises() {
    let scratch = Scratch::new();
    copy(
        &project("tests/data/archive-format-1"),
        &scratch.path("archive"),
    );
    scratch.mpe("verify").expect(0, &["Revisions checked: 2"]);
    for label in ["V3", "V4"] {
        assert_eq!(
            scratch
                .mpe(&format!("regenerate {NUMBER} {label} -o again --json"))
                .json()["differences"],
            serde_json::json!([])
        );
    }
    scratch
        .mpe(&format!("checkout {NUMBER} -o job"))
        .expect(0, &[]);
    scratch
        .edit("job/power.csv", "38.25", "37")
        .mpe("issue job -m Lower --by E")
        .expect(0, &["V5", "38.25 → 37 dBm"]);
    scratch.mpe("verify").expect(0, &["Revisions checked: 3"]);
}
