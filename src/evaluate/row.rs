//! The verdict on one row.

use super::basis::{Basis, Situation};
use super::{Exposure, PermittedGain, Verdict};
use crate::job::{Row, Settings};
use crate::rules::exemptions::{Exemption, Source};
use crate::rules::{Provision, Route, RuleSet, Tier, methods};
use crate::units::{Decibels, Distance, Gain, Power, PowerDensity, to_db, within};

/// What would make a row or a group comply. Either one is enough.
#[derive(Debug, Clone, Copy)]
pub struct Remedy {
    pub distance: Option<Distance>,
    /// Of power, or of gain if there is a `distance`.
    pub reduction: Decibels,
}

#[derive(Debug, Clone)]
pub struct Outcome<'a> {
    pub exposure: Exposure<'a>,
    pub distance: Distance,
    pub density: PowerDensity,
    pub ratio: Option<f64>,
    pub min_distance: Option<Distance>,
    /// The row as the routes to exemption take it.
    pub source: Source,
    /// The routes whose range the row lies in.
    pub exemptions: Vec<(&'static Route, Exemption)>,
    pub basis: Basis,
    pub verdict: Verdict,
    /// Its term in a sum over simultaneous transmitters.
    pub share: Option<f64>,
    pub permitted: PermittedGain,
    pub unconfirmed: Vec<&'static Provision>,
}

impl<'a> Outcome<'a> {
    pub fn new(
        mut exposure: Exposure<'a>,
        distance: Distance,
        rules: &RuleSet,
        tier: Tier,
        settings: &Settings,
    ) -> Self {
        exposure.govern_at(distance);
        let (row, emission) = (exposure.row, exposure.emission);
        let source = Source {
            band: row.band,
            distance,
            conducted: emission.averaged_power(row.duty),
            eirp: emission.eirp,
            tier,
            body: settings.body,
            is_portable: settings.is_on_body(),
            interpolate_distance: settings.interpolate_distance,
        };
        // Every route takes a power, which neither a probe nor a coil's EIRP gives.
        let has_power = row.probe.is_none() && !row.is_known_only_radiated();
        let routes = rules.routes_under(settings.procedure).filter(|_| has_power);
        let mut outcome = Self {
            distance,
            density: exposure.density_at(distance),
            ratio: exposure.ratio_at(distance),
            min_distance: exposure.min_distance(),
            exemptions: routes
                .filter_map(|route| Some((route, (route.test)(&source)?)))
                .collect(),
            source,
            basis: Basis::Mpe,
            verdict: Verdict::NeedsEvaluation,
            share: None,
            permitted: PermittedGain::default(),
            unconfirmed: Vec::new(),
            exposure,
        };
        outcome.basis = outcome.choose_basis(&Situation {
            scope: &rules.scope,
            sar_limit: rules.scope.sar.map(|limits| limits.of(tier, settings.body)),
            is_on_body: settings.is_on_body(),
        });
        outcome.conclude();
        outcome
    }

