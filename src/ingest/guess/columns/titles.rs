//! Settles the headings that their own words leave open, from the titles over their table.

use crate::ingest::guess::Heading;
use crate::ingest::guess::layout::Block;
use crate::ingest::guess::layout::Line;
use crate::job::Field;

use crate::units::{Dimension, Unit, quantities_in};
use crate::words::{Term, Words};

/// A longer line is a sentence, and no title.
const LONGEST_TITLE: usize = 149;
/// No power is this many dBm either side of a milliwatt, so a column with such numbers holds something else.
const PLAUSIBLE_DBM: f64 = 100.0;

/// What a title such as "Conducted power (dBm)" says about the columns that only name a channel or a mode.
#[derive(Debug, Clone, Copy, Default)]
pub struct Title {
    pub field: Option<Field>,
    pub unit: Option<Unit>,
    pub is_time_averaged: bool,
    pub is_per_chain: bool,
}

impl Title {
    /// Reads lines from the nearest to the farthest.
    pub fn of<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let mut title = Self::default();
        for line in lines.filter(|line| line.len() <= LONGEST_TITLE) {
            let heading = Heading::of(line);
            if heading.has(Term::Limit) && !heading.has(Term::Target) {
                continue;
            }
            let states = |dimension| {
                quantities_in(line)
                    .iter()
                    .any(|(_, amount)| amount.unit.is_some_and(|unit| unit.dimension == dimension))
            };
            let field =
                Self::quantity(&heading.words).filter(|field| !states(field.dimensions()[0]));
            if field.is_some() && heading.has(Term::NotOutput) && !heading.has(Term::And) {
                break;
            }
            if title.field.is_none() && field.is_some() {
                title = Self {
                    field,
                    is_time_averaged: heading.has(Term::TimeAveraged),
                    is_per_chain: heading.is_per_chain,
                    ..title
                };
            }
            let is_stated = |unit: &Unit| {
                matches!(unit.dimension, Dimension::Power | Dimension::Gain)
                    && !states(unit.dimension)
            };
            title.unit = title.unit.or(heading.unit.filter(is_stated));
        }
        title.field = title.field.or(title
            .unit
            .filter(|unit| unit.dimension == Dimension::Power)
            .map(|_| Field::Power));
        title.unit = title.unit.filter(|unit| {
            title
                .field
                .is_some_and(|field| field.dimensions().contains(&unit.dimension))
        });
        title
    }

    fn quantity(words: &Words) -> Option<Field> {
        let named = [
            (Term::Conducted, Field::Power),
            (Term::Eirp, Field::Eirp),
            (Term::Erp, Field::Erp),
            (Term::TuneUp, Field::TuneUp),
            (Term::Target, Field::Target),
            (Term::Power, Field::Power),
            (Term::Gain, Field::Gain),
        ];
        let is_declared = words.has(Term::Target) && !words.has(Term::Measured);
        let mut found = named
            .into_iter()
            .filter(|(term, field)| words.has(*term) && (*field != Field::Power || !is_declared));
        found.next().map(|(_, field)| field)
    }
}

/// The title in the corner of a matrix, over the column that names the modes.
pub fn take_corner_title(block: &mut Block) -> Option<String> {
    let has_bare = block.headings.iter().any(Heading::is_bare);
    let is_corner = |&column: &usize| {
        block
            .sample(column)
            .next()
            .is_some_and(|line| line.filled().next() == Some(column))
            && !block.is_numeric(column)
    };
    let corner = block
        .columns(Heading::is_output)
        .into_iter()
        .find(is_corner)
        .filter(|_| has_bare)?;
    let heading = &mut block.headings[corner];
    (heading.field, heading.unit) = (Some(Field::Mode), None);
    Some(heading.text.clone())
}

