//! Tables that run onto the next page without their headings.

use crate::ingest::see::{Cell, Grid};
use crate::units::{plain, read_amount};

/// The most rows of headings that are repeated.
const MOST_HEADING_ROWS: usize = 6;
/// Running headers and footers may stand between the two parts, and be read as small tables.
const MOST_LINES_BETWEEN: usize = 12;

fn figures(row: &[Cell]) -> Vec<usize> {
    (0..row.len())
        .filter(|&column| read_amount(&plain(&row[column].text)).is_some())
        .collect()
}

/// The rows above the first one that has figures where the last one has.
fn heading_rows(grid: &Grid) -> Option<(usize, Vec<usize>)> {
    let last = grid
        .rows
        .iter()
        .rev()
        .map(|row| figures(row))
        .find(|figures| !figures.is_empty())?;
    let is_like_last = |row: &Vec<Cell>| {
        let own = figures(row);
        last.iter().filter(|column| own.contains(column)).count() * 2 > last.len()
            && row.iter().all(|cell| !cell.text.ends_with("Hz)"))
    };
    let count = grid
        .rows
        .iter()
        .position(is_like_last)
        .filter(|count| (1..=MOST_HEADING_ROWS).contains(count))?;
    Some((count, last))
}

/// Gives a table that starts with figures the headings of the one that ends the page before.
pub fn join(tables: &mut [Grid]) {
    for index in 1..tables.len() {
        let (before, [grid, ..]) = tables.split_at_mut(index) else {
            continue;
        };
        let is_heading = |row: &&Vec<Cell>| {
            row.windows(2)
                .filter(|pair| pair[0].text != pair[1].text && !pair[1].text.is_empty())
                .count()
                > 0
        };
        let Some(start) = grid.rows.iter().position(|row| is_heading(&row)) else {
            continue;
        };
        let own = figures(&grid.rows[start]);
        let continues = |earlier: &&Grid| {
            let is_near =
                grid.first_line <= earlier.first_line + earlier.rows.len() + MOST_LINES_BETWEEN;
            earlier.part != grid.part && is_near && earlier.width() == grid.width()
        };
        let Some(earlier) = before
            .iter()
            .rev()
            .take(3)
            .find(continues)
            .filter(|_| !own.is_empty())
        else {
            continue;
        };
        let Some((count, last)) = heading_rows(earlier) else {
            continue;
        };
        if last.iter().filter(|column| own.contains(column)).count() * 2 <= last.len() {
            continue;
        }
        // A label that is merged down over the break is printed on the first page only.
        if let Some(above) = earlier.rows.last().filter(|_| start == 0) {
            for (column, cell) in grid.rows[0]
                .iter_mut()
                .enumerate()
                .filter(|(column, cell)| cell.text.is_empty() && !last.contains(column))
            {
                *cell = above.get(column).cloned().unwrap_or_default();
            }
        }
        grid.rows
            .splice(0..0, earlier.rows[..count].iter().cloned());
        grid.lead_in = earlier.lead_in.clone();
    }
}