    pub fn row(&self) -> &'a Row {
        self.exposure.row
    }

    pub fn eirp(&self) -> Power {
        self.exposure.emission.eirp
    }

    pub fn is_mpe(&self) -> bool {
        matches!(self.basis, Basis::Mpe)
    }

    /// Whether a field decides it, calculated or measured.
    pub fn is_field(&self) -> bool {
        matches!(self.basis, Basis::Mpe | Basis::Measured)
    }

    fn conclude(&mut self) {
        let judge = |share: f64| {
            if within(share) {
                Verdict::Pass
            } else {
                Verdict::Fail
            }
        };
        let best = self.best_term();
        (self.verdict, self.share) = match self.basis {
            Basis::Mpe | Basis::Measured => (
                self.ratio.map_or(Verdict::NeedsEvaluation, judge),
                self.ratio,
            ),
            Basis::Sar(sar, limit) => (judge(sar / limit), Some(sar / limit)),
            Basis::Exempt(_) => (
                Verdict::Exempt,
                best.and_then(|(_, exemption)| exemption.share),
            ),
            Basis::Unevaluated(_) => (
                Verdict::NeedsEvaluation,
                best.and_then(|(_, exemption)| exemption.share),
            ),
        };
        let row = self.row();
        let limit = self
            .exposure
            .limit
            .filter(|limit| self.is_field() && !limit.formula.confirmed);
        let route = self
            .deciding_exemption()
            .filter(|(_, exemption)| !exemption.confirmed);
        let rests_on = [
            limit.map(|limit| &limit.table.provision),
            route.map(|(route, _)| &route.provision),
            row.dish
                .filter(|dish| dish.efficiency.is_none() && self.is_mpe())
                .map(|_| &methods::APERTURE),
        ];
        self.unconfirmed = rests_on.into_iter().flatten().collect();
    }

    /// The route that gives the smallest term in a sum.
    pub fn best_term(&self) -> Option<(&'static Route, Exemption)> {
        let terms = self
            .exemptions
            .iter()
            .filter_map(|&(route, exemption)| Some((exemption.share?, route, exemption)));
        terms
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, route, exemption)| (route, exemption))
    }

    /// The route that exempts the row or, for a row that needs evaluation, the one that it comes closest to.
    pub fn deciding_exemption(&self) -> Option<(&'static Route, Exemption)> {
        let mut routes = self.exemptions.iter().copied();
        match self.basis {
            Basis::Exempt(chosen) => routes.find(|(route, _)| route.id == chosen.id),
            Basis::Unevaluated(_) => routes
                .min_by(|a, b| (a.1.power / a.1.threshold).total_cmp(&(b.1.power / b.1.threshold))),
            _ => None,
        }
    }

    /// How far the exposure is below the limit; negative above it.
    pub fn margin(&self) -> Option<Decibels> {
        self.ratio
            .filter(|&ratio| ratio > 0.0)
            .map(|ratio| Decibels::from_db(-to_db(ratio)))
    }

    /// The gain of each antenna at which this row alone reaches its limit. A dish's near field does not scale with gain.
    pub fn max_gain(&self) -> Option<Gain> {
        self.gain_raised_by(self.margin()?)
            .filter(|_| self.row().dish.is_none() && self.row().probe.is_none())
    }

    /// The gain of each antenna at which the EIRP would be higher by `room`.
    pub(super) fn gain_raised_by(&self, room: Decibels) -> Option<Gain> {
        let row = self.row();
        let array = if row.has_array_gain() {
            f64::from(row.chain_count()) / f64::from(row.streams)
        } else {
            1.0
        };
        let directional = self.exposure.emission.directional_gain?;
        Some(Gain::from_dbi(
            directional.dbi() + room.db() - to_db(array.max(1.0)),
        ))
    }

    pub fn remedy(&self) -> Option<Remedy> {
        let (excess, distance) = match (self.basis, self.deciding_exemption()) {
            _ if self.verdict.complies() => return None,
            (Basis::Mpe, _) => (self.ratio?, self.min_distance.map(super::stated)),
            (Basis::Measured, _) => (self.ratio?, None),
            (Basis::Sar(sar, limit), _) => (sar / limit, None),
            (_, Some((_, exemption)))
                if !exemption.exempt && self.exposure.stimulation.is_none() =>
            {
                // KDB 447498 D01 rounds power to whole milliwatts, so only a whole number is sure to pass.
                let target = if exemption.value.is_some() {
                    exemption.threshold.mw().floor()
                } else {
                    exemption.threshold.mw()
                };
                (exemption.power.mw() / target, None)
            }
            _ => return None,
        };
        (excess.is_finite() && excess > 1.0).then(|| Remedy {
            distance,
            reduction: Decibels::from_db(to_db(excess)),
        })
    }
}
