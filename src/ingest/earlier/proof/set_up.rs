//! Columns of a radio report that describe the test, and not the device.

use super::readings::prints_exposure;
use super::rereading::reread_each;
use crate::ingest::Record;
use crate::ingest::earlier::EarlierReport;
use crate::ingest::guess::Draft;
use crate::job::Field;
use crate::job::plan::Role;
use crate::units::Unit;
use crate::words::Term;

/// In a radiated measurement, the powers and the gain that lead to the ERP are those of the substitution antenna.
/// Says whether the table is of such a measurement.
pub fn set_aside_substitution(draft: &mut Draft) -> bool {
    let is_radiated = draft
        .headings
        .iter()
        .any(|heading| heading.has(Term::PolarisationWord))
        && draft
            .table
            .plan
            .has(|field| matches!(field, Field::Eirp | Field::Erp));
    reread_each(
        draft,
        "it is a step of the radiated measurement",
        |column, _, _| {
            let is_step = column.holds(|field| {
                matches!(
                    field,
                    Field::Power | Field::Gain | Field::Loss | Field::Correction
                )
            });
            (is_radiated && is_step && !column.heading.has(Term::Conducted))
                .then(|| Role::new(Field::Ignored, None))
        },
    );
    is_radiated
}

/// In a radio report, a duty cycle, a distance and a plain loss are the test's. None of them may lower the result.
pub fn set_aside_test_conditions(draft: &mut Draft) {
    reread_each(
        draft,
        "in a radio test report it describes the test",
        |column, _, draft| {
            let heading = column.heading;
            let is_the_tests = match column.field? {
                Field::Duty => !heading.has(Term::OwnDuty),
                Field::Loss => !heading.has(Term::FeedLoss) && !heading.is_settled,
                Field::Distance => !heading.has(Term::FromPeople),
                _ => false,
            };
            (is_the_tests && !prints_exposure(draft)).then(|| Role::new(Field::Included, None))
        },
    );
}

/// A factor is in the power beside it already, if the report gives that very power as its highest. Returns
/// the headings of such factors.
pub fn find_included_factors(draft: &mut Draft, report: &EarlierReport) -> Vec<String> {
    let is_stated = |dbm: f64| {
        report
            .stated_figures
            .levels_dbm
            .iter()
            .any(|own| (own - dbm).abs() < 0.005)
    };
    reread_each(
        draft,
        "the report states the power without it as its highest",
        |column, all, draft| {
            let mut powers = all.iter().filter(|other| {
                other.holds(|field| field == Field::Power) && other.unit == Some(Unit::DBM)
            });
            let power = powers.next().filter(|_| powers.next().is_none())?;
            let printed = power
                .levels
                .iter()
                .flatten()
                .map(|level| level.db)
                .reduce(f64::max)?;
            let raised = draft
                .table
                .records
                .iter()
                .filter_map(Record::power_level)
                .reduce(f64::max)?;
            // A whole number of decibels could be any limit or setting.
            let is_it = column.holds(|field| field == Field::Correction)
                && printed.fract() != 0.0
                && is_stated(printed)
                && !is_stated(raised);
            is_it.then(|| Role::new(Field::Included, None))
        },
    );
    let included = draft
        .headings
        .iter()
        .filter(|heading| heading.is_settled && heading.holds(Field::Included));
    included.map(|heading| heading.text.clone()).collect()
}
