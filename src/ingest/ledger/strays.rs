//! Lines of bare numbers that stand under no heading that is understood.

use std::ops::Range;

use super::Ledger;
use crate::error::shorten;
use crate::ingest::guess::notes::Note;
use crate::ingest::guess::{Heading, Kind, Survey};
use crate::ingest::settle::Doubt;
use crate::job::plan::Position;
use crate::job::{Answer, Field};
use crate::words::{Term, Words};

/// From a weak beacon to a broadcast transmitter.
const LIKELY_DBM: Range<f64> = -10.0..70.0;
/// From VHF to millimetre waves. Lower frequencies cannot be told from levels.
const LIKELY_MHZ: Range<f64> = 100.0..100_000.0;

/// Asks about the first line of bare numbers that looks like measurements.
pub fn judge(ledger: &mut Ledger, survey: &Survey, lines: &[Note]) {
    let sheet = survey.sheet;
    let titles_power = |note: &Note| note.noted.is_empty() && note.words.has(Term::PowerTest);
    let speaks_of_power =
        Words::of(sheet.name()).has(Term::Power) || survey.notes.iter().any(titles_power);
    let is_explained = |cell: Position| {
        survey
            .drafts
            .iter()
            .filter(|draft| draft.table.plan.range.contains(cell))
            .any(|draft| {
                let heading = draft.headings.get(draft.table.plan.direction.turn(cell).1);
                draft.kind != Kind::Unknown
                    || heading
                        .is_some_and(|heading| heading.unit.is_some() || heading.field.is_some())
            })
    };
    let looks_measured = |note: &&Note| {
        let cells = note
            .cells
            .iter()
            .filter(|&&cell| !is_explained(cell) && !ledger.given.contains(&(sheet.index, cell)));
        let amounts = cells.filter_map(|&cell| sheet.grid.amount(cell));
        let numbers: Vec<f64> = amounts
            .filter(|amount| amount.unit.is_none())
            .map(|amount| amount.number.value)
            .collect();
        let has_frequency = numbers.iter().any(|number| LIKELY_MHZ.contains(number));
        let has_decimals = numbers.iter().any(|number| number.fract() != 0.0);
        let has_label = || {
            Heading::of(sheet.grid.text(note.cells[0]))
                .field
                .is_some_and(|field| {
                    field.is_quantity() || matches!(field, Field::Ignored | Field::Channel)
                })
        };
        numbers.len() > 1
            && numbers.iter().any(|number| LIKELY_DBM.contains(number))
            && (has_frequency || speaks_of_power && (has_decimals || numbers.len() > 2))
            && !has_label()
    };
    let strays: Vec<&Note> = lines.iter().filter(looks_measured).collect();
    let Some(first) = strays.first() else { return };
    let text = format!(
        "\"{}\" looks like measurements, under no heading that is understood",
        shorten(&first.text)
    );
    let doubt = Doubt::new(
        format!("{}, {}", sheet.grid.place(), first.name),
        &first.text,
        "",
        text,
    );
    let cells: Vec<Position> = strays.iter().flat_map(|note| note.cells.clone()).collect();
    ledger.ask(
        doubt.assume(Answer::Ignore, "these are no transmitter's powers"),
        sheet,
        &cells,
    );
}
