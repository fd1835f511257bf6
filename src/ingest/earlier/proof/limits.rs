//! Columns that are headed like a power or a gain, and whose figures show them to be limits.

use super::readings::ROWS_TRIED;
use super::rereading::{Column, SAME_DB};
use super::rereading::{WIDEST_TOLERANCE_DB, reread_each};
use crate::ingest::earlier::EarlierReport;
use crate::ingest::guess::{Draft, Heading};
use crate::ingest::{Record, StatedFigure};
use crate::job::Field;
use crate::job::plan::Role;
use crate::rules::exemptions::kdb_v06::NUMERIC_THRESHOLDS;
use crate::rules::power_limits::Limited;
use crate::units::{Distance, Gain, Unit, to_db};
use crate::words::Term;

/// A column far above the powers that holds each row's exemption threshold is a limit, whatever its heading.
pub fn find_thresholds(draft: &mut Draft, report: &EarlierReport) {
    let stated = report
        .stated_figures
        .distances
        .iter()
        .map(|stated| stated.value());
    let distances: Vec<f64> = stated
        .chain([Distance::MOBILE.cm()])
        .take(ROWS_TRIED)
        .collect();
    let is_threshold = |record: &Record, dbm: f64| {
        let own = record.least(Field::Distance).map(|cm| vec![cm]);
        own.as_ref().unwrap_or(&distances).iter().any(|&cm| {
            let limited = Limited::at(
                record.known_band().or(report
                    .stated_figures
                    .frequencies
                    .first()
                    .map(StatedFigure::band)),
                Distance::from_cm(cm),
            );
            limited.has_threshold(dbm, 0.0)
        })
    };
    reread_each(
        draft,
        "it holds each row's exemption threshold",
        |column, all, draft| {
            let is_far_above = |other: &Column| {
                column
                    .over(other)
                    .iter()
                    .all(|&db| db > WIDEST_TOLERANCE_DB)
            };
            let mut others = all
                .iter()
                .filter(|other| other.holds(Field::is_output) && other.index != column.index)
                .peekable();
            let may_be_one = column.is_power()
                && column
                    .field
                    .is_none_or(|field| field.is_output() || field == Field::Result)
                && others.peek().is_some()
                && others.all(|other| is_far_above(other) || other.restates(column));
            let is_rows_threshold = |record: &Record| {
                column
                    .level_in(record, draft)
                    .is_some_and(|db| is_threshold(record, db) && !leads_to_eirp(record, db))
            };
            let has_lower = || {
                all.iter().any(|other| {
                    other.holds(Field::is_output)
                        && !column.over(other).is_empty()
                        && is_far_above(other)
                })
            };
            (may_be_one && has_lower() && draft.table.records.iter().all(is_rows_threshold))
                .then(|| Role::new(Field::Limit, column.unit))
        },
    );
}

/// Whether a level in dBm gives the row's EIRP with its gain and duty cycle, and so is its power.
fn leads_to_eirp(record: &Record, dbm: f64) -> bool {
    let factor = record
        .value(Field::Gain)
        .map(|gain| gain * record.value(Field::Duty).unwrap_or(1.0));
    let levels = factor.zip(record.value(Field::Eirp));
    levels.is_some_and(|(factor, eirp)| (dbm + to_db(factor / eirp)).abs() < SAME_DB)
}

/// A column that only holds 3.0 or 7.5 is the threshold of a SAR test exclusion. A "calculated value" with no unit
/// beside it is then no power, even where it was worked out wrongly.
pub fn find_exclusion_thresholds(draft: &mut Draft) {
    let is_threshold = |column: &Column| {
        let mut numbers = column.levels.iter().flatten();
        column.unit.is_none()
            && column.heading.has(Term::Sar)
            && numbers.all(|own| NUMERIC_THRESHOLDS.contains(&own.db))
    };
    reread_each(
        draft,
        "it holds the threshold of the SAR test exclusion",
        |column, _, _| is_threshold(column).then(|| Role::new(Field::Limit, None)),
    );
    reread_each(
        draft,
        "it has no unit, and stands beside the threshold of the SAR test exclusion",
        |column, all, _| {
            let is_other_power =
                |other: &Column| other.index != column.index && other.holds(Field::is_output);
            let is_it = column.holds(|field| field == Field::Power)
                && column
                    .heading
                    .words
                    .has_any(&[Term::Result, Term::Calculated])
                && !column.heading.has(Term::PowerWord)
                && Heading::of(&column.heading.text).unit.is_none()
                && all.iter().any(is_other_power)
                && all.iter().any(is_threshold);
            is_it.then(|| Role::new(Field::Result, None))
        },
    );
}

