//! A job's files as they are on the disk, and a page's edits laid over them.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::form;
use super::workspace::Workspace;
use crate::error::{Problem, Result};
use crate::files;
use crate::ingest::see::Format;
use crate::ingest::see::delimited::Delimited;
use crate::ingest::{ANTENNA_FILES, POWER_FILES};
use crate::job::edit::Editor;
use crate::job::{Inputs, LAB_FILE, LAB_PREFIX, REPORT_FILE};

/// Of the tables that one key names.
const MOST_TABLES: usize = 20;
/// A larger table is edited in a spreadsheet, and the page follows it.
const MAX_EDITED_CELLS: usize = 6000;

/// What the user has changed and not yet saved.
#[derive(Deserialize)]
pub struct Edits {
    fields: BTreeMap<String, String>,
    /// Present if they were changed; `all` means that no list is given.
    groups: Option<Groups>,
    tables: BTreeMap<String, Vec<Vec<String>>>,
    /// The digest that each file had when the page read it.
    pub versions: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct Groups {
    all: bool,
    listed: Vec<Vec<String>>,
}

/// A job's TOML files and tables as they are on disk now.
pub struct OnDisk {
    files: Inputs,
    pub tables: Vec<String>,
}

impl OnDisk {
    /// Whatever is wrong with the files is for loading the job to say. Until it is mended, the page shows what it can.
    pub fn read(workspace: &Workspace, job: &str) -> Result<Self> {
        let mut job_files = workspace.job_files(job, Inputs::new())?;
        let editor = Editor::of_file(REPORT_FILE, &job_files.require(REPORT_FILE)?).ok();
        let mut exists = |name: &String| matches!(job_files.take(name), Ok(Some(_)));
        let mut tables = Vec::new();
        for (key, defaults) in [
            ("data.power", POWER_FILES),
            ("data.antennas", ANTENNA_FILES),
        ] {
            let named = editor
                .as_ref()
                .map(|editor| editor.text(key))
                .unwrap_or_default();
            if named.is_empty() {
                tables.extend(defaults.map(String::from).into_iter().find(&mut exists));
                continue;
            }
            let named = named.lines().filter_map(|name| files::relative(name).ok());
            tables.extend(named.filter(&mut exists).take(MOST_TABLES));
        }
        // A file that is looked for is kept, so that the page follows changes to the profile too.
        for profile in [LAB_FILE.to_owned(), format!("{LAB_PREFIX}{LAB_FILE}")] {
            exists(&profile);
        }
        Ok(Self {
            files: job_files.into_inputs(),
            tables,
        })
    }

    pub fn versions(&self) -> BTreeMap<&str, String> {
        self.files
            .iter()
            .map(|(name, bytes)| (name.as_str(), files::digest(bytes)))
            .collect()
    }

    pub fn editor(&self) -> Result<Editor> {
        Editor::of_file(
            REPORT_FILE,
            self.files.get(REPORT_FILE).map_or(&[], |bytes| bytes),
        )
    }

    /// A table that the page can edit.
    pub fn table(&self, name: &str) -> Option<Delimited> {
        let bytes = self.files.get(name).filter(|_| {
            self.tables.iter().any(|table| table == name) && !name.starts_with(LAB_PREFIX)
        })?;
        let table = Delimited::read(name, bytes)
            .ok()
            .filter(|_| Format::of(name, bytes) == Ok(Format::Text))?;
        let width = table
            .lines
            .iter()
            .map(|line| line.cells.len())
            .max()
            .unwrap_or(0);
        (table.lines.len() * width <= MAX_EDITED_CELLS).then_some(table)
    }

    /// The files that the edits change.
    pub fn with(&self, edits: &Edits) -> Result<Inputs> {
        let mut changed = Inputs::new();
        if !edits.fields.is_empty() || edits.groups.is_some() {
            let mut editor = self.editor()?;
            form::apply(&mut editor, &edits.fields);
            match &edits.groups {
                Some(Groups { all: true, .. }) => editor.remove(form::GROUPS),
                Some(Groups { listed, .. }) => editor.set_lists(form::GROUPS, listed),
                None => {}
            }
            changed.insert(REPORT_FILE.into(), editor.finish().into_bytes().into());
        }
        for (name, rows) in &edits.tables {
            let gone = || {
                Problem::new(
                    "this table can no longer be edited here",
                    "copy your rows, and reload the page",
                )
                .in_file(name)
            };
            changed.insert(
                name.clone(),
                self.table(name).ok_or_else(gone)?.with_rows(rows).into(),
            );
        }
        Ok(changed)
    }
}

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.fields.is_empty() && self.groups.is_none() && self.tables.is_empty()
    }
}
