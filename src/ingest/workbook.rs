//! A whole workbook as one job: a sheet for each radio, with antennas, tune-up tables and details on others.

use super::apply::antennas::{self, AntennaList};
use super::apply::{rows, supplements, withdrawn};
use super::earlier::Identity;
use super::propose::notes::{self, Note, Position};
use super::propose::{Kind, Proposal, Purpose, Setting, Table, propose};
use super::see::{Document, Grid, Mark, read_sheets};
use super::settle::{Doubt, Effect, Inquiry};
use super::{Record, Scope};
use crate::error::{Error, Problem, Result, refuse, suggest};
use crate::job::{Answer, Answers, Antenna, AsRead, ColumnReading, Field, Mapping, Reading, Row};
use crate::rules::bands::{Technology, without_band};
use crate::units::round;

/// How much more a listed antenna's gain may be than a row's own, by rounding.
const SAME_GAIN_DB: f64 = 0.051;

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

struct Sheet<'g, 'i> {
    grid: &'g Grid,
    proposal: Proposal<'i>,
}

impl Sheet<'_, '_> {
    fn tables(&self, kind: Kind) -> impl Iterator<Item = &Table> {
        self.proposal
            .tables
            .iter()
            .filter(move |table| table.kind == kind)
    }

    fn has_powers(&self) -> bool {
        self.tables(Kind::Power)
            .any(|table| !table.records.is_empty())
    }

    fn name(&self) -> &str {
        self.grid
            .sheet_name()
            .or(self.grid.part.as_deref())
            .unwrap_or_default()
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
    let has_antenna_list = instructions.antennas.is_none_or(|list| !list.is_empty());
    let setting = Setting {
        purpose: Purpose::Workbook,
        mapping: instructions.mapping,
        has_antenna_list,
    };
    let mut sheets: Vec<Sheet> = grids
        .iter()
        .map(|grid| Sheet {
            grid,
            proposal: propose(grid, setting, inquiry),
        })
        .collect();
    let named = named_sheet(file, &grids, instructions.sheet)?;
    let mut read = AsRead::default();
    if let Some(named) = named {
        let others = sheets.extract_if(.., |sheet| {
            !std::ptr::eq(sheet.grid, named)
                && sheet.has_powers()
                && !supplements::are_declared(&sheet.proposal.tables)
        });
        read.readings
            .extend(others.map(|sheet| passed_over(&sheet, "the job names another sheet")));
    }
    let mut hidden: Vec<Sheet> = sheets
        .extract_if(.., |sheet| {
            sheet.grid.is_hidden && named.is_none_or(|named| !std::ptr::eq(sheet.grid, named))
        })
        .collect();
    insist_on_powers(&mut sheets, setting);
    if !sheets.iter().any(Sheet::has_powers) {
        return Err(no_powers(file, &sheets, has_antenna_list));
    }
    sheets
        .iter_mut()
        .chain(&mut hidden)
        .for_each(complete_from_own_notes);
    let general = general_notes(&sheets);
    name_transmitters(&mut sheets);
    for sheet in hidden {
        admit_hidden(sheet, &mut sheets, &mut read.readings, inquiry);
    }
    ask_about_other_tests(&sheets, inquiry);
    let listed = listed_antennas(&mut sheets, inquiry);
    supplements::merge(
        &mut sheets
            .iter_mut()
            .flat_map(|sheet| &mut sheet.proposal.tables)
            .collect::<Vec<_>>(),
        !listed.is_empty() || has_antenna_list,
        inquiry,
    );
    let antennas = match instructions.antennas {
        Some([]) => Some(AntennaList {
            antennas: &listed,
            is_the_jobs: false,
            may_lack_gain: instructions.may_lack_gain,
        }),
        own => own.map(|antennas| AntennaList {
            antennas,
            is_the_jobs: true,
            may_lack_gain: instructions.may_lack_gain,
        }),
    };
    read.details = details(&sheets)?;
    account_for_general_notes(&general, &mut sheets, inquiry);
    read.rows = rows_of(&mut sheets, antennas, inquiry)?;
    ask_about_higher_gains(&listed, &read.rows, inquiry);
    let is_used = |antenna: &Antenna| {
        read.rows
            .iter()
            .flat_map(Row::feeds)
            .any(|feed| feed.antenna.as_ref() == Some(&antenna.id))
    };
    if !has_antenna_list && listed.iter().any(is_used) {
        read.antennas = listed;
    }
    read.readings
        .splice(0..0, sheets.into_iter().map(|sheet| sheet.proposal.reading));
    Ok(read)
}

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
        None => {
            grids.len() == 1
                || !grid.is_hidden
                    && !propose(
                        grid,
                        Setting {
                            purpose: Purpose::Workbook,
                            ..setting
                        },
                        inquiry,
                    )
                    .has(Kind::Power)
        }
    };
    let mut sheets: Vec<Sheet> = grids
        .iter()
        .filter(is_wanted)
        .map(|grid| Sheet {
            grid,
            proposal: propose(grid, setting, inquiry),
        })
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
    Error::unless_empty(
        sheets
            .iter()
            .filter_map(|sheet| sheet.grid.overflow.clone())
            .collect(),
    )?;
    let records: Vec<&Record> = sheets
        .iter()
        .flat_map(|sheet| sheet.tables(Kind::Antennas))
        .flat_map(|table| &table.records)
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

