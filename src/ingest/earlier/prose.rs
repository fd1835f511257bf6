//! Rows that a report gives in sentences, formulas or label-and-value lines.

use std::ops::Range;

use super::formula;
use super::labels::{end_of, figures, labelled_figures, tail};
use super::sections::Sections;
use super::stated::{LONGEST_LINE, WRAPPED_WITHIN};
use super::tables::Found;
use crate::ingest::guess::Topic;
use crate::ingest::see::{Document, Line};
use crate::ingest::{Figure, Record};
use crate::job::Field;
use crate::rules::bands::Technology;
use crate::units::{Amount, Dimension, Unit, from_db, quantities_in};
use crate::words::{Term, Words};

/// How many characters of the line above are read: if it plainly breaks off, and otherwise.
const BROKEN_OFF_CHARS: usize = 60;
const ABOVE_CHARS: usize = 30;
/// How many characters before an amount may say what it is, and how many are next to it.
const LEAD_CHARS: usize = 90;
const NEAR_CHARS: usize = 28;
/// A line of a table with more cells is a row, and no sentence.
const MOST_CELLS: usize = 3;
/// A longer line is more than the name of a mode.
const LONGEST_MODE: usize = 39;

/// How many of the rows before it a row is compared with.
const MOST_COMPARED: usize = 50;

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
    // "The maximum with the production tolerance is 20 dBm."
    let has_tolerance = words.has(Term::Tolerance)
        && words.has(Term::Maximum)
        && words.has_any(&[Term::Included, Term::With]);
    named
        .or(has_tolerance.then_some(Field::TuneUp))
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
    /// An earlier part of its sentence sets a limit, and it goes on with "and".
    follows_rule: bool,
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
        let goes_on = text.starts_with(char::is_lowercase) && gap.len() < NEAR_CHARS;
        if previous_end == 0 && (gap.len() < WRAPPED_WITHIN || goes_on) && !above.ends_with('.') {
            let sentence = above.rsplit(". ").next().unwrap_or(above);
            let breaks_off =
                goes_on || sentence.ends_with('=') || Words::of(sentence).ends_with(Term::GoesOn);
            lead = format!(
                "{} {gap}",
                end_of(
                    sentence,
                    if breaks_off {
                        BROKEN_OFF_CHARS
                    } else {
                        ABOVE_CHARS
                    }
                )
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
            words: tail(&lead, LEAD_CHARS),
            near: tail(&lead, NEAR_CHARS),
            after: Words::of(&after),
            follows_rule: gap.contains(" and ")
                && !gap.contains(". ")
                && text[..previous_end]
                    .rsplit(". ")
                    .next()
                    .is_some_and(|start| Words::of(start).has(Term::Rule)),
        }
    }

    /// What the amount is. `previous` is what the one before it was, and `is_first` says that none was anything.
    fn field(&self, previous: Option<Field>, is_first: bool, is_formula: bool) -> Option<Field> {
        let (words, near) = (&self.words, &self.near);
        let is_bound = near.has(Term::Bound) || words.has(Term::Rule);
        // "Limited to 2 W in one band, and to 7 W in the other."
        let is_bound = is_bound
            || self.follows_rule
                && self.unit.dimension == Dimension::Power
                && !self.gap.contains([':', '=']);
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
            Dimension::Length
                if is_formula && self.gap.trim_end().ends_with('=') && self.gap.contains(')') =>
            {
                Some(Field::MinDistance)
            }
            Dimension::Length if is_formula => Some(Field::Distance),
            Dimension::Length if near.has(Term::SafeDistance) => Some(Field::MinDistance),
            Dimension::Share if words.has(Term::Duty) => Some(Field::Duty),
            Dimension::Frequency => Some(Field::Frequency),
            _ => None,
        }
    }
}

