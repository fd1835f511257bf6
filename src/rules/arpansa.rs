//! Australia: RPS S-1. It has the ICNIRP 2020 levels, less the cells where only the peak level applies.

use super::formula::{f_over, flat, over, times};
use super::icnirp_2020::AT_300_GHZ;
use super::table::{Edges, row};
use super::{Provision, Regulator, RuleSet, Scope, Table, Tier};
use crate::units::Unit;

pub const RULES: RuleSet = RuleSet {
    id: "arpansa",
    name: "ARPANSA",
    standard: ["ARPANSA RPS S-1 (Rev. 1, 2021)"; 2],
    method: "the reference levels of RPS S-1",
    regulator: Regulator::Other,
    density_unit: Unit::W_M2,
    superseded: None,
    tables: &[
        GENERAL,
        GENERAL_LOCAL,
        GENERAL_PEAK,
        OCCUPATIONAL,
        OCCUPATIONAL_LOCAL,
        OCCUPATIONAL_PEAK,
    ],
    routes: &[],
    scope: Scope::LIMITS_ONLY,
};

const SOURCE: &str = "one transcription";

const GENERAL: Table = Table {
    provision: Provision {
        id: "arpansa-general",
        clause: "RPS S-1, Table 4 (general)",
        source: SOURCE,
        unconfirmed: "",
    },
    title: "Whole-body reference levels for the general public",
    tier: Tier::General,
    averaging: Some("30 minutes"),
    edges: Edges::Upper,
    rows: &[
        row(0.1, 6.27).h(over(2.2, 1.0)),
        row(6.27, 30.0).e(over(300.0, 0.7)).h(over(2.2, 1.0)),
        row(30.0, 400.0).e(flat(27.7)).h(flat(0.073)).s(flat(2.0)),
        row(400.0, 2000.0)
            .e(times(1.375, 0.5))
            .h(times(0.0037, 0.5))
            .s(f_over(200.0, 1.0)),
        row(2000.0, 300_000.0).s(flat(10.0)),
    ],
    note: "",
};

const GENERAL_LOCAL: Table = Table {
    provision: Provision {
        id: "arpansa-general-local",
        clause: "RPS S-1, Table 5 (general)",
        source: SOURCE,
        unconfirmed: "",
    },
    title: "Local reference levels for the general public",
    tier: Tier::General,
    averaging: Some("6 minutes"),
    edges: Edges::Upper,
    rows: &[
        row(0.233, 10.0).h(over(4.9, 1.0)),
        row(10.0, 30.0).e(over(671.0, 0.7)).h(over(4.9, 1.0)),
        row(30.0, 400.0).e(flat(62.0)).h(flat(0.163)).s(flat(10.0)),
        row(400.0, 2000.0)
            .e(times(4.72, 0.43))
            .h(times(0.0123, 0.43))
            .s(times(0.058, 0.86)),
        row(2000.0, 6000.0).s(flat(40.0)),
        row(6000.0, 300_000.0).s(over(55.0, 0.177).ghz()),
    ],
    note: AT_300_GHZ,
};

const GENERAL_PEAK: Table = Table {
    provision: Provision {
        id: "arpansa-general-peak",
        clause: "RPS S-1, Table 7 (general)",
        source: SOURCE,
        unconfirmed: "",
    },
    title: "Peak reference levels for the general public",
    tier: Tier::General,
    averaging: None,
    edges: Edges::Upper,
    rows: &[row(0.1, 10.0).e(flat(83.0)).h(flat(21.0))],
    note: "",
};

const OCCUPATIONAL: Table = Table {
    provision: Provision {
        id: "arpansa-occupational",
        clause: "RPS S-1, Table 4 (occupational)",
        source: SOURCE,
        unconfirmed: "",
    },
    title: "Whole-body reference levels for occupational exposure",
    tier: Tier::Occupational,
    averaging: Some("30 minutes"),
    edges: Edges::Upper,
    rows: &[
        row(0.1, 6.943).h(over(4.9, 1.0)),
        row(6.943, 30.0).e(over(660.0, 0.7)).h(over(4.9, 1.0)),
        row(30.0, 400.0).e(flat(61.0)).h(flat(0.16)).s(flat(10.0)),
        row(400.0, 2000.0)
            .e(times(3.0, 0.5))
            .h(times(0.008, 0.5))
            .s(f_over(40.0, 1.0)),
        row(2000.0, 300_000.0).s(flat(50.0)),
    ],
    note: "",
};

const OCCUPATIONAL_LOCAL: Table = Table {
    provision: Provision {
        id: "arpansa-occupational-local",
        clause: "RPS S-1, Table 5 (occupational)",
        source: SOURCE,
        unconfirmed: "",
    },
    title: "Local reference levels for occupational exposure",
    tier: Tier::Occupational,
    averaging: Some("6 minutes"),
    edges: Edges::Upper,
    rows: &[
        row(0.135, 10.0).h(over(10.8, 1.0)),
        row(10.0, 30.0).e(over(1504.0, 0.7)).h(over(10.8, 1.0)),
        row(30.0, 400.0).e(flat(139.0)).h(flat(0.36)).s(flat(50.0)),
        row(400.0, 2000.0)
            .e(times(10.58, 0.43))
            .h(times(0.0274, 0.43))
            .s(times(0.29, 0.86)),
        row(2000.0, 6000.0).s(flat(200.0)),
        row(6000.0, 300_000.0).s(over(275.0, 0.177).ghz()),
    ],
    note: AT_300_GHZ,
};

const OCCUPATIONAL_PEAK: Table = Table {
    provision: Provision {
        id: "arpansa-occupational-peak",
        clause: "RPS S-1, Table 7 (occupational)",
        source: SOURCE,
        unconfirmed: "",
    },
    title: "Peak reference levels for occupational exposure",
    tier: Tier::Occupational,
    averaging: None,
    edges: Edges::Upper,
    rows: &[row(0.1, 10.0).e(flat(170.0)).h(flat(80.0))],
    note: "",
};
