//! The tables of a document that give no row, each judged as a whole.

use super::{DocumentLedger, ROUNDED_MAXIMUM_DB, Spot};
use crate::ingest::Record;
use crate::ingest::guess::headings::WIDEST_TUNE_UP_DB;
use crate::ingest::guess::{Draft, Kind, Survey};
use crate::ingest::ledger::Judgement;
use crate::ingest::outcome::describe;
use crate::ingest::see::{Cell, Grid};
use crate::job::plan::Region;
use crate::job::{Answer, Field, NumberState};
use crate::rules::power_limits::Limited;
use crate::units::{Distance, round};
use crate::words::{Term, Words};

/// A longer cell is a sentence, and no heading.
const LONGEST_HEADING: usize = 59;
/// The powers that a radio report is likely to hold, up to a kilowatt.
const LIKELY_DBM: std::ops::Range<f64> = -30.0..60.0;

/// What a table's place in its document says that it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TableIs {
    /// In an exposure report, or in the section on the output power.
    AboutPower,
    AboutAnotherTest,
    Unknown,
}

fn spot_of(grid: &Grid) -> Spot {
    let last = (
        grid.rows.len().saturating_sub(1),
        grid.width().saturating_sub(1),
    );
    Spot {
        part: grid
            .in_document
            .map_or(grid.place(), |table| table.to_string()),
        cells: Region {
            first: (0, 0),
            last,
        }
        .to_string(),
    }
}

impl DocumentLedger<'_, '_> {
    pub fn judge_table(&mut self, survey: &Survey, is: TableIs) {
        let grid = survey.sheet.grid;
        let may_hold_output =
            is != TableIs::AboutAnotherTest || survey.drafts.iter().any(Draft::names_output);
        if let Some((record, dbm, excess)) = self.higher_row(survey).filter(|_| may_hold_output) {
            return self.ask_about_row(grid, record, dbm, excess);
        }
        let is_about_power =
            is == TableIs::AboutPower || is == TableIs::Unknown && names_output(grid);
        if is_about_power && (holds_unread_levels(survey) || self.may_continue_higher(survey)) {
            let place = grid.part.clone().unwrap_or_default();
            let text =
                "a table here seems to hold powers, and gave no row; compare the rows with it";
            let doubt = self.doubt(
                &place,
                &format!("powers on {place}"),
                &grid.all_text(),
                text.into(),
            );
            self.ask(
                doubt.assume(Answer::Ignore, "it holds no power that the rows lack"),
                spot_of(grid),
            );
            return;
        }
        let reason = match is {
            TableIs::AboutAnotherTest => "it is about another test",
            _ => "its table is not read, and has no higher power than the rows that are",
        };
        self.enter(
            spot_of(grid),
            &Judgement::new(NumberState::Harmless, reason),
        );
    }

    /// Whether a table with no headings, as the rest of one that a page break has cut, has a level above the rows'.
    fn may_continue_higher(&self, survey: &Survey) -> bool {
        let (rows, Some(used)) = (&survey.sheet.grid.rows, self.highest_power()) else {
            return false;
        };
        let level = |cell: &Cell| {
            cell.text
                .parse::<f64>()
                .ok()
                .filter(|_| cell.text.contains('.'))
        };
        let starts_with_figures = rows
            .first()
            .is_some_and(|cells| cells.iter().filter_map(level).count() > 1);
        let is_higher = |dbm: f64| (0.005..WIDEST_TUNE_UP_DB).contains(&(dbm - used));
        survey.drafts.is_empty()
            && starts_with_figures
            && rows.iter().flatten().filter_map(level).any(is_higher)
    }

