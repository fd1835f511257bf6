//! Expected values are published figures where one is named, and otherwise were worked out on a calculator.

mod methods;

use proptest::prelude::*;
use serde_json::Value;

use super::*;
use crate::testing::{assert_close, job, seeded};
use crate::units::within;

const BASIC: &str = "transmitter,frequency_mhz,power_mw,gain_dbi";

/// The first evaluation of a job, as JSON.
fn run(evaluation: &str, table: &str) -> Value {
    let job = job(&format!("[evaluation]\n{evaluation}"), table).unwrap();
    serde_json::to_value(EvaluationJson::from(&evaluate(&job)[0])).unwrap()
}

#[track_caller]
fn check(result: &Value, expected: &[(&str, f64)]) {
    for (path, value) in expected {
        assert_close(
            result
                .pointer(path)
                .and_then(Value::as_f64)
                .unwrap_or_else(|| panic!("no {path} in {result}")),
            *value,
        );
    }
}

#[test]
fn the_microcell_needs_419_7_cm() {
    let table = "frequency_mhz,power_dbm,gain_dbi\n760.5,40.5,20";
    let solved = run("", table);
    check(
        &solved["rows"][0],
        &[
            ("/eirp_mw", 1_122_018.5),
            ("/limit_mw_cm2", 0.507),
            ("/min_distance_cm", 419.654),
        ],
    );
    assert_eq!(
        (&solved["rows"][0]["distance_cm"], &solved["verdict"]),
        (&419.7.into(), &"pass".into())
    );
    assert_eq!(run("distance = '419.6 cm'", table)["verdict"], "fail");
    check(
        &run("rules = 'ised-5'", table),
        &[("/rows/0/min_distance_cm", 605.14)],
    );
}

#[test]
fn published_examples_are_reproduced() {
    // The exhibit of FCC ID XXMJN5189M16, and Health Canada's example of 50 W at 1200 MHz.
    check(
        &run(
            "distance = '20 cm'",
            "frequency_mhz,power_dbm,gain_dbi\n2405,20.37,2",
        ),
        &[("/rows/0/density_mw_cm2", 0.034334)],
    );
    check(
        &run("rules = 'ised-6'", "frequency_mhz,eirp_mw\n1200,50000"),
        &[
            ("/rows/0/limit_mw_cm2", 0.333),
            ("/rows/0/min_distance_cm", 109.31),
        ],
    );
    // The exhibit of FCC ID 2AFEJ-HWT19A.
    check(
        &run(
            "",
            "frequency_mhz,field_dbuv_m,field_distance_m\n2406,96.72,3",
        ),
        &[("/rows/0/eirp_mw", 1.4097)],
    );
}

#[test]
fn tune_up_tolerance_loss_and_duty_apply_once() {
    let eirp = |row: &str| {
        run("", &format!("frequency_mhz,power_dbm,tune_up_dbm,tolerance_db,gain_dbi,loss_db,duty_percent\n2437,{row}"))
            ["rows"][0]["eirp_mw"]
            .as_f64()
            .unwrap()
    };
    assert_close(eirp("17.2,19,,3,0.5,"), 141.254);
    assert_close(eirp("19.4,19,,3,,"), 173.78);
    assert_close(eirp("19,,1,0,,25"), 25.0);
    assert_close(eirp("18,20,1,0,,"), 100.0);
}

#[test]
fn reflection_multiplies_the_density() {
    for (reflection, cm) in [("none", 8.921), ("ground", 14.273), ("total", 17.841)] {
        check(
            &run(
                &format!("reflection = '{reflection}'"),
                "frequency_mhz,eirp_mw\n2450,1000",
            ),
            &[("/rows/0/min_distance_cm", cm)],
        );
    }
}

#[test]
fn chains_combine_as_kdb_662911_says() {
    let two = |mimo: &str| {
        run(
            "",
            &format!(
                "frequency_mhz,chain,power_mw,gain_dbi,mimo\n5180,0,50,3,{mimo}\n5180,1,50,5,{mimo}"
            ),
        )
    };
    check(
        &two("uncorrelated"),
        &[("/rows/0/gain_dbi", 4.1141), ("/rows/0/power_mw", 100.0)],
    );
    check(&two("correlated"), &[("/rows/0/gain_dbi", 7.0677)]);
    let four = |streams: u8| {
        run(
            "distance = '20 cm'",
            &format!(
                "frequency_mhz,chains,power_mw,gain_dbi,mimo,streams\n5180,4,50,3,correlated,{streams}"
            ),
        )
    };
    // Four 50 mW chains reach 1 mW/cm² at 20 cm with 5026.5 / (16 × 50) = 7.982 dBi each.
    check(
        &four(1),
        &[
            ("/rows/0/gain_dbi", 9.0206),
            ("/rows/0/max_gain_dbi", 7.9818),
        ],
    );
    check(&four(2), &[("/rows/0/gain_dbi", 6.0103)]);
}

