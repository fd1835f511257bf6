//! Rows that a report gives in sentences, formulas or label-and-value lines.

use super::formula;
use super::labels::{figures, labelled_figures, tail};
use super::stated::BOUND_WORDS;
use crate::ingest::document::{Document, Line};
use crate::ingest::table::{Field, Figure, Record, mentions};
use crate::rules::bands::Technology;
use crate::units::{Dimension, from_db, quantities_in};

/// Lines after a power within which the other figures of its row are looked for.
const REACH: usize = 14;

/// The kind of power that the last of the words names.
fn power_named(words: &str) -> Option<Field> {
    let kinds = [
        (Field::Eirp, "eirp"),
        (Field::Erp, "erp"),
        (Field::TuneUp, "tune*"),
        (Field::Power, "power|pt|pout|功率|*leistung"),
    ];
    let words = words.replace("power density", "density");
    kinds
        .into_iter()
        .find(|(_, phrases)| mentions(&words, phrases))
        .map(|(field, _)| field)
}

/// Whether a line breaks off just before its figure.
fn goes_on(line: &str) -> bool {
    line.rsplit(' ')
        .next()
        .is_some_and(|word| matches!(word, "is" | "was" | "be" | "of" | "at" | "=" | "is:"))
}

/// The figures in a sentence whose words say what they are.
fn sentence_figures(text: &str, above: &str) -> Vec<Figure> {
    let mut found = Vec::new();
    let (mut start, mut previous): (usize, Option<(Dimension, Option<Field>)>) = (0, None);
    let is_formula = formula::has_root(text);
    for (span, amount) in quantities_in(text) {
        let Some(dimension) = amount.unit.map(|unit| unit.dimension) else {
            continue;
        };
        let gap = &text[start..span.start];
        let wrapped = start == 0 && gap.len() < 12 && !above.ends_with('.');
        let sentence = above.rsplit(". ").next().unwrap_or(above);
        let lead = if wrapped {
            format!(
                "{} {gap}",
                tail(sentence, if goes_on(sentence) { 60 } else { 30 })
            )
        } else {
            gap.to_owned()
        };
        let (words, near) = (tail(&lead, 90), tail(&lead, 28));
        let after = format!(
            " {} ",
            text[span.end..]
                .to_lowercase()
                .split_whitespace()
                .take(2)
                .collect::<Vec<_>>()
                .join(" ")
        );
        let restates = previous.filter(|(own, _)| {
            *own == dimension && matches!(gap.trim(), "=" | "(" | "or" | "/" | "" | "=(")
        });
        let is_bound =
            mentions(&near, BOUND_WORDS) || mentions(&words, "limit*|threshold*|shall|must");
        let is_compared = !found.is_empty()
            || mentions(&near, "limit|threshold") && near.trim_end().ends_with(['=', ':']);
        let field = match dimension {
            _ if restates.is_some() => restates.and_then(|(_, field)| field),
            Dimension::Power | Dimension::Density | Dimension::Field if is_bound => {
                is_compared.then_some(Field::Limit)
            }
            Dimension::Power => power_named(&words)
                .or(power_named(&after).filter(|_| mentions(&after, "output|conducted|eirp|erp"))),
            Dimension::Density if mentions(&near, "*f/*|*)/1500|*)/300") => Some(Field::Limit),
            Dimension::Density if gap.contains('=') || mentions(&words, "density") => {
                (!gap.starts_with('/')).then_some(Field::Density)
            }
            Dimension::Field if amount.unit.is_some_and(|unit| unit.is_logarithmic()) => {
                mentions(&words, "field|e|emax").then_some(Field::Strength)
            }
            Dimension::Field if mentions(&words, "field|e") => Some(Field::Electric),
            Dimension::Gain if !is_bound => Some(Field::Gain),
            Dimension::Length
                if gap.trim() == "@"
                    && previous.is_some_and(|(_, field)| field == Some(Field::Strength)) =>
            {
                Some(Field::MeasuringDistance)
            }
            Dimension::Length if is_formula && !is_bound => Some(Field::Distance),
            Dimension::Length
                if mentions(&near, "safe*|compliance distance|mpe distance") && !is_bound =>
            {
                Some(Field::MinDistance)
            }
            Dimension::Share if mentions(&words, "duty") => Some(Field::Duty),
            Dimension::Frequency if !is_bound => Some(Field::Frequency),
            _ => None,
        };
        found.extend(
            field
                .into_iter()
                .flat_map(|field| figures(field, amount, &text[span.clone()])),
        );
        (start, previous) = (span.end, Some((dimension, field)));
    }
    // A frequency belongs to a row only in a sentence that has another of its figures.
    if found
        .iter()
        .all(|figure| matches!(figure.field, Field::Frequency | Field::FrequencyHigh))
    {
        found.clear();
    }
    let unnamed = formula::inputs(text).unwrap_or_default().into_iter();
    let unnamed: Vec<Figure> = unnamed
        .filter(|input| found.iter().all(|own| own.field != input.field))
        .collect();
    found.extend(
        unnamed
            .into_iter()
            .chain(formula::outcome(text).into_iter().flatten()),
    );
    found
}

