//! The gains and the frequencies in one cell or sentence of an antenna document.

use crate::rules::bands::{loose_bands, transmit_band, unii_bands};
use crate::units::{
    Amount, Band, Decimals, Dimension, Number, Shape, Unit, quantities_in, read_amount,
};
use crate::words::{Term, Words};

/// From a tiny loop to a large dish. A number outside this is something else.
const LIKELY_DB: std::ops::RangeInclusive<f64> = -60.0..=65.0;
/// A frequency with no unit is in GHz below the first of these, and in Hz above the second.
const MEGAHERTZ: (f64, f64) = (10.0, 1e6);

/// Above any angle, and up to the top of Wi-Fi's bands.
const USUAL_BANDS: Band = Band::from_mhz(400.0, 7125.0);

/// A number that may be a gain.
#[derive(Debug, Clone)]
pub struct Decibels {
    /// The top of its range or tolerance, if it has one.
    pub number: f64,
    /// The worth of its last digit.
    pub step: f64,
    pub unit: Option<Unit>,
    /// It stands after a ± sign, and so is no level of its own.
    pub is_allowance: bool,
    /// The frequencies that the text gives for it.
    pub bands: Vec<Band>,
    /// The words that lead up to it.
    pub words: Words,
}

fn is_in_decibels(unit: Unit) -> bool {
    unit == Unit::DB || unit.dimension == Dimension::Gain && unit.is_logarithmic()
}

fn top_of(amount: Amount) -> f64 {
    match amount.shape {
        Shape::Tolerance(allowance, _) => amount.number.value + allowance.value,
        Shape::Range(other, _) => amount.number.value.max(other.value),
        _ => amount.number.value,
    }
}

/// The amounts of a list such as `≥ 2.1 / 3.5 dBi (typ.)`. Nothing if the text holds anything else.
pub fn listed_amounts(text: &str) -> Option<Vec<Amount>> {
    let amount = |part: &str| {
        let part = part.trim_start_matches([' ', '<', '>', '≤', '≥', '≦', '≧', '~', '≈', '=']);
        let part = part.split(['(', '*']).next()?.trim();
        let unqualified = part.rsplit_once(' ').filter(|(_, last)| {
            Words::of(last).has_any(&[Term::Typical, Term::Maximum, Term::Minimum, Term::Peak])
        });
        read_amount(unqualified.map_or(part, |(figure, _)| figure))
    };
    let parts = text
        .split(['/', ';', '&', '、'])
        .flat_map(|part| part.split(", "));
    let mut amounts: Vec<Amount> = parts.map(amount).collect::<Option<_>>()?;
    let shared = amounts.last()?.unit;
    amounts
        .iter_mut()
        .for_each(|amount| amount.unit = amount.unit.or(shared));
    Some(amounts)
}

/// The numbers of a text that could be gains: those of a list, or those in decibels in a sentence.
pub fn decibels_in(text: &str) -> Vec<Decibels> {
    let of = |amount: Amount| Decibels {
        number: top_of(amount),
        step: amount.number.step,
        unit: amount.unit,
        is_allowance: text.starts_with('±') || text.starts_with("+/-"),
        bands: Vec::new(),
        words: Words::default(),
    };
    let listed = listed_amounts(text).filter(|_| !text.contains("Hz"));
    let mut found = match listed {
        Some(amounts) => amounts.into_iter().map(of).collect(),
        None => in_sentence(text, of),
    };
    found.retain(|own| own.unit.is_none_or(is_in_decibels) && LIKELY_DB.contains(&own.number));
    found
}

/// Each gain takes the frequencies before it or, where the sentence starts with a gain, those after it.
fn in_sentence(text: &str, of: impl Fn(Amount) -> Decibels) -> Vec<Decibels> {
    let mut amounts = quantities_in(text);
    amounts.retain(|(_, amount)| amount.unit.is_some_and(is_in_decibels));
    let starts = std::iter::once(0).chain(amounts.iter().map(|(span, _)| span.end));
    let ends = amounts
        .iter()
        .map(|(span, _)| span.start)
        .chain([text.len()]);
    let gaps: Vec<&str> = starts
        .zip(ends)
        .map(|(start, end)| &text[start..end])
        .collect();
    let bands_follow = bands_named_in(gaps[0]).is_empty()
        || gaps.len() > 2 && gaps[1..].iter().all(|gap| !bands_named_in(gap).is_empty());

    let mut found: Vec<Decibels> = Vec::new();
    for (index, (_, amount)) in amounts.into_iter().enumerate() {
        let mut own = Decibels {
            bands: bands_named_in(gaps[index + usize::from(bands_follow)]),
            words: Words::of(gaps[index]),
            is_allowance: ["±", "+/"]
                .iter()
                .any(|sign| gaps[index].trim_end().ends_with(sign)),
            ..of(amount)
        };
        // "3.65 dBd (5.8 dBi)" says one thing twice.
        if let Some(before) = found
            .last()
            .filter(|_| !gaps[index].contains(char::is_alphanumeric))
        {
            own.words = before.words.clone();
            own.bands
                .extend(before.bands.iter().filter(|_| !bands_follow));
        }
        found.push(own);
    }
    found
}

