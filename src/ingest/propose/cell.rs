//! One cell of a column of figures.

use std::rc::Rc;
use std::sync::LazyLock;

use regex::Regex;

use super::facets::chain_count;
use crate::error::{Problem, shorten};
use crate::ingest::see::{Position, Stored};
use crate::ingest::{Figure, Heading};
use crate::job::{Area, Field};
use crate::text::pattern;
use crate::units::{Amount, Decimals, Dimension, Number, Shape, Unit, from_db, read_amount, to_db};
use crate::words::{Term, Words};

/// The rules treat anything nearer than 5 mm as 5 mm.
const NEAREST_CM: f64 = 0.5;

/// The frequencies of a cell that lists several, such as `2412/2437`.
fn several_frequencies(text: &str) -> Option<Vec<&str>> {
    if text.contains('/') {
        return Some(text.split('/').collect());
    }
    several_bands(text)
}

/// The ranges of a cell that lists several and nothing else, such as `5180-5240, 5745-5825`.
fn several_bands(text: &str) -> Option<Vec<&str>> {
    static BAND: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"[0-9.]+ ?(?:[MG]Hz)? ?[-~] ?[0-9.]+(?: ?[MG]Hz)?"));
    if text.matches(['-', '~']).count() < 2 {
        return None;
    }
    let bands: Vec<&str> = BAND.find_iter(text).map(|found| found.as_str()).collect();
    let is_separator = |gap: &str| {
        matches!(gap.trim(), "" | ";" | "&") || gap == ", " || Words::of(gap).is(Term::And)
    };
    (bands.len() > 1 && BAND.split(text).all(is_separator)).then_some(bands)
}

/// What is known about a cell before reading it.
pub struct Context<'a> {
    pub field: Field,
    pub heading: &'a Rc<Heading>,
    /// From the heading, or from a unit column beside it.
    pub unit: Option<Unit>,
    pub decimals: Decimals,
    pub stored: Stored,
    pub cell: Position,
    pub area: Option<Area>,
}

impl<'a> Context<'a> {
    /// The context of a figure that stands after its label, and in no table.
    pub fn after_label(field: Field, label: &'a Rc<Heading>) -> Self {
        Self {
            field,
            heading: label,
            unit: label.unit,
            decimals: Decimals::Point,
            stored: Stored::Text,
            cell: (0, 0),
            area: None,
        }
    }

    /// The figures in a cell's plain text: two where it gives a range, a tolerance or the same amount twice.
    pub fn read(&self, text: &str) -> Result<Vec<Figure>, Problem> {
        if let Some(problem) = self.fault_in_storage(text) {
            return Err(problem);
        }
        if self.field == Field::Frequency
            && let Some(parts) = several_frequencies(text)
        {
            return self.read_list(&parts);
        }
        if self.field == Field::Chains
            && let Some(count) = count_in_words(text)
        {
            return self.read(&count.to_string());
        }

        let amount = read_amount(text)
            .or_else(|| self.qualified(text))
            .ok_or_else(|| self.unreadable(text))?;
        let is_linear_power = amount
            .unit
            .or(self.unit)
            .is_some_and(|unit| !unit.is_logarithmic() && unit.dimension == Dimension::Power);
        if is_linear_power && text.starts_with("10^") {
            let message = format!(
                "\"{}\" could be a power of ten, or 10 with a footnote",
                shorten(text)
            );
            return Err(Problem::new(message, "write the number out"));
        }
        // "±1" under "Tune-up" is the allowance, whatever unit the heading gives the power.
        let field = if self.field.is_declared() && is_allowance(text) {
            Field::Tolerance
        } else {
            self.field
        };
        let mut figures = Context { field, ..*self }
            .figures(amount, text)?
            .ok_or_else(|| self.unreadable(text))?;
        for figure in &mut figures {
            // The downward side of a tolerance raises nothing.
            if figure.field == Field::Tolerance && !self.heading.is_canonical {
                figure.number = figure.number.max(0.0);
            }
        }
        Ok(figures)
    }

    fn unreadable(&self, text: &str) -> Problem {
        Problem::new(
            format!("\"{}\" is not a number", shorten(text)),
            format!(
                "write one {} in {}",
                self.field.title(),
                usual_units(self.field)
            ),
        )
    }

    /// What is wrong with a cell that a spreadsheet has no number for.
    fn fault_in_storage(&self, text: &str) -> Option<Problem> {
        let (message, hint) = match self.stored {
            Stored::Text | Stored::Number => return None,
            Stored::Date => (
                "the spreadsheet has turned this into a date or a time".into(),
                "format the cell as text, and type it again",
            ),
            Stored::Error => (
                format!("the cell's formula gives {text}"),
                "mend the formula, or type the figure",
            ),
            Stored::Uncalculated => (
                "the cell's formula has never been calculated".into(),
                "open the workbook in a spreadsheet program, recalculate it, and save it",
            ),
        };
        Some(Problem::new(message, hint))
    }

    /// Several frequencies or bands, of which the last may give the unit for all.
    fn read_list(&self, parts: &[&str]) -> Result<Vec<Figure>, Problem> {
        let mut figures = Vec::new();
        for part in parts {
            figures.extend(self.read(part.trim())?);
        }
        let unit = figures.last().and_then(|figure| figure.unit);
        figures
            .iter_mut()
            .for_each(|figure| figure.unit = figure.unit.or(unit));
        Ok(figures)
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
        let is_nearest = |amount: &Amount| {
            amount
                .unit
                .or(self.unit)
                .is_some_and(|unit| unit.to_base(amount.number.value) == NEAREST_CM)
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
                of_range(first, second)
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
            let examples = usual_units(field);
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
            area: self.area,
        })
    }
}

/// The number of chains in a cell such as `2x2` or `SISO`.
fn count_in_words(text: &str) -> Option<u32> {
    let words = text
        .contains(char::is_alphabetic)
        .then(|| Words::of(text))?;
    chain_count(&words).or(words.has(Term::Siso).then_some(1))
}

fn usual_units(field: Field) -> &'static str {
    field
        .dimensions()
        .first()
        .map_or("", |dimension| dimension.examples())
}

/// Whether a cell is written as `±1`, `+/-1` or `+1/-2`.
fn is_allowance(text: &str) -> bool {
    text.starts_with('±') || text.starts_with('+') && text.contains("/-")
}

/// Both ends of a band; of any other range, the end with more exposure.
fn of_range(first: Figure, second: Figure) -> Vec<Figure> {
    let (low, high) = if first.value() <= second.value() {
        (first, second)
    } else {
        (second, first)
    };
    match low.field {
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
