//! Dropped files: shown as they were read, corrected, and only then written as a job. Or audited.

use serde_json::{Value, json};

use super::reply::{Reply, listed};
use super::request::Request;
use super::workspace::Workspace;
use crate::audit::Audit;
use crate::error::{Problem, Result};
use crate::files;
use crate::import::Import;
use crate::ingest::formats::delimited::{guard, write_rows};
use crate::ingest::formats::{Format, read_sheets};
use crate::ingest::table::Purpose;
use crate::ingest::{POWER_FILES, canonical_names, pick_sheet};
use crate::job::edit::Editor;
use crate::job::{Bytes, Inputs, Job, Mapping, Overrides, REPORT_FILE, Shelf, starter};
use crate::progress::Progress;

/// Rows that the review page shows.
const MOST_SHOWN: usize = 200;

#[derive(Clone)]
pub enum Upload {
    Table(String, Bytes),
    /// The first file's name, the job made from the reports, and what the import had to say.
    Reports(String, Inputs, Value),
}

fn first_file(request: &Request) -> Result<&(String, Bytes)> {
    Ok(request.files.first().ok_or_else(|| {
        Problem::new(
            "no file was chosen",
            "drop one, or choose it with the button",
        )
    })?)
}

pub fn receive(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let (name, bytes) = first_file(request)?;
    let upload = if request.files.len() == 1 && Format::of(name, bytes)?.is_table(name) {
        read_sheets(name, bytes)?;
        Upload::Table(name.clone(), bytes.clone())
    } else {
        let import = Import::of_files(
            request.files.iter().cloned().map(Ok).collect(),
            &Progress::hidden(),
        )?;
        Upload::Reports(name.clone(), import.inputs.clone(), json!(import))
    };
    Ok(Reply::redirect(format!(
        "review?id={}",
        workspace.uploads.put(upload)?
    )))
}

/// The corrections posted from the review page: `heading-N` names a column, and `column-N` says what it is.
fn mapping(request: &Request) -> Mapping {
    let entry = |index: usize| {
        Some((
            request.values.get(&format!("heading-{index}"))?.clone(),
            request.get(&format!("column-{index}")).to_owned(),
        ))
    };
    (0..)
        .map_while(entry)
        .filter(|(_, column)| canonical_names().any(|known| known == column))
        .collect()
}

/// A job round one table, which is stored under `stored`.
fn job_for(stored: &str, table: Bytes, sheet: &str, mapping: &Mapping) -> Result<Inputs> {
    let mut editor = Editor::parse(starter::REPORT_TOML)?;
    editor.set("data.power", stored);
    if !sheet.is_empty() {
        editor.set("data.sheet", sheet);
    }
    mapping
        .iter()
        .for_each(|(heading, column)| editor.put("data.columns", heading, column));
    Ok(Inputs::from([
        (REPORT_FILE.into(), editor.finish().into_bytes().into()),
        (stored.into(), table),
    ]))
}

fn load(inputs: &Inputs) -> Result<Job> {
    Job::from_shelf(Shelf::holding(inputs.clone()), &Overrides::default())
}

/// The same job with its sheet as CSV, which the page can edit, and the workbook beside it.
/// Nothing if that would not give the very same rows.
fn as_csv(job: &Job, stored: &str, workbook: &Bytes, mapping: &Mapping) -> Option<Inputs> {
    let part = job.rows.first()?.chains.first()?.origin.part.clone()?;
    let sheet = read_sheets(stored, workbook)
        .ok()?
        .into_iter()
        .find(|grid| grid.part.as_ref() == Some(&part))?;
    let text = write_rows(
        sheet
            .rows
            .iter()
            .map(|row| row.iter().map(|cell| guard(&cell.text))),
        b',',
    );
    let mut inputs = job_for(
        POWER_FILES[0],
        format!("\u{feff}{text}").into_bytes().into(),
        "",
        mapping,
    )
    .ok()?;
    let figures = |job: &Job| serde_json::to_string(&job.briefs()).ok();
    load(&inputs)
        .is_ok_and(|copy| figures(&copy) == figures(job))
        .then(|| inputs.insert(format!("original-{stored}"), workbook.clone()))?;
    Some(inputs)
}

