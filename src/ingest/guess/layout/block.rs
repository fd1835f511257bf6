//! Rows under one heading, and what their columns hold.

use super::header::Header;
use super::line::Line;
use crate::ingest::ROUNDING_DB;
use crate::ingest::guess::Heading;
use crate::ingest::level::{Level, Series};
use crate::job::Field;
use crate::job::plan::template_of;
use crate::units::{Dimension, Unit};
use crate::words::{Term, Words};

/// How many rows show what a column holds.
const ROWS_SAMPLED: usize = 50;

/// Rows under one heading.
pub struct Block<'a> {
    /// The heading's last line.
    pub head: &'a Line<'a>,
    /// The indices of all of the heading's lines.
    pub heading_lines: Vec<usize>,
    pub headings: Vec<Heading>,
    /// The lines above it, the nearest first.
    pub titles: Vec<String>,
    pub rows: Vec<BodyRow<'a>>,
    /// Lines such as `Gain (dBi), 2, 2, 3`, which give a figure for each column of a matrix.
    pub column_figures: Vec<(Heading, &'a Line<'a>)>,
    /// It is a table of a report, which prints results beside its inputs.
    pub is_in_document: bool,
    pub lists_instruments: bool,
    pub header: Header,
    /// What its arithmetic has shown.
    pub reasons: Vec<String>,
}

pub struct BodyRow<'a> {
    pub line: &'a Line<'a>,
    /// The last full-width line above the row.
    pub caption: Option<Caption>,
    /// It gives the highest, the mean or the sum of other rows.
    pub is_summary: bool,
}

#[derive(Clone, PartialEq)]
pub struct Caption {
    pub text: String,
    /// It stands above the table's headings, and is not labelled as a mode.
    pub is_title: bool,
}

impl Block<'_> {
    /// The first cells of a column that hold anything.
    pub fn sample(&self, column: usize) -> impl Iterator<Item = &Line<'_>> {
        self.rows
            .iter()
            .map(|row| row.line)
            .filter(move |line| !line.is_blank(column))
            .take(ROWS_SAMPLED)
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.sample(column).any(|line| line.is_figure(column))
    }

    /// The unit of a column's heading, or else of its cells.
    pub fn unit(&self, column: usize) -> Option<Unit> {
        self.headings[column].unit.or_else(|| {
            self.sample(column)
                .find_map(|line| line.amount(column)?.unit)
        })
    }

    pub fn columns(&self, is_it: impl Fn(&Heading) -> bool) -> Vec<usize> {
        (0..self.headings.len())
            .filter(|&column| is_it(&self.headings[column]))
            .collect()
    }

    pub fn has(&self, field: Field) -> bool {
        self.headings.iter().any(|heading| heading.holds(field))
    }

    pub fn has_any(&self, is_it: fn(Field) -> bool) -> bool {
        self.headings
            .iter()
            .filter_map(|heading| heading.field)
            .any(is_it)
    }

    pub fn dimension(&self, column: usize) -> Option<Dimension> {
        self.unit(column).map(|unit| unit.dimension)
    }

    pub fn series(&self, column: usize) -> Series {
        let unit = self.unit(column);
        self.rows
            .iter()
            .map(|row| Level::of(row.line.amount(column).filter(|_| !row.is_summary)?, unit))
            .collect()
    }

    /// The same, with an empty cell continuing the one above, as a merged one does.
    pub fn filled_series(&self, column: usize) -> Series {
        let mut above = None;
        let fill = |level: Option<Level>| {
            above = level.or(above);
            above
        };
        self.series(column).into_iter().map(fill).collect()
    }

    pub fn highest(&self, column: usize) -> f64 {
        self.series(column)
            .into_iter()
            .flatten()
            .map(|level| level.db)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// For each row, the highest level in the columns of some fields.
    pub fn highest_of(&self, is_it: impl Fn(Field) -> bool) -> Vec<Option<f64>> {
        let mut highest = vec![None; self.rows.len()];
        for column in self.columns(|heading| heading.field.is_some_and(&is_it)) {
            let is_measured = self.headings[column]
                .field
                .is_some_and(|field| field.is_output() && !field.is_declared());
            let series = if is_measured {
                self.series(column)
            } else {
                self.filled_series(column)
            };
            for (kept, level) in highest.iter_mut().zip(series) {
                *kept = level
                    .map(|level| level.db)
                    .into_iter()
                    .chain(*kept)
                    .reduce(f64::max);
            }
        }
        highest
    }

    /// The most by which a column exceeds the power that each row is evaluated at. Nothing if it never does.
    pub fn excess(&self, column: usize) -> Option<f64> {
        let is_conducted = self.has_any(Field::is_conducted);
        let used = self.highest_of(|field| {
            if is_conducted {
                field.is_conducted()
            } else {
                matches!(field, Field::Eirp | Field::Erp)
            }
        });
        let excesses = self
            .series(column)
            .into_iter()
            .zip(used)
            .filter_map(|(level, used)| {
                let level = level?;
                Some(used.map_or(f64::INFINITY, |used| level.db - used))
                    .filter(|&excess| excess > level.slack.min(ROUNDING_DB) / 2.0 + 0.01)
            });
        excesses.reduce(f64::max)
    }

    /// Whether a row leaves its first label empty, and so continues the row above.
    pub fn continues(&self, line: &Line) -> bool {
        let first = self
            .rows
            .iter()
            .take(3)
            .filter_map(|row| row.line.filled().next())
            .min();
        let mode = self
            .headings
            .iter()
            .position(|heading| heading.holds(Field::Mode));
        first
            .into_iter()
            .chain(mode)
            .any(|column| line.text(column).is_empty())
    }

    /// Whether a title or a mode says that several chains transmit at once.
    pub fn says_mimo(&self) -> bool {
        let labels =
            self.columns(|heading| matches!(heading.field, Some(Field::Mode | Field::Mimo)));
        let modes = labels
            .into_iter()
            .flat_map(|column| self.sample(column).map(move |line| line.text(column)));
        let texts = modes
            .chain(self.titles.iter().map(String::as_str))
            .chain(self.headings.iter().map(|heading| heading.text.as_str()));
        texts.map(Words::of).any(|words| words.has(Term::Mimo))
    }

    pub fn template(&self) -> String {
        template_of(self.headings.iter().map(|heading| heading.text.as_str()))
    }
}
