//! Takes the units out of a heading, however it is spelt.

use crate::units::{Dimension, Unit};
use crate::words::{Term, Words};

/// Evens out spellings that differ only in punctuation.
pub fn respell(lower: &str) -> String {
    const SPELLINGS: [(&str, &str); 11] = [
        ("_", " "),
        ("mw cm2", "mw/cm2"),
        ("w m2", "w/m2"),
        ("dbuv m", "dbuv/m"),
        ("w kg", "w/kg"),
        ("% of", "percent of"),
        ("/ limit", " to limit"),
        ("/limit", " to limit"),
        ("cm 2", "cm2"),
        ("m^2", "m2"),
        ("+/-", "±"),
    ];
    let mut text = lower.to_owned();
    for (from, to) in SPELLINGS
        .into_iter()
        .filter(|(from, _)| lower.contains(from) || lower.contains('_'))
    {
        text = text.replace(from, to);
    }
    part_glued_unit(mend_wrapped_unit(without_footnote_marks(&text)))
}

/// "TxPowerSetting" is "Tx Power Setting". A unit such as dBm or MHz has too few small letters to be parted.
pub fn part_camel_case(text: &str) -> String {
    let chars: Vec<char> = text.chars().collect();
    let mut parted = String::with_capacity(text.len());
    for (at, &c) in chars.iter().enumerate() {
        let ends_word =
            at > 1 && chars[at - 1].is_ascii_lowercase() && chars[at - 2].is_ascii_alphabetic();
        let starts_word = c.is_ascii_uppercase()
            && chars
                .get(at + 1..at + 3)
                .is_some_and(|next| next.iter().all(char::is_ascii_lowercase));
        parted.extend((ends_word && starts_word).then_some(' '));
        parted.push(c);
    }
    parted
}

/// A footnote's mark is no part of a heading, and its digit is no chain's number.
fn without_footnote_marks(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let ends_quantity = || {
            kept.ends_with(')')
                || Words::of(&kept).has_any(&[Term::Power, Term::Gain]) && !kept.ends_with(' ')
        };
        if c == '^' || c == '#' && ends_quantity() {
            while chars
                .next_if(|&c| c.is_alphanumeric() || c == ',')
                .is_some()
            {}
        } else {
            kept.push(c);
        }
    }
    kept
}

/// A narrow column wraps a unit anywhere, as in "(dB m)".
fn mend_wrapped_unit(text: String) -> String {
    let mut bracketed = text
        .split('(')
        .skip(1)
        .filter_map(|part| Some(part.split_once(')')?.0));
    match bracketed
        .find(|inside| inside.contains(' ') && Unit::named(&inside.replace(' ', "")).is_some())
    {
        Some(inside) => text.replace(inside, &inside.replace(' ', "")),
        None => text,
    }
}

/// "PowerdBm" is "power dBm".
fn part_glued_unit(text: String) -> String {
    let parted = [
        "mhz", "ghz", "dbm", "dbi", "dbd", "db", "mw", "cm", "percent",
    ]
    .iter()
    .find_map(|unit| {
        let stem = text.strip_suffix(unit)?;
        (stem.len() > 2 && stem.chars().all(|c| c.is_ascii_alphabetic()))
            .then(|| format!("{stem} {unit}"))
    });
    parted.unwrap_or(text)
}

/// The units that a heading names, and the heading without them.
pub fn take_units(text: &str) -> (Vec<Unit>, String) {
    let (mut units, mut kept, mut rest) = (Vec::new(), String::new(), text);
    while let Some(first) = rest.chars().next() {
        let Some((unit, after)) = unit_at(&kept, rest) else {
            kept.push(first);
            rest = &rest[first.len_utf8()..];
            continue;
        };
        // "Power in dBm"
        let before = kept.trim_end();
        kept.truncate(before.strip_suffix(" in").unwrap_or(before).len());
        kept.push(' ');
        units.push(unit);
        rest = after;
    }
    (units, kept)
}

/// The unit that `rest` starts with, if it is the unit of the heading's column.
fn unit_at<'a>(before: &str, rest: &'a str) -> Option<(Unit, &'a str)> {
    if before.ends_with(|c: char| c.is_ascii_alphabetic()) {
        return None;
    }
    let (unit, after) = Unit::take(rest)?;
    // "Fraction of limit (%)"
    if unit == Unit::FRACTION && after.starts_with(" of") {
        return None;
    }
    let before = before.trim_end();
    // "At 20 cm", "1 Mbps" and "50 % duty" state amounts, where "Ant 1 dBm" names a unit.
    let is_level = matches!(
        unit.dimension,
        Dimension::Power | Dimension::Gain | Dimension::Density
    );
    if before.ends_with(|c: char| c.is_ascii_digit()) && !is_level {
        return None;
    }
    // A lone "m" or "in" is a unit only in a unit's place.
    let is_word = matches!(
        &rest[..rest.len() - after.len()],
        "m" | "meter" | "metre" | "w" | "in" | "us" | "ms" | "ns" | "ft" | "米" | "瓦"
    );
    let is_bracketed = before.ends_with(['(', '[']) && after.trim_start().starts_with([')', ']']);
    if is_word && !is_bracketed && !(after.is_empty() && unit.symbol != "in") {
        return None;
    }
    let per = after
        .strip_prefix('/')
        .map(|per| per.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' '));
    match per.and_then(Unit::take) {
        Some((per, after)) if per.dimension == Dimension::Frequency => {
            Some((Unit::PER_BANDWIDTH, after))
        }
        _ => Some((unit, after)),
    }
}
