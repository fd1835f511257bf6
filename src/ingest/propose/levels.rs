//! A column's figures in decibels, so that columns can be added and compared whatever their units.

use super::layout::Block;
use super::line::Line;
use crate::ingest::ROUNDING_DB;
use crate::job::Field;
use crate::units::{Dimension, Shape, Unit, from_db, to_db};

/// A figure in dBm, dBi or dB.
#[derive(Debug, Clone, Copy, Default)]
pub struct Level {
    pub db: f64,
    /// How far its rounding leaves it open. A whole number of decibels is taken as meant, not as within half a decibel.
    pub slack: f64,
}

impl Level {
    /// The upper bound of a cell's figure. `unit` is the column's.
    pub fn of(line: &Line, column: usize, unit: Option<Unit>) -> Option<Self> {
        let amount = line.amount(column)?;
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
            Some(unit) if unit.dimension != Dimension::Level => to_db(unit.to_base(number)),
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
                rounding.min(0.5)
            } else {
                rounding.min(ROUNDING_DB)
            },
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

impl Block<'_> {
    pub fn series(&self, column: usize) -> Series {
        let unit = self.unit(column);
        self.rows
            .iter()
            .map(|row| Level::of(row.line, column, unit).filter(|_| !row.is_summary))
            .collect()
    }

    /// The same, with an empty cell continuing the one above, as a merged one does.
    pub fn filled_series(&self, column: usize) -> Series {
        let mut above = None;
        let fill = |level: Option<Level>| {
            above = level.or(above);
            above
        };
        self.series(column).into_iter().map(fill).collect()
    }

    pub fn highest(&self, column: usize) -> f64 {
        self.series(column)
            .into_iter()
            .flatten()
            .map(|level| level.db)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// For each row, the highest level in the columns of some fields.
    pub fn highest_of(&self, is_it: impl Fn(Field) -> bool) -> Vec<Option<f64>> {
        let mut highest = vec![None; self.rows.len()];
        for column in self.columns(|heading| heading.field.is_some_and(&is_it)) {
            let is_measured = self.headings[column]
                .field
                .is_some_and(|field| field.is_output() && !field.is_declared());
            let series = if is_measured {
                self.series(column)
            } else {
                self.filled_series(column)
            };
            for (kept, level) in highest.iter_mut().zip(series) {
                *kept = level
                    .map(|level| level.db)
                    .into_iter()
                    .chain(*kept)
                    .reduce(f64::max);
            }
        }
        highest
    }

    /// The most by which a column exceeds the power that each row is evaluated at. Nothing if it never does.
    pub fn excess(&self, column: usize) -> Option<f64> {
        let is_conducted = self.has_any(Field::is_conducted);
        let used = self.highest_of(|field| {
            if is_conducted {
                field.is_conducted()
            } else {
                matches!(field, Field::Eirp | Field::Erp)
            }
        });
        let excesses = self
            .series(column)
            .into_iter()
            .zip(used)
            .filter_map(|(level, used)| {
                let level = level?;
                Some(used.map_or(f64::INFINITY, |used| level.db - used))
                    .filter(|&excess| excess > level.slack.min(ROUNDING_DB) / 2.0 + 0.01)
            });
        excesses.reduce(f64::max)
    }
}
