//! What the readers of workbooks share: a sheet's merges, hidden parts, remarks and formulas.

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::number_format::NumberFormat;
use super::{Cell, Grid, Look, Position, Remark, RichText, Stored, position_of};
use crate::error::Result;
use crate::ingest::limits::{MAX_COLUMNS, MAX_ROWS};
use crate::job::plan::Region;
use crate::text::{one_line, pattern};

pub const PAGE_HEADER: &str = "the page header";
pub const PAGE_FOOTER: &str = "the page footer";

/// The codes in Excel's page headers and footers: first those for a look, then those for a field or a section.
static PAGE_CODE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r#"&(?:("[^"]*"|K[0-9A-Fa-f+-]{6}|[0-9]{1,2}|[BEISU])|P[+-][0-9]+|[A-Z&])"#)
});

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
    blank_formulas: Vec<(Position, String)>,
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
    /// `formula` is empty where the format does not keep it as text.
    pub fn note_formula(&mut self, position: Position, formula: &str, is_blank: bool) {
        if is_blank {
            self.blank_formulas.push((position, formula.to_owned()));
        } else {
            self.has_calculated_formula = true;
        }
    }

    /// Adds text that stands outside the cells, unless it is empty or repeats the remark before it.
    pub fn remark(&mut self, place: &str, text: &str) {
        let (place, text) = (place.to_owned(), one_line(text));
        let last = self.grid.remarks.last();
        if !text.is_empty() && last.is_none_or(|last| last.place != place || last.text != text) {
            self.grid.remarks.push(Remark { place, text });
        }
    }

    /// Adds a page header or footer of Excel's, without its codes: a font's size is no figure.
    pub fn page_remark(&mut self, place: &str, coded: &str) {
        let text = PAGE_CODE.replace_all(coded, |code: &Captures| match (&code[0], code.get(1)) {
            ("&&", _) => "&",
            (_, Some(_)) => "",
            (_, None) => " ",
        });
        self.remark(place, &text);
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

    /// Marks each blank formula as uncalculated, unless working it out from the other cells does give 0.
    fn doubt_blank_formulas(&mut self) {
        let formulas = std::mem::take(&mut self.blank_formulas);
        let mut stored = Vec::new();
        for (position, _) in &formulas {
            stored.push(self.grid.cell(*position).cloned());
            self.put(*position, Cell::uncalculated());
        }
        for ((position, formula), cell) in formulas.into_iter().zip(stored) {
            let value_of = |name: &str| {
                let cell = self.grid.cell(position_of(name)?)?;
                cell.text
                    .parse()
                    .ok()
                    .filter(|_| cell.stored == Stored::Number)
            };
            if crate::formula::evaluate(&formula, &value_of) == Some(0.0)
                && let Some(cell) = cell
            {
                self.put(position, cell);
            }
        }
    }

    fn finish(mut self, trusts_formulas: bool) -> Grid {
        if !trusts_formulas {
            self.doubt_blank_formulas();
        }
        let Self {
            mut grid,
            merges,
            hidden_rows,
            hidden_columns,
            filled,
            ..
        } = self;
        let region = |&(first, last): &(Position, Position)| Region { first, last };
        grid.merged = merges.iter().map(region).collect();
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

/// The grids of a workbook. A formula's 0 is taken on trust only if some other formula shows that the workbook was
/// calculated, and it does not ask to be calculated on opening. Which program saved it proves nothing: LibreOffice
/// saves the placeholders that it was given.
pub fn finish(sheets: Vec<Sheet>, asks_to_recalculate: bool) -> Vec<Grid> {
    let trusts_formulas =
        !asks_to_recalculate && sheets.iter().any(|sheet| sheet.has_calculated_formula);
    sheets
        .into_iter()
        .map(|sheet| sheet.finish(trusts_formulas))
        .collect()
}
