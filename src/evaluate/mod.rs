//! Arithmetic and verdicts. Nothing here reads a file or a clock, and nothing is rounded but a stated distance.

mod alternatives;
mod aperture;
mod basis;
mod emission;
mod exposure;
mod gain;
mod group;
mod json;
mod row;

use serde::{Deserialize, Serialize};

pub use alternatives::{Alternatives, UnsummedRadios, alternatives, unsummed_radios, weigh};
pub use basis::Basis;
pub use emission::{Emission, chain_maxima};
pub use exposure::Exposure;
pub use gain::PermittedGain;
pub use group::{Group, Summing};
pub use json::{EvaluationJson, GroupJson, RowJson};
pub use row::{Outcome, Remedy};

use crate::job::{Job, Row, Settings};
use crate::rules::{Named, Provision, RuleSet, Tier};
use crate::units::{Distance, round};

/// What an evaluation shows, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// The rules ask for no evaluation.
    Exempt,
    /// Evaluated, and within the limits.
    Pass,
    /// Calculation cannot decide; a measurement or another method must.
    NeedsEvaluation,
    /// Evaluated, and over a limit.
    Fail,
}

impl Named for Verdict {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("exempt", Self::Exempt),
        ("pass", Self::Pass),
        ("needs-evaluation", Self::NeedsEvaluation),
        ("fail", Self::Fail),
    ];
}

impl Verdict {
    /// Whether the device is shown to comply.
    pub fn complies(self) -> bool {
        self <= Self::Pass
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Exempt => "Exempt",
            Self::Pass => "Pass",
            Self::NeedsEvaluation => "Needs evaluation",
            Self::Fail => "Fail",
        }
    }

    /// The worst of several. Nothing at all shows nothing.
    pub(crate) fn worst(verdicts: impl IntoIterator<Item = Self>) -> Self {
        verdicts.into_iter().max().unwrap_or(Self::NeedsEvaluation)
    }
}

/// A job under one rule set and one tier.
#[derive(Debug, Clone)]
pub struct Evaluation<'a> {
    pub rules: &'static RuleSet,
    pub tier: Tier,
    pub verdict: Verdict,
    pub rows: Vec<Outcome<'a>>,
    pub groups: Vec<Group<'a>>,
    /// The distance found for the rows that state none.
    pub solved: Option<Distance>,
}

/// Every rule set and tier that the job asks for.
pub fn evaluate(job: &Job) -> Vec<Evaluation<'_>> {
    rules_and_tiers(job.settings())
        .map(|(rules, tier)| Evaluation::new(job, rules, tier))
        .collect()
}

fn rules_and_tiers(settings: &Settings) -> impl Iterator<Item = (&'static RuleSet, Tier)> {
    settings
        .rules
        .iter()
        .flat_map(|&rules| settings.tiers.iter().map(move |&tier| (rules, tier)))
}

/// Each row's own outcome, and the distance found for the rows that state none.
fn judge_rows<'a>(
    job: &'a Job,
    groups: &[group::Members],
    rules: &'static RuleSet,
    tier: Tier,
) -> (Vec<Outcome<'a>>, Option<Distance>) {
    let settings = job.settings();
    let unstated = is_used_close(job).then_some(Distance::default());
    let exposures: Vec<Exposure> = job
        .read
        .rows
        .iter()
        .map(|row| Exposure::new(row, rules, tier, settings, unstated))
        .collect();
    let solved = solve(&exposures, groups);
    let judge = |exposure: Exposure<'a>| {
        let distance = exposure.stated.or(solved).unwrap_or(Distance::MOBILE);
        Outcome::new(exposure, distance, rules, tier, settings)
    };
    (exposures.into_iter().map(judge).collect(), solved)
}

/// The worst verdict under any of the rules.
pub fn verdict(evaluations: &[Evaluation]) -> Verdict {
    Verdict::worst(evaluations.iter().map(|evaluation| evaluation.verdict))
}

impl<'a> Evaluation<'a> {
    fn new(job: &'a Job, rules: &'static RuleSet, tier: Tier) -> Self {
        let settings = job.settings();
        let members = group::members(job);
        let (mut rows, solved) = judge_rows(job, &members, rules, tier);
        let groups: Vec<Group> = members
            .iter()
            .map(|members| Group::new(members, &rows, settings))
            .collect();
        gain::permit(&mut rows, &members, &groups, rules, settings);
        let verdict = Verdict::worst(
            rows.iter()
                .map(|row| row.verdict)
                .chain(groups.iter().map(|group| group.verdict)),
        );
        Self {
            rules,
            tier,
            verdict,
            rows,
            groups,
            solved,
        }
    }

    /// The rule set, with the tier where that is not the usual one.
    pub fn name(&self) -> String {
        match self.tier {
            Tier::General => self.rules.name.to_owned(),
            Tier::Occupational => format!("{}, occupational", self.rules.name),
        }
    }

    /// The largest distance that any row was evaluated at, which is the one a manual must state.
    pub fn separation(&self) -> Distance {
        self.rows
            .iter()
            .map(|row| row.distance)
            .fold(Distance::default(), Distance::max)
    }

    /// The row that uses most of its limit, among those that `keep` lets through. The first wins a tie.
    pub fn worst(&self, keep: impl Fn(&Outcome<'a>) -> bool) -> Option<&Outcome<'a>> {
        let rows = self.rows.iter().rev().filter(|row| keep(row));
        rows.max_by(|a, b| {
            a.verdict
                .cmp(&b.verdict)
                .then(a.share.unwrap_or(0.0).total_cmp(&b.share.unwrap_or(0.0)))
        })
    }

    /// The provisions whose unconfirmed figures a verdict rests on.
    pub fn unconfirmed(&self) -> Vec<&'static Provision> {
        let rows = self.rows.iter().flat_map(|row| &row.unconfirmed);
        let mut provisions: Vec<&Provision> = rows
            .chain(self.groups.iter().flat_map(|group| &group.unconfirmed))
            .copied()
            .collect();
        provisions.sort_by_key(|provision| provision.id);
        provisions.dedup();
        provisions
    }
}

/// Whether the device is used close to the body. A row with no distance is then judged in contact, and not at 20 cm.
pub fn is_used_close(job: &Job) -> bool {
    let is_close = |row: &Row| {
        row.probe.is_none()
            && row
                .distance
                .is_some_and(|distance| distance < Distance::MOBILE)
    };
    job.settings().is_on_body() || job.read.rows.iter().any(is_close)
}

/// One distance for all the rows that state none: the least at which each passes, alone and in every group.
fn solve(exposures: &[Exposure], groups: &[group::Members]) -> Option<Distance> {
    let open = || {
        exposures
            .iter()
            .filter(|exposure| exposure.stated.is_none())
    };
    open().next()?;
    let alone = open().filter_map(Exposure::min_distance);
    let together = groups.iter().filter_map(|members| {
        let has_open = members
            .iter()
            .flat_map(|(_, rows)| rows)
            .any(|&index| exposures[index].stated.is_none());
        let load = |distance| {
            group::load(members, |index| {
                (
                    &exposures[index],
                    exposures[index].stated.unwrap_or(distance),
                )
            })
        };
        has_open.then(|| exposure::least_distance(load)).flatten()
    });
    Some(stated(
        alone
            .chain(together)
            .fold(Distance::default(), Distance::max),
    ))
}

/// A minimum distance as a report states it: rounded up to a millimetre, and never under 20 cm.
pub fn stated(minimum: Distance) -> Distance {
    Distance::from_cm(round::ceil(minimum.cm(), 1)).max(Distance::MOBILE)
}

#[cfg(test)]
mod tests;
