//! Finds a measurement far below the declared maximum.

use super::{Check, Review, SAME_LEVEL_DB, Severity};
use crate::units::round;

/// KDB 447498 wants the sample tested within this much of its tune-up maximum.
const WIDEST_GAP_DB: f64 = 2.0;

pub const CHECK: Check = Check {
    code: "power-far-below-tune-up",
    severity: Severity::Warning,
    reason: "A sample more than 2 dB under its tune-up maximum may not represent production, or one figure is wrong.",
    remedy: "check both figures and the power setting of the sample",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let below = review
        .tune_up_gaps()
        .filter(|(_, gap)| gap.db() > WIDEST_GAP_DB + SAME_LEVEL_DB);
    below
        .map(|(place, gap)| {
            format!(
                "{place}: the measured power is {} dB below the tune-up maximum",
                round::level(gap.db())
            )
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn allows_two_decibels() {
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,tune_up_dbm,gain_dbi\nA,915,15,19,0"
            )
            .contains("4 dB below")
        );
        assert_eq!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,tune_up_dbm,gain_dbi\nA,915,17,19,0"
            ),
            ""
        );
    }
}
