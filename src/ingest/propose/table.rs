//! What a block of rows is, decided before it is read.

use super::carry::Carry;
use super::columns::Title;
use super::examiner::Examiner;
use super::layout::Block;
use super::line::Line;
use super::notes::{Note, Position};
use super::ports::Sorter;
use super::records::{Page, Recorder, place_of};
use super::{Proposal, Purpose, Setting, noted, summaries};
use crate::error::{Problem, shorten};
use crate::ingest::see::{Grid, cell_name};
use crate::ingest::settle::Effect;
use crate::ingest::{Heading, Record};
use crate::job::{Answer, Field, Mimo, PassedOver};
use crate::rules::Named;
use crate::units::{Dimension, Unit, to_db};
use crate::words::{Term, Words};

/// A line of a sweep holds a frequency and a few traces.
const MOST_TRACE_COLUMNS: usize = 4;
/// A longer line over a table is a sentence, and does not say which test the table is of.
const LONGEST_CAPTION: usize = 59;
/// How many lines of a report's text before a table may be its titles.
const LEAD_IN_LINES: usize = 3;

/// A sweep has at least this many points, and a table of channels rarely has.
const FEWEST_TRACE_POINTS: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A transmitter's output, measured or declared.
    Power,
    Antennas,
    /// Tolerances for modes whose powers stand elsewhere.
    Tolerances,
    /// Limits, instruments, a trace, or the results of another test.
    OtherTest,
    Unknown,
}

/// What a section, a caption or a sheet is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Power,
    OtherTest,
}

impl Topic {
    pub fn of(words: &Words) -> Option<Self> {
        match (words.has(Term::PowerTest), words.has(Term::OtherTest)) {
            (false, false) => None,
            // "Peak power spectral density" is one test, and "output power and PSD" two.
            (true, true) if !words.has(Term::And) => Some(Self::OtherTest),
            (true, _) => Some(Self::Power),
            (false, true) => Some(Self::OtherTest),
        }
    }
}

pub struct Table {
    pub kind: Kind,
    /// The file, and the line of its headings.
    pub place: Problem,
    pub headings: Vec<Heading>,
    pub records: Vec<Record>,
    /// It is an analyser's sweep.
    pub is_trace: bool,
}

impl Table {
    /// Whether the column that it rests on has a number in it.
    pub fn has_figures(&self) -> bool {
        let rests_on = rests_on(self.kind);
        self.records
            .iter()
            .flat_map(|record| &record.figures)
            .any(|figure| rests_on(figure.field))
    }
}

fn rests_on(kind: Kind) -> fn(Field) -> bool {
    match kind {
        Kind::Antennas => |field| field == Field::Gain,
        Kind::Tolerances => |field| field == Field::Tolerance,
        _ => Field::is_output,
    }
}

