//! The kind of radio that a row or a piece of a sentence names.

use super::ImportedRow;
use crate::job::{Field, ONLY_TRANSMITTER};
use crate::rules::bands::{Technology, loose_bands, mode_tokens, transmit_band, without_band};
use crate::rules::radios::{Clues, broad_band};

const LOW_ENERGY: &str = "LE";
const CLASSIC: &str = "Classic";
const NEW_RADIO: &str = "NR";
const EARLIER_GENERATIONS: &str = "LTE";

/// Words that add nothing to the name of a technology.
#[rustfmt::skip]
const FILLERS: [&str; 16] = ["le", "br", "bdr", "classic", "low", "energy", "fdd", "tdd", "cat", "m1", "m", "iot", "2g", "3g", "4g", "5g"];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Kind {
    /// Such as `Wi-Fi` or `UWB`.
    pub family: Option<&'static str>,
    /// What may be a radio of its own within the family: a band of Wi-Fi, Bluetooth LE, or 5G NR.
    pub part: Option<&'static str>,
}

impl Kind {
    /// A row's kind, and the name that its source gives its radio.
    pub fn of(imported: &ImportedRow) -> (Self, Option<String>) {
        let label = match imported.entry {
            Some(entry) => entry.record.label(Field::Transmitter),
            None => imported.row.as_ref().map(|row| row.transmitter.clone()),
        };
        let label = label.filter(|label| label != ONLY_TRANSMITTER);
        let words = format!(
            "{} {}",
            imported.mode(),
            label.as_deref().unwrap_or_default()
        );
        let named = imported
            .entry
            .and_then(|entry| entry.radio())
            .map(Technology::name);
        let family = named
            .or(Clues::in_label(&words).named())
            .or_else(|| suggested(imported))
            .or_else(|| cellular_by_band(imported));
        let kind = Self {
            family,
            part: part_of(family, &words).or_else(|| default_part(family, imported)),
        };
        let name = match (imported.entry, label) {
            (None, label) => label,
            (Some(_), Some(label)) if !is_only_a_mode(&label) => Some(without_band(&label)),
            (Some(_), _) => family.map(String::from),
        };
        (kind, name)
    }

    /// What a piece of a sentence names. A band alone, as in "2.4 GHz + 5 GHz", is a part with no family.
    pub fn named_in(text: &str) -> Option<Self> {
        let family = Clues::in_label(text).named();
        let band = || loose_bands(text).first().map(|&band| broad_band(band));
        let has_bands = Self { family, part: None }.has_bands();
        let is_bare_bt = mode_tokens(text).iter().all(|token| token != "bluetooth")
            && family == Some(Technology::Bluetooth.name());
        let part = if has_bands {
            band()
        } else {
            part_of(family, text).or(is_bare_bt.then_some(CLASSIC))
        };
        (family.is_some() || part.is_some()).then_some(Self { family, part })
    }

    /// Whether its parts are bands.
    pub fn has_bands(self) -> bool {
        self.family.is_none_or(|own| own == Technology::WiFi.name())
    }

    /// Whether words that name this kind are about a row of the other.
    pub fn covers(self, row: Self) -> bool {
        let is_family = match self.family {
            Some(_) => self.family == row.family || row.family.is_none() && self.part.is_some(),
            None => row.has_bands(),
        };
        is_family && self.part.is_none_or(|part| Some(part) == row.part)
    }
}

/// The technology that a row's modulation suggests, if the report's first pages name it.
fn suggested(imported: &ImportedRow) -> Option<&'static str> {
    let likely = Clues::in_label(imported.mode())
        .radio(imported.band()?)
        .technology?;
    let mut named = imported.source.report()?.technologies.iter();
    named.any(|own| own.name() == likely).then_some(likely)
}

/// In a report on a cellular radio, "Band 4" at that band's frequencies is one of its modes.
fn cellular_by_band(imported: &ImportedRow) -> Option<&'static str> {
    let is_in_band = transmit_band(imported.mode())?
        .overlap(imported.band()?)
        .is_some();
    (is_in_band && imported.source.report()?.stated_figures.names_cellular)
        .then_some(Technology::Cellular.name())
}

fn part_of(family: Option<&'static str>, words: &str) -> Option<&'static str> {
    let tokens = mode_tokens(words);
    let has = |starts: &[&str]| {
        tokens.iter().any(|token| {
            starts.contains(
                &token
                    .split(|c: char| !c.is_alphabetic())
                    .next()
                    .unwrap_or_default(),
            )
        })
    };
    match Technology::of(family?)? {
        Technology::Bluetooth if has(&["ble", "btle", "le", "energy"]) => Some(LOW_ENERGY),
        Technology::Bluetooth if has(&["edr", "br", "bdr", "classic"]) => Some(CLASSIC),
        Technology::Cellular if has(&["nr"]) => Some(NEW_RADIO),
        Technology::Cellular if has(&["lte"]) => Some(EARLIER_GENERATIONS),
        _ => None,
    }
}

fn default_part(family: Option<&'static str>, imported: &ImportedRow) -> Option<&'static str> {
    match family.map(Technology::of) {
        None | Some(Some(Technology::WiFi)) => imported.band().map(broad_band),
        Some(Some(Technology::Bluetooth)) => Some(CLASSIC),
        Some(Some(Technology::Cellular)) => Some(EARLIER_GENERATIONS),
        _ => None,
    }
}

/// "GSM 850", "LTE Band 2" and "BLE" are modes of one modem or chip, whatever their column is called.
fn is_only_a_mode(label: &str) -> bool {
    let is_one_radio = matches!(
        Technology::of(label),
        Some(Technology::Cellular | Technology::Bluetooth)
    );
    let is_plain =
        |token: &String| Technology::of(token).is_some() || FILLERS.contains(&token.as_str());
    let is_numeral = |token: &String| {
        token
            .trim_start_matches('b')
            .chars()
            .all(|c| matches!(c, 'i' | 'v' | 'x'))
    };
    is_one_radio
        && mode_tokens(&without_band(label))
            .iter()
            .all(|token| is_plain(token) || is_numeral(token))
}
