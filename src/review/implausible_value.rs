//! Finds figures that suggest a slip of unit.

use std::ops::RangeInclusive;

use super::{Check, Review, Severity};
use crate::evaluate::Outcome;
use crate::rules::bands::Technology;
use crate::units::Distance;

pub const CHECK: Check = Check {
    code: "implausible-value",
    severity: Severity::Warning,
    reason: "A figure typed in the wrong unit is still a number, and gives a wrong result without complaint.",
    remedy: "check the figure against its unit",
    find,
};

/// Wi-Fi, Bluetooth and their like put out from a few microwatts to 5 W.
const SMALL_RADIO_DBM: RangeInclusive<f64> = -25.0..=37.0;
/// Any other radio that is not pulsed: from a nanowatt to 2 kW.
const ANY_RADIO_DBM: RangeInclusive<f64> = -60.0..=63.0;
/// Below 3 GHz only a dish has more than 30 dBi; a large earth station has 65 dBi.
const LOW_BAND_MHZ: f64 = 3000.0;
const MOST_LOW_BAND_DBI: f64 = 30.0;
const MOST_DBI: f64 = 65.0;
const LEAST_DBI: f64 = -30.0;
/// The common bands, in GHz.
const COMMON_GHZ: [RangeInclusive<f64>; 3] = [0.4..=0.95, 2.4..=2.5, 5.15..=5.95];
/// Where the radio spectrum, and every table of limits, ends.
const HIGHEST_MHZ: f64 = 300_000.0;
/// The most that a fraction can become when it is read as a percentage.
const ONE_PERCENT: f64 = 0.01;
/// Far more than a feed's loss, and than a tune-up tolerance, usually are.
const MOST_LOSS_DB: f64 = 15.0;
const MOST_TOLERANCE_DB: f64 = 6.0;

/// Each gives its question about a row, if it has one.
const SUSPICIONS: [fn(&Outcome) -> Option<&'static str>; 8] = [
    power, gain, frequency, duty, loss, tolerance, distance, dish,
];

fn find(review: &Review) -> Vec<String> {
    let Some(evaluation) = review.evaluations.first() else {
        return Vec::new();
    };
    let mut messages = Vec::new();
    for outcome in &evaluation.rows {
        for question in SUSPICIONS.iter().filter_map(|suspect| suspect(outcome)) {
            messages.push(format!("{}: {question}", super::place(outcome.row())));
        }
    }
    messages
}

fn power(outcome: &Outcome) -> Option<&'static str> {
    let row = outcome.row();
    let dbm = outcome.exposure.emission.conducted?.dbm();
    let is_small_radio = Technology::of(&row.mode).is_some_and(|kind| kind != Technology::Cellular);
    let usual = if is_small_radio {
        SMALL_RADIO_DBM
    } else {
        ANY_RADIO_DBM
    };
    if dbm > *usual.end() && row.pulses.is_none() {
        return Some("the power is very high: is it mW entered as dBm or W?");
    }
    (dbm < *usual.start())
        .then_some("the power is very low: is it W entered as mW, or a received level?")
}

fn gain(outcome: &Outcome) -> Option<&'static str> {
    let row = outcome.row();
    let dbi = outcome.exposure.emission.antenna_gain?.dbi();
    let most = if row.band.low.mhz() < LOW_BAND_MHZ && row.dish.is_none() {
        MOST_LOW_BAND_DBI
    } else {
        MOST_DBI
    };
    if dbi > most {
        return Some("the gain is very high: is it a linear gain entered as dBi?");
    }
    (dbi < LEAST_DBI).then_some("the gain is very low: is its sign right?")
}

fn frequency(outcome: &Outcome) -> Option<&'static str> {
    let band = outcome.row().band;
    if COMMON_GHZ
        .iter()
        .any(|common| common.contains(&band.low.mhz()))
    {
        return Some("the frequency is very low: is it GHz entered as MHz?");
    }
    (band.high.mhz() > HIGHEST_MHZ)
        .then_some("the frequency is very high: is it kHz or Hz entered as MHz?")
}

fn duty(outcome: &Outcome) -> Option<&'static str> {
    let row = outcome.row();
    (row.duty <= ONE_PERCENT && row.pulses.is_none())
        .then_some("the duty cycle is 1 % or less: is it a fraction entered as a percentage?")
}

fn loss(outcome: &Outcome) -> Option<&'static str> {
    let mut chains = outcome.row().chains.iter();
    chains
        .any(|chain| chain.total_loss().db() > MOST_LOSS_DB)
        .then_some("the loss is very high: is it a percentage, or a cable length?")
}

fn tolerance(outcome: &Outcome) -> Option<&'static str> {
    let mut chains = outcome.row().chains.iter();
    chains
        .any(|chain| chain.tolerance.db() > MOST_TOLERANCE_DB)
        .then_some("the tolerance is very high: is it the tune-up power?")
}

fn distance(outcome: &Outcome) -> Option<&'static str> {
    (outcome.distance.cm() == Distance::MOBILE.m())
        .then_some("the distance is 2 mm: is it 0.2 m entered as cm?")
}

fn dish(outcome: &Outcome) -> Option<&'static str> {
    let mut apertures = outcome.exposure.apertures.iter();
    apertures
        .any(|aperture| aperture.efficiency > 1.0)
        .then_some("the gain is more than a dish of this diameter can have")
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn asks_about_likely_slips() {
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,2.412,20,0"
            )
            .contains("GHz entered as MHz")
        );
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,100,0"
            )
            .contains("mW entered as dBm")
        );
        assert_eq!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,760.5,40.5,20"
            ),
            ""
        );
    }
}
