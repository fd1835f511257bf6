//! Columns of decibels beside a power, which may add to it, be in it already, or be taken from it.

use super::examiner::Examiner;
use crate::ingest::guess::Heading;
use crate::ingest::guess::layout::Block;
use crate::ingest::settle::Doubt;
use crate::job::{Answer, Field};
use crate::units::{Dimension, Unit};
use crate::words::Term;

/// Takes each duty cycle that has no unit, and no figure over 1, as a fraction. Returns those columns.
pub fn try_duty_as_fraction(block: &mut Block) -> Vec<usize> {
    let mut columns = block.columns(|heading| heading.holds(Field::Duty) && !heading.is_settled);
    columns.retain(|&column| {
        let mut amounts = block.rows.iter().filter_map(|row| row.line.amount(column));
        block.unit(column).is_none() && amounts.all(|amount| amount.number.value <= 1.0)
    });
    for &column in &columns {
        block.headings[column].unit = Some(Unit::FRACTION);
    }
    columns
}

/// A column that was given a unit on trial keeps it only if the table's arithmetic has settled it since.
pub fn keep_proven_units(block: &mut Block, on_trial: &[usize]) {
    for &column in on_trial {
        let heading = &mut block.headings[column];
        heading.unit = heading.unit.filter(|_| heading.is_settled);
    }
}

/// A negative duty factor is a duty cycle. A positive one turns an average over time into the power of a burst.
pub fn duty_factors(examiner: &mut Examiner) {
    let has_percentage = examiner
        .block
        .headings
        .iter()
        .any(|heading| heading.holds(Field::Duty) && !heading.has(Term::Factor));
    for column in examiner.open(|heading| {
        has_percentage && heading.has(Term::Duty) && heading.unit == Some(Unit::FRACTION)
    }) {
        (
            examiner.heading(column).field,
            examiner.heading(column).unit,
        ) = (Some(Field::Correction), Some(Unit::DB));
    }
    for column in examiner.block.columns(|heading| {
        heading.has(Term::Duty) && !heading.is_canonical && !heading.holds(Field::Duty)
    }) {
        if examiner.block.unit(column) != Some(Unit::DB) {
            continue;
        }
        if examiner.block.highest(column) <= 0.0
            && examiner.block.headings[column].holds(Field::Correction)
        {
            examiner.heading(column).unit = Some(Unit::SHARE_DB);
            examiner.settle(
                column,
                if has_percentage {
                    Field::Ignored
                } else {
                    Field::Duty
                },
            );
        } else if !examiner
            .block
            .headings
            .iter()
            .any(|heading| heading.is_output() && heading.is_time_averaged)
        {
            // The duty cycle beside it is then the test signal's, and says nothing of the device in use.
            for duty in examiner.open(|heading| heading.holds(Field::Duty)) {
                examiner.settle(duty, Field::Ignored);
            }
        }
    }
}

/// Whether some power's heading says that it has been corrected.
fn has_corrected_power(examiner: &Examiner) -> bool {
    let is_corrected = |heading: &Heading| {
        (heading.words.has_any(&[Term::Calculated, Term::Included])
            || heading.has(Term::With)
                && heading
                    .words
                    .has_any(&[Term::Duty, Term::Loss, Term::Correction]))
            && !heading.has(Term::Before)
    };
    examiner.block.headings.iter().any(|heading| {
        heading.is_output()
            && !heading.field.is_some_and(Field::is_declared)
            && is_corrected(heading)
    })
}

pub fn corrections(examiner: &mut Examiner) {
    for column in examiner.open(|heading| heading.holds(Field::Correction)) {
        let size = examiner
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
            examiner
                .block
                .headings
                .iter()
                .filter(|heading| is_measured(heading))
        };
        if size == 0.0 || has_corrected_power(examiner) || powers().next().is_none() {
            examiner.settle(column, Field::Included);
            continue;
        }
        let is_average = |heading: &Heading| {
            heading
                .words
                .has_any(&[Term::Average, Term::Reading, Term::Measured])
                && !heading.has(Term::Peak)
        };
        // A power that a report holds against its limit is often the corrected one, whatever its heading.
        let may_be_final = examiner.block.is_in_document
            && examiner.block.headings.iter().any(|heading| {
                heading.has(Term::Limit) && heading.dimension() == Some(Dimension::Power)
            });
        if examiner.block.headings[column].has(Term::Duty)
            && powers().all(is_average)
            && !may_be_final
        {
            continue;
        }
        let doubt = examiner
            .doubt(column, "may still have to be added to the power beside it")
            .assume(Answer::Add, "it is added");
        settle_by_answer(
            examiner,
            column,
            or_included_or_lost(
                doubt,
                "it is a loss between the transmitter and its antenna",
            ),
        );
    }
}

