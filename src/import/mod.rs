//! Makes an editable job from earlier reports and spreadsheets.

mod baseline;
mod details;
mod table;

use std::path::Path;

use serde::Serialize;

use crate::error::{Code, Error, Problem, Result, refuse};
use crate::files;
use crate::ingest::earlier::{EarlierReport, ReportKind, StatedFigure, StatedFigures};
use crate::ingest::outcome::weigh_choices;
use crate::ingest::see::{Format, read_document, read_sheets};
use crate::ingest::settle::Inquiry;
use crate::ingest::workbook::{Instructions, Workbooks};
use crate::job::edit::{Editor, continue_after};
use crate::job::plan::{Plan, TablePlan};
use crate::job::{
    Answers, AsRead, Bytes, Detail, Evidence, IMPORT_FILE, ImportRecord, Inputs, Mapping, Question,
    REPORT_FILE, SOURCES, Settings, starter,
};
use crate::progress::Progress;
use crate::report::embedded::Embedded;
use crate::rules::Named;

/// A job made from earlier files, not yet written. It serialises as `mpe import --json` prints it.
#[derive(Debug, Default, Serialize)]
pub struct Import {
    format: u32,
    /// It is the job of one of our own reports, as it was.
    pub(crate) exact: bool,
    pub(crate) rows: usize,
    /// What was not found, and is left to fill in.
    pub(crate) missing: Vec<String>,
    /// The same, without the key that each is filled in under.
    #[serde(skip)]
    pub(crate) lacking: Vec<String>,
    pub(crate) conflicts: Vec<String>,
    pub(crate) notes: Vec<String>,
    pub(crate) questions: Vec<Question>,
    #[serde(skip)]
    evidence: Vec<Evidence>,
    #[serde(skip)]
    pub(crate) inputs: Inputs,
}

/// What a lab has settled already about its files.
#[derive(Default)]
pub(crate) struct Settled {
    pub columns: Mapping,
    pub templates: Vec<TablePlan>,
    pub answers: Answers,
    /// Those of the answers that the new job is to keep, because no profile does.
    pub jobs_own: Answers,
}

/// A file that has been read.
struct Source {
    /// Its name in the job's folder of sources.
    name: String,
    bytes: Bytes,
    contents: Contents,
}

enum Contents {
    /// A spreadsheet that makes a job as it is, read as `calc` reads it.
    Workbook(Box<AsRead>),
    Report(Box<EarlierReport>),
}

impl Source {
    fn report(&self) -> Option<&EarlierReport> {
        match &self.contents {
            Contents::Report(report) => Some(report),
            Contents::Workbook(_) => None,
        }
    }
}

impl Import {
    /// Reads PDF, DOCX, HTML and text reports, and spreadsheets.
    pub fn of(paths: &[impl AsRef<Path>]) -> Result<Self> {
        Self::of_paths(paths, &Settled::default(), &Progress::hidden())
    }

    pub(crate) fn of_paths(
        paths: &[impl AsRef<Path>],
        settled: &Settled,
        progress: &Progress,
    ) -> Result<Self> {
        let read = |path: &Path| Ok((path.display().to_string(), files::read(path)?.into()));
        Self::of_files(
            paths.iter().map(|path| read(path.as_ref())).collect(),
            settled,
            progress,
        )
    }

    pub(crate) fn of_files(
        files: Vec<Result<(String, Bytes)>>,
        settled: &Settled,
        progress: &Progress,
    ) -> Result<Self> {
        let (mut sources, mut problems, is_alone) =
            (Vec::<Source>::new(), Vec::new(), files.len() == 1);
        let inquiry = Inquiry::new(&settled.answers);
        for file in files {
            let Ok((shown, bytes)) = file.map_err(|error| problems.extend(error.0)) else {
                continue;
            };
            let name = free_name(&shown, &sources);
            if let Some(read) = read_workbook(&name, &bytes, settled) {
                sources.push(Source {
                    name,
                    bytes,
                    contents: Contents::Workbook(Box::new(read)),
                });
                continue;
            }
            let Ok(document) =
                read_document(&shown, &bytes, progress).map_err(|error| problems.extend(error.0))
            else {
                continue;
            };
            if let Some(carried) = document.embedded.as_ref().filter(|_| is_alone) {
                return Self::of_own(&shown, &carried.job, &carried.pictures);
            }
            let report = EarlierReport::read(&name, document, &settled.columns, &inquiry);
            sources.push(Source {
                name,
                bytes,
                contents: Contents::Report(Box::new(report)),
            });
        }
        Error::unless_empty(problems)?;
        Self::of_sources(sources, settled)
    }

