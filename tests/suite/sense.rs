//! Reports of a field strength alone, and bands and details that make no sense.

use crate::documents::{
    EXPOSURE, POWERS, RADIO, assert_imports, audit, html, import, imported, list,
};
use crate::makers::{Page, pdf};
use crate::support::{Scratch, assert_holds};

/// At 3 m, an EIRP in dBm is the field in dBµV/m less 95.2 (KDB 412172).
#[test]
fn a_report_of_field_strengths_gives_its_fundamental() {
    let headings = "Frequency (MHz)|Polarity|Reading (dBuV)|Factor (dB)|Level (dBuV/m)|Limit (dBuV/m)|Detector";
    let report = |rule: &str, rows: &str| {
        format!(
            "FCC Part {rule} test report\n#Radiated emissions\nMeasurement distance: 3 m\n{headings}\n{rows}"
        )
    };
    assert_imports(&[
        (
            report(
                "15.249",
                "2405|H|97.0|-4.6|92.4|114|Peak\n2405|H|84.6|-4.6|80.0|94|AVG\n4810|H|51.8|3.1|54.9|74|Peak\n\
                              2475|V|95.8|-4.6|91.2|114|Peak\n203.4|V|44.2|-10.0|34.2|43.5|QP",
            ),
            "2405 -2.8; 2475 -4.0",
        ),
        (
            report(
                "15.231",
                "433.92|H|90.3|-5.1|85.2|100.8|Peak\n867.84|H|55.1|2.0|57.1|80.8|Peak",
            ),
            "433.92 -10.0",
        ),
    ]);
    let spurious = imported(
        "r.html",
        html(&report(
            "15.249",
            "203.4|V|44.2|-10.0|34.2|43.5|QP\n305.1|V|40.2|-7.0|33.2|46|QP",
        )),
    );
    assert_holds(
        &spurious,
        &["neither a transmitter power nor a device was found"],
    );
}

#[test]
fn a_bands_number_does_not_run_into_its_range() {
    let rows = "#Output power\nBand|Conducted power (dBm)|Antenna gain (dBi)\nLTE Band 26|23|2";
    for stated in [
        "Operation frequency range:|FDD Band 26|814.7 – 823.3 MHz",
        "Operation frequency range: FDD Band 26 814.7 – 823.3 MHz",
    ] {
        let scratch = Scratch::new();
        import(
            scratch.write(
                "r.html",
                html(&format!("FCC Part 90 test report\n{stated}\n{rows}")),
            ),
            "r.html",
        );
        assert_holds(&scratch.text("job/power.csv"), &[",814.7,", ",823.3,"]);
    }
}

#[test]
fn an_absurd_figure_is_a_question() {
    for (row, words) in [
        ("823.3-26814.7|20|2", "too wide"),
        ("915|20|34", "gain of 34 dBi"),
    ] {
        let text = format!(
            "FCC Part 15.247 test report\n#Output power\nFrequency (MHz)|Output power (dBm)|Antenna gain (dBi)\n{row}"
        );
        assert_holds(&imported("r.html", html(&text)), &["; ?", words]);
    }
}

#[test]
fn a_detail_is_left_empty_rather_than_wrong() {
    let cover = "Date of report issue: 4 March 2026\nFCC ID: pending\nIC: see annex 1";
    let lists = "#Summary\nTest item|Result\nOutput power|Pass\n#Test equipment\nInstrument|Manufacturer|Model|Serial No.|Last Cal. Date\nAnalyzer|Example|SA-1|1234|2026-01-05\n\
                 #Support units\nEquipment|Brand|Model|FCC ID\nNotebook|Example|NB-2|DoC";
    let scratch = Scratch::new();
    import(
        scratch.write(
            "r.html",
            html(&format!("{cover}\n{RADIO}\n{POWERS}\n{lists}")),
        ),
        "r.html",
    );
    assert_holds(
        &scratch.text("job/report.toml"),
        &[
            "serial = \"\"",
            "model = \"\"",
            "description = \"\"",
            "fcc_id = \"\"",
            "ic = \"\"",
            "date = \"2026-03-04\"",
        ],
    );
}

