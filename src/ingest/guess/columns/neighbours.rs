//! Sets aside the columns whose neighbours show that they are about the test, or are results.

use crate::ingest::guess::Heading;
use crate::ingest::guess::headings::WIDEST_TUNE_UP_DB;
use crate::ingest::guess::layout::Block;
use crate::ingest::level::{Level, Series};
use crate::job::Field;
use crate::rules::exemptions::kdb_v06::NUMERIC_THRESHOLDS;
use crate::units::{Dimension, Unit};
use crate::words::Term;

/// 10 dBm is 10 mW. Any higher number is more power in dBm than in mW.
const SAME_IN_DBM_AND_MW: f64 = 10.0;

pub fn set_aside_by_neighbours(block: &mut Block) {
    find_unit_of_gain(block);
    find_unit_of_tune_up(block);
    set_aside_test_site(block);
    set_aside_margins(block);
    set_aside_allowed_gains(block);
    set_aside_largest_gains(block);
    set_aside_drive(block);
    set_aside_verdicts(block);
    set_aside_minima(block);
    find_declared_limits(block);
    tell_results_from_inputs(block);
}

/// A gain in plain "dB", or in no unit, is in dBi if a linear gain is the same, or the EIRP is the power with it.
fn find_unit_of_gain(block: &mut Block) {
    let gains = block.columns(|heading| heading.holds(Field::Gain) && !heading.is_canonical);
    let (unclear, clear): (Vec<usize>, Vec<usize>) = gains
        .into_iter()
        .partition(|&column| block.unit(column).is_none_or(|unit| unit == Unit::DB));
    if unclear.is_empty() {
        return;
    }
    let mut known: Vec<Series> = clear.iter().map(|&column| block.series(column)).collect();
    let eirps = block.columns(|heading| {
        heading.holds(Field::Eirp) && heading.has(Term::Eirp) && !heading.has(Term::Erp)
    });
    if let Some(&eirp) = eirps
        .first()
        .filter(|_| clear.is_empty() && unclear.len() == 1)
    {
        let powers = block.columns(|heading| heading.field.is_some_and(Field::is_conducted));
        known.extend(
            powers
                .into_iter()
                .map(|power| differences(&block.series(eirp), &block.series(power))),
        );
    }
    for column in unclear {
        let own = block.series(column);
        let is_same = |other: &Series| {
            let mut gaps = differences(&own, other).into_iter().flatten().peekable();
            gaps.peek().is_some() && gaps.all(|gap| gap.db.abs() <= gap.slack)
        };
        let is_antennas = !block.headings[column]
            .words
            .has_any(&[Term::ArrayGain, Term::Amplifier]);
        if is_antennas && known.iter().any(is_same) {
            block.headings[column].unit = Some(Unit::DBI);
        }
    }
}

/// A declared power with no unit is in dBm if it is close to the measurement in dBm, and would be less in mW.
fn find_unit_of_tune_up(block: &mut Block) {
    let mut powers = block
        .columns(|heading| heading.holds(Field::Power))
        .into_iter();
    let Some(power) = powers.rfind(|&column| block.unit(column) == Some(Unit::DBM)) else {
        return;
    };
    for column in block
        .columns(|heading| heading.field.is_some_and(Field::is_declared) && !heading.is_canonical)
    {
        let own = block.series(column);
        let mut gaps = differences(&own, &block.series(power))
            .into_iter()
            .flatten()
            .peekable();
        let is_close = gaps.peek().is_some() && gaps.all(|gap| gap.db.abs() <= WIDEST_TUNE_UP_DB);
        let is_more_in_dbm = own
            .iter()
            .flatten()
            .all(|level| level.db >= SAME_IN_DBM_AND_MW);
        if block.unit(column).is_none() && is_close && is_more_in_dbm {
            block.headings[column].unit = Some(Unit::DBM);
        }
    }
}

fn differences(one: &Series, other: &Series) -> Series {
    let difference = |(one, other): (Level, Level)| Level {
        db: one.db - other.db,
        slack: one.slack + other.slack,
    };
    one.iter()
        .zip(other)
        .map(|(one, other)| one.zip(*other).map(difference))
        .collect()
}

fn has_heading(block: &Block, is_it: impl Fn(&Heading) -> bool) -> bool {
    block.headings.iter().any(is_it)
}

