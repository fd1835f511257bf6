//! One row of an earlier report, completed from what the report states elsewhere.

use super::labels::exact;
use super::{Earlier, Stated, Statements, channel};
use crate::ingest::Reading;
use crate::ingest::chains::Figures;
use crate::ingest::table::{Field, Figure, Record};
use crate::job::{Mimo, ONLY_TRANSMITTER, Row};
use crate::rules::bands::Technology;
use crate::units::{Band, Dimension, Distance, Unit, read_amount, round, to_db};

#[derive(Debug, Clone)]
pub struct Entry {
    pub mode: String,
    /// Such as `page 10`.
    pub place: String,
    /// Only figures that can be used.
    pub record: Record,
    /// Each figure that came from elsewhere, and from where.
    pub borrowed: Vec<(Field, String)>,
    /// What could not be read or decided.
    pub notes: Vec<String>,
}

impl Entry {
    pub(super) fn new(record: Record, lead_in: &[String], report: &Earlier) -> Self {
        let caption = record
            .caption
            .iter()
            .chain(lead_in.iter().rev())
            .find(|line| {
                line.len() < 50
                    && Technology::of(line).is_some()
                    && !line.contains("dB")
                    && line.split(' ').filter_map(read_amount).count() < 3
            });
        let band = record
            .band()
            .ok()
            .flatten()
            .map(|band| format!("{band} MHz"));
        let mode = record
            .label(Field::Mode)
            .or(caption.cloned())
            .or(record.label(Field::Transmitter))
            .or(band)
            .unwrap_or_else(|| "Transmitter".into());
        let notes = record
            .faults
            .iter()
            .filter(|(field, _)| field.is_input())
            .map(|(field, problem)| format!("the {}: {}", field.title(), problem.message));
        let place = record
            .origin
            .part
            .clone()
            .unwrap_or_else(|| record.origin.line.clone());
        let mut entry = Self {
            mode,
            place,
            notes: notes.collect(),
            record,
            borrowed: Vec::new(),
        };
        entry.settle_units(report);
        entry.complete(&report.statements, lead_in, report.is_exposure);
        entry
    }

    pub fn band(&self) -> Option<Band> {
        self.record.band().ok().flatten()
    }

    /// Gives a figure without a unit the one that the report shows for it elsewhere, or drops it.
    fn settle_units(&mut self, report: &Earlier) {
        let compared = [Field::Limit, Field::Density, Field::Electric, Field::Result]
            .map(|field| self.record.all(field).find_map(|figure| figure.unit));
        let has_gain = self.record.all(Field::Gain).any(|gain| {
            gain.unit.is_some_and(|unit| unit != Unit::DB) && gain.heading.rival_unit.is_none()
        });
        for figure in &mut self.record.figures {
            let rival = figure.heading.rival_unit;
            let is_open = figure.unit.is_none()
                || rival.is_some()
                || figure.field == Field::Gain && figure.unit == Some(Unit::DB);
            let unit = match figure.field {
                _ if !is_open => continue,
                Field::Gain if !has_gain => [Unit::DBI, Unit::LINEAR]
                    .into_iter()
                    .find(|&unit| {
                        report
                            .statements
                            .gains
                            .iter()
                            .flat_map(|stated| &stated.figures)
                            .any(|gain| {
                                Figure {
                                    unit: Some(unit),
                                    ..figure.clone()
                                }
                                .agrees_with(gain.bounds())
                            })
                    })
                    .or(rival.and(figure.unit).filter(|&unit| unit == Unit::LINEAR)),
                // No radio that these reports cover works at hundreds of GHz, or is measured in kHz without saying so.
                Field::Frequency | Field::FrequencyHigh => (300.0..7200.0)
                    .contains(&figure.number)
                    .then_some(Unit::MHZ),
                Field::Tolerance | Field::Loss => Some(Unit::DB),
                Field::Density => compared[0]
                    .filter(|unit| unit.dimension == Dimension::Density)
                    .or(report.rules.first().map(|rules| rules.density_unit)),
                Field::Limit | Field::Result => compared.into_iter().flatten().next(),
                _ => None,
            };
            figure.unit = unit;
            figure.heading = crate::ingest::table::Heading {
                rival_unit: None,
                ..(*figure.heading).clone()
            }
            .into();
        }
        let faults: Vec<_> = self
            .record
            .figures
            .iter()
            .map(|figure| {
                self.record
                    .fault_in(figure)
                    .filter(|_| figure.field.is_input())
            })
            .collect();
        self.notes.extend(
            faults
                .iter()
                .flatten()
                .map(|problem| problem.message.clone()),
        );
        let mut faults = faults.into_iter();
        self.record
            .figures
            .retain(|_| faults.next().flatten().is_none());
    }

