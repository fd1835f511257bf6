//! Columns that could be read in two ways, one of which is more exposure.
//!
//! Where a column must be read somehow, the draft takes the reading with more exposure.

use super::allowances::{array_gains, corrections, duty_factors, set_up_losses};
use super::examiner::Examiner;
use super::kind::unnamed_powers;
use super::siblings::sibling_powers;
use super::special::measured_fields;
use crate::ingest::guess::Heading;
use crate::ingest::see::Mark;
use crate::job::{Answer, Field, Mimo};
use crate::rules::Named;
use crate::units::Unit;
use crate::words::{Term, Words};

/// More than the 33 dBm of a GSM handset, with its tolerance, may be a base station, which transmits on the downlink.
const SURELY_UPLINK_DBM: f64 = 34.0;
/// How far a radiated power may exceed the sum of a rounded power and a rounded gain, and still be that sum.
const ROUNDED_SUM_DB: f64 = 0.06;

pub fn examine(examiner: &mut Examiner) {
    only_powers(examiner);
    mimo_columns(examiner);
    hidden_columns(examiner);
    link_direction(examiner);
    unnamed_reference(examiner);
    duty_factors(examiner);
    corrections(examiner);
    set_up_losses(examiner);
    array_gains(examiner);
    measured_fields(examiner);
    sibling_powers(examiner);
}

fn hidden_columns(examiner: &mut Examiner) {
    for column in 0..examiner.block.headings.len() {
        let field = examiner.block.headings[column].field;
        let Some(field) = field.filter(|field| field.is_quantity() && field.is_input()) else {
            continue;
        };
        let marks = examiner
            .block
            .sample(column)
            .map(|line| line.mark(column).filter(|_| line.mark_of_all().is_none()));
        if let Some(mark) = marks.reduce(|one, other| one.and(other)).flatten() {
            hidden_column(examiner, column, field, mark);
        }
    }
}

/// A column that is hidden or struck out counts if the rows need it. Any other is asked about if it matters.
fn hidden_column(examiner: &mut Examiner, column: usize, field: Field, mark: Mark) {
    examiner.heading(column).is_withdrawn = true;
    let is_needed = matches!(
        field,
        Field::Frequency | Field::FrequencyHigh | Field::Gain | Field::Power
    ) && examiner.block.columns(|other| other.holds(field)).len() == 1;
    if is_needed || field.is_radiated() && examiner.block.has(Field::Gain) {
        return;
    }

    // Clear this column's role, so that it is not compared with itself.
    examiner.heading(column).field = None;
    let matters =
        field.lowers_exposure() || !field.is_output() || examiner.block.excess(column).is_some();
    let doubt = examiner.doubt(column, &format!("is {}", mark.name()));
    let counts = !matters || examiner.inquiry.ask(doubt.whether_it_counts(field)) == Answer::Use;
    examiner.heading(column).field = Some(if counts { field } else { Field::Ignored });
}

/// Of an uplink and a downlink, only one is the device's own.
fn link_direction(examiner: &mut Examiner) {
    let is_frequency =
        |heading: &Heading| matches!(heading.field, Some(Field::Frequency | Field::FrequencyHigh));
    let downlinks = examiner.open(|heading| {
        is_frequency(heading) && heading.has(Term::Downlink) && !heading.has(Term::Uplink)
    });
    let uplinks = examiner.open(|heading| is_frequency(heading) && !heading.has(Term::Downlink));
    if downlinks.is_empty() || uplinks.is_empty() {
        return;
    }
    let is_strong = examiner
        .block
        .highest_of(Field::is_conducted)
        .into_iter()
        .flatten()
        .any(|dbm| dbm > SURELY_UPLINK_DBM);
    let doubt = examiner
        .doubt(
            downlinks[0],
            "stands beside an uplink, at the power of a base station",
        )
        .assume(Answer::Uplink, "the device transmits on the uplink")
        .or(Answer::Downlink, "it transmits on the downlink");
    let is_downlink = is_strong && examiner.inquiry.ask(doubt) == Answer::Downlink;
    for column in if is_downlink { uplinks } else { downlinks } {
        examiner.settle(column, Field::Ignored);
    }
}

