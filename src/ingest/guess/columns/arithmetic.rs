//! What a table's own arithmetic shows about its columns. It is better evidence than their headings.

use crate::ingest::guess::Heading;
use crate::ingest::guess::layout::Block;
use crate::ingest::level::{Level, Series};
use crate::job::Field;
use crate::units::{Dimension, Gain, Unit};
use crate::words::Term;

/// The most that the rounding of the terms and the powers together may excuse, unless the powers alone need more.
const WIDEST_SLACK_DB: f64 = 0.06;
/// The most terms in one sum, and the most chains in one total: Wi-Fi has eight.
const MOST_ADDED: usize = 3;
const MOST_CHAINS: usize = 8;
/// A level under this is nought, and proves nothing.
const NOUGHT_DB: f64 = 0.001;
/// Levels that differ by more than this are not one figure repeated.
const VARYING_DB: f64 = 0.1;

/// Allows for figures that were cut short, or worked out from unrounded ones.
const AGREEMENT_DB: f64 = 0.015;
/// The most columns of powers, and of decibels, that are tried against one another.
const MOST_POWERS: usize = 40;
const MOST_TERMS: usize = 6;

/// A column of decibels, added to a power or taken from it.
#[derive(Clone, Copy)]
struct Addend<'s> {
    column: usize,
    sign: f64,
    series: &'s Series,
}

/// Whether `result` is `source` with the terms and a constant added, in every row that has both.
fn holds(result: &Series, source: &Series, terms: &[Addend], constant: f64) -> bool {
    let mut rows = (0..result.len())
        .filter_map(|row| Some((row, result[row]?, source[row]?)))
        .peekable();
    rows.peek().is_some()
        && rows.all(|(row, result, source)| {
            let added = terms
                .iter()
                .map(|term| (term.sign, term.series[row].unwrap_or_default()));
            let (db, slack) = added.fold((0.0, 0.0), |(db, slack), (sign, level)| {
                (db + sign * level.db, slack + level.slack)
            });
            (source.db + db + constant - result.db).abs()
                <= AGREEMENT_DB
                    + (slack + source.slack + result.slack)
                        .min(WIDEST_SLACK_DB.max(source.slack + result.slack))
        })
}

/// Every choice of a few terms, the shortest first.
fn combinations<'s>(terms: &[Addend<'s>]) -> Vec<Vec<Addend<'s>>> {
    let mut found: Vec<Vec<Addend>> = vec![Vec::new()];
    for (index, term) in terms.iter().enumerate() {
        let extended = found.iter().filter(|chosen| {
            chosen.len() < MOST_ADDED && chosen.iter().all(|own| own.column != terms[index].column)
        });
        let extended: Vec<Vec<Addend>> = extended
            .map(|chosen| chosen.iter().copied().chain([*term]).collect())
            .collect();
        found.extend(extended);
    }
    found.remove(0);
    found.sort_by_key(Vec::len);
    found
}

/// The columns of powers that are used, or whose meaning is still open.
fn power_columns(block: &Block) -> Vec<usize> {
    let is_candidate = |heading: &Heading| {
        heading
            .field
            .is_none_or(|field| field.is_output() || field == Field::Result)
    };
    let mut columns = block.columns(is_candidate);
    columns.retain(|&column| block.dimension(column) == Some(Dimension::Power));
    columns
}

