//! A grid as lines of cells, read across or down.

use super::vocabulary::mentions;
use crate::ingest::{Grid, Stored};
use crate::units::{Unit, plain, read_amount};

/// A row of the grid, or a column of a transposed one.
pub struct Line<'a> {
    pub index: usize,
    pub raw: Vec<&'a str>,
    pub plain: Vec<String>,
    pub stored: Vec<Stored>,
    pub numbers: usize,
}

impl Line<'_> {
    pub fn text(&self, column: usize) -> &str {
        self.plain.get(column).map_or("", String::as_str)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.plain
            .iter()
            .map(String::as_str)
            .filter(|text| !text.is_empty())
    }

    pub fn distinct(&self) -> Vec<&str> {
        let mut texts: Vec<&str> = self.filled().collect();
        texts.dedup();
        texts
    }

    /// One text that starts at the table's left edge.
    pub fn is_caption(&self, left: usize) -> bool {
        self.distinct().len() == 1
            && self
                .plain
                .iter()
                .take(left + 1)
                .any(|text| !text.is_empty())
    }

    pub fn starts_with_word(&self, phrases: &str) -> bool {
        let first = self.filled().next().unwrap_or("").to_lowercase();
        let word = first
            .trim_start_matches(['(', '['])
            .split(|c: char| !c.is_alphabetic())
            .next()
            .unwrap_or("");
        mentions(&format!(" {word} "), phrases)
    }
}

pub fn lines(grid: &Grid, transposed: bool) -> Vec<Line<'_>> {
    let width = grid.rows.iter().map(Vec::len).max().unwrap_or(0);
    let line = |index: usize| {
        let cells: Vec<_> = match transposed {
            true => grid.rows.iter().map(|row| row.get(index)).collect(),
            false => grid.rows[index].iter().map(Some).collect(),
        };
        let raw: Vec<&str> = cells
            .iter()
            .map(|cell| cell.map_or("", |cell| &cell.text))
            .collect();
        let plain: Vec<String> = raw.iter().map(|text| plain(text)).collect();
        let stored = cells
            .iter()
            .map(|cell| cell.map_or(Stored::Text, |cell| cell.stored))
            .collect();
        Line {
            index,
            numbers: plain
                .iter()
                .filter(|text| read_amount(text).is_some())
                .count(),
            raw,
            plain,
            stored,
        }
    };
    let is_rule = |line: &Line| {
        line.filled()
            .all(|text| text.chars().all(|c| "-=_+:".contains(c)))
    };
    let mut lines: Vec<Line> = (0..if transposed { width } else { grid.rows.len() })
        .map(line)
        .filter(|line| !is_rule(line))
        .collect();
    // A list may give its units after its values; they belong to the heading all the same.
    let is_units = |line: &Line| {
        line.numbers == 0
            && line
                .filled()
                .filter(|text| Unit::named(text).is_some())
                .count()
                > 1
    };
    if transposed
        && let Some(first) = lines.iter().position(|line| line.numbers > 1)
        && let Some(units) = lines[first..].iter().position(is_units)
    {
        lines[first..=first + units].rotate_right(1);
    }
    lines
}
