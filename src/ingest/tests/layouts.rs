//! Known rows, written out in random layouts. Each row's EIRP is its power plus its gain.

use proptest::prelude::*;
use proptest::sample::select;

use crate::evaluate::Emission;
use crate::job::Job;
use crate::testing::{job, seeded};
use crate::units::from_db;

const MODES: [&str; 3] = ["802.11b", "802.11g", "802.11n HT20"];
const CHANNELS: [(u32, f64); 3] = [(1, 2412.0), (6, 2437.0), (11, 2462.0)];

#[derive(Debug, Clone)]
struct Measurements {
    /// For each mode, the power on each channel.
    dbm: Vec<[f64; 3]>,
    dbi: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Axes {
    /// A row for each measurement.
    Long,
    /// A column for each.
    Transposed,
    /// A row for each mode, and a column for each channel.
    Matrix,
}

#[derive(Debug, Clone)]
struct Style {
    axes: Axes,
    /// A label that repeats stands once, as a merged cell saved to CSV does.
    is_merged: bool,
    has_units_apart: bool,
    order: Vec<usize>,
    power_heading: &'static str,
    power_unit: &'static str,
    gain_unit: &'static str,
    /// A column that cannot raise exposure: its heading, unit and figure.
    decoy: (&'static str, &'static str, &'static str),
    title: &'static str,
}

struct Column {
    heading: String,
    unit: String,
    cells: Vec<String>,
}

impl Column {
    fn new(heading: &str, unit: &str, cells: impl Iterator<Item = String>) -> Self {
        Self {
            heading: heading.into(),
            unit: unit.into(),
            cells: cells.collect(),
        }
    }
}

impl Style {
    fn power(&self, dbm: f64) -> String {
        match self.power_unit {
            "mW" => format!("{:.4}", from_db(dbm)),
            "W" => format!("{:.7}", from_db(dbm) / 1000.0),
            _ => format!("{dbm:.2}"),
        }
    }

    fn gain(&self, dbi: f64) -> String {
        match self.gain_unit {
            "dBd" => format!("{:.2}", dbi - 2.15),
            "linear" => format!("{:.4}", from_db(dbi)),
            _ => format!("{dbi:.2}"),
        }
    }

    fn long_columns(&self, known: &Measurements) -> Vec<Column> {
        let cells =
            || (0..known.dbm.len()).flat_map(|mode| (0..3).map(move |channel| (mode, channel)));
        let once = |channel: usize, text: String| {
            if self.is_merged && channel > 0 {
                String::new()
            } else {
                text
            }
        };
        let mut columns = vec![
            Column::new(
                "Channel",
                "",
                cells().map(|(_, channel)| CHANNELS[channel].0.to_string()),
            ),
            Column::new(
                "Frequency",
                "MHz",
                cells().map(|(_, channel)| CHANNELS[channel].1.to_string()),
            ),
            Column::new(
                self.power_heading,
                self.power_unit,
                cells().map(|(mode, channel)| self.power(known.dbm[mode][channel])),
            ),
            Column::new(
                "Antenna gain",
                self.gain_unit,
                cells().map(|(_, channel)| once(channel, self.gain(known.dbi))),
            ),
            Column::new(
                self.decoy.0,
                self.decoy.1,
                cells().map(|_| self.decoy.2.to_owned()),
            ),
        ]
        .into_iter()
        .zip(&self.order)
        .collect::<Vec<_>>();
        columns.sort_by_key(|(_, place)| **place);
        let modes = Column::new(
            "Mode",
            "",
            cells().map(|(mode, channel)| once(channel, MODES[mode].into())),
        );
        std::iter::once(modes)
            .chain(columns.into_iter().map(|(column, _)| column))
            .collect()
    }

    fn matrix(&self, known: &Measurements) -> Vec<Vec<String>> {
        let power = format!("{} ({})", self.power_heading, self.power_unit);
        let merged = if self.is_merged {
            String::new()
        } else {
            power.clone()
        };
        let gain = format!("Gain ({})", self.gain_unit);
        let mut lines = vec![vec!["Mode".into(), power, merged.clone(), merged, gain]];
        let name = |(number, mhz): (u32, f64)| {
            if self.has_units_apart {
                format!("{number} ({mhz})")
            } else {
                format!("{mhz} MHz")
            }
        };
        lines.push(
            std::iter::once(String::new())
                .chain(CHANNELS.map(name))
                .collect(),
        );
        for (mode, powers) in MODES.iter().zip(&known.dbm) {
            let powers = powers.map(|dbm| self.power(dbm));
            lines.push([&[mode.to_string()][..], &powers, &[self.gain(known.dbi)]].concat());
        }
        lines
    }

    fn lay_out(&self, columns: &[Column]) -> Vec<Vec<String>> {
        let line = |column: &Column| {
            let head = match (self.has_units_apart, column.unit.as_str()) {
                (true, unit) => vec![column.heading.clone(), unit.into()],
                (false, "") => vec![column.heading.clone()],
                (false, unit) => vec![format!("{} ({unit})", column.heading)],
            };
            [head, column.cells.clone()].concat()
        };
        let lines: Vec<Vec<String>> = columns.iter().map(line).collect();
        if self.axes == Axes::Transposed {
            return lines;
        }
        (0..lines[0].len())
            .map(|row| lines.iter().map(|line| line[row].clone()).collect())
            .collect()
    }

