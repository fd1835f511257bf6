//! The worst calculated row, with its numbers put into the equations.

use serde_json::{Value, json};

use super::View;
use super::rows::against_limit;
use crate::evaluate::{Evaluation, Outcome, chain_maxima};
use crate::job::{Output, Reflection};
use crate::report::charts;
use crate::rules::Column;
use crate::units::{PowerDensity, Unit, round};

/// Chains that are written out one by one.
const MOST_CHAINS: usize = 8;

/// From the measured figures to the EIRP before the duty cycle, in words and numbers.
fn steps(outcome: &Outcome) -> Vec<String> {
    let row = outcome.row();
    let step = |chain: &crate::job::Chain| {
        let (conducted, eirp) = chain_maxima(chain);
        let name = chain
            .label
            .as_ref()
            .map_or("EIRP".into(), |label| format!("EIRP of chain {label}"));
        let result = format!(
            "{} dBm = {} mW",
            round::level(eirp.dbm()),
            round::power(eirp.mw())
        );
        let count = if chain.count > 1 {
            format!(", for each of {} chains", chain.count)
        } else {
            String::new()
        };
        let term = |value: f64, unit: &str| {
            format!(
                " {} {} {unit}",
                if value < 0.0 { '−' } else { '+' },
                round::level(value.abs())
            )
        };
        match conducted
            .zip(chain.feed.as_ref())
            .filter(|_| chain.measured.and_then(Output::radiated).is_none())
        {
            Some((power, feed)) => {
                let loss = Some(chain.total_loss().db())
                    .filter(|loss| *loss > 0.0)
                    .map(|loss| term(-loss, "dB"))
                    .unwrap_or_default();
                format!(
                    "{name} = {} dBm{loss}{} = {result}{count}",
                    round::level(power.dbm()),
                    term(feed.gain.dbi(), "dBi")
                )
            }
            None => format!("{name}, from the radiated figure = {result}{count}"),
        }
    };
    let mut steps: Vec<String> = row
        .chains
        .iter()
        .filter(|_| row.chains.len() <= MOST_CHAINS)
        .map(step)
        .collect();
    let peak = round::power(outcome.eirp().mw() / row.duty);
    if row.chain_count() > 1 {
        let how = if row.has_array_gain() {
            "with the directional gain of correlated chains"
        } else {
            "summed in milliwatts"
        };
        steps.push(format!("EIRP of all chains, {how} = {peak} mW"));
    }
    if let Some(pulses) = row.pulses {
        let [width, rate, percent] =
            [pulses.width_us, pulses.rate_hz, pulses.duty() * 100.0].map(round::exact);
        steps.push(format!(
            "Duty cycle of the pulses = {width} µs × {rate} Hz = {percent} %"
        ));
    }
    if let Some(scan) = row.scan {
        let [beamwidth, angle] = [scan.beamwidth, scan.angle].map(round::exact);
        let percent = round::significant(scan.duty() * 100.0, 4, 0);
        steps.push(format!(
            "Share of the scan = {beamwidth}° / {angle}° = {percent} %"
        ));
    }
    if row.duty < 1.0 {
        steps.push(format!(
            "Time-averaged EIRP = {} % × {peak} mW = {} mW",
            round::exact(row.duty * 100.0),
            round::power(outcome.eirp().mw())
        ));
    }
    if let Some(at) = row.coil_measured_at() {
        let field = |density: PowerDensity| {
            round::significant((density * (1.0 / row.duty)).h_field(), 3, 0)
        };
        steps.push(format!(
            "H = {} A/m at {} m, which as a small loop's field is {} A/m at {} cm",
            field(outcome.eirp().density_at(at)),
            round::exact(at.m()),
            field(outcome.density),
            round::exact(outcome.distance.cm())
        ));
    }
    steps
}

impl View<'_> {
    pub(super) fn worked(&self, evaluation: &Evaluation) -> Option<Value> {
        let outcome = evaluation.worst(Outcome::is_mpe)?;
        let (limit, allowed, reflection) = (
            outcome.exposure.limit?,
            outcome.exposure.allowed()?,
            self.job.settings().reflection,
        );
        let (density, bound) = round::against(outcome.density.mw_cm2(), allowed.mw_cm2());
        let (value, stated_limit, unit) = against_limit(outcome, evaluation)?;
        let is_coil = outcome.row().coil_measured_at().is_some();
        let minimum = outcome.min_distance?;
        Some(json!({
            "mode": outcome.row().label(),
            "frequency": round::exact(limit.frequency.mhz()),
            "steps": steps(outcome),
            "is_dish": outcome.row().dish.is_some(),
            "is_coil": is_coil,
            "factor": (reflection != Reflection::None).then(|| round::exact(reflection.factor())),
            "eirp": round::power(outcome.eirp().mw()),
            "distance": round::exact(outcome.distance.cm()),
            "density_mw_cm2": density,
            // With enough digits to reproduce the distance.
            "limit_mw_cm2": if bound.parse() == Ok(allowed.mw_cm2()) { bound } else { round::significant(allowed.mw_cm2(), 5, 0) },
            // The same working in watts and metres, for the rules that are in W/m².
            "si": (evaluation.rules.density_unit == Unit::W_M2).then(|| json!({
                "eirp": round::significant(outcome.eirp().mw() / 1e3, 5, 0),
                "distance": round::exact(outcome.distance.m()),
                "density": round::against(outcome.density.w_m2(), allowed.w_m2()).0,
                "limit": round::significant(allowed.w_m2(), 5, 0),
                "minimum": round::up(minimum.m(), 4),
            })),
            "quantity": limit.column.title().to_lowercase(),
            "is_field": limit.column != Column::S,
            "value": value,
            "limit": stated_limit,
            "unit": unit,
            "percent": outcome.ratio.map(round::percent),
            "complies": outcome.verdict.complies(),
            "minimum_exact": round::up(minimum.cm(), 3),
            "minimum": round::up(minimum.cm(), 1),
            "chart": charts::density(outcome, evaluation.rules.density_unit, self.job.accent()).filter(|_| !is_coil),
        }))
    }
}
