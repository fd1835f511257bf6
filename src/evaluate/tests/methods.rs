//! Where each method holds, and the jobs that are no plain far-field calculation.

use proptest::prelude::*;
use proptest::sample::select;

use super::{check, run};
use crate::evaluate::{evaluate, verdict};
use crate::rules::{Named, RULE_SETS};
use crate::testing::{job, seeded};

fn verdict_of(toml: &str, table: &str) -> &'static str {
    verdict(&evaluate(&job(toml, table).unwrap())).name()
}

#[test]
fn a_sar_counts_wherever_it_was_measured() {
    let table =
        |mhz, sar| format!("frequency_mhz,power_dbm,gain_dbi,sar_w_kg\n{mhz},17,-6.5,{sar}");
    assert_eq!(verdict_of("", &table(2450, 1.7)), "fail");
    assert_eq!(
        verdict_of("evaluation.distance = '10 mm'", &table(6475, 1.7)),
        "fail"
    );
    // 1999/519/EC allows 2 W/kg.
    let eu = "[evaluation]\nrules = 'eu'\ndistance = '5 mm'";
    assert_eq!(
        [1.9, 2.1].map(|sar| verdict_of(eu, &table(2450, sar))),
        ["pass", "fail"]
    );
    assert_eq!(
        verdict_of("evaluation.rules = 'japan'", &table(2450, 2.9)),
        "needs-evaluation"
    );
}

/// 1.3 W/kg at 20 dBm is 1.84 W/kg at 21.5 dBm.
#[test]
fn a_measured_sar_is_scaled_and_a_reported_one_is_not() {
    let verdict = |heading| {
        verdict_of(
            "",
            &format!(
                "frequency_mhz,power_dbm,gain_dbi,tune_up_dbm,distance_mm,{heading}\n2450,20,0,21.5,5,1.3"
            ),
        )
    };
    assert_eq!(
        ["sar_w_kg", "Measured SAR (W/kg)"].map(verdict),
        ["fail"; 2]
    );
    assert_eq!(
        ["reported_sar_w_kg", "Reported SAR (W/kg)"].map(verdict),
        ["pass"; 2]
    );
}

#[test]
fn nothing_used_on_the_body_is_judged_at_20_cm() {
    let table = "frequency_mhz,power_dbm,gain_dbi\n2450,20,0";
    for toml in ["device.body = 'implant'", "device.body = 'limb'"] {
        assert_eq!(verdict_of(toml, table), "needs-evaluation");
    }
    let beside =
        "transmitter,frequency_mhz,power_dbm,gain_dbi,distance_mm\nA,2450,0,0,5\nB,2450,23,0,";
    assert_eq!(verdict_of("", beside), "needs-evaluation");
    // RSS-102 Issue 5, Table 1, allows 309 mW at 2450 MHz from 50 mm, where 2.5.2 allows 2.7 W.
    let portable =
        "device.category = 'portable'\n[evaluation]\nrules = 'ised-5'\ndistance = '20 cm'";
    assert_eq!(verdict_of(portable, table), "exempt");
    assert_eq!(
        verdict_of(portable, &table.replace(",20,", ",30,")),
        "needs-evaluation"
    );
}

#[test]
fn close_above_6_ghz_the_fcc_calculates_and_ised_does_not() {
    let table = "frequency_mhz,power_dbm,gain_dbi,distance_mm\n6475,17,-6.5,10";
    assert_eq!(verdict_of("", table), "pass");
    assert_eq!(
        verdict_of("evaluation.rules = 'ised-6'", table),
        "needs-evaluation"
    );
}

/// From 3 m in to 20 cm, 120 dBµV/m at 125 kHz is 8.95 A/m, and 90 dBµV/m at 13.56 MHz is 0.2158 A/m.
#[test]
fn a_coils_field_comes_in_as_a_small_loops() {
    let table = |mhz, level| {
        format!("frequency_mhz,field_dbuv_m,field_distance_m,distance_cm\n{mhz},{level},3,20")
    };
    check(
        &run("", &table(0.125, 120)),
        &[("/rows/0/ratio", (8.952_f64 / 1.63).powi(2))],
    );
    check(
        &run("", &table(13.56, 90)),
        &[("/rows/0/ratio", (0.21577_f64 * 13.56 / 2.19).powi(2))],
    );
    assert_eq!(
        verdict_of("evaluation.rules = 'eu'", &table(0.125, 100)),
        "pass"
    );
    assert_eq!(
        verdict_of("", "frequency_mhz,eirp_dbm,distance_mm\n0.128,-10,5"),
        "needs-evaluation"
    );
    assert_eq!(
        verdict_of("", "frequency_mhz,eirp_dbm,distance_cm\n6.78,-10,20"),
        "needs-evaluation"
    );
}

