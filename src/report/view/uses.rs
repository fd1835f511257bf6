//! Which methods the report rests on, so that it explains those and no others.

use serde::Serialize;

use super::View;
use super::rows::shows_e_field;
use crate::evaluate::{Basis, Outcome, Summing};
use crate::job::{Chain, Mimo, Output, Reflection, Row};
use crate::report::facts::At;
use crate::rules::{Column, Limit};
use crate::units::round;

#[derive(Serialize)]
pub struct Uses {
    #[serde(flatten)]
    inputs: Inputs,
    #[serde(flatten)]
    methods: Methods,
}

/// What the rows state.
#[derive(Serialize)]
struct Inputs {
    tune_up: bool,
    band: bool,
    chains: bool,
    correlated: bool,
    cdd: bool,
    power: bool,
    probe: bool,
    pulses: bool,
    scaled_sar: bool,
    radiated: bool,
    field_strength: bool,
    several_antennas: bool,
    several_transmitters: bool,
}

/// How they are judged.
#[derive(Serialize)]
struct Methods {
    mpe: bool,
    solved: bool,
    coil: bool,
    pulse_cap: bool,
    /// An EIRP stands in for a conducted power that is unknown.
    stand_in: bool,
    summed_exemptions: bool,
    summed_milliwatts: bool,
    fields: bool,
    stimulation: bool,
    near_field: bool,
    dish: bool,
    sar: bool,
    reflection: Option<String>,
}

impl View<'_> {
    pub(super) fn uses(&self) -> Uses {
        Uses {
            inputs: self.inputs_used(),
            methods: self.methods_used(),
        }
    }

    fn inputs_used(&self) -> Inputs {
        let rows = &self.job.read.rows;
        let any_row = |test: fn(&Row) -> bool| rows.iter().any(test);
        let any_chain =
            |test: fn(&Chain) -> bool| rows.iter().flat_map(|row| &row.chains).any(test);
        Inputs {
            tune_up: any_chain(|chain| chain.tune_up.is_some() || chain.tolerance.db() > 0.0),
            band: any_row(|row| row.band.high > row.band.low),
            chains: any_row(|row| row.chain_count() > 1),
            correlated: any_row(Row::has_array_gain),
            cdd: any_row(|row| row.mimo == Mimo::Cdd && !row.has_array_gain()),
            power: any_row(|row| row.probe.is_none()),
            probe: any_row(|row| row.probe.is_some()),
            pulses: any_row(|row| row.pulses.is_some() || row.scan.is_some()),
            scaled_sar: any_row(|row| row.unscaled_sar.is_some()),
            radiated: any_chain(|chain| chain.measured.and_then(Output::radiated).is_some()),
            field_strength: any_chain(|chain| matches!(chain.measured, Some(Output::Field(..)))),
            several_antennas: !self.job.read.antennas.is_empty(),
            several_transmitters: self.transmitters.len() > 1,
        }
    }

    fn methods_used(&self) -> Methods {
        let any_calculated = |test: fn(&Outcome) -> bool| {
            self.outcomes()
                .any(|outcome| outcome.is_mpe() && test(outcome))
        };
        let any_sum = |test: fn(Summing) -> bool| {
            self.evaluations
                .iter()
                .flat_map(|evaluation| &evaluation.groups)
                .any(|group| test(group.summing))
        };
        let reflection = self.job.settings().reflection;
        Methods {
            mpe: any_calculated(|_| true),
            solved: self
                .evaluations
                .iter()
                .any(|evaluation| evaluation.solved.is_some()),
            coil: any_calculated(is_coil),
            pulse_cap: any_calculated(|outcome| {
                limit_is(outcome, |limit| limit.caps_pulse(outcome.row().duty))
            }),
            stand_in: self.outcomes().any(|outcome| {
                outcome.deciding_exemption().is_some()
                    && outcome.exposure.emission.conducted.is_none()
            }),
            summed_exemptions: any_sum(|summing| summing == Summing::Mixed),
            summed_milliwatts: any_sum(|summing| matches!(summing, Summing::OneMilliwatt(_))),
            fields: any_calculated(|outcome| limit_is(outcome, |limit| limit.column != Column::S))
                || self.evaluations.iter().any(shows_e_field),
            stimulation: any_calculated(|outcome| outcome.exposure.stimulation.is_some()),
            near_field: any_calculated(|outcome| {
                outcome.distance < outcome.row().band.low.reactive_near_field() && !is_coil(outcome)
            }),
            dish: any_calculated(|outcome| outcome.row().dish.is_some()),
            sar: self
                .outcomes()
                .any(|outcome| matches!(outcome.basis, Basis::Sar(..))),
            reflection: (reflection != Reflection::None).then(|| {
                self.ledger.state(
                    At::section("limits"),
                    "reflection factor",
                    round::exact(reflection.factor()),
                )
            }),
        }
    }
}

fn is_coil(outcome: &Outcome) -> bool {
    outcome.row().coil_measured_at().is_some()
}

fn limit_is(outcome: &Outcome, test: impl FnOnce(Limit) -> bool) -> bool {
    outcome.exposure.limit.is_some_and(test)
}