fn unnamed_reference(examiner: &mut Examiner) {
    for column in examiner.open(|heading| {
        heading.holds(Field::Eirp)
            && (heading.has(Term::Erp) || heading.has(Term::Radiated) && !heading.has(Term::Eirp))
    }) {
        if examiner.block.has_any(Field::is_conducted)
            && examiner.block.has(Field::Gain)
            && is_within_eirp(examiner, column)
        {
            examiner.settle(column, Field::Ignored);
            continue;
        }
        let doubt = examiner
            .doubt(column, "could be an EIRP or an ERP")
            .assume(Answer::Erp, "it is relative to a dipole")
            .or(Answer::Eirp, "it is isotropic");
        let field = if examiner.inquiry.ask(doubt) == Answer::Erp {
            Field::Erp
        } else {
            Field::Eirp
        };
        examiner.settle(column, field);
    }
}

/// Whether a column never exceeds power and gain together.
fn is_within_eirp(examiner: &Examiner, column: usize) -> bool {
    let (powers, gains) = (
        examiner.block.highest_of(Field::is_conducted),
        examiner.block.highest_of(|field| field == Field::Gain),
    );
    let mut rows = examiner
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

/// Where nothing names a power, a column in dBm may be it.
fn only_powers(examiner: &mut Examiner) {
    if examiner.block.has_any(Field::is_output) {
        return;
    }
    for column in unnamed_powers(examiner.block) {
        let doubt = examiner
            .doubt(column, "does not say what power it is")
            .assume(Answer::Power, "it is the conducted power")
            .or(Answer::Eirp, "it is the EIRP")
            .or(Answer::Ignore, "it is no transmitter's power");
        let field = match examiner.inquiry.ask(doubt) {
            Answer::Power => Field::Power,
            Answer::Eirp => Field::Eirp,
            _ => Field::Ignored,
        };
        examiner.heading(column).field = Some(field);
    }
}

/// A column headed "MIMO" may hold `2x2` or `SISO`, and not how the chains' signals relate.
fn mimo_columns(examiner: &mut Examiner) {
    for column in examiner.block.columns(|heading| heading.holds(Field::Mimo)) {
        let cells: Vec<Words> = examiner
            .block
            .sample(column)
            .filter(|line| Mimo::named(line.text(column)).is_err())
            .map(|line| Words::of(line.text(column)))
            .collect();
        if cells.is_empty()
            || !cells
                .iter()
                .all(|words| words.has_any(&[Term::Mimo, Term::Siso]))
        {
            continue;
        }
        examiner.heading(column).field = Some(Field::Mode);
        let is_clear = |heading: &Heading| {
            heading.is_output()
                && (heading.is_total || heading.is_per_chain || heading.chain.is_some())
        };
        let count = cells
            .iter()
            .filter_map(crate::ingest::guess::headings::facets::chain_count)
            .max()
            .filter(|&count| count > 1);
        let has_ports = examiner.block.has(Field::Chain)
            || examiner.block.has(Field::Chains)
            || examiner.block.has(Field::Antenna);
        if count.is_none() || has_ports || examiner.block.headings.iter().any(is_clear) {
            continue;
        }
        let doubt = examiner
            .doubt(
                column,
                "counts chains, and the power does not say whether it is each one's",
            )
            .assume(Answer::Total, "the power is that of all chains")
            .or(Answer::Chains, "it is that of each");
        if examiner.inquiry.ask(doubt) == Answer::Chains {
            examiner.settle(column, Field::Chains);
            examiner.heading(column).unit = Some(Unit::COUNT);
        }
    }
}
