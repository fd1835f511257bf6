//! `mpe build`, for one job or for a tree of them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::Serialize;

use super::args::Build;
use super::{Outcome, questions, terminal};
use crate::error::{Problem, Result, refuse};
use crate::evaluate::Verdict;
use crate::files;
use crate::ingest::find_jobs;
use crate::job::{FileKind, Job, Overrides};
use crate::progress::Progress;
use crate::report::Report;
use crate::review::Finding;
use crate::rules::Named;

/// The most missing details that are named one by one.
const MOST_PAPERWORK: usize = 3;

/// All that is kept of a job once it is built, so that memory stays flat.
#[derive(Default, Serialize)]
struct Built {
    job: String,
    verdict: Option<Verdict>,
    files: Vec<String>,
    findings: Vec<Finding>,
    problems: Vec<Problem>,
}

/// Each job with the name of its files: its own, or with its parent folder's where two would be the same.
fn plan(paths: &[PathBuf]) -> Vec<(PathBuf, String)> {
    let expand = |path: &PathBuf| {
        Some(find_jobs(path))
            .filter(|jobs| !jobs.is_empty())
            .unwrap_or_else(|| vec![path.clone()])
    };
    let (mut seen, mut taken) = (HashSet::new(), HashSet::new());
    let jobs = paths
        .iter()
        .flat_map(expand)
        .map(|path| (path.canonicalize().unwrap_or_else(|_| path.clone()), path));
    let name = |(real, path): (PathBuf, PathBuf)| {
        let real = if files::name_of(&real) == crate::job::REPORT_FILE {
            real.parent().unwrap_or(&real)
        } else {
            &real
        };
        let own = files::name_of(real);
        let own = files::safe_name(if real.is_dir() {
            &own
        } else {
            files::stem(&own)
        });
        let longer = files::safe_name(&format!(
            "{}-{own}",
            files::name_of(real.parent().unwrap_or(real))
        ));
        let numbered = (2..).map(|number| format!("{own}-{number}"));
        let free = [own.clone(), longer]
            .into_iter()
            .chain(numbered)
            .find(|name| taken.insert(name.to_lowercase()));
        (path, free.unwrap_or_default())
    };
    jobs.filter(|(real, _)| seen.insert(real.clone()))
        .map(name)
        .collect()
}

fn build_one(job: Job, path: &Path, name: &str, output: &Path) -> Result<(Report, Built)> {
    let report = job.draft()?;
    let target = output.join(format!("{name}.html"));
    if target
        .canonicalize()
        .is_ok_and(|target| path.canonicalize().is_ok_and(|source| source == target))
    {
        return refuse(
            target.display(),
            "the report would overwrite its own input",
            "name another folder with -o",
        );
    }
    let files = files::write_all(output, &report.files(name))?
        .iter()
        .map(|file| file.display().to_string())
        .collect();
    let findings = report.results().findings.clone();
    let built = Built {
        job: path.display().to_string(),
        verdict: Some(report.verdict()),
        files,
        findings,
        problems: Vec::new(),
    };
    Ok((report, built))
}

pub fn build(arguments: &Build, json: bool) -> Outcome {
    let kind = files::extension(&files::name_of(&arguments.output));
    if FileKind::named(&kind).is_ok() && !arguments.output.is_dir() {
        return refuse(
            arguments.output.display(),
            "-o names a folder, and this looks like a file",
            format!("name a folder, and give --format {kind}"),
        );
    }
    let overrides = arguments.filing.add_to(arguments.evaluation.overrides()?)?;
    match &plan(&arguments.jobs)[..] {
        [(path, name)] => build_alone(path, name, &overrides, &arguments.output, json),
        jobs => build_many(jobs, &overrides, &arguments.output, json),
    }
}

fn summary(built: &[Built]) -> serde_json::Value {
    let verdict = built.iter().filter_map(|job| job.verdict).max();
    serde_json::json!({ "format": 1, "verdict": verdict, "jobs": built })
}

