//! The context that templates get. All arithmetic and rounding is done here; docs/templates.md lists every name.

mod alternatives;
mod annex;
mod cover_sheet;
mod dishes;
mod exempt;
mod exposure;
mod front;
mod gains;
mod groups;
mod limits;
mod look;
mod measured;
pub mod provisions;
mod rows;
mod shortfalls;
mod summary;
pub mod table;
mod uses;
mod worked;

use serde_json::json;
use tera::Context;

use super::changes::{CHOSEN, TEMPLATE};
use super::embedded::Embedded;
use super::facts::{At, Ledger};
use super::templates::Templates;
use super::{Assessment, Edition, Table, text};
use crate::error::Result;
use crate::evaluate::{Evaluation, Outcome, Verdict};
use crate::job::{FileKind, Job, Question};
use crate::rules::Named;
use crate::units::round;

/// What every part of the view draws on.
pub struct View<'a> {
    job: &'a Job,
    evaluations: &'a [Evaluation<'a>],
    ledger: &'a Ledger<'a>,
    /// For each row, a name that no other row has.
    subjects: Vec<String>,
    /// Whether any row has a condition.
    has_conditions: bool,
    transmitters: Vec<&'a str>,
    /// The regulator whose exhibit this is, if each has its own.
    exhibit: Option<&'static str>,
    /// For each row, whether the results show it. The others are in the annex.
    is_shown: Vec<bool>,
}

pub fn context(
    assessment: &Assessment,
    templates: &Templates,
    edition: Edition,
    ledger: &Ledger,
) -> Result<Context> {
    let Assessment {
        job, evaluations, ..
    } = assessment;
    let view = View {
        exhibit: assessment.exhibit,
        is_shown: rows::worst_of_each_mode(job, evaluations),
        ..View::new(job, evaluations, ledger)
    };
    let mut context = Context::new();
    view.add_front(&mut context, edition)?;
    view.add_look(&mut context, templates)?;
    view.record_filing();

    let verdict = assessment.verdict();
    context.insert(
        "verdict",
        &json!({
            "name": verdict.name(),
            "title": text::verdict(verdict),
            "complies": verdict.complies(),
        }),
    );
    let questions: Vec<String> = job.read.questions.iter().map(Question::headline).collect();
    context.insert("questions", &questions);
    context.insert("brief", &job.stated.filing.is_brief());
    context.insert("uses", &view.uses());
    context.insert("alternatives", &view.alternatives());
    context.insert("limits", &view.limits());
    context.insert("sources", &view.sources());
    let each: Vec<_> = evaluations
        .iter()
        .map(|evaluation| view.evaluation(evaluation))
        .collect();
    context.insert("evaluations", &each);
    context.insert("comparison", &view.comparison());
    context.insert("annex", &view.annex());
    let embedded = job
        .stated
        .embed_data
        .then(|| Embedded::write(job, edition.stamp));
    context.insert("job_data", &embedded.transpose()?);
    view.record_sources(templates);
    Ok(context)
}

/// One evaluation in short, for the terminal and the browser.
#[derive(serde::Serialize)]
pub struct Overview {
    pub title: String,
    pub verdict: Verdict,
    pub separation: String,
    /// The highest share of a limit or threshold, of one row or in a sum, in percent.
    pub share: Option<String>,
    /// The tables of results that the report prints.
    pub tables: Vec<Table>,
    pub shortfalls: Vec<String>,
    /// How many questions are open, whose answers could change the verdict.
    pub open_questions: usize,
}

impl Job {
    /// The annex's table of every figure and where it was read.
    pub(crate) fn input_table(&self) -> Option<Table> {
        View::new(self, &[], &Ledger::default()).annex().inputs
    }
}

impl Assessment<'_> {
    pub fn overviews(&self) -> Vec<Overview> {
        let ledger = Ledger::default();
        let view = View::new(self.job, &self.evaluations, &ledger);
        let overview = |evaluation: &Evaluation| {
            let tables = [
                view.exposure(evaluation, true),
                view.measured(evaluation),
                view.exemptions(evaluation),
                view.groups(evaluation),
                view.gains(evaluation, true),
            ];
            let title = format!(
                "{} ({})",
                evaluation.rules.standard(evaluation.tier),
                evaluation.tier.title()
            );
            let separation = round::exact(evaluation.separation().cm());
            let sums = evaluation.groups.iter().filter_map(|group| group.sum);
            let share = evaluation
                .rows
                .iter()
                .filter_map(|row| row.share)
                .chain(sums)
                .reduce(f64::max);
            Overview {
                title,
                verdict: evaluation.verdict,
                separation,
                share: share.map(round::percent),
                tables: tables.into_iter().flatten().collect(),
                shortfalls: view.shortfalls(evaluation),
                open_questions: self.job.read.questions.len(),
            }
        };
        self.evaluations.iter().map(overview).collect()
    }
}

impl<'a> View<'a> {
    fn new(job: &'a Job, evaluations: &'a [Evaluation<'a>], ledger: &'a Ledger<'a>) -> Self {
        Self {
            job,
            evaluations,
            ledger,
            subjects: rows::subjects(&job.read.rows),
            has_conditions: job.read.rows.iter().any(|row| row.condition.is_some()),
            transmitters: job.transmitters(),
            exhibit: None,
            is_shown: vec![true; job.read.rows.len()],
        }
    }

    /// Enters the choices of documents that are not the defaults, so that changing one is a revision.
    fn record_filing(&self) {
        let filing = &self.job.stated.filing;
        let choices = [
            ("brief", filing.is_brief()),
            ("split", filing.is_split()),
            ("Word", filing.wants(FileKind::Word)),
            ("Excel", filing.wants(FileKind::Excel)),
            ("change bars", self.job.lab().change_bars),
        ];
        for (name, _) in choices.into_iter().filter(|(_, is_chosen)| *is_chosen) {
            self.ledger.state(At::section("style"), name, CHOSEN);
        }
    }

    /// Enters what the report carries, unless that is the default, and the templates that it is made from.
    fn record_sources(&self, templates: &Templates) {
        let stated = &self.job.stated;
        if !stated.embed_data || stated.embed_files {
            let carried = if stated.embed_data {
                "whole files"
            } else {
                "none"
            };
            self.ledger
                .state(At::section("style"), "embedded data", carried);
        }
        for (name, bytes) in &templates.files {
            self.ledger.file(
                At::section(crate::files::stem(name)),
                &format!("{TEMPLATE}{name}"),
                bytes,
            );
        }
    }

    /// An empty line of a table.
    fn line_at<'l>(
        &'l self,
        section: &'l str,
        subject: &'l str,
        scope: &'l str,
    ) -> table::Line<'l> {
        table::Line::new(
            self.ledger,
            At {
                section,
                subject,
                scope,
            },
        )
    }

    fn outcomes(&self) -> impl Iterator<Item = &Outcome<'a>> {
        self.evaluations
            .iter()
            .flat_map(|evaluation| &evaluation.rows)
    }
}
