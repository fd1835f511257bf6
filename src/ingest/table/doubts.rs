//! Headings that can be read in two ways, one of which would understate exposure. A mapping settles each.

use super::{Field, Heading};
use crate::error::Problem;
use crate::units::Unit;

/// Why a heading is in doubt among the others, and the remedy.
type Doubt = fn(&Heading, &[Heading]) -> Option<(&'static str, &'static str)>;

const DOUBTS: [Doubt; 7] = [
    uncounted_chains,
    numbered_powers,
    uncorrected_reading,
    added_gain,
    unnamed_reference,
    attenuation,
    tables_side_by_side,
];

/// The doubts about one block of rows, whose headings stand at `place`.
pub fn doubts(place: &Problem, headings: &[Heading]) -> Vec<Problem> {
    let first = |doubt: Doubt| {
        headings
            .iter()
            .filter(|heading| !heading.is_canonical)
            .find_map(|heading| {
                let (message, hint) = doubt(heading, headings)?;
                Some(
                    Problem {
                        message: message.into(),
                        hint: hint.into(),
                        ..place.clone()
                    }
                    .in_column(&heading.text),
                )
            })
    };
    DOUBTS.into_iter().filter_map(first).collect()
}

fn of(field: Field, headings: &[Heading]) -> impl Iterator<Item = &Heading> {
    headings
        .iter()
        .filter(move |heading| heading.field == Some(field))
}

fn has_total(headings: &[Heading]) -> bool {
    headings
        .iter()
        .any(|heading| heading.field.is_some_and(Field::is_output) && heading.is_total())
}

fn uncounted_chains(heading: &Heading, all: &[Heading]) -> Option<(&'static str, &'static str)> {
    let is_counted = |other: &Heading| {
        matches!(other.field, Some(Field::Chains | Field::Chain))
            || other.field.is_some_and(Field::is_output) && other.chain.is_some()
    };
    (heading.field?.is_output()
        && heading.is_per_chain()
        && !all.iter().any(is_counted)
        && !has_total(all))
    .then_some((
        "the power is that of one chain, and no column says how many there are",
        "add a `chains` column",
    ))
}

/// "Ch0" and "Ch1" may be chains, which add, or channels, which do not.
fn numbered_powers(heading: &Heading, all: &[Heading]) -> Option<(&'static str, &'static str)> {
    let is_first =
        heading.mentions("ch 1|ch1|j1|power 1|power1|output 1|pout 1|p1|leistung 1|通道1|功率1");
    let has_sibling = |number| {
        of(Field::Power, all).any(|other| other.words == heading.words.replace('1', number))
    };
    let is_open = heading.field? == Field::Power && heading.chain.is_none() && !has_total(all);
    (is_open && is_first && (has_sibling("0") || has_sibling("2"))).then_some((
        "the numbered powers could be chains, which add, or alternatives, which do not",
        "head chains \"Chain 1\" and \"Chain 2\", or give each alternative a row",
    ))
}

fn uncorrected_reading(heading: &Heading, all: &[Heading]) -> Option<(&'static str, &'static str)> {
    let is_correction = heading.unit == Some(Unit::DB)
        && heading.mentions("offset|correction|factor|korrektur*|修正|补偿");
    let is_raw =
        |power: &Heading| power.mentions("reading|meas*|messwert|读数") && !power.is_total();
    let mut outputs = all
        .iter()
        .filter(|other| other.field.is_some_and(Field::is_output))
        .peekable();
    (is_correction
        && !heading.field.is_some_and(Field::is_input)
        && outputs.peek().is_some()
        && outputs.all(is_raw))
    .then_some((
        "this correction may still have to be added to the reading beside it",
        "add a column with the corrected power, or map this one to \"ignore\"",
    ))
}

fn added_gain(heading: &Heading, all: &[Heading]) -> Option<(&'static str, &'static str)> {
    let is_whole = |gain: &Heading| gain.mentions("directional|total|composite|combined|effective");
    let adds = heading.field? == Field::Gain && heading.mentions("beamforming|bf|array|mimo");
    (adds && of(Field::Gain, all).count() > 1 && !of(Field::Gain, all).any(is_whole)).then_some((
        "this gain may add to the antenna's, or include it",
        "give their sum as \"Directional gain (dBi)\", or map this column to \"gain_dbi\" if it is the sum",
    ))
}

fn unnamed_reference(heading: &Heading, _: &[Heading]) -> Option<(&'static str, &'static str)> {
    (heading.field? == Field::Eirp
        && heading.mentions("eirp|pire|*isotrop*|全向") == heading.mentions("erp"))
    .then_some((
        "a radiated power could be an EIRP or an ERP, which are 2.15 dB apart",
        "head the column EIRP or ERP, or give a column for each",
    ))
}

fn attenuation(heading: &Heading, _: &[Heading]) -> Option<(&'static str, &'static str)> {
    (heading.field? == Field::Loss
        && heading.mentions("attenuation")
        && !heading.mentions("cable|feed*|line|coax*"))
    .then_some((
        "an attenuation could be the test set-up's or the feed's",
        "map the column to \"loss_db\" if it lies before the antenna, or else to \"ignore\"",
    ))
}

fn tables_side_by_side(heading: &Heading, all: &[Heading]) -> Option<(&'static str, &'static str)> {
    // A merged heading repeats too, but with nothing in between.
    let stretches = || {
        all.chunk_by(|a, b| a.text == b.text)
            .filter(|stretch| stretch[0].text == heading.text)
    };
    (heading.field? == Field::Frequency && stretches().count() > 1).then_some((
        "the heading stands twice, as if two tables were side by side",
        "put one table under the other",
    ))
}
