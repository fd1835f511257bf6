//! Columns of numbers that nothing explains. Each is a question if it could raise exposure, and is left out till then.

use super::examiner::Examiner;
use crate::ingest::settle::{Doubt, Effect};
use crate::job::{Answer, Field};
use crate::units::{Dimension, Distance, Unit, round, to_db};
use crate::words::Term;

/// A length must be less than the distance by this many decibels to be another one.
const SAME_LENGTH_DB: f64 = 0.01;

/// The most chains or carriers that a count could plausibly be.
const MOST_CHAINS: f64 = 256.0;
/// A number without a unit beyond this is no power in dBm, gain or allowance.
const MOST_DECIBELS: f64 = 100.0;

impl Examiner<'_, '_, '_> {
    pub fn unknown_columns(&mut self) {
        let is_result = |field: Field| field == Field::Result && !self.block.is_in_document;
        let mut columns = self.open(|heading| {
            heading.field.is_none_or(is_result) || heading.is_bare() && !heading.is_output()
        });
        columns.retain(|&column| self.block.is_numeric(column));
        for column in columns {
            let Some(doubt) = self.doubt_about(column) else {
                continue;
            };
            let (field, unit) = match self.inquiry.ask(doubt) {
                Answer::Power => (Field::Power, Unit::DBM),
                Answer::TuneUp => (Field::TuneUp, Unit::DBM),
                Answer::Eirp => (Field::Eirp, Unit::DBM),
                Answer::Tolerance => (Field::Tolerance, Unit::DB),
                Answer::Add => (Field::Correction, Unit::DB),
                Answer::Gain => (Field::Gain, Unit::DBI),
                Answer::Chains => (Field::Chains, Unit::COUNT),
                Answer::Distance => (Field::Distance, Unit::CM),
                Answer::Together => (Field::Chain, Unit::COUNT),
                _ => (Field::Ignored, Unit::COUNT),
            };
            let unit = self
                .block
                .unit(column)
                .or(self.unit_of_powers().filter(|_| field.is_output()))
                .unwrap_or(unit);
            self.heading(column).unit = field.is_quantity().then_some(unit);
            self.settle(column, field);
        }
    }

    fn unit_of_powers(&self) -> Option<Unit> {
        self.block
            .columns(|heading| heading.is_output())
            .into_iter()
            .find_map(|column| self.block.unit(column))
    }

    fn doubt_about(&self, column: usize) -> Option<Doubt> {
        let ignore = |text: &str| {
            self.doubt(column, text)
                .assume(Answer::Ignore, "it has no bearing on exposure")
        };
        if self
            .block
            .sample(column)
            .any(|line| line.stored(column).is_broken())
        {
            let is_result = self.block.headings[column].holds(Field::Result)
                && self
                    .block
                    .unit(column)
                    .is_none_or(|unit| unit.dimension != Dimension::Power);
            return (!is_result).then(|| {
                ignore(
                    "is not understood, and has formulas with no value: calculate and save \
                the workbook",
                )
            });
        }
        let highest = self.block.highest(column);
        match self.block.unit(column).map(|unit| unit.dimension) {
            Some(Dimension::Power) => {
                let excess = self.block.excess(column)?;
                Some(self.offer_powers(ignore("is higher than the power that is used"), excess))
            }
            Some(Dimension::Level) if highest > 0.0 => Some(offer_allowances(
                ignore("holds decibels that are not used"),
                highest,
            )),
            Some(Dimension::Share)
                if self.block.headings[column]
                    .words
                    .has_any(&[Term::Power, Term::Target]) =>
            {
                Some(ignore("holds percentages that are not used").or(
                    Answer::Tolerance,
                    "it is an allowance on the power",
                    Effect::More,
                ))
            }
            Some(Dimension::Length) if self.may_be_closer(column) => {
                Some(ignore("holds lengths that are not used").or(
                    Answer::Distance,
                    "it is the separation from people",
                    Effect::More,
                ))
            }
            Some(Dimension::Sar | Dimension::Field)
                if !self.block.headings[column].holds(Field::Result) =>
            {
                Some(ignore("is not understood"))
            }
            None if !self.block.headings[column].holds(Field::Result) => {
                self.doubt_without_unit(column, ignore("is not understood, and has no unit"))
            }
            _ => None,
        }
    }

    fn offer_powers(&self, doubt: Doubt, excess: f64) -> Doubt {
        let effect = |db: f64| {
            if db.is_finite() {
                Effect::Decibels(db.max(0.0))
            } else {
                Effect::More
            }
        };
        if !self.block.has_any(Field::is_conducted) {
            return doubt.or(Answer::Eirp, "it is an EIRP", effect(excess));
        }
        doubt
            .or(
                Answer::TuneUp,
                "it is the most that the maker declares",
                effect(excess),
            )
            .or(
                Answer::Power,
                "it is another measured power",
                effect(excess),
            )
    }

    fn may_be_closer(&self, column: usize) -> bool {
        let stated = self.block.highest_of(|field| field == Field::Distance);
        let mut rows = self.block.series(column).into_iter().zip(stated);
        rows.any(|(level, stated)| {
            level.is_some_and(|level| {
                level.db < stated.unwrap_or(to_db(Distance::MOBILE.cm())) - SAME_LENGTH_DB
            })
        })
    }

    fn doubt_without_unit(&self, column: usize, mut doubt: Doubt) -> Option<Doubt> {
        let numbers: Vec<f64> = self
            .block
            .series(column)
            .into_iter()
            .flatten()
            .map(|level| level.db)
            .collect();
        let is_running_number =
            numbers.len() > 2 && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        let stands_first = self
            .block
            .rows
            .first()
            .and_then(|row| row.line.filled().next())
            == Some(column);
        let are_whole = numbers.iter().all(|number| number.fract() == 0.0);
        if are_whole
            && stands_first
            && (is_running_number
                || numbers.len() <= 2 && numbers.first().is_some_and(|&first| first <= 1.0))
        {
            return None;
        }
        let highest = numbers.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let powers_are_linear = self
            .unit_of_powers()
            .is_some_and(|unit| !unit.is_logarithmic());
        let excess = if powers_are_linear {
            Some(f64::INFINITY)
        } else {
            self.block.excess(column)
        };
        if numbers.iter().all(|&number| number > MOST_DECIBELS) && !powers_are_linear
            || highest <= 0.0 && excess.is_none()
        {
            return None;
        }
        if let Some(excess) = excess {
            doubt = self.offer_powers(doubt, excess);
        }
        if are_whole && (2.0..=MOST_CHAINS).contains(&highest) {
            let meaning = format!(
                "it counts chains or carriers, up to {}, each at this power",
                round::exact(highest)
            );
            doubt = doubt.or(Answer::Chains, &meaning, Effect::Decibels(to_db(highest)));
        }
        if are_whole && numbers.iter().any(|&number| number != highest) {
            doubt = doubt.or(
                Answer::Together,
                "it numbers chains that transmit together",
                Effect::More,
            );
        }
        Some(offer_allowances(doubt, highest).or(Answer::Gain, "it is a gain in dBi", Effect::More))
    }
}

fn offer_allowances(doubt: Doubt, db: f64) -> Doubt {
    doubt
        .or(
            Answer::Tolerance,
            "it is a tune-up tolerance",
            Effect::Decibels(db),
        )
        .or(
            Answer::Add,
            "it is to be added to the measurement",
            Effect::Decibels(db),
        )
}
