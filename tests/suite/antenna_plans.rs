//! An antenna document has a plan and a ledger. Each expected EIRP is the radio's 10 dBm and a gain.

use crate::antenna_documents::{SHEET, files};
use crate::document_plans::state;
use crate::documents::{import, list, rows_and_questions};
use crate::support::{Scratch, assert_holds};

const BANDS: &str = "Results\nBand (MHz)|Efficiency (%)|Peak gain (dBi)|On metal\n902-928|34|1.5|-3.5\n2400-2500|55|3.2|-1.0";

fn job(stated: &str, antenna: &str) -> (Scratch, String) {
    let scratch = files(&[915, 2440], stated, &format!("{SHEET}\n{antenna}"));
    let rows = import(&scratch, "r.html a.html");
    (scratch, rows)
}

/// A plan for the table of `BANDS`, with the gains in one of its columns.
fn gains_in(column: &str) -> String {
    format!(
        "[[data.tables]]\nfile = 'sources/a.html'\ntable = 2\nholds = 'antennas'\nrange = 'A2:D3'\n\
         columns = {{ A = 'frequency_mhz', {column} = 'gain_dbi' }}\n"
    )
}

/// The state of the entry for some cells of the second table.
fn state_of(scratch: &Scratch, cells: &str) -> String {
    let ledger = scratch.mpe("calc job --json").json()["ledger"].clone();
    let mut entries = list(&ledger).iter().filter(|entry| {
        entry["file"].as_str().unwrap().ends_with("a.html")
            && entry["sheet"] == "table 2"
            && entry["cells"] == cells
    });
    let state = entries
        .next()
        .unwrap_or_else(|| panic!("no {cells} in {ledger}"))["state"]
        .to_string();
    assert!(
        entries.next().is_none(),
        "{cells} is entered twice in {ledger}"
    );
    state.replace('"', "")
}

fn answer(scratch: &Scratch, answer: &str) {
    let key = scratch.mpe("calc job --json").json()["questions"][0]["key"].clone();
    state(scratch, &format!("[data.answers]\n{key} = '{answer}'\n"));
}

#[test]
fn the_stated_copy_of_a_guess_gives_the_same_antenna_and_ledger() {
    let in_text = "The peak gain is 1.5 dBi at 902-928 MHz and 3.2 dBi at 2400-2500 MHz.";
    for (antenna, place) in [(BANDS, "table = 2"), (in_text, "table = \"text\"")] {
        let (scratch, rows) = job("", antenna);
        assert_eq!(rows, "915 11.5; 2440 13.2");
        scratch
            .mpe("plan job/sources/a.html --write")
            .expect(0, &["is stated"]);
        assert_holds(
            &scratch.text("job/report.toml"),
            &["holds = \"antennas\"", place],
        );
        assert_eq!(rows_and_questions(&scratch), rows);
    }
    let (scratch, _) = job("", BANDS);
    let states = || ["C2:C3", "B2:B3"].map(|cells| state_of(&scratch, cells));
    assert_eq!(states(), ["used", "harmless"]);
    scratch
        .mpe("plan job/sources/a.html --write")
        .expect(0, &[]);
    assert_eq!(states(), ["used", "harmless"]);
}

#[test]
fn a_plan_that_takes_a_lower_gain_is_asked_about_the_higher() {
    let (scratch, _) = job("", BANDS);
    state(&scratch, &gains_in("D"));
    assert_holds(
        &rows_and_questions(&scratch),
        &[
            "915 6.5; 2440 9.0; ?",
            "1.5 dBi (table 2, cell C2) could be the antenna's gain",
        ],
    );
    assert_eq!(state_of(&scratch, "C2:C3"), "open");
    state(
        &scratch,
        "[[data.set_aside]]\nfile = 'sources/a.html'\ntable = 2\nrange = 'C2:C3'\nreason = 'It is always on metal'\n",
    );
    assert_eq!(rows_and_questions(&scratch), "915 6.5; 2440 9.0");
    assert_eq!(state_of(&scratch, "C2:C3"), "set-aside");
}

#[test]
fn a_cell_of_an_antenna_document_can_be_corrected() {
    let (scratch, _) = job("", BANDS);
    let correction = "[[data.corrections]]\nfile = 'sources/a.html'\ntable = 2\ncell = 'C3'\nwas = '3.2'\nvalue = 2.3\nreason = 'A misprint'\n";
    state(&scratch, &(gains_in("C") + correction));
    assert_eq!(rows_and_questions(&scratch), "915 11.5; 2440 12.3");
}

