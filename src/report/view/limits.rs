//! The limit tables and exemption routes that the report uses, and how each variable limit comes about.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::table::{self, Table};
use super::{View, rows};
use crate::evaluate::{Basis, Evaluation};
use crate::report::facts::At;
use crate::report::text::raised;
use crate::rules::exemptions::kdb_v06;
use crate::rules::{
    self, Column, Limit, Provision, RULE_SETS, Regulator, Route, TableRow, methods,
};
use crate::units::{Unit, round};

/// Derivations printed before the rest are left to the results.
const MOST_DERIVATIONS: usize = 24;
const DAGGER_NOTE: &str = "† This figure has not been compared with the published text.";

fn cell(text: &str, is_sure: bool) -> String {
    if is_sure {
        raised(text)
    } else {
        format!("{}\u{a0}†", raised(text))
    }
}

fn with_dagger_note(mut table: Table) -> Table {
    if table
        .rows
        .iter()
        .flat_map(|row| &row.cells)
        .any(|cell| cell.contains('†'))
    {
        table.notes.push(DAGGER_NOTE.into());
    }
    table
}

/// A table as a report prints it. Unless a verdict rests on one, it leaves out the figures that are not confirmed.
fn as_printed(mut table: Table, is_in_doubt: bool) -> Table {
    if is_in_doubt || table.notes.pop_if(|note| note == DAGGER_NOTE).is_none() {
        return table;
    }
    let is_unsure = |cell: &String| cell.contains('†');
    let is_void = |cell: &String| is_unsure(cell) || *cell == table::empty();
    table.rows.retain(|row| !row.cells[1..].iter().all(is_void));
    for column in (1..table.columns.len()).rev() {
        if table.rows.iter().all(|row| is_void(&row.cells[column])) {
            table.columns.remove(column);
            table
                .rows
                .iter_mut()
                .for_each(|row| drop(row.cells.remove(column)));
        }
    }
    let unsure = table
        .rows
        .iter_mut()
        .flat_map(|row| &mut row.cells)
        .filter(|cell| is_unsure(cell));
    unsure.for_each(|cell| *cell = "…".into());
    table
        .notes
        .push("This is an extract: what it leaves out decides nothing in this report.".into());
    table
}

fn limit_table(
    source: &rules::Table,
    unit: Unit,
    is_compared: bool,
    governs: impl Fn(&TableRow) -> bool,
) -> Table {
    let used: Vec<Column> = Column::ALL
        .into_iter()
        .filter(|&column| source.rows.iter().any(|row| row.cell(column).is_some()))
        .collect();
    let heading = |title: &str, unit: &str, class| table::Column {
        title: title.into(),
        unit: unit.into(),
        class,
    };
    let mut columns = vec![heading("Frequency range", "MHz", "")];
    columns.extend(
        used.iter()
            .map(|column| heading(column.title(), column.unit(unit), "center")),
    );
    let row = |row: &TableRow| {
        let formula = |&column: &Column| match row.cell(column) {
            Some(formula) => {
                cell(&formula.text(), formula.confirmed || is_compared)
                    + if row.plane_wave && column == Column::S {
                        "*"
                    } else {
                        ""
                    }
            }
            None => table::empty(),
        };
        let cells = std::iter::once(row.range.to_string())
            .chain(used.iter().map(formula))
            .collect();
        table::Row {
            cells,
            class: if governs(row) { "governing" } else { "" },
        }
    };
    let rows: Vec<table::Row> = source.rows.iter().map(row).collect();
    let mentions = |text: &str| {
        rows.iter()
            .flat_map(|row| &row.cells)
            .any(|cell| cell.contains(text))
            || source.averaging.is_some_and(|time| time.contains(text))
    };
    let notes = [
        mentions("f").then(|| {
            format!(
                "f is the frequency in MHz{}.",
                if mentions("fG") {
                    ", and fG in GHz"
                } else {
                    ""
                }
            )
        }),
        Some(
            source
                .averaging
                .map_or("These levels are instantaneous.".into(), |time| {
                    format!("Averaging time: {}.", raised(time))
                }),
        ),
        mentions("*").then(|| "* Plane-wave equivalent.".into()),
        Some(source.note.to_owned()).filter(|note| !note.is_empty()),
    ];
    let caption = format!("{}: {}", source.title, source.provision.clause);
    with_dagger_note(Table {
        caption,
        columns,
        rows,
        notes: notes.into_iter().flatten().collect(),
    })
}