impl Block<'_> {
    /// Whether it is a sweep: many rows of nothing but numbers, with no gain.
    fn is_trace(&self) -> bool {
        let is_bare = |line: &Line| {
            line.figures.len() == line.filled().count() && line.figures.len() <= MOST_TRACE_COLUMNS
        };
        let says_power = self
            .headings
            .iter()
            .any(|heading| heading.is_canonical || heading.holds(Field::Gain));
        self.rows.len() >= FEWEST_TRACE_POINTS
            && !says_power
            && self
                .rows
                .iter()
                .take(FEWEST_TRACE_POINTS)
                .all(|row| is_bare(row.line))
    }

    /// Whether its headings show a receiver's test, in which the powers are a generator's.
    fn tests_receiver(&self) -> bool {
        self.headings
            .iter()
            .any(|heading| heading.has(Term::ReceiverTest))
    }

    /// Whether it is the check of a SAR system, in which the power is what drives a reference dipole.
    fn checks_sar_system(&self) -> bool {
        let mut powers = self.headings.iter().filter(|heading| heading.is_output());
        self.has(Field::Sar)
            && !self.has(Field::Gain)
            && powers.all(|heading| heading.has(Term::Input))
    }

    /// An antenna's data may give the most power that it can take.
    fn lists_antennas(&self) -> bool {
        let is_rating = |heading: &Heading| {
            heading.has(Term::Input) && heading.words.has_any(&[Term::Maximum, Term::Target])
                || heading.has(Term::Rating)
        };
        self.has(Field::Gain)
            && self
                .headings
                .iter()
                .all(|heading| !heading.is_output() || is_rating(heading) && !self.has(Field::Mode))
    }

    /// Every line that may say what the block is, the nearest first.
    fn all_titles(&self, earlier_titles: &[String], grid: &Grid) -> Vec<String> {
        let lead_in = grid.lead_in.iter().rev().take(LEAD_IN_LINES);
        let lines = self.titles.iter().chain(earlier_titles).chain(lead_in);
        lines
            .cloned()
            .chain(grid.sheet_name().map(String::from))
            .collect()
    }

    /// Settles all that the headings, titles and cells show without a question, and says what kind of table it is.
    fn settle_headings(&mut self, titles: &[String], grid: &Grid, setting: Setting) -> Kind {
        let title = Title::of(titles.iter().map(String::as_str));
        self.apply_title(title);
        self.promote_results(title);
        self.set_aside_by_neighbours();
        self.find_special_columns();
        let kind = self.kind(grid, setting);
        if kind == Kind::Antennas {
            for heading in &mut self.headings {
                heading.field = match heading.in_antenna_list() {
                    Some(field) if field.is_output() => Some(Field::Ignored),
                    field => field,
                };
            }
        }
        self.find_labels();
        self.number_panels();
        kind
    }

    /// Whether its caption or its sheet's name is another test's, or it is a sweep on one sheet of several.
    fn seems_another_test(&self, grid: &Grid) -> bool {
        let is_caption = |title: &&String| {
            title.len() <= LONGEST_CAPTION && !title.contains(':') && !title.starts_with('#')
        };
        let caption = self.titles.first().filter(is_caption).map(String::as_str);
        let topic = caption
            .into_iter()
            .chain(grid.sheet_name())
            .find_map(|text| Topic::of(&Words::of(text)));
        topic == Some(Topic::OtherTest) || grid.sheet_name().is_some() && self.is_trace()
    }

    fn kind(&self, grid: &Grid, setting: Setting) -> Kind {
        if setting.purpose == Purpose::Antennas {
            return if self.has(Field::Gain) {
                Kind::Antennas
            } else {
                Kind::Unknown
            };
        }
        let is_plainly_power = self.has_any(Field::is_conducted) && self.has(Field::Gain);
        let seems_another_test = setting.purpose == Purpose::Workbook
            && !is_plainly_power
            && self.seems_another_test(grid);
        if seems_another_test || self.tests_receiver() || self.checks_sar_system() {
            Kind::OtherTest
        } else if self.lists_antennas() && !self.has_unnamed_powers() {
            Kind::Antennas
        } else if self.has_any(Field::is_output) || self.has_unnamed_powers() {
            Kind::Power
        } else if self.has(Field::Tolerance) {
            Kind::Tolerances
        } else {
            Kind::Unknown
        }
    }

    fn unnamed_powers(&self) -> Vec<usize> {
        let mut columns =
            self.columns(|heading| heading.field.is_none() || heading.holds(Field::Result));
        columns.retain(|&column| {
            self.is_numeric(column)
                && self
                    .unit(column)
                    .is_some_and(|unit| unit.dimension == Dimension::Power)
        });
        columns
    }

    fn has_unnamed_powers(&self) -> bool {
        !self.is_in_document && !self.unnamed_powers().is_empty()
    }
}

impl Examiner<'_, '_, '_> {
    /// Where nothing names a power, a column in dBm may be it.
    fn only_powers(&mut self) {
        if self.block.has_any(Field::is_output) {
            return;
        }
        for column in self.block.unnamed_powers() {
            let doubt = self
                .doubt(column, "does not say what power it is")
                .assume(Answer::Power, "it is the conducted power")
                .or(Answer::Eirp, "it is the EIRP", Effect::Less)
                .or(Answer::Ignore, "it is no transmitter's power", Effect::Less);
            let field = match self.inquiry.ask(doubt) {
                Answer::Power => Field::Power,
                Answer::Eirp => Field::Eirp,
                _ => Field::Ignored,
            };
            self.heading(column).field = Some(field);
        }
    }

    /// A column headed "MIMO" may hold `2x2` or `SISO`, and not how the chains' signals relate.
    fn mimo_columns(&mut self) {
        for column in self.block.columns(|heading| heading.holds(Field::Mimo)) {
            let cells: Vec<Words> = self
                .block
                .sample(column)
                .filter(|line| Mimo::named(line.text(column)).is_err())
                .map(|line| Words::of(line.text(column)))
                .collect();
            if cells.is_empty()
                || !cells
                    .iter()
                    .all(|words| words.has_any(&[Term::Mimo, Term::Siso]))
            {
                continue;
            }
            self.heading(column).field = Some(Field::Mode);
            let is_clear = |heading: &Heading| {
                heading.is_output()
                    && (heading.is_total || heading.is_per_chain || heading.chain.is_some())
            };
            let count = cells
                .iter()
                .filter_map(super::facets::chain_count)
                .max()
                .filter(|&count| count > 1);
            let has_ports = self.block.has(Field::Chain)
                || self.block.has(Field::Chains)
                || self.block.has(Field::Antenna);
            let Some(count) =
                count.filter(|_| !has_ports && !self.block.headings.iter().any(is_clear))
            else {
                continue;
            };
            let doubt = self
                .doubt(
                    column,
                    "counts chains, and the power does not say whether it is each one's",
                )
                .assume(Answer::Total, "the power is that of all chains")
                .or(
                    Answer::Chains,
                    "it is that of each",
                    Effect::Decibels(to_db(count.into())),
                );
            if self.inquiry.ask(doubt) == Answer::Chains {
                self.settle(column, Field::Chains);
                self.heading(column).unit = Some(Unit::COUNT);
            }
        }
    }
}

