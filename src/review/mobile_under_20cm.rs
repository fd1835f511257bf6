//! Finds a mobile device that is evaluated at less than 20 cm.

use super::{Check, Review, Severity};
use crate::job::Category;
use crate::units::{Distance, round};

pub const CHECK: Check = Check {
    code: "mobile-under-20cm",
    severity: Severity::Error,
    reason: "A device used within 20 cm of the body is portable (47 CFR 2.1093(b)).",
    remedy: "state 20 cm or more, or set the category to portable",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let is_mobile = review.job.settings().category == Some(Category::Mobile);
    let close = review.outcomes().filter(|(_, outcome)| {
        is_mobile && outcome.row().probe.is_none() && outcome.distance < Distance::MOBILE
    });
    close
        .map(|(_, outcome)| {
            format!(
                "the device is called mobile but is evaluated at {} cm",
                round::exact(outcome.distance.cm())
            )
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn twenty_centimetres_is_mobile() {
        assert!(
            found(
                &CHECK,
                "device.category = \"mobile\"\nevaluation.distance = \"19.9 cm\"",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            )
            .contains("19.9 cm")
        );
        assert_eq!(
            found(
                &CHECK,
                "device.category = \"mobile\"\nevaluation.distance = \"20 cm\"",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            ),
            ""
        );
    }
}
