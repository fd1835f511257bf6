//! A column's figures in decibels, so that columns can be added and compared whatever their units.

use crate::ingest::{Figure, ROUNDING_DB};
use crate::units::{Amount, Dimension, Shape, Unit, from_db, to_db};

/// A whole number of milliwatts or watts is not taken to be rounded by more than this.
const WIDEST_LINEAR_SLACK_DB: f64 = 0.5;

/// A figure in dBm, dBi, dBµV/m or dB.
#[derive(Debug, Clone, Copy, Default)]
pub struct Level {
    pub db: f64,
    /// How far its rounding leaves it open. A whole number of decibels is taken as meant, not as within half a decibel.
    pub slack: f64,
}

impl Level {
    /// The upper bound of a cell's figure. `unit` is the column's.
    pub fn of(amount: Amount, unit: Option<Unit>) -> Option<Self> {
        let number = match amount.shape {
            Shape::Tolerance(allowance, _) => amount.number.value + allowance.value,
            Shape::Range(other, _) => amount.number.value.max(other.value),
            Shape::Fraction(other)
                if unit.is_some_and(|unit| unit.dimension != Dimension::Share) =>
            {
                amount.number.value.max(other.value)
            }
            Shape::Fraction(whole) => {
                return Some(Self {
                    db: to_db(amount.number.value / whole.value),
                    slack: 0.0,
                });
            }
            _ => amount.number.value,
        };
        let db_of = |number: f64| match amount.unit.or(unit) {
            Some(unit) if unit.dimension == Dimension::Field => {
                2.0 * to_db(unit.to_base(number) * 1e6)
            }
            Some(unit) if !matches!(unit.dimension, Dimension::Level | Dimension::Other) => {
                to_db(unit.to_base(number))
            }
            _ => number,
        };
        let db = Some(db_of(number)).filter(|db| db.is_finite())?;
        let rounding = (db_of(number + amount.number.step / 2.0) - db).abs();
        let is_linear = amount
            .unit
            .or(unit)
            .is_some_and(|unit| !unit.is_logarithmic());
        Some(Self {
            db,
            slack: if is_linear {
                rounding.min(WIDEST_LINEAR_SLACK_DB)
            } else {
                rounding.min(ROUNDING_DB)
            },
        })
    }

    /// How far a figure's rounding leaves it open.
    pub fn slack_of(figure: &Figure) -> f64 {
        let is_linear = figure.unit.is_some_and(|unit| !unit.is_logarithmic());
        (to_db(figure.spread()) / 2.0).min(if is_linear {
            WIDEST_LINEAR_SLACK_DB
        } else {
            ROUNDING_DB
        })
    }

    /// The sum of powers.
    pub fn sum(levels: impl Iterator<Item = Self>) -> Option<Self> {
        levels.reduce(|one, other| Self {
            db: to_db(from_db(one.db) + from_db(other.db)),
            slack: one.slack.max(other.slack),
        })
    }
}

/// A level for each row of a block.
pub type Series = Vec<Option<Level>>;
