//! The frequency of a row that gives only its channel.

use super::labels::{exact, figures, heading, tail};
use super::stated::{BOUND_WORDS, Stated};
use crate::ingest::table::{Field, Figure, channel_mhz, mentions};
use crate::ingest::{Cell, Grid};
use crate::rules::bands::Technology;
use crate::units::{Amount, Shape, Unit, plain, quantities_in, read_amount};

/// The `6` of "06", "CH6" or "Channel 6".
pub fn number(label: &str) -> Option<u32> {
    label
        .trim_start_matches(|c: char| !c.is_ascii_digit())
        .parse()
        .ok()
}

/// The entries of a list of channels, which often stands in several pairs of columns.
pub fn listed(grid: &Grid) -> Vec<(u32, Stated)> {
    let is = |cell: &Cell, field| cell.text.len() < 30 && heading(&cell.text).field == Some(field);
    let pairs_in = |row: &[Cell]| -> Vec<usize> {
        let starts_pair = |&column: &usize| {
            is(&row[column], Field::Channel) && is(&row[column + 1], Field::Frequency)
        };
        (0..row.len().saturating_sub(1))
            .filter(starts_pair)
            .collect()
    };
    let mut heads = grid
        .rows
        .iter()
        .take(3)
        .map(|row| pairs_in(row))
        .enumerate();
    let Some((top, pairs)) = heads.find(|(_, pairs)| !pairs.is_empty()) else {
        return Vec::new();
    };
    let titles = grid.rows[..top]
        .iter()
        .filter_map(|row| Some(&row.first()?.text));
    let context = grid
        .lead_in
        .last()
        .into_iter()
        .chain(titles)
        .cloned()
        .collect::<Vec<_>>()
        .join(" ");
    let pair = |column: usize| {
        let (unit, context) = (heading(&grid.rows[top][column + 1].text).unit, &context);
        grid.rows[top + 1..].iter().filter_map(move |row| {
            let (number, text) = (
                number(&row.get(column)?.text)?,
                plain(&row.get(column + 1)?.text),
            );
            let amount = read_amount(&text).map(|amount| Amount {
                unit: amount.unit.or(unit),
                ..amount
            })?;
            let figures = channel_mhz(amount).map(|_| figures(Field::Frequency, amount, &text))?;
            Some((
                number,
                Stated::new(figures, context, "", grid.part.as_deref()?, true),
            ))
        })
    };
    pairs.into_iter().flat_map(pair).collect()
}

/// The frequency that a channel's label holds or, for IEEE 802.11 at 2.4 and 5 GHz, stands for.
pub fn frequency(mode: &str, label: &str) -> Vec<Figure> {
    if let Some(named) = sole_frequency(&plain(label)).or_else(|| sole_frequency(&plain(mode))) {
        return named;
    }
    let (radio, lower) = (Technology::of(mode), mode.to_lowercase());
    // The 6 GHz band, which only 802.11ax and later use, numbers its channels from 1 again.
    let is_older_wifi = radio == Some(Technology::WiFi)
        && !["ax", "be", "6e", "6g", "6 g"]
            .iter()
            .any(|word| lower.contains(word));
    // Cellular channel numbers run into the thousands; no other radio's do.
    let may_be_cellular =
        radio == Some(Technology::Cellular) || radio.is_none() && lower.contains("band");
    let mhz = match number(label) {
        Some(number @ 1..=13) if is_older_wifi => 2407 + 5 * number,
        Some(number @ 36..=177) if is_older_wifi => 5000 + 5 * number,
        Some(mhz @ (2402..=2484 | 5180..=7115)) if !may_be_cellular => mhz,
        _ => return Vec::new(),
    };
    exact(Field::Frequency, f64::from(mhz), Unit::MHZ)
}

/// The one channel or band, in MHz, that a short text names.
pub fn sole_frequency(text: &str) -> Option<Vec<Figure>> {
    let mut found = quantities_in(text).into_iter().filter(|(_, amount)| {
        channel_mhz(Amount {
            shape: Shape::Single,
            ..*amount
        })
        .is_some()
    });
    let (span, amount) = found
        .next()
        .filter(|_| found.next().is_none() && text.len() < 100)?;
    (!mentions(&tail(&text[..span.start], 12), BOUND_WORDS))
        .then(|| figures(Field::Frequency, amount, &text[span]))
}

/// Whether a text speaks of the lowest (0), the middle (1) or the highest (2) channel.
pub fn position(text: &str) -> Option<usize> {
    let words = tail(text, 60);
    let named = ["low|lowest|lch", "mid|middle|mch", "high|highest|hch"]
        .map(|phrases| mentions(&words, phrases));
    let is_plain =
        named.iter().filter(|&&is_named| is_named).count() == 1 && mentions(&words, "channel|ch");
    named
        .iter()
        .position(|&is_named| is_named)
        .filter(|_| is_plain)
}
