//! `mpe plan`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Outcome, args, terminal};
use crate::error::{Problem, Result, refuse};
use crate::files;
use crate::import::{DocumentPlan, Settled, job_of_source};
use crate::ingest::see::Format;
use crate::ingest::{Loaded, NamedCells, OR_STATE_A_PLAN, folder_of, named_cells};
use crate::job::plan::{Owner, Plan, comment};
use crate::job::{Overrides, Question, REPORT_FILE, edit};
use crate::progress::Progress;

/// How many of the problems that a plan leads to are listed above it.
const MOST_PROBLEMS: usize = 10;
const NOTHING_READ: &str =
    "Nothing was read from it. To write a plan, list its cells with --cells.";

pub fn plan(arguments: &args::Plan, json: bool) -> Outcome {
    if arguments.cells {
        return list_cells(&arguments.job, json);
    }
    if is_document(&arguments.job) {
        return plan_of_document(arguments, json);
    }
    let Loaded { plan, job } = Loaded::at(&arguments.job, &Overrides::default());
    let (questions, problems) = match job {
        Ok(job) => (job.read.questions, Vec::new()),
        Err(error) if plan.tables.is_empty() => return Err(error),
        Err(error) => (Vec::new(), error.0),
    };
    let toml = if arguments.lab {
        for_lab(&plan)
    } else {
        plan.to_toml()
    };
    let remarks = remarks(&questions, &problems);
    let written = arguments
        .write
        .then(|| state(&arguments.job, &plan, &remarks))
        .transpose()?;
    show(json, (&remarks, &toml), &questions, &problems, written);
    Ok(problems.is_empty())
}

/// Prints a plan under its comments, or says where it has been `written`.
fn show(
    json: bool,
    (comments, toml): (&str, &str),
    questions: &[Question],
    problems: &[Problem],
    written: Option<PathBuf>,
) {
    let summary =
        json!({ "format": 1, "plan": toml, "questions": questions, "problems": problems });
    terminal::show(json, &summary, || match written {
        Some(path) => format!("The plan is stated in {}. Edit it there.", path.display()),
        None => format!("{comments}{toml}").trim_end().to_owned(),
    });
}

/// An HTML or text file may be either. It is a table, as it is for `calc`, unless it is among a job's sources.
fn is_document(path: &Path) -> bool {
    let name = files::name_of(path);
    let format = files::read(path).and_then(|bytes| Format::of(&name, &bytes));
    format.is_ok_and(|format| {
        matches!(format, Format::Pdf | Format::Docx)
            || !format.is_table(&name) && job_of_source(path).is_some()
    })
}

/// Prints a document as the tables that a plan can name.
fn list_cells(path: &Path, json: bool) -> Outcome {
    let tables = named_cells(
        &path.display().to_string(),
        &files::read(path)?,
        &Progress::shown(),
    )?;
    let describe = |table: &NamedCells| {
        let row = |cells: &Vec<(String, String)>| {
            let cells = cells.iter().map(|(name, text)| format!("{name}: {text}"));
            format!("  {}\n", Vec::from_iter(cells).join(" | "))
        };
        format!(
            "{}\n{}",
            table.name,
            String::from_iter(table.rows.iter().map(row))
        )
    };
    terminal::show(json, &json!({ "format": 1, "tables": tables }), || {
        String::from_iter(tables.iter().map(describe))
            .trim_end()
            .to_owned()
    });
    Ok(true)
}

fn plan_of_document(arguments: &args::Plan, json: bool) -> Outcome {
    let (path, job) = (&arguments.job, job_of_source(&arguments.job));
    let shown = path.display().to_string();
    if arguments.lab || arguments.write && job.is_none() {
        let message = "a document's plan can only be stated in the job that it was imported into";
        return refuse(
            shown,
            message,
            "import it, then run `mpe plan JOB/sources/FILE --write`",
        );
    }
    let roles = arguments.roles.among(std::slice::from_ref(path))?;
    let settled = Settled::near(job.unwrap_or(folder_of(path)), roles)?;
    let DocumentPlan {
        plan,
        remarks: listed,
        questions,
    } = DocumentPlan::of(path, settled, &Progress::shown())?;
    if arguments.write && plan.tables.is_empty() {
        let hint = "run it with --cells to see the tables, and state one of them in report.toml";
        return refuse(
            shown,
            "nothing was read from this document, so there is no plan to state",
            hint,
        );
    }
    let remarks = match plan.tables.is_empty() {
        true => String::from_iter(questions.iter().map(about_question)) + &comment(NOTHING_READ),
        false => remarks(&questions, &[]),
    };
    let toml = plan.to_toml();
    let written = job
        .filter(|_| arguments.write)
        .map(|job| state(job, &plan, &remarks))
        .transpose()?;
    show(
        json,
        (&format!("{listed}{remarks}\n"), &toml),
        &questions,
        &[],
        written,
    );
    Ok(true)
}

/// What is still wrong or open under this plan, as comments.
pub fn remarks(questions: &[Question], problems: &[Problem]) -> String {
    let problem = |problem: &Problem| {
        let hint = problem.hint.replace(OR_STATE_A_PLAN, "");
        format!("Problem: {} ({hint})", problem.headline())
    };
    let lines = problems.iter().take(MOST_PROBLEMS).map(problem);
    let text: String = lines
        .map(|line| comment(&line))
        .chain(questions.iter().map(about_question))
        .collect();
    if questions.is_empty() {
        return text;
    }
    text + &comment(
        "The plan below follows each question's first choice. Once you state it, it counts as your answer.",
    )
}

fn about_question(question: &Question) -> String {
    comment(&format!("Open question: {}", question.headline()))
}

/// One plan for each set of headings.
fn for_lab(plan: &Plan) -> String {
    let mut texts: Vec<String> = Vec::new();
    let mut seen = Vec::new();
    for table in plan
        .tables
        .iter()
        .filter(|table| !table.headings.is_empty())
    {
        if !seen.contains(&&table.headings) {
            seen.push(&table.headings);
            texts.push(table.as_template().to_toml(Owner::Lab));
        }
    }
    texts.join("\n")
}

/// Writes the plan into a job's `report.toml`, and gives that file's path.
pub fn state(job: &Path, plan: &Plan, remarks: &str) -> Result<PathBuf> {
    let path = if job.is_dir() {
        job.join(REPORT_FILE)
    } else {
        job.to_owned()
    };
    let (name, shown) = (files::name_of(&path), path.display().to_string());
    if files::extension(&name) != "toml" {
        let hint = "start a job with `mpe new DIR` and put the table in it, or keep the plan in lab.toml with --lab";
        return refuse(
            shown,
            "a table on its own has no report.toml to state a plan in",
            hint,
        );
    }
    let text = edit::with_plan(&shown, &files::read(&path)?, plan, remarks)?;
    files::write_all(folder_of(&path), &[(name, text)])?;
    Ok(path)
}
