//! The sums over simultaneous transmitters.

use super::View;
use super::table::{Line, Table};
use crate::evaluate::{Evaluation, Group, Summing};
use crate::report::facts::At;
use crate::report::text;
use crate::units::round;

impl View<'_> {
    /// Each group's terms, then its sum.
    pub(super) fn groups(&self, evaluation: &Evaluation) -> Option<Table> {
        let scope = evaluation.name();
        let names: Vec<String> = evaluation
            .groups
            .iter()
            .map(|group| format!("group {}", group.name()))
            .collect();
        let mut lines = Vec::new();
        for (group, name) in evaluation.groups.iter().zip(&names) {
            let by_power = matches!(group.summing, Summing::OneMilliwatt(_));
            for &(transmitter, index) in &group.terms {
                let outcome = &evaluation.rows[index];
                let mut line = self.line_at("results", &self.subjects[index], &scope);
                let power = outcome
                    .deciding_exemption()
                    .filter(|_| by_power)
                    .map(|(_, exemption)| exemption.power);
                let power =
                    power.or(matches!(group.summing, Summing::Eirp(_)).then(|| outcome.eirp()));
                line.aside("Transmitter", transmitter.to_owned())
                    .aside("Worst mode", outcome.row().full_label())
                    .derived(
                        "Power summed",
                        "mW",
                        power.map(|power| round::power(power.mw())),
                    )
                    .derived(
                        "Share of limit",
                        "%",
                        outcome.share.filter(|_| !by_power).map(round::percent),
                    )
                    .derived("Stimulation sum", "%", None)
                    .derived("Joint minimum distance", "cm", None)
                    .aside("Result", String::new());
                lines.push(line);
            }
            lines.push(self.total(
                group,
                At {
                    section: "results",
                    subject: name,
                    scope: &scope,
                },
            ));
        }
        Table::of("Simultaneous transmission", lines)
    }

    fn total<'l>(&'l self, group: &Group, at: At<'l>) -> Line<'l> {
        let (power, distance, method) = match group.summing {
            Summing::Eirp(power) => (Some(power), group.min_distance, "Summed EIRP"),
            Summing::Fractions => (None, group.min_distance, "Sum of fractions"),
            Summing::Mixed => (None, None, "Sum of fractions"),
            Summing::OneMilliwatt(power) => (Some(power), None, "Several 1 mW sources"),
        };
        let mut line = Line::new(self.ledger, at);
        line.class = "total";
        line.aside("Transmitter", "Together".to_owned())
            .aside("Worst mode", method.to_owned())
            .derived(
                "Power summed",
                "mW",
                power.map(|power| round::power(power.mw())),
            )
            .figure("Share of limit", "%", group.sum.map(round::percent))
            .derived(
                "Stimulation sum",
                "%",
                group.stimulation_sum.map(round::percent),
            )
            .figure(
                "Joint minimum distance",
                "cm",
                distance.map(|distance| round::up(distance.cm(), 1)),
            )
            .text("Result", text::verdict(group.verdict));
        line
    }
}