    /// Fills in the gain, distance and frequency that the row lacks.
    pub fn complete(&mut self, statements: &Statements, lead_in: &[String], is_exposure: bool) {
        let label = self.record.label(Field::Channel).unwrap_or_default();
        if self.band().is_none() {
            self.record
                .figures
                .extend(channel::frequency(&self.mode, &label));
        }
        let number = channel::number(&label);
        if let Some(listed) = number
            .and_then(|number| statements.numbered.get(&number))
            .filter(|_| self.band().is_none())
        {
            self.borrow(Field::Frequency, listed, lead_in, false);
        }
        if let Some(position) =
            channel::position(&format!("{label} channel")).filter(|_| self.band().is_none())
        {
            let named = statements
                .channels
                .iter()
                .filter(|stated| channel::position(&stated.line) == Some(position));
            self.borrow(Field::Frequency, named, lead_in, false);
        }
        if self.band().is_none() && label.is_empty() {
            self.record.figures.extend(
                lead_in
                    .last()
                    .and_then(|line| channel::sole_frequency(line))
                    .unwrap_or_default(),
            );
        }
        if self.band().is_none() {
            let stated = if statements.derivations.is_empty() {
                &statements.frequencies
            } else {
                &statements.derivations
            };
            // Among several channels, a whole band covers this one, but a single frequency may be another's.
            let is_one_of_several = number.is_some() && !statements.numbered.is_empty();
            let covers =
                |stated: &&Stated| !is_one_of_several || stated.band().low < stated.band().high;
            self.borrow(
                Field::Frequency,
                stated.iter().filter(covers),
                lead_in,
                false,
            );
        }

        let has_own_gain = self.record.has(Field::Gain)
            || self
                .record
                .blanks
                .iter()
                .any(|(heading, ..)| heading.field == Some(Field::Gain));
        if !has_own_gain && self.record.has_conducted_power() && !self.record.has_radiated_power() {
            self.borrow(Field::Gain, &statements.gains, lead_in, !is_exposure);
        }
        let in_heading = self
            .record
            .figures
            .iter()
            .find_map(|figure| figure.heading.distance.filter(|_| !figure.field.is_input()));
        if let Some(cm) = in_heading.filter(|_| !self.record.has(Field::Distance)) {
            self.record
                .figures
                .extend(exact(Field::Distance, cm, Unit::CM));
        }
        if is_exposure && !self.record.has(Field::Distance) {
            self.borrow(Field::Distance, &statements.distances, lead_in, false);
        }
    }

