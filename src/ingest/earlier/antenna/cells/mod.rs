//! Finds the numbers in a table of an antenna document that could be gains, and says what their labels make of them.

mod frequencies;
mod label;

use std::collections::HashSet;

pub use label::names_another_figure;

use label::{Cell, Says, first_said, is_another_gain, said_by};

use super::charts;
use super::numbering::OwnBands;
use super::values::{Decibels, decibels_in, listed_amounts};
use crate::ingest::guess::Heading;
use crate::ingest::see::Grid;
use crate::job::plan::Position;
use crate::rules::power_limits::FREE_GAIN_DBI;
use crate::units::{Band, Dimension, Gain, Unit, plain};
use crate::words::Term;

/// How many lines of headings may stand over a column.
const MOST_HEADING_LINES: usize = 3;
/// A longer cell is a sentence, and labels nothing.
const LONGEST_LABEL: usize = 80;

/// What the words round a number make of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Labelled {
    Gain,
    /// A directivity, or a gain without the cable's loss. Either is higher than the gain that it belongs with.
    GainBeforeLosses,
    /// An instrument's or an amplifier's gain, an uncertainty, a page's number, or a mark on a chart.
    NotTheAntennas,
    AnotherQuantity,
    Not,
}

/// A number that could be a gain, as the document prints it.
pub struct Printed {
    pub labelled: Labelled,
    pub cell: Position,
    pub number: f64,
    pub step: f64,
    /// dBi or dBd. Absent where the table only says "dB", or nothing.
    pub unit: Option<Unit>,
    /// Empty where the table does not say which frequencies it holds for.
    pub bands: Vec<Band>,
    /// Its words make it a rule's bound.
    pub is_bound: bool,
}

pub struct Cells(Vec<Vec<Cell>>);

impl Cells {
    pub fn of(grid: &Grid, own_bands: &OwnBands) -> Self {
        let cell = |cell: &crate::ingest::see::Cell| {
            let text = if cell.mark.is_none() {
                own_bands.spell_out(plain(&cell.text))
            } else {
                String::new()
            };
            let is_label = !text.is_empty() && text.len() <= LONGEST_LABEL && !holds_figures(&text);
            Cell {
                label: is_label.then(|| Heading::of(&text)),
                text,
            }
        };
        let mut cells = Self(
            grid.rows
                .iter()
                .map(|row| row.iter().map(cell).collect())
                .collect(),
        );
        if !grid.is_text() {
            cells.spread_section_headings();
        }
        cells
    }

    /// A label that stands alone between two rows of figures heads all the columns, wherever it was centred.
    fn spread_section_headings(&mut self) {
        let has_figures = |cells: &[Cell]| {
            cells
                .iter()
                .filter(|cell| cell.label.is_none() && !cell.text.is_empty())
                .count()
                > 1
        };
        for row in 1..self.0.len().saturating_sub(1) {
            let mut filled = self.0[row].iter().filter(|cell| !cell.text.is_empty());
            let (Some(heading), None) = (filled.next(), filled.next()) else {
                continue;
            };
            if heading.says() != Says::Nothing
                && has_figures(&self.0[row - 1])
                && has_figures(&self.0[row + 1])
            {
                self.0[row] = vec![heading.clone(); self.0[row + 1].len()];
            }
        }
    }

    fn at(&self, (row, column): Position) -> Option<&Cell> {
        self.0.get(row)?.get(column)
    }

    /// The labels to the left of a cell, the nearest first. Only the table's first column may add to another.
    fn labels_beside(&self, (row, column): Position) -> Vec<&Cell> {
        let cells = &self.0[row][..column.min(self.0[row].len())];
        let Some(nearest) = cells.iter().rposition(|cell| cell.label.is_some()) else {
            return Vec::new();
        };
        // In a data sheet, a symbol and a test condition may stand between a parameter and its figures.
        let ends_with_unit = self.0[row]
            .last()
            .is_some_and(|last| Unit::named(&last.text).is_some());
        let adds_to_it = nearest == 1 || nearest > 1 && ends_with_unit;
        let first = cells
            .first()
            .filter(|first| adds_to_it && first.label.is_some());
        std::iter::once(&cells[nearest]).chain(first).collect()
    }