fn band_of(amount: Amount, unit: Unit) -> Option<Band> {
    let in_mhz = |number: Number, own: Option<Unit>| {
        let unit = own.unwrap_or(unit);
        // "2,400 MHz" has its thousands set apart.
        let number = number
            .under(Decimals::Point)
            .filter(|_| unit == Unit::MHZ && number.value < MEGAHERTZ.0)
            .unwrap_or(number);
        unit.to_base(number.value)
    };
    let first = in_mhz(amount.number, amount.unit);
    let (low, high) = match amount.shape {
        Shape::Range(other, last) => (first, in_mhz(other, last.or(amount.unit))),
        Shape::Tolerance(by, last) => {
            let by = in_mhz(by, last.or(amount.unit));
            (first - by, first + by)
        }
        _ => (first, first),
    };
    (0.0 < low && low <= high).then(|| Band::from_mhz(low, high))
}

/// The frequencies that a text gives with their unit, or by a band's name.
pub fn bands_named_in(text: &str) -> Vec<Band> {
    let is_frequency = |amount: &Amount| {
        amount
            .unit
            .is_some_and(|unit| unit.dimension == Dimension::Frequency)
    };
    let listed = listed_amounts(text).filter(|amounts| amounts.iter().all(is_frequency));
    let amounts = listed.unwrap_or_else(|| {
        quantities_in(text)
            .into_iter()
            .map(|(_, amount)| amount)
            .collect()
    });
    let frequencies = amounts.into_iter().filter(is_frequency);
    let all: Vec<Band> = frequencies
        .filter_map(|amount| band_of(amount, Unit::MHZ))
        .collect();
    // In "5.2 GHz 5150-5250 MHz", the first figure is only the name of the range.
    let names_range = |band: &Band| {
        all.iter()
            .any(|range| range != band && range.contains(*band) && band.low == band.high)
    };
    let bands: Vec<Band> = all
        .iter()
        .copied()
        .filter(|band| !names_range(band))
        .collect();
    // "2.4 GHz" and "5 GHz" are names of bands, and no spot frequencies. "5 GHz U-NII-1" is the narrower of its two.
    let loose = Some(unii_bands(text))
        .filter(|bands| !bands.is_empty())
        .unwrap_or_else(|| loose_bands(text));
    let are_spots = bands.iter().all(|band| band.low == band.high);
    if !loose.is_empty()
        && are_spots
        && loose.len() >= bands.len()
        && text.contains(|c: char| c.is_alphabetic())
    {
        return loose;
    }
    if bands.is_empty() {
        Vec::from_iter(transmit_band(text))
    } else {
        bands
    }
}

/// A range such as `698~806` with no label or unit. Nothing else in an antenna's data has such figures.
pub fn bare_range(text: &str) -> Vec<Band> {
    let is_range =
        |amount: &Amount| amount.unit.is_none() && matches!(amount.shape, Shape::Range(..));
    let band = read_amount(text)
        .filter(is_range)
        .and_then(|amount| band_of(amount, Unit::MHZ));
    Vec::from_iter(
        band.filter(|&band| USUAL_BANDS.contains(band) && band.high.mhz() < 2.0 * band.low.mhz()),
    )
}

/// The frequencies in a cell whose label says that it holds some. `unit` is the label's.
pub fn bands_listed_in(text: &str, unit: Option<Unit>) -> Vec<Band> {
    let named = bands_named_in(text);
    if !named.is_empty() {
        return named;
    }
    let by_size = |number: Number| match number.value {
        // A single digit counts the bands, or numbers one.
        small if small < MEGAHERTZ.0 => Unit::named("GHz").filter(|_| number.step < 1.0),
        large if large > MEGAHERTZ.1 => Unit::named("Hz"),
        _ => Some(Unit::MHZ),
    };
    let band = |amount: Amount| band_of(amount, unit.or(by_size(amount.number))?);
    // A cell may hold a range on each of its lines.
    let on_lines = || {
        text.split(' ')
            .map(read_amount)
            .collect::<Option<Vec<Amount>>>()
    };
    let amounts = listed_amounts(text).or_else(on_lines).unwrap_or_default();
    amounts
        .into_iter()
        .filter(|amount| amount.unit.is_none())
        .filter_map(band)
        .collect()
}
