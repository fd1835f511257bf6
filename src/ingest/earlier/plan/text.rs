//! The plan of a row that a report gives in sentences: each figure with the cell of the text that it stands in.

use crate::ingest::earlier::Entry;
use crate::ingest::see::Grid;
use crate::ingest::{Figure, Sheet};
use crate::job::Field;
use crate::job::plan::{Given, Position, Region, TablePlan, Value};

/// `line` is the row of the page's `text` in which the row's power stands. Nothing if the page has no text.
pub fn plan_of(entry: &Entry, text: &Grid, line: usize) -> Option<TablePlan> {
    let sheet = Sheet::alone(text);
    let mut nearest_first: Vec<Position> = text.positions_in(Region::EVERYTHING).collect();
    nearest_first.sort_by_key(|(row, _)| row.abs_diff(line));
    let inputs = entry.inputs();
    let mut plan = TablePlan {
        sheet: sheet.plan_name(),
        range: Region::cell(*nearest_first.first()?),
        all: vec![Given::label(Field::Mode, &entry.mode)],
        ..TablePlan::default()
    };
    let labels = inputs
        .labels
        .iter()
        .filter(|(field, _)| *field != Field::Mode);
    plan.all
        .extend(labels.map(|(field, text)| Given::label(*field, text)));

    let mut figures: Vec<Figure> = inputs.figures;
    figures.retain(|figure| figure.field.is_used());
    let is_borrowed = |figure: &Figure| match figure.field {
        Field::FrequencyHigh => entry.has_borrowed(Field::Frequency),
        field => entry.has_borrowed(field),
    };
    while let Some(figure) = figures.first().cloned() {
        let holds_it =
            |cell: &Position| !is_borrowed(&figure) && text.text(*cell).contains(&figure.text);
        let reference =
            sheet.reference_to(&figures, nearest_first.iter().copied().filter(holds_it));
        let (given, covered) = reference.unwrap_or_else(|| (figure.as_value(), Vec::new()));
        if let Value::Cell { cell, .. } = given.value {
            plan.quote(cell, text.text(cell));
            if figure.field.is_output() {
                plan.range = Region::cell(cell);
            }
        }
        plan.all.push(given);
        figures.remove(0);
        figures.retain(|own| !covered.iter().any(|read| read.is_same_as(own)));
    }
    for (field, provenance) in &entry.borrowed {
        plan.explain(format!("the {} is from {provenance}", field.title()));
    }
    Some(plan)
}
