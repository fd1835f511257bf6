use super::*;
use crate::testing::assert_close;

fn source(low: f64, high: f64, cm: f64, mw: f64) -> Source {
    let (band, distance, power) = (
        Band::from_mhz(low, high),
        Distance::from_cm(cm),
        Power::from_mw(mw),
    );
    Source {
        band,
        distance,
        conducted: power,
        eirp: power,
        tier: Tier::General,
        body: Body::default(),
        is_portable: false,
        interpolate_distance: false,
    }
}

fn threshold(route: &Route, mhz: f64, cm: f64) -> Option<f64> {
    (route.test)(&at(mhz, cm)).map(|exemption| exemption.threshold.mw())
}

#[test]
fn p_th_matches_table_1_of_fcc_19_126() {
    let table = [
        (300.0, [39.0, 65.0, 88.0, 110.0]),
        (450.0, [22.0, 44.0, 67.0, 89.0]),
        (835.0, [9.0, 25.0, 44.0, 66.0]),
    ];
    for (mhz, row) in table {
        assert_eq!(
            [0.5, 1.0, 1.5, 2.0].map(|cm| threshold(&fcc_d04::SAR_BASED, mhz, cm).unwrap().round()),
            row
        );
    }
}

#[test]
fn thresholds_follow_from_the_formulas_in_the_rules() {
    let cases = [
        (&fcc_d04::SAR_BASED, 2480.0, 0.5, 2.7172),
        (&fcc_d04::SAR_BASED, 2480.0, 0.1, 2.7172),
        (&fcc_d04::SAR_BASED, 915.0, 20.0, 1866.6),
        (&fcc_d04::SAR_BASED, 1499.99, 40.0, 3059.98),
        (&fcc_d04::MPE_BASED, 444.0, 100.0, 5683.2),
        (&fcc_d04::MPE_BASED, 915.0, 20.0, 468.48),
        (&fcc_d04::MPE_BASED, 2450.0, 20.0, 768.0),
        (&fcc_d04::MPE_BASED, 13.56, 500.0, 469_070.0),
        (&kdb_v06::SAR_EXCLUSION, 835.0, 10.0, 442.49),
        (&kdb_v06::SAR_EXCLUSION, 2450.0, 10.0, 595.83),
        (&kdb_v06::SAR_EXCLUSION, 13.56, 5.0, 442.97),
        (&kdb_v06::SAR_EXCLUSION, 13.56, 10.0, 948.2),
        (&ised::EIRP_6, 902.0, 25.0, 1370.4),
        (&ised::EIRP_6, 2480.0, 20.0, 2735.5),
        (&ised::EIRP_5, 5180.0, 25.0, 4525.3),
        (&ised::SAR_5, 915.0, 0.5, 16.249),
        (&ised::SAR_5, 2402.0, 0.5, 4.2618),
        (&ised::SAR_5, 2480.0, 0.9, 3.9429),
        (&ised::SAR_6, 2402.0, 0.5, 3.2618),
        (&ised::SAR_6, 2480.0, 0.5, 2.9714),
    ];
    for (route, mhz, cm, expected) in cases {
        assert_close(threshold(route, mhz, cm).unwrap(), expected);
    }
}

#[test]
fn both_sides_of_every_step() {
    // Frequency, then the threshold in W below, at and above it; the FCC's is for 100 m, divided by R².
    let fcc = [
        (1.34, [1920.0, 1920.0, 1921.4]),
        (30.0, [3.8333, 3.83, 3.83]),
        (300.0, [3.83, 3.83, 3.84]),
        (1500.0, [19.2; 3]),
    ];
    let ised = [
        (20.0, [1.0, 1.004, 1.004]),
        (48.0, [0.64808, 0.6, 0.6]),
        (300.0, [0.6, 0.64586, 0.64586]),
        (6000.0, [5.0033, 5.0, 5.0]),
    ];
    for (route, scale, steps) in [(&fcc_d04::MPE_BASED, 1e7, fcc), (&ised::EIRP_6, 1e3, ised)] {
        for (mhz, expected) in steps {
            for (mhz, watts) in [mhz - 1e-7, mhz, mhz + 1e-7].into_iter().zip(expected) {
                assert_close(threshold(route, mhz, 1e4).unwrap() / scale, watts);
            }
        }
    }
}

#[test]
fn no_route_is_stretched_past_its_range() {
    let edges = [
        (&fcc_d04::SAR_BASED, (300.0, 1.0), (299.9, 1.0)),
        (&fcc_d04::SAR_BASED, (6000.0, 1.0), (6000.1, 1.0)),
        (&fcc_d04::SAR_BASED, (915.0, 40.0), (915.0, 40.1)),
        (&fcc_d04::MPE_BASED, (13.56, 351.9), (13.56, 351.8)),
        (&fcc_d04::MPE_BASED, (100_000.0, 20.0), (100_001.0, 20.0)),
        (&kdb_v06::SAR_EXCLUSION, (6000.0, 1.0), (6000.1, 1.0)),
        (&ised::SAR_6, (6000.0, 1.0), (6001.0, 1.0)),
        (&ised::SAR_6, (2450.0, 19.9), (2450.0, 20.0)),
        (&ised::EIRP_6, (2450.0, 20.0), (2450.0, 19.9)),
        (&ised::ONE_MILLIWATT, (30_000.0, 1.0), (30_001.0, 1.0)),
        (&eu::LOW_POWER, (10.0, 1.0), (9.9, 1.0)),
    ];
    for (route, inside, outside) in edges {
        assert!(
            threshold(route, inside.0, inside.1).is_some()
                && threshold(route, outside.0, outside.1).is_none(),
            "{}",
            route.id
        );
    }
}

