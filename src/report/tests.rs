//! What the report, the results and the history make of a job's rows.

use std::io::Read;

use super::changes::Changes;
use super::{Edition, excel};
use crate::ingest::canonical;
use crate::job::{AsRead, CorrectedCell, Job};
use crate::testing::job;

const AT_20_CM: &str = "[evaluation]\ndistance = '20 cm'";
const HEADINGS: &str = "mode,frequency_mhz,power_dbm,gain_dbi";

/// A job with a row of one mode and frequency for each condition and power in dBm. An empty condition is none.
fn with_conditions(rows: &[(&str, u32)]) -> Job {
    let lines = rows.iter().map(|(_, dbm)| format!("\nLTE B2,1880,{dbm},0"));
    let mut job = job(
        AT_20_CM,
        &(HEADINGS.to_owned() + &lines.collect::<String>()),
    )
    .unwrap();
    for (row, (condition, _)) in job.read.rows.iter_mut().zip(rows) {
        row.condition = (!condition.is_empty()).then(|| condition.to_string());
    }
    job
}

fn history(old: &Job, new: &Job) -> Vec<String> {
    let [old, new] = [old, new].map(|job| job.assess().facts().unwrap());
    Changes::between(&old, &new).summary
}

fn html(job: &Job) -> String {
    job.assess().preview().unwrap()
}

fn unzipped(bytes: &[u8], name: &str) -> String {
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(bytes)).unwrap();
    let mut text = String::new();
    archive
        .by_name(name)
        .unwrap()
        .read_to_string(&mut text)
        .unwrap();
    text
}

#[test]
fn a_condition_is_printed_wherever_its_row_is() {
    let job = with_conditions(&[("RB 1/0, 25 °C", 23), ("", 22)]);
    let page = html(&job);
    assert!(page.contains("Worst case: LTE B2 (RB 1/0, 25 °C) at 1880 MHz"));
    let (results, annex) = page.split_once("id=\"annex-data\"").unwrap();
    assert!(results.contains(">RB 1/0, 25 °C</td>") && annex.contains(">RB 1/0, 25 °C</td>"));

    let json = crate::json::value(&job.results());
    let rows = &json["evaluations"][0]["rows"];
    assert_eq!(rows[0]["mode"], "LTE B2");
    assert_eq!(rows[0]["condition"], "RB 1/0, 25 °C");
    assert_eq!(rows[1].get("condition"), Some(&serde_json::Value::Null));

    let csv = job.results().to_csv();
    let lines: Vec<&str> = csv.lines().collect();
    assert!(lines[0].ends_with(",source,condition") && lines[1].ends_with(",\"RB 1/0, 25 °C\""));

    let workbook = excel::render(&job.assess(), None).unwrap();
    assert!(unzipped(&workbook, "xl/sharedStrings.xml").contains("LTE B2 (RB 1/0, 25 °C)"));
    let table = canonical::rows(&job.read);
    assert!(table.contains(",condition") && table.contains("\"RB 1/0, 25 °C\""));
}

#[test]
fn a_job_without_conditions_has_no_column_for_them() {
    let job = with_conditions(&[("", 23), ("", 22)]);
    assert!(!html(&job).contains(">Condition<"));
    assert!(!canonical::rows(&job.read).contains("condition"));
}

#[test]
fn rows_stored_without_a_condition_still_open() {
    let stored = crate::json::line(&with_conditions(&[("", 23)]).read);
    assert!(!stored.contains("condition"));
    let read: AsRead = serde_json::from_str(&stored).unwrap();
    assert_eq!(read.rows[0].condition, None);
}

#[test]
fn the_history_tells_rows_apart_by_their_conditions() {
    let old = with_conditions(&[("RB 1/0", 23), ("RB 50/0", 21)]);
    let new = with_conditions(&[("RB 25/0", 22), ("RB 1/0", 23), ("RB 50/0", 21)]);
    let lines = history(&old, &new);
    assert_eq!(lines.len(), 1, "{lines:?}");
    assert!(lines[0].ends_with("added LTE B2 at 1880 MHz (RB 25/0)"));
}

#[test]
fn rows_that_gain_a_condition_are_still_the_same_rows() {
    let old = with_conditions(&[("", 23), ("", 21)]);
    let new = with_conditions(&[("3.3 V at 25 °C", 23), ("RB 50/0", 21)]);
    let lines = history(&old, &new);
    assert_eq!(lines.len(), 2, "{lines:?}");
    assert!(lines[0].ends_with(": condition added, 3.3 V at 25 °C"));
    assert!(lines[1].ends_with(": condition added, RB 50/0"));
}

fn corrected(toml: &str, reason: &str) -> Job {
    let mut job = job(toml, &format!("{HEADINGS}\n802.11b,2412,19,0")).unwrap();
    job.read.corrections.push(CorrectedCell {
        place: "lab.xlsx (sheet WLAN), cell D7".into(),
        was: "18.2".into(),
        value: "19.0".into(),
        reason: reason.into(),
    });
    job
}

#[test]
fn a_correction_is_printed_as_plain_text_in_every_layout() {
    const REASON: &str = "<b>Measured</b> {{ again }}";
    const ESCAPED: &str = "&lt;b&gt;Measured&lt;/b&gt; {{ again }}";
    for layout in ["full", "brief"] {
        let job = corrected(
            &format!("[report]\nlayout = '{layout}'\nformat = ['docx']"),
            REASON,
        );
        let exhibit = job.assess().render(Edition::DRAFT).unwrap().first;
        let word = unzipped(&exhibit.word.unwrap(), "word/document.xml");
        for text in [
            "lab.xlsx (sheet WLAN), cell D7",
            ">18.2<",
            ">19.0<",
            ESCAPED,
        ] {
            assert!(
                exhibit.html.contains(text) && word.contains(text),
                "{layout}: {text}"
            );
        }
        assert_eq!(
            crate::json::value(&job.results())["corrections"][0]["reason"],
            REASON
        );
    }
}

#[test]
fn a_new_or_changed_correction_is_in_the_history() {
    let first = corrected("", "Misread");
    let mut uncorrected = corrected("", "");
    uncorrected.read.corrections.clear();
    assert_eq!(
        history(&uncorrected, &first),
        ["Annex A: added correction of lab.xlsx (sheet WLAN), cell D7"]
    );
    assert_eq!(
        history(&first, &corrected("", "Measured again")),
        ["Annex A: correction of lab.xlsx (sheet WLAN), cell D7: reason Misread → Measured again"]
    );
}

#[test]
fn the_report_says_which_radios_are_alternatives() {
    const SENTENCE: &str = "This report evaluates the Wi-Fi 2.4 GHz, Wi-Fi 5 GHz and Bluetooth modes as alternatives \
        that do not transmit at the same time.";
    let table = format!("{HEADINGS}\n802.11b,2412,19,0\n802.11a,5180,17,0\nGFSK,2402,8,0");
    for layout in ["full", "brief"] {
        let job = job(&format!("[report]\nlayout = '{layout}'"), &table).unwrap();
        assert!(html(&job).contains(SENTENCE), "{layout}");
    }
    assert!(!html(&with_conditions(&[("", 23), ("", 22)])).contains("as alternatives"));
}
