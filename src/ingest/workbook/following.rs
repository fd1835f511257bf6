//! Applies the plans and keeps the ledger, until no answer changes a plan any more.

use std::collections::BTreeMap;

use super::Reader;
use super::radios::part_radios;
use crate::error::{Error, Problem, Result, refuse};
use crate::ingest::apply::antennas::{self, AntennaList};
use crate::ingest::apply::{rows, sums};
use crate::ingest::earlier::Identity;
use crate::ingest::guess::{Kind, Purpose, Survey};
use crate::ingest::ledger::{self, Account, Judgement};
use crate::ingest::limits::{MAX_CELLS, too_large};
use crate::ingest::see::{Document, Grid};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::ingest::{Record, Sheet, Table, outcome};
use crate::job::plan::{Holds, Region, SetAside};
use crate::job::{Answer, Antenna, AsRead, Details, NumberState, Reading, Row};
use crate::rules::Named;

/// An answer may raise a further question, whose answer edits the plan again. No real file needs more rounds.
const MOST_ROUNDS: usize = 8;

/// A sheet whose tables could not be made into rows or antennas.
struct Failure {
    sheet: usize,
    holds: Holds,
    problems: Vec<Problem>,
}

/// Applies the plans until no answer changes them any more. `set_aside` gains what the answers set aside.
pub fn follow(reader: &mut Reader, set_aside: &mut Vec<SetAside>) -> Result<AsRead> {
    for _ in 0..MOST_ROUNDS + reader.sheets.len() {
        let mut tables = read_tables(reader)?;
        let mut readings = vec![Reading::default(); reader.sheets.len()];
        let (listed, mut failures) = read_antennas(&tables, &mut readings);
        let all = all_antennas(reader, &listed);
        let mut inquiry = reader.inquiry.clone();
        let context = ledger::Context {
            setting: reader.setting(Purpose::Workbook),
            antennas: &all,
            distance: reader.instructions.settings.distance,
        };
        let mut account = ledger::keep(
            &reader.sheets,
            &mut tables,
            &reader.settled,
            context,
            &mut inquiry,
        );

        let mut rows = Vec::new();
        if !account.is_edited {
            rows = read_rows(reader, &tables, &listed, &mut readings, &mut failures);
            account.is_edited = part_radios(&rows, &mut tables, &inquiry);
        }
        reader.plans = tables
            .iter()
            .map(|table| (table.sheet.index, table.plan.clone()))
            .collect();
        reader.plans.append(&mut account.new_tables);
        if account.is_edited || leave_out(reader, failures, &tables)? {
            continue;
        }
        if rows.is_empty() {
            let file = reader
                .files
                .power_files
                .first()
                .cloned()
                .unwrap_or_default();
            return refuse(
                file,
                "every row is hidden, struck out or skipped",
                "show the rows that count",
            );
        }
        set_aside.append(&mut account.set_aside);
        return finish(reader, rows, all, &tables, readings, account, inquiry);
    }
    Err(Problem::new(
        "the saved answers contradict one another",
        "remove them, and state the plan instead",
    )
    .into())
}

fn read_tables<'g>(reader: &Reader<'_, 'g>) -> Result<Vec<Table<'g>>> {
    let (mut tables, mut problems, mut count) = (Vec::new(), Vec::new(), 0);
    for (sheet, plan) in &reader.plans {
        match Table::read(plan.clone(), reader.sheets[*sheet]) {
            Ok(mut table) => {
                count += table.records.len();
                if plan.holds == Holds::Powers {
                    sums::settle(&mut table.records);
                }
                tables.push(table);
            }
            Err(error) => problems.extend(error.0),
        }
        if count > MAX_CELLS {
            return Err(
                too_large(&reader.sheets[*sheet].grid.file, "measurements", MAX_CELLS).into(),
            );
        }
    }
    Error::unless_empty(problems).map(|()| tables)
}

