//! The second step of reading: what each table of a grid is, and what each number in it is.
//!
//! A number takes its meaning from all that labels it: the headings above, the stubs to its left, the titles and the
//! sheet's name. Arithmetic between columns is better evidence than any of those. What is left is a doubt.

mod arithmetic;
mod axis;
mod carry;
mod cell;
pub mod channel;
mod columns;
mod complete;
mod doubts;
pub mod facets;
mod header;
mod label;
mod layout;
mod levels;
mod line;
pub mod notes;
mod ports;
mod records;
mod slots;
mod special;
mod statement;
mod table;
mod unknown;

pub use cell::Context;
pub use table::{Kind, Table, Topic};

use line::Line;
use notes::{Note, Position};
use records::Page;

use super::see::{Grid, Stored, cell_name};
use super::settle::{Doubt, Inquiry};
use super::{Heading, limits};
use crate::error::shorten;
use crate::job::{Answer, Field, Mapping, PassedOver, Reading};
use crate::units::{Decimals, plain};
use crate::words::{Term, Words};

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
    let is_upright = upright.has(wanted) || across.iter().take(30).any(heads_quantities);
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

/// Whether the stubs of several lines name quantities, of which one is a power.
fn labels_run_down(lines: &[Line]) -> bool {
    let stubs = lines
        .iter()
        .take(100)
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
            let preamble = line::preamble(grid);
            let titles = across
                .iter()
                .filter(|line| line.index < preamble || line.distinct().len() == 1);
            layout
                .blocks
                .iter_mut()
                .for_each(|block| block.titles.extend(titles.clone().map(Line::joined)));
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
            proposal.add_note(
                &page,
                line,
                if line.is_transposed() == transposed {
                    line.index
                } else {
                    0
                },
            );
        }
        for remark in &grid.remarks {
            let (place, text) = (
                format!("{}, {}", grid.place(), remark.place),
                plain(&remark.text),
            );
            let statements = statement::read(&[&text], page.decimals);
            proposal.notes.push(Note {
                place,
                name: remark.place.clone(),
                text,
                statements,
                mark: None,
                position: Position::Floating,
            });
        }
        let mut earlier_titles = Vec::new();
        for block in &mut layout.blocks {
            proposal.add_table(&page, block, &earlier_titles, setting);
            earlier_titles = block
                .titles
                .iter()
                .chain(&earlier_titles)
                .take(10)
                .cloned()
                .collect();
        }
        if matches!(setting.purpose, Purpose::Workbook | Purpose::OnlyTable) {
            proposal.account_for_strays(grid, &layout.notes, &layout.blocks);
        }
        proposal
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
    fn merit(&self, wanted: Kind) -> (bool, bool, std::cmp::Reverse<usize>, usize) {
        let is_found = self.has(wanted);
        let records = self
            .tables
            .iter()
            .filter(|table| table.kind == wanted)
            .flat_map(|table| &table.records);
        let is_placed =
            |record: &super::Record| record.has(Field::Frequency) || wanted == Kind::Antennas;
        let faults = records
            .take(200)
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
        (
            is_found,
            self.has(Kind::Antennas) && !self.reading.transposed,
            std::cmp::Reverse(doubts),
            known,
        )
    }

    fn add_note(&mut self, page: &Page, line: &Line, index: usize) {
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
            statements: statement::read(&cells, page.decimals),
            mark: line.mark_of_all(),
            position: Position::Line(index),
        });
    }

    /// Asks about figures that look like measurements, and that no table of powers or antennas holds.
    fn account_for_strays(&mut self, grid: &Grid, loose: &[&Line], blocks: &[layout::Block]) {
        let sheet = Words::of(grid.sheet_name().unwrap_or_default());
        let speaks_of_power = sheet.has(Term::Power)
            || loose.iter().any(|line| {
                line.figures.is_empty() && Words::of(&line.joined()).has(Term::PowerTest)
            });
        let unread = blocks
            .iter()
            .zip(&self.tables)
            .filter(|(_, table)| table.kind == Kind::Unknown);
        let rows =
            unread.flat_map(|(block, _)| block.rows.iter().map(move |row| (row.line, Some(block))));
        let mut lines = loose.iter().map(|&line| (line, None)).chain(rows);
        let looks_measured = |(line, block): &(&Line, Option<&layout::Block>)| {
            let is_open = |column: usize| {
                block.is_none_or(|block| {
                    block.headings[column]
                        .field
                        .is_none_or(|field| field != Field::Ignored && field != Field::Limit)
                })
            };
            let amounts = line
                .figures
                .iter()
                .filter(|&&column| is_open(column))
                .filter_map(|&column| line.amount(column));
            let numbers: Vec<f64> = amounts
                .filter(|amount| amount.unit.is_none())
                .map(|amount| amount.number.value)
                .collect();
            let has_level = numbers.iter().any(|number| (-10.0..70.0).contains(number));
            let has_frequency = numbers
                .iter()
                .any(|number| (100.0..100_000.0).contains(number));
            let is_decimal = numbers.iter().any(|number| number.fract() != 0.0);
            has_level
                && (has_frequency && numbers.len() > 1
                    || speaks_of_power && (is_decimal && numbers.len() > 1 || numbers.len() > 2))
        };
        let Some((line, _)) = lines
            .find(looks_measured)
            .filter(|_| Topic::of(&sheet) != Some(Topic::OtherTest))
        else {
            return;
        };
        let text = format!(
            "\"{}\" looks like measurements, under no heading that is understood; if it is, head its columns",
            shorten(&line.joined())
        );
        let doubt = Doubt::new(
            format!("{}, {}", grid.place(), line.name()),
            &line.joined(),
            "",
            text,
        );
        self.inquiry
            .ask(doubt.assume(Answer::Ignore, "these are no transmitter's powers"));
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
    for line in notes.iter().take(100) {
        let words = Words::of(&line.joined());
        let rest = words.without(&[Term::Note]);
        if let Some(mark) = rest
            .split(' ')
            .next()
            .filter(|mark| mark.len() == 1 && rest.len() > 4)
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
