//! The annex of every input, with its origin.

use serde::Serialize;

use super::View;
use super::table::{Finished, Line, Table};
use crate::job::{Antenna, AntennaRange, Chain, CorrectedCell, Feed, Mimo, Output, Row};
use crate::rules::Named;
use crate::text::{counted, one_line};
use crate::units::{Power, round, to_db};

const SECTION: &str = "annex-data";

#[derive(Serialize)]
pub struct Annex {
    pub inputs: Option<Table>,
    conditions: Option<Table>,
    antennas: Option<Table>,
    corrections: Option<Table>,
}

/// A level as it was typed, to a thousandth of a decibel.
fn level(db: f64) -> String {
    round::exact((db * 1000.0).round() / 1000.0)
}

fn level_if_any(db: f64) -> Option<String> {
    (db > 0.0).then(|| level(db))
}

fn dbm(power: Power) -> String {
    level(power.dbm())
}

fn unless_empty(text: String) -> Option<String> {
    (!text.is_empty()).then_some(text)
}

/// A radiated figure with its unit.
fn radiated(output: Output) -> Option<String> {
    match output {
        Output::Conducted(_) => None,
        Output::Eirp(power) => Some(format!("{} dBm EIRP", dbm(power))),
        Output::Erp(power) => Some(format!("{} dBm ERP", dbm(power))),
        Output::Field(volts, at) => {
            let dbuv_m = level(2.0 * to_db(volts) + 120.0);
            Some(format!("{dbuv_m} dBµV/m at {} m", round::exact(at.m())))
        }
    }
}

