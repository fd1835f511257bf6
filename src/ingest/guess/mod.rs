//! Guesses a plan: cells in, a plan out. It is the one part of reading that acts on labs' [`crate::words`].
//!
//! [`layout`] finds the blocks of a sheet, [`headings`] and [`columns`] say what each column is, [`rows`] what holds
//! for single rows, and [`workbook`] how the sheets belong together. A guess is tried out on the cells as it grows,
//! because a table's own arithmetic is better evidence than any word. What stays in doubt is a question.

mod columns;
mod draft;
pub mod headings;
mod layout;
pub mod notes;
mod rows;
pub mod workbook;

use std::cmp::Reverse;
use std::collections::HashSet;

pub use columns::{Kind, Topic};
pub use draft::{Draft, with_records};
pub use headings::Heading;
pub use rows::labels::{channel_frequency, named_band};

use layout::{Line, data_sheet};
use notes::{Note, Standing};

use super::apply::{locate, records};
use super::see::{Grid, Stored};
use super::settle::Inquiry;
use super::{Record, Sheet, limits};
use crate::job::plan::{Direction, TablePlan, Value};
use crate::job::{Field, Mapping};
use crate::units::{Decimals, Dimension};
use crate::words::Words;

/// How many lines are searched for headings that stand upright, and for labels that run down the side.
const LINES_FOR_HEADINGS: usize = 30;
const LINES_FOR_STUBS: usize = 100;
/// How many records show how good a reading is.
const RECORDS_JUDGED: usize = 200;
/// How many titles of the blocks above hold for a block, and how many lines of a report's text before it.
const MOST_EARLIER_TITLES: usize = 10;
const LEAD_IN_LINES: usize = 3;

/// What a sheet is read for.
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
    /// The lab's plans for its own templates.
    pub templates: &'a [TablePlan],
    /// The job has a list of antennas of its own.
    pub has_antenna_list: bool,
    /// What a report's text says about its antenna ports: that they transmit together, or in turn.
    pub ports_together: Option<bool>,
}

impl<'a> Setting<'a> {
    pub fn new(purpose: Purpose, mapping: &'a Mapping) -> Self {
        Self {
            purpose,
            mapping,
            templates: &[],
            has_antenna_list: false,
            ports_together: None,
        }
    }
}

/// The tables and notes of one sheet.
pub struct Survey<'g, 'i> {
    pub sheet: Sheet<'g>,
    pub direction: Direction,
    pub drafts: Vec<Draft<'g>>,
    pub notes: Vec<Note>,
    /// With the questions about this sheet alone.
    pub inquiry: Inquiry<'i>,
}

/// How good a reading is. An earlier field counts for more than all the later ones.
#[derive(PartialEq, PartialOrd)]
struct Merit {
    has_wanted_table: bool,
    is_upright_antenna_list: bool,
    doubts: Reverse<usize>,
    known_columns: usize,
}

impl<'g, 'i> Survey<'g, 'i> {
    /// Reads a sheet by rows or by columns, whichever makes more sense of it.
    pub fn of(sheet: Sheet<'g>, setting: Setting, inquiry: &Inquiry<'i>) -> Self {
        let across = layout::lines(sheet.grid, false);
        let mut known: Vec<TablePlan> = setting
            .templates
            .iter()
            .flat_map(|plan| locate::template(plan, sheet))
            .collect();
        if known.is_empty() && setting.purpose != Purpose::Document {
            known = data_sheet::plans(&across, sheet);
        }
        let read = |lines: &[Line], known: &[TablePlan]| {
            Self::along(sheet, lines, &across, known, setting, inquiry.fresh())
        };
        if known
            .iter()
            .any(|plan| plan.direction == Direction::Sideways)
        {
            return read(&layout::lines(sheet.grid, true), &known);
        }
        let upright = read(&across, &known);
        let wanted = if setting.purpose == Purpose::Antennas {
            Kind::Antennas
        } else {
            Kind::Power
        };
        let lists_frequencies = |draft: &Draft| {
            draft.headings.len() > 2
                && draft
                    .table
                    .records
                    .iter()
                    .filter(|record| record.has(Field::Frequency))
                    .count()
                    > 2
        };
        let is_another_test =
            setting.purpose == Purpose::Document && upright.drafts.iter().any(lists_frequencies);
        let is_upright = upright.has(wanted)
            || is_another_test
            || across.iter().take(LINES_FOR_HEADINGS).any(heads_quantities);
        let is_list =
            upright.of_kind(Kind::Instruments).next().is_some() || upright.has(Kind::Antennas);
        // With channels along the top, each row may say what its power is, and in which unit.
        let lacks_units = upright
            .records(Kind::Power)
            .flat_map(Record::outputs)
            .all(|power| power.unit.is_none());
        let has_units_beside =
            setting.purpose == Purpose::Document && lacks_units && stubs_name_powers(&across);
        if !known.is_empty()
            || sheet.grid.rows.len() > limits::MAX_COLUMNS
            || (is_upright || is_list) && !labels_run_down(&across) && !has_units_beside
        {
            return upright;
        }
        let sideways = read(&layout::lines(sheet.grid, true), &[]);
        if sideways.merit(wanted) > upright.merit(wanted) {
            sideways
        } else {
            upright
        }
    }