    fn csv(&self, lines: &[Vec<String>]) -> String {
        let lines: Vec<String> = lines.iter().map(|line| line.join(",")).collect();
        format!("{}{}\n", self.title, lines.join("\n"))
    }
}

fn measurements() -> impl Strategy<Value = Measurements> {
    let dbm = || (500..2600).prop_map(|hundredths| f64::from(hundredths) / 100.0);
    let dbi = (-200..900).prop_map(|hundredths| f64::from(hundredths) / 100.0);
    (prop::collection::vec([dbm(), dbm(), dbm()], 1..=3), dbi)
        .prop_map(|(dbm, dbi)| Measurements { dbm, dbi })
}

fn style(power_headings: &'static [&'static str]) -> impl Strategy<Value = Style> {
    let decoys = &[
        ("Limit", "dBm", "30"),
        ("PSD", "dBm/3kHz", "-8.5"),
        ("Power setting", "", "63"),
        ("Temperature", "°C", "25"),
        ("Bandwidth", "MHz", "20"),
        ("Result", "", "Pass"),
        ("Floor", "dBm", "-40"),
    ][..];
    let titles = &[
        "",
        "Radio test data\n\n",
        "Project,1042\nOperator,E. Example\n\n",
    ][..];
    let shape = (
        select(&[Axes::Long, Axes::Transposed, Axes::Matrix][..]),
        any::<[bool; 2]>(),
        Just(vec![0, 1, 2, 3, 4]).prop_shuffle(),
    );
    let words = (
        select(power_headings),
        select(&["dBm", "mW", "W"][..]),
        select(&["dBi", "dBd", "linear"][..]),
        select(decoys),
        select(titles),
    );
    (shape, words).prop_map(
        |(
            (axes, [is_merged, has_units_apart], order),
            (power_heading, power_unit, gain_unit, decoy, title),
        )| Style {
            axes,
            is_merged,
            has_units_apart,
            order,
            power_heading,
            power_unit,
            gain_unit,
            decoy,
            title,
        },
    )
}

fn table(known: &Measurements, style: &Style) -> String {
    match style.axes {
        Axes::Matrix => style.csv(&style.matrix(known)),
        _ => style.csv(&style.lay_out(&style.long_columns(known))),
    }
}

fn is_read_right(job: &Job, known: &Measurements) -> bool {
    let expected = known
        .dbm
        .iter()
        .flat_map(|powers| powers.iter().zip(CHANNELS));
    job.read.rows.len() == 3 * known.dbm.len()
        && job
            .read
            .rows
            .iter()
            .zip(expected)
            .all(|(row, (dbm, (_, mhz)))| {
                row.band.low.mhz() == mhz
                    && (Emission::of(row).eirp.dbm() - dbm - known.dbi).abs() < 0.005
            })
}

const KNOWN_HEADINGS: &[&str] = &[
    "Power",
    "Conducted output power",
    "Max. peak power",
    "Sendeleistung",
    "输出功率",
];
const UNKNOWN_HEADINGS: &[&str] = &["Teho", "Lvl B", "Q7", "Ceiling", "Bench 2 figure"];

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn known_headings_are_read_right_in_any_layout_with_no_question(known in measurements(), style in style(KNOWN_HEADINGS)) {
        let table = table(&known, &style);
        let job = job("", &table).map_err(|error| TestCaseError::fail(format!("{table}\n{error}")))?;
        prop_assert!(is_read_right(&job, &known) && job.read.questions.is_empty(), "{table}\n{:?}", job.read.questions);
    }

    #[test]
    fn unknown_headings_are_read_right_or_asked_about_or_refused(known in measurements(), style in style(UNKNOWN_HEADINGS)) {
        let table = table(&known, &style);
        let is_sound = job("", &table).ok().is_none_or(|job| is_read_right(&job, &known) || !job.read.questions.is_empty());
        prop_assert!(is_sound, "{table}");
    }

    #[test]
    fn an_unknown_column_of_higher_powers_is_always_a_question(
        known in measurements(),
        style in style(KNOWN_HEADINGS),
        heading in "[QXZJ][aeiou][qxzj]{2,4}( [A-Z][0-9])?",
        unit in select(&["dBm", "dBm", ""][..]),
        excess in 0.2..9.0f64,
        place in 1..7usize,
    ) {
        let mut columns = style.long_columns(&known);
        let higher = known.dbm.iter().flatten().map(|dbm| format!("{:.2}", dbm + excess));
        columns.insert(place, Column::new(&heading, unit, higher));
        let table = style.csv(&style.lay_out(&columns));
        let job = job("", &table).map_err(|error| TestCaseError::fail(format!("{table}\n{error}")))?;
        prop_assert!(!job.read.questions.is_empty(), "{table}");
    }
}
