//! The folder being served. Every path that a request names is resolved here, and stays under it.

use std::collections::VecDeque;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::guard::random_id;
use crate::archive::Archive;
use crate::error::{Error, Problem, Result, refuse};
use crate::files;
use crate::import::Import;
use crate::ingest::{find_jobs, statement_near};
use crate::job::edit::Editor;
use crate::job::{
    Bytes, Inputs, Job, JobFiles, LAB_FILE, LAB_PREFIX, Overrides, REPORT_FILE, Statement,
};

pub const ARCHIVE: &str = "archive";
/// Of the uploads, and of the previews, that are kept in memory.
const MOST_RECENT: usize = 8;
/// How long a browser is given to read the file that leads it to the address.
const TIME_TO_OPEN: Duration = Duration::from_secs(15);

/// The last few things of one kind, by an ID that a page can ask for them with.
pub struct Recent<T>(Mutex<VecDeque<(String, T)>>);

impl<T: Clone> Recent<T> {
    pub fn put(&self, value: T) -> Result<String> {
        let (id, mut kept) = (
            random_id()?,
            self.0.lock().unwrap_or_else(PoisonError::into_inner),
        );
        kept.push_front((id.clone(), value));
        kept.truncate(MOST_RECENT);
        Ok(id)
    }

    pub fn get(&self, id: &str) -> Result<T> {
        let found = self
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .find(|(own, _)| own == id)
            .map(|(_, value)| value.clone());
        found.ok_or_else(|| Problem::new("this page has expired", "go back and start again").into())
    }
}

#[derive(Clone)]
pub enum Upload {
    Table(String, Bytes),
    /// The first file's name, and the job made from the reports.
    Reports(String, Arc<Import>),
}

pub struct Workspace {
    root: PathBuf,
    pub uploads: Recent<Upload>,
    pub previews: Recent<String>,
    writing: Mutex<()>,
}

impl Workspace {
    pub fn at(folder: &Path) -> Result<Self> {
        let root = folder
            .canonicalize()
            .map_err(|error| Problem::io("open the folder", folder, &error))?;
        if !root.is_dir() {
            return refuse(
                folder.display(),
                "this is not a folder",
                "name the folder that holds your jobs",
            );
        }
        Ok(Self {
            root,
            uploads: Recent(Mutex::default()),
            previews: Recent(Mutex::default()),
            writing: Mutex::default(),
        })
    }

    pub fn name(&self) -> String {
        files::name_of(&self.root)
    }

