//! The commands that work on the archive.

use std::path::Path;

use super::args::{Diff, Issue, List, Restore};
use super::{Outcome, questions, terminal};
use crate::archive::{Archive, Comparison, Filter, Listing, Refusal, Revision};
use crate::error::{Problem, refuse};
use crate::job::{Detail, Job, REPORT_FILE, date};
use crate::progress::Progress;

pub fn issue(arguments: &Issue, json: bool) -> Outcome {
    let date = arguments
        .date
        .as_deref()
        .map(date::read)
        .transpose()
        .map_err(|problem| problem.in_file("--date"))?;
    let job = questions::load(
        &arguments.job,
        &arguments.filing.add_to(arguments.evaluation.overrides()?)?,
        json,
    )?;
    let issue = if arguments.dry_run {
        Archive::rehearse
    } else {
        Archive::issue
    };
    let issued = match issue(
        &arguments.archive.open(),
        &job,
        &arguments.message,
        &arguments.by,
        date.unwrap_or_else(date::today),
    ) {
        Ok(issued) => issued,
        Err(Refusal::Problems(error)) => return Err(error),
        Err(Refusal::Findings(error)) => {
            terminal::tell(&format!(
                "{error}\nNothing was issued. Mend these findings, or accept one with --waive CODE=REASON."
            ));
            return Ok(false);
        }
    };
    issued
        .findings
        .iter()
        .for_each(|finding| terminal::tell(&terminal::finding(finding)));
    issued
        .warnings
        .iter()
        .for_each(|warning| terminal::tell(&format!("warning: {warning}")));
    terminal::show(json, &issued, || {
        describe_issue(&issued.revision, arguments.dry_run)
    });
    Ok(issued.revision.verdict().complies())
}

fn describe_issue(revision: &Revision, is_dry_run: bool) -> String {
    let record = &revision.record;
    let mut data = revision.path.join("data");
    let mut done = "Issued";
    if is_dry_run {
        data = std::path::absolute(&data).unwrap_or(data);
        done = "Would issue";
    }
    let mut lines = vec![format!(
        "{done} {}: {}",
        record.stamp.full_number,
        record.verdict.title()
    )];
    if let Some(entry) = record.stamp.history.last() {
        lines.extend(entry.changes.iter().map(|line| format!("  {line}")));
    }
    for stem in record.documents() {
        lines.push(data.join(format!("{stem}.pdf")).display().to_string());
    }
    lines.join("\n")
}

fn show(listing: &Listing, json: bool, words: impl FnOnce() -> String) -> Outcome {
    terminal::show(json, listing, words);
    listing
        .damaged
        .iter()
        .for_each(|problem| terminal::tell(&problem.to_string()));
    Ok(listing.damaged.is_empty())
}

pub fn list(arguments: &List, json: bool) -> Outcome {
    let List {
        text,
        number,
        fcc_id,
        model,
        client,
        date,
        from,
        to,
        verdict,
        archive,
    } = arguments;
    let flags = [
        ("text", text),
        ("number", number),
        ("fcc-id", fcc_id),
        ("model", model),
        ("client", client),
        ("date", date),
        ("from", from),
        ("to", to),
        ("verdict", verdict),
    ];
    let mut filter = Filter::default();
    flags
        .iter()
        .try_for_each(|(name, value)| filter.set(name, value.as_deref().unwrap_or("")))?;
    let listing = archive.open().list_showing(&filter, &Progress::shown())?;
    show(&listing, json, || {
        let mut rows = terminal::headings([
            "Number", "Revision", "Date", "Result", "Model", "FCC ID", "Client", "",
        ]);
        rows.extend(listing.revisions.iter().map(|entry| {
            let record = &entry.revision.record;
            let (date, state) = (
                record.stamp.date.to_string(),
                if entry.superseded { "superseded" } else { "" },
            );
            let cells = [
                &record.number,
                &record.stamp.revision,
                &date,
                record.verdict.title(),
                &record.model,
                record.fcc_id.as_deref().unwrap_or(""),
                &record.client,
                state,
            ];
            cells.map(String::from).to_vec()
        }));
        if rows.len() > 1 {
            terminal::columns(&rows, |_| false)
        } else {
            "No revision matches.".into()
        }
    })
}

