//! No word hides a higher figure, every number has a state, and every answer does what it says.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::select;

use super::probes::cases;
use crate::evaluate::Emission;
use crate::job::{Answer, Job, NumberState, Overrides};
use crate::rules::Named;
use crate::testing::{job, seeded};
use crate::units::to_db;

/// Its highest EIRP is 19.6 + 2.1 = 21.7 dBm.
const GOOD: &str =
    "Mode|Frequency (MHz)|Power (dBm)|Gain (dBi)\nData|903|19.2|2.1\nData|927|19.6|2.1";
const GOOD_DBM: f64 = 21.7;

/// Where a figure is put. `{label}` names it, `{number}` and `{unit}` give it, and `=== name` starts another sheet.
const PLACES: &[&str] = &[
    "Mode|Frequency (MHz)|Power (dBm)|Gain (dBi)|{label} ({unit})\nData|903|19.2|2.1|{number}\nData|927|19.6|2.1|{number}",
    "Mode|Frequency (MHz)|{label}|Power (dBm)|Gain (dBi)\nData|903|{number} {unit}|19.2|2.1\nData|927|{number} {unit}|19.6|2.1",
    "Mode|Frequency (MHz)|Power (dBm)|Gain (dBi)|Remarks\nData|903|19.2|2.1|{label} {number} {unit}\nData|927|19.6|2.1",
    "Mode|Frequency (MHz)|Power (dBm)|Gain (dBi)\nData, {label} {number} {unit}|903|19.2|2.1\nData|927|19.6|2.1",
    "Mode|Frequency (MHz)|Power (dBm)|Gain (dBi)\nData|903|19.2|2.1||{label}|{number} {unit}\nData|927|19.6|2.1",
    "Mode|Frequency (MHz)|Power (dBm)|Gain (dBi)\nData|903|19.2|2.1@{label} {number} {unit}\nData|927|19.6|2.1",
    "Mode|Data|Data\nFrequency (MHz)|903|927\nPower (dBm)|19.2|19.6\nGain (dBi)|2.1|2.1\n{label} ({unit})|{number}|{number}",
    "Output power (dBm)\nMode|903 MHz|927 MHz|Gain (dBi)\nData|19.2|19.6|2.1\n{label} ({unit})|{number}|{number}",
    "{label} {number} {unit}\n{good}",
    "{label}|{number}|{unit}\n\n{good}",
    "{good}\nNote: {label} {number} {unit}",
    "{good}\n{label} ({unit})||{number}",
    "{good}\n\n{label} ({unit}): {number}",
    "{good}\n\nItem|{label} ({unit})\nA|{number}\nB|{number}",
    "{good}\n=== Notes\n{label}: {number} {unit}",
    "{good}\n=== More\nFrequency (MHz)|{label} ({unit})\n915|{number}",
    "{good}\n=== Spurious emissions\nFrequency (MHz)|Level (dBm)\n1830|-41\n\n{label} {number} {unit}",
];

/// Every phrase of every language's word list.
static PHRASES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/words");
    let mut paths: Vec<_> = std::fs::read_dir(folder)
        .unwrap()
        .map(|file| file.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "txt"));
    paths.sort();
    let text: String = paths
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    let lists = text.lines().filter(|line| !line.starts_with('#'));
    let phrases = lists.flat_map(|line| line.rsplit(':').next().unwrap().split('|'));
    phrases
        .map(|phrase| phrase.trim_matches([' ', '*', '=']).to_owned())
        .filter(|phrase| !phrase.is_empty())
        .collect()
});

/// A job of one workbook, with `|` between its cells, and `@` before a cell's comment.
fn workbook(text: &str) -> crate::error::Result<Job> {
    let escape = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;");
    let mut xml = String::from("<Workbook xmlns=\"urn:schemas-microsoft-com:office:spreadsheet\">");
    for sheet in format!("Power\n{text}").split("\n=== ") {
        let (name, rows) = sheet.split_once('\n').unwrap();
        xml += &format!("<Worksheet Name=\"{name}\"><Table>");
        for row in rows.lines() {
            xml += "<Row>";
            for cell in row.split('|') {
                let (text, comment) = cell.split_once('@').unwrap_or((cell, ""));
                xml += &format!("<Cell><Data Type=\"String\">{}</Data>", escape(text));
                if !comment.is_empty() {
                    xml += &format!("<Comment><Data>{}</Data></Comment>", escape(comment));
                }
                xml += "</Cell>";
            }
            xml += "</Row>";
        }
        xml += "</Table></Worksheet>";
    }
    let bytes = (xml + "</Workbook>").into_bytes();
    Job::of_table(
        "t.xls",
        bytes.into(),
        &Default::default(),
        &Overrides::default(),
    )
}

