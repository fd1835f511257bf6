//! A job's reading held against its source, and the answers to its questions.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::reply::Reply;
use super::request::Request;
use super::workspace::Workspace;
use crate::error::{Problem, Result};
use crate::files;
use crate::ingest::see::{Cell, Format, Grid, read_sheets};
use crate::job::{Answer, Inputs, Job, Origin, Overrides, REPORT_FILE, SOURCES};
use crate::rules::Named;

/// As much of a sheet as is shown.
const MOST_ROWS: usize = 300;
const MOST_COLUMNS: usize = 40;

fn load(workspace: &Workspace, request: &Request) -> Result<Job> {
    workspace.load(request.get("job"), Inputs::new(), &Overrides::default())
}

/// A sheet's cells, with those on the lines that gave a row or a gain marked as used.
fn sheet(grid: &Grid, file: &str, origins: &[&Origin]) -> Value {
    let own = origins
        .iter()
        .filter(|origin| origin.file == file && origin.part == grid.part);
    let used: HashSet<&str> = own.map(|origin| origin.line.as_str()).collect();
    let mut rows = Vec::new();
    for (row, cells) in grid.rows.iter().take(MOST_ROWS).enumerate() {
        let is_used =
            |column| used.contains(&*Origin::row(row)) || used.contains(&*Origin::column(column));
        let describe = |(column, cell): (usize, &Cell)| {
            let mark = cell.mark.map(|mark| mark.name());
            json!({ "text": cell.text, "is_used": is_used(column), "mark": mark })
        };
        rows.push(Value::from_iter(
            cells.iter().take(MOST_COLUMNS).enumerate().map(describe),
        ));
    }
    json!({ "name": grid.place(), "rows": rows, "is_cut": grid.rows.len() > MOST_ROWS })
}

/// A job keeps its rows and not the cells that they came from, so the sheets are read again.
pub fn page(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let job = load(workspace, request)?;
    let of_rows = job
        .read
        .rows
        .iter()
        .flat_map(|row| &row.chains)
        .map(|chain| &chain.origin);
    let of_antennas = job
        .read
        .antennas
        .iter()
        .flat_map(|antenna| &antenna.ranges)
        .map(|range| &range.origin);
    let origins: Vec<&Origin> = of_rows.chain(of_antennas).collect();
    let mut sheets = Vec::new();
    for (file, bytes) in job
        .inputs
        .iter()
        .filter(|(file, _)| origins.iter().any(|origin| origin.file == **file))
    {
        sheets.extend(
            read_sheets(file, bytes)?
                .iter()
                .map(|grid| sheet(grid, file, &origins)),
        );
    }
    Reply::page(
        "reading.html",
        &json!({
            "job": request.get("job"),
            "sheets": sheets,
            "readings": job.read.readings,
            "evidence": job.read.evidence,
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
