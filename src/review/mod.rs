//! What a certification reviewer would ask, before the report leaves. Each check is one file.

mod antenna_out_of_range;
mod conducted_power_unknown;
mod dates_out_of_order;
mod distance_assumed;
mod distance_overridden;
mod duty_without_basis;
mod frequency_outside_band;
mod hot_region;
mod implausible_value;
mod malformed_fcc_id;
mod malformed_ic_number;
mod margin_below_uncertainty;
mod missing_detail;
mod missing_identifier;
mod missing_iso_item;
mod mobile_under_20cm;
mod near_field;
mod open_question;
mod over_service_limit;
mod power_above_tune_up;
mod power_far_below_tune_up;
mod several_radios;
pub mod slips;
mod stray_template;
mod superseded_rules;
mod unchecked_import;
mod unconfirmed_figure;
mod ungrouped_transmitter;
mod unknown_waiver;
mod unsourced_gain;
mod unused_sar;
mod usage_based_duty;

use chrono::NaiveDate;
use serde::{Serialize, Serializer};

use crate::evaluate::{Evaluation, Outcome};
use crate::job::{Job, Output, Row};
use crate::units::{Decibels, to_db};

/// Half of the last digit of a level as labs print it. Levels that differ by less are the same.
const SAME_LEVEL_DB: f64 = 0.005;

pub const CHECKS: &[Check] = &[
    open_question::CHECK,
    unchecked_import::CHECK,
    missing_detail::CHECK,
    missing_iso_item::CHECK,
    missing_identifier::CHECK,
    malformed_fcc_id::CHECK,
    malformed_ic_number::CHECK,
    dates_out_of_order::CHECK,
    unconfirmed_figure::CHECK,
    power_above_tune_up::CHECK,
    power_far_below_tune_up::CHECK,
    unsourced_gain::CHECK,
    antenna_out_of_range::CHECK,
    duty_without_basis::CHECK,
    usage_based_duty::CHECK,
    frequency_outside_band::CHECK,
    several_radios::CHECK,
    ungrouped_transmitter::CHECK,
    mobile_under_20cm::CHECK,
    distance_overridden::CHECK,
    superseded_rules::CHECK,
    margin_below_uncertainty::CHECK,
    near_field::CHECK,
    distance_assumed::CHECK,
    unused_sar::CHECK,
    hot_region::CHECK,
    over_service_limit::CHECK,
    conducted_power_unknown::CHECK,
    implausible_value::CHECK,
    unknown_waiver::CHECK,
    stray_template::CHECK,
    slips::NUMBER_IN_USE,
    slips::NUMBER_CASE,
    slips::STALE_JOB,
    slips::ALREADY_ISSUED,
    slips::FUTURE_DATE,
];

/// The code of the finding that says a job is not complete enough to issue.
pub const MISSING_DETAIL: &str = missing_detail::CHECK.code;

/// Findings of one check that are listed before the rest are counted.
const MOST_LISTED: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Warning,
    /// Stops an issue unless it is waived.
    Error,
    /// An error that cannot be waived.
    Blocker,
}

impl Severity {
    pub fn name(self) -> &'static str {
        if self == Self::Warning {
            "warning"
        } else {
            "error"
        }
    }
}

impl Serialize for Severity {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

#[derive(Debug)]
pub struct Check {
    /// Stable: waivers and scripts name it.
    pub code: &'static str,
    pub severity: Severity,
    pub reason: &'static str,
    pub remedy: &'static str,
    /// A message for each fault.
    find: fn(&Review) -> Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Finding {
    pub code: &'static str,
    pub severity: Severity,
    pub message: String,
    pub reason: &'static str,
    pub remedy: &'static str,
    /// The lab's reason for accepting it.
    pub waived: Option<String>,
}

impl Finding {
    pub fn blocks_issue(&self) -> bool {
        self.severity != Severity::Warning && self.waived.is_none()
    }

    /// Whether it is about the report's details and not about its figures.
    pub fn is_paperwork(&self) -> bool {
        Self::is_about_paperwork(self.code)
    }

    pub fn is_about_paperwork(code: &str) -> bool {
        code.starts_with("missing-")
    }
}

impl Check {
    pub fn finding(&self, job: &Job, message: String) -> Finding {
        let Self {
            code,
            severity,
            reason,
            remedy,
            ..
        } = *self;
        let waiver = job
            .stated
            .waivers
            .iter()
            .rfind(|waiver| waiver.code == code && severity != Severity::Blocker);
        Finding {
            code,
            severity,
            message,
            reason,
            remedy,
            waived: waiver.map(|waiver| waiver.reason.clone()),
        }
    }
}

/// What a check looks at.
pub struct Review<'a> {
    pub job: &'a Job,
    pub evaluations: &'a [Evaluation<'a>],
    /// The day on which the report is, or would be, issued.
    pub date: NaiveDate,
}

impl Review<'_> {
    pub fn findings(&self) -> Vec<Finding> {
        CHECKS.iter().flat_map(|check| self.run(check)).collect()
    }

    fn run(&self, check: &Check) -> Vec<Finding> {
        let mut messages = (check.find)(self);
        let mut seen = std::collections::HashSet::new();
        messages.retain(|message| seen.insert(message.clone()));
        if messages.len() > MOST_LISTED {
            let rest = messages.split_off(MOST_LISTED).len();
            messages.push(format!("and {rest} more of the same kind"));
        }
        messages
            .into_iter()
            .map(|message| check.finding(self.job, message))
            .collect()
    }

    fn outcomes(&self) -> impl Iterator<Item = (&Evaluation<'_>, &Outcome<'_>)> {
        self.evaluations
            .iter()
            .flat_map(|evaluation| evaluation.rows.iter().map(move |row| (evaluation, row)))
    }

    /// For each chain that has both, how far its measured power lies below its tune-up maximum.
    fn tune_up_gaps(&self) -> impl Iterator<Item = (String, Decibels)> {
        self.job.read.rows.iter().flat_map(|row| {
            row.chains.iter().filter_map(|chain| {
                let gap = chain.tune_up? / chain.measured.and_then(Output::conducted)?;
                Some((
                    format!("{} ({})", row.mode, chain.origin),
                    Decibels::from_db(to_db(gap)),
                ))
            })
        })
    }
}

/// A row, and where to find it.
fn place(row: &Row) -> String {
    row.chains.first().map_or_else(
        || row.mode.clone(),
        |chain| format!("{} ({})", row.mode, chain.origin),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evaluate::evaluate;
    use crate::job::Detail;

    /// The messages of one check on a small job, dated 1 June 2026 unless it says otherwise.
    pub fn found(check: &Check, toml: &str, tables: &str) -> String {
        let job = crate::testing::job(toml, tables).unwrap();
        let date = job
            .stated
            .details
            .date(Detail::Date)
            .or(NaiveDate::from_ymd_opt(2026, 6, 1))
            .unwrap();
        let findings = Review {
            job: &job,
            evaluations: &evaluate(&job),
            date,
        }
        .run(check);
        findings
            .iter()
            .map(|finding| finding.message.as_str())
            .collect::<Vec<_>>()
            .join("\n")
    }

    #[test]
    fn the_manual_lists_every_check_with_its_reason() {
        let manual =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/checks.md"))
                .unwrap();
        for check in CHECKS {
            assert!(
                manual.contains(&format!("`{}`", check.code)) && manual.contains(check.reason),
                "{}",
                check.code
            );
        }
    }
}
