//! Chooses what a table's columns are by the table's own figures, where a heading could mean two things.

use rayon::prelude::*;

use super::rereading::{Column, Rereading};
use super::{Recomputed, declared, limits, set_up};
use crate::ingest::Figure;
use crate::ingest::earlier::tables::{Found, Read, Use};
use crate::ingest::earlier::{EarlierReport, Entry, Provenance, ReportKind};
use crate::ingest::guess::{Draft, Kind};
use crate::job::Field;
use crate::units::{Distance, Unit};

/// Only tables up to this size are tried in other readings, each on this many rows, with this many changes.
const MOST_ROWS: usize = 400;
const MOST_COLUMNS: usize = 30;
pub const ROWS_TRIED: usize = 24;
const MOST_CHANGES: usize = 3;

/// Settles the columns of each table of powers, and drops the questions that its results answer.
pub fn choose_readings(tables: &mut [Read], report: &EarlierReport) {
    let rounded_up = declared::templates_with_eirp_rounded_up(tables);
    let own = tables
        .par_iter_mut()
        .filter(|table| table.used_for == Use::Device);
    own.for_each(|table| choose_reading(table, report, &rounded_up));
}

/// `rounded_up` are the layouts in which the declared power is the EIRP rounded up.
fn choose_reading(table: &mut Read, report: &EarlierReport, rounded_up: &[String]) {
    let survey = &mut table.survey;
    for draft in survey.drafts.iter_mut().filter(|draft| is_open(draft)) {
        declared::find_ceilings(draft);
        declared::find_ranges(draft);
        declared::find_restated_targets(draft);
        limits::find_thresholds(draft, report);
        declared::find_declared_eirps(draft);
        limits::find_exclusion_thresholds(draft);
        limits::find_permitted_powers(draft);
        limits::find_specified_limits(draft);
        limits::find_quoted_limits(draft);
        limits::find_permitted_gains(draft);
        let is_substitution =
            report.kind == ReportKind::Radio && set_up::set_aside_substitution(draft);
        if report.kind == ReportKind::Radio {
            set_up::set_aside_test_conditions(draft);
            let answered = set_up::find_included_factors(draft, report);
            survey.inquiry.open.retain(|question| {
                let is_about = |heading| question.text.starts_with(&format!("`{heading}`"));
                question.place != table.grid.place() || !answered.iter().any(is_about)
            });
        }
        let lead_in = &table.grid.lead_in;
        if search(draft, lead_in, report) || is_substitution {
            survey
                .inquiry
                .open
                .retain(|question| !question.is_about_a_column_of(table.grid.place()));
        }
        if !prints_exposure(draft) && !is_substitution {
            let is_rounded_up = rounded_up.contains(&draft.table.plan.template());
            declared::settle_tune_up_after_eirp(draft, is_rounded_up, &mut survey.inquiry);
        }
    }
}

pub fn is_open(draft: &Draft) -> bool {
    draft.kind == Kind::Power
        && (1..=MOST_ROWS).contains(&draft.table.records.len())
        && draft.headings.len() <= MOST_COLUMNS
}

pub fn prints_exposure(draft: &Draft) -> bool {
    let is_result = |field| matches!(field, Field::Density | Field::Electric | Field::Ratio);
    draft.table.plan.has(is_result)
}

/// How well a reading reproduces a table's results. An earlier field counts for more than all the later ones.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Fit {
    rows: usize,
    /// Those of the rows whose results follow from their highest power.
    from_highest: usize,
    results: usize,
}

/// The fit of a table's reading, and how many rows were tried.
fn fit(draft: &Draft, lead_in: &[String], report: &EarlierReport) -> (Fit, usize) {
    let records = draft
        .table
        .records
        .iter()
        .filter(|record| record.mark.is_none());
    let (mut fit, mut tried) = (Fit::default(), 0);
    for record in records.take(ROWS_TRIED) {
        let found = Found {
            record: record.clone(),
            lead_in: lead_in.to_vec(),
            ..Found::default()
        };
        let mut entry = Entry::new(found, report);
        if !entry.record.has(Field::Distance) {
            entry.replace(
                Figure::exact(Field::Distance, Distance::MOBILE.cm(), Unit::CM),
                Provenance::Results,
            );
        }
        let row = Recomputed::new(&entry, report);
        let is_sound = entry.faults.is_empty() && entry.row(&entry.record).conflict.is_none();
        tried += 1;
        if is_sound && row.is_reproduced() {
            fit.rows += 1;
            fit.from_highest += usize::from(row.column.is_none());
            fit.results += row
                .agreements()
                .filter(|check| !check.quantity.is_power())
                .count()
                * 2
                + row.agreements().count();
        }
    }
    (fit, tried)
}

/// Tries the other roles of each column, and keeps those that reproduce more. Says whether every row is reproduced.
fn search(draft: &mut Draft, lead_in: &[String], report: &EarlierReport) -> bool {
    let plan = &draft.table.plan;
    let prints_results =
        plan.has(Field::is_radiated) && plan.has(Field::is_conducted) || report.is_exposure();
    if !prints_results {
        return false;
    }
    let (mut best, tried) = fit(draft, lead_in, report);
    for _ in 0..MOST_CHANGES {
        let columns = Column::all(draft);
        let candidates: Vec<Rereading> = columns
            .iter()
            .filter(|column| !column.is_radiated_twice(&columns))
            .flat_map(|column| {
                let roles = column.other_roles(draft).into_iter();
                roles.map(|role| column.reread_as(role, &columns))
            })
            .collect();
        let mut found = None;
        for candidate in candidates {
            let before = draft.table.plan.clone();
            candidate.apply(draft);
            let (own, _) = fit(draft, lead_in, report);
            draft.table.plan = before;
            if own > best && own.rows * 2 > tried {
                (best, found) = (own, Some(candidate));
            }
        }
        draft.reread();
        let Some(found) = found else { break };
        found.adopt(draft, "the report's own results then follow");
    }
    best.from_highest == tried
}
