//! Rows written out in the canonical columns, which read back as they were.

use std::collections::BTreeMap;

use super::POWER_FILES;
use super::see::delimited::{guard, write_for_excel};
use crate::job::{Antenna, AsRead, Chain, Mimo, Output, Row};
use crate::rules::Named;
use crate::units::{Band, Power, PowerDensity, round, to_db};

/// The columns of the table that is written, in order.
#[rustfmt::skip]
const COLUMNS: [&str; 31] = [
    "mode", "transmitter", "frequency_mhz", "power_dbm", "gain_dbi", "frequency_high_mhz", "condition", "chain", "chains",
    "mimo", "streams", "eirp_dbm", "tune_up_dbm", "tolerance_db", "antenna", "loss_db", "duty_percent", "duty_basis",
    "distance_cm", "sar_w_kg", "reported_sar_w_kg", "diameter_m", "efficiency_percent", "field_dbuv_m",
    "field_distance_m", "measured_e_v_m", "measured_h_a_m", "measured_mw_cm2", "eirp_limit_dbm", "gain_source", "source",
];
/// So many of them are there even if empty, to be filled in.
const ALWAYS_WRITTEN: usize = 5;

/// One line of the table: the text in each column that has any.
#[derive(Clone, Default)]
pub struct Line {
    cells: BTreeMap<&'static str, String>,
    /// Levels keep all their digits.
    is_exact: bool,
}

impl Line {
    pub fn set(&mut self, column: &'static str, text: impl Into<Option<String>>) {
        self.cells.extend(text.into().map(|text| (column, text)));
    }

    pub fn set_number(&mut self, column: &'static str, number: impl Into<Option<f64>>) {
        self.set(column, number.into().map(round::exact));
    }

    /// Sets decibels to four decimals, which is finer than any measurement, unless the line is exact.
    pub fn set_level(&mut self, column: &'static str, db: Option<f64>) {
        self.set_number(
            column,
            db.map(|db| {
                if self.is_exact {
                    db
                } else {
                    (db * 1e4).round() / 1e4
                }
            }),
        );
    }

    /// Whether it gives a field, and so needs neither a power nor a gain.
    pub fn has_field(&self) -> bool {
        self.cells
            .keys()
            .any(|column| column.starts_with("measured_") || *column == "field_dbuv_m")
    }

    /// The columns that hold anything, in order, each with its text.
    pub fn cells(&self) -> impl Iterator<Item = (&str, &str)> {
        COLUMNS
            .into_iter()
            .filter_map(|column| Some((column, self.get(column)?)))
    }

    pub fn get(&self, column: &str) -> Option<&str> {
        self.cells.get(column).map(String::as_str)
    }

    pub fn new(mode: &str, band: Option<Band>, source: impl Into<Option<String>>) -> Self {
        let mut line = Self::default();
        line.set("mode", mode.to_owned());
        line.set_number("frequency_mhz", band.map(|band| band.low.mhz()));
        line.set_number(
            "frequency_high_mhz",
            band.filter(|band| band.high > band.low)
                .map(|band| band.high.mhz()),
        );
        line.set("source", source);
        line
    }

    pub fn set_row(&mut self, row: &Row) {
        self.set("transmitter", row.transmitter.clone());
        self.set("condition", row.condition.clone());
        self.set(
            "mimo",
            (row.mimo != Mimo::default() || self.is_exact && row.chain_count() > 1)
                .then(|| row.mimo.name().to_owned()),
        );
        self.set(
            "streams",
            (row.streams > 1).then(|| row.streams.to_string()),
        );
        self.set_number("duty_percent", (row.duty < 1.0).then_some(row.duty * 100.0));
        self.set("duty_basis", row.duty_basis.clone());
        self.set_number("distance_cm", row.distance.map(|distance| distance.cm()));
        let share = |sar: f64| sar / row.chains.len() as f64;
        self.set_number("sar_w_kg", row.unscaled_sar.map(share));
        self.set_number("reported_sar_w_kg", row.sar.map(share));
        self.set_level("eirp_limit_dbm", row.eirp_limit.map(Power::dbm));
        if let Some(probe) = row.probe {
            self.set_number("measured_e_v_m", probe.e.map(PowerDensity::e_field));
            self.set_number("measured_h_a_m", probe.h.map(PowerDensity::h_field));
            self.set_number("measured_mw_cm2", probe.s.map(PowerDensity::mw_cm2));
        }
        self.set_number("diameter_m", row.dish.map(|dish| dish.diameter.m()));
        self.set_number(
            "efficiency_percent",
            row.dish.and_then(|dish| Some(dish.efficiency? * 100.0)),
        );
    }

