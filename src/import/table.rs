//! The rows of earlier reports as one table in the canonical columns.

use std::collections::BTreeMap;

use super::{Contents, Import, Source};
use crate::ingest::Figure;
use crate::ingest::earlier::Entry;
use crate::ingest::see::delimited::{guard, write_rows};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::{Answer, Area, Chain, Evidence, Field, Mimo, Output, Row};
use crate::rules::Named;
use crate::units::{Band, Power, PowerDensity, round, to_db};

/// The columns of the table that is written, in order.
#[rustfmt::skip]
const COLUMNS: [&str; 30] = [
    "mode", "transmitter", "frequency_mhz", "power_dbm", "gain_dbi", "frequency_high_mhz", "chain", "chains", "mimo",
    "streams", "eirp_dbm", "tune_up_dbm", "tolerance_db", "antenna", "loss_db", "duty_percent", "duty_basis",
    "distance_cm", "sar_w_kg", "reported_sar_w_kg", "diameter_m", "efficiency_percent", "field_dbuv_m",
    "field_distance_m", "measured_e_v_m", "measured_h_a_m", "measured_mw_cm2", "eirp_limit_dbm", "gain_source", "source",
];
/// So many of them are there even if empty, to be filled in.
const ALWAYS_WRITTEN: usize = 5;

/// The columns of figures, each with the fields that it may have been read from.
const FIGURES: [(&str, &[Field]); 13] = [
    ("frequency_mhz", &[Field::Frequency]),
    ("frequency_high_mhz", &[Field::FrequencyHigh]),
    ("power_dbm", &[Field::Power]),
    ("eirp_dbm", &[Field::Eirp, Field::Erp]),
    ("field_dbuv_m", &[Field::Strength]),
    ("reported_sar_w_kg", &[Field::ReportedSar, Field::Sar]),
    ("tune_up_dbm", &[Field::TuneUp, Field::Target]),
    ("tolerance_db", &[Field::Tolerance]),
    ("gain_dbi", &[Field::Gain]),
    ("loss_db", &[Field::Loss]),
    ("duty_percent", &[Field::Duty]),
    ("distance_cm", &[Field::Distance]),
    ("sar_w_kg", &[Field::Sar]),
];

