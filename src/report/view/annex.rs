//! The annexes: every input with its origin, and the data for ISED's cover sheet.

use serde::Serialize;
use serde_json::{Value, json};

use super::View;
use super::rows::against_limit;
use super::table::{Line, Table};
use crate::evaluate::{Basis, Evaluation, Outcome};
use crate::job::{Chain, Detail, Mimo, Output, Row};
use crate::report::facts::At;
use crate::rules::{Body, Named, Regulator};
use crate::units::{Power, round, to_db};

const SECTION: &str = "annex-data";

#[derive(Serialize)]
pub struct Annex {
    pub inputs: Option<Table>,
    conditions: Option<Table>,
    antennas: Option<Table>,
}

/// A level as it was typed, to a thousandth of a decibel.
fn level(db: f64) -> String {
    round::exact((db * 1000.0).round() / 1000.0)
}

impl View<'_> {
    pub(super) fn annex(&self) -> Annex {
        let rows = || self.job.read.rows.iter().enumerate();
        let scopes: Vec<Vec<String>> = self
            .job
            .read
            .rows
            .iter()
            .map(|row| {
                (1..=row.chains.len())
                    .map(|n| format!("chain {n}"))
                    .collect()
            })
            .collect();
        let chains = rows().flat_map(|(index, row)| {
            row.chains
                .iter()
                .zip(&scopes[index])
                .map(move |(chain, name)| (index, row, chain, name))
        });
        let inputs = chains.map(|(index, row, chain, name)| {
            self.input(
                index,
                row,
                chain,
                if row.chains.len() > 1 { name } else { "" },
            )
        });
        let names: Vec<Vec<String>> = self
            .job
            .read
            .antennas
            .iter()
            .map(|antenna| {
                (1..=antenna.ranges.len())
                    .map(|n| format!("antenna {}, range {n}", antenna.id))
                    .collect()
            })
            .collect();
        let ranges = self
            .job
            .read
            .antennas
            .iter()
            .zip(&names)
            .flat_map(|(antenna, names)| {
                antenna
                    .ranges
                    .iter()
                    .zip(names)
                    .map(move |(range, name)| (antenna, range, name))
            });
        let antennas = ranges.map(|(antenna, range, name)| {
            let mut line = Line::new(
                self.ledger,
                At {
                    section: SECTION,
                    subject: name,
                    scope: "",
                },
            );
            line.aside("Antenna", antenna.id.clone())
                .text("Maker", antenna.maker.clone())
                .text("Model", antenna.model.clone())
                .text("Type", antenna.kind.clone())
                .figure(
                    "Range",
                    "MHz",
                    range.band.map_or("all".into(), |band| band.to_string()),
                )
                .figure("Gain", "dBi", level(range.gain.dbi()))
                .figure(
                    "Cable loss",
                    "dB",
                    (range.loss.db() > 0.0).then(|| level(range.loss.db())),
                )
                .text("Source of the gain", range.source.clone())
                .aside("Read from", range.origin.to_string());
            line
        });
        Annex {
            inputs: Table::of("Power and gain, as read", inputs.collect()),
            conditions: Table::of(
                "Further conditions",
                rows()
                    .filter_map(|(index, row)| self.conditions(index, row))
                    .collect(),
            ),
            antennas: Table::of("Antennas", antennas.collect()),
        }
    }

    fn input<'l>(&'l self, index: usize, row: &Row, chain: &Chain, name: &'l str) -> Line<'l> {
        let dbm = |power: Power| level(power.dbm());
        let radiated = match chain.measured {
            Some(Output::Eirp(power)) => Some(format!("{} dBm EIRP", dbm(power))),
            Some(Output::Erp(power)) => Some(format!("{} dBm ERP", dbm(power))),
            Some(Output::Field(volts, at)) => Some(format!(
                "{} dBµV/m at {} m",
                level(2.0 * to_db(volts) + 120.0),
                round::exact(at.m())
            )),
            _ => None,
        };
        let count = (chain.count > 1).then(|| format!("{} alike", chain.count));
        let positive = |db: f64| (db > 0.0).then(|| level(db));
        let mut line = self.line(SECTION, index, false);
        line.figure("Frequency", "MHz", row.band.to_string());
        line.chain = name;
        line.text(
            "Chain",
            Some(
                [chain.label.clone(), count]
                    .into_iter()
                    .flatten()
                    .collect::<Vec<_>>()
                    .join(", "),
            )
            .filter(|text| !text.is_empty()),
        )
        .figure(
            "Measured power",
            "dBm",
            chain.measured.and_then(Output::conducted).map(dbm),
        )
        .figure("Measured radiated", "", radiated)
        .figure(
            "Declared tune-up",
            "dBm",
            chain
                .tune_up
                .filter(|_| chain.joint_tune_up.is_none())
                .map(dbm),
        )
        .figure("Tune-up of all chains", "dBm", chain.joint_tune_up.map(dbm))
        .figure("Declared tolerance", "dB", positive(chain.tolerance.db()))
        .figure(
            "Declared gain",
            "dBi",
            chain.feed.as_ref().map(|feed| level(feed.gain.dbi())),
        )
        .figure("Declared loss", "dB", positive(chain.total_loss().db()));
        super::measured::add_readings(&mut line, row.probe);
        line.aside("Read from", chain.origin.to_string());
        line
    }

    /// The row's other inputs, if it has any.
    fn conditions(&self, index: usize, row: &Row) -> Option<Line<'_>> {
        let is_listed = |feed: &&crate::job::Feed| {
            self.job
                .read
                .antennas
                .iter()
                .any(|antenna| Some(&antenna.id) == feed.antenna.as_ref())
        };
        let mut sources: Vec<&str> = row
            .feeds()
            .filter(|feed| !is_listed(feed))
            .filter_map(|feed| feed.source.as_deref())
            .collect();
        sources.dedup();
        let mimo = (row.mimo != Mimo::Uncorrelated)
            .then(|| format!("{}, streams: {}", row.mimo.name(), row.streams));
        let has_any = row.duty < 1.0
            || row.distance.is_some()
            || row.sar.is_some()
            || row.dish.is_some()
            || row.eirp_limit.is_some()
            || mimo.is_some()
            || !sources.is_empty();
        has_any.then(|| {
            let mut line = self.line(SECTION, index, false);
            line.figure("Frequency", "MHz", row.band.to_string())
                .figure(
                    "Declared duty cycle",
                    "%",
                    (row.duty < 1.0).then(|| round::exact(row.duty * 100.0)),
                )
                .text(
                    "Basis of the duty cycle",
                    self.job
                        .duty_basis(row)
                        .filter(|_| row.duty < 1.0)
                        .map(String::from),
                )
                .figure(
                    "Declared distance",
                    "cm",
                    row.distance.map(|distance| round::exact(distance.cm())),
                )
                .text("MIMO", mimo)
                .figure(
                    "Measured SAR",
                    "W/kg",
                    row.unscaled_sar.or(row.sar).map(round::exact),
                )
                .figure(
                    "Scaled to tune-up",
                    "W/kg",
                    row.unscaled_sar.and(row.sar).map(|sar| round::up(sar, 3)),
                )
                .figure(
                    "EIRP limit",
                    "dBm",
                    row.eirp_limit.map(|limit| level(limit.dbm())),
                )
                .figure(
                    "Dish diameter",
                    "m",
                    row.dish.map(|dish| round::exact(dish.diameter.m())),
                )
                .figure(
                    "Efficiency",
                    "%",
                    row.dish
                        .and_then(|dish| dish.efficiency)
                        .map(|share| round::exact(share * 100.0)),
                )
                .text(
                    "Source of the gain",
                    Some(sources.join("; ")).filter(|text| !text.is_empty()),
                );
            line
        })
    }

    /// The worst case of each kind, as RSS-102's cover sheet asks for it.
    pub(super) fn cover_sheet(&self, evaluation: &Evaluation) -> Option<Value> {
        let field = evaluation.worst(Outcome::is_field).and_then(|row| {
            let (value, _, unit) = against_limit(row, evaluation)?;
            Some(json!({
                "value": format!("{value} {unit}"),
                "method": if row.is_mpe() { "Calculated" } else { "Measured" },
                "distance": round::exact(row.distance.m()),
                "duty": round::exact(row.row().duty * 100.0),
            }))
        });
        let sar = evaluation.worst(|row| !row.is_field()).map(|row| {
            let (value, method) = match row.basis {
                Basis::Sar(sar, limit) => {
                    (format!("{} W/kg", round::against(sar, limit).0), "Measured")
                }
                Basis::Exempt(_) => ("N/P (exempt)".into(), "N/A"),
                _ => ("N/V".into(), "N/V"),
            };
            json!({
                "value": value,
                "method": method,
                "duty": round::exact(row.row().duty * 100.0),
                "is_limb": self.job.settings().body == Body::Limb,
            })
        });
        let company = self
            .job
            .detail(Detail::Ic)
            .and_then(|number| number.split_once('-'))
            .map(|(company, _)| company);
        (evaluation.rules.regulator == Regulator::Ised)
            .then(|| json!({ "company": company, "field": field, "sar": sar }))
    }
}
