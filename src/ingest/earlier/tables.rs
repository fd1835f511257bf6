//! Which tables of an earlier report are about the device's own output, and which of their rows count.

use super::ReportKind;
use super::sections::Sections;
use crate::ingest::apply::sums;
use crate::ingest::guess::{Draft, Kind, Purpose, Setting, Survey, Topic, notes, with_records};
use crate::ingest::see::{Document, Grid};
use crate::ingest::settle::Inquiry;

use crate::ingest::{Figure, Record, Sheet, ledger};
use crate::job::plan::Direction;
use crate::job::{Field, Mapping};
use crate::units::Unit;
use crate::words::{Term, Words};

/// Room for the tables of one grid, when sums are numbered through the whole document.
const TABLES_IN_GRID: usize = 100;

/// The longest table of inputs that each row of results is held against.
const MOST_INPUTS: usize = 400;
/// Among a radio report's many levels, one this low is a receiver's test or an emission.
pub const WEAKEST_CARRIER_DBM: f64 = -30.0;

/// A table of the document, with what was made of it.
pub struct Read<'d, 'i> {
    pub grid: &'d Grid,
    pub survey: Survey<'d, 'i>,
    /// Its section, caption or columns show that it is about another test.
    pub is_other_test: bool,
}

/// A row, and where it was found.
#[derive(Clone, Default)]
pub struct Found {
    pub record: Record,
    /// The lines that introduce its table.
    pub lead_in: Vec<String>,
    /// The line of the document at which its table or sentence starts.
    pub line: usize,
    /// Something in its table is an open question.
    pub is_in_doubt: bool,
}

pub fn read<'d, 'i>(
    document: &'d Document,
    sections: &Sections,
    kind: ReportKind,
    mapping: &Mapping,
    inquiry: &Inquiry<'i>,
) -> Vec<Read<'d, 'i>> {
    let setting = Setting::new(Purpose::Document, mapping);
    let has_digits = |grid: &&Grid| {
        grid.rows
            .iter()
            .flatten()
            .any(|cell| cell.text.contains(|c: char| c.is_ascii_digit()))
    };
    let read = |grid: &'d Grid| {
        let mut survey = Survey::of(Sheet::alone(grid), setting, inquiry);
        with_records(&mut survey.drafts, |records| {
            drop(notes::apply(&survey.notes, records))
        });
        for draft in survey
            .drafts
            .iter_mut()
            .filter(|draft| draft.kind == Kind::Power)
        {
            draft.reread();
            sums::settle(&mut draft.table.records);
            if ledger::check_in_document(draft, &survey.notes, setting, &mut survey.inquiry) {
                draft.reread();
                sums::settle(&mut draft.table.records);
            }
        }
        Read {
            grid,
            is_other_test: kind != ReportKind::Exposure
                && is_other_test(grid, &survey.drafts, sections),
            survey,
        }
    };
    document
        .tables
        .iter()
        .filter(has_digits)
        .map(read)
        .collect()
}

/// Whether a heading says in so many words that its column is the transmitter's output.
pub fn names_output(tables: &[Draft]) -> bool {
    tables
        .iter()
        .flat_map(|table| &table.headings)
        .any(|heading| heading.is_output() && heading.has(Term::OutputPower))
}

fn is_other_test(grid: &Grid, tables: &[Draft], sections: &Sections) -> bool {
    let has_emission_limit = |record: &Record| {
        record
            .all(Field::Limit)
            .any(|limit| limit.unit == Some(Unit::DBM) && limit.number < 0.0)
    };
    if tables.iter().any(|table| {
        matches!(table.kind, Kind::OtherTest | Kind::Instruments)
            || table.table.records.iter().any(has_emission_limit)
    }) {
        return true;
    }
    let title = grid
        .rows
        .first()
        .filter(|row| {
            row.iter()
                .all(|cell| cell.text.is_empty() || cell.text == row[0].text)
        })
        .and_then(|row| row.first());
    if let Some(topic) = title.and_then(|cell| Topic::of(&Words::of(&cell.text))) {
        return topic == Topic::OtherTest;
    }
    let section = sections.at(grid.first_line.saturating_sub(1));
    section.is_some_and(|section| {
        section.topic == Topic::OtherTest && (section.is_sure || !names_output(tables))
    })
}

fn prints_a_result(record: &Record) -> bool {
    [
        Field::Density,
        Field::Electric,
        Field::Ratio,
        Field::MinDistance,
        Field::Result,
        Field::Limit,
    ]
    .into_iter()
    .any(|field| record.has(field))
}

