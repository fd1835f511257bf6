//! One cell of a column of figures.

use std::rc::Rc;
use std::sync::LazyLock;

use regex::Regex;

use super::{Field, Heading};
use crate::error::{Problem, shorten};
use crate::ingest::Stored;
use crate::units::{Amount, Decimals, Dimension, Number, Shape, Unit, from_db, read_amount, to_db};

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
    /// The row and column in the grid.
    pub cell: (usize, usize),
}

impl Figure {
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
        // Half a percent covers truncation, and 1.64 for 2.15 dB.
        let (own_low, own_high) = self.bounds();
        own_low <= high * 1.005 && low <= own_high * 1.005
    }

    /// How much its rounding leaves open, as a ratio.
    pub fn spread(&self) -> f64 {
        let (low, high) = self.bounds();
        high / low
    }
}

/// Whether a cell says "nothing here" in so many words.
pub fn is_placeholder(text: &str) -> bool {
    let lower = text.to_lowercase();
    let dashes = !text.is_empty() && text.chars().all(|c| "-/\\_".contains(c));
    dashes
        || matches!(
            lower.as_str(),
            "n/a"
                | "na"
                | "n.a."
                | "none"
                | "not applicable"
                | "off"
                | "无"
                | "不适用"
                | "entfällt"
        )
}

/// The ranges of a cell that lists several and nothing else, such as `5180-5240, 5745-5825`.
fn several_bands(text: &str) -> Option<Vec<&str>> {
    static BAND: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"[0-9.]+ ?(?:[MG]Hz)? ?[-~] ?[0-9.]+(?: ?[MG]Hz)?").ok());
    let band = (text.matches(['-', '~']).count() > 1).then(|| BAND.as_ref())??;
    let bands: Vec<&str> = band.find_iter(text).map(|found| found.as_str()).collect();
    (bands.len() > 1
        && band
            .split(text)
            .all(|gap| matches!(gap.trim(), "" | ";" | "&" | "and") || gap == ", "))
    .then_some(bands)
}

/// What is known about a cell before reading it.
pub struct Context<'a> {
    pub field: Field,
    pub heading: &'a Rc<Heading>,
    /// From the heading, or from a unit column beside it.
    pub unit: Option<Unit>,
    pub decimals: Decimals,
    pub stored: Stored,
    pub cell: (usize, usize),
}

