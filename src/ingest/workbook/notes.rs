//! What a workbook says outside its tables: on a sheet of powers, or on one about the whole device.

use super::sheet::Sheet;
use crate::error::Result;
use crate::ingest::earlier::Identity;
use crate::ingest::propose::notes::{self, Note, Position};
use crate::ingest::propose::{Kind, Proposal, unapplied, with_records};
use crate::ingest::see::{Document, Grid};
use crate::ingest::settle::Inquiry;
use crate::job::Details;

pub fn complete_from_own_notes(sheet: &mut Sheet) {
    let Proposal {
        tables,
        notes,
        reading,
        inquiry,
    } = &mut sheet.proposal;
    with_records(tables, |records| {
        notes::apply(notes, records, reading);
        for record in records.iter_mut() {
            if record.infer_band() {
                reading.note("with no column of frequencies, each row has that of its channel, or all of the band \
                    that it names");
                record.choose_gains();
            }
        }
        unapplied::account(notes, records, inquiry);
    });
}

/// The notes on the sheets without powers, which are about the whole device.
pub fn general_notes(sheets: &[Sheet]) -> Vec<Note> {
    let is_general =
        |sheet: &&Sheet| !sheet.has_powers() && !sheet.proposal.is_about_another_test(sheet.grid);
    let elsewhere = |sheet: &Sheet, note: &Note| Note {
        name: format!("{} of `{}`", note.name, sheet.name()),
        position: if note.position == Position::Floating {
            note.position
        } else {
            Position::Elsewhere
        },
        ..note.clone()
    };
    sheets
        .iter()
        .filter(is_general)
        .flat_map(|sheet| {
            sheet
                .proposal
                .notes
                .iter()
                .map(|note| elsewhere(sheet, note))
        })
        .collect()
}

pub fn account_for_general_notes(general: &[Note], sheets: &mut [Sheet], inquiry: &mut Inquiry) {
    for sheet in sheets.iter_mut() {
        let Proposal {
            tables, reading, ..
        } = &mut sheet.proposal;
        with_records(tables, |records| notes::apply(general, records, reading));
    }
    with_records(
        sheets
            .iter_mut()
            .flat_map(|sheet| &mut sheet.proposal.tables),
        |records| unapplied::account(general, records, inquiry),
    );
}

/// What the sheets without powers say about the client and the device.
pub fn details(sheets: &[Sheet]) -> Result<Details> {
    let is_list = |sheet: &&Sheet| {
        sheet.grid.sheet_name().is_some()
            && sheet.grid.overflow.is_none()
            && sheet
                .proposal
                .tables
                .iter()
                .all(|table| table.kind == Kind::Unknown)
            && !sheet.proposal.is_about_another_test(sheet.grid)
    };
    let grids: Vec<Grid> = sheets
        .iter()
        .filter(is_list)
        .map(|sheet| sheet.grid.clone())
        .collect();
    if grids.is_empty() {
        return Ok(Details::default());
    }
    Ok(Identity::read(&Document::of_sheets(grids)?).details)
}
