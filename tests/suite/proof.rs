//! A report's own results choose how it is read. Each density is S = PG / 4πR² of OET Bulletin 65, worked out by hand.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::documents::{EXPOSURE, RADIO, assert_imports, audit, html, import, imported, list};
use crate::makers::{Page, pdf};
use crate::support::{Scratch, assert_holds};

fn job_of(text: &str) -> (Scratch, Value) {
    let scratch = Scratch::new();
    import(
        scratch.write("r.html", html(&format!("{EXPOSURE}\n{text}"))),
        "r.html",
    );
    let results = scratch.mpe("calc job --json").json();
    (scratch, results)
}

#[test]
fn a_heading_with_two_meanings_takes_the_one_that_gives_the_results() {
    assert_imports(&[
        // 16 dBm and 2 dBi are 63.1 mW, and 0.01255 mW/cm² at 20 cm.
        (
            format!("{EXPOSURE}\nFrequency (MHz)|Conducted Power (dBm)|Antenna Gain (dBi)|Tolerance Max Power (dBm)|Distance (cm)|MPE (mW/cm2)\n\
                     2437|15|2|16|20|0.01255"),
            "2437 18.0",
        ),
        // 19 dBm is 79.4 mW, and 0.0158 mW/cm². With the gain again, it would be 0.0315.
        (
            format!("{EXPOSURE}\nFrequency (MHz)|Power (dBm)|Gain (dBi)|Tune-up power (dBm)|Distance (cm)|Power density (mW/cm2)\n\
                     2437|15.4|3|19|20|0.0158"),
            "2437 19.0",
        ),
        // RSS-102 Issue 5, 2.5.2: 13.1 × 2412^0.6834 is 2684 mW.
        (
            "RF exposure evaluation, RSS-102 Issue 5\nFrequency (MHz)|Output power (dBm)|Gain (dBi)|Distance (cm)|Output power level (mW)\n\
             2412|12|3|20|2684".to_owned(),
            "2412 15.0",
        ),
    ]);
}

#[test]
fn what_a_report_works_out_from_a_limit_is_no_input() {
    assert_imports(&[
        // 155 mW reach 1 mW/cm² at 3.5 cm.
        (
            format!("{EXPOSURE}\nFrequency (MHz)|Output power (mW)|Gain (dBi)|Pd at 20cm (mW/cm2)|Distance where Pd = limit (cm)\n\
                     2412|71.0|3.4|0.0309|3.5"),
            "2412 21.9",
        ),
        // 25 dBm reach the 33 dBm of 47 CFR 24.232 with 8 dBi, and 1 mW/cm² at 20 cm with 12.01 dBi.
        (
            format!("{EXPOSURE}\nFrequency (MHz)|Antenna gain (dBi)|Power (dBm)|EIRP limit (dBm)|Density at 20 cm (mW/cm2)|\
                     Gain according to EIRP (dBi)|Gain according to Pd (dBi)\n1850.7|5.5|25|33|0.2232|8.00|12.01"),
            "1850.7 30.5",
        ),
        (
            "RF exposure evaluation, EN 62479\nOperation frequency: 2402 MHz\nMode|EIRP (dBm)|Pmax (mW)\nGFSK|4.1|20".to_owned(),
            "2402 4.1",
        ),
    ]);
}

#[test]
fn a_radio_reports_limits_and_test_set_up_are_no_rows() {
    let powers = "#4 Output power\nFrequency (MHz)|Measured power (dBm)\n2412|20";
    assert_imports(&[
        (
            format!(
                "{RADIO}\n{powers}\nLimits\nFrequency (MHz)|FCC power limit (dBm)|ISED EIRP limit (dBm)|Max power (dBm)\n2412|30|36|30"
            ),
            "2412 23.0",
        ),
        (
            format!(
                "{RADIO}\n#4 Radiated power\nFrequency (MHz)|Polarization|Power (dBm)|Gain (dBi)|Correction (dB)|EIRP (dBm)\n\
                     1880|V|24|8|4|28"
            ),
            "1880 28.0",
        ),
        (
            format!(
                "{RADIO}\nMaximum output power: 17.9 dBm\n#4 Output power\nFrequency (MHz)|Duty factor (dB)|Average power (dBm)\n5180|0.21|17.90"
            ),
            "5180 20.9",
        ),
        (
            format!("{RADIO}\nTune-up power: 21 dBm ± 1 dB\n{powers}"),
            "2412 25.0",
        ),
        (
            format!(
                "{RADIO}\nChannel|Frequency\nLowest|2402 MHz\nHighest|2480 MHz\n#4 Output power\nChannel|Output power (dBm)\nLowest|5\nHighest|4"
            ),
            "2402 8.0; 2480 7.0",
        ),
        (
            format!(
                "{RADIO}\n#4 Conducted output power\nStations are limited to 2 W EIRP in Part 24 and to 7 W ERP in Part 22.\n\
                     Mode|1855 MHz|1880 MHz\nQPSK|22.6|22.8\nUnit: dBm"
            ),
            "1855 25.6; 1880 25.8",
        ),
        (
            format!(
                "{RADIO}\n#4 Output power\nParameter|2405 MHz|2440 MHz\nReading (dBm)|-1.2|-0.9\nCable loss (dB)|10.6|10.6\nConducted power (dBm)|9.4|9.7"
            ),
            "2405 12.4; 2440 12.7",
        ),
    ]);
}

