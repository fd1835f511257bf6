//! Columns that hold the maker's maximum: as a power with its tolerance, or as an EIRP.

use super::readings::is_open;
use super::rereading::{Column, SAME_DB, tune_up, tune_up_with_gain};
use super::rereading::{WIDEST_MARGIN_DB, WIDEST_TOLERANCE_DB, reread_each};
use crate::ingest::Record;
use crate::ingest::earlier::tables::Read;
use crate::ingest::guess::Draft;
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::plan::Role;
use crate::job::{Answer, Field};
use crate::units::{Shape, Unit, to_db};
use crate::words::Term;

/// Labs round a declared maximum up to one of these steps, in decibels.
const ROUNDED_UP_TO: [f64; 2] = [0.5, 1.0];

/// "Tolerance max power (dBm)" is the power with its tolerance, and no tolerance itself.
pub fn find_ceilings(draft: &mut Draft) {
    reread_each(
        draft,
        "it stands just above the measured power",
        |column, all, _| {
            let is_just_above = |power: &Column| {
                let margins = column.over(power);
                !margins.is_empty()
                    && margins
                        .iter()
                        .all(|db| (-SAME_DB..=WIDEST_MARGIN_DB).contains(db))
            };
            let is_tolerance = |other: &Column| other.holds(|field| field == Field::Tolerance);
            let is_no_tolerance = column
                .levels
                .iter()
                .flatten()
                .any(|level| level.db > WIDEST_TOLERANCE_DB)
                || all.iter().filter(|other| is_tolerance(other)).count() > 1
                || column.heading.words.has(Term::Power) && column.heading.words.has(Term::Maximum);
            let mut powers = all.iter().filter(|other| other.holds(Field::is_conducted));
            let is_power = column.heading.unit == Some(Unit::DBM) && powers.any(is_just_above);
            (is_tolerance(column) && is_no_tolerance && is_power).then(|| tune_up(Some(Unit::DBM)))
        },
    );
}

/// A "tune-up EIRP" beside a measured power and its gain is what the maker declares, and not their sum.
pub fn find_declared_eirps(draft: &mut Draft) {
    reread_each(
        draft,
        "it is above the measured power with that gain",
        |column, _, draft| {
            let excess = |record: &Record| {
                let own = column.level_in(record, draft)?;
                let is_plain = record.has(Field::Gain)
                    && record.has_conducted_power()
                    && record.chain_columns().is_empty();
                Some(own - record.radiated_level().filter(|_| is_plain)?)
            };
            // A row of a radiated power alone says nothing either way.
            let conducted = draft
                .table
                .records
                .iter()
                .filter(|record| record.has_conducted_power());
            let excesses: Option<Vec<f64>> = conducted.map(excess).collect();
            let is_above = excesses.is_some_and(|all| {
                all.iter()
                    .all(|db| (-SAME_DB..=WIDEST_MARGIN_DB).contains(db))
                    && all.iter().any(|&db| db > 2.0 * SAME_DB)
            });
            let is_declared =
                column
                    .heading
                    .words
                    .has_any(&[Term::TuneUp, Term::Target, Term::Tolerance]);
            (column.holds(|field| field == Field::Eirp) && is_declared && is_above)
                .then(|| tune_up_with_gain(column.unit))
        },
    );
}

/// The declared power that follows an EIRP, and is a little higher than it: it could hold the gain, or not.
fn tune_up_after_eirp<'c, 'd>(
    all: &'c [Column<'d>],
    draft: &Draft,
) -> Option<(&'c Column<'d>, &'c Column<'d>)> {
    let eirp = all
        .iter()
        .find(|column| column.holds(|field| field == Field::Eirp))?;
    let gives_eirp = |column: &Column, record: &Record| {
        let levels = column
            .level_in(record, draft)
            .zip(eirp.level_in(record, draft));
        levels
            .zip(record.value(Field::Gain))
            .is_some_and(|((declared, eirp), gain)| (declared + to_db(gain) - eirp).abs() < SAME_DB)
    };
    let is_it = |column: &&Column| {
        column.index > eirp.index
            && column.holds(Field::is_declared)
            && !column.heading.is_settled
            && !column.heading.has(Term::Conducted)
            && column.is_above_eirp(draft)
            && !draft
                .table
                .records
                .iter()
                .all(|record| gives_eirp(column, record))
            && column
                .over(eirp)
                .iter()
                .all(|db| (-SAME_DB..=WIDEST_TOLERANCE_DB).contains(db))
    };
    Some((all.iter().find(is_it)?, eirp))
}

