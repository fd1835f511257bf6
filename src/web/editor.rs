//! The job page. The files are the only truth: the page sends what was changed, and that is laid over them.

use std::collections::BTreeMap;
use std::path::Path;

use axum::http::StatusCode;
use serde_json::{Value, json};

use super::on_disk::{Edits, OnDisk};
use super::reply::{Reply, listed, render};
use super::request::Request;
use super::workspace::Workspace;
use super::{advice, form};
use crate::error::{Problem, Result};
use crate::files;
use crate::job::{Bytes, Detail, Overrides, canonical, canonical_names};
use crate::report::Assessment;
use crate::units::round;

const MOST_ROWS_SHOWN: usize = 200;
const UNSAVED_FILE: &str = ".mpe-unsaved.json";

fn edits(request: &Request) -> Result<Edits> {
    Ok(serde_json::from_slice(&request.json).map_err(|error| {
        Problem::new(
            format!("the request cannot be read: {error}"),
            "reload the page",
        )
    })?)
}

pub fn page(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let job = request.get("job");
    let sections = form::sections(&mut OnDisk::read(workspace, job)?.editor()?);
    let clients = super::home::clients(workspace);
    Reply::page(
        "job.html",
        &json!({ "job": job, "clients": clients, "sections": sections }),
    )
}

pub fn version(workspace: &Workspace, request: &Request) -> Result<Reply> {
    Ok(Reply::json(&json!(
        OnDisk::read(workspace, request.get("job"))?.versions()
    )))
}

pub fn state(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let disk = OnDisk::read(workspace, request.get("job"))?;
    let table = |name: &String| {
        let rows: Option<Vec<_>> = disk
            .table(name)
            .map(|table| table.lines.into_iter().map(|line| line.cells).collect());
        json!({ "name": name, "rows": rows })
    };
    let mut editor = disk.editor().ok();
    Ok(Reply::json(&json!({
        "versions": disk.versions(),
        "unsaved": unsaved(workspace, request.get("job")),
        "titles": column_titles(),
        "fields": editor.as_mut().map(form::values),
        "groups": editor.and_then(|editor| editor.lists(form::GROUPS)),
        "tables": disk.tables.iter().map(table).collect::<Vec<_>>(),
    })))
}

/// The edits that a page made and did not save.
fn unsaved(workspace: &Workspace, job: &str) -> Option<Value> {
    serde_json::from_slice(
        &files::read(&workspace.path(&format!("{job}/{UNSAVED_FILE}")).ok()?).ok()?,
    )
    .ok()
}

/// Keeps a page's edits through a reload or a restart. A folder that cannot be written loses only that.
fn keep_unsaved(workspace: &Workspace, request: &Request, edits: &Edits) {
    if !edits.is_empty()
        && let Ok(folder) = workspace.folder(request.get("job"))
    {
        let _ = files::write_all(&folder, &[(UNSAVED_FILE, &request.json)]);
    }
}

pub fn discard(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let path = workspace.folder(request.get("job"))?.join(UNSAVED_FILE);
    if path.exists() {
        std::fs::remove_file(&path).map_err(|error| Problem::io("remove it", &path, &error))?;
    }
    Ok(super::jobs::open(request.get("job")))
}

/// Each canonical heading in words, with its unit.
fn column_titles() -> BTreeMap<&'static str, String> {
    let title = |name| {
        let (field, unit) = canonical(name)?;
        Some((
            name,
            unit.map_or(field.title().into(), |unit| {
                format!("{} ({})", field.title(), unit.symbol)
            }),
        ))
    };
    canonical_names().filter_map(title).collect()
}

/// The highest share of a limit for each line of each table, by its file and its name.
fn shares(assessment: &Assessment) -> BTreeMap<String, String> {
    let mut highest: BTreeMap<String, f64> = BTreeMap::new();
    for (row, share) in assessment.shares() {
        for (chain, share) in row.chains.iter().zip(share.into_iter().cycle()) {
            let kept = highest
                .entry(format!("{}, {}", chain.origin.file, chain.origin.line))
                .or_default();
            *kept = kept.max(share);
        }
    }
    highest
        .into_iter()
        .map(|(line, share)| (line, format!("{} %", round::percent(share))))
        .collect()
}

