//! Cells and ranges, named as a spreadsheet names them.

use std::fmt;
use std::ops::RangeInclusive;

use crate::error::{Problem, shorten};
use crate::job::Origin;

/// A row and a column, counted from 0.
pub type Position = (usize, usize);

/// Stands for the end of a range that names none.
const OPEN: usize = usize::MAX;

/// A rectangle of cells: `D7`, `A5:H40`, the rows `5:9`, the columns `C:D`, or `A5:H`, which has no last row.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Region {
    pub first: Position,
    pub last: Position,
}

/// Which way the measurements of a table run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Direction {
    /// Each row of the sheet is a line of the table.
    #[default]
    Upright,
    /// Each column of the sheet is a line of the table, and the table's "columns" are the sheet's rows.
    Sideways,
}

impl Direction {
    /// Turns a table's line and column into the sheet's row and column, or back again.
    pub fn turn<T>(self, (first, second): (T, T)) -> (T, T) {
        match self {
            Self::Upright => (first, second),
            Self::Sideways => (second, first),
        }
    }

    /// A column of a table as its plan names it: by its letter, or by the number of its row.
    pub fn column_key(self, column: usize) -> String {
        match self {
            Self::Upright => column_name(column),
            Self::Sideways => (column + 1).to_string(),
        }
    }

    /// Such as `row 14`.
    pub fn line_name(self, line: usize) -> String {
        match self {
            Self::Upright => Origin::row(line),
            Self::Sideways => Origin::column(line),
        }
    }
}

impl Region {
    pub const EVERYTHING: Self = Self {
        first: (0, 0),
        last: (OPEN, OPEN),
    };

    pub fn cell(position: Position) -> Self {
        Self {
            first: position,
            last: position,
        }
    }

    /// Some columns of some lines of a table.
    pub fn of(
        direction: Direction,
        lines: RangeInclusive<usize>,
        columns: RangeInclusive<usize>,
    ) -> Self {
        Self {
            first: direction.turn((*lines.start(), *columns.start())),
            last: direction.turn((*lines.end(), *columns.end())),
        }
    }

    pub fn whole_lines(direction: Direction, lines: RangeInclusive<usize>) -> Self {
        Self::of(direction, lines, 0..=OPEN)
    }

    pub fn lines(self, direction: Direction) -> RangeInclusive<usize> {
        direction.turn(self.first).0..=direction.turn(self.last).0
    }

    pub fn columns(self, direction: Direction) -> RangeInclusive<usize> {
        direction.turn(self.first).1..=direction.turn(self.last).1
    }

    /// Whether it names no last line.
    pub fn is_open(self, direction: Direction) -> bool {
        *self.lines(direction).end() == OPEN
    }

    pub fn opened(self, direction: Direction) -> Self {
        let first_line = *self.lines(direction).start();
        Self::of(direction, first_line..=OPEN, self.columns(direction))
    }

    pub fn moved_by(self, (down, right): (isize, isize)) -> Self {
        let shift = |at: usize, by| {
            if at == OPEN {
                at
            } else {
                at.saturating_add_signed(by)
            }
        };
        let moved = |(row, column): Position| (shift(row, down), shift(column, right));
        Self {
            first: moved(self.first),
            last: moved(self.last),
        }
    }

    pub fn contains(self, (row, column): Position) -> bool {
        (self.first.0..=self.last.0).contains(&row)
            && (self.first.1..=self.last.1).contains(&column)
    }

    pub fn parse(text: &str) -> Result<Self, Problem> {
        Self::read(&text.replace(['$', ' '], "").to_uppercase()).ok_or_else(|| {
            Problem::new(
                format!("`{}` is not a range of cells", shorten(text)),
                "write the first and the last cell, like \"A5:H40\", or rows, like \"5:9\"",
            )
        })
    }

