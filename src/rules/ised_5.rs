//! Canada: RSS-102 Issue 5, with the reference levels of Safety Code 6 (2015).

use super::exemptions::ised;
use super::formula::{flat, over, times};
use super::table::{Edges, row};
use super::{Provision, Regulator, RuleSet, Scope, Table, Tier, superseded};
use crate::units::Unit;

pub const RULES: RuleSet = RuleSet {
    id: "ised-5",
    name: "ISED Issue 5",
    standard: ["ISED RSS-102, Issue 5"; 2],
    method: "Health Canada Safety Code 6 (2015)",
    regulator: Regulator::Ised,
    density_unit: Unit::W_M2,
    superseded: superseded(2024, 12, 15, "ised-6"),
    tables: &[
        GENERAL,
        OCCUPATIONAL,
        GENERAL_HEATING,
        OCCUPATIONAL_HEATING,
        GENERAL_STIMULATION,
        OCCUPATIONAL_STIMULATION,
    ],
    routes: &[ised::EIRP_5, ised::SAR_5, ised::ONE_MILLIWATT],
    scope: Scope::ISED,
};

pub(super) const AVERAGING: &str = "6 minutes up to 15 GHz, then 616000/f^1.2 minutes";
const SOURCE: &str = "two transcriptions of Safety Code 6";

#[expect(
    clippy::approx_constant,
    reason = "3.142 is the standard's coefficient, not π"
)]
pub(super) const GENERAL: Table = Table {
    provision: Provision {
        id: "ised-5-general",
        clause: "RSS-102 Issue 5, Table 4",
        source: SOURCE,
        unconfirmed: "H, and E below 20 MHz and above 6 GHz; none decides a verdict",
    },
    title: "Reference levels for the general public",
    tier: Tier::General,
    averaging: Some(AVERAGING),
    edges: Edges::Shared,
    rows: &[
        row(10.0, 20.0)
            .e(flat(27.46).doubt())
            .h(flat(0.0728).doubt())
            .s(flat(2.0)),
        row(20.0, 48.0)
            .e(over(58.07, 0.25))
            .h(over(0.154, 0.25).doubt())
            .s(over(8.944, 0.5)),
        row(48.0, 300.0)
            .e(flat(22.06))
            .h(flat(0.05852).doubt())
            .s(flat(1.291)),
        row(300.0, 6000.0)
            .e(times(3.142, 0.3417))
            .h(times(0.008335, 0.3417).doubt())
            .s(times(0.02619, 0.6834)),
        row(6000.0, 150_000.0)
            .e(flat(61.4).doubt())
            .h(flat(0.163).doubt())
            .s(flat(10.0)),
        row(150_000.0, 300_000.0)
            .e(times(0.158, 0.5).doubt())
            .h(times(4.21e-4, 0.5).doubt())
            .s(times(6.67e-5, 1.0)),
    ],
    note: "",
};

pub(super) const OCCUPATIONAL: Table = Table {
    provision: Provision {
        id: "ised-5-occupational",
        clause: "RSS-102 Issue 5, Table 6",
        source: SOURCE,
        unconfirmed: "E and H; neither decides a verdict",
    },
    title: "Reference levels for controlled use",
    tier: Tier::Occupational,
    averaging: Some(AVERAGING),
    edges: Edges::Shared,
    rows: &[
        row(10.0, 20.0)
            .e(flat(61.4).doubt())
            .h(flat(0.163).doubt())
            .s(flat(10.0)),
        row(20.0, 48.0)
            .e(over(129.8, 0.25).doubt())
            .h(over(0.3444, 0.25).doubt())
            .s(over(44.72, 0.5)),
        row(48.0, 100.0)
            .e(flat(49.33).doubt())
            .h(flat(0.1309).doubt())
            .s(flat(6.455)),
        row(100.0, 6000.0)
            .e(times(15.6, 0.25).doubt())
            .h(times(0.04138, 0.25).doubt())
            .s(times(0.6455, 0.5)),
        row(6000.0, 150_000.0)
            .e(flat(137.0).doubt())
            .h(flat(0.364).doubt())
            .s(flat(50.0)),
        row(150_000.0, 300_000.0)
            .e(times(0.354, 0.5).doubt())
            .h(times(9.4e-4, 0.5).doubt())
            .s(times(3.33e-4, 1.0)),
    ],
    note: "",
};

const GENERAL_HEATING: Table = Table {
    provision: Provision {
        id: "ised-5-general-heating",
        clause: "RSS-102 Issue 5, general public, SAR-based levels below 10 MHz",
        source: SOURCE,
        unconfirmed: "E, as to the frequency at which it starts",
    },
    title: "Reference levels below 10 MHz for the general public",
    tier: Tier::General,
    averaging: Some("6 minutes"),
    edges: Edges::Shared,
    rows: &[
        row(0.1, 1.1).h(over(0.73, 1.0)),
        row(1.1, 10.0).e(over(87.0, 0.5).doubt()).h(over(0.73, 1.0)),
    ],
    note: "",
};

const OCCUPATIONAL_HEATING: Table = Table {
    provision: Provision {
        id: "ised-5-occupational-heating",
        clause: "RSS-102 Issue 5, controlled use, SAR-based levels below 10 MHz",
        source: SOURCE,
        unconfirmed: "E, as to the frequency at which it starts",
    },
    title: "Reference levels below 10 MHz for controlled use",
    tier: Tier::Occupational,
    averaging: Some("6 minutes"),
    edges: Edges::Shared,
    rows: &[
        row(0.1, 1.29).h(over(1.6, 1.0)),
        row(1.29, 10.0)
            .e(over(193.0, 0.5).doubt())
            .h(over(1.6, 1.0)),
    ],
    note: "",
};

const GENERAL_STIMULATION: Table = Table {
    provision: Provision {
        id: "ised-5-general-stimulation",
        clause: "RSS-102 Issue 5, general public, nerve stimulation",
        source: SOURCE,
        unconfirmed: "",
    },
    title: "Nerve stimulation levels for the general public",
    tier: Tier::General,
    averaging: None,
    edges: Edges::Shared,
    rows: &[row(0.003, 10.0).e(flat(83.0)).h(flat(90.0))],
    note: "",
};

const OCCUPATIONAL_STIMULATION: Table = Table {
    provision: Provision {
        id: "ised-5-occupational-stimulation",
        clause: "RSS-102 Issue 5, controlled use, nerve stimulation",
        source: SOURCE,
        unconfirmed: "",
    },
    title: "Nerve stimulation levels for controlled use",
    tier: Tier::Occupational,
    averaging: None,
    edges: Edges::Shared,
    rows: &[row(0.003, 10.0).e(flat(170.0)).h(flat(180.0))],
    note: "",
};
