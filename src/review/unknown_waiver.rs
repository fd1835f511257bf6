//! Finds a waiver that can have no effect.

use super::{Check, Review, Severity};

pub const CHECK: Check = Check {
    code: "unknown-waiver",
    severity: Severity::Warning,
    reason: "A mistyped code waives nothing, and some findings cannot be waived.",
    remedy: "correct the code (`mpe check --list` shows them), or remove the waiver",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let can_waive = |code: &str| {
        super::CHECKS
            .iter()
            .any(|check| check.code == code && check.severity != Severity::Blocker)
    };
    let idle = review
        .job
        .stated
        .waivers
        .iter()
        .filter(|waiver| !can_waive(&waiver.code));
    idle.map(|waiver| format!("`{}` is not a finding that can be waived", waiver.code))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn knows_what_can_be_waived() {
        assert!(
            found(
                &CHECK,
                "waivers = { code = \"unconfirmed-figure\", reason = \"x\" }",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            )
            .contains("not a finding")
        );
        assert_eq!(
            found(
                &CHECK,
                "waivers = { code = \"several-radios\", reason = \"x\" }",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            ),
            ""
        );
    }
}
