//! The rows that a probe's reading decides, and the conditions of KDB 680106 for a wireless charger.

use super::View;
use super::rows::against_limit;
use super::table::{Line, Table, with_unit};
use crate::evaluate::{Basis, Evaluation, Outcome};
use crate::job::Probe;

use crate::report::text;
use crate::rules::Regulator;
use crate::units::{PowerDensity, round};

const CHARGERS_BELOW_MHZ: f64 = 1.0;
const MOST_WATTS_A_COIL: f64 = 15.0;
/// Half of the limit on a field is a quarter of it in terms of power.
const HALF_THE_FIELD: f64 = 0.25;

/// Adds a probe's readings as they were typed.
pub fn add_readings(line: &mut Line, probe: Option<Probe>) {
    let typed = |reading: Option<PowerDensity>, as_read: fn(PowerDensity) -> f64| {
        reading.map(|reading| round::exact(as_read(reading)))
    };
    line.figure(
        "Measured E",
        "V/m",
        typed(probe.and_then(|probe| probe.e), PowerDensity::e_field),
    )
    .figure(
        "Measured H",
        "A/m",
        typed(probe.and_then(|probe| probe.h), PowerDensity::h_field),
    )
    .figure(
        "Measured S",
        "mW/cm²",
        typed(probe.and_then(|probe| probe.s), PowerDensity::mw_cm2),
    );
}

fn measured<'e>(evaluation: &'e Evaluation) -> impl Iterator<Item = (usize, &'e Outcome<'e>)> {
    evaluation
        .rows
        .iter()
        .enumerate()
        .filter(|(_, outcome)| matches!(outcome.basis, Basis::Measured))
}

impl View<'_> {
    pub(super) fn measured(&self, evaluation: &Evaluation) -> Option<Table> {
        let scope = evaluation.name();
        let line = |(index, outcome): (usize, &Outcome)| {
            let row = outcome.row();
            let mut line = self.line("results", index, true);
            line.figure("Frequency", "MHz", row.band.to_string())
                .figure("Distance", "cm", round::exact(outcome.distance.cm()));
            add_readings(&mut line, row.probe);
            line.figure(
                "Duty cycle",
                "%",
                (row.duty < 1.0).then(|| round::exact(row.duty * 100.0)),
            );
            line.at.scope = &scope;
            let limit =
                against_limit(outcome, evaluation).map(|(_, limit, unit)| with_unit(&limit, unit));
            line.derived("Governing limit", "", limit)
                .derived("Share of limit", "%", outcome.ratio.map(round::percent))
                .text("Result", text::verdict(outcome.verdict));
            line
        };
        let mut table = Table::of("Measured fields", measured(evaluation).map(line).collect())?;
        table.notes.push("The share is in terms of power: the square of a field over its limit, times any duty cycle \
            that the limit allows for.".into());
        Some(table)
    }

    /// Each condition, and whether it is met if the data shows that.
    fn charger_conditions(&self, rows: &[&Outcome]) -> [(&'static str, Option<bool>); 5] {
        let settings = self.job.settings();
        let powers: Option<Vec<_>> = rows
            .iter()
            .map(|outcome| outcome.exposure.emission.conducted)
            .collect();
        let is_weak = powers.map(|powers| {
            powers
                .iter()
                .all(|power| power.mw() <= MOST_WATTS_A_COIL * 1e3)
        });
        let is_mobile = settings.category.map(|_| !settings.is_on_body());
        let has_margin = rows
            .iter()
            .all(|outcome| outcome.ratio.is_some_and(|ratio| ratio < HALF_THE_FIELD));
        [
            ("It transfers power below 1 MHz", Some(true)),
            ("Each coil has at most 15 W", is_weak),
            ("The client device touches the charger", None),
            ("It is for mobile use only", is_mobile),
            (
                "The fields are under half of their limits",
                Some(has_margin),
            ),
        ]
    }

    pub(super) fn charger(&self, evaluation: &Evaluation) -> Option<Table> {
        let is_charger = |outcome: &&Outcome| {
            let row = outcome.row();
            row.band.high.mhz() < CHARGERS_BELOW_MHZ
                && !format!("{} {}", row.mode, row.transmitter)
                    .to_lowercase()
                    .contains("rfid")
        };
        let rows: Vec<&Outcome> = measured(evaluation)
            .map(|(_, outcome)| outcome)
            .filter(is_charger)
            .collect();
        if rows.is_empty() || evaluation.rules.regulator != Regulator::Fcc {
            return None;
        }
        let line = |(condition, is_met): (&'static str, Option<bool>)| {
            let mut line = self.line_at("results", condition, "");
            let state = is_met.map_or("Not shown by this report's data", |is_met| {
                if is_met { "Met" } else { "Not met" }
            });
            line.aside("Condition", condition.to_owned())
                .outcome("State", state.to_owned());
            line
        };
        let mut table = Table::of(
            "Conditions of KDB 680106 for a wireless charger",
            Vec::from(self.charger_conditions(&rows).map(line)),
        )?;
        table
            .notes
            .push("A charger that meets them all needs no inquiry to the FCC.".into());
        Some(table)
    }
}
