//! Finds a frequency outside the band that its row's label names.

use super::{Check, Review, Severity};
use crate::job::Row;
use crate::rules::bands::named_band;
use crate::units::Band;

pub const CHECK: Check = Check {
    code: "frequency-outside-band",
    severity: Severity::Error,
    reason: "Swapped or mistyped frequencies pick the wrong limit.",
    remedy: "correct the frequency or the label",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let message = |row: &Row| {
        let (name, ranges) = named_band(&row.mode, &row.transmitter)?;
        let inside = |edge| ranges.iter().any(|range| range.contains(Band::at(edge)));
        let listed: Vec<String> = ranges.iter().map(Band::to_string).collect();
        let fits = inside(row.band.low) && inside(row.band.high);
        (!fits).then(|| {
            format!(
                "{}: {} MHz is outside {name} ({} MHz)",
                super::place(row),
                row.band,
                listed.join(", ")
            )
        })
    };
    review.job.read.rows.iter().filter_map(message).collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn counts_uplink_and_downlink() {
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nLTE Band 4,824,20,0"
            )
            .contains("outside Band 4")
        );
        assert_eq!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nLTE Band 14 5 MHz,760.5,20,0\nLTE B14,790,20,0\nNR n78,3500,20,0"
            ),
            ""
        );
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\n802.11b,5180,20,0"
            )
            .contains("outside this Wi-Fi mode")
        );
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nBLE,2840,0,0"
            )
            .contains("outside Bluetooth")
        );
    }
}
