//! One row of an earlier report, recomputed.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Note;
use super::comparison::{Compared, Quantity};
use super::model::Model;
use crate::ingest::earlier::{Earlier, Entry, exact};
use crate::ingest::table::{Field, Figure, Record};
use crate::job::{Output, Reflection};
use crate::rules::bands::named_band;
use crate::units::{Band, Distance, Power, Unit, round};

#[derive(Debug, Serialize)]
pub struct AuditedRow {
    pub mode: String,
    pub frequency_mhz: Option<f64>,
    pub power_dbm: Option<f64>,
    pub gain_dbi: Option<f64>,
    pub eirp_dbm: Option<f64>,
    pub distance_cm: Option<f64>,
    pub source: String,
    printed: BTreeMap<String, f64>,
    recomputed: BTreeMap<String, Option<f64>>,
    /// False if anything disagrees; true only if it prints a result and every one was recomputed.
    pub agrees: Option<bool>,
    pub checks: Vec<Compared>,
    /// Time-averaged.
    #[serde(skip)]
    pub eirp: Option<Power>,
}

/// The record as it stands, then with each of its power columns alone: a report may calculate from any of them.
fn readings(record: &Record) -> Vec<(Record, Option<&str>)> {
    let is_choice = |figure: &Figure| figure.field.is_conducted() && figure.heading.chain.is_none();
    let choices = record.figures.iter().filter(|figure| is_choice(figure));
    let alone = choices.map(|chosen| {
        let figures = record
            .figures
            .iter()
            .filter(|figure| !is_choice(figure) || figure.heading.words == chosen.heading.words)
            .cloned()
            .collect();
        (
            Record {
                figures,
                ..record.clone()
            },
            Some(chosen.heading.text.as_str()),
        )
    });
    std::iter::once((record.clone(), None))
        .chain(alone)
        .chain(time_averaged(record))
        .collect()
}

/// The record with the duty cycle that an average EIRP beside a maximum one implies.
fn time_averaged(record: &Record) -> Option<(Record, Option<&str>)> {
    let (averages, maxima): (Vec<&Figure>, Vec<&Figure>) = record
        .all(Field::Eirp)
        .partition(|figure| figure.heading.mentions("average*|avg"));
    let (average, maximum) = (averages.first()?, maxima.first()?);
    let duty = Some(average.value() / maximum.value())
        .filter(|duty| *duty < 1.0 && !record.has(Field::Duty))?;
    let figures = [
        record.figures.clone(),
        exact(Field::Duty, duty * 100.0, Unit::PERCENT),
    ]
    .concat();
    Some((
        Record {
            figures,
            ..record.clone()
        },
        Some(&average.heading.text),
    ))
}

impl AuditedRow {
    pub(super) fn new(entry: &Entry, report: &Earlier, findings: &mut Vec<Note>) -> Self {
        let place = format!("{} ({})", entry.mode, entry.place);
        let attempt = |(record, column): (Record, _), reflection| {
            let model = Model::new(entry, &record, report, reflection)?;
            Some((model.checks(&record, &entry.place), model, column))
        };
        let reflections = report
            .mentions_reflection
            .then_some(Reflection::Ground)
            .into_iter()
            .chain([Reflection::None]);
        let attempts = reflections.flat_map(|reflection| {
            readings(&entry.record)
                .into_iter()
                .filter_map(move |reading| attempt(reading, reflection))
        });
        let best = attempts.min_by_key(|(checks, ..)| {
            checks
                .iter()
                .any(|check| check.agrees == Some(false) && !check.quantity.is_limit())
        });
        let (checks, model, column) = best
            .map_or((Vec::new(), None, None), |(checks, model, column)| {
                (checks, Some(model), column)
            });
        let conflict = entry.row(&entry.record).1;
        let complies = model
            .as_ref()
            .filter(|_| report.is_exposure)
            .and_then(Model::complies);
        findings.extend(
            conflict
                .iter()
                .map(|conflict| Note::error("inconsistent", format!("{place}: {conflict}"))),
        );
        findings.extend(column.map(|column| {
            Note::warning(
                "lower-power",
                format!("{place}: the result follows from `{column}`, which is not the highest power in the row"),
            )
        }));
        findings.extend((complies == Some(false)).then(|| {
            Note::error(
                "not-compliant",
                format!("{place}: its own figures meet neither the limit nor an exemption"),
            )
        }));
        findings.extend(
            entry
                .notes
                .iter()
                .map(|note| Note::warning("not-read", format!("{}: {note}", entry.place))),
        );
        if let Some((band, (name, ranges))) = entry.band().zip(named_band(&entry.mode, ""))
            && !ranges.iter().any(|range| range.overlap(band).is_some())
        {
            findings.push(Note::error(
                "frequency-outside-band",
                format!("{place}: {band} MHz is outside {name}"),
            ));
        }
        // A row that only sets its power beside a threshold has that comparison as its result.
        let has_result = checks.iter().any(|check| {
            !check.quantity.is_limit()
                || check.quantity == Quantity::Threshold && complies == Some(true)
        });
        let results_checked = checks
            .iter()
            .all(|check| check.agrees.is_some() || check.quantity.is_limit());
        let agrees =
            match checks.iter().any(|check| check.agrees == Some(false)) || conflict.is_some() {
                true => Some(false),
                false => (has_result && results_checked).then_some(true),
            };
        let name = |check: &Compared| {
            serde_json::to_value(check.quantity)
                .ok()
                .and_then(|name| name.as_str().map(String::from))
                .unwrap_or_default()
        };
        let is_operating_range = |band: &Band| {
            band.high > band.low
                && entry
                    .borrowed
                    .iter()
                    .any(|(field, _)| *field == Field::Frequency)
        };
        let printed_eirp = entry
            .record
            .all(Field::Eirp)
            .max_by(|a, b| {
                (a.unit == Some(Unit::DBM))
                    .cmp(&(b.unit == Some(Unit::DBM)))
                    .then(a.value().total_cmp(&b.value()))
            })
            .map(|figure| Power::from_mw(figure.value()));
        let is_conducted = |model: &&Model| {
            model
                .row
                .chains
                .iter()
                .all(|chain| chain.measured.and_then(Output::radiated).is_none())
        };
        let tidy = |value: f64| round::exact(value).parse().unwrap_or(value);
        Self {
            mode: entry.mode.clone(),
            frequency_mhz: entry
                .band()
                .filter(|band| !is_operating_range(band))
                .map(|band| band.low.mhz()),
            power_dbm: model
                .as_ref()
                .filter(is_conducted)
                .and_then(|model| model.emission.conducted)
                .map(|power| tidy(power.dbm())),
            gain_dbi: model
                .as_ref()
                .and_then(|model| model.emission.antenna_gain)
                .map(|gain| tidy(gain.dbi())),
            eirp_dbm: printed_eirp
                .or(model.as_ref().and_then(|model| model.eirp))
                .map(|power| tidy(power.dbm())),
            distance_cm: model
                .as_ref()
                .and_then(|model| model.row.distance)
                .map(Distance::cm),
            source: entry.place.clone(),
            printed: checks
                .iter()
                .map(|check| (name(check), check.printed))
                .collect(),
            recomputed: checks
                .iter()
                .map(|check| (name(check), check.recomputed))
                .collect(),
            agrees,
            checks,
            eirp: model.and_then(|model| model.eirp),
        }
    }
}