fn mode_in(line: &Line) -> Option<String> {
    let text = line.text();
    let words: Vec<&str> = text
        .split(' ')
        .map(|word| word.trim_matches([':', ',', '.', ';']))
        .filter(|word| Technology::of(word).is_some())
        .collect();
    (!words.is_empty()).then(|| words.join(" "))
}

/// Gathers figures into a row until a field comes again with another value.
pub fn records(document: &Document) -> Vec<Record> {
    let (mut records, mut open, mut last_line) = (Vec::new(), Record::default(), 0);
    let has_output = |record: &Record| record.figures.iter().any(|figure| figure.field.is_output());
    let (mut above, mut mode) = (String::new(), None);
    for (index, line) in document.lines.iter().enumerate() {
        let text = line.text();
        mode = mode_in(line).map(|name| (name, index)).or(mode);
        let mut found = if text.len() > 2000 {
            Vec::new()
        } else {
            labelled_figures(line)
        };
        // A one-letter label in a formula, such as "d = 3 m", may mean anything.
        found.retain(|figure| figure.heading.text.len() > 1 || figure.field != Field::Distance);
        if found.is_empty() && text.len() <= 2000 && (!line.in_table || line.runs.len() <= 3) {
            found = sentence_figures(&text, &above);
        }
        found.retain(|figure| {
            figure
                .unit
                .is_none_or(|unit| unit.dimension.allows(figure.value()).is_ok())
        });
        above = text;
        let differs = |figure: &Figure| {
            // A nominal power with its tolerance is often restated as the maximum.
            let raised = open
                .all(Field::Tolerance)
                .filter(|_| figure.field.is_output())
                .map(|own| from_db(own.value()));
            let factors: Vec<f64> = raised.chain([1.0]).collect();
            let (low, high) = figure.bounds();
            let agrees = |own: &Figure| {
                factors
                    .iter()
                    .any(|factor| own.agrees_with((low / factor, high / factor)))
            };
            open.has(figure.field) && !open.all(figure.field).any(agrees)
        };
        let starts_anew = found.iter().any(|figure| {
            (figure.field.is_output() || figure.field == Field::Frequency) && differs(figure)
        });
        if !found.is_empty() && (starts_anew && has_output(&open) || index > last_line + REACH) {
            records.push(std::mem::take(&mut open));
        }
        last_line = if found.is_empty() { last_line } else { index };
        if !has_output(&open) {
            // What stood before the row's power gives way to what stands with it.
            open.figures.retain(|own| {
                own.field != Field::Limit && found.iter().all(|figure| figure.field != own.field)
            });
            open.origin.part = Some(line.place.clone());
            open.labels = mode
                .iter()
                .filter(|(_, at)| at + 3 >= index)
                .map(|(name, _)| (Field::Mode, name.clone()))
                .collect();
        }
        let is_new: Vec<bool> = found.iter().map(|figure| !open.has(figure.field)).collect();
        open.figures.extend(
            found
                .into_iter()
                .zip(is_new)
                .filter(|(_, is_new)| *is_new)
                .map(|(figure, _)| figure),
        );
    }
    records.push(open);
    records.retain(has_output);
    records
}