fn build_alone(
    path: &Path,
    name: &str,
    overrides: &Overrides,
    output: &Path,
    json: bool,
) -> Outcome {
    std::thread::spawn(crate::report::templates::warm_up);
    let job = questions::load(path, overrides, json)?;
    let (report, built) = build_one(job, path, name, output)?;
    super::calc::tell_readings(report.results());
    tell_findings(&built.findings, path);
    if let Some(warning) = report.size_warning() {
        terminal::tell(&format!("warning: {warning}"));
    }
    let verdict = report.results().qualify(report.verdict());
    let words = format!("{verdict}\n{}", built.files.join("\n"));
    terminal::show(json, &summary(&[built]), || words);
    Ok(report.verdict().complies())
}

fn build_many(
    jobs: &[(PathBuf, String)],
    overrides: &Overrides,
    output: &Path,
    json: bool,
) -> Outcome {
    let progress = Progress::shown();
    progress.start("Building", jobs.len());
    let tell = |text: String| progress.aside(|| terminal::tell(&text));
    let build = |(path, name): &(PathBuf, String)| {
        let job = path.display().to_string();
        match Job::load(path, overrides).and_then(|job| build_one(job, path, name, output)) {
            Ok((report, built)) => {
                if let Some(warning) = report.size_warning() {
                    tell(format!("warning: {job}: {warning}"));
                }
                built
            }
            Err(error) => {
                tell(format!("{job}:\n{error}"));
                Built {
                    job,
                    problems: error.0,
                    ..Built::default()
                }
            }
        }
    };
    let built: Vec<Built> = jobs
        .par_iter()
        .with_max_len(1)
        .map(build)
        .inspect(|_| progress.step())
        .collect();
    drop(progress);

    terminal::show(json, &summary(&built), || table(&built));
    let unbuilt = count(&built, None);
    if unbuilt > 0 {
        let message = format!("{unbuilt} of {} jobs could not be built", built.len());
        return Err(Problem::new(message, "their problems are listed above").into());
    }
    Ok(built
        .iter()
        .all(|job| job.verdict.is_some_and(Verdict::complies)))
}

fn count(built: &[Built], verdict: Option<Verdict>) -> usize {
    built.iter().filter(|job| job.verdict == verdict).count()
}

/// Missing paperwork is summed up in a line, so that it does not bury the rest.
fn tell_findings(findings: &[Finding], job: &Path) {
    let is_long = findings
        .iter()
        .filter(|finding| finding.is_paperwork())
        .count()
        > MOST_PAPERWORK;
    let (paperwork, others): (Vec<&Finding>, Vec<&Finding>) = findings
        .iter()
        .partition(|finding| finding.is_paperwork() && is_long);
    others
        .into_iter()
        .for_each(|finding| terminal::tell(&terminal::finding(finding)));
    if !paperwork.is_empty() {
        terminal::tell(&format!(
            "{} details are still missing; `mpe check {}` lists them.",
            paperwork.len(),
            job.display()
        ));
    }
}

fn table(built: &[Built]) -> String {
    let row = |job: &Built| {
        let mut codes: Vec<&str> = job
            .findings
            .iter()
            .filter(|finding| finding.waived.is_none())
            .map(|finding| finding.code)
            .collect();
        codes.dedup();
        vec![
            job.verdict.map_or("Not built", Verdict::title).to_owned(),
            job.job.clone(),
            codes.join(", "),
        ]
    };
    let rows: Vec<Vec<String>> = terminal::headings(["Result", "Job", "Findings"])
        .into_iter()
        .chain(built.iter().map(row))
        .collect();
    let [pass, exempt, fail, open] = [
        Verdict::Pass,
        Verdict::Exempt,
        Verdict::Fail,
        Verdict::NeedsEvaluation,
    ]
    .map(|verdict| count(built, Some(verdict)));
    let totals = format!(
        "{} jobs: {pass} pass, {exempt} exempt, {fail} fail, {open} need evaluation, {} not built",
        built.len(),
        count(built, None)
    );
    format!("{}\n{totals}", terminal::columns(&rows, |_| false))
}
