//! Reads a whole job: its TOML files, its tables and the files that they name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::imported;
use super::settle::{Doubt, Effect, Inquiry};
use super::workbook::{self, Instructions};
use crate::encoding::decode;
use crate::error::{Error, Problem, Result, refuse, suggest};
use crate::files;
use crate::job::edit::Editor;
use crate::job::{
    Answer, Answers, AsRead, Bytes, Category, FORMAT, Inputs, Job, JobFiles, LAB_FILE, LAB_PREFIX,
    Overrides, REPORT_FILE, Row, Statement, TomlSource,
};
use crate::rules::Named;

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
/// How many folders deep a tree of jobs is searched.
const MAX_DEPTH: usize = 16;

/// The folder that a job's path stands for: itself, or the one that its file is in.
pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        _ if path.is_dir() => path,
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// What the nearest `lab.toml`, and the job in `folder` if there is one, state. `folder` need not exist yet.
pub fn statement_near(folder: &Path, top: Option<&Path>) -> Result<Statement> {
    let absolute =
        std::path::absolute(folder).map_err(|error| Problem::io("find it", folder, &error))?;
    let existing = absolute
        .ancestors()
        .find(|above| above.is_dir())
        .unwrap_or(&absolute);
    let mut given = Inputs::new();
    if !folder.join(REPORT_FILE).is_file() {
        given.insert(
            REPORT_FILE.into(),
            format!("format = {FORMAT}\n").into_bytes().into(),
        );
    }
    Ok(Loader::new(JobFiles::at(existing, top, given))
        .statement(&Overrides::default())?
        .0)
}

impl Job {
    /// Reads a job's folder, its `report.toml`, or a table on its own.
    pub fn load(path: impl AsRef<Path>, overrides: &Overrides) -> Result<Self> {
        let path = path.as_ref();
        let is_toml = files::extension(&files::name_of(path)) == "toml";
        if !path.is_dir() && !is_toml {
            let (shown, table): (_, Bytes) =
                (path.display().to_string(), files::read(path)?.into());
            let job = Self::of_table(&shown, table.clone(), &Answers::new(), overrides);
            // The lab's profile is looked for only if there is something for it to answer.
            if job.as_ref().is_ok_and(|job| job.read.questions.is_empty()) {
                return job;
            }
            return match statement_near(folder_of(path), None) {
                Ok(stated) if !stated.answers.is_empty() => {
                    Self::of_table(&shown, table, &stated.answers, overrides)
                }
                _ => job,
            };
        }
        let mut given = Inputs::new();
        if !path.is_dir() {
            given.insert(REPORT_FILE.into(), files::read(path)?.into());
        }
        Self::from_files(JobFiles::at(folder_of(path), None, given), overrides)
    }

    /// A job of one table, called `shown` in messages.
    pub(crate) fn of_table(
        shown: &str,
        table: Bytes,
        answers: &Answers,
        overrides: &Overrides,
    ) -> Result<Self> {
        let name = files::name_of(Path::new(shown));
        let stored = files::relative(&name).unwrap_or_else(|_| POWER_FILES[0].into());
        let mut editor = Editor::parse(&format!("format = {FORMAT}\n"))?;
        editor.set("data.power", &stored);
        answers
            .iter()
            .for_each(|(key, answer)| editor.put("data.answers", key, answer.name()));
        let inputs = Inputs::from([
            (REPORT_FILE.to_owned(), editor.finish().into_bytes().into()),
            (stored.clone(), table),
        ]);
        let rename = |mut problem: Problem| {
            problem.file = problem.file.map(|file| file.replacen(&stored, shown, 1));
            problem
        };
        let job = Self::from_files(JobFiles::holding(inputs), overrides);
        Ok(Self {
            is_bare: true,
            ..job.map_err(|error| Error(error.0.into_iter().map(rename).collect()))?
        })
    }

    pub(crate) fn from_files(job_files: JobFiles, overrides: &Overrides) -> Result<Self> {
        let mut loader = Loader::new(job_files);
        let (stated, recorded) = loader.statement(overrides)?;
        let read = loader.tables(&stated);
        let mut job = loader.finish(stated, read)?;
        job.inputs
            .extend(recorded.map(|text| (REPORT_FILE.to_owned(), text.into_bytes().into())));
        Ok(job)
    }

    /// An archived job, with its tables as they were read when it was issued.
    pub(crate) fn as_issued(inputs: Inputs, read: AsRead) -> Result<Self> {
        let mut loader = Loader::new(JobFiles::holding(inputs.clone()));
        let (stated, _) = loader.statement(&Overrides::default())?;
        Ok(Self {
            inputs,
            ..loader.finish(stated, Some(read))?
        })
    }