fn route_table(route: &Route, is_compared: bool) -> Option<Table> {
    let thresholds = route.table?();
    let heading = |(index, title)| table::Column {
        title,
        unit: String::new(),
        class: if index == 0 { "" } else { "center" },
    };
    let row = |cells: Vec<(String, bool)>| table::Row {
        cells: cells
            .iter()
            .map(|(text, sure)| cell(text, *sure || is_compared))
            .collect(),
        class: "",
    };
    Some(with_dagger_note(Table {
        caption: format!("{}: {}", route.name, route.provision.clause),
        columns: thresholds
            .headings
            .into_iter()
            .enumerate()
            .map(heading)
            .collect(),
        rows: thresholds.rows.into_iter().map(row).collect(),
        notes: Vec::new(),
    }))
}

/// The figures or the formulas of a provision, for a lab to compare with its own copy.
pub fn provision_table(provision: &Provision) -> Option<Table> {
    if let Some((formulas, range)) = methods::formulas(provision) {
        let row = |formula: &String| table::Row {
            cells: vec![raised(formula)],
            class: "",
        };
        return Some(Table {
            caption: provision.clause.into(),
            columns: vec![table::Column {
                title: "Formula".into(),
                unit: String::new(),
                class: "",
            }],
            rows: formulas.iter().map(row).collect(),
            notes: vec![format!("It holds {range}.")],
        });
    }
    RULE_SETS.iter().find_map(|rules| {
        let table = rules
            .for_coils()
            .tables
            .iter()
            .find(|table| table.provision.id == provision.id);
        let route = || {
            route_table(
                rules
                    .routes
                    .iter()
                    .find(|route| route.provision.id == provision.id)?,
                false,
            )
        };
        table
            .map(|table| limit_table(table, rules.density_unit, false, |_| false))
            .or_else(route)
    })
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
        let (lab, settings) = (self.job.lab(), self.job.settings());
        // A row that lies outside every table is explained by showing the tables.
        let calculated = || {
            evaluation
                .rows
                .iter()
                .filter(|row| row.is_field() || row.exposure.limit.is_none())
        };
        let governing: HashSet<*const TableRow> = calculated()
            .filter_map(|row| row.exposure.limit)
            .map(|limit| std::ptr::from_ref(limit.row))
            .collect();
        let has_coil = calculated()
            .any(|row| row.row().probe.is_some() || row.row().coil_measured_at().is_some());
        let rules = if has_coil {
            evaluation.rules.for_coils()
        } else {
            evaluation.rules
        };
        let bears = |table: &&rules::Table| {
            calculated().any(|row| {
                row.exposure.limit.is_none() || table.rows_in(row.row().band).next().is_some()
            })
        };
        let (in_doubt, is_brief) = (evaluation.unconfirmed(), self.job.stated.filing.is_brief());
        let print = |table: &rules::Table| {
            let governs = |row: &TableRow| {
                table.tier == evaluation.tier && governing.contains(&std::ptr::from_ref(row))
            };
            let mut printed = limit_table(
                table,
                rules.density_unit,
                lab.has_compared(&table.provision),
                governs,
            );
            if is_brief && printed.rows.iter().any(|row| row.class == "governing") {
                printed.rows.retain(|row| row.class == "governing");
            }
            as_printed(printed, in_doubt.contains(&&table.provision))
        };
        // The FCC's Table 1 has both tiers, and is printed whole.
        let is_whole = rules.regulator == Regulator::Fcc && !is_brief && settings.tiers.len() == 1;
        let other_tier = evaluation
            .rules
            .tables
            .iter()
            .filter(|table| is_whole && table.tier != evaluation.tier);
        let tables = other_tier
            .chain(rules.tables_for(evaluation.tier))
            .filter(bears)
            .map(print);
        let cited: HashSet<&str> = rows::cited_routes(evaluation)
            .map(|(_, route, _)| route.id)
            .collect();
        let route = |route: &Route| {
            // The route's own heading stands above it.
            let table = route_table(route, lab.has_compared(&route.provision))
                .map(|table| Table {
                    caption: String::new(),
                    ..as_printed(table, in_doubt.contains(&&route.provision))
                })
                .filter(|table| !table.rows.is_empty());
            json!({
                "id": route.id,
                "name": route.name,
                "clause": route.provision.clause,
                "compares": route.compares,
                "decides": evaluation.rows.iter().any(|row| !row.is_field()),
                "table": table,
            })
        };
        let has_sar = evaluation.rows.iter().any(|row| {
            matches!(row.basis, Basis::Sar(..))
                || row
                    .best_term()
                    .is_some_and(|(_, term)| term.estimated_sar.is_some())
        });
        let (compared, open): (Vec<_>, Vec<_>) = evaluation
            .unconfirmed()
            .into_iter()
            .partition(|provision| lab.has_compared(provision));
        let record = |(provision, by): &(&Provision, String)| {
            json!({
                "clause": provision.clause,
                "by": self.ledger.state(At::section("limits"), &format!("comparison of {}", provision.id), by),
            })
        };
        json!({
            "compared": lab.compared.iter().filter(|(provision, _)| compared.contains(provision)).map(record).collect::<Vec<_>>(),
            "unconfirmed": open.iter().map(|provision| provision.clause).collect::<Vec<_>>(),
            "name": evaluation.name(),
            "standard": evaluation.rules.standard(evaluation.tier),
            "tier": evaluation.tier.title(),
            "tables": tables.collect::<Vec<_>>(),
            "routes": evaluation.rules.routes_under(settings.procedure).filter(|route| cited.contains(route.id)).map(route).collect::<Vec<_>>(),
            "numeric_threshold": format!("{:.1}", kdb_v06::numeric_threshold(settings.body)),
            "interpolates_distance": settings.interpolate_distance && evaluation.rules.id != "ised-5",
            "sar_limit": rules.scope.sar.filter(|_| has_sar).map(|limits| round::exact(limits.of(evaluation.tier, settings.body))),
        })
    }

    fn derivations(&self) -> Option<Table> {
        let mut seen = HashSet::new();
        let mut rows = Vec::new();
        for evaluation in self.evaluations {
            for outcome in evaluation.rows.iter().filter(|row| row.is_field()) {
                let varies = |limit: &Limit| {
                    limit.formula.varies()
                        && seen.insert((evaluation.name(), outcome.row().band.to_string()))
                };
                rows.extend(outcome.exposure.limit.filter(varies).map(|limit| {
                    let value = round::significant(limit.formula.at(limit.frequency), 3, 0);
                    let result = format!(
                        "{} = {value} {}",
                        raised(&limit.formula.worked(limit.frequency)),
                        limit.column.unit(evaluation.rules.density_unit)
                    );
                    table::Row {
                        cells: vec![
                            evaluation.name(),
                            outcome.row().band.to_string(),
                            raised(&limit.formula.text()),
                            result,
                        ],
                        class: "",
                    }
                }));
            }
        }
        let rest = rows.len().saturating_sub(MOST_DERIVATIONS);
        rows.truncate(MOST_DERIVATIONS);
        let columns = [
            ("Rules", ""),
            ("Frequency", "MHz"),
            ("Formula", ""),
            ("Limit at the worst frequency", ""),
        ];
        (!rows.is_empty()).then(|| Table {
            caption: String::new(),
            columns: columns
                .map(|(title, unit)| table::Column {
                    title: title.into(),
                    unit: unit.into(),
                    class: "",
                })
                .into(),
            rows,
            notes: Vec::from_iter(
                (rest > 0).then(|| {
                    format!("The other {rest} follow from their formulas in the same way.")
                }),
            ),
        })
    }
}