/// The gains, cables and corrections of a radiated test are the site's, and its result allows for them.
fn set_aside_test_site(block: &mut Block) {
    let is_substitution = has_heading(block, |heading| heading.has(Term::Generator));
    if is_substitution && block.has_any(Field::is_radiated) {
        return ignore(block, |heading| {
            matches!(
                heading.field,
                Some(Field::Gain | Field::Loss | Field::Correction | Field::Result) | None
            ) && heading.unit.is_some()
        });
    }
    let has_final_field = has_heading(block, |heading| {
        heading.holds(Field::Strength) && !heading.has(Term::Reading)
    });
    if has_final_field && !block.has_any(Field::is_conducted) {
        ignore(block, |heading| {
            heading.dimension() == Some(Dimension::Level) && !heading.holds(Field::Tolerance)
        });
    }
}

/// Beside a limit or a result, a margin is the distance to that limit.
fn set_aside_margins(block: &mut Block) {
    if block.has(Field::Limit) || block.has(Field::Density) || block.has(Field::Ratio) {
        ignore(block, |heading| {
            heading.has(Term::Margin) && heading.field.is_none() && !heading.has(Term::Power)
        });
    }
}

/// The gain that the limit would allow is a result, where the antenna's own stands beside it.
fn set_aside_allowed_gains(block: &mut Block) {
    let is_allowance = |heading: &Heading| heading.holds(Field::Gain) && heading.has(Term::Limit);
    if has_heading(block, |heading| {
        heading.holds(Field::Gain) && !is_allowance(heading)
    }) {
        ignore(block, is_allowance);
    }
}

/// An amplifier's drive is no output, where the output stands beside it.
fn set_aside_drive(block: &mut Block) {
    let is_drive = |heading: &Heading| {
        heading.holds(Field::Power)
            && heading.has(Term::Input)
            && !heading.is_after_loss
            && !heading.has(Term::Antenna)
    };
    let has_output = has_heading(block, |heading| {
        heading.holds(Field::Power) && !is_drive(heading)
    });
    if has_output && has_heading(block, is_drive) {
        ignore(block, |heading| {
            is_drive(heading)
                || heading.holds(Field::Gain) && heading.dimension() == Some(Dimension::Level)
        });
    }
}

/// "Pass" under "Result", beneath a heading that is merged over the powers too, or "5 V, 2 A" under "Power rating".
fn set_aside_verdicts(block: &mut Block) {
    let may_be_verdict = |heading: &Heading| {
        (heading.words.ends_with(Term::Result) || heading.has(Term::Supply))
            && heading.field.is_some_and(Field::is_quantity)
            && !heading.is_canonical
    };
    for column in block.columns(may_be_verdict) {
        if !block.is_numeric(column) {
            block.headings[column].field = Some(Field::Ignored);
        }
    }
}

fn ignore(block: &mut Block, is_it: impl Fn(&Heading) -> bool) {
    for heading in block
        .headings
        .iter_mut()
        .filter(|heading| !heading.is_canonical && is_it(heading))
    {
        let is_allowed_for =
            heading.dimension() == Some(Dimension::Level) && !heading.has(Term::Margin);
        heading.field = Some(if is_allowed_for {
            Field::Included
        } else {
            Field::Ignored
        });
    }
}

/// A least power, such as `< -39 dBm`, is not needed where another stands beside it.
fn set_aside_minima(block: &mut Block) {
    let is_least = |heading: &Heading| heading.has(Term::Minimum) && !heading.has(Term::Maximum);
    if !has_heading(block, |heading| heading.is_output() && !is_least(heading)) {
        return;
    }
    for column in block.columns(|heading| is_least(heading) && !heading.is_canonical) {
        let is_power = block.headings[column].field.is_none_or(Field::is_output);
        if is_power && !block.is_numeric(column) {
            block.headings[column].field = Some(Field::Ignored);
        }
    }
}

/// An upper limit just above a target is the maker's own maximum, and not a regulator's.
fn find_declared_limits(block: &mut Block) {
    let targets = block.columns(|heading| heading.holds(Field::Target));
    let Some(target) = targets
        .into_iter()
        .map(|column| block.highest(column))
        .reduce(f64::max)
    else {
        return;
    };
    for column in
        block.columns(|heading| heading.holds(Field::Limit) && heading.may_be_makers_limit())
    {
        let is_near = (0.0..=WIDEST_TUNE_UP_DB).contains(&(block.highest(column) - target));
        if is_near && block.dimension(column) == Some(Dimension::Power) {
            block.headings[column].field = Some(Field::TuneUp);
        }
    }
}

