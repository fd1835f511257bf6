//! Freezing a job as its next revision.

use std::path::PathBuf;

use chrono::NaiveDate;
use serde::Serialize;

use super::compare::{changes_since, changes_since_import};
use super::contents::{bag_info, payload, record};
use super::slips::{self, Candidate};
use super::store::{Step, Stored};
use super::{Archive, Record, Revision, bag, folder_name, slots};
use crate::error::{Code, Error, Problem, Result, refuse};
use crate::job::{Bytes, Detail, HistoryEntry, Job};
use crate::report::changes::Changes;
use crate::report::{Assessment, Edition, Facts, Stamp};
use crate::review::{Finding, MISSING_DETAIL};

/// How often an issue starts again after another process took its place.
const MAX_ATTEMPTS: usize = 100;

/// Why nothing was issued.
#[derive(Debug)]
#[non_exhaustive]
pub enum Refusal {
    /// A reviewer's checks found errors that are not waived.
    Findings(Error),
    /// The job is incomplete or unchanged, the request is wrong, or the archive cannot be written.
    Problems(Error),
}

impl Refusal {
    /// What stands in the way.
    pub fn error(&self) -> &Error {
        let (Self::Findings(error) | Self::Problems(error)) = self;
        error
    }
}

impl<E: Into<Error>> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self::Problems(error.into())
    }
}

/// A revision that has just been issued.
#[derive(Debug, Serialize)]
pub struct Issued {
    #[serde(flatten)]
    pub(crate) revision: Revision,
    pub(crate) findings: Vec<Finding>,
    pub(crate) warnings: Vec<String>,
}

impl Issued {
    /// The revision, as the archive now holds it.
    pub fn revision(&self) -> &Revision {
        &self.revision
    }
}

/// What is to be issued, whichever revision it turns out to follow.
struct Request<'a> {
    archive: &'a Archive,
    job: &'a Job,
    assessment: Assessment<'a>,
    facts: Facts,
    findings: Vec<Finding>,
    entry: HistoryEntry,
    date: NaiveDate,
}

/// A revision that is ready to be stored.
struct Packed {
    record: Record,
    bag: Vec<(String, Bytes)>,
    digest: String,
    warnings: Vec<String>,
    findings: Vec<Finding>,
}

impl<'a> Request<'a> {
    fn new(
        archive: &'a Archive,
        job: &'a Job,
        note: &str,
        by: &str,
        date: NaiveDate,
    ) -> Result<Self> {
        let tidy = crate::text::one_line;
        let entry = HistoryEntry {
            date: Some(date),
            by: tidy(by),
            note: tidy(note),
            ..HistoryEntry::default()
        };
        if entry.by.is_empty() || entry.note.is_empty() {
            return Err(Problem::new(
                "a revision needs a note and an author",
                "say what changed and why, and who you are",
            )
            .into());
        }
        let assessment = job.assess();
        Ok(Self {
            archive,
            job,
            facts: assessment.facts()?,
            findings: assessment.findings(date),
            assessment,
            entry,
            date,
        })
    }

    fn number(&self) -> &str {
        self.job.detail(Detail::Number).unwrap_or_default()
    }

    /// The revision that follows `previous`, unless something forbids one.
    fn pack(&self, previous: Option<&Revision>) -> Result<Packed, Refusal> {
        let history = merged_history(self.job, previous);
        self.check_date(&history)?;
        admit(&self.findings)?;
        let (changes, warning) = match previous {
            Some(previous) => (self.changes(previous)?, None),
            None => self.first_changes(),
        };
        let entry = HistoryEntry {
            changes: changes.summary.clone(),
            ..self.entry.clone()
        };
        let stamp = stamp(self.job, self.number(), previous, history, entry, self.date);
        let candidate = Candidate {
            job: self.job,
            number: self.number(),
            full_number: &stamp.full_number,
            date: self.date,
            previous,
            changes: &changes,
        };
        let findings = [self.findings.clone(), self.archive.slips(&candidate)?].concat();
        admit(&findings)?;
        let report = self.assessment.render(Edition {
            stamp: Some(&stamp),
            marks: &changes.marks,
            ..Edition::DRAFT
        })?;
        let record = record(self.job, stamp, &self.entry, &report, previous, &findings);
        let payload = payload(self.job, &record, &report, &self.facts, &changes.marks)?;
        let (bag, digest) = bag::assemble(payload, &bag_info(self.job, &record));
        Ok(Packed {
            record,
            bag,
            digest,
            warnings: warning.into_iter().chain(report.size_warning()).collect(),
            findings,
        })
    }

