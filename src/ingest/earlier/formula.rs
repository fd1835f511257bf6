//! Formulas worked out on one line, such as `(2.9 / 5) × √2.402 = 0.90 < 3.0`.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::labels::figures;
use crate::ingest::Figure;
use crate::job::Field;
use crate::text::pattern;
use crate::units::{Amount, Number, Shape, Unit, round};

/// A power over a distance, times the root of a frequency.
static EXCLUSION: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?ix)
        ([0-9]+(?:\.[0-9]+)?) \ ?(?:mW)? [\ )\]]* / [\ (\[]* ([0-9]+(?:\.[0-9]+)?) \ ?(?:mm)? [\ )\]]*
        [*x×·•]? [\ (\[]* (?:√|sqrt) [\ (\[]* ([0-9]+(?:\.[0-9]+)?)",
    )
});

/// The same solved for the power: the numeric threshold times a distance, over the root of a frequency.
static THRESHOLD: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)\b(?:3|3\.0|7\.5) ?[*x×·] ?\(?([0-9]+(?:\.[0-9]+)?) ?(?:mm)?\)? ?/ ?\(?(?:√|sqrt)",
    )
});

/// A sum of two levels after an equals sign, with one unit for both.
static SUM: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"= ?\(?(-?[0-9]+(?:\.[0-9]+)?) ?\+ ?\(?(-?[0-9]+(?:\.[0-9]+)?)\)* ?dBm")
});

/// The frequencies at which the SAR test exclusion's formula holds; any other root is some other formula.
const EXCLUSION_MHZ: std::ops::RangeInclusive<f64> = 100.0..=6000.0;

fn figure(field: Field, text: &str, unit: Option<Unit>) -> Vec<Figure> {
    let Some((number, rest)) = Number::take(text) else {
        return Vec::new();
    };
    figures(
        field,
        Amount {
            number,
            unit,
            shape: Shape::Single,
        },
        &text[..text.len() - rest.len()],
    )
}

/// A line with `= 3.5 + 1 dBm` written as `= 4.5 dBm`, so that the last term is not taken for the power.
pub fn add_up(text: &str) -> Cow<'_, str> {
    SUM.replace_all(text, |terms: &Captures| {
        let total: f64 = [1, 2]
            .into_iter()
            .filter_map(|term| terms[term].parse::<f64>().ok())
            .sum();
        format!("= {} dBm", round::exact(total))
    })
}

/// The power, distance and frequency of a SAR test exclusion, whose units the formula fixes.
pub fn inputs(text: &str) -> Option<Vec<Figure>> {
    let found = has_root(text).then(|| EXCLUSION.captures(text))??;
    let fields = [
        (Field::Power, "mW"),
        (Field::Distance, "mm"),
        (Field::Frequency, "GHz"),
    ];
    let read = fields.into_iter().zip(found.iter().skip(1).flatten());
    let inputs: Vec<Figure> = read
        .flat_map(|((field, unit), number)| figure(field, number.as_str(), Unit::named(unit)))
        .collect();
    EXCLUSION_MHZ
        .contains(&inputs.get(2)?.value())
        .then_some(inputs)
}

/// The distance at which a line works out a SAR test exclusion, or its threshold.
pub fn distance(text: &str) -> Option<Vec<Figure>> {
    if let Some(mut inputs) = inputs(text) {
        inputs.retain(|input| input.field == Field::Distance);
        return Some(inputs);
    }
    let found = has_root(text).then(|| THRESHOLD.captures(text))??;
    Some(figure(Field::Distance, &found[1], Unit::named("mm")))
}

/// Its result and its limit.
pub fn outcome(text: &str) -> Option<Vec<Figure>> {
    let (left, right) = text.split_once(['<', '≤']).filter(|_| has_root(text))?;
    let value = figure(Field::Result, left.rsplit_once('=')?.1.trim(), None);
    let limit = figure(Field::Limit, right.trim_start_matches(['=', ' ']), None);
    (!value.is_empty() && !limit.is_empty()).then(|| [value, limit].concat())
}

pub fn has_root(text: &str) -> bool {
    text.contains('√') || text.to_lowercase().contains("sqrt")
}

/// Whether a line has the root of a frequency that marks the SAR test exclusion.
pub fn is_exclusion(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_alphabetic());
    has_root(text) && (text.contains("GHz") || words.any(|word| word == "mm"))
}