/// Lets sums and differences between columns say what they are.
pub fn weigh_arithmetic(block: &mut Block) {
    let powers = power_columns(block);
    if powers.len() < 2
        || powers.len() > MOST_POWERS
        || block.headings.iter().all(|heading| heading.is_canonical)
    {
        return;
    }
    let series: Vec<Series> = (0..block.headings.len())
        .map(|column| block.series(column))
        .collect();
    let addends = addends(block);
    let terms: Vec<Addend> = addends
        .iter()
        .map(|(column, sign, series)| Addend {
            column: *column,
            sign: *sign,
            series,
        })
        .collect();
    let choices = combinations(&terms);
    for &column in &powers {
        find_chains(block, column, &powers, &series, &choices);
    }
    // A sum can be read backwards too, so a result is first looked for to the right of what it follows from.
    // The nearest source comes first: an EIRP follows from the result beside it, not from the reading behind that.
    let pairs = powers
        .iter()
        .flat_map(|&result| powers.iter().rev().map(move |&source| (result, source)));
    let (forwards, backwards): (Vec<_>, Vec<_>) =
        pairs.partition(|(result, source)| source < result);
    for (result, source) in forwards.into_iter().chain(backwards) {
        let heading = &block.headings[result];
        let is_settled_twin = |&other: &usize| {
            block.headings[other].is_settled
                && block.headings[other].field == heading.field
                && holds(&series[result], &series[other], &[], 0.0)
        };
        if heading.is_canonical || heading.is_settled || powers.iter().any(is_settled_twin) || !may_follow_from(block, result, source)
            || restates(block, result, &powers, &series)
            // Terms that cancel, as a gain of 2.1 dBi and the dipole's do, prove nothing.
            || holds(&series[result], &series[source], &[], 0.0)
        {
            continue;
        }
        let tries = choices
            .iter()
            .flat_map(|terms| [(terms, false), (terms, true)]);
        let found = tries
            .filter(|(terms, is_erp)| is_plausible(block, result, terms, *is_erp))
            .find(|(terms, is_erp)| {
                holds(
                    &series[result],
                    &series[source],
                    terms,
                    if *is_erp { -Gain::DIPOLE.dbi() } else { 0.0 },
                )
            });
        if let Some((terms, is_erp)) = found {
            explain(block, result, source, terms, is_erp);
        }
    }
}

/// Taking something off lowers exposure, so it is believed only of a column whose heading bears it out.
fn is_plausible(block: &Block, result: usize, terms: &[Addend], is_erp: bool) -> bool {
    let (heading, adds_gain) = (&block.headings[result], adds_gain(block, terms));
    let is_raw =
        heading.words.has_any(&[Term::Reading, Term::Measured]) && !heading.is_time_averaged;
    let may_take_off = |term: &Addend| match block.headings[term.column].has(Term::Duty) {
        true => {
            !is_raw
                && !heading.has(Term::Peak)
                && (heading.is_time_averaged || heading.has(Term::Average) || adds_gain)
        }
        false => {
            adds_gain
                || heading.is_after_loss
                || heading.has(Term::Antenna)
                || heading.is_time_averaged
                || heading.field.is_some_and(Field::is_radiated)
        }
    };
    (adds_gain || !is_erp)
        && terms
            .iter()
            .all(|term| term.sign > 0.0 || may_take_off(term))
}

/// The columns of decibels that are not nought throughout, with each sign that they could have.
fn addends(block: &Block) -> Vec<(usize, f64, Series)> {
    let mut addends = Vec::new();
    for (column, heading) in block.headings.iter().enumerate() {
        let signs: &[f64] = match (heading.field, block.dimension(column)) {
            // A loss on the way to the antenna is never added, however well that fits a rounded power.
            (Some(Field::Loss), _) if heading.has(Term::FeedLoss) => &[-1.0],
            (Some(Field::Loss | Field::Correction), _) | (None, Some(Dimension::Level)) => {
                &[1.0, -1.0]
            }
            (Some(Field::Gain | Field::Tolerance | Field::Duty), _) => &[1.0],
            (Some(Field::Ignored), Some(Dimension::Level)) if heading.has(Term::Loss) => &[1.0],
            _ => continue,
        };
        let series = block.filled_series(column);
        if series
            .iter()
            .flatten()
            .any(|level| level.db.abs() > NOUGHT_DB)
            && addends.len() < 2 * MOST_TERMS
        {
            addends.extend(signs.iter().map(|&sign| (column, sign, series.clone())));
        }
    }
    addends
}