impl Proposal<'_> {
    /// Reads a block. `earlier_titles` are those of the blocks above it, which hold where it has none.
    pub(super) fn add_table(
        &mut self,
        page: &Page,
        block: &mut Block,
        earlier_titles: &[String],
        setting: Setting,
    ) {
        let grid = page.grid;
        block.is_in_document = setting.purpose == Purpose::Document;
        block.complete_from_cells();
        let corner = block.take_corner_title();
        block.titles.splice(0..0, corner);
        let titles = block.all_titles(earlier_titles, grid);
        let kind = block.settle_headings(&titles, grid, setting);

        let carries = self.examine(block, grid, kind);
        let mut records =
            Recorder::new(page, block, carries, &mut self.inquiry).records(&titles, rests_on(kind));
        if kind == Kind::Power {
            summaries::drop(
                grid,
                block,
                &mut records,
                &mut self.reading,
                &mut self.inquiry,
            );
            self.complete_powers(block, &mut records, setting);
            self.add_remarks(page, block);
        }
        self.describe(block, kind);
        self.tables.push(Table {
            kind,
            place: place_of(grid, block.head),
            headings: block.headings.clone(),
            records,
            is_trace: block.is_trace(),
        });
    }

    /// Raises the doubts about a block's columns, and says which of them carry down into empty cells.
    fn examine(&mut self, block: &mut Block, grid: &Grid, kind: Kind) -> Vec<Carry> {
        if !matches!(kind, Kind::Power | Kind::Antennas) {
            return vec![Carry::Never; block.headings.len()];
        }
        let mut examiner = Examiner {
            block,
            grid,
            inquiry: &mut self.inquiry,
        };
        if kind == Kind::Power {
            examiner.block.weigh_arithmetic(&mut self.reading);
            examiner.only_powers();
            examiner.mimo_columns();
            examiner.examine();
            examiner.block.align_chain_labels();
        }
        examiner.carries()
    }

    /// Gives the rows what their headings state, and finds the rows that are chains of one mode.
    fn complete_powers(&mut self, block: &Block, records: &mut Vec<Record>, setting: Setting) {
        for record in records.iter_mut() {
            record.take_distance_from_headings(&block.headings);
            record.cite_time_average();
        }
        Sorter {
            records,
            headings: &block.headings,
            template: &block.template(),
            has_antenna_list: setting.has_antenna_list,
            inquiry: &mut self.inquiry,
        }
        .sort();
    }

    fn describe(&mut self, block: &Block, kind: Kind) {
        if matches!(kind, Kind::OtherTest | Kind::Unknown) {
            let text = shorten(&block.head.joined());
            return self.reading.passed_over.push(PassedOver {
                line: format!("the table under {}", block.head.name()),
                text,
            });
        }
        let stubs = block.column_figures.iter().map(|(stub, _)| stub);
        for column in block.headings.iter().chain(stubs).map(Heading::reading) {
            if (!column.heading.is_empty() || column.read_as.is_some())
                && !self.reading.columns.contains(&column)
            {
                self.reading.columns.push(column);
            }
        }
    }

    /// Notes the sentences in a table's columns of remarks, which may state a figure for their row.
    fn add_remarks(&mut self, page: &Page, block: &Block) {
        let is_open = |heading: &Heading| {
            !heading.is_canonical
                && (heading.field.is_none()
                    || heading.holds(Field::Ignored) && heading.has(Term::Bookkeeping)
                    || heading.holds(Field::Result))
        };
        for column in block.columns(is_open) {
            let heading = &block.headings[column];
            for line in block
                .rows
                .iter()
                .map(|row| row.line)
                .filter(|line| !line.is_blank(column))
            {
                let has_unit = line.amount(column).is_none_or(|amount| {
                    amount.unit.is_some() && heading.holds(Field::Ignored) && !heading.is_settled
                });
                let text = line.text(column);
                if !has_unit || !text.contains(|c: char| c.is_ascii_digit() || c == ' ') {
                    continue;
                }
                let place = format!(
                    "{}, cell {}",
                    page.grid.place(),
                    cell_name(line.position(column))
                );
                let noted = noted::read(&[text], page.decimals);
                self.notes.push(Note {
                    place,
                    name: line.name(),
                    text: text.into(),
                    noted,
                    mark: line.mark(column),
                    position: Position::InRow(line.index),
                });
            }
        }
    }
}

/// Runs a step on the records of several tables of power, as one list.
pub fn with_records<'t>(
    tables: impl IntoIterator<Item = &'t mut Table>,
    step: impl FnOnce(&mut [Record]),
) {
    let mut tables: Vec<&mut Table> = tables
        .into_iter()
        .filter(|table| table.kind == Kind::Power)
        .collect();
    let counts: Vec<usize> = tables.iter().map(|table| table.records.len()).collect();
    let mut records: Vec<Record> = tables
        .iter_mut()
        .flat_map(|table| std::mem::take(&mut table.records))
        .collect();
    step(&mut records);
    let mut records = records.into_iter();
    for (table, count) in tables.into_iter().zip(counts) {
        table.records = records.by_ref().take(count).collect();
    }
}
