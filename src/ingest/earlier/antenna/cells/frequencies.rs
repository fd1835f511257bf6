//! The frequencies that a table of an antenna document gives for a cell, whichever way the table runs.

use super::label::{Cell, Says, first_said};
use super::{Cells, LONGEST_LABEL};
use crate::ingest::earlier::antenna::values::{
    bands_listed_in, bands_named_in, bare_range, decibels_in,
};
use crate::ingest::earlier::sense::is_one_band;
use crate::job::plan::Position;
use crate::units::{Band, Dimension, Unit};
use crate::words::Term;

impl Cells {
    /// The frequencies in a cell's own row, or else over it.
    pub(super) fn frequencies_for(&self, (row, column): Position) -> Vec<Band> {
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
            _ => Some(bands_named_in(text))
                .filter(|bands| !bands.is_empty())
                .unwrap_or_else(|| bare_range(text)),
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
