//! The one interpreter from a grid of cells to records, whatever format the grid came from.

mod cell;
mod columns;
mod constants;
mod doubts;
mod heading;
mod layout;
mod line;
mod record;
mod vocabulary;

use serde::Serialize;

pub use cell::{Context, Figure};
pub use doubts::doubts;
pub use heading::{Heading, chain_in, channel_mhz};
pub use record::Record;
pub use vocabulary::{Field, canonical_names, known_words_in, mentions, padded};

use super::Grid;
use crate::error::Problem;
use crate::job::Mapping;

/// What a table is read for, which settles headings such as "type" and "source".
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Measurements,
    Antennas,
}

impl Purpose {
    /// Whether a column is the kind that such a table cannot do without.
    fn rests_on(self, field: Field) -> bool {
        match self {
            Self::Measurements => field.is_output(),
            Self::Antennas => field == Field::Gain,
        }
    }
}

/// How one table was understood, for showing to the user.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Reading {
    /// As messages show it, with its folder.
    #[serde(skip)]
    pub file: String,
    /// As results show it, from the job's folder.
    #[serde(rename = "file")]
    pub name: String,
    pub transposed: bool,
    pub columns: Vec<ColumnReading>,
    /// The rows that hold no measurement.
    pub passed_over: Vec<PassedOver>,
    /// Choices made along the way.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ColumnReading {
    pub heading: String,
    /// The canonical column, if it is exactly one.
    pub canonical: Option<&'static str>,
    /// In words; absent for a column that was passed over.
    pub read_as: Option<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct PassedOver {
    pub line: String,
    pub text: String,
}

impl Reading {
    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) && self.notes.len() < 50 {
            self.notes.push(note);
        }
    }
}

#[derive(Debug, Default)]
pub struct Interpreted {
    pub records: Vec<Record>,
    pub reading: Reading,
    /// The headings of each block of rows, with the row that they start on.
    pub blocks: Vec<(Problem, Vec<Heading>)>,
    /// Rows that look like measurements but stand under no heading.
    pub strays: Vec<Problem>,
}

impl Interpreted {
    /// Whether the column that the table rests on was found, with a number in it.
    pub fn has_figures(&self, purpose: Purpose) -> bool {
        self.records
            .iter()
            .flat_map(|record| &record.figures)
            .any(|figure| purpose.rests_on(figure.field))
    }
}

/// Reads a grid by rows or, if that finds nothing, by columns.
pub fn interpret(grid: &Grid, purpose: Purpose, mapping: &Mapping) -> Interpreted {
    let upright = layout::read(grid, false, purpose, mapping);
    if upright.has_figures(purpose) || grid.rows.len() > super::limits::MAX_COLUMNS {
        return upright;
    }
    let transposed = layout::read(grid, true, purpose, mapping);
    let known = |table: &Interpreted| {
        table
            .reading
            .columns
            .iter()
            .filter(|column| column.read_as.is_some())
            .count()
    };
    if transposed.has_figures(purpose) || known(&transposed) > known(&upright) {
        transposed
    } else {
        upright
    }
}
