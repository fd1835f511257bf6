//! Reads a whole job: its TOML files, its tables and the files that they name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::formats::encoding::decode;
use super::formats::read_sheets;
use super::table::{Interpreted, Purpose, interpret};
use super::{antennas, rows};
use crate::error::{Error, Problem, Result, refuse, suggest};
use crate::files;
use crate::job::edit::Editor;
use crate::job::{
    Antenna, Bytes, Category, FORMAT, Inputs, Job, LAB_FILE, LAB_PREFIX, Mapping, Overrides,
    REPORT_FILE, Shelf, Statement,
};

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

impl Job {
    /// Reads a job's folder, its `report.toml`, or a table on its own.
    pub fn load(path: impl AsRef<Path>, overrides: &Overrides) -> Result<Self> {
        let path = path.as_ref();
        let is_toml = files::extension(&files::name_of(path)) == "toml";
        if !path.is_dir() && !is_toml {
            return Self::of_table(
                &path.display().to_string(),
                files::read(path)?.into(),
                overrides,
            );
        }
        let parent = path
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let folder = if path.is_dir() { path } else { parent };
        let mut given = Inputs::new();
        if !path.is_dir() {
            given.insert(REPORT_FILE.into(), files::read(path)?.into());
        }
        Self::from_shelf(Shelf::at(folder, None, given), overrides)
    }

    /// A job of one table, called `shown` in messages.
    pub(crate) fn of_table(shown: &str, table: Bytes, overrides: &Overrides) -> Result<Self> {
        let name = files::name_of(Path::new(shown));
        let stored = files::relative(&name).unwrap_or_else(|_| POWER_FILES[0].into());
        let mut editor = Editor::parse(&format!("format = {FORMAT}\n"))?;
        editor.set("data.power", &stored);
        let inputs = Inputs::from([
            (REPORT_FILE.to_owned(), editor.finish().into_bytes().into()),
            (stored.clone(), table),
        ]);
        let rename = |mut problem: Problem| {
            problem.file = problem.file.map(|file| file.replacen(&stored, shown, 1));
            problem
        };
        let job = Self::from_shelf(Shelf::holding(inputs), overrides);
        Ok(Self {
            is_bare: true,
            ..job.map_err(|error| Error(error.0.into_iter().map(rename).collect()))?
        })
    }

    pub(crate) fn from_shelf(shelf: Shelf, overrides: &Overrides) -> Result<Self> {
        let mut loader = Loader {
            shelf,
            problems: Vec::new(),
            readings: Vec::new(),
        };
        let (stated, recorded) = loader.statement(overrides)?;
        let antennas = loader.antennas(&stated);
        let rows = loader.rows(&stated, antennas.as_deref());
        let templates = loader.assets(&stated);
        let Loader {
            shelf,
            mut problems,
            readings,
        } = loader;
        let shown = shelf.shown(REPORT_FILE);
        let mut inputs = shelf.into_inputs();
        inputs.extend(recorded.map(|text| (REPORT_FILE.to_owned(), text.into_bytes().into())));
        let antennas = antennas.unwrap_or_default();
        let job = Self {
            is_bare: false,
            stated,
            rows,
            antennas,
            readings,
            templates,
            inputs,
        };
        let rows_are_whole = problems.iter().all(|problem| problem.key.is_some());
        problems.extend(
            job.inconsistencies(rows_are_whole)
                .into_iter()
                .map(|problem| problem.in_file(&shown)),
        );
        Error::unless_empty(problems)?;
        Ok(job)
    }

