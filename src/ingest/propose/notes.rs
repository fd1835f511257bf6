//! Titles, footnotes and remarks: what they state holds for the rows, or is a question if it would raise them.

use std::ops::Range;

use super::facets::chain_count;
use super::statement::Statement;
use crate::error::shorten;
use crate::ingest::see::Mark;
use crate::ingest::settle::{Doubt, Effect, Inquiry};
use crate::ingest::{Figure, Record};
use crate::job::{Answer, Field, Reading};
use crate::units::{Distance, Gain, Unit, to_db};
use crate::words::{Term, Words};

/// Under the rows, a loss or a duty cycle may be one that they already allow for, so only these count there.
const ANYWHERE: [Field; 6] = [
    Field::Gain,
    Field::Distance,
    Field::Tolerance,
    Field::MeasuringDistance,
    Field::TuneUp,
    Field::Target,
];
const ONLY_ABOVE: [Field; 3] = [Field::Frequency, Field::Duty, Field::Loss];
/// A stated figure that is no more than this above the rows' is a rounding of theirs.
const ROUNDING_DB: f64 = 0.051;

/// A line outside the tables, or a remark in or over one.
#[derive(Debug, Clone)]
pub struct Note {
    /// The file and the cell.
    pub place: String,
    /// Such as `row 3`.
    pub name: String,
    pub text: String,
    pub statements: Vec<Statement>,
    pub mark: Option<Mark>,
    pub position: Position,
}

/// Where a note stands among the rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Position {
    /// On a line of its own.
    Line(usize),
    /// In a cell of a row, which alone it is about.
    InRow(usize),
    /// In a comment or a text box. It is never applied unasked.
    Floating,
    /// On a sheet of its own.
    Elsewhere,
}

impl Note {
    /// Whether a statement of it may hold for rows that have no such figure, with no question.
    fn offers(&self, statement: &Statement) -> bool {
        let words = &statement.words;
        let is_included = words.has(Term::Included) && !words.has(Term::Not);
        let is_plain = match statement.field {
            Field::Gain => !words.has_any(&[Term::ArrayGain, Term::Amplifier]),
            Field::Tolerance => !is_included,
            Field::Distance => words.text().len() > 1 || self.position == Position::Line(0),
            Field::MeasuringDistance => true,
            Field::Loss => statement.is_labelled && !words.has(Term::SetUp) && !is_included,
            _ => statement.is_labelled,
        };
        let is_placed = match self.position {
            Position::Line(_) => true,
            Position::Elsewhere => statement.is_labelled && ANYWHERE.contains(&statement.field),
            Position::InRow(_) | Position::Floating => false,
        };
        is_plain && is_placed && self.mark.is_none()
    }

    /// How many of the records stand before it.
    fn records_before(&self, records: &[Record]) -> usize {
        match self.position {
            Position::Line(line) => records.partition_point(|record| record.line < line),
            _ => 0,
        }
    }
}

/// A statement, with its note and how many records stand before it.
struct Placed<'n> {
    note: &'n Note,
    statement: &'n Statement,
    before: usize,
}

/// Gives each record the stated figures for which it has no column.
pub fn apply(notes: &[Note], records: &mut [Record], reading: &mut Reading) {
    for field in ONLY_ABOVE.into_iter().chain(ANYWHERE) {
        let mut placed = Vec::new();
        for note in notes {
            let own = note
                .statements
                .iter()
                .filter(|statement| statement.field == field && note.offers(statement));
            placed.extend(own.map(|statement| Placed {
                note,
                statement,
                before: note.records_before(records),
            }));
        }
        let groups: Vec<&[Placed]> = placed.chunk_by(|a, b| a.before == b.before).collect();
        let are_footnotes = placed.first().is_some_and(|first| first.before > 0)
            && placed
                .last()
                .is_some_and(|last| last.before == records.len());
        if are_footnotes && ONLY_ABOVE.contains(&field) {
            continue;
        }
        for (index, group) in groups.iter().enumerate() {
            let start_of = |index: Option<usize>| Some(groups.get(index?)?[0].before);
            let (rows, side) = match are_footnotes {
                true => (
                    start_of(index.checked_sub(1)).unwrap_or(0)..group[0].before,
                    "above",
                ),
                false => (
                    group[0].before..start_of(Some(index + 1)).unwrap_or(records.len()),
                    "below",
                ),
            };
            for record in records
                .get_mut(rows)
                .into_iter()
                .flatten()
                .filter(|record| lacks(record, field))
            {
                for used in for_record(group, record) {
                    record
                        .figures
                        .extend(used.statement.figures.iter().cloned());
                    let (title, text, name) = (
                        field.title(),
                        &used.statement.figures[0].text,
                        &used.note.name,
                    );
                    let rows = if used.note.position == Position::Elsewhere {
                        "every row".into()
                    } else {
                        format!("the rows {side} it")
                    };
                    reading.note(format!("the {title} of {text} in {name} holds for {rows}"));
                    reading.passed_over.retain(|passed| passed.line != *name);
                }
            }
        }
    }
}

