//! A document's tables have plans and a ledger, as a workbook's do. Each expected EIRP is the sum of its own decibels.

use crate::documents::{EXPOSURE, html, import, list, rows_and_questions};
use crate::makers::{Page, pdf};
use crate::support::{Scratch, assert_holds};

fn job(pages: Vec<Page>) -> (Scratch, String) {
    let scratch = Scratch::new();
    let rows = import(scratch.write("r.pdf", pdf(pages, None)), "r.pdf");
    (scratch, rows)
}

pub fn state(scratch: &Scratch, plan: &str) {
    scratch.write("job/report.toml", scratch.text("job/report.toml") + plan);
}

fn two_pages(extra: &str) -> Vec<Page> {
    let first = Page::new().lines(EXPOSURE).lines("Antenna gain: 3 dBi");
    vec![
        first.table("Mode|Frequency (MHz)|Power (dBm)\nBLE|2440|4", true),
        Page::new().table(
            &format!(
                "Mode|Frequency (MHz)|Power (dBm)|{extra}\n802.11b|2412|17|19\n802.11g|2437|15|18"
            ),
            true,
        ),
    ]
}

#[test]
fn the_stated_copy_of_a_guess_gives_the_same_rows_and_radios() {
    let (scratch, rows) = job(two_pages("Tune-up power (dBm)"));
    assert_eq!(rows, "2440 7.0; 2412 22.0; 2437 21.0");
    let sum = || scratch.mpe("calc job --json").json()["evaluations"][0]["simultaneous"].clone();
    let before = sum();
    scratch
        .mpe("plan job/sources/r.pdf --write")
        .expect(0, &["is stated"]);
    assert_holds(
        &scratch.text("job/report.toml"),
        &["file = \"sources/r.pdf\"", "page = 2", "table = 1"],
    );
    assert_eq!((rows_and_questions(&scratch), sum()), (rows, before));
}

#[test]
fn a_plan_replaces_the_rows_and_the_questions_of_its_table_alone() {
    let (scratch, rows) = job(two_pages("Roof (dBm)"));
    assert_holds(
        &rows,
        &[
            "2440 7.0; 2412 20.0; 2437 18.0; ?",
            "`Roof (dBm)` is higher",
        ],
    );
    let states = |scratch: &Scratch| {
        let ledger = scratch.mpe("calc job --json").json()["ledger"].clone();
        Vec::from_iter(
            list(&ledger)
                .iter()
                .filter(|entry| entry["file"].as_str().unwrap().ends_with("r.pdf"))
                .map(|entry| entry["state"].to_string()),
        )
        .concat()
    };
    assert_holds(&states(&scratch), &["used", "open"]);
    state(
        &scratch,
        "[[data.tables]]\nfile = 'sources/r.pdf'\npage = 2\ntable = 1\nrange = 'A2:D3'\n\
                     columns = { A = 'mode', B = 'frequency_mhz', C = 'power_dbm', D = 'tune_up_dbm' }\nall = { gain_dbi = 3 }",
    );
    let mut rows: Vec<String> = rows_and_questions(&scratch)
        .split("; ")
        .map(String::from)
        .collect();
    rows.sort();
    assert_eq!(rows, ["2412 22.0", "2437 21.0", "2440 7.0"]);
    assert!(!states(&scratch).contains("open"));
}

#[test]
fn a_box_gives_the_table_in_it() {
    let mut pages = two_pages("Tune-up power (dBm)");
    // It has no rules, and no heading that is understood. Its two rows lie between 68 and 108 points from the top.
    pages.push(Page::new().table("Cfg|Fc|Lvl\nX|915|24\nY|920|25", false));
    let (scratch, _) = job(pages);
    state(
        &scratch,
        "[[data.tables]]\nfile = 'sources/r.pdf'\npage = 3\nbox = [30, 55, 580, 112]\nrange = 'A2:C3'\n\
                     columns = { A = 'mode', B = 'frequency_mhz', C = 'power_dbm' }\nall = { gain_dbi = 1, transmitter = 'Link' }",
    );
    assert_holds(
        &rows_and_questions(&scratch),
        &["915 25.0; 920 26.0", "2412 22.0"],
    );
}

#[test]
fn a_plan_that_names_no_table_of_the_document_is_an_error() {
    for (place, words) in [
        ("page = 2\ntable = 4", "there is no page 2, table 4"),
        ("page = 9\nbox = [0, 0, 9, 9]", "there is no page 9"),
        ("", "names no table"),
    ] {
        let (scratch, _) = job(two_pages("Tune-up power (dBm)"));
        state(
            &scratch,
            &format!(
                "[[data.tables]]\nfile = 'sources/r.pdf'\n{place}\nrange = 'A2:C3'\ncolumns = {{ B = 'frequency_mhz', C = 'eirp_dbm' }}"
            ),
        );
        scratch.mpe("calc job").expect(2, &["report.toml", words]);
    }
}

fn job_of_text(text: &str) -> (Scratch, String) {
    let scratch = Scratch::new();
    let rows = import(scratch.write("r.html", html(text)), "r.html");
    (scratch, rows)
}