#[test]
fn a_higher_number_that_could_be_the_gain_is_a_question() {
    for (antenna, words) in [
        (
            BANDS.replace("-1.0", "4.4"),
            "the number 4.4 (table 2, cell D3)",
        ),
        (
            format!("{BANDS}\nFurther data\nAverage gain|4.4 dBi"),
            "4.4 dBi (table 3, cell B1)",
        ),
        (
            format!("{BANDS}\nFurther data\nDirectivity|4.4 dBi"),
            "4.4 dBi (table 3, cell B1)",
        ),
    ] {
        let (scratch, rows) = job("", &antenna);
        assert_holds(&rows, &["915 11.5; 2440 13.2; ?", words]);
        answer(&scratch, "use");
        let rows = import(&scratch, "r.html a.html");
        assert!(rows.ends_with("2440 14.4"), "{rows}");
    }
}

#[test]
fn a_directivity_beside_its_gain_is_checked() {
    let with_directivity = "Results\nBand (MHz)|Efficiency (%)|Peak gain (dBi)|Directivity (dBi)\n902-928|34|1.5|6.2\n2400-2500|55|3.2|5.8";
    let (scratch, rows) = job("", with_directivity);
    assert_eq!(rows, "915 11.5; 2440 13.2");
    assert_eq!(state_of(&scratch, "D2:D3"), "checked");
}

#[test]
fn an_answer_for_the_lower_of_two_gains_is_kept_in_the_plan() {
    let (scratch, rows) = job(
        "",
        &format!("{BANDS}\nSummary\nBand (MHz)|Peak gain (dBi)\n2400-2500|2.0"),
    );
    assert_holds(&rows, &["2440 13.2; ?"]);
    answer(&scratch, "ignore");
    assert_eq!(import(&scratch, "r.html a.html"), "915 11.5; 2440 12.0");
    scratch
        .mpe("plan job/sources/a.html --write")
        .expect(0, &[]);
    assert_eq!(rows_and_questions(&scratch), "915 11.5; 2440 12.0");
}

#[test]
fn a_plan_gives_the_gains_that_no_guess_found() {
    let unknown = "Results\nFc|Q|Lvl|K\n902-928|34|1.5|1\n2400-2500|55|3.2|1";
    let (scratch, _) = job("", unknown);
    scratch
        .mpe("calc job")
        .expect(2, &["the antenna gain is empty"]);
    state(&scratch, &gains_in("C"));
    assert_eq!(rows_and_questions(&scratch), "915 11.5; 2440 13.2");

    // Rows with a gain of their own would not use it.
    let (scratch, _) = job("Antenna gain: 2 dBi", unknown);
    state(&scratch, &gains_in("C"));
    assert_holds(
        &rows_and_questions(&scratch),
        &[
            "915 12.0; 2440 12.0; ?",
            "3.2 dBi, and the rows at 2440 MHz have 2 dBi",
        ],
    );
}

#[test]
fn a_gain_that_was_edited_by_hand_still_counts_beside_a_plan() {
    let (scratch, _) = job("", BANDS);
    scratch.edit("job/antennas.csv", ",3.2,", ",5,");
    state(&scratch, &gains_in("C"));
    assert_eq!(rows_and_questions(&scratch), "915 11.5; 2440 15.0");
}

#[test]
fn a_plan_may_rename_the_antenna_and_give_a_column_to_each_band() {
    let (scratch, _) = job(
        "",
        "Results\nPort|902-928 MHz|2400-2500 MHz\nGain (dBi)|1.5|3.2",
    );
    state(
        &scratch,
        "[[data.tables]]\nfile = 'sources/a.html'\ntable = 2\nholds = 'antennas'\nrange = 'B2:C2'\nall = { antenna = 'Roof' }\n\
         columns = { B = { is = 'gain_dbi', for_mhz = '902-928' }, C = { is = 'gain_dbi', for_mhz = '2400-2500' } }",
    );
    assert_eq!(rows_and_questions(&scratch), "915 11.5; 2440 13.2");
    scratch.mpe("calc job").expect(0, &["Roof"]);
}
