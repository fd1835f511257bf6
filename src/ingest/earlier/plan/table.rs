//! Writes into a table's plan what its rows were given from the rest of the report.

use std::collections::BTreeMap;

use crate::ingest::earlier::Entry;
use crate::ingest::see::Grid;
use crate::ingest::{Figure, Record, Sheet, Table};
use crate::job::Field;
use crate::job::plan::{Region, TablePlan};

pub fn complete(plan: TablePlan, grid: &Grid, entries: &[&Entry]) -> Option<TablePlan> {
    let mut table = Table::read(plan, Sheet::alone(grid)).ok()?;
    let entry_of = |record: &Record| {
        let at = entries.partition_point(|entry| entry.record.line < record.line);
        let on_line = entries[at..]
            .iter()
            .take_while(|entry| entry.record.line == record.line);
        on_line
            .copied()
            .find(|entry| entry.record.cells == record.cells)
    };
    table.leave_out(|record| entry_of(record).is_none());
    for record in &mut table.records {
        let Some(entry) = entry_of(record) else {
            continue;
        };
        record.amendments.clone_from(&entry.record.amendments);
        if record.label(Field::Mode).as_ref() != Some(&entry.mode) {
            record.give_label(Field::Mode, &entry.mode);
        }
        for (field, provenance) in &entry.borrowed {
            table
                .plan
                .explain(format!("the {} is from {provenance}", field.title()));
        }
    }
    table.commit();

    let inputs: Vec<Record> = entries.iter().map(|entry| entry.inputs()).collect();
    let used: Vec<&Figure> = inputs
        .iter()
        .flat_map(|record| record.figures.iter().chain(&record.added))
        .filter(|figure| figure.is_in_column())
        .collect();
    leave_out_unused(&mut table, &used);
    take_units(&mut table.plan, &used);
    Some(table.plan)
}

/// Takes out of the plan the figures that it reads as inputs, and that the import did not use as such.
fn leave_out_unused(table: &mut Table, used: &[&Figure]) {
    let direction = table.plan.direction;
    let used_cells: std::collections::HashSet<_> = used.iter().map(|figure| figure.cell).collect();
    let mut columns: BTreeMap<usize, (bool, Vec<Region>)> = BTreeMap::new();
    for figure in table
        .figures()
        .filter(|figure| figure.is_in_column() && figure.role.field.is_input())
    {
        let (is_used, unused) = columns.entry(direction.turn(figure.cell).1).or_default();
        match used_cells.contains(&figure.cell) {
            true => *is_used = true,
            false => unused.push(Region::cell(figure.cell)),
        }
    }
    // The import went on without the cells that it could not read, and has asked about them.
    let faults = table.records.iter().flat_map(|record| &record.faults);
    for cell in faults
        .filter(|(field, _)| field.is_input())
        .filter_map(|(_, problem)| problem.cell)
    {
        columns
            .entry(direction.turn(cell).1)
            .or_default()
            .1
            .push(Region::cell(cell));
    }
    let plan = &mut table.plan;
    for (column, (is_used, unused)) in columns {
        if is_used {
            plan.skip.extend(unused);
        } else {
            plan.columns.remove(&column);
        }
    }
    plan.skip = Region::join(plan.skip.drain(..), direction);
}

/// The rest of the report may have shown what unit a column is in.
fn take_units(plan: &mut TablePlan, used: &[&Figure]) {
    for (&column, own) in plan
        .columns
        .iter_mut()
        .filter(|(_, own)| own.role.is_unclear())
    {
        let is_its = |figure: &&&Figure| {
            plan.direction.turn(figure.cell).1 == column
                && figure.field == own.role.field
                && figure.field.is_input()
        };
        if let Some(figure) = used.iter().find(is_its) {
            (own.role.unit, own.role.rival_unit) = (figure.unit, None);
        }
    }
}
