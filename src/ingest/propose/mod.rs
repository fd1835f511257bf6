//! The second step of reading: what each table of a grid is, and what each number in it is.
//!
//! A number takes its meaning from all that labels it: the headings above, the stubs to its left, the titles and the
//! sheet's name. Arithmetic between columns is better evidence than any of those. What is left is a doubt.

mod allowances;
mod arithmetic;
mod axis;
mod carry;
mod cell;
pub mod channel;
mod columns;
mod complete;
mod doubts;
mod examiner;
pub mod facets;
mod header;
mod label;
mod layout;
mod levels;
mod line;
mod neighbours;
mod noted;
pub mod notes;
mod ports;
mod records;
mod siblings;
mod slots;
mod special;
mod strays;
mod summaries;
mod table;
pub mod unapplied;
mod unknown;

use std::cmp::Reverse;

pub use cell::Context;
pub use table::{Kind, Table, Topic, with_records};

use line::Line;
use notes::{Note, Position};
use records::Page;

use super::see::{Grid, Stored, cell_name};
use super::settle::Inquiry;
use super::{Heading, limits};
use crate::error::shorten;
use crate::job::{Field, Mapping, PassedOver, Reading};
use crate::units::{Decimals, plain};
use crate::words::{Term, Words};

/// How many lines are searched for headings that stand upright, and for labels that run down the side.
const LINES_FOR_HEADINGS: usize = 30;
const LINES_FOR_STUBS: usize = 100;
/// How many records show how good a reading is.
const RECORDS_JUDGED: usize = 200;
/// How many titles of the blocks above hold for a block.
const MOST_EARLIER_TITLES: usize = 10;
/// How many of a sheet's notes may be footnotes, and the least that one says with its mark.
const MOST_FOOTNOTES: usize = 100;
const SHORTEST_FOOTNOTE: usize = 5;

/// What a grid is read for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A sheet of a job, which may hold any kind of table.
    Workbook,
    /// The only table with powers that a job has, whatever its title says.
    OnlyTable,
    /// A list of antennas, whatever else its columns seem to be.
    Antennas,
    /// A table of a report, most of which are about other tests.
    Document,
}

#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub purpose: Purpose,
    pub mapping: &'a Mapping,
    /// The job has a list of antennas of its own.
    pub has_antenna_list: bool,
}

/// How one grid is to be read.
pub struct Proposal<'i> {
    pub tables: Vec<Table>,
    pub notes: Vec<Note>,
    pub reading: Reading,
    /// With the questions about this grid alone.
    pub inquiry: Inquiry<'i>,
}

/// Reads a grid by rows or by columns, whichever makes more sense of it.
pub fn propose<'i>(grid: &Grid, setting: Setting, inquiry: &Inquiry<'i>) -> Proposal<'i> {
    let across = line::lines(grid, false);
    let upright = Proposal::of(grid, &across, &across, setting, inquiry.fresh());
    let wanted = if setting.purpose == Purpose::Antennas {
        Kind::Antennas
    } else {
        Kind::Power
    };
    let is_upright =
        upright.has(wanted) || across.iter().take(LINES_FOR_HEADINGS).any(heads_quantities);
    if grid.rows.len() > limits::MAX_COLUMNS || is_upright && !labels_run_down(&across) {
        return upright;
    }
    let transposed = Proposal::of(
        grid,
        &line::lines(grid, true),
        &across,
        setting,
        inquiry.fresh(),
    );
    if transposed.merit(wanted) > upright.merit(wanted) {
        transposed
    } else {
        upright
    }
}

/// Whether a line has both a frequency and a gain among its headings. Such a table stands upright even if its power is
/// not found: read sideways, any unknown column would pass for a mode with the quantity of the title.
fn heads_quantities(line: &Line) -> bool {
    let heads = |field| {
        line.filled()
            .any(|column| Heading::of(line.text(column)).holds(field))
    };
    line.figures.is_empty() && heads(Field::Frequency) && heads(Field::Gain)
}

/// Whether a table names its quantities down the side, and has a measurement in each column.
pub fn runs_sideways(grid: &Grid) -> bool {
    labels_run_down(&line::lines(grid, false))
}

/// Whether the stubs of several lines name quantities, of which one is a power.
fn labels_run_down(lines: &[Line]) -> bool {
    let stubs = lines
        .iter()
        .take(LINES_FOR_STUBS)
        .filter_map(Line::stub_text)
        .map(|stub| Heading::of(&stub));
    let fields: Vec<Field> = stubs
        .filter(|stub| !stub.is_bare())
        .filter_map(|stub| stub.field)
        .filter(|field| field.is_quantity())
        .collect();
    fields.iter().any(|field| field.is_output())
        && fields
            .iter()
            .any(|field| !field.is_output() && field.is_input())
}

