//! The list of jobs, drafts, and issuing.

use serde_json::json;

use super::advice;
use super::reply::{Reply, encode, listed};
use super::request::Request;
use super::workspace::Workspace;
use crate::error::{Code, Error, Problem, Result};
use crate::files;
use crate::job::{Detail, Inputs, Job, Overrides, date, starter};
use crate::review::Severity;

pub fn open(job: &str) -> Reply {
    Reply::redirect(format!("job?job={}", encode(job)))
}

pub fn create(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let inputs = starter::FILES
        .iter()
        .map(|(name, text)| (name.to_string(), text.as_bytes().into()));
    Ok(open(&workspace.create(
        request.get("name"),
        inputs.collect(),
        false,
    )?))
}

pub fn draft(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let job = workspace.load(request.get("job"), Inputs::new(), &Overrides::default())?;
    let (report, name) = (
        job.draft()?,
        format!(
            "{} draft",
            job.detail(Detail::Number).unwrap_or(request.get("job"))
        ),
    );
    Ok(match request.get("kind") {
        "html" => Reply::download(&name, "html", report.html().into()),
        _ => Reply::download(&name, "pdf", report.pdf().into()),
    })
}

/// Stands for all of a job's files, so that what is issued is what was shown.
fn fingerprint(job: &Job) -> String {
    files::digest(
        job.inputs
            .iter()
            .map(|(name, bytes)| format!("{name} {}\n", files::digest(bytes)))
            .collect::<String>(),
    )
}

pub fn issue(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let (name, archive) = (request.get("job"), workspace.archive()?);
    let job = workspace.load(name, Inputs::new(), &Overrides::default())?;
    let day = Some(request.get("date"))
        .filter(|text| !text.is_empty())
        .map_or(Ok(date::today()), date::read);
    let attempt = || -> Result<Reply> {
        if request.get("seen") != fingerprint(&job) {
            return Err(Problem::new(
                "the job has changed since this page was shown",
                "look over it again, then issue",
            )
            .into());
        }
        let mut overrides = Overrides::default();
        let mut waivers: Vec<_> = request
            .values
            .iter()
            .filter_map(|(key, reason)| Some((key.strip_prefix("waive-")?, reason.trim())))
            .collect();
        waivers.sort_unstable();
        waivers
            .iter()
            .filter(|(_, reason)| !reason.is_empty())
            .try_for_each(|(code, reason)| overrides.set("waive", &format!("{code}={reason}")))?;
        let waived = workspace.load(name, job.inputs.clone(), &overrides)?;
        let issued = archive
            .issue(
                &waived,
                request.get("note"),
                request.get("by"),
                day.clone()?,
            )
            .map_err(|refusal| refusal.error().clone())?;
        Ok(Reply::redirect(format!(
            "report?number={}&issued={}",
            encode(issued.revision().number()),
            encode(issued.revision().label())
        )))
    };
    let problems = match request.is_post.then(attempt) {
        Some(Ok(reply)) => return Ok(reply),
        Some(Err(Error(problems))) => problems,
        None => Vec::new(),
    };
    let assessment = job.assess();
    let findings = assessment.findings(day.unwrap_or_else(|_| date::today()));
    let mut waivable: Vec<&str> = findings
        .iter()
        .filter(|finding| finding.blocks_issue() && finding.severity == Severity::Error)
        .map(|finding| finding.code)
        .collect();
    waivable.dedup();
    // A slip shows only once the archive has refused the job for it, and stays while the form holds a reason.
    let is_raised = |code: &&'static str| {
        problems
            .iter()
            .any(|problem| problem.code == Code::Finding(code))
            || !request.get(&format!("waive-{code}")).is_empty()
    };
    waivable.extend(crate::job::SLIPS.into_iter().filter(is_raised));
    let comparison = archive.compare_job(&job)?;
    let typed = |key: &str| request.get(key).to_owned();
    Reply::page(
        "issue.html",
        &json!({
            "job": name,
            "seen": fingerprint(&job),
            "briefs": assessment.briefs(),
            "comparison": comparison,
            "waivers": waivable.iter().map(|code| json!({
                "code": code,
                "reason": typed(&format!("waive-{code}")),
            })).collect::<Vec<_>>(),
            "advice": advice::of(&job, &findings),
            "problems": listed(&problems.into_iter().map(advice::in_plain_words).collect::<Vec<_>>()),
            "note": if request.is_post || comparison.is_some() { typed("note") } else { "First issue".into() },
            "by": if request.is_post { typed("by") } else { job.stated.signatures.first().map(|signature| signature.name.clone()).unwrap_or_default() },
            "date": if request.is_post { typed("date") } else { date::today().to_string() },
        }),
    )
}

/// Adds an uploaded picture to a job's photos, with its file's name for a caption until that is changed.
pub fn add_photo(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let job = request.get("job");
    let (name, bytes) = super::lab::picture_in(request)?
        .ok_or_else(|| Problem::new("no picture was chosen", "choose one"))?;
    files::write_all(&workspace.folder(job)?, &[(&name, bytes)])?;
    let caption = request
        .files
        .first()
        .map_or("Photo", |(own, _)| files::stem(own));
    workspace.edit(&format!("{job}/{}", crate::job::REPORT_FILE), |editor| {
        drop(editor.append("photos", &[("file", &name), ("caption", caption)]))
    })?;
    Ok(open(job))
}