/// A loss beside a meter's reading, or one that names the set-up, adds to the power where a feed's takes from it.
pub fn set_up_losses(examiner: &mut Examiner) {
    let powers = examiner
        .block
        .columns(|heading| heading.holds(Field::Power));
    let readings = powers
        .iter()
        .filter(|&&column| examiner.block.headings[column].has(Term::Reading))
        .count();
    let is_loss = |heading: &Heading| {
        heading.holds(Field::Loss)
            || readings > 0
                && heading.holds(Field::Ignored)
                && heading.has(Term::Loss)
                && heading.has(Term::SetUp)
    };
    let has_set_up_loss = examiner.block.headings.iter().any(|heading| {
        heading.has(Term::Loss) && heading.is_settled && !heading.holds(Field::Loss)
    });
    for column in examiner.open(is_loss) {
        let size = examiner.block.highest(column);
        let names_set_up = examiner.block.headings[column].has(Term::SetUp);
        let is_feed = examiner.block.headings[column].has(Term::Antenna) || has_set_up_loss;
        if size <= 0.0 || !names_set_up && (readings == 0 || is_feed) {
            continue;
        }
        if has_corrected_power(examiner) || 0 < readings && readings < powers.len() {
            examiner.settle(column, Field::Included);
            continue;
        }
        let doubt = examiner
            .doubt(
                column,
                "could be the test set-up's loss, which adds to a reading, or the feed's",
            )
            .assume(Answer::Add, "it is the set-up's, and is added");
        settle_by_answer(
            examiner,
            column,
            or_included_or_lost(doubt, "it lies between the transmitter and its antenna"),
        );
    }
}

fn settle_by_answer(examiner: &mut Examiner, column: usize, doubt: Doubt) {
    let field = match examiner.inquiry.ask(doubt) {
        Answer::Add => Field::Correction,
        Answer::Loss => Field::Loss,
        _ => Field::Included,
    };
    examiner.settle(column, field);
}

/// A second gain, of an array or an amplifier, may add to the antenna's.
pub fn array_gains(examiner: &mut Examiner) {
    let is_extra = |heading: &Heading| {
        heading.holds(Field::Gain)
            && heading.words.has_any(&[Term::ArrayGain, Term::Amplifier])
            && !heading.has(Term::WholeGain)
    };
    let has_own = examiner
        .block
        .headings
        .iter()
        .any(|heading| heading.holds(Field::Gain) && !is_extra(heading));
    let is_whole = |heading: &Heading| heading.holds(Field::Gain) && heading.has(Term::WholeGain);
    for column in examiner.open(|heading| {
        is_extra(heading) && (has_own || heading.dimension() == Some(Dimension::Level))
    }) {
        let size = examiner.block.highest(column);
        let gains = examiner.block.columns(is_whole).into_iter();
        let is_in_whole = gains
            .map(|whole| examiner.block.highest(whole))
            .any(|dbi| dbi >= size);
        if size <= 0.0 || is_in_whole && !examiner.block.headings[column].has(Term::Amplifier) {
            examiner.settle(column, Field::Included);
            continue;
        }
        let mut doubt = examiner
            .doubt(column, "may add to the antenna's gain")
            .assume(Answer::Add, "it is added")
            .or(Answer::Included, "the other figures allow for it");
        if examiner
            .block
            .unit(column)
            .is_some_and(|unit| unit.dimension == Dimension::Gain)
        {
            doubt = doubt.or(Answer::Gain, "it is the whole gain");
        }
        let field = match examiner.inquiry.ask(doubt) {
            Answer::Add => Field::ArrayGain,
            Answer::Gain => Field::Gain,
            _ => Field::Included,
        };
        examiner.settle(column, field);
    }
}

/// The other readings of decibels that are assumed to add: already in the power, or to be taken from it.
fn or_included_or_lost(doubt: Doubt, as_loss: &'static str) -> Doubt {
    doubt
        .or(Answer::Included, "the power allows for it")
        .or(Answer::Loss, as_loss)
}
