//! The ledger of all that a document holds outside the tables which give its rows.
//!
//! A report prints thousands of numbers about other tests and about the rules. So a table is judged as a whole, and a
//! number in the text counts only where its words make it this device's power or gain.

mod gains;
mod tables;
mod text;
mod unseen;

use std::collections::HashMap;

pub use gains::GainsInUse;
pub use tables::TableIs;
pub use unseen::name_unseen;

use super::Judgement;
use crate::ingest::Record;
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::{Answer, Field, LedgerEntry, NumberState};
use crate::units::{from_db, to_db};

/// A stated maximum may be rounded up by this much, or be given in watts to two digits.
const ROUNDED_MAXIMUM_DB: f64 = 0.25;

pub struct DocumentLedger<'l, 'i> {
    file: &'l str,
    rows: Vec<&'l Record>,
    inquiry: &'l mut Inquiry<'i>,
    pub entries: Vec<LedgerEntry>,
    /// The rows that answers have added.
    pub added: Vec<Record>,
}

/// Where some numbers stand: a page or a table, and the cells or the line there.
struct Spot {
    part: String,
    cells: String,
}

impl<'l, 'i> DocumentLedger<'l, 'i> {
    pub fn new(file: &'l str, rows: Vec<&'l Record>, inquiry: &'l mut Inquiry<'i>) -> Self {
        Self {
            file,
            rows,
            inquiry,
            entries: Vec::new(),
            added: Vec::new(),
        }
    }

    /// `facts` are the figures or the words of the source that it is about. Its key once came from its wording.
    fn doubt(&self, place: &str, subject: &str, facts: &str, text: String) -> Doubt {
        Doubt::new(format!("{} ({place})", self.file), subject, facts, &text)
            .formerly(subject, &text)
    }

    fn enter(&mut self, spot: Spot, judgement: &Judgement) {
        let entry = judgement.entry_at(self.file, Some(spot.part), spot.cells);
        if !self.entries.contains(&entry) {
            self.entries.push(entry);
        }
    }

    /// Asks about some numbers, enters what comes of it, and gives the answer that the draft follows.
    fn ask(&mut self, doubt: Doubt, spot: Spot) -> Answer {
        self.enter(spot, &self.state_after(&doubt));
        self.inquiry.ask(doubt)
    }

    /// The state of the numbers that a doubt is about, given the saved answers.
    fn state_after(&self, doubt: &Doubt) -> Judgement {
        match self.inquiry.saved(doubt) {
            None => Judgement::open(doubt.key()),
            Some(answer) if answer == doubt.assumed() => {
                Judgement::new(NumberState::SetAside, doubt.assumed_meaning())
            }
            Some(_) => Judgement::new(NumberState::Used, "an answer says that it counts"),
        }
    }

    fn records(&self) -> impl Iterator<Item = &Record> {
        self.rows.iter().copied().chain(&self.added)
    }

    fn highest_radiated(&self) -> Option<f64> {
        let printed = self
            .records()
            .filter_map(|record| record.value(Field::Eirp))
            .map(to_db);
        self.records()
            .filter_map(Record::radiated_level)
            .chain(printed)
            .reduce(f64::max)
    }

    /// The highest power of any row, with the chains that stand on rows of their own added up.
    fn highest_power(&self) -> Option<f64> {
        let mut sums = HashMap::new();
        for record in self.records() {
            if let Some((sum, dbm)) = record.sum.zip(record.power_level()) {
                *sums.entry(sum).or_insert(0.0) += from_db(dbm);
            }
        }
        let single = self.records().filter_map(Record::power_level);
        sums.into_values().map(to_db).chain(single).reduce(f64::max)
    }
}
