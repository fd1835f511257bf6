//! Which files a job's rows and antennas are read from, and the questions about the job as a whole.

use super::antenna_document::PlannedAntennas;
use super::document::{number_tables, planned_tables};
use super::imported::Imported;
use super::outcome::{own_plan, weigh_choices};
use super::see::{Format, read_document, read_sheets};
use super::settle::{Doubt, Inquiry};
use super::workbook::{Instructions, Outcome, Workbooks, doubt_about_radios};
use crate::error::{Code, Error, Problem, Result};
use crate::evaluate::unsummed_radios;
use crate::files;
use crate::job::plan::{Given, Holds, InDocument, Plan, TablePlan};
use crate::job::{
    Answer, Field, FileRole, Job, JobFiles, ONLY_TRANSMITTER, Question, SOURCES, Statement,
};
use crate::progress::Progress;

/// Where the measurements are looked for when the job does not say.
pub const POWER_FILES: [&str; 5] = [
    "power.csv",
    "power.tsv",
    "power.xlsx",
    "power.xls",
    "power.ods",
];
pub const ANTENNA_FILES: [&str; 5] = [
    "antennas.csv",
    "antennas.tsv",
    "antennas.xlsx",
    "antennas.xls",
    "antennas.ods",
];

/// How every refusal of a table's layout ends.
pub const OR_STATE_A_PLAN: &str = ". If the table was misread, state how to read it in report.toml: `mpe plan` prints a plan to start from";

#[derive(Default)]
pub struct JobTables {
    files: Workbooks,
    /// The job's own plan, with what it may leave unsaid about an antenna document.
    plan: Plan,
    antenna_documents: Vec<PlannedAntennas>,
    /// About the files that lie beside those that are read.
    questions: Vec<Question>,
}

impl JobTables {
    pub fn open(
        job_files: &mut JobFiles,
        stated: &Statement,
        imported: Option<&Imported>,
    ) -> Result<Self> {
        let mut tables = Self {
            plan: stated.plan.clone(),
            ..Self::default()
        };
        tables.choose_files(job_files, stated, imported.is_some());
        let mut problems = Vec::new();
        for name in tables.names() {
            let added = job_files.require(&name).and_then(|bytes| {
                let added = tables.add_file(&name, &bytes, imported);
                added.map_err(|error| with_folders(error, std::slice::from_ref(&name), job_files))
            });
            problems.extend(added.err().into_iter().flat_map(|error| error.0));
        }
        Error::unless_empty(problems)?;
        if let Some(imported) = imported {
            tables.drop_replaced_lines(imported);
        }
        Ok(tables)
    }

    fn choose_files(&mut self, job_files: &JobFiles, stated: &Statement, is_imported: bool) {
        let mut inquiry = Inquiry::new(&stated.answers);
        let planned = |holds| {
            let tables = stated
                .plan
                .tables
                .iter()
                .filter(move |table| table.holds == holds);
            tables.filter_map(|table| table.sheet.file.clone())
        };
        let named = distinct(
            stated
                .power_files
                .iter()
                .cloned()
                .chain(planned(Holds::Powers)),
        );
        let mut power_files = files_to_read(named, &POWER_FILES, job_files, &mut inquiry);
        if power_files.is_empty() {
            power_files.push(POWER_FILES[0].into());
        }
        let lists = planned(Holds::Antennas).filter(|file| !power_files.contains(file));
        // An import's list may hold other documents' antennas, so a plan for one document does not displace it.
        let imported_list =
            Some(ANTENNA_FILES[0].to_owned()).filter(|list| is_imported && job_files.has(list));
        let named = distinct(
            stated
                .antenna_file
                .clone()
                .or(imported_list)
                .into_iter()
                .chain(lists),
        );
        self.files.antenna_files = files_to_read(named, &ANTENNA_FILES, job_files, &mut inquiry);
        self.files.power_files = power_files;
        self.questions = inquiry.open;
    }

    fn names(&self) -> Vec<String> {
        distinct(
            self.files
                .power_files
                .iter()
                .chain(&self.files.antenna_files)
                .cloned(),
        )
    }

    /// Adds a spreadsheet's sheets, or those of a document's tables that the job's plan names.
    fn add_file(&mut self, name: &str, bytes: &[u8], imported: Option<&Imported>) -> Result<()> {
        let is_its = |table: &&TablePlan| match &table.sheet.file {
            Some(file) => file == name,
            None => self.files.power_files == [name],
        };
        let plans: Vec<&TablePlan> = self.plan.tables.iter().filter(is_its).collect();
        let format = Format::of(name, bytes)?;
        let names_a_table = plans.iter().any(|table| table.sheet.in_document.is_some());
        let is_document = names_a_table || matches!(format, Format::Pdf | Format::Docx);
        if format.is_table(name) || plans.is_empty() || !is_document {
            self.files.book.extend(read_sheets(name, bytes)?);
            return Ok(());
        }

        let mut document = read_document(name, bytes, &Progress::hidden())?;
        number_tables(&mut document);
        let role = imported.and_then(|own| own.role_of(name));
        let grids = planned_tables(name, &document, &plans, role.is_some())?;
        let holds_antennas = plans.iter().all(|table| table.holds == Holds::Antennas);
        let antenna = imported.and_then(|own| own.antenna_of(name));
        self.name_antenna(name, antenna.map_or(files::stem(name), |own| &own.name));
        if !holds_antennas || role.is_some_and(|role| role != FileRole::Antenna) {
            self.files.book.extend(grids);
            return Ok(());
        }
        let planned = PlannedAntennas::new(name, document);
        let boxes = grids
            .into_iter()
            .filter(|grid| matches!(grid.in_document, Some(InDocument::Box(_))));
        self.files
            .book
            .extend(planned.grids().iter().cloned().chain(boxes));
        self.files.antenna_documents.push(name.to_owned());
        self.antenna_documents.push(planned);
        Ok(())
    }

