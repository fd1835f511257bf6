//! Finds the details without which no report is issued.

use super::{Check, Review, Severity};
use crate::job::{Detail, Need};

pub const CHECK: Check = Check {
    code: "missing-detail",
    severity: Severity::Blocker,
    reason: "A report must identify itself, the lab, the client, the device and who authorised it.",
    remedy: "fill it in",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let job = review.job;
    let lacks =
        |detail: &&Detail| detail.need() == Need::Required && job.detail(**detail).is_none();
    let details = Detail::ALL
        .iter()
        .filter(lacks)
        .map(|detail| format!("the {} is missing ({})", detail.label(), detail.path()));
    let signatures = &job.stated.signatures;
    let unsigned = signatures
        .is_empty()
        .then(|| "nobody is named to authorise the report ([[signatures]])".to_owned());
    let incomplete =
        signatures
            .iter()
            .filter_map(|signature| match job.lab().signature_of(&signature.name) {
                _ if signature.name.is_empty() => Some(format!(
                    "\"{}\" has no name ([[signatures]])",
                    signature.role
                )),
                Some(file) if !job.inputs.contains_key(file) => {
                    Some(format!("the signature image {file} is missing"))
                }
                _ => None,
            });
    details.chain(unsigned).chain(incomplete).collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn names_each_missing_detail() {
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            )
            .contains("report.number")
        );
        assert!(
            found(
                &CHECK,
                "",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            )
            .contains("nobody is named")
        );
        assert!(
            found(
                &CHECK,
                "[[signatures]]\nrole = \"Checked by\"",
                "mode,frequency_mhz,power_dbm,gain_dbi\nA,915,20,2"
            )
            .contains("has no name")
        );
    }
}
