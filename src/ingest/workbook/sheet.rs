//! One sheet of a workbook, with what was made of it.

use crate::error::{Error, Result, refuse, suggest};
use crate::ingest::Record;
use crate::ingest::apply::supplements;
use crate::ingest::propose::{Kind, Proposal, Setting, Table, propose};
use crate::ingest::see::Grid;
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::{Answer, Reading};

pub struct Sheet<'g, 'i> {
    pub grid: &'g Grid,
    pub proposal: Proposal<'i>,
}

impl<'g, 'i> Sheet<'g, 'i> {
    pub fn new(grid: &'g Grid, setting: Setting, inquiry: &Inquiry<'i>) -> Self {
        Self {
            grid,
            proposal: propose(grid, setting, inquiry),
        }
    }

    pub fn is(&self, grid: &Grid) -> bool {
        std::ptr::eq(self.grid, grid)
    }

    pub fn tables(&self, kind: Kind) -> impl Iterator<Item = &Table> {
        self.proposal
            .tables
            .iter()
            .filter(move |table| table.kind == kind)
    }

    pub fn records(&self, kind: Kind) -> impl Iterator<Item = &Record> {
        self.tables(kind).flat_map(|table| &table.records)
    }

    pub fn has_powers(&self) -> bool {
        self.records(Kind::Power).next().is_some()
    }

    /// Whether it has powers that were measured, and is more than a tune-up table.
    pub fn has_measurements(&self) -> bool {
        self.has_powers() && !supplements::are_declared(&self.proposal.tables)
    }

    pub fn name(&self) -> &str {
        self.grid
            .sheet_name()
            .or(self.grid.part.as_deref())
            .unwrap_or_default()
    }
}

/// The rows of powers on all the sheets.
pub fn powers<'s>(sheets: &'s [Sheet]) -> impl Iterator<Item = &'s Record> {
    sheets.iter().flat_map(|sheet| sheet.records(Kind::Power))
}

pub fn named_sheet<'g>(
    file: &str,
    grids: &'g [Grid],
    name: Option<&str>,
) -> Result<Option<&'g Grid>> {
    let name_of = |grid: &'g Grid| grid.sheet_name().or(grid.part.as_deref());
    let Some(name) = name.filter(|_| grids.iter().any(|grid| grid.part.is_some())) else {
        return Ok(None);
    };
    match grids
        .iter()
        .find(|grid| name_of(grid).is_some_and(|own| own.trim().eq_ignore_ascii_case(name.trim())))
    {
        Some(grid) => Ok(Some(grid)),
        None => refuse(
            file,
            format!("there is no sheet `{name}`"),
            suggest(name, grids.iter().filter_map(name_of)),
        ),
    }
}

pub fn passed_over(sheet: &Sheet, reason: &str) -> Reading {
    Reading {
        file: sheet.grid.place(),
        notes: vec![format!("it was passed over: {reason}")],
        ..Reading::default()
    }
}

pub fn ask_about_unreadable(grid: &Grid, what: &str, error: &Error, inquiry: &mut Inquiry) {
    let faults: Vec<String> = error
        .problems()
        .iter()
        .take(3)
        .map(|problem| format!("{} ({})", problem.headline(), problem.hint))
        .collect();
    let text = format!(
        "its {what} are left out until this is mended: {}",
        faults.join("; ")
    );
    let context: String = error
        .problems()
        .iter()
        .map(|problem| problem.message.as_str())
        .collect();
    let subject = format!("{what} on {}", grid.part.as_deref().unwrap_or("the sheet"));
    inquiry.ask(
        Doubt::new(grid.place(), &subject, &context, text)
            .assume(Answer::Ignore, "they are no part of this device"),
    );
}
