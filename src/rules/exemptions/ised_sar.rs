//! The tables of RSS-102's SAR exemption, and how a limit is read from them.

use super::{Exemption, Source, Thresholds, lowest};
use crate::rules::{Body, SAR_BAND, Tier};
use crate::units::{Frequency, Power, round};

const ROWS_MHZ: [f64; 7] = [300.0, 450.0, 835.0, 1900.0, 2450.0, 3500.0, 5800.0];

/// Limits in mW at [`ROWS_MHZ`], for 5 to 50 mm in steps of 5.
pub struct SarTable {
    cells: [[u16; 10]; 7],
    /// How many cells at the start of each row a source confirms.
    confirmed: [usize; 7],
    /// Issue 6 heads its last column "> 50 mm" and allows interpolation between columns.
    is_issue_6: bool,
}

pub const ISSUE_5: SarTable = SarTable {
    cells: [
        [71, 101, 132, 162, 193, 223, 254, 284, 315, 345],
        [52, 70, 88, 106, 123, 141, 159, 177, 195, 213],
        [17, 30, 42, 55, 67, 80, 92, 105, 117, 130],
        [7, 10, 18, 34, 60, 99, 153, 225, 316, 431],
        [4, 7, 15, 30, 52, 83, 123, 173, 235, 309],
        [2, 6, 16, 32, 55, 86, 124, 170, 225, 290],
        [1, 6, 15, 27, 41, 56, 71, 85, 97, 106],
    ],
    confirmed: [10; 7],
    is_issue_6: false,
};

pub const ISSUE_6: SarTable = SarTable {
    cells: [
        [45, 116, 139, 163, 189, 216, 246, 280, 319, 362],
        [32, 71, 87, 104, 124, 147, 175, 208, 248, 296],
        [21, 32, 41, 54, 72, 96, 129, 172, 228, 298],
        [6, 10, 18, 33, 57, 92, 138, 194, 257, 323],
        [3, 7, 16, 32, 56, 89, 128, 170, 209, 245],
        [2, 6, 15, 29, 50, 72, 94, 114, 134, 158],
        [1, 5, 13, 23, 32, 41, 54, 74, 102, 128],
    ],
    confirmed: [0, 0, 0, 0, 5, 0, 5],
    is_issue_6: true,
};

/// A row's limit at one distance.
#[derive(Clone, Copy)]
struct Point {
    mhz: f64,
    mw: f64,
}

impl SarTable {
    pub fn test(&self, source: &Source) -> Option<Exemption> {
        if !SAR_BAND.contains(source.band) || !source.is_close() {
            return None;
        }
        let power = source.conducted.max(source.eirp);
        if source.body == Body::Implant {
            let exemption = Exemption::new(power, (source.band.low, Power::from_mw(1.0)));
            return Some(exemption.confirmed_up_to(Power::default()));
        }
        let (column, _) = self.column(source);
        let limit = |frequency: Frequency| {
            let (from, towards) = self.points(source, frequency);
            let change = towards.map_or(0.0, |to| {
                (to.mw - from.mw) * ((frequency.mhz() - from.mhz) / (to.mhz - from.mhz))
            });
            Power::from_mw((from.mw + change) * factor(source))
        };
        let mut exemption = Exemption::new(
            power,
            lowest(source.band.probes(&ROWS_MHZ).map(|f| (f, limit(f))))?,
        );
        let rows = bracket(source.band.low).0..=bracket(source.band.high).1;
        exemption.confirmed = source.band.high.mhz() <= ROWS_MHZ[6]
            && rows.clone().all(|row| column < self.confirmed[row]);
        let without_interpolation = rows.map(|row| self.cells[row][column]).min()?;
        Some(exemption.confirmed_up_to(Power::from_mw(f64::from(without_interpolation))))
    }