/// KDB 680106 allows 614 V/m and 1.63 A/m, from 15 cm.
#[test]
fn a_probes_reading_decides_where_it_may() {
    let table = |cm, e| {
        format!(
            "Position,Frequency (kHz),Distance (cm),E-field (V/m),H-field (A/m)\nTop,160,{cm},{e},0.35"
        )
    };
    check(
        &run("", &table(15, "2.1")),
        &[("/rows/0/ratio", (0.35_f64 / 1.63).powi(2))],
    );
    let verdicts = [
        table(15, "2.1"),
        table(15, "700"),
        table(10, "2.1"),
        table(15, "-"),
    ];
    assert_eq!(
        verdicts.map(|table| verdict_of("", &table)),
        ["pass", "fail", "needs-evaluation", "needs-evaluation"]
    );
    assert!(job("", "frequency_mhz,measured_mw_cm2\n900,0.1").is_err());
}

/// 0.3 of 0.6 mW/cm², and 1 W at 20 cm, which is 0.19894 of 1 mW/cm².
#[test]
fn a_reading_adds_to_a_calculated_radio() {
    let table = "transmitter,frequency_mhz,distance_cm,measured_mw_cm2,eirp_dbm\nA,900,20,0.3,\nB,2450,20,,30";
    check(&run("", table), &[("/simultaneous/0/ratio_sum", 0.69894)]);
}

/// FAA AC 20-68B: 40 kW for 1.5 µs at 400 Hz is 24 W. The EU allows a pulse 1000 × 10 W/m².
#[test]
fn a_radars_pulses_give_its_duty_cycle_and_the_eu_caps_them() {
    let table = "frequency_mhz,power_w,gain_dbi,pulse_width_us,prf_hz\n9375,40000,0,1.5,400";
    check(&run("", table), &[("/rows/0/eirp_mw", 24_000.0)]);
    check(
        &run("rules = 'eu'", table),
        &[("/rows/0/min_distance_cm", 56.419)],
    );
    let scanning = table.replace("prf_hz", "prf_hz,beamwidth_deg,scan_deg") + ",3.6,360";
    check(&run("", &scanning), &[("/rows/0/eirp_mw", 240.0)]);
}

/// −41.3 dBm/MHz over 500 MHz is −14.31 dBm.
#[test]
fn uwb_is_its_density_times_its_bandwidth() {
    for headings in [
        "frequency_mhz,eirp_dbm_mhz,bandwidth_mhz",
        "Frequency (MHz),EIRP density (dBm/MHz),Bandwidth (MHz)",
    ] {
        check(
            &run("", &format!("{headings}\n6500,-41.3,500")),
            &[("/rows/0/eirp_mw", 0.037_066)],
        );
    }
    assert!(job("", "frequency_mhz,eirp_dbm_mhz\n6500,-41.3").is_err());
}

/// KDB 662911 D01: four chains of 100 mW at 0 dBi have 6 dB of array gain, but none under 802.11's cyclic delay.
#[test]
fn array_gain_goes_by_how_the_chains_relate() {
    let table = |mode, mimo| {
        format!("mode,frequency_mhz,power_mw,gain_dbi,chains,mimo\n{mode},2437,100,0,4,{mimo}")
    };
    check(
        &run("", &table("802.11n", "cdd")),
        &[("/rows/0/eirp_mw", 400.0)],
    );
    check(
        &run("", &table("LTE", "cdd")),
        &[("/rows/0/eirp_mw", 1600.0)],
    );
    let asks = |mode, mimo| {
        !job("", &table(mode, mimo))
            .unwrap()
            .read
            .questions
            .is_empty()
    };
    assert!(
        asks("11ax TxBF", "")
            && !asks("11ax non-beamforming", "")
            && !asks("11ax TxBF", "correlated")
    );
}

