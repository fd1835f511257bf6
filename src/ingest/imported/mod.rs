//! What is left of an import in a job: its open questions, and the evidence for the figures that nobody has edited.

mod replaced;

use std::collections::{HashMap, HashSet};

use replaced::Replaced;

use super::limits::damaged;
use super::see::{Grid, read_sheets};
use super::{ANTENNA_FILES, POWER_FILES};
use crate::error::Result;
use crate::job::plan::Plan;
use crate::job::{
    Answer, Answers, AsRead, Choice, Detail, Evidence, FileRole, IMPORT_FILE, ImportRecord,
    ImportedAntenna, Job, JobFiles, LedgerEntry, NumberState, Question, SOURCES,
};
use crate::units::plain;

/// A job's record of its import.
pub struct Imported {
    record: ImportRecord,
    replaced: Replaced,
}

impl Imported {
    pub fn among(job_files: &mut JobFiles, plan: &Plan) -> Result<Option<Self>> {
        let Some(bytes) = job_files.take(IMPORT_FILE)? else {
            return Ok(None);
        };
        let mut record: ImportRecord = serde_json::from_slice(&bytes)
            .map_err(|error| damaged(&job_files.shown(IMPORT_FILE), error))?;
        // Taken so that an issued revision keeps them.
        for name in &record.files {
            job_files.take(&format!("{SOURCES}{name}"))?;
        }
        let replaced = Replaced::by(plan, &mut record);
        Ok(Some(Self { record, replaced }))
    }

    /// What a file of the job was taken for, if it is one of those that were imported.
    pub fn role_of(&self, name: &str) -> Option<FileRole> {
        let file = name
            .strip_prefix(SOURCES)
            .filter(|file| self.record.files.iter().any(|own| own == file))?;
        Some(
            self.record
                .roles
                .get(file)
                .copied()
                .unwrap_or(FileRole::Radio),
        )
    }

    pub fn antenna_of(&self, name: &str) -> Option<&ImportedAntenna> {
        let mut antennas = self.record.antennas.iter();
        antennas.find(|antenna| name.strip_prefix(SOURCES) == Some(&antenna.file))
    }

    /// Empties the lines of an imported table that a plan has replaced, and says whether there were any. A line with a
    /// figure that a person has edited stays, and the other lines keep their numbers.
    pub fn empty_replaced_lines(&self, table: &mut Grid, plan: &Plan) -> bool {
        let replaced = match table.file.as_str() {
            name if name == POWER_FILES[0] => {
                self.replaced.forget_old_names(table, plan);
                self.replaced.rows_in(table)
            }
            name if name == ANTENNA_FILES[0] => self.replaced.antennas_in(table),
            _ => Vec::new(),
        };
        replaced.iter().for_each(|&line| table.rows[line].clear());
        !replaced.is_empty()
    }

    /// Gives the job the questions that are still open, and the evidence that still holds.
    pub fn add_to(self, job: &mut Job) -> Result<()> {
        let (
            Self { record, .. },
            Job {
                read,
                stated,
                inputs,
                ..
            },
        ) = (self, job);
        let questions = record.questions.into_iter();
        read.questions
            .extend(questions.filter_map(|question| still_open(question, &stated.answers)));
        let (figures, mut details): (Vec<Evidence>, Vec<Evidence>) = record
            .evidence
            .into_iter()
            .partition(|evidence| evidence.row.is_some());
        let is_as_imported = |evidence: &Evidence| {
            Detail::ALL.iter().any(|&detail| {
                detail.path() == evidence.subject
                    && stated.details.get(detail) == Some(&evidence.value)
            })
        };
        details.retain(is_as_imported);
        read.evidence = details;
        read.imported_from = record.files;
        read.ledger.extend(
            record
                .ledger
                .into_iter()
                .map(|entry| as_answered(entry, &read.questions)),
        );
        match inputs.get(POWER_FILES[0]) {
            Some(table) => compare_figures(read, table, figures),
            None => Ok(()),
        }
    }
}

/// A spreadsheet may have saved the table again with decimal commas.
fn number_in(text: &str) -> Option<f64> {
    plain(text).replace(',', ".").parse().ok()
}

