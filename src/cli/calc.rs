//! `mpe calc` and `mpe check`.

use serde_json::json;

use super::args::{Calc, Check};
use super::{Outcome, questions, terminal};
use crate::error::{Error, Problem, Result};
use crate::ingest::OR_STATE_A_PLAN;
use crate::ingest::see::delimited::write_rows;
use crate::job::{Answers, Job, Overrides};
use crate::report::Results;
use crate::review::{CHECKS, Severity};

/// Flags become a table of one row, so that they are read exactly as cells are.
fn job_from_flags(flags: &Calc, overrides: &Overrides) -> Result<Job> {
    let cells = [
        ("frequency", &flags.frequency),
        ("power", &flags.power),
        ("gain", &flags.gain),
        ("loss", &flags.loss),
        ("duty", &flags.duty),
    ];
    let (headings, values): (Vec<&str>, Vec<&str>) = cells
        .iter()
        .filter_map(|(name, value)| Some((*name, value.as_deref()?)))
        .unzip();
    let as_flag = |problem: Problem| Problem {
        file: problem.column.map(|name| format!("--{name}")),
        ..Problem::new(
            problem.message,
            problem
                .hint
                .replace(" to the heading or the cell", "")
                .replace(OR_STATE_A_PLAN, ""),
        )
    };
    let job = Job::of_table(
        "command line",
        write_rows([headings, values], b'\t').into_bytes().into(),
        &Answers::new(),
        overrides,
    );
    let mut job = job.map_err(|error| Error(error.0.into_iter().map(as_flag).collect()))?;
    job.read.readings.clear();
    job.read.ledger.clear();
    Ok(job)
}

pub fn tell_readings(results: &Results) {
    results
        .tables
        .iter()
        .filter_map(terminal::reading)
        .for_each(|text| terminal::tell(&text));
}

pub fn calc(arguments: &Calc, json: bool) -> Outcome {
    let overrides = arguments.evaluation.overrides()?;
    let job = arguments.job.as_ref().map_or_else(
        || job_from_flags(arguments, &overrides),
        |path| questions::load(path, &overrides, json),
    )?;
    let assessment = job.assess();
    let mut results = assessment.results();
    // A table on its own is not expected to name a client.
    results.findings.retain(|finding| {
        !(job.is_bare && finding.is_paperwork()
            || arguments.job.is_none() && finding.code == "unsourced-gain")
    });
    if !json {
        tell_readings(&results);
        results
            .findings
            .iter()
            .for_each(|finding| terminal::tell(&terminal::finding(finding)));
    }
    terminal::show(json, &results, || {
        let part = |overview: crate::report::Overview| {
            let head = format!("{}: {}", overview.title, results.qualify(overview.verdict));
            std::iter::once(head)
                .chain(overview.tables.iter().map(terminal::table))
                .chain(overview.shortfalls)
                .collect::<Vec<_>>()
                .join("\n\n")
        };
        assessment
            .overviews()
            .into_iter()
            .map(part)
            .collect::<Vec<_>>()
            .join("\n\n")
    });
    Ok(results.verdict().complies())
}

fn list_checks(json: bool) {
    let entry = |check: &crate::review::Check| {
        json!({
            "code": check.code,
            "severity": check.severity,
            "can_be_waived": check.severity != Severity::Blocker,
            "reason": check.reason,
            "remedy": check.remedy,
        })
    };
    let line = |check: &crate::review::Check| {
        format!(
            "{}[{}]: {}\n  remedy: {}",
            check.severity.name(),
            check.code,
            check.reason,
            check.remedy
        )
    };
    terminal::show(
        json,
        &json!({ "format": 1, "checks": CHECKS.iter().map(entry).collect::<Vec<_>>() }),
        || CHECKS.iter().map(line).collect::<Vec<_>>().join("\n"),
    );
}

pub fn check(arguments: &Check, json: bool) -> Outcome {
    let Some(path) = &arguments.job else {
        list_checks(json);
        return Ok(true);
    };
    let job = questions::load(path, &arguments.evaluation.overrides()?, json)?;
    let assessment = job.assess();
    let results = assessment.results();
    let shortfalls: Vec<String> = assessment
        .overviews()
        .into_iter()
        .flat_map(|overview| overview.shortfalls)
        .collect();
    let summary = json!({
        "format": 1,
        "verdict": results.verdict(),
        "can_issue": !results.blocks_issue(),
        "findings": results.findings,
        "shortfalls": shortfalls,
    });
    terminal::show(json, &summary, || {
        tell_readings(&results);
        let findings = results.findings.iter().map(|finding| {
            format!(
                "{}\n  reason: {}",
                terminal::finding(finding),
                finding.reason
            )
        });
        let errors = results
            .findings
            .iter()
            .filter(|finding| finding.blocks_issue())
            .count();
        let tally = format!(
            "Verdict: {}. Findings: {}, of which {errors} would stop an issue.",
            results.qualify(results.verdict()),
            results.findings.len()
        );
        findings
            .chain(shortfalls)
            .chain([tally])
            .collect::<Vec<_>>()
            .join("\n")
    });
    Ok(results.verdict().complies() && !results.blocks_issue())
}
