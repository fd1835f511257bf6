//! The rows of earlier reports as one table in the canonical columns.

use std::collections::BTreeMap;

use super::{Contents, Import, Source};
use crate::ingest::Figure;
use crate::ingest::canonical::{self, Line};
use crate::ingest::earlier::Entry;
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::{Answer, Area, Chain, Evidence, Field, Row};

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
            self.lack("the measurements".into(), Some("power.csv"));
        }
        lines.iter().for_each(|(_, line)| self.note_gaps(line));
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
                    Doubt::new(origin.to_string(), &row.mode, &row.band.to_string(), &text)
                        .formerly(&row.mode, &text)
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
        for (number, fault) in entry.faults.iter().chain(&conflict).enumerate() {
            let subject = format!("row on {}", entry.place);
            let doubt = Doubt::new(
                here.clone(),
                &subject,
                &format!("{} {} {number}", entry.mode, entry.record.origin.line),
                fault,
            )
            .formerly(&subject, fault);
            inquiry.ask(doubt.assume(Answer::Ignore, "the row is right as it was written"));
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
            && (figure.role.chain.is_none() || figure.role.chain == chain.label)
    };
    let figure = entry.record.figures.iter().filter(is_its).max_by(|a, b| {
        (!a.role.is_total)
            .cmp(&!b.role.is_total)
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
