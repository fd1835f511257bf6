//! `mpe limits`.

use serde_json::{Value, json};

use super::args::Limits;
use super::{Outcome, terminal};
use crate::error::{Problem, Result};
use crate::report::provision_table;
use crate::rules::exemptions::Source;
use crate::rules::{self, Body, Column, Limit, Named, Provision, RULE_SETS, Route, RuleSet, Tier};
use crate::units::{
    Band, Dimension, Distance, Frequency, Power, Shape, plain, read_amount, read_quantity, round,
};

pub fn limits(arguments: &Limits, json: bool) -> Outcome {
    match (&arguments.frequency, &arguments.table) {
        (Some(frequency), _) => show_at(read_band(frequency)?, arguments, json)?,
        (None, Some(id)) => show_provision(rules::find_provision(id)?, json),
        (None, None) => show_ledger(json),
    }
    Ok(true)
}

fn show_provision(provision: &Provision, json: bool) {
    let table = provision_table(provision);
    terminal::show(
        json,
        &json!({ "format": 1, "provision": provision, "table": table }),
        || {
            let figures: String = table.iter().map(terminal::table).collect();
            format!(
                "{figures}\nChecked against: {}.\nUnconfirmed: {}.",
                provision.source,
                or_none(provision.unconfirmed)
            )
        },
    );
}

fn show_ledger(json: bool) {
    let provisions = rules::provisions();
    let entry = |provision: &&Provision| {
        let Provision {
            id,
            clause,
            source,
            unconfirmed,
        } = provision;
        format!(
            "{id}: {clause}\n  checked against: {source}\n  unconfirmed: {}",
            or_none(unconfirmed)
        )
    };
    let absent = rules::NOT_IMPLEMENTED
        .iter()
        .map(|clause| format!("not implemented: {clause}"));
    let ledger =
        json!({ "format": 1, "provisions": provisions, "not_implemented": rules::NOT_IMPLEMENTED });
    terminal::show(json, &ledger, || {
        provisions
            .iter()
            .map(entry)
            .chain(absent)
            .collect::<Vec<_>>()
            .join("\n")
    });
}

fn or_none(text: &str) -> &str {
    if text.is_empty() { "nothing" } else { text }
}

fn read_band(text: &str) -> Result<Band, Problem> {
    if let Some((first, Shape::Range(second, Some(unit)))) =
        read_amount(&plain(text)).map(|amount| (amount, amount.shape))
    {
        let edge = |value: f64, symbol: &str| {
            read_quantity(&format!("{value} {symbol}"), Dimension::Frequency)
        };
        let (one, other) = (
            edge(first.number.value, first.unit.unwrap_or(unit).symbol)?,
            edge(second.value, unit.symbol)?,
        );
        return Ok(Band::from_mhz(one.min(other), one.max(other)));
    }
    read_quantity(text, Dimension::Frequency).map(|mhz| Band::from_mhz(mhz, mhz))
}

/// One line of the answer, for each way of printing it.
struct Entry {
    cells: Vec<String>,
    json: Value,
}

/// One rule set and tier, at the frequencies that were asked about.
#[derive(Clone, Copy)]
struct Query {
    rules: &'static RuleSet,
    tier: Tier,
    band: Band,
}

impl Query {
    fn cells(
        self,
        frequency: Frequency,
        value: &str,
        is_confirmed: bool,
        clause: &str,
    ) -> Vec<String> {
        let confirmed = if is_confirmed { "yes" } else { "no" };
        [
            self.rules.id,
            self.tier.name(),
            &round::exact(frequency.mhz()),
            value,
            confirmed,
            clause,
        ]
        .map(String::from)
        .to_vec()
    }

    fn no_limit(self) -> Entry {
        Entry {
            cells: [
                self.rules.id,
                self.tier.name(),
                "",
                "no limit in these rules",
            ]
            .map(String::from)
            .to_vec(),
            json: json!({ "rules": self.rules.id, "tier": self.tier, "limit_mw_cm2": null }),
        }
    }

