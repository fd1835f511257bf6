//! Expected values are the regulations' own figures, or were worked out from their formulas on a calculator.

use super::*;
use crate::testing::assert_close;
use crate::units::{Band, PowerDensity};
use Tier::{General, Occupational};

fn limit(id: &str, tier: Tier, low: f64, high: f64) -> Option<Limit> {
    RuleSet::find(id)
        .unwrap()
        .limit(tier, Band::from_mhz(low, high), 1.0)
}

/// The value of the cell that decides, in its own unit.
fn deciding(id: &str, tier: Tier, mhz: f64) -> Option<(Column, f64)> {
    limit(id, tier, mhz, mhz).map(|limit| (limit.column, limit.formula.at(limit.frequency)))
}

#[test]
fn limits_match_the_published_tables() {
    let cases = [
        // 47 CFR 1.1310 Table 1, in mW/cm².
        ("fcc", General, 13.56, 0.97893),
        ("fcc", Occupational, 13.56, 4.8947),
        ("fcc", General, 915.0, 0.61),
        ("fcc", Occupational, 915.0, 3.05),
        // Safety Code 6 (2009) and (2015), in W/m².
        ("ised-4", General, 900.0, 6.0),
        ("ised-4", Occupational, 900.0, 30.0),
        ("ised-5", General, 27.12, 1.7175),
        ("ised-6", General, 902.0, 2.7398),
        ("ised-6", General, 2412.0, 5.3660),
        ("ised-6", General, 5180.0, 9.0471),
        ("ised-6", Occupational, 146.0, 7.7996),
        ("ised-5", Occupational, 2412.0, 31.702),
        // 1999/519/EC in W/m², and 2013/35/EU in V/m.
        ("eu", General, 868.0, 4.34),
        ("eu", Occupational, 900.0, 90.0),
        ("icnirp-2020", Occupational, 900.0, 22.5),
        ("icnirp-2020", General, 13.56, 48.366),
        ("arpansa", General, 900.0, 4.5),
        ("japan", General, 900.0, 0.6),
    ];
    for (id, tier, mhz, expected) in cases {
        assert_close(deciding(id, tier, mhz).unwrap().1, expected);
    }
}

#[test]
fn the_other_columns_are_kept_too() {
    let cell = |id, tier, mhz, column| {
        limit(id, tier, mhz, mhz)
            .map(|limit| limit.row.cell(column).unwrap().at(limit.frequency))
            .unwrap()
    };
    assert_close(cell("eu", General, 868.0, Column::E), 40.51);
    assert_close(cell("eu", Occupational, 900.0, Column::B), 0.3);
    assert_close(cell("japan", General, 900.0, Column::E), 47.55);
    assert_close(cell("japan", General, 900.0, Column::H), 0.12616);
    assert_close(cell("icnirp-2020", General, 13.56, Column::H), 0.16224);
    let local = find_table("icnirp-2020-general-local");
    let at = |mhz| {
        local
            .rows_in(Band::from_mhz(mhz, mhz))
            .map(|(row, part)| row.cell(Column::S).unwrap().at(part.low))
            .next()
            .unwrap()
    };
    assert_close(at(900.0), 20.141);
    assert_close(at(28_000.0), 30.494);
}

fn find_table(id: &str) -> &'static Table {
    RULE_SETS
        .iter()
        .flat_map(|rules| rules.tables)
        .find(|table| table.provision.id == id)
        .unwrap()
}

/// The frequency, and the deciding density in W/m² just below and just above it; 0 for no limit.
type Edge = (f64, f64, f64);