/// Whether a row gives the transmitter's own output.
pub fn is_carrier(record: &Record, kind: ReportKind) -> bool {
    // A field strength is an output only in dBµV/m and in an exposure report; elsewhere it is a limit or an emission.
    let is_level = |figure: &Figure| {
        kind == ReportKind::Exposure && figure.unit.is_some_and(Unit::is_logarithmic)
    };
    let has_output = record.figures.iter().any(|figure| {
        figure.field.is_output() && (figure.field != Field::Strength || is_level(figure))
    });
    let is_unreadable = record
        .faults
        .iter()
        .any(|(field, _)| field.is_output() && *field != Field::Strength)
        && record.has(Field::Frequency);
    let is_too_weak = kind != ReportKind::Exposure
        && record
            .power_level()
            .is_some_and(|dbm| dbm < WEAKEST_CARRIER_DBM);
    (has_output || is_unreadable) && !is_too_weak && record.mark.is_none()
}

impl Read<'_, '_> {
    pub fn runs_sideways(&self) -> bool {
        self.survey.direction == Direction::Sideways
    }

    /// The rows that give a power. A table in which none can be read, such as one of formulas, has none.
    pub fn carriers(&self, kind: ReportKind) -> Vec<Found> {
        let tables = self
            .survey
            .drafts
            .iter()
            .enumerate()
            .filter(|(_, table)| table.kind == Kind::Power && table.has_figures());
        let mut found = Vec::new();
        for (index, table) in tables {
            let has_units = table
                .table
                .records
                .iter()
                .flat_map(|record| &record.figures)
                .any(|figure| figure.field.is_output() && figure.unit.is_some());
            for record in table
                .table
                .records
                .iter()
                .filter(|record| is_carrier(record, kind) && has_units)
            {
                // Sums are numbered within a table, and must now be told from those of every other.
                let sum = record.sum.map(|sum| {
                    sum + self.grid.rows.len()
                        * self.grid.width()
                        * (index + TABLES_IN_GRID * self.grid.first_line)
                });
                found.push(Found {
                    record: Record {
                        sum,
                        ..record.clone()
                    },
                    lead_in: self.grid.lead_in.clone(),
                    line: self.grid.first_line,
                    is_in_doubt: !self.survey.inquiry.open.is_empty(),
                });
            }
        }
        found
    }
}

/// The rows that count. Where a report has results, they are those of its results; tables come before sentences.
pub fn choose(
    tables: &[Read],
    mut sentences: Vec<Found>,
    kind: ReportKind,
    inquiry: &mut Inquiry,
) -> Vec<Found> {
    let (mut tabled, mut listed) = (Vec::new(), Vec::new());
    for table in tables.iter().filter(|table| !table.is_other_test) {
        let rows = table.carriers(kind);
        // A list of labels and values gives one row, and says less than a table of measurements does.
        let is_list = table.runs_sideways() && rows.len() == 1;
        if is_list { &mut listed } else { &mut tabled }.extend(rows);
    }
    sentences.retain(|found| is_carrier(&found.record, kind));
    let results_of = |rows: &[Found]| -> Vec<Found> {
        rows.iter()
            .filter(|found| kind == ReportKind::Exposure && prints_a_result(&found.record))
            .cloned()
            .collect()
    };
    let mut results = [results_of(&tabled), results_of(&listed)].concat();
    let inputs: Vec<&Record> = tabled
        .iter()
        .map(|found| &found.record)
        .filter(|record| !prints_a_result(record))
        .collect();
    results
        .iter_mut()
        .for_each(|result| take_gain(&mut result.record, &inputs));
    let told_results = results_of(&sentences);
    // A list whose units were not found in its columns reads better line by line.
    let lacks_unit = |found: &Found| {
        found
            .record
            .figures
            .iter()
            .all(|own| !own.field.is_output() || own.unit.is_none())
    };
    if results.iter().any(lacks_unit) && told_results.len() >= results.len() {
        results.clear();
    }
    let chosen = [results, told_results, tabled, listed, sentences]
        .into_iter()
        .find(|rows| !rows.is_empty())
        .unwrap_or_default();
    for table in tables.iter().filter(|table| {
        chosen
            .iter()
            .any(|found| found.line == table.grid.first_line && found.is_in_doubt)
    }) {
        inquiry.keep(table.survey.inquiry.open.iter().cloned());
    }
    chosen
}

/// Gives a row of results the gain that the report's table of inputs has for the same mode and frequency.
fn take_gain(result: &mut Record, inputs: &[&Record]) {
    if result.has(Field::Gain) || result.has_radiated_power() || inputs.len() > MOST_INPUTS {
        return;
    }
    let (mode, band) = (result.label(Field::Mode), result.known_band());
    let is_same = |input: &&&Record| {
        let modes = mode
            .as_ref()
            .zip(input.label(Field::Mode))
            .map(|(own, other)| *own == other);
        let bands = band
            .zip(input.known_band())
            .map(|(own, other)| own.overlap(other).is_some());
        modes
            .into_iter()
            .chain(bands)
            .reduce(|one, other| one && other)
            == Some(true)
    };
    let gains: Vec<&Figure> = inputs
        .iter()
        .filter(is_same)
        .flat_map(|input| input.all(Field::Gain))
        .collect();
    let agreed = gains
        .first()
        .filter(|first| gains.iter().all(|gain| gain.agrees_with(first.bounds())));
    result.figures.extend(agreed.map(|&gain| gain.clone()));
}
