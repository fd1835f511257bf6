//! Findings about an act of issuing. They need the archive, so it is the archive that raises them.

use super::{Check, Severity};

const fn slip(code: &'static str, reason: &'static str, remedy: &'static str) -> Check {
    Check {
        code,
        severity: Severity::Error,
        reason,
        remedy,
        find: |_| Vec::new(),
    }
}

pub const NUMBER_IN_USE: Check = slip(
    "number-in-use",
    "A revision supersedes the one before, so a number that another device has would withdraw that device's report.",
    "give the job a number of its own",
);

pub const NUMBER_CASE: Check = slip(
    "number-case",
    "Numbers that differ only in case are two reports here, and one to a reader.",
    "spell the number as the archive does",
);

pub const STALE_JOB: Check = slip(
    "stale-job",
    "An old copy of a job undoes what was corrected since.",
    "start from `mpe checkout`, or waive this if the change is to be taken back",
);

pub const ALREADY_ISSUED: Check = slip(
    "already-issued",
    "Two different reports must never have one number and revision.",
    "name the right archive with --archive, or run the command from the usual folder",
);

pub const FUTURE_DATE: Check = slip(
    "future-date",
    "No later revision can be dated before this one.",
    "correct the date",
);

#[test]
fn the_job_knows_their_codes() {
    let slips = [
        NUMBER_IN_USE,
        NUMBER_CASE,
        STALE_JOB,
        ALREADY_ISSUED,
        FUTURE_DATE,
    ];
    assert_eq!(slips.map(|slip| slip.code), crate::job::SLIPS);
}