/// The rows are written already, so a person can only accept them as they are, or correct them.
fn still_open(mut question: Question, answers: &Answers) -> Option<Question> {
    for other in question.choices.split_off(question.choices.len().min(1)) {
        question.text += &format!("; it could be that {} ({})", other.meaning, other.effect);
    }
    question.choices.push(Choice {
        answer: Answer::Corrected,
        meaning: "you have corrected the rows".into(),
        effect: "as they now stand".into(),
    });
    let is_answered = answers
        .get(&question.key)
        .is_some_and(|&answer| question.offers(answer));
    (!is_answered).then_some(question)
}

/// Numbers whose question has been answered since the import are no longer open.
fn as_answered(entry: LedgerEntry, open: &[Question]) -> LedgerEntry {
    if entry
        .question
        .as_ref()
        .is_none_or(|key| open.iter().any(|question| question.key == *key))
    {
        return entry;
    }
    LedgerEntry {
        state: NumberState::SetAside,
        reason: "a person has settled the question about it".into(),
        question: None,
        ..entry
    }
}

/// Keeps the evidence for the figures that are as they were imported. A row with any other stops citing its source.
fn compare_figures(read: &mut AsRead, table: &[u8], evidence: Vec<Evidence>) -> Result<()> {
    let grids = read_sheets(POWER_FILES[0], table)?;
    let Some(comparison) = grids
        .first()
        .and_then(|grid| Comparison::of(grid, &evidence))
    else {
        return Ok(());
    };
    for chain in read.rows.iter_mut().flat_map(|row| &mut row.chains) {
        let edited = comparison.edited.get(&chain.origin.line);
        let Some(columns) = edited.filter(|_| chain.origin.file == POWER_FILES[0]) else {
            continue;
        };
        chain.origin.cited = None;
        if columns.contains(&"gain_dbi")
            && let Some(feed) = &mut chain.feed
        {
            feed.source
                .take_if(|source| evidence.iter().any(|own| source.starts_with(&own.file)));
        }
    }
    let still_there = |own: &&Evidence| comparison.present.contains(&TableFigure::of(own));
    read.evidence
        .extend(evidence.iter().filter(still_there).cloned());
    Ok(())
}

/// A figure of the power table: the source that its row cites, its column, and the bits of its number.
#[derive(PartialEq, Eq, Hash)]
struct TableFigure<'a> {
    source: &'a str,
    column: &'a str,
    value: Option<u64>,
}

impl<'a> TableFigure<'a> {
    fn new(source: &'a str, column: &'a str, text: &str) -> Self {
        Self {
            source,
            column,
            value: number_in(text).map(f64::to_bits),
        }
    }

    fn of(evidence: &'a Evidence) -> Self {
        let source = evidence.row.as_ref().map_or("", |(_, source)| source);
        Self::new(source, &evidence.subject, &evidence.value)
    }
}

/// The power table as it stands, held against what was imported.
#[derive(Default)]
struct Comparison<'a> {
    present: HashSet<TableFigure<'a>>,
    /// For each row's name, the columns that hold another figure than was imported.
    edited: HashMap<String, Vec<&'a str>>,
}

impl<'a> Comparison<'a> {
    /// Nothing for a table that no longer cites its sources.
    fn of(grid: &'a Grid, evidence: &'a [Evidence]) -> Option<Self> {
        let (headings, lines) = grid.rows.split_first()?;
        let source_column = headings
            .iter()
            .position(|heading| heading.text == "source")?;
        let imported: HashSet<TableFigure> = evidence.iter().map(TableFigure::of).collect();
        let imported_columns: HashSet<(&str, &str)> = imported
            .iter()
            .map(|figure| (figure.source, figure.column))
            .collect();

        let mut comparison = Self::default();
        // The headings are row 1.
        for (number, cells) in (2..).zip(lines) {
            let Some(source) = cells.get(source_column) else {
                continue;
            };
            for (heading, cell) in headings.iter().zip(cells) {
                let figure = TableFigure::new(&source.text, &heading.text, &cell.text);
                if cell.text.is_empty()
                    || !imported_columns.contains(&(figure.source, figure.column))
                {
                    continue;
                }
                if !imported.contains(&figure) {
                    comparison
                        .edited
                        .entry(format!("row {number}"))
                        .or_default()
                        .push(figure.column);
                }
                comparison.present.insert(figure);
            }
        }
        Some(comparison)
    }
}
