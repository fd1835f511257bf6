//! The rows of earlier reports as one table in the canonical columns.

use std::collections::BTreeMap;

use super::Import;
use crate::ingest::earlier::{Earlier, Entry};
use crate::ingest::formats::delimited::{guard, write_rows};
use crate::ingest::table::Field;
use crate::job::Output;
use crate::units::{Power, round, to_db};

/// The columns of the table that is written, in order. The first five are there even if empty, to be filled in.
#[rustfmt::skip]
const COLUMNS: [&str; 19] = [
    "mode", "transmitter", "frequency_mhz", "power_dbm", "gain_dbi", "frequency_high_mhz", "chain", "chains", "eirp_dbm",
    "tune_up_dbm", "tolerance_db", "antenna", "loss_db", "duty_percent", "duty_basis", "distance_cm", "sar_w_kg", "gain_source", "source",
];

impl Import {
    pub(super) fn table(&mut self, reports: &[Earlier]) -> String {
        let mut lines: Vec<BTreeMap<&str, String>> = Vec::new();
        let mut seen: BTreeMap<String, (String, &str)> = BTreeMap::new();
        for (report, entry) in reports
            .iter()
            .flat_map(|report| report.entries.iter().map(move |entry| (report, entry)))
        {
            self.rows += 1;
            self.notes.extend(
                entry
                    .notes
                    .iter()
                    .map(|note| format!("{}, {}: {note}", report.file, entry.place)),
            );
            for line in self.lines(entry, &report.file) {
                let cell = |column: &str| line.get(column).map_or("?", String::as_str);
                let lacking = [
                    ("frequency", line.contains_key("frequency_mhz")),
                    (
                        "power",
                        ["power_dbm", "eirp_dbm", "tune_up_dbm"]
                            .iter()
                            .any(|column| line.contains_key(column)),
                    ),
                    (
                        "antenna gain",
                        line.contains_key("gain_dbi") || line.contains_key("eirp_dbm"),
                    ),
                ];
                self.missing.extend(
                    lacking
                        .iter()
                        .filter(|(_, has)| !has)
                        .map(|(what, _)| format!("the {what} of {} (power.csv)", entry.mode)),
                );
                let (row, figures) = (
                    format!("{} at {} MHz", entry.mode, cell("frequency_mhz")),
                    format!("{} dBm with {} dBi", cell("power_dbm"), cell("gain_dbi")),
                );
                let (earlier, file) = seen
                    .entry(row.clone())
                    .or_insert((figures.clone(), &report.file));
                if *file != report.file && *earlier != figures {
                    self.conflicts.push(format!(
                        "{row} is {earlier} in {file}, but {figures} in {}; both rows are kept, so the worse counts",
                        report.file
                    ));
                }
                lines.push(line);
            }
        }
        if lines.is_empty() {
            self.missing.push("the measurements (power.csv)".into());
        }
        let used = COLUMNS.iter().enumerate().filter(|(index, column)| {
            *index < 5 || lines.iter().any(|line| line.contains_key(*column))
        });
        let columns: Vec<&str> = used.map(|(_, column)| *column).collect();
        let cells = |line: &BTreeMap<&str, String>| {
            columns
                .iter()
                .map(|column| line.get(column).map(|text| guard(text)).unwrap_or_default())
                .collect::<Vec<_>>()
        };
        let text = write_rows(
            std::iter::once(columns.iter().map(|column| column.to_string()).collect())
                .chain(lines.iter().map(cells)),
            b',',
        );
        if text.is_ascii() {
            text
        } else {
            format!("\u{feff}{text}")
        }
    }

    /// A line of the table for each of an entry's chains.
    fn lines(&mut self, entry: &Entry, file: &str) -> Vec<BTreeMap<&'static str, String>> {
        let (row, conflict) = entry.row(&entry.record);
        self.conflicts.extend(conflict.map(|conflict| {
            format!(
                "{file}, {}: {conflict}; the figure in decibels is used",
                entry.place
            )
        }));
        let elsewhere: String = entry
            .borrowed
            .iter()
            .map(|(field, place)| format!("; {}: {place}", field.title()))
            .collect();
        let (band, level) = (entry.band(), |db: f64| {
            round::exact((db * 1e4).round() / 1e4)
        });
        let common = [
            ("mode", Some(entry.mode.clone())),
            (
                "transmitter",
                row.as_ref().map(|row| row.transmitter.clone()),
            ),
            (
                "frequency_mhz",
                band.map(|band| round::exact(band.low.mhz())),
            ),
            (
                "frequency_high_mhz",
                band.filter(|band| band.high > band.low)
                    .map(|band| round::exact(band.high.mhz())),
            ),
            (
                "source",
                Some(format!("{file}, {}{elsewhere}", entry.place)),
            ),
        ];
        let filled = |cells: Vec<(&'static str, Option<String>)>| {
            common
                .iter()
                .cloned()
                .chain(cells)
                .filter_map(|(column, text)| Some((column, text?)))
                .collect()
        };
        let Some(row) = row else {
            return vec![filled(Vec::new())];
        };
        let gain_place = entry
            .borrowed
            .iter()
            .find(|(field, _)| *field == Field::Gain)
            .map_or(&entry.place, |(_, place)| place);
        let dbm = |power: Power| level(power.dbm());
        let line = |chain: &crate::job::Chain| {
            filled(vec![
                ("chain", chain.label.clone()),
                ("chains", (chain.count > 1).then(|| chain.count.to_string())),
                (
                    "power_dbm",
                    chain.measured.and_then(Output::conducted).map(dbm),
                ),
                (
                    "eirp_dbm",
                    chain.measured.and_then(Output::radiated).map(dbm),
                ),
                ("tune_up_dbm", chain.tune_up.map(dbm)),
                (
                    "tolerance_db",
                    (chain.tolerance.db() > 0.0).then(|| level(chain.tolerance.db())),
                ),
                (
                    "gain_dbi",
                    chain
                        .feed
                        .as_ref()
                        .map(|feed| level(to_db(feed.gain.linear()))),
                ),
                (
                    "antenna",
                    chain.feed.as_ref().and_then(|feed| feed.antenna.clone()),
                ),
                (
                    "gain_source",
                    chain.feed.as_ref().map(|feed| {
                        feed.source.clone().unwrap_or_else(|| {
                            if gain_place.contains(',') {
                                gain_place.clone()
                            } else {
                                format!("{file}, {gain_place}")
                            }
                        })
                    }),
                ),
                (
                    "loss_db",
                    (chain.loss.db() > 0.0).then(|| level(chain.loss.db())),
                ),
                (
                    "duty_percent",
                    (row.duty < 1.0).then(|| round::exact(row.duty * 100.0)),
                ),
                ("duty_basis", row.duty_basis.clone()),
                (
                    "distance_cm",
                    row.distance.map(|distance| round::exact(distance.cm())),
                ),
                ("sar_w_kg", row.sar.map(round::exact)),
            ])
        };
        row.chains.iter().map(line).collect()
    }
}