#[test]
fn figures_in_sentences_are_taken_for_what_they_are() {
    let exclusion = "SAR exclusion, KDB 447498\nAt 433.92 MHz\nAnt gain 0 dBi; so Ant numeric gain = 1\n\
                     So pt = {(0.00853 x 3)^2 / 30} x 1000 mW = 0.0218 mW\n(0.0218 mW / 5 mm) x √0.43392 GHz = 0.0029 &lt; 3";
    let either = "FCC Part 15.247 test report\nThe EUT works in the 902-928 MHz band, with a 2.15 dBi antenna or a 3 dBd collinear antenna.\n\
                  Rated audio output power: 60 W\n#Output power\nFrequency (MHz)|Output power (dBm)|Specification limit (dBm)\n915|20|30";
    let corner = format!(
        "{RADIO}\n#Output power\nLTE Band 2|LTE Band 2|LTE Band 2|Power (dBm)|Power (dBm)\nBW|Modulation|RB size|1855 MHz|1880 MHz\n\
         10MHz|QPSK|1|23.4|23.7"
    );
    assert_imports(&[
        (exclusion.into(), "433.92 -16.6"),
        (either.into(), "915 25.2"),
        (corner, "1855 26.4; 1880 26.7"),
    ]);
}

#[test]
fn a_sar_exclusion_is_not_evaluated_at_20_cm() {
    let report = "RF exposure, KDB 447498\nBluetooth\nThe output power is 2 dBm at 2440 MHz.\nAntenna gain: 1 dBi\n\
                  The least output power is -1 dBm at 2480 MHz.\nThe threshold is 3.0 x (distance in mm) / sqrt(f in GHz)";
    for (ending, distance_cm, questions) in [("", 0.5, 1), (" = 3.0 * 10 / sqrt(2.48) mW", 1.0, 0)]
    {
        let scratch = Scratch::new();
        import(
            scratch.write("r.html", html(&format!("{report}{ending}"))),
            "r.html",
        );
        let results = scratch.mpe("calc job --json").json();
        let evaluation = &results["evaluations"][0];
        assert_eq!(evaluation["rows"][0]["distance_cm"], distance_cm);
        assert_eq!(
            (
                list(&results["questions"]).len(),
                list(&evaluation["simultaneous"]).len()
            ),
            (questions, 0)
        );
        assert_holds(
            &scratch.text("job/report.toml"),
            &["fcc_procedure = \"v06\""],
        );
    }
}

#[test]
fn a_list_of_modes_and_powers_gives_a_row_for_each() {
    let text = "Test report, EN 300 328\nOperation frequency: 2412-2472 MHz\nMax. EIRP: 802.11b: 13 dBm, 802.11g: 15.5 dBm\n802.11n: 14 dBm";
    assert_eq!(
        imported("r.html", html(text)),
        "2412 13.0; 2412 15.5; 2412 14.0"
    );
}

#[test]
fn a_declared_maximum_takes_the_stated_gain_and_its_tolerance() {
    assert_imports(&[
        (
            format!(
                "{EXPOSURE}\nAntenna gain: 0 dBi\nFrequency (MHz)|Field strength (dBuV/m @3m)|EIRP (dBm)|Max. power (mW)\n433.92|78.42|-16.78|0.0251"
            ),
            "433.92 -16.0",
        ),
        (
            format!(
                "{EXPOSURE}\nFrequency: 2410 MHz\nAntenna gain: 0 dBi\nNominal conducted output power: -4.0 dBm (tolerance: +/- 3 dB)"
            ),
            "2410 -1.0",
        ),
        // 5 dBm and 2 dBi give 0.000997 mW/cm² at 20 cm.
        (
            format!(
                "{EXPOSURE}\nFrequency (MHz)|Tune up tolerance (dBm)|Max tune-up power (dBm)|Gain (dBi)|Density at 20 cm (mW/cm2)\n2402|3 to 5|5|2|0.000997"
            ),
            "2402 7.0",
        ),
    ]);
}

