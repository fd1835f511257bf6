//! Each evaluation as a whole: its verdict and tables, and the rule sets side by side.

use serde::Serialize;
use serde_json::Value;

use super::View;
use super::rows::against_limit;
use super::table::{Line, Table, with_unit};
use crate::evaluate::{Basis, Evaluation, Outcome};
use crate::job::Category;
use crate::report::facts::At;
use crate::report::{changes, charts, text};
use crate::rules::{FccProcedure, Named, Regulator};
use crate::units::{Distance, round};

#[derive(Serialize)]
pub struct EvaluationView {
    rules: &'static str,
    regulator: Regulator,
    name: String,
    standard: &'static str,
    method: &'static str,
    procedure: Option<String>,
    tier: &'static str,
    is_occupational: bool,
    verdict: String,
    verdict_name: &'static str,
    complies: bool,
    separation: String,
    separation_french: String,
    is_solved: bool,
    is_portable: bool,
    has_groups: bool,
    rests_on_route: bool,
    exposure: Option<Table>,
    exemptions: Option<Table>,
    other_rows: Option<Table>,
    exempt_working: Option<Value>,
    device_clause: Option<&'static str>,
    measured: Option<Table>,
    charger: Option<Table>,
    gains: Option<Table>,
    manual_gains: Option<Table>,
    dishes: Option<Table>,
    groups: Option<Table>,
    worked: Option<Value>,
    share_charts: Vec<String>,
    shortfalls: Vec<String>,
    cover_sheet: Option<Value>,
}

impl View<'_> {
    pub(super) fn evaluation(&self, evaluation: &Evaluation) -> EvaluationView {
        let name = evaluation.name();
        let rules = evaluation.rules;
        let settings = self.job.settings();
        let at = |section| At {
            section,
            subject: "",
            scope: &name,
        };
        let derived =
            |section, label, unit, value| self.ledger.enter(at(section), label, unit, true, value);
        let cm = round::exact(evaluation.separation().cm());
        if let Some(share) = evaluation.worst(|_| true).and_then(|row| row.share) {
            derived("results", changes::WORST_CASE, "%", round::percent(share));
        }
        let is_solved = evaluation.solved == Some(evaluation.separation());
        EvaluationView {
            rules: rules.id,
            regulator: rules.regulator,
            standard: rules.standard(evaluation.tier),
            method: rules.method,
            procedure: self.procedure(evaluation, at("methodology")),
            tier: evaluation.tier.title(),
            is_occupational: evaluation.tier == crate::rules::Tier::Occupational,
            verdict: derived(
                "attestation",
                "verdict",
                "",
                text::verdict(evaluation.verdict),
            ),
            verdict_name: evaluation.verdict.name(),
            complies: evaluation.verdict.complies(),
            separation_french: derived("manual", "distance in French", "cm", cm.replace('.', ",")),
            separation: self
                .ledger
                .enter(at("manual"), "separation distance", "cm", false, cm),
            is_solved,
            is_portable: settings.is_on_body() || evaluation.separation() < Distance::MOBILE,
            rests_on_route: evaluation.rows.iter().any(|row| !row.is_field()),
            has_groups: !evaluation.groups.is_empty(),
            exposure: self.exposure(evaluation, true),
            other_rows: self.exposure(evaluation, false),
            exempt_working: self.exempt_working(evaluation),
            device_clause: self.device_clause(evaluation),
            exemptions: self.exemptions(evaluation),
            measured: self.measured(evaluation),
            charger: self.charger(evaluation),
            gains: self.gains(evaluation, true),
            manual_gains: self.gains(evaluation, false),
            dishes: self.dishes(evaluation),
            groups: self.groups(evaluation),
            worked: self.worked(evaluation),
            share_charts: charts::shares(evaluation, &self.transmitters, self.job.accent()),
            shortfalls: self.shortfalls(evaluation),
            cover_sheet: self.cover_sheet(evaluation),
            name: name.clone(),
        }
    }

    /// The FCC's procedure for exemptions, if the report cites one of its routes.
    fn procedure(&self, evaluation: &Evaluation, at: At) -> Option<String> {
        if evaluation.rules.regulator != Regulator::Fcc {
            return None;
        }
        let name = match self.job.settings().procedure {
            FccProcedure::D04 => "KDB 447498 D04",
            FccProcedure::V06 => "KDB 447498 D01 v06",
        };
        let name = self.ledger.state(at, "procedure", name);
        let cites_a_route = super::rows::cited_routes(evaluation).next().is_some()
            || evaluation.rows.iter().any(|row| !row.is_field());
        cites_a_route.then_some(name)
    }

    /// The FCC's rule for this class of device.
    fn device_clause(&self, evaluation: &Evaluation) -> Option<&'static str> {
        let settings = self.job.settings();
        let is_portable = settings.is_on_body()
            || evaluation.rows.iter().any(|row| {
                row.distance < Distance::MOBILE && !matches!(row.basis, Basis::Measured)
            });
        let clause = match settings.category {
            _ if is_portable => "47 CFR 2.1093, for portable devices",
            Some(Category::Fixed) => "47 CFR 1.1307(b), for fixed sources",
            _ => "47 CFR 2.1091, for mobile devices",
        };
        (evaluation.rules.regulator == Regulator::Fcc).then_some(clause)
    }

    /// The worst case under each rule set, side by side.
    pub(super) fn comparison(&self) -> Option<Table> {
        let names: Vec<String> = self.evaluations.iter().map(Evaluation::name).collect();
        let lines: Vec<Line> = self
            .evaluations
            .iter()
            .zip(&names)
            .map(|(evaluation, name)| self.worst_case(evaluation, name))
            .collect();
        // The lines are made for one rule set too, since the ledger compares their figures between revisions.
        Table::of("The rules side by side", lines)
            .filter(|_| names.len() > 1)
            .map(Table::turned_if_few)
    }

    fn worst_case<'l>(&'l self, evaluation: &Evaluation, name: &'l str) -> Line<'l> {
        let worst = evaluation.worst(|_| true);
        let exemption = worst
            .and_then(Outcome::deciding_exemption)
            .map(|(_, exemption)| exemption);
        let of_field = worst
            .filter(|row| row.is_field())
            .and_then(|row| against_limit(row, evaluation));
        let of_route = exemption.map(|exemption| {
            let (power, threshold) = round::against(exemption.power.mw(), exemption.threshold.mw());
            (power, threshold, "mW")
        });
        let (value, limit) = of_field
            .or(of_route)
            .map(|(value, limit, unit)| (with_unit(&value, unit), with_unit(&limit, unit)))
            .unzip();
        let share = exemption
            .map(|exemption| exemption.power / exemption.threshold)
            .or(worst.and_then(|row| row.share));
        let sum = evaluation
            .groups
            .iter()
            .filter_map(|group| group.sum)
            .reduce(f64::max);
        let separation = round::exact(evaluation.separation().cm());

        let mut line = self.line_at("results", "", name);
        line.aside("Rules", name.to_owned())
            .derived("Worst case", "", worst.map(|row| row.row().full_label()))
            .derived("Value", "", value)
            .derived("Limit or threshold", "", limit)
            .derived("Share of limit", "%", share.map(round::percent))
            .derived("Highest simultaneous sum", "%", sum.map(round::percent))
            .derived("Separation distance", "cm", separation)
            .derived("Result", "", text::verdict(evaluation.verdict));
        line
    }
}
