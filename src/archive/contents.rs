//! What goes into a revision's bag.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::record::{FACTS, FORMAT, MARKS, NAMES, PLAN, RECORD, ROWS};
use super::{Record, Revision, bag};
use crate::error::Result;
use crate::files;
use crate::job::{Bytes, Detail, HistoryEntry, Inputs, Job};
use crate::report::templates::Templates;
use crate::report::{Facts, PROGRAM, Report, Stamp};
use crate::review::Finding;

fn json(value: &impl Serialize) -> Bytes {
    crate::json::pretty(value).into_bytes().into()
}

pub fn record(
    job: &Job,
    stamp: Stamp,
    entry: &HistoryEntry,
    report: &Report,
    previous: Option<&Revision>,
    findings: &[Finding],
) -> Record {
    let detail = |detail| job.detail(detail).map(String::from);
    let is_used = |code: &str| {
        findings
            .iter()
            .any(|finding| finding.code == code && finding.waived.is_some())
    };
    Record {
        format: FORMAT,
        number: detail(Detail::Number).unwrap_or_default(),
        sequence: previous.map_or(1, |previous| previous.record.sequence + 1),
        by: entry.by.clone(),
        note: entry.note.clone(),
        verdict: report.verdict(),
        fcc_id: detail(Detail::FccId),
        ic: detail(Detail::Ic),
        model: detail(Detail::Model).unwrap_or_default(),
        client: detail(Detail::ClientName).unwrap_or_default(),
        waivers: job
            .stated
            .waivers
            .iter()
            .filter(|waiver| is_used(&waiver.code))
            .cloned()
            .collect(),
        name: files::safe_name(&files::safe_name(
            &stamp.full_number.replace(|c: char| !c.is_ascii(), " "),
        )),
        exhibits: report.exhibit_names(),
        program: PROGRAM.into(),
        previous: previous.and_then(|previous| bag::digest(&previous.path)),
        stamp,
    }
}

pub fn payload(
    job: &Job,
    record: &Record,
    report: &Report,
    facts: &Facts,
    marks: &BTreeSet<String>,
) -> Result<Inputs> {
    let mut payload = Inputs::from([
        (RECORD.into(), json(record)),
        (FACTS.into(), json(facts)),
        (MARKS.into(), json(marks)),
        (ROWS.into(), json(&job.read)),
        (PLAN.into(), job.read.plan.as_bytes().into()),
    ]);
    payload.extend(
        report
            .files(&record.name)
            .into_iter()
            .map(|(name, bytes)| (name, bytes.into())),
    );
    payload.extend(
        job.inputs
            .iter()
            .map(|(name, bytes)| (format!("job/{name}"), bytes.clone())),
    );
    payload.extend(
        Templates::for_job(job, None)?
            .files
            .into_iter()
            .map(|(name, bytes)| (format!("templates/{name}"), bytes)),
    );
    payload.extend(report.installed_fonts.iter().map(|font| {
        (
            format!("fonts/{}.otf", &files::digest(font)[..16]),
            font.clone(),
        )
    }));
    Ok(with_portable_names(payload))
}

/// Whether Windows, `sha256sum` and BagIt tools all take a part of a path as it is.
fn is_portable(part: &str) -> bool {
    let stem = part.split('.').next().unwrap_or(part);
    !part.contains(['%', '<', '>', '"', '|', '?', '*'])
        && !part.ends_with([' ', '.'])
        && !files::is_device_name(stem)
}

/// Renames the files that some system could not hold, or could not tell from another, and records their own names.
fn with_portable_names(payload: Inputs) -> Inputs {
    let (mut stored, mut names, mut seen) = (Inputs::new(), BTreeMap::new(), BTreeSet::new());
    for (name, bytes) in payload {
        if name.split('/').all(is_portable) && seen.insert(name.to_lowercase()) {
            stored.insert(name, bytes);
            continue;
        }
        let portable = format!(
            "renamed/{}-{}.{}",
            names.len() + 1,
            files::safe_name(files::stem(&name)),
            files::safe_name(&files::extension(&name))
        );
        stored.insert(portable.clone(), bytes);
        names.insert(portable, name);
    }
    stored.extend((!names.is_empty()).then(|| (NAMES.to_owned(), json(&names))));
    stored
}

pub fn bag_info(job: &Job, record: &Record) -> Vec<(&'static str, String)> {
    let mut info = vec![
        (
            "Source-Organization",
            job.detail(Detail::LabName).unwrap_or_default().to_owned(),
        ),
        ("External-Identifier", record.stamp.full_number.clone()),
        (
            "External-Description",
            format!(
                "RF exposure report for {}, revision {}",
                record.model, record.stamp.revision
            ),
        ),
        ("Bagging-Date", record.stamp.date.to_string()),
        ("Bag-Software-Agent", record.program.clone()),
        ("MPE-Archive-Format", FORMAT.to_string()),
    ];
    info.extend(
        record
            .previous
            .clone()
            .map(|digest| ("MPE-Previous-Digest", digest)),
    );
    info
}
