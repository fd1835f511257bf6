//! Columns of decibels beside a power, which may add to it, be in it already, or be taken from it.

use super::examiner::Examiner;
use crate::ingest::Heading;
use crate::ingest::settle::{Doubt, Effect};
use crate::job::{Answer, Field};
use crate::units::{Dimension, Unit};
use crate::words::Term;

impl Examiner<'_, '_, '_> {
    /// A negative duty factor is a duty cycle. A positive one turns an average over time into the power of a burst.
    pub fn duty_factors(&mut self) {
        let has_percentage = self
            .block
            .headings
            .iter()
            .any(|heading| heading.holds(Field::Duty) && !heading.has(Term::Factor));
        for column in self.open(|heading| has_percentage && heading.unit == Some(Unit::FRACTION)) {
            (self.heading(column).field, self.heading(column).unit) =
                (Some(Field::Correction), Some(Unit::DB));
        }
        for column in self.block.columns(|heading| {
            heading.has(Term::Duty) && !heading.is_canonical && !heading.holds(Field::Duty)
        }) {
            if self.block.unit(column) != Some(Unit::DB) {
                continue;
            }
            if self.block.highest(column) <= 0.0
                && self.block.headings[column].holds(Field::Correction)
            {
                self.heading(column).unit = Some(Unit::SHARE_DB);
                self.settle(
                    column,
                    if has_percentage {
                        Field::Ignored
                    } else {
                        Field::Duty
                    },
                );
            } else if !self
                .block
                .headings
                .iter()
                .any(|heading| heading.is_output() && heading.is_time_averaged)
            {
                // The duty cycle beside it is then the test signal's, and says nothing of the device in use.
                for duty in self.open(|heading| heading.holds(Field::Duty)) {
                    self.settle(duty, Field::Ignored);
                }
            }
        }
    }

    /// Whether some power's heading says that it has been corrected.
    fn has_corrected_power(&self) -> bool {
        let is_corrected = |heading: &Heading| {
            (heading.words.has_any(&[Term::Calculated, Term::Included])
                || heading.has(Term::With)
                    && heading
                        .words
                        .has_any(&[Term::Duty, Term::Loss, Term::Correction]))
                && !heading.has(Term::Before)
        };
        self.block.headings.iter().any(|heading| {
            heading.is_output()
                && !heading.field.is_some_and(Field::is_declared)
                && is_corrected(heading)
        })
    }

    pub fn corrections(&mut self) {
        for column in self.open(|heading| heading.holds(Field::Correction)) {
            let size = self
                .block
                .series(column)
                .into_iter()
                .flatten()
                .map(|level| level.db.abs())
                .fold(0.0, f64::max);
            let is_measured = |heading: &Heading| {
                heading.is_output() && !heading.field.is_some_and(Field::is_declared)
            };
            let powers = || {
                self.block
                    .headings
                    .iter()
                    .filter(|heading| is_measured(heading))
            };
            if size == 0.0 || self.has_corrected_power() || powers().next().is_none() {
                self.settle(column, Field::Ignored);
                continue;
            }
            let is_average = |heading: &Heading| {
                heading
                    .words
                    .has_any(&[Term::Average, Term::Reading, Term::Measured])
                    && !heading.has(Term::Peak)
            };
            if self.block.headings[column].has(Term::Duty) && powers().all(is_average) {
                continue;
            }
            let doubt = self
                .doubt(column, "may still have to be added to the power beside it")
                .assume(Answer::Add, "it is added");
            self.settle_by_answer(
                column,
                or_included_or_lost(
                    doubt,
                    size,
                    "it is a loss between the transmitter and its antenna",
                ),
            );
        }
    }

    /// A loss beside a meter's reading, or one that names the set-up, adds to the power where a feed's takes from it.
    pub fn set_up_losses(&mut self) {
        let powers = self.block.columns(|heading| heading.holds(Field::Power));
        let readings = powers
            .iter()
            .filter(|&&column| self.block.headings[column].has(Term::Reading))
            .count();
        let is_loss = |heading: &Heading| {
            heading.holds(Field::Loss)
                || readings > 0
                    && heading.holds(Field::Ignored)
                    && heading.has(Term::Loss)
                    && heading.has(Term::SetUp)
        };
        let has_set_up_loss = self.block.headings.iter().any(|heading| {
            heading.has(Term::Loss) && heading.is_settled && !heading.holds(Field::Loss)
        });
        for column in self.open(is_loss) {
            let size = self.block.highest(column);
            let names_set_up = self.block.headings[column].has(Term::SetUp);
            let is_feed = self.block.headings[column].has(Term::Antenna) || has_set_up_loss;
            if size <= 0.0 || !names_set_up && (readings == 0 || is_feed) {
                continue;
            }
            if self.has_corrected_power() || 0 < readings && readings < powers.len() {
                self.settle(column, Field::Ignored);
                continue;
            }
            let doubt = self
                .doubt(
                    column,
                    "could be the test set-up's loss, which adds to a reading, or the feed's",
                )
                .assume(Answer::Add, "it is the set-up's, and is added");
            self.settle_by_answer(
                column,
                or_included_or_lost(
                    doubt,
                    size,
                    "it lies between the transmitter and its antenna",
                ),
            );
        }
    }

    fn settle_by_answer(&mut self, column: usize, doubt: Doubt) {
        let field = match self.inquiry.ask(doubt) {
            Answer::Add => Field::Correction,
            Answer::Loss => Field::Loss,
            _ => Field::Ignored,
        };
        self.settle(column, field);
    }

    /// A second gain, of an array or an amplifier, may add to the antenna's.
    pub fn array_gains(&mut self) {
        let is_extra = |heading: &Heading| {
            heading.holds(Field::Gain)
                && heading.words.has_any(&[Term::ArrayGain, Term::Amplifier])
                && !heading.has(Term::WholeGain)
        };
        let has_own = self
            .block
            .headings
            .iter()
            .any(|heading| heading.holds(Field::Gain) && !is_extra(heading));
        let has_whole = self
            .block
            .headings
            .iter()
            .any(|heading| heading.holds(Field::Gain) && heading.has(Term::WholeGain));
        for column in self.open(|heading| {
            is_extra(heading) && (has_own || heading.dimension() == Some(Dimension::Level))
        }) {
            let size = self.block.highest(column);
            if size <= 0.0 || has_whole && !self.block.headings[column].has(Term::Amplifier) {
                self.settle(column, Field::Ignored);
                continue;
            }
            let mut doubt = self
                .doubt(column, "may add to the antenna's gain")
                .assume(Answer::Add, "it is added")
                .or(
                    Answer::Included,
                    "the other figures allow for it",
                    Effect::Decibels(-size),
                );
            if self
                .block
                .unit(column)
                .is_some_and(|unit| unit.dimension == Dimension::Gain)
            {
                doubt = doubt.or(Answer::Gain, "it is the whole gain", Effect::Less);
            }
            let field = match self.inquiry.ask(doubt) {
                Answer::Add => Field::ArrayGain,
                Answer::Gain => Field::Gain,
                _ => Field::Ignored,
            };
            self.settle(column, field);
        }
    }
}

/// The other readings of `size` decibels that are assumed to add: already in the power, or to be taken from it.
fn or_included_or_lost(doubt: Doubt, size: f64, as_loss: &'static str) -> Doubt {
    doubt
        .or(
            Answer::Included,
            "the power allows for it",
            Effect::Decibels(-size),
        )
        .or(Answer::Loss, as_loss, Effect::Decibels(-2.0 * size))
}
