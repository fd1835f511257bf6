//! The tables of a document, numbered as plans name them.

use std::collections::BTreeSet;

use serde::Serialize;

use super::earlier::join_continued;
use super::guess::Heading;
use super::see::{Cell, Document, Grid, Line, read_document};
use crate::error::{Error, Problem, Result};
use crate::job::Field;
use crate::job::plan::{InDocument, Position, Region, TablePlan, cell_name};
use crate::progress::Progress;
use crate::rules::bands::Technology;
use crate::text::one_line;
use crate::units::{Unit, plain, read_amount};

/// A smaller number after a radio's name is its version or its channel.
const LOWEST_MHZ: f64 = 400.0;

/// Joins the tables that a page break has cut, and numbers them all. The sheets of a workbook keep their names.
pub fn number_tables(document: &mut Document) {
    join_continued(&mut document.tables);
    document
        .tables
        .iter_mut()
        .filter(|grid| grid.sheet_name().is_none())
        .for_each(part_radios_from_frequencies);
    let (mut last_page, mut number) = (None, 0);
    for grid in document
        .tables
        .iter_mut()
        .filter(|grid| grid.sheet_name().is_none() && grid.part.is_some())
    {
        let page = grid.page().filter(|_| !document.pages.is_empty());
        number = if page == last_page { number + 1 } else { 1 };
        last_page = page;
        grid.in_document = Some(InDocument::Table { page, number });
    }
}

/// Gives the radios in cells such as "WLAN 2412-2462", under the heading of a frequency, a column of their own.
fn part_radios_from_frequencies(grid: &mut Grid) {
    let parted = |cell: &Cell| {
        let (radio, frequency) = cell.text.rsplit_once(' ')?;
        let is_frequency = read_amount(&plain(frequency))
            .is_some_and(|amount| amount.unit.is_none() && amount.number.value >= LOWEST_MHZ);
        (is_frequency && Technology::of(radio).is_some_and(|own| own != Technology::Cellular))
            .then(|| [radio, frequency].map(String::from))
    };
    let firsts = || grid.rows.iter().filter_map(|cells| cells.first());
    let Some(start) = firsts().position(|cell| parted(cell).is_some()) else {
        return;
    };
    let heading =
        Heading::of(&Vec::from_iter(firsts().take(start).map(|cell| cell.text.as_str())).join(" "));
    if !heading.holds(Field::Frequency) || heading.unit != Some(Unit::MHZ) {
        return;
    }
    for (row, cells) in grid
        .rows
        .iter_mut()
        .enumerate()
        .filter(|(_, cells)| !cells.is_empty())
    {
        let is_across = cells.get(1).is_some_and(|next| next.text == cells[0].text);
        let radio = match parted(&cells[0]) {
            Some([radio, frequency]) => {
                cells[0].text = frequency;
                radio
            }
            None if is_across => cells[0].text.clone(),
            None if row < start => "Mode".to_owned(),
            None => String::new(),
        };
        cells.insert(
            0,
            Cell {
                text: radio,
                ..cells[0].clone()
            },
        );
    }
}

/// A table, or a page's text, as a person needs it to write a plan.
#[derive(Serialize)]
pub struct NamedCells {
    /// Such as `page 7, table 2`.
    pub name: String,
    /// The cells of each row that hold anything, each with its name and its text.
    pub rows: Vec<Vec<(String, String)>>,
}

/// The tables and the text of a document, page by page.
pub fn named_cells(file: &str, bytes: &[u8], progress: &Progress) -> Result<Vec<NamedCells>> {
    let mut document = read_document(file, bytes, progress)?;
    number_tables(&mut document);
    let mut grids = text_tables(file, &document.lines);
    grids.splice(0..0, document.tables);
    grids.sort_by_key(Grid::page);
    let named = |grid: &Grid| {
        let cells = Vec::from_iter(grid.positions_in(Region::EVERYTHING));
        let cell = |&cell: &Position| {
            (
                cell_name(cell),
                one_line(&grid.text(cell).replace(char::is_control, " ")),
            )
        };
        let rows = cells.chunk_by(|a, b| a.0 == b.0);
        NamedCells {
            name: grid
                .in_document
                .map_or(grid.place(), |table| table.to_string()),
            rows: rows.map(|row| row.iter().map(cell).collect()).collect(),
        }
    };
    Ok(grids.iter().map(named).collect())
}

/// The text of each page as a table.
pub fn text_tables(file: &str, lines: &[Line]) -> Vec<Grid> {
    let pages = BTreeSet::from_iter(lines.iter().map(Line::page));
    pages
        .into_iter()
        .map(|page| text_table(file, lines, page))
        .collect()
}

/// The lines of a page as a table, so that a plan can name a figure in a sentence by its cell.
pub fn text_table(file: &str, lines: &[Line], page: Option<u16>) -> Grid {
    let part = page.map_or("the text".into(), |page| format!("page {page}"));
    let mut grid = Grid::new(file, Some(part));
    grid.in_document = Some(InDocument::Text { page });
    let on_page = lines.iter().filter(|line| line.page() == page);
    grid.rows = on_page.map(cells_of).collect();
    grid
}

