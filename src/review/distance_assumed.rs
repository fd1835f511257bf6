//! Finds a row with no distance in a device that is used close to the body.

use super::{Check, Review, Severity};
use crate::evaluate::is_used_close;

pub const CHECK: Check = Check {
    code: "distance-assumed",
    severity: Severity::Warning,
    reason: "A device used close to the body cannot be given a distance by calculation, so the row is judged in contact.",
    remedy: "state the row's distance",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let job = review.job;
    let applies = job.settings().distance.is_none() && is_used_close(job);
    let rows = job
        .read
        .rows
        .iter()
        .filter(|row| applies && row.distance.is_none());
    rows.map(|row| {
        format!(
            "{}: it has no distance, and is judged at 0 mm",
            super::place(row)
        )
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn names_a_blank_beside_close_rows() {
        let table = |mm| {
            format!(
                "mode,frequency_mhz,power_dbm,gain_dbi,distance_mm\nA,2450,0,0,{mm}\nB,915,23,0,"
            )
        };
        assert!(found(&CHECK, "", &table(5)).starts_with("B "));
        assert_eq!(found(&CHECK, "", &table(200)), "");
    }
}