    /// Takes a figure from the statements that bear most closely on this row, if they agree.
    fn borrow<'a>(
        &mut self,
        field: Field,
        stated: impl IntoIterator<Item = &'a Stated>,
        lead_in: &[String],
        may_take_highest: bool,
    ) {
        let (radio, band) = (Technology::of(&self.mode), self.band());
        let concerns = |stated: &Stated| stated.concerns(radio, band);
        let mut candidates: Vec<&Stated> = stated
            .into_iter()
            .filter(|stated| concerns(stated) != Some(false))
            .collect();
        let is_near = |stated: &Stated| {
            lead_in.contains(&stated.line) || field == Field::Distance && stated.place == self.place
        };
        let preferences: [&dyn Fn(&Stated) -> bool; 4] = [
            &|stated| !stated.context.to_lowercase().contains("allow"),
            &|stated| concerns(stated) == Some(true),
            &is_near,
            &|stated| stated.is_labelled && field != Field::Gain,
        ];
        for prefer in preferences {
            if candidates.iter().any(|stated| prefer(stated)) {
                candidates.retain(|stated| prefer(stated));
            }
        }
        let Some(&highest) = candidates
            .iter()
            .rev()
            .max_by(|a, b| a.value().total_cmp(&b.value()))
        else {
            return;
        };
        let same = |stated: &&Stated| {
            (stated.value() / highest.value() - 1.0).abs() < 0.004
                && (field != Field::Frequency || stated.band() == highest.band())
        };
        if !candidates.iter().all(same) {
            let show = |stated: &&Stated| match field {
                Field::Gain => format!(
                    "{} dBi ({})",
                    round::level(to_db(stated.value())),
                    stated.place
                ),
                Field::Frequency => format!("{} MHz ({})", stated.band(), stated.place),
                _ => format!("{} cm ({})", round::exact(stated.value()), stated.place),
            };
            let values: std::collections::BTreeSet<String> = candidates.iter().map(show).collect();
            let outcome = if may_take_highest {
                "the highest is used"
            } else {
                "none is used"
            };
            self.notes.push(format!(
                "the {} is stated as {}; {outcome}",
                field.title(),
                Vec::from_iter(values).join(", ")
            ));
            if !may_take_highest {
                return;
            }
        }
        let unchained = |figure: &Figure| Figure {
            heading: Default::default(),
            ..figure.clone()
        };
        self.record.figures.extend(
            highest
                .figures
                .iter()
                .filter(|figure| figure.field.is_input())
                .map(unchained),
        );
        self.borrowed.push((field, highest.place.clone()));
    }

    /// The row that a record's inputs make, with any band, and a message if some of them contradict each other.
    /// An EIRP beside power and gain is a result to be checked, so it is left out.
    pub fn row(&self, record: &Record) -> (Option<Row>, Option<String>) {
        let mut record = record.clone();
        let is_conducted = record.has_conducted_power();
        let has_gain = record.has(Field::Gain);
        record.figures.retain(|figure| match figure.field {
            Field::Eirp | Field::Erp => !(is_conducted && has_gain),
            Field::Strength => !is_conducted,
            _ => true,
        });
        let build = |record: &Record| {
            let mut figures = Figures {
                record,
                reading: &mut Reading::default(),
            };
            Ok::<_, crate::error::Problem>(Row {
                mode: self.mode.clone(),
                transmitter: record
                    .label(Field::Transmitter)
                    .or(Technology::of(&self.mode).map(|kind| kind.name().into()))
                    .unwrap_or_else(|| ONLY_TRANSMITTER.into()),
                band: self.band().unwrap_or(Band::from_mhz(0.0, 0.0)),
                chains: figures.chains()?,
                mimo: Mimo::default(),
                streams: 1,
                duty: figures.duty()?,
                duty_basis: record.label(Field::DutyBasis),
                distance: figures.least(Field::Distance).map(Distance::from_cm),
                sar: figures.value(Field::Sar)?,
                dish: None,
            })
        };
        match build(&record) {
            Ok(row) => (Some(row), None),
            Err(problem) => {
                // Labs measure in decibels and derive the rest, so those figures are the ones to keep.
                let has_level = |field| {
                    record
                        .all(field)
                        .any(|figure| figure.unit.is_some_and(Unit::is_logarithmic))
                };
                let keep = |figure: &&Figure| {
                    !figure.heading.is_total()
                        && (figure.unit.is_some_and(Unit::is_logarithmic)
                            || !has_level(figure.field))
                };
                let levels = Record {
                    figures: record.figures.iter().filter(keep).cloned().collect(),
                    ..record.clone()
                };
                (
                    build(&levels).ok(),
                    Some(problem.message).filter(|message| message.contains("disagree")),
                )
            }
        }
    }
}