/// A cell for each run of a line. In a line of one or two, a label and its value get a cell each.
fn cells_of(line: &Line) -> Vec<Cell> {
    const LEADERS: [char; 5] = [' ', '.', ':', '…', '_'];
    let mut texts: Vec<&str> = Vec::new();
    for run in line
        .runs
        .iter()
        .filter(|run| !run.trim_matches(LEADERS).is_empty())
    {
        match run.split_once(':').or(run.split_once("...")) {
            Some((label, value)) if line.runs.len() <= 2 => {
                texts.extend([
                    label.trim_matches(LEADERS),
                    value.trim_start_matches(LEADERS),
                ]);
            }
            _ => texts.push(run),
        }
    }
    let cell = |text| Cell {
        area: line.area,
        ..Cell::text(text)
    };
    texts.retain(|text| !text.is_empty());
    texts.into_iter().map(cell).collect()
}

/// The tables that a job's plans name in a document, and the other tables of their pages for the ledger to judge.
/// An import has judged those already.
pub fn planned_tables(
    file: &str,
    document: &Document,
    plans: &[&TablePlan],
    is_imported: bool,
) -> Result<Vec<Grid>> {
    let (mut planned, mut problems) = (Vec::<Grid>::new(), Vec::new());
    for plan in plans {
        match find(document, plan) {
            Ok(grid)
                if planned
                    .iter()
                    .any(|own| own.in_document == grid.in_document) => {}
            Ok(grid) => planned.push(grid),
            Err(error) => problems.extend(error.0),
        }
    }
    Error::unless_empty(problems)?;

    let is_beside = |grid: &Grid| {
        let mut on_page = planned
            .iter()
            .filter(|own| own.part == grid.part)
            .peekable();
        on_page.peek().is_some() && on_page.all(|own| !is_same_table(own, grid))
    };
    let beside: Vec<Grid> = document
        .tables
        .iter()
        .filter(|grid| !is_imported && is_beside(grid))
        .cloned()
        .collect();
    planned.extend(beside);
    // The text above a table may only be its own title once a plan says what the table is.
    for grid in &mut planned {
        grid.lead_in.clear();
        file.clone_into(&mut grid.file);
        if grid.is_text() {
            *grid = named_text(grid, plans);
        }
    }
    Ok(planned)
}

/// The text that plans take figures from. The rest of a page is about the rules and the method, and is not judged as a table.
pub fn named_text(text: &Grid, plans: &[&TablePlan]) -> Grid {
    let own = plans
        .iter()
        .filter(|plan| plan.sheet.in_document == text.in_document);
    let is_named = |cell: Position| {
        let mut own = own.clone();
        own.any(|plan| plan.range.contains(cell) || plan.cells_given().any(|given| given == cell))
    };
    text.only(is_named)
}

fn is_same_table(planned: &Grid, found: &Grid) -> bool {
    match (planned.in_document, found.area()) {
        (Some(InDocument::Box(own)), Some(other)) => own.overlaps(other),
        (named, _) => named == found.in_document,
    }
}

fn find(document: &Document, plan: &TablePlan) -> Result<Grid> {
    let place = plan.stated_at.clone().unwrap_or_default();
    let refuse = |message: String, hint: &str| -> Problem { place.saying(message, hint) };
    let listed = "`mpe plan FILE --cells` lists the file's tables";
    match plan.sheet.in_document {
        None => {
            let hint = "add page and table, like page = 7 and table = 1; a table in a Word or HTML file needs no page";
            Err(refuse(
                "the file is a document, and this names no table in it".into(),
                hint,
            )
            .into())
        }
        Some(wanted @ InDocument::Table { .. }) => {
            let found = document
                .tables
                .iter()
                .find(|grid| grid.in_document == Some(wanted));
            Ok(found
                .ok_or_else(|| refuse(format!("there is no {wanted}"), listed))?
                .clone())
        }
        Some(InDocument::Text { page }) => {
            let text = text_table("", &document.lines, page);
            match page {
                _ if !text.rows.is_empty() => Ok(text),
                Some(page) => {
                    Err(refuse(format!("there is no text on page {page}"), listed).into())
                }
                None => Err(refuse(
                    "this does not say which page's text it is".into(),
                    "add it, like page = 3",
                )
                .into()),
            }
        }
        Some(wanted @ InDocument::Box(area)) => {
            let page = document.pages.get(usize::from(area.page) - 1);
            let hint = "a box can only be named on a page of a PDF";
            let page =
                page.ok_or_else(|| refuse(format!("there is no page {}", area.page), hint))?;
            let mut grid = page.table_in(area)?;
            (grid.part, grid.in_document) = (Some(page.place()), Some(wanted));
            Ok(grid)
        }
    }
}