    fn read(text: &str) -> Option<Self> {
        let (start, end) = text.split_once([':', '-']).unwrap_or((text, text));
        let ((top, left), (bottom, right)) = (corner(start)?, corner(end)?);
        let region = Self {
            first: (top.unwrap_or(0), left.unwrap_or(0)),
            last: (bottom.unwrap_or(OPEN), right.unwrap_or(OPEN)),
        };
        (region.first.0 <= region.last.0 && region.first.1 <= region.last.1).then_some(region)
    }

    /// Joins neighbours in a list into as few regions as it can, where they stand one under or beside the other.
    pub fn join(regions: impl IntoIterator<Item = Self>, direction: Direction) -> Vec<Self> {
        let mut sorted: Vec<Self> = regions.into_iter().collect();
        sorted.sort_by_key(|region| {
            let columns = region.columns(direction).into_inner();
            (columns, *region.lines(direction).start())
        });
        let mut joined: Vec<Self> = Vec::new();
        for region in sorted {
            let touches = |earlier: &&mut Self| {
                earlier.columns(direction) == region.columns(direction)
                    && earlier.lines(direction).end().saturating_add(1)
                        >= *region.lines(direction).start()
            };
            match joined.last_mut().filter(touches) {
                Some(earlier) => earlier.last = earlier.last.max(region.last),
                None => joined.push(region),
            }
        }
        joined
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spans_rows = (self.first.0, self.last.0) == (0, OPEN);
        let spans_columns = (self.first.1, self.last.1) == (0, OPEN);
        let name = |(row, column): Position| {
            let mut name = String::new();
            if column != OPEN && !spans_columns {
                name += &column_name(column);
            }
            if row != OPEN && !spans_rows {
                name += &(row + 1).to_string();
            }
            name
        };
        let (first, last) = (name(self.first), name(self.last));
        if first == last {
            return f.write_str(&first);
        }
        write!(f, "{first}:{last}")
    }
}

/// The row and the column that `C14`, `C` or `14` gives.
fn corner(name: &str) -> Option<(Option<usize>, Option<usize>)> {
    let digits = name.trim_start_matches(|c: char| c.is_ascii_uppercase());
    let letters = &name[..name.len() - digits.len()];
    let row = match digits {
        "" => None,
        _ => Some((digits.parse::<u32>().ok()? as usize).checked_sub(1)?),
    };
    let column = match letters {
        "" => None,
        _ => Some(column_of(letters)?),
    };
    row.or(column).map(|_| (row, column))
}

/// The column that letters such as `AB` stand for.
pub fn column_of(letters: &str) -> Option<usize> {
    let is_name =
        (1..=3).contains(&letters.len()) && letters.bytes().all(|byte| byte.is_ascii_uppercase());
    let count = |column, letter| column * 26 + usize::from(letter - b'A') + 1;
    is_name.then(|| letters.bytes().fold(0, count) - 1)
}

pub fn column_name(column: usize) -> String {
    let mut letters = Vec::new();
    let mut rest = column + 1;
    while rest > 0 {
        letters.push(char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    letters.into_iter().rev().collect()
}

/// A position as a spreadsheet names it, such as `C14`.
pub fn cell_name((row, column): Position) -> String {
    format!("{}{}", column_name(column), row + 1)
}

/// The position that a name such as `C14` stands for.
pub fn position_of(name: &str) -> Option<Position> {
    let (row, column) = corner(name)?;
    row.zip(column)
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

    #[test]
    fn a_range_is_printed_as_it_is_written() {
        for text in ["D7", "A5:H40", "A5:H", "B1:4", "5:9", "7", "C:D"] {
            assert_eq!(Region::parse(text).unwrap().to_string(), text);
        }
        assert_eq!(Region::parse("$a$5 : h40"), Region::parse("A5:H40"));
        for text in ["", "H40:A5", "A0", "5A", "ABCD1", "A1:B2:C3"] {
            assert!(Region::parse(text).is_err(), "{text}");
        }
    }
}