impl Context<'_> {
    /// The figures in a cell's plain text: two where it gives a range, a tolerance or the same amount twice.
    pub fn read(&self, text: &str) -> Result<Vec<Figure>, Problem> {
        if self.field == Field::Frequency && text.contains('/') {
            let parts = text
                .split('/')
                .map(|part| self.read(part.trim()))
                .collect::<Result<Vec<_>, _>>()?;
            let unit = parts.last().and_then(|figures| figures.first()?.unit);
            return Ok(parts
                .into_iter()
                .flatten()
                .map(|figure| Figure {
                    unit: figure.unit.or(unit),
                    ..figure
                })
                .collect());
        }
        if self.field == Field::Frequency
            && let Some(bands) = several_bands(text)
        {
            return Ok(bands
                .into_iter()
                .map(|band| self.read(band))
                .collect::<Result<Vec<_>, _>>()?
                .concat());
        }
        let unreadable = || {
            let examples = self
                .field
                .dimensions()
                .first()
                .map_or("", |dimension| dimension.examples());
            Problem::new(
                format!("\"{}\" is not a number", shorten(text)),
                format!("write one {} in {examples}", self.field.title()),
            )
        };
        let amount = read_amount(text)
            .or_else(|| self.qualified(text))
            .ok_or_else(unreadable)?;
        // "±1" under "Tune-up" is the allowance, whatever unit the heading gives the power.
        if matches!(self.field, Field::Target | Field::TuneUp)
            && (text.starts_with('±') || text.starts_with("+/-"))
        {
            return Context {
                field: Field::Tolerance,
                ..*self
            }
            .figures(amount, text)?
            .ok_or_else(unreadable);
        }
        self.figures(amount, text)?.ok_or_else(unreadable)
    }

    /// An amount in brackets, or a bound on the side where exposure is highest, such as `≤ 20 dBm` and `≥ 20 cm`.
    fn qualified(&self, text: &str) -> Option<Amount> {
        let lower = text.to_lowercase();
        let after = |signs: &[&str]| {
            signs
                .iter()
                .find_map(|sign| read_amount(lower.strip_prefix(sign)?))
        };
        let at_most = after(&["≤", "<", "max.", "max"]);
        // The rules treat anything nearer than 5 mm as 5 mm.
        let is_nearest = |amount: &Amount| {
            amount
                .unit
                .or(self.unit)
                .is_some_and(|unit| unit.to_base(amount.number.value) == 0.5)
        };
        let bound = match self.field {
            Field::Distance => after(&["≥", ">", "min.", "min"]).or(at_most.filter(is_nearest)),
            field if field.is_output() || field == Field::Gain => at_most,
            _ => None,
        };
        // Without a unit, brackets may be an accountant's minus sign.
        bound.or_else(|| {
            read_amount(text.strip_prefix('(')?.strip_suffix(')')?)
                .filter(|amount| amount.unit.is_some())
        })
    }

    /// The figures of an amount, or nothing if its shape makes no sense for this field.
    pub fn figures(&self, amount: Amount, text: &str) -> Result<Option<Vec<Figure>>, Problem> {
        let field = self.field;
        let figure = |field, number, unit| self.figure(field, number, unit, text);
        let own = amount.unit.or(self.unit);
        let figures = match amount.shape {
            Shape::Single => vec![figure(field, amount.number, own)?],
            Shape::Restated(other, unit) => vec![
                figure(field, amount.number, own)?,
                figure(field, other, Some(unit))?,
            ],
            Shape::At(distance, unit) if field == Field::Strength => {
                vec![
                    figure(field, amount.number, own)?,
                    figure(Field::MeasuringDistance, distance, Some(unit))?,
                ]
            }
            Shape::Range(other, unit) => {
                let first = figure(field, amount.number, amount.unit.or(unit).or(self.unit))?;
                let second = figure(field, other, unit.or(own))?;
                let (low, high) = if first.value() <= second.value() {
                    (first, second)
                } else {
                    (second, first)
                };
                match field {
                    Field::Frequency => vec![
                        low,
                        Figure {
                            field: Field::FrequencyHigh,
                            ..high
                        },
                    ],
                    Field::Distance | Field::Loss => vec![low],
                    Field::Target => vec![Figure {
                        field: Field::TuneUp,
                        ..high
                    }],
                    _ => vec![high],
                }
            }
            Shape::Tolerance(allowance, unit) => {
                return self.with_tolerance(amount, allowance, unit, text);
            }
            Shape::Fraction(denominator) if field == Field::Duty => {
                let share = amount.number.value / denominator.value;
                vec![Figure {
                    number: share,
                    step: 0.0,
                    ..figure(field, amount.number, Some(Unit::FRACTION))?
                }]
            }
            // "+1/-2"
            Shape::Fraction(other) if field == Field::Tolerance => {
                vec![figure(
                    field,
                    if other.value > amount.number.value {
                        other
                    } else {
                        amount.number
                    },
                    own,
                )?]
            }
            Shape::Fraction(_) | Shape::At(..) => return Ok(None),
        };
        Ok(Some(figures))
    }

    fn with_tolerance(
        &self,
        amount: Amount,
        allowance: Number,
        unit: Option<Unit>,
        text: &str,
    ) -> Result<Option<Vec<Figure>>, Problem> {
        let in_place =
            unit.filter(|unit| !matches!(unit.dimension, Dimension::Level | Dimension::Share));
        let mut own = amount.unit.or(in_place).or(self.unit);
        let mut field = self.field;
        if field == Field::Tolerance {
            // "12±1" under "Tune-up tolerance" is the declared power itself.
            (field, own) = (
                Field::TuneUp,
                own.filter(|unit| unit.dimension == Dimension::Power)
                    .or(Some(Unit::DBM)),
            );
        }
        let nominal = self.figure(field, amount.number, own, text)?;
        let logarithmic = own.is_none_or(Unit::is_logarithmic);
        let db = match unit {
            Some(Unit::PERCENT) => to_db(1.0 + allowance.value / 100.0),
            Some(unit) if unit.is_logarithmic() => allowance.value,
            None if logarithmic => allowance.value,
            Some(unit) => to_db(1.0 + unit.to_base(allowance.value) / nominal.value()),
            None => to_db(1.0 + allowance.value / nominal.number),
        };
        let number = if logarithmic {
            nominal.number + db
        } else {
            nominal.number * from_db(db)
        };
        Ok(match field {
            _ if db.is_nan() || db < 0.0 => None,
            Field::Power | Field::Eirp | Field::Erp => {
                let tolerance = Figure {
                    field: Field::Tolerance,
                    number: db,
                    unit: Some(Unit::DB),
                    ..nominal.clone()
                };
                Some(vec![nominal, tolerance])
            }
            Field::Target | Field::TuneUp => Some(vec![Figure {
                field: Field::TuneUp,
                number,
                ..nominal
            }]),
            Field::Gain => Some(vec![Figure { number, ..nominal }]),
            _ => None,
        })
    }

    fn figure(
        &self,
        field: Field,
        number: Number,
        unit: Option<Unit>,
        text: &str,
    ) -> Result<Figure, Problem> {
        let quoted = shorten(text);
        if let Some(unit) = unit.filter(|unit| !field.dimensions().contains(&unit.dimension)) {
            let examples = field
                .dimensions()
                .first()
                .map_or("", |dimension| dimension.examples());
            let message = format!(
                "\"{quoted}\" is in {}, which is no unit of {}",
                unit.symbol,
                field.title()
            );
            return Err(Problem::new(message, format!("write it in {examples}")));
        }
        let certain =
            self.stored != Stored::Text || unit.is_some_and(|unit| !unit.reaches_thousands());
        let ambiguous = || {
            let message = format!(
                "\"{quoted}\" is ambiguous: its mark could be a decimal mark or set thousands apart"
            );
            Problem::new(
                message,
                format!("write {:.0}, or {:.4}", number.value * 1000.0, number.value),
            )
        };
        let number = if certain {
            number
        } else {
            number.under(self.decimals).ok_or_else(ambiguous)?
        };
        let unit = match (field, unit) {
            (Field::Duty, None) if number.value > 1.0 => Some(Unit::PERCENT),
            (Field::Duty, Some(Unit::PERCENT))
                if self.stored == Stored::Unformatted && number.value <= 1.0 =>
            {
                let message = format!(
                    "an XLS file does not show whether this duty cycle is {quoted} % or 100 times that"
                );
                return Err(Problem::new(message, "save the workbook as XLSX"));
            }
            // A tolerance is often headed dBm, and is a number of dB all the same.
            (Field::Tolerance, Some(Unit::DBM)) => Some(Unit::DB),
            _ => unit,
        };
        let heading = self.heading.clone();
        Ok(Figure {
            field,
            heading,
            number: number.value,
            step: number.step,
            unit,
            text: quoted,
            cell: self.cell,
        })
    }
}
