//! Makes an editable job from earlier reports and spreadsheets.

mod antennas;
mod baseline;
mod details;
mod exclusion;
mod plan;
mod radios;
mod record;
mod row;
mod source;
mod summary;
mod table;

use std::path::Path;

use serde::Serialize;

use crate::error::{Code, Error, Problem, Result, refuse};
use crate::files;
use crate::ingest::earlier::{EarlierReport, StatedRoles};
use crate::ingest::settle::Inquiry;
use crate::ingest::{ANTENNA_FILES, POWER_FILES, canonical, statement_near};
use crate::job::edit::{Editor, continue_after};
use crate::job::plan::TablePlan;
use crate::job::{
    Answers, Antenna, Bytes, Detail, FileRole, ImportRecord, Inputs, Mapping, Question,
    REPORT_FILE, SOURCES, starter,
};
use crate::progress::Progress;
use crate::report::embedded::Embedded;
use crate::rules::Named;
use antennas::Listed;
pub(crate) use plan::{DocumentPlan, job_of_source};
use row::ImportedRow;
pub(crate) use source::FileTaken;
use source::{Contents, Read, Source, load, read_files};
use summary::Summary;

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
    pub(crate) files: Vec<FileTaken>,
    /// Empty for one of our own reports.
    pub(crate) summary: Summary,
    /// What the job is to keep about the import.
    #[serde(skip)]
    record: ImportRecord,
    #[serde(skip)]
    pub(crate) inputs: Inputs,
}

/// The rows of all the files, and the antenna documents that serve them.
struct Joined<'s> {
    rows: Vec<ImportedRow<'s>>,
    listed: Vec<Listed<'s>>,
}

impl Joined<'_> {
    fn antennas(&self) -> Vec<Antenna> {
        self.listed
            .iter()
            .filter_map(|listed| listed.antenna.clone())
            .collect()
    }
}

/// What a lab and a person have settled already about some files.
#[derive(Default)]
pub(crate) struct Settled {
    pub columns: Mapping,
    pub templates: Vec<TablePlan>,
    pub answers: Answers,
    /// Those of the answers that the new job is to keep, because no profile does.
    pub jobs_own: Answers,
    pub roles: StatedRoles,
}

impl Settled {
    /// What the job in `folder`, which need not exist yet, and its lab have settled.
    pub fn near(folder: &Path, roles: StatedRoles) -> Result<Self> {
        let stated = statement_near(folder, None)?;
        let mut jobs_own = stated.answers.clone();
        jobs_own.retain(|key, _| !stated.lab.answers.contains_key(key));
        Ok(Self {
            columns: stated.lab.columns,
            templates: stated.lab.templates,
            answers: stated.answers,
            jobs_own,
            roles,
        })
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
        Self::of_files(load(paths), settled, progress)
    }

    pub(crate) fn of_files(
        files: Vec<Result<(String, Bytes)>>,
        settled: &Settled,
        progress: &Progress,
    ) -> Result<Self> {
        match read_files(files, settled, progress)? {
            Read::OurOwn(file, carried) => Self::of_own(&file, &carried.job, &carried.pictures),
            Read::Sources(sources) => Self::of_sources(sources, settled),
        }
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

    fn of_sources(sources: Vec<Source>, settled: &Settled) -> Result<Self> {
        if sources.iter().all(Source::is_empty) {
            let names: Vec<&str> = sources.iter().map(|source| source.name.as_str()).collect();
            return refuse(
                names.join(", "),
                "neither a transmitter power nor a device was found",
                "start with `mpe new DIR`, and type the figures in",
            );
        }
        let mut import = Self {
            format: 1,
            ..Self::default()
        };
        let mut editor = Editor::parse(starter::REPORT_TOML)?;
        let inquiry = Inquiry::new(&settled.answers);
        import.details(&sources, &mut editor);
        for source in &sources {
            import.cite(source, &mut editor);
        }
        let joined = import.join(&sources, &mut editor, inquiry);
        let tables = import.tables(&sources, &joined);
        for (key, answer) in &settled.jobs_own {
            editor.put("data.answers", key, answer.name());
        }
        import.drop_repeats();
        import.files = sources.iter().map(Source::taken).collect();
        import.store(sources, &editor, tables);
        Ok(import)
    }

    /// Gives the rows of all the files their antennas and their radios.
    fn join<'s>(
        &mut self,
        sources: &'s [Source],
        editor: &mut Editor,
        mut inquiry: Inquiry,
    ) -> Joined<'s> {
        let mut rows: Vec<_> = sources
            .iter()
            .flat_map(|source| self.rows_of(source, &mut inquiry))
            .collect();
        let listed = antennas::list(sources, &mut rows, &mut inquiry);
        self.follow_exclusions(&mut rows, editor, &mut inquiry);
        self.radios(sources, &mut rows, editor, &mut inquiry);
        self.questions.extend(inquiry.open);
        Joined { rows, listed }
    }

    /// The job's table of powers and, if any file gives one, its list of antennas, each with its name.
    fn tables(&mut self, sources: &[Source], joined: &Joined) -> Vec<(&'static str, String)> {
        self.summary.complete(sources, &joined.rows);
        self.rows = joined.rows.len();
        self.record.tables = record::tables(&joined.rows, &self.questions);
        self.record.antennas = joined.listed.iter().map(record::antenna).collect();
        let of_gains = joined.listed.iter().flat_map(|listed| &listed.ledger);
        self.record.ledger = sources
            .iter()
            .flat_map(Source::ledger)
            .chain(of_gains)
            .cloned()
            .collect();
        let mut tables = vec![(POWER_FILES[0], self.table(&joined.rows))];
        tables.extend(canonical::antennas(&joined.antennas()).map(|list| (ANTENNA_FILES[0], list)));
        tables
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
    fn store(&mut self, sources: Vec<Source>, editor: &Editor, tables: Vec<(&str, String)>) {
        let record = ImportRecord {
            format: 1,
            files: sources.iter().map(|source| source.name.clone()).collect(),
            questions: self.questions.clone(),
            roles: sources
                .iter()
                .map(|source| (source.name.clone(), source.role()))
                .collect(),
            ..std::mem::take(&mut self.record)
        };
        record.store(&mut self.inputs);
        for (name, text) in tables
            .into_iter()
            .chain([(REPORT_FILE, self.remarks() + &editor.finish())])
        {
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
        let title = match source.role() {
            FileRole::Exposure => "Earlier RF exposure report",
            FileRole::Radio => "Source of the measurements",
            FileRole::Antenna => "Source of the antenna gain",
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
