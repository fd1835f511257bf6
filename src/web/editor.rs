//! The job page. The files are the only truth: the page sends what was changed, and that is laid over them.

use std::collections::BTreeMap;

use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::{Value, json};

use super::reply::{Reply, listed, render};
use super::request::Request;
use super::workspace::Workspace;
use super::{advice, form};
use crate::encoding::decode;
use crate::error::{Problem, Result};
use crate::files;
use crate::ingest::see::Format;
use crate::ingest::see::delimited::Delimited;
use crate::ingest::{ANTENNA_FILES, POWER_FILES};
use crate::job::edit::Editor;
use crate::job::{
    Detail, Inputs, LAB_FILE, LAB_PREFIX, Overrides, REPORT_FILE, canonical, canonical_names,
};
use crate::report::Assessment;
use crate::units::round;

/// A larger table is edited in a spreadsheet, and the page follows it.
const MAX_EDITED_CELLS: usize = 6000;

const MOST_ROWS_SHOWN: usize = 200;
const UNSAVED_FILE: &str = ".mpe-unsaved.json";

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
        &json!({ "job": job, "clients": super::shelf::clients(workspace), "sections": form::sections(&mut OnDisk::read(workspace, job)?.editor()?) }),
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
    let is_edited = !edits.fields.is_empty() || edits.groups.is_some() || !edits.tables.is_empty();
    if let Some(folder) = workspace
        .folder(request.get("job"))
        .ok()
        .filter(|_| is_edited)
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
    let name = request.get("job");
    let attempt = || -> Result<Value> {
        let (disk, edits) = (OnDisk::read(workspace, name)?, edits(request)?);
        keep_unsaved(workspace, request, &edits);
        let job = workspace.load(name, disk.with(&edits)?, &Overrides::default())?;
        let is_editable = disk.tables.iter().all(|table| disk.table(table).is_some());
        let mut rows = (!is_editable).then(|| job.input_table()).flatten();
        rows.iter_mut()
            .for_each(|table| table.rows.truncate(MOST_ROWS_SHOWN));
        let inherited: BTreeMap<String, &str> = Detail::ALL
            .iter()
            .filter(|detail| detail.table() == "lab")
            .filter_map(|&detail| Some((detail.path(), job.detail(detail)?)))
            .collect();
        let assessment = job.assess();
        Ok(json!({
            "problems": [],
            "panel": render("panel.html", &json!({
                "job": name,
                "briefs": assessment.briefs(),
                "advice": advice::of(&job, &assessment.results().findings),
                "uncompared": assessment.uncompared(),
            }))?,
            "rows": render("rows.html", &json!({ "rows": rows }))?,
            "shares": shares(&assessment),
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
            discard(workspace, request)?;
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