    /// Gives a document's tables of antennas the antenna's name and the gain's source, unless they have their own.
    fn name_antenna(&mut self, file: &str, antenna: &str) {
        let tables = self.plan.tables.iter_mut();
        for table in tables.filter(|table| {
            table.sheet.file.as_deref() == Some(file) && table.holds == Holds::Antennas
        }) {
            let page = table.sheet.in_document.and_then(InDocument::page);
            let shown = file.strip_prefix(SOURCES).unwrap_or(file);
            let source = page.map_or(shown.to_owned(), |page| format!("{shown}, page {page}"));
            for (field, text) in [(Field::Antenna, antenna), (Field::GainSource, &source)] {
                if !table.has(|own| own == field) {
                    table.all.push(Given::label(field, text));
                }
            }
        }
    }

    /// Empties the imported lines that the plan has replaced. A table that is left with none is not read.
    fn drop_replaced_lines(&mut self, imported: &Imported) {
        let Workbooks {
            book,
            power_files,
            antenna_files,
            ..
        } = &mut self.files;
        book.retain_mut(|grid| {
            let has_emptied = imported.empty_replaced_lines(grid, &self.plan);
            let mut cells = grid.rows.iter().skip(1).flatten();
            let is_spent = has_emptied && cells.all(|cell| cell.text.is_empty());
            if is_spent {
                power_files.retain(|file| *file != grid.file);
                antenna_files.retain(|file| *file != grid.file);
            }
            !is_spent
        });
    }

    fn instructions<'a>(&'a self, stated: &'a Statement) -> Instructions<'a> {
        Instructions {
            plan: &self.plan,
            templates: &stated.lab.templates,
            mapping: &stated.columns,
            sheet: stated.sheet.as_deref(),
            antenna_sheet: stated.antenna_sheet.as_deref(),
            settings: &stated.settings,
        }
    }

    pub fn read(&self, stated: &Statement, job_files: &JobFiles) -> Outcome {
        let Outcome { plan, read } = self.files.read(self.instructions(stated), &stated.answers);
        let names = self.names();
        let with_way_out = |mut error: Error| {
            let may_be_misread =
                |problem: &&mut Problem| problem.key.is_none() && problem.code != Code::TooLarge;
            let stated_at = stated
                .plan
                .tables
                .first()
                .and_then(|table| table.stated_at.as_ref());
            match (error.0.iter_mut().find(may_be_misread), stated_at) {
                (Some(first), None) => first.hint += OR_STATE_A_PLAN,
                (Some(first), Some(plan)) if first.file != plan.file => {
                    let stop = if first.hint.ends_with('?') { "" } else { "." };
                    first.hint += &format!(
                        "{stop} Or check the ranges and roles of the plan, from {}",
                        plan.place()
                    );
                }
                _ => {}
            }
            with_folders(error, &names, job_files)
        };
        Outcome {
            plan,
            read: read.map_err(with_way_out),
        }
    }

    /// Adds the questions that need the whole job, and says what each choice would do.
    pub fn complete_questions(self, job: &mut Job) {
        let mut inquiry = Inquiry::new(&job.stated.answers);
        if let Some(doubt) =
            doubt_about_radios(&job.read.rows).filter(|_| sum_would_not_comply(job))
        {
            inquiry.ask(doubt);
        }
        for document in &self.antenna_documents {
            document.keep_ledger(&self.plan, &mut job.read, &mut inquiry);
        }
        job.read.questions.extend(inquiry.open);
        weigh_choices(
            &mut job.read,
            &self.files,
            self.instructions(&job.stated),
            &job.stated.answers,
        );
        job.read.questions.splice(0..0, self.questions);
        for question in &mut job.read.questions {
            question.choices.push(own_plan());
        }
    }
}

/// Whether the rows that name no transmitter comply one at a time, and would not as several radios.
fn sum_would_not_comply(job: &Job) -> bool {
    // Such a waiver says that the radios take turns.
    let is_waived = job
        .stated
        .waivers
        .iter()
        .any(|waiver| waiver.code == "several-radios");
    !is_waived
        && unsummed_radios(job)
            .iter()
            .any(|own| own.transmitter == ONLY_TRANSMITTER && !own.would_comply)
}

fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| seen.insert(name.clone())).collect()
}

/// Results name a file as the job does, and messages name it with its folder.
fn with_folders(mut error: Error, names: &[String], job_files: &JobFiles) -> Error {
    for file in error
        .0
        .iter_mut()
        .filter_map(|problem| problem.file.as_mut())
    {
        let is_it = |name: &&String| {
            file.strip_prefix(*name)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(" ("))
        };
        if let Some(name) = names.iter().find(is_it) {
            *file = file.replacen(name, &job_files.shown(name), 1);
        }
    }
    error
}

/// The files that the job names, or else the first of the usual ones. Another of those beside it is a question.
fn files_to_read(
    mut names: Vec<String>,
    usual: &[&str],
    job_files: &JobFiles,
    inquiry: &mut Inquiry,
) -> Vec<String> {
    for other in usual
        .iter()
        .filter(|name| job_files.has(name))
        .map(|&name| name.to_owned())
    {
        let Some(read) = names.first() else {
            names.push(other);
            continue;
        };
        let doubt = Doubt::new(
            other.clone(),
            &other,
            read,
            format!("it lies beside {read}, and is not read"),
        )
        .assume(Answer::Ignore, "it is a copy, or out of date")
        .offer(Answer::Use, "both are read", "may be more exposure");
        if !names.contains(&other) && inquiry.ask(doubt) == Answer::Use {
            names.push(other);
        }
    }
    names
}
