//! What every sheet and table is read into.

use super::{Cell, Mark};
use crate::error::{Problem, Result};
use crate::files::MAX_FILE_BYTES;
use crate::ingest::limits::{MAX_CELL_CHARS, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, too_large};
use crate::units::Decimals;

/// A title merged across a whole sheet needs no more copies than any table has columns.
const WIDEST_MERGE: usize = 64;
/// Enough of a sheet that is past a limit to tell what it holds.
const ROWS_SAMPLED: usize = 300;

/// A row and a column, counted from 0.
pub type Position = (usize, usize);

/// Text that floats over a sheet: a comment or a text box.
#[derive(Debug, Clone)]
pub struct Remark {
    /// Such as `the comment on C4`.
    pub place: String,
    pub text: String,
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
    /// How many of its document's lines stand before it.
    pub first_line: usize,
    /// What the reader had to assume, or could not see into.
    pub notes: Vec<String>,
    pub remarks: Vec<Remark>,
    pub is_hidden: bool,
    /// The limit that the sheet is past. Only its first rows are kept, and it may not be used.
    pub overflow: Option<Problem>,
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

    pub fn sheet(file: &str, name: &str) -> Self {
        Self::new(file, Some(format!("sheet {name}")))
    }

    pub fn sheet_name(&self) -> Option<&str> {
        self.part.as_deref()?.strip_prefix("sheet ")
    }

    /// The file and part, for a message.
    pub fn place(&self) -> String {
        match &self.part {
            Some(part) => format!("{} ({part})", self.file),
            None => self.file.clone(),
        }
    }

    pub fn cell(&self, (row, column): Position) -> Option<&Cell> {
        self.rows.get(row)?.get(column)
    }

    pub fn width(&self) -> usize {
        self.rows.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// Puts a cell in its place. Empty cells cost nothing, however far out they lie.
    pub fn set(&mut self, row: usize, column: usize, cell: Cell) -> Result<()> {
        if cell.text.is_empty() {
            return Ok(());
        }
        let added = (column + 1).saturating_sub(self.rows.get(row).map_or(0, Vec::len));
        self.cells += added;
        self.bytes += cell.text.len();
        let limits = [
            (row + 1, MAX_ROWS, "rows"),
            (column + 1, MAX_COLUMNS, "columns"),
            (self.cells, MAX_CELLS, "cells"),
            (self.bytes, MAX_FILE_BYTES as usize, "bytes of text"),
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

    /// Repeats the first cell of a merged area through the rest.
    pub fn merge(&mut self, first: Position, last: Position) -> Result<()> {
        let Some(cell) = self
            .cell(first)
            .filter(|cell| !cell.text.is_empty())
            .cloned()
        else {
            return Ok(());
        };
        for row in first.0..=last.0 {
            for column in first.1..=last.1.min(first.1 + WIDEST_MERGE - 1) {
                self.set(row, column, cell.clone())?;
            }
        }
        Ok(())
    }

    /// Marks the cells in hidden rows and columns.
    pub fn hide(&mut self, is_hidden: impl Fn(Position) -> bool) {
        for (row, cells) in self.rows.iter_mut().enumerate() {
            for (column, cell) in cells.iter_mut().enumerate() {
                if is_hidden((row, column)) {
                    cell.mark.get_or_insert(Mark::Hidden);
                }
            }
        }
    }

    /// Refuses a cell too long to be a label or a figure, which is how a lost closing quote shows.
    pub fn check_cell_lengths(&self) -> Result<()> {
        let too_long = |cell: &Cell| {
            cell.text.len() > MAX_CELL_CHARS && cell.text.chars().count() > MAX_CELL_CHARS
        };
        let Some(row) = self.rows.iter().position(|row| row.iter().any(too_long)) else {
            return Ok(());
        };
        let message = format!("a cell is past the limit of {MAX_CELL_CHARS} characters");
        Err(Problem::new(message, "shorten it")
            .in_file(self.place())
            .at_row(row + 1)
            .into())
    }

    /// Turns a limit that was passed while filling the sheet into its [`Grid::overflow`].
    pub fn keep_overflow(&mut self, filled: Result<()>) {
        let Err(error) = filled.and_then(|()| self.check_cell_lengths()) else {
            return;
        };
        self.overflow = error.0.into_iter().next();
        self.rows.truncate(ROWS_SAMPLED);
        for cell in self.rows.iter_mut().flatten() {
            cell.text
                .truncate(cell.text.floor_char_boundary(MAX_CELL_CHARS));
        }
    }
}

/// A position as a spreadsheet names it, such as `C14`.
pub fn cell_name((row, column): Position) -> String {
    let mut letters = Vec::new();
    let mut rest = column + 1;
    while rest > 0 {
        letters.push(char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    format!(
        "{}{}",
        String::from_iter(letters.into_iter().rev()),
        row + 1
    )
}

/// The position that a name such as `C14` stands for.
pub fn position_of(name: &str) -> Option<Position> {
    let (letters, digits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    if !(1..=3).contains(&letters.len()) || !letters.bytes().all(|byte| byte.is_ascii_uppercase()) {
        return None;
    }
    let column = letters.bytes().fold(0, |column, letter| {
        column * 26 + usize::from(letter - b'A') + 1
    });
    Some((
        (digits.parse::<u32>().ok()? as usize).checked_sub(1)?,
        column - 1,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_named_as_in_a_spreadsheet() {
        for (name, position) in [
            ("A1", (0, 0)),
            ("Z9", (8, 25)),
            ("AA10", (9, 26)),
            ("XFD2", (1, 16383)),
        ] {
            assert_eq!(cell_name(position), name);
            assert_eq!(position_of(name), Some(position));
        }
    }
}
