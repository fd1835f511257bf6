//! Which imported rows are one radio, and which radios are summed.

use crate::documents::{EXPOSURE, html, list};
use crate::support::Scratch;

/// The job's transmitters, then each group that is summed.
fn radios(reports: &[String]) -> String {
    let (scratch, mut names) = (Scratch::new(), Vec::new());
    for (index, text) in reports.iter().enumerate() {
        names.push(format!("r{index}.html"));
        scratch.write(&names[index], html(text));
    }
    scratch
        .mpe(&format!("import {} -o job", names.join(" ")))
        .expect(0, &[]);
    let evaluation = &scratch.mpe("calc job --json").json()["evaluations"][0];
    let mut own: Vec<&str> = list(&evaluation["rows"])
        .iter()
        .map(|row| row["transmitter"].as_str().unwrap())
        .collect();
    own.dedup();
    let groups = list(&evaluation["simultaneous"]).iter().map(|group| {
        Vec::from_iter(
            list(&group["transmitters"])
                .iter()
                .map(|name| name.as_str().unwrap()),
        )
        .join(" + ")
    });
    Vec::from_iter([own.join(", ")].into_iter().chain(groups)).join("; ")
}

fn radio_report(details: &str, rows: &str) -> String {
    format!(
        "FCC Part 15.247 test report\n{details}\nAntenna gain: 2 dBi\n#Conducted output power\nMode|Frequency (MHz)|Output power (dBm)\n{rows}"
    )
}

fn exposure_report(rows: &str, text: &str) -> [String; 1] {
    [format!(
        "{EXPOSURE}\nMode|Frequency (MHz)|Power (dBm)|Gain (dBi)\n{rows}\n{text}"
    )]
}

#[test]
fn unnamed_radios_of_different_files_are_summed() {
    let reports = [
        radio_report("", "Mode 1|2412|20"),
        radio_report("", "Mode 1|2412|20.5"),
    ];
    assert_eq!(
        radios(&reports),
        "Radio in r0, Radio in r1; Radio in r0 + Radio in r1"
    );
    assert_eq!(radios(&reports[..1]), "Radio");
}

#[test]
fn one_radio_is_not_counted_twice() {
    let wifi = radio_report("", "802.11b|2412|20");
    assert_eq!(
        radios(&[wifi.clone(), radio_report("", "802.11a|5180|17")]),
        "Wi-Fi"
    );
    let [repeated] = exposure_report("Worst case|2412|20|2", "");
    assert_eq!(radios(&[wifi, repeated]), "Wi-Fi");
    let modem = format!(
        "{EXPOSURE}\nRadio|Frequency (MHz)|Power (dBm)|Gain (dBi)\nGSM 850|824|26|1\nWCDMA Band II|1852|24|2\nLTE Band 4|1710|24|2"
    );
    assert_eq!(radios(&[modem]), "Cellular");
    let declared = "Test report, EN 300 328\nOperation frequency: 2412-2472 MHz\nMax. EIRP: 802.11b: 15 dBm, 802.11g: 16.4 dBm\n\
                    Antenna gain: 2 dBi\nHighest e.i.r.p. value: 16.4 dBm";
    assert_eq!(radios(&[declared.into()]), "Wi-Fi");
}

#[test]
fn two_modules_of_one_kind_are_two_radios() {
    let reports = ["2XYZW-ONE", "2XYZW-TWO"]
        .map(|id| radio_report(&format!("FCC ID: {id}"), "802.11b|2412|20"));
    assert!(radios(&reports).ends_with("; Wi-Fi (2XYZW-ONE) + Wi-Fi (2XYZW-TWO)"));
}