pub fn preview(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let error = match edited_results(workspace, request) {
        Ok(results) => return Ok(Reply::json(&results)),
        Err(error) => error,
    };
    let problems = listed(error.problems());
    let panel = render("panel.html", &json!({ "problems": problems }))?;
    Ok(Reply::json(
        &json!({ "problems": problems, "panel": panel }),
    ))
}

/// All that the page shows of the job with its edits.
fn edited_results(workspace: &Workspace, request: &Request) -> Result<Value> {
    let name = request.get("job");
    let disk = OnDisk::read(workspace, name)?;
    let edits = edits(request)?;
    keep_unsaved(workspace, request, &edits);
    let job = workspace.load(name, disk.with(&edits)?, &Overrides::default())?;
    let is_editable = disk.tables.iter().all(|table| disk.table(table).is_some());
    let mut rows = if is_editable { None } else { job.input_table() };
    if let Some(table) = &mut rows {
        table.rows.truncate(MOST_ROWS_SHOWN);
    }
    let inherited: BTreeMap<String, &str> = Detail::ALL
        .iter()
        .filter(|detail| detail.table() == "lab")
        .filter_map(|&detail| Some((detail.path(), job.detail(detail)?)))
        .collect();
    let assessment = job.assess();
    let panel = json!({
        "job": name,
        "overviews": assessment.overviews(),
        "advice": advice::of(&job, &assessment.results().findings),
        "uncompared": assessment.uncompared(),
    });
    Ok(json!({
        "problems": [],
        "panel": render("panel.html", &panel)?,
        "rows": render("rows.html", &json!({ "rows": rows }))?,
        "shares": shares(&assessment),
        "report": workspace.previews.put(assessment.preview()?)?,
        "transmitters": job.transmitters(),
        "inherited": inherited,
    }))
}

pub fn previewed_report(workspace: &Workspace, request: &Request) -> Result<Reply> {
    Ok(Reply::report(workspace.previews.get(request.get("id"))?))
}

/// Saves the edits, unless a file that they change has been changed by someone else. Then both versions are kept.
pub fn save(workspace: &Workspace, request: &Request) -> Result<Reply> {
    save_edits(workspace, request).or_else(|error| {
        let tell =
            |problem: &Problem| format!("Not saved: {}; {}.", problem.headline(), problem.hint);
        let message: String = error.problems().iter().map(tell).collect();
        Ok(Reply::json(&json!({ "message": message }))
            .with_status(StatusCode::UNPROCESSABLE_ENTITY))
    })
}

fn save_edits(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let job = request.get("job");
    let edits = edits(request)?;
    let _writing = workspace.lock();
    let disk = OnDisk::read(workspace, job)?;
    let folder = workspace.folder(job)?;
    let changed = Vec::from_iter(disk.with(&edits)?);
    let now = disk.versions();
    let stale: Vec<&str> = changed
        .iter()
        .map(|(name, _)| name.as_str())
        .filter(|name| edits.versions.get(*name) != now.get(name))
        .collect();
    if !stale.is_empty() {
        return keep_both(&folder, &changed, &stale);
    }
    files::write_all(&folder, &changed)?;
    discard(workspace, request)?;
    let saved: BTreeMap<_, _> = changed
        .iter()
        .map(|(name, bytes)| (name, files::digest(bytes)))
        .collect();
    Ok(Reply::json(&json!({ "saved": saved })))
}

/// Writes the changed files under other names, since someone else has changed the `stale` ones.
fn keep_both(folder: &Path, changed: &[(String, Bytes)], stale: &[&str]) -> Result<Reply> {
    let mut copies = Vec::new();
    for (name, bytes) in changed {
        let (stem, extension) = (files::stem(name), files::extension(name));
        copies.push((
            format!("{stem}.conflict-{}.{extension}", &files::digest(bytes)[..8]),
            bytes,
        ));
    }
    files::write_all(folder, &copies)?;
    let names: Vec<&str> = copies.iter().map(|(name, _)| name.as_str()).collect();
    let message = format!(
        "Not saved: someone else changed {} since you opened it. \
         Their version stays, and yours is kept beside it as {}.",
        stale.join(" and "),
        names.join(" and ")
    );
    Ok(Reply::json(&json!({ "message": message })).with_status(StatusCode::CONFLICT))
}
