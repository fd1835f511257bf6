//! The frequency of a row that gives only its channel.

use super::facets::WIDEST_CHANNEL_MHZ;
use crate::rules::bands::{Technology, loose_bands, wifi_channel_mhz};
use crate::units::{Band, Dimension, Shape, plain, quantities_in};
use crate::words::{Term, Words};

/// The `6` of "06", "CH6" or "Channel 6".
pub fn number(label: &str) -> Option<u32> {
    label
        .trim_start_matches(|c: char| !c.is_ascii_digit())
        .parse()
        .ok()
}

/// The frequency of a channel in the plan of IEEE 802.11, or of a "channel" that is a frequency itself.
pub fn in_plan(radio: Option<Technology>, names: &str, number: u32) -> Option<Band> {
    // Cellular channel numbers run into the thousands; no other radio's do.
    let may_be_cellular =
        radio == Some(Technology::Cellular) || radio.is_none() && Words::of(names).has(Term::Band);
    let mhz = match number {
        2402..=2484 | 5180..=7115 if !may_be_cellular => f64::from(number),
        _ if radio == Some(Technology::WiFi) => wifi_channel_mhz(names, number)?,
        _ => return None,
    };
    Some(Band::from_mhz(mhz, mhz))
}

/// The one channel or band that a short text names by its frequency.
pub fn sole_frequency(text: &str) -> Option<Band> {
    let text = plain(text);
    let mut found = quantities_in(&text)
        .into_iter()
        .filter_map(|(span, amount)| {
            let unit = amount
                .unit
                .filter(|unit| unit.dimension == Dimension::Frequency)?;
            let low = unit.to_base(amount.number.value).abs();
            let high = match amount.shape {
                Shape::Range(other, last) => last.unwrap_or(unit).to_base(other.value),
                _ if !loose_bands(&text[span.clone()]).is_empty() => return None,
                _ => low,
            };
            (low > WIDEST_CHANNEL_MHZ && high >= low)
                .then_some((span.start, Band::from_mhz(low, high)))
        });
    let (start, band) = found
        .next()
        .filter(|_| found.next().is_none() && text.len() < 100)?;
    let just_before = &text[text.floor_char_boundary(start.saturating_sub(12))..start];
    (!Words::of(just_before).has(Term::Bound)).then_some(band)
}
