//! What the readers of workbooks share: a sheet's merges, hidden parts and formulas.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::number_format::NumberFormat;
use super::{Cell, Grid, Look, Position, RichText};
use crate::error::Result;
use crate::ingest::limits::{MAX_COLUMNS, MAX_ROWS};

/// How a cell is formatted.
#[derive(Debug, Clone, Default)]
pub struct Style {
    pub format: NumberFormat,
    pub look: Look,
}

/// A stretch of text, with its own font if it has one.
#[derive(Debug, Clone, Default)]
pub struct Run {
    pub text: String,
    pub look: Option<Look>,
}

impl Style {
    pub fn number(&self, value: f64) -> Cell {
        self.format.show(value).marked(self.look.mark)
    }

    pub fn text(&self, runs: &[Run]) -> Cell {
        let mut text = RichText::default();
        for run in runs {
            text.push(&run.text, run.look.unwrap_or(self.look));
        }
        text.into_cell()
    }
}

/// A sheet that is being read.
pub struct Sheet {
    pub grid: Grid,
    merges: Vec<(Position, Position)>,
    hidden_rows: HashSet<usize>,
    hidden_columns: HashSet<usize>,
    /// Formulas whose stored result is 0 or empty, as a program that cannot calculate leaves them.
    blank_formulas: Vec<Position>,
    has_calculated_formula: bool,
    filled: Result<()>,
}

impl Sheet {
    pub fn new(file: &str, name: &str, is_hidden: bool) -> Self {
        let mut grid = Grid::sheet(file, name);
        grid.is_hidden = is_hidden;
        Self {
            grid,
            merges: Vec::new(),
            hidden_rows: HashSet::new(),
            hidden_columns: HashSet::new(),
            blank_formulas: Vec::new(),
            has_calculated_formula: false,
            filled: Ok(()),
        }
    }

    /// Whether it is past a limit, so that the rest need not be read.
    pub fn is_full(&self) -> bool {
        self.filled.is_err()
    }

    pub fn put(&mut self, (row, column): Position, cell: Cell) {
        if !self.is_full() {
            self.filled = self.grid.set(row, column, cell);
        }
    }

    /// Puts a cell that stands for a whole block of equal ones.
    pub fn put_block(&mut self, first: Position, last: Position, cell: Cell) {
        self.put(first, cell);
        if !self.is_full() && first != last {
            self.filled = self.grid.merge(first, last);
        }
    }

    /// Notes that a cell holds a formula, and whether its stored result could be a placeholder.
    pub fn note_formula(&mut self, position: Position, is_blank: bool) {
        if is_blank {
            self.blank_formulas.push(position);
        } else {
            self.has_calculated_formula = true;
        }
    }

    pub fn merge(&mut self, first: Position, last: Position) {
        self.merges.push((first, last));
    }

    pub fn hide_rows(&mut self, rows: RangeInclusive<usize>) {
        self.hidden_rows
            .extend(rows.take_while(|&row| row < MAX_ROWS));
    }

    pub fn hide_columns(&mut self, columns: RangeInclusive<usize>) {
        self.hidden_columns
            .extend(columns.take_while(|&column| column < MAX_COLUMNS));
    }

    fn finish(mut self, trusts_formulas: bool) -> Grid {
        if !trusts_formulas {
            for position in std::mem::take(&mut self.blank_formulas) {
                self.put(position, Cell::uncalculated());
            }
        }
        let Self {
            mut grid,
            merges,
            hidden_rows,
            hidden_columns,
            filled,
            ..
        } = self;
        let merged = filled.and_then(|()| {
            merges
                .into_iter()
                .try_for_each(|(first, last)| grid.merge(first, last))
        });
        grid.keep_overflow(merged);
        if !hidden_rows.is_empty() || !hidden_columns.is_empty() {
            grid.hide(|(row, column)| {
                hidden_rows.contains(&row) || hidden_columns.contains(&column)
            });
        }
        grid
    }
}

/// The grids of a workbook. A formula's 0 is believed only if some other formula shows that the workbook was
/// calculated, and it does not ask to be calculated on opening.
pub fn finish(sheets: Vec<Sheet>, asks_to_recalculate: bool) -> Vec<Grid> {
    let trusts_formulas =
        !asks_to_recalculate && sheets.iter().any(|sheet| sheet.has_calculated_formula);
    sheets
        .into_iter()
        .map(|sheet| sheet.finish(trusts_formulas))
        .collect()
}
