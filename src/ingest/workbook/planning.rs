//! Finds the plan for each file: the one that the job states, or else a guess.

use super::Reader;
use crate::error::{Error, Problem, Result, refuse, suggest};
use crate::ingest::Sheet;
use crate::ingest::apply::locate;
use crate::ingest::guess::{self, Purpose};
use crate::ingest::ledger::Judgement;
use crate::job::NumberState;
use crate::job::plan::{Holds, Region, SetAside, TablePlan};

pub fn plan(reader: &mut Reader) -> Result<()> {
    let (files, stated) = (reader.files, reader.instructions.plan);
    let mut problems = Vec::new();
    for table in &stated.tables {
        problems.extend(place_stated(reader, table).err());
    }
    for cells in &stated.set_aside {
        problems.extend(set_aside(reader, cells).err());
    }
    let in_documents = reader
        .sheets
        .iter()
        .filter(|sheet| files.antenna_documents.contains(&sheet.grid.file));
    let judgement = Judgement::new(
        NumberState::SetAside,
        "it is judged with its whole document",
    );
    reader
        .settled
        .extend(in_documents.map(|sheet| (sheet.index, Region::EVERYTHING, judgement.clone())));
    if !problems.is_empty() {
        reader.plans.clear();
        return Err(Error(problems));
    }

    let powers = files.power_files.iter().map(|file| (file, Holds::Powers));
    let antennas = files
        .antenna_files
        .iter()
        .map(|file| (file, Holds::Antennas));
    for (file, holds) in powers.chain(antennas) {
        if !is_stated(reader, file, holds)
            && let Err(error) = guess_file(reader, file, holds)
        {
            problems.extend(error.0);
        }
    }
    Error::unless_empty(problems)
}

fn place_stated(reader: &mut Reader, table: &TablePlan) -> Result<(), Problem> {
    let files = reader.files;
    let is_own_list = table.holds == Holds::Antennas && !files.antenna_files.is_empty();
    let names = if is_own_list {
        &files.antenna_files
    } else {
        &files.power_files
    };
    let place = table.stated_at.clone().unwrap_or_default();
    let sheet = locate::sheet(&table.sheet, reader.book, names, &place)?;
    reader
        .plans
        .push((sheet.index, locate::stated(table, sheet)?));
    Ok(())
}

fn set_aside(reader: &mut Reader, cells: &SetAside) -> Result<(), Problem> {
    let files = &reader.files.power_files;
    let sheet = locate::sheet(&cells.sheet, reader.book, files, &cells.stated_at)?;
    let judgement = Judgement::new(NumberState::SetAside, &cells.reason);
    reader.settled.push((sheet.index, cells.range, judgement));
    Ok(())
}

/// Whether the job states a table of this kind in the file. Antennas among the powers are guessed with them or not at all.
fn is_stated(reader: &Reader, file: &String, holds: Holds) -> bool {
    let takes_any = holds == Holds::Powers && !reader.files.antenna_files.contains(file);
    reader.plans.iter().any(|(sheet, table)| {
        reader.book[*sheet].file == *file
            && table.is_the_jobs()
            && (takes_any || table.holds == holds)
    })
}

fn guess_file(reader: &mut Reader, file: &String, holds: Holds) -> Result<()> {
    let sheets = Vec::from_iter(Sheet::all(reader.book).filter(|sheet| sheet.grid.file == *file));
    let (job, mut inquiry) = (reader.instructions, reader.inquiry.clone());
    let guess = match holds {
        Holds::Powers => {
            let (named, setting) = (
                named_sheet(&sheets, job.sheet)?,
                reader.setting(Purpose::Workbook),
            );
            guess::workbook::powers(&sheets, named, setting, job.settings, &mut inquiry)
        }
        Holds::Antennas => {
            let (named, setting) = (
                named_sheet(&sheets, job.antenna_sheet)?,
                reader.setting(Purpose::Antennas),
            );
            guess::workbook::antennas(&sheets, named, setting, &mut inquiry)
        }
    };
    reader.inquiry = inquiry;
    if guess.tables.is_empty() {
        return Err(nothing_found(reader, file, holds, &sheets));
    }
    // A sheet that is not the antennas' may still hold the powers.
    if holds == Holds::Powers || !reader.files.power_files.contains(file) {
        for cells in &guess.set_aside {
            set_aside(reader, cells)?;
        }
    }
    for table in guess.tables {
        let sheet = sheets.iter().find(|sheet| sheet.plan_name() == table.sheet);
        reader.plans.extend(sheet.map(|sheet| (sheet.index, table)));
    }
    Ok(())
}

/// Also leaves a plan that names the cells, for a person to fill in.
fn nothing_found(reader: &mut Reader, file: &str, holds: Holds, sheets: &[Sheet]) -> Error {
    let overflows: Vec<Problem> = sheets
        .iter()
        .filter_map(|sheet| sheet.grid.overflow.clone())
        .collect();
    if !overflows.is_empty() {
        return Error(overflows);
    }
    let outlines = sheets.iter().filter_map(|&sheet| {
        Some((
            sheet.index,
            TablePlan {
                holds,
                ..locate::outline(sheet)?
            },
        ))
    });
    reader.plans.extend(outlines);
    let (message, hint) = match holds {
        Holds::Powers => (
            "the table is empty, or no row of it names the frequency, power and gain columns",
            "start the table with headings, like mode,frequency_mhz,power_dbm,gain_dbi, or map yours in [data.columns]",
        ),
        Holds::Antennas => (
            "no row names an antenna column and a gain column",
            "use the headings antenna,maker,model,type,frequency_mhz,frequency_high_mhz,gain_dbi,loss_db,source",
        ),
    };
    Problem::new(message, hint).in_file(file).into()
}

fn named_sheet(sheets: &[Sheet], name: Option<&str>) -> Result<Option<usize>> {
    let Some(name) = name.filter(|_| sheets.iter().any(|sheet| sheet.grid.part.is_some())) else {
        return Ok(None);
    };
    match sheets.iter().find(|sheet| sheet.is_named(name)) {
        Some(sheet) => Ok(Some(sheet.index)),
        None => refuse(
            &sheets[0].grid.file,
            format!("there is no sheet `{name}`"),
            suggest(name, sheets.iter().map(|sheet| sheet.name())),
        ),
    }
}
