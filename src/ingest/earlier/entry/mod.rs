//! One row of an earlier report, completed from what the report states elsewhere.

mod borrowing;
mod units;

use std::fmt;

use super::sense::absurdity;
use super::tables::{Found, TableId};
use super::{EarlierReport, ReportKind};
use crate::error::{Code, Problem};
use crate::evaluate::Emission;
use crate::ingest::apply::rows::row_of;
use crate::ingest::guess::headings::facets::chain;
use crate::ingest::record::Amendment;
use crate::ingest::{Figure, Record};
use crate::job::{Field, ONLY_TRANSMITTER, Reading, Row};
use crate::rules::bands::Technology;
use crate::units::{Band, Unit, read_amount};
use crate::words::{Term, Words};

/// A longer line over a table, or one with more numbers, is no name of a mode.
const LONGEST_MODE: usize = 49;
const MOST_NUMBERS_IN_MODE: usize = 2;

/// Where a figure comes from that is not in its row.
#[derive(Debug, Clone, PartialEq)]
pub enum Provenance {
    /// Such as `page 10`, with the file before it if that is another.
    Stated(String),
    BandName,
    /// It is the one that reproduces the row's results.
    Results,
}

impl fmt::Display for Provenance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stated(place) => place,
            Self::BandName => "the band's name",
            Self::Results => "the report's results",
        })
    }
}

#[derive(Debug, Clone)]
pub struct Entry {
    pub mode: String,
    /// Such as `page 10`.
    pub place: String,
    /// The line of the document at which its table or sentence starts.
    pub line: usize,
    /// Absent for a row that the text gives.
    pub table: Option<TableId>,
    /// Only figures that can be used.
    pub record: Record,
    /// Each figure that came from elsewhere, and from where.
    pub borrowed: Vec<(Field, Provenance)>,
    notes: Vec<String>,
    /// Each figure for which the report states several values, with what was done about it.
    unsettled: Vec<(Field, String)>,
    /// The cells that could not be read, of which any may be a higher power or gain.
    pub faults: Vec<String>,
    /// It may have been misread, so nothing can be held against the report on its account.
    pub is_in_doubt: bool,
    lead_in: Vec<String>,
}

/// The row that an entry's inputs make.
pub struct Made {
    pub row: Option<Row>,
    /// How its inputs contradict one another, if they do.
    pub conflict: Option<String>,
}

impl Entry {
    pub(super) fn new(found: Found, report: &EarlierReport) -> Self {
        let Found {
            record,
            lead_in,
            line,
            table,
            borrowed,
        } = found;
        let faults = record.faults.iter().filter(|(field, _)| field.is_input());
        let faults: Vec<String> = faults
            .map(|(field, problem)| format!("the {}: {}", field.title(), problem.message))
            .collect();
        let mut entry = Self {
            mode: mode_of(&record, &lead_in),
            place: record
                .origin
                .part
                .clone()
                .unwrap_or_else(|| record.origin.line.clone()),
            line,
            table,
            is_in_doubt: !faults.is_empty(),
            notes: Vec::new(),
            unsettled: Vec::new(),
            faults,
            record,
            borrowed,
            lead_in,
        };
        entry.settle_units(report);
        entry.find_frequency(&report.stated_figures);
        entry.find_gain(&report.stated_figures, report.kind);
        if report.kind == ReportKind::Radio {
            entry.find_tune_up(&report.stated_figures);
        }
        entry.find_distance(report);
        entry.faults.extend(absurdity(&entry.record));
        entry.is_in_doubt |= !entry.faults.is_empty();
        entry
    }

    /// What could not be read or decided.
    pub fn notes(&self) -> impl Iterator<Item = &String> {
        self.notes
            .iter()
            .chain(self.unsettled.iter().map(|(_, note)| note))
    }

    pub fn band(&self) -> Option<Band> {
        self.record.known_band()
    }

    pub fn radio(&self) -> Option<Technology> {
        Technology::of(&self.mode).or_else(|| self.record.radio())
    }

    /// The antenna port that its caption, or the line over its table, names.
    pub fn port(&self) -> Option<String> {
        let mut titles = self
            .record
            .caption
            .iter()
            .chain(self.lead_in.last())
            .filter(|title| title.len() <= LONGEST_MODE);
        titles.find_map(|title| chain(&Words::of(title)))
    }

