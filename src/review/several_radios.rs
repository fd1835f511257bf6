//! Finds different kinds of radio under one transmitter.

use std::collections::{BTreeMap, BTreeSet};

use super::{Check, Review, Severity};
use crate::rules::bands::Technology;

pub const CHECK: Check = Check {
    code: "several-radios",
    severity: Severity::Error,
    reason: "Rows of one transmitter are alternatives, so radios that can transmit together would not be summed.",
    remedy: "give each radio its own name in a transmitter column, or waive this if they share one in turn",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let mut kinds: BTreeMap<&str, BTreeSet<Technology>> = BTreeMap::new();
    for row in &review.job.read.rows {
        kinds
            .entry(&row.transmitter)
            .or_default()
            .extend(Technology::of(&row.mode));
    }
    let names = |kinds: &BTreeSet<Technology>| {
        kinds
            .iter()
            .map(|kind| kind.name())
            .collect::<Vec<_>>()
            .join(", ")
    };
    let mixed = kinds.iter().filter(|(_, kinds)| kinds.len() > 1);
    mixed
        .map(|(name, kinds)| {
            format!(
                "the transmitter {name} has rows of several radios ({}), which are not summed",
                names(kinds)
            )
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn tells_radios_from_modes() {
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nLTE B2,1850,20,0\n802.11b,2412,20,0"
            )
            .contains("Cellular, Wi-Fi")
        );
        assert_eq!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\n802.11a,5180,20,0\n802.11b,2412,20,0"
            ),
            ""
        );
    }
}
