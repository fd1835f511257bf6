//! The measurements that one line of a matrix holds: one for each channel, mode or panel along the top.

use super::facets::DESCRIBING;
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
pub struct Slot {
    pub facets: Facets,
    pub columns: Vec<usize>,
    /// Those of them that it rests on, and shares with no other slot.
    pub own: Vec<usize>,
}

/// The slots of a table whose measurements are in the columns that `rests_on` picks.
pub fn find(headings: &[Heading], rests_on: fn(Field) -> bool) -> Vec<Slot> {
    let is_main = |heading: &Heading| heading.field.is_some_and(rests_on);
    let has_frequency = headings
        .iter()
        .any(|heading| heading.holds(Field::Frequency));
    let has_chains = headings
        .iter()
        .any(|heading| heading.is_output() && heading.chain.is_some());
    let facets_of = |heading: &Heading| {
        // A gain for another band is chosen by its frequency later, with its neighbours.
        let is_faceted = is_main(heading)
            || heading.field.is_some_and(|field| {
                field.is_quantity()
                    && !matches!(field, Field::Gain | Field::Frequency | Field::FrequencyHigh)
            });
        let own = Facets {
            panel: heading.panel,
            ..Facets::default()
        };
        if !is_faceted || heading.is_canonical && heading.band.is_none() {
            return own;
        }
        let set = (has_chains && heading.is_output())
            .then(|| set_of(heading))
            .flatten();
        let mode = heading
            .mode
            .clone()
            .filter(|_| is_main(heading))
            .map(|mode| super::ports::without_chain(&mode));
        if has_frequency {
            return Facets { mode, set, ..own };
        }
        let is_placed = heading.band.is_some() || heading.channel.is_some();
        let part = BandPart::named_in(&heading.words).filter(|_| !is_placed);
        Facets {
            band: heading.band,
            channel: heading.channel,
            part,
            mode,
            set,
            ..own
        }
    };
    let facets: Vec<Facets> = headings.iter().map(facets_of).collect();
    let main: Vec<usize> = (0..headings.len())
        .filter(|&column| is_main(&headings[column]))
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
            columns: (0..headings.len())
                .filter(|&column| facets[column].is_within(own))
                .collect(),
            own: main
                .iter()
                .copied()
                .filter(|&column| facets[column] == *own)
                .collect(),
        });
    }
    // A tolerance or a correction whose facets fit no slot must not be lost: it then holds for all.
    let orphans: Vec<usize> = (0..headings.len())
        .filter(|column| slots.iter().all(|slot| !slot.columns.contains(column)))
        .collect();
    if slots.is_empty() {
        return vec![Slot {
            facets: Facets::default(),
            columns: orphans,
            own: Vec::new(),
        }];
    }
    for slot in &mut slots {
        slot.columns.extend(&orphans);
        slot.columns.sort_unstable();
    }
    slots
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