fn named_sheet<'g>(file: &str, grids: &'g [Grid], name: Option<&str>) -> Result<Option<&'g Grid>> {
    let name_of = |grid: &'g Grid| grid.sheet_name().or(grid.part.as_deref());
    let Some(name) = name.filter(|_| grids.iter().any(|grid| grid.part.is_some())) else {
        return Ok(None);
    };
    match grids
        .iter()
        .find(|grid| name_of(grid).is_some_and(|own| own.trim().eq_ignore_ascii_case(name.trim())))
    {
        Some(grid) => Ok(Some(grid)),
        None => refuse(
            file,
            format!("there is no sheet `{name}`"),
            suggest(name, grids.iter().filter_map(name_of)),
        ),
    }
}

fn passed_over(sheet: &Sheet, reason: &str) -> Reading {
    Reading {
        file: sheet.grid.place(),
        notes: vec![format!("it was passed over: {reason}")],
        ..Reading::default()
    }
}

/// Where nothing else holds powers, a table that seemed to be about another test is read all the same.
fn insist_on_powers(sheets: &mut [Sheet], setting: Setting) {
    if sheets.iter().any(Sheet::has_powers) {
        return;
    }
    for sheet in sheets
        .iter_mut()
        .filter(|sheet| sheet.tables(Kind::OtherTest).any(Table::has_figures))
    {
        sheet.proposal = propose(
            sheet.grid,
            Setting {
                purpose: Purpose::OnlyTable,
                ..setting
            },
            &sheet.proposal.inquiry,
        );
    }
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
        let hint = "start the table with headings, like mode,frequency_mhz,power_dbm,gain_dbi, or map yours in [data.columns]";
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

/// Runs a step on the records of several tables of power, as one list.
pub(super) fn with_records<'t>(
    tables: impl IntoIterator<Item = &'t mut Table>,
    step: impl FnOnce(&mut [Record]),
) {
    let mut tables: Vec<&mut Table> = tables
        .into_iter()
        .filter(|table| table.kind == Kind::Power)
        .collect();
    let counts: Vec<usize> = tables.iter().map(|table| table.records.len()).collect();
    let mut records: Vec<Record> = tables
        .iter_mut()
        .flat_map(|table| std::mem::take(&mut table.records))
        .collect();
    step(&mut records);
    let mut records = records.into_iter();
    for (table, count) in tables.into_iter().zip(counts) {
        table.records = records.by_ref().take(count).collect();
    }
}

