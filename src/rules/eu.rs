//! European Union: Recommendation 1999/519/EC for the public and Directive 2013/35/EU for workers.

use super::exemptions::eu;
use super::formula::{f_over, flat, over, times};
use super::table::{Edges, row};
use super::{Provision, Regulator, RuleSet, Scope, Table, Tier};
use crate::units::Unit;

pub const RULES: RuleSet = RuleSet {
    id: "eu",
    name: "EU",
    standard: ["Council Recommendation 1999/519/EC", "Directive 2013/35/EU"],
    method: "EN IEC 62311:2020",
    regulator: Regulator::Eu,
    density_unit: Unit::W_M2,
    superseded: None,
    tables: &[GENERAL, GENERAL_STIMULATION, WORKERS, WORKERS_STIMULATION],
    routes: &[eu::LOW_POWER],
    scope: Scope::EU,
};

const AVERAGING: &str = "6 minutes up to 10 GHz, then 68/fG^1.05 minutes";

const GENERAL: Table = Table {
    provision: Provision {
        id: "eu-general",
        clause: "1999/519/EC, Annex III, Table 2",
        source: "Spain's enactment (Real Decreto 1066/2001); two lab reports",
        unconfirmed: "",
    },
    title: "Reference levels for the general public",
    tier: Tier::General,
    averaging: Some(AVERAGING),
    edges: Edges::Shared,
    rows: &[
        row(0.003, 0.15).e(flat(87.0)).h(flat(5.0)).b(flat(6.25)),
        row(0.15, 1.0)
            .e(flat(87.0))
            .h(over(0.73, 1.0))
            .b(over(0.92, 1.0)),
        row(1.0, 10.0)
            .e(over(87.0, 0.5))
            .h(over(0.73, 1.0))
            .b(over(0.92, 1.0)),
        row(10.0, 400.0)
            .e(flat(28.0))
            .h(flat(0.073))
            .b(flat(0.092))
            .s(flat(2.0)),
        row(400.0, 2000.0)
            .e(times(1.375, 0.5))
            .h(times(0.0037, 0.5))
            .b(times(0.0046, 0.5))
            .s(f_over(200.0, 1.0)),
        row(2000.0, 300_000.0)
            .e(flat(61.0))
            .h(flat(0.16))
            .b(flat(0.2))
            .s(flat(10.0)),
    ],
    note: "",
};

const GENERAL_STIMULATION: Table = Table {
    provision: Provision {
        id: "eu-general-stimulation",
        clause: "1999/519/EC, Annex IV, electrical stimulation",
        source: "Spain's enactment (Real Decreto 1066/2001)",
        unconfirmed: "",
    },
    title: "Stimulation levels for the general public",
    tier: Tier::General,
    averaging: None,
    edges: Edges::Shared,
    rows: &[row(0.003, 10.0).e(flat(87.0)).h(flat(5.0))],
    note: "",
};

const WORKERS: Table = Table {
    provision: Provision {
        id: "eu-occupational",
        clause: "2013/35/EU, Annex III, thermal action levels",
        source: "Spain's enactment (Real Decreto 299/2016)",
        unconfirmed: "",
    },
    title: "Action levels for workers",
    tier: Tier::Occupational,
    averaging: Some(AVERAGING),
    edges: Edges::Lower,
    rows: &[
        row(0.1, 1.0).e(flat(610.0)).b(over(2.0, 1.0)),
        row(1.0, 10.0).e(over(610.0, 1.0)).b(over(2.0, 1.0)),
        row(10.0, 400.0).e(flat(61.0)).b(flat(0.2)),
        row(400.0, 2000.0).e(times(3.0, 0.5)).b(times(0.01, 0.5)),
        row(2000.0, 6000.0).e(flat(140.0)).b(flat(0.45)),
        row(6000.0, 300_000.0)
            .e(flat(140.0))
            .b(flat(0.45))
            .s(flat(50.0)),
    ],
    note: "The Directive writes its formulas with f in Hz; they are restated here for f in MHz.",
};

const WORKERS_STIMULATION: Table = Table {
    provision: Provision {
        id: "eu-occupational-stimulation",
        clause: "2013/35/EU, Annex II, low action levels",
        source: "national enactments",
        unconfirmed: "",
    },
    title: "Non-thermal action levels for workers",
    tier: Tier::Occupational,
    averaging: None,
    edges: Edges::Shared,
    rows: &[row(0.1, 10.0).e(flat(170.0)).b(flat(100.0))],
    note: "",
};
