//! A report's rows: chosen, completed, proved by its results, and entered in the ledger with all else that it holds.

use std::collections::BTreeSet;

use super::proof;
use super::sections::Sections;
use super::tables::{self, Found, Read, TableId, Use};
use super::{EarlierReport, Entry, Provenance};
use crate::ingest::guess::{Setting, Topic};
use crate::ingest::ledger::document::{DocumentLedger, TableIs, name_unseen};
use crate::ingest::ledger::{self, Judgement};
use crate::ingest::see::{Document, Unseen, UnseenKind};
use crate::ingest::settle::Inquiry;
use crate::ingest::{Record, StatedFigure, Table};
use crate::job::plan::Region;
use crate::job::{LedgerEntry, NumberState};

/// An answer may edit a plan, and the edited plan raise a further question. No real report needs more rounds.
const MOST_ROUNDS: usize = 4;

pub(super) struct Reading<'r, 'd, 'i> {
    pub report: &'r mut EarlierReport,
    pub document: &'d Document,
    pub sections: &'r Sections,
    pub tables: Vec<Read<'d, 'i>>,
    /// The rows that the text gives.
    pub sentences: Vec<Found>,
    pub setting: Setting<'r>,
    pub inquiry: &'r mut Inquiry<'i>,
}

impl Reading<'_, '_, '_> {
    pub fn make_entries(&self) -> Vec<Entry> {
        let report = &*self.report;
        let chosen = tables::choose(&self.tables, self.sentences.clone(), report.kind);
        let mut entries: Vec<Entry> = chosen
            .into_iter()
            .map(|found| Entry::new(found, report))
            .collect();
        if report.is_exposure() {
            for at in 1..entries.len() {
                let (earlier, rest) = entries.split_at_mut(at);
                rest[0].complete_from_restated(earlier);
            }
            proof::find_distances(&mut entries, report);
            proof::take_results_apart(&mut entries, &self.tables, report);
            entries
                .iter_mut()
                .for_each(|entry| proof::find_duty(entry, report));
        }
        entries
    }

    /// Gives the report its rows, and the ledger and the questions of the tables that they come from.
    pub fn read_rows(&mut self) {
        for round in 1..=MOST_ROUNDS {
            let mut entries = self.make_entries();
            let used: BTreeSet<usize> = entries
                .iter()
                .filter_map(|entry| Some(entry.table?.table))
                .collect();
            let (mut ledger, mut questions, mut is_edited) = (Vec::new(), Vec::new(), false);
            for index in used {
                let mut inquiry = self.tables[index].survey.inquiry.clone();
                let (own, has_edit) = self.judge_used_table(index, &entries, &mut inquiry);
                let own_rows = entries
                    .iter_mut()
                    .filter(|entry| entry.table.is_some_and(|id| id.table == index));
                own_rows.for_each(|entry| entry.is_in_doubt |= !inquiry.open.is_empty());
                ledger.extend(own);
                questions.extend(inquiry.open);
                is_edited |= has_edit;
            }
            if !is_edited || round == MOST_ROUNDS {
                (self.report.entries, self.report.ledger) = (entries, ledger);
                return self.inquiry.keep(questions);
            }
        }
    }

    /// The table with only those of its records that became rows, as they were completed.
    fn completed(&self, id: TableId, entries: &[Entry]) -> Table<'_> {
        let mut table = self.tables[id.table].survey.drafts[id.draft].table.clone();
        let own: Vec<&Entry> = entries
            .iter()
            .filter(|entry| entry.table == Some(id))
            .collect();
        let kept: BTreeSet<_> = own
            .iter()
            .map(|entry| (entry.record.line, &entry.record.cells))
            .collect();
        table.leave_out(|record| !kept.contains(&(record.line, &record.cells)));
        let settled = |entry: &&Entry| Record {
            amendments: Vec::new(),
            ..entry.record.clone()
        };
        table.records = own.iter().map(settled).collect();
        table
    }

    /// Keeps the ledger of one table, and says whether an answer has changed its plan.
    fn judge_used_table(
        &mut self,
        index: usize,
        entries: &[Entry],
        inquiry: &mut Inquiry,
    ) -> (Vec<LedgerEntry>, bool) {
        let ids: BTreeSet<TableId> = entries
            .iter()
            .filter_map(|entry| entry.table)
            .filter(|id| id.table == index)
            .collect();
        let mut tables: Vec<Table> = ids.iter().map(|&id| self.completed(id, entries)).collect();
        let read = &self.tables[index];
        let mut settled = Vec::new();
        if read.used_for == Use::Fundamental {
            let reason = "it is a limit, a part of the measurement, or an emission that is weaker than the fundamental";
            settled.push((
                0,
                Region::EVERYTHING,
                Judgement::new(NumberState::Harmless, reason),
            ));
        }
        let context = ledger::Context {
            setting: self.setting,
            antennas: &[],
            distance: None,
        };
        let account = ledger::keep(
            &[read.survey.sheet],
            &mut tables,
            &settled,
            context,
            inquiry,
        );
        let plans: Vec<_> = tables.into_iter().map(|table| table.plan).collect();
        if account.is_edited {
            for (id, plan) in ids.into_iter().zip(plans) {
                let draft = &mut self.tables[index].survey.drafts[id.draft];
                draft.table.plan = plan;
                draft.reread();
            }
            self.tables[index].settle_sums();
        }
        (account.entries, account.is_edited)
    }

    /// Enters the rest of the document in the ledger, and adds the rows and gains that answers take from it.
    pub fn judge_rest(&mut self) {
        let report = &*self.report;
        let records = report.entries.iter().map(|entry| &entry.record).collect();
        let mut inquiry = self.inquiry.clone();
        let mut ledger = DocumentLedger::new(&report.file, records, &mut inquiry);
        for (index, table) in self.tables.iter().enumerate() {
            if !self.gave_rows(index) {
                ledger.judge_table(&table.survey, self.what_is(table));
            }
        }
        ledger.judge_maxima(&report.stated_figures.powers, !report.is_exposure());
        let gains: Vec<StatedFigure> = ledger
            .judge_gains(&report.stated_figures.gains)
            .into_iter()
            .cloned()
            .collect();
        if let Some(start) = self.silent_section() {
            ledger.judge_silent_section(&self.document.lines[start]);
        }
        ledger.judge_remarks(self.document, &self.cited_pages());
        let lines = self.document.lines.iter().enumerate();
        ledger.judge_lines(
            lines
                .filter(|(at, _)| self.sections.topic(*at) != Some(Topic::OtherTest))
                .map(|(_, line)| line),
        );
        let unseen = || self.document.unseen.iter();
        ledger.judge_unseen(&Vec::from_iter(
            unseen().filter(|unseen| self.may_hold_powers(unseen)),
        ));
        let notes = name_unseen(&Vec::from_iter(
            unseen().filter(|unseen| self.is_worth_naming(unseen)),
        ));

        let (entries, added) = (ledger.entries, ledger.added);
        let found = added.into_iter().map(|record| Found {
            record,
            ..Found::default()
        });
        let added: Vec<Entry> = found.map(|found| Entry::new(found, report)).collect();
        self.report.entries.extend(added);
        for stated in &gains {
            self.report
                .entries
                .iter_mut()
                .for_each(|entry| entry.raise_gain(stated));
        }
        self.report.ledger.extend(entries);
        self.report.notes.extend(notes);
        *self.inquiry = inquiry;
    }

    fn gave_rows(&self, table: usize) -> bool {
        self.report
            .entries
            .iter()
            .any(|entry| entry.table.is_some_and(|id| id.table == table))
    }

    fn what_is(&self, table: &Read) -> TableIs {
        if table.used_for == Use::AnotherTest {
            TableIs::AboutAnotherTest
        } else if self.report.is_exposure()
            || self.sections.topic(table.grid.first_line) == Some(Topic::Power)
        {
            TableIs::AboutPower
        } else {
            TableIs::Unknown
        }
    }

    /// The heading of the first section on the output power, if no such section and no table of measurements gave a row.
    fn silent_section(&self) -> Option<usize> {
        let gives_powers = |entry: &Entry| {
            self.sections.topic(entry.line) == Some(Topic::Power)
                || entry
                    .table
                    .is_some_and(|id| !self.tables[id.table].runs_sideways())
        };
        let first = self.sections.about_power().first()?.start;
        (!self.report.entries.iter().any(gives_powers)).then_some(first)
    }

    fn cited_pages(&self) -> Vec<&str> {
        let mut pages = Vec::new();
        for entry in &self.report.entries {
            pages.push(entry.place.as_str());
            pages.extend(
                entry
                    .borrowed
                    .iter()
                    .filter_map(|(_, provenance)| match provenance {
                        Provenance::Stated(place) => Some(place.as_str()),
                        _ => None,
                    }),
            );
        }
        pages.dedup();
        pages
    }

    fn may_hold_powers(&self, unseen: &Unseen) -> bool {
        let section = self.sections.at(unseen.line.saturating_sub(1));
        let section = section.filter(|section| section.topic == Topic::Power && section.is_sure);
        let mut entries = self.report.entries.iter();
        match unseen.kind {
            UnseenKind::DamagedPage => true,
            UnseenKind::RecognisedPage | UnseenKind::UnknownCharacters => {
                entries.any(|entry| entry.place == unseen.place)
            }
            UnseenKind::BlankPage => section.is_some(),
            // A section that gave rows shows its spectrum plots as pictures.
            UnseenKind::Picture => {
                section.is_some_and(|section| entries.all(|entry| entry.line < section.start))
            }
        }
    }

    fn is_worth_naming(&self, unseen: &Unseen) -> bool {
        unseen.kind != UnseenKind::Picture
            || self.sections.topic(unseen.line.saturating_sub(1)) != Some(Topic::OtherTest)
    }
}
