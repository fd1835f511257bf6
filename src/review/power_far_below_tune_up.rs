//! Finds a measurement far below the declared maximum.

use super::{Check, Review, Severity};
use crate::units::round;

pub const CHECK: Check = Check {
    code: "power-far-below-tune-up",
    severity: Severity::Warning,
    reason: "A sample more than 2 dB under its tune-up maximum may not represent production, or one figure is wrong.",
    remedy: "check both figures and the power setting of the sample",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let below = review.tune_up_gaps().filter(|(_, gap)| gap.db() > 2.005);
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
