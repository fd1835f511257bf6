//! The antennas that a workbook lists, held against the gains that its rows have.

use std::collections::BTreeMap;

use super::used::UsedRow;
use super::{Ledger, lines};
use crate::ingest::apply::antennas;
use crate::ingest::settle::Doubt;
use crate::ingest::{Figure, ROUNDING_DB, Record, Scope, Sheet, Table};
use crate::job::plan::{Holds, Position, Region};
use crate::job::{Answer, Antenna, AntennaRange, Field, Origin, Reading};
use crate::units::{Band, Unit, round};

pub fn listed_in(table: &Table) -> Vec<Antenna> {
    let records: Vec<&Record> = table
        .records
        .iter()
        .filter(|_| table.plan.holds == Holds::Antennas)
        .collect();
    antennas::read(&records, &mut Reading::default(), &mut Vec::new())
}

/// Rows with a gain of their own do not use a workbook's list of antennas, which must then have no more.
pub fn judge(ledger: &mut Ledger, sheet: Sheet, listed: &[Antenna], rows: &mut [UsedRow]) {
    for antenna in listed {
        let scope = Scope::of(&antenna.id);
        // Of the spot frequencies of one antenna, only the highest gain for each gain in use is asked about.
        let mut worst: BTreeMap<String, (f64, Doubt, Vec<usize>)> = BTreeMap::new();
        for range in &antenna.ranges {
            let is_served = |row: &UsedRow| {
                row.record
                    .known_band()
                    .is_none_or(|band| serves(antenna, range, band))
                    && (scope.is_empty() || scope.concerns(row.record.radio(), None) != Some(false))
            };
            let served: Vec<usize> = (0..rows.len())
                .filter(|&index| is_served(&rows[index]))
                .collect();
            let net = range.gain.dbi() - range.loss.db();
            let used = served
                .iter()
                .filter_map(|&index| rows[index].levels.gain)
                .reduce(f64::max);
            let Some(used) = used
                .filter(|used| net > used + ROUNDING_DB)
                .map(round::level)
            else {
                continue;
            };
            let own = round::level(range.gain.dbi());
            let text = format!(
                "`{}` has {own} dBi, and the rows have at most {used} dBi",
                antenna.id
            );
            let doubt = Doubt::new(
                range.origin.to_string(),
                &antenna.id,
                &format!("{own} {used}"),
                text,
            )
            .assume(Answer::Ignore, "the rows' gain is right")
            .or(Answer::Use, "the device is used with this antenna");
            if worst.get(&used).is_none_or(|(other, ..)| net > *other) {
                worst.insert(used, (net, doubt, served));
            }
        }
        let cells = gain_cells(sheet, antenna);
        for (dbi, doubt, served) in worst.into_values() {
            if !ledger.is_full() && ledger.ask(doubt, sheet, &cells) == Some(Answer::Use) {
                let gain = Figure::exact(Field::Gain, (dbi * 1e4).round() / 1e4, Unit::DBI);
                served
                    .into_iter()
                    .for_each(|index| rows[index].record.give(gain.clone()));
            }
        }
        ledger.harmless(
            sheet,
            &cells,
            "the rows that this antenna could serve have as much gain",
        );
    }
}

/// Whether a gain is the antenna's in a band, or is given just beside a band that the antenna does not reach.
fn serves(antenna: &Antenna, range: &AntennaRange, band: Band) -> bool {
    let band = if antenna.reaches(band) {
        band
    } else {
        lines::around(band)
    };
    range.band.is_none_or(|own| own.overlap(band).is_some())
}

/// The cells on the lines that list an antenna.
fn gain_cells(sheet: Sheet, antenna: &Antenna) -> Vec<Position> {
    let is_its = |&(row, column): &Position| {
        let names = [Origin::row(row), Origin::column(column)];
        antenna
            .ranges
            .iter()
            .any(|range| names.contains(&range.origin.line))
    };
    sheet
        .grid
        .positions_in(Region::EVERYTHING)
        .filter(is_its)
        .collect()
}
