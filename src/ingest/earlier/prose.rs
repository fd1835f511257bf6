//! Rows that a report gives in sentences, formulas or label-and-value lines.

use std::ops::Range;

use super::formula;
use super::labels::{end_of, figures, labelled_figures, tail};
use super::sections::Sections;
use super::stated::LONGEST_LINE;
use super::tables::Found;
use crate::ingest::propose::Topic;
use crate::ingest::see::{Document, Line};
use crate::ingest::{Figure, Record};
use crate::job::Field;
use crate::rules::bands::Technology;
use crate::units::{Dimension, Unit, from_db, quantities_in};
use crate::words::{Term, Words};

/// Lines after a power within which the other figures of its row are looked for.
const REACH: usize = 14;
/// Lines before a power within which the name of its mode is looked for.
const MODE_REACH: usize = 6;

/// The kind of power that some words name.
fn power_named(words: &Words) -> Option<Field> {
    let says_power = words.count(Term::PowerWord) > words.count(Term::Density);
    let kinds = [
        (Term::Eirp, Field::Eirp),
        (Term::Erp, Field::Erp),
        (Term::TuneUpWord, Field::TuneUp),
    ];
    let named = kinds
        .into_iter()
        .find(|(term, _)| words.has(*term))
        .map(|(_, field)| field);
    named
        .or(says_power.then_some(Field::Power))
        .filter(|_| !words.has_any(&[Term::NotOutput, Term::Generator]))
}

/// An amount in a sentence, with what leads up to it.
struct Mention<'t> {
    unit: Unit,
    /// The text since the amount before.
    gap: &'t str,
    words: Words,
    near: Words,
    after: Words,
}

impl<'t> Mention<'t> {
    fn new(
        text: &'t str,
        span: &Range<usize>,
        previous_end: usize,
        above: &str,
        unit: Unit,
    ) -> Self {
        let gap = &text[previous_end..span.start];
        let mut lead = gap.to_owned();
        if previous_end == 0 && gap.len() < 12 && !above.ends_with('.') {
            let sentence = above.rsplit(". ").next().unwrap_or(above);
            let breaks_off = sentence.ends_with('=') || Words::of(sentence).ends_with(Term::GoesOn);
            lead = format!(
                "{} {gap}",
                end_of(sentence, if breaks_off { 60 } else { 30 })
            );
        }
        let after = text[span.end..]
            .split_whitespace()
            .take(2)
            .collect::<Vec<_>>()
            .join(" ");
        Self {
            unit,
            gap,
            words: tail(&lead, 90),
            near: tail(&lead, 28),
            after: Words::of(&after),
        }
    }

    /// What the amount is. `previous` is what the one before it was, and `is_first` says that none was anything.
    fn field(&self, previous: Option<Field>, is_first: bool, is_formula: bool) -> Option<Field> {
        let (words, near) = (&self.words, &self.near);
        let is_bound = near.has(Term::Bound) || words.has(Term::Rule);
        let is_stated_limit = near.has(Term::Limit) && self.gap.trim_end().ends_with(['=', ':']);
        let is_named_after =
            self.after
                .has_any(&[Term::OutputPower, Term::Conducted, Term::Eirp, Term::Erp]);
        match self.unit.dimension {
            Dimension::Power | Dimension::Density | Dimension::Field if is_bound => {
                (!is_first || is_stated_limit).then_some(Field::Limit)
            }
            Dimension::Power => power_named(words)
                .or(power_named(&self.after).filter(|_| is_named_after))
                .or(is_formula_for_power(self.gap).then_some(Field::Power)),
            Dimension::Density if near.has(Term::LimitFormula) => Some(Field::Limit),
            Dimension::Density if self.gap.contains('=') || words.has(Term::Density) => {
                (!self.gap.starts_with('/')).then_some(Field::Density)
            }
            Dimension::Field if words.has(Term::FieldWord) => Some(if self.unit.is_logarithmic() {
                Field::Strength
            } else {
                Field::Electric
            }),
            Dimension::Length if self.gap.trim() == "@" && previous == Some(Field::Strength) => {
                Some(Field::MeasuringDistance)
            }
            _ if is_bound => None,
            Dimension::Gain => Some(Field::Gain),
            Dimension::Length if is_formula => Some(Field::Distance),
            Dimension::Length if near.has(Term::SafeDistance) => Some(Field::MinDistance),
            Dimension::Share if words.has(Term::Duty) => Some(Field::Duty),
            Dimension::Frequency => Some(Field::Frequency),
            _ => None,
        }
    }
}

/// Whether a line opens as `P = …` does.
fn is_formula_for_power(lead: &str) -> bool {
    lead.split_once('=')
        .is_some_and(|(symbol, _)| Words::of(symbol).is(Term::Power))
}

