//! The tables of results, row by row.

use std::collections::HashMap;

use super::View;
use super::table::{FEW_ROWS, Line, Table};
use crate::evaluate::{Basis, Emission, Evaluation, Outcome};
use crate::job::{Job, ONLY_TRANSMITTER, Row};
use crate::report::facts::At;
use crate::report::text;
use crate::rules::exemptions::{Exemption, kdb_v06};
use crate::rules::{Column, Regulator, Route};
use crate::units::{round, to_db};

/// Past this many rows, the results show only the worst of each mode.
const LONG_MATRIX: usize = 24;

/// For each row, whether it is the worst of its mode, antenna and band under any of the rules.
pub fn worst_of_each_mode(job: &Job, evaluations: &[Evaluation]) -> Vec<bool> {
    let rows = &job.read.rows;
    let mut is_shown = vec![rows.len() <= LONG_MATRIX; rows.len()];
    for evaluation in evaluations {
        let badness = |index: usize| (evaluation.rows[index].verdict, evaluation.rows[index].share);
        let mut worst = HashMap::new();
        for (index, row) in rows.iter().enumerate() {
            // Channels of one band lie within a third of an octave of one another.
            let band = (to_db(row.band.low.mhz())).round() as i32;
            let kept = worst
                .entry((&row.transmitter, row.label(), band))
                .or_insert(index);
            if badness(index) > badness(*kept) {
                *kept = index;
            }
        }
        worst.into_values().for_each(|index| is_shown[index] = true);
    }
    is_shown
}

/// European reports state the electric field beside the power density.
pub fn shows_e_field(evaluation: &Evaluation) -> bool {
    evaluation.rules.regulator == Regulator::Eu && evaluation.rows.iter().any(Outcome::is_mpe)
}

