//! What each column of a block is: by its heading, its titles, its cells, its neighbours and their arithmetic.

mod allowances;
mod arithmetic;
mod carry;
mod cells;
mod doubts;
mod examiner;
mod kind;
mod neighbours;
mod plan;
mod siblings;
mod special;
mod titles;

pub use kind::{Kind, Topic};

use examiner::Examiner;
use titles::Title;

use super::Setting;
use super::layout::Block;
use crate::ingest::Sheet;
use crate::ingest::settle::Inquiry;
use crate::job::Field;
use crate::job::plan::TablePlan;

/// Lets the cells complete the headings. It comes first, because a title may be found in the table's corner.
pub fn complete(block: &mut Block) {
    cells::complete_from_cells(block);
    let corner = titles::take_corner_title(block);
    block.titles.splice(0..0, corner);
}

/// The kind of a block, and its plan as far as its columns give it. `titles` are the lines over it, the nearest first.
pub fn guess(
    block: &mut Block,
    titles: &[String],
    sheet: Sheet,
    setting: Setting,
    inquiry: &mut Inquiry,
) -> (Kind, TablePlan) {
    let title = Title::of(titles.iter().map(String::as_str));
    titles::apply_title(block, title);
    titles::promote_results(block, title);
    neighbours::set_aside_by_neighbours(block);
    special::find_special_columns(block);
    let kind = kind::kind(block, sheet.grid, setting);
    if kind == Kind::Antennas {
        for heading in &mut block.headings {
            let field = heading.in_antenna_list();
            heading.field = field.map(|field| {
                if field.is_output() {
                    Field::Ignored
                } else {
                    field
                }
            });
        }
    }
    cells::find_labels(block);
    cells::number_panels(block);

    let mut examiner = Examiner {
        block,
        sheet,
        inquiry,
    };
    if kind == Kind::Power {
        let on_trial = allowances::try_duty_as_fraction(examiner.block);
        arithmetic::weigh_arithmetic(examiner.block);
        allowances::keep_proven_units(examiner.block, &on_trial);
        neighbours::set_aside_averages(examiner.block);
        doubts::examine(&mut examiner);
        cells::align_chain_labels(examiner.block);
    }
    let fills = match kind {
        Kind::Power | Kind::Antennas => carry::carries(&mut examiner),
        _ => Vec::new(),
    };
    (kind, plan::of(block, kind, &fills, sheet))
}
