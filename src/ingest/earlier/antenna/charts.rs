//! Tells the numbers that are printed along a chart's axes from those of a table.

use std::collections::HashSet;

/// The highest number round a polar plot, in degrees.
pub const FULL_TURN: f64 = 360.0;
/// So many numbers in even steps are a scale.
const LEAST_MARKS: usize = 3;

/// What one line of a page or a table holds.
pub struct Row {
    /// Its numbers without a unit.
    pub numbers: Vec<f64>,
    pub are_whole: bool,
    pub has_text: bool,
}

/// The rows that hold marks.
pub fn marks(rows: &[Row]) -> HashSet<usize> {
    down_an_axis(rows).chain(without_labels(rows)).collect()
}

/// Single numbers that fall in even steps. The axis's title may stand beside one of them.
fn down_an_axis(rows: &[Row]) -> impl Iterator<Item = usize> {
    let numbered: Vec<usize> = (0..rows.len())
        .filter(|&row| !rows[row].numbers.is_empty())
        .collect();
    let is_scale = |run: &&[usize]| {
        let [top, middle, bottom] = [0, 1, 2].map(|at| &rows[run[at]].numbers[..]);
        let are_even = matches!((top, middle, bottom), ([a], [b], [c]) if a > b && (a - 2.0 * b + c).abs() < 1e-9);
        are_even && run.iter().filter(|&&row| rows[row].has_text).count() <= 1
    };
    Vec::from_iter(
        numbered
            .windows(LEAST_MARKS)
            .filter(is_scale)
            .flatten()
            .copied(),
    )
    .into_iter()
}

/// Several lines on end that hold whole numbers and nothing else.
fn without_labels(rows: &[Row]) -> impl Iterator<Item = usize> {
    let is_bare =
        |row: usize| !rows[row].numbers.is_empty() && rows[row].are_whole && !rows[row].has_text;
    let starts = (0..rows.len().saturating_sub(LEAST_MARKS - 1))
        .filter(move |&start| (start..start + LEAST_MARKS).all(is_bare));
    starts.flat_map(|start| start..start + LEAST_MARKS)
}
