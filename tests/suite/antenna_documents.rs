//! Each file's role, and the gains of antenna documents. Each expected EIRP is the radio's 10 dBm and a gain.

use crate::documents::{html, import};
use crate::support::{Scratch, assert_holds};

pub const SHEET: &str =
    "#Antenna data sheet\nCustomer|Example Devices Ltd\nModel|EX-ANT-7\nImpedance|50 ohm\nVSWR|2.0";

/// A radio report with rows at some frequencies, beside an antenna document.
pub fn files(frequencies: &[u32], stated: &str, antenna: &str) -> Scratch {
    let rows: String = frequencies
        .iter()
        .map(|mhz| format!("\nTest|{mhz}|10"))
        .collect();
    let radio = format!(
        "FCC Part 15.247 test report\n{stated}\n#Conducted output power\nMode|Frequency (MHz)|Output power (dBm){rows}"
    );
    let scratch = Scratch::new();
    scratch
        .write("r.html", html(&radio))
        .write("a.html", html(antenna));
    scratch
}

fn imported(frequencies: &[u32], stated: &str, antenna: &str) -> String {
    import(
        &files(frequencies, stated, &format!("{SHEET}\n{antenna}")),
        "r.html a.html",
    )
}

#[test]
fn an_antenna_document_gives_an_antenna_and_no_row_or_client() {
    let scratch = files(
        &[2440],
        "",
        &format!("{SHEET}\nFrequency range|2400-2500 MHz\nPeak gain|2.5 dBi\nMax. power|50 W"),
    );
    assert_eq!(import(&scratch, "r.html a.html"), "2440 12.5");
    assert_holds(
        &scratch.text("job/antennas.csv"),
        &["EX-ANT-7", "2400,2500,2.5"],
    );
    let report = scratch.text("job/report.toml");
    assert!(
        !report.contains("Example Devices") && !report.contains("model = \"EX-ANT-7\""),
        "{report}"
    );
}

#[test]
fn each_band_has_its_own_gain() {
    let across = "Results\nBand (MHz)|698-960|1710-2690|3300-3800\nPeak gain (dBi)|1.1|3.2|5.4\nEfficiency (%)|34|55|61\nAverage gain (dB)|-4.7|-2.6|-2.1";
    let down = "Results\nFrequency (MHz)|Efficiency (%)|Peak gain (dBi)\n698-960|34|1.1\n1710-2690|55|3.2\n3300-3800|61|5.4";
    let sentence = "Gain|1.1 dBi @ 698-960 MHz, 3.2 dBi @ 1710-2690 MHz, 5.4 dBi @ 3300-3800 MHz";
    for table in [across, down, sentence] {
        assert_eq!(
            imported(&[915, 1880, 3600], "", table),
            "915 11.1; 1880 13.2; 3600 15.4",
            "{table}"
        );
    }
}

#[test]
fn measurements_give_the_highest_gain_across_the_radios_band() {
    let measured =
        "Results\nFrequency (MHz)|Efficiency (%)|Gain (dBi)\n2400|34|1.2\n2450|41|1.9\n2500|39|2.3";
    assert_eq!(imported(&[2412], "", measured), "2412 12.3");
    assert_eq!(imported(&[2450], "", measured), "2450 11.9");
}

#[test]
fn a_page_number_in_the_contents_is_no_gain() {
    let contents = "Contents\n6.2 VSWR|9\n6.3 Gain|10\nSpecification\nFrequency range|2400-2500 MHz\nGain|2 dBi";
    assert_eq!(imported(&[2440], "", contents), "2440 12.0");
}

#[test]
fn gains_that_conflict_are_a_question_and_the_draft_takes_the_higher() {
    let sheet = "Frequency range|2400-2500 MHz\nPeak gain|2.5 dBi";
    assert_eq!(
        imported(&[2440], "Antenna gain: 2.5 dBi", sheet),
        "2440 12.5"
    );
    assert_holds(
        &imported(&[2440], "Antenna gain: 1 dBi", sheet),
        &["2440 12.5; ?", "2.5 dBi here, but 1 dBi"],
    );
    assert_holds(
        &imported(&[2440], "Antenna gain: 4 dBi", sheet),
        &["2440 14.0; ?", "2.5 dBi here, but 4 dBi"],
    );
    let twice = format!("{sheet}\nSummary\nBand (MHz)|Peak gain (dBi)\n2400-2500|3.6");
    assert_holds(
        &imported(&[2440], "", &twice),
        &["2440 13.6; ?", "3.6 dBi here, and as 2.5 dBi"],
    );
}

#[test]
fn a_document_that_serves_no_row_is_a_question() {
    let other_band = "Frequency range|902-928 MHz\nPeak gain|5 dBi";
    assert_holds(
        &imported(&[2440], "Antenna gain: 1 dBi", other_band),
        &["2440 11.0; ?", "no gain at the frequency of any row"],
    );
}

