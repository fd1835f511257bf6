//! The context that templates get. All arithmetic and rounding is done here; docs/templates.md lists every name.

mod annex;
mod exempt;
mod front;
mod gains;
mod groups;
pub mod limits;
mod measured;
mod rows;
mod summary;
pub mod table;
mod worked;

use std::collections::HashMap;

use serde_json::json;
use tera::Context;

use super::embedded::Embedded;
use super::facts::{At, Ledger};
use super::templates::Templates;
use super::{Assessment, Stamp, Table, text};
use crate::error::Result;
use crate::evaluate::{Basis, Evaluation, Outcome, Summing, Verdict};
use crate::job::{FileKind, Job, Mimo, Output, Reflection, Row};
use crate::rules::{Column, Named};
use crate::units::round;

/// What every part of the view draws on.
pub struct View<'a> {
    job: &'a Job,
    evaluations: &'a [Evaluation<'a>],
    ledger: &'a Ledger<'a>,
    /// For each row, a name that no other row has.
    subjects: Vec<String>,
    transmitters: Vec<&'a str>,
    /// The regulator whose exhibit this is, if each has its own.
    exhibit: Option<&'static str>,
    /// For each row, whether the results show it. The others are in the annex.
    is_shown: Vec<bool>,
}

pub fn context(
    assessment: &Assessment,
    templates: &Templates,
    stamp: Option<&Stamp>,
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
    let verdict = assessment.verdict();
    let mut context = Context::new();
    view.front(&mut context, templates, stamp)?;
    context.insert(
        "verdict",
        &json!({ "name": verdict.name(), "title": text::verdict(verdict), "complies": verdict.complies() }),
    );
    let questions = job
        .read
        .questions
        .iter()
        .map(|question| format!("{}: {}", question.place, question.text));
    context.insert("questions", &questions.collect::<Vec<_>>());
    let filing = &job.stated.filing;
    context.insert("brief", &filing.is_brief());
    let extras = [
        ("brief", filing.is_brief()),
        ("split", filing.is_split()),
        ("Word", filing.wants(FileKind::Word)),
        ("Excel", filing.wants(FileKind::Excel)),
        ("change bars", job.lab().change_bars),
    ];
    for (name, _) in extras.into_iter().filter(|(_, is_chosen)| *is_chosen) {
        ledger.state(At::section("style"), name, "chosen");
    }
    context.insert("uses", &view.uses());
    context.insert("limits", &view.limits());
    context.insert("sources", &view.sources());
    context.insert(
        "evaluations",
        &evaluations
            .iter()
            .map(|evaluation| view.evaluation(evaluation))
            .collect::<Vec<_>>(),
    );
    context.insert("comparison", &view.comparison());
    context.insert("annex", &view.annex());
    context.insert(
        "job_data",
        &job.stated
            .embed_data
            .then(|| Embedded::write(job, stamp))
            .transpose()?,
    );
    if !job.stated.embed_data || job.stated.embed_files {
        let carried = if job.stated.embed_data {
            "whole files"
        } else {
            "none"
        };
        ledger.state(At::section("style"), "embedded data", carried);
    }
    templates.files.iter().for_each(|(name, bytes)| {
        ledger.file(
            At::section(crate::files::stem(name)),
            &format!("template {name}"),
            bytes,
        )
    });
    Ok(context)
}

/// One evaluation in short, for the terminal and the browser.
#[derive(serde::Serialize)]
pub struct Brief {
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
    pub fn briefs(&self) -> Vec<Brief> {
        let ledger = Ledger::default();
        let view = View::new(self.job, &self.evaluations, &ledger);
        let brief = |evaluation: &Evaluation| {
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
            Brief {
                title,
                verdict: evaluation.verdict,
                separation,
                share: share.map(round::percent),
                tables: tables.into_iter().flatten().collect(),
                shortfalls: view.shortfalls(evaluation),
                open_questions: self.job.read.questions.len(),
            }
        };
        self.evaluations.iter().map(brief).collect()
    }
}