    /// The table's highest power, if that is above all the rows: its record, its dBm and the difference.
    fn higher_row<'s>(&self, survey: &'s Survey) -> Option<(&'s Record, f64, f64)> {
        let (used, radiated) = (self.highest_power()?, self.highest_radiated());
        let says_limit = says_limit(survey.sheet.grid);
        let level = |record: &Record| {
            let dbm = record
                .power_level()
                .filter(|&dbm| dbm - used > ROUNDED_MAXIMUM_DB)?;
            let is_higher = record.has_conducted_power() || record.radiated_level() > radiated;
            (is_higher && !(says_limit && is_limit(record, dbm))).then_some(dbm)
        };
        let levels = survey
            .records(Kind::Power)
            .filter_map(|record| Some((record, level(record)?)));
        let (record, dbm) = levels.max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((record, dbm, dbm - used))
    }

    fn ask_about_row(&mut self, grid: &Grid, record: &Record, dbm: f64, excess: f64) {
        let place = grid.part.as_deref().unwrap_or("a table");
        let state = record.mark.map_or("not among the rows", |mark| mark.name());
        let dbm = round::level(dbm);
        let text = format!(
            "a table has a power of {dbm} dBm that is {state}, and is higher than any of them"
        );
        let doubt = self
            .doubt(place, &format!("table on {place}"), &dbm, text)
            .assume(Answer::Ignore, "it is not this device's output")
            .offer(Answer::Use, "it is one more row", &describe(excess));
        if self.ask(doubt, spot_of(grid)) == Answer::Use {
            self.added.push(record.clone());
        }
    }
}

/// Whether a table's headings, or the lines that lead up to it, call its figures limits.
fn says_limit(grid: &Grid) -> bool {
    let heads = grid.rows.iter().take(2).flatten().map(|cell| &cell.text);
    heads
        .chain(&grid.lead_in)
        .any(|text| Words::of(text).has(Term::Limit))
}

fn names_output(grid: &Grid) -> bool {
    let mut labels = grid
        .rows
        .iter()
        .flatten()
        .filter(|cell| cell.text.len() <= LONGEST_HEADING && cell.text.contains("dBm"));
    labels.any(|cell| Words::of(&cell.text).has(Term::OutputPower))
}

/// Whether a regulation has this figure as a limit, or as an exemption threshold at some distance.
fn is_limit(record: &Record, dbm: f64) -> bool {
    /// The columns of the tables of thresholds in RSS-102 and KDB 447498, in mm, and the usual 20 cm.
    const DISTANCES_MM: [u8; 11] = [5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 200];
    /// Such tables print whole milliwatts.
    const SLACK_DB: f64 = 0.15;
    DISTANCES_MM.into_iter().any(|mm| {
        let limited = Limited::at(record.known_band(), Distance::from_cm(f64::from(mm) / 10.0));
        limited.has_power_limit(dbm, 0.0) || limited.has_threshold(dbm, SLACK_DB)
    })
}

/// Whether a table has measured-looking numbers under a unit of power, in no column that was understood.
fn holds_unread_levels(survey: &Survey) -> bool {
    let is_understood = |draft: &Draft| {
        let mut headings = draft
            .headings
            .iter()
            .filter(|heading| !heading.text.is_empty());
        draft.kind != Kind::Unknown
            || headings.all(|heading| heading.field.is_some_and(|field| field != Field::Result))
    };
    let cells = || {
        survey
            .sheet
            .grid
            .rows
            .iter()
            .flatten()
            .map(|cell| cell.text.as_str())
    };
    let names_power = |text: &str| {
        text.len() <= LONGEST_HEADING
            && text.contains("dBm")
            && !Words::of(text).has_any(&[Term::Limit, Term::NotOutput])
    };
    let is_level = |text: &&str| {
        text.contains('.') && text.parse().is_ok_and(|dbm: f64| LIKELY_DBM.contains(&dbm))
    };
    let lacks_units = survey.has(Kind::Power)
        && survey
            .records(Kind::Power)
            .all(|record| record.power_level().is_none() && !record.has(Field::Strength));
    let is_unknown = survey.drafts.is_empty() || !survey.drafts.iter().all(is_understood);
    (lacks_units || is_unknown && !survey.has(Kind::Power) && cells().any(names_power))
        && cells().filter(is_level).count() >= 2
}
