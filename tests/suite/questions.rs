//! An open question, from the table to the archive.

use crate::makers::xlsx;
use crate::support::{HEADINGS, Scratch, assert_holds, project, visible};

/// The microcell, with a column that nothing explains.
fn job_in_doubt() -> Scratch {
    let scratch = Scratch::with("microcell");
    let table: Vec<String> = scratch
        .text("job/power.csv")
        .lines()
        .enumerate()
        .map(|(index, line)| format!("{line},{}", if index == 0 { "Ceiling (dBm)" } else { "45" }))
        .collect();
    scratch.write("job/power.csv", table.join("\n"));
    scratch
}

#[test]
fn a_question_stands_beside_the_verdict_and_blocks_issue_until_it_is_answered() {
    let scratch = job_in_doubt();
    scratch
        .mpe("calc job")
        .expect(0, &["Ceiling (dBm)", "open question"]);
    scratch.mpe("build job").expect(0, &["open question"]);
    assert_holds(
        &visible(&scratch.text("output/job.html")),
        &["Open questions"],
    );
    let refused = scratch.mpe("issue job -m Third --by E");
    assert!(refused.code != 0 && !scratch.path("archive/reports").exists());
    assert_holds(
        &format!("{}{}", refused.out, refused.err),
        &["open-question"],
    );

    let key = scratch.mpe("calc job --json").json()["questions"][0]["key"].clone();
    let answered = format!(
        "{}\n[data.answers]\n{key} = \"ignore\"\n",
        scratch.text("job/report.toml")
    );
    let bag = scratch
        .write("job/report.toml", answered)
        .issue("Third", "2016-03-04");
    assert!(scratch.path(&bag).join("data/rows.json").exists());
    scratch.mpe("verify").expect(0, &[]);
}

#[test]
fn a_workbook_beside_the_table_is_a_question() {
    let scratch = Scratch::with("microcell");
    scratch.write(
        "job/power.xlsx",
        xlsx(&[("Power", &format!("{HEADINGS}\nA,915,30,2"), &[])]),
    );
    let results = scratch.mpe("calc job --json").json();
    assert_holds(
        &results["questions"].to_string(),
        &["power.xlsx", "power.csv"],
    );
}

#[test]
fn calc_and_import_read_a_workbook_alike() {
    let scratch = Scratch::new();
    scratch.write(
        "lab.xlsx",
        std::fs::read(project("tests/data/saved/job-xlsxwriter.xlsx")).unwrap(),
    );
    scratch.mpe("import lab.xlsx -o job").expect(0, &[]);
    let eirps = |target: &str| {
        let results = scratch.mpe(&format!("calc {target} --json")).json();
        let rows = results["evaluations"][0]["rows"].as_array().unwrap();
        rows.iter()
            .map(|row| {
                format!(
                    "{} {:.2}",
                    row["transmitter"],
                    row["eirp_mw"].as_f64().unwrap()
                )
            })
            .collect::<Vec<_>>()
    };
    assert_eq!(eirps("job"), eirps("lab.xlsx"));
    assert_holds(
        &scratch.text("job/report.toml"),
        &["Placeholder Networks", "2ZZZZ-PN7"],
    );
}