    /// The direction that it or its table's title names, in a report on a signal booster.
    pub fn link(&self) -> Option<&'static str> {
        let titles = std::iter::once(&self.mode)
            .chain(&self.record.caption)
            .chain(self.lead_in.last());
        let mut titles = titles
            .filter(|title| title.len() <= LONGEST_MODE)
            .map(|title| Words::of(title));
        titles.find_map(
            |words| match (words.has(Term::UplinkWord), words.has(Term::Downlink)) {
                (true, false) => Some("Uplink"),
                (false, true) => Some("Downlink"),
                _ => None,
            },
        )
    }

    pub fn has_borrowed(&self, field: Field) -> bool {
        self.provenance(field).is_some()
    }

    pub fn provenance(&self, field: Field) -> Option<&Provenance> {
        let own = self.borrowed.iter().find(|(own, _)| *own == field);
        own.map(|(_, provenance)| provenance)
    }

    /// Takes a field's figures out of the row, and out of what is to be written into its plan.
    pub fn remove(&mut self, field: Field) {
        let is_its =
            |own: &Amendment| matches!(own, Amendment::Figure(figure) if figure.field == field);
        self.record.amendments.retain(|own| !is_its(own));
        self.record.figures.retain(|figure| figure.field != field);
        self.borrowed.retain(|(own, _)| *own != field);
    }

    /// Puts a figure from elsewhere in place of the row's own.
    pub fn replace(&mut self, figure: Figure, provenance: Provenance) {
        self.remove(figure.field);
        self.unsettled.retain(|(field, _)| *field != figure.field);
        self.borrowed.push((figure.field, provenance));
        self.record.give(figure);
    }

    /// The figures that its row is made from.
    pub fn inputs(&self) -> Record {
        let record = without_results(&self.record);
        match self.build(&record) {
            Ok(_) => record,
            Err(_) => only_levels(&record),
        }
    }

    /// The time-averaged EIRP of its row, if its figures make one.
    pub fn eirp_dbm(&self) -> Option<f64> {
        Some(Emission::of(&self.row(&self.record).row?).eirp.dbm())
    }

    /// The row that a record's inputs make.
    pub fn row(&self, record: &Record) -> Made {
        let record = without_results(record);
        let problem = match self.build(&record) {
            Ok(row) => {
                return Made {
                    row: Some(row),
                    conflict: None,
                };
            }
            Err(problem) => problem,
        };
        Made {
            row: self.build(&only_levels(&record)).ok(),
            conflict: (problem.code == Code::Disagreement).then_some(problem.message),
        }
    }

    fn build(&self, record: &Record) -> Result<Row, Problem> {
        let transmitter = record
            .label(Field::Transmitter)
            .or(self.radio().map(|radio| radio.name().into()));
        let row = row_of(record, &mut Reading::default())?;
        Ok(Row {
            mode: self.mode.clone(),
            transmitter: transmitter.unwrap_or_else(|| ONLY_TRANSMITTER.into()),
            band: self.band().unwrap_or(row.band),
            ..row
        })
    }
}

/// An EIRP beside a power and its gain is a result to be checked, and no input.
fn without_results(record: &Record) -> Record {
    let mut record = record.clone();
    let (is_conducted, has_gain) = (record.has_conducted_power(), record.has(Field::Gain));
    record.figures.retain(|figure| match figure.field {
        Field::Eirp | Field::Erp => !(is_conducted && has_gain),
        Field::Strength => !is_conducted,
        field => field != Field::Diameter,
    });
    record.labels.retain(|(field, _)| *field != Field::Mimo);
    record
}

/// Labs measure in decibels and derive the rest, so those are the figures to keep where they disagree.
fn only_levels(record: &Record) -> Record {
    let is_level = |figure: &Figure| figure.unit.is_some_and(Unit::is_logarithmic);
    let keep = |figure: &&Figure| {
        !figure.role.is_total && (is_level(figure) || !record.all(figure.field).any(is_level))
    };
    Record {
        figures: record.figures.iter().filter(keep).cloned().collect(),
        blanks: Vec::new(),
        ..record.clone()
    }
}

fn mode_of(record: &Record, lead_in: &[String]) -> String {
    let names_mode = |line: &&String| {
        line.len() <= LONGEST_MODE
            && (Technology::of(line).is_some() || Words::of(line).starts_with(Term::Modulation))
            && !line.contains("dB")
            && line.split(' ').filter_map(read_amount).count() <= MOST_NUMBERS_IN_MODE
    };
    let caption = record
        .caption
        .iter()
        .chain(record.context.iter())
        .chain(lead_in.iter().rev())
        .find(names_mode);
    let band = record.known_band().map(|band| format!("{band} MHz"));
    record
        .label(Field::Mode)
        .or(caption.cloned())
        .or(record.label(Field::Transmitter))
        .or(band)
        .unwrap_or_else(|| "Transmitter".into())
}
