//! Finding the limit that governs a band.

use super::{Column, Formula, RuleSet, STIMULATION_UP_TO, Table, TableRow, Tier};
use crate::units::{Band, Frequency, PowerDensity};

/// The cell that governs, at the frequency where it is lowest.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limit {
    pub table: &'static Table,
    pub row: &'static TableRow,
    pub column: Column,
    pub formula: Formula,
    pub frequency: Frequency,
    /// The cell's plane-wave equivalent.
    pub density: PowerDensity,
    /// How many times that a pulse may reach.
    pulse_cap: Option<f64>,
}

impl Limit {
    pub fn is_instantaneous(&self) -> bool {
        self.table.averaging.is_none()
    }

    /// The highest time-averaged density that this limit allows a source with the given duty cycle.
    pub fn averaged(&self, duty: f64) -> PowerDensity {
        if self.is_instantaneous() {
            return self.density * duty;
        }
        self.density * self.pulse_cap.map_or(1.0, |cap| (cap * duty).min(1.0))
    }

    /// Whether the pulses are so short that their peak decides, and not their average.
    pub fn caps_pulse(&self, duty: f64) -> bool {
        self.pulse_cap.is_some_and(|cap| cap * duty < 1.0)
    }
}

impl RuleSet {
    /// The cells that `pick` takes from each row in `band`, at each end of the row's part of the band.
    fn cells(
        &self,
        tier: Tier,
        band: Band,
        pick: impl Fn(&TableRow) -> Vec<(Column, Formula)>,
    ) -> Vec<Limit> {
        let mut limits = Vec::new();
        for table in self.tables_for(tier) {
            for (row, part) in table.rows_in(band) {
                for (column, formula) in pick(row) {
                    limits.extend([part.low, part.high].map(|frequency| {
                        Limit {
                            table,
                            row,
                            column,
                            formula,
                            frequency,
                            density: column.density(formula.at(frequency), self.density_unit),
                            pulse_cap: self
                                .scope
                                .pulse_cap
                                .filter(|_| frequency > STIMULATION_UP_TO),
                        }
                    }));
                }
            }
        }
        // Of equal limits the first is cited, which is then the one at the lowest frequency.
        limits.sort_by(|a, b| a.frequency.mhz().total_cmp(&b.frequency.mhz()));
        limits
    }

    fn candidates(&self, tier: Tier, band: Band) -> Vec<Limit> {
        self.cells(tier, band, |row| row.deciding().collect())
    }

    /// The limits on one kind of field: those in `columns` where a row has any, and otherwise those on a plane wave.
    pub fn limits_on(&self, tier: Tier, band: Band, columns: &[Column]) -> Vec<Limit> {
        self.cells(tier, band, |row| {
            let own: Vec<_> = columns
                .iter()
                .filter_map(|&column| Some((column, row.cell(column)?)))
                .collect();
            if own.is_empty() {
                row.deciding().collect()
            } else {
                own
            }
        })
    }

    /// The lowest limit anywhere in `band`; nothing if part of the band lies outside the tables.
    pub fn limit(&self, tier: Tier, band: Band, duty: f64) -> Option<Limit> {
        let covered = band.is_covered_by(self.tables_for(tier).map(Table::range));
        lowest(
            self.candidates(tier, band).into_iter().filter(|_| covered),
            duty,
        )
    }

    /// The lowest instantaneous (nerve stimulation) limit in `band`.
    pub fn stimulation_limit(&self, tier: Tier, band: Band) -> Option<Limit> {
        lowest(
            self.candidates(tier, band)
                .into_iter()
                .filter(Limit::is_instantaneous),
            1.0,
        )
    }
}

fn lowest(limits: impl Iterator<Item = Limit>, duty: f64) -> Option<Limit> {
    limits.min_by(|a, b| {
        a.averaged(duty)
            .mw_cm2()
            .total_cmp(&b.averaged(duty).mw_cm2())
    })
}
