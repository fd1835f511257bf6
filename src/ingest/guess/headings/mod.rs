//! What a label's own words say about the numbers that it labels.

pub mod channel;
pub mod facets;
pub mod mending;
mod spelling;

use std::cell::RefCell;
use std::collections::HashMap;

use facets::BandPart;
use spelling::{part_camel_case, respell, take_units};

use crate::job::plan::{Includes, Pair, Role};
use crate::job::{Field, Mapping, canonical};
use crate::units::{Band, Dimension, Unit, plain};
use crate::words::{Term, Words};

/// A limit this close above a power may be the maker's own maximum.
pub const WIDEST_TUNE_UP_DB: f64 = 4.0;

const MOST_REMEMBERED: usize = 4096;
const LONGEST_REMEMBERED: usize = 200;

thread_local! {
    /// A report repeats its headings in table after table, and each table is tried in several layouts.
    static REMEMBERED: RefCell<HashMap<String, Heading>> = RefCell::default();
}

/// The first entry whose term is in a heading, and whose field fits its unit, says what the column holds.
const QUANTITIES: &[(Term, Field)] = &[
    (Term::Duty, Field::Duty),
    (Term::Ratio, Field::Ratio),
    (Term::Limit, Field::Limit),
    (Term::Density, Field::Density),
    (Term::Sar, Field::Sar),
    (Term::SafeDistance, Field::MinDistance),
    (Term::MeasuringDistance, Field::MeasuringDistance),
    (Term::Diameter, Field::Diameter),
    (Term::Efficiency, Field::Efficiency),
    (Term::Distance, Field::Distance),
    (Term::Eirp, Field::Eirp),
    (Term::Erp, Field::Erp),
    (Term::Strength, Field::Strength),
    (Term::Radiated, Field::Eirp),
    (Term::TuneUp, Field::TuneUp),
    (Term::Tolerance, Field::Tolerance),
    (Term::Target, Field::Target),
    (Term::Loss, Field::Loss),
    (Term::Gain, Field::Gain),
    (Term::Power, Field::Power),
    (Term::Frequency, Field::Frequency),
    (Term::Streams, Field::Streams),
    (Term::Chains, Field::Chains),
];

/// The same for the columns that have no unit.
const LABELS: &[(Term, Field)] = &[
    (Term::Correlation, Field::Mimo),
    (Term::Chain, Field::Chain),
    (Term::AntennaType, Field::AntennaType),
    (Term::Mode, Field::Mode),
    (Term::Transmitter, Field::Transmitter),
    (Term::Antenna, Field::Antenna),
    (Term::Band, Field::Mode),
    (Term::Condition, Field::Ignored),
    (Term::Channel, Field::Channel),
    (Term::Label, Field::Mode),
    (Term::Source, Field::Source),
    (Term::Unit, Field::Unit),
    (Term::Result, Field::Result),
    (Term::Bookkeeping, Field::Ignored),
];