fn highest_dbm(job: &Job) -> f64 {
    job.read
        .rows
        .iter()
        .map(|row| Emission::of(row).eirp.dbm())
        .fold(f64::MIN, f64::max)
}

/// A power or a gain that is higher than the good table's, and is no limit of any rule at 902 to 928 MHz.
fn higher_figure() -> impl Strategy<Value = (&'static str, String, &'static str)> {
    prop_oneof![
        (37.0..45.0).prop_map(|dbm| ("power", format!("{dbm:.1}"), "dBm")),
        (5.0..30.0).prop_map(|watts| ("power", format!("{watts:.1}"), "W")),
        (39.0..45.0).prop_map(|dbm| ("EIRP", format!("{dbm:.1}"), "dBm")),
        (18.0..24.0).prop_map(|dbi| ("gain", format!("{dbi:.1}"), "dBi")),
    ]
}

#[test]
fn the_good_table_is_read_with_no_question() {
    let job = workbook(GOOD).unwrap();
    assert!(job.read.questions.is_empty() && (highest_dbm(&job) - GOOD_DBM).abs() < 1e-9);
}

/// The share of the limit in the worst case, as the report's own evaluation gives it.
fn worst_ratio(job: &Job) -> f64 {
    let evaluation = &crate::json::value(&job.results())["evaluations"][0];
    let of = |list: &str, key: &str| {
        Vec::from_iter(
            evaluation[list]
                .as_array()
                .unwrap()
                .iter()
                .filter_map(|entry| entry[key].as_f64()),
        )
    };
    [of("rows", "ratio"), of("simultaneous", "ratio_sum")]
        .concat()
        .into_iter()
        .fold(0.0, f64::max)
}

/// Gives each answer of each question in turn, and says where the outcome is not what its choice states.
fn untrue_choices(table: &str) -> Vec<String> {
    // At a fixed distance the ratio follows the exposure. A table with its own distances keeps them.
    let toml = if table.to_lowercase().contains("cm") || table.contains("(m)") {
        ""
    } else {
        "evaluation.distance = '20 cm'\n"
    };
    let Ok(drafted) = job(toml, table) else {
        return Vec::new();
    };
    let mut untrue = Vec::new();
    for question in &drafted.read.questions {
        assert_eq!(
            question.choices.last().unwrap().answer,
            Answer::Plan,
            "{table}"
        );
        for choice in question
            .choices
            .iter()
            .filter(|choice| choice.answer != Answer::Plan)
        {
            let answered = job(
                &format!("{toml}[data.answers]\n{}", question.line(choice.answer)),
                table,
            )
            .unwrap();
            let db = to_db(worst_ratio(&answered) / worst_ratio(&drafted));
            let stated = match choice.effect.split(' ').collect::<Vec<_>>()[..] {
                ["up", "to", size, "dB", "more", "exposure"] => size.parse().unwrap(),
                ["up", "to", size, "dB", "less", "exposure"] => -size.parse::<f64>().unwrap(),
                ["as", "drafted"] | ["no", "change", ..] => 0.0,
                _ => f64::NAN,
            };
            let is_settled = answered
                .read
                .questions
                .iter()
                .all(|open| open.key != question.key);
            let is_true = (db - stated).abs() < 0.06 || worst_ratio(&drafted) == 0.0;
            if !is_true || !is_settled {
                untrue.push(format!(
                    "{table}\n{}: {} gives {db} dB, not {}",
                    question.text,
                    choice.answer.name(),
                    choice.effect
                ));
            }
        }
    }
    untrue
}

