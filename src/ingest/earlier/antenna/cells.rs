//! Finds the gains in a table of an antenna document, each with its frequencies, whichever way the table runs.

use std::collections::HashSet;

use super::charts;
use super::numbering::OwnBands;
use super::values::{Decibels, bands_listed_in, bands_named_in, decibels_in, listed_amounts};
use crate::ingest::earlier::sense::is_one_band;
use crate::ingest::guess::Heading;
use crate::ingest::see::Grid;
use crate::job::plan::{InDocument, Position};
use crate::rules::power_limits::FREE_GAIN_DBI;
use crate::units::{Band, Dimension, Gain, Unit, plain};
use crate::words::{Term, Words};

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

/// What a label says about the numbers that it stands beside or over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Says {
    Gain,
    Frequency,
    /// Another quantity, or a gain that is not the antenna's peak.
    Other,
    Nothing,
}

#[derive(Clone)]
struct Cell {
    text: String,
    /// Absent for a cell that holds figures, and for an empty one.
    label: Option<Heading>,
}

impl Cell {
    fn says(&self) -> Says {
        let Some(label) = &self.label else {
            return Says::Nothing;
        };
        let dimension = label.dimension();
        if is_another_gain(&label.words) {
            return Says::Other;
        }
        // A drawing names its dimensions with letters.
        if self.text.len() == 1 {
            return Says::Nothing;
        }
        match dimension {
            Some(Dimension::Gain | Dimension::Level | Dimension::Frequency) | None
                if label.has(Term::Gain) =>
            {
                Says::Gain
            }
            _ if label.words.has_any(&[
                Term::HarmlessLevel,
                Term::AntennaFigure,
                Term::Bandwidth,
                Term::Power,
                Term::Loss,
            ]) =>
            {
                Says::Other
            }
            Some(Dimension::Frequency) | None
                if label.words.has_any(&[Term::Frequency, Term::Band]) && label.band.is_none() =>
            {
                if label.words.ends_with(Term::Bookkeeping) {
                    Says::Other
                } else {
                    Says::Frequency
                }
            }
            Some(Dimension::Frequency) if label.band.is_none() => Says::Frequency,
            Some(Dimension::Gain) if label.unit != Some(Unit::LINEAR) => Says::Gain,
            Some(Dimension::Level | Dimension::Frequency) | None => Says::Nothing,
            Some(_) if self.text.starts_with(|c: char| c.is_ascii_digit()) => Says::Nothing,
            Some(_) => Says::Other,
        }
    }

    fn names_gain_with(&self, term: Term) -> bool {
        self.label
            .as_ref()
            .is_some_and(|label| label.has(Term::Gain) && label.has(term))
    }

    /// "Linear" on its own is a polarisation.
    fn unit_of_gain(&self) -> Option<Unit> {
        self.unit(Dimension::Gain)
            .filter(|&unit| unit != Unit::LINEAR || self.says() == Says::Gain)
    }

    fn unit(&self, dimension: Dimension) -> Option<Unit> {
        self.label
            .as_ref()?
            .unit
            .filter(|unit| unit.dimension == dimension)
    }
}

/// An average, an efficiency in decibels, a directivity, an amplifier's gain, or a test antenna's.
fn is_another_gain(words: &Words) -> bool {
    words.has_any(&[Term::Directivity, Term::OtherGain, Term::TestAntenna])
        || words.has(Term::Average) && !words.has(Term::Peak)
        || words.has(Term::HarmlessLevel) && !words.has(Term::Gain)
}