#[test]
fn a_rules_six_dbi_is_not_the_devices_gain() {
    for rule in [
        "Item|Requirement\nb)|Back-off (antenna gain &gt; 6 dBi)",
        "The 6 dBi antenna gain provision of section 15.247(b)(4) does not apply.",
        "The antenna gain is less than 6 dBi.",
    ] {
        let scratch = files(&[2440], &format!("Antenna gain: 1 dBi\n{rule}"), "");
        assert_eq!(import(&scratch, "r.html"), "2440 11.0", "{rule}");
    }
    assert_eq!(
        import(&files(&[2440], "Antenna gain: 6 dBi", ""), "r.html"),
        "2440 16.0"
    );
}

#[test]
fn a_role_is_shown_and_can_be_overruled() {
    let scratch = files(
        &[2440],
        "",
        "Part EX-7\nFrequency (MHz)|Gain (dBi)|Power (W)\n2400-2500|2.5|50",
    );
    scratch
        .mpe("import r.html a.html -o guessed")
        .expect(0, &["a.html is read as a radio report"]);
    assert_eq!(
        import(&scratch, "r.html a.html --role a.html=antenna"),
        "2440 12.5"
    );
    assert_holds(
        &scratch.text("job/sources/import.json"),
        &["\"a.html\": \"antenna\""],
    );
    scratch
        .mpe("audit a.html --role a.html=antenna")
        .expect(2, &["this is an antenna document"]);
    scratch
        .mpe("import r.html -o other --role b.html=antenna")
        .expect(2, &["not among the files"]);
    scratch
        .mpe("import r.html -o other --role r.html=dish")
        .expect(2, &["radio, exposure, antenna"]);
}

#[test]
fn only_the_antennas_own_peak_gain_counts() {
    for table in [
        "Equipment list\nEquipment|Model|Remark\nReference dipole|SD-1|Gain 2.15 dBi\nResults\nBand (MHz)|Peak gain (dBi)\n2400-2500|1",
        "Results\nBand (MHz)|Peak gain w/ cable loss (dBi)|Peak gain w/o cable loss (dBi)\n2400-2500|1|1.9",
        "Frequency range|2,400-2,500 MHz\nPeak gain|1 dBi",
        "Peak gain|1 dBi\nA housing may lower the gain by 1 to 2 dB.",
        "Results at 915 MHz\nGain|2.3 dBi\nEfficiency|60 %\nResults at 2440 MHz\nGain|1 dBi\nEfficiency|50 %",
        "Peak gain|1 dBi\nPattern\nPlane|Peak gain (dBi)|Average gain (dBi)\nXY|0.2|-2.8\nXZ|1|-1.5",
    ] {
        assert_eq!(imported(&[2440], "", table), "2440 11.0", "{table}");
    }
}

#[test]
fn a_radio_reports_own_list_of_antennas_gives_each_band_its_gain() {
    for stated in [
        "Antennas\nNo.|Type|Gain (dBi)|Gain (dBi)\nNo.|Type|2.4GHz|5GHz\n1|PIFA|1|3\n2|PIFA|2|4",
        "#Revision history\n#General description\nAntenna gain at 2.4 GHz: 2 dBi\nAntenna gain, U-NII-1: 4 dBi\nAntenna gain, U-NII-3: 5 dBi",
    ] {
        assert_eq!(
            import(&files(&[2440, 5180], stated, ""), "r.html"),
            "2440 12.0; 5180 14.0",
            "{stated}"
        );
    }
}

#[test]
fn another_radios_gain_is_not_borrowed() {
    let other = "FCC Part 15.247 test report\nAntenna gain: 1 dBi\n#Output power\nFrequency (MHz)|Output power (dBm)\n2412|15";
    assert_holds(
        &import(&files(&[915], "", other), "r.html a.html"),
        &["the antenna gain is empty"],
    );
    assert_eq!(
        import(&files(&[2440], "", other), "r.html a.html"),
        "2440 11.0; 2412 16.0"
    );
}

#[test]
fn an_eirp_rises_with_a_higher_gain_in_the_antennas_own_document() {
    let scratch = files(
        &[],
        "",
        &format!("{SHEET}\nFrequency range|2400-2500 MHz\nPeak gain|3 dBi"),
    );
    let report = "EN 300 328 test report\n#Output power\nFrequency (MHz)|Antenna gain (dBi)|EIRP (dBm)\n2412|2|16";
    assert_holds(
        &import(scratch.write("r.html", html(report)), "r.html a.html"),
        &["2412 17.0; ?", "3 dBi here, but 2 dBi"],
    );
}

