//! The job page. The files are the only truth: the page sends what was changed, and that is laid over them.

use std::collections::BTreeMap;

use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::{Value, json};

use super::form;
use super::reply::{Reply, listed, render};
use super::request::Request;
use super::workspace::Workspace;
use crate::encoding::decode;
use crate::error::{Problem, Result};
use crate::files;
use crate::ingest::see::Format;
use crate::ingest::see::delimited::Delimited;
use crate::ingest::{ANTENNA_FILES, POWER_FILES};
use crate::job::edit::Editor;
use crate::job::{Detail, Inputs, LAB_FILE, LAB_PREFIX, Overrides, REPORT_FILE};

/// A larger table is edited in a spreadsheet, and the page follows it.
const MAX_EDITED_CELLS: usize = 6000;

/// What the user has changed and not yet saved.
#[derive(Deserialize)]
struct Edits {
    fields: BTreeMap<String, String>,
    /// Present if they were changed; `all` means that no list is given.
    groups: Option<Groups>,
    tables: BTreeMap<String, Vec<Vec<String>>>,
    /// The digest that each file had when the page read it.
    versions: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct Groups {
    all: bool,
    listed: Vec<Vec<String>>,
}

/// A job's TOML files and tables as they are on disk now.
struct OnDisk {
    files: Inputs,
    tables: Vec<String>,
}

impl OnDisk {
    fn read(workspace: &Workspace, job: &str) -> Result<Self> {
        let mut shelf = workspace.shelf(job, Inputs::new())?;
        let text = decode(REPORT_FILE, &shelf.require(REPORT_FILE)?)
            .map(|(text, _)| text)
            .unwrap_or_default();
        let named = |key| {
            Editor::parse(&text)
                .map(|editor| editor.text(key))
                .unwrap_or_default()
        };
        let mut tables = Vec::new();
        for (key, defaults) in [
            ("data.power", POWER_FILES),
            ("data.antennas", ANTENNA_FILES),
        ] {
            let (named, mut exists) = (named(key), |name: &String| {
                matches!(shelf.take(name), Ok(Some(_)))
            });
            let candidates = if named.is_empty() {
                defaults.map(String::from).to_vec()
            } else {
                named
                    .lines()
                    .filter_map(|name| files::relative(name).ok())
                    .collect()
            };
            tables.extend(
                candidates
                    .into_iter()
                    .filter(&mut exists)
                    .take(if named.is_empty() { 1 } else { 20 }),
            );
        }
        [LAB_FILE.to_owned(), format!("{LAB_PREFIX}{LAB_FILE}")]
            .iter()
            .for_each(|name| drop(shelf.take(name)));
        Ok(Self {
            files: shelf.into_inputs(),
            tables,
        })
    }

    fn versions(&self) -> BTreeMap<&str, String> {
        self.files
            .iter()
            .map(|(name, bytes)| (name.as_str(), files::digest(bytes)))
            .collect()
    }

    fn editor(&self) -> Result<Editor> {
        let text = decode(
            REPORT_FILE,
            self.files.get(REPORT_FILE).map_or(&[], |bytes| bytes),
        )?
        .0;
        Ok(Editor::parse(&text).map_err(|problem| problem.in_file(REPORT_FILE))?)
    }

    /// A table that the page can edit.
    fn table(&self, name: &str) -> Option<Delimited> {
        let bytes = self.files.get(name).filter(|_| {
            self.tables.iter().any(|table| table == name) && !name.starts_with(LAB_PREFIX)
        })?;
        let table = Delimited::read(name, bytes)
            .ok()
            .filter(|_| Format::of(name, bytes) == Ok(Format::Text))?;
        let width = table
            .lines
            .iter()
            .map(|line| line.cells.len())
            .max()
            .unwrap_or(0);
        (table.lines.len() * width <= MAX_EDITED_CELLS).then_some(table)
    }

