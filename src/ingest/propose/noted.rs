//! The figures that a title, a footnote or a remark states.

use std::rc::Rc;

use super::cell::Context;
use crate::ingest::{Figure, Heading, Scope};
use crate::job::Field;
use crate::units::{Amount, Decimals, Dimension, Unit, quantities_in, read_amount};
use crate::words::{Term, Words};

/// A longer text before a colon is a sentence, and no label.
const LONGEST_LABEL: usize = 60;

#[derive(Debug, Clone)]
pub struct NotedFigure {
    /// One figure, or the two ends of a band. A level in dB that nothing names is a correction.
    pub figures: Vec<Figure>,
    pub field: Field,
    /// The words that lead up to it.
    pub words: Words,
    pub scope: Scope,
    /// It stands after a label of its own, and not in a sentence.
    pub is_labelled: bool,
}

/// The figures that the cells of one line state.
pub fn read(cells: &[&str], decimals: Decimals) -> Vec<NotedFigure> {
    let mut found = Vec::new();
    let mut prose = Vec::new();
    let mut rest = cells;
    while let [first, following @ ..] = rest {
        if let Some((noted, taken)) = in_following_cells(first, following, decimals) {
            found.push(noted);
            rest = &following[taken..];
            continue;
        }
        match in_one_cell(first, decimals) {
            Some(noted) => found.push(noted),
            None => prose.push(*first),
        }
        rest = following;
    }
    found.extend(in_sentence(&prose.join(" ")));
    found
}

/// A label's value in the next cell, with a unit in a cell before or after it. Also says how many cells that took.
fn in_following_cells(
    label: &str,
    following: &[&str],
    decimals: Decimals,
) -> Option<(NotedFigure, usize)> {
    let is_unit = |text: &str| Unit::named(text).is_some();
    Some(match following {
        [unit, value, ..] if is_unit(unit) => {
            (labelled(&format!("{label} {unit}"), value, decimals)?, 2)
        }
        [value, unit, ..] if is_unit(unit) => {
            (labelled(label, &format!("{value} {unit}"), decimals)?, 2)
        }
        [value, ..] if !is_unit(value) => (labelled(label, value, decimals)?, 1),
        _ => return None,
    })
}

/// Such as `Antenna gain: 2 dBi`.
fn in_one_cell(text: &str, decimals: Decimals) -> Option<NotedFigure> {
    let (label, value) = text.rsplit_once([':', '='])?;
    labelled(label, value.trim(), decimals)
}

fn labelled(label: &str, value: &str, decimals: Decimals) -> Option<NotedFigure> {
    // A second figure in the label makes it a list, whose last item is not the only one.
    let has_level = quantities_in(label)
        .iter()
        .any(|(_, amount)| amount.unit.is_some_and(Unit::is_logarithmic));
    if label.len() >= LONGEST_LABEL
        || has_level
        || read_amount(label).is_some()
        || !value.contains(|c: char| c.is_ascii_digit())
    {
        return None;
    }
    let mut heading = Heading::of(label.trim_matches([' ', '#', '*', ':', '=']));
    if let Some(unit) = read_amount(value)
        .and_then(|amount| amount.unit)
        .filter(|_| heading.unit.is_none())
    {
        heading = Heading {
            text: heading.text.clone(),
            ..Heading::of(&format!("{} ({})", heading.text, unit.symbol))
        };
    }
    let by_unit = match heading.dimension() {
        Some(Dimension::Power) => Some(Field::Result),
        Some(Dimension::Level) => Some(Field::Correction),
        _ => None,
    };
    let field = heading.field.or(by_unit)?;
    let (words, scope) = (heading.words.clone(), Scope::of(label));
    let mut figures = Vec::new();
    if field.is_quantity() {
        let heading = Rc::new(Heading {
            chain: None,
            band: None,
            ..heading
        });
        figures = Context {
            decimals,
            ..Context::after_label(field, &heading)
        }
        .read(value)
        .ok()?;
    } else if field != Field::Ignored || heading.unit.is_none() {
        return None;
    }
    let field = figures.first().map_or(field, |figure| figure.field);
    Some(NotedFigure {
        figures,
        field,
        words,
        scope,
        is_labelled: true,
    })
}

