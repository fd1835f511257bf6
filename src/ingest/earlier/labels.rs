//! Labels and their values, however a line sets them apart.

use std::rc::Rc;

use crate::ingest::Stored;
use crate::ingest::document::Line;
use crate::ingest::table::{Context, Field, Figure, Heading, Purpose, padded};
use crate::units::{Amount, Decimals, Number, Shape, Unit};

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

pub fn heading(text: &str) -> Heading {
    Heading::read(text, Purpose::Measurements, &Vec::new())
}

fn with_context<T>(field: Field, heading: Heading, read: impl FnOnce(Context) -> T) -> T {
    let (unit, heading) = (heading.unit, Rc::new(heading));
    read(Context {
        field,
        heading: &heading,
        unit,
        decimals: Decimals::Point,
        stored: Stored::Text,
        cell: (0, 0),
    })
}

/// The figures of a line such as `Output power (dBm): 20.4`.
pub fn labelled_figures(line: &Line) -> Vec<Figure> {
    let text = line.text();
    let by_equals = text
        .split_once('=')
        .map(|(label, value)| (label.trim().to_owned(), value.trim().to_owned()));
    let whole = pairs(line).into_iter().take(1).map(|(label, value)| {
        let is_one_value = line.runs.len() == 3 && !text.contains(':');
        match line
            .runs
            .get(2)
            .filter(|unit| line.runs[1] == value && Unit::named(unit).is_some())
        {
            Some(unit) => (label, format!("{value} {unit}")),
            None => (
                label,
                if is_one_value {
                    line.runs[1..].join(" ")
                } else {
                    value
                },
            ),
        }
    });
    let read = |(label, value): (String, String)| {
        let heading = Some(label)
            .filter(|label| label.len() < 90 && value.contains(|c: char| c.is_ascii_digit()))
            .map(|label| heading(&label))?;
        let field = heading
            .field
            .filter(|field| field.is_quantity() && heading.words.contains(char::is_alphabetic))?;
        with_context(field, heading, |context| context.read(&value).ok())
            .filter(|figures| figures.iter().all(|figure| figure.unit.is_some()))
    };
    // "EIRP (mW) 71.1", with nothing but a space before the value.
    let by_unit = text
        .rsplit_once(") ")
        .map(|(label, value)| (format!("{label})"), value.to_owned()));
    let by_unit = by_unit
        .filter(|(label, _)| line.runs.len() == 1 && !label.contains(|c: char| c.is_ascii_digit()));
    // "P = power into the antenna = 17.7 (dBm)"
    let by_last_equals = text
        .rsplit_once('=')
        .map(|(label, value)| (label.trim().to_owned(), value.trim().to_owned()));
    let by_last_equals =
        by_last_equals.filter(|(label, _)| !label.contains(|c: char| c.is_ascii_digit()));
    whole
        .chain(by_equals)
        .chain(by_last_equals)
        .chain(by_unit)
        .find_map(read)
        .unwrap_or_default()
}

/// The figures of an amount in a sentence.
pub fn figures(field: Field, amount: Amount, text: &str) -> Vec<Figure> {
    let mut figures = with_context(field, Heading::default(), |context| {
        context.figures(amount, text)
    })
    .ok()
    .flatten()
    .unwrap_or_default();
    // In "2480 MHz -1.64 mW" the dash is punctuation.
    figures
        .iter_mut()
        .filter(|figure| figure.unit.is_some_and(|unit| !unit.is_logarithmic()))
        .for_each(|figure| figure.number = figure.number.abs());
    figures
}

/// A figure that is worked out and not printed.
pub fn exact(field: Field, value: f64, unit: Unit) -> Vec<Figure> {
    let text = format!("{value:.4}");
    let amount = Number::take(&text).map(|(number, _)| Amount {
        number,
        unit: Some(unit),
        shape: Shape::Single,
    });
    amount
        .map(|amount| figures(field, amount, &text))
        .unwrap_or_default()
}

/// The last `count` characters of a text, in lower case with a space at each end, for matching words.
pub fn tail(text: &str, count: usize) -> String {
    let start = text.char_indices().rev().nth(count).map_or(0, |(at, _)| at);
    padded(&text[start..])
        .replace("e.i.r.p", "eirp")
        .replace("e.r.p", "erp")
}
