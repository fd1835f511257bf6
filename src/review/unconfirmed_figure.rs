//! Finds a verdict that rests on a figure which no source has confirmed.

use super::{Check, Review, Severity};

pub const CHECK: Check = Check {
    code: "unconfirmed-figure",
    severity: Severity::Blocker,
    reason: "Some figures in mpe have not been compared with the published text, and nobody should sign for those unseen.",
    remedy: "compare `mpe limits --table ID` with your copy of the standard, then record that under [[lab.compared]]",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let provisions = review
        .evaluations
        .iter()
        .flat_map(|evaluation| evaluation.unconfirmed());
    let open = provisions.filter(|provision| !review.job.lab().has_compared(provision));
    open.map(|p| {
        format!(
            "a verdict rests on {} (ID {}), where these are unconfirmed: {}",
            p.clause, p.id, p.unconfirmed
        )
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn clears_once_the_lab_has_compared_the_table() {
        assert!(
            found(
                &CHECK,
                "evaluation = { rules = \"ised-6\", distance = \"5 mm\" }",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,2402,0,0"
            )
            .contains("ised-6-sar")
        );
        assert_eq!(
            found(
                &CHECK,
                "evaluation = { rules = \"ised-6\", distance = \"5 mm\" }",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,2450,0,0"
            ),
            ""
        );
        assert_eq!(
            found(
                &CHECK,
                "evaluation = { rules = \"ised-6\", distance = \"5 mm\" }\n\
                 lab.compared = { table = \"ised-6-sar\", by = \"A\" }",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,2402,0,0"
            ),
            ""
        );
    }
}
