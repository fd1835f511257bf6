//! Which tables of an earlier report are about the device's own output, and which of their rows count.

use rayon::prelude::*;

use super::sections::Sections;
use super::{Provenance, ReportKind};
use crate::ingest::apply::sums;
use crate::ingest::guess::{Draft, Heading, Kind, Setting, Survey, Topic, notes, with_records};
use crate::ingest::see::{Document, Grid, Line};
use crate::ingest::settle::Inquiry;

use crate::ingest::{Figure, Record, Sheet};
use crate::job::Field;
use crate::job::plan::Direction;
use crate::rules::bands::mode_tokens;
use crate::rules::radios::broad_band;
use crate::units::{Band, Unit};
use crate::words::{Term, Words};

/// Room for the tables of one grid, when sums are numbered through the whole document.
const TABLES_IN_GRID: usize = 100;

/// The longest table of inputs that each row of results is held against.
const MOST_INPUTS: usize = 400;
/// Among a radio report's many levels, one this low is a receiver's test or an emission.
const WEAKEST_CARRIER_DBM: f64 = -30.0;

/// A table of the document, with what was made of it.
pub struct Read<'d, 'i> {
    pub grid: &'d Grid,
    pub survey: Survey<'d, 'i>,
    /// Its place among the document's tables.
    pub index: usize,
    pub used_for: Use,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// Whatever it holds about the device.
    Device,
    /// Its section, caption or columns show that it is about another test.
    AnotherTest,
    /// It is a table of emissions, of which only the fundamental is read.
    Fundamental,
}

/// One block of rows: which of the tables that were read it is in, and which of that table's blocks it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TableId {
    pub table: usize,
    pub draft: usize,
}

/// A row, and where it was found.
#[derive(Clone, Default)]
pub struct Found {
    pub record: Record,
    /// The lines that introduce its table.
    pub lead_in: Vec<String>,
    /// The line of the document at which its table or sentence starts.
    pub line: usize,
    /// Absent for a row that the text gives.
    pub table: Option<TableId>,
    /// What it has taken from another table.
    pub borrowed: Vec<(Field, Provenance)>,
}

/// Gives each table its own titles, and among them a line such as "Unit: dBm" that stands under it.
pub fn settle_titles(document: &mut Document) {
    for grid in &mut document.tables {
        drop_titles_of_earlier_table(grid, &document.lines);
        let below = document
            .lines
            .iter()
            .skip(grid.first_line)
            .find(|line| !line.in_table);
        let names_unit = |text: &String| {
            text.split_once(':').is_some_and(|(label, unit)| {
                Words::of(label).has(Term::Unit)
                    && Unit::named(unit.trim_matches([' ', '.'])).is_some()
            })
        };
        if let Some(text) = below.map(Line::text).filter(names_unit) {
            grid.lead_in
                .insert(grid.lead_in.len().saturating_sub(1), text);
        }
    }
}

/// Puts the heading of a section on the output power among the titles of its later tables, which it is too far above.
pub fn take_section_titles(document: &mut Document, sections: &Sections) {
    for grid in &mut document.tables {
        let section = sections.at(grid.first_line.saturating_sub(1));
        let Some(section) = section.filter(|section| section.topic == Topic::Power) else {
            continue;
        };
        let title = document.lines[section.start].text();
        if title.contains("dBm") && !grid.lead_in.iter().rev().take(2).any(|line| *line == title) {
            grid.lead_in
                .insert(grid.lead_in.len().saturating_sub(1), title);
        }
    }
}

