//! Recomputes an earlier report from its own inputs, and says where it is wrong.

mod fairness;
mod row;
mod whole;

use crate::job::Question;
use std::path::Path;

use serde::Serialize;

pub use crate::ingest::earlier::proof::Compared;
pub use row::AuditedRow;
use row::Judged;

use crate::error::{Result, refuse};
use crate::files;
use crate::ingest::earlier::proof::Recomputed;
use crate::ingest::earlier::{EarlierReport, ReportKind};
use crate::ingest::see::read_document;
use crate::ingest::settle::Inquiry;
use crate::job::{Answers, Detail, FileRole, Mapping};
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

    /// The finding, if the figure is wrong.
    fn about(check: &Compared, mode: &str) -> Option<Self> {
        let (code, effect) = if check.understates? {
            ("understated", "understates")
        } else {
            ("overstated", "overstates")
        };
        let cause = check
            .slip
            .map(|slip| format!(" Likely cause: {}.", slip.describe()));
        let place = if mode.is_empty() {
            check.source.clone()
        } else {
            format!("{mode} ({})", check.source)
        };
        let (difference, cause) = (check.difference(), cause.unwrap_or_default());
        Some(Self::error(
            code,
            format!("{place}: {difference}. This {effect} exposure.{cause}"),
        ))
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
    pub(crate) tally: Tally,
}

/// How many printed figures agree, disagree, and could not be checked.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Tally {
    pub agree: usize,
    pub disagree: usize,
    pub unchecked: usize,
}

impl Audit {
    /// Audits a PDF, DOCX, HTML or text report, or a spreadsheet.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::of_bytes(
            &path.display().to_string(),
            &files::read(path)?,
            None,
            &Progress::hidden(),
        )
    }

    /// `role` overrules what the file would be taken for.
    pub(crate) fn of_bytes(
        file: &str,
        bytes: &[u8],
        role: Option<FileRole>,
        progress: &Progress,
    ) -> Result<Self> {
        crate::words::prepare();
        let document = read_document(file, bytes, progress)?;
        let report = EarlierReport::read(
            file,
            document,
            role,
            &Mapping::new(),
            &Inquiry::new(&Answers::new()),
        );
        if report.kind == ReportKind::Antenna {
            let hint =
                "import it with a radio report; if it is a report itself, say so with --role";
            return refuse(
                file,
                "this is an antenna document, which has no results to check",
                hint,
            );
        }
        if report.entries.is_empty() {
            let unread = report
                .notes
                .iter()
                .map(|note| format!("; {note}"))
                .collect::<String>();
            let message =
                format!("no transmitter power was found, so nothing could be checked{unread}");
            return refuse(
                file,
                message,
                "type its figures into a table, and run `mpe calc` on that",
            );
        }
        let mut remarks = Vec::new();
        let mut recomputed: Vec<Recomputed> = report
            .entries
            .iter()
            .map(|entry| Recomputed::new(entry, &report))
            .collect();
        fairness::withdraw_doubtful(&mut recomputed, &report, &mut remarks);
        let rows: Vec<AuditedRow> = recomputed
            .into_iter()
            .map(|row| Judged(row).finish(&report, &mut remarks))
            .collect();
        let other = whole::check(&report, &rows, &mut remarks);
        let tally = Tally::of(rows.iter().flat_map(|row| &row.checks).chain(&other));
        let mut audit = Self {
            format: 1,
            file: file.to_owned(),
            report: Subject::of(&report),
            rows,
            other,
            findings: Vec::new(),
            tally,
        };
        audit.findings = audit.list_findings(&report, remarks);
        // A long report is many small allocations, and nobody need wait while they are freed.
        rayon::spawn(move || drop(report));
        Ok(audit)
    }

    /// That nothing was recomputed, if so; then the wrong figures; then all else.
    fn list_findings(&self, report: &EarlierReport, remarks: Vec<Note>) -> Vec<Note> {
        let mut findings = Vec::new();
        if report.is_exposure()
            && self.rows.iter().all(|row| row.agrees.is_none())
            && self.other.is_empty()
        {
            findings.push(Note::warning(
                "nothing-checked",
                "none of the report's results could be recomputed, \
                 so this audit does not show it to be right"
                    .into(),
            ));
        }
        for row in &self.rows {
            findings.extend(
                row.checks
                    .iter()
                    .filter_map(|check| Note::about(check, &row.mode)),
            );
        }
        findings.extend(self.other.iter().filter_map(|check| Note::about(check, "")));
        findings.extend(remarks);
        let questions = report.questions.iter().map(Question::headline);
        findings.extend(
            report
                .notes
                .iter()
                .cloned()
                .chain(questions)
                .map(|note| Note::warning("not-read", note)),
        );
        let mut seen = std::collections::HashSet::new();
        findings.retain(|note| seen.insert(note.message.clone()));
        findings
    }

    /// Whether anything that was checked is wrong.
    pub fn found_fault(&self) -> bool {
        self.findings
            .iter()
            .any(|note| note.severity != Severity::Warning)
    }

    /// Whether any printed result, or any row of an exposure report, could not be checked.
    pub fn left_unchecked(&self) -> bool {
        self.tally.unchecked > 0
            || self.report.kind == "exposure" && self.rows.iter().any(|row| row.agrees.is_none())
    }
}

impl Subject {
    fn of(report: &EarlierReport) -> Self {
        let detail = |detail| report.identity.details.get(detail).map(String::from);
        Self {
            number: detail(Detail::Number),
            fcc_id: detail(Detail::FccId),
            model: detail(Detail::Model),
            date: report.identity.date,
            kind: if report.is_exposure() {
                "exposure"
            } else {
                "radio"
            },
            rules: report.rules.iter().map(|rules| rules.id).collect(),
        }
    }
}

impl Tally {
    fn of<'c>(checks: impl Iterator<Item = &'c Compared> + Clone) -> Self {
        let count = |outcome| {
            checks
                .clone()
                .filter(|check| check.agrees == outcome)
                .count()
        };
        Self {
            agree: count(Some(true)),
            disagree: count(Some(false)),
            unchecked: count(None),
        }
    }
}