fn adds_gain(block: &Block, terms: &[Addend]) -> bool {
    terms.iter().any(|term| {
        block.headings[term.column].holds(Field::Gain)
            && block.dimension(term.column) == Some(Dimension::Gain)
    })
}

/// Columns for different channels, chains or statistics are separate measurements, whatever their difference is.
fn may_follow_from(block: &Block, result: usize, source: usize) -> bool {
    let (own, other) = (&block.headings[result], &block.headings[source]);
    let is_same_measurement = (&own.chain, own.band, own.channel, &own.mode, own.panel)
        == (
            &other.chain,
            other.band,
            other.channel,
            &other.mode,
            other.panel,
        );
    let are_statistics = own.has(Term::Peak)
        && other.has(Term::Average)
        && !other.is_time_averaged
        && own.holds(Field::Power)
        && !own.has(Term::Calculated);
    let are_variants = own.has_value_of_condition() || other.has_value_of_condition();
    let is_source = other
        .field
        .is_none_or(|field| field.is_conducted() || field == Field::Result)
        || own.field == other.field;
    result != source && is_same_measurement && is_source && !are_statistics && !are_variants
}

/// Settles a column that only gives another one's figures in a second unit.
fn restates(block: &mut Block, column: usize, powers: &[usize], series: &[Series]) -> bool {
    let is_open = block.headings[column].field.is_none();
    let restates = |&other: &usize| {
        block.unit(other) != block.unit(column)
            && block.headings[other].is_output()
            && holds(&series[column], &series[other], &[], 0.0)
    };
    let found = is_open && powers.iter().any(restates);
    if found {
        block.headings[column].field = Some(Field::Ignored);
    }
    found
}

/// If a column is the linear sum of those just before it, they are chains.
fn find_chains(
    block: &mut Block,
    total: usize,
    powers: &[usize],
    series: &[Series],
    choices: &[Vec<Addend>],
) {
    let before = possible_chains(block, total, powers);
    for count in 2..=before.len().min(MOST_CHAINS) {
        let parts = &before[..count];
        let is_unlike = |&part: &usize| {
            block.unit(part) != block.unit(parts[0]) || block.headings[part].has(Term::Minimum)
        };
        if parts.iter().any(is_unlike) {
            return;
        }
        let sums: Series = (0..block.rows.len())
            .map(|row| Level::sum(parts.iter().filter_map(|&part| series[part][row])))
            .collect();

        // A sum proves nothing where the largest part alone would do.
        let is_restated = |&part: &usize| {
            block.headings[part].chain.is_none() && holds(&series[total], &series[part], &[], 0.0)
        };
        if holds(&series[total], &sums, &[], 0.0) && !parts.iter().any(is_restated) {
            return name_chains(block, parts, total);
        }
        let are_named = parts
            .iter()
            .all(|&part| block.headings[part].chain.is_some());
        if are_named
            && let Some(terms) = choices
                .iter()
                .find(|terms| holds(&series[total], &sums, terms, 0.0))
        {
            return explain_total(block, total, terms);
        }
    }
}

/// The powers just before a column that could add up to it, the nearest first. None, if it can be no total.
fn possible_chains(block: &Block, total: usize, powers: &[usize]) -> Vec<usize> {
    let is_declared = |heading: &Heading| heading.field.is_some_and(Field::is_declared);
    let is_radiated = |heading: &Heading| heading.field.is_some_and(Field::is_radiated);
    let own = &block.headings[total];
    if own.chain.is_some() || is_declared(own) || own.has(Term::Peak) && !own.is_total {
        return Vec::new();
    }
    powers
        .iter()
        .copied()
        .filter(|&column| {
            column < total && is_radiated(&block.headings[column]) == is_radiated(own)
        })
        .rev()
        .take_while(|&column| {
            !block.headings[column].is_total && !is_declared(&block.headings[column])
        })
        .collect()
}

