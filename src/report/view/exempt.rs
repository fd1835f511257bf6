//! The table of exemptions, and the worst exempt row with its numbers put into its route's formula.

use serde_json::{Value, json};

use super::View;
use super::rows::cited_routes;
use super::table::{Line, Table};
use crate::evaluate::{Basis, Evaluation, Outcome, Verdict};
use crate::report::text::{self, raised};
use crate::rules::Route;
use crate::rules::exemptions::{Exemption, kdb_v06};
use crate::units::round;

/// A route that is cited for a row, and how the row fares on it.
type Cited = (&'static Route, Exemption);

impl View<'_> {
    /// The route for each source, and the rows that rest on a measured SAR or on nothing.
    pub(super) fn exemptions(&self, evaluation: &Evaluation) -> Option<Table> {
        let mut rows: Vec<(usize, Option<Cited>)> = cited_routes(evaluation)
            .map(|(index, route, exemption)| (index, Some((route, exemption))))
            .collect();
        for (index, outcome) in evaluation.rows.iter().enumerate() {
            if !outcome.is_field() && outcome.deciding_exemption().is_none() {
                rows.push((index, None));
            }
        }
        rows.retain(|(index, _)| self.is_shown[*index] || !evaluation.rows[*index].is_mpe());
        rows.sort_by_key(|(index, _)| *index);

        let scope = evaluation.name();
        let mut lines = Vec::new();
        for (index, cited) in rows {
            let mut line = self.line("results", index, false);
            line.at.scope = &scope;
            self.add_exemption(&mut line, &evaluation.rows[index], cited);
            lines.push(line);
        }
        let caption = if evaluation.rows.iter().all(Outcome::is_field) {
            "Sources that, taken alone, are also exempt from routine evaluation"
        } else {
            "Exemption, source by source"
        };
        Table::of(caption, lines)
    }

    fn add_exemption(&self, line: &mut Line, outcome: &Outcome, cited: Option<Cited>) {
        let (route, exemption) = cited.unzip();
        let (sar, sar_limit) = match outcome.basis {
            Basis::Sar(sar, limit) => Some(round::against(sar, limit)),
            _ => None,
        }
        .unzip();
        let route = route
            .map(|route| route.name)
            .or(sar.is_some().then_some("Measured SAR"));
        let frequency = match exemption {
            Some(exemption) => round::exact(exemption.frequency.mhz()),
            None => outcome.row().band.to_string(),
        };
        let (power, threshold) = exemption
            .map(|exemption| round::against(exemption.power.mw(), exemption.threshold.mw()))
            .unzip();
        let value = exemption.and_then(|exemption| exemption.value);
        let test_limit = value.map(|_| kdb_v06::numeric_threshold(self.job.settings().body));
        let estimate = exemption
            .and_then(|exemption| exemption.estimated_sar)
            .map(|sar| round::significant(sar, 3, 0));
        let is_exempt =
            exemption.is_some_and(|exemption| exemption.exempt) && outcome.verdict.complies();
        let verdict = if is_exempt {
            Verdict::Exempt
        } else {
            outcome.verdict
        };
        let one_decimal = |value: f64| format!("{value:.1}");
        line.outcome("Route", route.map(String::from))
            .derived("Freq.", "MHz", frequency)
            .derived("Distance", "cm", round::exact(outcome.distance.cm()))
            .derived("Power", "mW", power)
            .derived("Threshold", "mW", threshold.filter(|_| value.is_none()))
            .derived("Test value", "", value.map(one_decimal))
            .derived("Test limit", "", test_limit.map(one_decimal))
            .derived("Estimated SAR", "W/kg", estimate)
            .figure("SAR", "W/kg", sar)
            .derived("SAR limit", "W/kg", sar_limit)
            .outcome("Outcome", text::verdict(verdict));
    }

    pub(super) fn exempt_working(&self, evaluation: &Evaluation) -> Option<Value> {
        let outcome = evaluation.worst(|row| matches!(row.basis, Basis::Exempt(_)))?;
        let (route, exemption) = outcome.deciding_exemption()?;
        let working = (route.working)(&outcome.source, &exemption);
        let mut steps: Vec<String> = working.iter().map(|line| raised(line)).collect();
        let (power, threshold) = round::against(exemption.power.mw(), exemption.threshold.mw());
        if exemption.value.is_none() {
            steps.push(format!(
                "The power compared is {power} mW, \
                 which is no more than the threshold of {threshold} mW."
            ));
        }
        Some(json!({
            "mode": outcome.row().full_label(),
            "frequency": round::exact(exemption.frequency.mhz()),
            "distance_mm": round::exact(outcome.distance.mm()),
            "route": route.name,
            "steps": steps,
        }))
    }
}