#[test]
fn a_distance_that_is_not_printed_is_solved_for() {
    // 200 mW and 100 mW at 12 cm.
    let (scratch, results) = job_of(
        "Frequency (MHz)|Power (dBm)|Gain (dBi)|Power density (mW/cm2)\n2412|20|3|0.1103\n5180|18|2|0.0553",
    );
    assert_eq!(results["evaluations"][0]["rows"][1]["distance_cm"], 12.0);
    scratch.mpe("import r.html -o again").expect(
        0,
        &["Distance: 12 cm, worked out from the printed results (r.html, table"],
    );
}

#[test]
fn a_result_is_not_checked_at_a_distance_that_it_alone_gave() {
    audit(
        "Frequency (MHz)|Power (dBm)|Gain (dBi)|Power density (mW/cm2)\n2412|20|3|0.1103",
        "",
    )
    .expect(0, &["0 agree", "worked out from this result"]);
}

#[test]
fn a_heading_that_breaks_inside_a_word_is_read() {
    let table = "Frequency\\(MHz)|Power\\(dBm)|Gain\\(dBi)|Distanc\\e (cm)\n2412|20|3|8";
    let scratch = Scratch::new();
    import(
        scratch.write(
            "r.pdf",
            pdf(vec![Page::new().lines(EXPOSURE).table(table, true)], None),
        ),
        "r.pdf",
    );
    assert_eq!(
        scratch.mpe("calc job --json").json()["evaluations"][0]["rows"][0]["distance_cm"],
        8.0
    );
}

#[test]
fn where_no_reading_fits_import_asks_and_audit_does_not_accuse() {
    // The inputs give 0.0397. The printed result is 1.7 dB higher, as a tolerance that is stated nowhere would make it.
    let table = "Frequency (MHz)|Power (dBm)|Gain (dBi)|Distance (cm)|Power density (mW/cm2)\n2412|20|3|20|0.0587";
    let (scratch, results) = job_of(table);
    let question = &results["questions"][0];
    assert_holds(
        question["text"].as_str().unwrap(),
        &["no reading of its figures", "0.0587"],
    );
    audit(table, "").expect(0, &["warning[unchecked]", "0 disagree"]);

    let report = scratch.text("job/report.toml");
    scratch.write(
        "job/report.toml",
        format!("{report}\n[data.answers]\n{} = \"use\"\n", question["key"]),
    );
    assert_eq!(import(&scratch, "r.html"), "2412 24.7");
}

#[test]
fn a_table_with_two_columns_for_one_quantity_is_not_accused() {
    // The printed density is that of 20 dBm with no gain. Nothing shows what either gain is.
    let table = "Frequency (MHz)|Power (dBm)|Gain (dBi)|Other gain (dBi)|Distance (cm)|Power density (mW/cm2)\n2412|20|3|5|20|0.0199";
    audit(table, "").expect(0, &["two of its columns", "0 disagree"]);
}