    pub fn working(&self, source: &Source, exemption: &Exemption) -> Vec<String> {
        if source.body == Body::Implant {
            return Vec::new();
        }
        let (from, towards) = self.points(source, exemption.frequency);
        let [from_mw, from_mhz, mhz] =
            [from.mw, from.mhz, exemption.frequency.mhz()].map(round::exact);
        let mut read = format!("The table gives {from_mw} mW at {from_mhz} MHz");
        let mut limit = format!("{from_mw} mW");
        if let Some(to) = towards {
            let [to_mw, to_mhz] = [to.mw, to.mhz].map(round::exact);
            read += &format!(" and {to_mw} mW at {to_mhz} MHz");
            limit += &format!(
                " + ({to_mw} − {from_mw}) mW × ({mhz} − {from_mhz}) / ({to_mhz} − {from_mhz})"
            );
        }
        let mut lines = vec![format!("{read}, {}.", self.place(source))];
        if factor(source) != 1.0 {
            lines.push(exemption.threshold_from(&format!("{} × ({limit})", factor(source))));
        } else if towards.is_some() {
            lines.push(exemption.threshold_from(&limit));
        }
        lines
    }

    /// The row that the limit at a frequency starts from, and the one that sets its slope, if any.
    fn points(&self, source: &Source, frequency: Frequency) -> (Point, Option<Point>) {
        let (column, onward) = self.column(source);
        let point = |row: usize| {
            let at = |column: usize| f64::from(self.cells[row][column.min(9)]);
            Point {
                mhz: ROWS_MHZ[row],
                mw: at(column) + (at(column + 1) - at(column)) * onward,
            }
        };
        let (below, above) = bracket(frequency);
        // The table ends short of 6 GHz. Past its last row a falling limit goes on falling, and a rising one stays.
        if frequency.mhz() > ROWS_MHZ[6] {
            let (last, before) = (point(6), point(5));
            return (last, Some(before).filter(|before| before.mw > last.mw));
        }
        (point(below), (above != below).then(|| point(above)))
    }

    /// Where along a row the source's limit is read, in words.
    fn place(&self, source: &Source) -> String {
        let (column, onward) = self.column(source);
        let headings = self.distances();
        match headings.get(column + 1).filter(|_| onward > 0.0) {
            Some(next) => format!("between its columns for {} and {next}", headings[column]),
            None => format!("in its column for {}", headings[column]),
        }
    }

    fn distances(&self) -> [String; 10] {
        let last = if self.is_issue_6 { ">50" } else { "≥50" };
        ["≤5", "10", "15", "20", "25", "30", "35", "40", "45", last].map(|mm| format!("{mm} mm"))
    }

    /// The column at or below the distance, and how far to interpolate towards the next.
    fn column(&self, source: &Source) -> (usize, f64) {
        let steps = (source.distance.mm() / 5.0 - 1.0).clamp(0.0, 9.0);
        let last = if self.is_issue_6 && source.distance.mm() <= 50.0 {
            8
        } else {
            9
        };
        let column = ((steps + 1e-9) as usize).min(last);
        (
            column,
            if self.is_issue_6 && source.interpolate_distance {
                steps - column as f64
            } else {
                0.0
            },
        )
    }

    pub fn table(&self) -> Thresholds {
        let row = |index: usize| {
            let label = format!("{}{}", if index == 0 { "≤" } else { "" }, ROWS_MHZ[index]);
            let cells = (0..10).map(|column| {
                (
                    self.cells[index][column].to_string(),
                    column < self.confirmed[index],
                )
            });
            std::iter::once((label, true)).chain(cells).collect()
        };
        let headings = std::iter::once("Limit (mW) at MHz".to_owned())
            .chain(self.distances())
            .collect();
        Thresholds {
            headings,
            rows: (0..ROWS_MHZ.len()).map(row).collect(),
        }
    }
}

/// What the table's limits are multiplied by. The standard gives the two factors separately, so only one applies.
fn factor(source: &Source) -> f64 {
    match (source.body, source.tier) {
        (_, Tier::Occupational) => 5.0,
        (Body::Limb, _) => 2.5,
        _ => 1.0,
    }
}

/// The rows on either side of a frequency.
fn bracket(frequency: Frequency) -> (usize, usize) {
    let below = ROWS_MHZ
        .iter()
        .rposition(|&mhz| mhz <= frequency.mhz())
        .unwrap_or(0);
    (
        below,
        ROWS_MHZ
            .iter()
            .position(|&mhz| mhz >= frequency.mhz())
            .unwrap_or(below),
    )
}
