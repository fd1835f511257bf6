//! What a row radiates, whatever the rules.

use crate::job::{Chain, Output, Row};
use crate::units::{Gain, Power};

#[derive(Debug, Clone, Copy)]
pub struct Emission {
    /// The maximum conducted power of all chains, before loss and duty cycle. Unknown for a radiated figure alone.
    pub conducted: Option<Power>,
    /// The maximum time-averaged EIRP. It means nothing unless [`Row::has_eirp`].
    pub eirp: Power,
    /// The highest gain of any one antenna.
    pub antenna_gain: Option<Gain>,
    /// The gain that turns the total power into the antennas into the EIRP.
    pub directional_gain: Option<Gain>,
}

/// A chain's maximum conducted power and EIRP, with tune-up and tolerance applied once.
pub fn chain_maxima(chain: &Chain) -> (Option<Power>, Power) {
    let declared = chain.tune_up.unwrap_or_default();
    let raise = |measured: Power| measured * chain.tolerance.factor();
    let net_gain = chain
        .feed
        .as_ref()
        .map(|feed| feed.gain.linear() / chain.total_loss().factor());
    match (chain.measured.and_then(Output::radiated), net_gain) {
        (Some(eirp), None) => (None, raise(eirp).max(declared)),
        (Some(eirp), Some(gain)) => (
            Some((raise(eirp) * (1.0 / gain)).max(declared)),
            raise(eirp).max(declared * gain),
        ),
        (None, gain) => {
            let conducted = raise(
                chain
                    .measured
                    .and_then(Output::conducted)
                    .unwrap_or_default(),
            )
            .max(declared);
            (Some(conducted), conducted * gain.unwrap_or(1.0))
        }
    }
}

impl Emission {
    /// The time-averaged conducted power. With only a radiated figure, the EIRP stands in for it.
    pub fn averaged_power(self, duty: f64) -> Power {
        self.conducted.map_or(self.eirp, |power| power * duty)
    }

    pub fn of(row: &Row) -> Self {
        let total = |of: &dyn Fn(&Chain) -> Option<f64>| -> Option<f64> {
            row.chains
                .iter()
                .map(|chain| Some(of(chain)? * f64::from(chain.count)))
                .sum()
        };
        let gain_of = |chain: &Chain| chain.feed.as_ref().map(|feed| feed.gain.linear());
        let fed = total(&|chain| Some(chain_maxima(chain).0?.mw() / chain.total_loss().factor()));
        let antenna_gain = row
            .feeds()
            .map(|feed| feed.gain.dbi())
            .reduce(f64::max)
            .map(Gain::from_dbi);
        let summed = total(&|chain| Some(chain_maxima(chain).1.mw())).unwrap_or(0.0);
        let count = f64::from(row.chain_count());
        let eirp = match row.has_array_gain() {
            false => summed,
            true if row.streams > 1 => {
                let at_highest_gain = fed
                    .zip(antenna_gain)
                    .map_or(summed, |(fed, gain)| fed * gain.linear());
                at_highest_gain * (count / f64::from(row.streams)).max(1.0)
            }
            // KDB 662911's formula assumes equal powers; adding the fields in phase covers unequal ones.
            true => {
                let in_phase = total(&|chain| Some(chain_maxima(chain).1.mw().sqrt()))
                    .unwrap_or(0.0)
                    .powi(2);
                let by_formula = fed
                    .zip(total(&|chain| gain_of(chain).map(f64::sqrt)))
                    .map(|(fed, sum)| fed * sum * sum / count);
                in_phase.max(by_formula.unwrap_or(0.0))
            }
        };
        Self {
            conducted: total(&|chain| chain_maxima(chain).0.map(Power::mw))
                .filter(|&mw| mw > 0.0)
                .map(Power::from_mw),
            eirp: Power::from_mw(eirp * row.duty),
            antenna_gain,
            directional_gain: fed
                .filter(|_| row.has_eirp())
                .map(|fed| Gain::from_linear(eirp / fed)),
        }
    }
}