fn in_sentence(text: &str) -> Vec<NotedFigure> {
    let text = text.replace("+/-", "±").replace("+-", "±");
    let mut amounts = quantities_in(&text);
    amounts.retain(|(_, amount)| {
        amount.unit.is_some_and(|unit| {
            unit.dimension != Dimension::Frequency && !unit.dimension.is_incidental()
        })
    });
    let gaps: Vec<&str> = (0..=amounts.len())
        .map(|index| {
            let start = index
                .checked_sub(1)
                .map_or(0, |before| amounts[before].0.end);
            &text[start
                ..amounts
                    .get(index)
                    .map_or(text.len(), |(span, _)| span.start)]
        })
        .collect();
    // A list names each figure's band before it or after it; where it seems to do both, none is trusted.
    let [scope_leads, scope_trails] =
        [gaps[0], gaps[amounts.len()]].map(|gap| !Scope::of(gap).is_empty());
    let whole = Words::of(&text);
    let noted = |(index, (span, amount)): (usize, &(std::ops::Range<usize>, Amount))| {
        let mut words = Words::of(gaps[index]);
        if amounts.len() == 1 || !names_quantity(&words) {
            words = whole.clone();
        }
        let field = field_of(amount.unit?.dimension, &words)
            .filter(|&field| field != Field::Tolerance || amount.number.value > 0.0)?;
        let heading = Rc::new(Heading {
            words: words.clone(),
            ..Heading::default()
        });
        let figures = Context::after_label(field, &heading)
            .figures(*amount, text[span.clone()].trim())
            .ok()??;
        let scope = match (scope_leads, scope_trails) {
            (true, false) => Scope::of(gaps[index]),
            (false, true) => Scope::of(gaps[index + 1]),
            _ => Scope::default(),
        };
        Some(NotedFigure {
            figures,
            field,
            words,
            scope,
            is_labelled: false,
        })
    };
    amounts.iter().enumerate().filter_map(noted).collect()
}

fn names_quantity(words: &Words) -> bool {
    words.has_any(&[
        Term::Gain,
        Term::Power,
        Term::Tolerance,
        Term::Target,
        Term::Loss,
        Term::Limit,
        Term::Distance,
        Term::Eirp,
        Term::Erp,
        Term::HarmlessLevel,
    ]) && words.text() != "±"
}

/// What an amount in a sentence is, if it is anything that could raise exposure.
fn field_of(dimension: Dimension, words: &Words) -> Option<Field> {
    let is_rule = words.has(Term::Rule) && !words.has(Term::Target);
    if is_rule || words.has_any(&[Term::NotOutput, Term::Generator]) {
        return None;
    }
    Some(match dimension {
        Dimension::Gain => Field::Gain,
        Dimension::Power if words.has(Term::Eirp) => Field::Eirp,
        Dimension::Power if words.has(Term::Erp) => Field::Erp,
        Dimension::Power if words.has(Term::SetUp) && !words.has(Term::Power) => return None,
        Dimension::Power => Field::Power,
        Dimension::Level if words.has(Term::HarmlessLevel) => return None,
        Dimension::Level
            if words.has(Term::Tolerance)
                && words.has_any(&[Term::Target, Term::Power])
                && words.last(Term::Gain)
                    < words
                        .last(Term::Tolerance)
                        .and(words.last(Term::Target).or(words.last(Term::Power))) =>
        {
            Field::Tolerance
        }
        Dimension::Level if words.has(Term::Loss) => Field::Loss,
        Dimension::Level => Field::Correction,
        Dimension::Length
            if words.has_any(&[Term::Distance, Term::Exposure, Term::Density])
                && !words.has_any(&[Term::TestSite, Term::Strength]) =>
        {
            Field::Distance
        }
        Dimension::Length if words.has_any(&[Term::TestSite, Term::Strength]) => {
            Field::MeasuringDistance
        }
        _ => return None,
    })
}
