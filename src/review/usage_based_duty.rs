//! Finds a duty cycle that depends on usage, in the general tier.

use super::{Check, Review, Severity};
use crate::rules::Tier;

pub const CHECK: Check = Check {
    code: "usage-based-duty",
    severity: Severity::Error,
    reason: "For the public, only a duty cycle built into the transmitter counts (47 CFR 2.1091(d), 2.1093(d)).",
    remedy: "evaluate at 100 %, or in the occupational tier only",
    find,
};

const USAGE_WORDS: [&str; 8] = [
    "usage", "user", "typical", "talk", "ptt", "operator", "traffic", "nutzung",
];

fn find(review: &Review) -> Vec<String> {
    let job = review.job;
    let depends_on_usage = |basis: &str| {
        let basis = basis.to_lowercase();
        let starts_word = |word: &&str| {
            basis
                .split(|c: char| !c.is_alphanumeric())
                .any(|own| own.starts_with(word))
        };
        USAGE_WORDS.iter().any(starts_word)
    };
    let general = job.settings().tiers.contains(&Tier::General);
    let rows = job.read.rows.iter().filter(|row| {
        general && row.duty < 1.0 && job.duty_basis(row).is_some_and(depends_on_usage)
    });
    rows.map(|row| {
        format!(
            "{}: the duty cycle depends on how the device is used",
            super::place(row)
        )
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn is_allowed_only_at_work() {
        assert!(
            found(
                &CHECK,
                "data.duty_basis = \"Push-to-talk\"",
                "mode,frequency_mhz,power_dbm,gain_dbi,duty_percent\nA,915,20,2,50"
            )
            .contains("how the device is used")
        );
        assert_eq!(
            found(
                &CHECK,
                "data.duty_basis = \"Push-to-talk\"\nevaluation.tier = \"occupational\"",
                "mode,frequency_mhz,power_dbm,gain_dbi,duty_percent\nA,915,20,2,50"
            ),
            ""
        );
        assert_eq!(
            found(
                &CHECK,
                "data.duty_basis = \"TDMA\"",
                "mode,frequency_mhz,power_dbm,gain_dbi,duty_percent\nA,915,20,2,50"
            ),
            ""
        );
    }
}