impl View<'_> {
    pub(super) fn annex(&self) -> Annex {
        let read = &self.job.read;
        let mut inputs = Vec::new();
        for (index, row) in read.rows.iter().enumerate() {
            for (number, chain) in (1..).zip(&row.chains) {
                let name = if row.chains.len() > 1 {
                    format!("chain {number}")
                } else {
                    String::new()
                };
                inputs.push(self.input(index, row, chain, &name).finish());
            }
        }
        let conditions: Vec<Line> = read
            .rows
            .iter()
            .enumerate()
            .filter_map(|(index, row)| self.conditions(index, row))
            .collect();
        let mut antennas = Vec::new();
        for antenna in &read.antennas {
            for (number, range) in (1..).zip(&antenna.ranges) {
                antennas.push(
                    self.antenna(
                        antenna,
                        range,
                        &format!("antenna {}, range {number}", antenna.id),
                    )
                    .finish(),
                );
            }
        }

        let corrections = read.corrections.iter().map(|cell| self.correction(cell));

        Annex {
            inputs: Table::of("Power and gain, as read", inputs)
                .map(|table| self.noting_corrections(table)),
            conditions: Table::of("Further conditions", conditions),
            antennas: Table::of("Antennas", antennas),
            corrections: Table::of("Corrections to the source data", corrections.collect()),
        }
    }

    /// The note is part of the table, so that a lab's own template that lists no corrections still discloses them.
    fn noting_corrections(&self, mut table: Table) -> Table {
        let count = self.job.read.corrections.len();
        if count > 0 {
            table.notes.push(format!(
                "The laboratory corrected {} of the source data. This report uses the corrected values.",
                counted(count, "cell")
            ));
        }
        table
    }

    fn correction(&self, cell: &CorrectedCell) -> Finished {
        let shown = |text: &str| unless_empty(one_line(text)).unwrap_or_else(|| "(empty)".into());
        let place = one_line(&cell.place);
        let subject = format!("correction of {place}");
        let mut line = self.line_at(SECTION, &subject, "");
        line.text("Cell", place)
            .text("Value in the source", shown(&cell.was))
            .text("Value used", shown(&cell.value))
            .text("Reason", one_line(&cell.reason));
        line.finish()
    }

    fn antenna<'l>(&'l self, antenna: &Antenna, range: &AntennaRange, name: &'l str) -> Line<'l> {
        let band = range.band.map_or("all".into(), |band| band.to_string());
        let mut line = self.line_at(SECTION, name, "");
        line.aside("Antenna", antenna.id.clone())
            .text("Maker", antenna.maker.clone())
            .text("Model", antenna.model.clone())
            .text("Type", antenna.kind.clone())
            .figure("Range", "MHz", band)
            .figure("Gain", "dBi", level(range.gain.dbi()))
            .figure("Cable loss", "dB", level_if_any(range.loss.db()))
            .text("Source of the gain", range.source.clone())
            .aside("Read from", range.origin.to_string());
        line
    }

    fn input<'l>(&'l self, index: usize, row: &Row, chain: &Chain, name: &'l str) -> Line<'l> {
        let count = (chain.count > 1).then(|| format!("{} alike", chain.count));
        let names: Vec<String> = chain.label.clone().into_iter().chain(count).collect();
        let conducted = chain.measured.and_then(Output::conducted);
        let own_tune_up = chain.tune_up.filter(|_| chain.joint_tune_up.is_none());
        let gain = chain.feed.as_ref().map(|feed| level(feed.gain.dbi()));

        let mut line = self.line(SECTION, index, false);
        line.figure("Frequency", "MHz", row.band.to_string());
        line.chain = name;
        line.text("Chain", unless_empty(names.join(", ")))
            .figure("Measured power", "dBm", conducted.map(dbm))
            .figure("Measured radiated", "", chain.measured.and_then(radiated))
            .figure("Declared tune-up", "dBm", own_tune_up.map(dbm))
            .figure("Tune-up of all chains", "dBm", chain.joint_tune_up.map(dbm))
            .figure(
                "Declared tolerance",
                "dB",
                level_if_any(chain.tolerance.db()),
            )
            .figure("Declared gain", "dBi", gain)
            .figure("Declared loss", "dB", level_if_any(chain.total_loss().db()));
        super::measured::add_readings(&mut line, row.probe);
        line.aside("Read from", chain.origin.to_string());
        line
    }

    /// The sources of the row's gains, but for those that the table of antennas gives.
    fn unlisted_gain_sources(&self, row: &Row) -> Option<String> {
        let antennas = &self.job.read.antennas;
        let is_listed = |feed: &&Feed| {
            antennas
                .iter()
                .any(|antenna| Some(&antenna.id) == feed.antenna.as_ref())
        };
        let mut sources: Vec<&str> = row
            .feeds()
            .filter(|feed| !is_listed(feed))
            .filter_map(|feed| feed.source.as_deref())
            .collect();
        sources.dedup();
        unless_empty(sources.join("; "))
    }

    /// The row's other inputs, if it has any.
    fn conditions(&self, index: usize, row: &Row) -> Option<Line<'_>> {
        let percent = |share: f64| round::exact(share * 100.0);
        let duty = (row.duty < 1.0).then(|| percent(row.duty));
        let distance = row.distance.map(|distance| round::exact(distance.cm()));
        let mimo = (row.mimo != Mimo::Uncorrelated)
            .then(|| format!("{}, streams: {}", row.mimo.name(), row.streams));
        let sar = row.unscaled_sar.or(row.sar).map(round::exact);
        let eirp_limit = row.eirp_limit.map(dbm);
        let diameter = row.dish.map(|dish| round::exact(dish.diameter.m()));
        let sources = self.unlisted_gain_sources(row);
        let all = [
            &duty,
            &distance,
            &mimo,
            &sar,
            &eirp_limit,
            &diameter,
            &sources,
        ];
        if all.iter().all(|given| given.is_none()) {
            return None;
        }
        let basis = self.job.duty_basis(row).filter(|_| duty.is_some());
        let scaled = row.unscaled_sar.and(row.sar).map(|sar| round::up(sar, 3));
        let efficiency = row.dish.and_then(|dish| dish.efficiency).map(percent);

        let mut line = self.line(SECTION, index, false);
        line.figure("Frequency", "MHz", row.band.to_string())
            .figure("Declared duty cycle", "%", duty)
            .text("Basis of the duty cycle", basis.map(String::from))
            .figure("Declared distance", "cm", distance)
            .text("MIMO", mimo)
            .figure("Measured SAR", "W/kg", sar)
            .figure("Scaled to tune-up", "W/kg", scaled)
            .figure("EIRP limit", "dBm", eirp_limit)
            .figure("Dish diameter", "m", diameter)
            .figure("Efficiency", "%", efficiency)
            .text("Source of the gain", sources);
        Some(line)
    }
}
