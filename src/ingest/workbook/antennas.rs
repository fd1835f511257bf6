//! Lists of antennas: in a file of their own, or in tables of the workbook.

use super::Instructions;
use super::sheet::{Sheet, ask_about_unreadable, named_sheet};
use crate::error::{Error, Result, refuse};
use crate::ingest::apply::antennas;
use crate::ingest::propose::{Kind, Purpose, Setting, propose};
use crate::ingest::see::{Grid, read_sheets};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::ingest::{ROUNDING_DB, Record, Scope};
use crate::job::{Answer, Antenna, AntennaRange, AsRead, Reading, Row};
use crate::rules::bands::Technology;
use crate::units::round;

/// Reads a file as a list of antennas, from the sheet that is named or from all that hold one.
pub fn read_antennas(
    file: &str,
    bytes: &[u8],
    instructions: Instructions,
    inquiry: &mut Inquiry,
) -> Result<AsRead> {
    let grids = read_sheets(file, bytes)?;
    let named = named_sheet(file, &grids, instructions.sheet)?;
    let setting = Setting {
        purpose: Purpose::Antennas,
        mapping: instructions.mapping,
        has_antenna_list: true,
    };
    let is_wanted = |grid: &&Grid| match named {
        Some(named) => std::ptr::eq(*grid, named),
        None => grids.len() == 1 || !grid.is_hidden && !holds_powers(grid, setting, inquiry),
    };
    let mut sheets: Vec<Sheet> = grids
        .iter()
        .filter(is_wanted)
        .map(|grid| Sheet::new(grid, setting, inquiry))
        .collect();
    sheets.retain(|sheet| sheet.tables(Kind::Antennas).next().is_some());
    if sheets.is_empty() {
        let hint = "use the headings antenna,maker,model,type,frequency_mhz,frequency_high_mhz,gain_dbi,loss_db,source";
        return refuse(
            file,
            "no row names an antenna column and a gain column",
            hint,
        );
    }
    let overflows = sheets
        .iter()
        .filter_map(|sheet| sheet.grid.overflow.clone());
    Error::unless_empty(overflows.collect())?;

    let records: Vec<&Record> = sheets
        .iter()
        .flat_map(|sheet| sheet.records(Kind::Antennas))
        .collect();
    let mut notes = Reading::default();
    let mut read = AsRead {
        antennas: antennas::read(&records, &mut notes)?,
        ..AsRead::default()
    };
    for Sheet { mut proposal, .. } in sheets {
        proposal.reading.notes.append(&mut notes.notes);
        inquiry.keep(proposal.inquiry.open);
        read.readings.push(proposal.reading);
    }
    Ok(read)
}

fn holds_powers(grid: &Grid, setting: Setting, inquiry: &Inquiry) -> bool {
    let setting = Setting {
        purpose: Purpose::Workbook,
        ..setting
    };
    propose(grid, setting, inquiry).has(Kind::Power)
}

/// The antennas that the workbook's own tables list.
pub fn listed_antennas(sheets: &mut [Sheet], inquiry: &mut Inquiry) -> Vec<Antenna> {
    let mut listed: Vec<Antenna> = Vec::new();
    for sheet in sheets {
        match antennas_on(sheet) {
            Ok(own) => own
                .into_iter()
                .for_each(|antenna| antennas::add(&mut listed, antenna)),
            Err(error) => ask_about_unreadable(sheet.grid, "antennas", &error, inquiry),
        }
    }
    listed
}

fn antennas_on(sheet: &mut Sheet) -> Result<Vec<Antenna>> {
    let fallback = match sheet.name() {
        "" => "Antenna",
        name => name,
    }
    .to_owned();
    let tables = sheet
        .proposal
        .tables
        .iter_mut()
        .filter(|table| table.kind == Kind::Antennas);
    let mut records: Vec<&Record> = Vec::new();
    for record in tables.flat_map(|table| &mut table.records) {
        antennas::complete(record, &fallback);
        records.push(record);
    }
    if let Some(problem) = &sheet.grid.overflow
        && !records.is_empty()
    {
        return Err(problem.clone().into());
    }
    antennas::read(&records, &mut sheet.proposal.reading)
}

/// Rows with a gain of their own do not use the workbook's antennas, which must then have no more.
pub fn ask_about_higher_gains(listed: &[Antenna], rows: &[Row], inquiry: &mut Inquiry) {
    for antenna in listed {
        let scope = Scope::of(&antenna.id);
        for range in &antenna.ranges {
            let Some(used) = highest_gain_used(rows, range, &scope) else {
                continue;
            };
            if range.gain.dbi() - range.loss.db() <= used + ROUNDING_DB {
                continue;
            }
            let (own, used) = (round::level(range.gain.dbi()), round::level(used));
            let text = format!(
                "`{}` has {own} dBi, and the rows have at most {used} dBi; \
                 if it is this device's antenna, correct the rows",
                antenna.id
            );
            let doubt = Doubt::new(
                range.origin.to_string(),
                &antenna.id,
                &format!("{own} {used}"),
                text,
            );
            inquiry.ask(doubt.assume(Answer::Ignore, "the rows' gain is right"));
        }
    }
}

/// The highest gain, in dBi, of the rows that an antenna's range could serve.
fn highest_gain_used(rows: &[Row], range: &AntennaRange, scope: &Scope) -> Option<f64> {
    let is_served = |row: &&Row| {
        range
            .band
            .is_none_or(|band| band.overlap(row.band).is_some())
            && scope.concerns(Technology::of(&row.mode), None) != Some(false)
    };
    let feeds = rows.iter().filter(is_served).flat_map(Row::feeds);
    feeds.map(|feed| feed.gain.dbi()).reduce(f64::max)
}
