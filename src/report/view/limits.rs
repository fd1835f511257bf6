//! The limit tables and exemption routes that the report uses, and how each variable limit comes about.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::provisions::{Unconfirmed, limit_table, route_table};
use super::table::{self, Table};
use super::{View, rows};
use crate::evaluate::{Basis, Evaluation, Outcome};
use crate::report::facts::At;
use crate::report::text::raised;
use crate::rules::exemptions::kdb_v06;
use crate::rules::{self, Limit, Provision, Regulator, Route, RuleSet, TableRow};
use crate::units::round;

/// Derivations printed before the rest are left to the results.
const MOST_DERIVATIONS: usize = 24;

/// The rows that the tables of limits bear on. One that lies outside every table is explained by showing the tables.
fn against_tables<'e>(evaluation: &'e Evaluation) -> impl Iterator<Item = &'e Outcome<'e>> {
    evaluation
        .rows
        .iter()
        .filter(|row| row.is_field() || row.exposure.limit.is_none())
}

/// The rules, with their tables for coils if a row needs those.
fn rules_applied(evaluation: &Evaluation) -> &'static RuleSet {
    let has_coil = against_tables(evaluation)
        .map(Outcome::row)
        .any(|row| row.probe.is_some() || row.coil_measured_at().is_some());
    if has_coil {
        evaluation.rules.for_coils()
    } else {
        evaluation.rules
    }
}

fn governs(evaluation: &Evaluation, table: &rules::Table, row: &TableRow) -> bool {
    let is_its = |limit: Limit| {
        limit.table.provision.id == table.provision.id
            && limit.table.title == table.title
            && limit.row.range == row.range
    };
    table.tier == evaluation.tier
        && against_tables(evaluation)
            .filter_map(|outcome| outcome.exposure.limit)
            .any(is_its)
}