impl<'i> Proposal<'i> {
    /// `lines` are those that are read, and `across` the grid's rows.
    fn of(
        grid: &Grid,
        lines: &[Line],
        across: &[Line],
        setting: Setting,
        inquiry: Inquiry<'i>,
    ) -> Self {
        let transposed = lines.first().is_some_and(Line::is_transposed);
        let mut layout = layout::find(lines, setting.mapping);
        let mut loose = layout.notes.clone();
        if transposed {
            let titles = titles_across(grid, across);
            for block in &mut layout.blocks {
                block.titles.extend(titles.iter().map(|line| line.joined()));
            }
            loose.extend(titles);
        }
        let page = Page {
            grid,
            decimals: decimals(grid, lines),
            footnotes: footnote_marks(&loose),
        };
        let reading = Reading {
            file: grid.place(),
            transposed,
            notes: grid.notes.clone(),
            ..Reading::default()
        };
        let mut proposal = Self {
            tables: Vec::new(),
            notes: Vec::new(),
            reading,
            inquiry,
        };

        for line in &loose {
            proposal.add_note(&page, line);
        }
        proposal.add_comments(&page);
        let mut earlier_titles = Vec::new();
        for block in &mut layout.blocks {
            proposal.add_table(&page, block, &earlier_titles, setting);
            earlier_titles.splice(0..0, block.titles.iter().cloned());
            earlier_titles.truncate(MOST_EARLIER_TITLES);
        }
        if matches!(setting.purpose, Purpose::Workbook | Purpose::OnlyTable)
            && let Some(doubt) = strays::doubt(grid, &layout, &proposal.tables)
        {
            proposal.inquiry.ask(doubt);
        }
        proposal
    }

    /// Notes the comments and text boxes that float over the cells.
    fn add_comments(&mut self, page: &Page) {
        for remark in &page.grid.remarks {
            let text = plain(&remark.text);
            self.notes.push(Note {
                place: format!("{}, {}", page.grid.place(), remark.place),
                name: remark.place.clone(),
                noted: noted::read(&[&text], page.decimals),
                text,
                mark: None,
                position: Position::Floating,
            });
        }
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.tables
            .iter()
            .any(|table| table.kind == kind && table.has_figures())
    }

    /// Whether the sheet's name, or all of its tables, say that it is about another test.
    pub fn is_about_another_test(&self, grid: &Grid) -> bool {
        let by_tables = !self.tables.is_empty()
            && self
                .tables
                .iter()
                .all(|table| table.kind == Kind::OtherTest);
        by_tables
            || Topic::of(&Words::of(grid.sheet_name().unwrap_or_default()))
                == Some(Topic::OtherTest)
    }

    /// How good a reading it is, for choosing between the two ways round.
    fn merit(&self, wanted: Kind) -> Merit {
        let is_found = self.has(wanted);
        let records = self
            .tables
            .iter()
            .filter(|table| table.kind == wanted)
            .flat_map(|table| &table.records);
        let is_placed =
            |record: &super::Record| record.has(Field::Frequency) || wanted == Kind::Antennas;
        let faults = records
            .take(RECORDS_JUDGED)
            .filter(|record| !record.unusable().is_empty() || !is_placed(record))
            .count();
        let doubts = if is_found {
            usize::from(faults > 0) + self.inquiry.open.len()
        } else {
            0
        };
        let known = self
            .reading
            .columns
            .iter()
            .filter(|column| column.read_as.is_some())
            .count();
        Merit {
            has_wanted_table: is_found,
            is_upright_antenna_list: self.has(Kind::Antennas) && !self.reading.transposed,
            doubts: Reverse(doubts),
            known_columns: known,
        }
    }

    fn add_note(&mut self, page: &Page, line: &Line) {
        // A title across a table that is read sideways stands before all of its lines.
        let index = if line.is_transposed() == self.reading.transposed {
            line.index
        } else {
            0
        };
        let cells: Vec<&str> = line
            .distinct()
            .into_iter()
            .map(|column| line.text(column))
            .collect();
        let cell = cell_name(line.position(line.filled().next().unwrap_or(0)));
        self.reading.passed_over.push(PassedOver {
            line: line.name(),
            text: shorten(&line.joined()),
        });
        self.notes.push(Note {
            place: format!("{}, cell {cell}", page.grid.place()),
            name: line.name(),
            text: line.joined(),
            noted: noted::read(&cells, page.decimals),
            mark: line.mark_of_all(),
            position: Position::Line(index),
        });
    }
}

/// The decimal mark that the typed numbers of a grid show.
fn decimals(grid: &Grid, lines: &[Line]) -> Decimals {
    let data = lines
        .iter()
        .filter(|line| line.figures.len() > 1 || line.is_transposed());
    let typed = data.flat_map(|line| {
        line.figures
            .iter()
            .filter(|&&column| line.stored(column) == Stored::Text)
            .filter_map(|&column| line.amount(column))
    });
    Decimals::shown_by(typed.map(|amount| amount.number), grid.decimals)
}

/// The marks, such as `(1)`, that a cell may end with because a footnote starts with them.
fn footnote_marks(notes: &[&Line]) -> Vec<String> {
    let mut marks = Vec::new();
    for line in notes.iter().take(MOST_FOOTNOTES) {
        let words = Words::of(&line.joined());
        let rest = words.without(&[Term::Note]);
        if let Some(mark) = rest
            .split(' ')
            .next()
            .filter(|mark| mark.len() == 1 && rest.len() >= SHORTEST_FOOTNOTE)
        {
            marks.extend([
                format!("({mark})"),
                format!("[{mark}]"),
                format!(" {mark})"),
            ]);
        }
    }
    marks
}

/// The rows over a table that is read sideways, and those with one text only. They still read across.
fn titles_across<'l, 'g>(grid: &Grid, across: &'l [Line<'g>]) -> Vec<&'l Line<'g>> {
    let preamble = line::preamble(grid);
    across
        .iter()
        .filter(|line| line.index < preamble || line.distinct().len() == 1)
        .collect()
}

/// How good a reading is. An earlier field counts for more than all the later ones.
#[derive(PartialEq, PartialOrd)]
struct Merit {
    has_wanted_table: bool,
    is_upright_antenna_list: bool,
    doubts: Reverse<usize>,
    known_columns: usize,
}
