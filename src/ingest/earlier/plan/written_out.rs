//! Tries a plan before it is printed. One that would not give the imported rows gives way to their figures, written out.

use crate::evaluate::Emission;
use crate::ingest::apply::rows::row_of;
use crate::ingest::canonical::Line;
use crate::ingest::earlier::Entry;
use crate::ingest::see::Grid;
use crate::ingest::{Record, Sheet, Table};
use crate::job::plan::{Given, Region, Role, TablePlan, Value};
use crate::job::{Field, Reading};
use crate::units::Unit;

/// Two workings of one row agree to this many decibels.
const SAME_DB: f64 = 0.001;

/// `plan` if it gives the rows of `entries`, and otherwise a plan for each of them.
pub fn unless_right(plan: TablePlan, grid: &Grid, entries: &[&Entry]) -> Vec<TablePlan> {
    if gives_rows(&plan, grid, entries) {
        return vec![plan];
    }
    let each: Option<Vec<TablePlan>> = entries
        .iter()
        .map(|entry| written_out(entry, &plan))
        .collect();
    each.unwrap_or_else(|| vec![plan])
}

fn gives_rows(plan: &TablePlan, grid: &Grid, entries: &[&Entry]) -> bool {
    let Ok(table) = Table::read(plan.clone(), Sheet::alone(grid)) else {
        return false;
    };
    let gives = |(record, entry): (&Record, &&Entry)| {
        let Some(imported) = entry.eirp_dbm() else {
            return true;
        };
        let wanted = imported + boost_db(entry).unwrap_or(0.0);
        let read = row_of(record, &mut Reading::default())
            .ok()
            .filter(|_| record.unusable().is_empty());
        read.is_some_and(|row| (Emission::of(&row).eirp.dbm() - wanted).abs() < SAME_DB)
    };
    table.records.len() == entries.len() && table.records.iter().zip(entries).all(gives)
}

fn boost_db(entry: &Entry) -> Option<f64> {
    entry
        .record
        .all(Field::Boost)
        .map(|figure| figure.number)
        .next()
}

/// A row's line of `power.csv` as a plan. Nothing for a row of several chains, which one list of values cannot hold.
fn written_out(entry: &Entry, tried: &TablePlan) -> Option<TablePlan> {
    let row = entry.row(&entry.record).row?;
    let ([chain], None) = (&row.chains[..], entry.record.sum) else {
        return None;
    };
    let mut line = Line::new(&row.mode, entry.band(), None);
    line.set_row(&row);
    line.set_chain(chain, false);
    line.set("antenna", entry.record.label(Field::Antenna));
    let value = |(column, text): (&str, &str)| {
        Some(Given::new(
            Role::named(column).ok()?,
            Value::Text(text.to_owned()),
        ))
    };
    let boost = boost_db(entry).map(|db| {
        Given::new(
            Role::new(Field::Boost, Unit::DB),
            Value::Text(db.to_string()),
        )
    });
    let mut plan = TablePlan {
        sheet: tried.sheet.clone(),
        range: Region::cell(
            entry
                .record
                .cells
                .first()
                .copied()
                .unwrap_or(tried.range.first),
        ),
        all: line.cells().filter_map(value).chain(boost).collect(),
        ..TablePlan::default()
    };
    plan.explain(
        "no roles for the cells give this row as it was imported, so its figures are written out",
    );
    Some(plan)
}
