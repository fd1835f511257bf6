//! The exemptions of RSS-102 Issues 5 and 6.

use super::{Compared, Exemption, Route, Source, Steps, Thresholds, lowest};
use crate::rules::formula::{flat, over, times};
use crate::rules::table::Edges;
use crate::rules::{Body, Provision, SAR_BAND, Tier};
use crate::units::{Band, Frequency, Power};

pub const EIRP_5: Route = Route {
    id: "ised-eirp",
    name: "E.i.r.p. exemption",
    compares: Compared::Eirp,
    provision: Provision {
        id: "ised-5-eirp",
        clause: "RSS-102 Issue 5, 2.5.2",
        source: "one transcription; one Issue 6 lab report",
        unconfirmed: "",
    },
    procedure: None,
    test: eirp,
    table: Some(|| EIRP_LIMITS.table("Exemption limit, e.i.r.p. (W)", "")),
};

pub const EIRP_6: Route = Route {
    provision: Provision {
        id: "ised-6-eirp",
        clause: "RSS-102 Issue 6, field reference level exemption",
        ..EIRP_5.provision
    },
    ..EIRP_5
};

pub const SAR_5: Route = Route {
    id: "ised-sar",
    name: "SAR exemption",
    compares: Compared::ConductedOrEirp,
    provision: Provision {
        id: "ised-5-sar",
        clause: "RSS-102 Issue 5, 2.5.1, Table 1",
        source: "one lab report that reproduces all 70 cells",
        unconfirmed: "interpolation; our extension from 5800 to 6000 MHz; the limb, controlled-use and implant figures",
    },
    procedure: None,
    test: |source| ISSUE_5.test(source),
    table: Some(|| ISSUE_5.table()),
};

pub const SAR_6: Route = Route {
    provision: Provision {
        id: "ised-6-sar",
        clause: "RSS-102 Issue 6, 6.3, Table 11",
        source: "one transcription, for 2450 and 5800 MHz up to 25 mm",
        unconfirmed: "the other 60 cells; interpolation; our extension from 5800 to 6000 MHz; the limb, \
            controlled-use and implant figures",
    },
    test: |source| ISSUE_6.test(source),
    table: Some(|| ISSUE_6.table()),
    ..SAR_5
};

pub const ONE_MILLIWATT: Route = Route {
    id: "ised-1mw",
    name: "1 mW exemption above 6 GHz",
    compares: Compared::ConductedOrEirp,
    provision: Provision {
        id: "ised-1mw",
        clause: "ISED Notice 2021-DRS0005",
        source: "the notice",
        unconfirmed: "",
    },
    procedure: None,
    test: one_milliwatt,
    table: None,
};

const EIRP_LIMITS: Steps = Steps {
    edges: Edges::Lower,
    rows: &[
        (Band::from_mhz(0.003, 20.0), flat(1.0)),
        (Band::from_mhz(20.0, 48.0), over(4.49, 0.5)),
        (Band::from_mhz(48.0, 300.0), flat(0.6)),
        (Band::from_mhz(300.0, 6000.0), times(0.0131, 0.6834)),
        (Band::from_mhz(6000.0, 300_000.0), flat(5.0)),
    ],
};

/// RSS-102 words this as "beyond 20 cm"; filings apply it at 20 cm too.
fn eirp(source: &Source) -> Option<Exemption> {
    let threshold = EIRP_LIMITS
        .lowest_in(source.band)
        .filter(|_| !source.is_close())?;
    Some(Exemption::new(source.eirp, threshold))
}

fn one_milliwatt(source: &Source) -> Option<Exemption> {
    let in_range = source.band.low.mhz() > 6000.0 && source.band.high.mhz() <= 30_000.0;
    let exemption = Exemption::new(
        source.conducted.max(source.eirp),
        (source.band.low, Power::from_mw(1.0)),
    );
    let share = exemption.exempt.then_some(0.1 * exemption.power.mw());
    (in_range && source.is_close()).then_some(Exemption { share, ..exemption })
}

const ROWS_MHZ: [f64; 7] = [300.0, 450.0, 835.0, 1900.0, 2450.0, 3500.0, 5800.0];

/// Limits in mW at [`ROWS_MHZ`], for 5 to 50 mm in steps of 5.
struct SarTable {
    cells: [[u16; 10]; 7],
    /// How many cells at the start of each row a source confirms.
    confirmed: [usize; 7],
    /// Issue 6 heads its last column "> 50 mm" and allows interpolation between columns.
    is_issue_6: bool,
}

const ISSUE_5: SarTable = SarTable {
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

const ISSUE_6: SarTable = SarTable {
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

impl SarTable {
    fn test(&self, source: &Source) -> Option<Exemption> {
        if !SAR_BAND.contains(source.band) || !source.is_close() {
            return None;
        }
        let power = source.conducted.max(source.eirp);
        let factor = match (source.body, source.tier) {
            (Body::Implant, _) => {
                return Some(
                    Exemption::new(power, (source.band.low, Power::from_mw(1.0)))
                        .confirmed_up_to(Power::default()),
                );
            }
            // The standard gives the two factors separately, so they are not multiplied.
            (_, Tier::Occupational) => 5.0,
            (Body::Limb, _) => 2.5,
            _ => 1.0,
        };
        let (column, onward) = self.column(source);
        let cell = |row: usize| {
            let at = |column: usize| f64::from(self.cells[row][column.min(9)]);
            at(column) + (at(column + 1) - at(column)) * onward
        };
        let limit = |frequency: Frequency| {
            let (below, above) = bracket(frequency);
            let span = ROWS_MHZ[above] - ROWS_MHZ[below];
            let along = if span > 0.0 {
                (frequency.mhz() - ROWS_MHZ[below]) / span
            } else {
                0.0
            };
            // The table ends short of 6 GHz. Past its last row a falling limit goes on falling, and a rising one stays.
            let beyond = (frequency.mhz() - ROWS_MHZ[6]).max(0.0) / (ROWS_MHZ[6] - ROWS_MHZ[5]);
            let fall = (cell(5) - cell(6)).max(0.0) * beyond;
            Power::from_mw((cell(below) + (cell(above) - cell(below)) * along - fall) * factor)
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

    fn table(&self) -> Thresholds {
        let last = if self.is_issue_6 { ">50" } else { "≥50" };
        let distances = ["≤5", "10", "15", "20", "25", "30", "35", "40", "45", last]
            .map(|mm| format!("{mm} mm"));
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
            .chain(distances)
            .collect();
        Thresholds {
            headings,
            rows: (0..ROWS_MHZ.len()).map(row).collect(),
        }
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