#[test]
fn the_worst_frequency_may_be_either_edge_or_inside() {
    let worst = |route: &Route, low, high, cm| {
        (route.test)(&source(low, high, cm, 1.0))
            .unwrap()
            .frequency
            .mhz()
            .round()
    };
    assert_eq!(worst(&fcc_d04::SAR_BASED, 902.0, 928.0, 0.5), 928.0);
    assert_eq!(worst(&fcc_d04::SAR_BASED, 902.0, 928.0, 10.0), 902.0);
    assert_eq!(worst(&ised::SAR_5, 2400.0, 2500.0, 1.5), 2450.0);
    assert_eq!(worst(&kdb_v06::SAR_EXCLUSION, 200.0, 600.0, 10.0), 370.0);
}

#[test]
fn kdb_v06_rounds_as_it_prescribes() {
    let test = |mhz, mw| (kdb_v06::SAR_EXCLUSION.test)(&source(mhz, mhz, 0.5, mw)).unwrap();
    assert_eq!(
        (test(2402.0, 9.6).value, test(2402.0, 9.6).exempt),
        (Some(3.1), false)
    );
    assert_eq!(
        (test(2480.0, 9.0).value, test(2480.0, 9.0).exempt),
        (Some(2.8), true)
    );
    // 3.98 / 5 × √2.48 / 7.5
    assert_close(test(2480.0, 3.98).estimated_sar.unwrap(), 0.16714);
    let on_a_wrist = (kdb_v06::SAR_EXCLUSION.test)(&Source {
        body: Body::Limb,
        ..source(2480.0, 2480.0, 0.5, 23.0)
    })
    .unwrap();
    assert_eq!((on_a_wrist.value, on_a_wrist.exempt), (Some(7.2), true));
}

#[test]
fn an_unconfirmed_factor_counts_only_where_it_is_needed() {
    let test = |mw, body, tier| {
        (ised::SAR_5.test)(&Source {
            body,
            tier,
            ..source(2450.0, 2450.0, 0.5, mw)
        })
        .unwrap()
    };
    let outcome = |exemption: Exemption| {
        (
            exemption.threshold.mw(),
            exemption.exempt,
            exemption.confirmed,
        )
    };
    assert_eq!(
        outcome(test(3.0, Body::Limb, Tier::General)),
        (10.0, true, true)
    );
    assert_eq!(
        outcome(test(9.0, Body::Limb, Tier::General)),
        (10.0, true, false)
    );
    assert_eq!(
        outcome(test(9.0, Body::HeadAndTrunk, Tier::Occupational)),
        (20.0, true, false)
    );
    let between = Source {
        interpolate_distance: true,
        ..source(2450.0, 2450.0, 0.75, 4.0)
    };
    assert_eq!(
        outcome((ised::SAR_6.test)(&between).unwrap()),
        (5.0, true, false)
    );
    assert_eq!(
        outcome((ised::SAR_5.test)(&between).unwrap()),
        (4.0, true, true)
    );
}

fn working(route: &Route, source: Source) -> String {
    (route.working)(&source, &(route.test)(&source).unwrap()).join("\n")
}

fn at(mhz: f64, cm: f64) -> Source {
    source(mhz, mhz, cm, 1.0)
}

/// Worked out independently from the cells of RSS-102 Issue 6 Table 11 and Issue 5 Table 1.
#[test]
fn the_working_of_a_table_names_its_cells() {
    assert_eq!(
        working(&ised::SAR_6, source(2402.0, 2480.0, 0.5, 1.0)),
        "The table gives 3 mW at 2450 MHz and 2 mW at 3500 MHz, in its column for ≤5 mm.\n\
         Threshold = 3 mW + (2 − 3) mW × (2480 − 2450) / (3500 − 2450) = 2.971 mW"
    );
    assert!(
        working(&ised::SAR_6, at(5850.0, 0.5))
            .ends_with("1 mW + (2 − 1) mW × (5850 − 5800) / (3500 − 5800) = 0.9783 mW")
    );
    let on_a_limb = Source {
        body: Body::Limb,
        ..at(2450.0, 1.2)
    };
    assert_eq!(
        working(&ised::SAR_5, on_a_limb),
        "The table gives 7 mW at 2450 MHz, in its column for 10 mm.\n\
         Threshold = 2.5 × (7 mW) = 17.50 mW"
    );
    let between_columns = Source {
        interpolate_distance: true,
        ..at(2450.0, 0.75)
    };
    assert_eq!(
        working(&ised::SAR_6, between_columns),
        "The table gives 5 mW at 2450 MHz, between its columns for ≤5 mm and 10 mm."
    );
}

/// Worked out independently from each clause.
#[test]
fn the_working_of_a_formula_has_its_numbers_put_in() {
    let expected = [
        (
            working(&fcc_d04::MPE_BASED, at(915.0, 10.0)),
            "0.0128 × 915 W × (100 mm / 1000 mm)^2 = 117.1 mW",
        ),
        (
            working(&kdb_v06::SAR_EXCLUSION, at(2450.0, 10.0)),
            "3.0 × 50 mm / √2.45 + (100 mm − 50 mm) × 1500 / 150 = 595.8 mW",
        ),
        (
            working(&kdb_v06::SAR_EXCLUSION, at(50.0, 0.5)),
            "(3.0 × 50 mm / √0.1) × (1 + log(100 / 50)) / 2 = 308.6 mW",
        ),
        (
            working(&ised::EIRP_6, at(2450.0, 20.0)),
            "0.0131 × 2450^0.6834 W = 2713 mW",
        ),
        (
            working(&eu::LOW_POWER, at(2450.0, 0.5)),
            "2 W/kg × 10 g = 20.00 mW",
        ),
    ];
    for (working, expression) in expected {
        assert_eq!(working, format!("Threshold = {expression}"));
    }
}
