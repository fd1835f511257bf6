//! People's slips at the moment of issuing, which cannot be taken back afterwards.

use std::io::Write;
use std::path::Path;

use chrono::NaiveDate;

use super::record::FACTS;
use super::{Archive, Revision, folder_name, slot_name};
use crate::error::Result;
use crate::files;
use crate::job::{Detail, Job, date};
use crate::report::changes::Changes;
use crate::review::{Finding, slips};

/// The hidden file in a job's folder that lists what was issued from it: a full number and a bag on each line.
const ISSUED_FILE: &str = ".mpe-issued";
/// A name that differs in no more characters is the same name, mistyped.
const MOST_TYPOS: usize = 2;

/// The revision that is about to be issued.
pub struct Candidate<'a> {
    pub job: &'a Job,
    pub number: &'a str,
    pub full_number: &'a str,
    pub date: NaiveDate,
    pub previous: Option<&'a Revision>,
    pub changes: &'a Changes,
}

impl Archive {
    pub(super) fn slips(&self, candidate: &Candidate) -> Result<Vec<Finding>> {
        let today = date::today();
        let found = [
            (slips::NUMBER_IN_USE, another_device(candidate)),
            (slips::NUMBER_CASE, self.number_in_another_case(candidate)),
            (slips::STALE_JOB, undone_change(candidate)?),
            (slips::ALREADY_ISSUED, self.issued_elsewhere(candidate)),
            (
                slips::FUTURE_DATE,
                (candidate.date > today)
                    .then(|| format!("the date is {}, and today is {today}", candidate.date)),
            ),
        ];
        Ok(found
            .into_iter()
            .filter_map(|(check, message)| Some(check.finding(candidate.job, message?)))
            .collect())
    }

    fn number_in_another_case(&self, candidate: &Candidate) -> Option<String> {
        let own = folder_name(candidate.number);
        let (slug, _) = own
            .rsplit_once('-')
            .filter(|_| candidate.previous.is_none())?;
        let alike = self
            .reports()
            .ok()?
            .into_iter()
            .filter(|folder| files::name_of(folder).starts_with(slug));
        let mut first_revisions =
            alike.filter_map(|folder| Revision::open(&folder.join(slot_name(1))).ok());
        let other = first_revisions.find(|other| {
            other.number() != candidate.number
                && other.number().to_lowercase() == candidate.number.to_lowercase()
        })?;
        Some(format!(
            "the job's number is {}, and the archive has {}",
            candidate.number,
            other.number()
        ))
    }

    fn issued_elsewhere(&self, candidate: &Candidate) -> Option<String> {
        let bag = issued_from(candidate.job, candidate.full_number)?;
        // Another process may have issued it here a moment ago, which only moves this issue on to the next label.
        let sequence = candidate
            .previous
            .map_or(1, |previous| previous.record.sequence + 1);
        let is_taken = self
            .root
            .join(folder_name(candidate.number))
            .join(slot_name(sequence))
            .exists();
        let here = std::path::absolute(&self.root).ok()?;
        (!is_taken).then(|| {
            format!(
                "{} was issued from this job into {bag}, and would be issued again into {}",
                candidate.full_number,
                here.display()
            )
        })
    }
}

impl Revision {
    /// Whether it was issued from this job's folder, or the job lists it among its earlier revisions.
    pub(crate) fn is_known_to(&self, job: &Job) -> bool {
        let is_declared = job
            .stated
            .revisions
            .iter()
            .any(|entry| entry.revision == self.label());
        is_declared || issued_from(job, &self.record.stamp.full_number).is_some()
    }
}

/// The bag that a revision went into, if it was issued from this job's folder.
fn issued_from(job: &Job, full_number: &str) -> Option<String> {
    let listed = files::read(&job.folder.as_ref()?.join(ISSUED_FILE)).ok()?;
    let listed = String::from_utf8_lossy(&listed);
    let (_, bag) = listed
        .lines()
        .filter_map(|line| line.split_once('\t'))
        .find(|(number, _)| *number == full_number)?;
    Some(bag.to_owned())
}

/// Notes an issue in its job's folder, where that can be written.
pub fn remember(job: &Job, full_number: &str, bag: &Path) -> Option<()> {
    let path = files::confine(job.folder.as_ref()?, ISSUED_FILE).ok()?;
    let line = format!(
        "{full_number}\t{}\n",
        std::path::absolute(bag).ok()?.display()
    );
    std::fs::File::options()
        .create(true)
        .append(true)
        .open(path)
        .ok()?
        .write_all(line.as_bytes())
        .ok()
}

/// One of client, model and FCC ID may be corrected or renamed. Two that change together are another device.
fn another_device(candidate: &Candidate) -> Option<String> {
    let (before, job) = (&candidate.previous?.record, candidate.job);
    let [client, model] =
        [Detail::ClientName, Detail::Model].map(|detail| job.detail(detail).unwrap_or_default());
    let edits = |one: &str, other: &str| {
        strsim::damerau_levenshtein(&one.to_lowercase(), &other.to_lowercase())
    };
    let of_id = before
        .fcc_id
        .as_deref()
        .zip(job.detail(Detail::FccId))
        .map_or(0, |(one, other)| edits(one, other));
    let (of_client, of_model) = (edits(&before.client, client), edits(&before.model, model));
    let is_another =
        of_client > MOST_TYPOS && of_model.max(of_id) > 0 || of_model.min(of_id) > MOST_TYPOS;
    is_another.then(|| {
        format!(
            "{} is {} of {}, and this job is {model} of {client}",
            before.stamp.full_number, before.model, before.client
        )
    })
}

/// A job that predates the newest revision shows by taking back what that one changed.
fn undone_change(candidate: &Candidate) -> Result<Option<String>> {
    let Some(newest) = candidate
        .previous
        .filter(|previous| previous.record.sequence > 1)
    else {
        return Ok(None);
    };
    // A job that knows of the newest revision takes its change back on purpose.
    if newest.is_known_to(candidate.job) {
        return Ok(None);
    }
    // Damage to an older revision is for `verify` to report, and stops no issue.
    let before = Revision::open(
        &newest
            .path
            .with_file_name(slot_name(newest.record.sequence - 1)),
    )
    .ok();
    let Some(facts) = before.and_then(|before| before.payload().ok()?.json(FACTS).ok()) else {
        return Ok(None);
    };
    let made = Changes::between(&facts, &newest.payload()?.json(FACTS)?);
    let undone = made.undone_by(candidate.changes);
    Ok(undone.map(|change| {
        format!(
            "{} made this change, and the job takes it back: {}",
            newest.record.stamp.full_number,
            change.clause(false)
        )
    }))
}
