//! The regions of each dish.

use super::View;
use super::table::{Line, Table};
use crate::evaluate::{Evaluation, Outcome};
use crate::units::{Distance, PowerDensity, Unit, round, within};

impl View<'_> {
    pub(super) fn dishes(&self, evaluation: &Evaluation) -> Option<Table> {
        let scope = evaluation.name();
        let calculated = evaluation
            .rows
            .iter()
            .enumerate()
            .filter(|(_, outcome)| outcome.is_mpe());
        let lines = calculated.filter_map(|(index, outcome)| {
            self.dish(index, outcome, &scope, evaluation.rules.density_unit)
        });
        Table::of("Regions of the dish", lines.collect()).map(|table| self.turned_if_room(table))
    }

    /// At the edge of its band with the higher near-field density.
    fn dish<'l>(
        &'l self,
        index: usize,
        outcome: &Outcome,
        scope: &'l str,
        unit: Unit,
    ) -> Option<Line<'l>> {
        let aperture = outcome
            .exposure
            .apertures
            .iter()
            .max_by(|a, b| a.near_field.mw_cm2().total_cmp(&b.near_field.mw_cm2()))?;
        let limit = outcome.exposure.allowed()?;
        let density = |density: PowerDensity| {
            let (value, _) =
                round::against(unit.express(density.mw_cm2()), unit.express(limit.mw_cm2()));
            if within(density / limit) {
                value
            } else {
                format!("{value} (over the limit)")
            }
        };
        let metres = |distance: Distance| round::up(distance.m(), 2);
        let efficiency = round::significant(aperture.efficiency * 100.0, 3, 0);
        let far_field = density(aperture.density_at(aperture.far_field_starts));
        let below_rim = density(aperture.below_rim());
        let off_axis = density(aperture.off_axis());
        let unit = unit.symbol;

        let mut line = self.line("results", index, false);
        line.at.scope = scope;
        line.derived("Aperture efficiency", "%", efficiency)
            .derived("At the surface", unit, density(aperture.surface))
            .derived("In the near field", unit, density(aperture.near_field))
            .derived("Near field ends at", "m", metres(aperture.near_field_ends))
            .derived(
                "Far field starts at",
                "m",
                metres(aperture.far_field_starts),
            )
            .derived("At the start of the far field", unit, far_field)
            .derived("Between the rim and the ground", unit, below_rim)
            .derived("One diameter off the axis", unit, off_axis);
        Some(line)
    }
}