fn name_chains(block: &mut Block, parts: &[usize], total: usize) {
    let field = output_or_power(&block.headings[total]);
    if parts
        .iter()
        .any(|&part| block.headings[part].chain.is_none())
    {
        block.reasons.push(format!(
            "`{}` is the sum of the columns before it, so they are chains",
            block.headings[total].text
        ));
        for (number, &part) in parts.iter().rev().enumerate() {
            (block.headings[part].chain, block.headings[part].channel) =
                (Some((number + 1).to_string()), None);
        }
    }
    for &column in parts.iter().chain([&total]) {
        block.headings[column].field = Some(field);
    }
    block.headings[total].is_total = true;
}

/// A total that is more than the sum of its chains shows what is to be added to each.
fn explain_total(block: &mut Block, total: usize, terms: &[Addend]) {
    let adds_gain = adds_gain(block, terms);
    for term in terms.iter().filter(|term| term.sign > 0.0) {
        let heading = &mut block.headings[term.column];
        if !matches!(
            heading.field,
            Some(Field::Gain | Field::Tolerance | Field::Duty)
        ) {
            (heading.field, heading.is_settled) = (Some(Field::Correction), true);
        }
    }
    block.headings[total].field = Some(if adds_gain {
        Field::Eirp
    } else {
        Field::Ignored
    });
    block.headings[total].is_settled = true;
}

/// Settles `result`, which is `source` with the terms added.
fn explain(block: &mut Block, result: usize, source: usize, terms: &[Addend], is_erp: bool) {
    let heading = &block.headings[result];
    let is_radiated = heading.field.is_some_and(Field::is_radiated);
    let is_source_radiated = block.headings[source].field.is_some_and(Field::is_radiated);
    if is_radiated && !is_source_radiated && !adds_gain(block, terms) {
        return explain_radiated_reading(block, source, terms);
    }
    let Some(field) = field_of_result(block, heading, terms, is_erp) else {
        return;
    };

    let is_averaged = takes_off_duty(block, heading, terms);
    // An audit recomputes a report's "result", so that stays one.
    let stays_result = heading.holds(Field::Result)
        && block.has(Field::Limit)
        && field.is_radiated()
        && block.is_in_document;
    let holds_tolerance =
        is_radiated && is_source_radiated && only_adds_tolerance(block, result, source, terms);
    if !is_radiated {
        let names: Vec<String> = terms
            .iter()
            .map(|term| format!("`{}`", block.headings[term.column].text))
            .collect();
        block.reasons.push(format!(
            "`{}` follows from `{}` and {}, so it is the {}",
            heading.text,
            block.headings[source].text,
            names.join(" and "),
            field.title()
        ));
    }
    for term in terms {
        account_for(block, term, field);
    }

    let heading = &mut block.headings[result];
    heading.field = Some(if stays_result || holds_tolerance {
        Field::Result
    } else {
        field
    });
    heading.is_settled = true;
    heading.is_time_averaged |= is_averaged;
    heading.is_after_loss = false;
    let source = &mut block.headings[source];
    source.field = Some(output_or_power(source));
    source.is_settled = true;
}

/// Whether one EIRP is another with its tolerance, and no row needs it. Taken as an input, it would get the tolerance
/// a second time.
fn only_adds_tolerance(block: &Block, result: usize, source: usize, terms: &[Addend]) -> bool {
    let is_tolerance = |term: &Addend| block.headings[term.column].holds(Field::Tolerance);
    let mut fields = block.headings.iter().filter_map(|heading| heading.field);
    let mut rows = block.series(result).into_iter().zip(block.series(source));
    terms.iter().all(is_tolerance)
        && !fields.any(Field::is_conducted)
        && rows.all(|(result, source)| result.is_none() || source.is_some())
}

