//! The results as JSON and CSV.

use chrono::NaiveDate;
use serde::Serialize;
use serde_json::Value;

use super::Assessment;
use crate::evaluate::{EvaluationJson, GroupJson, RowJson, Verdict};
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
        let lines = self.evaluations.iter().flat_map(|evaluation| {
            let rows = evaluation.rows.iter().map(row_cells);
            let groups = evaluation.simultaneous.iter().map(group_cells);
            let start = [evaluation.rules, evaluation.tier.name()].map(String::from);
            rows.chain(groups)
                .map(move |cells| Vec::from_iter(start.clone().into_iter().chain(cells)))
        });
        write_for_excel(std::iter::once(CSV_COLUMNS.map(String::from).to_vec()).chain(lines))
    }
}

/// The cells of a line of the CSV file, after those of its rules and its tier.
type Cells = [String; CSV_COLUMNS.len() - 2];

fn cell(value: &impl Serialize) -> String {
    match crate::json::value(value) {
        Value::String(text) => guard(&text),
        Value::Null => String::new(),
        number => number.to_string(),
    }
}

#[rustfmt::skip]
fn row_cells(row: &RowJson) -> Cells {
    [
        cell(&row.transmitter), cell(&row.mode), cell(&row.antenna), cell(&row.frequency_mhz), cell(&row.power_mw),
        cell(&row.gain_dbi), cell(&row.duty_percent), cell(&row.eirp_mw), cell(&row.distance_cm),
        cell(&row.density_mw_cm2), cell(&row.limit_mw_cm2), cell(&row.ratio), cell(&row.margin_db),
        cell(&row.min_distance_cm), cell(&row.max_gain_dbi), cell(&row.verdict), cell(&row.basis), cell(&row.source),
        cell(&row.condition),
    ]
}

fn group_cells(group: &GroupJson) -> Cells {
    std::array::from_fn(|index| match CSV_COLUMNS[index + 2] {
        "transmitter" => cell(&group.transmitters.join(" + ")),
        "mode" => "simultaneous".into(),
        "eirp_mw" => cell(&group.total_eirp_mw),
        "ratio" => cell(&group.ratio_sum),
        "min_distance_cm" => cell(&group.min_distance_cm),
        "verdict" => cell(&group.verdict),
        _ => String::new(),
    })
}
