//! Finds a transmitter that is left out of every simultaneous group.

use super::{Check, Review, Severity};

pub const CHECK: Check = Check {
    code: "ungrouped-transmitter",
    severity: Severity::Error,
    reason: "A transmitter that is in no group is in no sum.",
    remedy: "add it to a group, or list it as a group of its own if it only transmits alone",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let Some(groups) = review
        .job
        .settings()
        .simultaneous
        .as_ref()
        .filter(|groups| !groups.is_empty())
    else {
        return Vec::new();
    };
    let left_out = review
        .job
        .transmitters()
        .into_iter()
        .filter(|name| !groups.iter().flatten().any(|listed| listed == name));
    left_out
        .map(|name| format!("the transmitter {name} is in no simultaneous group"))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn accepts_a_group_of_one() {
        assert!(
            found(
                &CHECK,
                "evaluation.simultaneous = [[\"A\", \"B\"]]",
                "transmitter,frequency_mhz,power_dbm,gain_dbi\nA,915,20,0\nB,915,20,0\nC,915,20,0"
            )
            .contains("transmitter C")
        );
        assert_eq!(
            found(
                &CHECK,
                "evaluation.simultaneous = [[\"A\", \"B\"], [\"C\"]]",
                "transmitter,frequency_mhz,power_dbm,gain_dbi\nA,915,20,0\nB,915,20,0\nC,915,20,0"
            ),
            ""
        );
    }
}
