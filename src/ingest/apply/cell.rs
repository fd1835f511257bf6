//! How figures are written in one cell: ranges, tolerances, bounds, and a channel with its frequency.

use std::sync::Arc;
use std::sync::LazyLock;

use regex::Regex;

use crate::error::{Problem, shorten};
use crate::ingest::see::Stored;
use crate::ingest::{Figure, Sheet};
use crate::job::plan::{Pair, Position, Role};
use crate::job::{Area, Field};
use crate::text::pattern;
use crate::units::{
    Amount, Decimals, Dimension, Number, Shape, Unit, from_db, quantities_in, read_amount, to_db,
};

/// The rules treat anything nearer than 5 mm as 5 mm.
pub const NEAREST_CM: f64 = 0.5;
/// Two numbers in one cell that are within this share of one another are both frequencies.
const SAME_BAND_SHARE: f64 = 0.15;
/// From this many MHz up, a frequency with decimals beside a like number is no channel's either.
const LOWEST_WIFI_MHZ: f64 = 2400.0;

/// Whether a cell holds only a dash or `n/a`.
pub fn is_nothing(text: &str) -> bool {
    let is_dash = |c: char| "-/\\_−－‐‑‒–—―".contains(c);
    !text.is_empty() && text.chars().all(is_dash) || text.eq_ignore_ascii_case("n/a")
}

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
    let is_separator = |gap: &str| matches!(gap.trim(), "" | ";" | "&" | "and") || gap == ", ";
    (bands.len() > 1 && BAND.split(text).all(is_separator)).then_some(bands)
}

/// The gains in a cell such as `3 dBi at 2.4 GHz, 5 dBi at 5 GHz`. The highest then holds for every band.
fn gains_by_band(text: &str) -> Option<Vec<&str>> {
    let amounts = quantities_in(text);
    let is =
        |amount: &Amount, dimension| amount.unit.is_some_and(|unit| unit.dimension == dimension);
    let (gains, others): (Vec<_>, Vec<_>) = amounts
        .into_iter()
        .partition(|(_, amount)| is(amount, Dimension::Gain));
    let are_bands = !others.is_empty()
        && others
            .iter()
            .all(|(_, amount)| is(amount, Dimension::Frequency));
    let is_plain = are_bands && !gains.is_empty() && !text.contains(['>', '≥']);
    is_plain.then(|| {
        gains
            .into_iter()
            .map(|(span, _)| text[span].trim())
            .collect()
    })
}

/// What is known about a cell before reading it.
pub struct Context<'a> {
    pub field: Field,
    pub role: &'a Arc<Role>,
    /// From the role, or from a unit column beside it.
    pub unit: Option<Unit>,
    pub decimals: Decimals,
    pub stored: Stored,
    pub sheet: Option<usize>,
    pub cell: Position,
    pub area: Option<Area>,
}

impl<'a> Context<'a> {
    /// The context of a figure that stands in no cell.
    pub fn of(role: &'a Arc<Role>) -> Self {
        Self {
            field: role.field,
            role,
            unit: role.unit,
            decimals: Decimals::Point,
            stored: Stored::Text,
            sheet: None,
            cell: (0, 0),
            area: None,
        }
    }

    pub fn at(self, sheet: Sheet, position: Position) -> Self {
        let cell = sheet.grid.cell(position);
        Self {
            stored: cell.map_or(Stored::Text, |cell| cell.stored),
            sheet: Some(sheet.index),
            cell: position,
            area: cell.and_then(|cell| cell.area),
            ..self
        }
    }

    /// The channel and the frequency of a cell such as `149 (5745)`.
    pub fn pair(&self, text: &str, order: Pair) -> Option<(String, Vec<Figure>)> {
        let pair = channel_pair(text, order)?;
        let context = Context {
            field: Field::Frequency,
            unit: self.unit.or(Some(Unit::MHZ)),
            ..*self
        };
        let figures = context.read(&pair.frequency).ok()?;
        // "2412/2462" in a column of frequencies is two of them.
        let is_alike = |other: f64| {
            figures.first().is_some_and(|own| {
                (own.number / other - 1.0).abs() < SAME_BAND_SHARE
                    && (other >= LOWEST_WIFI_MHZ || own.step >= 1.0)
            })
        };
        let is_list = self.field == Field::Frequency && pair.channel.parse().is_ok_and(is_alike);
        (!is_list).then_some((pair.channel, figures))
    }

