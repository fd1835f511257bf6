//! Labels and their values, however a line sets them apart.

use std::sync::Arc;

use crate::ingest::Figure;
use crate::ingest::apply::cell::Context;
use crate::ingest::guess::Heading;
use crate::ingest::see::Line;
use crate::job::Field;
use crate::job::plan::Role;
use crate::units::{Amount, Unit, quantities_in};
use crate::words::Words;

/// A longer text before a value is a sentence, and no label.
const LONGEST_LABEL: usize = 90;

/// Each label on a line with the text that follows it, which may be empty.
pub fn pairs(line: &Line) -> Vec<(String, String)> {
    let trim = |text: &str| text.trim_matches([' ', '.', ':', '…', '_']).to_owned();
    let runs: Vec<&String> = line
        .runs
        .iter()
        .filter(|run| !trim(run).is_empty())
        .collect();
    let pair = |index: usize| {
        let (label, own) = runs[index]
            .split_once(':')
            .or(runs[index].split_once("..."))
            .unwrap_or((runs[index], ""));
        let value = if trim(own).is_empty() {
            runs.get(index + 1).map_or("", |next| next.as_str())
        } else {
            own
        };
        (
            trim(label),
            value
                .trim_start_matches([' ', '.', ':', '…'])
                .trim_end()
                .to_owned(),
        )
    };
    (0..runs.len())
        .map(pair)
        .filter(|(label, _)| !label.is_empty())
        .collect()
}

/// The ways in which a line could be one label and its value, the likeliest first.
fn splits(line: &Line) -> Vec<(String, String)> {
    let text = line.text();
    let has_digits = |text: &str| text.contains(|c: char| c.is_ascii_digit());
    let owned = |(label, value): (&str, &str)| (label.trim().to_owned(), value.trim().to_owned());
    let mut found = Vec::new();
    if let Some((label, value)) = pairs(line).into_iter().next() {
        let unit = line
            .runs
            .get(2)
            .filter(|unit| line.runs[1] == value && Unit::named(unit).is_some());
        found.push(match unit {
            Some(unit) => (label, format!("{value} {unit}")),
            None if line.runs.len() == 3 && !text.contains(':') => {
                (label, text[line.runs[0].len()..].trim().to_owned())
            }
            None => (label, value),
        });
    }
    found.extend(text.split_once('=').map(owned));
    // "P = power into the antenna = 17.7 (dBm)"
    found.extend(
        text.rsplit_once('=')
            .filter(|(label, _)| !has_digits(label))
            .map(owned),
    );
    // "EIRP (mW) 71.1", with nothing but a space before the value.
    let by_unit = text
        .rsplit_once(") ")
        .filter(|(label, _)| line.runs.len() == 1 && !has_digits(label));
    found.extend(by_unit.map(|(label, value)| (format!("{label})"), value.to_owned())));
    // In "Gain 0 dBi, so the numeric gain = 1", the unit is the first figure's.
    let has_level = |label: &str| {
        quantities_in(label)
            .iter()
            .any(|(_, amount)| amount.unit.is_some_and(Unit::is_logarithmic))
    };
    found.retain(|(label, value)| {
        // In "the level defined there (Pmax: 20 mW)", the colon stands inside a sentence.
        let is_in_brackets = label.matches('(').count() > label.matches(')').count();
        label.len() < LONGEST_LABEL && has_digits(value) && !has_level(label) && !is_in_brackets
    });
    found
}

/// The figures of a line such as `Output power (dBm): 20.4`.
pub fn labelled_figures(line: &Line) -> Vec<Figure> {
    let read = |(label, value): (String, String)| {
        let heading = Heading::of(&label);
        let field = heading.field.filter(|field| {
            field.is_quantity() && heading.words.text().contains(char::is_alphabetic)
        })?;
        let role = Arc::new(Role {
            chain: None,
            ..heading.role(field)
        });
        let context = Context {
            area: line.area,
            ..Context::of(&role)
        };
        // A remark in brackets, after a figure with its unit, only says how it was found.
        let without_remark = value
            .split_once('(')
            .filter(|(_, remark)| remark.len() > 8)
            .map(|(figure, _)| figure.trim());
        let mut figures = context
            .read(&value)
            .ok()
            .or_else(|| context.read(without_remark?).ok())?;
        if field.is_output()
            && figures
                .iter()
                .all(|figure| figure.field != Field::Tolerance)
        {
            figures.extend(tolerance_in_remark(&value));
        }
        figures
            .iter()
            .all(|figure| figure.unit.is_some())
            .then_some(figures)
    };
    splits(line).into_iter().find_map(read).unwrap_or_default()
}

/// The 3 dB of "-4 dBm (tolerance: ± 3 dB)".
fn tolerance_in_remark(value: &str) -> Option<Figure> {
    let (_, remark) = value.split_once('(')?;
    let (_, allowance) = remark.split_once('±').or(remark.split_once("+/-"))?;
    let (_, amount) = quantities_in(allowance).into_iter().next()?;
    (amount.unit == Some(Unit::DB))
        .then(|| Figure::exact(Field::Tolerance, amount.number.value.abs(), Unit::DB))
}

/// The figures of an amount in a sentence.
pub fn figures(field: Field, amount: Amount, text: &str) -> Vec<Figure> {
    let mut figures = Context::of(&Arc::new(Role::new(field, None)))
        .figures(amount, text)
        .ok()
        .flatten()
        .unwrap_or_default();
    // In "2480 MHz -1.64 mW" the dash is punctuation.
    for figure in figures
        .iter_mut()
        .filter(|figure| figure.unit.is_some_and(|unit| !unit.is_logarithmic()))
    {
        figure.number = figure.number.abs();
    }
    figures
}

/// The last `count` characters of a text.
pub fn end_of(text: &str, count: usize) -> &str {
    &text[text.char_indices().rev().nth(count).map_or(0, |(at, _)| at)..]
}

/// The words in the last `count` characters of a text.
pub fn tail(text: &str, count: usize) -> Words {
    Words::of(end_of(text, count))
}