/// In a table of several limits, a "maximum power" that is one of them in every row is the limit that applies.
pub fn find_permitted_powers(draft: &mut Draft) {
    reread_each(
        draft,
        "it is one of the limits beside it",
        |column, all, _| {
            let limits: Vec<&Column> = all
                .iter()
                .filter(|other| other.holds(|field| field == Field::Limit) && other.is_power())
                .collect();
            let is_same = |limit: &&Column| {
                let differences = column.over(limit);
                !differences.is_empty() && differences.iter().all(|db| db.abs() < SAME_DB)
            };
            let is_measured = column.heading.words.has_any(&[
                Term::Measured,
                Term::OutputPower,
                Term::Conducted,
                Term::Target,
            ]);
            let is_it =
                column.holds(Field::is_output) && column.heading.has(Term::Maximum) && !is_measured;
            (is_it && limits.len() > 1 && limits.iter().any(is_same))
                .then(|| Role::new(Field::Limit, column.unit))
        },
    );
}

/// A "specification limit" is the maker's own maximum, unless it is the rule's limit in every row.
pub fn find_specified_limits(draft: &mut Draft) {
    reread_each(
        draft,
        "it is the limit that a regulation has",
        |column, _, draft| {
            let is_limit = |record: &Record| {
                let limited = Limited::at(record.known_band(), Distance::MOBILE);
                record
                    .highest(Field::is_declared)
                    .is_some_and(|mw| limited.has_power_limit(to_db(mw), 0.0))
            };
            let names_limit =
                column.heading.has(Term::Limit) && !column.heading.has(Term::TuneUpWord);
            let is_it = column.holds(Field::is_declared)
                && names_limit
                && draft.table.records.iter().all(is_limit);
            is_it.then(|| Role::new(Field::Limit, column.unit))
        },
    );
}

/// Beside the antenna's gain, a module's report prints the highest gain with which each row would meet a limit.
pub fn find_permitted_gains(draft: &mut Draft) {
    /// Such a gain is often rounded down to a tenth of a decibel.
    const SLACK_DB: f64 = 0.12;
    let is_permitted = |column: &Column, draft: &Draft| {
        draft.table.records.iter().all(|record| {
            let Some(gain) = column.level_in(record, draft) else {
                return false;
            };
            let limited = Limited::at(
                record.known_band(),
                Distance::from_cm(
                    record
                        .least(Field::Distance)
                        .unwrap_or(Distance::MOBILE.cm()),
                ),
            );
            let reaches_limit = |eirp: f64| {
                [eirp, eirp - Gain::DIPOLE.dbi()]
                    .into_iter()
                    .any(|dbm| limited.is_highest_eirp(dbm, SLACK_DB))
            };
            let mut powers = record.outputs().filter(|power| power.field.is_conducted());
            record
                .power_level()
                .is_some_and(|dbm| reaches_limit(dbm + gain))
                || powers.any(|power| reaches_limit(to_db(power.value()) + gain))
        })
    };
    reread_each(
        draft,
        "it is the gain at which each row reaches a limit",
        |column, all, draft| {
            let is_gain = |own: &Column| {
                own.holds(|field| field == Field::Gain) && own.unit == Some(Unit::DBI)
            };
            // A module's report may choose the highest gain that every limit permits as its antenna's.
            let is_the_antennas = |other: &Column| {
                let is_chosen = !column.heading.has(Term::Antenna)
                    && column.over(other).iter().all(|&db| db > -SAME_DB);
                is_gain(other)
                    && other.heading.has(Term::Antenna)
                    && (is_chosen || !is_permitted(other, draft))
            };
            let may_be_it = is_gain(column)
                || column.unit == Some(Unit::DBI) && column.heading.has(Term::Limit);
            (may_be_it && is_permitted(column, draft) && all.iter().any(is_the_antennas))
                .then(|| Role::new(Field::Ignored, None))
        },
    );
}

/// A quoted table of limits may head one of them only "Pmax" or "Without TPC". It has no gain, and nothing measured.
pub fn find_quoted_limits(draft: &mut Draft) {
    /// The low-power exclusion levels of EN 62479, Table A.1, in dBm: 20, 40, 100 and 200 mW.
    const LOW_POWER_DBM: [f64; 4] = [13.0103, 16.0206, 20.0, 23.0103];
    reread_each(
        draft,
        "it stands in a table of limits, and holds only limits",
        |column, all, draft| {
            let is_limit = |record: &Record| {
                let limited = Limited::at(record.known_band(), Distance::MOBILE);
                column.level_in(record, draft).is_none_or(|dbm| {
                    limited.has_power_limit(dbm, 0.0)
                        || LOW_POWER_DBM.iter().any(|own| (own - dbm).abs() < 0.001)
                })
            };
            let names_power = column.heading.words.has_any(&[
                Term::PowerWord,
                Term::Measured,
                Term::Result,
                Term::Conducted,
                Term::Peak,
                Term::Average,
            ]);
            let is_only_output = all.iter().all(|other| {
                other.index == column.index
                    || !other.holds(|field| field.is_output() || field == Field::Gain)
            });
            let has_limits = draft
                .headings
                .iter()
                .any(|heading| heading.has(Term::Limit));
            let is_open = column.holds(|field| field == Field::Power)
                && !names_power
                && !column.heading.has_facet()
                && is_only_output
                && has_limits;
            (is_open && draft.table.records.iter().all(is_limit))
                .then(|| Role::new(Field::Limit, column.unit))
        },
    );
}
