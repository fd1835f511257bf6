//! The table of the rows that are judged by calculation.

use super::View;
use super::rows::{against_limit, shows_e_field};
use super::table::{Line, Table, with_unit};
use crate::evaluate::{Evaluation, Outcome};
use crate::report::text;
use crate::rules::Column;
use crate::units::round;

impl View<'_> {
    /// The rows that the results show, or else the others.
    pub(super) fn exposure(&self, evaluation: &Evaluation, shown: bool) -> Option<Table> {
        let scope = evaluation.name();
        let few = self.has_few_rows();
        let as_columns = self.shows_rows_as_columns();
        let worst = evaluation.worst(Outcome::is_mpe)?;
        let rows: Vec<(usize, &Outcome)> = evaluation
            .rows
            .iter()
            .enumerate()
            .filter(|(index, outcome)| outcome.is_mpe() && self.is_shown[*index] == shown)
            .collect();
        let is_one_distance = !few && rows.iter().all(|(_, row)| row.distance == worst.distance);
        let with_e_field = shows_e_field(evaluation);

        let mut lines = Vec::new();
        for (index, outcome) in rows {
            let mut line = self.line("results", index, as_columns);
            if as_columns {
                self.add_source(&mut line, outcome.row(), outcome.exposure.emission);
            }
            line.at.scope = &scope;
            if std::ptr::eq(worst, outcome) {
                line.class = "governing";
            }
            add_place(&mut line, outcome, few, is_one_distance);
            add_levels(&mut line, outcome, evaluation, with_e_field);
            add_result(&mut line, outcome);
            lines.push(line);
        }
        let mut caption = "Calculated exposure".to_owned();
        if is_one_distance {
            caption += &format!(" at {} cm", round::exact(worst.distance.cm()));
        }
        let table = Table::of(caption, lines)?;
        Some(if few {
            self.turned_if_room(table)
        } else {
            table
        })
    }
}

/// The frequency and the distance at which the row is judged, unless the table says them elsewhere.
fn add_place(line: &mut Line, outcome: &Outcome, few: bool, is_one_distance: bool) {
    let band = outcome.row().band;
    let frequency = outcome
        .exposure
        .limit
        .filter(|_| !few || band.high > band.low)
        .map(|limit| round::exact(limit.frequency.mhz()));
    let title = if few {
        "Worst frequency"
    } else {
        "Worst freq."
    };
    line.derived(title, "MHz", frequency);
    let distance = (!is_one_distance).then(|| round::exact(outcome.distance.cm()));
    if outcome.exposure.stated.is_some() {
        line.figure("Distance", "cm", distance);
    } else {
        line.derived("Distance", "cm", distance);
    }
}

/// The power density and, where it decides or is customary, the field, with the limit beside the one that decides.
fn add_levels(line: &mut Line, outcome: &Outcome, evaluation: &Evaluation, with_e_field: bool) {
    let unit = evaluation.rules.density_unit;
    // Near a coil there is no plane wave to have a density.
    let wave = Some(outcome.density).filter(|_| outcome.row().coil_measured_at().is_none());
    let mut density = wave.map(|wave| round::significant(unit.express(wave.mw_cm2()), 3, 0));
    let mut field = wave
        .filter(|_| with_e_field)
        .map(|wave| with_unit(&round::significant(wave.e_field(), 3, 0), "V/m"));
    let mut density_limit = None;
    let mut field_limit = None;
    if let Some((value, limit, symbol)) = against_limit(outcome, evaluation) {
        if outcome
            .exposure
            .limit
            .is_some_and(|limit| limit.column == Column::S)
        {
            density = Some(value);
            density_limit = Some(limit);
        } else {
            field = Some(with_unit(&value, symbol));
            field_limit = Some(with_unit(&limit, symbol));
        }
    }
    line.derived("Power density", unit.symbol, density)
        .derived("Limit", unit.symbol, density_limit)
        .derived("Field strength", "", field)
        .derived("Field limit", "", field_limit);
}

fn add_result(line: &mut Line, outcome: &Outcome) {
    let minimum = outcome
        .min_distance
        .map(|distance| round::up(distance.cm(), 1));
    let gain = outcome.max_gain().map(|gain| round::down(gain.dbi(), 2));
    line.derived("Share of limit", "%", outcome.ratio.map(round::percent))
        .derived("Margin", "dB", outcome.ratio.map(round::margin))
        .figure("Minimum distance", "cm", minimum)
        .derived("Largest gain", "dBi", gain)
        .text("Result", text::verdict(outcome.verdict));
}
