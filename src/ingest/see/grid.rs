//! What every sheet and table is read into.

use super::{Cell, Mark};
use crate::error::{Problem, Result};
use crate::files::MAX_FILE_BYTES;
use crate::ingest::limits::{MAX_CELL_CHARS, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, too_large};
use crate::job::Area;
use crate::job::plan::{InDocument, Position, Region};
use crate::units::{Amount, Decimals, plain, read_amount};

/// A title merged across a whole sheet needs no more copies than any table has columns.
const WIDEST_MERGE: usize = 64;
/// Enough of a sheet that is past a limit to tell what it holds.
const ROWS_SAMPLED: usize = 300;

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
    /// Which table of its document it is, if it is not a sheet.
    pub in_document: Option<InDocument>,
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
    /// The areas whose cells are one merged cell.
    pub merged: Vec<Region>,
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

    /// The name by which a job refers to it.
    pub fn name(&self) -> Option<&str> {
        self.sheet_name().or(self.part.as_deref())
    }

    /// Whether it holds the lines of a page, and is no table.
    pub fn is_text(&self) -> bool {
        matches!(self.in_document, Some(InDocument::Text { .. }))
    }

    pub fn page(&self) -> Option<u16> {
        super::page_of(self.part.as_deref()?)
    }

    /// The box round its cells, in a PDF.
    pub fn area(&self) -> Option<Area> {
        let mut areas = self
            .rows
            .iter()
            .flatten()
            .rev()
            .filter_map(|cell| cell.area)
            .peekable();
        // Headings that are repeated from the page before keep their places there.
        let page = areas.peek()?.page;
        areas.filter(|area| area.page == page).reduce(Area::with)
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

    /// A cell's text as it was typed; empty where there is no cell.
    pub fn text(&self, position: Position) -> &str {
        self.cell(position).map_or("", |cell| &cell.text)
    }

    /// The amount that a cell holds, if it holds nothing else.
    pub fn amount(&self, position: Position) -> Option<Amount> {
        read_amount(&plain(self.text(position)))
    }

    /// The places of the cells in a region that hold anything.
    pub fn positions_in(&self, region: Region) -> impl Iterator<Item = Position> {
        let rows = self.rows.iter().enumerate();
        let all = rows.flat_map(|(row, cells)| (0..cells.len()).map(move |column| (row, column)));
        all.filter(move |&cell| region.contains(cell) && !self.text(cell).is_empty())
    }

    /// A copy with some of its cells.
    pub fn only(&self, is_kept: impl Fn(Position) -> bool) -> Self {
        let mut rows: Vec<Vec<Cell>> = Vec::new();
        for (row, column) in self
            .positions_in(Region::EVERYTHING)
            .filter(|&cell| is_kept(cell))
        {
            rows.resize_with(row + 1, Vec::new);
            rows[row].resize_with(column, Cell::default);
            rows[row].push(self.rows[row][column].clone());
        }
        Self {
            rows,
            decimals: self.decimals,
            remarks: self.remarks.clone(),
            in_document: self.in_document,
            ..Self::new(&self.file, self.part.clone())
        }
    }

    /// The text of every cell, by which one sheet's contents can be told from another's.
    pub fn all_text(&self) -> String {
        Vec::from_iter(self.rows.iter().flatten().map(|cell| cell.text.as_str())).join("\t")
    }

    /// The mark that all of some cells have, leaving out the empty ones.
    pub fn mark_of_all(&self, positions: impl Iterator<Item = Position>) -> Option<Mark> {
        let cells = positions.filter_map(|position| self.cell(position));
        let mut marks = cells
            .filter(|cell| !cell.text.is_empty())
            .map(|cell| cell.mark);
        let first = marks.next()??;
        marks.all(|mark| mark.is_some()).then_some(first)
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