    /// The headings over a cell, the nearest first.
    fn labels_over(&self, (row, column): Position) -> Vec<&Cell> {
        let above = (0..row).rev().filter_map(|row| self.at((row, column)));
        let labels = above.skip_while(|cell| cell.label.is_none());
        labels
            .take_while(|cell| cell.label.is_some())
            .take(MOST_HEADING_LINES)
            .collect()
    }

    /// The numbers whose labels `is_wanted` picks.
    pub fn numbers(&self, is_wanted: impl Fn(Labelled) -> bool) -> Vec<Printed> {
        let first_label = self.at((0, 0)).and_then(|cell| cell.label.as_ref());
        let lists_instruments = self.0.first().is_some_and(|row| row.len() > 2)
            && first_label.is_some_and(|label| label.has(Term::Instruments));
        let (marks, mut found) = (self.rows_of_chart_marks(), Vec::new());
        for (row, cells) in self.0.iter().enumerate() {
            let mut labels = cells.iter().filter_map(|cell| cell.label.as_ref());
            let is_anothers = lists_instruments
                || labels.any(|label| label.has(Term::TestAntenna))
                || is_in_contents(cells)
                || marks.contains(&row);
            for column in 0..cells.len() {
                let mut numbers = self.labelled_at((row, column));
                if is_anothers {
                    numbers
                        .iter_mut()
                        .for_each(|(_, labelled)| *labelled = Labelled::NotTheAntennas);
                }
                numbers.retain(|&(_, labelled)| is_wanted(labelled));
                for alike in numbers.chunk_by(|a, b| a.1 == b.1) {
                    found.extend(self.with_units_and_bands((row, column), alike));
                }
            }
        }
        found
    }

    /// The rows that hold the numbers along a chart's axis, or round a polar plot.
    fn rows_of_chart_marks(&self) -> HashSet<usize> {
        let rows = self.0.iter().map(|cells| {
            let filled = || cells.iter().filter(|cell| !cell.text.is_empty());
            let numbers: Vec<f64> = filled().filter_map(|cell| cell.text.parse().ok()).collect();
            charts::Row {
                has_text: filled().count() > numbers.len(),
                are_whole: filled().all(|cell| !cell.text.contains('.')),
                numbers,
            }
        });
        let mut marks = charts::marks(&Vec::from_iter(rows));
        // A table may have nothing but whole numbers, and then has their frequencies too.
        let has_frequency = |row: usize| {
            (0..self.0[row].len()).any(|column| {
                first_said(&self.labels_over((row, column))) == Says::Frequency
                    && self.0[row][column]
                        .text
                        .parse()
                        .is_ok_and(|mhz: f64| mhz > charts::FULL_TURN)
            })
        };
        marks.retain(|&row| !has_frequency(row));
        marks
    }

    /// Whether any of its labels speaks of a gain.
    pub fn names_gain(&self) -> bool {
        self.0
            .iter()
            .flatten()
            .any(|cell| cell.says() == Says::Gain)
    }

    fn labelled_at(&self, cell: Position) -> Vec<(Decibels, Labelled)> {
        let numbers = decibels_in(&self.0[cell.0][cell.1].text);
        if numbers.is_empty() {
            return Vec::new();
        }
        let (beside, over) = (self.labels_beside(cell), self.labels_over(cell));
        let says = said_by(&beside, &over);
        // The antenna's own cable is part of it, so the gain without the cable's loss counts only where there is no other.
        let without_cable =
            |own: &&Cell| own.names_gain_with(Term::Loss) && own.names_gain_with(Term::Before);
        let with_cable =
            |own: &Cell| own.names_gain_with(Term::Loss) && !own.names_gain_with(Term::Before);
        let lacks_cable = beside.iter().chain(&over).any(without_cable)
            && self.0.iter().flatten().any(with_cable);
        let labelled = |own: &Decibels| {
            let labels = beside
                .iter()
                .chain(&over)
                .filter_map(|cell| cell.label.as_ref());
            let words = labels.map(|label| &label.words).chain([&own.words]);
            let has = |term| words.clone().any(|words| words.has(term));
            match says {
                _ if is_no_level_of_the_antenna(own) => Labelled::NotTheAntennas,
                _ if lacks_cable => Labelled::GainBeforeLosses,
                _ if is_gain(own, says) => Labelled::Gain,
                _ if has(Term::Directivity) => Labelled::GainBeforeLosses,
                _ if has(Term::TestAntenna) || has(Term::OtherGain) => Labelled::NotTheAntennas,
                Says::Nothing if !is_another_gain(&own.words) => Labelled::Not,
                _ => Labelled::AnotherQuantity,
            }
        };
        let with_label = |own: Decibels| {
            let labelled = labelled(&own);
            (own, labelled)
        };
        numbers.into_iter().map(with_label).collect()
    }