#[test]
fn a_row_may_print_a_measured_eirp_or_a_compared_power_beside_its_maximum() {
    for table in [
        // 10 dBm is 0.00199 mW/cm² at 20 cm.
        "Frequency (MHz)|Power (dBm)|Gain (dBi)|EIRP (dBm)|Tune-up EIRP (dBm)|Density at 20 cm (mW/cm2)\n2440|7.42|2.1|9.52|10.00|0.00199",
        // 47 CFR 1.1307(b)(3)(i)(B) gives 2.72 mW at 2480 MHz and 5 mm.
        "Frequency (MHz)|Max. tune-up (dBm)|Gain (dBi)|ERP (dBm)|Higher of power or ERP (mW)|Distance (cm)|Pth (mW)\n2480|3.0|-2.4|-1.55|2.00|0.5|2.72",
    ] {
        audit(table, "").expect(0, &["0 disagree, 0 unchecked"]);
        assert!(list(&job_of(table).1["questions"]).is_empty(), "{table}");
    }
}

#[test]
fn a_wrong_result_among_right_ones_is_the_reports_mistake() {
    let table = "Frequency (MHz)|Power (dBm)|Gain (dBi)|Distance (cm)|Power density (mW/cm2)\n\
                 2412|20|3|20|0.0397\n2437|21|3|20|0.0312\n2462|19|3|20|0.0315";
    audit(table, "").expect(1, &["error[understated]", "0.0312"]);
    let (scratch, results) = job_of(table);
    assert!(list(&results["questions"]).is_empty());
    assert_holds(
        &scratch.text("job/report.toml"),
        &["# Conflict", "the job follows the inputs"],
    );
}

#[test]
fn a_tolerance_that_the_result_leaves_out_is_caught() {
    // 0.0397 follows from 20 dBm, and the maximum is 21 dBm.
    let table = "Frequency (MHz)|Conducted power (dBm)|Gain (dBi)|Tune-up tolerance|Tolerance max power (dBm)|Distance (cm)|MPE (mW/cm2)\n\
                 2412|20|3|±1dB|21|20|0.0397";
    let printed = audit(table, "");
    assert!(
        printed.out.contains("tolerance was left out") || printed.out.contains("lower-power"),
        "{}",
        printed.out
    );
    assert_eq!(
        imported("r.html", html(&format!("{EXPOSURE}\n{table}"))),
        "2412 24.0"
    );
}

