//! A data sheet may number its own bands, as in "Band 1: 2.40-2.50 GHz". Those are not the cellular bands.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::values::bands_named_in;
use crate::ingest::see::Line;
use crate::rules::bands::uplink_and_downlink;
use crate::text::pattern;
use crate::units::{Band, Dimension, quantities_in};

static NUMBERED: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?:Band|BAND|band) ?([1-9])(?-u:\b)[ :=]*"));

/// The frequencies of each band that a document numbers itself.
#[derive(Default)]
pub struct OwnBands(BTreeMap<String, Band>);

impl OwnBands {
    /// None, unless some number stands for other frequencies than the cellular band's.
    pub fn of(lines: &[Line]) -> Self {
        let mut bands: BTreeMap<String, Band> = BTreeMap::new();
        for text in lines.iter().map(Line::text) {
            for name in NUMBERED.captures_iter(&text) {
                let Some(band) = band_at_start(&text[name.get_match().end()..]) else {
                    continue;
                };
                let known = bands.entry(name[1].to_owned()).or_insert(band);
                // A range says more than its centre does.
                if band.low < band.high {
                    *known = band;
                }
            }
        }
        let is_cellular = |(number, own): (&String, &Band)| {
            let links = uplink_and_downlink(&format!("Band {number}"));
            links.is_none_or(|(up, down)| own.overlap(up.with(down)).is_some())
        };
        if bands.iter().all(is_cellular) {
            return Self::default();
        }
        Self(bands)
    }

    /// A text with the frequencies in place of each band's number, unless they follow it already.
    pub fn spell_out(&self, text: String) -> String {
        if self.0.is_empty() {
            return text;
        }
        let spelt = |name: &Captures| match self.0.get(&name[1]) {
            Some(_) if band_at_start(&text[name.get_match().end()..]).is_some() => String::new(),
            Some(band) => format!("{}-{} MHz: ", band.low.mhz(), band.high.mhz()),
            None => name[0].to_owned(),
        };
        NUMBERED
            .replace_all(&text, spelt)
            .trim_end_matches([':', ' '])
            .to_owned()
    }
}

fn band_at_start(text: &str) -> Option<Band> {
    let text = text.trim_start_matches('(');
    let (span, amount) = quantities_in(text).into_iter().next()?;
    let is_frequency = amount.unit?.dimension == Dimension::Frequency;
    bands_named_in(&text[span.clone()])
        .pop()
        .filter(|_| is_frequency && span.start == 0)
}
