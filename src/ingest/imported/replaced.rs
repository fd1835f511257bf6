//! The imported rows, gains and questions whose place a job's own plan takes.

use std::collections::HashSet;

use super::{Comparison, number_in};
use crate::ingest::see::Grid;
use crate::job::plan::{Holds, Plan, TablePlan, Value};
use crate::job::{
    Evidence, Field, ImportRecord, ImportedAntenna, ImportedTable, LedgerEntry, Origin, SOURCES,
};

/// What was imported, and the job now reads from its documents by a plan.
pub struct Replaced {
    /// The mode and the `source` cell of each row, and the evidence for their figures.
    rows: HashSet<(String, String)>,
    evidence: Vec<Evidence>,
    antennas: Vec<ImportedAntenna>,
}

impl Replaced {
    /// Takes out of an import's record all that a job's plan replaces.
    pub fn by(plan: &Plan, record: &mut ImportRecord) -> Self {
        drop_judgements_of_planned_tables(plan, record);
        let rows = give_way_to(plan, record);
        let is_replaced =
            |evidence: &mut Evidence| evidence.row.as_ref().is_some_and(|row| rows.contains(row));
        Self {
            evidence: record.evidence.extract_if(.., is_replaced).collect(),
            rows,
            antennas: give_way_to_antennas(plan, record),
        }
    }

    pub fn rows_in(&self, table: &Grid) -> Vec<usize> {
        if self.rows.is_empty() {
            return Vec::new();
        }
        let edited = Comparison::of(table, &self.evidence)
            .unwrap_or_default()
            .edited;
        let is_replaced = |&line: &usize| {
            let [mode, source] =
                ["mode", "source"].map(|column| cell_under(table, column, line).to_owned());
            self.rows.contains(&(mode, source)) && !edited.contains_key(&Origin::row(line))
        };
        (1..table.rows.len()).filter(is_replaced).collect()
    }

    /// Frees the rows from the name of an antenna that the plan now calls otherwise. They then take every antenna that
    /// covers their frequency.
    pub fn forget_old_names(&self, table: &mut Grid, plan: &Plan) {
        let is_kept = |antenna: &&ImportedAntenna| {
            let name = Value::Text(antenna.name.clone());
            let mut values = plan
                .tables
                .iter()
                .filter(|own| own.holds == Holds::Antennas)
                .flat_map(TablePlan::values);
            values.any(|given| given.role.field == Field::Antenna && given.value == name)
        };
        let gone: Vec<&ImportedAntenna> =
            self.antennas.iter().filter(|own| !is_kept(own)).collect();
        let Some(column) = column_under(table, "antenna") else {
            return;
        };
        for cell in table
            .rows
            .iter_mut()
            .skip(1)
            .filter_map(|cells| cells.get_mut(column))
        {
            if cell
                .text
                .split(';')
                .any(|name| gone.iter().any(|own| own.name == name.trim()))
            {
                cell.text.clear();
            }
        }
    }

    pub fn antennas_in(&self, table: &Grid) -> Vec<usize> {
        let is_replaced = |&line: &usize| {
            let [name, gain] =
                ["antenna", "gain_dbi"].map(|column| cell_under(table, column, line));
            let is_imported = |imported: &String| number_in(imported) == number_in(gain);
            self.antennas
                .iter()
                .any(|own| own.name == name && own.gains.iter().any(is_imported))
        };
        (1..table.rows.len()).filter(is_replaced).collect()
    }
}

fn column_under(table: &Grid, heading: &str) -> Option<usize> {
    table
        .rows
        .first()?
        .iter()
        .position(|cell| cell.text == heading)
}

fn cell_under<'t>(table: &'t Grid, heading: &str, line: usize) -> &'t str {
    column_under(table, heading).map_or("", |column| table.text((line, column)))
}

/// Drops from the record the questions and the ledger of each antenna document that the job's plan reads itself.
fn give_way_to_antennas(plan: &Plan, record: &mut ImportRecord) -> Vec<ImportedAntenna> {
    let is_planned = |antenna: &&ImportedAntenna| {
        let file = Some(format!("{SOURCES}{}", antenna.file));
        plan.tables
            .iter()
            .any(|table| table.holds == Holds::Antennas && table.sheet.file == file)
    };
    let planned: Vec<ImportedAntenna> =
        record.antennas.iter().filter(is_planned).cloned().collect();
    for ImportedAntenna { file, .. } in &planned {
        record
            .questions
            .retain(|question| !question.is_about_file(file));
        record.ledger.retain(|entry| entry.file != *file);
    }
    planned
}

/// The job judges a table that its plan reads, so what the import made of that table no longer counts.
fn drop_judgements_of_planned_tables(plan: &Plan, record: &mut ImportRecord) {
    let is_planned = |entry: &mut LedgerEntry| {
        let file = Some(format!("{SOURCES}{}", entry.file));
        let mut names = plan.tables.iter().map(|table| &table.sheet);
        names.any(|name| {
            name.file == file
                && name
                    .in_document
                    .is_some_and(|table| Some(table.to_string()) == entry.sheet)
        })
    };
    let dropped: Vec<LedgerEntry> = record.ledger.extract_if(.., is_planned).collect();
    let asks = |entries: &[LedgerEntry], key: &str| {
        entries
            .iter()
            .any(|entry| entry.question.as_deref() == Some(key))
    };
    record
        .questions
        .retain(|question| !asks(&dropped, &question.key) || asks(&record.ledger, &question.key));
}

/// Drops from the record what came only from tables that the job's plan reads itself, and returns those rows.
fn give_way_to(plan: &Plan, record: &mut ImportRecord) -> HashSet<(String, String)> {
    let is_planned =
        |table: &&ImportedTable| plan.tables.iter().any(|own| table.is_named_by(&own.sheet));
    let (planned, kept): (Vec<_>, Vec<_>) = record.tables.iter().partition(is_planned);
    let is_only_in_planned = |has: &dyn Fn(&ImportedTable) -> bool| {
        planned.iter().any(|table| has(table)) && !kept.iter().any(|table| has(table))
    };
    record
        .questions
        .retain(|question| !is_only_in_planned(&|table| table.questions.contains(&question.key)));
    record.ledger.retain(|entry| {
        !is_only_in_planned(&|table| {
            table.file == entry.file && entry.sheet.as_ref() == Some(&table.place)
        })
    });
    let rows = planned.iter().flat_map(|table| &table.rows);
    rows.filter(|row| is_only_in_planned(&|table| table.rows.contains(row)))
        .cloned()
        .collect()
}