#[test]
fn import_ends_with_what_it_took_the_job_to_be() {
    let first = Page::new()
        .lines("RF exposure report (MPE), 47 CFR 1.1310\nThe separation distance is 25 cm.");
    let table = "Mode|Frequency (MHz)|Power (dBm)|Gain (dBi)\n802.11b|2412|20|3\n802.11g|2462|18|3.5\nBLE|2440|4|1";
    let scratch = Scratch::new();
    scratch.write(
        "r.pdf",
        pdf(vec![first, Page::new().table(table, true)], None),
    );
    let printed = scratch.mpe("import r.pdf -o job").out;
    let ending = "\
  r.pdf is read as an exposure report
The job was taken to be this. Check it against the pages:
  Wi-Fi: 2412–2462 MHz; highest power 20 dBm (r.pdf, page 2); highest gain 3.5 dBi (r.pdf, page 2); highest EIRP 23 dBm (r.pdf, page 2)
  Bluetooth: 2440 MHz; highest power 4 dBm (r.pdf, page 2); highest gain 1 dBi (r.pdf, page 2); highest EIRP 5 dBm (r.pdf, page 2)
  Groups that are on together: Wi-Fi + Bluetooth (assumed, since no statement on it was understood)
  Distance: 25 cm (r.pdf, page 1)
  Tier: general (the default)
  Rules: fcc (r.pdf, page 1)
";
    assert!(printed.ends_with(ending), "{printed}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1310), failure_persistence: None, ..ProptestConfig::default() })]

    /// Whatever its figures, and whether or not it prints its distance, a right report is read as it was worked out.
    #[test]
    fn a_right_report_is_never_accused_or_understated(
        powers in prop::collection::vec(100..300u32, 2..5),
        gain in 0..80u32,
        cm in prop::sample::select(vec![10.0, 20.0, 25.0, 30.0, 50.0]),
        prints_distance: bool,
    ) {
        let (gain, mut highest) = (f64::from(gain) / 10.0, 0.0f64);
        let mut table = format!("Frequency (MHz)|Power (dBm)|Gain (dBi)|Power density (mW/cm2){}", if prints_distance { "|Distance (cm)" } else { "" });
        for (index, power) in powers.into_iter().enumerate() {
            let dbm = f64::from(power) / 10.0;
            let density = 10f64.powf((dbm + gain) / 10.0) / (4.0 * std::f64::consts::PI * cm * cm);
            highest = highest.max(density);
            table += &format!("\n{}|{dbm:.2}|{gain:.2}|{density:.6}", 2412 + 5 * index);
            table += &if prints_distance { format!("|{cm}") } else { String::new() };
        }
        let (_, results) = job_of(&table);
        let densities = list(&results["evaluations"][0]["rows"]).iter().map(|row| row["density_mw_cm2"].as_f64().unwrap());
        let ratio = densities.fold(0.0, f64::max) / highest;
        prop_assert!((ratio - 1.0).abs() < 0.005 || !list(&results["questions"]).is_empty(), "{}", table);
        prop_assert!(!audit(&table, "").out.contains("stated]"), "{}", table);
    }
}

#[test]
fn a_loss_that_equals_the_step_to_the_maximum_by_chance_is_still_a_loss() {
    // 54 W less 0.8 dB, with 3 dBi, is 89.6 W; at 80 cm that is 1.114 mW/cm².
    assert_imports(&[(
        format!(
            "{EXPOSURE}\nFrequency (MHz)|Rated Power (W)|Max Power incl. 20% tolerance (W)|Cable Loss (dB)|Gain (dBi)|Distance (cm)|Power Density (mW/cm2)\n\
                 2450|45|54|0.8|3|80|1.114"
        ),
        "2450 49.5",
    )]);
}

#[test]
fn a_cell_may_give_its_figure_in_two_units_and_its_decimals_in_groups() {
    // 50.12 mW and a gain of 1.58 give 0.0158 mW/cm² at 20 cm.
    let text = format!(
        "{EXPOSURE}\nFrequency (MHz)|Max tune-up dBm (mW)|Antenna Gain dBi (Numeric)|Power density at 20 cm (mW/cm2)\n\
         2437|17 (50.12)|2.0 (1.58)|0.015 80"
    );
    assert_eq!(imported("r.html", html(&text)), "2437 19.0");
    assert_eq!(audit(&text, " --json").json()["tally"]["agree"], 1);
    assert_holds(
        &imported("r.html", html(&text.replace("50.12", "61.3"))),
        &["neither a transmitter power"],
    );
}

#[test]
fn the_separation_may_stand_in_the_list_of_antennas_or_in_the_conclusion() {
    let powers = "Frequency (MHz)|Output power (dBm)\n156.8|44";
    for rest in [
        "Antennas\nAntenna model|Gain (dBi)|Minimum separation distance (cm)\nWhip|3|150",
        "Antenna gain: 3 dBi\nThe EUT complies with the exposure levels at 1.5 m.",
    ] {
        let (_, results) = job_of(&format!("{powers}\n{rest}"));
        assert_eq!(
            results["evaluations"][0]["rows"][0]["distance_cm"], 150.0,
            "{rest}"
        );
    }
}

#[test]
fn a_table_that_starts_as_an_earlier_one_did_is_not_the_rest_of_another() {
    let block = |dbm: f64, density: &str| {
        format!(
            "Output power|{dbm:.2}|dBm\nPrediction distance|20.00|cm\nPrediction frequency|2437|MHz\nAntenna gain|2.00|dBi\nPower density|{density}|mW/cm2"
        )
    };
    let first = Page::new()
        .lines(EXPOSURE)
        .table(&block(13.0, "0.0063"), true)
        .lines("47 CFR 2.1091")
        .table("EIRP|15.00|dBm\nERP|12.85|dBm", true);
    let second = Page::new()
        .lines("The second radio")
        .table(&block(16.0, "0.0126"), true);
    let audited = Scratch::new()
        .write("r.pdf", pdf(vec![first, second], None))
        .mpe("audit r.pdf --json")
        .json();
    assert_eq!(audited["tally"]["disagree"], 0, "{audited}");
    assert_eq!(audited["tally"]["agree"], 2, "{audited}");
}

#[test]
fn a_gain_is_the_stated_one_or_is_said_to_be_worked_out() {
    let powers =
        "#Conducted output power\nFrequency (MHz)|Output power (dBm)|EIRP (dBm)\n2412|20|21.5";
    assert_eq!(
        imported("r.html", html(&format!("{RADIO}\n{powers}"))),
        "2412 23.0"
    );
    let scratch = Scratch::new();
    scratch.write(
        "r.html",
        html(&format!("FCC Part 15.247 test report\n{powers}")),
    );
    scratch
        .mpe("import r.html -o job")
        .expect(0, &["highest gain 1.5 dBi", "not printed"]);
}

#[test]
fn results_in_a_table_of_their_own_give_the_distance_and_are_never_held_against_the_report() {
    // 25.1 W with 3 dBi is 50.1 W, and 1.77 W/m² at 1.5 m. At 156.8 MHz, 47 CFR 1.1310 allows the public 2 W/m².
    let report = |density: &str, limit: &str| {
        format!(
            "Frequency (MHz)|Output power (dBm)|Gain (dBi)\n156.8|44|3\nResults\n\
             Frequency (MHz)|Power density (W/m2)|Limit (W/m2)\n156.8|{density}|{limit}"
        )
    };
    let (_, results) = job_of(&report("1.77", "2.00"));
    assert_eq!(results["evaluations"][0]["rows"][0]["distance_cm"], 150.0);
    for (density, limit, agreeing) in [
        ("1.77", "2.00", 2),
        ("1.77", "1.29", 1),
        ("1.7123", "2.00", 0),
    ] {
        let with_distance = report(density, limit) + "\nThe separation distance is 1.5 m.";
        let tally = audit(&with_distance, " --json").json()["tally"].clone();
        assert_eq!(
            (&tally["agree"], &tally["disagree"]),
            (&agreeing.into(), &0.into()),
            "{density} {limit}"
        );
    }
}

#[test]
fn a_result_from_a_lower_power_shows_the_time_slots_of_gsm_and_is_otherwise_noted() {
    // One slot in eight is 9.03 dB. 24.47 dBm and 3 dBi give 0.1111 mW/cm² at 20 cm.
    let report = |mode: &str| {
        format!(
            "{EXPOSURE}\nMode|Frequency (MHz)|Gain (dBi)|Max Conducted Power (dBm)|Output Power to Antenna (dBm)|Power Density at 20 cm (mW/cm2)\n\
             {mode}|824.2|3|33.50|24.47|0.1111"
        )
    };
    assert_eq!(imported("r.html", html(&report("GSM850"))), "824.2 27.5");
    let scratch = Scratch::new();
    scratch.write("r.html", html(&report("LTE B5")));
    assert_eq!(import(&scratch, "r.html"), "824.2 36.5");
    assert_holds(
        &scratch.text("job/report.toml"),
        &["follows from `Output Power to Antenna (dBm)`"],
    );
}

#[test]
fn an_exclusion_value_may_stand_with_its_threshold_beside_a_verdict() {
    // KDB 447498 D01 v06: 1.585 mW / 5 mm × √2.48 GHz = 0.4992.
    let text = "Antenna gain: 1 dBi\nMode|f (GHz)|Distance (mm)|Output power (dBm)|SAR Test Exclusion Threshold|SAR Test Exclusion\n\
                GFSK|2.480|5|2.0|0.4992 &lt; 3.0|Yes";
    assert_eq!(
        imported("r.html", html(&format!("{EXPOSURE}\n{text}"))),
        "2480 3.0"
    );
    assert_eq!(audit(text, " --json").json()["tally"]["agree"], 1);
}

#[test]
fn a_power_keeps_its_role_where_the_row_bears_it_out() {
    assert_imports(&[
        // By chance, 1.6 W is near an exemption threshold. With 3 dBi and 9.2 %, it is the row's 293.7 mW.
        (
            format!("{EXPOSURE}\nRSS-102 Issue 6\nFrequency (MHz)|Maximum Output Power (W)|Gain (dBi)|Source-based duty cycle (%)|Time-averaged EIRP (mW)|Distance (cm)\n\
                     1616|1.60|3.0|9.2|293.7|20"),
            "1616 24.7",
        ),
        (
            "Assessment of exposure to EN 62479\nFrequency (MHz)|Max. EIRP (dBm)|Max. EIRP (mW)|Limit (mW)\n2440|2.41|1.74|20".to_owned(),
            "2440 2.4",
        ),
    ]);
}

#[test]
fn shares_of_the_limit_are_neither_limits_nor_each_rows_own() {
    // 2.51 mW and 1.5 dBi give 0.00706 W/m² at 20 cm, against the 10 W/m² of 1999/519/EC.
    let share = "EN 62311\nf (MHz)|Power (dBm)|Gain (dBi)|d (m)|S (W/m²)|S limit (W/m²)|S / S limit\n2402|4.0|1.5|0.2|0.00706|10.00|0.00071";
    // 47 CFR 1.1307(b)(3)(i)(C): 19.2 × 0.3² W is 1728 mW. The second table repeats the first without its distance.
    let sums = "Mode|Frequency (MHz)|Power (mW)|Gain (dBi)|Distance (cm)|Threshold (mW)\nWLAN|2437|412.1|3.6|30|1728\nZigbee|2440|81.28|2.7|30|1728\n\
                Together\nMode|Frequency (MHz)|ERP (mW)|Threshold (mW)|Ratio|Sum of Ratios|Limit of Ratios\n\
                WLAN|2437|575.44|1728|0.333|0.386|1\nZigbee|2440|92.26|1728|0.053|0.386|1";
    for text in [share, sums] {
        let tally = audit(text, " --json").json()["tally"].clone();
        assert!(
            tally["disagree"] == 0 && tally["agree"].as_u64() >= Some(3),
            "{tally} {text}"
        );
    }
    let (_, results) = job_of(sums);
    let rows = list(&results["evaluations"][0]["rows"]);
    assert!(
        rows.len() == 4 && rows.iter().all(|row| row["distance_cm"] == 30.0),
        "{rows:?}"
    );
}

#[test]
fn columns_that_follow_from_the_inputs_raise_no_question() {
    assert_imports(&[
        // 25 dBm with 8 dBi reaches the 33 dBm of 47 CFR 24.232(c), and with 12.01 dBi 1 mW/cm² at 20 cm.
        (
            format!("{EXPOSURE}\nBand|Frequency (MHz)|Conducted Power (dBm)|Antenna Gain (dBi)|Power Density at R = 20 cm (mW/cm2)|Gain according to EIRP (dBi)|Gain according to Pd (dBi)\n\
                     WCDMA II|1852.4|25.00|8.0|0.3969|8.00|12.01"),
            "1852.4 33.0",
        ),
        (
            format!("{EXPOSURE}\nFrequency (MHz)|Power (dBm)|Antenna Gain (dBi)|Distance (cm)|Power density (mW/cm2)|Maximum allowable antenna gain (dBi)\n\
                     2437|25.00|8.0|20|0.3969|12.01"),
            "2437 33.0",
        ),
        (
            format!("{EXPOSURE}\nFrequency (MHz)|Conducted Power (dBm)|Turn-up Power (dB)|Max tune up power (dBm)|Gain (dBi)\n2437|17.37|17±1|18|5"),
            "2437 23.0",
        ),
        // 5 W less 1 dB, with 8.15 dBi, is 25.94 W.
        (
            "EME assessment\nFrequency (MHz)|Power (W)|Feeder loss (dB)|Antenna gain (dBd)|EIRP (W)|Distance (m)|Power flux density (W/m²)\n\
             148|5|1.0|6.0|25.94|1.5|0.917".to_owned(),
            "148 44.1",
        ),
    ]);
}

#[test]
fn a_duty_cycle_with_no_unit_is_a_fraction_where_the_table_proves_it() {
    // 33 dBm and 1.5 dBi are 2818.4 mW, of which an eighth is 352.3 mW; 32 dBm at a quarter gives 559.7 mW.
    assert_imports(&[(
        format!(
            "{EXPOSURE}\nBand|Frequency (MHz)|Distance (cm)|Max tune-up power (dBm)|Gain (dBi)|Duty cycle|\
             Power with duty cycle (mW)|Power density (mW/cm2)\n\
             GPRS 1 slot|824.2|20|33.0|1.5|0.125|352.30|0.070\nGPRS 2 slots|836.6|20|32.0|1.5|0.25|559.68|0.111"
        ),
        "824.2 25.5; 836.6 27.5",
    )]);
}

#[test]
fn an_eirp_that_is_added_up_in_a_sentence_keeps_its_loss() {
    // 36 dBm at 30 cm is 3981 / (4π × 30²) = 0.352 mW/cm².
    let (_, results) = job_of(&format!(
        "{EXPOSURE}\nThe radio operates at 915 MHz.\nEIRP = 30 dBm - 3.2 dB + 9.2 dBi = 36 dBm = 3981 mW\n\
         S = EIRP/(4πR²) = 0.352 mW/cm²\nThe installer is told to keep 30 cm from all persons."
    ));
    let rows = list(&results["evaluations"][0]["rows"]);
    assert_eq!(rows.len(), 1);
    assert_eq!(rows[0]["eirp_mw"].as_f64().unwrap().round(), 3981.0);
    assert_eq!(rows[0]["distance_cm"], 30.0);
    assert!(list(&results["questions"]).is_empty());
}

#[test]
fn a_sum_is_checked_inside_a_sentence_and_the_names_of_bands_are_no_terms() {
    let disagreements = |sum: &str| {
        let text = format!(
            "{EXPOSURE}\nFrequency (MHz)|Power (mW)|Gain (dBi)|Distance (cm)|Power density (mW/cm2)\n\
             2437|502.65|0|20|0.1000\n5180|200|0|20|0.0398\nThe radios transmit simultaneously.\n{sum}"
        );
        audit(&text, " --json").json()["tally"]["disagree"].clone()
    };
    let worst = "The worst case is 0.1000 / 1 + 0.0398 / 1";
    assert_eq!(
        disagreements(&format!("{worst} = 0.1040, which is less than 1.")),
        1
    );
    assert_eq!(
        disagreements(&format!("{worst} = 0.1398, which is less than 1.")),
        0
    );
    assert_eq!(disagreements("Total: 15 dBm + 15 dBm = 18 dBm"), 0);
    assert_eq!(disagreements("Total: 2.2 + 10log(2) = 5.21"), 0);
    let far_below = "Tested.\n".repeat(20) + "WLAN + Bluetooth = 0.1000 + 0.0398 = 0.1040";
    assert_eq!(disagreements(&far_below), 1);
    assert_eq!(disagreements("Total: 2.4 GHz + 5 GHz = 0.1398"), 0);
    assert_eq!(
        disagreements("The total is 2.4G WLAN + 5G WLAN = 0.1398"),
        0
    );
}

#[test]
fn a_duty_factor_beside_a_power_that_is_held_against_a_limit_is_a_question() {
    let table = "#4 Output power\nFrequency (MHz)|Duty factor (dB)|Average power (dBm)|Limit (dBm)\n5180|0.5|17.90|24";
    let asked = imported("r.html", html(&format!("{RADIO}\n{table}")));
    assert_holds(&asked, &["5180 21.4; ?", "may still have to be added"]);
    assert_imports(&[(
        format!("{RADIO}\nMaximum output power: 17.9 dBm\n{table}"),
        "5180 20.9",
    )]);
}

#[test]
fn a_tolerance_between_two_eirps_is_added_once() {
    for measured in ["Measured EIRP", "Measured average EIRP"] {
        // 11.7 dBm and 2 dB are 23.44 mW, which gives 0.0047 mW/cm² at 20 cm.
        let (_, results) = job_of(&format!(
            "{EXPOSURE}\nFrequency (MHz)|{measured} (dBm)|Tune-up tolerance (dB)|Max. EIRP (dBm)|Max. EIRP (mW)|\
             Distance (cm)|Power density (mW/cm2)\n24125|11.7|2.0|13.7|23.44|20|0.0047"
        ));
        let row = &results["evaluations"][0]["rows"][0];
        assert_eq!((row["eirp_mw"].as_f64().unwrap() * 10.0).round(), 234.0);
        assert!(list(&results["questions"]).is_empty(), "{measured}");
        assert!(!results.to_string().contains("report's average EIRP"));
    }
}

#[test]
fn one_wrong_exclusion_value_of_two_is_caught() {
    // KDB 447498 D01 v06: 7.08 mW / 5 mm × √2.48 is 2.2, and 3.98 mW gives 1.3.
    let text = format!(
        "{EXPOSURE}\nKDB 447498 D01 v06: (power in mW / distance in mm) × √f(GHz) ≤ 3.0\n\
         Mode|Frequency (MHz)|Max tune-up power (dBm)|Max tune-up power (mW)|Distance (mm)|Calculated value|Threshold (1-g SAR)\n\
         BT|2480|8.5|7.08|5|1.2|3.0\nBLE|2480|6|3.98|5|1.3|3.0"
    );
    assert_eq!(audit(&text, " --json").json()["tally"]["disagree"], 1);
}

#[test]
fn the_root_in_a_field_strength_is_no_sar_test_exclusion() {
    let (scratch, _) = job_of(
        "RF exposure assessment, EN 62311\nE = √(30PG)/r, r = 0.2 m. Limits are from Council Recommendation 1999/519/EC.\n\
         Frequency (MHz)|Max. EIRP (dBm)|E field strength (V/m)|Limit (V/m)\n2412|18.86|7.60|61",
    );
    assert!(!scratch.text("job/report.toml").contains("v06"));
}