    /// The files that the edits change.
    fn with(&self, edits: &Edits) -> Result<Inputs> {
        let mut changed = Inputs::new();
        if !edits.fields.is_empty() || edits.groups.is_some() {
            let mut editor = self.editor()?;
            form::apply(&mut editor, &edits.fields);
            match &edits.groups {
                Some(Groups { all: true, .. }) => editor.remove(form::GROUPS),
                Some(Groups { listed, .. }) => editor.set_lists(form::GROUPS, listed),
                None => {}
            }
            changed.insert(REPORT_FILE.into(), editor.finish().into_bytes().into());
        }
        for (name, rows) in &edits.tables {
            let gone = || {
                Problem::new(
                    "this table can no longer be edited here",
                    "copy your rows, and reload the page",
                )
                .in_file(name)
            };
            changed.insert(
                name.clone(),
                self.table(name).ok_or_else(gone)?.with_rows(rows).into(),
            );
        }
        Ok(changed)
    }
}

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
    Reply::page(
        "job.html",
        &json!({ "job": job, "sections": form::sections(&mut OnDisk::read(workspace, job)?.editor()?) }),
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
        json!({
            "name": name,
            "rows": disk.table(name).map(|table| table.lines.into_iter().map(|line| line.cells).collect::<Vec<_>>()),
        })
    };
    let mut editor = disk.editor().ok();
    Ok(Reply::json(&json!({
        "versions": disk.versions(),
        "fields": editor.as_mut().map(form::values),
        "groups": editor.and_then(|editor| editor.lists(form::GROUPS)),
        "tables": disk.tables.iter().map(table).collect::<Vec<_>>(),
    })))
}

pub fn preview(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let name = request.get("job");
    let attempt = || -> Result<Value> {
        let job = workspace.load(
            name,
            OnDisk::read(workspace, name)?.with(&edits(request)?)?,
            &Overrides::default(),
        )?;
        let inherited: BTreeMap<String, &str> = Detail::ALL
            .iter()
            .filter(|detail| detail.table() == "lab")
            .filter_map(|&detail| Some((detail.path(), job.detail(detail)?)))
            .collect();
        let assessment = job.assess();
        Ok(json!({
            "problems": [],
            "panel": render("panel.html", &json!({ "briefs": assessment.briefs(), "findings": assessment.results().findings }))?,
            "report": workspace.previews.put(assessment.preview()?)?,
            "transmitters": job.transmitters(),
            "inherited": inherited,
        }))
    };
    Ok(Reply::json(&attempt().or_else(|error| {
        let problems = listed(error.problems());
        render("panel.html", &json!({ "problems": problems }))
            .map(|panel| json!({ "problems": problems, "panel": panel }))
    })?))
}

pub fn previewed_report(workspace: &Workspace, request: &Request) -> Result<Reply> {
    Ok(Reply::report(workspace.previews.get(request.get("id"))?))
}

/// Saves the edits, unless a file that they change has been changed by someone else. Then both versions are kept.
pub fn save(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let attempt = || -> Result<Reply> {
        let (job, edits, _writing) = (request.get("job"), edits(request)?, workspace.lock());
        let (disk, folder) = (OnDisk::read(workspace, job)?, workspace.folder(job)?);
        let (changed, now) = (Vec::from_iter(disk.with(&edits)?), disk.versions());
        let stale: Vec<&str> = changed
            .iter()
            .map(|(name, _)| name.as_str())
            .filter(|name| edits.versions.get(*name) != now.get(name))
            .collect();
        if stale.is_empty() {
            files::write_all(&folder, &changed)?;
            let saved: BTreeMap<_, _> = changed
                .iter()
                .map(|(name, bytes)| (name, files::digest(bytes)))
                .collect();
            return Ok(Reply::json(&json!({ "saved": saved })));
        }
        let beside = |(name, bytes): &(String, crate::job::Bytes)| {
            (
                format!(
                    "{}.conflict-{}.{}",
                    files::stem(name),
                    &files::digest(bytes)[..8],
                    files::extension(name)
                ),
                bytes.clone(),
            )
        };
        let copies: Vec<_> = changed.iter().map(beside).collect();
        files::write_all(&folder, &copies)?;
        let names = copies
            .iter()
            .map(|(name, _)| name.as_str())
            .collect::<Vec<_>>()
            .join(" and ");
        let message = format!(
            "Not saved: someone else changed {} since you opened it. Their version stays, and yours is kept beside it as {names}.",
            stale.join(" and ")
        );
        Ok(Reply::json(&json!({ "message": message })).with_status(StatusCode::CONFLICT))
    };
    Ok(attempt().unwrap_or_else(|error| {
        let message = error
            .problems()
            .iter()
            .map(|problem| format!("Not saved: {}; {}.", problem.headline(), problem.hint))
            .collect::<String>();
        Reply::json(&json!({ "message": message })).with_status(StatusCode::UNPROCESSABLE_ENTITY)
    }))
}
