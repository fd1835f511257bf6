//! Finds a calculated result at a distance inside the reactive near field.

use super::{Check, Review, Severity};
use crate::evaluate::Outcome;
use crate::units::round;

pub const CHECK: Check = Check {
    code: "near-field",
    severity: Severity::Warning,
    reason: "Within λ/2π the far-field formula does not hold, and either field may be higher than it predicts.",
    remedy: "measure E and H at this distance, or state a larger one",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let message = |(_, outcome): (_, &Outcome)| {
        let edge = outcome.row().band.low.reactive_near_field();
        let (place, reach) = (super::place(outcome.row()), round::up(edge.cm(), 1));
        (outcome.is_mpe() && outcome.distance < edge && outcome.row().coil_measured_at().is_none()).then(|| {
            format!(
                "{place}: the distance is inside the reactive near field, which reaches {reach} cm"
            )
        })
    };
    review.outcomes().filter_map(message).collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn reaches_lambda_over_two_pi() {
        assert!(
            found(
                &CHECK,
                "evaluation.distance = \"3.5 m\"",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,13.56,30,0"
            )
            .contains("351.9 cm")
        );
        assert_eq!(
            found(
                &CHECK,
                "evaluation.distance = \"3.6 m\"",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,13.56,30,0"
            ),
            ""
        );
    }
}
