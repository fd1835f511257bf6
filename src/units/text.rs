//! Amounts in a cell, a flag or a sentence: `20.5 dBm`, `902~928`, `12±1`, `1/8`, `1.995 (3 dBi)`.

use std::ops::Range;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::{Decimals, Dimension, Number, Unit};
use crate::error::{Problem, shorten};

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁽⁾";

/// `text` with typographic signs, widths and spaces replaced by plain ones.
pub fn plain(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    if text.is_ascii() {
        // Most cells are plain already.
        if !(text.contains(|c: char| c.is_ascii_control()) || text.contains("  ")) {
            return text.trim().to_owned();
        }
        out.push_str(text);
    } else {
        let mut previous = ' ';
        for c in text.chars() {
            // A raised digit after a number is a power or a footnote, never one more digit.
            if previous.is_ascii_digit() && SUPERSCRIPTS.contains(c) {
                out.push('^');
            }
            previous = c;
            if c.is_ascii() {
                out.push(c);
                continue;
            }
            if ('¼'..='¾').contains(&c) || ('⅐'..='⅞').contains(&c) {
                out.push(' ');
            }
            out.extend(std::iter::once(c).nfkc().filter_map(plain_char));
        }
        if is_nfc_quick(out.chars()) != IsNormalized::Yes {
            out = out.nfc().collect();
        }
    }
    out.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn plain_char(c: char) -> Option<char> {
    Some(match c {
        '−' | '‐'..='―' | '\u{f02d}' => '-',
        '〜' | '∼' => '~',
        '⁄' | '∕' => '/',
        '’' => '\'',
        '【' => '[',
        '】' => ']',
        // The Symbol font, as word processors export it.
        '\u{f06d}' => 'µ',
        '\u{f0b1}' => '±',
        '\u{f0a3}' => '≤',
        '\u{f0b3}' => '≥',
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{feff}' | '\u{e000}'..='\u{f8ff}' => return None,
        _ => c,
    })
}

/// What follows the first number of an [`Amount`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shape {
    Single,
    /// `902-928`: the other end.
    Range(Number, Option<Unit>),
    /// `12±1` or `12 +1/-2`: the upward allowance.
    Tolerance(Number, Option<Unit>),
    /// `1/8` or `1:8`: the denominator.
    Fraction(Number),
    /// `406.4 (26.09 dBm)`: the same amount in another unit.
    Restated(Number, Unit),
    /// `96.7 dBµV/m @ 3 m`: where it was measured.
    At(Number, Unit),
}

/// The contents of a cell that holds a figure.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Amount {
    pub number: Number,
    pub unit: Option<Unit>,
    pub shape: Shape,
}

fn take_with_unit(text: &str) -> Option<(Number, Option<Unit>, &str)> {
    let (number, rest) = Number::take(text.trim_start())?;
    let rest = rest.trim_start();
    let bracketed = || {
        let (unit, after) = Unit::take(rest.strip_prefix(['(', '['])?.trim_start())?;
        Some((unit, after.trim_start().strip_prefix([')', ']'])?))
    };
    Some(match Unit::take(rest).or_else(bracketed) {
        Some((unit, rest)) => (number, Some(unit), rest.trim_start()),
        None => (number, None, rest),
    })
}

/// Whether what is left of a cell is nothing, or only a footnote mark or a word that cannot change the figure.
fn is_remark(rest: &str) -> bool {
    let rest = rest
        .trim_matches([' ', '(', ')', '[', ']', '.'])
        .to_lowercase();
    let marked = rest
        .strip_prefix("note")
        .or(rest.strip_prefix(['*', '#', '†', '‡', '^']));
    let is_raised = rest.starts_with('^');
    let is_index = |mark: &str| {
        mark.len() <= 3
            && mark
                .chars()
                .all(|c| c.is_ascii_digit() || " *(†".contains(c) || is_raised)
    };
    let multiplies = rest.starts_with('*') && rest.contains(|c: char| c.is_ascii_digit());
    matches!(rest.as_str(), "" | "max" | "maximum" | "peak")
        || marked.is_some_and(is_index) && !multiplies
}

/// Whether a number has its decimals in groups of three, as in `0.019 44`.
fn has_grouped_decimals(text: &str) -> bool {
    let Some((full, last)) = text
        .split_once('.')
        .and_then(|(_, decimals)| decimals.rsplit_once(' '))
    else {
        return false;
    };
    let are_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    full.split(' ')
        .all(|group| group.len() == 3 && are_digits(group))
        && (1..=3).contains(&last.len())
        && are_digits(last)
}

