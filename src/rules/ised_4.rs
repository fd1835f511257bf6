//! Canada: RSS-102 Issue 4, for reports made under it.

use super::formula::{f_over, flat, over, times};
use super::ised_5::AVERAGING;
use super::table::{Edges, row};
use super::{Provision, Regulator, RuleSet, Scope, Table, Tier, superseded};
use crate::units::Unit;

pub const RULES: RuleSet = RuleSet {
    id: "ised-4",
    name: "ISED Issue 4",
    standard: ["ISED RSS-102, Issue 4"; 2],
    method: "Health Canada Safety Code 6 (2009)",
    regulator: Regulator::Ised,
    density_unit: Unit::W_M2,
    superseded: superseded(2015, 3, 19, "ised-5"),
    tables: &[GENERAL, OCCUPATIONAL],
    routes: &[],
    scope: Scope::ISED,
};

const GENERAL: Table = Table {
    provision: Provision {
        id: "ised-4-general",
        clause: "RSS-102 Issue 4, general public limits",
        source: "one filed lab report, for f/150",
        unconfirmed: "every cell but f/150",
    },
    title: "Limits for the general public (uncontrolled environment)",
    tier: Tier::General,
    averaging: Some(AVERAGING),
    edges: Edges::Shared,
    rows: &[
        row(0.003, 1.0).e(flat(280.0).doubt()).h(flat(2.19).doubt()),
        row(1.0, 10.0)
            .e(over(280.0, 1.0).doubt())
            .h(over(2.19, 1.0).doubt()),
        row(10.0, 30.0)
            .e(flat(28.0).doubt())
            .h(over(2.19, 1.0).doubt()),
        row(30.0, 100.0)
            .e(flat(28.0).doubt())
            .h(flat(0.073).doubt()),
        row(100.0, 300.0)
            .e(flat(28.0).doubt())
            .h(flat(0.073).doubt())
            .s(flat(2.0).doubt()),
        row(300.0, 1500.0)
            .e(times(1.585, 0.5).doubt())
            .h(times(0.0042, 0.5).doubt())
            .s(f_over(150.0, 1.0)),
        row(1500.0, 150_000.0)
            .e(flat(61.4).doubt())
            .h(flat(0.163).doubt())
            .s(flat(10.0).doubt()),
        row(150_000.0, 300_000.0)
            .e(times(0.158, 0.5).doubt())
            .h(times(4.21e-4, 0.5).doubt())
            .s(times(6.67e-5, 1.0).doubt()),
    ],
    note: "",
};

const OCCUPATIONAL: Table = Table {
    provision: Provision {
        id: "ised-4-occupational",
        clause: "RSS-102 Issue 4, controlled use limits",
        source: "one transcription of Ontario's workplace table",
        unconfirmed: "S from 100 to 300 MHz and above 150 GHz",
    },
    title: "Limits for controlled use",
    tier: Tier::Occupational,
    averaging: Some(AVERAGING),
    edges: Edges::Shared,
    rows: &[
        row(0.003, 1.0).e(flat(600.0)).h(flat(4.9)),
        row(1.0, 10.0).e(over(600.0, 1.0)).h(over(4.9, 1.0)),
        row(10.0, 30.0).e(flat(60.0)).h(over(4.9, 1.0)),
        row(30.0, 100.0).e(flat(60.0)).h(flat(0.163)),
        row(100.0, 300.0)
            .e(flat(60.0))
            .h(flat(0.163))
            .s(flat(10.0).doubt()),
        row(300.0, 1500.0)
            .e(times(3.54, 0.5))
            .h(times(0.0094, 0.5))
            .s(f_over(30.0, 1.0)),
        row(1500.0, 150_000.0)
            .e(flat(137.0))
            .h(flat(0.364))
            .s(flat(50.0)),
        row(150_000.0, 300_000.0)
            .e(times(0.354, 0.5))
            .h(times(9.4e-4, 0.5))
            .s(times(3.33e-4, 1.0).doubt()),
    ],
    note: "",
};