    pub fn set_chain(&mut self, chain: &Chain, is_summed: bool) {
        self.set("chain", chain.label.clone().filter(|_| is_summed));
        self.set("chains", (chain.count > 1).then(|| chain.count.to_string()));
        self.set_level(
            "power_dbm",
            chain
                .measured
                .and_then(Output::conducted)
                .map(|power| power.dbm()),
        );
        match chain.measured {
            // It stays a field, which below 30 MHz does not fall as an EIRP's does.
            Some(Output::Field(volts, at)) => {
                self.set_level("field_dbuv_m", Some(2.0 * to_db(volts * 1e6)));
                self.set_number("field_distance_m", at.m());
            }
            measured => self.set_level(
                "eirp_dbm",
                measured.and_then(Output::radiated).map(Power::dbm),
            ),
        }
        self.set_level("tune_up_dbm", chain.tune_up.map(|power| power.dbm()));
        self.set_level(
            "tolerance_db",
            Some(chain.tolerance.db()).filter(|&db| db > 0.0),
        );
        self.set_level(
            "loss_db",
            Some(chain.total_loss().db()).filter(|&db| db > 0.0),
        );
        let Some(feed) = &chain.feed else { return };
        self.set_level("gain_dbi", Some(feed.gain.dbi()));
        self.set("antenna", feed.antenna.clone());
        self.set("gain_source", feed.source.clone());
    }

    /// Takes out what the job's list of antennas gives the chain.
    pub fn leave_gain_to_list(&mut self, chain: &Chain) {
        self.cells
            .retain(|column, _| !matches!(*column, "gain_dbi" | "loss_db" | "gain_source"));
        self.set_level("loss_db", Some(chain.loss.db()).filter(|&db| db > 0.0));
    }
}

/// The lines as CSV, without the optional columns that none of them uses.
pub fn table(lines: &[Line]) -> String {
    let is_used = |column: &&str| lines.iter().any(|line| line.get(column).is_some());
    let (always, optional) = COLUMNS.split_at(ALWAYS_WRITTEN);
    let columns: Vec<&str> = always
        .iter()
        .copied()
        .chain(optional.iter().copied().filter(is_used))
        .collect();
    let cells = |line: &Line| {
        columns
            .iter()
            .map(|column| guard(line.get(column).unwrap_or("")))
            .collect()
    };
    let headings: Vec<String> = columns.iter().map(|&column| column.into()).collect();
    write_for_excel(std::iter::once(headings).chain(lines.iter().map(cells)))
}

/// A job's rows, for use with [`antennas`].
pub fn rows(read: &AsRead) -> String {
    let mut lines = Vec::new();
    for row in &read.rows {
        for chain in &row.chains {
            let origin = &chain.origin;
            let source = origin
                .cited
                .clone()
                .or((origin.file != POWER_FILES[0]).then(|| origin.to_string()));
            let mut line = Line {
                is_exact: true,
                ..Line::new(&row.mode, Some(row.band), source)
            };
            line.set_row(row);
            line.set_chain(chain, row.chains.len() > 1);
            let is_listed = chain.feed.is_some()
                && read
                    .antennas
                    .iter()
                    .any(|antenna| antenna.feed(row.band) == chain.feed);
            if is_listed {
                line.leave_gain_to_list(chain);
            } else if !read.antennas.is_empty() {
                line.cells.remove("antenna");
            }
            lines.push(line);
        }
    }
    table(&lines)
}

/// A job's list of antennas, if it has one.
pub fn antennas(antennas: &[Antenna]) -> Option<String> {
    let headings = "antenna,maker,model,type,transmitter,frequency_mhz,frequency_high_mhz,gain_dbi,loss_db,source";
    let mut lines: Vec<Vec<String>> = vec![headings.split(',').map(String::from).collect()];
    for antenna in antennas {
        for range in &antenna.ranges {
            let text = |text: &Option<String>| guard(text.as_deref().unwrap_or(""));
            let number = |number: Option<f64>| number.map(round::exact).unwrap_or_default();
            lines.push(vec![
                guard(&antenna.id),
                text(&antenna.maker),
                text(&antenna.model),
                text(&antenna.kind),
                text(&antenna.transmitter),
                number(range.band.map(|band| band.low.mhz())),
                number(range.band.map(|band| band.high.mhz())),
                round::exact(range.gain.dbi()),
                round::exact(range.loss.db()),
                text(&range.source),
            ]);
        }
    }
    (lines.len() > 1).then(|| write_for_excel(lines))
}
