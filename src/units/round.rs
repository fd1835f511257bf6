//! Figures as they are printed. Verdicts never use these.

use super::{to_db, within};
use crate::portable::Portable;

/// Relative noise that unit conversion leaves on a figure, which must not tip a rounding.
const NOISE: f64 = 1e-13;

/// The next multiple of 10^-`decimals` at or above `value`.
pub fn ceil(value: f64, decimals: usize) -> f64 {
    let scale = 10f64.powi(decimals as i32);
    let scaled = value * scale;
    (scaled - scaled.abs() * NOISE).ceil() / scale + 0.0
}

/// Rounded up, for distances, shares of a limit and reductions.
pub fn up(value: f64, decimals: usize) -> String {
    format!("{:.decimals$}", ceil(value, decimals))
}

/// Rounded down, for allowed gains and margins.
pub fn down(value: f64, decimals: usize) -> String {
    format!("{:.decimals$}", 0.0 - ceil(-value, decimals))
}

fn without_trailing_zeros(text: String) -> String {
    let text = if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.')
    } else {
        &text
    };
    if text == "-0" { "0" } else { text }.to_owned()
}

/// Rounding raises a number by less than this factor on its way to the next power of ten, as from 9.5 to 10.
const MOST_ROUNDED_UP: f64 = 1.06;

/// Decimal places that show `digits` significant digits.
fn places(value: f64, digits: usize) -> usize {
    if value.is_normal() {
        (digits as f64 - 1.0 - value.abs().lg().floor()).max(0.0) as usize
    } else {
        0
    }
}

/// A stated figure as it was typed, less the noise of conversion.
pub fn exact(value: f64) -> String {
    without_trailing_zeros(format!("{value:.*}", places(value, 10).min(12)))
}

/// A level in decibels, to 0.01 dB.
pub fn level(db: f64) -> String {
    without_trailing_zeros(format!("{db:.2}"))
}

/// At least `digits` significant digits and `decimals` places, so that a small value never prints as zero.
pub fn significant(value: f64, digits: usize, decimals: usize) -> String {
    if value != 0.0 && value.abs() < 1e-5 {
        format!("{value:.*e}", digits.saturating_sub(1))
    } else {
        // Rounded first, so that 0.9999 has the places of 1.00. That matters only just under a power of ten.
        let rounded = match places(value, digits) == places(value * MOST_ROUNDED_UP, digits) {
            true => value,
            false => format!("{value:.*e}", digits.saturating_sub(1))
                .parse()
                .unwrap_or(value),
        };
        format!("{value:.*}", places(rounded, digits).max(decimals))
    }
}

/// A power in mW or W.
pub fn power(value: f64) -> String {
    significant(value, 3, 1)
}

/// A share of a limit in percent, rounded up, so that a failing one never prints as 100.
pub fn percent(ratio: f64) -> String {
    let percent = if within(ratio) { ratio.min(1.0) } else { ratio } * 100.0;
    up(percent, places(percent, 2).max(2))
}

/// The margin in decibels that a share of a limit leaves, rounded down.
pub fn margin(ratio: f64) -> String {
    let db = -to_db(if within(ratio) { ratio.min(1.0) } else { ratio });
    down(db, places(db, 1).clamp(2, 6))
}

/// A value and its limit, with as many digits as it takes for a failing value to print above the limit.
pub fn against(value: f64, limit: f64) -> (String, String) {
    let pair = |digits| (significant(value, digits, 0), significant(limit, digits, 0));
    let reads_right = |(shown, bound): &(String, String)| {
        (shown.parse::<f64>().ok() <= bound.parse::<f64>().ok()) == within(value / limit)
    };
    (3..15)
        .map(pair)
        .find(reads_right)
        .unwrap_or_else(|| pair(15))
}