#[rustfmt::skip]
const EDGES: &[(&str, Tier, &[Edge])] = &[
    ("fcc", General, &[
        (0.3, 0.0, 1000.0), (1.34, 1000.0, 1002.45), (30.0, 2.0, 2.0), (300.0, 2.0, 2.0),
        (1500.0, 10.0, 10.0), (1e5, 10.0, 0.0),
    ]),
    ("fcc", Occupational, &[
        (0.3, 0.0, 1000.0), (3.0, 1000.0, 1000.0), (30.0, 10.0, 10.0), (300.0, 10.0, 10.0),
        (1500.0, 50.0, 50.0), (1e5, 50.0, 0.0),
    ]),
    ("ised-4", General, &[
        (0.003, 0.0, 207.96), (1.0, 207.96, 207.96), (10.0, 2.0796, 2.0796),
        (30.0, 2.009, 2.009), (100.0, 2.009, 2.0), (300.0, 2.0, 2.0), (1500.0, 10.0, 10.0),
        (1.5e5, 10.0, 10.005), (3e5, 20.01, 0.0),
    ]),
    ("ised-4", Occupational, &[
        (1.0, 954.91, 954.91), (10.0, 9.5491, 9.5491), (30.0, 9.5491, 9.5491),
        (100.0, 9.5491, 10.0), (300.0, 10.0, 10.0), (1500.0, 50.0, 50.0), (1.5e5, 50.0, 49.95),
    ]),
    ("ised-5", General, &[
        (0.003, 0.0, 18.273), (0.1, 18.273, 18.273), (1.1, 18.273, 18.252), (10.0, 2.0077, 2.0),
        (20.0, 2.0, 1.9999), (48.0, 1.291, 1.291), (300.0, 1.291, 1.2912),
        (6000.0, 10.003, 10.0), (1.5e5, 10.0, 10.005), (3e5, 20.01, 0.0),
    ]),
    ("ised-6", Occupational, &[
        (1.29, 76.658, 76.592), (10.0, 9.6512, 10.0), (20.0, 10.0, 9.9997),
        (48.0, 6.4548, 6.455), (100.0, 6.455, 6.455), (6000.0, 50.0, 50.0), (1.5e5, 50.0, 49.95),
        (3e5, 99.9, 0.0),
    ]),
    ("eu", General, &[
        (0.003, 0.0, 20.077), (0.15, 20.077, 20.077), (1.0, 20.077, 20.077), (10.0, 2.0077, 2.0),
        (400.0, 2.0, 2.0), (2000.0, 10.0, 10.0), (3e5, 10.0, 0.0),
    ]),
    ("eu", Occupational, &[
        (0.1, 0.0, 76.658), (1.0, 76.658, 76.658), (10.0, 9.5495, 9.5495),
        (400.0, 9.5495, 9.5491), (2000.0, 47.745, 48.344), (6000.0, 48.344, 50.0),
        (3e5, 50.0, 0.0),
    ]),
    ("icnirp-2020", General, &[
        (0.1, 0.0, 18.273), (10.0, 9.5039, 9.5039), (30.0, 2.0274, 2.0), (400.0, 2.0, 2.0),
        (2000.0, 10.0, 10.0), (6000.0, 10.0, 10.0), (3e5, 10.0, 0.0),
    ]),
    ("icnirp-2020", Occupational, &[
        (0.1, 0.0, 76.658), (30.0, 9.8804, 10.0), (400.0, 10.0, 10.0), (2000.0, 50.0, 50.0),
        (3e5, 50.0, 0.0),
    ]),
    ("arpansa", General, &[
        (0.233, 18.273, 18.273), (6.27, 18.273, 18.27), (30.0, 2.0274, 2.0), (400.0, 2.0, 2.0),
        (2000.0, 10.0, 10.0),
    ]),
    ("arpansa", Occupational, &[
        (0.135, 76.658, 76.658), (6.943, 76.658, 76.658), (30.0, 9.8804, 10.0),
        (400.0, 10.0, 10.0), (2000.0, 50.0, 50.0),
    ]),
    ("japan", General, &[
        (0.1, 0.0, 200.6), (3.0, 199.07, 199.07), (30.0, 1.9907, 2.0), (300.0, 2.0, 2.0),
        (1500.0, 10.0, 10.0), (3e5, 10.0, 0.0),
    ]),
];

#[test]
fn both_sides_of_every_edge_have_their_own_limit() {
    for &(id, tier, edges) in EDGES {
        for &(mhz, below, above) in edges {
            for (mhz, expected) in [(mhz * (1.0 - 1e-9), below), (mhz * (1.0 + 1e-9), above)] {
                let got = limit(id, tier, mhz, mhz).map_or(0.0, |limit| limit.density.w_m2());
                assert!(
                    (got - expected).abs() <= 2e-4 * expected,
                    "{id} {tier:?} at {mhz} MHz: {got}, not {expected}"
                );
            }
        }
    }
}

#[test]
fn an_edge_belongs_to_the_row_that_the_rule_says_or_else_to_the_lower_limit() {
    assert_eq!(deciding("fcc", General, 1.34), Some((Column::S, 100.0)));
    // Directive 2013/35/EU: 2 GHz ≤ f. ICNIRP 2020: f ≤ 30 MHz.
    assert_eq!(
        deciding("eu", Occupational, 2000.0),
        Some((Column::B, 0.45))
    );
    assert_eq!(deciding("icnirp-2020", General, 30.0).unwrap().0, Column::H);
}

#[test]
fn a_band_is_judged_at_its_worst_frequency() {
    let worst = |id, low, high| limit(id, General, low, high).map(|limit| limit.frequency.mhz());
    assert_eq!(worst("fcc", 699.0, 716.0), Some(699.0));
    assert_eq!(worst("fcc", 14.0, 14.35), Some(14.35));
    assert_eq!(worst("ised-6", 30.0, 900.0), Some(48.0));
    assert_eq!(worst("fcc", 90_000.0, 110_000.0), None);
}

#[test]
fn no_duty_cycle_relaxes_an_instantaneous_limit() {
    let limit = RuleSet::find("ised-5")
        .unwrap()
        .limit(General, Band::from_mhz(5.0, 5.0), 0.01)
        .unwrap();
    assert_close(
        limit.averaged(0.01).mw_cm2(),
        PowerDensity::from_e_field(83.0).mw_cm2() * 0.01,
    );
}

/// A mistyped digit in any cell shows as a disagreement with its neighbours through 377 Ω.
#[test]
fn the_columns_of_each_row_describe_nearly_the_same_wave() {
    for rules in RULE_SETS {
        for row in rules
            .tables
            .iter()
            .flat_map(|table| table.rows)
            .filter(|row| row.cell(Column::S).is_some())
        {
            let density = |column: Column| {
                Some(column.density(row.cell(column)?.at(row.range.high), rules.density_unit))
            };
            for ratio in Column::ALL
                .into_iter()
                .filter_map(|column| Some(density(column)? / density(Column::S)?))
            {
                assert!(
                    (0.95..1.06).contains(&ratio),
                    "{} at {}: {ratio}",
                    rules.id,
                    row.range
                );
            }
        }
    }
}

#[test]
fn the_ledger_lists_every_provision_as_the_data_has_it() {
    let ledger =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/rules.md")).unwrap();
    for Provision {
        id,
        clause,
        source,
        unconfirmed,
    } in provisions()
    {
        let line = format!(
            "| `{id}` | {clause} | {source} | {} |",
            if unconfirmed.is_empty() {
                "–"
            } else {
                unconfirmed
            }
        );
        assert!(ledger.contains(&line), "docs/rules.md lacks: {line}");
    }
    assert!(NOT_IMPLEMENTED.iter().all(|clause| ledger.contains(clause)));
}
