//! A whole workbook as one job: a sheet for each radio, with antennas, tune-up tables and details on others.

mod antennas;
mod notes;
mod radios;
mod sheet;

pub use antennas::read_antennas;

use super::Record;
use super::apply::antennas::AntennaList;
use super::apply::{rows, supplements, withdrawn};
use super::propose::{Kind, Proposal, Purpose, Setting, Table, propose};
use super::see::{Grid, read_sheets};
use super::settle::Inquiry;
use crate::error::{Error, Problem, Result};
use crate::job::{Answers, Antenna, AsRead, ColumnReading, Field, Mapping, Reading, Row};
use sheet::{Sheet, ask_about_unreadable, named_sheet, passed_over, powers};

/// What a job says about how to read its workbook.
#[derive(Clone, Copy)]
pub struct Instructions<'a> {
    /// The only sheet of powers to read.
    pub sheet: Option<&'a str>,
    pub mapping: &'a Mapping,
    /// The job's own list of antennas. Absent if it has one that could not be read.
    pub antennas: Option<&'a [Antenna]>,
    pub may_lack_gain: bool,
}

impl<'a> Instructions<'a> {
    fn has_antenna_list(&self) -> bool {
        self.antennas.is_none_or(|list| !list.is_empty())
    }

    /// The job's own antennas, or else those `listed` in the workbook.
    fn antenna_list(&self, listed: &'a [Antenna]) -> Option<AntennaList<'a>> {
        let own = self.antennas?;
        Some(AntennaList {
            antennas: if own.is_empty() { listed } else { own },
            is_the_jobs: !own.is_empty(),
            may_lack_gain: self.may_lack_gain,
        })
    }
}

/// Reads every sheet of a file. `file` is its name for messages.
pub fn read(
    file: &str,
    bytes: &[u8],
    instructions: Instructions,
    inquiry: &mut Inquiry,
) -> Result<AsRead> {
    let grids = read_sheets(file, bytes)?;
    let has_antenna_list = instructions.has_antenna_list();
    let setting = Setting {
        purpose: Purpose::Workbook,
        mapping: instructions.mapping,
        has_antenna_list,
    };
    let mut sheets: Vec<Sheet> = grids
        .iter()
        .map(|grid| Sheet::new(grid, setting, inquiry))
        .collect();

    let named = named_sheet(file, &grids, instructions.sheet)?;
    let mut left_out = keep_named(&mut sheets, named);
    let mut hidden = take_hidden(&mut sheets, named);
    radios::insist_on_powers(&mut sheets, setting);
    if !sheets.iter().any(Sheet::has_powers) {
        return Err(no_powers(file, &sheets, has_antenna_list));
    }

    for sheet in sheets.iter_mut().chain(&mut hidden) {
        notes::complete_from_own_notes(sheet);
    }
    let general_notes = notes::general_notes(&sheets);
    radios::name_transmitters(&mut sheets);
    for sheet in hidden {
        radios::admit_hidden(sheet, &mut sheets, &mut left_out, inquiry);
    }
    radios::ask_about_other_tests(&sheets, inquiry);

    let listed = antennas::listed_antennas(&mut sheets, inquiry);
    let mut tables: Vec<&mut Table> = sheets
        .iter_mut()
        .flat_map(|sheet| &mut sheet.proposal.tables)
        .collect();
    supplements::merge(&mut tables, !listed.is_empty() || has_antenna_list, inquiry);
    let details = notes::details(&sheets)?;
    notes::account_for_general_notes(&general_notes, &mut sheets, inquiry);

    let rows = rows_of(&mut sheets, instructions.antenna_list(&listed), inquiry)?;
    antennas::ask_about_higher_gains(&listed, &rows, inquiry);
    let uses_listed = !has_antenna_list && listed.iter().any(|antenna| is_used(antenna, &rows));
    let readings = sheets.into_iter().map(|sheet| sheet.proposal.reading);
    Ok(AsRead {
        rows,
        details,
        antennas: if uses_listed { listed } else { Vec::new() },
        readings: readings.chain(left_out).collect(),
        ..AsRead::default()
    })
}

/// How each column of a sheet would be read, whether or not the sheet makes a job.
pub fn columns_of(grid: &Grid, mapping: &Mapping) -> Vec<ColumnReading> {
    let setting = Setting {
        purpose: Purpose::Workbook,
        mapping,
        has_antenna_list: false,
    };
    propose(grid, setting, &Inquiry::new(&Answers::new()))
        .reading
        .columns
}

/// Where the job names a sheet, takes out the other sheets of measurements, and says so of each.
fn keep_named(sheets: &mut Vec<Sheet>, named: Option<&Grid>) -> Vec<Reading> {
    let Some(named) = named else {
        return Vec::new();
    };
    let others = sheets.extract_if(.., |sheet| !sheet.is(named) && sheet.has_measurements());
    others
        .map(|sheet| passed_over(&sheet, "the job names another sheet"))
        .collect()
}

/// Takes out the hidden sheets, but for one that the job names.
fn take_hidden<'g, 'i>(
    sheets: &mut Vec<Sheet<'g, 'i>>,
    named: Option<&Grid>,
) -> Vec<Sheet<'g, 'i>> {
    let is_hidden =
        |sheet: &mut Sheet| sheet.grid.is_hidden && named.is_none_or(|named| !sheet.is(named));
    sheets.extract_if(.., is_hidden).collect()
}

fn is_used(antenna: &Antenna, rows: &[Row]) -> bool {
    rows.iter()
        .flat_map(Row::feeds)
        .any(|feed| feed.antenna.as_ref() == Some(&antenna.id))
}

fn no_powers(file: &str, sheets: &[Sheet], has_antenna_list: bool) -> Error {
    let mut problems: Vec<Problem> = sheets
        .iter()
        .filter_map(|sheet| sheet.grid.overflow.clone())
        .collect();
    let tables = sheets.iter().flat_map(|sheet| &sheet.proposal.tables);
    let likeliest = tables.max_by_key(|table| {
        table
            .headings
            .iter()
            .filter(|heading| heading.field.is_some_and(Field::is_quantity))
            .count()
    });
    if let Some(table) = likeliest.filter(|_| problems.is_empty()) {
        problems = rows::missing_columns(table, has_antenna_list);
    }
    if problems.is_empty() {
        let hint = "start the table with headings, like mode,frequency_mhz,power_dbm,gain_dbi, or map yours in \
            [data.columns]";
        problems.push(
            Problem::new(
                "the table is empty, or no row of it names the frequency, power and gain columns",
                hint,
            )
            .in_file(file),
        );
    }
    Error(problems)
}

/// The rows of every sheet. One that cannot be read is a question, as long as another can.
fn rows_of(
    sheets: &mut [Sheet],
    antennas: Option<AntennaList>,
    inquiry: &mut Inquiry,
) -> Result<Vec<Row>> {
    let shown = shown_beside_withdrawn(sheets);
    let mut rows = Vec::new();
    let mut failed = Vec::new();
    for sheet in sheets.iter_mut() {
        match rows_on(sheet, &shown, antennas) {
            Ok(own) => {
                rows.extend(own);
                inquiry.keep(std::mem::take(&mut sheet.proposal.inquiry.open));
            }
            Err(error) => failed.push((sheet.grid, error)),
        }
    }
    if !rows.is_empty() {
        for (grid, error) in &failed {
            ask_about_unreadable(grid, "powers", error, inquiry);
        }
        return Ok(rows);
    }

    let mut problems: Vec<Problem> = failed.into_iter().flat_map(|(_, error)| error.0).collect();
    if problems.is_empty()
        && antennas.is_some()
        && let Some(sheet) = sheets.first()
    {
        let problem = Problem::new(
            "every row is hidden or struck out",
            "show the rows that count",
        );
        problems.push(problem.in_file(&sheet.grid.file));
    }
    Err(Error(problems))
}

/// A copy of the rows that show, to hold hidden and struck rows against. It is empty where there are no such rows.
fn shown_beside_withdrawn(sheets: &[Sheet]) -> Vec<Record> {
    if powers(sheets).all(|record| record.mark.is_none()) {
        return Vec::new();
    }
    powers(sheets)
        .filter(|record| record.mark.is_none())
        .cloned()
        .collect()
}

fn rows_on(sheet: &mut Sheet, shown: &[Record], antennas: Option<AntennaList>) -> Result<Vec<Row>> {
    let mut problems = Vec::new();
    if sheet.has_powers() {
        problems.extend(sheet.grid.overflow.clone());
    }
    let Proposal {
        tables,
        reading,
        inquiry,
        ..
    } = &mut sheet.proposal;
    let mut rows = Vec::new();
    for table in tables {
        if table.kind == Kind::Power && !table.records.is_empty() {
            withdrawn::settle(table, shown, reading, inquiry);
            rows.extend(rows::read(table, antennas, reading, &mut problems));
        }
    }
    Error::unless_empty(problems)?;
    Ok(rows)
}