/// Words that say which of several like figures a column holds.
const STATISTICS: [Term; 5] = [
    Term::Peak,
    Term::Average,
    Term::Minimum,
    Term::Typical,
    Term::Maximum,
];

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

    /// What a plan says of a column that has this heading and holds `field`.
    pub fn role(&self, field: Field) -> Role {
        if !field.is_quantity() {
            return Role::new(field, None);
        }
        let keeps_sign = self.has(Term::Duty) || self.has(Term::Correction) && self.is_settled;
        Role {
            chain: self.chain.clone(),
            is_total: self.is_total && field.is_output(),
            is_per_chain: self.is_per_chain
                && field.is_output()
                && (!self.is_canonical || field.is_declared()),
            includes: Includes {
                duty: self.is_time_averaged && field.is_output(),
                loss: self.is_after_loss && (field.is_conducted() || field == Field::Gain),
                tolerance: field == Field::TuneUp && !self.is_canonical,
                gain: false,
            },
            is_unsigned: field.is_added() && !keeps_sign,
            band: self.band.filter(|_| field == Field::Gain),
            heading: self.text.clone(),
            rival_unit: self.rival_unit,
            ..Role::new(field, self.unit)
        }
    }

    /// A label that no lab has mapped.
    pub fn of(text: &str) -> Self {
        Self::read(text, &Mapping::new())
    }

    pub fn read(text: &str, mapping: &Mapping) -> Self {
        if !mapping.is_empty() || text.len() > LONGEST_REMEMBERED {
            return Self::read_anew(text, mapping);
        }
        if let Some(known) = REMEMBERED.with_borrow(|known| known.get(text).cloned()) {
            return known;
        }
        let heading = Self::read_anew(text, mapping);
        REMEMBERED.with_borrow_mut(|known| {
            if known.len() >= MOST_REMEMBERED {
                known.clear();
            }
            known.insert(text.to_owned(), heading.clone());
        });
        heading
    }

    fn read_anew(text: &str, mapping: &Mapping) -> Self {
        let written = plain(text);
        let lower = written.to_lowercase();
        let spaced = respell(&part_camel_case(&written).to_lowercase());
        let (units, rest) = take_units(&spaced);
        let words = Words::of(&rest);
        let units = own_unit_first(units, &words);
        let chain = facets::chain(&words);
        let mut heading = Self {
            text: text.to_owned(),
            unit: units.first().copied(),
            rival_unit: units
                .iter()
                .copied()
                .find(|unit| *unit != units[0] && unit.dimension == units[0].dimension),
            distance: facets::distance(&spaced),
            band: facets::band(&spaced),
            channel: facets::channel(&words),
            mode: facets::mode(&written, &words),
            is_total: chain.is_none()
                && (words.has(Term::Total) || facets::names_several_chains(&words)),
            is_per_chain: words.has(Term::PerChain),
            chain,
            words,
            ..Self::default()
        };
        let mapped = mapping
            .iter()
            .rev()
            .find(|(own, _)| plain(own).to_lowercase() == lower);
        match mapped
            .and_then(|(_, name)| canonical(name))
            .or_else(|| canonical(&lower))
        {
            Some((field, unit)) => {
                heading = Self {
                    field: Some(field),
                    is_canonical: true,
                    unit,
                    rival_unit: None,
                    ..heading
                };
            }
            None => heading.classify(),
        }
        if matches!(heading.field, Some(Field::Chains | Field::Streams)) {
            heading.unit = Some(Unit::COUNT);
        }
        heading
    }

    pub fn dimension(&self) -> Option<Dimension> {
        self.unit.map(|unit| unit.dimension)
    }

    fn classify(&mut self) {
        if self.has(Term::Linear) && self.words.has_any(&[Term::Gain, Term::Antenna]) {
            self.rival_unit = self
                .unit
                .filter(|unit| unit.dimension == Dimension::Gain && *unit != Unit::LINEAR);
            self.unit = Some(Unit::LINEAR);
        }
        self.is_time_averaged = self.has(Term::TimeAveraged);
        self.is_after_loss =
            self.has(Term::AfterLoss) || self.has(Term::Loss) && !self.has(Term::Before);
        self.field = self.field_by_words();
        if self.holds(Field::Duty) && self.unit.is_none() && self.has(Term::Factor) {
            self.unit = Some(Unit::FRACTION);
        }
    }

    fn field_by_words(&self) -> Option<Field> {
        if self.has(Term::GainSource) && self.unit.is_none() {
            return Some(Field::GainSource);
        }
        if self.has(Term::DutyBasis) && self.unit.is_none() {
            return Some(Field::DutyBasis);
        }
        if self.is_about_something_else() || self.has(Term::PulseRate) {
            return Some(Field::Ignored);
        }
        match self.dimension() {
            Some(Dimension::Power) => self.power_field(),
            Some(Dimension::Level) => self.level_field(),
            Some(Dimension::Frequency) => self.frequency_field(),
            Some(dimension) => self.field_with_unit(dimension),
            None => self.field_without_unit(),
        }
    }

    fn is_about_something_else(&self) -> bool {
        // "Tx/Rx" is about the transmitter too.
        let only_receives = self.words.count(Term::NotOutput) == self.words.count(Term::Receive);
        let is_both_ways = self.has(Term::Uplink)
            && (self.has(Term::Frequency) || only_receives)
            && !self.has(Term::Margin);
        // A "power density" in dBm is a spectral density.
        self.dimension().is_some_and(Dimension::is_incidental)
            || self.dimension() == Some(Dimension::Power) && self.has(Term::Density)
            || self.has(Term::Generator)
            || self.has(Term::NotOutput)
                && !is_both_ways
                && !self.has(Term::Limit)
                && !self.has(Term::Target)
    }

    /// The first quantity that the words name and the unit allows.
    fn quantity(&self) -> Option<Field> {
        let fits = |field: Field| {
            self.dimension()
                .is_none_or(|dimension| field.dimensions().contains(&dimension))
        };
        let field = QUANTITIES
            .iter()
            .find(|(term, field)| self.has(*term) && fits(*field))?
            .1;
        let is_highest =
            self.words.has_any(&[Term::Maximum, Term::Upper]) && !self.has(Term::Channel);
        Some(match field {
            // A limit on the tune-up is the maker's own maximum, and not a regulator's.
            Field::Limit if self.has(Term::Target) && fits(Field::TuneUp) => Field::TuneUp,
            Field::Tolerance
                if self.dimension() == Some(Dimension::Power)
                    && self.has(Term::Power)
                    && self.has(Term::Included) =>
            {
                Field::TuneUp
            }
            Field::Target if is_highest => Field::TuneUp,
            Field::Strength if self.unit.is_some_and(|unit| unit.symbol == "V/m") => {
                Field::Electric
            }
            _ => field,
        })
    }

    fn power_field(&self) -> Option<Field> {
        if self.has(Term::Margin) && !self.has(Term::Power) && !self.has(Term::Included) {
            return Some(Field::Ignored);
        }
        if let Some(field) = self.quantity() {
            return Some(field);
        }
        let is_known = |word: &str| {
            !word.contains(char::is_alphabetic)
                || self
                    .chain
                    .as_ref()
                    .is_some_and(|label| label.eq_ignore_ascii_case(word))
        };
        let is_understood = self.words.unknown().split(' ').all(is_known) || self.mode.is_some();
        let is_qualified = self.has_facet()
            || self.is_total
            || self.is_time_averaged
            || self.words.has_any(&[Term::Mimo, Term::Siso]);
        if is_qualified && is_understood {
            return Some(Field::Power);
        }
        (self.has(Term::Result) || self.has(Term::Calculated)).then_some(Field::Result)
    }

    fn level_field(&self) -> Option<Field> {
        let has = |term| self.has(term);
        Some(if has(Term::Duty) {
            Field::Correction
        } else if has(Term::HarmlessLevel)
            || has(Term::Limit) && !has(Term::Target) && !has(Term::Tolerance)
        {
            Field::Ignored
        } else if has(Term::Gain) {
            Field::Gain
        } else if has(Term::Tolerance)
            || has(Term::Target) && !has(Term::Power) && !has(Term::Maximum)
        {
            Field::Tolerance
        } else if has(Term::Loss) || has(Term::Attenuation) && has(Term::Feed) {
            Field::Loss
        } else if has(Term::Correction) || has(Term::Attenuation) {
            Field::Correction
        } else {
            return None;
        })
    }

    fn frequency_field(&self) -> Option<Field> {
        if self.has(Term::Condition) && !self.has(Term::Frequency)
            || self.has(Term::Distance)
            || self.has(Term::Limit)
        {
            return Some(Field::Ignored);
        }
        if self.has(Term::Upper)
            || self.has(Term::Maximum) && !self.has(Term::Power) && self.words.text().len() < 16
        {
            return Some(Field::FrequencyHigh);
        }
        let is_understood = self.words.unknown().is_empty();
        (is_understood
            || self
                .words
                .has_any(&[Term::Frequency, Term::Channel, Term::Band]))
        .then_some(Field::Frequency)
    }

    fn field_with_unit(&self, dimension: Dimension) -> Option<Field> {
        if dimension == Dimension::Length
            && self.has(Term::HarmlessLength)
            && !self.has(Term::Distance)
        {
            return Some(Field::Ignored);
        }
        if dimension == Dimension::Gain && self.has(Term::Limit) && !self.has(Term::Gain) {
            return Some(Field::Ignored);
        }
        self.quantity().or(match dimension {
            Dimension::Gain => Some(Field::Gain),
            Dimension::Density => Some(Field::Density),
            Dimension::Field => Some(Field::Result),
            Dimension::Sar if self.words.unknown().is_empty() => Some(Field::Sar),
            Dimension::Share
                if self
                    .words
                    .has_any(&[Term::Condition, Term::HarmlessLevel, Term::Margin]) =>
            {
                Some(Field::Ignored)
            }
            _ => None,
        })
    }

    fn field_without_unit(&self) -> Option<Field> {
        // "Power class" and "peak to average ratio" hold no power.
        let is_condition = self.has(Term::Condition) && !self.has_value_of_condition();
        let is_harmless = self.has(Term::HarmlessLevel) && !self.has(Term::Efficiency);
        if is_harmless
            || is_condition && self.has(Term::Power)
            || self.has(Term::Gain) && self.has(Term::Setting)
            || self.has(Term::Margin) && !self.has(Term::Target) && !self.has(Term::Power)
        {
            return Some(Field::Ignored);
        }
        match self.quantity() {
            Some(Field::Limit) if self.divides_by_limit() => return Some(Field::Ratio),
            Some(Field::Frequency) if self.words.has_any(&[Term::Upper, Term::Maximum]) => {
                return Some(Field::FrequencyHigh);
            }
            Some(field) => return Some(field),
            None => {}
        }
        // "Ant 1" heads figures, and not the names of antennas.
        if self.chain.is_some() {
            return None;
        }
        if self.has(Term::Antenna) && self.has(Term::Polarisation) {
            return Some(Field::Ignored);
        }
        LABELS
            .iter()
            .find(|(term, _)| self.has(*term))
            .map(|(_, field)| *field)
    }

    /// "S / S limit" is a share of the limit, where "Limit / S" or "FCC / ISED limit" is not.
    fn divides_by_limit(&self) -> bool {
        self.text.split_once('/').is_some_and(|(over, under)| {
            let over = Words::of(over);
            over.has(Term::Density) && !over.has(Term::Limit) && Words::of(under).has(Term::Limit)
        })
    }

    /// Whether it is worded like an "upper limit", and names no regulator.
    pub fn may_be_makers_limit(&self) -> bool {
        self.has(Term::Allowed)
            && !self
                .words
                .has_any(&[Term::Fcc, Term::Ised, Term::Eirp, Term::Erp])
    }

    /// Which of a channel and its frequency it names first.
    pub fn order_of_pair(&self) -> Pair {
        let channel = self.words.first(Term::Channel).unwrap_or(usize::MAX);
        match self.words.first(Term::Frequency) {
            Some(frequency) if frequency < channel => Pair::FrequencyFirst,
            _ => Pair::ChannelFirst,
        }
    }

    /// Whether it names one temperature, rate or the like, such as `MCS7`, as against heading a column of them.
    pub fn has_value_of_condition(&self) -> bool {
        let has_digits = self.words.text().contains(|c: char| c.is_ascii_digit());
        let has_letter = self
            .words
            .text()
            .rsplit(' ')
            .next()
            .is_some_and(|last| matches!(last, "a" | "b" | "d"));
        self.has(Term::ConditionValue) || self.has(Term::Condition) && (has_digits || has_letter)
    }

    /// Whether it says which of several like figures its column holds.
    pub fn has_facet(&self) -> bool {
        self.band.is_some()
            || self.channel.is_some()
            || self.mode.is_some()
            || self.chain.is_some()
            || BandPart::named_in(&self.words).is_some()
            || self.has_value_of_condition()
            || self.words.has_any(&STATISTICS) && !self.has(Term::Reading)
    }

    /// Whether it has a facet and names no quantity, so that a title or a parent heading must.
    pub fn is_bare(&self) -> bool {
        let names_quantity = match self.field {
            Some(Field::Frequency | Field::FrequencyHigh) => self.band.is_none(),
            Some(Field::Result) => false,
            field => field.is_some_and(Field::is_quantity),
        };
        let is_set_aside = self.words.has_any(&[
            Term::NotOutput,
            Term::HarmlessLevel,
            Term::Generator,
            Term::Margin,
        ]) || self.words.ends_with(Term::Count);
        let is_qualified =
            self.has_facet() || self.is_total || self.is_time_averaged || self.holds(Field::Result);
        // "802.11b channel" heads channel numbers, where "802.11b low channel" heads figures.
        let heads_channels = self.words.ends_with(Term::Channel)
            && self.band.is_none()
            && BandPart::named_in(&self.words).is_none();
        let is_label = self.is_canonical
            || self.is_settled && self.holds(Field::Mode)
            || heads_channels && self.holds(Field::Channel);
        is_qualified
            && !names_quantity
            && !is_set_aside
            && !is_label
            && (self.unit.is_none() || self.has_unit_of_its_label())
    }

    /// In `Data rate (Mbps)` over `5.5`, the unit is that of the 5.5, and not of the figures under it.
    pub fn has_unit_of_its_label(&self) -> bool {
        // `Frequency (MHz)` over a line of frequencies, each of which has been spelt out with an @.
        if self.dimension() == Some(Dimension::Frequency) {
            return self.band.is_some() && self.text.contains('@');
        }
        self.unit.is_some_and(|unit| unit.dimension.is_incidental())
            && self.has_value_of_condition()
            && self.text.ends_with(|last: char| last.is_ascii_digit())
    }

    /// The meaning that its words have in a list of antennas.
    pub fn in_antenna_list(&self) -> Option<Field> {
        let meanings = [
            (Term::ListSource, Field::GainSource),
            (Term::ListMaker, Field::Maker),
            (Term::ListModel, Field::Model),
            (Term::ListType, Field::AntennaType),
            (Term::ListName, Field::Antenna),
        ];
        let is_open = self.unit.is_none() && (!self.is_canonical || self.holds(Field::Source));
        let meaning = meanings
            .into_iter()
            .find(|(term, _)| is_open && self.has(*term));
        meaning.map(|(_, field)| field).or(self.field)
    }
}

/// In "6 dB bandwidth power (dBm)", the column is in the unit at the end, and the first only describes it.
fn own_unit_first(mut units: Vec<Unit>, words: &Words) -> Vec<Unit> {
    let is_named = |unit: &Unit| match unit.dimension {
        Dimension::Power => words.has_any(&[Term::Power, Term::Eirp, Term::Erp]),
        Dimension::Gain => words.has(Term::Gain),
        Dimension::Length => words.has(Term::SafeDistance),
        _ => false,
    };
    if units.last().is_some_and(is_named) && !units.first().is_some_and(is_named) {
        units.rotate_right(1);
    }
    units
}
