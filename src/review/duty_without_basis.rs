//! Finds a duty cycle under 100 % that nothing explains.

use super::{Check, Review, Severity};
use crate::units::round;

pub const CHECK: Check = Check {
    code: "duty-without-basis",
    severity: Severity::Error,
    reason: "A duty cycle lowers the exposure, so the report must say what enforces it.",
    remedy: "explain it in a duty_basis column, or as duty_basis under [data]",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let rows = review
        .job
        .read
        .rows
        .iter()
        .filter(|row| row.duty < 1.0 && review.job.duty_basis(row).is_none());
    rows.map(|row| {
        format!(
            "{}: the duty cycle of {} % has no basis",
            super::place(row),
            round::exact(row.duty * 100.0)
        )
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn wants_a_reason_for_a_reduction() {
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi,duty_percent\nA,915,20,2,50"
            )
            .contains("50 %")
        );
        assert_eq!(
            found(
                &CHECK,
                "data.duty_basis = \"TDMA\"",
                "mode,frequency_mhz,power_dbm,gain_dbi,duty_percent\nA,915,20,2,50"
            ),
            ""
        );
        assert_eq!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            ),
            ""
        );
    }
}
