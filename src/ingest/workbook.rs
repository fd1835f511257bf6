//! Reads a job's workbooks: guesses or follows a plan, applies it, keeps the ledger, and applies what answers change.

use std::borrow::Cow;
use std::collections::HashMap;

use super::apply::antennas::{self, AntennaList};
use super::apply::{corrections, locate, rows, sums};
use super::earlier::Identity;
use super::guess::workbook::radios::radio_of;
use super::guess::{self, Kind, Purpose, Setting, Survey};
use super::ledger::{self, Account, Settled};
use super::limits::{MAX_CELLS, too_large};
use super::see::{Document, Grid};
use super::settle::{Doubt, Inquiry};
use super::{Record, Sheet, Table, outcome};
use crate::error::{Error, Problem, Result, refuse, suggest};
use crate::job::plan::{Holds, Plan, Region, SetAside, TablePlan};
use crate::job::{
    Answer, Answers, Antenna, AsRead, Details, Field, Mapping, NumberState, ONLY_TRANSMITTER,
    Reading, Row, Settings,
};
use crate::rules::radios::likely_radio;

/// An answer may raise a further question, whose answer edits the plan again. No real file needs more rounds.
const MOST_ROUNDS: usize = 8;

/// What a job and its lab say about how to read its files.
#[derive(Clone, Copy)]
pub struct Instructions<'a> {
    pub plan: &'a Plan,
    pub templates: &'a [TablePlan],
    pub mapping: &'a Mapping,
    /// The only sheet of powers to read, and the sheet of antennas.
    pub sheet: Option<&'a str>,
    pub antenna_sheet: Option<&'a str>,
    pub settings: &'a Settings,
}

/// The sheets of a job's files.
#[derive(Default)]
pub struct Workbooks {
    pub book: Vec<Grid>,
    pub power_files: Vec<String>,
    pub antenna_files: Vec<String>,
}

/// The plan in effect is there even where it gives no rows, so that a person can put it right.
pub struct Outcome {
    pub plan: Plan,
    pub read: Result<AsRead>,
}

impl Workbooks {
    pub fn read(&self, instructions: Instructions, answers: &Answers) -> Outcome {
        let (mut plan, mut inquiry) = (instructions.plan.clone(), Inquiry::new(answers));
        let mut book = Cow::Borrowed(&self.book[..]);
        let mut read = || {
            let mut corrected = Vec::new();
            if !plan.corrections.is_empty() {
                corrected = corrections::apply(
                    &plan.corrections,
                    book.to_mut(),
                    &self.power_files,
                    &mut inquiry,
                )?;
            }
            let mut reader = Reader {
                files: self,
                instructions,
                sheets: Sheet::all(&book).collect(),
                plans: Vec::new(),
                settled: Vec::new(),
                inquiry: inquiry.clone(),
            };
            let read = reader
                .plan()
                .and_then(|()| reader.follow(&mut plan.set_aside));
            if !reader.plans.is_empty() {
                plan.tables = reader.plans.into_iter().map(|(_, table)| table).collect();
            }
            Ok(AsRead {
                corrections: corrected,
                ..read?
            })
        };
        let read: Result<AsRead> = read();
        if self.power_files.len() == 1 && self.antenna_files.is_empty() {
            let names = plan.tables.iter_mut().map(|table| &mut table.sheet);
            names
                .chain(plan.set_aside.iter_mut().map(|cells| &mut cells.sheet))
                .for_each(|name| name.file = None);
        }
        Outcome {
            read: read.map(|read| AsRead {
                plan: plan.to_toml(),
                ..read
            }),
            plan,
        }
    }
}

struct Reader<'r, 'g> {
    files: &'r Workbooks,
    instructions: Instructions<'r>,
    sheets: Vec<Sheet<'g>>,
    /// Each table's plan, with its sheet.
    plans: Vec<(usize, TablePlan)>,
    /// The cells that the ledger need not judge.
    settled: Vec<(usize, Region, Settled)>,
    inquiry: Inquiry<'r>,
}

/// A sheet whose tables could not be made into rows or antennas.
struct Failure {
    sheet: usize,
    holds: Holds,
    problems: Vec<Problem>,
}

