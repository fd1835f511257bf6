//! The archive's pages.

use serde_json::json;

use super::reply::{Reply, listed};
use super::request::Request;
use super::workspace::Workspace;
use crate::archive::{Filter, Revision};
use crate::error::{Problem, Result};
use crate::job::{Detail, Inputs, Overrides, REPORT_FILE};
use crate::progress::Progress;

/// Revisions that one page lists.
const MOST_LISTED: usize = 300;

pub fn search(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let (archive, mut filter) = (workspace.archive()?, Filter::default());
    let mut context = json!({ "exists": archive.exists() });
    let mut problems = Vec::new();
    for name in ["text", "from", "to", "verdict"] {
        context[name] = request.get(name).into();
        problems.extend(
            filter
                .set(name, request.get(name))
                .err()
                .into_iter()
                .flat_map(|error| error.0),
        );
    }
    if archive.exists() {
        let mut listing = archive.list(&filter)?;
        listing.revisions.reverse();
        listing
            .revisions
            .sort_by_key(|entry| std::cmp::Reverse(entry.revision.record.stamp.date));
        (context["count"], context["revisions"]) = (
            listing.revisions.len().into(),
            json!(listing.revisions[..listing.revisions.len().min(MOST_LISTED)]),
        );
        problems.extend(listing.damaged);
    }
    context["problems"] = listed(&problems);
    Reply::page("archive.html", &context)
}

pub fn report(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let log = workspace.archive()?.log(request.get("number"))?;
    let context = json!({
        "number": request.get("number"),
        "issued": request.get("issued"),
        "revisions": log.revisions,
        "problems": listed(&log.damaged),
    });
    Reply::page("report.html", &context)
}

fn find(workspace: &Workspace, request: &Request, label: &str) -> Result<Revision> {
    workspace
        .archive()?
        .find(request.get("number"), Some(request.get(label)))
}

pub fn compare(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let comparison = workspace.archive()?.compare(
        &find(workspace, request, "from")?,
        &find(workspace, request, "to")?,
    )?;
    Reply::page(
        "compare.html",
        &json!({ "number": request.get("number"), "comparison": comparison }),
    )
}

pub fn file(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let revision = find(workspace, request, "revision")?;
    let documents = revision.record.documents();
    let asked = documents
        .iter()
        .find(|stem| stem.rsplit('.').next() == Some(request.get("exhibit")));
    let (name, kind) = (
        asked.or(documents.first()).unwrap_or(&revision.record.name),
        if request.get("kind") == "pdf" {
            "pdf"
        } else {
            "html"
        },
    );
    if let Some((_, signed)) = workspace
        .archive()?
        .signed_copy(&revision, name)?
        .filter(|_| kind == "pdf")
    {
        return Ok(Reply::download(name, kind, signed));
    }
    let bytes = revision
        .payload()?
        .files
        .remove(&format!("{name}.{kind}"))
        .ok_or_else(|| Problem::new("the revision has no such file", "verify the archive"))?;
    Ok(if kind == "pdf" {
        Reply::download(name, kind, bytes.to_vec())
    } else {
        Reply::report(bytes.to_vec())
    })
}

pub fn verify(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let archive = workspace.archive()?;
    let checked = request.files.first().map_or_else(
        || archive.verify(),
        |(name, bytes)| archive.identify_bytes(name.clone(), bytes),
    )?;
    Reply::page("verify.html", &json!({ "checked": checked }))
}

pub fn revise(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let (revision, _writing) = (find(workspace, request, "revision")?, workspace.lock());
    // The newest revision goes on in the job that it came from. An older one needs a job of its own.
    let is_newest = workspace.archive()?.find(revision.number(), None)?.label() == revision.label();
    let is_its_job = |name: &String| {
        let is_numbered_alike = workspace
            .toml(&format!("{name}/{REPORT_FILE}"))
            .is_ok_and(|editor| editor.text(&Detail::Number.path()) == revision.number());
        is_numbered_alike
            && workspace
                .load(name, Inputs::new(), &Overrides::default())
                .is_ok_and(|job| revision.is_known_to(&job))
    };
    if let Some(name) = workspace
        .jobs()
        .into_iter()
        .filter(|_| is_newest)
        .find(is_its_job)
    {
        return Ok(super::jobs::open(&name));
    }
    let (name, folder) =
        workspace.free_folder(&format!("{} from {}", revision.number(), revision.label()))?;
    revision.checkout(folder)?;
    Ok(super::jobs::open(&name))
}

pub fn recheck(workspace: &Workspace, _: &Request) -> Result<Reply> {
    Reply::page(
        "recheck.html",
        &json!({ "checked": workspace.archive()?.recheck(None, &Progress::hidden())? }),
    )
}

pub fn file_signed(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let (name, bytes) = request
        .files
        .first()
        .ok_or_else(|| Problem::new("no file was chosen", "drop the signed PDF"))?;
    let archive = workspace.archive()?;
    archive.file_signed(name, bytes)?;
    Reply::page(
        "verify.html",
        &json!({ "checked": archive.identify_bytes(name.clone(), bytes)?, "is_filed": true }),
    )
}
