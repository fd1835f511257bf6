//! Finds a pass by less than the lab's measurement uncertainty.

use super::{Check, Review, Severity};
use crate::evaluate::{Evaluation, Outcome};
use crate::units::{round, to_db};

pub const CHECK: Check = Check {
    code: "margin-below-uncertainty",
    severity: Severity::Warning,
    reason: "The true value may lie over the limit.",
    remedy: "state a larger distance, or accept the risk under the decision rule",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let Some(uncertainty) = review.job.lab().uncertainty else {
        return Vec::new();
    };
    let message = |evaluation: &Evaluation| {
        let used = |row: &Outcome| {
            row.deciding_exemption()
                .map(|(_, exemption)| exemption.power / exemption.threshold)
                .or(row.share)
        };
        let rows = evaluation
            .rows
            .iter()
            .filter(|row| row.verdict.complies())
            .filter_map(used);
        let groups = evaluation
            .groups
            .iter()
            .filter(|group| group.verdict.complies())
            .filter_map(|group| group.sum);
        let margin = (-to_db(rows.chain(groups).reduce(f64::max)?)).max(0.0);
        let (shown, stated) = (round::down(margin, 2), round::exact(uncertainty.db()));
        (margin < uncertainty.db()).then(|| {
            format!(
                "{}: the margin of {shown} dB is within the uncertainty of {stated} dB",
                evaluation.name()
            )
        })
    };
    review.evaluations.iter().filter_map(message).collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn uses_the_labs_own_figure() {
        assert!(
            found(
                &CHECK,
                "lab.uncertainty = \"1 dB\"\nevaluation.distance = \"20 cm\"",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,2440,36.5,0"
            )
            .contains("0.51 dB")
        );
        assert_eq!(
            found(
                &CHECK,
                "lab.uncertainty = \"0.5 dB\"\nevaluation.distance = \"20 cm\"",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,2440,36.5,0"
            ),
            ""
        );
    }
}
