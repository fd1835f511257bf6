//! Finds a filing without the identifier that its regulator files it under.

use super::{Check, Review, Severity};
use crate::job::Detail;
use crate::rules::Regulator;

pub const CHECK: Check = Check {
    code: "missing-identifier",
    severity: Severity::Warning,
    reason: "An exhibit is matched to its application by the FCC ID or IC number.",
    remedy: "add it under [device], unless the device has none",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let wanted = [
        (Regulator::Fcc, Detail::FccId),
        (Regulator::Ised, Detail::Ic),
        (Regulator::Ised, Detail::Pmn),
        (Regulator::Ised, Detail::Hvin),
    ];
    let files_with = |regulator| {
        review
            .job
            .settings()
            .rules
            .iter()
            .any(|rules| rules.regulator == regulator)
    };
    let missing = wanted.into_iter().filter(|&(regulator, detail)| {
        files_with(regulator) && review.job.detail(detail).is_none()
    });
    missing
        .map(|(_, detail)| format!("the {} is missing ({})", detail.label(), detail.path()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn follows_the_rules_chosen() {
        assert!(
            found(
                &CHECK,
                "evaluation.rules = \"ised-6\"",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            )
            .contains("IC number")
        );
        assert_eq!(
            found(
                &CHECK,
                "evaluation.rules = \"eu\"",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            ),
            ""
        );
    }
}
