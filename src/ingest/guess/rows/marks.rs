//! Single figures that are hidden, struck out, or shown in another unit than their heading's.

use crate::ingest::guess::{Draft, Kind};
use crate::ingest::see::Stored;
use crate::ingest::settle::Inquiry;
use crate::ingest::{Figure, Record};
use crate::job::plan::Region;
use crate::job::{Answer, Field};
use crate::units::{Dimension, Unit, to_db};

/// Two units that differ by no more than this give the same figure.
const SAME_LEVEL_DB: f64 = 0.01;

pub fn ask_about_cells(draft: &mut Draft, inquiry: &mut Inquiry) {
    let mut skipped = Vec::new();
    for record in &draft.table.records {
        for figure in record
            .figures
            .iter()
            .filter(|figure| figure.sheet.is_some() && figure.field.is_input())
        {
            if !counts(draft, record, figure, inquiry) {
                let (_, column) = draft.table.plan.direction.turn(figure.cell);
                skipped.push(Region::cell(draft.table.position(record.line, column)));
            }
        }
    }
    if !skipped.is_empty() {
        draft.table.plan.skip.extend(skipped);
        draft.reread();
    }
}

fn counts(draft: &Draft, record: &Record, figure: &Figure, inquiry: &mut Inquiry) -> bool {
    let sheet = draft.table.sheet;
    let Some(cell) = sheet.grid.cell(figure.cell) else {
        return true;
    };
    // A withdrawn antenna still counts, since it may be sold, but its cable does not.
    if record.mark.is_some() {
        return draft.kind != Kind::Antennas || figure.field != Field::Loss;
    }
    let (_, column) = draft.table.plan.direction.turn(figure.cell);
    let is_withdrawn = draft
        .headings
        .get(column)
        .is_some_and(|heading| heading.is_withdrawn);
    if let Some(mark) = cell.mark.filter(|_| !is_withdrawn) {
        let text = format!(
            "the {} of {} is {}",
            figure.field.title(),
            figure.text,
            mark.name()
        );
        return inquiry.ask(figure.doubt(sheet, text).whether_it_counts(figure.field))
            == Answer::Use;
    }

    let is_level = |unit: &Unit| {
        matches!(unit.dimension, Dimension::Power | Dimension::Gain)
            && Some(unit.dimension) == figure.unit.map(|own| own.dimension)
    };
    let by_heading = figure.role.unit.filter(|unit| {
        cell.stored == Stored::Number && figure.unit != Some(*unit) && is_level(unit)
    });
    let more = by_heading.map(|unit| to_db(unit.to_base(figure.number) / figure.value()));
    if let Some(more) = more.filter(|&db| db > SAME_LEVEL_DB) {
        let text = format!(
            "its number format shows {}, which is up to {more:.1} dB less than its heading `{}` makes it",
            figure.text, figure.role.heading
        );
        inquiry.ask(
            figure
                .doubt(sheet, text)
                .assume(Answer::Use, "the format is right"),
        );
    }
    true
}
