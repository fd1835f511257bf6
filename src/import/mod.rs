//! Makes an editable job from earlier reports and spreadsheets.

mod details;
mod table;

use std::path::Path;

use serde::Serialize;

use crate::error::{Error, Problem, Result, refuse};
use crate::files;
use crate::ingest::earlier::{Earlier, Statements};
use crate::ingest::formats::encoding::decode;
use crate::ingest::formats::read_document;
use crate::job::edit::Editor;
use crate::job::{Bytes, Detail, HistoryEntry, Inputs, REPORT_FILE, starter};
use crate::progress::Progress;
use crate::report::embedded::Embedded;

/// A job made from earlier files, not yet written. It serialises as `mpe import --json` prints it.
#[derive(Debug, Default, Serialize)]
pub struct Import {
    format: u32,
    /// It is the job of one of our own reports, as it was.
    pub(crate) exact: bool,
    pub(crate) rows: usize,
    /// What was not found, and is left to fill in.
    pub(crate) missing: Vec<String>,
    pub(crate) conflicts: Vec<String>,
    pub(crate) notes: Vec<String>,
    #[serde(skip)]
    pub(crate) inputs: Inputs,
}

/// Makes a job ready for the revision after `history`.
pub(crate) fn continue_after(inputs: &mut Inputs, history: &[HistoryEntry]) -> Result<()> {
    let Some(bytes) = inputs.get_mut(REPORT_FILE).filter(|_| !history.is_empty()) else {
        return Ok(());
    };
    let mut editor = Editor::parse(&decode(REPORT_FILE, bytes)?.0)?;
    editor.declare(history);
    editor.remove(&Detail::Date.path());
    *bytes = editor.finish().into_bytes().into();
    Ok(())
}

impl Import {
    /// Reads PDF, DOCX, HTML and text reports, and spreadsheets.
    pub fn of(paths: &[impl AsRef<Path>]) -> Result<Self> {
        Self::of_paths(paths, &Progress::hidden())
    }

    pub(crate) fn of_paths(paths: &[impl AsRef<Path>], progress: &Progress) -> Result<Self> {
        let read = |path: &Path| Ok((path.display().to_string(), files::read(path)?.into()));
        Self::of_files(
            paths.iter().map(|path| read(path.as_ref())).collect(),
            progress,
        )
    }

    pub(crate) fn of_files(
        files: Vec<Result<(String, Bytes)>>,
        progress: &Progress,
    ) -> Result<Self> {
        let (mut reports, mut problems, is_alone) = (Vec::new(), Vec::new(), files.len() == 1);
        for file in files {
            match file.and_then(|(name, bytes)| Ok((read_document(&name, &bytes, progress)?, name)))
            {
                Ok((document, name)) => match document.embedded.as_ref().filter(|_| is_alone) {
                    Some((json, pictures)) => return Self::of_own(&name, json, pictures),
                    None => {
                        reports.push(Earlier::read(&files::name_of(Path::new(&name)), document))
                    }
                },
                Err(error) => problems.extend(error.0),
            }
        }
        Error::unless_empty(problems)?;
        Self::of_reports(reports)
    }

    fn of_own(file: &str, json: &str, pictures: &[Vec<u8>]) -> Result<Self> {
        let embedded = Embedded::read(file, json)?;
        let (mut inputs, absent) = embedded.unpack(file, pictures)?;
        continue_after(&mut inputs, &embedded.history)?;
        let missing = absent
            .iter()
            .map(|name| format!("{name}, which reports do not carry: copy it into the job"))
            .collect();
        Ok(Self {
            format: 1,
            exact: true,
            missing,
            inputs,
            ..Self::default()
        })
    }

    fn of_reports(mut reports: Vec<Earlier>) -> Result<Self> {
        if reports.iter().all(|report| {
            report.entries.is_empty() && report.identity.details == Default::default()
        }) {
            let names: Vec<&str> = reports.iter().map(|report| report.file.as_str()).collect();
            return refuse(
                names.join(", "),
                "neither a transmitter power nor a device was found",
                "start with `mpe new DIR`, and type the figures in",
            );
        }
        share_gains(&mut reports);
        let mut import = Self {
            format: 1,
            ..Self::default()
        };
        let mut editor = Editor::parse(starter::REPORT_TOML)?;
        import.details(&reports, &mut editor);
        let table = import.table(&reports);
        for report in &reports {
            import.notes.extend(
                report
                    .notes
                    .iter()
                    .map(|note| format!("{}: {note}", report.file)),
            );
            let number = report
                .identity
                .details
                .get(Detail::Number)
                .unwrap_or(&report.file);
            let title = if report.is_exposure {
                "Earlier RF exposure report"
            } else {
                "Source of the measurements"
            };
            let date = report
                .identity
                .date
                .map(|date| date.to_string())
                .unwrap_or_default();
            let issuer = report.identity.issuer.as_deref().unwrap_or("");
            editor.append(
                "references",
                &[
                    ("number", number),
                    ("title", &format!("{title} ({})", report.file)),
                    ("issuer", issuer),
                    ("date", &date),
                ],
            );
        }
        for list in [
            &mut import.missing,
            &mut import.conflicts,
            &mut import.notes,
        ] {
            let mut seen = std::collections::HashSet::new();
            list.retain(|text| seen.insert(text.clone()));
        }
        let remarks = [("Conflict", &import.conflicts), ("Note", &import.notes)]
            .into_iter()
            .flat_map(|(kind, list)| list.iter().map(move |text| (kind, text)));
        let remarks: String = remarks
            .map(|(kind, text)| format!("# {kind}: {}\n", text.replace(char::is_control, " ")))
            .collect();
        import.inputs = [
            (REPORT_FILE, remarks + &editor.finish()),
            ("power.csv", table),
        ]
        .into_iter()
        .map(|(name, text)| (name.to_owned(), text.into_bytes().into()))
        .collect();
        Ok(import)
    }

    /// Writes the job. A folder that holds anything is refused, unless `overwrite` is set.
    pub fn write(&self, folder: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        let (folder, inputs) = (folder.as_ref(), Vec::from_iter(self.inputs.clone()));
        if overwrite {
            return files::write_all(folder, &inputs).map(drop);
        }
        let hint = |problem: Problem| {
            if problem.message.contains("not empty") {
                Problem {
                    hint: "name a new folder, or add --force to overwrite its job".into(),
                    ..problem
                }
            } else {
                problem
            }
        };
        files::write_new(folder, &inputs)
            .map(drop)
            .map_err(|error| Error(error.0.into_iter().map(hint).collect()))
    }
}

/// Lets a row whose own file gives no gain take one that another file states.
fn share_gains(reports: &mut [Earlier]) {
    let cited = |report: &Earlier| {
        let gains = report.statements.gains.iter().cloned();
        gains
            .map(|gain| crate::ingest::earlier::Stated {
                place: format!("{}, {}", report.file, gain.place),
                ..gain
            })
            .collect::<Vec<_>>()
    };
    let shared = Statements {
        gains: reports.iter().flat_map(cited).collect(),
        ..Statements::default()
    };
    for report in reports
        .iter_mut()
        .filter(|report| report.statements.gains.is_empty())
    {
        report
            .entries
            .iter_mut()
            .for_each(|entry| entry.complete(&shared, &[], false));
    }
}