/// The antennas that each file lists.
fn read_antennas(
    tables: &[Table],
    readings: &mut [Reading],
) -> (BTreeMap<String, Vec<Antenna>>, Vec<Failure>) {
    let (mut listed, mut failures) = (BTreeMap::<String, Vec<Antenna>>::new(), Vec::new());
    for table in tables
        .iter()
        .filter(|table| table.plan.holds == Holds::Antennas)
    {
        let (sheet, records): (_, Vec<&Record>) = (table.sheet, table.records.iter().collect());
        let mut problems = Vec::from_iter(sheet.grid.overflow.clone());
        let own = listed.entry(sheet.grid.file.clone()).or_default();
        for antenna in antennas::read(&records, &mut readings[sheet.index], &mut problems) {
            antennas::add(own, antenna);
        }
        failures.extend((!problems.is_empty()).then_some(Failure {
            sheet: sheet.index,
            holds: Holds::Antennas,
            problems,
        }));
    }
    (listed, failures)
}

/// In the job's own lists, one name is one antenna, whichever files give its gains. Each workbook's names are its own.
fn all_antennas(reader: &Reader, listed: &BTreeMap<String, Vec<Antenna>>) -> Vec<Antenna> {
    let each = listed.values().flatten().cloned();
    if reader.files.antenna_files.len() < 2 {
        return each.collect();
    }
    let mut all = Vec::new();
    each.for_each(|antenna| antennas::add(&mut all, antenna));
    all
}

fn read_rows(
    reader: &Reader,
    tables: &[Table],
    listed: &BTreeMap<String, Vec<Antenna>>,
    readings: &mut [Reading],
    failures: &mut Vec<Failure>,
) -> Vec<Row> {
    let is_the_jobs = !reader.files.antenna_files.is_empty();
    let all = all_antennas(reader, listed);
    let has_list = !is_the_jobs || failures.is_empty();
    let mut rows = Vec::new();
    for table in tables
        .iter()
        .filter(|table| table.plan.holds == Holds::Powers)
    {
        let sheet = table.sheet;
        let antennas = listed
            .get(&sheet.grid.file)
            .filter(|_| !is_the_jobs)
            .unwrap_or(&all);
        let list = AntennaList {
            antennas,
            is_the_jobs,
            may_lack_gain: reader.instructions.settings.may_lack_gain(),
        };
        let mut problems = Vec::from_iter(sheet.grid.overflow.clone());
        rows.extend(rows::read(
            table,
            Some(list).filter(|_| has_list),
            &mut readings[sheet.index],
            &mut problems,
        ));
        match failures
            .iter_mut()
            .find(|failure| (failure.sheet, failure.holds) == (sheet.index, Holds::Powers))
        {
            Some(failure) => failure.problems.extend(problems),
            None => failures.extend((!problems.is_empty()).then_some(Failure {
                sheet: sheet.index,
                holds: Holds::Powers,
                problems,
            })),
        }
    }
    rows::join_spellings(&mut rows, reader.instructions.settings);
    rows
}