fn complete_from_own_notes(sheet: &mut Sheet) {
    let Proposal {
        tables,
        notes,
        reading,
        inquiry,
    } = &mut sheet.proposal;
    with_records(tables, |records| {
        notes::apply(notes, records, reading);
        for record in records.iter_mut() {
            if record.infer_band() {
                reading.note("with no column of frequencies, each row has that of its channel, or all of the band that it names");
                record.choose_gains();
            }
        }
        notes::account(notes, records, inquiry);
    });
}

/// The notes on the sheets without powers, which are about the whole device.
fn general_notes(sheets: &[Sheet]) -> Vec<Note> {
    let is_general =
        |sheet: &&Sheet| !sheet.has_powers() && !sheet.proposal.is_about_another_test(sheet.grid);
    let elsewhere = |sheet: &Sheet, note: &Note| Note {
        name: format!("{} of `{}`", note.name, sheet.name()),
        position: if note.position == Position::Floating {
            note.position
        } else {
            Position::Elsewhere
        },
        ..note.clone()
    };
    sheets
        .iter()
        .filter(is_general)
        .flat_map(|sheet| {
            sheet
                .proposal
                .notes
                .iter()
                .map(|note| elsewhere(sheet, note))
        })
        .collect()
}

fn account_for_general_notes(general: &[Note], sheets: &mut [Sheet], inquiry: &mut Inquiry) {
    for sheet in sheets.iter_mut() {
        let Proposal {
            tables, reading, ..
        } = &mut sheet.proposal;
        with_records(tables, |records| notes::apply(general, records, reading));
    }
    with_records(
        sheets
            .iter_mut()
            .flat_map(|sheet| &mut sheet.proposal.tables),
        |records| notes::account(general, records, inquiry),
    );
}

/// With several sheets of powers, each is a radio, and radios transmit together. The bands of one cellular radio do not.
fn name_transmitters(sheets: &mut [Sheet]) {
    let is_radio =
        |sheet: &Sheet| sheet.has_powers() && !supplements::are_declared(&sheet.proposal.tables);
    let has_measurements = sheets.iter().any(is_radio);
    if sheets
        .iter()
        .filter(|sheet| {
            if has_measurements {
                is_radio(sheet)
            } else {
                sheet.has_powers()
            }
        })
        .count()
        > 1
    {
        sheets.iter_mut().for_each(name_transmitter);
    }
}

fn name_transmitter(sheet: &mut Sheet) {
    let own = sheet.name().to_owned();
    let Proposal {
        tables, reading, ..
    } = &mut sheet.proposal;
    with_records(tables, |records| {
        for record in records
            .iter_mut()
            .filter(|record| record.label(Field::Transmitter).is_none())
        {
            let is_cellular = record.radio() == Some(Technology::Cellular);
            let name = if is_cellular {
                without_band(&own)
            } else {
                own.clone()
            };
            reading.note(format!("its rows are the transmitter `{name}`"));
            record.set_label(Field::Transmitter, name);
        }
    });
}

fn powers<'s>(sheets: &'s [Sheet]) -> impl Iterator<Item = &'s Record> {
    sheets
        .iter()
        .flat_map(|sheet| sheet.tables(Kind::Power))
        .flat_map(|table| &table.records)
}

