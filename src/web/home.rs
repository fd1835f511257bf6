//! The list of jobs: each one's status, and copying, renaming and binning them.

use rayon::prelude::*;
use serde_json::{Value, json};

use super::jobs::open;
use super::reply::Reply;
use super::request::Request;
use super::workspace::{ARCHIVE, Workspace};
use crate::error::{Problem, Result, refuse};
use crate::files;
use crate::job::edit::Editor;
use crate::job::{Detail, Inputs, Job, LAB_PREFIX, Overrides, REPORT_FILE};

/// Hidden, so that no list of jobs enters it.
const BIN: &str = ".bin";
/// Jobs whose verdict the first page works out; the rest are listed by name.
const MOST_EVALUATED: usize = 300;

fn status(workspace: &Workspace, job: &Job) -> Result<String> {
    let archive = workspace.archive()?;
    let Some(comparison) = archive.compare_job(job)? else {
        return Ok(if job.results().blocks_issue() {
            "Draft"
        } else {
            "Ready"
        }
        .into());
    };
    let newest = archive.find(job.detail(Detail::Number).unwrap_or_default(), None)?;
    let state = match (comparison.changes.is_empty(), newest.is_known_to(job)) {
        (true, _) => "Issued as",
        (false, true) => "Changed since",
        (false, false) => "Out of date: the newest is",
    };
    Ok(format!("{state} {}", newest.label()))
}

fn describe(workspace: &Workspace, name: &str) -> Value {
    let Ok(job) = workspace.load(name, Inputs::new(), &Overrides::default()) else {
        return json!({ "name": name, "has_problems": true });
    };
    json!({
        "name": name,
        "number": job.detail(Detail::Number),
        "model": job.detail(Detail::Model),
        "client": job.detail(Detail::ClientName),
        "verdict": job.assess().verdict(),
        "status": status(workspace, &job).ok(),
    })
}

pub fn home(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let wanted = request.get("q").trim().to_lowercase();
    let is_wanted = |name: &String| {
        let paths = [
            Detail::Number,
            Detail::Model,
            Detail::ClientName,
            Detail::FccId,
        ]
        .map(Detail::path);
        let holds_it = |editor: Editor| {
            paths
                .iter()
                .any(|path| editor.text(path).to_lowercase().contains(&wanted))
        };
        name.to_lowercase().contains(&wanted)
            || workspace
                .toml(&format!("{name}/{REPORT_FILE}"))
                .is_ok_and(holds_it)
    };
    let names: Vec<String> = workspace.jobs().into_iter().filter(is_wanted).collect();
    let row = |(index, name): (usize, &String)| {
        if index < MOST_EVALUATED {
            describe(workspace, name)
        } else {
            json!({ "name": name })
        }
    };
    let has_lab = workspace
        .statement()
        .is_ok_and(|stated| stated.details.get(Detail::LabName).is_some());
    let binned = files::entries(&workspace.path(BIN)?).unwrap_or_default();
    Reply::page(
        "home.html",
        &json!({
            "folder": workspace.name(),
            "q": request.get("q"),
            "jobs": names.par_iter().enumerate().map(row).collect::<Vec<_>>(),
            "binned": binned.iter().map(|path| files::name_of(path)).collect::<Vec<_>>(),
            "has_lab": has_lab,
        }),
    )
}

/// Each client of the jobs here, with their address and contact.
pub fn clients(workspace: &Workspace) -> Value {
    let mut known = serde_json::Map::new();
    for job in workspace.jobs().iter().take(MOST_EVALUATED) {
        let Ok(editor) = workspace.toml(&format!("{job}/{REPORT_FILE}")) else {
            continue;
        };
        let [name, address, contact] = [
            Detail::ClientName,
            Detail::ClientAddress,
            Detail::ClientContact,
        ]
        .map(|detail| editor.text(&detail.path()));
        if !name.is_empty() && !address.is_empty() {
            known.insert(name, json!({ "address": address, "contact": contact }));
        }
    }
    known.into()
}

/// A copy for another report: without the number, the history and the waivers of this one.
pub fn duplicate(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let name = request.get("job");
    let (folder, mut inputs) = (
        workspace.folder(name)?,
        workspace
            .load(name, Inputs::new(), &Overrides::default())?
            .inputs,
    );
    // The profile at the top serves the copy too.
    if workspace.profile_of(name) == crate::job::LAB_FILE {
        inputs.retain(|file, _| !file.starts_with(LAB_PREFIX) || folder.join(file).exists());
    }
    let mut editor = workspace.toml(&format!("{name}/{REPORT_FILE}"))?;
    editor.set(&Detail::Number.path(), "");
    ["revisions", "waivers", "report.date"]
        .iter()
        .for_each(|path| editor.remove(path));
    inputs.insert(REPORT_FILE.into(), editor.finish().into_bytes().into());
    Ok(open(&workspace.create(
        &format!("{name} copy"),
        inputs,
        true,
    )?))
}

fn move_folder(from: &std::path::Path, to: &std::path::Path) -> Result<()> {
    let moved =
        std::fs::create_dir_all(to.parent().unwrap_or(to)).and_then(|()| std::fs::rename(from, to));
    Ok(moved.map_err(|error| Problem::io("move it", from, &error))?)
}

fn movable_folder(workspace: &Workspace, job: &str) -> Result<std::path::PathBuf> {
    let folder = workspace.folder(job)?;
    if job == "."
        || folder
            .ancestors()
            .any(|above| above.join("bagit.txt").exists())
    {
        return refuse(job, "this job cannot be moved", "leave it where it is");
    }
    Ok(folder)
}

pub fn rename(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let (_writing, job) = (workspace.lock(), request.get("job"));
    let (folder, name) = (
        movable_folder(workspace, job)?,
        files::safe_name(request.get("name")),
    );
    if folder.with_file_name(&name).symlink_metadata().is_ok() || name.eq_ignore_ascii_case(ARCHIVE)
    {
        return refuse(name, "that name is taken", "choose another");
    }
    move_folder(&folder, &folder.with_file_name(&name))?;
    Ok(open(
        &job.rsplit_once('/')
            .map_or(name.clone(), |(above, _)| format!("{above}/{name}")),
    ))
}

pub fn bin(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let (_writing, job, bin) = (workspace.lock(), request.get("job"), workspace.path(BIN)?);
    let name = files::safe_name(job);
    let numbered = (2..).map(|number| bin.join(format!("{name}-{number}")));
    let place = std::iter::once(bin.join(&name))
        .chain(numbered)
        .find(|place| !place.exists())
        .unwrap_or(bin.join(&name));
    move_folder(&movable_folder(workspace, job)?, &place)?;
    Ok(Reply::redirect("./".into()))
}

pub fn restore(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let _writing = workspace.lock();
    let (name, place) = workspace.free_folder(request.get("job"))?;
    move_folder(
        &workspace.folder(&format!("{BIN}/{}", request.get("job")))?,
        &place,
    )?;
    Ok(open(&name))
}
