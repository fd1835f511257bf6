//! The verdict on one row.

use super::{Exposure, Verdict};
use crate::job::{Category, Mimo, Row, Settings};
use crate::rules::exemptions::{Exemption, Source};
use crate::rules::{Provision, Regulator, Route, RuleSet, Tier, methods};
use crate::units::{Decibels, Distance, Frequency, Gain, Power, PowerDensity, to_db, within};

/// Close to the body, SAR and not power density is the measure up to here.
const SAR_UP_TO: Frequency = Frequency::from_mhz(6000.0);

/// What a row's verdict rests on.
#[derive(Debug, Clone, Copy)]
pub enum Basis {
    /// The calculated exposure, against the limit table.
    Mpe,
    Exempt(&'static Route),
    /// A measured SAR, and its limit in W/kg.
    Sar(f64, f64),
    /// Nothing, for this reason.
    Unevaluated(&'static str),
}

/// What would make a row or a group comply. Either one is enough.
#[derive(Debug, Clone, Copy)]
pub struct Remedy {
    pub distance: Option<Distance>,
    /// Of power, or of gain if there is a `distance`.
    pub reduction: Decibels,
}

#[derive(Debug)]
pub struct Outcome<'a> {
    pub exposure: Exposure<'a>,
    pub distance: Distance,
    pub density: PowerDensity,
    pub ratio: Option<f64>,
    pub min_distance: Option<Distance>,
    /// The routes whose range the row lies in.
    pub exemptions: Vec<(&'static Route, Exemption)>,
    pub basis: Basis,
    pub verdict: Verdict,
    /// Its term in a sum over simultaneous transmitters.
    pub share: Option<f64>,
    pub unconfirmed: Vec<&'static Provision>,
}

impl<'a> Outcome<'a> {
    pub fn new(
        exposure: Exposure<'a>,
        distance: Distance,
        rules: &RuleSet,
        tier: Tier,
        settings: &Settings,
    ) -> Self {
        let (row, emission) = (exposure.row, exposure.emission);
        let source = Source {
            band: row.band,
            distance,
            conducted: emission.averaged_power(row.duty),
            eirp: emission.eirp,
            tier,
            body: settings.body,
            interpolate_distance: settings.interpolate_distance,
        };
        let routes = rules.routes_under(settings.procedure);
        let mut outcome = Self {
            distance,
            density: exposure.density_at(distance),
            ratio: exposure.ratio_at(distance),
            min_distance: exposure.min_distance(),
            exemptions: routes
                .filter_map(|route| Some((route, (route.test)(&source)?)))
                .collect(),
            basis: Basis::Mpe,
            verdict: Verdict::NeedsEvaluation,
            share: None,
            unconfirmed: Vec::new(),
            exposure,
        };
        let is_close = distance < Distance::MOBILE || settings.category == Some(Category::Portable);
        outcome.basis =
            outcome.choose_basis(is_close, rules, RuleSet::sar_limit(tier, settings.body));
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

    fn choose_basis(&self, is_close: bool, rules: &RuleSet, sar_limit: f64) -> Basis {
        let row = self.row();
        let needs_sar = is_close && row.band.low <= SAR_UP_TO;
        let ratio = self.ratio.filter(|_| !needs_sar);
        if row.feeds().any(|feed| !feed.covers_band) && ratio.is_none_or(within) {
            return Basis::Unevaluated("the antenna's gain is not known over this frequency range");
        }
        if ratio.is_some_and(|ratio| within(ratio) || !is_close) {
            return Basis::Mpe;
        }
        let sar = row.sar.filter(|_| {
            needs_sar
                && rules.accepts_sar
                && row.band.high <= SAR_UP_TO
                && row.band.low.mhz() >= 0.1
        });
        let exempting = self
            .exemptions
            .iter()
            .filter(|(_, exemption)| exemption.exempt);
        let route = exempting
            .min_by_key(|(_, exemption)| !exemption.confirmed)
            .map(|(route, _)| *route);
        match (sar, route) {
            (Some(sar), _) if !within(sar / sar_limit) => Basis::Sar(sar, sar_limit),
            _ if needs_sar && self.exposure.stimulation.is_some() => Basis::Unevaluated(
                "close to the body and at or below 10 MHz, nerve stimulation must be assessed",
            ),
            (Some(sar), _) => Basis::Sar(sar, sar_limit),
            (None, Some(route)) => Basis::Exempt(route),
            _ if ratio.is_some() => Basis::Mpe,
            _ if self.ratio.is_none() && !(needs_sar && row.band.low.mhz() >= 0.1) => {
                Basis::Unevaluated(
                    "these rules set no limit for this tier over all of this frequency range",
                )
            }
            _ if self.exemptions.is_empty()
                && rules.regulator == Regulator::Ised
                && row.band.high.mhz() > 5800.0 =>
            {
                Basis::Unevaluated(
                    "the SAR exemption table ends at 5800 MHz, so SAR testing is needed",
                )
            }
            _ => Basis::Unevaluated(
                "within 20 cm of the body and up to 6 GHz no exemption is met, so SAR testing is needed",
            ),
        }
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
            Basis::Mpe => (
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
            .filter(|limit| self.is_mpe() && !limit.formula.confirmed);
        let route = self
            .deciding_exemption()
            .filter(|(_, exemption)| !exemption.confirmed);
        let rests_on = [
            limit.map(|limit| &limit.table.provision),
            route.map(|(route, _)| &route.provision),
            (row.mimo == Mimo::Correlated && row.chain_count() > 1)
                .then_some(&methods::DIRECTIONAL_GAIN),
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
        self.ratio.map(|ratio| Decibels::from_db(-to_db(ratio)))
    }

    /// The gain of each antenna at which this row alone reaches its limit. A dish's near field does not scale with gain.
    pub fn max_gain(&self) -> Option<Gain> {
        let row = self.row();
        let gain = self
            .exposure
            .emission
            .directional_gain
            .filter(|_| row.dish.is_none())?;
        let array = if row.mimo == Mimo::Correlated {
            f64::from(row.chain_count()) / f64::from(row.streams)
        } else {
            1.0
        };
        Some(Gain::from_dbi(
            gain.dbi() + self.margin()?.db() - to_db(array.max(1.0)),
        ))
    }

    pub fn remedy(&self) -> Option<Remedy> {
        let (excess, distance) = match (self.basis, self.deciding_exemption()) {
            _ if self.verdict.complies() => return None,
            (Basis::Mpe, _) => (self.ratio?, self.min_distance.map(super::stated)),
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
