//! Rebuilding a revision from its bag alone.

use crate::job::Question;
use std::collections::BTreeSet;
use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use super::Revision;
use super::record::{MARKS, Payload, ROWS};
use crate::error::{Problem, Result};
use crate::files;
use crate::job::{Bytes, Job, JobFiles, Overrides};
use crate::report::{Edition, PROGRAM, Report, Results};
use crate::text::counted;
use crate::theme::Installed;

/// How a rebuilt revision compares with the archived one. It serialises as `mpe regenerate --json` prints it.
#[derive(Debug, Serialize)]
pub struct Regenerated {
    format: u32,
    pub(crate) full_number: String,
    identical: bool,
    pub(crate) archived_program: String,
    program: &'static str,
    /// Each archived figure that comes out differently now.
    pub(crate) differences: Vec<String>,
    /// How today's reading of the revision's tables differs from the one that it was issued with.
    pub(crate) reading: Vec<String>,
    pub(crate) files: Vec<String>,
}

impl Regenerated {
    /// Whether every file is the same to the byte.
    pub fn is_identical(&self) -> bool {
        self.identical
    }

    /// Whether it is as it should be: the same bytes from the same program, and the same figures from a later one.
    pub fn is_faithful(&self) -> bool {
        self.identical || self.differences.is_empty() && self.archived_program != self.program
    }
}

impl Revision {
    /// Rebuilds the report into `folder`. Unless it is identical, the archived files go into `original/` beside it.
    pub fn regenerate(&self, folder: impl AsRef<Path>) -> Result<Regenerated> {
        let (folder, payload, name) = (folder.as_ref(), self.payload()?, &self.record.name);
        let reading = self.compare_reading(&payload)?;
        let (mut written, mut differences) = (Vec::new(), Vec::new());
        match self.job(&payload) {
            Ok(job) => {
                let report = self
                    .rebuild(&job, &payload)
                    .inspect_err(|_| drop(files::write_all(folder, &self.originals(&payload))))?;
                written.extend(report.files(name));
                differences = self.differences(&payload, report.results())?;
            }
            // A revision without its rows may hold a table that is no longer accepted. Its own files still stand.
            Err(error) if !payload.files.contains_key(ROWS) => {
                differences.extend(error.problems().iter().map(Problem::headline))
            }
            Err(error) => return Err(error),
        }
        let is_archived = |(name, bytes): &(String, Vec<u8>)| {
            payload
                .files
                .get(name)
                .is_some_and(|archived| **archived == **bytes)
        };
        let identical = !written.is_empty() && written.iter().all(is_archived);
        if !identical {
            written.extend(self.originals(&payload));
        }
        Ok(Regenerated {
            format: 1,
            full_number: self.record.stamp.full_number.clone(),
            identical,
            archived_program: self.record.program.clone(),
            program: PROGRAM,
            differences,
            reading,
            files: files::write_all(folder, &written)?
                .iter()
                .map(|path| path.display().to_string())
                .collect(),
        })
    }

    /// How today's reading of the revision's tables differs from the one that it was issued with.
    pub(crate) fn reading_today(&self) -> Result<Vec<String>> {
        self.compare_reading(&self.payload()?)
    }

    fn compare_reading(&self, payload: &Payload) -> Result<Vec<String>> {
        let job = match read_afresh(payload) {
            Ok(job) => job,
            Err(error) => return Ok(error.problems().iter().map(Problem::headline).collect()),
        };
        let mut notes: Vec<String> = job.read.questions.iter().map(Question::headline).collect();
        let differing = self.differences(payload, &job.results())?.len();
        if differing > 0 {
            notes.insert(
                0,
                format!(
                    "{} would differ from the issued ones",
                    counted(differing, "figure")
                ),
            );
        }
        Ok(notes)
    }

    fn originals(&self, payload: &Payload) -> Vec<(String, Vec<u8>)> {
        let prefix = format!("{}.", self.record.name);
        let reports = payload
            .files
            .iter()
            .filter(|(name, _)| name.starts_with(&prefix));
        reports
            .map(|(name, bytes)| (format!("original/{name}"), bytes.to_vec()))
            .collect()
    }

    /// Each archived figure that is another in `results`.
    pub(super) fn differences(&self, payload: &Payload, results: &Results) -> Result<Vec<String>> {
        let archived: Value = payload.json(&format!("{}.results.json", self.record.name))?;
        let (now, mut differences) = (crate::json::value(results), Vec::new());
        for key in ["verdict", "evaluations"] {
            compare(key, &archived[key], &now[key], &mut differences);
        }
        Ok(differences)
    }

    /// The job as it was issued, from its stored rows if it has them.
    fn job(&self, payload: &Payload) -> Result<Job> {
        if payload.files.contains_key(ROWS) {
            Job::as_issued(payload.under("job/"), payload.json(ROWS)?)
        } else {
            read_afresh(payload)
        }
    }

    fn rebuild(&self, job: &Job, payload: &Payload) -> Result<Report> {
        let (marks, templates): (BTreeSet<String>, _) =
            (payload.json(MARKS)?, payload.under("templates/"));
        let fonts: Vec<Bytes> = payload.under("fonts/").into_values().collect();
        job.assess().render(Edition {
            stamp: Some(&self.record.stamp),
            marks: &marks,
            templates: Some(&templates),
            installed: Installed::Kept(&fonts),
        })
    }
}

fn read_afresh(payload: &Payload) -> Result<Job> {
    Job::from_files(
        JobFiles::holding(payload.under("job/")),
        &Overrides::default(),
    )
}

/// Notes each archived value that differs. Keys that only a later program has are no difference.
fn compare(path: &str, archived: &Value, now: &Value, differences: &mut Vec<String>) {
    match (archived, now) {
        (Value::Object(fields), Value::Object(_)) => {
            let name = ["mode", "rules"]
                .iter()
                .find_map(|key| fields.get(*key)?.as_str())
                .map(|name| format!(" ({name})"))
                .unwrap_or_default();
            let figures = fields
                .iter()
                .filter(|(key, _)| !matches!(key.as_str(), "reason" | "source" | "confirmed"));
            figures.for_each(|(key, value)| {
                compare(
                    &format!("{path}{name}.{key}"),
                    value,
                    &now[key],
                    differences,
                )
            });
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter()
                .zip(new)
                .enumerate()
                .for_each(|(index, (old, new))| {
                    compare(&format!("{path}.{index}"), old, new, differences)
                });
        }
        (Value::Array(old), Value::Array(new)) => {
            differences.push(format!("{path}: {} → {} entries", old.len(), new.len()))
        }
        _ => {
            let close = archived
                .as_f64()
                .zip(now.as_f64())
                .is_some_and(|(old, new)| (old - new).abs() <= 1e-9 * old.abs().max(1e-3));
            differences
                .extend((archived != now && !close).then(|| format!("{path}: {archived} → {now}")));
        }
    }
}
