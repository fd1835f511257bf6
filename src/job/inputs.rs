//! The files of a job. Everything is read through a [`JobFiles`], which keeps a copy for the archive and lets nothing
//! outside the job's and the lab's folders in.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Problem, Result};
use crate::files;

pub const REPORT_FILE: &str = "report.toml";
pub const LAB_FILE: &str = "lab.toml";
/// Where a shared lab's files stand among a job's inputs.
pub const LAB_PREFIX: &str = "lab/";

pub type Bytes = Arc<[u8]>;

/// Files by their path from the job's folder, with `/` between the parts.
pub type Inputs = BTreeMap<String, Bytes>;

#[derive(Debug, Default)]
pub struct JobFiles {
    folder: Option<PathBuf>,
    shared_lab: Option<PathBuf>,
    /// Files that stand in for those on disk.
    given: Inputs,
    taken: Inputs,
}

impl JobFiles {
    /// Files in memory only.
    pub fn holding(given: Inputs) -> Self {
        Self {
            given,
            ..Self::default()
        }
    }

    /// A job's folder. Without a profile of its own it takes the nearest `lab.toml` above, up to `top` if given.
    pub fn at(folder: &Path, top: Option<&Path>, given: Inputs) -> Self {
        let own = [LAB_FILE.to_owned(), format!("{LAB_PREFIX}{LAB_FILE}")]
            .iter()
            .any(|name| folder.join(name).exists());
        let real = folder.canonicalize().ok().filter(|_| !own);
        let parents = real.iter().flat_map(|real| real.ancestors().skip(1));
        let mut allowed =
            parents.take_while(|parent| top.is_none_or(|top| parent.starts_with(top)));
        let shared_lab = allowed
            .find(|parent| parent.join(LAB_FILE).is_file())
            .map(Path::to_path_buf);
        Self {
            folder: Some(folder.to_owned()),
            shared_lab,
            given,
            taken: Inputs::new(),
        }
    }

    fn place<'a>(&self, name: &'a str) -> Option<(&Path, &'a str)> {
        match (&self.shared_lab, name.strip_prefix(LAB_PREFIX)) {
            (Some(lab), Some(rest)) => Some((lab, rest)),
            _ => Some((self.folder.as_deref()?, name)),
        }
    }

    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    /// The path to show in a message.
    pub fn shown(&self, name: &str) -> String {
        match self.place(name) {
            Some((folder, name)) if folder != Path::new(".") => {
                folder.join(name).display().to_string()
            }
            _ => name.to_owned(),
        }
    }

    /// Whether there is such a file. It is not taken.
    pub fn has(&self, name: &str) -> bool {
        self.given.contains_key(name)
            || self
                .place(name)
                .is_some_and(|(folder, rest)| folder.join(rest).exists())
    }

    /// The file, or nothing if there is none.
    pub fn take(&mut self, name: &str) -> Result<Option<Bytes>> {
        let bytes = match (self.given.get(name), self.place(name)) {
            (Some(bytes), _) => bytes.clone(),
            (None, Some((folder, rest))) => {
                let path = files::confine(folder, rest)
                    .map_err(|problem| problem.in_file(self.shown(name)))?;
                if !path.exists() {
                    return Ok(None);
                }
                files::read(&path)?.into()
            }
            (None, None) => return Ok(None),
        };
        self.taken.insert(name.to_owned(), bytes.clone());
        Ok(Some(bytes))
    }

    /// A file that `report.toml` or `lab.toml` names.
    pub fn require(&mut self, name: &str) -> Result<Bytes> {
        let missing = Problem::new(
            "the file is missing",
            "put it there, or correct its name where the job gives it",
        );
        self.take(name)?
            .ok_or_else(|| missing.in_file(self.shown(name)).into())
    }

    /// The names of the files directly in a subfolder, whose name ends with `/`.
    pub fn list(&self, prefix: &str) -> Vec<String> {
        let given = self
            .given
            .keys()
            .filter_map(|name| name.strip_prefix(prefix))
            .filter(|name| !name.contains('/'));
        let on_disk = self
            .place(prefix)
            .and_then(|(folder, rest)| files::entries(&folder.join(rest)).ok());
        let on_disk = on_disk
            .into_iter()
            .flatten()
            .filter(|path| path.is_file())
            .map(|path| files::name_of(&path));
        given
            .map(String::from)
            .chain(on_disk)
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    pub fn into_inputs(self) -> Inputs {
        self.taken
    }
}