#[test]
fn the_text_says_which_radios_are_on_together() {
    let rows = "BLE|2440|8|2\nWLAN|2437|18|2\nWLAN|5180|16|3";
    for (text, expected) in [
        ("", "Bluetooth, Wi-Fi; Bluetooth + Wi-Fi"),
        (
            "The 2.4 GHz and 5 GHz WLAN can transmit simultaneously.",
            "Bluetooth, Wi-Fi 2.4 GHz, Wi-Fi 5 GHz; Bluetooth + Wi-Fi 2.4 GHz + Wi-Fi 5 GHz",
        ),
        (
            "Bluetooth and WLAN cannot transmit simultaneously.",
            "Bluetooth, Wi-Fi",
        ),
        (
            "The radios share one antenna and do not transmit simultaneously.",
            "Bluetooth, Wi-Fi",
        ),
        (
            "The BLE, 2.4G Wi-Fi and 5G Wi-Fi can't transmit simultaneously.",
            "Bluetooth, Wi-Fi",
        ),
        (
            "Tel: +1 555 0100. Designation No. 12",
            "Bluetooth, Wi-Fi; Bluetooth + Wi-Fi",
        ),
        (
            "The EUT transmits on each channel in turn.",
            "Bluetooth, Wi-Fi; Bluetooth + Wi-Fi",
        ),
        // A rule is no evidence that the radios take turns.
        (
            "If Bluetooth and WLAN cannot transmit simultaneously, no sum is required.",
            "Bluetooth, Wi-Fi; Bluetooth + Wi-Fi",
        ),
    ] {
        assert_eq!(radios(&exposure_report(rows, text)), expected, "{text}");
    }
    let both = exposure_report(
        "BT|2441|8|2\nBLE|2440|6|2",
        "The BT and BLE radios transmit simultaneously.",
    );
    assert!(radios(&both).ends_with("; Bluetooth Classic + Bluetooth LE"));
    let three = exposure_report(
        "BLE|2440|8|2\nWLAN|2437|18|2\nLTE B2|1880|23|1",
        "BLE and WLAN never transmit at the same time.",
    );
    assert!(radios(&three).ends_with("; Bluetooth + Cellular; Wi-Fi + Cellular"));
}

#[test]
fn rows_whose_results_the_report_adds_up_are_summed() {
    // 100 mW and 200 mW at 20 cm.
    let report = format!(
        "{EXPOSURE}\nMode|Frequency (MHz)|Power (dBm)|Gain (dBi)|Power density (mW/cm2)\nA|915|20|0|0.0199\nB|2440|23|0|0.0397\n\
         Total: 0.0199/0.61 + 0.0397/1 = 0.0723"
    );
    assert_eq!(radios(&[report]), "900 MHz, 2.4 GHz; 900 MHz + 2.4 GHz");
}

#[test]
fn a_table_for_each_antenna_is_summed_where_they_transmit_together() {
    let table = |port| {
        format!("Antenna {port}\nMode|Frequency (MHz)|Power (dBm)|Gain (dBi)\n802.11n|2437|16|3")
    };
    let report = |text: &str| [format!("{EXPOSURE}\n{}\n{}\n{text}", table(0), table(1))];
    let together = radios(&report(
        "Antenna 0 and Antenna 1 transmit together. The bands are never used at once.",
    ));
    assert!(
        together.ends_with("; Wi-Fi, antenna 0 + Wi-Fi, antenna 1"),
        "{together}"
    );
    let denied = radios(&report(
        "Antenna 0 and Antenna 1 transmit together. The radios never transmit at once.",
    ));
    assert_eq!(denied, together);
    assert_eq!(
        radios(&report("The antennas cannot transmit simultaneously.")),
        "Wi-Fi"
    );
}

#[test]
fn a_denial_may_be_cut_short() {
    let report = format!(
        "{EXPOSURE}\nRadio|Frequency (MHz)|Power (dBm)|Gain (dBi)\nBluetooth|2402|8|3\nWLAN 2.4G|2412|19|3\nWLAN 5G|5180|17|4\n\
         Bluetooth can operate at the same time as either WLAN band; the two WLAN bands cannot."
    );
    assert!(radios(&[report]).ends_with("; Bluetooth + WLAN 2.4G; Bluetooth + WLAN 5G"));
}

