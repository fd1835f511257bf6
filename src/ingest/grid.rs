//! What every format is read into.

use super::limits::{MAX_CELL_CHARS, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, too_large};
use crate::error::{Problem, Result};
use crate::units::Decimals;

/// How a file keeps a cell.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Stored {
    #[default]
    Text,
    /// As a number, so its point is a decimal point.
    Number,
    /// As a number whose format is unknown: 0.5 may be shown as 50 %.
    Unformatted,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Cell {
    pub text: String,
    pub stored: Stored,
}

impl Cell {
    pub fn text(text: &str) -> Self {
        let words = text
            .split(|c: char| c.is_whitespace() || c.is_control())
            .filter(|word| !word.is_empty());
        let text = words.collect::<Vec<_>>().join(" ").replace(
            |c| {
                matches!(
                    c,
                    '\u{feff}' | '\u{200b}' | '\u{ad}' | '\u{fdd0}'..='\u{fdef}'
                )
            },
            "",
        );
        Self {
            text: text.trim().to_owned(),
            stored: Stored::Text,
        }
    }

    /// A stored number, to the digits that a spreadsheet shows.
    pub fn number(value: f64, is_percentage: bool) -> Self {
        let value = if is_percentage { value * 100.0 } else { value };
        let shown: f64 = format!("{value:.13e}").parse().unwrap_or(value);
        Self {
            text: format!("{shown}{}", if is_percentage { "%" } else { "" }),
            stored: Stored::Number,
        }
    }
}

/// Rows of cells. A merged cell is repeated in every place that it covers.
#[derive(Debug, Clone, Default)]
pub struct Grid {
    pub file: String,
    /// The sheet, page or table.
    pub part: Option<String>,
    pub rows: Vec<Vec<Cell>>,
    /// The decimal mark to assume if no cell shows one.
    pub decimals: Decimals,
    /// The lines of a document just above the table.
    pub lead_in: Vec<String>,
    /// What the reader had to assume.
    pub note: Option<String>,
    cells: usize,
    bytes: usize,
}

impl Grid {
    pub fn new(file: &str, part: Option<String>) -> Self {
        Self {
            file: file.to_owned(),
            part,
            ..Self::default()
        }
    }

    /// The file and part, for a message.
    pub fn place(&self) -> String {
        self.part.as_ref().map_or_else(
            || self.file.clone(),
            |part| format!("{} ({part})", self.file),
        )
    }

    /// Puts a cell in its place, counted from 0. Empty cells cost nothing, however far out they lie.
    pub fn set(&mut self, row: usize, column: usize, cell: Cell) -> Result<()> {
        if cell.text.is_empty() {
            return Ok(());
        }
        let added = (column + 1).saturating_sub(self.rows.get(row).map_or(0, Vec::len));
        (self.cells, self.bytes) = (self.cells + added, self.bytes + cell.text.len());
        let limits = [
            (row + 1, MAX_ROWS, "rows"),
            (column + 1, MAX_COLUMNS, "columns"),
            (self.cells, MAX_CELLS, "cells"),
            (
                self.bytes,
                crate::files::MAX_FILE_BYTES as usize,
                "bytes of text",
            ),
        ];
        if let Some((_, limit, what)) = limits.into_iter().find(|(size, limit, _)| size > limit) {
            return Err(too_large(&self.place(), what, limit).into());
        }
        if self.rows.len() <= row {
            self.rows.resize_with(row + 1, Vec::new);
        }
        let cells = &mut self.rows[row];
        cells.resize_with(cells.len() + added, Cell::default);
        cells[column] = cell;
        Ok(())
    }

    /// Refuses a cell too long to be a label or a figure, which is how a lost closing quote shows.
    pub fn check_cell_lengths(&self) -> Result<()> {
        let too_long = |cell: &Cell| {
            cell.text.len() > MAX_CELL_CHARS && cell.text.chars().count() > MAX_CELL_CHARS
        };
        match self.rows.iter().position(|row| row.iter().any(too_long)) {
            Some(row) => {
                let message = format!("a cell is past the limit of {MAX_CELL_CHARS} characters");
                Err(Problem::new(message, "shorten it")
                    .in_file(self.place())
                    .at_row(row + 1)
                    .into())
            }
            None => Ok(()),
        }
    }

    /// Repeats the first cell of a merged area, given by its first and last places, through the rest.
    pub fn merge(
        &mut self,
        (top, left): (usize, usize),
        (bottom, right): (usize, usize),
    ) -> Result<()> {
        let Some(cell) = self
            .rows
            .get(top)
            .and_then(|row| row.get(left))
            .filter(|cell| !cell.text.is_empty())
            .cloned()
        else {
            return Ok(());
        };
        // A title merged across a whole sheet needs no more copies than any table has columns.
        for row in top..=bottom {
            for column in left..=right.min(left + 63) {
                self.set(row, column, cell.clone())?;
            }
        }
        Ok(())
    }
}
