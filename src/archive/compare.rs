//! What differs between two revisions, or between a job and its last one.

use serde::Serialize;

use super::record::FACTS;
use super::{Archive, Revision, folder_name};
use crate::error::{Problem, Result};
use crate::job::{Detail, Job};
use crate::report::Facts;
use crate::report::changes::Changes;

/// The differences between two editions of a report. It serialises as `mpe diff --json` prints it.
#[derive(Debug, Serialize)]
pub struct Comparison {
    format: u32,
    pub(crate) from: String,
    pub(crate) to: String,
    #[serde(flatten)]
    pub(crate) changes: Changes,
}

impl Archive {
    /// What differs between two revisions.
    pub fn compare(&self, from: &Revision, to: &Revision) -> Result<Comparison> {
        let changes = changes_since(from, &to.payload()?.json(FACTS)?)?;
        Ok(Comparison {
            format: 1,
            from: from.record.stamp.full_number.clone(),
            to: to.record.stamp.full_number.clone(),
            changes,
        })
    }

    /// What differs between a job and its last revision; nothing if it has none.
    pub fn compare_job(&self, job: &Job) -> Result<Option<Comparison>> {
        let Some(last) =
            self.latest(&folder_name(job.detail(Detail::Number).unwrap_or_default()))?
        else {
            return Ok(None);
        };
        let changes = changes_since(&last, &job.assess().facts()?)?;
        Ok(Some(Comparison {
            format: 1,
            from: last.record.stamp.full_number,
            to: "the job".into(),
            changes,
        }))
    }
}

impl Comparison {
    /// What differs between a job and the exposure report that it was imported from; nothing if there is none.
    pub fn since_import(job: &Job) -> Result<Option<Self>> {
        let changes = changes_since_import(job, &job.assess().facts()?)?;
        Ok(changes.map(|changes| Self {
            format: 1,
            from: "the imported report".into(),
            to: "the job".into(),
            changes,
        }))
    }
}

/// Both sides are worked out by this program from the same details and templates, so only a person's edits show.
pub(super) fn changes_since_import(job: &Job, facts: &Facts) -> Result<Option<Changes>> {
    let incomplete = |_| {
        Problem::new(
            "the changes since the imported report cannot be listed, because the import alone makes no complete job",
            "describe them in the revision's note",
        )
    };
    let Some(imported) = job.as_imported().map_err(incomplete)? else {
        return Ok(None);
    };
    Ok(Some(Changes::between(&imported.assess().facts()?, facts)))
}

pub(super) fn changes_since(previous: &Revision, facts: &Facts) -> Result<Changes> {
    Ok(Changes::between(&previous.payload()?.json(FACTS)?, facts))
}
