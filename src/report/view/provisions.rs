//! The rules' own tables, as they are printed.

use super::table::{self, Table};
use crate::report::text::raised;
use crate::rules::{self, Column, Provision, RULE_SETS, Route, TableRow, methods};
use crate::units::Unit;

const DAGGER: char = '†';

/// What to do with the figures that no source confirms.
#[derive(Clone, Copy, PartialEq)]
pub enum Unconfirmed {
    /// The lab has compared them with its own copy.
    Trust,
    Mark,
    /// No verdict rests on them.
    LeaveOut,
}

fn cell(text: &str, is_confirmed: bool, unconfirmed: Unconfirmed) -> String {
    if is_confirmed || unconfirmed == Unconfirmed::Trust {
        return raised(text);
    }
    format!("{}\u{a0}{DAGGER}", raised(text))
}

/// Explains the daggers of a table, or takes their figures out.
fn settle(mut table: Table, unconfirmed: Unconfirmed) -> Table {
    let has_dagger = |cell: &String| cell.contains(DAGGER);
    if !table.rows.iter().flat_map(|row| &row.cells).any(has_dagger) {
        return table;
    }
    if unconfirmed != Unconfirmed::LeaveOut {
        table.notes.push(format!(
            "{DAGGER} This figure has not been compared with the published text."
        ));
        return table;
    }
    let is_void = |cell: &String| has_dagger(cell) || *cell == table::empty();
    table.rows.retain(|row| !row.cells[1..].iter().all(is_void));
    for column in (1..table.columns.len()).rev() {
        if table.rows.iter().all(|row| is_void(&row.cells[column])) {
            table.columns.remove(column);
            for row in &mut table.rows {
                row.cells.remove(column);
            }
        }
    }
    for cell in table.rows.iter_mut().flat_map(|row| &mut row.cells) {
        if has_dagger(cell) {
            *cell = "…".into();
        }
    }
    table
        .notes
        .push("This is an extract: what it leaves out decides nothing in this report.".into());
    table
}

/// Some rows of a table of limits, each with whether it governs the equipment.
pub fn limit_table(
    source: &rules::Table,
    rows: &[(&TableRow, bool)],
    unit: Unit,
    unconfirmed: Unconfirmed,
) -> Table {
    let used: Vec<Column> = Column::ALL
        .into_iter()
        .filter(|&column| rows.iter().any(|(row, _)| row.cell(column).is_some()))
        .collect();
    let mut columns = vec![table::Column::new("Frequency range", "MHz", "")];
    columns.extend(
        used.iter()
            .map(|column| table::Column::new(column.title(), column.unit(unit), "center")),
    );
    let printed = |&(row, governs): &(&TableRow, bool)| {
        let mut cells = vec![row.range.to_string()];
        cells.extend(
            used.iter()
                .map(|&column| limit_cell(row, column, unconfirmed)),
        );
        table::Row {
            cells,
            class: if governs { "governing" } else { "" },
        }
    };
    let rows: Vec<table::Row> = rows.iter().map(printed).collect();
    let table = Table {
        caption: format!("{}: {}", source.title, source.provision.clause),
        columns,
        notes: limit_notes(source, &rows),
        rows,
    };
    settle(table, unconfirmed)
}

fn limit_cell(row: &TableRow, column: Column, unconfirmed: Unconfirmed) -> String {
    let Some(formula) = row.cell(column) else {
        return table::empty();
    };
    let is_equivalent = row.plane_wave && column == Column::S;
    cell(&formula.text(), formula.confirmed, unconfirmed) + if is_equivalent { "*" } else { "" }
}

fn limit_notes(source: &rules::Table, rows: &[table::Row]) -> Vec<String> {
    let mentions = |symbol: &str| {
        let cells = rows.iter().flat_map(|row| &row.cells).map(String::as_str);
        cells
            .chain(source.averaging)
            .any(|text| text.contains(symbol))
    };
    let mut notes = Vec::new();
    if mentions("fG") {
        notes.push("f is the frequency in MHz, and fG in GHz.".into());
    } else if mentions("f") {
        notes.push("f is the frequency in MHz.".into());
    }
    notes.push(match source.averaging {
        Some(time) => format!("Averaging time: {}.", raised(time)),
        None => "These levels are instantaneous.".into(),
    });
    if mentions("*") {
        notes.push("* Plane-wave equivalent.".into());
    }
    if !source.note.is_empty() {
        notes.push(source.note.into());
    }
    notes
}

pub fn route_table(route: &Route, unconfirmed: Unconfirmed) -> Option<Table> {
    let thresholds = route.table?();
    let heading =
        |(index, title)| table::Column::new(title, "", if index == 0 { "" } else { "center" });
    let row = |cells: Vec<(String, bool)>| table::Row {
        cells: cells
            .iter()
            .map(|(text, is_confirmed)| cell(text, *is_confirmed, unconfirmed))
            .collect(),
        class: "",
    };
    let table = Table {
        caption: format!("{}: {}", route.name, route.provision.clause),
        columns: thresholds
            .headings
            .into_iter()
            .enumerate()
            .map(heading)
            .collect(),
        rows: thresholds.rows.into_iter().map(row).collect(),
        notes: Vec::new(),
    };
    Some(settle(table, unconfirmed))
}

/// The figures or the formulas of a provision, for a lab to compare with its own copy.
pub fn provision_table(provision: &Provision) -> Option<Table> {
    if let Some((formulas, range)) = methods::formulas(provision) {
        let row = |formula: &String| table::Row {
            cells: vec![raised(formula)],
            class: "",
        };
        return Some(Table {
            caption: provision.clause.into(),
            columns: vec![table::Column::new("Formula", "", "")],
            rows: formulas.iter().map(row).collect(),
            notes: vec![format!("It holds {range}.")],
        });
    }
    for rules in RULE_SETS {
        if let Some(source) = rules
            .for_coils()
            .tables
            .iter()
            .find(|table| table.provision.id == provision.id)
        {
            let rows: Vec<_> = source.rows.iter().map(|row| (row, false)).collect();
            return Some(limit_table(
                source,
                &rows,
                rules.density_unit,
                Unconfirmed::Mark,
            ));
        }
        if let Some(route) = rules
            .routes
            .iter()
            .find(|route| route.provision.id == provision.id)
        {
            return route_table(route, Unconfirmed::Mark);
        }
    }
    None
}