/// A "largest gain" that follows the results is one of them, where the antenna's own gain comes before.
fn set_aside_largest_gains(block: &mut Block) {
    let results =
        block.columns(|heading| heading.holds(Field::Density) || heading.holds(Field::Ratio));
    let gains = block.columns(|heading| heading.holds(Field::Gain));
    let Some((&first_result, _)) = results
        .first()
        .zip(gains.first())
        .filter(|(result, gain)| gain < result)
    else {
        return;
    };
    for column in gains.into_iter().filter(|&column| column > first_result) {
        let heading = &mut block.headings[column];
        if heading.has(Term::Allowed) && !heading.is_canonical {
            heading.field = Some(Field::Ignored);
        }
    }
}

/// A SAR test exclusion prints its value and its threshold, 3.0 or 7.5, under headings that only say "SAR".
fn find_exclusion_values(block: &mut Block) {
    let is_unitless = |heading: &Heading| {
        heading.unit.is_none()
            && !heading.is_canonical
            && matches!(heading.field, Some(Field::Sar | Field::Limit))
    };
    let is_threshold = |&column: &usize| {
        block.is_numeric(column)
            && block.sample(column).all(|line| {
                line.amount(column)
                    .is_some_and(|amount| NUMERIC_THRESHOLDS.contains(&amount.number.value))
            })
    };
    let (thresholds, values): (Vec<usize>, Vec<usize>) = block
        .columns(is_unitless)
        .into_iter()
        .partition(is_threshold);
    if thresholds.is_empty() {
        return;
    }
    thresholds
        .into_iter()
        .for_each(|column| block.headings[column].field = Some(Field::Limit));
    for column in values {
        block.headings[column].field = Some(if block.is_numeric(column) {
            Field::Result
        } else {
            Field::Ignored
        });
    }
}

fn tell_results_from_inputs(block: &mut Block) {
    find_exclusion_values(block);
    let named = block.headings.clone();
    let has = |field| named.iter().any(|heading| heading.holds(field));
    let has_other = |field, term| {
        named
            .iter()
            .any(|other| other.holds(field) && !other.has(term))
    };
    for heading in block
        .headings
        .iter_mut()
        .filter(|heading| !heading.is_canonical)
    {
        heading.field = match heading.field {
            Some(Field::Limit)
                if heading.unit.is_none()
                    && heading.has(Term::Calculated)
                    && has_other(Field::Limit, Term::Calculated) =>
            {
                Some(Field::Result)
            }
            Some(Field::Distance) if has(Field::Strength) && heading.has(Term::Measured) => {
                Some(Field::MeasuringDistance)
            }
            // Among printed results, a minimum beside the distance is where the limit is reached.
            Some(Field::Distance)
                if has(Field::Density)
                    && heading.has(Term::Minimum)
                    && has_other(Field::Distance, Term::Minimum) =>
            {
                Some(Field::MinDistance)
            }
            field => field,
        };
    }
}

/// An average in mW beside a maximum in dBm is another figure, and must not be held against it as the same one.
pub fn set_aside_averages(block: &mut Block) {
    let is_highest = |heading: &Heading| {
        heading.words.has_any(&[Term::Maximum, Term::Peak]) && !heading.has(Term::Average)
    };
    let is_average = |heading: &Heading| {
        heading.is_output() && heading.has(Term::Average) && !heading.is_time_averaged
    };
    for column in block
        .columns(|heading| is_average(heading) && !heading.is_canonical && heading.chain.is_none())
    {
        let field = block.headings[column].field;
        let highest = block.columns(|other| other.field == field && is_highest(other));
        let has_other_unit = highest
            .iter()
            .any(|&other| block.unit(other) != block.unit(column));
        let is_lower = |&other: &usize| block.highest(column) < block.highest(other);
        if !block.is_in_document && has_other_unit && highest.iter().any(is_lower) {
            block.headings[column].field = Some(Field::Result);
        }
    }
}
