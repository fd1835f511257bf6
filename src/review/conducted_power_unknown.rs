//! Finds an exemption that takes conducted power where only a radiated figure is known.

use super::{Check, Review, Severity};
use crate::evaluate::{Basis, Outcome};

pub const CHECK: Check = Check {
    code: "conducted-power-unknown",
    severity: Severity::Warning,
    reason: "With an antenna under 0 dBi the conducted power is higher than the EIRP that stands in for it.",
    remedy: "give the antenna gain, or the conducted power",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let stands_in = |outcome: &Outcome| {
        let takes_conducted =
            matches!(outcome.basis, Basis::Exempt(route) if route.compares.takes_conducted());
        takes_conducted && outcome.exposure.emission.conducted.is_none()
    };
    let rows = review.outcomes().filter(|(_, outcome)| stands_in(outcome));
    rows.map(|(_, outcome)| {
        format!(
            "{}: the EIRP stands in for the conducted power",
            super::place(outcome.row())
        )
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn is_settled_by_a_gain() {
        assert!(
            found(
                &CHECK,
                "evaluation.distance = \"5 mm\"",
                "frequency_mhz,eirp_dbm\n2440,2"
            )
            .contains("stands in")
        );
        assert_eq!(
            found(
                &CHECK,
                "evaluation.distance = \"5 mm\"",
                "frequency_mhz,eirp_dbm,gain_dbi\n2440,2,1"
            ),
            ""
        );
    }
}