/// The layouts of table in which the declared power is the EIRP rounded up, in every row and in more than one.
pub fn templates_with_eirp_rounded_up(tables: &[Read]) -> Vec<String> {
    let mut rows: Vec<(String, f64, f64)> = Vec::new();
    for draft in tables
        .iter()
        .flat_map(|table| &table.survey.drafts)
        .filter(|draft| is_open(draft))
    {
        let columns = Column::all(draft);
        let Some((declared, eirp)) = tune_up_after_eirp(&columns, draft) else {
            continue;
        };
        let pairs = declared.levels.iter().zip(&eirp.levels);
        rows.extend(pairs.filter_map(|(declared, eirp)| {
            Some((draft.table.plan.template(), (*declared)?.db, (*eirp)?.db))
        }));
    }
    rows.sort_by(|a, b| a.0.cmp(&b.0));
    let is_rounded_up = |rows: &[(String, f64, f64)], step: f64| {
        rows.iter()
            .all(|(_, declared, eirp)| ((eirp / step).ceil() * step - declared).abs() < SAME_DB)
    };
    let layouts = rows.chunk_by(|a, b| a.0 == b.0);
    layouts
        .filter(|rows| {
            rows.len() > 1
                && ROUNDED_UP_TO
                    .into_iter()
                    .any(|step| is_rounded_up(rows, step))
        })
        .map(|rows| rows[0].0.clone())
        .collect()
}

/// Taking the gain for included lowers the result, so it needs the arithmetic or an answer.
pub fn settle_tune_up_after_eirp(draft: &mut Draft, is_rounded_up: bool, inquiry: &mut Inquiry) {
    let columns = Column::all(draft);
    let Some((declared, _)) = tune_up_after_eirp(&columns, draft) else {
        return;
    };
    let rereading = declared.reread_as(tune_up_with_gain(declared.unit), &columns);
    if is_rounded_up {
        return rereading.adopt(draft, "it is each row's EIRP, rounded up");
    }
    let (place, template) = (draft.table.sheet.grid.place(), draft.table.plan.template());
    let text = "follows the EIRP and is just above it, so it may hold the antenna's gain already";
    let gain = draft
        .table
        .records
        .iter()
        .filter_map(|record| record.value(Field::Gain))
        .fold(0.0, f64::max);
    let doubt = Doubt::about_column(
        place,
        declared.index,
        &declared.heading.text,
        &template,
        text,
    )
    .assume(
        Answer::TuneUp,
        "it is a conducted power, and the gain is added to it",
    )
    .offer(
        Answer::Eirp,
        "it is an EIRP",
        &crate::ingest::outcome::describe(-to_db(gain)),
    );
    if inquiry.ask(doubt) == Answer::Eirp {
        rereading.adopt(draft, "an answer says so");
    }
}

/// A "tolerance" such as `5 to 7` dBm, whose top is the declared power beside it, is the range of that power.
pub fn find_ranges(draft: &mut Draft) {
    reread_each(
        draft,
        "its top is the maximum beside it",
        |column, _, draft| {
            let ends_at_maximum = |record: &Record| {
                let levels = record
                    .value(Field::Tolerance)
                    .zip(record.highest(Field::is_declared));
                levels.is_some_and(|(top, mw)| (top - to_db(mw)).abs() < SAME_DB)
            };
            let is_open = column.holds(|field| field == Field::Tolerance)
                && column.heading.unit == Some(Unit::DBM);
            (is_open && draft.table.records.iter().all(ends_at_maximum))
                .then(|| tune_up(Some(Unit::DBM)))
        },
    );
}

/// A "tune-up power (dB)" such as `17±1`, whose top is the declared power beside it, only says that power again.
pub fn find_restated_targets(draft: &mut Draft) {
    reread_each(
        draft,
        "its top is the maximum beside it",
        |column, _, draft| {
            let ends_at_maximum = |record: &Record| {
                let table = &draft.table;
                let amount = table
                    .sheet
                    .grid
                    .amount(table.position(record.line, column.index))?;
                let Shape::Tolerance(allowance, _) = amount.shape else {
                    return None;
                };
                Some(
                    (amount.number.value + allowance.value
                        - to_db(record.highest(Field::is_declared)?))
                    .abs()
                        < SAME_DB,
                )
            };
            let mut records = draft.table.records.iter();
            (column.field.is_none() && records.all(|record| ends_at_maximum(record) == Some(true)))
                .then(|| Role::new(Field::Included, None))
        },
    );
}
