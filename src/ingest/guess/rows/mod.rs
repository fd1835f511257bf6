//! What holds for single rows of a table: their labels, their chains, and whether they count.

mod chains;
pub mod conditions;
pub mod evidence;
pub mod labels;
mod marks;
mod proof;
mod summaries;

use super::notes::Note;
use super::{Draft, Kind, Purpose, Setting};
use crate::ingest::settle::Inquiry;

/// All that a table shows about its own rows. What the rest of the workbook adds comes later.
pub fn guess(draft: &mut Draft, notes: &[Note], setting: Setting, inquiry: &mut Inquiry) {
    if draft.kind == Kind::Antennas {
        marks::ask_about_cells(draft, inquiry);
    }
    if draft.kind != Kind::Power {
        return;
    }
    summaries::leave_out(draft);
    marks::ask_about_cells(draft, inquiry);
    if setting.purpose != Purpose::Document {
        labels::name_modes(draft);
    }
    labels::take_from_headings(draft);
    if !setting.has_antenna_list {
        labels::take_gain_from_antenna(draft);
    }
    chains::guess(draft, notes, setting, inquiry);
}
