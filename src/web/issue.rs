//! The page that issues a job.

use chrono::NaiveDate;
use serde_json::{Value, json};

use super::advice;
use super::reply::{Reply, encode, listed};
use super::request::Request;
use super::workspace::Workspace;
use crate::archive::Comparison;
use crate::error::{Code, Error, Problem, Result};
use crate::files;
use crate::job::{Inputs, Job, Overrides, SLIPS, date};
use crate::review::{Finding, Severity};

/// The field for a waiver's reason is named this, and then its code.
const WAIVE: &str = "waive-";

/// Stands for all of a job's files, so that what is issued is what was shown.
fn fingerprint(job: &Job) -> String {
    files::digest(
        job.inputs
            .iter()
            .map(|(name, bytes)| format!("{name} {}\n", files::digest(bytes)))
            .collect::<String>(),
    )
}

fn day(request: &Request) -> Result<NaiveDate, Problem> {
    match request.get("date") {
        "" => Ok(date::today()),
        typed => date::read(typed),
    }
}

fn waivers(request: &Request) -> Result<Overrides> {
    let mut given: Vec<_> = request
        .values
        .iter()
        .filter_map(|(key, reason)| Some((key.strip_prefix(WAIVE)?, reason.trim())))
        .filter(|(_, reason)| !reason.is_empty())
        .collect();
    given.sort_unstable();
    let mut overrides = Overrides::default();
    for (code, reason) in given {
        overrides.set("waive", &format!("{code}={reason}"))?;
    }
    Ok(overrides)
}

fn issue(workspace: &Workspace, request: &Request, job: &Job) -> Result<Reply> {
    if request.get("seen") != fingerprint(job) {
        return Err(Problem::new(
            "the job has changed since this page was shown",
            "look over it again, then issue",
        )
        .into());
    }
    let waived = workspace.load(request.get("job"), job.inputs.clone(), &waivers(request)?)?;
    let issued = workspace
        .archive()?
        .issue(
            &waived,
            request.get("note"),
            request.get("by"),
            day(request)?,
        )
        .map_err(|refusal| refusal.error().clone())?;
    let revision = issued.revision();
    Ok(Reply::redirect(format!(
        "report?number={}&issued={}",
        encode(revision.number()),
        encode(revision.label())
    )))
}

/// Each finding that a reason would let through, with any reason that has been typed.
fn waivable(request: &Request, findings: &[Finding], problems: &[Problem]) -> Vec<Value> {
    let reason = |code: &str| request.get(&format!("{WAIVE}{code}"));
    let mut codes: Vec<&str> = findings
        .iter()
        .filter(|finding| finding.blocks_issue() && finding.severity == Severity::Error)
        .map(|finding| finding.code)
        .collect();
    codes.dedup();
    // A slip shows only once the archive has refused the job for it, and stays while the form holds a reason.
    for slip in SLIPS {
        let is_refused = problems
            .iter()
            .any(|problem| problem.code == Code::Finding(slip));
        if is_refused || !reason(slip).is_empty() {
            codes.push(slip);
        }
    }
    codes
        .into_iter()
        .map(|code| json!({ "code": code, "reason": reason(code) }))
        .collect()
}

pub fn page(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let job = workspace.load(request.get("job"), Inputs::new(), &Overrides::default())?;
    let mut problems = Vec::new();
    if request.is_post {
        match issue(workspace, request, &job) {
            Ok(reply) => return Ok(reply),
            Err(Error(found)) => problems = found,
        }
    }
    let assessment = job.assess();
    let findings = assessment.findings(day(request).unwrap_or_else(|_| date::today()));
    let comparison = workspace.archive()?.compare_job(&job)?;
    let typed_or = |key: &str, offered: &str| {
        if request.is_post {
            request.get(key)
        } else {
            offered
        }
        .to_owned()
    };
    let note = if comparison.is_none() {
        "First issue"
    } else {
        request.get("note")
    };
    let signatory = job
        .stated
        .signatures
        .first()
        .map_or("", |signature| &signature.name);
    let context = json!({
        "job": request.get("job"),
        "seen": fingerprint(&job),
        "overviews": assessment.overviews(),
        "since_import": Comparison::since_import(&job).ok().flatten().filter(|_| comparison.is_none()),
        "comparison": comparison,
        "waivers": waivable(request, &findings, &problems),
        "advice": advice::of(&job, &findings),
        "problems": listed(&problems.into_iter().map(advice::in_plain_words).collect::<Vec<_>>()),
        "note": typed_or("note", note),
        "by": typed_or("by", signatory),
        "date": typed_or("date", &date::today().to_string()),
    });
    Reply::page("issue.html", &context)
}
