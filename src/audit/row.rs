//! One row of an earlier report, recomputed.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Note;
use super::comparison::{Compared, Quantity};
use super::model::Model;
use crate::ingest::earlier::{EarlierReport, Entry};
use crate::ingest::guess::Heading;
use crate::ingest::{Figure, Record};
use crate::job::{Field, Output, Reflection};
use crate::rules::bands::named_band;
use crate::units::{Distance, Power, Unit, round};
use crate::words::{Term, Words};

#[derive(Debug, Serialize)]
pub struct AuditedRow {
    pub mode: String,
    pub frequency_mhz: Option<f64>,
    pub power_dbm: Option<f64>,
    pub gain_dbi: Option<f64>,
    pub eirp_dbm: Option<f64>,
    pub distance_cm: Option<f64>,
    pub source: String,
    printed: BTreeMap<&'static str, f64>,
    recomputed: BTreeMap<&'static str, Option<f64>>,
    /// False if anything disagrees; true only if it prints a result and every one was recomputed.
    pub agrees: Option<bool>,
    pub checks: Vec<Compared>,
    /// Time-averaged.
    #[serde(skip)]
    pub eirp: Option<Power>,
}

/// One choice of the inputs that a report may have calculated from.
struct Basis<'e> {
    record: Record,
    /// The heading of the power that it takes, if that is not the row's highest.
    column: Option<&'e str>,
}

/// A figure's heading without its unit.
fn words_over(figure: &Figure) -> Words {
    Heading::of(&figure.role.heading).words
}

/// The record as it stands, then with each of its power columns alone.
fn bases(record: &Record) -> Vec<Basis<'_>> {
    let is_choice = |figure: &Figure| figure.field.is_conducted() && figure.role.chain.is_none();
    let mut bases = vec![Basis {
        record: record.clone(),
        column: None,
    }];
    for chosen in record.figures.iter().filter(|figure| is_choice(figure)) {
        let mut alone = record.clone();
        alone
            .figures
            .retain(|figure| !is_choice(figure) || words_over(figure) == words_over(chosen));
        bases.push(Basis {
            record: alone,
            column: Some(&chosen.role.heading),
        });
    }
    bases.extend(time_averaged(record));
    bases
}

/// The record with the duty cycle that an average EIRP beside a maximum one implies.
fn time_averaged(record: &Record) -> Option<Basis<'_>> {
    let (averages, maxima): (Vec<&Figure>, Vec<&Figure>) = record
        .all(Field::Eirp)
        .partition(|figure| words_over(figure).has(Term::Average));
    let (average, maximum) = (averages.first()?, maxima.first()?);
    let duty = Some(average.value() / maximum.value())
        .filter(|duty| *duty < 1.0 && !record.has(Field::Duty))?;
    let mut averaged = record.clone();
    averaged
        .figures
        .push(Figure::exact(Field::Duty, duty, Unit::FRACTION));
    Some(Basis {
        record: averaged,
        column: Some(&average.role.heading),
    })
}

/// A row, recomputed from the choice of inputs that best explains what it prints.
pub struct Recomputed<'a> {
    pub entry: &'a Entry,
    model: Option<Model<'a>>,
    pub checks: Vec<Compared>,
    column: Option<&'a str>,
}

impl<'a> Recomputed<'a> {
    pub fn new(entry: &'a Entry, report: &'a EarlierReport) -> Self {
        let reflections: &[Reflection] = if report.mentions_reflection {
            &[Reflection::Ground, Reflection::None]
        } else {
            &[Reflection::None]
        };
        let mut first = None;
        for &reflection in reflections {
            for Basis { record, column } in bases(&entry.record) {
                let Some(model) = Model::new(entry, &record, report, reflection) else {
                    continue;
                };
                let attempt = Self {
                    entry,
                    checks: model.checks(&record, &entry.place),
                    model: Some(model),
                    column,
                };
                if attempt.results().all(|check| check.agrees != Some(false)) {
                    return attempt;
                }
                first.get_or_insert(attempt);
            }
        }
        first.unwrap_or(Self {
            entry,
            model: None,
            checks: Vec::new(),
            column: None,
        })
    }

    /// The checks of what the row works out, as against of the limits that it quotes.
    pub fn results(&self) -> impl Iterator<Item = &Compared> {
        self.checks
            .iter()
            .filter(|check| !check.quantity.is_limit())
    }

    /// Whether the row's own figures comply. Nothing if that cannot be told for sure.
    fn complies(&self, report: &EarlierReport) -> Option<bool> {
        let model = self.model.as_ref().filter(|_| report.is_exposure())?;
        let cites_threshold = self
            .checks
            .iter()
            .any(|check| check.quantity == Quantity::Threshold);
        let is_understood = !self.entry.is_in_doubt
            && self.results().all(|check| check.agrees.is_some())
            && (model.row.distance.is_some() || cites_threshold);
        model
            .complies()
            .filter(|&complies| complies || is_understood)
    }