#[test]
fn the_marks_of_a_chart_are_no_gains() {
    let table = "Results\nFrequency (MHz)|Gain (dBi)\n2400|1.6\n2450|2.6\n2500|1.7";
    for chart in [
        "Peak gain (dBi)\n10\n8\n6\n4\n2\n0",
        "Plot\n10.0\n7.5\nPeak gain (dBi): 5.0\n2.5\n0.0",
        "330|30\n5|5\n0|0\n300|60\n-10|-10",
    ] {
        assert_eq!(
            imported(&[2412], "", &format!("{table}\n{chart}")),
            "2412 12.6",
            "{chart}"
        );
    }
    let whole_numbers = "Results\nFrequency (MHz)|Gain (dBi)\n2400|4\n2450|3\n2500|2";
    assert_eq!(imported(&[2412], "", whole_numbers), "2412 14.0");
}

#[test]
fn what_only_looks_like_a_gain_is_passed_over() {
    for other in [
        "Item|Uncertainty\nGain|1.92 dB",
        "Gain tolerance|±1.5 dB",
        "An ideal dipole has a gain of 2.15 dBi.",
        "Polarization|Linear\nMax. power (W)|10",
        "Number of bands|1",
        "Measure|mm\nE|5.5\nG|8.5",
        "A calibrated dipole of 2.15 dBi gain was put in its place.",
        "The gain does not exceed 6 dBi, as required in 15.247(b)(4).",
    ] {
        let sheet =
            format!("Frequency range|2400-2500 MHz\nPeak gain|-0.4 dBi\nFurther data\n{other}");
        assert_eq!(imported(&[2440], "", &sheet), "2440 9.6", "{other}");
    }
}

#[test]
fn a_data_sheet_may_name_its_bands_and_conditions_in_its_own_way() {
    for sheet in [
        "Frequency range|Band 1: 2.40-2.50 GHz\n|Band 2: 5.15-5.85 GHz\nPeak gain|Band 1: 2.5 dBi\n|Band 2: 4.6 dBi",
        "Results\nPort|2.4GHz 2400-2483.5MHz|5.2GHz 5150-5250MHz|5.3GHz 5250-5350MHz|5.6GHz 5470-5725MHz\nGain (dBi)|2.5|4.6|4.9|5.5",
        "Results\nFc|Peak gain (dBi)\n2400~2500|2.5\n5150~5850|4.6",
        "Results\nBand|2.4 GHz|U-NII-1|U-NII-3\nGain (dBi)|2.5|4.6|5.2",
        "Results\nParameter|Symbol|Condition|Typ|Max|Unit\nPeak gain, 2400-2500 MHz|G|On the board|2.1|2.5|dBi\n\
         Peak gain, 5150-5850 MHz|G|On the board|4.0|4.6|dBi",
    ] {
        assert_eq!(
            imported(&[2440, 5200], "", sheet),
            "2440 12.5; 5200 14.6",
            "{sheet}"
        );
    }
}

#[test]
fn a_measurement_in_the_next_band_counts_only_for_rows_beside_it() {
    let sweep = "Results\nFrequency (MHz)|Gain (dBi)\n700|-1.9\n750|-1.1\n820|-0.4\n850|0.3";
    assert_eq!(imported(&[707], "", sweep), "707 8.9");
    assert_eq!(imported(&[782], "", sweep), "782 9.6");
}

#[test]
fn a_caption_or_a_line_of_its_own_may_say_which_figures_are_gains() {
    for table in [
        "Results\nFreq. (MHz)|XY plane|XZ plane\n902-928|0.8|1.5\n2400-2500|3.2|1.9\nTable 2: Antenna gain (unit: dBi)",
        "Results\nFrequency (MHz)|ISM|WLAN|Spare\n|902~928|2400~2500|5150~5850\n||Efficiency (%)|\nOn plastic|52.1|61.3|58.0\n\
         ||Peak gain (dBi)|\nOn plastic|1.5|3.2|4.0",
    ] {
        assert_eq!(
            imported(&[915, 2440], "", table),
            "915 11.5; 2440 13.2",
            "{table}"
        );
    }
}

#[test]
fn an_application_note_gives_a_gain_for_each_band_that_it_was_tuned_to() {
    let note = "AN0871: Meandered monopole\nIt was measured with 14 dBm conducted output power.\n\
                Parameter|868 MHz|915 MHz|Unit\nPeak EIRP|16.6|16.2|dBm\nDirectivity|4.2|4.1|dBi\nEfficiency|69|65|%\nMaximum gain|2.6|2.2|dBi";
    assert_eq!(
        import(&files(&[869, 903, 927], "", note), "r.html a.html"),
        "869 12.6; 903 12.2; 927 12.2"
    );
}
