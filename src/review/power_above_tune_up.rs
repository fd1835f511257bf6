//! Finds a measurement above the declared maximum.

use super::{Check, Review, SAME_LEVEL_DB, Severity};
use crate::units::round;

pub const CHECK: Check = Check {
    code: "power-above-tune-up",
    severity: Severity::Error,
    reason: "The tune-up maximum must bound every production unit, so it must bound the sample.",
    remedy: "have the client correct the declaration; the higher figure is used meanwhile",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let above = review
        .tune_up_gaps()
        .filter(|(_, gap)| gap.db() < -SAME_LEVEL_DB);
    above
        .map(|(place, gap)| {
            format!(
                "{place}: the measured power is {} dB above the tune-up maximum",
                round::level(-gap.db())
            )
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn compares_with_the_declaration() {
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,tune_up_dbm,gain_dbi\nA,915,19.4,19,0"
            )
            .contains("0.4 dB above")
        );
        assert_eq!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,tune_up_dbm,gain_dbi\nA,915,19,19,0"
            ),
            ""
        );
    }
}
