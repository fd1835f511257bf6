//! Finding the limit that governs a band.

use super::{Column, Formula, RuleSet, Table, TableRow, Tier};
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
}

impl Limit {
    pub fn is_instantaneous(&self) -> bool {
        self.table.averaging.is_none()
    }

    /// The highest time-averaged density that this limit allows a source with the given duty cycle.
    pub fn averaged(&self, duty: f64) -> PowerDensity {
        if self.is_instantaneous() {
            self.density * duty
        } else {
            self.density
        }
    }
}

impl RuleSet {
    /// Every cell that bears on `band`, at each end of its row's part of the band.
    fn candidates(&self, tier: Tier, band: Band) -> Vec<Limit> {
        let mut limits = Vec::new();
        for table in self.tables_for(tier) {
            for (row, part) in table.rows_in(band) {
                for frequency in [part.low, part.high] {
                    limits.extend(row.deciding().map(|(column, formula)| {
                        let density = column.density(formula.at(frequency), self.density_unit);
                        Limit {
                            table,
                            row,
                            column,
                            formula,
                            frequency,
                            density,
                        }
                    }));
                }
            }
        }
        limits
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