/// The figures in a sentence whose words say what they are.
fn sentence_figures(text: &str, above: &str) -> Vec<Figure> {
    let text = &formula::add_up(text);
    let mut found = Vec::new();
    let (mut previous_end, mut previous): (usize, Option<(Dimension, Option<Field>)>) = (0, None);
    for (span, amount) in quantities_in(text) {
        let Some(unit) = amount.unit else { continue };
        let mention = Mention::new(text, &span, previous_end, above, unit);
        let restates = previous.filter(|(own, _)| {
            *own == unit.dimension
                && matches!(mention.gap.trim(), "=" | "(" | "or" | "/" | "" | "=(")
        });
        let field = match restates {
            Some((_, field)) => field,
            None => mention.field(
                previous.and_then(|(_, field)| field),
                found.is_empty(),
                formula::has_root(text),
            ),
        };
        found.extend(
            field
                .into_iter()
                .flat_map(|field| figures(field, amount, &text[span.clone()])),
        );
        (previous_end, previous) = (span.end, Some((unit.dimension, field)));
    }
    // A frequency belongs to a row only in a sentence that has another of its figures.
    if found
        .iter()
        .all(|figure| matches!(figure.field, Field::Frequency | Field::FrequencyHigh))
    {
        found.clear();
    }
    let mut unnamed = formula::inputs(text).unwrap_or_default();
    unnamed.retain(|input| found.iter().all(|own| own.field != input.field));
    found.extend(
        unnamed
            .into_iter()
            .chain(formula::outcome(text).into_iter().flatten()),
    );
    found
}

fn figures_in(line: &Line, text: &str, above: &str) -> Vec<Figure> {
    if text.len() > LONGEST_LINE || !text.contains(|c: char| c.is_ascii_digit()) {
        return Vec::new();
    }
    let mut found = labelled_figures(line);
    // A one-letter label in a formula, such as "d = 3 m", may mean anything.
    found.retain(|figure| figure.heading.text.len() > 1 || figure.field != Field::Distance);
    if found.is_empty() && (!line.in_table || line.runs.len() <= 3) {
        found = sentence_figures(text, above);
    }
    found.retain(|figure| {
        figure
            .unit
            .is_none_or(|unit| unit.dimension.allows(figure.value()).is_ok())
    });
    found.iter_mut().for_each(|figure| figure.area = line.area);
    found
}

/// The words of a line that name a radio, or all of a short line that does.
fn mode_in(text: &str) -> Option<String> {
    Technology::of(text)?;
    if text.len() < 40 && !text.contains("dB") && !text.contains("mW") {
        return Some(
            text.rsplit(": ")
                .next()
                .filter(|name| Technology::of(name).is_some())
                .unwrap_or(text)
                .trim_end_matches(':')
                .to_owned(),
        );
    }
    let words = text
        .split(' ')
        .map(|word| word.trim_matches([':', ',', '.', ';']));
    Some(
        words
            .filter(|word| Technology::of(word).is_some())
            .collect::<Vec<_>>()
            .join(" "),
    )
    .filter(|name| !name.is_empty())
}

fn has_output(record: &Record) -> bool {
    record.figures.iter().any(|figure| figure.field.is_output())
}

/// Whether a figure is another than the one of its kind that a row has.
fn differs(figure: &Figure, record: &Record) -> bool {
    // A nominal power with its tolerance is often restated as the maximum.
    let tolerances = record
        .all(Field::Tolerance)
        .filter(|_| figure.field.is_output())
        .map(|own| from_db(own.value()));
    let factors: Vec<f64> = tolerances.chain([1.0]).collect();
    let (low, high) = figure.bounds();
    let agrees = |own: &Figure| {
        factors
            .iter()
            .any(|factor| own.agrees_with((low / factor, high / factor)))
    };
    record.has(figure.field) && !record.all(figure.field).any(agrees)
}

/// Gathers figures into a row until a power or a frequency comes again with another value.
pub fn records(document: &Document, sections: &Sections) -> Vec<Found> {
    let fresh = || Found {
        record: Record::default(),
        lead_in: Vec::new(),
        line: 0,
        is_in_doubt: false,
    };
    let (mut rows, mut open, mut last_line) = (Vec::new(), fresh(), 0);
    let (mut above, mut mode): (String, Option<(String, usize)>) = (String::new(), None);
    for (index, line) in document
        .lines
        .iter()
        .enumerate()
        .filter(|(index, _)| sections.topic(*index) != Some(Topic::OtherTest))
    {
        let text = line.text();
        mode = mode_in(&text).map(|name| (name, index)).or(mode);
        let found = figures_in(line, &text, &above);
        above = text;
        if found.is_empty() {
            continue;
        }
        let is_under_new_mode = mode.as_ref().is_some_and(|(name, at)| {
            *at > last_line
                && *at < index
                && open
                    .record
                    .label(Field::Mode)
                    .is_some_and(|own| own != *name)
        });
        let starts_anew = found.iter().any(|figure| {
            (figure.field.is_output() || figure.field == Field::Frequency)
                && (differs(figure, &open.record)
                    || is_under_new_mode && open.record.has(figure.field))
        });
        if starts_anew && has_output(&open.record) || index > last_line + REACH {
            rows.push(std::mem::replace(&mut open, fresh()));
        }
        last_line = index;
        let record = &mut open.record;
        if !has_output(record) {
            // What stood before the row's power gives way to what stands with it.
            record.figures.retain(|own| {
                own.field != Field::Limit && found.iter().all(|figure| figure.field != own.field)
            });
            record.origin.part = Some(line.place.clone());
            record.labels = mode
                .iter()
                .filter(|(_, at)| at + MODE_REACH >= index)
                .map(|(name, _)| (Field::Mode, name.clone()))
                .collect();
            open.line = index;
        }
        let new: Vec<Figure> = found
            .into_iter()
            .filter(|figure| !record.has(figure.field))
            .collect();
        record.figures.extend(new);
    }
    rows.push(open);
    rows.retain(|found| has_output(&found.record));
    rows
}