    fn check_date(&self, history: &[HistoryEntry]) -> Result<(), Problem> {
        let date = self.date;
        let Some(last) = history.iter().rfind(|earlier| earlier.date > Some(date)) else {
            return Ok(());
        };
        let message = format!(
            "the date {date} is before that of revision {} ({})",
            last.revision,
            last.date.unwrap_or(date)
        );
        Err(Problem::new(message, "give a later date"))
    }

    /// What has changed since the job was imported, if it was, or else a warning that this cannot be told.
    fn first_changes(&self) -> (Changes, Option<String>) {
        match changes_since_import(self.job, &self.facts) {
            Ok(changes) => (changes.unwrap_or_default(), None),
            Err(error) => (
                Changes::default(),
                error.problems().first().map(Problem::headline),
            ),
        }
    }

    /// What has changed, of which there must be something.
    fn changes(&self, previous: &Revision) -> Result<Changes> {
        let changes = changes_since(previous, &self.facts)?;
        if changes.is_empty() {
            let message = format!("the job is unchanged since revision {}", previous.label());
            return Err(Problem::new(
                message,
                "change it first; `mpe regenerate` gives that revision again",
            )
            .into());
        }
        Ok(changes)
    }
}

impl Archive {
    /// Freezes `job` as its next revision. Once this returns one, it is on the disk.
    pub fn issue(
        &self,
        job: &Job,
        note: &str,
        by: &str,
        date: NaiveDate,
    ) -> Result<Issued, Refusal> {
        self.issue_stepwise(job, note, by, date, &|| Ok(()))
    }

    /// The revision that [`Archive::issue`] would make. Nothing is written.
    pub(crate) fn rehearse(
        &self,
        job: &Job,
        note: &str,
        by: &str,
        date: NaiveDate,
    ) -> Result<Issued, Refusal> {
        let request = Request::new(self, job, note, by, date)?;
        let report = folder_name(request.number());
        let Packed {
            record,
            findings,
            warnings,
            ..
        } = request.pack(self.latest(&report)?.as_ref())?;
        let path = self
            .root
            .join(report)
            .join(super::slot_name(record.sequence));
        Ok(Issued {
            revision: Revision { record, path },
            findings,
            warnings,
        })
    }

    pub(super) fn issue_stepwise(
        &self,
        job: &Job,
        note: &str,
        by: &str,
        date: NaiveDate,
        step: Step,
    ) -> Result<Issued, Refusal> {
        let request = Request::new(self, job, note, by, date)?;
        let report = folder_name(request.number());
        for _ in 0..MAX_ATTEMPTS {
            let previous = self.latest(&report)?;
            let packed = request.pack(previous.as_ref())?;
            let Some(path) = self.place(&report, &packed, step)? else {
                continue;
            };
            let mut warnings = self.enter_in_register(&report, &packed, previous.as_ref(), step);
            warnings.extend(packed.warnings);
            slips::remember(job, &packed.record.stamp.full_number, &path);
            return Ok(Issued {
                revision: Revision {
                    record: packed.record,
                    path,
                },
                findings: packed.findings,
                warnings,
            });
        }
        Err(Problem::new("other processes keep issuing this report", "try again").into())
    }

    /// Puts a bag in its place. Nothing if another process has taken that place.
    fn place(&self, report: &str, packed: &Packed, step: Step) -> Result<Option<PathBuf>> {
        let failed = |error| {
            Problem::io(
                "write to the archive, so nothing was issued",
                &self.root,
                &error,
            )
        };
        match self
            .store(report, packed.record.sequence, &packed.bag, step)
            .map_err(failed)?
        {
            Stored::Taken => Ok(None),
            Stored::At(path) => Ok(Some(path)),
            Stored::Unflushed(path, error) => refuse(
                path.display(),
                format!(
                    "revision {} is stored, but the disk would not confirm it: {error}",
                    packed.record.stamp.revision
                ),
                "check the disk, then run `mpe verify` before sending the report",
            ),
        }
    }