    /// Where `report.toml` does not fit the rows.
    fn inconsistencies(&self) -> Vec<Problem> {
        let (settings, known) = (self.settings(), self.transmitters());
        let mut problems = Vec::new();
        for name in settings
            .simultaneous
            .iter()
            .flatten()
            .flatten()
            .filter(|name| !known.contains(&name.as_str()))
        {
            let problem = Problem::new(
                format!("no row has the transmitter `{name}`"),
                suggest(name, known.iter().copied()),
            );
            problems.push(problem.at_key("evaluation.simultaneous"));
        }
        let lacks_place =
            |row: &&Row| row.probe.is_some() && row.distance.or(settings.distance).is_none();
        if let Some(row) = self.read.rows.iter().find(lacks_place) {
            let message = format!(
                "the probe's reading for `{}` does not say where it was taken",
                row.mode
            );
            problems.push(Problem::new(message, "give the row a distance_cm"));
        }
        let is_portable = settings.category == Some(Category::Portable);
        if is_portable
            && settings.distance.is_none()
            && self.read.rows.iter().any(|row| row.distance.is_none())
        {
            let problem = Problem::new(
                "a portable device needs a stated distance",
                "give one, like distance = \"5 mm\"",
            );
            problems.push(problem.at_key("evaluation.distance"));
        }
        problems
    }
}

struct Loader {
    job_files: JobFiles,
    problems: Vec<Problem>,
}

type TableReader = fn(&str, &[u8], Instructions, &mut Inquiry) -> Result<AsRead>;

impl Loader {
    fn new(job_files: JobFiles) -> Self {
        Self {
            job_files,
            problems: Vec::new(),
        }
    }

