//! Finds different kinds of radio under one named transmitter, where their sum would not comply.

use super::{Check, Review, Severity};
use crate::evaluate::{UnsummedRadios, alternatives, weigh};
use crate::job::ONLY_TRANSMITTER;

pub const CHECK: Check = Check {
    code: "several-radios",
    severity: Severity::Error,
    reason: "Rows of one transmitter are alternatives, so radios that can transmit together would not be summed.",
    remedy: "give each radio its own name in a transmitter column, or waive this if they share one in turn",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let mut mixed = alternatives(review.job);
    // Rows that name no transmitter raise a question when they are read.
    mixed.retain(|own| own.transmitter != ONLY_TRANSMITTER && own.has_several_technologies());
    weigh(review.job, &mixed)
        .iter()
        .filter(|unsummed| !unsummed.would_comply)
        .map(describe)
        .collect()
}

fn describe(unsummed: &UnsummedRadios) -> String {
    format!(
        "the transmitter {} has rows of several radios ({}), which are not summed, and their sum would not comply",
        unsummed.transmitter,
        unsummed.radios.join(", ")
    )
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    /// At 20 cm, 35 dBm is 63 % of the 1 mW/cm² of 47 CFR 1.1310, and 30 dBm is 20 %.
    #[test]
    fn finds_technologies_of_a_named_transmitter_whose_sum_would_not_comply() {
        let beside_wifi = |name: &str, mode: &str, dbm: u32| {
            let table = format!(
                "transmitter,mode,frequency_mhz,power_dbm,gain_dbi\n{name},{mode},{dbm},0\n{name},802.11b,2412,{dbm},0"
            );
            found(&CHECK, "[evaluation]\ndistance = '20 cm'", &table)
        };
        assert!(beside_wifi("Combo", "LTE B2,1850", 35).contains("Cellular, Wi-Fi 2.4 GHz"));
        assert_eq!(beside_wifi("Combo", "LTE B2,1850", 30), "");
        assert_eq!(beside_wifi("Combo", "802.11a,5180", 35), "");
        assert_eq!(
            beside_wifi(crate::job::ONLY_TRANSMITTER, "LTE B2,1850", 35),
            ""
        );
    }
}
