//! Starting a job, its drafts, and its photos.

use super::reply::{Reply, encode};
use super::request::Request;
use super::workspace::Workspace;
use crate::error::{Problem, Result};
use crate::files;
use crate::job::{Detail, Inputs, Overrides, starter};

pub fn open(job: &str) -> Reply {
    Reply::redirect(format!("job?job={}", encode(job)))
}

pub fn create(workspace: &Workspace, request: &Request) -> Result<Reply> {
    Ok(open(&workspace.create(
        request.get("name"),
        starter::inputs(),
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

/// Adds an uploaded picture to a job's photos, with its file's name for a caption until that is changed.
pub fn add_photo(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let job = request.get("job");
    let (name, bytes) = request
        .picture()?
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
