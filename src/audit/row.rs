//! One row of an earlier report, recomputed.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Note;
use crate::ingest::Figure;
use crate::ingest::earlier::EarlierReport;
use crate::ingest::earlier::proof::{Compared, Model, Quantity, Recomputed};
use crate::job::{Field, Output};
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

/// A recomputed row, as it is judged.
pub struct Judged<'a>(pub Recomputed<'a>);

impl Judged<'_> {
    /// Whether the row's own figures comply. Nothing if that cannot be told for sure.
    fn complies(&self, report: &EarlierReport) -> Option<bool> {
        let model = self.0.model.as_ref().filter(|_| report.is_exposure())?;
        let cites_threshold = self
            .0
            .checks
            .iter()
            .any(|check| check.quantity == Quantity::Threshold);
        let is_understood = !self.0.entry.is_in_doubt
            && self.0.results().all(|check| check.agrees.is_some())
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
        let entry = self.0.entry;
        let place = format!("{} ({})", entry.mode, entry.place);
        if let Some(conflict) = conflict {
            findings.push(Note::error("inconsistent", format!("{place}: {conflict}")));
        }
        if let Some(column) = self.0.column {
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
        for note in entry.faults.iter().chain(entry.notes()) {
            findings.push(Note::warning(
                "not-read",
                format!("{}: {note}", entry.place),
            ));
        }
        let is_printed = entry
            .record
            .all(Field::Frequency)
            .any(|frequency| Words::of(&frequency.role.heading).has(Term::Frequency))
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
        if self
            .0
            .checks
            .iter()
            .any(|check| check.agrees == Some(false))
        {
            return Some(false);
        }
        // A row that only sets its power beside a threshold has that comparison as its result.
        let meets_threshold = complies == Some(true)
            && self
                .0
                .checks
                .iter()
                .any(|check| check.quantity == Quantity::Threshold);
        let has_result = self.0.results().next().is_some() || meets_threshold;
        (has_result && self.0.results().all(|check| check.agrees.is_some())).then_some(true)
    }

    /// The EIRP that the row prints, in dBm for choice.
    fn printed_eirp(&self) -> Option<Power> {
        let is_in_dbm = |figure: &Figure| figure.unit == Some(Unit::DBM);
        let printed = self.0.entry.record.all(Field::Eirp).max_by(|a, b| {
            is_in_dbm(a)
                .cmp(&is_in_dbm(b))
                .then(a.value().total_cmp(&b.value()))
        });
        printed.map(|figure| Power::from_mw(figure.value()))
    }

    pub fn finish(self, report: &EarlierReport, findings: &mut Vec<Note>) -> AuditedRow {
        let (entry, model) = (self.0.entry, self.0.model.as_ref());
        let mut conflict = entry
            .row(&entry.record)
            .conflict
            .filter(|_| !entry.is_in_doubt);
        // One of two powers may have had a duty cycle or a loss applied that the report states elsewhere.
        if let Some(conflict) = conflict.take_if(|_| report.mentions_reduction) {
            findings.push(Note::warning("unchecked", format!("{} ({}): {conflict}, but the report may apply a factor that it states elsewhere", entry.mode, entry.place)));
        }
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
                .0
                .checks
                .iter()
                .map(|check| (check.quantity.key(), check.printed))
                .collect(),
            recomputed: self
                .0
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
            checks: self.0.checks,
        }
    }
}