impl<'a> View<'a> {
    fn new(job: &'a Job, evaluations: &'a [Evaluation<'a>], ledger: &'a Ledger<'a>) -> Self {
        let transmitters = job.transmitters();
        let mut seen: HashMap<String, usize> = HashMap::new();
        let subject = |row: &Row| {
            let name = format!("{} at {} MHz", row.label(), row.band);
            let count = seen
                .entry(name.clone())
                .and_modify(|count| *count += 1)
                .or_insert(1);
            if *count == 1 {
                name
            } else {
                format!("{name}, no. {count}")
            }
        };
        Self {
            job,
            evaluations,
            ledger,
            subjects: job.read.rows.iter().map(subject).collect(),
            transmitters,
            exhibit: None,
            is_shown: vec![true; job.read.rows.len()],
        }
    }

    fn outcomes(&self) -> impl Iterator<Item = &Outcome<'a>> {
        self.evaluations
            .iter()
            .flat_map(|evaluation| &evaluation.rows)
    }

    /// Which methods the report rests on, so that it explains those and no others.
    fn uses(&self) -> serde_json::Value {
        let (rows, settings) = (&self.job.read.rows, self.job.settings());
        let chains = || rows.iter().flat_map(|row| &row.chains);
        let sums = |is_it: fn(Summing) -> bool| {
            self.evaluations
                .iter()
                .flat_map(|evaluation| &evaluation.groups)
                .any(|group| is_it(group.summing))
        };
        let calculated = || self.outcomes().filter(|row| row.is_mpe());
        let at = At::section("limits");
        let reflection = (settings.reflection != Reflection::None)
            .then(|| round::exact(settings.reflection.factor()));
        json!({
            "mpe": calculated().next().is_some(),
            "solved": self.evaluations.iter().any(|evaluation| evaluation.solved.is_some()),
            "tune_up": chains().any(|chain| chain.tune_up.is_some() || chain.tolerance.db() > 0.0),
            "band": rows.iter().any(|row| row.band.high > row.band.low),
            "chains": rows.iter().any(|row| row.chain_count() > 1),
            "correlated": rows.iter().any(Row::has_array_gain),
            "cdd": rows.iter().any(|row| row.mimo == Mimo::Cdd && !row.has_array_gain()),
            "power": rows.iter().any(|row| row.probe.is_none()),
            "probe": rows.iter().any(|row| row.probe.is_some()),
            "coil": calculated().any(|row| row.row().coil_measured_at().is_some()),
            "pulses": rows.iter().any(|row| row.pulses.is_some() || row.scan.is_some()),
            "pulse_cap": calculated().any(|row| row.exposure.limit.is_some_and(|limit| limit.caps_pulse(row.row().duty))),
            "scaled_sar": rows.iter().any(|row| row.unscaled_sar.is_some()),
            "radiated": chains().any(|chain| chain.measured.and_then(Output::radiated).is_some()),
            "field_strength": chains().any(|chain| matches!(chain.measured, Some(Output::Field(..)))),
            "stand_in": self.outcomes().any(|row| row.deciding_exemption().is_some() && row.exposure.emission.conducted.is_none()),
            "several_antennas": !self.job.read.antennas.is_empty(),
            "several_transmitters": self.transmitters.len() > 1,
            "summed_exemptions": sums(|summing| summing == Summing::Mixed),
            "summed_milliwatts": sums(|summing| matches!(summing, Summing::OneMilliwatt(_))),
            "fields": calculated().any(|row| row.exposure.limit.is_some_and(|limit| limit.column != Column::S))
                || self.evaluations.iter().any(rows::shows_e_field),
            "stimulation": calculated().any(|row| row.exposure.stimulation.is_some()),
            "near_field": calculated().any(|row| row.distance < row.row().band.low.reactive_near_field() && row.row().coil_measured_at().is_none()),
            "dish": calculated().any(|row| row.row().dish.is_some()),
            "sar": self.outcomes().any(|row| matches!(row.basis, Basis::Sar(..))),
            "reflection": reflection.map(|factor| self.ledger.state(at, "reflection factor", factor)),
        })
    }
}