    fn limit(self, limit: Limit) -> Entry {
        let value = |column| Some(limit.row.cell(column)?.at(limit.frequency));
        let spell = |column: Column| {
            let mark = if limit.row.cell(column)?.confirmed {
                ""
            } else {
                "†"
            };
            let rounded = round::significant(value(column)?, 4, 0).parse().ok()?;
            Some(format!(
                "{} {}{mark}",
                round::exact(rounded),
                column.unit(self.rules.density_unit)
            ))
        };
        let figures: Vec<String> = [Column::S, Column::E, Column::H, Column::B]
            .into_iter()
            .filter_map(spell)
            .collect();
        let provision = &limit.table.provision;
        Entry {
            cells: self.cells(
                limit.frequency,
                &figures.join(", "),
                limit.formula.confirmed,
                provision.clause,
            ),
            json: json!({
                "rules": self.rules.id, "tier": self.tier, "frequency_mhz": limit.frequency,
                "limit_mw_cm2": limit.density, "decided_by": limit.column,
                "e_v_m": value(Column::E), "h_a_m": value(Column::H), "b_ut": value(Column::B),
                "averaging": limit.table.averaging, "confirmed": limit.formula.confirmed,
                "table": provision.id, "clause": provision.clause, "source": provision.source,
            }),
        }
    }

    fn threshold(self, route: &Route, distance: Distance) -> Option<Entry> {
        let found = (route.test)(&Source {
            band: self.band,
            distance,
            conducted: Power::default(),
            eirp: Power::default(),
            tier: self.tier,
            body: Body::default(),
            is_portable: false,
            interpolate_distance: false,
        })?;
        let threshold = format!("{} mW", round::significant(found.threshold.mw(), 4, 0));
        Some(Entry {
            cells: self.cells(
                found.frequency,
                &threshold,
                found.threshold_confirmed,
                route.provision.clause,
            ),
            json: json!({
                "rules": self.rules.id, "tier": self.tier, "route": route.id,
                "frequency_mhz": found.frequency, "threshold_mw": found.threshold,
                "confirmed": found.threshold_confirmed, "clause": route.provision.clause,
            }),
        })
    }
}

fn queries(band: Band, arguments: &Limits) -> Result<Vec<Query>, Problem> {
    let sets = match &arguments.rules {
        Some(ids) => ids
            .split(',')
            .map(RuleSet::find)
            .collect::<Result<_, _>>()?,
        None => RULE_SETS.to_vec(),
    };
    let tiers = match &arguments.tier {
        Some(names) => names
            .split(',')
            .map(Tier::named)
            .collect::<Result<_, _>>()?,
        None => vec![Tier::General, Tier::Occupational],
    };
    Ok(sets
        .into_iter()
        .flat_map(|rules| tiers.iter().map(move |&tier| Query { rules, tier, band }))
        .collect())
}

/// The entries in columns, unless there are none. `title` heads their figures.
fn table(title: &str, entries: &[Entry]) -> Option<String> {
    let mut rows = terminal::headings(["Rules", "Tier", "MHz", title, "Confirmed", "Clause"]);
    rows.extend(entries.iter().map(|entry| entry.cells.clone()));
    (!entries.is_empty()).then(|| terminal::columns(&rows, |_| false))
}

fn show_at(band: Band, arguments: &Limits, json: bool) -> Result<()> {
    let queries = queries(band, arguments)?;
    let distance = arguments
        .distance
        .as_ref()
        .map(|text| read_quantity(text, Dimension::Length))
        .transpose()?
        .map(Distance::from_cm);
    let (mut limits, mut thresholds) = (Vec::new(), Vec::new());
    for query in queries {
        let Some(limit) = query.rules.limit(query.tier, band, 1.0) else {
            limits.push(query.no_limit());
            continue;
        };
        limits.push(query.limit(limit));
        thresholds.extend(
            query
                .rules
                .routes
                .iter()
                .filter_map(|route| query.threshold(route, distance?)),
        );
    }
    let values =
        |entries: &[Entry]| -> Value { entries.iter().map(|entry| entry.json.clone()).collect() };
    terminal::show(
        json,
        &json!({ "format": 1, "limits": values(&limits), "exemptions": values(&thresholds) }),
        || {
            let tables: Vec<String> = table("Limits", &limits)
                .into_iter()
                .chain(table("Threshold", &thresholds))
                .collect();
            tables.join("\n\n")
                + "\n† marks a figure that no source confirms; \"Confirmed\" is about the one that decides."
        },
    );
    Ok(())
}
