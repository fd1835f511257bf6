//! Finds a row whose own distance is replaced by a larger one.

use super::{Check, Review, Severity};
use crate::units::{Distance, round};

pub const CHECK: Check = Check {
    code: "distance-overridden",
    severity: Severity::Warning,
    reason: "The larger distance lowers the exposure that the row was meant to show.",
    remedy: "remove the distance from the job or the command, or from the row",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let Some(distance) = review.job.settings().distance else {
        return Vec::new();
    };
    let closer = review
        .job
        .read
        .rows
        .iter()
        .filter_map(|row| Some((row, row.distance.filter(|own| *own < distance)?)));
    let cm = |distance: Distance| round::exact(distance.cm());
    closer
        .map(|(row, own)| {
            format!(
                "{}: its {} cm is overridden by {} cm",
                super::place(row),
                cm(own),
                cm(distance)
            )
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn minds_only_a_larger_distance() {
        assert!(
            found(
                &CHECK,
                "evaluation.distance = \"30 cm\"",
                "mode,frequency_mhz,power_dbm,gain_dbi,distance_cm\nA,915,20,2,25"
            )
            .contains("25 cm is overridden")
        );
        assert_eq!(
            found(
                &CHECK,
                "evaluation.distance = \"20 cm\"",
                "mode,frequency_mhz,power_dbm,gain_dbi,distance_cm\nA,915,20,2,25"
            ),
            ""
        );
    }
}
