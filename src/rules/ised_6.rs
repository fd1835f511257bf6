//! Canada: RSS-102 Issue 6. From 10 MHz up its reference levels are those of Issue 5.

use super::exemptions::ised;
use super::formula::{flat, over};
use super::ised_5;
use super::table::{Edges, row};
use super::{Provision, Regulator, RuleSet, Scope, Table, Tier};
use crate::units::Unit;

pub const RULES: RuleSet = RuleSet {
    id: "ised-6",
    name: "ISED Issue 6",
    standard: ["ISED RSS-102, Issue 6"; 2],
    method: "Health Canada Safety Code 6 (2015)",
    regulator: Regulator::Ised,
    density_unit: Unit::W_M2,
    superseded: None,
    tables: &[
        GENERAL,
        OCCUPATIONAL,
        GENERAL_HEATING,
        OCCUPATIONAL_HEATING,
        GENERAL_STIMULATION,
        OCCUPATIONAL_STIMULATION,
    ],
    routes: &[ised::EIRP_6, ised::SAR_6, ised::ONE_MILLIWATT],
    scope: Scope::ISED,
};

const GENERAL: Table = Table {
    provision: Provision {
        id: "ised-6-general",
        clause: "RSS-102 Issue 6, uncontrolled environment",
        ..ised_5::GENERAL.provision
    },
    ..ised_5::GENERAL
};

const OCCUPATIONAL: Table = Table {
    provision: Provision {
        id: "ised-6-occupational",
        clause: "RSS-102 Issue 6, controlled environment",
        ..ised_5::OCCUPATIONAL.provision
    },
    ..ised_5::OCCUPATIONAL
};

const GENERAL_HEATING: Table = Table {
    provision: Provision {
        id: "ised-6-general-heating",
        clause: "RSS-102 Issue 6, general public, SAR-based levels below 10 MHz",
        source: "the figures of Issue 5",
        unconfirmed: "every cell: Issue 6 is reported to have lowered them",
    },
    title: "Reference levels below 10 MHz for the general public",
    tier: Tier::General,
    averaging: Some("6 minutes"),
    edges: Edges::Shared,
    rows: &[
        row(0.1, 1.1).h(over(0.73, 1.0).doubt()),
        row(1.1, 10.0)
            .e(over(87.0, 0.5).doubt())
            .h(over(0.73, 1.0).doubt()),
    ],
    note: "",
};

const OCCUPATIONAL_HEATING: Table = Table {
    provision: Provision {
        id: "ised-6-occupational-heating",
        clause: "RSS-102 Issue 6, controlled use, SAR-based levels below 10 MHz",
        source: "the figures of Issue 5",
        unconfirmed: "every cell: Issue 6 is reported to have lowered them",
    },
    title: "Reference levels below 10 MHz for controlled use",
    tier: Tier::Occupational,
    averaging: Some("6 minutes"),
    edges: Edges::Shared,
    rows: &[
        row(0.1, 1.29).h(over(1.6, 1.0).doubt()),
        row(1.29, 10.0)
            .e(over(193.0, 0.5).doubt())
            .h(over(1.6, 1.0).doubt()),
    ],
    note: "",
};

const GENERAL_STIMULATION: Table = Table {
    provision: Provision {
        id: "ised-6-general-stimulation",
        clause: "RSS-102 Issue 6, general public, nerve stimulation",
        source: "the figures of Issue 5",
        unconfirmed: "every cell: Issue 6 is reported to have lowered them",
    },
    title: "Nerve stimulation levels for the general public",
    tier: Tier::General,
    averaging: None,
    edges: Edges::Shared,
    rows: &[row(0.003, 10.0).e(flat(83.0).doubt()).h(flat(90.0).doubt())],
    note: "",
};

const OCCUPATIONAL_STIMULATION: Table = Table {
    provision: Provision {
        id: "ised-6-occupational-stimulation",
        clause: "RSS-102 Issue 6, controlled use, nerve stimulation",
        source: "the figures of Issue 5",
        unconfirmed: "every cell: Issue 6 is reported to have lowered them",
    },
    title: "Nerve stimulation levels for controlled use",
    tier: Tier::Occupational,
    averaging: None,
    edges: Edges::Shared,
    rows: &[row(0.003, 10.0)
        .e(flat(170.0).doubt())
        .h(flat(180.0).doubt())],
    note: "",
};