/// Telit's FN990 exhibit, at 24 dBm and 20 cm, which rounds to a tenth.
#[test]
fn a_modules_permitted_gains_are_the_published_ones() {
    for (band, mhz, published) in [
        (66, 1710, 6.0),
        (25, 1850, 9.0),
        (13, 777, 10.2),
        (17, 704, 9.7),
        (26, 814, 10.4),
    ] {
        let table = format!(
            "mode,frequency_mhz,power_dbm,gain_dbi,distance_cm\nLTE Band {band},{mhz},24,0,20"
        );
        let permitted = run("", &table)["rows"][0]["permitted_gain_dbi"]
            .as_f64()
            .unwrap();
        assert!(
            (permitted - published).abs() < 0.05,
            "Band {band}: {permitted}"
        );
    }
}

#[test]
fn ordinary_exclusions_are_not_refused() {
    let v06 = "evaluation.fcc_procedure = 'v06'";
    assert_eq!(
        verdict_of(v06, "frequency_mhz,power_mw,distance_mm\n2480,9,0"),
        "exempt"
    );
    assert_eq!(
        verdict_of(v06, "frequency_mhz,power_mw,distance_cm\n2480,9,30"),
        "needs-evaluation"
    );
    let with_nfc =
        "transmitter,frequency_mhz,power_dbm,distance_mm\nBLE,2480,6,5\nNFC,13.56,-28.55,5";
    assert_eq!(verdict_of(v06, with_nfc), "exempt");
    // At 5 mm the limit falls from 2 mW at 3500 MHz to 1 mW at 5800 MHz, and so to 0.9457 mW at 5925 MHz.
    let above = run(
        "rules = 'ised-5'",
        "frequency_mhz,power_dbm,gain_dbi,distance_mm\n5925,-10,0,5",
    );
    check(
        &above,
        &[("/rows/0/exemptions/ised-sar/threshold_mw", 0.94565)],
    );
}

/// The figures of a row, each of which is worse the higher it is.
#[derive(Debug, Clone, Copy)]
struct Inputs([f64; 6]);

impl Inputs {
    fn table(self, mhz: f64, kind: usize) -> String {
        let [dbm, dbi, duty_db, sar, reading_db, closeness] = self.0;
        let (cm, duty) = (
            10_f64.powf(-closeness),
            100.0 * crate::units::from_db(duty_db.min(0.0)),
        );
        let field = 10_f64.powf(reading_db / 20.0);
        let (headings, cells) = match kind {
            0 => ("power_dbm,gain_dbi", format!("{dbm},{dbi}")),
            1 => ("power_dbm,gain_dbi,sar_w_kg", format!("{dbm},{dbi},{sar}")),
            2 => ("field_dbuv_m,field_distance_m", format!("{},3", dbm + 95.0)),
            _ => (
                "measured_e_v_m,measured_h_a_m",
                format!("{field},{}", field / 377.0),
            ),
        };
        format!(
            "frequency_mhz;distance_cm;duty_percent;{}\n{mhz};{cm};{duty};{}",
            headings.replace(',', ";"),
            cells.replace(',', ";")
        )
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    /// The rules make one exception: inside 20 cm (47 CFR 2.1093) a SAR or an exemption decides, which a row may meet
    /// though its calculated density just outside does not.
    #[test]
    fn a_worse_input_never_brings_compliance(
        figures in (-10.0..40.0f64, -5.0..10.0f64, -20.0..0.0f64, 0.1..3.0f64, 0.0..50.0f64, -2.5..1.0f64),
        worse in 0..6usize,
        step in 0.05..2.0f64,
        kind in 0..4usize,
        mhz in select(&[0.125, 6.78, 13.56, 150.0, 915.0, 2450.0, 5900.0, 6500.0, 60_000.0][..]),
        rules in select(RULE_SETS),
        choices in select(&["", "fcc_procedure = 'v06'", "tier = 'occupational'", "[device]\nbody = 'limb'"][..]),
    ) {
        let before = Inputs(figures.into());
        let mut after = before;
        after.0[worse] += step;
        let crosses_20_cm = (before.0[5] <= -20_f64.log10()) != (after.0[5] <= -20_f64.log10());
        prop_assume!(!crosses_20_cm);
        let toml = format!("[evaluation]\nrules = '{}'\n{choices}", rules.id);
        let complies = |inputs: Inputs| verdict(&evaluate(&job(&toml, &inputs.table(mhz, kind)).unwrap())).complies();
        let [first, second] = [before, after].map(|inputs| inputs.table(mhz, kind));
        prop_assert!(complies(before) || !complies(after), "{toml}\n{first}\n{second}");
    }
}
