//! The plan by which an imported document is read, for `mpe plan` to print.

use std::path::{Path, PathBuf};

use super::row::ImportedRow;
use super::source::{Read, Source, load, read_files};
use super::{Import, Joined, Settled};
use crate::error::Result;
use crate::files;
use crate::ingest::Figure;
use crate::ingest::earlier::{EarlierReport, Entry, Provenance, StatedRoles};
use crate::ingest::see::Grid;
use crate::ingest::settle::Inquiry;
use crate::job::edit::Editor;
use crate::job::plan::{Plan, SheetName, cell_name, comment};
use crate::job::{Area, Field, IMPORT_FILE, ImportRecord, Question, SOURCES};
use crate::progress::Progress;
use crate::units::Unit;

/// How many of a document's other tables are listed, and how much of each one's first line is shown.
const MOST_LISTED: usize = 200;
const SHOWN_CHARS: usize = 70;

/// How one document was read.
#[derive(Debug, Default)]
pub struct DocumentPlan {
    pub plan: Plan,
    /// What the plan does not say, as comments.
    pub remarks: String,
    pub questions: Vec<Question>,
}

impl DocumentPlan {
    /// Reads a document. One among a job's sources is read with the others, as it was imported.
    pub fn of(path: &Path, mut settled: Settled, progress: &Progress) -> Result<Self> {
        let paths = imported_with(path, &mut settled);
        let Read::Sources(sources) = read_files(load(&paths), &settled, progress)? else {
            return Ok(Self::default());
        };
        let name = files::name_of(path);
        let mut reports = sources.iter().filter_map(Source::report);
        let Some(report) = reports.find(|report| report.file == name || paths.len() == 1) else {
            return Ok(Self::default());
        };
        let mut import = Import::default();
        let joined = import.join(
            &sources,
            &mut Editor::default(),
            Inquiry::new(&settled.answers),
        );

        let mut plan = plan_of(report, &joined);
        let remarks = remarks(report, &plan);
        let file = format!("{}{name}", job_of_source(path).map_or("", |_| SOURCES));
        let tables = plan.tables.iter_mut().map(|table| &mut table.sheet);
        for sheet in tables.chain(plan.set_aside.iter_mut().map(|cells| &mut cells.sheet)) {
            sheet.file = Some(file.clone());
        }
        let questions = report.questions.iter().cloned().chain(import.questions);
        Ok(Self {
            plan,
            remarks,
            questions: questions
                .filter(|question| question.is_about_file(&report.file))
                .collect(),
        })
    }
}

/// All the files of the import that a file came with. `settled` is given the roles that they had.
fn imported_with(path: &Path, settled: &mut Settled) -> Vec<PathBuf> {
    let record = job_of_source(path).and_then(|job| files::read(&job.join(IMPORT_FILE)).ok());
    let record = record.and_then(|bytes| serde_json::from_slice::<ImportRecord>(&bytes).ok());
    let Some(record) = record.filter(|record| record.files.contains(&files::name_of(path))) else {
        return vec![path.to_owned()];
    };
    let stated = std::mem::take(&mut settled.roles.0);
    settled.roles = StatedRoles(record.roles.into_iter().chain(stated).collect());
    let names = record
        .files
        .iter()
        .filter_map(|file| files::relative(file).ok());
    names.map(|file| path.with_file_name(file)).collect()
}

/// The folder of the job that keeps a file among its sources.
pub fn job_of_source(path: &Path) -> Option<&Path> {
    let job = path
        .parent()
        .filter(|folder| folder.ends_with(SOURCES))?
        .parent()?;
    Some(if job.as_os_str().is_empty() {
        Path::new(".")
    } else {
        job
    })
}

fn plan_of(report: &EarlierReport, joined: &Joined) -> Plan {
    if let Some(listed) = joined
        .listed
        .iter()
        .find(|listed| listed.file == report.file)
    {
        return listed.plan.clone();
    }
    let antennas = joined.antennas();
    let own = joined
        .rows
        .iter()
        .filter(|imported| imported.source.name == report.file);
    let entries: Vec<Entry> = own
        .filter_map(|imported| as_imported(imported, !antennas.is_empty()))
        .collect();
    report.plan(&entries, &antennas)
}

/// A report's row with all that the import gave it. `has_list` says that the job has a list of antennas.
fn as_imported(imported: &ImportedRow, has_list: bool) -> Option<Entry> {
    let (mut entry, Some(row)) = (imported.entry?.clone(), &imported.row) else {
        return imported.entry.cloned();
    };
    entry
        .record
        .give_label(Field::Transmitter, &row.transmitter);
    if let Some(names) = row.antenna().filter(|_| has_list) {
        entry.remove(Field::Gain);
        entry.record.give_label(Field::Antenna, names);
    } else if let Some(chain) = row.chains.iter().find(|chain| chain.feed.is_some()) {
        entry.record.give_label(
            Field::GainSource,
            imported.place(&[Field::Gain], chain).to_string(),
        );
    }
    if imported.raised_db > 0.0 {
        entry
            .record
            .give(Figure::exact(Field::Boost, imported.raised_db, Unit::DB));
    }
    if let Some(distance) = row.distance.filter(|_| !entry.record.has(Field::Distance)) {
        let figure = Figure::exact(Field::Distance, distance.cm(), Unit::CM);
        entry.replace(figure, Provenance::Stated("the SAR test exclusion".into()));
    }
    Some(entry)
}

/// The document's role, and where the tables stand that the plan does not read.
fn remarks(report: &EarlierReport, plan: &Plan) -> String {
    let role = format!("{} is read as {}.", report.file, report.kind.role().title());
    let is_read = |grid: &Grid| {
        let mut names = plan.tables.iter().map(|table| &table.sheet);
        names.any(|name: &SheetName| name.in_document == grid.in_document)
    };
    let others = report.grids.iter().filter(|grid| !is_read(grid));
    let lines = std::iter::once(role).chain(others.filter_map(outline).take(MOST_LISTED));
    lines.map(|line| comment(&line)).collect()
}

/// A table's name, its box, its range, and how it starts.
fn outline(grid: &Grid) -> Option<String> {
    let table = grid.in_document?;
    let first = grid
        .rows
        .iter()
        .find(|cells| cells.windows(2).any(|pair| pair[0].text != pair[1].text));
    let first = first.into_iter().flatten().map(|cell| cell.text.as_str());
    let start: String = Vec::from_iter(first)
        .join(" | ")
        .chars()
        .take(SHOWN_CHARS)
        .collect();
    let last = cell_name((
        grid.rows.len().saturating_sub(1),
        grid.width().saturating_sub(1),
    ));
    let corners = |area: Area| {
        format!(
            " (box = [{}, {}, {}, {}])",
            area.left, area.top, area.right, area.bottom
        )
    };
    let corners = grid.area().map(corners).unwrap_or_default();
    Some(format!("Not read: {table}{corners}, A1:{last}: {start}"))
}
