//! The results that a sheet prints beside its inputs, held against what those inputs give.

use std::f64::consts::PI;

use super::apply::rows::row_of;
use super::{Figure, Record};
use crate::evaluate::Emission;
use crate::job::{Field, Reading};
use crate::units::{Dimension, Distance, PowerDensity, Unit};

/// Allows for inputs that are rounded to a tenth of a decibel, and for 3.14 or 377 in a formula.
const SLACK: f64 = 1.025;

/// A row's own result, as the power density that it stands for.
pub struct Printed<'r> {
    pub figure: &'r Figure,
    /// The least and the greatest density, in mW/cm², that would print as it does.
    bounds: (f64, f64),
    /// The distance in cm at which it holds, if the row says.
    pub distance: Option<f64>,
}

impl<'r> Printed<'r> {
    /// From the row's power density, field, share of the limit or safe distance, whichever it has first.
    pub fn of(record: &'r Record) -> Option<Self> {
        // The result beside one of several chains may be that of all of them.
        if record.label(Field::Chain).is_some() && record.chains_add() || record.probe().is_some() {
            return None;
        }
        let highest = |field| {
            let figures = record
                .all(field)
                .filter(|figure| figure.unit.is_some() || field == Field::Ratio);
            figures.max_by(|a, b| a.value().total_cmp(&b.value()))
        };
        let mut limits = record.all(Field::Limit).filter(|limit| {
            limit
                .unit
                .is_some_and(|unit| unit.dimension == Dimension::Density)
        });
        let limit = limits
            .next()
            .filter(|_| limits.next().is_none())
            .map(Figure::value);
        let printed = |figure: &'r Figure, to_density: &dyn Fn(f64) -> f64| {
            let (low, high) = figure.bounds();
            Self {
                figure,
                bounds: (to_density(low), to_density(high)),
                distance: record.least(Field::Distance),
            }
        };
        if let Some(density) = highest(Field::Density) {
            return Some(printed(density, &|density| density));
        }
        if let Some(field) = highest(Field::Electric) {
            return Some(printed(field, &|volts| {
                PowerDensity::from_e_field(volts).mw_cm2()
            }));
        }
        let limit = limit?;
        if let Some(ratio) =
            highest(Field::Ratio).filter(|ratio| ratio.unit.is_some() || ratio.number <= 1.0)
        {
            return Some(printed(ratio, &|ratio| ratio * limit));
        }
        // The density is the limit at the safe distance, and so any other at the usual one.
        let usual = Distance::MOBILE.cm();
        let safe = highest(Field::MinDistance).filter(|safe| safe.value() != usual)?;
        Some(Self {
            distance: Some(usual),
            ..printed(safe, &|cm| limit * (cm / usual).powi(2))
        })
    }

    /// The least and the greatest time-averaged EIRP, in mW, that give it. `cm` holds unless it has a distance of its own.
    pub fn eirp_at(&self, cm: f64) -> (f64, f64) {
        let sphere = 4.0 * PI * self.distance.unwrap_or(cm).powi(2);
        (
            self.bounds.0 * sphere / SLACK,
            self.bounds.1 * sphere * SLACK,
        )
    }

    pub fn follows_from(&self, eirp: f64, cm: f64) -> bool {
        let (low, high) = self.eirp_at(cm);
        (low..=high).contains(&eirp)
    }

    /// The distance in cm at which an EIRP gives it.
    pub fn distance_for(&self, eirp: f64) -> f64 {
        (eirp / (2.0 * PI * (self.bounds.0 + self.bounds.1))).sqrt()
    }
}

/// A record's time-averaged EIRP in mW, if it has all that it takes.
pub fn eirp_of(record: &Record) -> Option<f64> {
    let row = row_of(record, &mut Reading::default())
        .ok()
        .filter(|_| record.unusable().is_empty())?;
    row.has_eirp().then(|| Emission::of(&row).eirp.mw())
}

/// The same, and then with each of its powers alone: a sheet may calculate from a lower one than is evaluated.
pub fn possible_eirps(record: &Record) -> Vec<f64> {
    let alone = |power: &Figure| {
        let mut own = record.clone();
        own.figures
            .retain(|other| !other.field.is_output() && other.field != Field::Tolerance);
        own.figures.push(Figure {
            unit: power.unit.or(Some(Unit::DBM)),
            ..power.clone()
        });
        eirp_of(&own)
    };
    let powers = record.outputs().filter(|power| power.role.chain.is_none());
    eirp_of(record)
        .into_iter()
        .chain(powers.filter_map(alone))
        .collect()
}
