//! Columns that could be read in two ways, one of which is more exposure.
//!
//! Where a column must be read somehow, the draft takes the reading with more exposure.

use super::examiner::Examiner;
use crate::ingest::Heading;
use crate::ingest::see::Mark;
use crate::ingest::settle::Effect;
use crate::job::{Answer, Field};
use crate::units::{Dimension, Gain};
use crate::words::Term;

/// More than the 33 dBm of a GSM handset, with its tolerance, may be a base station, which transmits on the downlink.
const SURELY_UPLINK_DBM: f64 = 34.0;
/// How far a radiated power may exceed the sum of a rounded power and a rounded gain, and still be that sum.
const ROUNDED_SUM_DB: f64 = 0.06;

/// A "maximum allowed" power this close above the measured one may be the maker's own.
const WIDEST_TUNE_UP_DB: f64 = 4.0;

impl Examiner<'_, '_, '_> {
    pub fn examine(&mut self) {
        self.hidden_columns();
        self.link_direction();
        self.unnamed_reference();
        self.duty_factors();
        self.corrections();
        self.set_up_losses();
        self.array_gains();
        self.allowed_powers();
        self.measured_fields();
        self.sibling_powers();
        self.unknown_columns();
    }

    fn hidden_columns(&mut self) {
        for column in 0..self.block.headings.len() {
            let field = self.block.headings[column].field;
            let Some(field) = field.filter(|field| field.is_quantity() && field.is_input()) else {
                continue;
            };
            let marks = self
                .block
                .sample(column)
                .map(|line| line.mark(column).filter(|_| line.mark_of_all().is_none()));
            if let Some(mark) = marks.reduce(|one, other| one.and(other)).flatten() {
                self.hidden_column(column, field, mark);
            }
        }
    }

    /// A column that is hidden or struck out counts if the rows need it. Any other is asked about if it matters.
    fn hidden_column(&mut self, column: usize, field: Field, mark: Mark) {
        self.heading(column).is_withdrawn = true;
        let is_needed = matches!(
            field,
            Field::Frequency | Field::FrequencyHigh | Field::Gain | Field::Power
        ) && self.block.columns(|other| other.holds(field)).len() == 1;
        if is_needed || field.is_radiated() && self.block.has(Field::Gain) {
            return;
        }

        // It is held against the other columns alone.
        self.heading(column).field = None;
        let matters =
            field.lowers_exposure() || !field.is_output() || self.block.excess(column).is_some();
        let doubt = self.doubt(column, &format!("is {}", mark.name()));
        let counts = !matters || self.inquiry.ask(doubt.whether_it_counts(field)) == Answer::Use;
        self.heading(column).field = Some(if counts { field } else { Field::Ignored });
    }

    /// Of an uplink and a downlink, only one is the device's own.
    fn link_direction(&mut self) {
        let is_frequency = |heading: &Heading| {
            matches!(heading.field, Some(Field::Frequency | Field::FrequencyHigh))
        };
        let downlinks = self.open(|heading| {
            is_frequency(heading) && heading.has(Term::Downlink) && !heading.has(Term::Uplink)
        });
        let uplinks = self.open(|heading| is_frequency(heading) && !heading.has(Term::Downlink));
        if downlinks.is_empty() || uplinks.is_empty() {
            return;
        }
        let is_strong = self
            .block
            .highest_of(Field::is_conducted)
            .into_iter()
            .flatten()
            .any(|dbm| dbm > SURELY_UPLINK_DBM);
        let doubt = self
            .doubt(
                downlinks[0],
                "stands beside an uplink, at the power of a base station",
            )
            .assume(Answer::Uplink, "the device transmits on the uplink")
            .or(
                Answer::Downlink,
                "it transmits on the downlink",
                Effect::More,
            );
        let is_downlink = is_strong && self.inquiry.ask(doubt) == Answer::Downlink;
        for column in if is_downlink { uplinks } else { downlinks } {
            self.settle(column, Field::Ignored);
        }
    }

    fn unnamed_reference(&mut self) {
        for column in self.open(|heading| {
            heading.holds(Field::Eirp)
                && (heading.has(Term::Erp)
                    || heading.has(Term::Radiated) && !heading.has(Term::Eirp))
        }) {
            if self.block.has_any(Field::is_conducted)
                && self.block.has(Field::Gain)
                && self.is_within_eirp(column)
            {
                self.settle(column, Field::Ignored);
                continue;
            }
            let doubt = self
                .doubt(column, "could be an EIRP or an ERP")
                .assume(Answer::Erp, "it is relative to a dipole")
                .or(
                    Answer::Eirp,
                    "it is isotropic",
                    Effect::Decibels(-Gain::DIPOLE.dbi()),
                );
            let field = if self.inquiry.ask(doubt) == Answer::Erp {
                Field::Erp
            } else {
                Field::Eirp
            };
            self.settle(column, field);
        }
    }

    /// Whether a column never exceeds power and gain together.
    pub fn is_within_eirp(&self, column: usize) -> bool {
        let (powers, gains) = (
            self.block.highest_of(Field::is_conducted),
            self.block.highest_of(|field| field == Field::Gain),
        );
        let mut rows = self
            .block
            .series(column)
            .into_iter()
            .zip(powers.into_iter().zip(gains));
        rows.all(|(level, (power, gain))| {
            level.is_none_or(|level| {
                power
                    .zip(gain)
                    .is_some_and(|(power, gain)| level.db <= power + gain + ROUNDED_SUM_DB)
            })
        })
    }

    /// An "upper limit" just above the measurements may be the maker's, and not a regulator's.
    fn allowed_powers(&mut self) {
        if self.block.has_any(Field::is_declared) {
            return;
        }
        let is_allowed = |heading: &Heading| {
            heading.holds(Field::Limit)
                && heading.has(Term::Allowed)
                && !heading
                    .words
                    .has_any(&[Term::Fcc, Term::Ised, Term::Eirp, Term::Erp])
        };
        for column in self.open(is_allowed) {
            let is_power = self
                .block
                .unit(column)
                .is_some_and(|unit| unit.dimension == Dimension::Power);
            let Some(excess) = self.block.excess(column).filter(|_| is_power) else {
                continue;
            };
            let used = self
                .block
                .highest_of(Field::is_conducted)
                .into_iter()
                .flatten()
                .fold(f64::NEG_INFINITY, f64::max);
            if self.block.highest(column) - used > WIDEST_TUNE_UP_DB {
                continue;
            }
            let doubt = self
                .doubt(column, "is just above the measured power")
                .assume(Answer::Ignore, "it is a regulator's limit")
                .or(
                    Answer::TuneUp,
                    "it is the most that the maker declares",
                    Effect::Decibels(excess),
                );
            if self.inquiry.ask(doubt) == Answer::TuneUp {
                self.settle(column, Field::TuneUp);
            }
        }
    }
}
