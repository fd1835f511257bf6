//! Finds an edition of the rules that no longer applied on the date of the report.

use super::{Check, Review, Severity};
use crate::job::date;
use crate::rules::RuleSet;

pub const CHECK: Check = Check {
    code: "superseded-rules",
    severity: Severity::Warning,
    reason: "A new filing must use the edition in force.",
    remedy: "use the later edition, unless this report must match an earlier filing",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let message = |rules: &&'static RuleSet| {
        let (end, current) = (rules.superseded.as_ref()?, rules.edition_on(review.date));
        (current.id != rules.id).then(|| {
            format!(
                "{} was superseded on {}; {} applies",
                rules.standard[0],
                date::spell(end.on),
                current.id
            )
        })
    };
    review
        .job
        .settings()
        .rules
        .iter()
        .filter_map(message)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn goes_by_the_date_of_the_report() {
        assert!(
            found(
                &CHECK,
                "evaluation.rules = \"ised-5\"\nreport.date = 2024-12-15",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            )
            .contains("ised-6 applies")
        );
        assert_eq!(
            found(
                &CHECK,
                "evaluation.rules = \"ised-5\"\nreport.date = 2024-12-14",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            ),
            ""
        );
    }
}
