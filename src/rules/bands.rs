//! The frequencies that a row's label promises: 3GPP bands, Wi-Fi and Bluetooth.

use std::sync::LazyLock;

use regex::Regex;

use crate::units::{Band, plain};

/// Band number, uplink and downlink in MHz (3GPP TS 36.101 and TS 38.101). LTE and NR share their numbers.
#[rustfmt::skip]
const CELLULAR: &[(u32, [f64; 4])] = &[
    (1, [1920.0, 1980.0, 2110.0, 2170.0]), (2, [1850.0, 1910.0, 1930.0, 1990.0]),
    (3, [1710.0, 1785.0, 1805.0, 1880.0]), (4, [1710.0, 1755.0, 2110.0, 2155.0]),
    (5, [824.0, 849.0, 869.0, 894.0]), (7, [2500.0, 2570.0, 2620.0, 2690.0]),
    (8, [880.0, 915.0, 925.0, 960.0]), (11, [1427.9, 1447.9, 1475.9, 1495.9]),
    (12, [698.0, 716.0, 728.0, 746.0]), (13, [777.0, 787.0, 746.0, 756.0]),
    (14, [788.0, 798.0, 758.0, 768.0]), (17, [704.0, 716.0, 734.0, 746.0]),
    (18, [815.0, 830.0, 860.0, 875.0]), (19, [830.0, 845.0, 875.0, 890.0]),
    (20, [832.0, 862.0, 791.0, 821.0]), (21, [1447.9, 1462.9, 1495.9, 1510.9]),
    (25, [1850.0, 1915.0, 1930.0, 1995.0]), (26, [814.0, 849.0, 859.0, 894.0]),
    (28, [703.0, 748.0, 758.0, 803.0]), (30, [2305.0, 2315.0, 2350.0, 2360.0]),
    (31, [452.5, 457.5, 462.5, 467.5]), (34, [2010.0, 2025.0, 2010.0, 2025.0]),
    (38, [2570.0, 2620.0, 2570.0, 2620.0]), (39, [1880.0, 1920.0, 1880.0, 1920.0]),
    (40, [2300.0, 2400.0, 2300.0, 2400.0]), (41, [2496.0, 2690.0, 2496.0, 2690.0]),
    (42, [3400.0, 3600.0, 3400.0, 3600.0]), (43, [3600.0, 3800.0, 3600.0, 3800.0]),
    (46, [5150.0, 5925.0, 5150.0, 5925.0]), (48, [3550.0, 3700.0, 3550.0, 3700.0]),
    (53, [2483.5, 2495.0, 2483.5, 2495.0]), (66, [1710.0, 1780.0, 2110.0, 2200.0]),
    (70, [1695.0, 1710.0, 1995.0, 2020.0]), (71, [663.0, 698.0, 617.0, 652.0]),
    (77, [3300.0, 4200.0, 3300.0, 4200.0]), (78, [3300.0, 3800.0, 3300.0, 3800.0]),
    (79, [4400.0, 5000.0, 4400.0, 5000.0]), (85, [698.0, 716.0, 728.0, 746.0]),
    (257, [26_500.0, 29_500.0, 26_500.0, 29_500.0]), (258, [24_250.0, 27_500.0, 24_250.0, 27_500.0]),
    (260, [37_000.0, 40_000.0, 37_000.0, 40_000.0]), (261, [27_500.0, 28_350.0, 27_500.0, 28_350.0]),
];

const ISM: Band = Band::from_mhz(2400.0, 2500.0);
const WIFI_5: Band = Band::from_mhz(4900.0, 5925.0);
const WIFI_6: Band = Band::from_mhz(5925.0, 7125.0);
const WIFI_OTHER: [Band; 2] = [
    Band::from_mhz(755.0, 930.0),
    Band::from_mhz(57_000.0, 71_000.0),
];

/// A kind of radio.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Technology {
    Cellular,
    WiFi,
    Bluetooth,
    LoRa,
    Zigbee,
}

