//! Finds a measured SAR that no verdict rests on.

use super::{Check, Review, Severity};
use crate::evaluate::{Basis, Outcome};

pub const CHECK: Check = Check {
    code: "unused-sar",
    severity: Severity::Warning,
    reason: "A SAR within its limit decides only close to the body, from 100 kHz to 6 GHz.",
    remedy: "state the distance at which it was measured, or remove it",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let is_unused = |outcome: &&Outcome| {
        outcome.row().sar.is_some() && !matches!(outcome.basis, Basis::Sar(..))
    };
    let unused = review
        .outcomes()
        .map(|(_, outcome)| outcome)
        .filter(is_unused);
    unused
        .map(|outcome| {
            format!(
                "{}: the verdict does not rest on its SAR",
                super::place(outcome.row())
            )
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn needs_a_close_distance() {
        let table = "frequency_mhz,power_dbm,gain_dbi,sar_w_kg\n2450,20,0,1.2";
        assert!(found(&CHECK, "", table).contains("does not rest"));
        assert_eq!(found(&CHECK, "evaluation.distance = '5 mm'", table), "");
    }
}
