//! Finds missing items that ISO/IEC 17025 asks of every report.

use super::{Check, Review, Severity};
use crate::job::{Detail, Need};

pub const CHECK: Check = Check {
    code: "missing-iso-item",
    severity: Severity::Error,
    reason: "ISO/IEC 17025 7.8.2.1 lets a lab omit an item only for a valid reason.",
    remedy: "fill it in, or waive this with the reason",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let lacking = Detail::ALL
        .iter()
        .filter(|&&detail| review.job.detail(detail).is_none());
    let message = |detail: &Detail| match detail.need() {
        Need::Iso(clause) => Some(format!(
            "the {} is missing ({}; ISO/IEC 17025 {clause})",
            detail.label(),
            detail.path()
        )),
        _ => None,
    };
    lacking.filter_map(message).collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn asks_for_addresses_and_dates() {
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            )
            .contains("report.tested_from")
        );
        assert_eq!(
            found(
                &CHECK,
                "report.tested_from = 2026-01-05\nclient.address = \"x\"\nlab.address = \"y\"",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            ),
            ""
        );
    }
}
