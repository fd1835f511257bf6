//! What kind of table a block of rows is, decided before it is read.

use crate::ingest::guess::layout::{Block, Line};
use crate::ingest::guess::{Heading, Purpose, Setting};
use crate::ingest::see::Grid;
use crate::job::Field;
use crate::units::Dimension;
use crate::words::{Term, Words};

/// A line of a sweep holds a frequency and a few traces.
const MOST_TRACE_COLUMNS: usize = 4;
/// A longer line over a table is a sentence, and does not say which test the table is of.
const LONGEST_CAPTION: usize = 59;

/// A sweep has at least this many points, and a table of channels rarely has.
const FEWEST_TRACE_POINTS: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A transmitter's output, measured or declared.
    Power,
    Antennas,
    /// Tolerances for modes whose powers stand elsewhere.
    Tolerances,
    Instruments,
    /// Limits, a trace, or the results of another test.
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

/// Whether it is a sweep: many rows of nothing but numbers, with no gain.
fn is_trace(block: &Block) -> bool {
    let is_bare = |line: &Line| {
        line.figures.len() == line.filled().count() && line.figures.len() <= MOST_TRACE_COLUMNS
    };
    let says_power = block
        .headings
        .iter()
        .any(|heading| heading.is_canonical || heading.holds(Field::Gain));
    block.rows.len() >= FEWEST_TRACE_POINTS
        && !says_power
        && block
            .rows
            .iter()
            .take(FEWEST_TRACE_POINTS)
            .all(|row| is_bare(row.line))
}

/// Whether its headings show a receiver's test, in which the powers are a generator's.
fn tests_receiver(block: &Block) -> bool {
    block
        .headings
        .iter()
        .any(|heading| heading.has(Term::ReceiverTest))
}

/// Whether it is the check of a SAR system, in which the power is what drives a reference dipole.
fn checks_sar_system(block: &Block) -> bool {
    let mut powers = block.headings.iter().filter(|heading| heading.is_output());
    block.has(Field::Sar)
        && !block.has(Field::Gain)
        && powers.all(|heading| heading.has(Term::Input))
}

/// An antenna's data may give the most power that it can take.
fn lists_antennas(block: &Block) -> bool {
    let is_rating = |heading: &Heading| {
        let is_most_input =
            heading.has(Term::Input) && heading.words.has_any(&[Term::Maximum, Term::Target]);
        (is_most_input || heading.has(Term::Rating))
            && !heading.has(Term::OutputPower)
            && !block.has(Field::Density)
    };
    block.has(Field::Gain)
        && block
            .headings
            .iter()
            .all(|heading| !heading.is_output() || is_rating(heading) && !block.has(Field::Mode))
}

/// Whether its caption or its sheet's name is another test's, or it is a sweep on one sheet of several.
fn seems_another_test(block: &Block, grid: &Grid) -> bool {
    let is_caption = |title: &&String| {
        title.len() <= LONGEST_CAPTION && !title.contains(':') && !title.starts_with('#')
    };
    let caption = block.titles.first().filter(is_caption).map(String::as_str);
    let topic = caption
        .into_iter()
        .chain(grid.sheet_name())
        .find_map(|text| Topic::of(&Words::of(text)));
    topic == Some(Topic::OtherTest) || grid.sheet_name().is_some() && is_trace(block)
}

pub fn kind(block: &Block, grid: &Grid, setting: Setting) -> Kind {
    if setting.purpose == Purpose::Antennas {
        return if block.has(Field::Gain) {
            Kind::Antennas
        } else {
            Kind::Unknown
        };
    }
    let is_plainly_power = block.has_any(Field::is_conducted) && block.has(Field::Gain);
    let seems_another_test = setting.purpose == Purpose::Workbook
        && !is_plainly_power
        && seems_another_test(block, grid);
    if block.lists_instruments {
        Kind::Instruments
    } else if seems_another_test || tests_receiver(block) || checks_sar_system(block) {
        Kind::OtherTest
    } else if lists_antennas(block) && !has_unnamed_powers(block) {
        Kind::Antennas
    } else if block.has_any(Field::is_output) || has_unnamed_powers(block) {
        Kind::Power
    } else if block.has(Field::Tolerance) {
        Kind::Tolerances
    } else {
        Kind::Unknown
    }
}

pub fn unnamed_powers(block: &Block) -> Vec<usize> {
    let mut columns =
        block.columns(|heading| heading.field.is_none() || heading.holds(Field::Result));
    columns.retain(|&column| {
        block.is_numeric(column)
            && block
                .unit(column)
                .is_some_and(|unit| unit.dimension == Dimension::Power)
    });
    columns
}

fn has_unnamed_powers(block: &Block) -> bool {
    !block.is_in_document && !unnamed_powers(block).is_empty()
}
