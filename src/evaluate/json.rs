//! An evaluation as scripts see it. These names are promised: add to them, and change none.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Basis, Evaluation, Group, Outcome, Remedy, Summing, Verdict};
use crate::rules::exemptions::Exemption;
use crate::rules::{Column, Tier};
use crate::units::{Decibels, Distance, Frequency, Gain, Power, PowerDensity};

#[derive(Debug, Serialize)]
pub struct EvaluationJson {
    pub rules: &'static str,
    pub tier: Tier,
    pub verdict: Verdict,
    pub separation_cm: Distance,
    pub rows: Vec<RowJson>,
    pub simultaneous: Vec<GroupJson>,
}

#[derive(Debug, Serialize)]
pub struct RowJson {
    pub mode: String,
    pub condition: Option<String>,
    pub transmitter: String,
    pub antenna: Option<String>,
    pub frequency_mhz: Frequency,
    pub power_mw: Option<Power>,
    pub gain_dbi: Option<Gain>,
    pub duty_percent: f64,
    pub eirp_mw: Option<Power>,
    pub distance_cm: Distance,
    pub density_mw_cm2: Option<PowerDensity>,
    pub limit_mw_cm2: Option<PowerDensity>,
    pub decided_by: Option<Column>,
    pub ratio: Option<f64>,
    pub margin_db: Option<Decibels>,
    pub min_distance_cm: Option<Distance>,
    pub max_gain_dbi: Option<Gain>,
    pub permitted_gain_dbi: Option<Gain>,
    pub verdict: Verdict,
    /// `mpe`, `measured`, `sar`, or the route that exempts the row.
    pub basis: Option<&'static str>,
    pub reason: Option<&'static str>,
    pub remedy: Option<RemedyJson>,
    pub exemptions: BTreeMap<&'static str, Exemption>,
    pub source: String,
}

#[derive(Debug, Serialize)]
pub struct GroupJson {
    pub transmitters: Vec<String>,
    pub ratio_sum: Option<f64>,
    pub stimulation_sum: Option<f64>,
    pub total_eirp_mw: Option<Power>,
    pub min_distance_cm: Option<Distance>,
    pub verdict: Verdict,
    pub remedy: Option<RemedyJson>,
}

#[derive(Debug, Serialize)]
pub struct RemedyJson {
    distance_cm: Option<Distance>,
    reduction_db: Decibels,
}

impl From<Remedy> for RemedyJson {
    fn from(remedy: Remedy) -> Self {
        Self {
            distance_cm: remedy.distance,
            reduction_db: remedy.reduction,
        }
    }
}

impl From<&Evaluation<'_>> for EvaluationJson {
    fn from(evaluation: &Evaluation) -> Self {
        Self {
            rules: evaluation.rules.id,
            tier: evaluation.tier,
            verdict: evaluation.verdict,
            separation_cm: evaluation.separation(),
            rows: evaluation.rows.iter().map(RowJson::from).collect(),
            simultaneous: evaluation.groups.iter().map(GroupJson::from).collect(),
        }
    }
}

impl From<&Outcome<'_>> for RowJson {
    fn from(outcome: &Outcome) -> Self {
        let (row, exposure) = (outcome.row(), &outcome.exposure);
        let (basis, reason) = match outcome.basis {
            Basis::Mpe => (Some("mpe"), None),
            Basis::Measured => (Some("measured"), None),
            Basis::Sar(..) => (Some("sar"), None),
            Basis::Exempt(route) => (Some(route.id), None),
            Basis::Unevaluated(reason) => (None, Some(reason)),
        };
        Self {
            mode: row.mode.clone(),
            condition: row.condition.clone(),
            transmitter: row.transmitter.clone(),
            antenna: row.antenna(),
            frequency_mhz: exposure.limit.map_or(row.band.low, |limit| limit.frequency),
            power_mw: exposure.emission.conducted,
            gain_dbi: exposure.emission.directional_gain,
            duty_percent: row.duty * 100.0,
            eirp_mw: row.has_eirp().then(|| outcome.eirp()),
            distance_cm: outcome.distance,
            density_mw_cm2: (row.has_eirp() || row.probe.is_some()).then_some(outcome.density),
            limit_mw_cm2: exposure.allowed(),
            decided_by: exposure.limit.map(|limit| limit.column),
            ratio: outcome.ratio,
            margin_db: outcome.margin(),
            min_distance_cm: outcome.min_distance,
            max_gain_dbi: outcome.max_gain(),
            permitted_gain_dbi: outcome.permitted.lowest(),
            verdict: outcome.verdict,
            basis,
            reason,
            remedy: outcome.remedy().map(RemedyJson::from),
            exemptions: outcome
                .exemptions
                .iter()
                .map(|(route, exemption)| (route.id, *exemption))
                .collect(),
            source: row
                .chains
                .iter()
                .map(|chain| chain.origin.to_string())
                .collect::<Vec<_>>()
                .join("; "),
        }
    }
}

impl From<&Group<'_>> for GroupJson {
    fn from(group: &Group) -> Self {
        Self {
            transmitters: group
                .terms
                .iter()
                .map(|(name, _)| name.to_string())
                .collect(),
            ratio_sum: group.sum,
            stimulation_sum: group.stimulation_sum,
            total_eirp_mw: if let Summing::Eirp(total) = group.summing {
                Some(total)
            } else {
                None
            },
            min_distance_cm: group.min_distance,
            verdict: group.verdict,
            remedy: group.remedy.map(RemedyJson::from),
        }
    }
}