    /// Adds what is to be said about the row beyond its single figures.
    fn add_findings(
        &self,
        conflict: Option<&str>,
        complies: Option<bool>,
        findings: &mut Vec<Note>,
    ) {
        let entry = self.entry;
        let place = format!("{} ({})", entry.mode, entry.place);
        if let Some(conflict) = conflict {
            findings.push(Note::error("inconsistent", format!("{place}: {conflict}")));
        }
        if let Some(column) = self.column {
            let message = format!(
                "{place}: the result follows from `{column}`, which is not the highest power in the row"
            );
            findings.push(Note::warning("lower-power", message));
        }
        if complies == Some(false) {
            findings.push(Note::error(
                "not-compliant",
                format!("{place}: its own figures meet neither the limit nor an exemption"),
            ));
        }
        for note in entry.faults.iter().chain(&entry.notes) {
            findings.push(Note::warning(
                "not-read",
                format!("{}: {note}", entry.place),
            ));
        }
        let is_printed = entry
            .record
            .all(Field::Frequency)
            .any(|frequency| !frequency.role.heading.is_empty())
            && entry.record.label(Field::Mode).is_some();
        if let Some((band, (name, ranges))) = entry
            .band()
            .filter(|_| is_printed && !entry.is_in_doubt)
            .zip(named_band(&entry.mode, ""))
            && ranges.iter().all(|range| range.overlap(band).is_none())
        {
            findings.push(Note::error(
                "frequency-outside-band",
                format!("{place}: {band} MHz is outside {name}"),
            ));
        }
    }

    fn agrees(&self, complies: Option<bool>) -> Option<bool> {
        if self.checks.iter().any(|check| check.agrees == Some(false)) {
            return Some(false);
        }
        // A row that only sets its power beside a threshold has that comparison as its result.
        let meets_threshold = complies == Some(true)
            && self
                .checks
                .iter()
                .any(|check| check.quantity == Quantity::Threshold);
        let has_result = self.results().next().is_some() || meets_threshold;
        (has_result && self.results().all(|check| check.agrees.is_some())).then_some(true)
    }

    /// The EIRP that the row prints, in dBm for choice.
    fn printed_eirp(&self) -> Option<Power> {
        let is_in_dbm = |figure: &Figure| figure.unit == Some(Unit::DBM);
        let printed = self.entry.record.all(Field::Eirp).max_by(|a, b| {
            is_in_dbm(a)
                .cmp(&is_in_dbm(b))
                .then(a.value().total_cmp(&b.value()))
        });
        printed.map(|figure| Power::from_mw(figure.value()))
    }

    pub fn finish(self, report: &EarlierReport, findings: &mut Vec<Note>) -> AuditedRow {
        let (entry, model) = (self.entry, self.model.as_ref());
        let conflict = entry
            .row(&entry.record)
            .conflict
            .filter(|_| !entry.is_in_doubt);
        let complies = self.complies(report);
        self.add_findings(conflict.as_deref(), complies, findings);
        let tidy = |value: f64| round::exact(value).parse().unwrap_or(value);
        let is_conducted = |model: &&Model| {
            model
                .row
                .chains
                .iter()
                .all(|chain| chain.measured.and_then(Output::radiated).is_none())
        };
        // The whole of a band that was named elsewhere is not the frequency of this row.
        let band = entry
            .band()
            .filter(|band| band.high == band.low || !entry.has_borrowed(Field::Frequency));
        AuditedRow {
            mode: entry.mode.clone(),
            frequency_mhz: band.map(|band| band.low.mhz()),
            power_dbm: model
                .filter(is_conducted)
                .and_then(|model| model.emission.conducted)
                .map(|power| tidy(power.dbm())),
            gain_dbi: model
                .and_then(|model| model.emission.antenna_gain)
                .map(|gain| tidy(gain.dbi())),
            eirp_dbm: self
                .printed_eirp()
                .or(model.and_then(|model| model.eirp))
                .map(|power| tidy(power.dbm())),
            distance_cm: model.and_then(|model| model.row.distance).map(Distance::cm),
            source: entry.place.clone(),
            printed: self
                .checks
                .iter()
                .map(|check| (check.quantity.key(), check.printed))
                .collect(),
            recomputed: self
                .checks
                .iter()
                .map(|check| (check.quantity.key(), check.recomputed))
                .collect(),
            agrees: if conflict.is_some() {
                Some(false)
            } else {
                self.agrees(complies)
            },
            eirp: model.and_then(|model| model.eirp),
            checks: self.checks,
        }
    }
}
