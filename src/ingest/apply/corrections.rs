//! Replaces the cells that a job corrects, before anything reads them.

use super::locate;
use crate::error::{Error, Result, shorten};
use crate::ingest::see::{Cell, Grid, Stored};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::plan::{Correction, Region, cell_name};
use crate::job::{Answer, CorrectedCell};
use crate::units::{Shape, plain, read_amount};

/// `files` are those that a correction may be about if it names none.
pub fn apply(
    corrections: &[Correction],
    book: &mut [Grid],
    files: &[String],
    inquiry: &mut Inquiry,
) -> Result<Vec<CorrectedCell>> {
    let (mut corrected, mut problems) = (Vec::<CorrectedCell>::new(), Vec::new());
    for correction in corrections {
        let found = locate::sheet(&correction.sheet, book, files, &correction.stated_at);
        let Ok(sheet) = found.map_err(|problem| problems.push(problem)) else {
            continue;
        };
        // A merged cell is one cell, wherever it is pointed at.
        let merged = sheet
            .grid
            .merged
            .iter()
            .find(|area| area.contains(correction.cell));
        let area = merged.copied().unwrap_or(Region::cell(correction.cell));
        let (index, place) = (sheet.index, sheet.place_of(area.first));
        if corrected.iter().any(|earlier| earlier.place == place) {
            let message = format!("cell {} is corrected twice", cell_name(correction.cell));
            problems.push(
                correction
                    .stated_at
                    .saying(message, "keep one of the corrections"),
            );
            continue;
        }

        let old = sheet.grid.cell(area.first).cloned().unwrap_or_default();
        if !holds(&old, &correction.was)
            && inquiry.ask(doubt(correction, &place, &old)) == Answer::Ignore
        {
            continue;
        }
        let new = replacement(&old, &correction.value);
        corrected.push(CorrectedCell {
            place,
            was: old.text,
            value: new.text.clone(),
            reason: correction.reason.clone(),
        });
        book[index].set(area.first.0, area.first.1, new)?;
        book[index].merge(area.first, area.last)?;
    }
    Error::unless_empty(problems)?;
    Ok(corrected)
}

/// Whether a cell holds what a person typed for it. A spreadsheet may keep more digits than it shows.
fn holds(cell: &Cell, was: &str) -> bool {
    let (text, was) = (plain(&cell.text), plain(was));
    let Some((own, typed)) = read_amount(&text).zip(read_amount(&was)) else {
        return text == was;
    };
    let slack = match cell.stored {
        Stored::Number => typed.number.step.min(0.1) / 2.0,
        _ => 0.0,
    };
    own.shape == typed.shape
        && (typed.unit.is_none() || typed.unit == own.unit)
        && (own.number.value - typed.number.value).abs() <= slack
}

fn doubt(correction: &Correction, place: &str, old: &Cell) -> Doubt {
    let (now, was, value) = (shorten(&old.text), &correction.was, &correction.value);
    let text = format!(
        "the cell held \"{was}\" when it was corrected to {value}, and now holds \"{now}\""
    );
    let subject = format!("correction of {}", cell_name(correction.cell));
    Doubt::new(place.to_owned(), &subject, &format!("{now}\n{value}"), text)
        .assume(Answer::Use, "the correction still holds")
        .or(Answer::Ignore, "the cell's new value is right")
}

/// A bare number keeps the unit that the cell had.
fn replacement(old: &Cell, value: &str) -> Cell {
    if value.parse::<f64>().is_err() {
        return Cell::text(value);
    }
    let amount = read_amount(&plain(&old.text)).filter(|amount| amount.shape == Shape::Single);
    match amount.and_then(|amount| amount.unit) {
        Some(unit) => Cell::holding(Stored::Number, format!("{value} {}", unit.symbol)),
        None => Cell::holding(Stored::Number, value),
    }
}
