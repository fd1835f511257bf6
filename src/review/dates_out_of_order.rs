//! Finds dates that cannot all be true.

use super::{Check, Review, Severity};
use crate::job::Detail;

pub const CHECK: Check = Check {
    code: "dates-out-of-order",
    severity: Severity::Error,
    reason: "A sample is received, then tested, then reported on, and revisions follow one another.",
    remedy: "correct the wrong date",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let stated = &review.job.stated;
    let issue = ("the date of this report".to_owned(), Some(review.date));
    let work = [Detail::Received, Detail::TestedFrom, Detail::TestedTo].map(|detail| {
        (
            format!("the {}", detail.label()),
            stated.details.date(detail),
        )
    });
    let revisions = stated
        .revisions
        .iter()
        .map(|entry| (format!("revision {}", entry.revision), entry.date));
    let references = stated
        .references
        .iter()
        .map(|reference| vec![(format!("reference {}", reference.number), reference.date)]);
    let mut messages = Vec::new();
    for sequence in [work.to_vec(), revisions.collect()]
        .into_iter()
        .chain(references)
    {
        let dated: Vec<_> = sequence
            .into_iter()
            .chain([issue.clone()])
            .filter_map(|(name, date)| Some((name, date?)))
            .collect();
        let reversed = dated.windows(2).filter(|pair| pair[0].1 > pair[1].1);
        messages.extend(
            reversed.map(|pair| format!("{} ({}) is after {}", pair[0].0, pair[0].1, pair[1].0)),
        );
    }
    messages
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn follows_the_course_of_the_work() {
        assert!(
            found(
                &CHECK,
                "report.tested_from = 2026-01-05\nreport.tested_to = 2026-01-04",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            )
            .contains("after the last day")
        );
        assert!(
            found(
                &CHECK,
                "report.tested_from = 2031-01-05",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            )
            .contains("after the date of this report")
        );
        assert_eq!(
            found(
                &CHECK,
                "report.received = 2026-01-05\nreport.tested_from = 2026-01-05",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            ),
            ""
        );
    }
}