#[test]
fn every_antenna_offered_is_evaluated() {
    let antennas = "\n---\nantenna,frequency_mhz,frequency_high_mhz,gain_dbi,loss_db\na,2400,2450,3,0\n\
        a,2450,2500,6,1\nb,2400,2500,0,0\nc,5000,6000,9,0";
    let rows = run(
        "",
        &format!("frequency_mhz,frequency_high_mhz,power_mw\n2412,2462,100{antennas}"),
    )["rows"]
        .clone();
    assert_eq!(rows.as_array().unwrap().len(), 2);
    check(&rows, &[("/0/eirp_mw", 316.23), ("/1/eirp_mw", 100.0)]);
    assert_eq!(
        run(
            "",
            &format!("frequency_mhz,power_mw,antenna\n915,100,b{antennas}")
        )["verdict"],
        "needs-evaluation"
    );
}

#[test]
fn a_dish_has_the_regions_of_oet_65() {
    let table =
        "frequency_mhz,power_w,gain_dbi,diameter_m,efficiency_percent\n14250,10,43.196,1.2,65";
    for (distance, w_m2) in [
        ("5 m", 22.989),
        ("17.1 m", 22.989),
        ("30 m", 13.113),
        ("40.5 m", 9.848),
        ("41.07 m", 9.847),
    ] {
        check(
            &run(&format!("distance = '{distance}'"), table),
            &[("/rows/0/density_mw_cm2", w_m2 / 10.0)],
        );
    }
    check(&run("", table), &[("/rows/0/min_distance_cm", 3933.9)]);
    assert_eq!(
        run("tier = 'occupational'", table)["rows"][0]["min_distance_cm"],
        0.0
    );
}

#[test]
fn transmitters_that_each_pass_can_fail_together() {
    let table =
        "transmitter,frequency_mhz,power_dbm,gain_dbi\nLTE,699,25,6\nLTE,1850,25,6\nWLAN,2412,29,5";
    let together = run("distance = '20 cm'", table);
    check(
        &together["simultaneous"][0],
        &[
            ("/ratio_sum", 1.03718),
            ("/min_distance_cm", 20.368),
            ("/remedy/distance_cm", 20.4),
        ],
    );
    assert_eq!(together["verdict"], "fail");
    assert_eq!(
        run("distance = '20 cm'\nsimultaneous = []", table)["verdict"],
        "pass"
    );
    assert_eq!(run("", table)["separation_cm"], 20.4);
    check(
        &run("", &format!("{BASIC}\nA,2412,100,0\nB,5180,200,0")),
        &[("/simultaneous/0/total_eirp_mw", 300.0)],
    );
}

#[test]
fn stimulation_fields_add_without_being_squared() {
    // Each gives 50 V/m at 1 m: a third of its limit in power, but 2 × 50/87 in field.
    let result = run(
        "rules = 'eu'\ndistance = '1 m'",
        "transmitter,frequency_mhz,power_mw,gain_dbi\nA,0.5,83333,0\nB,0.6,83333,0",
    );
    check(
        &result["simultaneous"][0],
        &[("/ratio_sum", 0.6606), ("/stimulation_sum", 1.1494)],
    );
    assert_eq!(result["verdict"], "fail");
}

#[test]
fn calculation_never_clears_what_it_cannot_judge() {
    let verdict =
        |settings: &str, row: &str| run(settings, &format!("{BASIC}\n{row}"))["verdict"].clone();
    assert_eq!(
        verdict("distance = '19.9 cm'", "A,150,10,0"),
        "needs-evaluation"
    );
    assert_eq!(verdict("distance = '20 cm'", "A,150,10,0"), "pass");
    assert_eq!(
        verdict("distance = '5 cm'", "A,6000,200,0"),
        "needs-evaluation"
    );
    assert_eq!(verdict("distance = '5 cm'", "A,6001,200,0"), "pass");
    assert_eq!(verdict("", "A,0.125,100,0"), "needs-evaluation");
    assert_eq!(verdict("", "A,122000,100,0"), "needs-evaluation");
    assert_eq!(
        verdict("rules = 'japan'\ntier = 'occupational'", "A,915,100,0"),
        "needs-evaluation"
    );
    assert_eq!(
        verdict("rules = 'ised-5'\ndistance = '5 mm'", "A,6.78,1,0"),
        "needs-evaluation"
    );
    assert_eq!(
        verdict("rules = 'ised-5'\ndistance = '5 mm'", "A,6000,0.95,0"),
        "needs-evaluation"
    );
}

