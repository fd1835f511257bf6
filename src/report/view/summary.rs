//! Each evaluation as a whole: its verdict, what falls short, and the rule sets side by side.

use serde::Serialize;
use serde_json::Value;

use super::View;
use super::rows::against_limit;
use super::table::{Line, Table};
use crate::evaluate::{Basis, Evaluation, Outcome, Remedy, Summing, Verdict};
use crate::job::Category;
use crate::report::facts::At;
use crate::report::{changes, charts, text};
use crate::rules::{FccProcedure, Named, Regulator};
use crate::units::{Distance, round};

/// Shortfalls that are spelt out before the rest are left to the tables.
const MOST_SHORTFALLS: usize = 12;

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

/// `subject` is "It", or says that the remedy does not allow for other transmitters.
fn remedy_text(remedy: Remedy, subject: &str) -> String {
    let reduction = round::up(remedy.reduction.db(), 2);
    match remedy.distance {
        Some(distance) => format!(
            "{subject} would pass at {} cm or more, or with {reduction} dB less power or antenna gain.",
            round::exact(distance.cm())
        ),
        None => format!("{subject} would need {reduction} dB less power to close the gap."),
    }
}

impl View<'_> {
    pub(super) fn evaluation(&self, evaluation: &Evaluation) -> EvaluationView {
        let (name, rules, settings) = (evaluation.name(), evaluation.rules, self.job.settings());
        let at = |section| At {
            section,
            subject: "",
            scope: &name,
        };
        let separation = round::exact(evaluation.separation().cm());
        let procedure = match settings.procedure {
            FccProcedure::D04 => "KDB 447498 D04",
            FccProcedure::V06 => "KDB 447498 D01 v06",
        };
        let cites_a_route = super::rows::cited_routes(evaluation).next().is_some()
            || evaluation.rows.iter().any(|row| !row.is_field());
        if let Some(share) = evaluation.worst(|_| true).and_then(|row| row.share) {
            self.ledger.enter(
                at("results"),
                changes::WORST_CASE,
                "%",
                true,
                round::percent(share),
            );
        }
        let is_solved = evaluation.solved == Some(evaluation.separation());
        EvaluationView {
            rules: rules.id,
            regulator: rules.regulator,
            standard: rules.standard(evaluation.tier),
            method: rules.method,
            procedure: (rules.regulator == Regulator::Fcc)
                .then(|| self.ledger.state(at("methodology"), "procedure", procedure))
                .filter(|_| cites_a_route),
            tier: evaluation.tier.title(),
            is_occupational: evaluation.tier == crate::rules::Tier::Occupational,
            verdict: self.ledger.enter(
                at("attestation"),
                "verdict",
                "",
                true,
                text::verdict(evaluation.verdict),
            ),
            verdict_name: evaluation.verdict.name(),
            complies: evaluation.verdict.complies(),
            separation_french: self.ledger.enter(
                at("manual"),
                "distance in French",
                "cm",
                true,
                separation.replace('.', ","),
            ),
            separation: self.ledger.enter(
                at("manual"),
                "separation distance",
                "cm",
                false,
                separation,
            ),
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

    /// A sentence for each row or group that is not shown to comply, with what would change that.
    pub(super) fn shortfalls(&self, evaluation: &Evaluation) -> Vec<String> {
        let row_subject = if evaluation.groups.is_empty() {
            "It"
        } else {
            "Alone, it"
        };
        let with_remedy = |text: String, remedy: Option<Remedy>, subject| {
            remedy.map_or(text.clone(), |remedy| {
                format!("{text} {}", remedy_text(remedy, subject))
            })
        };
        let mut rows: Vec<(&Outcome, &String)> = evaluation
            .rows
            .iter()
            .zip(&self.subjects)
            .filter(|(row, _)| !row.verdict.complies())
            .collect();
        rows.sort_by(|a, b| {
            b.0.share
                .unwrap_or(0.0)
                .total_cmp(&a.0.share.unwrap_or(0.0))
        });
        let rest = rows.len().saturating_sub(MOST_SHORTFALLS);
        let rows = rows
            .into_iter()
            .take(MOST_SHORTFALLS)
            .map(|(row, name)| match row.basis {
                Basis::Unevaluated(reason) => with_remedy(
                    format!("{name} needs evaluation: {reason}."),
                    row.remedy(),
                    row_subject,
                ),
                _ => with_remedy(
                    format!(
                        "{name} reaches {} % of its limit.",
                        row.share.map(round::percent).unwrap_or_default()
                    ),
                    row.remedy(),
                    row_subject,
                ),
            });
        let groups = evaluation.groups.iter().filter(|group| !group.verdict.complies()).filter_map(|group| {
            let sum = group.sum.into_iter().chain(group.stimulation_sum).reduce(f64::max);
            let members_comply = || group.terms.iter().all(|&(_, row)| evaluation.rows[row].verdict.complies());
            let text = match (sum.filter(|sum| *sum > 1.0).map(round::percent), group.verdict) {
                (Some(sum), Verdict::Fail) => format!("{} together reach {sum} % of the limit.", group.name()),
                (Some(sum), _) => format!(
                    "{} together reach {sum} % of what is exempt, so their joint exposure must be evaluated.",
                    group.name()
                ),
                (None, _) if members_comply() && group.summing == Summing::Mixed => {
                    format!("{} need evaluation together: no rule for several sources covers them all.", group.name())
                }
                _ => return None,
            };
            Some(with_remedy(text, group.remedy, "They"))
        });
        rows.chain(
            (rest > 0).then(|| {
                format!("{rest} more rows are not shown to comply; the tables list them.")
            }),
        )
        .chain(groups)
        .collect()
    }

    /// The worst case under each rule set, side by side.
    pub(super) fn comparison(&self) -> Option<Table> {
        let names: Vec<String> = self.evaluations.iter().map(Evaluation::name).collect();
        let lines = self
            .evaluations
            .iter()
            .zip(&names)
            .map(|(evaluation, name)| {
                let worst = evaluation.worst(|_| true);
                let calculated = worst
                    .filter(|row| row.is_field())
                    .and_then(|row| against_limit(row, evaluation));
                let by_route = worst
                    .and_then(Outcome::deciding_exemption)
                    .map(|(_, exemption)| exemption);
                let powers = by_route
                    .map(|exemption| round::against(exemption.power.mw(), exemption.threshold.mw()))
                    .map(|(a, b)| (a, b, "mW"));
                let pair = calculated.or(powers);
                let share = by_route
                    .map(|exemption| exemption.power / exemption.threshold)
                    .or(worst.and_then(|row| row.share));
                let sums = evaluation
                    .groups
                    .iter()
                    .filter_map(|group| group.sum)
                    .reduce(f64::max);
                let mut line = Line::new(
                    self.ledger,
                    At {
                        section: "results",
                        subject: "",
                        scope: name,
                    },
                );
                line.aside("Rules", name.clone())
                    .derived("Worst case", "", worst.map(|row| row.row().label()))
                    .derived(
                        "Value",
                        "",
                        pair.as_ref()
                            .map(|(value, _, unit)| format!("{value}\u{a0}{unit}")),
                    )
                    .derived(
                        "Limit or threshold",
                        "",
                        pair.map(|(_, limit, unit)| format!("{limit}\u{a0}{unit}")),
                    )
                    .derived("Share of limit", "%", share.map(round::percent))
                    .derived("Highest simultaneous sum", "%", sums.map(round::percent))
                    .derived(
                        "Separation distance",
                        "cm",
                        round::exact(evaluation.separation().cm()),
                    )
                    .derived("Result", "", text::verdict(evaluation.verdict));
                line
            });
        Table::of(
            "The rules side by side",
            lines.filter(|_| names.len() > 1).collect(),
        )
        .map(Table::turned_if_few)
    }
}
