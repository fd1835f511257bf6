//! Reads a job's workbooks: guesses or follows a plan, applies it, keeps the ledger, and applies what answers change.

mod following;
mod planning;
mod radios;

pub use radios::doubt_about_radios;

use std::borrow::Cow;

use super::Sheet;
use super::apply::corrections;
use super::guess::{Purpose, Setting};
use super::ledger::Judgement;
use super::see::Grid;
use super::settle::Inquiry;
use crate::error::Result;
use crate::job::plan::{Plan, Region, TablePlan};
use crate::job::{Answers, AsRead, Mapping, Settings};

/// What a job and its lab say about how to read its files.
#[derive(Clone, Copy)]
pub struct Instructions<'a> {
    pub plan: &'a Plan,
    pub templates: &'a [TablePlan],
    pub mapping: &'a Mapping,
    /// The only sheet of powers to read, and the sheet of antennas.
    pub sheet: Option<&'a str>,
    pub antenna_sheet: Option<&'a str>,
    pub settings: &'a Settings,
}

/// The sheets of a job's files.
#[derive(Default)]
pub struct Workbooks {
    pub book: Vec<Grid>,
    pub power_files: Vec<String>,
    pub antenna_files: Vec<String>,
    /// Those of the antenna files that are documents, and have a ledger of their own kind.
    pub antenna_documents: Vec<String>,
}

/// The plan in effect is there even where it gives no rows, so that a person can put it right.
pub struct Outcome {
    pub plan: Plan,
    pub read: Result<AsRead>,
}

impl Workbooks {
    pub fn read(&self, instructions: Instructions, answers: &Answers) -> Outcome {
        let mut plan = instructions.plan.clone();
        let read = self.read_by(&mut plan, instructions, Inquiry::new(answers));
        let has_documents = self.book.iter().any(|grid| grid.in_document.is_some());
        if self.power_files.len() == 1 && self.antenna_files.is_empty() && !has_documents {
            plan.tables
                .iter_mut()
                .for_each(|table| table.sheet.file = None);
            plan.set_aside
                .iter_mut()
                .for_each(|cells| cells.sheet.file = None);
        }
        let read = read.map(|read| AsRead {
            plan: plan.to_toml(),
            ..read
        });
        Outcome { plan, read }
    }

    /// `plan` starts as the job's own, and becomes the one in effect.
    fn read_by(
        &self,
        plan: &mut Plan,
        instructions: Instructions,
        mut inquiry: Inquiry,
    ) -> Result<AsRead> {
        let (mut book, mut corrections) = (Cow::Borrowed(&self.book[..]), Vec::new());
        if !plan.corrections.is_empty() {
            let files = &self.power_files;
            corrections =
                corrections::apply(&plan.corrections, book.to_mut(), files, &mut inquiry)?;
        }
        let mut reader = Reader {
            files: self,
            instructions,
            book: &book,
            sheets: Sheet::all(&book).collect(),
            plans: Vec::new(),
            settled: Vec::new(),
            inquiry: inquiry.clone(),
        };
        let read = planning::plan(&mut reader)
            .and_then(|()| following::follow(&mut reader, &mut plan.set_aside));
        if !reader.plans.is_empty() {
            plan.tables = reader.plans.into_iter().map(|(_, table)| table).collect();
        }
        Ok(AsRead {
            corrections,
            ..read?
        })
    }
}

/// What one reading of the workbooks works with.
struct Reader<'r, 'g> {
    files: &'r Workbooks,
    instructions: Instructions<'r>,
    /// The sheets with their corrections made.
    book: &'g [Grid],
    sheets: Vec<Sheet<'g>>,
    /// Each table's plan, with its sheet.
    plans: Vec<(usize, TablePlan)>,
    /// The cells that the ledger need not judge.
    settled: Vec<(usize, Region, Judgement)>,
    inquiry: Inquiry<'r>,
}

impl Reader<'_, '_> {
    fn setting(&self, purpose: Purpose) -> Setting<'_> {
        let Instructions {
            mapping, templates, ..
        } = self.instructions;
        Setting {
            purpose,
            mapping,
            templates,
            ports_together: None,
            has_antenna_list: !self.files.antenna_files.is_empty(),
        }
    }
}