/// The words of a label, in lower case, with `802.11n` kept whole.
fn words(label: &str) -> Vec<String> {
    let label = plain(label).to_lowercase().replace("wi-fi", "wifi");
    label
        .split(|c: char| !c.is_alphanumeric() && c != '.')
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

impl Technology {
    /// The kind of radio that a label names.
    pub fn of(label: &str) -> Option<Self> {
        words(label).iter().find_map(|word| {
            match word.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.') {
                "lte" | "nr" | "wcdma" | "umts" | "gsm" | "gprs" | "nb" => Some(Self::Cellular),
                "wifi" | "wlan" | "ht" | "vht" | "11b" | "11g" | "11n" | "11a" | "11ac"
                | "11ax" => Some(Self::WiFi),
                "bluetooth" | "ble" | "bt" | "edr" => Some(Self::Bluetooth),
                "lora" | "lorawan" => Some(Self::LoRa),
                "zigbee" => Some(Self::Zigbee),
                _ => word.starts_with("802.11").then_some(Self::WiFi),
            }
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Cellular => "Cellular",
            Self::WiFi => "Wi-Fi",
            Self::Bluetooth => "Bluetooth",
            Self::LoRa => "LoRa",
            Self::Zigbee => "Zigbee",
        }
    }
}

/// The name and the ranges of the band that `label` names, if it is one we know.
pub fn named_band(label: &str, transmitter: &str) -> Option<(String, Vec<Band>)> {
    let words = words(label);
    let has = |names: &[&str]| words.iter().any(|word| names.contains(&word.as_str()));
    let spaced = format!(" {} ", words.join(" "));
    let in_ghz = |figure: &str| {
        [" ghz ", "ghz ", "g "]
            .iter()
            .any(|unit| spaced.contains(&format!(" {figure}{unit}")))
    };
    match Technology::of(label).or(Technology::of(transmitter)) {
        Some(Technology::Bluetooth) => {
            Some(("Bluetooth".into(), vec![Band::from_mhz(2400.0, 2483.5)]))
        }
        Some(Technology::WiFi) => {
            let low = in_ghz("2.4") || has(&["802.11b", "802.11g", "11b", "11g"]);
            let middle = in_ghz("5") || has(&["802.11a", "11a"]);
            let named = [
                (low, ISM),
                (middle, WIFI_5),
                (in_ghz("6") || has(&["802.11a"]), WIFI_6),
            ];
            let ranges: Vec<Band> = named
                .iter()
                .filter(|(named, _)| *named)
                .map(|(_, band)| *band)
                .collect();
            let any = || {
                [ISM, WIFI_5, WIFI_6]
                    .into_iter()
                    .chain(WIFI_OTHER)
                    .collect()
            };
            Some((
                "this Wi-Fi mode".into(),
                if ranges.is_empty() { any() } else { ranges },
            ))
        }
        Some(Technology::Cellular) => cellular_band(&spaced),
        // Without a technology "Band 4" could be anything, but "n78" is only ever NR.
        None if words.len() == 1 && spaced.starts_with(" n7") => cellular_band(&spaced),
        _ => None,
    }
}

fn cellular_band(label: &str) -> Option<(String, Vec<Band>)> {
    static NUMBER: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(" (?:band ?|b ?|n)([0-9]{1,3}) ").ok());
    let label = label.replace(' ', "  ").replace("band  ", "band ");
    let numbers = NUMBER
        .as_ref()?
        .captures_iter(&label)
        .map(|found| found[1].parse::<u32>().ok());
    let bands = numbers.map(|number| CELLULAR.iter().find(|(known, _)| Some(*known) == number));
    let bands: Vec<_> = bands.collect::<Option<_>>()?;
    let mut ranges: Vec<Band> = bands
        .iter()
        .flat_map(|(_, [a, b, c, d])| [Band::from_mhz(*a, *b), Band::from_mhz(*c, *d)])
        .collect();
    ranges.dedup();
    Some((format!("Band {}", bands.first()?.0), ranges))
}