/// A guessed sheet that cannot be read is a question, as long as another in its file can. Says whether there was one.
fn leave_out(reader: &mut Reader, mut failures: Vec<Failure>, tables: &[Table]) -> Result<bool> {
    // Antennas that cannot be read make their rows fail too, so those are settled first.
    let is_list = |failure: &Failure| {
        failure.holds == Holds::Antennas && reader.files.antenna_files.is_empty()
    };
    let is_guessed = |failure: &Failure| {
        tables
            .iter()
            .all(|table| table.sheet.index != failure.sheet || table.plan.stated_at.is_none())
    };
    let has_sound_sheet = |failure: &Failure| {
        let is_sound = |table: &&Table| {
            table.plan.holds == Holds::Powers
                && failures
                    .iter()
                    .all(|other| (other.sheet, other.holds) != (table.sheet.index, Holds::Powers))
        };
        tables.iter().filter(is_sound).any(|table| {
            table.sheet.grid.file == reader.sheets[failure.sheet].grid.file
                && !table.records.is_empty()
        })
    };
    if !failures.iter().all(|failure| {
        is_guessed(failure)
            && has_sound_sheet(failure)
            && (failure.holds == Holds::Powers || is_list(failure))
    }) {
        failures.sort_by_key(|failure| failure.holds != Holds::Antennas);
        return Err(Error(
            failures
                .into_iter()
                .flat_map(|failure| failure.problems)
                .collect(),
        ));
    }
    for Failure {
        sheet,
        holds,
        problems,
    } in &failures
    {
        let doubt = doubt_about_unreadable(reader.sheets[*sheet].grid, *holds, problems);
        let judgement = match reader.inquiry.saved(&doubt) {
            Some(_) => Judgement::new(NumberState::SetAside, doubt.assumed_meaning()),
            None => Judgement::open(doubt.key()),
        };
        reader.inquiry.ask(doubt);
        for (_, plan) in reader
            .plans
            .extract_if(.., |(own, plan)| own == sheet && plan.holds == *holds)
        {
            let first = plan.heading_lines.iter().min().copied().unwrap_or(0);
            let lines = first..=*plan.range.lines(plan.direction).end();
            reader.settled.push((
                *sheet,
                Region::whole_lines(plan.direction, lines),
                judgement.clone(),
            ));
        }
    }
    Ok(!failures.is_empty())
}

fn finish(
    reader: &Reader,
    rows: Vec<Row>,
    mut antennas: Vec<Antenna>,
    tables: &[Table],
    readings: Vec<Reading>,
    account: Account,
    inquiry: Inquiry,
) -> Result<AsRead> {
    let is_used = |antenna: &Antenna| {
        rows.iter()
            .flat_map(Row::feeds)
            .any(|feed| feed.antenna.as_ref() == Some(&antenna.id))
    };
    if reader.files.antenna_files.is_empty() && !antennas.iter().any(is_used) {
        antennas.clear();
    }
    Ok(AsRead {
        rows,
        antennas,
        details: details(reader, tables)?,
        readings: outcome::readings(&reader.sheets, tables, readings, account.passed_over),
        questions: inquiry.open,
        ledger: account.entries,
        ..AsRead::default()
    })
}

/// What the sheets without tables say about the client and the device.
fn details(reader: &Reader, tables: &[Table]) -> Result<Details> {
    let is_list = |sheet: &&Sheet| {
        let grid = sheet.grid;
        let is_free = tables.iter().all(|table| table.sheet.index != sheet.index)
            && reader.files.power_files.contains(&grid.file);
        let holds_no_data = |survey: Survey| {
            survey
                .drafts
                .iter()
                .all(|draft| draft.kind == Kind::Unknown)
                && !survey.is_about_another_test()
        };
        is_free
            && grid.sheet_name().is_some()
            && !grid.is_hidden
            && grid.overflow.is_none()
            && holds_no_data(Survey::of(
                **sheet,
                reader.setting(Purpose::Workbook),
                &reader.inquiry,
            ))
    };
    let grids: Vec<Grid> = reader
        .sheets
        .iter()
        .filter(is_list)
        .map(|sheet| sheet.grid.clone())
        .collect();
    if grids.is_empty() {
        return Ok(Details::default());
    }
    Ok(Identity::read(&Document::of_sheets(grids)?).details)
}

fn doubt_about_unreadable(grid: &Grid, holds: Holds, problems: &[Problem]) -> Doubt {
    let faults: Vec<String> = problems
        .iter()
        .take(3)
        .map(|problem| format!("{} ({})", problem.headline(), problem.hint))
        .collect();
    let text = format!(
        "its {} are left out until this is fixed: {}",
        holds.name(),
        faults.join("; ")
    );
    let subject = format!(
        "{} on {}",
        holds.name(),
        grid.part.as_deref().unwrap_or("the sheet")
    );
    let messages: String = problems
        .iter()
        .map(|problem| problem.message.as_str())
        .collect();
    Doubt::new(grid.place(), &subject, &grid.all_text(), text)
        .formerly(&subject, &messages)
        .assume(Answer::Ignore, "they are no part of this device")
}