    fn keep<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.problems.extend(error.0)).ok()
    }

    fn text(&mut self, name: &str) -> Result<Option<String>> {
        let shown = self.job_files.shown(name);
        self.job_files
            .take(name)?
            .map(|bytes| Ok(decode(&shown, &bytes)?.0))
            .transpose()
    }

    /// The statement, and `report.toml` with the overrides written in if they change it.
    fn statement(&mut self, overrides: &Overrides) -> Result<(Statement, Option<String>)> {
        let shown = self.job_files.shown(REPORT_FILE);
        let Some(report) = self.text(REPORT_FILE)? else {
            return refuse(
                shown,
                "the folder holds no job",
                "name a folder with a report.toml, or a table; `mpe new DIR` starts a job",
            );
        };
        let mut profile = None;
        for base in ["", LAB_PREFIX] {
            let name = format!("{base}{LAB_FILE}");
            if profile.is_none() {
                profile = self
                    .text(&name)?
                    .map(|text| (text, self.job_files.shown(&name), base));
            }
        }
        let profile = profile
            .as_ref()
            .map(|(text, shown, base)| TomlSource { text, shown, base });
        let source = TomlSource {
            text: &report,
            shown: &shown,
            base: "",
        };
        let (stated, problems) = Statement::read(source, profile, overrides);
        let Some(stated) = stated else {
            return Err(Error(problems));
        };
        self.problems = problems;
        let mut editor = Editor::parse(&report)?;
        let before = editor.finish();
        overrides.record(&mut editor);
        Ok((
            stated,
            Some(editor.finish()).filter(|after| *after != before),
        ))
    }

    /// The job, unless anything is wrong. `read` is absent if its tables could not be read.
    fn finish(mut self, mut stated: Statement, read: Option<AsRead>) -> Result<Job> {
        let templates = self.assets(&stated);
        let Some(read) = read else {
            return Err(Error(self.problems));
        };
        stated.details.fill_from(&read.details);
        let shown = self.job_files.shown(REPORT_FILE);
        let job = Job {
            is_bare: false,
            folder: self.job_files.folder().map(Path::to_owned),
            stated,
            read,
            templates,
            inputs: self.job_files.into_inputs(),
        };
        self.problems.extend(
            job.inconsistencies()
                .into_iter()
                .map(|problem| problem.in_file(&shown)),
        );
        Error::unless_empty(self.problems)?;
        Ok(job)
    }

    /// Everything that the job's tables hold, if they can all be read.
    fn tables(&mut self, stated: &Statement) -> Option<AsRead> {
        let mut inquiry = Inquiry::new(&stated.answers);
        let mut instructions = Instructions {
            sheet: stated.antenna_sheet.as_deref(),
            mapping: &stated.columns,
            antennas: None,
            may_lack_gain: stated.settings.may_lack_gain(),
        };
        let names =
            self.files_to_read(stated.antenna_file.as_slice(), &ANTENNA_FILES, &mut inquiry);
        let listed = self.read_all(&names, workbook::read_antennas, instructions, &mut inquiry);
        instructions = Instructions {
            sheet: stated.sheet.as_deref(),
            antennas: listed.as_ref().map(|listed| &listed.antennas[..]),
            ..instructions
        };
        let mut names = self.files_to_read(&stated.power_files, &POWER_FILES, &mut inquiry);
        if names.is_empty() {
            names.push(POWER_FILES[0].into());
        }
        let mut read = self.read_all(&names, workbook::read, instructions, &mut inquiry)?;
        read.append(listed?);
        read.questions = inquiry.open;
        let imported = imported::account_for(&mut read, &mut self.job_files, stated);
        self.keep(imported).map(|()| read)
    }

    /// The files that the job names, or else the first of the usual ones. Another of those beside it is a question.
    fn files_to_read(
        &self,
        named: &[String],
        usual: &[&str],
        inquiry: &mut Inquiry,
    ) -> Vec<String> {
        let present: Vec<String> = usual
            .iter()
            .filter(|name| self.job_files.has(name))
            .map(|&name| name.to_owned())
            .collect();
        let mut names = if named.is_empty() {
            present.iter().take(1).cloned().collect()
        } else {
            named.to_vec()
        };
        let Some(read) = names.first().cloned() else {
            return names;
        };
        for other in present
            .into_iter()
            .filter(|name| !named.contains(name) && *name != read)
        {
            let doubt = Doubt::new(
                other.clone(),
                &other,
                &read,
                format!("it lies beside {read}, and is not read"),
            )
            .assume(Answer::Ignore, "it is a copy, or out of date")
            .or(Answer::Use, "both are read", Effect::More);
            if inquiry.ask(doubt) == Answer::Use {
                names.push(other);
            }
        }
        names
    }

    /// Reads each file. Results name it as the job does, and messages with its folder.
    fn read_all(
        &mut self,
        names: &[String],
        reader: TableReader,
        instructions: Instructions,
        inquiry: &mut Inquiry,
    ) -> Option<AsRead> {
        let mut all = Some(AsRead::default());
        for name in names {
            let shown = self.job_files.shown(name);
            let with_folder = |problem: Problem| Problem {
                file: problem.file.map(|file| file.replacen(name, &shown, 1)),
                ..problem
            };
            let read = self.job_files.require(name).and_then(|bytes| {
                reader(name, &bytes, instructions, inquiry)
                    .map_err(|error| Error(error.0.into_iter().map(with_folder).collect()))
            });
            match (self.keep(read), &mut all) {
                (Some(read), Some(all)) => all.append(read),
                _ => all = None,
            }
        }
        all
    }

    /// Reads pictures, fonts and templates, and says where each template is.
    fn assets(&mut self, stated: &Statement) -> BTreeMap<String, String> {
        let lab = &stated.lab;
        let photos = stated.photos.iter().map(|photo| photo.file.as_str());
        for name in lab
            .logo
            .as_deref()
            .into_iter()
            .chain(lab.font_files())
            .chain(photos)
        {
            let outcome = self.job_files.require(name);
            self.keep(outcome);
        }
        // A draft shows no signature, so a missing one is a finding and not a reason to stop.
        for name in stated
            .signatures
            .iter()
            .filter_map(|signature| lab.signature_of(&signature.name))
        {
            let outcome = self.job_files.take(name);
            self.keep(outcome);
        }
        let mut templates = BTreeMap::new();
        for folder in [format!("{LAB_PREFIX}templates/"), "templates/".to_owned()] {
            // Word and Excel keep a lock file called `~$…` beside each file that is open.
            let is_template = |name: &String| {
                !name.starts_with("~$")
                    && matches!(
                        &*files::extension(name),
                        "html" | "css" | "txt" | "png" | "jpg" | "jpeg"
                    )
            };
            for name in self.job_files.list(&folder).into_iter().filter(is_template) {
                let outcome = self.job_files.require(&format!("{folder}{name}"));
                // `Install.HTML` is a section, as it is to Windows; a picture keeps the name that templates ask for.
                let key = match files::extension(&name).as_str() {
                    kind @ ("html" | "css" | "txt") => format!("{}.{kind}", files::stem(&name)),
                    _ => name.clone(),
                };
                templates.extend(self.keep(outcome).map(|_| (key, format!("{folder}{name}"))));
            }
        }
        templates
    }
}

/// The jobs in a tree of folders. Archives, hidden folders and links are not entered.
pub fn find_jobs(root: &Path) -> Vec<PathBuf> {
    let (mut jobs, mut pending) = (Vec::new(), vec![(root.to_owned(), 0)]);
    while let Some((folder, depth)) = pending.pop() {
        if folder.join(REPORT_FILE).exists() {
            jobs.push(folder);
        } else if depth < MAX_DEPTH && !folder.join("bagit.txt").exists() {
            let inner = files::entries(&folder)
                .into_iter()
                .flatten()
                .filter(|path| path.is_dir() && !path.is_symlink());
            pending.extend(inner.map(|path| (path, depth + 1)));
        }
    }
    jobs.sort();
    jobs
}
