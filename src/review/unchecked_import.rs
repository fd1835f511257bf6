//! Finds imported rows that no person has compared with their source.

use super::{Check, Review, Severity};
use crate::job::Detail;

pub const CHECK: Check = Check {
    code: "unchecked-import",
    severity: Severity::Warning,
    reason: "Labs lay their reports out in many ways, and a program can misread any of them.",
    remedy: "compare the rows with the files in sources/, then give your name as compared_by under [data]",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let files = &review.job.read.imported_from;
    if files.is_empty() || review.job.detail(Detail::ComparedBy).is_some() {
        return Vec::new();
    }
    vec![format!(
        "the rows were imported from {}, and nobody has recorded comparing them",
        files.join(", ")
    )]
}
