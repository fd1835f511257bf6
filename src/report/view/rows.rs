//! What the tables of results share: which rows they show, and what each radiates.

use std::collections::HashMap;

use super::View;
use super::table::{FEW_ROWS, Line, Table};
use crate::evaluate::{Emission, Evaluation, Outcome};
use crate::job::{Job, ONLY_TRANSMITTER, Row};

use crate::rules::exemptions::Exemption;
use crate::rules::{Regulator, Route};
use crate::units::{round, to_db};

/// Past this many rows, the results show only the worst of each mode.
const LONG_MATRIX: usize = 24;

/// For each row, a name that no other row has. The recorded facts are filed under it.
pub fn subjects(rows: &[Row]) -> Vec<String> {
    let mut seen: HashMap<String, usize> = HashMap::new();
    let numbered = |name: String| {
        let count = seen.entry(name.clone()).or_default();
        *count += 1;
        match count {
            1 => name,
            _ => format!("{name}, no. {count}"),
        }
    };
    rows.iter().map(subject).map(numbered).collect()
}

/// The history follows a renamed row by what stands before the last " at ". The condition comes after that, and has
/// no " at " of its own, so a row that gains or changes a condition is still the same row.
fn subject(row: &Row) -> String {
    let name = format!("{} at {} MHz", row.label(), row.band);
    match &row.condition {
        Some(condition) => format!("{name} ({})", condition.replace(" at ", " at\u{a0}")),
        None => name,
    }
}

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
    pub(super) fn has_few_rows(&self) -> bool {
        self.job.read.rows.len() <= FEW_ROWS
    }

    /// Whether one table takes each row from its power to its result, with a column for each row.
    pub(super) fn shows_rows_as_columns(&self) -> bool {
        self.has_few_rows() && !self.job.stated.filing.is_brief()
    }

    /// A table of a few rows reads better turned, but is too tall for the brief layout.
    pub(super) fn turned_if_room(&self, table: Table) -> Table {
        if self.job.stated.filing.is_brief() {
            return table;
        }
        table.turned_if_few()
    }

    /// A line that starts by naming its row.
    pub(super) fn line<'l>(
        &'l self,
        section: &'static str,
        index: usize,
        with_transmitter: bool,
    ) -> Line<'l> {
        let row = &self.job.read.rows[index];
        let mut line = self.line_at(section, &self.subjects[index], "");
        line.text("Mode", row.label());
        // An empty column is dropped later, but until then it would take memory in every line of a long report.
        if self.has_conditions {
            line.text("Condition", row.condition.clone());
        }
        line.text(
            "Transmitter",
            (with_transmitter && row.transmitter != ONLY_TRANSMITTER)
                .then(|| row.transmitter.clone()),
        );
        line
    }

    pub(super) fn add_source(&self, line: &mut Line, row: &Row, emission: Emission) {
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
            .filter(|_| {
                !self.shows_rows_as_columns() || self.outcomes().any(|row| !row.is_field())
            })?
            .rows;
        Table::of(
            "Maximum time-averaged EIRP",
            rows.iter()
                .enumerate()
                .filter(|(index, outcome)| outcome.row().probe.is_none() && self.is_shown[*index])
                .map(line)
                .collect::<Vec<_>>(),
        )
        .map(|table| self.turned_if_room(table))
    }
}
