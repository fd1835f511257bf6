//! Finds figures that suggest a slip of unit.

use super::{Check, Review, Severity};
use crate::evaluate::Outcome;
use crate::rules::bands::Technology;
use crate::units::{Gain, Power};

pub const CHECK: Check = Check {
    code: "implausible-value",
    severity: Severity::Warning,
    reason: "A figure typed in the wrong unit is still a number, and gives a wrong result without complaint.",
    remedy: "check the figure against its unit",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let slips = |outcome: &Outcome| {
        let (row, emission) = (outcome.row(), outcome.exposure.emission);
        let (dbm, dbi) = (
            emission.conducted.map(Power::dbm),
            emission.antenna_gain.map(Gain::dbi),
        );
        let is_small_radio =
            Technology::of(&row.mode).is_some_and(|kind| kind != Technology::Cellular);
        let most_gain = if row.band.low.mhz() < 3000.0 && row.dish.is_none() {
            30.0
        } else {
            65.0
        };
        let looks_like_ghz = [0.4..=0.95, 2.4..=2.5, 5.15..=5.95]
            .iter()
            .any(|band| band.contains(&row.band.low.mhz()));
        let suspects = [
            (
                row.pulses.is_none()
                    && dbm.is_some_and(|dbm| dbm > if is_small_radio { 37.0 } else { 63.0 }),
                "the power is very high: is it mW entered as dBm or W?",
            ),
            (
                dbm.is_some_and(|dbm| dbm < if is_small_radio { -25.0 } else { -60.0 }),
                "the power is very low: is it W entered as mW, or a received level?",
            ),
            (
                dbi.is_some_and(|dbi| dbi > most_gain),
                "the gain is very high: is it a linear gain entered as dBi?",
            ),
            (
                dbi.is_some_and(|dbi| dbi < -30.0),
                "the gain is very low: is its sign right?",
            ),
            (
                looks_like_ghz,
                "the frequency is very low: is it GHz entered as MHz?",
            ),
            (
                row.band.high.mhz() > 300_000.0,
                "the frequency is very high: is it kHz or Hz entered as MHz?",
            ),
            (
                row.duty <= 0.01 && row.pulses.is_none(),
                "the duty cycle is 1 % or less: is it a fraction entered as a percentage?",
            ),
            (
                row.chains
                    .iter()
                    .any(|chain| chain.total_loss().db() > 15.0),
                "the loss is very high: is it a percentage, or a cable length?",
            ),
            (
                row.chains.iter().any(|chain| chain.tolerance.db() > 6.0),
                "the tolerance is very high: is it the tune-up power?",
            ),
            (
                outcome.distance.cm() == 0.2,
                "the distance is 2 mm: is it 0.2 m entered as cm?",
            ),
            (
                outcome
                    .exposure
                    .apertures
                    .iter()
                    .any(|aperture| aperture.efficiency > 1.0),
                "the gain is more than a dish of this diameter can have",
            ),
        ];
        let found = suspects.into_iter().filter(|(suspect, _)| *suspect);
        found
            .map(|(_, question)| format!("{}: {question}", super::place(row)))
            .collect::<Vec<_>>()
    };
    review
        .evaluations
        .iter()
        .take(1)
        .flat_map(|evaluation| &evaluation.rows)
        .flat_map(slips)
        .collect()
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
