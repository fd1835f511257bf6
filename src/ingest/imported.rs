//! What is left of an import in a job: its open questions, and the evidence for the figures that nobody has edited.

use std::collections::{HashMap, HashSet};

use super::limits::damaged;
use super::see::{Grid, read_sheets};
use super::{ANTENNA_FILES, POWER_FILES};
use crate::error::Result;
use crate::job::plan::{Holds, Plan};
use crate::job::{
    Answer, Answers, AsRead, Choice, Detail, Evidence, FileRole, IMPORT_FILE, ImportRecord,
    ImportedAntenna, ImportedTable, Job, JobFiles, LedgerEntry, NumberState, Origin, Question,
    SOURCES,
};
use crate::units::plain;

/// A job's record of its import.
pub struct Imported {
    record: ImportRecord,
    replaced: Replaced,
}

/// What was imported, and the job now reads from its documents by a plan.
struct Replaced {
    /// The mode and the `source` cell of each row, and the evidence for their figures.
    rows: HashSet<(String, String)>,
    evidence: Vec<Evidence>,
    antennas: Vec<ImportedAntenna>,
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
        drop_judgements_of_planned_tables(plan, &mut record);
        let mut replaced = give_way_to(plan, &mut record);
        replaced.antennas = give_way_to_antennas(plan, &mut record);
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
    pub fn empty_replaced_lines(&self, table: &mut Grid) -> bool {
        let replaced = match table.file.as_str() {
            name if name == POWER_FILES[0] => self.replaced.rows_in(table),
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

impl Replaced {
    fn rows_in(&self, table: &Grid) -> Vec<usize> {
        if self.rows.is_empty() {
            return Vec::new();
        }
        let edited = Comparison::of(table, &self.evidence)
            .unwrap_or_default()
            .edited;
        let is_replaced = |&line: &usize| {
            let [mode, source] =
                ["mode", "source"].map(|column| cell_under(table, column, line).to_owned());
            self.rows.contains(&(mode, source)) && !edited.contains_key(&Origin::row(line))
        };
        (1..table.rows.len()).filter(is_replaced).collect()
    }

    fn antennas_in(&self, table: &Grid) -> Vec<usize> {
        let is_replaced = |&line: &usize| {
            let [name, gain] =
                ["antenna", "gain_dbi"].map(|column| cell_under(table, column, line));
            let is_imported = |imported: &String| number_in(imported) == number_in(gain);
            self.antennas
                .iter()
                .any(|own| own.name == name && own.gains.iter().any(is_imported))
        };
        (1..table.rows.len()).filter(is_replaced).collect()
    }
}

/// A spreadsheet may have saved the table again with decimal commas.
fn number_in(text: &str) -> Option<f64> {
    plain(text).replace(',', ".").parse().ok()
}

fn cell_under<'t>(table: &'t Grid, heading: &str, line: usize) -> &'t str {
    let mut headings = table.rows.first().into_iter().flatten();
    let column = headings.position(|cell| cell.text == heading);
    column.map_or("", |column| table.text((line, column)))
}

/// Drops from the record the questions and the ledger of each antenna document that the job's plan reads itself.
fn give_way_to_antennas(plan: &Plan, record: &mut ImportRecord) -> Vec<ImportedAntenna> {
    let is_planned = |antenna: &&ImportedAntenna| {
        let file = Some(format!("{SOURCES}{}", antenna.file));
        plan.tables
            .iter()
            .any(|table| table.holds == Holds::Antennas && table.sheet.file == file)
    };
    let planned: Vec<ImportedAntenna> =
        record.antennas.iter().filter(is_planned).cloned().collect();
    for ImportedAntenna { file, .. } in &planned {
        record
            .questions
            .retain(|question| !question.is_about_file(file));
        record.ledger.retain(|entry| entry.file != *file);
    }
    planned
}

/// The job judges a table that its plan reads, so what the import made of that table no longer counts.
fn drop_judgements_of_planned_tables(plan: &Plan, record: &mut ImportRecord) {
    let is_planned = |entry: &mut LedgerEntry| {
        let file = Some(format!("{SOURCES}{}", entry.file));
        let mut names = plan.tables.iter().map(|table| &table.sheet);
        names.any(|name| {
            name.file == file
                && name
                    .in_document
                    .is_some_and(|table| Some(table.to_string()) == entry.sheet)
        })
    };
    let dropped: Vec<LedgerEntry> = record.ledger.extract_if(.., is_planned).collect();
    let asks = |entries: &[LedgerEntry], key: &str| {
        entries
            .iter()
            .any(|entry| entry.question.as_deref() == Some(key))
    };
    record
        .questions
        .retain(|question| !asks(&dropped, &question.key) || asks(&record.ledger, &question.key));
}

/// Drops from the record what came only from tables that the job's plan reads itself.
fn give_way_to(plan: &Plan, record: &mut ImportRecord) -> Replaced {
    let is_planned =
        |table: &&ImportedTable| plan.tables.iter().any(|own| table.is_named_by(&own.sheet));
    let (planned, kept): (Vec<_>, Vec<_>) = record.tables.iter().partition(is_planned);
    let is_only_in_planned = |has: &dyn Fn(&ImportedTable) -> bool| {
        planned.iter().any(|table| has(table)) && !kept.iter().any(|table| has(table))
    };
    record
        .questions
        .retain(|question| !is_only_in_planned(&|table| table.questions.contains(&question.key)));
    record.ledger.retain(|entry| {
        !is_only_in_planned(&|table| {
            table.file == entry.file && entry.sheet.as_ref() == Some(&table.place)
        })
    });
    let rows = planned.iter().flat_map(|table| &table.rows);
    let rows: HashSet<_> = rows
        .filter(|row| is_only_in_planned(&|table| table.rows.contains(row)))
        .cloned()
        .collect();
    let is_replaced =
        |evidence: &mut Evidence| evidence.row.as_ref().is_some_and(|row| rows.contains(row));
    Replaced {
        evidence: record.evidence.extract_if(.., is_replaced).collect(),
        rows,
        antennas: Vec::new(),
    }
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
