//! The results as JSON and CSV.

use chrono::NaiveDate;
use serde::Serialize;

use super::Assessment;
use crate::evaluate::{EvaluationJson, Verdict};
use crate::ingest::see::delimited::{guard, write_for_excel};
use crate::job::{CorrectedCell, Evidence, LedgerEntry, Question, Reading};
use crate::review::Finding;
use crate::rules::Named;
use crate::text::counted;

#[rustfmt::skip]
const CSV_COLUMNS: [&str; 21] = [
    "rules", "tier", "transmitter", "mode", "antenna", "frequency_mhz", "power_mw", "gain_dbi", "duty_percent", "eirp_mw",
    "distance_cm", "density_mw_cm2", "limit_mw_cm2", "ratio", "margin_db", "min_distance_cm", "max_gain_dbi", "verdict",
    "basis", "source", "condition",
];

/// Every figure, verdict and finding of a job, unrounded. It serialises as `mpe calc --json` prints it.
#[derive(Debug, Serialize)]
pub struct Results {
    format: u32,
    verdict: Verdict,
    evaluations: Vec<EvaluationJson>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) tables: Vec<Reading>,
    pub(crate) questions: Vec<Question>,
    evidence: Vec<Evidence>,
    corrections: Vec<CorrectedCell>,
    ledger: Vec<LedgerEntry>,
}

impl Results {
    pub(crate) fn new(assessment: &Assessment, date: NaiveDate) -> Self {
        let Assessment {
            job, evaluations, ..
        } = assessment;
        Self {
            format: 1,
            verdict: assessment.verdict(),
            evaluations: evaluations.iter().map(EvaluationJson::from).collect(),
            findings: assessment.findings(date),
            tables: job.read.readings.clone(),
            questions: job.read.questions.clone(),
            evidence: job.read.evidence.clone(),
            corrections: job.read.corrections.clone(),
            ledger: job.read.ledger.clone(),
        }
    }

    /// The worst verdict under any of the rules.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether a finding stands in the way of an issue.
    pub fn blocks_issue(&self) -> bool {
        self.findings.iter().any(Finding::blocks_issue)
    }

    /// A verdict's words, with the number of open questions that could change it.
    pub(crate) fn qualify(&self, verdict: Verdict) -> String {
        match self.questions.len() {
            0 => verdict.title().to_owned(),
            open => format!(
                "{}, with {}",
                verdict.title(),
                counted(open, "open question")
            ),
        }
    }

    /// The results as JSON.
    pub fn to_json(&self) -> String {
        crate::json::pretty(self)
    }

    /// The results as CSV: a line for each row, and for each simultaneous group, of each evaluation.
    pub fn to_csv(&self) -> String {
        use serde_json::{Value, json};
        let lines = self.evaluations.iter().flat_map(|evaluation| {
            let rows = evaluation.rows.iter().map(crate::json::value);
            let groups = evaluation.simultaneous.iter().map(|group| {
                json!({
                    "transmitter": group.transmitters.join(" + "), "mode": "simultaneous", "eirp_mw": group.total_eirp_mw,
                    "ratio": group.ratio_sum, "min_distance_cm": group.min_distance_cm, "verdict": group.verdict,
                })
            });
            rows.chain(groups).map(|line| {
                CSV_COLUMNS.map(|column| match (column, &line[column]) {
                    ("rules", _) => evaluation.rules.to_owned(),
                    ("tier", _) => evaluation.tier.name().to_owned(),
                    (_, Value::String(text)) => guard(text),
                    (_, Value::Null) => String::new(),
                    (_, number) => number.to_string(),
                })
            })
        });
        write_for_excel(std::iter::once(CSV_COLUMNS.map(String::from)).chain(lines))
    }
}
