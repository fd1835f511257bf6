//! A number that has been read, with all that is known about it.

use std::rc::Rc;

use super::Heading;
use super::see::Position;
use crate::job::{Area, Field};
use crate::units::{Unit, from_db};

/// How far a level that is printed to a tenth of a decibel may be off, with a little room for the arithmetic's noise.
pub const ROUNDING_DB: f64 = 0.051;

/// Half a percent covers truncation, and 1.64 for 2.15 dB.
const AGREEMENT: f64 = 1.005;

/// A number read from a table or a sentence.
#[derive(Debug, Clone)]
pub struct Figure {
    pub field: Field,
    pub heading: Rc<Heading>,
    /// In `unit`.
    pub number: f64,
    /// The worth of its last printed digit.
    pub step: f64,
    /// Absent where nothing says; such a figure is never used as it is.
    pub unit: Option<Unit>,
    pub text: String,
    /// Its place in the grid.
    pub cell: Position,
    /// Its place in a PDF.
    pub area: Option<Area>,
}

impl Figure {
    /// A figure that is worked out, and not printed.
    pub fn exact(field: Field, number: f64, unit: Unit) -> Self {
        Self {
            field,
            heading: Rc::default(),
            number,
            step: 0.0,
            unit: Some(unit),
            text: crate::units::round::exact(number),
            cell: (0, 0),
            area: None,
        }
    }

    /// The value in the base unit of its dimension.
    pub fn value(&self) -> f64 {
        self.unit
            .map_or(self.number, |unit| unit.to_base(self.number))
    }

    /// The least and the greatest value that would print as this figure does.
    pub fn bounds(&self) -> (f64, f64) {
        let at = |number: f64| {
            self.unit
                .map_or(number, |unit| unit.to_base(number))
                .max(0.0)
        };
        (
            at(self.number - self.step / 2.0),
            at(self.number + self.step / 2.0),
        )
    }

    /// Whether this figure could be a rounding of something between `low` and `high`.
    pub fn agrees_with(&self, (low, high): (f64, f64)) -> bool {
        let (own_low, own_high) = self.bounds();
        own_low <= high * AGREEMENT && low <= own_high * AGREEMENT
    }

    /// How much its rounding leaves open, as a ratio.
    pub fn spread(&self) -> f64 {
        let (low, high) = self.bounds();
        high / low
    }

    /// Makes a power or a gain higher by some decibels.
    pub fn raise(&mut self, db: f64) {
        if self.unit.is_some_and(Unit::is_logarithmic) {
            self.number += db;
        } else {
            self.number *= from_db(db);
            self.step *= from_db(db);
        }
    }
}
