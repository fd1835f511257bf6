//! `mpe plan`, and a plan's way through the archive.

use serde_json::Value;

use crate::support::{HEADINGS, NUMBER, Scratch, assert_holds, visible};

const CODED: &str = "Cfg,Fx,Lvl,Gx\nFSK,903,19.2,2\nFSK,927,19.6,2\n";
const ROLES: &str = "A = \"mode\"\nB = \"frequency_mhz\"\nC = \"power_dbm\"\nD = \"gain_dbi\"\n";

fn eirps(scratch: &Scratch, job: &str) -> Vec<Value> {
    let results = scratch.mpe(&format!("calc {job} --json")).json();
    let rows = results["evaluations"][0]["rows"].as_array().unwrap();
    rows.iter().map(|row| row["eirp_mw"].clone()).collect()
}

#[test]
fn a_refused_table_gets_a_plan_to_fill_in_which_the_lab_can_keep() {
    let scratch = Scratch::with("microcell");
    scratch.write("job/power.csv", CODED);
    scratch.mpe("calc job").expect(2, &["mpe plan"]);
    scratch.mpe("plan job --write").expect(1, &["report.toml"]);
    assert_holds(
        &scratch.text("job/report.toml"),
        &["range = \"A2:D3\"", "# C is not read: Lvl"],
    );
    let filled_in = scratch.text("job/report.toml") + ROLES;
    scratch
        .write("job/report.toml", filled_in)
        .mpe("plan job")
        .expect(0, &["C = \"power_dbm\""]);

    let for_lab = scratch.mpe("plan job --lab").out;
    scratch
        .write("next/lab.toml", for_lab)
        .write("next/run.csv", format!("Second run\n\n{CODED}"));
    assert_eq!(eirps(&scratch, "next/run.csv"), eirps(&scratch, "job"));
    scratch
        .edit("next/lab.toml", "gain_dbi", "gian_dbi")
        .mpe("calc next/run.csv")
        .expect(2, &["lab.toml:8"]);
}

#[test]
fn the_annex_prints_a_correction_and_the_revision_keeps_it_with_the_plan() {
    let scratch = Scratch::with("microcell");
    let table = "mode,frequency_mhz,power_dbm,gain_dbi\nLTE,760.5,40.5,20\n";
    let correction = "\n[[data.corrections]]\ncell = \"C2\"\nwas = \"40.5\"\nvalue = 40\nreason = \"Measured again\"\n";
    let toml = scratch.text("job/report.toml") + correction;
    let bag = scratch
        .write("job/power.csv", table)
        .write("job/report.toml", toml)
        .issue("Third", "2016-03-04");
    assert_holds(
        &visible(&scratch.text(&format!("{bag}/data/{NUMBER}-V3.html"))),
        &["cell C2", "Measured again"],
    );
    assert_holds(
        &scratch.text(&format!("{bag}/data/plan.toml")),
        &["[[data.tables]]", "[[data.corrections]]"],
    );

    scratch
        .mpe(&format!("checkout {NUMBER} -o again"))
        .expect(0, &[]);
    assert_eq!(scratch.text("again/power.csv"), table);
    // 40 dBm into 20 dBi is 1 kW.
    assert!((eirps(&scratch, "again")[0].as_f64().unwrap() - 1e6).abs() < 1e-3);
}

#[test]
fn a_table_on_its_own_is_read_beside_a_job_that_cannot_be() {
    let scratch = Scratch::new();
    scratch
        .write("report.toml", "format = 2\n")
        .write("run.csv", format!("{HEADINGS}\nA,915,20,0"));
    assert!((eirps(&scratch, "run.csv")[0].as_f64().unwrap() - 100.0).abs() < 1e-9);
}

#[test]
fn the_question_about_a_second_file_offers_a_plan_too() {
    let scratch = Scratch::with("microcell");
    scratch.write("job/power.tsv", "mode\tfrequency_mhz\teirp_dbm\nA\t915\t20");
    let results = scratch.mpe("calc job --json").json();
    let choices = results["questions"][0]["choices"].as_array().unwrap();
    assert_eq!(choices.last().unwrap()["answer"], "plan");
}
