//! What a block of rows is, decided before it is read.

use super::columns::Title;
use super::doubts::Examiner;
use super::layout::Block;
use super::notes::{Note, Position};
use super::ports::Sorter;
use super::records::{Page, Recorder, place_of};
use super::{Proposal, Purpose, Setting, statement};
use crate::error::{Problem, shorten};
use crate::ingest::see::{Grid, cell_name};
use crate::ingest::settle::{Doubt, Effect};
use crate::ingest::{Heading, Record};
use crate::job::{Answer, Field, Mimo, PassedOver};
use crate::rules::Named;
use crate::units::{Dimension, to_db};
use crate::words::{Term, Words};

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
        let is_bare = |line: &super::line::Line| {
            line.figures.len() == line.filled().count() && line.figures.len() <= 4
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

    fn kind(&self, grid: &Grid, setting: Setting) -> Kind {
        if setting.purpose == Purpose::Antennas {
            return if self.has(Field::Gain) {
                Kind::Antennas
            } else {
                Kind::Unknown
            };
        }
        let is_caption =
            |title: &&String| title.len() < 60 && !title.contains(':') && !title.starts_with('#');
        let captions = self
            .titles
            .iter()
            .take(1)
            .filter(is_caption)
            .map(String::as_str)
            .chain(grid.sheet_name());
        let topic = captions
            .filter_map(|text| Topic::of(&Words::of(text)))
            .next();
        let is_plainly_power = self.has_any(Field::is_conducted) && self.has(Field::Gain);
        let is_one_of_several = grid.sheet_name().is_some();
        if setting.purpose == Purpose::Workbook
            && !is_plainly_power
            && (topic == Some(Topic::OtherTest) || is_one_of_several && self.is_trace())
            || self.tests_receiver()
            || self.checks_sar_system()
        {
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
                self.heading(column).unit = Some(crate::units::Unit::COUNT);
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
        let around = earlier_titles
            .iter()
            .chain(grid.lead_in.iter().rev().take(3))
            .map(String::as_str)
            .chain(grid.sheet_name());
        let titles: Vec<String> = block
            .titles
            .iter()
            .map(String::as_str)
            .chain(around)
            .map(String::from)
            .collect();
        let title = Title::of(titles.iter().map(String::as_str));
        block.apply_title(title);
        block.promote_results(title);
        block.set_aside_by_neighbours();
        block.find_special_columns();
        let kind = block.kind(grid, setting);
        if kind == Kind::Antennas {
            for heading in &mut block.headings {
                heading.field = heading.in_antenna_list().map(|field| {
                    if field.is_output() {
                        Field::Ignored
                    } else {
                        field
                    }
                });
            }
        }
        block.find_labels();
        block.number_panels();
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
        let carries = if kind == Kind::Power || kind == Kind::Antennas {
            examiner.carries()
        } else {
            vec![super::carry::Carry::Never; block.headings.len()]
        };
        let mut records =
            Recorder::new(page, block, carries, &mut self.inquiry).records(&titles, rests_on(kind));
        if kind == Kind::Power {
            self.drop_summaries(grid, block, &mut records);
            for record in &mut records {
                record.take_distance_from_headings(&block.headings);
                record.cite_time_average();
            }
            let (template, has_antenna_list) = (&block.template(), setting.has_antenna_list);
            Sorter {
                records: &mut records,
                headings: &block.headings,
                template,
                has_antenna_list,
                inquiry: &mut self.inquiry,
            }
            .sort();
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

    /// Drops the rows that only give the highest or the sum of the others.
    fn drop_summaries(&mut self, grid: &Grid, block: &Block, records: &mut Vec<Record>) {
        for row in block.rows.iter().filter(|row| row.is_summary).take(100) {
            let line = row.line;
            let is_other = |record: &&Record| {
                block
                    .rows
                    .binary_search_by_key(&record.line, |row| row.line.index)
                    .is_ok_and(|at| !block.rows[at].is_summary)
            };
            let others: Vec<&Record> = records.iter().filter(is_other).collect();
            let own: Vec<&Record> = records
                .iter()
                .filter(|record| record.line == line.index)
                .collect();
            let highest = |records: &[&Record]| {
                records
                    .iter()
                    .filter_map(|record| record.power_level())
                    .reduce(f64::max)
            };
            let Some(top) = highest(&others) else {
                continue;
            };
            let is_column_sum = line.figures.iter().all(|&column| {
                let above = block
                    .rows
                    .iter()
                    .filter(|other| other.line.index < line.index)
                    .filter_map(|other| other.line.amount(column));
                let numbers: Vec<f64> = above.map(|amount| amount.number.value).collect();
                !numbers.is_empty()
                    && line.amount(column).is_some_and(|amount| {
                        (amount.number.value - numbers.iter().sum::<f64>()).abs() < 0.05
                    })
            });
            let has_own_frequency = block
                .columns(|heading| heading.holds(Field::Frequency))
                .into_iter()
                .any(|column| line.is_figure(column));
            let is_limit = Words::of(line.first_text()).has(Term::Limit)
                && !Words::of(line.first_text()).has(Term::Target);
            let excess = highest(&own)
                .map(|own| own - top)
                .filter(|&excess| excess > 0.05 && !is_limit);
            let is_placed = own.iter().all(|record| record.has(Field::Frequency))
                || !block.has(Field::Frequency);
            if !is_column_sum && (has_own_frequency || excess.is_some() && is_placed) {
                continue;
            }
            if let Some(excess) = excess.filter(|_| !is_column_sum) {
                let text = format!(
                    "\"{}\" is {excess:.1} dB higher than any row above it; if it is a measurement, give it a frequency",
                    shorten(&line.joined())
                );
                let doubt = Doubt::new(
                    format!("{}, {}", grid.place(), line.name()),
                    &line.joined(),
                    &block.template(),
                    text,
                );
                self.inquiry
                    .ask(doubt.assume(Answer::Ignore, "it is no transmitter's power"));
            }
            self.reading.passed_over.push(PassedOver {
                line: line.name(),
                text: shorten(&line.joined()),
            });
            records.retain(|record| record.line != line.index);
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
                let statements = statement::read(&[text], page.decimals);
                self.notes.push(Note {
                    place,
                    name: line.name(),
                    text: text.into(),
                    statements,
                    mark: line.mark(column),
                    position: Position::InRow(line.index),
                });
            }
        }
    }
}
