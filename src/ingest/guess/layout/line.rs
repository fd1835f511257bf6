//! A grid as lines of cells, read across or down.

use crate::ingest::apply::cell::is_nothing;
use crate::ingest::see::{Cell, Grid, Mark, Stored};
use crate::job::plan::{Direction, Position};
use crate::units::{Amount, Unit, plain, read_amount};
use crate::words::{Term, Words};

/// A row of the grid, or a column of a transposed one.
pub struct Line<'a> {
    pub index: usize,
    transposed: bool,
    cells: Vec<Option<&'a Cell>>,
    /// Each cell's text with plain signs and spaces.
    plain: Vec<String>,
    /// The columns that hold an amount, or a formula that was meant to.
    pub figures: Vec<usize>,
}

impl<'a> Line<'a> {
    fn new(index: usize, transposed: bool, cells: Vec<Option<&'a Cell>>) -> Self {
        let plain: Vec<String> = cells
            .iter()
            .map(|cell| cell.map(|cell| plain(&cell.text)).unwrap_or_default())
            .collect();
        let is_figure = |&column: &usize| {
            read_amount(&plain[column]).is_some()
                || cells[column].is_some_and(|cell| cell.stored.is_broken())
        };
        let figures = (0..cells.len()).filter(is_figure).collect();
        Self {
            index,
            transposed,
            cells,
            plain,
            figures,
        }
    }

    pub fn is_transposed(&self) -> bool {
        self.transposed
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    fn cell(&self, column: usize) -> Option<&'a Cell> {
        *self.cells.get(column)?
    }

    pub fn text(&self, column: usize) -> &str {
        self.plain.get(column).map_or("", String::as_str)
    }

    /// A cell's text as it was typed.
    pub fn raw(&self, column: usize) -> &'a str {
        self.cell(column).map_or("", |cell| &cell.text)
    }

    pub fn amount(&self, column: usize) -> Option<Amount> {
        read_amount(self.text(column))
    }

    pub fn stored(&self, column: usize) -> Stored {
        self.cell(column).map_or(Stored::Text, |cell| cell.stored)
    }

    pub fn mark(&self, column: usize) -> Option<Mark> {
        self.cell(column)?.mark
    }

    /// The mark that all of its cells have.
    pub fn mark_of_all(&self) -> Option<Mark> {
        self.filled()
            .map(|column| self.mark(column))
            .reduce(|one, other| one.and(other))?
    }

    pub fn is_figure(&self, column: usize) -> bool {
        self.figures.binary_search(&column).is_ok()
    }

    /// Whether a cell is empty, or says that there is nothing.
    pub fn is_blank(&self, column: usize) -> bool {
        self.text(column).is_empty() || is_placeholder(self.text(column))
    }

    /// The columns that hold anything.
    pub fn filled(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.width()).filter(|&column| !self.plain[column].is_empty())
    }

    /// The same, with a merged cell once.
    pub fn distinct(&self) -> Vec<usize> {
        let mut columns: Vec<usize> = self.filled().collect();
        columns.dedup_by_key(|column| self.text(*column));
        columns
    }

    pub fn first_text(&self) -> &str {
        self.filled().next().map_or("", |column| self.text(column))
    }

    /// All that the line says.
    pub fn joined(&self) -> String {
        self.distinct()
            .into_iter()
            .map(|column| self.text(column))
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The last text before the line's first figure, which labels the figures.
    pub fn stub(&self) -> Option<usize> {
        let first = *self.figures.first()?;
        self.filled()
            .rfind(|&column| column < first && Unit::named(self.text(column)).is_none())
    }

    /// The stub, with the unit that may stand in a cell of its own after it.
    pub fn stub_text(&self) -> Option<String> {
        let (stub, first) = (self.stub()?, *self.figures.first()?);
        let mut texts: Vec<&str> = (stub..first).map(|column| self.text(column)).collect();
        texts.dedup();
        Some(texts.join(" ").trim_end().to_owned())
    }

    pub fn direction(&self) -> Direction {
        if self.transposed {
            Direction::Sideways
        } else {
            Direction::Upright
        }
    }

    pub fn position(&self, column: usize) -> Position {
        self.direction().turn((self.index, column))
    }

    /// Such as `row 14`.
    pub fn name(&self) -> String {
        self.direction().line_name(self.index)
    }

    /// Its one text, if it has no other cells but dashes.
    pub fn sole_text(&self) -> Option<&str> {
        let first = self.first_text();
        let mut others = self
            .plain
            .iter()
            .filter(|text| !text.is_empty() && *text != first)
            .peekable();
        let is_alone = others.peek().is_none();
        (is_alone || self.figures.is_empty() && others.all(|text| is_nothing(text)))
            .then_some(first)
    }

    fn is_rule(&self) -> bool {
        self.plain
            .iter()
            .all(|text| text.chars().all(|c| "-=_+:".contains(c)))
    }

    fn holds_units(&self) -> bool {
        self.figures.is_empty()
            && self
                .plain
                .iter()
                .filter(|text| Unit::named(text).is_some())
                .count()
                > 1
    }
}

/// Whether a cell says "nothing here" in so many words.
pub fn is_placeholder(text: &str) -> bool {
    is_nothing(text)
        || text.starts_with(char::is_alphabetic)
            && text.len() < 20
            && Words::of(text).has(Term::Nothing)
}

fn holds_one_text(row: &[Cell]) -> bool {
    let mut texts = row
        .iter()
        .map(|cell| &cell.text)
        .filter(|text| !text.is_empty());
    let first = texts.next();
    texts.all(|text| Some(text) == first)
}

/// How many rows of labels and values stand above the first table, with a blank row between.
pub fn preamble(grid: &Grid) -> usize {
    let filled = |row: &Vec<Cell>| row.iter().filter(|cell| !cell.text.is_empty()).count();
    let first = grid
        .rows
        .iter()
        .position(|row| filled(row) > 2)
        .unwrap_or(0);
    let is_set_apart = first > 0 && filled(&grid.rows[first - 1]) == 0;
    if is_set_apart { first } else { 0 }
}

/// The lines that hold anything.
pub fn lines(grid: &Grid, transposed: bool) -> Vec<Line<'_>> {
    // Titles and footnotes run across a transposed table, and are no part of its lines.
    let preamble = preamble(grid);
    let rows: Vec<&[Cell]> = grid
        .rows
        .iter()
        .enumerate()
        .map(|(index, row)| {
            if transposed && (index < preamble || holds_one_text(row)) {
                &[]
            } else {
                &row[..]
            }
        })
        .collect();
    let line = |index: usize| match transposed {
        true => Line::new(index, true, rows.iter().map(|row| row.get(index)).collect()),
        false => Line::new(index, false, grid.rows[index].iter().map(Some).collect()),
    };
    let count = if transposed {
        grid.width()
    } else {
        grid.rows.len()
    };
    let mut lines: Vec<Line> = (0..count)
        .map(line)
        .filter(|line| !line.is_rule())
        .collect();
    // A list may give its units after its values; they belong to the heading all the same.
    if transposed
        && let Some(first) = lines.iter().position(|line| line.figures.len() > 1)
        && let Some(units) = lines[first..].iter().position(Line::holds_units)
    {
        lines[first..=first + units].rotate_right(1);
    }
    lines
}