impl View<'_> {
    pub(super) fn limits(&self) -> Value {
        let each: Vec<Value> = self
            .evaluations
            .iter()
            .map(|evaluation| self.limits_of(evaluation))
            .collect();
        json!({ "rules": each, "derivations": self.derivations() })
    }

    fn limits_of(&self, evaluation: &Evaluation) -> Value {
        let settings = self.job.settings();
        let decisive = evaluation.unconfirmed();
        let uncompared: Vec<&str> = decisive
            .iter()
            .filter(|provision| !self.job.lab().has_compared(provision))
            .map(|provision| provision.clause)
            .collect();
        let interpolates = settings.interpolate_distance && evaluation.rules.id != "ised-5";
        json!({
            "compared": self.comparisons(&decisive),
            "unconfirmed": uncompared,
            "name": evaluation.name(),
            "standard": evaluation.rules.standard(evaluation.tier),
            "tier": evaluation.tier.title(),
            "tables": self.limit_tables(evaluation, &decisive),
            "routes": self.routes(evaluation, &decisive),
            "numeric_threshold": format!("{:.1}", kdb_v06::numeric_threshold(settings.body)),
            "interpolates_distance": interpolates,
            "sar_limit": self.sar_limit(evaluation),
        })
    }

    /// `decisive` are the provisions whose unconfirmed figures a verdict rests on.
    fn treatment(&self, provision: &Provision, decisive: &[&Provision]) -> Unconfirmed {
        if self.job.lab().has_compared(provision) {
            Unconfirmed::Trust
        } else if decisive.contains(&provision) {
            Unconfirmed::Mark
        } else {
            Unconfirmed::LeaveOut
        }
    }

    /// Who compared each decisive provision with the standard.
    fn comparisons(&self, decisive: &[&Provision]) -> Vec<Value> {
        let record = |(provision, by): &(&Provision, String)| {
            let label = format!("comparison of {}", provision.id);
            let by = self.ledger.state(At::section("limits"), &label, by);
            json!({ "clause": provision.clause, "by": by })
        };
        self.job
            .lab()
            .compared
            .iter()
            .filter(|(provision, _)| decisive.contains(provision))
            .map(record)
            .collect()
    }

    fn limit_tables(&self, evaluation: &Evaluation, decisive: &[&Provision]) -> Vec<Table> {
        let rules = rules_applied(evaluation);
        let is_brief = self.job.stated.filing.is_brief();
        // The FCC's Table 1 has both tiers, and is printed whole.
        let is_whole =
            rules.regulator == Regulator::Fcc && !is_brief && self.job.settings().tiers.len() == 1;
        let other_tier = evaluation
            .rules
            .tables
            .iter()
            .filter(|table| is_whole && table.tier != evaluation.tier);
        let bears = |table: &&rules::Table| {
            against_tables(evaluation).any(|row| {
                row.exposure.limit.is_none() || table.rows_in(row.row().band).next().is_some()
            })
        };
        let print = |table: &rules::Table| {
            let mut rows: Vec<(&TableRow, bool)> = table
                .rows
                .iter()
                .map(|row| (row, governs(evaluation, table, row)))
                .collect();
            if is_brief && rows.iter().any(|(_, governs)| *governs) {
                rows.retain(|(_, governs)| *governs);
            }
            limit_table(
                table,
                &rows,
                rules.density_unit,
                self.treatment(&table.provision, decisive),
            )
        };
        other_tier
            .chain(rules.tables_for(evaluation.tier))
            .filter(bears)
            .map(print)
            .collect()
    }

    fn routes(&self, evaluation: &Evaluation, decisive: &[&Provision]) -> Vec<Value> {
        let cited: HashSet<&str> = rows::cited_routes(evaluation)
            .map(|(_, route, _)| route.id)
            .collect();
        let describe = |route: &Route| {
            // The route's own heading stands above it.
            let table = route_table(route, self.treatment(&route.provision, decisive))
                .filter(|table| !table.rows.is_empty())
                .map(|table| Table {
                    caption: String::new(),
                    ..table
                });
            json!({
                "id": route.id,
                "name": route.name,
                "clause": route.provision.clause,
                "compares": route.compares.title(),
                "decides": evaluation.rows.iter().any(|row| !row.is_field()),
                "table": table,
            })
        };
        evaluation
            .rules
            .routes_under(self.job.settings().procedure)
            .filter(|route| cited.contains(route.id))
            .map(describe)
            .collect()
    }

    /// In W/kg, if a measured or an estimated SAR is compared with it.
    fn sar_limit(&self, evaluation: &Evaluation) -> Option<String> {
        let has_sar = |row: &Outcome| {
            matches!(row.basis, Basis::Sar(..))
                || row
                    .best_term()
                    .is_some_and(|(_, term)| term.estimated_sar.is_some())
        };
        let limits = rules_applied(evaluation).scope.sar?;
        evaluation
            .rows
            .iter()
            .any(has_sar)
            .then(|| round::exact(limits.of(evaluation.tier, self.job.settings().body)))
    }

    fn derivations(&self) -> Option<Table> {
        let mut rows = Vec::new();
        for evaluation in self.evaluations {
            let mut seen = HashSet::new();
            for outcome in evaluation.rows.iter().filter(|row| row.is_field()) {
                let Some(limit) = outcome
                    .exposure
                    .limit
                    .filter(|limit| limit.formula.varies())
                else {
                    continue;
                };
                let band = outcome.row().band.to_string();
                if seen.insert(band.clone()) {
                    rows.push(derivation(evaluation, band, limit));
                }
            }
        }
        if rows.is_empty() {
            return None;
        }
        let mut notes = Vec::new();
        if rows.len() > MOST_DERIVATIONS {
            let rest = rows.drain(MOST_DERIVATIONS..).len();
            notes.push(format!(
                "The other {rest} follow from their formulas in the same way."
            ));
        }
        let columns = vec![
            table::Column::new("Rules", "", ""),
            table::Column::new("Frequency", "MHz", ""),
            table::Column::new("Formula", "", ""),
            table::Column::new("Limit at the worst frequency", "", ""),
        ];
        Some(Table {
            caption: String::new(),
            columns,
            rows,
            notes,
        })
    }
}

fn derivation(evaluation: &Evaluation, band: String, limit: Limit) -> table::Row {
    let worked = raised(&limit.formula.worked(limit.frequency));
    let value = round::significant(limit.formula.at(limit.frequency), 3, 0);
    let unit = limit.column.unit(evaluation.rules.density_unit);
    table::Row {
        cells: vec![
            evaluation.name(),
            band,
            raised(&limit.formula.text()),
            format!("{worked} = {value} {unit}"),
        ],
        class: "",
    }
}