/// For each row that has one, the route to cite: the one that exempts it or, where that was needed, the nearest miss.
/// A row that is summed cites the route that gives its term as well.
pub fn cited_routes<'e>(
    evaluation: &'e Evaluation,
) -> impl Iterator<Item = (usize, &'static Route, Exemption)> + 'e {
    evaluation.rows.iter().enumerate().flat_map(|(index, row)| {
        let informative = || {
            row.exemptions.iter().copied().find(|(_, exemption)| {
                exemption.exempt && row.is_mpe() && evaluation.verdict.complies()
            })
        };
        let main = row.deciding_exemption().or_else(informative);
        let is_summed = row.deciding_exemption().is_some() && !evaluation.groups.is_empty();
        let term = row
            .best_term()
            .filter(|(route, _)| is_summed && main.is_some_and(|(main, _)| main.id != route.id));
        main.into_iter()
            .chain(term)
            .map(move |(route, exemption)| (index, route, exemption))
    })
}

/// A row's exposure and its limit in the column that decides, with the unit.
pub fn against_limit(
    outcome: &Outcome,
    evaluation: &Evaluation,
) -> Option<(String, String, &'static str)> {
    let (limit, unit) = (outcome.exposure.limit?, evaluation.rules.density_unit);
    let density = if limit.is_instantaneous() {
        outcome.density * (1.0 / outcome.row().duty)
    } else {
        outcome.density
    };
    let allowed = if limit.is_instantaneous() {
        limit.density
    } else {
        limit.averaged(outcome.row().duty)
    };
    let (value, bound) = round::against(
        limit.column.express(density, unit),
        limit.column.express(allowed, unit),
    );
    Some((value, bound, limit.column.unit(unit)))
}

impl<'a> View<'a> {
    fn has_few_rows(&self) -> bool {
        self.job.read.rows.len() <= FEW_ROWS
    }

    /// A line that starts by naming its row.
    pub(super) fn line<'l>(
        &'l self,
        section: &'static str,
        index: usize,
        with_transmitter: bool,
    ) -> Line<'l> {
        let row = &self.job.read.rows[index];
        let mut line = Line::new(
            self.ledger,
            At {
                section,
                subject: &self.subjects[index],
                scope: "",
            },
        );
        line.text("Mode", row.label()).text(
            "Transmitter",
            (with_transmitter && row.transmitter != ONLY_TRANSMITTER)
                .then(|| row.transmitter.clone()),
        );
        line
    }

    fn add_source(&self, line: &mut Line, row: &Row, emission: Emission) {
        let fed = emission
            .directional_gain
            .map(|gain| emission.eirp.mw() / row.duty / gain.linear());
        let loss = emission
            .conducted
            .zip(fed)
            .map(|(power, fed)| to_db(power.mw() / fed))
            .filter(|loss| *loss > 1e-6);
        line.figure("Frequency", "MHz", row.band.to_string())
            .figure(
                "Output power",
                "dBm",
                emission.conducted.map(|power| round::level(power.dbm())),
            )
            .figure("Feed loss", "dB", loss.map(round::level))
            .figure(
                "Antenna gain",
                "dBi",
                emission
                    .directional_gain
                    .map(|gain| round::level(gain.dbi())),
            )
            .figure("Duty cycle", "%", round::exact(row.duty * 100.0))
            .derived(
                "Time-averaged EIRP",
                "mW",
                row.has_eirp().then(|| round::power(emission.eirp.mw())),
            );
    }

    /// How each row's EIRP comes about, unless a table of a few calculated rows shows that already.
    pub(super) fn sources(&self) -> Option<Table> {
        let line = |(index, outcome): (usize, &Outcome)| {
            let mut line = self.line("results", index, true);
            self.add_source(&mut line, outcome.row(), outcome.exposure.emission);
            line
        };
        let rows = &self
            .evaluations
            .first()
            .filter(|_| !self.has_few_rows() || self.outcomes().any(|row| !row.is_field()))?
            .rows;
        Table::of(
            "Maximum time-averaged EIRP",
            rows.iter()
                .enumerate()
                .filter(|(index, outcome)| outcome.row().probe.is_none() && self.is_shown[*index])
                .map(line)
                .collect(),
        )
        .map(Table::turned_if_few)
    }

    /// The rows that are judged by calculation: those that the results show, or else the others.
    pub(super) fn exposure(&self, evaluation: &Evaluation, shown: bool) -> Option<Table> {
        let (scope, unit, few) = (
            evaluation.name(),
            evaluation.rules.density_unit,
            self.has_few_rows(),
        );
        let worst = evaluation.worst(Outcome::is_mpe);
        let calculated = || {
            evaluation
                .rows
                .iter()
                .enumerate()
                .filter(|(index, row)| row.is_mpe() && self.is_shown[*index] == shown)
        };
        let shared = calculated()
            .all(|(_, row)| Some(row.distance) == worst.map(|worst| worst.distance))
            && !few;
        let with_e_field = shows_e_field(evaluation);
        let line = |(index, outcome): (usize, &Outcome)| {
            let (row, limit) = (outcome.row(), outcome.exposure.limit);
            let mut line = self.line("results", index, few);
            if few {
                self.add_source(&mut line, row, outcome.exposure.emission);
            }
            line.at.scope = &scope;
            line.class = if worst.is_some_and(|worst| std::ptr::eq(worst, outcome)) {
                "governing"
            } else {
                ""
            };
            let frequency = limit
                .filter(|_| !few || row.band.high > row.band.low)
                .map(|limit| round::exact(limit.frequency.mhz()));
            let (by_density, by_field) = match against_limit(outcome, evaluation) {
                pair if limit.is_some_and(|limit| limit.column == Column::S) => (pair, None),
                pair => (None, pair),
            };
            // Near a coil there is no plane wave to have a density.
            let is_wave = row.coil_measured_at().is_none();
            let plane_wave =
                is_wave.then(|| round::significant(unit.express(outcome.density.mw_cm2()), 3, 0));
            let density = by_density.clone().map(|pair| pair.0).or(plane_wave);
            let e_field = (with_e_field && is_wave).then(|| {
                format!(
                    "{}\u{a0}V/m",
                    round::significant(outcome.density.e_field(), 3, 0)
                )
            });
            let distance = (!shared).then(|| round::exact(outcome.distance.cm()));
            line.derived(
                if few {
                    "Worst frequency"
                } else {
                    "Worst freq."
                },
                "MHz",
                frequency,
            );
            if outcome.exposure.stated.is_some() {
                line.figure("Distance", "cm", distance)
            } else {
                line.derived("Distance", "cm", distance)
            }
            .derived("Power density", unit.symbol, density)
            .derived("Limit", unit.symbol, by_density.map(|pair| pair.1))
            .derived(
                "Field strength",
                "",
                by_field
                    .as_ref()
                    .map(|(value, _, unit)| format!("{value}\u{a0}{unit}"))
                    .or(e_field),
            )
            .derived(
                "Field limit",
                "",
                by_field.map(|(_, bound, unit)| format!("{bound}\u{a0}{unit}")),
            )
            .derived("Share of limit", "%", outcome.ratio.map(round::percent))
            .derived("Margin", "dB", outcome.ratio.map(round::margin))
            .figure(
                "Minimum distance",
                "cm",
                outcome
                    .min_distance
                    .map(|distance| round::up(distance.cm(), 1)),
            )
            .derived(
                "Largest gain",
                "dBi",
                outcome.max_gain().map(|gain| round::down(gain.dbi(), 2)),
            )
            .text("Result", text::verdict(outcome.verdict));
            line
        };
        let at = worst
            .filter(|_| shared)
            .map(|worst| format!(" at {} cm", round::exact(worst.distance.cm())));
        let table = Table::of(
            format!("Calculated exposure{}", at.unwrap_or_default()),
            calculated().map(line).collect(),
        )?;
        Some(if few { table.turned_if_few() } else { table })
    }

    /// The route for each source, and the rows that rest on a measured SAR or on nothing.
    pub(super) fn exemptions(&self, evaluation: &Evaluation) -> Option<Table> {
        let scope = evaluation.name();
        let mut cited: Vec<_> = cited_routes(evaluation)
            .map(|(index, route, exemption)| (index, Some((route, exemption))))
            .collect();
        let uncited = evaluation
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| !row.is_field() && row.deciding_exemption().is_none());
        cited.extend(uncited.map(|(index, _)| (index, None)));
        cited.retain(|(index, _)| self.is_shown[*index] || !evaluation.rows[*index].is_mpe());
        cited.sort_by_key(|(index, _)| *index);
        let line = |&(index, cited): &(usize, Option<(&Route, Exemption)>)| {
            let (outcome, exemption) = (
                &evaluation.rows[index],
                cited.map(|(_, exemption)| exemption),
            );
            let mut line = self.line("results", index, false);
            line.at.scope = &scope;
            let powers = exemption
                .map(|exemption| round::against(exemption.power.mw(), exemption.threshold.mw()));
            let value = exemption.and_then(|exemption| exemption.value);
            let sar = if let Basis::Sar(sar, limit) = outcome.basis {
                Some(round::against(sar, limit))
            } else {
                None
            };
            let frequency = exemption.map_or_else(
                || outcome.row().band.to_string(),
                |exemption| round::exact(exemption.frequency.mhz()),
            );
            let result = match exemption {
                Some(exemption) if exemption.exempt && outcome.verdict.complies() => {
                    crate::evaluate::Verdict::Exempt
                }
                _ => outcome.verdict,
            };
            line.outcome(
                "Route",
                cited
                    .map(|(route, _)| route.name.to_owned())
                    .or(sar.as_ref().map(|_| "Measured SAR".into())),
            )
            .derived("Freq.", "MHz", frequency)
            .derived("Distance", "cm", round::exact(outcome.distance.cm()))
            .derived("Power", "mW", powers.as_ref().map(|pair| pair.0.clone()))
            .derived(
                "Threshold",
                "mW",
                powers.filter(|_| value.is_none()).map(|pair| pair.1),
            )
            .derived("Test value", "", value.map(|value| format!("{value:.1}")))
            .derived(
                "Test limit",
                "",
                value.map(|_| {
                    format!(
                        "{:.1}",
                        kdb_v06::numeric_threshold(self.job.settings().body)
                    )
                }),
            )
            .derived(
                "Estimated SAR",
                "W/kg",
                exemption
                    .and_then(|exemption| exemption.estimated_sar)
                    .map(|sar| round::significant(sar, 3, 0)),
            )
            .figure("SAR", "W/kg", sar.as_ref().map(|pair| pair.0.clone()))
            .derived("SAR limit", "W/kg", sar.map(|pair| pair.1))
            .outcome("Outcome", text::verdict(result));
            line
        };
        let all_calculated = evaluation.rows.iter().all(Outcome::is_field);
        let caption = if all_calculated {
            "Sources that, taken alone, are also exempt from routine evaluation"
        } else {
            "Exemption, source by source"
        };
        Table::of(caption, cited.iter().map(line).collect())
    }

    /// The regions of each dish, at the edge of its band with the higher near-field density.
    pub(super) fn dishes(&self, evaluation: &Evaluation) -> Option<Table> {
        let (scope, unit) = (evaluation.name(), evaluation.rules.density_unit);
        let line = |(index, outcome): (usize, &Outcome)| {
            let apertures = outcome
                .exposure
                .apertures
                .iter()
                .filter(|_| outcome.is_mpe());
            let aperture =
                apertures.max_by(|a, b| a.near_field.mw_cm2().total_cmp(&b.near_field.mw_cm2()))?;
            let limit = outcome.exposure.allowed()?;
            let density = |density: crate::units::PowerDensity| {
                let (value, _) =
                    round::against(unit.express(density.mw_cm2()), unit.express(limit.mw_cm2()));
                if crate::units::within(density / limit) {
                    value
                } else {
                    format!("{value} (over the limit)")
                }
            };
            let mut line = self.line("results", index, false);
            line.at.scope = &scope;
            line.derived(
                "Aperture efficiency",
                "%",
                round::significant(aperture.efficiency * 100.0, 3, 0),
            )
            .derived("At the surface", unit.symbol, density(aperture.surface))
            .derived(
                "In the near field",
                unit.symbol,
                density(aperture.near_field),
            )
            .derived(
                "Near field ends at",
                "m",
                round::up(aperture.near_field_ends.m(), 2),
            )
            .derived(
                "Far field starts at",
                "m",
                round::up(aperture.far_field_starts.m(), 2),
            )
            .derived(
                "At the start of the far field",
                unit.symbol,
                density(aperture.density_at(aperture.far_field_starts)),
            )
            .derived(
                "Between the rim and the ground",
                unit.symbol,
                density(aperture.below_rim()),
            )
            .derived(
                "One diameter off the axis",
                unit.symbol,
                density(aperture.off_axis()),
            );
            Some(line)
        };
        Table::of(
            "Regions of the dish",
            evaluation
                .rows
                .iter()
                .enumerate()
                .filter_map(line)
                .collect(),
        )
        .map(Table::turned_if_few)
    }
}
