//! Recomputes an earlier report from its own inputs, and says where it is wrong.

mod cause;
mod comparison;
mod model;
mod row;
mod whole;

use std::path::Path;

use serde::Serialize;

pub use comparison::Compared;
pub use row::AuditedRow;

use crate::error::{Result, refuse};
use crate::files;
use crate::ingest::earlier::Earlier;
use crate::ingest::formats::read_document;
use crate::job::Detail;
use crate::progress::Progress;
use crate::review::Severity;

#[derive(Debug, Serialize)]
pub(crate) struct Note {
    pub code: &'static str,
    pub severity: Severity,
    pub message: String,
}

impl Note {
    fn error(code: &'static str, message: String) -> Self {
        Self {
            code,
            severity: Severity::Error,
            message,
        }
    }

    fn warning(code: &'static str, message: String) -> Self {
        Self {
            code,
            severity: Severity::Warning,
            message,
        }
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Subject {
    pub number: Option<String>,
    pub fcc_id: Option<String>,
    pub model: Option<String>,
    pub date: Option<chrono::NaiveDate>,
    /// `exposure` or `radio`.
    pub kind: &'static str,
    pub rules: Vec<&'static str>,
}

/// An earlier report's printed figures beside recomputed ones. It serialises as `mpe audit --json` prints it.
#[derive(Debug, Serialize)]
pub struct Audit {
    format: u32,
    pub(crate) file: String,
    pub(crate) report: Subject,
    pub(crate) rows: Vec<AuditedRow>,
    /// Sums over transmitters, and limits worked out in the text.
    pub(crate) other: Vec<Compared>,
    pub(crate) findings: Vec<Note>,
}

impl Audit {
    /// Audits a PDF, DOCX, HTML or text report, or a spreadsheet.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::of_bytes(
            &path.display().to_string(),
            &files::read(path)?,
            &Progress::hidden(),
        )
    }

    pub(crate) fn of_bytes(file: &str, bytes: &[u8], progress: &Progress) -> Result<Self> {
        let report = Earlier::read(file, read_document(file, bytes, progress)?);
        if report.entries.is_empty() {
            let unread = report
                .notes
                .iter()
                .map(|note| format!("; {note}"))
                .collect::<String>();
            return refuse(
                file,
                format!("no transmitter power was found, so nothing could be checked{unread}"),
                "type its figures into a table, and run `mpe calc` on that",
            );
        }
        let mut findings = Vec::new();
        let rows: Vec<AuditedRow> = report
            .entries
            .iter()
            .map(|entry| AuditedRow::new(entry, &report, &mut findings))
            .collect();
        let other = whole::check(&report, &rows, &mut findings);
        let wrong = rows
            .iter()
            .flat_map(|row| {
                row.checks
                    .iter()
                    .map(move |check| (row.mode.as_str(), check))
            })
            .chain(other.iter().map(|check| ("", check)));
        findings.splice(
            0..0,
            wrong
                .filter_map(|(mode, check)| check.note(mode))
                .collect::<Vec<_>>(),
        );
        findings.extend(
            report
                .notes
                .iter()
                .map(|note| Note::warning("not-read", note.clone())),
        );
        let mut seen = std::collections::HashSet::new();
        findings.retain(|note| seen.insert(note.message.clone()));
        let detail = |detail| report.identity.details.get(detail).map(String::from);
        let subject = Subject {
            number: detail(Detail::Number),
            fcc_id: detail(Detail::FccId),
            model: detail(Detail::Model),
            date: report.identity.date,
            kind: if report.is_exposure {
                "exposure"
            } else {
                "radio"
            },
            rules: report.rules.iter().map(|rules| rules.id).collect(),
        };
        Ok(Self {
            format: 1,
            file: file.to_owned(),
            report: subject,
            rows,
            other,
            findings,
        })
    }

    /// Whether anything that was checked is wrong.
    pub fn found_fault(&self) -> bool {
        self.findings
            .iter()
            .any(|note| note.severity != Severity::Warning)
    }

    /// How many printed figures agree, disagree, and could not be checked.
    pub(crate) fn tally(&self) -> [usize; 3] {
        let checks = || {
            self.rows
                .iter()
                .flat_map(|row| &row.checks)
                .chain(&self.other)
        };
        [Some(true), Some(false), None]
            .map(|outcome| checks().filter(|check| check.agrees == outcome).count())
    }
}