    /// Gives a warning for each line that could not be written.
    fn enter_in_register(
        &self,
        report: &str,
        packed: &Packed,
        previous: Option<&Revision>,
        step: Step,
    ) -> Vec<String> {
        // An issue that was killed at this point left its line out, so the one before is entered too.
        let before = previous
            .map(|previous| &previous.record)
            .zip(packed.record.previous.as_ref());
        let mut warnings = Vec::new();
        for (record, digest) in before.into_iter().chain([(&packed.record, &packed.digest)]) {
            let line = format!("{digest}  {}\n", record.stamp.full_number);
            if let Err(error) = self.register(report, record.sequence, &line, step) {
                warnings.push(format!(
                    "the revision is stored, but not yet in the register: {error}"
                ));
            }
        }
        warnings
    }

    /// The newest revision. If the register knows a newer one, its number must not be given again.
    pub(super) fn latest(&self, report: &str) -> Result<Option<Revision>> {
        loop {
            let last = slots(&self.root.join(report))?.pop();
            let next = last.as_ref().map_or(1, |(sequence, _)| sequence + 1);
            let (receipt, place) = (
                self.receipt(report, next),
                self.root.join(report).join(super::slot_name(next)),
            );
            match (receipt.exists(), place.exists()) {
                (false, _) => {
                    return Ok(last.map(|(_, path)| Revision::open(&path)).transpose()?);
                }
                (true, false) => {
                    return refuse(
                        place.display(),
                        "this revision was issued and is missing",
                        "restore it from a backup",
                    );
                }
                // Another process has just issued it.
                (true, true) => {}
            }
        }
    }
}

/// Refuses a job with errors. Missing details make it bad input; the rest are faults that a check found.
fn admit(findings: &[Finding]) -> Result<(), Refusal> {
    let blocking = || findings.iter().filter(|finding| finding.blocks_issue());
    let problems = blocking().map(|finding| {
        Problem::new(
            format!("{} [{}]", finding.message, finding.code),
            finding.remedy,
        )
        .coded(Code::Finding(finding.code))
    });
    let refusal = if blocking().any(|finding| finding.code == MISSING_DETAIL) {
        Refusal::Problems
    } else {
        Refusal::Findings
    };
    Error::unless_empty(problems.collect()).map_err(refusal)
}

/// The archive's history, which is fixed, and any other revisions that the job declares.
fn merged_history(job: &Job, previous: Option<&Revision>) -> Vec<HistoryEntry> {
    let mut history = previous
        .map(|previous| previous.record.stamp.history.clone())
        .unwrap_or_default();
    let declared = &job.stated.revisions;
    for (index, entry) in declared.iter().enumerate() {
        let place_of = |entry: &HistoryEntry| {
            history
                .iter()
                .position(|known| known.revision.eq_ignore_ascii_case(&entry.revision))
        };
        if place_of(entry).is_none() {
            let by_date = || {
                history
                    .iter()
                    .position(|known| entry.date.is_some() && known.date > entry.date)
            };
            let place = declared[index..]
                .iter()
                .find_map(place_of)
                .or_else(by_date)
                .unwrap_or(history.len());
            history.insert(place, entry.clone());
        }
    }
    history
}

fn stamp(
    job: &Job,
    number: &str,
    previous: Option<&Revision>,
    mut history: Vec<HistoryEntry>,
    entry: HistoryEntry,
    date: NaiveDate,
) -> Stamp {
    let scheme = &job.lab().scheme;
    let revision = scheme.next(
        &history
            .iter()
            .map(|entry| entry.revision.as_str())
            .collect::<Vec<_>>(),
    );
    let replaces = history.last().map(|last| {
        match previous.filter(|previous| previous.label() == last.revision) {
            Some(previous) => previous.record.stamp.full_number.clone(),
            None => format!("{number}, revision {}", last.revision),
        }
    });
    history.push(HistoryEntry {
        revision: revision.clone(),
        ..entry
    });
    Stamp {
        full_number: scheme.full_number(number, &revision),
        revision,
        date,
        replaces,
        history,
    }
}