    fn of_own(file: &str, json: &str, pictures: &[Vec<u8>]) -> Result<Self> {
        let embedded = Embedded::read(file, json)?;
        let (mut inputs, absent) = embedded.unpack(file, pictures)?;
        continue_after(&mut inputs, &embedded.history)?;
        // A draft is no earlier revision.
        if embedded.full_number.is_some() {
            baseline::keep(&mut inputs);
        }
        let missing: Vec<String> = absent
            .iter()
            .map(|name| format!("{name}, which reports do not carry: copy it into the job"))
            .collect();
        Ok(Self {
            format: 1,
            exact: true,
            lacking: missing.clone(),
            missing,
            inputs,
            ..Self::default()
        })
    }

    fn of_sources(mut sources: Vec<Source>, settled: &Settled) -> Result<Self> {
        let is_empty = |report: &EarlierReport| {
            report.entries.is_empty() && report.identity.details == Default::default()
        };
        if sources
            .iter()
            .all(|source| source.report().is_some_and(is_empty))
        {
            let names: Vec<&str> = sources.iter().map(|source| source.name.as_str()).collect();
            return refuse(
                names.join(", "),
                "neither a transmitter power nor a device was found",
                "start with `mpe new DIR`, and type the figures in",
            );
        }
        share_gains(&mut sources);
        let mut import = Self {
            format: 1,
            ..Self::default()
        };
        let mut editor = Editor::parse(starter::REPORT_TOML)?;
        let mut inquiry = Inquiry::new(&settled.answers);
        import.details(&sources, &mut editor);
        let table = import.table(&sources, &mut inquiry);
        for source in &sources {
            import.cite(source, &mut editor);
        }
        import.questions.extend(inquiry.open);
        for (key, answer) in &settled.jobs_own {
            editor.put("data.answers", key, answer.name());
        }
        import.drop_repeats();
        import.store(sources, &editor, table);
        Ok(import)
    }

    /// Notes what was not found, and where in the job it is to be filled in.
    fn lack(&mut self, what: String, place: Option<&str>) {
        self.missing
            .push(place.map_or(what.clone(), |place| format!("{what} ({place})")));
        self.lacking.push(what);
    }

    fn drop_repeats(&mut self) {
        for list in [
            &mut self.missing,
            &mut self.lacking,
            &mut self.conflicts,
            &mut self.notes,
        ] {
            let mut seen = std::collections::HashSet::new();
            list.retain(|text| seen.insert(text.clone()));
        }
    }

    /// Makes the job's files.
    fn store(&mut self, sources: Vec<Source>, editor: &Editor, table: String) {
        let record = ImportRecord {
            format: 1,
            files: sources.iter().map(|source| source.name.clone()).collect(),
            questions: self.questions.clone(),
            evidence: std::mem::take(&mut self.evidence),
            ..ImportRecord::default()
        };
        record.store(&mut self.inputs);
        for (name, text) in [
            (REPORT_FILE, self.remarks() + &editor.finish()),
            ("power.csv", table),
        ] {
            self.inputs.insert(name.into(), text.into_bytes().into());
        }
        let mut reports = sources.iter().filter_map(Source::report);
        if reports.any(EarlierReport::is_exposure) {
            baseline::keep(&mut self.inputs);
        }
        for Source { name, bytes, .. } in sources {
            self.inputs.insert(format!("{SOURCES}{name}"), bytes);
        }
    }

