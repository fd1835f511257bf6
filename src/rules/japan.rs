//! Japan: the Radio Act Enforcement Regulations, which set limits for the public only.

use super::formula::{f_over, flat, over, times};
use super::table::{Edges, row};
use super::{Provision, Regulator, RuleSet, Scope, Table, Tier};
use crate::units::Unit;

pub const RULES: RuleSet = RuleSet {
    id: "japan",
    name: "Japan",
    standard: ["Japan Radio Act Enforcement Regulations, Article 21-4"; 2],
    method: "the field limits of Article 21-4",
    regulator: Regulator::Other,
    density_unit: Unit::MW_CM2,
    superseded: None,
    tables: &[GENERAL],
    routes: &[],
    scope: Scope::LIMITS_ONLY,
};

const GENERAL: Table = Table {
    provision: Provision {
        id: "japan-general",
        clause: "Radio Act Enforcement Regulations, appended table 2-3-3",
        source: "ministry notice 309 of 2017; an older copy of the table",
        unconfirmed: "",
    },
    title: "Limits for the general public",
    tier: Tier::General,
    averaging: Some("6 minutes"),
    edges: Edges::Upper,
    rows: &[
        row(0.1, 3.0).e(flat(275.0)).h(over(2.18, 1.0)),
        row(3.0, 30.0).e(over(824.0, 1.0)).h(over(2.18, 1.0)),
        row(30.0, 300.0).e(flat(27.5)).h(flat(0.0728)).s(flat(0.2)),
        row(300.0, 1500.0)
            .e(times(1.585, 0.5))
            .h(f_over(237.8, 0.5))
            .s(f_over(1500.0, 1.0)),
        row(1500.0, 300_000.0)
            .e(flat(61.4))
            .h(flat(0.163))
            .s(flat(1.0)),
    ],
    note: "The article does not itself bind mobile stations, or stations of 20 mW average power or less.",
};