/// A hidden sheet is left out, unless it holds more than the visible ones and a person wants it in.
fn admit_hidden<'g, 'i>(
    mut sheet: Sheet<'g, 'i>,
    visible: &mut Vec<Sheet<'g, 'i>>,
    readings: &mut Vec<Reading>,
    inquiry: &mut Inquiry,
) {
    let shown: Vec<&Record> = powers(visible).collect();
    let highest_gain = |records: &mut dyn Iterator<Item = &Record>| {
        records
            .filter_map(|record| record.highest(|field| field == Field::Gain))
            .reduce(f64::max)
    };
    let listed = highest_gain(
        &mut sheet
            .tables(Kind::Antennas)
            .flat_map(|table| &table.records),
    );
    let known = highest_gain(
        &mut visible
            .iter()
            .flat_map(|sheet| &sheet.proposal.tables)
            .flat_map(|table| &table.records),
    );
    let own = sheet.tables(Kind::Power).flat_map(|table| &table.records);
    let effect = withdrawn::excess(own, &shown).or((listed > known).then_some(Effect::More));
    let doubt = |effect| {
        let text = format!(
            "the sheet is {}, and holds more than the others do",
            Mark::Hidden.name()
        );
        let context = format!("{:?}", sheet.grid.rows);
        Doubt::new(
            sheet.grid.place(),
            &format!("sheet {}", sheet.name()),
            &crate::files::digest(context),
            text,
        )
        .assume(Answer::Ignore, "it does not count")
        .or(Answer::Use, "it counts", effect)
    };
    if effect.is_none_or(|effect| inquiry.ask(doubt(effect)) == Answer::Ignore) {
        return readings.push(passed_over(&sheet, "it is hidden"));
    }
    name_transmitter(&mut sheet);
    visible.push(sheet);
}

/// A table of another test is passed over, unless its "powers" are higher than any that are used.
fn ask_about_other_tests(sheets: &[Sheet], inquiry: &mut Inquiry) {
    let highest = |records: &mut dyn Iterator<Item = &Record>| {
        records.filter_map(Record::power_level).reduce(f64::max)
    };
    let used = highest(&mut powers(sheets));
    for sheet in sheets {
        for table in sheet
            .tables(Kind::OtherTest)
            .filter(|table| !table.is_trace)
        {
            let Some(own) = highest(&mut table.records.iter()).filter(|&own| Some(own) > used)
            else {
                continue;
            };
            let text = format!(
                "this table seems to be about another test, yet has a power of {} dBm, which is higher than any that is used; if it is the transmitter's, retitle the table",
                round::level(own)
            );
            let doubt = Doubt::new(
                table.place.place(),
                &format!("table on {}", sheet.name()),
                &own.to_string(),
                text,
            );
            inquiry.ask(doubt.assume(Answer::Ignore, "it is not the transmitter's output"));
        }
    }
}

/// The antennas that the workbook's own tables list.
fn listed_antennas(sheets: &mut [Sheet], inquiry: &mut Inquiry) -> Vec<Antenna> {
    let mut listed: Vec<Antenna> = Vec::new();
    for sheet in sheets {
        let fallback = if sheet.name().is_empty() {
            "Antenna".to_owned()
        } else {
            sheet.name().to_owned()
        };
        let tables = sheet
            .proposal
            .tables
            .iter_mut()
            .filter(|table| table.kind == Kind::Antennas);
        let mut records: Vec<&mut Record> = tables.flat_map(|table| &mut table.records).collect();
        records
            .iter_mut()
            .for_each(|record| antennas::complete(record, &fallback));
        let records: Vec<&Record> = records.into_iter().map(|record| &*record).collect();
        let read = match sheet.grid.overflow.clone().filter(|_| !records.is_empty()) {
            Some(problem) => Err(problem.into()),
            None => antennas::read(&records, &mut sheet.proposal.reading),
        };
        match read {
            Ok(own) => own
                .into_iter()
                .for_each(|antenna| antennas::add(&mut listed, antenna)),
            Err(error) => ask_about_unreadable(sheet.grid, "antennas", &error, inquiry),
        }
    }
    listed
}

fn ask_about_unreadable(grid: &Grid, what: &str, error: &Error, inquiry: &mut Inquiry) {
    let faults: Vec<String> = error
        .problems()
        .iter()
        .take(3)
        .map(|problem| format!("{} ({})", problem.headline(), problem.hint))
        .collect();
    let text = format!(
        "its {what} are left out until this is mended: {}",
        faults.join("; ")
    );
    let context: String = error
        .problems()
        .iter()
        .map(|problem| problem.message.as_str())
        .collect();
    let subject = format!("{what} on {}", grid.part.as_deref().unwrap_or("the sheet"));
    inquiry.ask(
        Doubt::new(grid.place(), &subject, &context, text)
            .assume(Answer::Ignore, "they are no part of this device"),
    );
}