#[test]
fn a_row_in_sentences_has_a_plan_that_names_each_figure() {
    let page = Page::new().lines(EXPOSURE).lines(
        "The radio operates at 915 MHz, with an output power of 20 dBm.\nAntenna gain: 3 dBi\nWith the amplifier, 23 dBm were measured.",
    );
    let (scratch, rows) = job(vec![page]);
    assert_eq!(rows, "915 23.0");
    scratch.mpe("plan job/sources/r.pdf --write").expect(0, &[]);
    assert_holds(
        &scratch.text("job/report.toml"),
        &[
            "table = \"text\"",
            "power_dbm = { cell = \"A2\" }",
            "gain_dbi = { cell = \"B3\" }",
            "# B3 reads \"3 dBi\"",
        ],
    );
    assert_eq!(rows_and_questions(&scratch), rows);
    scratch.edit(
        "job/report.toml",
        "power_dbm = { cell = \"A2\" }",
        "power_dbm = { cell = \"A4\" }",
    );
    assert_eq!(rows_and_questions(&scratch), "915 26.0");
    scratch.edit(
        "job/report.toml",
        "power_dbm = { cell = \"A4\" }",
        "power_dbm = { cell = \"A9\" }",
    );
    scratch
        .mpe("calc job")
        .expect(2, &["report.toml", "cell A9 is empty"]);
}

#[test]
fn a_stated_plan_asks_nothing_that_the_import_has_settled() {
    for (text, rows) in [
        // At 3 m, an EIRP in dBm is the field in dBµV/m less 95.2 (KDB 412172).
        (
            "FCC Part 15.249 test report\n#Radiated emissions\nMeasurement distance: 3 m\n\
             Frequency (MHz)|Polarity|Reading (dBuV)|Preamp factor (dB)|Level (dBuV/m)|Limit (dBuV/m)\n\
             2405|H|97.0|4.6|92.4|114\n4810|H|51.8|3.1|48.7|74".to_owned(),
            "2405 -2.8",
        ),
        (
            format!("{EXPOSURE}\nFrequency (MHz)|Power (dBm)|Gain (dBi)|PG (mW)|Distance (cm)|Power density (mW/cm2)\n2437|17|3|100|20|0.0199"),
            "2437 20.0",
        ),
        (
            format!("{EXPOSURE}\nFrequency: 2440 MHz\nAntenna gain: 2 dBi\nTune-up power: -1 dBm (tolerance: ± 3 dB)\nThe output power is 0.2 dBm."),
            "2440 4.0",
        ),
    ] {
        let (scratch, imported) = job_of_text(&text);
        assert_eq!(imported, rows, "{text}");
        scratch.mpe("plan job/sources/r.html --write").expect(0, &[]);
        assert_eq!(rows_and_questions(&scratch), rows, "{text}");
    }
}

#[test]
fn an_answer_that_raises_the_powers_is_kept_in_the_plan() {
    // 0.0795 mW/cm² at 20 cm takes 400 mW, which is 26 dBm.
    let text = format!(
        "{EXPOSURE}\nFrequency (MHz)|Power (dBm)|Gain (dBi)|Distance (cm)|Power density (mW/cm2)\n2437|20.7|1|20|0.0795"
    );
    let (scratch, _) = job_of_text(&text);
    let key = scratch.mpe("calc job --json").json()["questions"][0]["key"].clone();
    state(&scratch, &format!("[data.answers]\n{key} = 'use'\n"));
    assert_eq!(import(&scratch, "r.html"), "2437 26.0");
    scratch
        .mpe("plan job/sources/r.html --write")
        .expect(0, &[]);
    assert_eq!(rows_and_questions(&scratch), "2437 26.0");
}

#[test]
fn a_row_that_was_edited_by_hand_still_counts_beside_a_plan() {
    let (scratch, _) = job(two_pages("Tune-up power (dBm)"));
    scratch.edit("job/power.csv", "2440,4,", "2440,9,");
    scratch.mpe("plan job/sources/r.pdf --write").expect(0, &[]);
    assert_eq!(
        rows_and_questions(&scratch),
        "2440 7.0; 2412 22.0; 2437 21.0; 2440 12.0"
    );
}

#[test]
fn a_plan_for_a_table_replaces_what_was_made_of_its_lines_as_text() {
    let (scratch, rows) = job_of_text(
        "FCC Part 15.247 test report\nAntenna gain: 3 dBi\nOperating frequency: 902-928 MHz\n#Conducted output power\n\
         Setup|P|Q\nOutput power (dBm)|19.4|19.9x",
    );
    assert_holds(&rows, &["902 22.4"]);
    scratch
        .mpe("plan job/sources/r.html --cells")
        .expect(0, &["table 1\n  A1: Setup | B1: P | C1: Q\n", "the text\n"]);
    state(
        &scratch,
        "[[data.tables]]\nfile = 'sources/r.html'\ntable = 1\nrange = 'B2'\ncolumns = { B = 'power_dbm' }\n\
         all = { frequency_mhz = 915, gain_dbi = 3, transmitter = 'Link' }\nskip = 'C2'\n\
         [[data.set_aside]]\nfile = 'sources/r.html'\ntable = 1\nrange = 'C2'\nreason = 'A misprint'",
    );
    assert_eq!(rows_and_questions(&scratch), "915 22.4");
}