/// Reads [`plain`] text that is an amount and nothing else.
pub fn read_amount(text: &str) -> Option<Amount> {
    let text = text.trim_start_matches(['\'', '=', '≈', '±', ' ']);
    let text = text.strip_prefix("+/-").unwrap_or(text);
    if has_grouped_decimals(text) {
        return read_amount(&text.replace(' ', ""));
    }
    let (number, unit, rest) = take_with_unit(text)?;
    if is_remark(rest) {
        return Some(Amount {
            number,
            unit,
            shape: Shape::Single,
        });
    }
    let after = |signs: &[&str]| {
        signs
            .iter()
            .find_map(|sign| take_with_unit(rest.strip_prefix(sign)?))
    };
    let (shape, rest) = if let Some((allowance, unit, rest)) =
        after(&["±", "+/-", "+-", "(±", "(+/-", "+", "(+"])
    {
        let downward = rest
            .trim_start_matches(['/', ',', ' '])
            .strip_prefix('-')
            .and_then(take_with_unit);
        let (unit, rest) = downward.map_or((unit, rest), |(_, last, rest)| (unit.or(last), rest));
        (Shape::Tolerance(allowance, unit), rest)
    } else if let Some((other, unit, rest)) = after(&["-", "~", "to", "bis", "至", "...", ".."]) {
        (Shape::Range(other, unit), rest)
    } else if let Some((distance, Some(unit), rest)) = after(&["@", "at"]) {
        (Shape::At(distance, unit), rest)
    } else if let Some((other, Some(unit), rest)) = after(&["(", "[", "/", "="]) {
        (Shape::Restated(other, unit), rest)
    } else {
        let (denominator, _, rest) = after(&["/", ":"]).filter(|_| unit.is_none())?;
        (Shape::Fraction(denominator), rest)
    };
    is_remark(rest).then_some(Amount {
        number,
        unit,
        shape,
    })
}

/// Reads one number and its unit, such as `20cm`, into the base unit of `dimension`.
pub fn read_quantity(text: &str, dimension: Dimension) -> Result<f64, Problem> {
    let problem = |what: &str| {
        Problem::new(
            format!("\"{}\" {what}", shorten(text)),
            format!("write a number and {}", dimension.examples()),
        )
    };
    let amount = read_amount(&plain(text)).filter(|amount| amount.shape == Shape::Single);
    let amount = amount.ok_or_else(|| problem("is not a number with a unit"))?;
    let unit = amount.unit.ok_or_else(|| problem("has no unit"))?;
    if unit.dimension != dimension {
        return Err(problem("has the wrong unit"));
    }
    let number = if unit.reaches_thousands() {
        amount.number.under(Decimals::Unknown)
    } else {
        Some(amount.number)
    };
    let value = unit.to_base(
        number
            .ok_or_else(|| problem("could be a decimal or thousands"))?
            .value,
    );
    dimension
        .allows(value)
        .map_err(|range| problem(&format!("is impossible: it must be {range}")))?;
    Ok(value)
}

/// Every number with a unit in a [`plain`] sentence, with its place. Ranges and tolerances are kept whole.
pub fn quantities_in(text: &str) -> Vec<(Range<usize>, Amount)> {
    let mut found = Vec::new();
    let mut from = 0;
    while let Some(offset) = text[from..].find(|c: char| c.is_ascii_digit()) {
        let digit = from + offset;
        let before = &text[..digit];
        // A character that could not be read may be one more digit.
        let is_glue =
            |c: char| c.is_ascii_alphabetic() || matches!(c, '^' | char::REPLACEMENT_CHARACTER);
        let glued = before.ends_with(is_glue) || before.ends_with("\u{fffd}.");
        let signed = before
            .strip_suffix('-')
            .is_some_and(|rest| !rest.ends_with(|c: char| c.is_ascii_alphanumeric()));
        let start = digit - usize::from(signed);
        // "Band 26 814.7-823.3 MHz" starts at 814.7, and not at 26,814.7.
        let runs_on = |(amount, _): &(Amount, &str)| {
            let is_spaced = text[digit..]
                .trim_start_matches(|c: char| c.is_ascii_digit())
                .starts_with(' ')
                && amount.number.value >= 1000.0;
            let falls = matches!(amount.shape, Shape::Range(other, last) if last == amount.unit && other.value < amount.number.value);
            is_spaced
                && (falls
                    || ["Band ", "band ", "CH ", "Channel ", "channel "]
                        .iter()
                        .any(|word| before.ends_with(word))
                        && amount.number.value >= 10_000.0)
        };
        match take_in_sentence(&text[start..], before.ends_with("between "))
            .filter(|taken| !glued && !runs_on(taken))
        {
            Some((amount, rest)) => {
                from = text.len() - rest.len();
                found.push((start..from, amount));
            }
            None => {
                from = digit
                    + text[digit..]
                        .bytes()
                        .take_while(|b| b.is_ascii_digit() || *b == b'.')
                        .count()
            }
        }
    }
    found
}

/// `is_between` says that "and" joins the two ends of a range.
fn take_in_sentence(text: &str, is_between: bool) -> Option<(Amount, &str)> {
    let (number, unit, rest) = take_with_unit(text)?;
    let after = |signs: &[&str]| {
        signs
            .iter()
            .find_map(|sign| take_with_unit(rest.strip_prefix(sign)?))
    };
    let is_frequency = |unit: Unit| unit.dimension == Dimension::Frequency;
    if let Some((other, Some(last), rest)) =
        after(&["-", "~", "to"]).or_else(|| after(&["and"]).filter(|_| is_between))
        && is_frequency(last)
        && unit.is_none_or(is_frequency)
    {
        return Some((
            Amount {
                number,
                unit: unit.or(Some(last)),
                shape: Shape::Range(other, Some(last)),
            },
            rest,
        ));
    }
    if let Some((allowance, last, rest)) = after(&["±", "+/-", "(±", "(+/-"]) {
        let amount = Amount {
            number,
            unit: Some(unit.or(last)?),
            shape: Shape::Tolerance(allowance, last),
        };
        return Some((amount, rest));
    }
    // In a sentence, "in" is a preposition.
    Some((
        Amount {
            number,
            unit: Some(unit.filter(|unit| unit.symbol != "in")?),
            shape: Shape::Single,
        },
        rest,
    ))
}
