//! Rows that a lab can print: their modes, conditions and radios.

use crate::job::{Answer, Row};
use crate::testing::job;

const HEADINGS: &str = "Frequency (MHz),Power (dBm),Gain (dBi)";

fn labels(table: &str, label: fn(&Row) -> String) -> Vec<String> {
    job("", table)
        .unwrap()
        .read
        .rows
        .iter()
        .map(label)
        .collect()
}

fn radios(table: &str) -> Vec<String> {
    job("", table)
        .unwrap()
        .transmitters()
        .into_iter()
        .map(String::from)
        .collect()
}

#[test]
fn what_tells_rows_apart_is_their_condition() {
    let table = format!(
        "Mode,RB size,Temperature (°C),Tester,{HEADINGS}\nQPSK,1,25,AB,1880,23,2\nQPSK,50,55,CD,1880,22,2"
    );
    let label = |row: &Row| format!("{}: {}", row.mode, row.condition.clone().unwrap());
    assert_eq!(
        labels(&table, label),
        ["QPSK: RB size 1, 25 °C", "QPSK: RB size 50, 55 °C"]
    );
}

#[test]
fn a_title_is_never_a_mode() {
    let mode = |title: &str| {
        labels(&format!("{title}\n{HEADINGS}\n915,20,2"), |row| {
            row.mode.clone()
        })
    };
    assert_eq!(mode("Results of the second visit"), ["915 MHz"]);
    assert_eq!(mode("LoRa gateway: power verification"), ["LoRa"]);
}

#[test]
fn spellings_of_one_name_are_one_radio() {
    let table = format!(
        "Transmitter,{HEADINGS}\nwlan,2412,20,2\nWLAN.,2437,20,2\nWLAN 2.4,2462,20,2\nWLAN 24,24000,0,2"
    );
    assert_eq!(radios(&table), ["wlan", "WLAN 2.4", "WLAN 24"]);
}

#[test]
fn radios_are_summed_where_the_source_names_them_apart_or_says_so() {
    let rows = format!("{HEADINGS}\nWLAN,2437,20,2\nWLAN,5180,20,2\nBLE,2402,8,2\n");
    assert_eq!(radios(&format!("Mode,{rows}")).len(), 1);
    assert_eq!(
        radios(&format!("Technology,{rows}")),
        ["Wi-Fi", "Bluetooth"]
    );
    assert_eq!(
        radios(&format!(
            "Mode,{rows}WLAN and BLE can transmit simultaneously."
        ))
        .len(),
        2
    );
    assert_eq!(
        radios(&format!("Mode,{rows}All radios transmit at the same time.")).len(),
        3
    );
    assert_eq!(
        radios(&format!(
            "Technology,{rows}WLAN and BLE cannot transmit simultaneously."
        ))
        .len(),
        1
    );
}

/// At 20 cm, 35 dBm is 63 % of the 1 mW/cm² of 47 CFR 1.1310, and 30 dBm is 20 %.
#[test]
fn unnamed_radios_are_a_question_only_where_their_sum_would_not_comply() {
    let table = |dbm: u32| format!("Mode,{HEADINGS}\n802.11b,2437,{dbm},0\nGFSK,2402,{dbm},0");
    let distance = "evaluation.distance = '20 cm'\n";
    assert_eq!(job(distance, &table(30)).unwrap().read.questions, []);
    let question = job(distance, &table(35)).unwrap().read.questions.remove(0);
    let answered = format!(
        "{distance}[data.answers]\n{}",
        question.line(Answer::Together)
    );
    assert!(
        !job(&answered, &table(35))
            .unwrap()
            .results()
            .verdict()
            .complies()
    );
}

#[test]
fn bands_of_one_radio_are_summed_where_a_note_says_that_they_are_on_together() {
    let table = format!("Band,{HEADINGS}\nB66,2110,46,17\nB66,2200,46,17\nB25,1930,46,17\n");
    assert_eq!(radios(&table).len(), 1);
    assert_eq!(
        radios(&format!("{table}Both bands transmit simultaneously.")).len(),
        2
    );
}

/// 562.3 mW and 158.5 mW give 0.1119 and 0.0315 mW/cm² at 20 cm.
#[test]
fn a_worksheets_line_of_totals_sums_its_radios() {
    let table = format!(
        "Mode,{HEADINGS},EIRP (mW),Power density (mW/cm2)\nLTE,1850,24,3.5,562.3,0.1119\n\
        WLAN,2437,20,2,158.5,0.0315\nCombined,,,,720.8,0.1434"
    );
    assert_eq!(
        (
            radios(&table).len(),
            job("", &table).unwrap().read.questions.len()
        ),
        (2, 0)
    );
}

#[test]
fn a_radio_whose_name_is_not_known_stays_in_the_sum() {
    let table = format!(
        "Mode,{HEADINGS}\nWLAN,2437,20,2\nBLE,2402,8,2\nZ-Wave,908,14,0\nWLAN + BLE + Z-Wave are on together"
    );
    assert_eq!(radios(&table).len(), 3);
}
