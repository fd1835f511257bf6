//! Titles, footnotes and remarks: what they state holds for the rows that have no such figure.

use super::noted::NotedFigure;
use crate::ingest::Record;
use crate::ingest::see::Mark;
use crate::job::{Field, Reading};
use crate::words::Term;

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

/// A line outside the tables, or a remark in or over one.
#[derive(Debug, Clone)]
pub struct Note {
    /// The file and the cell.
    pub place: String,
    /// Such as `row 3`.
    pub name: String,
    pub text: String,
    pub noted: Vec<NotedFigure>,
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
    /// Whether a figure of it may hold for rows that have no such figure, with no question.
    fn offers(&self, noted: &NotedFigure) -> bool {
        let words = &noted.words;
        let is_included = words.has(Term::Included) && !words.has(Term::Not);
        let is_plain = match noted.field {
            Field::Gain => !words.has_any(&[Term::ArrayGain, Term::Amplifier]),
            Field::Tolerance => !is_included,
            Field::Distance => words.text().len() > 1 || self.position == Position::Line(0),
            Field::MeasuringDistance => true,
            Field::Loss => noted.is_labelled && !words.has(Term::SetUp) && !is_included,
            _ => noted.is_labelled,
        };
        let is_placed = match self.position {
            Position::Line(_) => true,
            Position::Elsewhere => noted.is_labelled && ANYWHERE.contains(&noted.field),
            Position::InRow(_) | Position::Floating => false,
        };
        is_plain && is_placed && self.mark.is_none()
    }

    /// How many of the records stand before it.
    pub(super) fn records_before(&self, records: &[Record]) -> usize {
        match self.position {
            Position::Line(line) => records.partition_point(|record| record.line < line),
            _ => 0,
        }
    }
}

/// A figure, with its note and how many records stand before it.
struct Placed<'n> {
    note: &'n Note,
    noted: &'n NotedFigure,
    before: usize,
}

/// Gives each record the stated figures for which it has no column.
pub fn apply(notes: &[Note], records: &mut [Record], reading: &mut Reading) {
    for field in ONLY_ABOVE.into_iter().chain(ANYWHERE) {
        let placed = offered(notes, field, records);
        let are_footnotes = placed.first().is_some_and(|first| first.before > 0)
            && placed
                .last()
                .is_some_and(|last| last.before == records.len());
        if are_footnotes && ONLY_ABOVE.contains(&field) {
            continue;
        }

        // A group holds up to the next one or, as a footnote, from the one before.
        let groups: Vec<&[Placed]> = placed.chunk_by(|a, b| a.before == b.before).collect();
        let mut bounds: Vec<usize> = groups.iter().map(|group| group[0].before).collect();
        if are_footnotes {
            bounds.insert(0, 0);
        } else {
            bounds.push(records.len());
        }
        let side = if are_footnotes { "above" } else { "below" };
        for (group, rows) in groups.iter().zip(bounds.windows(2)) {
            for record in records.get_mut(rows[0]..rows[1]).into_iter().flatten() {
                if lacks(record, field) {
                    give(group, side, record, reading);
                }
            }
        }
    }
}

/// What the notes offer for a field, in their order.
fn offered<'n>(notes: &'n [Note], field: Field, records: &[Record]) -> Vec<Placed<'n>> {
    let mut placed = Vec::new();
    for note in notes {
        let own = note
            .noted
            .iter()
            .filter(|noted| noted.field == field && note.offers(noted));
        placed.extend(own.map(|noted| Placed {
            note,
            noted,
            before: note.records_before(records),
        }));
    }
    placed
}

/// Gives a record what a group states for it, and says so. `side` is where the rows stand from the note.
fn give(group: &[Placed], side: &str, record: &mut Record, reading: &mut Reading) {
    for Placed { note, noted, .. } in for_record(group, record) {
        record.figures.extend(noted.figures.iter().cloned());
        let rows = match note.position {
            Position::Elsewhere => "every row".into(),
            _ => format!("the rows {side} it"),
        };
        reading.note(format!(
            "the {} of {} in {} holds for {rows}",
            noted.field.title(),
            noted.figures[0].text,
            note.name
        ));
        reading
            .passed_over
            .retain(|passed| passed.line != note.name);
    }
}

/// Whether a record has a use for a figure, and no column for it.
pub(super) fn lacks(record: &Record, field: Field) -> bool {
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

/// The figures of a group that are about a record: those that name its radio or band, or else those that name none.
fn for_record<'g, 'n>(group: &'g [Placed<'n>], record: &Record) -> Vec<&'g Placed<'n>> {
    let (radio, band) = (
        record.radio(),
        record.known_band().or_else(|| record.channel_frequency()),
    );
    let concerns = |placed: &Placed| placed.noted.scope.concerns(radio, band);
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
