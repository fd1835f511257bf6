//! The worst calculated row, with its numbers put into the equations.

use serde_json::{Value, json};

use super::View;
use super::rows::against_limit;
use crate::evaluate::{Evaluation, Outcome, chain_maxima};
use crate::job::{Chain, Output, Reflection};
use crate::report::charts;
use crate::rules::Column;
use crate::units::{PowerDensity, Unit, round};

/// Chains that are written out one by one.
const MOST_CHAINS: usize = 8;

/// From the measured figures to the EIRP before the duty cycle, in words and numbers.
fn steps(outcome: &Outcome) -> Vec<String> {
    let row = outcome.row();
    let mut steps = Vec::new();
    if row.chains.len() <= MOST_CHAINS {
        steps.extend(row.chains.iter().map(chain_step));
    }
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
        let percent = round::exact(row.duty * 100.0);
        let averaged = round::power(outcome.eirp().mw());
        steps.push(format!(
            "Time-averaged EIRP = {percent} % × {peak} mW = {averaged} mW"
        ));
    }
    steps.extend(coil_step(outcome));
    steps
}

fn chain_step(chain: &Chain) -> String {
    let (conducted, eirp) = chain_maxima(chain);
    let name = chain
        .label
        .as_ref()
        .map_or("EIRP".into(), |label| format!("EIRP of chain {label}"));
    let mut result = format!(
        "{} dBm = {} mW",
        round::level(eirp.dbm()),
        round::power(eirp.mw())
    );
    if chain.count > 1 {
        result += &format!(", for each of {} chains", chain.count);
    }
    let is_radiated = chain.measured.and_then(Output::radiated).is_some();
    let (Some(power), Some(feed), false) = (conducted, &chain.feed, is_radiated) else {
        return format!("{name}, from the radiated figure = {result}");
    };
    let mut sum = format!("{} dBm", round::level(power.dbm()));
    if chain.total_loss().db() > 0.0 {
        sum += &term(-chain.total_loss().db(), "dB");
    }
    format!("{name} = {sum}{} = {result}", term(feed.gain.dbi(), "dBi"))
}

/// A level with the sign that adds it to a sum.
fn term(db: f64, unit: &str) -> String {
    let sign = if db < 0.0 { '−' } else { '+' };
    format!(" {sign} {} {unit}", round::level(db.abs()))
}

fn coil_step(outcome: &Outcome) -> Option<String> {
    let row = outcome.row();
    let at = row.coil_measured_at()?;
    let field =
        |density: PowerDensity| round::significant((density * (1.0 / row.duty)).h_field(), 3, 0);
    Some(format!(
        "H = {} A/m at {} m, which as a small loop's field is {} A/m at {} cm",
        field(outcome.eirp().density_at(at)),
        round::exact(at.m()),
        field(outcome.density),
        round::exact(outcome.distance.cm())
    ))
}

impl View<'_> {
    pub(super) fn worked(&self, evaluation: &Evaluation) -> Option<Value> {
        let outcome = evaluation.worst(Outcome::is_mpe)?;
        let limit = outcome.exposure.limit?;
        let allowed = outcome.exposure.allowed()?;
        let reflection = self.job.settings().reflection;
        let (density, bound) = round::against(outcome.density.mw_cm2(), allowed.mw_cm2());
        let (value, stated_limit, unit) = against_limit(outcome, evaluation)?;
        let is_coil = outcome.row().coil_measured_at().is_some();
        let minimum = outcome.min_distance?;
        // With enough digits to reproduce the distance.
        let bound = if bound.parse() == Ok(allowed.mw_cm2()) {
            bound
        } else {
            round::significant(allowed.mw_cm2(), 5, 0)
        };
        let chart = charts::density(outcome, evaluation.rules.density_unit, self.job.accent());
        Some(json!({
            "mode": outcome.row().full_label(),
            "frequency": round::exact(limit.frequency.mhz()),
            "steps": steps(outcome),
            "is_dish": outcome.row().dish.is_some(),
            "is_coil": is_coil,
            "factor": (reflection != Reflection::None).then(|| round::exact(reflection.factor())),
            "eirp": round::power(outcome.eirp().mw()),
            "distance": round::exact(outcome.distance.cm()),
            "density_mw_cm2": density,
            "limit_mw_cm2": bound,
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
            "chart": chart.filter(|_| !is_coil),
        }))
    }
}