/// One line of the table: the text in each column that has any.
#[derive(Clone, Default)]
struct Line(BTreeMap<&'static str, String>);

impl Line {
    fn set(&mut self, column: &'static str, text: impl Into<Option<String>>) {
        self.0.extend(text.into().map(|text| (column, text)));
    }

    fn set_number(&mut self, column: &'static str, number: impl Into<Option<f64>>) {
        self.set(column, number.into().map(round::exact));
    }

    /// Sets decibels to four decimals, which is finer than any measurement.
    fn set_level(&mut self, column: &'static str, db: Option<f64>) {
        self.set_number(column, db.map(|db| (db * 1e4).round() / 1e4));
    }

    fn get(&self, column: &str) -> Option<&str> {
        self.0.get(column).map(String::as_str)
    }

    fn new(mode: &str, band: Option<Band>, source: String) -> Self {
        let mut line = Self::default();
        line.set("mode", mode.to_owned());
        line.set_number("frequency_mhz", band.map(|band| band.low.mhz()));
        line.set_number(
            "frequency_high_mhz",
            band.filter(|band| band.high > band.low)
                .map(|band| band.high.mhz()),
        );
        line.set("source", source);
        line
    }

    fn set_row(&mut self, row: &Row) {
        self.set("transmitter", row.transmitter.clone());
        self.set(
            "mimo",
            (row.mimo != Mimo::default()).then(|| row.mimo.name().to_owned()),
        );
        self.set(
            "streams",
            (row.streams > 1).then(|| row.streams.to_string()),
        );
        self.set_number("duty_percent", (row.duty < 1.0).then_some(row.duty * 100.0));
        self.set("duty_basis", row.duty_basis.clone());
        self.set_number("distance_cm", row.distance.map(|distance| distance.cm()));
        let share = |sar: f64| sar / row.chains.len() as f64;
        self.set_number("sar_w_kg", row.unscaled_sar.map(share));
        self.set_number("reported_sar_w_kg", row.sar.map(share));
        self.set_level("eirp_limit_dbm", row.eirp_limit.map(Power::dbm));
        if let Some(probe) = row.probe {
            self.set_number("measured_e_v_m", probe.e.map(PowerDensity::e_field));
            self.set_number("measured_h_a_m", probe.h.map(PowerDensity::h_field));
            self.set_number("measured_mw_cm2", probe.s.map(PowerDensity::mw_cm2));
        }
        self.set_number("diameter_m", row.dish.map(|dish| dish.diameter.m()));
        self.set_number(
            "efficiency_percent",
            row.dish.and_then(|dish| Some(dish.efficiency? * 100.0)),
        );
    }

    fn set_chain(&mut self, chain: &Chain, is_summed: bool) {
        self.set("chain", chain.label.clone().filter(|_| is_summed));
        self.set("chains", (chain.count > 1).then(|| chain.count.to_string()));
        self.set_level(
            "power_dbm",
            chain
                .measured
                .and_then(Output::conducted)
                .map(|power| power.dbm()),
        );
        match chain.measured {
            // It stays a field, which below 30 MHz does not fall as an EIRP's does.
            Some(Output::Field(volts, at)) => {
                self.set_level("field_dbuv_m", Some(2.0 * to_db(volts * 1e6)));
                self.set_number("field_distance_m", at.m());
            }
            measured => self.set_level(
                "eirp_dbm",
                measured.and_then(Output::radiated).map(Power::dbm),
            ),
        }
        self.set_level("tune_up_dbm", chain.tune_up.map(|power| power.dbm()));
        self.set_level(
            "tolerance_db",
            Some(chain.tolerance.db()).filter(|&db| db > 0.0),
        );
        self.set_level(
            "loss_db",
            Some(chain.total_loss().db()).filter(|&db| db > 0.0),
        );
        let Some(feed) = &chain.feed else { return };
        self.set_level("gain_dbi", Some(feed.gain.dbi()));
        self.set("antenna", feed.antenna.clone());
        self.set("gain_source", feed.source.clone());
    }
}

/// Where a figure was read.
struct Place {
    file: String,
    part: String,
    area: Option<Area>,
}

impl Import {
    pub(super) fn table(&mut self, sources: &[Source], inquiry: &mut Inquiry) -> String {
        let mut lines: Vec<(&str, Line)> = Vec::new();
        for source in sources {
            let own: Vec<Line> = match &source.contents {
                Contents::Workbook(read) => read
                    .rows
                    .iter()
                    .flat_map(|row| self.lines_of_row(row, inquiry))
                    .collect(),
                Contents::Report(report) => report
                    .entries
                    .iter()
                    .flat_map(|entry| self.lines_of_entry(entry, &source.name, inquiry))
                    .collect(),
            };
            lines.extend(own.into_iter().map(|line| (source.name.as_str(), line)));
        }
        if lines.is_empty() {
            self.missing.push("the measurements (power.csv)".into());
        }
        lines.iter().for_each(|(_, line)| self.note_gaps(line));
        self.note_conflicts(&lines);
        let is_used = |&(index, column): &(usize, &str)| {
            index < ALWAYS_WRITTEN || lines.iter().any(|(_, line)| line.get(column).is_some())
        };
        let columns: Vec<&str> = COLUMNS
            .into_iter()
            .enumerate()
            .filter(is_used)
            .map(|(_, column)| column)
            .collect();
        let mut rows = vec![
            columns
                .iter()
                .map(|column| column.to_string())
                .collect::<Vec<_>>(),
        ];
        rows.extend(lines.iter().map(|(_, line)| {
            columns
                .iter()
                .map(|column| guard(line.get(column).unwrap_or("")))
                .collect()
        }));
        let text = write_rows(rows, b',');
        // Excel needs the mark to read anything but ASCII as UTF-8.
        if text.is_ascii() {
            text
        } else {
            format!("\u{feff}{text}")
        }
    }

    fn note_gaps(&mut self, line: &Line) {
        let is_field = line
            .0
            .keys()
            .any(|column| column.starts_with("measured_") || *column == "field_dbuv_m");
        let needs: [(&str, &[&str]); 3] = [
            ("frequency", &["frequency_mhz"]),
            ("power", &["power_dbm", "eirp_dbm", "tune_up_dbm"]),
            ("antenna gain", &["gain_dbi", "eirp_dbm"]),
        ];
        for (what, _) in needs
            .into_iter()
            .take(if is_field { 1 } else { needs.len() })
            .filter(|(_, columns)| columns.iter().all(|column| line.get(column).is_none()))
        {
            self.missing.push(format!(
                "the {what} of {} (power.csv)",
                line.get("mode").unwrap_or_default()
            ));
        }
    }

    fn note_conflicts(&mut self, lines: &[(&str, Line)]) {
        let mut seen: BTreeMap<String, (String, &str)> = BTreeMap::new();
        for (file, line) in lines {
            let cell = |column| line.get(column).unwrap_or("?");
            let row = format!("{} at {} MHz", cell("mode"), cell("frequency_mhz"));
            let figures = format!("{} dBm with {} dBi", cell("power_dbm"), cell("gain_dbi"));
            let (earlier, first_file) = seen.entry(row.clone()).or_insert((figures.clone(), file));
            if first_file != file && *earlier != figures {
                self.conflicts.push(format!("{row} is {earlier} in {first_file}, but {figures} in {file}; both rows are kept, so the worse counts"));
            }
        }
    }

    /// A line for each chain of a workbook's row.
    fn lines_of_row(&mut self, row: &Row, inquiry: &mut Inquiry) -> Vec<Line> {
        self.rows += 1;
        let mut lines = Vec::new();
        for chain in &row.chains {
            let origin = &chain.origin;
            let mut line = Line::new(&row.mode, Some(row.band), origin.to_string());
            line.set_row(row);
            line.set_chain(chain, row.chains.len() > 1);
            let part = origin
                .part
                .iter()
                .chain([&origin.line])
                .cloned()
                .collect::<Vec<_>>()
                .join(", ");
            self.record(&line, |_| Place {
                file: origin.file.clone(),
                part: part.clone(),
                area: None,
            });
            if chain.feed.as_ref().is_some_and(|feed| !feed.covers_band) {
                let text = format!(
                    "the antenna's gain is not given for all of {} MHz, so its highest is used",
                    row.band
                );
                inquiry.ask(
                    Doubt::new(origin.to_string(), &row.mode, &text, &text)
                        .assume(Answer::Use, "it holds for the whole band"),
                );
            }
            lines.push(line);
        }
        lines
    }

    /// A line for each chain of a report's row.
    fn lines_of_entry(&mut self, entry: &Entry, file: &str, inquiry: &mut Inquiry) -> Vec<Line> {
        self.rows += 1;
        let made = entry.row(&entry.record);
        let here = format!("{file}, {}", entry.place);
        self.notes.extend(
            entry
                .notes
                .iter()
                .chain(&entry.faults)
                .map(|note| format!("{here}: {note}")),
        );
        let conflict = made
            .conflict
            .map(|conflict| format!("{conflict}; the figure in decibels is used"));
        self.conflicts.extend(
            conflict
                .iter()
                .map(|conflict| format!("{here}: {conflict}")),
        );
        for fault in entry.faults.iter().chain(&conflict) {
            inquiry.ask(
                Doubt::new(
                    here.clone(),
                    &format!("row on {}", entry.place),
                    fault,
                    fault,
                )
                .assume(Answer::Ignore, "the row is right as it was written"),
            );
        }
        let elsewhere: String = entry
            .borrowed
            .iter()
            .map(|(field, place)| format!("; {}: {place}", field.title()))
            .collect();
        let common = Line::new(&entry.mode, entry.band(), format!("{here}{elsewhere}"));
        let Some(row) = made.row else {
            return vec![common];
        };
        let mut lines = Vec::new();
        for chain in &row.chains {
            let mut line = common.clone();
            let place = |fields: &[Field]| place_in(entry, file, fields, chain);
            line.set_row(&row);
            if chain.feed.is_some() {
                let Place { file, part, .. } = place(&[Field::Gain]);
                line.set("gain_source", format!("{file}, {part}"));
            }
            line.set_chain(chain, row.chains.len() > 1 || entry.record.sum.is_some());
            self.record(&line, place);
            lines.push(line);
        }
        lines
    }

    /// Keeps the evidence for each figure of a line.
    fn record(&mut self, line: &Line, place: impl Fn(&[Field]) -> Place) {
        let row = ["mode", "source"].map(|column| line.get(column).unwrap_or_default().to_owned());
        for (column, fields) in FIGURES {
            let Some(value) = line.get(column) else {
                continue;
            };
            let Place { file, part, area } = place(fields);
            self.evidence.push(Evidence {
                subject: column.into(),
                row: Some(row.clone().into()),
                value: value.into(),
                file,
                place: part,
                area,
            });
        }
    }
}

/// Where a chain's figure of some fields was read: in its row, elsewhere in its file, or in another.
fn place_in(entry: &Entry, file: &str, fields: &[Field], chain: &Chain) -> Place {
    let is_its = |figure: &&Figure| {
        fields.contains(&figure.field)
            && (figure.heading.chain.is_none() || figure.heading.chain == chain.label)
    };
    let figure = entry.record.figures.iter().filter(is_its).max_by(|a, b| {
        (!a.heading.is_total)
            .cmp(&!b.heading.is_total)
            .then(a.value().total_cmp(&b.value()))
    });
    let part = entry
        .borrowed
        .iter()
        .find(|(field, _)| fields.contains(field))
        .map_or(&entry.place, |(_, place)| place);
    let (file, part) = part.rsplit_once(", ").unwrap_or((file, part));
    Place {
        file: file.to_owned(),
        part: part.to_owned(),
        area: figure.and_then(|figure| figure.area),
    }
}