    /// Where `report.toml` does not fit the rows.
    fn inconsistencies(&self, rows_are_whole: bool) -> Vec<Problem> {
        let (settings, known) = (self.settings(), self.transmitters());
        let listed = settings
            .simultaneous
            .iter()
            .flatten()
            .flatten()
            .filter(|_| rows_are_whole);
        let unknown = |name: &String| {
            let problem = Problem::new(
                format!("no row has the transmitter `{name}`"),
                suggest(name, known.iter().copied()),
            );
            problem.at_key("evaluation.simultaneous")
        };
        let mut problems: Vec<Problem> = listed
            .filter(|name| !known.contains(&name.as_str()))
            .map(unknown)
            .collect();
        let is_portable = settings.category == Some(Category::Portable);
        if is_portable
            && settings.distance.is_none()
            && self.rows.iter().any(|row| row.distance.is_none())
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
    shelf: Shelf,
    problems: Vec<Problem>,
    readings: Vec<super::Reading>,
}

impl Loader {
    fn keep<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.problems.extend(error.0)).ok()
    }

    fn text(&mut self, name: &str) -> Result<Option<String>> {
        let shown = self.shelf.shown(name);
        self.shelf
            .take(name)?
            .map(|bytes| Ok(decode(&shown, &bytes)?.0))
            .transpose()
    }

    /// The statement, and `report.toml` with the overrides written in if they change it.
    fn statement(&mut self, overrides: &Overrides) -> Result<(Statement, Option<String>)> {
        let shown = self.shelf.shown(REPORT_FILE);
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
                    .map(|text| (text, self.shelf.shown(&name), base));
            }
        }
        let profile = profile
            .as_ref()
            .map(|(text, shown, base)| (text.as_str(), shown.as_str(), *base));
        let (stated, problems) = Statement::read((&report, &shown, ""), profile, overrides);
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

    /// The first of the default files that exists.
    fn default_file(&mut self, names: &[&str]) -> Option<String> {
        names
            .iter()
            .find(|name| !matches!(self.shelf.take(name), Ok(None)))
            .map(|name| name.to_string())
    }

    fn table(
        &mut self,
        name: &str,
        sheet: Option<&str>,
        purpose: Purpose,
        mapping: &Mapping,
    ) -> Result<Interpreted> {
        let shown = self.shelf.shown(name);
        let mut table = pick_sheet(&shown, &self.shelf.require(name)?, sheet, purpose, mapping)?;
        // A report names the file, and never the folder that it was built in.
        table
            .records
            .iter_mut()
            .for_each(|record| record.origin.file = name.to_owned());
        table.reading.name = table.reading.file.replacen(&shown, name, 1);
        Ok(table)
    }

    fn antennas(&mut self, stated: &Statement) -> Option<Vec<Antenna>> {
        let Some(name) = stated
            .antenna_file
            .clone()
            .or_else(|| self.default_file(&ANTENNA_FILES))
        else {
            return Some(Vec::new());
        };
        let table = self.table(
            &name,
            stated.antenna_sheet.as_deref(),
            Purpose::Antennas,
            &stated.columns,
        );
        let mut table = self.keep(table)?;
        let antennas = antennas::read(&mut table);
        self.readings.push(table.reading);
        self.keep(antennas)
    }

    fn rows(&mut self, stated: &Statement, antennas: Option<&[Antenna]>) -> Vec<crate::job::Row> {
        let mut names = stated.power_files.clone();
        if names.is_empty() {
            names.push(
                self.default_file(&POWER_FILES)
                    .unwrap_or_else(|| POWER_FILES[0].into()),
            );
        }
        let mut all = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let table = self.table(
                name,
                stated.sheet.as_deref(),
                Purpose::Measurements,
                &stated.columns,
            );
            if let Some(mut table) = self.keep(table) {
                all.extend(rows::read(&mut table, antennas, &mut self.problems));
                self.readings
                    .insert(index.min(self.readings.len()), table.reading);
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
            let outcome = self.shelf.require(name);
            self.keep(outcome);
        }
        // A draft shows no signature, so a missing one is a finding and not a reason to stop.
        for name in stated
            .signatures
            .iter()
            .filter_map(|signature| lab.signature_of(&signature.name))
        {
            let outcome = self.shelf.take(name);
            self.keep(outcome);
        }
        let mut templates = BTreeMap::new();
        for folder in [format!("{LAB_PREFIX}templates/"), "templates/".to_owned()] {
            let is_template = |name: &String| {
                matches!(
                    &*files::extension(name),
                    "html" | "css" | "txt" | "png" | "jpg" | "jpeg"
                )
            };
            for name in self.shelf.list(&folder).into_iter().filter(is_template) {
                let outcome = self.shelf.require(&format!("{folder}{name}"));
                templates.extend(
                    self.keep(outcome)
                        .map(|_| (name.clone(), format!("{folder}{name}"))),
                );
            }
        }
        templates
    }
}

/// The sheet that is named, or the only one that holds such a table.
pub fn pick_sheet(
    file: &str,
    bytes: &[u8],
    name: Option<&str>,
    purpose: Purpose,
    mapping: &Mapping,
) -> Result<Interpreted> {
    let mut sheets = read_sheets(file, bytes)?;
    let name_of = |grid: &super::Grid| {
        grid.part
            .as_deref()
            .map(|part| part.trim_start_matches("sheet ").to_owned())
    };
    if let Some(name) = name.filter(|_| sheets.iter().any(|grid| grid.part.is_some())) {
        let names: Vec<String> = sheets.iter().filter_map(name_of).collect();
        sheets.retain(|grid| {
            name_of(grid).is_some_and(|own| own.trim().eq_ignore_ascii_case(name.trim()))
        });
        if sheets.is_empty() {
            return refuse(
                file,
                format!("there is no visible sheet `{name}`"),
                suggest(name, names.iter().map(String::as_str)),
            );
        }
    }
    let mut tables: Vec<_> = sheets
        .iter()
        .map(|grid| {
            (
                name_of(grid).unwrap_or_default(),
                interpret(grid, purpose, mapping),
            )
        })
        .collect();
    let is_antenna_list = |table: &Interpreted| !table.has_figures(Purpose::Measurements);
    let fits = |table: &Interpreted| {
        table.has_figures(purpose) && (purpose == Purpose::Measurements || is_antenna_list(table))
    };
    let fitting: Vec<&str> = tables
        .iter()
        .filter(|(_, table)| fits(table))
        .map(|(name, _)| name.as_str())
        .collect();
    if fitting.len() > 1 {
        let message = format!("several sheets could be meant: {}", fitting.join(", "));
        return refuse(
            file,
            message,
            "name one with --sheet, or with `sheet` (or `antenna_sheet`) under [data]",
        );
    }
    tables.sort_by_key(|(_, table)| (fits(table), !table.blocks.is_empty()));
    let Some((_, mut table)) = tables.pop() else {
        return refuse(file, "the file holds no table", "save the figures in it");
    };
    tables
        .iter()
        .for_each(|(name, _)| table.reading.note(format!("`{name}` was passed over")));
    Ok(table)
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
