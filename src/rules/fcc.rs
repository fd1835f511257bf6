//! United States: 47 CFR 1.1310.

use super::exemptions::{fcc_d04, kdb_v06};
use super::formula::{f_over, flat, over};
use super::table::{Edges, row};
use super::{Provision, Regulator, RuleSet, Scope, Table, Tier};
use crate::units::Unit;

pub const RULES: RuleSet = RuleSet {
    id: "fcc",
    name: "FCC",
    standard: ["FCC 47 CFR Part 1, Subpart I, §\u{a0}1.1310"; 2],
    method: "FCC OET Bulletin 65, edition 97-01",
    regulator: Regulator::Fcc,
    density_unit: Unit::MW_CM2,
    superseded: None,
    tables: &[OCCUPATIONAL, GENERAL],
    routes: &[
        fcc_d04::ONE_MILLIWATT,
        fcc_d04::SAR_BASED,
        fcc_d04::MPE_BASED,
        kdb_v06::SAR_EXCLUSION,
    ],
    scope: Scope::FCC,
};

const SOURCE: &str = "the 2020 text, every cell; two transcriptions of the 2026 text";

const OCCUPATIONAL: Table = Table {
    provision: Provision {
        id: "fcc-occupational",
        clause: "47 CFR 1.1310(e)(1), Table 1 (occupational)",
        source: SOURCE,
        unconfirmed: "",
    },
    title: "Limits for occupational/controlled exposure",
    tier: Tier::Occupational,
    averaging: Some("6 minutes"),
    edges: Edges::Shared,
    rows: &[
        row(0.3, 3.0)
            .e(flat(614.0))
            .h(flat(1.63))
            .s(flat(100.0))
            .plane_wave(),
        row(3.0, 30.0)
            .e(over(1842.0, 1.0))
            .h(over(4.89, 1.0))
            .s(over(900.0, 2.0))
            .plane_wave(),
        row(30.0, 300.0).e(flat(61.4)).h(flat(0.163)).s(flat(1.0)),
        row(300.0, 1500.0).s(f_over(300.0, 1.0)),
        row(1500.0, 100_000.0).s(flat(5.0)),
    ],
    note: "These limits cover people exposed through their work who know of the exposure and can control it, and \
           people passing through a controlled area who have been told of it.",
};

const GENERAL: Table = Table {
    provision: Provision {
        id: "fcc-general",
        clause: "47 CFR 1.1310(e)(1), Table 1 (general population)",
        source: SOURCE,
        unconfirmed: "",
    },
    title: "Limits for general population/uncontrolled exposure",
    tier: Tier::General,
    averaging: Some("30 minutes"),
    edges: Edges::Shared,
    rows: &[
        row(0.3, 1.34)
            .e(flat(614.0))
            .h(flat(1.63))
            .s(flat(100.0))
            .plane_wave(),
        row(1.34, 30.0)
            .e(over(824.0, 1.0))
            .h(over(2.19, 1.0))
            .s(over(180.0, 2.0))
            .plane_wave(),
        row(30.0, 300.0).e(flat(27.5)).h(flat(0.073)).s(flat(0.2)),
        row(300.0, 1500.0).s(f_over(1500.0, 1.0)),
        row(1500.0, 100_000.0).s(flat(1.0)),
    ],
    note: "These limits cover the public, and workers who may not know of their exposure or cannot control it.",
};

/// The rule has no limits under 300 kHz. KDB 680106 gives some for coils, the same in both tiers.
pub const FOR_COILS: RuleSet = RuleSet {
    tables: &[
        OCCUPATIONAL,
        GENERAL,
        COIL_HEATING,
        COIL_STIMULATION,
        Table {
            tier: Tier::Occupational,
            ..COIL_HEATING
        },
        Table {
            tier: Tier::Occupational,
            ..COIL_STIMULATION
        },
    ],
    ..RULES
};

const COIL_HEATING: Table = Table {
    provision: Provision {
        id: "kdb-680106",
        clause: "KDB 680106 D01, from 100 to 300 kHz",
        source: "one transcription",
        unconfirmed: "",
    },
    title: "Limits for coils",
    tier: Tier::General,
    averaging: Some("30 minutes"),
    edges: Edges::Shared,
    rows: &[row(0.1, 0.3).e(flat(614.0)).h(flat(1.63))],
    note: "",
};

const COIL_STIMULATION: Table = Table {
    provision: Provision {
        id: "kdb-680106-low",
        clause: "KDB 680106 D01, below 100 kHz",
        ..COIL_HEATING.provision
    },
    averaging: None,
    rows: &[row(0.003, 0.1).e(flat(83.0)).h(flat(90.0))],
    ..COIL_HEATING
};