/// Whether some words name anything besides the antenna's own peak gain.
pub fn names_another_figure(words: &Words) -> bool {
    is_another_gain(words) || words.has_any(&[Term::HarmlessLevel, Term::AntennaFigure])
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
        if !grid.in_document.is_some_and(InDocument::is_text) {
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
                _ if own.is_allowance => Labelled::NotTheAntennas,
                // Data sheets explain the unit by the gain of an ideal dipole.
                _ if own.number == Gain::DIPOLE.dbi() && own.words.has(Term::Ideal) => {
                    Labelled::NotTheAntennas
                }
                _ if own.number == FREE_GAIN_DBI
                    && own
                        .words
                        .has_any(&[Term::GainRule, Term::AboutRule, Term::Limit]) =>
                {
                    Labelled::NotTheAntennas
                }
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

    /// The frequencies in a cell's own row, or else over it.
    fn frequencies_for(&self, (row, column): Position) -> Vec<Band> {
        let in_row = |other: usize| {
            let mut over = self.labels_over((row, other));
            // What stands above a heading such as "Antenna no." belongs to another part of the table.
            let is_own = |own: &&Cell| {
                own.label
                    .as_ref()
                    .is_some_and(|label| label.field.is_some())
            };
            over.truncate(over.iter().position(is_own).map_or(over.len(), |at| at + 1));
            self.frequencies_at((row, other), &over)
        };
        let to_the_left = (0..column).rev().map(in_row);
        let above = (0..row)
            .rev()
            .map(|other| self.frequencies_over(other, column));
        let to_the_right = (column + 1..self.0[row].len()).map(in_row);
        let mut found = to_the_left.chain(above).chain(to_the_right);
        found.find(|bands| !bands.is_empty()).unwrap_or_default()
    }

    fn frequencies_at(&self, cell: Position, labels: &[&Cell]) -> Vec<Band> {
        let text = self.at(cell).map_or("", |own| &own.text);
        match first_said(labels) {
            _ if text.len() > LONGEST_LABEL => Vec::new(),
            Says::Frequency => {
                let beside = || self.0[cell.0].iter().find_map(|own| Unit::named(&own.text));
                let unit = labels
                    .iter()
                    .find_map(|label| label.unit(Dimension::Frequency));
                bands_listed_in(
                    text,
                    unit.or(beside().filter(|unit| unit.dimension == Dimension::Frequency)),
                )
            }
            Says::Other => Vec::new(),
            _ if !decibels_in(text).is_empty() => Vec::new(),
            _ => bands_named_in(text),
        }
    }

    /// What one row says about the frequencies of a column.
    fn frequencies_over(&self, row: usize, column: usize) -> Vec<Band> {
        // One label may serve two lines: the names of the bands, and their ranges.
        let has_label = self.0[row].iter().any(|cell| cell.label.is_some());
        let stub_above = row
            .checked_sub(1)
            .and_then(|above| self.at((above, 0)))
            .filter(|_| !has_label);
        let labels = |column: usize| match stub_above {
            Some(stub) if self.0[row].first().is_some_and(|own| own.text.is_empty()) => vec![stub],
            _ => self.labels_beside((row, column)),
        };
        let at = |column: usize| self.frequencies_at((row, column), &labels(column));
        let is_bound = |column: usize| {
            let over = (0..row).filter_map(|above| self.at((above, column))?.label.as_ref());
            over.into_iter().any(|label| label.words.is(Term::Minimum))
        };
        let columns = 0..self.0[row].len();
        let is_labelled = first_said(&self.labels_beside((row, column))) == Says::Frequency;
        // Under "Min" and "Max", the row gives the two ends of one band.
        if is_labelled && columns.clone().any(is_bound) {
            return Vec::from_iter(columns.flat_map(at).reduce(Band::with));
        }
        at(column)
    }

    /// The bands that the table gives as the antenna's own.
    pub fn stated_bands(&self) -> Vec<Band> {
        let labelled = |row: usize| {
            let is_its = move |&column: &usize| {
                let labels = self.labels_beside((row, column));
                // A chamber's range is not the antenna's.
                let is_the_tests = |own: &&Cell| {
                    own.label
                        .as_ref()
                        .is_some_and(|label| label.has(Term::Measured))
                };
                let is_wide = || {
                    self.frequencies_over(row, column)
                        .iter()
                        .any(|&band| !is_one_band(band))
                };
                first_said(&labels) == Says::Frequency
                    && !(labels.iter().any(is_the_tests) && is_wide())
            };
            (1..self.0[row].len())
                .filter(is_its)
                .flat_map(move |column| self.frequencies_over(row, column))
        };
        (0..self.0.len()).flat_map(labelled).collect()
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

/// What the labels beside a cell and those over it say together.
fn said_by(beside: &[&Cell], over: &[&Cell]) -> Says {
    let heading = over.first().and_then(|own| own.label.as_ref());
    match (first_said(beside), first_said(over)) {
        (Says::Gain, _)
            if heading.is_some_and(|own| own.words.has_any(&[Term::Average, Term::OtherGain])) =>
        {
            Says::Other
        }
        // "4G Band 12" names its row, and does not say that the row holds frequencies.
        (Says::Frequency, Says::Gain) if beside[0].text.contains(|c: char| c.is_ascii_digit()) => {
            Says::Gain
        }
        (Says::Nothing, says) | (says, _) => says,
    }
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

fn first_said(labels: &[&Cell]) -> Says {
    let mut said = labels.iter().map(|label| label.says());
    said.find(|&says| says != Says::Nothing)
        .unwrap_or(Says::Nothing)
}

fn holds_figures(text: &str) -> bool {
    let starts_with_gain =
        text.starts_with(|c: char| !c.is_alphabetic()) && !decibels_in(text).is_empty();
    matches!(text, "-" | "--" | "/") || listed_amounts(text).is_some() || starts_with_gain
}