pub fn review(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let (upload, mapping, sheet) = (
        workspace.uploads.get(request.get("id"))?,
        mapping(request),
        request.get("sheet"),
    );
    let (Upload::Table(file, _) | Upload::Reports(file, ..)) = &upload;
    let stored = format!(
        "power.{}",
        Some(files::extension(file))
            .filter(|kind| POWER_FILES.contains(&&*format!("power.{kind}")))
            .unwrap_or("xlsx".into())
    );
    let inputs = match &upload {
        Upload::Table(_, bytes) => job_for(&stored, bytes.clone(), sheet, &mapping)?,
        Upload::Reports(_, inputs, _) => inputs.clone(),
    };
    let job = load(&inputs);
    let name = Some(request.get("name"))
        .filter(|name| !name.is_empty())
        .unwrap_or(files::stem(file));
    if request.is_post && request.get("action") == "create" {
        let editable = if let (Upload::Table(_, bytes), Ok(job)) = (&upload, &job) {
            as_csv(job, &stored, bytes, &mapping)
        } else {
            None
        };
        let _writing = workspace.lock();
        let (name, folder) = workspace.free_folder(name)?;
        files::write_new(&folder, &Vec::from_iter(editable.unwrap_or(inputs)))?;
        return Ok(super::jobs::open(&name));
    }
    let mut context = json!({
        "id": request.get("id"),
        "file": file,
        "name": name,
        "sheet": sheet,
        "choices": canonical_names().collect::<Vec<_>>(),
    });
    match &upload {
        Upload::Reports(.., import) => context["import"] = import.clone(),
        Upload::Table(_, bytes) => {
            let sheets = read_sheets(file, bytes)?;
            context["sheets"] = sheets
                .iter()
                .filter_map(|grid| grid.part.as_ref()?.strip_prefix("sheet "))
                .collect();
            let reading = pick_sheet(
                file,
                bytes,
                Some(sheet).filter(|sheet| !sheet.is_empty()),
                Purpose::Measurements,
                &mapping,
            )
            .ok()
            .map(|table| table.reading);
            let mut columns: Vec<(String, Option<String>)> = reading
                .iter()
                .flat_map(|reading| &reading.columns)
                .map(|column| (column.heading.clone(), column.read_as.clone()))
                .collect();
            // If no heading was understood, the widest early row is offered for mapping.
            let grid = sheets
                .iter()
                .find(|grid| sheet.is_empty() || grid.part == Some(format!("sheet {sheet}")))
                .filter(|_| columns.is_empty());
            let widest =
                grid.and_then(|grid| grid.rows.iter().take(30).rev().max_by_key(|row| row.len()));
            columns.extend(
                widest
                    .into_iter()
                    .flatten()
                    .map(|cell| (cell.text.clone(), None)),
            );
            let column = |(heading, read_as): (String, Option<String>)| {
                json!({
                    "chosen": mapping.iter().find(|(own, _)| *own == heading).map(|(_, column)| column),
                    "heading": heading,
                    "read_as": read_as,
                })
            };
            context["columns"] = columns
                .into_iter()
                .filter(|(heading, _)| !heading.is_empty())
                .map(column)
                .collect();
            context["reading"] = json!(reading);
        }
    }
    match job {
        Ok(job) => {
            context["inputs"] = json!(job.input_table().map(|mut table| {
                table.rows.truncate(MOST_SHOWN);
                table
            }))
        }
        Err(error) => context["problems"] = listed(error.problems()),
    }
    Reply::page("review.html", &context)
}

pub fn audit(request: &Request) -> Result<Reply> {
    let (name, bytes) = first_file(request)?;
    let audit = Audit::of_bytes(name, bytes, &Progress::hidden())?;
    Reply::page(
        "audit.html",
        &json!({ "tally": audit.tally(), "audit": audit }),
    )
}
