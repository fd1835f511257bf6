//! The frequencies that a row's label promises: 3GPP bands, Wi-Fi and Bluetooth.

use std::collections::BTreeSet;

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
const UNLICENSED_2_4: Band = Band::from_mhz(2400.0, 2483.5);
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
pub(super) fn words(label: &str) -> Vec<String> {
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
        let words = words(label);
        // "PCS 1900" and "DCS 1800" are known only with their numbers.
        let is_gsm_band =
            |pair: &[String]| matches!((&*pair[0], &*pair[1]), ("pcs", "1900") | ("dcs", "1800"));
        let named = words.iter().find_map(|word| Self::of_word(word));
        named.or(words.windows(2).any(is_gsm_band).then_some(Self::Cellular))
    }

    pub(super) fn of_word(word: &str) -> Option<Self> {
        let stem = &word[..word
            .find(|c: char| !c.is_alphabetic())
            .unwrap_or(word.len())];
        let is_numbered = stem.len() < word.len();
        let amendment = word.strip_prefix("11").map(|rest| {
            &rest[..rest
                .find(|c: char| !c.is_alphabetic())
                .unwrap_or(rest.len())]
        });
        Some(match stem {
            "lte" | "nr" | "wcdma" | "umts" | "gsm" | "egsm" | "gprs" | "egprs" | "hsdpa"
            | "hsupa" | "wwan" | "cellular" | "nb" => Self::Cellular,
            "pcs" | "dcs" if is_numbered => Self::Cellular,
            "wifi" | "wlan" | "ht" | "vht" => Self::WiFi,
            "he" | "eht" if is_numbered => Self::WiFi,
            "bluetooth" | "ble" | "btle" | "bt" | "edr" => Self::Bluetooth,
            _ if stem.contains("蓝牙") || stem.contains("藍牙") => Self::Bluetooth,
            "lora" | "lorawan" => Self::LoRa,
            "zigbee" => Self::Zigbee,
            _ if word.contains("802.11")
                || matches!(amendment, Some("a" | "b" | "g" | "n" | "ac" | "ax" | "be")) =>
            {
                Self::WiFi
            }
            _ => return None,
        })
    }

    /// The band of a radio, or of a mode of it, that has only one.
    pub fn only_band(self, label: &str) -> Option<Band> {
        let tokens = mode_tokens(label);
        let is_lower_wifi =
            self == Self::WiFi && (tokens.contains("11b") || tokens.contains("11g"));
        (self == Self::Bluetooth || is_lower_wifi).then_some(UNLICENSED_2_4)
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
        Some(Technology::Bluetooth) => Some(("Bluetooth".into(), vec![UNLICENSED_2_4])),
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
        Some(Technology::Cellular) => cellular_band(&words),
        // Without a technology "Band 4" could be anything, but "n78" is only ever NR.
        None if words.len() == 1 && spaced.starts_with(" n7") => cellular_band(&words),
        _ => None,
    }
}

/// The numbers in `Band 2`, `B66`, `n78` and WCDMA's `Band IV`.
pub(super) fn band_numbers(words: &[String]) -> Vec<u32> {
    const ROMAN: [&str; 8] = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii"];
    let number_at = |index: usize| {
        let word = words[index].as_str();
        let previous = index
            .checked_sub(1)
            .map_or("", |before| words[before].as_str());
        let roman = ROMAN
            .iter()
            .position(|numeral| *numeral == word)
            .map(|place| place as u32 + 1);
        let glued = ["band", "b", "n"]
            .iter()
            .find_map(|prefix| word.strip_prefix(prefix)?.parse().ok());
        match previous {
            "band" | "b" => word.parse().ok().or(roman),
            "wcdma" | "umts" => roman.or(glued),
            _ => glued,
        }
    };
    (0..words.len()).filter_map(number_at).collect()
}

/// The uplink and the downlink of each band that some words number, if all are known.
fn cellular_ranges(words: &[String]) -> Option<Vec<[Band; 2]>> {
    let ranges = |number: u32| {
        let (_, [a, b, c, d]) = CELLULAR.iter().find(|(known, _)| *known == number)?;
        Some([Band::from_mhz(*a, *b), Band::from_mhz(*c, *d)])
    };
    band_numbers(words).into_iter().map(ranges).collect()
}

fn cellular_band(words: &[String]) -> Option<(String, Vec<Band>)> {
    let mut ranges = cellular_ranges(words)?.concat();
    ranges.dedup();
    Some((format!("Band {}", band_numbers(words).first()?), ranges))
}

/// Whether some of `band` lies in the uplink or the downlink of a cellular band.
pub(super) fn is_cellular(band: Band) -> bool {
    CELLULAR
        .iter()
        .flat_map(|&(_, [a, b, c, d])| [Band::from_mhz(a, b), Band::from_mhz(c, d)])
        .any(|range| range.overlap(band).is_some())
}

/// The uplink of the one cellular band that a label names, by its number or as GSM does.
pub fn transmit_band(label: &str) -> Option<Band> {
    uplink_and_downlink(label).map(|(uplink, _)| uplink)
}

/// Both ranges of that band. Handsets transmit on the first, and base stations on the second.
pub fn uplink_and_downlink(label: &str) -> Option<(Band, Band)> {
    // A rule's paragraph (b)(4) is no band.
    let mut words = words(&label.replace("(b)(", "("));
    if Technology::of(label) == Some(Technology::Cellular) {
        let gsm = [("850", "b5"), ("900", "b8"), ("1800", "b3"), ("1900", "b2")];
        let is_named = |name: &str| {
            words
                .iter()
                .any(|word| word.trim_start_matches(char::is_alphabetic) == name)
        };
        let band = gsm
            .into_iter()
            .find(|(name, _)| is_named(name))
            .filter(|_| band_numbers(&words).is_empty());
        words.extend(band.map(|(_, band)| band.to_owned()));
    }
    match cellular_ranges(&words)?[..] {
        [[uplink, downlink]] => Some((uplink, downlink)),
        _ => None,
    }
}