/// What the sheets without powers say about the client and the device.
fn details(sheets: &[Sheet]) -> Result<crate::job::Details> {
    let is_list = |sheet: &&Sheet| {
        sheet.grid.sheet_name().is_some()
            && sheet.grid.overflow.is_none()
            && sheet
                .proposal
                .tables
                .iter()
                .all(|table| table.kind == Kind::Unknown)
            && !sheet.proposal.is_about_another_test(sheet.grid)
    };
    let grids: Vec<Grid> = sheets
        .iter()
        .filter(is_list)
        .map(|sheet| sheet.grid.clone())
        .collect();
    Ok(if grids.is_empty() {
        Default::default()
    } else {
        Identity::read(&Document::of_sheets(grids)?).details
    })
}

/// The rows of every sheet. One that cannot be read is a question, as long as another can.
fn rows_of(
    sheets: &mut [Sheet],
    antennas: Option<AntennaList>,
    inquiry: &mut Inquiry,
) -> Result<Vec<Row>> {
    let shown: Vec<Record> = match powers(sheets).any(|record| record.mark.is_some()) {
        true => powers(sheets)
            .filter(|record| record.mark.is_none())
            .cloned()
            .collect(),
        false => Vec::new(),
    };
    let (mut all, mut failed) = (Vec::new(), Vec::new());
    for sheet in sheets.iter_mut() {
        let has_powers = sheet.has_powers();
        let Proposal {
            tables,
            reading,
            inquiry: own,
            ..
        } = &mut sheet.proposal;
        let mut problems = Vec::from_iter(sheet.grid.overflow.clone().filter(|_| has_powers));
        let mut rows = Vec::new();
        for table in tables
            .iter_mut()
            .filter(|table| table.kind == Kind::Power && !table.records.is_empty())
        {
            withdrawn::settle(table, &shown, reading, own);
            rows.extend(rows::read(table, antennas, reading, &mut problems));
        }
        if problems.is_empty() {
            all.extend(rows);
            inquiry.keep(std::mem::take(&mut own.open));
        } else {
            failed.push((sheet.grid, Error(problems)));
        }
    }
    if all.is_empty() {
        let mut problems: Vec<Problem> =
            failed.into_iter().flat_map(|(_, error)| error.0).collect();
        if problems.is_empty() && antennas.is_some() {
            let file = sheets
                .first()
                .map(|sheet| sheet.grid.file.clone())
                .unwrap_or_default();
            problems.push(
                Problem::new(
                    "every row is hidden or struck out",
                    "show the rows that count",
                )
                .in_file(file),
            );
        }
        return Err(Error(problems));
    }
    failed
        .iter()
        .for_each(|(grid, error)| ask_about_unreadable(grid, "powers", error, inquiry));
    Ok(all)
}

/// Rows with a gain of their own do not use the workbook's antennas, which must then have no more.
fn ask_about_higher_gains(listed: &[Antenna], rows: &[Row], inquiry: &mut Inquiry) {
    for antenna in listed {
        let scope = Scope::of(&antenna.id);
        for range in &antenna.ranges {
            let serves = |row: &&Row| {
                range
                    .band
                    .is_none_or(|band| band.overlap(row.band).is_some())
                    && scope.concerns(Technology::of(&row.mode), None) != Some(false)
            };
            let feeds = rows.iter().filter(serves).flat_map(Row::feeds);
            let Some(used) = feeds
                .map(|feed| feed.gain.dbi())
                .reduce(f64::max)
                .filter(|used| range.gain.dbi() - range.loss.db() > used + SAME_GAIN_DB)
            else {
                continue;
            };
            let (own, used) = (round::level(range.gain.dbi()), round::level(used));
            let text = format!(
                "`{}` has {own} dBi, and the rows have at most {used} dBi; if it is this device's antenna, correct the rows",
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
