//! What labels a number: its quantity, its unit, and the facets that tell it from its neighbours.

use crate::job::{ColumnReading, Field, canonical_name};
use crate::units::{Band, Unit};
use crate::words::{Term, Words};

/// The lowest, the middle or the highest channel of a band.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BandPart {
    Low,
    Middle,
    High,
}

impl BandPart {
    /// The one part that the words name.
    pub fn named_in(words: &Words) -> Option<Self> {
        let parts = [
            (Term::Low, Self::Low),
            (Term::Middle, Self::Middle),
            (Term::High, Self::High),
        ];
        let mut named = parts.into_iter().filter(|(term, _)| words.has(*term));
        named
            .next()
            .filter(|_| named.next().is_none())
            .map(|(_, part)| part)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Low => "low",
            Self::Middle => "middle",
            Self::High => "high",
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Heading {
    /// As written, with its rows joined.
    pub text: String,
    /// Without its units.
    pub words: Words,
    /// Absent until something says what the column holds.
    pub field: Option<Field>,
    /// It is a canonical name, or is mapped to one.
    pub is_canonical: bool,
    pub unit: Option<Unit>,
    /// A second unit that the heading names as well, as in "(linear) (dBi)".
    pub rival_unit: Option<Unit>,
    pub chain: Option<String>,
    /// A distance in cm, as in "density at 20 cm".
    pub distance: Option<f64>,
    /// A frequency or a band, as in "power at 2412 MHz".
    pub band: Option<Band>,
    pub channel: Option<u32>,
    /// The part that names a mode, as in "802.11b power".
    pub mode: Option<String>,
    /// The figure is the sum over all chains.
    pub is_total: bool,
    /// The figure has had the duty cycle applied. A plain "average" is that of a burst.
    pub is_time_averaged: bool,
    /// The figure has had the feed's loss taken off.
    pub is_after_loss: bool,
    /// The figure is that of each of several chains.
    pub is_per_chain: bool,
    /// The table's arithmetic, or an answer, has shown what it holds.
    pub is_settled: bool,
    /// The whole column is hidden or struck out.
    pub is_withdrawn: bool,
    /// Which of several tables side by side it belongs to.
    pub panel: Option<usize>,
}

impl Heading {
    pub fn has(&self, term: Term) -> bool {
        self.words.has(term)
    }

    pub fn holds(&self, field: Field) -> bool {
        self.field == Some(field)
    }

    pub fn is_output(&self) -> bool {
        self.field.is_some_and(Field::is_output)
    }

    pub fn reading(&self) -> ColumnReading {
        let field = self.field.filter(|field| field.is_used());
        let describe = |field: Field| {
            let unit = self
                .unit
                .filter(|unit| !unit.symbol.is_empty())
                .map(|unit| format!(" in {}", unit.symbol));
            let chain = self.chain.as_ref().map(|chain| format!(", chain {chain}"));
            format!(
                "{}{}{}",
                field.title(),
                unit.unwrap_or_default(),
                chain.unwrap_or_default()
            )
        };
        let canonical = field
            .and_then(|field| canonical_name(field, self.unit))
            .map(String::from);
        ColumnReading {
            heading: self.text.clone(),
            canonical,
            read_as: field.map(describe),
        }
    }
}