/// What a column is that follows from a power and the terms. Nothing, where that may be chance.
fn field_of_result(
    block: &Block,
    result: &Heading,
    terms: &[Addend],
    is_erp: bool,
) -> Option<Field> {
    let is_radiated = result.field.is_some_and(Field::is_radiated);
    if !adds_gain(block, terms) {
        let is_tolerance =
            |term: &Addend| term.sign > 0.0 && block.headings[term.column].holds(Field::Tolerance);
        let is_tune_up = !is_radiated && terms.iter().any(is_tolerance);
        return Some(if is_tune_up {
            Field::TuneUp
        } else {
            output_or_power(result)
        });
    }
    // A power that merely happens to be higher by the gain must not be taken for an EIRP.
    let says_so = is_radiated
        || result
            .words
            .has_any(&[Term::Calculated, Term::Total, Term::Result]);
    let is_proven = says_so || terms.iter().any(|term| varies(block, term));
    if !is_proven || result.field.is_some_and(Field::is_declared) {
        return None;
    }
    Some(if is_erp { Field::Erp } else { Field::Eirp })
}

fn varies(block: &Block, term: &Addend) -> bool {
    let highest = block.highest(term.column);
    term.series
        .iter()
        .flatten()
        .any(|level| (level.db - highest).abs() > VARYING_DB)
}

/// Whether the terms lower a power to its average over time.
fn takes_off_duty(block: &Block, result: &Heading, terms: &[Addend]) -> bool {
    let lowers = terms
        .iter()
        .all(|term| term.sign * block.highest(term.column) < 0.0);
    let names_duty = terms
        .iter()
        .any(|term| block.headings[term.column].has(Term::Duty));
    lowers && (result.is_time_averaged || names_duty)
}

/// Settles a column of decibels that has gone into a column of the field `result`.
fn account_for(block: &mut Block, term: &Addend, result: Field) {
    let is_added = term.sign * block.highest(term.column) > 0.0;
    let is_amplifier = block.unit(term.column) == Some(Unit::DB);
    let heading = &mut block.headings[term.column];
    // What has gone into one column of powers is in every column that follows from that one.
    if heading.is_canonical || heading.holds(Field::Included) {
        return;
    }
    heading.field = match heading.field {
        Some(Field::Gain) if is_amplifier && result.is_radiated() => Some(Field::ArrayGain),
        Some(Field::Gain) if is_amplifier => Some(Field::Included),
        Some(Field::Gain | Field::Duty) => heading.field,
        Some(Field::Tolerance) if result.is_radiated() => heading.field,
        Some(Field::Loss) if !is_added && term.sign < 0.0 => heading.field,
        // The EIRP is only checked against, so what went into it is still to be added to the power.
        _ if is_added && result.is_radiated() => Some(Field::Correction),
        None | Some(Field::Correction)
            if term.sign < 0.0 && !is_added && result.is_radiated() && !heading.has(Term::Duty) =>
        {
            Some(Field::Loss)
        }
        Some(Field::Correction) if heading.has(Term::Duty) && term.sign > 0.0 && !is_added => {
            heading.field
        }
        _ => Some(Field::Included),
    };
    heading.is_settled = true;
}

/// An analyser's reading and the range's correction, which add up to the radiated power.
fn explain_radiated_reading(block: &mut Block, source: usize, terms: &[Addend]) {
    if terms.iter().any(|term| {
        matches!(
            block.headings[term.column].field,
            Some(Field::Tolerance | Field::Duty | Field::Gain)
        )
    }) {
        return;
    }
    for term in terms {
        block.headings[term.column].field = Some(Field::Included);
    }
    block.headings[source].field = Some(Field::Ignored);
}

/// The kind of output that a heading names, or else the conducted power.
fn output_or_power(heading: &Heading) -> Field {
    heading
        .field
        .filter(|field| field.is_output())
        .unwrap_or(Field::Power)
}