    /// `lines` are those that are read, `across` the sheet's rows, and `known` the tables that need no finding.
    fn along(
        sheet: Sheet<'g>,
        lines: &[Line],
        across: &[Line],
        known: &[TablePlan],
        setting: Setting,
        inquiry: Inquiry<'i>,
    ) -> Self {
        let direction = lines.first().map_or(Direction::Upright, Line::direction);
        let mut survey = Self {
            sheet,
            direction,
            drafts: Vec::new(),
            notes: Vec::new(),
            inquiry,
        };
        let mut taken = HashSet::new();
        for plan in known.iter().filter(|plan| plan.direction == direction) {
            let draft = Draft::of_known(plan.clone(), sheet, lines);
            taken.extend(
                draft
                    .table
                    .records
                    .iter()
                    .map(|record| record.line)
                    .chain(plan.heading_lines.clone()),
            );
            survey.drafts.push(draft);
        }
        // What else stands inside a known table is a note on it.
        let inside: HashSet<usize> = known
            .iter()
            .flat_map(|plan| records::lines_of(plan, sheet))
            .collect();
        let free = lines.iter().filter(|line| !taken.contains(&line.index));
        let (mut loose, outside): (Vec<&Line>, Vec<&Line>) =
            free.partition(|line| inside.contains(&line.index));
        let mut layout = layout::find(&outside, setting.mapping);
        loose.extend(&layout.notes);
        loose.sort_by_key(|line| line.index);
        if direction == Direction::Sideways {
            let titles = titles_across(sheet.grid, across);
            for block in &mut layout.blocks {
                block.titles.extend(titles.iter().map(|line| line.joined()));
            }
            loose.splice(0..0, titles);
        }

        let decimals = decimals(sheet.grid, lines);
        // A title across a table that is read sideways stands before all of its lines.
        let standing = |line: &Line| {
            Standing::Line(if line.direction() == direction {
                line.index
            } else {
                0
            })
        };
        survey.notes = loose
            .iter()
            .map(|line| Note::of_line(sheet, line, standing(line), decimals))
            .collect();
        let mut earlier_titles = Vec::new();
        for block in &mut layout.blocks {
            block.is_in_document = setting.purpose == Purpose::Document;
            columns::complete(block);
            let lead_in = sheet.grid.lead_in.iter().rev().take(LEAD_IN_LINES);
            let mut titles: Vec<String> = block
                .titles
                .iter()
                .chain(&earlier_titles)
                .chain(lead_in)
                .cloned()
                .collect();
            titles.extend(sheet.grid.sheet_name().map(String::from));

            let (kind, mut plan) =
                columns::guess(block, &titles, sheet, setting, &mut survey.inquiry);
            draft::add_notation(&mut plan, block, &survey.notes, decimals, sheet);
            survey
                .drafts
                .push(Draft::of_block(block, kind, plan, &titles, sheet));
            earlier_titles.splice(0..0, block.titles.iter().cloned());
            earlier_titles.truncate(MOST_EARLIER_TITLES);
        }
        survey
            .drafts
            .sort_by_key(|draft| *draft.table.plan.range.lines(direction).start());
        for draft in &mut survey.drafts {
            rows::guess(draft, &survey.notes, setting, &mut survey.inquiry);
        }
        survey
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Draft<'g>> {
        self.drafts.iter().filter(move |draft| draft.kind == kind)
    }

    pub fn records(&self, kind: Kind) -> impl Iterator<Item = &Record> {
        self.of_kind(kind).flat_map(|draft| &draft.table.records)
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.of_kind(kind).any(Draft::has_figures)
    }