/// `Band 2` for "LTE B2 QPSK", or else the mode as it is.
pub fn name_of(mode: &str, transmitter: &str) -> String {
    let numbers = band_numbers(&words(&format!("{mode} {transmitter}")));
    numbers
        .first()
        .map_or(mode.into(), |number| format!("Band {number}"))
}

/// A cellular label without its band: `LTE` of "LTE Band 2".
pub fn without_band(label: &str) -> String {
    let names_band = |word: &&str| {
        transmit_band(word).is_some() && Technology::of(word).is_none()
            || word.eq_ignore_ascii_case("band")
            || word.parse::<u32>().is_ok()
    };
    let rest: Vec<&str> = label
        .split([' ', '_'])
        .filter(|word| !names_band(word))
        .collect();
    match transmit_band(label) {
        Some(_) if rest.is_empty() => Technology::Cellular.name().into(),
        Some(_) => rest.join(" "),
        None => label.into(),
    }
}

/// The unlicensed bands that a label names loosely, as `2.4 GHz`, `5G` or `5.8G` do.
pub fn loose_bands(label: &str) -> Vec<Band> {
    const NAMES: [(&str, Band); 12] = [
        ("2.4", UNLICENSED_2_4),
        ("2", UNLICENSED_2_4),
        ("5", Band::from_mhz(5150.0, 5895.0)),
        ("5.2", Band::from_mhz(5150.0, 5250.0)),
        ("5.3", Band::from_mhz(5250.0, 5350.0)),
        ("5.5", Band::from_mhz(5470.0, 5725.0)),
        ("5.6", Band::from_mhz(5470.0, 5725.0)),
        ("5.8", Band::from_mhz(5725.0, 5895.0)),
        ("6", WIFI_6),
        ("6.2", Band::from_mhz(5925.0, 6425.0)),
        ("6.4", Band::from_mhz(6425.0, 6525.0)),
        ("6.7", Band::from_mhz(6525.0, 6875.0)),
    ];
    if !label.contains(['g', 'G']) {
        return Vec::new();
    }
    let (words, radio) = (words(label), Technology::of(label));
    let named = |(index, word): (usize, &String)| {
        let word = word.trim_start_matches(char::is_alphabetic);
        let next = words.get(index + 1).map_or("", String::as_str);
        let figure = word
            .strip_suffix("ghz")
            .or(word.strip_suffix('g'))
            .or((next == "ghz" || next == "g").then_some(word))?;
        // "2G" and "5G" are generations of cellular radio too.
        let is_generation =
            figure == "2" && radio != Some(Technology::WiFi) || radio == Some(Technology::Cellular);
        NAMES
            .into_iter()
            .find(|(name, _)| *name == figure && !is_generation)
            .map(|(_, band)| band)
    };
    words.iter().enumerate().filter_map(named).collect()
}

/// The bands that a label names as 47 CFR 15.407 does, such as `U-NII-2A`.
pub fn unii_bands(label: &str) -> Vec<Band> {
    #[rustfmt::skip]
    const BANDS: [(&str, f64, f64); 11] = [
        ("1", 5150.0, 5250.0), ("2a", 5250.0, 5350.0), ("2c", 5470.0, 5725.0), ("2e", 5470.0, 5725.0), ("2", 5250.0, 5725.0),
        ("3", 5725.0, 5850.0), ("4", 5850.0, 5895.0), ("5", 5925.0, 6425.0), ("6", 6425.0, 6525.0), ("7", 6525.0, 6875.0),
        ("8", 6875.0, 7125.0),
    ];
    if !label.contains("NII") {
        return Vec::new();
    }
    let band = |after: &str| {
        let name = words(after).into_iter().find(|word| word != "band")?;
        let (_, low, high) = BANDS.into_iter().find(|(own, ..)| *own == name)?;
        Some(Band::from_mhz(low, high))
    };
    label.split("NII").skip(1).filter_map(band).collect()
}

/// The centre of a channel of IEEE 802.11. The 6 GHz band, which only 802.11ax and later use, counts from 1 again.
pub fn wifi_channel_mhz(label: &str, channel: u32) -> Option<f64> {
    let (tokens, bands) = (mode_tokens(label), loose_bands(label));
    let is_recent = tokens.iter().any(|token| {
        ["11ax", "11be", "he", "eht", "6e"]
            .iter()
            .any(|name| token.starts_with(name))
    });
    let mhz = match channel {
        1..=233 if bands == [WIFI_6] => 5950 + 5 * channel,
        _ if bands.contains(&WIFI_6) || is_recent && bands.is_empty() && channel % 2 == 1 => {
            return None;
        }
        1..=13 => 2407 + 5 * channel,
        14 => 2484,
        36..=177 => 5000 + 5 * channel,
        _ => return None,
    };
    Some(f64::from(mhz))
}

/// The parts of a mode's name, spelt so that `802.11b` is `11b` and `Band 2` is `b2`.
pub fn mode_tokens(label: &str) -> BTreeSet<String> {
    let joined = words(label)
        .join(" ")
        .replace("802.11 ", "11")
        .replace("802.", "")
        .replace("band ", "b")
        .replace("band", "b");
    joined.split_whitespace().map(String::from).collect()
}
