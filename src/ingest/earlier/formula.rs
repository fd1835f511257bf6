//! The SAR test exclusion worked out on one line, such as `(2.9 / 5) × √2.402 = 0.90 < 3.0`.

use std::sync::LazyLock;

use regex::Regex;

use super::labels::figures;
use crate::ingest::table::{Field, Figure};
use crate::units::{Amount, Number, Shape, Unit};

static INPUTS: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let (number, close, open) = (r"([0-9]+(?:\.[0-9]+)?)", r"[ )\]]*", r"[ (\[]*");
    let (quotient, root) = (
        format!("{number} ?(?:mW)?{close}/{open}{number} ?(?:mm)?"),
        format!("(?:√|sqrt){open}{number}"),
    );
    Regex::new(&format!("(?i){quotient}{close}[*x×·•]?{open}{root}")).ok()
});

fn figure(field: Field, text: &str, unit: Option<Unit>) -> Vec<Figure> {
    let read = |(number, rest): (Number, &str)| {
        figures(
            field,
            Amount {
                number,
                unit,
                shape: Shape::Single,
            },
            &text[..text.len() - rest.len()],
        )
    };
    Number::take(text).map(read).unwrap_or_default()
}

/// The power, distance and frequency, whose units the formula fixes.
pub fn inputs(text: &str) -> Option<Vec<Figure>> {
    let found = INPUTS.as_ref().filter(|_| has_root(text))?.captures(text)?;
    let fields = [
        (Field::Power, "mW"),
        (Field::Distance, "mm"),
        (Field::Frequency, "GHz"),
    ];
    let read = fields.into_iter().zip(found.iter().skip(1).flatten());
    let inputs: Vec<Figure> = read
        .flat_map(|((field, unit), number)| figure(field, number.as_str(), Unit::named(unit)))
        .collect();
    // The formula holds from 100 MHz to 6 GHz; any other root is some other formula.
    (100.0..=6000.0)
        .contains(&inputs.get(2)?.value())
        .then_some(inputs)
}

/// The result and the limit.
pub fn outcome(text: &str) -> Option<Vec<Figure>> {
    let (left, right) = text.split_once(['<', '≤']).filter(|_| has_root(text))?;
    let value = figure(Field::Result, left.rsplit_once('=')?.1.trim(), None);
    let limit = figure(Field::Limit, right.trim_start_matches(['=', ' ']), None);
    (!value.is_empty() && !limit.is_empty()).then(|| [value, limit].concat())
}

pub fn has_root(text: &str) -> bool {
    text.contains('√') || text.to_lowercase().contains("sqrt")
}
