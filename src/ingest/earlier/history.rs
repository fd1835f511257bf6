//! A report's table of revisions.

use chrono::NaiveDate;

use crate::ingest::see::{Cell, Grid};
use crate::job::HistoryEntry;
use crate::job::date::{self, Order};
use crate::words::{Term, Words};

/// A longer text is no revision's label.
const LONGEST_LABEL: usize = 12;

struct Columns {
    label: usize,
    date: usize,
    by: Option<usize>,
    note: Option<usize>,
}

impl Columns {
    fn headed(row: &[Cell]) -> Option<Self> {
        let words: Vec<Words> = row
            .iter()
            .map(|cell| Words::of(if cell.text.len() < 40 { &cell.text } else { "" }))
            .collect();
        let find = |term| words.iter().position(|own| own.has(term));
        Some(Self {
            label: find(Term::Revision)?,
            date: find(Term::Date)?,
            by: find(Term::Author),
            note: find(Term::Change),
        })
    }
}

/// The revisions in a table, the oldest first; none if it is some other table.
pub fn revisions(grid: &Grid, read_date: &dyn Fn(&str) -> Option<NaiveDate>) -> Vec<HistoryEntry> {
    let mut heads = grid.rows.iter().take(4).enumerate();
    let Some((top, columns)) = heads.find_map(|(index, row)| Some((index, Columns::headed(row)?)))
    else {
        return Vec::new();
    };
    let entry = |row: &Vec<Cell>| {
        let text = |column: Option<usize>| {
            column
                .and_then(|column| row.get(column))
                .map(|cell| cell.text.clone())
                .unwrap_or_default()
        };
        let (revision, dated) = (text(Some(columns.label)), text(Some(columns.date)));
        let is_dated = [Order::DayFirst, Order::MonthFirst]
            .into_iter()
            .any(|order| date::read_in(&dated, order).is_some());
        let is_entry = is_dated && (1..=LONGEST_LABEL).contains(&revision.len());
        is_entry.then(|| HistoryEntry {
            revision,
            date: read_date(&dated),
            by: text(columns.by),
            note: text(columns.note),
            changes: Vec::new(),
        })
    };
    let mut entries: Vec<HistoryEntry> = grid.rows[top + 1..].iter().filter_map(entry).collect();
    let is_newest_first =
        entries.first().map(|first| first.date) > entries.last().map(|last| last.date);
    if is_newest_first && entries.iter().all(|entry| entry.date.is_some()) {
        entries.reverse();
    }
    entries
}