pub fn log(archive: &Archive, subject: &str, json: bool) -> Outcome {
    let stated = Path::new(subject)
        .join(REPORT_FILE)
        .exists()
        .then(|| crate::ingest::statement_near(Path::new(subject), None))
        .transpose()?;
    let log = &archive.log(
        stated
            .as_ref()
            .and_then(|stated| stated.details.get(Detail::Number))
            .unwrap_or(subject),
    )?;
    show(log, json, || {
        let history = log
            .revisions()
            .last()
            .into_iter()
            .flat_map(|newest| &newest.record.stamp.history);
        let entry = |entry: &crate::job::HistoryEntry| {
            let archived = log
                .revisions()
                .find(|revision| revision.label() == entry.revision);
            let place = archived.map_or("not in this archive".into(), |revision| {
                let filed = revision
                    .record
                    .documents()
                    .into_iter()
                    .filter_map(|stem| archive.signed_copy(revision, &stem).ok()?);
                let signed: String = filed
                    .map(|(path, _)| format!("\n  signed: {}", path.display()))
                    .collect();
                format!(
                    "{}, {}{signed}",
                    revision.verdict().title(),
                    revision.path.display()
                )
            });
            let waivers = archived
                .iter()
                .flat_map(|revision| &revision.record.waivers)
                .map(|waiver| format!("waived {}: {}", waiver.code, waiver.reason));
            let lines = [entry.note.clone()]
                .into_iter()
                .chain(entry.changes.clone())
                .chain(waivers)
                .chain([place]);
            let date = entry.date.map(|date| date.to_string()).unwrap_or_default();
            format!(
                "{}  {date}  {}{}",
                entry.revision,
                entry.by,
                lines.map(|line| format!("\n  {line}")).collect::<String>()
            )
        };
        history.map(entry).collect::<Vec<_>>().join("\n")
    })
}

pub fn diff(arguments: &Diff, json: bool) -> Outcome {
    let (archive, subject) = (arguments.archive.open(), Path::new(&arguments.subject));
    let comparison =
        if arguments.from.is_none() && (subject.is_file() || subject.join(REPORT_FILE).exists()) {
            let job = Job::load(subject, &arguments.evaluation.overrides()?)?;
            let unissued = || {
                Problem::new(
                    "the archive has no revision of this job",
                    "issue it first, or name the archive with --archive",
                )
            };
            let comparison = match archive.compare_job(&job)? {
                Some(comparison) => Some(comparison),
                None => Comparison::since_import(&job)?,
            };
            comparison.ok_or_else(|| unissued().in_file(subject.display()))?
        } else {
            let to = archive.find(&arguments.subject, arguments.to.as_deref())?;
            let from = match &arguments.from {
                Some(label) => Some(archive.find(&arguments.subject, Some(label))?),
                None => archive
                    .log(&arguments.subject)?
                    .revisions()
                    .find(|earlier| earlier.record.sequence + 1 == to.record.sequence)
                    .cloned(),
            };
            let Some(from) = from else {
                return refuse(
                    &arguments.subject,
                    "the archive has no revision before this one",
                    "name a job to compare with it",
                );
            };
            archive.compare(&from, &to)?
        };
    terminal::show(json, &comparison, || {
        let verdict = if comparison.changes.verdict_changed {
            "A verdict changed"
        } else {
            "No verdict changed"
        };
        let lines = if comparison.changes.is_empty() {
            "Nothing changed.".into()
        } else {
            comparison.changes.summary.join("\n")
        };
        format!(
            "{verdict} from {} to {}.\n{lines}",
            comparison.from, comparison.to
        )
    });
    Ok(true)
}

