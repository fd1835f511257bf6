//! Tables that run onto the next page.

use crate::ingest::guess::{Heading, runs_sideways};
use crate::ingest::see::{Cell, Grid};
use crate::job::Field;
use crate::units::{plain, read_amount};
use crate::words::{Term, Words};

/// The most rows of headings that are repeated.
const MOST_HEADING_ROWS: usize = 6;
/// A longer table without figures is more than headings.
const MOST_LONE_HEADING_ROWS: usize = 3;
/// Running headers and footers may stand between the two parts, and be read as small tables.
const MOST_LINES_BETWEEN: usize = 12;
const MOST_TABLES_BETWEEN: usize = 2;
const MOST_TABLES_IN_SET: usize = 8;
/// A table with its labels down the side has a row for each quantity, so a longer one is something else.
const MOST_SIDEWAYS_ROWS: usize = 100;

/// Makes each table that a page break has cut readable as a whole.
pub fn join(tables: &mut Vec<Grid>) {
    let mut joined: Vec<Grid> = Vec::new();
    for mut grid in std::mem::take(tables) {
        // A report may give each radio the same few tables. One that starts as an earlier one did is no table's rest.
        let first_label = grid.text((0, 0));
        let starts_anew = joined
            .iter()
            .rev()
            .take(MOST_TABLES_IN_SET)
            .any(|earlier| earlier.text((0, 0)) == first_label);
        let mut before = joined.iter_mut().rev().take(MOST_TABLES_BETWEEN + 1);
        if let Some(earlier) = before.find(|earlier| may_continue(earlier, &grid)) {
            if let Some(whole) = whole_sideways_table(earlier, &grid, starts_anew) {
                *earlier = whole;
                continue;
            }
            repeat_headings(earlier, &mut grid);
        }
        joined.push(grid);
    }
    *tables = joined;
}

fn may_continue(earlier: &Grid, grid: &Grid) -> bool {
    // A file without pages has no running headers, so any text between two tables parts them.
    let has_pages = grid.page().is_some();
    let between = if has_pages { MOST_LINES_BETWEEN } else { 0 };
    let is_near = grid.first_line <= earlier.first_line + earlier.rows.len() + between;
    let lists_instruments = || {
        earlier
            .rows
            .iter()
            .take(1)
            .flatten()
            .any(|cell| Words::of(&cell.text).has(Term::Calibration))
    };
    earlier.part != grid.part && is_near && earlier.width() == grid.width() && !lists_instruments()
}

/// Both parts as one table, if its labels run down the side. Each measurement then has figures on both pages.
fn whole_sideways_table(earlier: &Grid, grid: &Grid, starts_anew: bool) -> Option<Grid> {
    if earlier.rows.len() + grid.rows.len() > MOST_SIDEWAYS_ROWS {
        return None;
    }
    let pairs = earlier.rows.iter().zip(&grid.rows);
    let repeated = pairs
        .take_while(|(above, own)| texts(above).eq(texts(own)))
        .count();
    let rest = &grid.rows[repeated..];
    // A label that comes again starts another table of the same layout.
    let label = texts(rest.first()?).next()?;
    let is_new = earlier
        .rows
        .iter()
        .all(|row| texts(row).next() != Some(label));
    // Without a repeated heading, a table goes on with figures; and any two lists of labels and values look alike.
    let goes_on = repeated > 0
        || !starts_anew
            && grid.width() > 2
            && !figures(&rest[0]).is_empty()
            && last_figures(earlier).is_some();
    if !is_new || !goes_on {
        return None;
    }

    let mut whole = earlier.clone();
    whole.rows.extend_from_slice(rest);
    runs_sideways(&whole).then_some(whole)
}

fn texts(row: &[Cell]) -> impl Iterator<Item = &str> {
    row.iter().map(|cell| cell.text.as_str())
}

/// Gives a table that starts with figures the headings of the one that ends the page before.
fn repeat_headings(earlier: &Grid, grid: &mut Grid) {
    let Some(start) = grid.rows.iter().position(|row| has_several_cells(row)) else {
        return;
    };
    // A table that starts with a label such as "Frequency (MHz)" has headings of its own, down the side.
    let stub = Heading::of(grid.text((start, 0)));
    if stub.field.is_some_and(Field::is_quantity)
        && stub.unit.is_some()
        && !stub.has_facet()
        && !stub.text.contains(|c: char| c.is_ascii_digit())
    {
        return;
    }
    let Some(last) = last_figures(earlier) else {
        // Only the headings found room on the page before.
        let is_body = grid.width() > 2 && figures(&grid.rows[start]).len() > 1;
        if is_body && earlier.rows.len() <= MOST_LONE_HEADING_ROWS && heads_quantities(earlier) {
            grid.rows.splice(0..0, earlier.rows.iter().cloned());
            grid.lead_in = earlier.lead_in.clone();
        }
        return;
    };
    let Some(count) = heading_rows(earlier, &last) else {
        return;
    };
    if !has_most_of(&grid.rows[start], &last) {
        return;
    }

    // A label that is merged down over the break is printed on the first page only.
    if start == 0
        && let Some(above) = earlier.rows.last()
    {
        for (column, cell) in grid.rows[0].iter_mut().enumerate() {
            if cell.text.is_empty() && !last.contains(&column) {
                *cell = above.get(column).cloned().unwrap_or_default();
            }
        }
    }
    grid.rows
        .splice(0..0, earlier.rows[..count].iter().cloned());
    grid.lead_in = earlier.lead_in.clone();
}

fn heads_quantities(grid: &Grid) -> bool {
    let names_one = |cell: &&Cell| {
        Heading::of(&cell.text)
            .field
            .is_some_and(Field::is_quantity)
    };
    grid.rows.iter().flatten().filter(names_one).count() > 1
}

/// Whether a row is more than a title across the table.
fn has_several_cells(row: &[Cell]) -> bool {
    row.windows(2)
        .any(|pair| pair[0].text != pair[1].text && !pair[1].text.is_empty())
}

/// The columns of a row that hold figures.
fn figures(row: &[Cell]) -> Vec<usize> {
    (0..row.len())
        .filter(|&column| read_amount(&plain(&row[column].text)).is_some())
        .collect()
}

fn last_figures(grid: &Grid) -> Option<Vec<usize>> {
    grid.rows
        .iter()
        .rev()
        .map(|row| figures(row))
        .find(|figures| !figures.is_empty())
}

/// Whether a row has figures in more than half of `columns`.
fn has_most_of(row: &[Cell], columns: &[usize]) -> bool {
    let own = figures(row);
    columns.iter().filter(|column| own.contains(column)).count() * 2 > columns.len()
}

/// How many rows stand above the first one that has figures where the `last` one has.
fn heading_rows(grid: &Grid, last: &[usize]) -> Option<usize> {
    // A heading such as `1 (2412 MHz)` reads as a figure too.
    let is_like_last =
        |row: &Vec<Cell>| has_most_of(row, last) && !texts(row).any(|text| text.ends_with("Hz)"));
    grid.rows
        .iter()
        .position(is_like_last)
        .filter(|count| (1..=MOST_HEADING_ROWS).contains(count))
}
