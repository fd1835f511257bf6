//! A job's reading held against its source, and the answers to its questions.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::reply::Reply;
use super::request::Request;
use super::workspace::Workspace;
use crate::error::{Problem, Result};
use crate::files;
use crate::ingest::see::{Cell, Format, Grid, read_sheets};
use crate::job::plan::{Direction, Region};
use crate::job::{Answer, Inputs, Job, LedgerEntry, Overrides, REPORT_FILE, SOURCES};
use crate::rules::Named;

/// As much of a sheet as is shown.
const MOST_ROWS: usize = 300;
const MOST_COLUMNS: usize = 40;

fn load(workspace: &Workspace, request: &Request) -> Result<Job> {
    workspace.load(request.get("job"), Inputs::new(), &Overrides::default())
}

/// A sheet's cells, each with what the ledger says of the number in it.
fn sheet(grid: &Grid, ledger: &[LedgerEntry]) -> Value {
    let is_own =
        |entry: &&LedgerEntry| entry.file == grid.file && entry.sheet.as_deref() == grid.name();
    let mut entries = HashMap::new();
    for entry in ledger.iter().filter(is_own) {
        let Ok(Region { first, last }) = Region::parse(&entry.cells) else {
            continue;
        };
        entries.extend((first.0..=last.0.min(MOST_ROWS)).map(|row| ((row, first.1), entry)));
    }
    let mut rows = Vec::new();
    for (row, cells) in grid.rows.iter().take(MOST_ROWS).enumerate() {
        let describe = |(column, cell): (usize, &Cell)| {
            let mark = cell.mark.map(|mark| mark.name());
            // A merged cell is shown once.
            let is_repeat =
                |area: &Region| area.contains((row, column)) && area.first != (row, column);
            let text = if grid.merged.iter().any(is_repeat) {
                ""
            } else {
                &cell.text
            };
            json!({ "text": text, "entry": entries.get(&(row, column)), "mark": mark })
        };
        rows.push(Value::from_iter(
            cells.iter().take(MOST_COLUMNS).enumerate().map(describe),
        ));
    }
    let letters =
        (0..grid.width().min(MOST_COLUMNS)).map(|column| Direction::Upright.column_key(column));
    json!({ "name": grid.place(), "letters": Vec::from_iter(letters), "rows": rows, "is_cut": grid.rows.len() > MOST_ROWS })
}

/// A job keeps its rows and not the cells that they came from, so the sheets are read again.
pub fn page(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let job = load(workspace, request)?;
    let (ledger, mut sheets) = (&job.read.ledger, Vec::new());
    for (file, bytes) in job
        .inputs
        .iter()
        .filter(|(file, _)| ledger.iter().any(|entry| entry.file == **file))
    {
        sheets.extend(
            read_sheets(file, bytes)?
                .iter()
                .map(|grid| sheet(grid, ledger)),
        );
    }
    Reply::page(
        "reading.html",
        &json!({
            "job": request.get("job"),
            "sheets": sheets,
            "readings": job.read.readings,
            "evidence": job.read.evidence,
            "plan": job.read.plan,
        }),
    )
}

/// A PDF that the job was imported from.
pub fn source(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let name = request.get("file");
    let bytes = workspace
        .job_files(request.get("job"), Inputs::new())?
        .require(&format!("{SOURCES}{name}"))?;
    if Format::of(name, &bytes) != Ok(Format::Pdf) {
        return Err(Problem::new(
            "only a PDF can be opened here",
            "open it from the job's folder",
        )
        .in_file(name)
        .into());
    }
    Ok(Reply::download(files::stem(name), "pdf", bytes.to_vec()))
}

pub fn answer(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let (job, key, answer) = (
        request.get("job"),
        request.get("key"),
        Answer::named(request.get("answer"))?.name(),
    );
    workspace.folder(job)?;
    if request.get("for") == "lab" {
        workspace.edit(&workspace.profile_of(job), |editor| {
            editor.put(&editor.in_profile("answers"), key, answer)
        })?;
    } else {
        workspace.edit(&format!("{job}/{REPORT_FILE}"), |editor| {
            editor.put("data.answers", key, answer)
        })?;
    }
    Ok(Reply::json(&json!({ "saved": key })))
}