#[test]
fn every_answer_about_a_known_table_has_the_effect_that_it_states() {
    let asked: Vec<_> = cases()
        .into_iter()
        .filter(|case| case.expected == "asks")
        .collect();
    let untrue: Vec<String> = asked
        .iter()
        .flat_map(|case| untrue_choices(&case.table))
        .collect();
    assert!(
        asked.len() > 20 && untrue.is_empty(),
        "{}",
        untrue.join("\n\n")
    );
}

#[test]
fn each_number_has_one_state() {
    let table = "Run 7\nMode,Frequency (MHz),Power (dBm),Limit (dBm),Gain (dBi),Ceiling (dBm),Old (dBm),Density (mW/cm2)\n\
        A,915,20,30,2,25,26,0.0315\nB,915,20,30,2,25,26,0.0315";
    let job = job("data.columns = { 'Old (dBm)' = 'ignore' }", table).unwrap();
    let state = |cells: &str| {
        let mut entries = job.read.ledger.iter().filter(|entry| entry.cells == cells);
        entries
            .next()
            .filter(|_| entries.next().is_none())
            .map(|entry| entry.state)
    };
    // 22 dBm is 158.5 mW, and 158.5 / (4π × 20²) = 0.0315 mW/cm².
    let expected = [
        ("A1", NumberState::Harmless),
        ("C3:C4", NumberState::Used),
        ("D3:D4", NumberState::Harmless),
        ("F3:F4", NumberState::Open),
        ("G3:G4", NumberState::SetAside),
        ("H3:H4", NumberState::Checked),
    ];
    for (cells, wanted) in expected {
        assert_eq!(state(cells), Some(wanted), "{cells}");
    }
}

#[test]
fn a_number_is_open_only_while_a_question_asks_about_it() {
    for case in cases() {
        let Ok(job) = job("", &case.table) else {
            continue;
        };
        let is_asked = |key: &String| {
            job.read
                .questions
                .iter()
                .any(|question| question.key == *key)
        };
        for entry in job
            .read
            .ledger
            .iter()
            .filter(|entry| entry.state == NumberState::Open)
        {
            assert!(
                entry.question.as_ref().is_some_and(is_asked),
                "{}: {entry:?}",
                case.name
            );
        }
    }
}

#[test]
fn a_column_of_remarks_is_one_question() {
    let table = "Mode,Frequency (MHz),Power (dBm),Gain (dBi),Remarks\nA,915,20,2,up to 22 dBm\nB,915,20,2,up to 25 dBm";
    let questions = job("", table).unwrap().read.questions;
    assert_eq!(questions.len(), 1);
    let answered = job(
        &format!("[data.answers]\n{}", questions[0].line(Answer::Use)),
        table,
    )
    .unwrap();
    assert_eq!(super::describe(&answered), "A 915 24; B 915 27");
}

fn planted(place: &str, phrase: &str, (quantity, number, unit): &(&str, String, &str)) -> String {
    let text = place
        .replace("{good}", GOOD)
        .replace("{label}", &format!("{phrase} {quantity}"));
    text.replace("{number}", number).replace("{unit}", unit)
}

fn is_seen(text: &str) -> bool {
    workbook(text)
        .ok()
        .is_none_or(|job| !job.read.questions.is_empty() || highest_dbm(&job) > GOOD_DBM + 3.0)
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_higher_figure_anywhere_under_any_known_word_raises_the_result_or_a_question(
        place in select(PLACES),
        phrase in select(&PHRASES[..]),
        figure in higher_figure(),
    ) {
        let text = planted(place, &phrase, &figure);
        prop_assert!(is_seen(&text), "{text}");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_offered_answer_has_the_effect_that_it_states(
        place in select(PLACES).prop_filter("a CSV file has one sheet", |place| !place.contains(['=', '@'])),
        phrase in select(&PHRASES[..]),
        figure in prop_oneof![
            higher_figure(),
            (0.5..6.0).prop_map(|db| ("allowance", format!("{db:.1}"), "dB")),
            (0.5..6.0).prop_map(|db| ("cable loss", format!("{db:.1}"), "dB")),
        ],
    ) {
        let untrue = untrue_choices(&planted(place, &phrase, &figure).replace('|', "\t"));
        prop_assert!(untrue.is_empty(), "{}", untrue.join("\n\n"));
    }
}
