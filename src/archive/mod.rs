//! Issued revisions in plain folders: store, find, compare, verify and regenerate. docs/archive.md has the format.

mod bag;
mod catalogue;
mod checkout;
mod compare;
mod contents;
mod identify;
mod issue;
mod recheck;
mod record;
mod restore;
mod signed;
mod slips;
mod store;
mod verify;

use std::path::{Path, PathBuf};

pub use catalogue::{Filter, Listing};
pub use compare::Comparison;
pub use issue::{Issued, Refusal};
pub use record::{Record, Revision};
pub use restore::Regenerated;
pub use verify::Verification;

use crate::error::{Problem, Result, refuse};
use crate::files;

/// A line for every revision ever issued, so that the loss of the newest, which no later one points to, shows.
const REGISTER: &str = "register";

/// A folder of issued revisions.
#[derive(Debug, Clone)]
pub struct Archive {
    root: PathBuf,
}

impl Archive {
    /// The archive in a folder. The first issue creates it.
    pub fn at(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into() }
    }

    pub(crate) fn exists(&self) -> bool {
        self.root.is_dir()
    }

    fn require(&self) -> Result<()> {
        if self.exists() {
            Ok(())
        } else {
            refuse(
                self.root.display(),
                "there is no archive here",
                "name it with --archive",
            )
        }
    }

    /// The folders of all reports.
    fn reports(&self) -> Result<Vec<PathBuf>> {
        self.require()?;
        let mut folders = files::entries(&self.root)
            .map_err(|error| Problem::io("list it", &self.root, &error))?;
        folders.retain(|folder| is_report_folder(&files::name_of(folder)));
        Ok(folders)
    }

    fn receipt(&self, report: &str, sequence: u32) -> PathBuf {
        self.root
            .join(REGISTER)
            .join(format!("{report}.{}.txt", slot_name(sequence)))
    }
}

/// Readable, safe everywhere, and distinct even where case is ignored: the digest tells apart what the slug merges.
fn folder_name(number: &str) -> String {
    let slug = files::safe_name(
        &number
            .to_ascii_lowercase()
            .replace(|c: char| !c.is_ascii(), " "),
    );
    format!(
        "{}-{}",
        &slug[..slug.len().min(40)],
        &files::digest(number)[..16]
    )
}

fn is_report_folder(name: &str) -> bool {
    name.rsplit_once('-').is_some_and(|(_, digest)| {
        digest.len() == 16 && digest.bytes().all(|byte| byte.is_ascii_hexdigit())
    })
}

/// A revision's folder is named by its place alone, so that two processes that race for it want the same name.
fn slot_name(sequence: u32) -> String {
    format!("{sequence:04}")
}

fn sequence_of(name: &str) -> Option<u32> {
    name.parse()
        .ok()
        .filter(|&sequence| (1..1_000_000).contains(&sequence) && slot_name(sequence) == name)
}

/// The places that are filled in a report's folder, in order.
fn slots(report: &Path) -> Result<Vec<(u32, PathBuf)>> {
    let entries = match files::entries(report) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Vec::new(),
        other => other.map_err(|error| Problem::io("list it", report, &error))?,
    };
    let mut slots: Vec<_> = entries
        .into_iter()
        .filter_map(|path| Some((sequence_of(&files::name_of(&path))?, path)))
        .collect();
    slots.sort();
    Ok(slots)
}

#[cfg(test)]
mod tests;
