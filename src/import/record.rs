//! What a job must know about its import, so that a plan of its own can take the place of imported lines.

use super::antennas::Listed;
use super::row::ImportedRow;
use crate::job::{ImportedAntenna, ImportedTable, Question};
use crate::units::round;

/// The rows and the questions that each table gave. The rows that a page's text gave count as one more.
pub fn tables(rows: &[ImportedRow], questions: &[Question]) -> Vec<ImportedTable> {
    let mut tables: Vec<ImportedTable> = Vec::new();
    for imported in rows {
        let Some((entry, report)) = imported.entry.zip(imported.source.report()) else {
            continue;
        };
        let round_text = report.table_round_text(entry);
        let within = round_text
            .and_then(|grid| grid.in_document)
            .map(|table| table.to_string());
        let grid = report.grid_of(entry).or(round_text);
        let name = report.table_of(entry).map(|table| table.to_string());
        let is_its = |table: &ImportedTable| {
            table.file == report.file
                && table.name == name
                && table.within == within
                && table.place == entry.place
        };
        if !tables.last().is_some_and(is_its) {
            let is_about_it =
                |question: &&Question| question.is_about_table(&report.file, &entry.place);
            tables.push(ImportedTable {
                file: report.file.clone(),
                place: entry.place.clone(),
                name,
                within,
                area: grid.and_then(|grid| grid.area()),
                rows: Default::default(),
                questions: questions
                    .iter()
                    .filter(is_about_it)
                    .map(|question| question.key.clone())
                    .collect(),
            });
        }
        let row = (
            imported.mode().to_owned(),
            imported.cited().unwrap_or_default(),
        );
        if let Some(table) = tables.last_mut() {
            table.rows.insert(row);
        }
    }
    tables
}

pub fn antenna(listed: &Listed) -> ImportedAntenna {
    let ranges = listed.antenna.iter().flat_map(|antenna| &antenna.ranges);
    ImportedAntenna {
        file: listed.file.to_owned(),
        name: listed.name.clone(),
        gains: ranges.map(|range| round::exact(range.gain.dbi())).collect(),
    }
}
