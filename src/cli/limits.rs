//! `mpe limits`.

use serde_json::{Value, json};

use super::args::Limits;
use super::{Outcome, terminal};
use crate::error::{Problem, Result};
use crate::report::provision_table;
use crate::rules::exemptions::Source;
use crate::rules::{self, Body, Column, Named, RULE_SETS, RuleSet, Tier};
use crate::units::{
    Band, Dimension, Distance, Power, Shape, plain, read_amount, read_quantity, round,
};

pub fn limits(arguments: &Limits, json: bool) -> Outcome {
    match (&arguments.frequency, &arguments.table) {
        (Some(frequency), _) => at_frequency(arguments, read_band(frequency)?, json)?,
        (None, Some(id)) => {
            let provision = rules::find_provision(id)?;
            let table = provision_table(provision);
            terminal::show(
                json,
                &json!({ "format": 1, "provision": provision, "table": table }),
                || {
                    let figures = table.as_ref().map_or_else(
                        || {
                            format!(
                                "{}: docs/calculations.md gives its formulas.",
                                provision.clause
                            )
                        },
                        terminal::table,
                    );
                    format!(
                        "{figures}\nChecked against: {}.\nUnconfirmed: {}.",
                        provision.source,
                        or_none(provision.unconfirmed)
                    )
                },
            );
        }
        (None, None) => {
            let provisions = rules::provisions();
            terminal::show(
                json,
                &json!({ "format": 1, "provisions": provisions, "not_implemented": rules::NOT_IMPLEMENTED }),
                || {
                    let entry = |p: &&rules::Provision| {
                        format!(
                            "{}: {}\n  checked against: {}\n  unconfirmed: {}",
                            p.id,
                            p.clause,
                            p.source,
                            or_none(p.unconfirmed)
                        )
                    };
                    let absent = rules::NOT_IMPLEMENTED
                        .iter()
                        .map(|clause| format!("not implemented: {clause}"));
                    provisions
                        .iter()
                        .map(entry)
                        .chain(absent)
                        .collect::<Vec<_>>()
                        .join("\n")
                },
            );
        }
    }
    Ok(true)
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

fn at_frequency(arguments: &Limits, band: Band, json: bool) -> Result<()> {
    let sets = arguments
        .rules
        .as_ref()
        .map_or(Ok(RULE_SETS.to_vec()), |ids| {
            ids.split(',').map(RuleSet::find).collect()
        })?;
    let tiers = arguments
        .tier
        .as_ref()
        .map_or(Ok(vec![Tier::General, Tier::Occupational]), |names| {
            names.split(',').map(Tier::named).collect()
        })?;
    let distance = arguments
        .distance
        .as_ref()
        .map(|text| read_quantity(text, Dimension::Length))
        .transpose()?
        .map(Distance::from_cm);
    let (mut limits, mut thresholds): (Vec<Value>, Vec<Value>) = Default::default();
    let mut limit_rows =
        terminal::headings(["Rules", "Tier", "MHz", "Limits", "Confirmed", "Clause"]);
    let mut threshold_rows =
        terminal::headings(["Rules", "Tier", "MHz", "Threshold", "Confirmed", "Clause"]);
    for (rules, &tier) in sets
        .iter()
        .flat_map(|rules| tiers.iter().map(move |tier| (rules, tier)))
    {
        let row = |mhz: f64, value: String, confirmed: bool, clause: &str| {
            [
                rules.id,
                tier.name(),
                &round::exact(mhz),
                &value,
                if confirmed { "yes" } else { "no" },
                clause,
            ]
            .map(String::from)
            .to_vec()
        };
        let Some(limit) = rules.limit(tier, band, 1.0) else {
            limits.push(json!({ "rules": rules.id, "tier": tier, "limit_mw_cm2": null }));
            limit_rows.push(
                [rules.id, tier.name(), "", "no limit in these rules"]
                    .map(String::from)
                    .to_vec(),
            );
            continue;
        };
        let value = |column| {
            limit
                .row
                .cell(column)
                .map(|formula| formula.at(limit.frequency))
        };
        let cells = [Column::S, Column::E, Column::H, Column::B]
            .into_iter()
            .filter_map(|column| {
                let mark = if limit.row.cell(column)?.confirmed {
                    ""
                } else {
                    "†"
                };
                Some(format!(
                    "{} {}{mark}",
                    round::exact(round::significant(value(column)?, 4, 0).parse().ok()?),
                    column.unit(rules.density_unit)
                ))
            });
        let provision = &limit.table.provision;
        limit_rows.push(row(
            limit.frequency.mhz(),
            cells.collect::<Vec<_>>().join(", "),
            limit.formula.confirmed,
            provision.clause,
        ));
        limits.push(json!({
            "rules": rules.id, "tier": tier, "frequency_mhz": limit.frequency, "limit_mw_cm2": limit.density,
            "e_v_m": value(Column::E), "h_a_m": value(Column::H), "b_ut": value(Column::B), "decided_by": limit.column,
            "averaging": limit.table.averaging, "confirmed": limit.formula.confirmed, "table": provision.id,
            "clause": provision.clause, "source": provision.source,
        }));
        let source = |distance| Source {
            band,
            distance,
            conducted: Power::default(),
            eirp: Power::default(),
            tier,
            body: Body::default(),
            interpolate_distance: false,
        };
        for (route, found) in rules
            .routes
            .iter()
            .filter_map(|route| Some((route, (route.test)(&source(distance?))?)))
        {
            let threshold = format!("{} mW", round::significant(found.threshold.mw(), 4, 0));
            threshold_rows.push(row(
                found.frequency.mhz(),
                threshold,
                found.threshold_confirmed,
                route.provision.clause,
            ));
            thresholds.push(json!({
                "rules": rules.id, "tier": tier, "route": route.id, "frequency_mhz": found.frequency,
                "threshold_mw": found.threshold, "confirmed": found.threshold_confirmed, "clause": route.provision.clause,
            }));
        }
    }
    terminal::show(
        json,
        &json!({ "format": 1, "limits": limits, "exemptions": thresholds }),
        || {
            let tables = [limit_rows, threshold_rows]
                .into_iter()
                .filter(|rows| rows.len() > 1)
                .map(|rows| terminal::columns(&rows, |_| false));
            tables.collect::<Vec<_>>().join("\n\n")
                + "\n† marks a figure that no source confirms; \"Confirmed\" is about the one that decides."
        },
    );
    Ok(())
}