    /// Lists a source among the job's references, and passes on what its reader had to say.
    fn cite(&mut self, source: &Source, editor: &mut Editor) {
        let (notes, questions) = match &source.contents {
            Contents::Workbook(read) => (
                read.readings
                    .iter()
                    .flat_map(|reading| &reading.notes)
                    .collect(),
                &read.questions,
            ),
            Contents::Report(report) => (Vec::from_iter(&report.notes), &report.questions),
        };
        self.notes.extend(
            notes
                .into_iter()
                .map(|note| format!("{}: {note}", source.name)),
        );
        self.questions.extend(questions.iter().cloned());
        let identity = source.report().map(|report| &report.identity);
        let number = identity
            .and_then(|identity| identity.details.get(Detail::Number))
            .unwrap_or(&source.name);
        let title = if source.report().is_some_and(EarlierReport::is_exposure) {
            "Earlier RF exposure report"
        } else {
            "Source of the measurements"
        };
        let date = identity
            .and_then(|identity| identity.date)
            .map(|date| date.to_string())
            .unwrap_or_default();
        let issuer = identity
            .and_then(|identity| identity.issuer.as_deref())
            .unwrap_or("");
        editor.append(
            "references",
            &[
                ("number", number),
                ("title", &format!("{title} ({})", source.name)),
                ("issuer", issuer),
                ("date", &date),
            ],
        );
    }

    /// The conflicts and notes, as comments for the top of `report.toml`.
    fn remarks(&self) -> String {
        let comment =
            |kind: &str, text: &str| format!("# {kind}: {}\n", text.replace(char::is_control, " "));
        let conflicts = self.conflicts.iter().map(|text| comment("Conflict", text));
        conflicts
            .chain(self.notes.iter().map(|text| comment("Note", text)))
            .collect()
    }

    /// Writes the job. A folder that holds anything is refused, unless `overwrite` is set.
    pub fn write(&self, folder: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        let (folder, inputs) = (folder.as_ref(), Vec::from_iter(self.inputs.clone()));
        if overwrite {
            return files::write_all(folder, &inputs).map(drop);
        }
        let offer_force = |problem: Problem| match problem.code {
            Code::FolderNotEmpty => Problem {
                hint: "name a new folder, or add --force to overwrite its job".into(),
                ..problem
            },
            _ => problem,
        };
        files::write_new(folder, &inputs)
            .map(drop)
            .map_err(|error| Error(error.0.into_iter().map(offer_force).collect()))
    }
}

/// A file's own name if a job can hold it and no other source has it, and otherwise one like it.
fn free_name(shown: &str, sources: &[Source]) -> String {
    let own = files::name_of(Path::new(shown));
    let (stem, extension) = (
        files::safe_name(files::stem(&own)),
        files::safe_name(&files::extension(&own)),
    );
    let is_free = |name: &String| {
        let is_taken = sources
            .iter()
            .any(|source| source.name.eq_ignore_ascii_case(name))
            || IMPORT_FILE.ends_with(&format!("/{}", name.to_lowercase()));
        files::relative(name).is_ok_and(|held| held == *name) && !is_taken
    };
    let numbered = (1..).map(|number| format!("{stem}-{number}.{extension}"));
    std::iter::once(own.clone())
        .chain(numbered)
        .find(is_free)
        .unwrap_or(own)
}

/// Reads a spreadsheet as a job would. One that lacks something is read as a report instead, and so in part.
fn read_workbook(name: &str, bytes: &[u8], settled: &Settled) -> Option<AsRead> {
    Format::of(name, bytes)
        .ok()
        .filter(|format| format.is_table(name))?;
    let files = Workbooks {
        book: read_sheets(name, bytes).ok()?,
        power_files: vec![name.to_owned()],
        antenna_files: Vec::new(),
    };
    let instructions = Instructions {
        plan: &Plan::default(),
        templates: &settled.templates,
        mapping: &settled.columns,
        sheet: None,
        antenna_sheet: None,
        settings: &Settings::default(),
    };
    let mut read = files.read(instructions, &settled.answers).read.ok()?;
    weigh_choices(&mut read, &files, instructions, &settled.answers);
    Some(read)
}

/// Lets a row whose own file gives no gain take one that another file states.
fn share_gains(sources: &mut [Source]) {
    let mut shared = StatedFigures::default();
    for report in sources.iter().filter_map(Source::report) {
        let cited = |gain: &StatedFigure| StatedFigure {
            place: format!("{}, {}", report.file, gain.place),
            ..gain.clone()
        };
        shared
            .gains
            .extend(report.stated_figures.gains.iter().map(cited));
    }
    for source in sources {
        if let Contents::Report(report) = &mut source.contents
            && report.stated_figures.gains.is_empty()
        {
            report
                .entries
                .iter_mut()
                .for_each(|entry| entry.find_gain(&shared, ReportKind::Radio));
        }
    }
}
