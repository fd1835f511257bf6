//! The rows of earlier reports as one table in the canonical columns.

use std::collections::BTreeMap;

use super::Import;
use super::row::{ImportedRow, Place};
use crate::ingest::canonical::{self, Line};
use crate::job::{Evidence, Field};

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

impl Import {
    pub(super) fn table(&mut self, rows: &[ImportedRow]) -> String {
        let mut lines: Vec<(&str, Line)> = Vec::new();
        for imported in rows {
            let own = self.lines_of(imported);
            lines.extend(
                own.into_iter()
                    .map(|line| (imported.source.name.as_str(), line)),
            );
        }
        if lines.is_empty() {
            self.lack("the measurements".into(), Some("power.csv"));
        }
        self.note_conflicts(&lines);
        canonical::table(&lines.into_iter().map(|(_, line)| line).collect::<Vec<_>>())
    }

    fn note_gaps(&mut self, line: &Line) {
        let needs: [(&str, &[&str]); 3] = [
            ("frequency", &["frequency_mhz"]),
            ("power", &["power_dbm", "eirp_dbm", "tune_up_dbm"]),
            ("antenna gain", &["gain_dbi", "eirp_dbm"]),
        ];
        for (what, _) in needs
            .into_iter()
            .take(if line.has_field() { 1 } else { needs.len() })
            .filter(|(_, columns)| columns.iter().all(|column| line.get(column).is_none()))
        {
            let mode = line.get("mode").unwrap_or_default();
            self.lack(format!("the {what} of {mode}"), Some("power.csv"));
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
                self.conflicts.push(format!(
                    "{row} is {earlier} in {first_file}, but {figures} in {file}; \
                     both rows are kept, so the worse counts"
                ));
            }
        }
    }

    /// A line for each chain of a row.
    fn lines_of(&mut self, imported: &ImportedRow) -> Vec<Line> {
        let cited = imported.cited();
        let Some(row) = &imported.row else {
            let line = Line::new(imported.mode(), imported.band(), cited);
            self.note_gaps(&line);
            return vec![line];
        };
        let is_summed = row.chains.len() > 1
            || imported
                .entry
                .is_some_and(|entry| entry.record.sum.is_some());
        let mut lines = Vec::new();
        for chain in &row.chains {
            let source = cited.clone().unwrap_or_else(|| chain.origin.to_string());
            let mut line = Line::new(&row.mode, imported.band(), source);
            line.set_row(row);
            if chain.feed.is_some() && imported.entry.is_some() {
                line.set(
                    "gain_source",
                    imported.place(&[Field::Gain], chain).to_string(),
                );
            }
            line.set_chain(chain, is_summed);
            self.note_gaps(&line);
            if imported.listed_gain.is_some() {
                line.leave_gain_to_list(chain);
            }
            self.record(&line, |fields| imported.place(fields, chain));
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
            self.record.evidence.push(Evidence {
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