/// Gives the title's quantity to the columns that name none, and its unit to those that have none.
pub fn apply_title(block: &mut Block, mut title: Title) {
    // Beside a tune-up column, figures under a channel or a mode can only be what was measured.
    if let Some(&declared) = block
        .columns(|heading| heading.field.is_some_and(Field::is_declared))
        .first()
    {
        title.field = title
            .field
            .filter(|field| field.is_radiated())
            .or(Some(Field::Power));
        title.unit = title
            .unit
            .or(block.headings[declared].unit)
            .filter(|unit| unit.dimension == Dimension::Power);
    }
    let Some(field) = title.field else { return };
    let has_own = block
        .headings
        .iter()
        .any(|heading| heading.holds(field) && !heading.is_total && !heading.is_bare());
    for column in block.columns(|heading| !heading.is_canonical) {
        let heading = &block.headings[column];
        let is_bare = heading.is_bare() && could_hold(block, column, title.unit);
        let is_only_qualified = heading.holds(Field::Power) && !heading.has(Term::Power);
        let takes_quantity = is_bare && (!has_own || !heading.holds(Field::Result))
            || is_only_qualified && field.is_output() && !has_own && !block.has(Field::Gain);
        let is_like_title = heading
            .field
            .is_some_and(|own| own.dimensions().first() == field.dimensions().first());
        let heading = &mut block.headings[column];
        if takes_quantity {
            heading.field = Some(field);
            heading.unit = heading.unit.filter(|_| !heading.has_unit_of_its_label());
        }
        if takes_quantity || is_like_title && heading.field != Some(Field::Result) {
            heading.unit = heading.unit.or(title.unit);
            heading.is_per_chain |= title.is_per_chain && !heading.is_total;
            heading.is_time_averaged |= title.is_time_averaged && takes_quantity;
        }
    }
}

/// Whether a column's numbers could be levels in a unit, as against channel numbers or frequencies.
fn could_hold(block: &Block, column: usize, unit: Option<Unit>) -> bool {
    let is_linear = unit.is_some_and(|unit| !unit.is_logarithmic());
    let fits = |line: &Line| {
        line.amount(column).is_none_or(|amount| match amount.unit {
            Some(own) => matches!(own.dimension, Dimension::Power | Dimension::Gain),
            None => is_linear || amount.number.value.abs() < PLAUSIBLE_DBM,
        })
    };
    block.is_numeric(column) && block.sample(column).next().is_some_and(fits)
}

/// Reads "Result (dBm)" as the power where nothing else gives one.
pub fn promote_results(block: &mut Block, title: Title) {
    let has_output = block.has_any(Field::is_output);
    // Beside a gain or a tune-up figure, what was measured in dBm can only be the power.
    let lacks_power =
        (block.has(Field::Gain) || block.has_any(Field::is_declared)) && !block.has(Field::Power);
    if !has_output && !block.is_in_document {
        promote_field_strengths(block);
    }
    let titled = title.field.filter(|field| field.is_output() && !has_output);
    for column in block.columns(|heading| heading.holds(Field::Result) || heading.field.is_none()) {
        if block
            .unit(column)
            .is_none_or(|unit| unit.dimension != Dimension::Power)
        {
            continue;
        }
        let heading = &mut block.headings[column];
        let is_measured = heading.words.has_any(&[Term::Measured, Term::Reading]);
        let is_understood = heading.words.unknown().is_empty();
        if is_understood && titled.is_some() {
            heading.field = titled;
        } else if lacks_power && (is_measured || is_understood && !has_output) {
            heading.field = Some(Field::Power);
        }
    }
}

/// Where nothing else gives an output, a level in dBµV/m is the transmitter's field.
fn promote_field_strengths(block: &mut Block) {
    let is_field = |unit: Unit| unit.dimension == Dimension::Field && unit.is_logarithmic();
    let mut levels = block.columns(|heading| heading.holds(Field::Result));
    levels.retain(|&column| block.unit(column).is_some_and(is_field));
    let is_final = |column: &usize| !block.headings[*column].has(Term::Reading);
    if levels.iter().any(is_final) {
        levels.retain(is_final);
    }
    for column in levels {
        block.headings[column].field = Some(Field::Strength);
    }
}