#[test]
fn several_portable_sources_follow_the_two_fcc_rules() {
    let run = |extra: &str, rows: &str| {
        run(
            &format!("distance = '5 mm'\n{extra}"),
            &format!("{BASIC},sar_w_kg\n{rows}"),
        )
    };
    check(
        &run("", "A,2480,1.5,0\nB,915,2,0"),
        &[("/simultaneous/0/ratio_sum", 0.79795)],
    );
    assert_eq!(
        run("", "A,2480,2,0\nB,915,4,0")["verdict"],
        "needs-evaluation"
    );
    // A measured SAR is a term: 0.552 + 0.6/1.6.
    let measured = run("", "A,2480,1.5,0\nB,1900,200,0,0.6");
    check(&measured, &[("/simultaneous/0/ratio_sum", 0.92704)]);
    assert_eq!(measured["verdict"], "pass");
    assert_eq!(run("", "B,1900,200,0,1.7")["verdict"], "fail");
    // A 1 mW source has no term, so such sources are exempt only by their total or their spacing.
    assert_eq!(run("", "A,13.56,0.4,0\nB,27,0.5,0")["verdict"], "exempt");
    assert_eq!(
        run("", "A,13.56,0.5,0\nB,27,0.5,0")["verdict"],
        "needs-evaluation"
    );
    assert_eq!(
        run(
            "[device]\nantenna_spacing = '2 cm'",
            "A,13.56,1,0\nB,27,1,0"
        )["verdict"],
        "exempt"
    );
    assert_eq!(
        run("", "A,13.56,0.5,0\nB,2480,1.5,0")["verdict"],
        "needs-evaluation"
    );
    // Under v06 the estimated SARs add: (0.167 + 0.360) / 1.6.
    let v06 = run("fcc_procedure = 'v06'", "A,2480,3.98,0\nB,914.9,14.13,0");
    check(&v06, &[("/simultaneous/0/ratio_sum", 0.32972)]);
    assert_eq!(
        v06["rows"][0]["exemptions"]
            .as_object()
            .unwrap()
            .keys()
            .collect::<Vec<_>>(),
        ["kdb-v06-sar"]
    );
}

const RULES: &str = "rules = ['fcc', 'ised-4', 'ised-6', 'eu', 'icnirp-2020', 'arpansa', 'japan']";

fn rows() -> impl Strategy<Value = Vec<(u8, f64, f64, f64)>> {
    prop::collection::vec((0..3u8, -0.5..4.9f64, -20.0..60.0f64, 1.0..100.0f64), 1..5)
}

fn table(rows: &[(u8, f64, f64, f64)], extra_db: f64) -> String {
    let line = |(radio, decade, dbm, duty): &(u8, f64, f64, f64)| {
        format!(
            "\nT{radio},{:.4},{:.4},{},3,{duty:.2}",
            10f64.powf(*decade),
            10f64.powf(decade + 0.05),
            dbm + extra_db
        )
    };
    "transmitter,frequency_mhz,frequency_high_mhz,power_dbm,gain_dbi,duty_percent".to_owned()
        + &rows.iter().map(line).collect::<String>()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn more_power_never_lowers_a_ratio_or_mends_a_verdict(rows in rows(), extra in 0.0..10.0f64, cm in 0.1..500.0f64) {
        let settings = format!("[evaluation]\n{RULES}\ndistance = '{cm:.4} cm'");
        let (lower, higher) = (job(&settings, &table(&rows, 0.0)).unwrap(), job(&settings, &table(&rows, extra)).unwrap());
        for (lower, higher) in evaluate(&lower).iter().zip(&evaluate(&higher)) {
            prop_assert!(lower.verdict.complies() || !higher.verdict.complies());
            prop_assert!(lower.rows.iter().zip(&higher.rows).all(|(lower, higher)| lower.ratio <= higher.ratio));
        }
    }

    #[test]
    fn a_device_complies_at_its_stated_distance_and_not_a_millimetre_closer(rows in rows()) {
        let open = job(&format!("[evaluation]\n{RULES}"), &table(&rows, 0.0)).unwrap();
        for solved in evaluate(&open) {
            let at = |cm: f64| {
                let settings = format!("rules = '{}'\ndistance = '{cm:.1} cm'", solved.rules.id);
                run(&settings, &table(&rows, 0.0))["verdict"].clone()
            };
            let stated = solved.separation().cm();
            prop_assert_eq!(at(stated), "pass");
            prop_assert!(stated == 20.0 || at(stated - 0.1) == "fail");
        }
    }

    #[test]
    fn the_stated_remedy_is_enough(rows in rows()) {
        let failing = job("evaluation.distance = '20 cm'", &table(&rows, 0.0)).unwrap();
        let evaluation = &evaluate(&failing)[0];
        let remedies = evaluation.rows.iter().filter_map(Outcome::remedy).chain(evaluation.groups.iter().filter_map(|group| group.remedy));
        let cut = remedies.map(|remedy| round::ceil(remedy.reduction.db(), 2)).fold(0.0, f64::max);
        let mended = job("evaluation.distance = '20 cm'", &table(&rows, -cut)).unwrap();
        prop_assert!(evaluate(&mended)[0].verdict.complies());
        prop_assert!(evaluate(&mended)[0].rows.iter().all(|row| row.ratio.is_some_and(within)));
    }
}