    /// Whether the sheet's name, or all of its tables, say that it is about another test.
    pub fn is_about_another_test(&self) -> bool {
        let is_other = |draft: &Draft| matches!(draft.kind, Kind::OtherTest | Kind::Instruments);
        let name = Words::of(self.sheet.grid.sheet_name().unwrap_or_default());
        !self.drafts.is_empty() && self.drafts.iter().all(is_other)
            || Topic::of(&name) == Some(Topic::OtherTest)
    }

    fn merit(&self, wanted: Kind) -> Merit {
        let is_found = self.has(wanted);
        let is_faulty = |record: &Record| {
            !record.unusable().is_empty()
                || wanted != Kind::Antennas && !record.has(Field::Frequency)
        };
        let has_faults = self.records(wanted).take(RECORDS_JUDGED).any(is_faulty);
        let read = self
            .drafts
            .iter()
            .filter(|draft| matches!(draft.kind, Kind::Power | Kind::Antennas | Kind::Tolerances));
        let roles = read
            .filter(|draft| !draft.table.records.is_empty())
            .flat_map(|draft| {
                let plan = &draft.table.plan;
                let in_cells = plan
                    .values()
                    .filter(|given| matches!(given.value, Value::Cell { .. }));
                plan.columns
                    .values()
                    .map(|column| &column.role)
                    .chain(in_cells.map(|given| &given.role))
            });
        let known = roles
            .filter(|role| role.field.is_used())
            .map(|role| (role.field, &role.heading));
        Merit {
            has_wanted_table: is_found,
            is_upright_antenna_list: self.has(Kind::Antennas)
                && self.direction == Direction::Upright,
            doubts: Reverse(if is_found {
                usize::from(has_faults) + self.inquiry.open.len()
            } else {
                0
            }),
            known_columns: known.collect::<HashSet<_>>().len(),
        }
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
    labels_run_down(&layout::lines(grid, false))
}

/// Whether the stubs of several lines name quantities, of which one is a power.
fn labels_run_down(lines: &[Line]) -> bool {
    let stubs = lines
        .iter()
        .take(LINES_FOR_STUBS)
        .filter_map(Line::stub_text);
    let stubs = stubs
        .map(|stub| Heading::of(&stub))
        .filter(|stub| !stub.is_bare());
    let fields: Vec<Field> = stubs
        .filter_map(|stub| stub.field)
        .filter(|field| field.is_quantity())
        .collect();
    fields.iter().any(|field| field.is_output())
        && fields
            .iter()
            .any(|field| !field.is_output() && field.is_input())
}

/// Whether some line starts with the label of a power, and its unit.
fn stubs_name_powers(lines: &[Line]) -> bool {
    let mut stubs = lines
        .iter()
        .take(LINES_FOR_STUBS)
        .filter_map(Line::stub_text);
    stubs.any(|stub| {
        let stub = Heading::of(&stub);
        stub.dimension() == Some(Dimension::Power)
            && (stub.is_output() || stub.holds(Field::Result))
    })
}

/// The decimal mark that the typed numbers of a sheet show.
fn decimals(grid: &Grid, lines: &[Line]) -> Decimals {
    let data = lines
        .iter()
        .filter(|line| line.figures.len() > 1 || line.is_transposed());
    let typed = data.flat_map(|line| {
        let has_mark = |&&column: &&usize| {
            line.stored(column) == Stored::Text && line.text(column).contains(['.', ','])
        };
        line.figures
            .iter()
            .filter(has_mark)
            .filter_map(|&column| line.amount(column))
    });
    Decimals::shown_by(typed.map(|amount| amount.number), grid.decimals)
}

/// The rows over a table that is read sideways, and those with one text only. They still read across.
fn titles_across<'l, 'g>(grid: &Grid, across: &'l [Line<'g>]) -> Vec<&'l Line<'g>> {
    let preamble = layout::preamble(grid);
    across
        .iter()
        .filter(|line| line.index < preamble || line.distinct().len() == 1)
        .collect()
}

/// Each row of a sheet as a note.
pub fn rows_as_notes(sheet: Sheet) -> Vec<Note> {
    let lines = layout::lines(sheet.grid, false);
    let decimals = decimals(sheet.grid, &lines);
    lines
        .iter()
        .map(|line| Note::of_line(sheet, line, Standing::Line(line.index), decimals))
        .collect()
}
