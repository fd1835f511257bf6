//! Stated plans, a lab's plans, and corrections. Each expected EIRP is the sum of the row's decibels.

use super::describe;
use super::probes::cases;
use crate::ingest::canonical;
use crate::testing::job;

const CODED: &str = "Run 7,1.5\nk1,k2,k3,k4\nOFDM,2412,18,18\nOFDM,2462,17,-";
const CODED_PLAN: &str = "[[data.tables]]\nrange = 'A3:D'\n[data.tables.columns]\nA = 'mode'\nB = 'frequency_mhz'\n\
    C = { is = 'power_dbm', chain = '0' }\nD = { is = 'power_dbm', chain = '1' }\n\
    [data.tables.all]\ngain_dbi = { cell = 'B1' }\n";

/// The rows, or `asks`, or the error.
fn outcome(toml: &str, table: &str) -> String {
    match job(toml, table) {
        Ok(job) if job.read.questions.is_empty() => describe(&job),
        Ok(_) => "asks".into(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn a_refusal_offers_a_plan_and_a_stated_plan_reads_what_no_guess_does() {
    assert!(outcome("", CODED).contains("`mpe plan`"));
    assert_eq!(
        outcome(CODED_PLAN, CODED),
        "OFDM 2412 22.51; OFDM 2462 18.5"
    );
}

#[test]
fn every_guess_stated_as_a_plan_gives_the_same_rows() {
    for case in cases() {
        let Ok(guessed) = job("", &case.table) else {
            continue;
        };
        let stated = job(&guessed.read.plan, &case.table)
            .unwrap_or_else(|error| panic!("{}: {error}", case.name));
        assert_eq!(
            canonical::rows(&stated.read),
            canonical::rows(&guessed.read),
            "{}",
            case.name
        );
        assert!(
            stated.read.questions.len() <= guessed.read.questions.len(),
            "{}: {:?}",
            case.name,
            stated.read.questions
        );
    }
}

#[test]
fn a_plan_reads_a_matrix_and_a_table_that_runs_sideways() {
    let matrix = "[[data.tables]]\nrange = 'A2:C2'\nall = { gain_dbd = 0 }\n[data.tables.columns]\nA = 'mode'\n\
        B = { is = 'power_w', frequency_mhz = { cell = 'B1' } }\nC = { is = 'power_w', frequency_mhz = 470 }";
    assert_eq!(
        outcome(matrix, ",450,x\nFM,1,10"),
        "FM 450 32.15; FM 470 42.15"
    );
    let sideways = "[[data.tables]]\nrange = 'B1:C3'\nrows = { 1 = 'mode', 2 = 'frequency_ghz', 3 = 'eirp_mw' }";
    assert_eq!(
        outcome(sideways, "p,A,B\nq,2.4,5.8\nr,10,100"),
        "A 2400 10; B 5800 20"
    );
}

#[test]
fn what_a_plan_leaves_out_is_asked_about_until_it_is_set_aside() {
    let plan = "[[data.tables]]\nrange = 'A2:C2'\ncolumns = { A = 'mode', B = 'frequency_mhz', C = 'eirp_dbm' }\n";
    let aside = |range: &str| {
        format!("{plan}[[data.set_aside]]\nrange = '{range}'\nreason = 'A prototype'")
    };
    let (row, column) = ("a,b,c\nA,915,20\nB,915,25", "a,b,c,d (dBm)\nA,915,20,25");
    assert_eq!(
        [outcome(plan, row), outcome(plan, column)],
        ["asks", "asks"]
    );
    assert_eq!(
        [outcome(&aside("3"), row), outcome(&aside("D2"), column)],
        ["A 915 20", "A 915 20"]
    );
    assert_eq!(outcome(plan, "a,b,c\nA,915,20\nB,915,19"), "A 915 20");
}

#[test]
fn a_labs_plan_is_found_by_its_headings_wherever_they_stand() {
    let lab = "[[lab.tables]]\nrange = 'A3:C'\nheadings = ['Cfg', 'Fc', 'Lvl']\nall = { gain_dbi = { cell = 'B1' } }\n\
        columns = { A = 'mode', B = 'frequency_mhz', C = 'power_dbm' }";
    assert_eq!(outcome(lab, "G,2\nCfg,Fc,Lvl\nA,915,20"), "A 915 22");
    assert_eq!(
        outcome(lab, "Site 4\n\n,G,3\n,CFG,Fc,Lvl\n,A,915,20\n,B,915,21"),
        "A 915 23; B 915 24"
    );
    assert!(outcome(lab, "G,2\nCfg,Lvl,Fc\nA,20,915").starts_with("error"));
}

#[test]
fn a_correction_replaces_its_cell_and_is_a_question_once_the_cell_has_changed() {
    let correction =
        "[[data.corrections]]\ncell = 'C2'\nwas = '18.2'\nvalue = 19.0\nreason = 'Measured again'";
    let table =
        |power: &str| format!("Mode,Frequency (MHz),Power (dBm),Gain (dBi)\nA,915,{power},2");
    assert_eq!(outcome(correction, &table("18.2")), "A 915 21");
    assert_eq!(outcome(correction, &table("18.7")), "asks");
    let corrected = &job(correction, &table("18.2")).unwrap().read.corrections[0];
    assert_eq!(
        (&*corrected.place, &*corrected.was),
        ("power.csv, cell C2", "18.2")
    );
}

#[test]
fn a_mistake_in_a_plan_names_its_line() {
    // The file starts with its `format` line.
    let mistakes = [
        ("'A3:D'", "'A3:3D'", "report.toml:3", "not a range"),
        ("'A3:D'", "'A30:D'", "report.toml:3", "is empty"),
        (
            "'frequency_mhz'",
            "'frequncy_mhz'",
            "report.toml:6",
            "did you mean `frequency_mhz`",
        ),
        ("D = {", "E = {", "report.toml:8", "outside the range"),
        ("'B1'", "'A1'", "report.toml:10", "cell A1"),
        ("'B1'", "'D1'", "report.toml:10", "is empty"),
        (
            "B = 'frequency_mhz'\n",
            "",
            "report.toml:3",
            "no frequency column",
        ),
        (
            "range",
            "headings = ['x']\nrange",
            "report.toml:4",
            "headings",
        ),
    ];
    for (right, wrong, place, cause) in mistakes {
        let error = outcome(&CODED_PLAN.replace(right, wrong), CODED);
        assert!(
            error.contains(place) && error.contains(cause),
            "{wrong}: {error}"
        );
    }
}
