//! A number that has been read, with all that is known about it.

use std::sync::Arc;

use super::Sheet;
use super::settle::Doubt;
use crate::error::{Code, Problem};
use crate::job::plan::{Given, Position, Role, Value, cell_name};
use crate::job::{Area, Field};
use crate::units::{Unit, from_db, to_db};

/// How far a level that is printed to a tenth of a decibel may be off, with a little room for the arithmetic's noise.
pub const ROUNDING_DB: f64 = 0.051;

/// Half a percent covers truncation, and 1.64 for 2.15 dB.
const AGREEMENT: f64 = 1.005;

/// A number read from a table or a sentence.
#[derive(Debug, Clone)]
pub struct Figure {
    pub field: Field,
    /// That of its column or label, whose field may be another: `18±1` under a power gives a tolerance too.
    pub role: Arc<Role>,
    /// In `unit`.
    pub number: f64,
    /// The worth of its last printed digit.
    pub step: f64,
    /// Absent where nothing says; such a figure is never used as it is.
    pub unit: Option<Unit>,
    pub text: String,
    /// Which of the job's sheets it stands on. Absent if it is in no cell.
    pub sheet: Option<usize>,
    pub cell: Position,
    /// Its place in a PDF.
    pub area: Option<Area>,
}

impl Figure {
    /// A figure that is worked out, and not printed.
    pub fn exact(field: Field, number: f64, unit: Unit) -> Self {
        Self {
            field,
            role: Arc::default(),
            number,
            step: 0.0,
            unit: Some(unit),
            text: crate::units::round::exact(number),
            sheet: None,
            cell: (0, 0),
            area: None,
        }
    }

    /// Whether it stands in one of its table's columns. A value that a plan gives beside them has no heading.
    pub fn is_in_column(&self) -> bool {
        self.sheet.is_some() && !self.role.heading.is_empty()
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

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.field == other.field
            && (self.value() - other.value()).abs() <= 1e-9 * self.value().abs()
    }

    /// Its own field and unit, with all else that its column or label says about it.
    pub fn own_role(&self) -> Role {
        Role {
            field: self.field,
            unit: self.unit,
            ..(*self.role).clone()
        }
    }

    /// The figure written out, for a plan.
    pub fn as_value(&self) -> Given {
        Given::new(self.own_role(), Value::Text(self.number.to_string()))
    }

    /// The same figure for use in another table, where its cell and its column mean nothing.
    pub fn detached(&self) -> Self {
        Self {
            role: Arc::default(),
            sheet: None,
            ..self.clone()
        }
    }

    /// The same figure as another field, and with nothing that its own column said about it.
    pub fn recast(&self, field: Field) -> Self {
        let mut role = Role::new(field, self.unit);
        role.includes.tolerance = field == Field::TuneUp;
        Self {
            field,
            role: Arc::new(role),
            ..self.clone()
        }
    }

    /// What keeps it from being used: a missing unit, or an impossible value.
    pub fn fault(&self) -> Option<Problem> {
        let (text, title) = (&self.text, self.field.title());
        let examples = self.field.dimensions().first()?.examples();
        let unclear =
            |message: String, hint: &str| Problem::new(message, hint).coded(Code::UnclearColumn);
        let impossible = |range: &str| {
            Problem::new(
                format!("a {title} of \"{text}\" is impossible"),
                format!("it must be {range}"),
            )
        };
        let must_be_positive = matches!(self.field, Field::Diameter | Field::MeasuringDistance);
        Some(match (self.unit, self.role.rival_unit) {
            (None, _) if self.field == Field::Duty => Problem::new(
                format!("a {title} of {text} with no unit could be a fraction or a percentage"),
                "write it with %, like 50%",
            ),
            (None, _) => unclear(
                format!("the {title} has no unit"),
                &format!("add {examples} to the heading or the cell"),
            ),
            (Some(Unit::DB), _) if self.field == Field::Gain => unclear(
                "dB does not say what the gain is relative to".into(),
                "write dBi or dBd",
            ),
            (Some(unit), Some(rival)) if !text.contains(char::is_alphabetic) => unclear(
                format!(
                    "the heading names two units, {} and {}",
                    unit.symbol, rival.symbol
                ),
                "keep the right one",
            ),
            (Some(_), _) if self.value() == 0.0 && must_be_positive => impossible("above 0"),
            (Some(_), _) if self.value() == 0.0 && self.field == Field::ProbeE => return None,
            (Some(_), _) if self.field.is_added() => return None,
            (Some(unit), _) => impossible(unit.dimension.allows(self.value()).err()?),
        })
    }

    /// A doubt about its one cell.
    pub fn doubt(&self, sheet: Sheet, text: String) -> Doubt {
        let subject = format!("cell {}", cell_name(self.cell));
        Doubt::new(
            sheet.place_of(self.cell),
            &subject,
            &format!("{} {}", self.role.heading, self.text),
            text,
        )
    }

    /// What a correction adds, in decibels.
    pub fn added_db(&self) -> f64 {
        match self.unit {
            Some(unit) if unit != Unit::DB => to_db(self.value()),
            _ if self.role.is_unsigned => self.number.abs(),
            _ => self.number,
        }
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
