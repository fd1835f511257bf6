//! Finds an antenna gain that cites no data sheet or measurement report.

use super::{Check, Review, Severity};

pub const CHECK: Check = Check {
    code: "unsourced-gain",
    severity: Severity::Warning,
    reason: "A reviewer does not accept a gain on the maker's word alone.",
    remedy: "cite it in a gain_source column, in the antenna list, or as gain_source under [data]",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let job = review.job;
    let unsourced = job
        .read
        .rows
        .iter()
        .filter(|row| row.feeds().any(|feed| job.gain_source(feed).is_none()));
    let subject = unsourced.map(|row| {
        row.antenna().map_or_else(
            || row.transmitter.clone(),
            |antenna| format!("antenna {antenna}"),
        )
    });
    subject
        .map(|subject| format!("the gain for {subject} cites no source document"))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn accepts_a_source_for_the_whole_job() {
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            )
            .contains("cites no source")
        );
        assert_eq!(
            found(
                &CHECK,
                "data.gain_source = \"Data sheet 7\"",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            ),
            ""
        );
    }
}