impl<'g> Reader<'_, 'g> {
    fn setting(&self, purpose: Purpose) -> Setting<'_> {
        let Instructions {
            mapping, templates, ..
        } = self.instructions;
        Setting {
            purpose,
            mapping,
            templates,
            has_antenna_list: !self.files.antenna_files.is_empty(),
        }
    }

    /// Takes the tables that the job states, and guesses those of the files that it says nothing about.
    fn plan(&mut self) -> Result<()> {
        let (files, mut problems) = (self.files, Vec::new());
        let book = self.sheets.first().map_or(&[][..], |sheet| sheet.book);
        for table in &self.instructions.plan.tables {
            let is_list = table.holds == Holds::Antennas && !files.antenna_files.is_empty();
            let names = if is_list {
                &files.antenna_files
            } else {
                &files.power_files
            };
            let found = locate::sheet(
                &table.sheet,
                book,
                names,
                &table.stated_at.clone().unwrap_or_default(),
            );
            match found.and_then(|sheet| Ok((sheet.index, locate::stated(table, sheet)?))) {
                Ok(placed) => self.plans.push(placed),
                Err(problem) => problems.push(problem),
            }
        }
        problems.extend(self.set_aside(&self.instructions.plan.set_aside));
        if !problems.is_empty() {
            self.plans.clear();
            return Err(Error(problems));
        }
        for (names, holds) in [
            (&files.power_files, Holds::Powers),
            (&files.antenna_files, Holds::Antennas),
        ] {
            for file in names {
                let is_stated = |(sheet, table): &(usize, TablePlan)| {
                    self.sheets[*sheet].grid.file == *file
                        && table.stated_at.is_some()
                        && (table.holds == holds
                            || holds == Holds::Powers && !files.antenna_files.contains(file))
                };
                if !self.plans.iter().any(is_stated) {
                    problems.extend(
                        self.guess(file, holds)
                            .err()
                            .into_iter()
                            .flat_map(|error| error.0),
                    );
                }
            }
        }
        Error::unless_empty(problems)
    }

    fn set_aside(&mut self, list: &[SetAside]) -> Vec<Problem> {
        let (book, mut problems) = (
            self.sheets.first().map_or(&[][..], |sheet| sheet.book),
            Vec::new(),
        );
        for cells in list {
            match locate::sheet(
                &cells.sheet,
                book,
                &self.files.power_files,
                &cells.stated_at,
            ) {
                Ok(sheet) => self.settled.push((
                    sheet.index,
                    cells.range,
                    Settled::new(NumberState::SetAside, &cells.reason),
                )),
                Err(problem) => problems.push(problem),
            }
        }
        problems
    }

    fn guess(&mut self, file: &str, holds: Holds) -> Result<()> {
        let sheets: Vec<Sheet> = self
            .sheets
            .iter()
            .copied()
            .filter(|sheet| sheet.grid.file == file)
            .collect();
        let Instructions {
            sheet,
            antenna_sheet,
            settings,
            ..
        } = self.instructions;
        let mut inquiry = self.inquiry.clone();
        let guess = match holds {
            Holds::Powers => guess::workbook::powers(
                &sheets,
                named_sheet(&sheets, sheet)?,
                self.setting(Purpose::Workbook),
                settings,
                &mut inquiry,
            ),
            Holds::Antennas => guess::workbook::antennas(
                &sheets,
                named_sheet(&sheets, antenna_sheet)?,
                self.setting(Purpose::Antennas),
                &mut inquiry,
            ),
        };
        self.inquiry = inquiry;
        if guess.tables.is_empty() {
            return Err(self.nothing_found(file, holds, &sheets));
        }
        // A sheet that is not the antennas' may still be the powers', and the other way round.
        if !(self.files.power_files.iter().any(|own| own == file)
            && self.files.antenna_files.iter().any(|own| own == file))
            || holds == Holds::Powers
        {
            self.set_aside(&guess.set_aside);
        }
        for table in guess.tables {
            let sheet = sheets.iter().find(|sheet| sheet.plan_name() == table.sheet);
            self.plans.extend(sheet.map(|sheet| (sheet.index, table)));
        }
        Ok(())
    }

    /// Also leaves a plan that names the cells, for a person to fill in.
    fn nothing_found(&mut self, file: &str, holds: Holds, sheets: &[Sheet]) -> Error {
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
        self.plans.extend(outlines);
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

    /// Applies the plans until no answer changes them any more. `set_aside` gains what the answers set aside.
    fn follow(&mut self, set_aside: &mut Vec<SetAside>) -> Result<AsRead> {
        for _ in 0..MOST_ROUNDS + self.sheets.len() {
            let mut tables = self.tables()?;
            let mut readings = vec![Reading::default(); self.sheets.len()];
            let (listed, mut failures) = self.antennas(&tables, &mut readings);
            let all: Vec<Antenna> = listed.values().flatten().cloned().collect();
            let mut inquiry = self.inquiry.clone();
            let context = ledger::Context {
                setting: self.setting(Purpose::Workbook),
                antennas: &all,
                distance: self.instructions.settings.distance,
            };
            let mut account = ledger::keep(
                &self.sheets,
                &mut tables,
                &self.settled,
                context,
                &mut inquiry,
            );

            let mut rows = Vec::new();
            if !account.is_edited {
                rows = self.rows(&tables, &listed, &mut readings, &mut failures);
                account.is_edited = part_radios(&rows, &mut tables, &inquiry);
            }
            self.plans = tables
                .iter()
                .map(|table| (table.sheet.index, table.plan.clone()))
                .collect();
            self.plans.append(&mut account.new_tables);
            if account.is_edited || self.leave_out(failures, &tables)? {
                continue;
            }
            if rows.is_empty() {
                let file = self.files.power_files.first().cloned().unwrap_or_default();
                return refuse(
                    file,
                    "every row is hidden, struck out or skipped",
                    "show the rows that count",
                );
            }
            set_aside.append(&mut account.set_aside);
            return self.finish(rows, all, &tables, readings, account, inquiry);
        }
        Err(Problem::new(
            "the saved answers contradict one another",
            "remove them, and state the plan instead",
        )
        .into())
    }

    fn tables(&self) -> Result<Vec<Table<'g>>> {
        let (mut tables, mut problems, mut count) = (Vec::new(), Vec::new(), 0);
        for (sheet, plan) in &self.plans {
            match Table::read(plan.clone(), self.sheets[*sheet]) {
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
                    too_large(&self.sheets[*sheet].grid.file, "measurements", MAX_CELLS).into(),
                );
            }
        }
        Error::unless_empty(problems).map(|()| tables)
    }

    /// The antennas that each file lists.
    fn antennas(
        &self,
        tables: &[Table],
        readings: &mut [Reading],
    ) -> (
        std::collections::BTreeMap<String, Vec<Antenna>>,
        Vec<Failure>,
    ) {
        let (mut listed, mut failures) = (
            std::collections::BTreeMap::<String, Vec<Antenna>>::new(),
            Vec::new(),
        );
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

    fn rows(
        &self,
        tables: &[Table],
        listed: &std::collections::BTreeMap<String, Vec<Antenna>>,
        readings: &mut [Reading],
        failures: &mut Vec<Failure>,
    ) -> Vec<Row> {
        let is_the_jobs = !self.files.antenna_files.is_empty();
        let all: Vec<Antenna> = listed.values().flatten().cloned().collect();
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
                may_lack_gain: self.instructions.settings.may_lack_gain(),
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
        rows::join_spellings(&mut rows, self.instructions.settings);
        rows
    }

    /// A guessed sheet that cannot be read is a question, as long as another in its file can. Says whether there was one.
    fn leave_out(&mut self, mut failures: Vec<Failure>, tables: &[Table]) -> Result<bool> {
        // Antennas that cannot be read make their rows fail too, so those are settled first.
        let is_list = |failure: &Failure| {
            failure.holds == Holds::Antennas && self.files.antenna_files.is_empty()
        };
        let is_guessed = |failure: &Failure| {
            tables
                .iter()
                .all(|table| table.sheet.index != failure.sheet || table.plan.stated_at.is_none())
        };
        let has_sound_sheet = |failure: &Failure| {
            let is_sound = |table: &&Table| {
                table.plan.holds == Holds::Powers
                    && failures.iter().all(|other| {
                        (other.sheet, other.holds) != (table.sheet.index, Holds::Powers)
                    })
            };
            tables.iter().filter(is_sound).any(|table| {
                table.sheet.grid.file == self.sheets[failure.sheet].grid.file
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
            let doubt = doubt_about_unreadable(self.sheets[*sheet].grid, *holds, problems);
            let verdict = match self.inquiry.saved(&doubt) {
                Some(_) => Settled::new(NumberState::SetAside, doubt.assumed_meaning()),
                None => Settled::open(doubt.key()),
            };
            self.inquiry.ask(doubt);
            for (_, plan) in self
                .plans
                .extract_if(.., |(own, plan)| own == sheet && plan.holds == *holds)
            {
                let first = plan.heading_lines.iter().min().copied().unwrap_or(0);
                let lines = first..=*plan.range.lines(plan.direction).end();
                self.settled.push((
                    *sheet,
                    Region::whole_lines(plan.direction, lines),
                    verdict.clone(),
                ));
            }
        }
        Ok(!failures.is_empty())
    }

    fn finish(
        &self,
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
        if self.files.antenna_files.is_empty() && !antennas.iter().any(is_used) {
            antennas.clear();
        }
        Ok(AsRead {
            rows,
            antennas,
            details: self.details(tables)?,
            readings: outcome::readings(&self.sheets, tables, readings, account.passed_over),
            questions: inquiry.open,
            ledger: account.entries,
            ..AsRead::default()
        })
    }

    /// What the sheets without tables say about the client and the device.
    fn details(&self, tables: &[Table]) -> Result<Details> {
        let is_list = |sheet: &&Sheet| {
            let grid = sheet.grid;
            let is_free = tables.iter().all(|table| table.sheet.index != sheet.index)
                && self.files.power_files.contains(&grid.file);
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
                    self.setting(Purpose::Workbook),
                    &self.inquiry,
                ))
        };
        let grids: Vec<Grid> = self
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

fn doubt_about_unreadable(grid: &Grid, holds: Holds, problems: &[Problem]) -> Doubt {
    use crate::rules::Named;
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

/// Whether the rows that name no transmitter, and seem to be several radios, are on together.
pub fn doubt_about_radios(rows: &[Row]) -> Option<Doubt> {
    let unnamed = rows
        .iter()
        .filter(|row| row.transmitter == ONLY_TRANSMITTER);
    let mut radios: HashMap<(&str, u64), String> = HashMap::new();
    for row in unnamed.clone() {
        radios
            .entry((&row.mode, row.band.low.mhz().to_bits()))
            .or_insert_with(|| likely_radio(&row.mode, row.band));
    }
    let radios = std::collections::BTreeSet::from_iter(radios.into_values());
    let names = Vec::from_iter(radios.iter().map(String::as_str)).join(", ");
    let origin = &unnamed.clone().next().filter(|_| radios.len() > 1)?.chains[0].origin;
    let text = format!(
        "the rows seem to be several radios ({names}), which comply one at a time, but not if they are on together"
    );
    let modes = std::collections::BTreeSet::from_iter(unnamed.map(|row| row.mode.as_str()));
    let doubt = Doubt::new(
        origin.file.clone(),
        "radios on together",
        &Vec::from_iter(modes).join("\n"),
        text,
    );
    Some(
        doubt
            .assume(Answer::InTurn, "only one transmits at a time")
            .or(Answer::Together, "they can transmit together"),
    )
}

/// Gives each radio a transmitter of its own, if an answer says that they are on together.
fn part_radios(rows: &[Row], tables: &mut [Table], inquiry: &Inquiry) -> bool {
    let is_together = inquiry.has_answers()
        && doubt_about_radios(rows)
            .is_some_and(|doubt| inquiry.saved(&doubt) == Some(Answer::Together));
    if !is_together {
        return false;
    }
    for table in tables
        .iter_mut()
        .filter(|table| table.plan.holds == Holds::Powers)
    {
        for record in table.records.iter_mut().filter(|record| {
            record
                .label(Field::Transmitter)
                .is_none_or(|name| name == ONLY_TRANSMITTER)
        }) {
            radio_of(record)
                .into_iter()
                .for_each(|name| record.give_label(Field::Transmitter, name));
        }
        table.commit();
    }
    true
}
