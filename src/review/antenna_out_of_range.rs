//! Finds an antenna whose listed ranges do not cover a row's frequency.

use super::{Check, Review, Severity};

pub const CHECK: Check = Check {
    code: "antenna-out-of-range",
    severity: Severity::Error,
    reason: "Outside its listed ranges an antenna's gain is unknown, so the row cannot pass.",
    remedy: "add the range to the antenna list, or name another antenna",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let rows = review
        .job
        .read
        .rows
        .iter()
        .filter(|row| row.feeds().any(|feed| !feed.covers_band));
    rows.map(|row| {
        format!(
            "{}: the antenna has no gain listed for all of {} MHz",
            super::place(row),
            row.band
        )
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn compares_band_and_ranges() {
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,antenna\nA,5180,20,whip\n---\n\
            antenna,frequency_mhz,frequency_high_mhz,gain_dbi\nwhip,2400,2500,2"
            )
            .contains("5180 MHz")
        );
        assert_eq!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,antenna\nA,2437,20,whip\n---\n\
                 antenna,frequency_mhz,frequency_high_mhz,gain_dbi\nwhip,2400,2500,2"
            ),
            ""
        );
    }
}