#[test]
fn a_printed_total_shows_that_two_bands_are_on_together() {
    // 200 mW, 100 mW and 10 mW at 20 cm.
    let report = |total: &str| {
        [format!(
            "{EXPOSURE}\nMode|Frequency (MHz)|Power (dBm)|Gain (dBi)|Power density (mW/cm2)|Limit (mW/cm2)\nWLAN|2437|23|0|0.0397|1\n\
             WLAN|5180|20|0|0.0199|1\nBLE|2440|10|0|0.0020|1\nTotal exposure ratio: {total}"
        )]
    };
    assert!(radios(&report("0.0616")).ends_with("; Wi-Fi 2.4 GHz + Wi-Fi 5 GHz + Bluetooth"));
    assert!(radios(&report("0.0417")).ends_with("; Wi-Fi + Bluetooth"));
}

#[test]
fn a_title_does_not_carry_over_to_the_next_table() {
    let table = |mhz| format!("Frequency (MHz)|Power (dBm)|Gain (dBi)\n{mhz}|8|2");
    let report = format!(
        "{EXPOSURE}\nFor BLE:\n{}\nFor 2.4G SRD:\n{}",
        table(2402),
        table(2440)
    );
    assert_eq!(radios(&[report]), "Bluetooth, Radio; Bluetooth + Radio");
}

#[test]
fn one_band_may_be_kept_apart_from_another_radio() {
    let rows = "802.11b|2412|18|2\n802.11a|5180|17|3\nBLE|2440|6|2";
    for text in [
        "2.4 GHz WLAN only transmits alone.",
        "Bluetooth and 2.4 GHz Wi-Fi cannot transmit simultaneously.",
    ] {
        assert_eq!(
            radios(&exposure_report(rows, text)),
            "Wi-Fi 2.4 GHz, Wi-Fi 5 GHz, Bluetooth; Wi-Fi 5 GHz + Bluetooth",
            "{text}"
        );
    }
    for text in [
        "2.4 GHz WLAN can transmit alone.",
        "BT and WIFI can work at the same time, 2.4G WIFI and 5G WIFI can not work at the same time.",
        "BT and WIFI work at the same time whereas 2.4G WIFI and 5G WIFI do not work at the same time.",
    ] {
        assert_eq!(
            radios(&exposure_report(rows, text)),
            "Wi-Fi, Bluetooth; Wi-Fi + Bluetooth",
            "{text}"
        );
    }
}

#[test]
fn the_two_directions_of_a_booster_are_summed() {
    let table = |rows: &str| format!("Band|Frequency (MHz)|Power (dBm)|Gain (dBi)\n{rows}");
    let (up, down) = (
        table("Cellular|824|23|7\nPCS|1850|22|9"),
        table("Cellular|869|12|5\nPCS|1930|11|7"),
    );
    assert_eq!(
        radios(&[format!(
            "{EXPOSURE}\nUplink (outdoor antenna)\n{up}\nDownlink (indoor antenna)\n{down}"
        )]),
        "Uplink, Downlink; Uplink + Downlink"
    );
    assert_eq!(
        radios(&exposure_report("Uplink|824|23|7\nDownlink|869|12|5", "")),
        "Uplink, Downlink; Uplink + Downlink"
    );
}

#[test]
fn a_table_that_repeats_some_eirps_adds_no_radio() {
    let main = "Mode|Frequency (MHz)|Gain (dBi)|Power (dBm)|Distance (cm)|S (mW/cm2)\n\
                2.4G;D1D|2437|4|26|26|0.11772\n5.8G;D1D|5785|8|25|26|0.23488";
    let repeated = "Simultaneous Transmission Mode: WLAN 2.4GHz+WLAN 5GHz\nMode|Frequency (MHz)|EIRP (dBm)|Distance (cm)|S (mW/cm2)\n\
                    2.4G;D1D|2437|30|26|0.11772\n5.8G;D1D|5785|33|26|0.23488";
    let named = radios(&[format!("{EXPOSURE}\n{main}\n{repeated}")]);
    assert!(named.ends_with("; Wi-Fi 2.4 GHz + Wi-Fi 5 GHz"), "{named}");
}
