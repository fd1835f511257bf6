//! The units of a row's figures, where its own headings leave them open.

use super::Entry;
use crate::ingest::Figure;
use crate::ingest::earlier::{EarlierReport, StatedFigures};
use crate::job::Field;
use crate::job::plan::Role;
use crate::units::{Dimension, Unit, to_db};
use crate::words::{Term, Words};

/// No radio that these reports cover works at hundreds of GHz, or is measured in kHz without saying so.
const SURELY_MHZ: std::ops::Range<f64> = 300.0..7200.0;
/// A tune-up figure without a unit is in dBm if it is this near the row's power in dBm.
const NEAR_DB: f64 = 3.0;

impl Entry {
    /// Gives a figure without a unit the one that the report shows for it elsewhere, or drops it.
    pub(super) fn settle_units(&mut self, report: &EarlierReport) {
        let compared = [Field::Limit, Field::Density, Field::Electric, Field::Result]
            .map(|field| self.record.all(field).find_map(|figure| figure.unit));
        let is_clear = |figure: &Figure| {
            figure
                .unit
                .is_some_and(|unit| unit != Unit::DB || figure.field != Field::Gain)
                && figure.role.rival_unit.is_none()
        };
        let has_gain = self.record.all(Field::Gain).any(is_clear);
        let dbm = self.record.highest(Field::is_conducted).map(to_db);
        for figure in self
            .record
            .figures
            .iter_mut()
            .filter(|figure| !is_clear(figure))
        {
            figure.unit = match figure.field {
                Field::Gain if !has_gain => unit_of_gain(figure, &report.stated_figures),
                Field::Frequency | Field::FrequencyHigh => {
                    SURELY_MHZ.contains(&figure.number).then_some(Unit::MHZ)
                }
                field if field.is_declared() => dbm
                    .filter(|dbm| (dbm - figure.number).abs() < NEAR_DB)
                    .map(|_| Unit::DBM),
                Field::Tolerance | Field::Loss => Some(Unit::DB),
                Field::Density => compared[0]
                    .filter(|unit| unit.dimension == Dimension::Density)
                    .or(report.rules.first().map(|rules| rules.density_unit)),
                // Beside a limit with a unit, one without is of some other quantity.
                Field::Limit if compared[0].is_some() => None,
                Field::Limit | Field::Result => compared.into_iter().flatten().next(),
                _ => None,
            };
            figure.role = Role {
                rival_unit: None,
                ..(*figure.role).clone()
            }
            .into();
        }
        self.drop_unusable(has_gain);
        self.drop_rounded_distances();
        self.record
            .figures
            .retain(|figure| !is_share_of_all_rows(figure));
    }

    /// A distance that is printed again in another unit is rounded there, as 20 cm is to 7.87 inches.
    fn drop_rounded_distances(&mut self) {
        let Some(first) = self.record.all(Field::Distance).next().cloned() else {
            return;
        };
        let restates = |own: &Figure| {
            own.field == Field::Distance
                && own.unit != first.unit
                && own.agrees_with((first.value(), first.value()))
        };
        self.record.figures.retain(|own| !restates(own));
    }

    /// Drops the inputs that still cannot be used, and says why. `has_gain` says that one gain can be.
    fn drop_unusable(&mut self, has_gain: bool) {
        for figure in std::mem::take(&mut self.record.figures) {
            let Some(problem) = self
                .record
                .fault_in(&figure)
                .filter(|_| figure.field.is_input())
            else {
                self.record.figures.push(figure);
                continue;
            };
            // A second column of the same gain is not missed.
            let is_missed =
                figure.field != Field::Sar && !(figure.field == Field::Gain && has_gain);
            self.is_in_doubt |= is_missed && figure.field != Field::Gain;
            if is_missed && figure.field.is_output() {
                self.faults.push(problem.message);
            } else {
                self.notes.push(problem.message);
            }
        }
    }
}

/// The unit in which a gain is one that the report states elsewhere.
fn unit_of_gain(gain: &Figure, stated_figures: &StatedFigures) -> Option<Unit> {
    let is_stated = |&unit: &Unit| {
        let own = Figure {
            unit: Some(unit),
            ..gain.clone()
        };
        stated_figures
            .gains
            .iter()
            .flat_map(|stated| &stated.figures)
            .any(|stated| own.agrees_with(stated.bounds()))
    };
    let named_linear = gain
        .role
        .rival_unit
        .and(gain.unit)
        .filter(|&unit| unit == Unit::LINEAR);
    [Unit::DBI, Unit::LINEAR]
        .into_iter()
        .find(is_stated)
        .or(named_linear)
}

/// "Sum of ratios" and "Limit of ratios" stand in a row, and are not that row's share of the limit.
fn is_share_of_all_rows(figure: &Figure) -> bool {
    figure.field == Field::Ratio && {
        let heading = Words::of(&figure.role.heading);
        heading.has(Term::Total) || heading.starts_with(Term::Limit)
    }
}