#[test]
fn a_quoted_table_of_limits_gives_no_row() {
    assert_imports(&[
        (
            "RF exposure, EN 62479\nTier|Region|SAR limit (W/kg)|Pmax (mW)\nGeneral public|Head|2|20\nWorkers|Head|10|100\nResults\n\
             Frequency (MHz)|Power (dBm)|Gain (dBi)|Limit (mW)\n2402|1|2|20".into(),
            "2402 3.0",
        ),
        (
            format!("{RADIO}\n#4 Output power\nFrequency range (MHz)|EIRP limit with TPC (dBm)|Without TPC (dBm)\n5470-5725|30|27\n\
                     Results\nFrequency (MHz)|Output power (dBm)\n5500|18"),
            "5500 21.0",
        ),
    ]);
}

#[test]
fn a_radios_name_may_share_a_cell_with_its_band() {
    let table = "Frequency Band (MHz)|Max Power (mW)|Antenna Gain (dBi)\nWLAN 2412-2462|100|3\nBT-LE 2402-2480|10|1";
    let scratch = Scratch::new();
    assert_eq!(
        import(
            scratch.write("r.html", html(&format!("{EXPOSURE}\n{table}"))),
            "r.html"
        ),
        "2412 23.0; 2402 11.0"
    );
    assert_holds(
        &scratch.text("job/power.csv"),
        &["WLAN,Wi-Fi", "BT-LE,Bluetooth"],
    );
}

#[test]
fn a_revision_history_does_not_hide_the_description_after_it() {
    let text = format!(
        "FCC Part 15.247 test report\n#Revision history\n#1 General description of EUT\nAntenna gain|5 dBi\n{POWERS}"
    );
    assert_eq!(imported("r.html", html(&text)), "2412 25.0");
}

#[test]
fn a_list_of_instruments_does_not_hide_the_powers_after_it() {
    let page = Page::new()
        .lines(RADIO)
        .lines("2 Test Equipment\n3 Support Units\n4 Test Results\nMaximum Conducted Output Power")
        .table("Frequency (MHz)|Output power (dBm)\n2412|20", true);
    assert_eq!(imported("r.pdf", pdf(vec![page], None)), "2412 23.0");
}

#[test]
fn a_report_that_gives_no_row_beside_one_that_does_is_a_question() {
    let scratch = Scratch::new();
    scratch
        .write("a.html", html(&format!("{RADIO}\n{POWERS}")))
        .write("b.html", html("FCC Part 22 test report\nModel: X-1"));
    assert_holds(
        &import(&scratch, "a.html b.html"),
        &["2412 23.0; ?", "no transmitter power was found"],
    );
}

#[test]
fn the_first_term_of_a_sum_is_no_result() {
    let text = "Operating band: 902.75 - 927.25 MHz\nSeparation distance: 25 cm\nEIRP = 28.8 dBm + 6.0 dBi = 34.8 dBm\nS = 0.385 mW/cm2";
    audit(text, "").expect(0, &["0 disagree"]);
    assert_eq!(
        imported("r.html", html(&format!("{EXPOSURE}\n{text}"))),
        "902.75 34.8"
    );
}

#[test]
fn a_numbered_cover_gives_its_details_and_its_rule_makes_it_an_exposure_report() {
    let text = "TEST REPORT\n1. Client\n∘ Name : Example Devices Ltd. 18 Mill Road, Exampleton\n2. Name of Product / Model : Badge / EX-22\n\
                3. Test method used : 47 CFR 2.1093\nFrequency (MHz)|Power (dBm)|Gain (dBi)\n2480|5|0";
    let scratch = Scratch::new();
    scratch.write("r.html", html(text));
    scratch
        .mpe("import r.html -o job")
        .expect(0, &["is read as an exposure report"]);
    assert_holds(
        &scratch.text("job/report.toml"),
        &[
            "name = \"Example Devices Ltd.\"",
            "model = \"EX-22\"",
            "\"Badge\"",
        ],
    );
}