/// Whether a text goes on with decibels that are added or taken off, one of which is a gain.
fn starts_with_term(text: &str) -> bool {
    text.trim_start().starts_with(['+', '-'])
        && text
            .split('=')
            .next()
            .is_some_and(|terms| terms.contains("dBi") || terms.contains("dBd"))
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
    // The EIRP or ERP whose terms are being read.
    let mut being_added_up = None;
    for (span, mut amount) in quantities_in(text) {
        // The "× 1000 mW" of a formula only turns watts into milliwatts.
        let is_factor = text[..span.start].trim_end().ends_with(['×', '*', 'x'])
            && amount.number.value == 1000.0
            && text[span.end..].contains('=');
        let Some(unit) = amount.unit.filter(|_| !is_factor) else {
            continue;
        };
        let mention = Mention::new(text, &span, previous_end, above, unit);
        // In "EIRP = 29.6 dBm - 0.8 dB + 6 dBi", the first term is the conducted power.
        let is_first_term = unit == Unit::DBM
            && mention.gap.trim_end().ends_with('=')
            && starts_with_term(&text[span.end..]);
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
        let is_taken_off = mention.gap.trim() == "-" || amount.number.value < 0.0;
        let field = match field {
            Some(own) if is_first_term && own.is_radiated() => {
                being_added_up = Some(own);
                Some(Field::Power)
            }
            None if being_added_up.is_some() && unit == Unit::DB && is_taken_off => {
                amount.number.value = amount.number.value.abs();
                Some(Field::Loss)
            }
            None if unit.dimension == Dimension::Power && mention.gap.trim() == "=" => {
                being_added_up.take()
            }
            _ => field,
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
    let mut found = if formula::inputs(text).is_some() {
        Vec::new()
    } else {
        labelled_figures(line)
    };
    // A one-letter label in a formula, such as "d = 3 m", may mean anything.
    found.retain(|figure| figure.role.heading.len() > 1 || figure.field != Field::Distance);
    if found.is_empty() && (!line.in_table || line.runs.len() <= MOST_CELLS) {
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
    if text.len() <= LONGEST_MODE && !text.contains("dB") && !text.contains("mW") {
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

/// Each mode and its power in a list such as `802.11b: 15.3 dBm, 802.11g: 13.5 dBm`. Nothing for any other line.
fn powers_of_modes(line: &Line, text: &str, field: Field) -> Vec<(String, Vec<Figure>)> {
    let mut start = 0;
    let entry = |(span, amount): (Range<usize>, Amount)| {
        let label = text[std::mem::replace(&mut start, span.end)..span.start]
            .trim_end()
            .strip_suffix(':')?;
        let name = label.rsplit([':', ',', ';']).next()?.trim();
        let is_mode = Technology::of(name).is_some() || Words::of(name).has(Term::Modulation);
        let mut own = figures(field, amount, &text[span]);
        own.iter_mut().for_each(|figure| figure.area = line.area);
        (is_mode && name.len() <= LONGEST_MODE && !own.is_empty()).then(|| (name.to_owned(), own))
    };
    let is_power = |(_, amount): &(_, Amount)| {
        amount
            .unit
            .is_some_and(|unit| unit.dimension == Dimension::Power)
    };
    let amounts = quantities_in(text).into_iter().filter(is_power);
    amounts
        .map(entry)
        .collect::<Option<_>>()
        .unwrap_or_default()
}

/// Whether a figure is a row's EIRP again, with the row's tolerance added, as the power of a formula.
fn is_eirp_with_tolerance(figure: &Figure, record: &Record) -> bool {
    let highest = record
        .value(Field::Eirp)
        .zip(record.value(Field::Tolerance))
        .map(|(eirp, db)| eirp * from_db(db));
    figure.field == Field::Power && highest.is_some_and(|mw| figure.agrees_with((mw, mw)))
}

/// Whether a row only declares again, with no mode of its own, the output of an earlier one.
fn restates(row: &Record, earlier: &Record) -> bool {
    let is_unnamed = row.label(Field::Mode).is_none()
        && row
            .known_band()
            .is_none_or(|band| earlier.known_band() == Some(band));
    let mut inputs = row.figures.iter().filter(|figure| figure.field.is_input());
    is_unnamed
        && !row
            .figures
            .iter()
            .any(|figure| figure.field.is_printed_result())
        && row.outputs().any(|figure| earlier.has(figure.field))
        && inputs.all(|figure| !differs(figure, earlier))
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
    let mut gatherer = Gatherer::default();
    let mut above = String::new();
    for (index, line) in document.lines.iter().enumerate() {
        if sections.topic(index) == Some(Topic::OtherTest) {
            continue;
        }
        let text = line.text();
        if index > 0 && line.page().is_some() && document.lines[index - 1].place != line.place {
            gatherer.mode = None;
        }
        if let Some(name) = mode_in(&text) {
            gatherer.mode = Some(Mode { name, line: index });
        }
        let figures = figures_in(line, &text, &above);
        let output = figures
            .iter()
            .map(|figure| figure.field)
            .find(|field| field.is_output());
        let listed = output
            .or(gatherer.list_above(index))
            .map(|field| powers_of_modes(line, &text, field));
        match listed.filter(|listed| listed.len() > usize::from(output.is_some())) {
            Some(listed) if output.is_none() => gatherer.add_modes(listed, index),
            Some(listed) => {
                gatherer.add(figures, index, &line.place);
                gatherer.add_modes(listed, index);
            }
            None if figures.is_empty() => {}
            None => gatherer.add(figures, index, &line.place),
        }
        above = text;
    }
    gatherer.end_row();
    gatherer.rows
}

/// The name of a mode, and the line that gives it.
struct Mode {
    name: String,
    line: usize,
}

#[derive(Default)]
struct Gatherer {
    rows: Vec<Found>,
    open: Found,
    /// The last line that had figures.
    last_line: usize,
    /// The last mode that was named.
    mode: Option<Mode>,
    /// The modes that share the open row's other figures, each with its own power, and the last line of their list.
    modes: Vec<(String, Vec<Figure>)>,
    list_line: usize,
}

impl Gatherer {
    fn end_row(&mut self) {
        let row = std::mem::take(&mut self.open);
        let modes = std::mem::take(&mut self.modes);
        let mut recent = self.rows.iter().rev().take(MOST_COMPARED);
        if !has_output(&row.record) || recent.any(|earlier| restates(&row.record, &earlier.record))
        {
            return;
        }
        if modes.is_empty() {
            return self.rows.push(row);
        }
        for (mode, powers) in modes {
            let mut own = row.clone();
            own.record
                .figures
                .retain(|figure| !figure.field.is_output());
            own.record.figures.extend(powers);
            own.record.labels = vec![(Field::Mode, mode)];
            self.rows.push(own);
        }
    }

    /// The kind of power in a list of modes that ends on the line above.
    fn list_above(&self, line: usize) -> Option<Field> {
        let (_, powers) = self.modes.last().filter(|_| self.list_line + 1 == line)?;
        Some(powers.first()?.field)
    }

    fn add_modes(&mut self, modes: Vec<(String, Vec<Figure>)>, line: usize) {
        self.modes.extend(modes);
        (self.list_line, self.last_line) = (line, line);
    }

    /// Whether the figures of a line belong to another row than the open one.
    fn starts_row(&self, figures: &[Figure], line: usize) -> bool {
        let record = &self.open.record;
        let is_under_new_mode = self.mode.as_ref().is_some_and(|mode| {
            self.last_line < mode.line
                && mode.line < line
                && record
                    .label(Field::Mode)
                    .is_some_and(|own| own != mode.name)
        });
        let comes_again = |figure: &Figure| {
            (figure.field.is_output() || figure.field == Field::Frequency)
                && (differs(figure, record) || is_under_new_mode && record.has(figure.field))
        };
        line > self.last_line + REACH || has_output(record) && figures.iter().any(comes_again)
    }

    fn add(&mut self, mut figures: Vec<Figure>, line: usize, place: &str) {
        figures.retain(|figure| !is_eirp_with_tolerance(figure, &self.open.record));
        if self.starts_row(&figures, line) {
            self.end_row();
        }
        self.last_line = line;
        let record = &mut self.open.record;
        if !has_output(record) {
            // What stood before the row's power gives way to what stands with it.
            record.figures.retain(|own| {
                own.field != Field::Limit && figures.iter().all(|figure| figure.field != own.field)
            });
            record.origin.part = Some(place.to_owned());
            let near = self
                .mode
                .iter()
                .filter(|mode| mode.line + MODE_REACH >= line);
            record.labels = near.map(|mode| (Field::Mode, mode.name.clone())).collect();
            self.open.line = line;
        }
        figures.retain(|figure| !record.has(figure.field));
        record.figures.extend(figures);
    }
}