    /// What a new job in the folder would take from the lab's profile.
    pub fn statement(&self) -> Result<Statement> {
        statement_near(&self.root, Some(&self.root))
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The folder itself, as if it were a job with these files.
    pub fn files_at_top(&self, inputs: Inputs) -> JobFiles {
        JobFiles::at(&self.root, Some(&self.root), inputs)
    }

    /// A path inside the folder.
    pub fn path(&self, name: &str) -> Result<PathBuf> {
        Ok(files::confine(&self.root, name)?)
    }

    /// A TOML file, or an empty one if there is none.
    pub fn toml(&self, name: &str) -> Result<Editor> {
        let path = self.path(name)?;
        Editor::of_file(
            name,
            &if path.exists() {
                files::read(&path)?
            } else {
                Vec::new()
            },
        )
    }

    /// Changes a TOML file as it is on the disk now.
    pub fn edit(&self, name: &str, change: impl FnOnce(&mut Editor)) -> Result<()> {
        let (_writing, mut editor) = (self.lock(), self.toml(name)?);
        change(&mut editor);
        files::write_all(&self.root, &[(name, editor.finish())]).map(drop)
    }

    /// Makes a job of some files, under the lab's usual rules unless it is to keep its own. Gives its name.
    pub fn create(&self, wanted: &str, mut inputs: Inputs, keeps_rules: bool) -> Result<String> {
        let rules = self.statement()?.lab.rules;
        if let Some(bytes) = inputs
            .get_mut(REPORT_FILE)
            .filter(|_| !keeps_rules && !rules.is_empty())
        {
            let mut editor = Editor::of_file(REPORT_FILE, bytes)?;
            editor.set_list("evaluation.rules", rules.iter().map(|rules| rules.id));
            *bytes = editor.finish().into_bytes().into();
        }
        let _writing = self.lock();
        let (name, folder) = self.free_folder(wanted)?;
        files::write_new(&folder, &Vec::from_iter(inputs)).map(|_| name)
    }

    /// The profile that serves a job: its own, or else the nearest above it, or else the one to be made at the top.
    pub fn profile_of(&self, job: &str) -> String {
        let folders = std::iter::successors(Some(job), |folder| Some(folder.rsplit_once('/')?.0));
        let own = format!("{job}/{LAB_PREFIX}{LAB_FILE}");
        let mut candidates = folders
            .map(|folder| format!("{folder}/{LAB_FILE}"))
            .collect::<Vec<_>>();
        candidates.insert(1, own);
        let exists = |name: &String| self.path(name).is_ok_and(|path| path.is_file());
        candidates
            .into_iter()
            .find(exists)
            .unwrap_or(LAB_FILE.into())
    }

    /// Held from checking a file to replacing it.
    pub fn lock(&self) -> MutexGuard<'_, ()> {
        self.writing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn archive(&self) -> Result<Archive> {
        let root = files::confine(&self.root, ARCHIVE)?;
        let inner = std::fs::read_dir(&root)
            .into_iter()
            .flatten()
            .flatten()
            .find(|entry| entry.path().is_symlink());
        match inner {
            Some(link) => refuse(
                link.path().display(),
                "the archive holds a link, which could lead out of the folder",
                "remove it",
            ),
            None => Ok(Archive::at(root)),
        }
    }

    /// Each job's path from the root, with `/` between its parts.
    pub fn jobs(&self) -> Vec<String> {
        let relative = |path: &PathBuf| {
            path.strip_prefix(&self.root)
                .ok()
                .map(|rest| rest.to_string_lossy().replace('\\', "/"))
        };
        find_jobs(&self.root)
            .iter()
            .filter_map(relative)
            .map(|name| if name.is_empty() { ".".into() } else { name })
            .collect()
    }

    pub fn folder(&self, job: &str) -> Result<PathBuf> {
        let folder = if job == "." {
            self.root.clone()
        } else {
            files::confine(&self.root, job)?
        };
        if folder.join(REPORT_FILE).exists() {
            Ok(folder)
        } else {
            refuse(
                job,
                "there is no such job",
                "choose one from the list of jobs",
            )
        }
    }

    /// The job's files, with `edits` standing in for some of them.
    pub fn job_files(&self, job: &str, edits: Inputs) -> Result<JobFiles> {
        Ok(JobFiles::at(&self.folder(job)?, Some(&self.root), edits))
    }

    pub fn load(&self, job: &str, edits: Inputs, overrides: &Overrides) -> Result<Job> {
        let folder = self.folder(job)?;
        let shorten = |mut problem: Problem| {
            let inside = |file: &String| {
                [&folder, &self.root].iter().find_map(|base| {
                    Some(
                        Path::new(file)
                            .strip_prefix(base)
                            .ok()?
                            .to_string_lossy()
                            .replace('\\', "/"),
                    )
                })
            };
            problem.file = problem.file.as_ref().and_then(inside).or(problem.file);
            problem
        };
        Job::from_files(self.job_files(job, edits)?, overrides)
            .map_err(|error| Error(error.0.into_iter().map(shorten).collect()))
    }

    /// A folder name like `wanted` that nothing has yet, and its path.
    pub fn free_folder(&self, wanted: &str) -> Result<(String, PathBuf)> {
        if self.root.join(REPORT_FILE).exists() {
            return refuse(
                self.name(),
                "the folder being served is itself a job, so it cannot hold others",
                "run `mpe serve` on the folder above it",
            );
        }
        let base = files::safe_name(wanted);
        let is_free = |name: &String| {
            !name.eq_ignore_ascii_case(ARCHIVE) && self.root.join(name).symlink_metadata().is_err()
        };
        let name = std::iter::once(base.clone())
            .chain((2..).map(|number| format!("{base}-{number}")))
            .find(is_free)
            .unwrap_or(base);
        Ok((name.clone(), self.root.join(name)))
    }

    /// Opens the address by way of a private file, since other accounts can read a command line.
    pub fn open_in_browser(&self, address: &str) {
        let Ok(mut page) = tempfile::Builder::new()
            .prefix(".mpe-open-")
            .suffix(".html")
            .tempfile_in(&self.root)
        else {
            return;
        };
        let _ = write!(
            page,
            "<!DOCTYPE html><meta http-equiv=\"refresh\" content=\"0;url={address}\"><a href=\"{address}\">Open mpe</a>"
        );
        let page = page.into_temp_path();
        let opener = if cfg!(windows) {
            "explorer"
        } else if cfg!(target_os = "macos") {
            "open"
        } else {
            "xdg-open"
        };
        let path = page
            .to_string_lossy()
            .trim_start_matches(r"\\?\")
            .to_owned();
        // The address is printed already, so a machine without a browser loses nothing.
        if let Ok(mut browser) = Command::new(opener)
            .arg(path)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
        {
            std::thread::spawn(move || {
                std::thread::sleep(TIME_TO_OPEN);
                drop(page);
                browser.wait()
            });
        }
    }
}
