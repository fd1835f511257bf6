//! An earlier report as lines of text and tables.

use super::Grid;
use super::limits::{MAX_CELLS, too_large};
use crate::error::Result;
use crate::units::plain;

/// The most lines of text that a document may have.
const MAX_LINES: usize = 500_000;

#[derive(Debug, Clone)]
pub struct Line {
    /// The line's runs of text: more than one where tabs, wide gaps or cell borders part them.
    pub runs: Vec<String>,
    /// Such as `page 10`.
    pub place: String,
    /// The line is a row of one of the document's tables.
    pub in_table: bool,
}

impl Line {
    pub fn text(&self) -> String {
        self.runs.join(" ")
    }
}

/// The job data that our own reports carry, and the pictures that it refers to.
pub type Carried = (String, Vec<Vec<u8>>);

#[derive(Debug, Default)]
pub struct Document {
    /// In reading order, table rows included.
    pub lines: Vec<Line>,
    pub tables: Vec<Grid>,
    pub embedded: Option<Carried>,
    /// What could not be read, such as scanned pages.
    pub notes: Vec<String>,
    cells: usize,
}

impl Document {
    pub fn of_sheets(sheets: Vec<Grid>) -> Self {
        let mut document = Self::default();
        for sheet in sheets {
            document.add_rows(&sheet, sheet.part.as_deref().unwrap_or("the table"));
            document.tables.push(sheet);
        }
        document
    }

    pub fn add_line<S: AsRef<str>>(
        &mut self,
        runs: impl IntoIterator<Item = S>,
        place: &str,
        in_table: bool,
    ) {
        let mut runs: Vec<String> = runs
            .into_iter()
            .map(|run| plain(run.as_ref()))
            .filter(|run| !run.is_empty())
            .collect();
        runs.dedup();
        if !runs.is_empty() {
            self.lines.push(Line {
                runs,
                place: place.to_owned(),
                in_table,
            });
        }
    }

    fn add_rows(&mut self, grid: &Grid, place: &str) {
        grid.rows
            .iter()
            .for_each(|row| self.add_line(row.iter().map(|cell| &cell.text), place, true));
    }

    /// The last lines so far, which introduce whatever comes next.
    pub fn lead_in(&self) -> Vec<String> {
        self.lines[self.lines.len().saturating_sub(6)..]
            .iter()
            .map(Line::text)
            .collect()
    }

    pub fn add_table(&mut self, mut grid: Grid) -> Result<()> {
        self.cells += grid.rows.iter().map(Vec::len).sum::<usize>();
        grid.lead_in = self.lead_in();
        self.add_rows(&grid, grid.part.as_deref().unwrap_or_default());
        self.check_size(&grid.file)?;
        self.tables.push(grid);
        Ok(())
    }

    pub fn check_size(&self, file: &str) -> Result<()> {
        match (self.lines.len() > MAX_LINES, self.cells > MAX_CELLS) {
            (true, _) => Err(too_large(file, "lines", MAX_LINES).into()),
            (_, true) => Err(too_large(file, "cells", MAX_CELLS).into()),
            _ => Ok(()),
        }
    }
}