pub fn read<'d, 'i>(
    document: &'d Document,
    sections: &Sections,
    kind: ReportKind,
    setting: Setting,
    inquiry: &Inquiry<'i>,
) -> Vec<Read<'d, 'i>> {
    let has_digits = |(_, grid): &(usize, &Grid)| {
        let mut cells = grid.rows.iter().flatten();
        cells.any(|cell| cell.text.contains(|c: char| c.is_ascii_digit()))
    };
    let read = |(index, grid): (usize, &'d Grid)| {
        let mut survey = Survey::of(Sheet::alone(grid), setting, inquiry);
        with_records(&mut survey.drafts, |records| {
            drop(notes::apply(&survey.notes, records))
        });
        let powers = survey
            .drafts
            .iter_mut()
            .filter(|draft| draft.kind == Kind::Power);
        powers.for_each(Draft::reread);
        let is_other =
            kind != ReportKind::Exposure && is_other_test(grid, &survey.drafts, sections);
        Read {
            grid,
            survey,
            index,
            used_for: if is_other {
                Use::AnotherTest
            } else {
                Use::Device
            },
        }
    };
    document
        .tables
        .par_iter()
        .enumerate()
        .filter(has_digits)
        .map(read)
        .collect()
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
    // A list of antennas, with their types and no results, is the device's wherever it stands.
    let lists_antennas = |table: &Draft| {
        let is_a_test = |heading: &Heading| {
            heading
                .words
                .has_any(&[Term::Limit, Term::TestAntenna, Term::Calibration])
        };
        table.kind == Kind::Antennas
            && table.table.plan.has(|field| field == Field::AntennaType)
            && !table.headings.iter().any(is_a_test)
    };
    if tables.iter().any(lists_antennas) && !Words::of(&grid.all_text()).has(Term::TestAntenna) {
        return false;
    }
    let section = sections.at(grid.first_line.saturating_sub(1));
    section.is_some_and(|section| {
        section.topic == Topic::OtherTest
            && (section.is_sure || !tables.iter().any(Draft::names_output))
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

    pub fn is_about_the_device(&self) -> bool {
        self.used_for != Use::AnotherTest
    }

    fn is_fundamental(&self, record: &Record) -> bool {
        self.used_for == Use::Fundamental
            && record.has(Field::MeasuringDistance)
            && record.has(Field::Strength)
    }

    /// Numbers the rows that are the chains of one transmission.
    pub fn settle_sums(&mut self) {
        for draft in self
            .survey
            .drafts
            .iter_mut()
            .filter(|draft| draft.kind == Kind::Power)
        {
            sums::settle(&mut draft.table.records);
        }
    }

    /// The rows that give a power. A table in which none can be read, such as one of formulas, has none.
    fn carriers(&self, own_index: usize, kind: ReportKind) -> Vec<Found> {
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
            for record in table.table.records.iter().filter(|record| {
                has_units && (is_carrier(record, kind) || self.is_fundamental(record))
            }) {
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
                    borrowed: Vec::new(),
                    table: Some(TableId {
                        table: own_index,
                        draft: index,
                    }),
                });
            }
        }
        found
    }
}

/// The rows that count. Where a report has results, they are those of its results; tables come before sentences.
pub fn choose(tables: &[Read], mut sentences: Vec<Found>, kind: ReportKind) -> Vec<Found> {
    let (mut tabled, mut listed) = (Vec::new(), Vec::new());
    for (index, table) in tables
        .iter()
        .enumerate()
        .filter(|(_, table)| table.is_about_the_device())
    {
        let rows = table.carriers(index, kind);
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
    results.iter_mut().for_each(|result| {
        take_gain(&mut result.record, &inputs);
        take_band(result, &inputs);
    });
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
    [results, told_results, tabled, listed, sentences]
        .into_iter()
        .find(|rows| !rows.is_empty())
        .unwrap_or_default()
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
    agreed
        .into_iter()
        .for_each(|gain| result.give(gain.detached()));
}

/// Gives a row of results the frequencies that the report's table of measurements has for the same mode.
fn take_band(found: &mut Found, inputs: &[&Record]) {
    let result = &mut found.record;
    let Some(mode) = result
        .label(Field::Mode)
        .filter(|_| !result.has(Field::Frequency) && inputs.len() <= MOST_INPUTS)
    else {
        return;
    };
    let same = inputs.iter().filter(|input| {
        input
            .label(Field::Mode)
            .is_some_and(|own| is_same_mode(&own, &mode))
    });
    let place = same
        .clone()
        .find_map(|input| input.origin.part.clone())
        .unwrap_or_default();
    let band = same
        .filter_map(|input| input.known_band())
        .reduce(Band::with);
    // One mode may work in several bands, and then the row could be any of them.
    if let Some(band) = band.filter(|&band| broad_band(band) == broad_band(Band::at(band.high))) {
        result.give_band(band);
        found
            .borrowed
            .push((Field::Frequency, Provenance::Stated(place)));
    }
}

/// One table may write "IEEE 802.11n HT20" where another has "802.11n(HT20)".
fn is_same_mode(one: &str, other: &str) -> bool {
    let tokens = |mode: &str| {
        Vec::from_iter(
            mode_tokens(mode)
                .into_iter()
                .filter(|token| token != "ieee"),
        )
    };
    one == other || !tokens(one).is_empty() && tokens(one) == tokens(other)
}

/// Under a title of its own, such as "For BLE:", a table takes none from above the short table before it.
fn drop_titles_of_earlier_table(grid: &mut Grid, lines: &[Line]) {
    let above = lines
        .iter()
        .take(grid.first_line)
        .rev()
        .take(grid.lead_in.len());
    let own = above.take_while(|line| !line.in_table).count();
    if own > 0
        && grid
            .lead_in
            .last()
            .is_some_and(|title| title.ends_with(':'))
    {
        grid.lead_in.drain(..grid.lead_in.len() - own);
    }
}
