//! The measurements that one line of a matrix holds: one for each channel, mode or panel along the top.

use super::facets::DESCRIBING;
use super::ports::without_chain;
use crate::ingest::{BandPart, Heading};
use crate::job::Field;
use crate::units::Band;
use crate::words::Term;

/// What tells a column from the others of its kind. A column without some facet is shared by all values of it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Facets {
    panel: Option<usize>,
    pub band: Option<Band>,
    pub channel: Option<u32>,
    pub part: Option<BandPart>,
    pub mode: Option<String>,
    /// Chains add only if they were measured alike: at one rate, say, and not one at a time.
    set: Option<String>,
}

impl Facets {
    /// Takes a heading's band or channel, or else its word for the low, middle or high one.
    fn place_in_spectrum(&mut self, heading: &Heading) {
        self.band = heading.band;
        self.channel = heading.channel;
        if self.band.is_none() && self.channel.is_none() {
            self.part = BandPart::named_in(&heading.words);
        }
    }
    /// Whether each facet that it has is the same in `other`.
    fn is_within(&self, other: &Self) -> bool {
        fn fits<T: PartialEq>(own: &Option<T>, other: &Option<T>) -> bool {
            own.is_none() || own == other
        }
        fits(&self.panel, &other.panel)
            && fits(&self.band, &other.band)
            && fits(&self.channel, &other.channel)
            && fits(&self.part, &other.part)
            && fits(&self.mode, &other.mode)
            && fits(&self.set, &other.set)
    }
}

/// The columns that make one measurement.
#[derive(Default)]
pub struct Slot {
    pub facets: Facets,
    pub columns: Vec<usize>,
    /// Those of them that it rests on, and shares with no other slot.
    pub own: Vec<usize>,
}

/// The slots of a table whose measurements are in the columns that `rests_on` picks.
pub fn find(headings: &[Heading], rests_on: fn(Field) -> bool) -> Vec<Slot> {
    let facets = facets_of_columns(headings, rests_on);
    let columns = || 0..headings.len();
    let main: Vec<usize> = columns()
        .filter(|&column| headings[column].field.is_some_and(rests_on))
        .collect();

    let mut slots: Vec<Slot> = Vec::new();
    for own in main.iter().map(|&column| &facets[column]) {
        let is_shared = main
            .iter()
            .any(|&other| own.is_within(&facets[other]) && *own != facets[other]);
        if is_shared || slots.iter().any(|slot| slot.facets == *own) {
            continue;
        }
        slots.push(Slot {
            facets: own.clone(),
            columns: columns()
                .filter(|&column| facets[column].is_within(own))
                .collect(),
            own: main
                .iter()
                .copied()
                .filter(|&column| facets[column] == *own)
                .collect(),
        });
    }
    if slots.is_empty() {
        slots.push(Slot::default());
    }

    // A tolerance or a correction whose facets fit no slot must not be lost: it then holds for all.
    let orphans: Vec<usize> = columns()
        .filter(|column| slots.iter().all(|slot| !slot.columns.contains(column)))
        .collect();
    for slot in &mut slots {
        slot.columns.extend(&orphans);
        slot.columns.sort_unstable();
    }
    slots
}

fn facets_of_columns(headings: &[Heading], rests_on: fn(Field) -> bool) -> Vec<Facets> {
    let has_frequency = headings
        .iter()
        .any(|heading| heading.holds(Field::Frequency));
    let has_chains = headings
        .iter()
        .any(|heading| heading.is_output() && heading.chain.is_some());
    let mut all = Vec::new();
    for heading in headings {
        let mut facets = Facets {
            panel: heading.panel,
            ..Facets::default()
        };
        let is_main = heading.field.is_some_and(rests_on);
        if is_faceted(heading, is_main) {
            if has_chains && heading.is_output() {
                facets.set = set_of(heading);
            }
            if is_main {
                facets.mode = heading.mode.as_deref().map(without_chain);
            }
            if !has_frequency {
                facets.place_in_spectrum(heading);
            }
        }
        all.push(facets);
    }
    all
}

/// Whether a column may hold for some slots only. A gain for another band is chosen by its frequency, later.
fn is_faceted(heading: &Heading, is_main: bool) -> bool {
    if heading.is_canonical && heading.band.is_none() {
        return false;
    }
    is_main
        || heading.field.is_some_and(|field| {
            field.is_quantity()
                && !matches!(field, Field::Gain | Field::Frequency | Field::FrequencyHigh)
        })
}

/// The set of chains that a power column belongs to.
fn set_of(heading: &Heading) -> Option<String> {
    if heading.has(Term::Siso) && !heading.has(Term::Mimo) {
        return Some(format!(
            "alone {}",
            heading.chain.as_deref().unwrap_or_default()
        ));
    }
    if heading.chain.is_none() && !heading.is_total && !heading.has(Term::Mimo) {
        return None;
    }
    let part = BandPart::named_in(&heading.words).map_or("", BandPart::name);
    let mut conditions = String::new();
    if heading.has_value_of_condition() || heading.channel.is_some() {
        let others = [
            &DESCRIBING[..],
            &[Term::ChainPrefix, Term::ChainName, Term::Mimo],
        ]
        .concat();
        let (rest, unknown) = (heading.words.without(&others), heading.words.unknown());
        let mut tokens: Vec<&str> = rest.split(' ').collect();
        let label = heading.chain.as_deref().unwrap_or_default().to_lowercase();
        if let Some(at) = tokens.iter().position(|token| *token == label) {
            tokens.remove(at);
        }
        tokens.retain(|token| {
            !(token.starts_with(char::is_alphabetic)
                && unknown.split(' ').any(|word| word == *token))
        });
        conditions = tokens.join(" ");
    }
    Some(format!("together {part} {conditions}"))
}