pub fn checkout(arguments: &Restore, json: bool) -> Outcome {
    let revision = arguments
        .archive
        .open()
        .find(&arguments.number, arguments.rev.as_deref())?;
    let pinned = revision.checkout_pinned(&arguments.output)?;
    tell_reading(&revision.reading_today()?);
    pinned
        .into_iter()
        .for_each(|pinned| terminal::tell(&pinned.describe()));
    arguments
        .archive
        .open()
        .log(revision.number())?
        .damaged
        .iter()
        .for_each(|problem| terminal::tell(&problem.to_string()));
    let path = arguments.output.display().to_string();
    let summary = serde_json::json!({
        "format": 1,
        "number": revision.number(),
        "revision": revision.label(),
        "path": path,
    });
    terminal::show(json, &summary, || {
        format!(
            "The job of {} is in {path}.",
            revision.record.stamp.full_number
        )
    });
    Ok(true)
}

pub fn regenerate(arguments: &Restore, json: bool) -> Outcome {
    let rebuilt = arguments
        .archive
        .open()
        .find(&arguments.number, arguments.rev.as_deref())?
        .regenerate(&arguments.output)?;
    terminal::show(json, &rebuilt, || {
        let outcome = match (rebuilt.is_identical(), rebuilt.differences.len()) {
            (true, _) => "is identical to the archived revision, byte for byte".to_owned(),
            (false, 0) => {
                format!(
                    "has the same figures as the one that {} archived, but other bytes",
                    rebuilt.archived_program
                )
            }
            (false, count) => format!(
                "differs in {count} figures from the one that {} archived:\n  {}",
                rebuilt.archived_program,
                rebuilt.differences.join("\n  ")
            ),
        };
        format!(
            "The rebuilt {} {outcome}\n{}",
            rebuilt.full_number,
            rebuilt.files.join("\n")
        )
    });
    tell_reading(&rebuilt.reading);
    Ok(rebuilt.is_faithful())
}

fn tell_reading(notes: &[String]) {
    if !notes.is_empty() {
        terminal::tell(&format!(
            "warning: this mpe reads the revision's tables otherwise than the one that issued it:\n  {}",
            notes.join("\n  ")
        ));
    }
}

pub fn verify(archive: &Archive, subject: Option<&str>, json: bool) -> Outcome {
    let is_file = |subject: &&str| {
        Path::new(subject).is_file() || matches!(&*crate::files::extension(subject), "pdf" | "html")
    };
    let checked = match subject.filter(is_file) {
        Some(file) => archive.identify(file)?,
        None => archive.verify_showing(subject, &Progress::shown())?,
    };
    terminal::show(json, &checked, || {
        let found = checked.found.iter().map(|entry| {
            let state = match (&checked.superseded_by, entry.superseded) {
                (Some(newest), _) => format!("It has been superseded by {newest}."),
                (None, true) => "It has been superseded.".into(),
                (None, false) => "It is the current revision.".into(),
            };
            format!(
                "The file is {}, issued on {}. {state}",
                entry.revision.record.stamp.full_number, entry.revision.record.stamp.date
            )
        });
        let faults = checked.faults.iter().chain(&checked.notes).map(|fault| {
            format!(
                "{}{}: {}",
                fault.path,
                fault
                    .revision
                    .as_ref()
                    .map(|name| format!(" ({name})"))
                    .unwrap_or_default(),
                fault.message
            )
        });
        found
            .chain(faults)
            .chain([format!(
                "Revisions checked: {}. Faults: {}.",
                checked.revisions,
                checked.faults.len()
            )])
            .collect::<Vec<_>>()
            .join("\n")
    });
    Ok(checked.is_sound())
}

pub fn file_signed(archive: &Archive, file: &Path, json: bool) -> Outcome {
    let path = archive
        .file_signed(&file.display().to_string(), &crate::files::read(file)?)?
        .display()
        .to_string();
    let summary = serde_json::json!({ "format": 1, "path": path });
    terminal::show(json, &summary, || {
        format!("Filed as {path}. The certificate was not judged.")
    });
    Ok(true)
}