fn lacks(record: &Record, field: Field) -> bool {
    let is_reading = || {
        record
            .all(Field::Power)
            .any(|power| power.heading.has(Term::Reading))
    };
    let has_use = match field {
        Field::Loss => !is_reading(),
        Field::Gain => record.has_conducted_power() && !record.has_radiated_power(),
        Field::MeasuringDistance => record.has(Field::Strength),
        Field::TuneUp | Field::Target => record.has_conducted_power(),
        _ => true,
    };
    has_use && !record.has_column(field)
}

/// The statements of a group that are about a record: those that name its radio or band, or else those that name none.
fn for_record<'g, 'n>(group: &'g [Placed<'n>], record: &Record) -> Vec<&'g Placed<'n>> {
    let (radio, band) = (
        record.radio(),
        record.known_band().or_else(|| record.channel_frequency()),
    );
    let concerns = |placed: &Placed| placed.statement.scope.concerns(radio, band);
    let wanted = group
        .iter()
        .map(concerns)
        .filter(|concern| *concern != Some(false))
        .max()
        .unwrap_or(Some(true));
    group
        .iter()
        .filter(|placed| concerns(placed) == wanted)
        .collect()
}

/// Asks about each note that states more than the rows have.
pub fn account(notes: &[Note], records: &mut [Record], inquiry: &mut Inquiry) {
    for note in notes {
        for statement in &note.statements {
            let rows = reach(note, statement, notes, records);
            account_for(note, statement, &mut records[rows], inquiry);
        }
        let rows = match note.position {
            Position::InRow(line) => rows_on(line, records),
            _ => 0..records.len(),
        };
        account_for_chains(note, &mut records[rows], inquiry);
    }
}

fn rows_on(line: usize, records: &[Record]) -> Range<usize> {
    records.partition_point(|record| record.line < line)
        ..records.partition_point(|record| record.line <= line)
}

/// The records that a statement may be about. One of several of its kind is about the rows next to it.
fn reach(note: &Note, statement: &Statement, notes: &[Note], records: &[Record]) -> Range<usize> {
    if let Position::InRow(line) = note.position {
        return rows_on(line, records);
    }
    let own = note.records_before(records);
    let is_alike = |other: &&Note| {
        other
            .statements
            .iter()
            .any(|own| own.field == statement.field)
    };
    let others = notes
        .iter()
        .filter(is_alike)
        .map(|other| other.records_before(records));
    let start = others
        .clone()
        .filter(|&before| before < own)
        .max()
        .unwrap_or(0);
    start
        ..others
            .filter(|&before| before > own)
            .min()
            .unwrap_or(records.len())
}

fn account_for(note: &Note, statement: &Statement, records: &mut [Record], inquiry: &mut Inquiry) {
    let Some(figure) = statement
        .figures
        .first()
        .filter(|figure| figure.unit.is_some())
    else {
        return;
    };
    let mut rows: Vec<&mut Record> = records
        .iter_mut()
        .filter(|record| {
            record.mark.is_none()
                && statement
                    .scope
                    .concerns(record.radio(), record.known_band())
                    != Some(false)
        })
        .collect();
    let Some(effect) = excess(statement, figure, &rows) else {
        return;
    };
    let state = note
        .mark
        .map_or(String::new(), |mark| format!(" is {} and", mark.name()));
    let text = format!(
        "\"{}\"{state} states {}, which the rows do not allow for",
        shorten(&note.text),
        figure.text
    );
    let is_level = figure.unit == Some(Unit::DB) && statement.field != Field::Tolerance;
    let (answer, meaning) = if is_level {
        (Answer::Add, "it is added to each power")
    } else {
        (Answer::Use, "it holds for the rows")
    };
    let doubt = Doubt::new(note.place.clone(), &note.text, &figure.text, text)
        .assume(Answer::Ignore, "it changes nothing")
        .or(answer, meaning, effect);
    if inquiry.ask(doubt) == Answer::Ignore {
        return;
    }
    for record in &mut rows {
        if is_level {
            record
                .figures
                .iter_mut()
                .filter(|own| own.field.is_output())
                .for_each(|own| own.raise(figure.number.abs()));
        } else if statement.words.has_any(&[Term::ArrayGain, Term::Amplifier])
            && statement.field == Field::Gain
        {
            record
                .figures
                .iter_mut()
                .filter(|own| own.field == Field::Gain)
                .for_each(|own| own.raise(to_db(figure.value())));
        } else {
            use_for(record, statement);
        }
    }
}

fn use_for(record: &mut Record, statement: &Statement) {
    for figure in &statement.figures {
        let is_power = matches!(figure.field, Field::Power | Field::Result);
        if figure.field.is_radiated() {
            // The EIRP now stands in for power and gain, with which it could not agree.
            record.figures.retain(|own| {
                !own.field.is_output() && !matches!(own.field, Field::Gain | Field::Loss)
            });
        }
        record.figures.push(Figure {
            field: if is_power {
                Field::TuneUp
            } else {
                figure.field
            },
            ..figure.clone()
        });
    }
}

