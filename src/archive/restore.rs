//! Getting a revision back out: as a job to revise, or rebuilt from its bag alone.

use std::collections::BTreeSet;
use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use super::Revision;
use super::record::{MARKS, Payload};
use crate::error::Result;
use crate::files;
use crate::job::{Bytes, Job, Overrides, Shelf};
use crate::pdf::Installed;
use crate::report::{Edition, PROGRAM, Report};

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
    /// Writes the revision's job into a new folder, with the history so far declared in it.
    pub fn checkout(&self, folder: impl AsRef<Path>) -> Result<()> {
        let mut inputs = self.payload()?.under("job/");
        crate::import::continue_after(&mut inputs, &self.record.stamp.history)?;
        files::write_new(folder.as_ref(), &Vec::from_iter(inputs)).map(drop)
    }

    /// Rebuilds the report into `folder`. Unless it is identical, the archived files go into `original/` beside it.
    pub fn regenerate(&self, folder: impl AsRef<Path>) -> Result<Regenerated> {
        let (payload, name) = (self.payload()?, &self.record.name);
        let is_report = |(own, _): &(&String, &Bytes)| own.starts_with(&format!("{name}."));
        let originals: Vec<_> = payload
            .files
            .iter()
            .filter(is_report)
            .map(|(name, bytes)| (format!("original/{name}"), bytes.to_vec()))
            .collect();
        let report = self
            .rebuild(&payload)
            .inspect_err(|_| drop(files::write_all(folder.as_ref(), &originals)))?;
        let mut written = Vec::from(report.files(name));
        let identical = written.iter().all(|(name, bytes)| {
            payload
                .files
                .get(name)
                .is_some_and(|archived| **archived == **bytes)
        });
        let (archived, mut differences): (Value, _) =
            (payload.json(&format!("{name}.results.json"))?, Vec::new());
        let rebuilt = serde_json::to_value(report.results()).unwrap_or_default();
        ["verdict", "evaluations"]
            .iter()
            .for_each(|key| compare(key, &archived[key], &rebuilt[key], &mut differences));
        written.extend(originals.into_iter().filter(|_| !identical));
        let files = files::write_all(folder.as_ref(), &written)?
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        let (full_number, archived_program) = (
            self.record.stamp.full_number.clone(),
            self.record.program.clone(),
        );
        Ok(Regenerated {
            format: 1,
            full_number,
            identical,
            archived_program,
            program: PROGRAM,
            differences,
            files,
        })
    }

    fn rebuild(&self, payload: &Payload) -> Result<Report> {
        let job = Job::from_shelf(Shelf::holding(payload.under("job/")), &Overrides::default())?;
        let (marks, templates): (BTreeSet<String>, _) =
            (payload.json(MARKS)?, payload.under("templates/"));
        let fonts: Vec<Bytes> = payload.under("fonts/").into_values().collect();
        job.render(Edition {
            stamp: Some(&self.record.stamp),
            marks: &marks,
            templates: Some(&templates),
            installed: Installed::Kept(&fonts),
        })
    }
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