    /// The same as [`Self::read`], where a gain may also name the band that it is for.
    pub fn read_in_column(&self, text: &str) -> Result<Vec<Figure>, Problem> {
        self.read(text)
            .or_else(|problem| match gains_by_band(text) {
                Some(gains) if self.field == Field::Gain => self.read_list(&gains),
                _ => self.read_two_parts(text).ok_or(problem),
            })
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
            && let Some(count) = written_count(text)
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
            if figure.field == Field::Tolerance && !self.role.has_own_name() {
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
                figure(
                    field,
                    amount.number,
                    own.or(Some(unit).filter(|_| field == Field::Tolerance)),
                )?,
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
            (Field::Duty | Field::Efficiency, None) if number.value > 1.0 => Some(Unit::PERCENT),
            // No dish has an efficiency of one percent.
            (Field::Efficiency, None) => Some(Unit::FRACTION),
            // A tolerance is often headed dBm, and is a number of dB all the same.
            (Field::Tolerance, Some(Unit::DBM)) => Some(Unit::DB),
            _ => unit,
        };
        Ok(Figure {
            field,
            role: self.role.clone(),
            number: number.value,
            step: number.step,
            unit,
            text: quoted,
            sheet: self.sheet,
            cell: self.cell,
            area: self.area,
        })
    }
}

/// The number of chains in a cell such as `2x2`, `MIMO 4T4R`, `2 TX` or `SISO`.
fn written_count(text: &str) -> Option<u32> {
    static COUNT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)\b([0-9]{1,3}) ?[x×tc]"));
    if !text.contains(char::is_alphabetic) && !text.contains('×') {
        return None;
    }
    let counted = COUNT.captures(text).and_then(|found| found[1].parse().ok());
    counted.or(text.eq_ignore_ascii_case("siso").then_some(1))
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

/// A channel's number with its frequency, as in `149 (5745)`, `CH6 / 2437 MHz` or `1312/1712.4`.
pub struct ChannelPair {
    pub channel: String,
    /// The frequency's own text, with its unit if it has one.
    pub frequency: String,
}

/// Reads a pair. `order` says which is which where nothing in the cell does.
pub fn channel_pair(text: &str, order: Pair) -> Option<ChannelPair> {
    // "Low channel 902.3 MHz" has no mark between its parts.
    let after_word = || {
        let start = text
            .ends_with("Hz")
            .then(|| text.to_ascii_lowercase().find("channel "))??;
        text.split_at_checked(start + "channel".len())
    };
    let (first, second) = text
        .split_once(['(', '/', '[', '@'])
        .or_else(|| text.split_once(": "))
        .or_else(after_word)?;
    let parts = [first.trim(), second.trim_matches([' ', ')', ']'])];
    // How much a part looks like a frequency: by its unit, its decimals, and its size.
    let likeness = |part: &str| {
        let (number, rest) = Number::take(part)?;
        let unit = Unit::named(rest).filter(|unit| unit.dimension == Dimension::Frequency);
        (unit.is_some() || rest.is_empty()).then_some((
            unit.is_some(),
            number.step < 1.0,
            (300.0..8000.0).contains(&number.value),
        ))
    };
    let [one, other] = parts.map(likeness);
    let index = match one.cmp(&other) {
        std::cmp::Ordering::Equal => usize::from(order == Pair::ChannelFirst),
        likelier => usize::from(likelier.is_lt()),
    };
    let is_telling = [one, other][index].is_some_and(|signs| signs != (false, false, false));
    let is_channel = !parts[1 - index].contains(['/', '.']) && !parts[1 - index].is_empty();
    (is_telling && is_channel).then(|| ChannelPair {
        channel: parts[1 - index].into(),
        frequency: parts[index].into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_gives_its_frequency() {
        let cases = [
            ("149 (5745)", "5745"),
            ("1312/1712.4", "1712.4"),
            ("2437 (CH6)", "2437"),
            ("18900/1880", "1880"),
            ("Low (2402 MHz)", "2402 MHz"),
            ("Low Channel 902.3 MHz", "902.3 MHz"),
        ];
        for (text, frequency) in cases {
            assert_eq!(
                channel_pair(text, Pair::ChannelFirst).unwrap().frequency,
                frequency
            );
        }
        assert!(channel_pair("1/8", Pair::ChannelFirst).is_none());
    }
}
