//! Findings as the pages show them: questions, then engineering, then a checklist, and with no key or flag named.

use serde_json::{Value, json};

use crate::error::{Code, Problem};
use crate::job::{Detail, Job, Need};
use crate::review::Finding;
use crate::rules::Regulator;

/// For each finding that a field of the page mends: that field, and what to do there.
#[rustfmt::skip]
const REMEDIES: &[(&str, &str, &str)] = &[
    ("unsourced-gain", "data.gain_source", "Give the source of the antenna gain"),
    ("duty-without-basis", "data.duty_basis", "Give the basis of the duty cycle"),
    ("unchecked-import", "data.compared_by", "Compare the rows with their source, then give your name"),
    ("malformed-fcc-id", "device.fcc_id", "Copy it from the grant"),
    ("malformed-ic-number", "device.ic", "Copy it from the certificate"),
    ("mobile-under-20cm", "device.category", "State 20 cm or more, or call the device portable"),
    ("distance-overridden", "evaluation.distance", "Empty the job's distance, or the row's"),
    ("distance-assumed", "evaluation.distance", "State the distance"),
    ("ungrouped-transmitter", "groups", "Put it in a group, if need be alone"),
    ("dates-out-of-order", "report.tested_from", "Correct the wrong date"),
    ("unconfirmed-figure", "", "Compare the table with your copy of the standard"),
    ("open-question", "", "Answer it on the job's page"),
    ("unknown-waiver", "waivers.0.code", "Correct or empty the waiver"),
    ("stale-job", "", "Start from the newest revision in the archive, or waive this if the change is to be taken back"),
    ("already-issued", "", "Open the folder whose archive holds that revision"),
];

fn remedy(code: &str) -> Option<(&'static str, &'static str)> {
    REMEDIES
        .iter()
        .find(|(own, ..)| *own == code)
        .map(|&(_, field, text)| (field, text))
}

/// A refusal to issue, with the remedy that the pages offer.
pub fn in_plain_words(problem: Problem) -> Problem {
    let Code::Finding(code) = problem.code else {
        return problem;
    };
    let message = match code {
        _ if Finding::is_about_paperwork(code) => "a detail of the checklist is missing".into(),
        "open-question" => "a question is open".into(),
        _ => problem.message.clone(),
    };
    Problem {
        message,
        hint: remedy(code).map_or(problem.hint.clone(), |(_, text)| text.into()),
        ..problem
    }
}

/// The details that are still to be given, each with its field.
fn checklist(job: &Job) -> Vec<Value> {
    let files_with = |regulator| {
        job.settings()
            .rules
            .iter()
            .any(|rules| rules.regulator == regulator)
    };
    let is_wanted = |detail: Detail| match detail {
        Detail::FccId => files_with(Regulator::Fcc),
        Detail::Ic | Detail::Pmn | Detail::Hvin => files_with(Regulator::Ised),
        _ => detail.need() != Need::Optional,
    };
    let missing = Detail::ALL
        .iter()
        .filter(|&&detail| is_wanted(detail) && job.detail(detail).is_none());
    let mut items: Vec<Value> = missing
        .map(|detail| json!({ "label": detail.label(), "field": detail.path() }))
        .collect();
    let signatures = &job.stated.signatures;
    let unnamed = signatures
        .iter()
        .position(|signature| signature.name.is_empty())
        .or(signatures.is_empty().then_some(0));
    items.extend(unnamed.map(
        |index| json!({ "label": "signatory's name", "field": format!("signatures.{index}.name") }),
    ));
    items
}

pub fn of(job: &Job, findings: &[Finding]) -> Value {
    let is_engineering =
        |finding: &&Finding| !finding.is_paperwork() && finding.code != "open-question";
    let mut engineering: Vec<&Finding> = findings.iter().filter(is_engineering).collect();
    engineering.sort_by_key(|finding| !finding.blocks_issue());
    let describe = |finding: &Finding| {
        let (field, text) = remedy(finding.code).unwrap_or(("", finding.remedy));
        json!({
            "severity": finding.severity,
            "message": finding.message,
            "waived": finding.waived,
            "remedy": text,
            "field": field,
        })
    };
    json!({
        "questions": job.read.questions,
        "findings": engineering.into_iter().map(describe).collect::<Vec<_>>(),
        "checklist": checklist(job),
        "is_ready": !findings.iter().any(Finding::blocks_issue),
    })
}