    fn with_units_and_bands(
        &self,
        cell: Position,
        numbers: &[(Decibels, Labelled)],
    ) -> Vec<Printed> {
        let (beside, over) = (self.labels_beside(cell), self.labels_over(cell));
        let of_labels = beside
            .iter()
            .chain(&over)
            .find_map(|label| label.unit_of_gain());
        let of_row = || {
            self.0[cell.0][cell.1..]
                .iter()
                .find_map(|next| Unit::named(&next.text).filter(|&unit| unit != Unit::LINEAR))
        };
        let unit = of_labels.or_else(of_row);
        let bands = self.frequencies_for(cell);
        let labels = || {
            beside
                .iter()
                .chain(&over)
                .filter_map(|own| own.label.as_ref())
        };
        let are_paired = numbers.len() == bands.len();
        let printed = |(index, (own, labelled)): (usize, &(Decibels, Labelled))| Printed {
            labelled: *labelled,
            cell,
            number: own.number,
            step: own.step,
            is_bound: labels()
                .map(|label| &label.words)
                .chain([&own.words])
                .any(|words| {
                    words.has_any(&[
                        Term::Bound,
                        Term::Comparison,
                        Term::GainRule,
                        Term::AboutRule,
                    ])
                })
                || self.0[cell.0][cell.1].text.len() > LONGEST_LABEL,
            unit: own
                .unit
                .into_iter()
                .chain(unit)
                .find(|unit| unit.dimension == Dimension::Gain),
            bands: match &own.bands {
                named if !named.is_empty() => named.clone(),
                _ if are_paired => vec![bands[index]],
                _ => bands.clone(),
            },
        };
        numbers.iter().enumerate().map(printed).collect()
    }
}

/// Whether a row is a numbered heading with its page, such as "6.3 Gain    10".
fn is_in_contents(row: &[Cell]) -> bool {
    let text = Vec::from_iter(row.iter().map(|cell| cell.text.as_str())).join(" ");
    let words: Vec<&str> = text.split_whitespace().collect();
    let [first, title @ .., last] = &words[..] else {
        return false;
    };
    let is_numbered = first
        .split('.')
        .all(|part| part.len() < 3 && part.chars().all(|c| c.is_ascii_digit()));
    let is_title = !title.is_empty()
        && title
            .iter()
            .all(|word| !word.contains(|c: char| c.is_ascii_digit()));
    let page = last.trim_start_matches(['.', '…']);
    (is_numbered && first.contains('.') || text.contains("...."))
        && is_title
        && page.parse::<u8>().is_ok()
        && !text.contains("dB")
}

/// A tolerance, the gain of the ideal dipole by which data sheets explain the unit, or the 6 dBi of a rule.
fn is_no_level_of_the_antenna(number: &Decibels) -> bool {
    let is_ideal = number.number == Gain::DIPOLE.dbi() && number.words.has(Term::Ideal);
    let is_rule =
        number.number == FREE_GAIN_DBI && number.words.has_any(&[Term::GainRule, Term::Limit]);
    number.is_allowance || is_ideal || is_rule
}

fn is_gain(number: &Decibels, labels_say: Says) -> bool {
    let words = &number.words;
    let is_in_dbi = number.unit.is_some_and(|unit| unit != Unit::DB);
    // "A housing may lower the gain by 2 dB" states no gain.
    let is_named = words.has(Term::Gain)
        && (is_in_dbi || words.ends_with(Term::Gain) || words.ends_with(Term::GoesOn));
    !is_another_gain(words)
        && (labels_say == Says::Gain || is_named || is_in_dbi && labels_say == Says::Nothing)
}

fn holds_figures(text: &str) -> bool {
    let starts_with_gain =
        text.starts_with(|c: char| !c.is_alphabetic()) && !decibels_in(text).is_empty();
    matches!(text, "-" | "--" | "/") || listed_amounts(text).is_some() || starts_with_gain
}