/// How much a statement would add to the worst of some rows, if anything.
fn excess(statement: &Statement, figure: &Figure, rows: &[&mut Record]) -> Option<Effect> {
    let words = &statement.words;
    let highest = |level: &dyn Fn(&Record) -> Option<f64>| {
        rows.iter()
            .filter_map(|record| level(record))
            .reduce(f64::max)
    };
    let is_included = words.has(Term::Included) && !words.has_any(&[Term::Not, Term::Rule]);
    let allowance = statement
        .figures
        .iter()
        .filter(|own| own.field == Field::Tolerance)
        .map(|own| own.number)
        .fold(0.0, f64::max);
    let more = match statement.field {
        _ if rows.is_empty() => return None,
        Field::Gain if words.has_any(&[Term::ArrayGain, Term::Amplifier]) && !is_included => {
            figure.number
        }
        Field::Gain => {
            to_db(figure.value())
                - highest(&|record| record.highest(|field| field == Field::Gain).map(to_db))?
        }
        Field::Power | Field::TuneUp | Field::Target | Field::Result => {
            to_db(figure.value()) + allowance - highest(&total_power)?
        }
        Field::Eirp => to_db(figure.value()) - highest(&Record::radiated_level)?,
        Field::Erp => {
            to_db(figure.value()) + Gain::DIPOLE.dbi() - highest(&Record::radiated_level)?
        }
        _ if is_included => return None,
        Field::Tolerance if rows.iter().all(|record| record.has(Field::TuneUp)) => return None,
        Field::Tolerance => {
            allowance
                - highest(&|record| {
                    record
                        .all(Field::Tolerance)
                        .map(|own| own.number)
                        .reduce(f64::max)
                })
                .unwrap_or(0.0)
        }
        Field::Correction
            if !words.has(Term::Margin)
                || words.has_any(&[Term::Add, Term::Target, Term::Power]) =>
        {
            figure.number
        }
        Field::Loss
            if words.has_any(&[Term::Not, Term::Add, Term::SetUp])
                || rows.iter().any(|record| {
                    !lacks(record, Field::Loss) && !record.has_column(Field::Loss)
                }) =>
        {
            figure.number.abs()
        }
        Field::Distance => {
            let is_farther = |record: &&mut Record| {
                record
                    .all(Field::Distance)
                    .map(Figure::value)
                    .reduce(f64::min)
                    .unwrap_or(Distance::MOBILE.cm())
                    > figure.value()
            };
            return (words.text().len() > 1 && rows.iter().all(is_farther)).then_some(Effect::More);
        }
        _ => return None,
    };
    (more > ROUNDING_DB).then_some(Effect::Decibels(more))
}

/// A row's power in dBm, with its count of chains.
fn total_power(record: &Record) -> Option<f64> {
    Some(
        record.power_level()?
            + record
                .highest(|field| field == Field::Chains)
                .map_or(0.0, to_db),
    )
}

/// A note such as "the power is per chain", or "2 chains", over rows that count none.
fn account_for_chains(note: &Note, records: &mut [Record], inquiry: &mut Inquiry) {
    let words = Words::of(&note.text);
    let labelled = note
        .statements
        .iter()
        .find(|statement| statement.field == Field::Chains)
        .and_then(|statement| statement.figures.first());
    let is_said = words.has(Term::PerChain)
        || words.has(Term::Chains) && (labelled.is_some() || chain_count(&words).is_some());
    let count = labelled
        .map(|figure| figure.number)
        .or(chain_count(&words).map(f64::from));
    if !is_said || count == Some(1.0) || words.has(Term::Total) && !words.has(Term::PerChain) {
        return;
    }
    let is_uncounted = |record: &&mut Record| {
        !record.has(Field::Chains)
            && record.sum.is_none()
            && record.has_conducted_power()
            && record.figures.iter().all(|figure| {
                !figure.field.is_output()
                    || !figure.heading.is_total && figure.heading.chain.is_none()
            })
    };
    let has_sums = records.iter().any(|record| record.sum.is_some());
    let mut rows: Vec<&mut Record> = records.iter_mut().filter(is_uncounted).collect();
    if rows.is_empty() || has_sums {
        return;
    }
    let awaits_count = rows.iter().any(|record| {
        record
            .faults
            .iter()
            .any(|(field, _)| *field == Field::Chains)
    });
    let remedy = if count.is_some() {
        ""
    } else {
        "; if there are, add a `chains` column"
    };
    let text = format!(
        "\"{}\" suggests several chains, and the rows count one{remedy}",
        shorten(&note.text)
    );
    let mut doubt = Doubt::new(note.place.clone(), &note.text, "chains", text)
        .assume(Answer::Total, "each power is that of all chains");
    let Some(count) = count else {
        inquiry.ask(doubt);
        return;
    };
    doubt = doubt.or(
        Answer::Chains,
        &format!("each power is that of one of {count} chains"),
        Effect::Decibels(to_db(count)),
    );
    if awaits_count || inquiry.ask(doubt) == Answer::Chains {
        for record in &mut rows {
            record.faults.retain(|(field, _)| *field != Field::Chains);
            record
                .figures
                .push(Figure::exact(Field::Chains, count, Unit::COUNT));
        }
    }
}
