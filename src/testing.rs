//! Helpers for the unit tests.

use proptest::test_runner::{Config, RngSeed};

use crate::error::Result;
use crate::job::{Inputs, Job, JobFiles, Overrides};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1310),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Agreement to the five or so digits that published check values have.
#[track_caller]
pub fn assert_close(got: f64, expected: f64) {
    assert!(
        (got / expected - 1.0).abs() < 2e-4,
        "{got} is not {expected}"
    );
}

/// A job from the rest of its `report.toml`, and its `power.csv`, followed after `---` by its `antennas.csv`.
pub fn job(toml: &str, tables: &str) -> Result<Job> {
    let tables = ["power.csv", "antennas.csv"]
        .into_iter()
        .zip(tables.split("\n---\n").map(String::from));
    let files = tables.chain([("report.toml", format!("format = 1\n{toml}"))]);
    let inputs: Inputs = files
        .map(|(name, text)| (name.to_owned(), text.into_bytes().into()))
        .collect();
    Job::from_files(JobFiles::holding(inputs), &Overrides::default())
}
