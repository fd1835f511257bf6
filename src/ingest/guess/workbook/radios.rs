//! Which rows are radios of their own, and so are summed: by their sheets, and by what the notes say is on together.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{has_measurements, has_powers};
use crate::ingest::guess::{Draft, Kind, Survey, with_records};
use crate::ingest::see::Cell;
use crate::ingest::{Record, Scope};
use crate::job::Field;
use crate::job::plan::Direction;
use crate::rules::bands::{Technology, named_band, without_band};
use crate::rules::radios::likely_radio;
use crate::units::Band;
use crate::words::{Term, Words};

/// How many lines under "Simultaneous transmission" may list the radios.
const MOST_COMBINATIONS: usize = 20;

/// With several sheets of powers, each is a radio, and radios transmit together. The bands of one cellular radio do not.
pub(super) fn name_by_sheet(surveys: &mut [Survey]) {
    let radios = match surveys
        .iter()
        .filter(|survey| has_measurements(survey))
        .count()
    {
        0 => surveys.iter().filter(|survey| has_powers(survey)).count(),
        measured => measured,
    };
    if radios > 1 {
        surveys.iter_mut().for_each(name_after_sheet);
    }
}

pub fn name_after_sheet(survey: &mut Survey) {
    let own = survey.sheet.name();
    for draft in survey
        .drafts
        .iter_mut()
        .filter(|draft| draft.kind == Kind::Power && !own.is_empty())
    {
        let table = &mut draft.table;
        for record in table
            .records
            .iter_mut()
            .filter(|record| record.label(Field::Transmitter).is_none())
        {
            let is_cellular = record.radio() == Some(Technology::Cellular);
            let name = if is_cellular {
                without_band(own)
            } else {
                own.to_owned()
            };
            table
                .plan
                .explain(format!("its rows are the transmitter `{name}`"));
            record.give_label(Field::Transmitter, name);
        }
    }
}

/// The radio that a record probably belongs to.
pub fn radio_of(record: &Record) -> Option<String> {
    let mode = record.label(Field::Mode).unwrap_or_default();
    let named = record
        .radio()
        .filter(|_| Technology::of(&mode).is_none())
        .map_or("", Technology::name);
    Some(likely_radio(
        &format!("{mode} {named}"),
        record.known_band()?,
    ))
}

/// Such as `Cellular Band 66`, for a row whose mode names a band and no other radio.
fn cellular_band_of(record: &Record) -> Option<String> {
    let cellular = Technology::Cellular.name();
    let is_cellular = record
        .radio()
        .is_none_or(|radio| radio == Technology::Cellular);
    let (band, _) = named_band(&record.label(Field::Mode)?, cellular).filter(|_| is_cellular)?;
    Some(format!("{cellular} {band}"))
}

/// What a workbook says about radios that transmit at the same time.
#[derive(Default)]
struct Statements {
    /// For each statement that some do, what it names. One that names nothing is about them all.
    together: Vec<Vec<Scope>>,
    /// Some statement says that radios never do.
    has_denial: bool,
    /// Some statement says in so many words that things are on together, and some that these are bands.
    is_in_words: bool,
    is_about_bands: bool,
}

impl Statements {
    fn of(surveys: &[Survey]) -> Self {
        let mut statements = Self::default();
        for survey in surveys
            .iter()
            .filter(|survey| !survey.is_about_another_test())
        {
            let rows: HashSet<usize> = survey
                .records(Kind::Power)
                .map(|record| record.line)
                .collect();
            let is_free = |(index, _): &(usize, _)| {
                survey.direction == Direction::Sideways || !rows.contains(index)
            };
            let lines = survey.sheet.grid.rows.iter().enumerate().filter(is_free);
            let shown = |(_, cells): (usize, &Vec<Cell>)| {
                let mut texts: Vec<&str> = cells
                    .iter()
                    .filter(|cell| cell.mark.is_none())
                    .map(|cell| cell.text.as_str())
                    .collect();
                texts.retain(|text| text.contains(char::is_alphabetic));
                texts.dedup();
                texts.join(", ")
            };
            let has_results = survey.of_kind(Kind::Power).any(|draft| {
                draft
                    .table
                    .plan
                    .has(|field| matches!(field, Field::Density | Field::Ratio))
            });
            let mut lines_left = 0usize;
            for text in lines.map(shown).filter(|text| !text.is_empty()) {
                lines_left = if statements.read(&text, lines_left > 0, has_results) {
                    MOST_COMBINATIONS
                } else {
                    lines_left.saturating_sub(1)
                };
            }
        }
        // A heading that names nothing gives way to the list under it.
        if statements.together.iter().any(|named| named.len() > 1) {
            statements.together.retain(|named| named.len() > 1);
        }
        statements
    }

    /// Reads a line, and says whether it speaks of transmitting together. `is_listed` says that one above it did,
    /// and `has_results` that its sheet works out exposure, so that a bare "Total" adds up the radios.
    fn read(&mut self, text: &str, is_listed: bool, has_results: bool) -> bool {
        let mut is_said = false;
        for sentence in text
            .split([';', '。'])
            .flat_map(|part| part.split(". "))
            .flat_map(|part| part.split(" but "))
        {
            let words = Words::of(sentence);
            let is_sum = words.has(Term::Total) && words.has_any(&[Term::Ratio, Term::Exposure])
                || has_results
                    && words.starts_with(Term::Total)
                    && !words.has_any(&[Term::Power, Term::Gain, Term::Loss, Term::Eirp]);
            let named = || {
                let parts = sentence
                    .split(['+', '&', ',', '/', '、', '和', '与'])
                    .flat_map(|part| part.split(" and "))
                    .flat_map(|part| part.split(" with "));
                parts
                    .map(Scope::of)
                    .filter(|scope| !scope.is_empty())
                    .collect::<Vec<Scope>>()
            };
            let is_combination = sentence.contains('+') && (is_listed || named().len() > 1);
            let is_about_ports = words.has(Term::Mimo)
                || words.has_any(&[Term::Chains, Term::PerChain]) && named().is_empty();
            if !(words.has(Term::AtOnce) || is_sum || is_combination)
                || is_about_ports && !is_combination
            {
                continue;
            }
            if words.has(Term::Cannot) && !is_sum {
                self.has_denial = true;
            } else {
                self.is_in_words |= words.has(Term::AtOnce);
                self.is_about_bands |= is_about_bands(&words, &named());
                self.together.push(named());
                is_said = true;
            }
        }
        is_said
    }

    fn says_together(&self, one: &Radio, other: &Radio) -> bool {
        // A radio whose name is not known may be in any of the lists.
        let is_unknown = |radio: &Radio| {
            Technology::of(&radio.name).is_none()
                && !self
                    .together
                    .iter()
                    .flatten()
                    .any(|scope| radio.is_named_by(scope))
        };
        if !self.together.is_empty() && (is_unknown(one) || is_unknown(other)) {
            return true;
        }
        self.together.iter().any(|named| match &named[..] {
            [] => true,
            // "Wi-Fi transmits simultaneously" may be with its own other band, or with any other radio.
            [only] => one.is_named_by(only) || other.is_named_by(only),
            _ => named.iter().enumerate().any(|(at, first)| {
                let mut rest = named.iter().enumerate().filter(|(place, _)| *place != at);
                one.is_named_by(first) && rest.any(|(_, second)| other.is_named_by(second))
            }),
        })
    }
}

/// Whether a statement is like "both bands transmit at once" or "B66 + B25", and not like "WWAN + WLAN".
fn is_about_bands(words: &Words, named: &[Scope]) -> bool {
    let is_cellular_band = |scope: &Scope| {
        !scope.bands.is_empty()
            && scope
                .radios
                .iter()
                .all(|&radio| radio == Technology::Cellular)
    };
    words.has(Term::Band) && named.len() < 2
        || named.len() > 1 && named.iter().all(is_cellular_band)
}

/// Some rows that seem to be one radio.
struct Radio {
    name: String,
    band: Band,
}

impl Radio {
    fn is_named_by(&self, scope: &Scope) -> bool {
        scope.concerns(Technology::of(&self.name), Some(self.band)) == Some(true)
    }
}

/// Gives radios that the workbook says are on together a transmitter each, so that they are summed.
pub(super) fn part_by_notes(surveys: &mut [Survey]) {
    let statements = Statements::of(surveys);
    if statements.together.is_empty() && !statements.has_denial {
        return surveys
            .iter_mut()
            .flat_map(|survey| &mut survey.drafts)
            .for_each(part_by_technology);
    }
    let mut is_parted = false;
    with_records(
        surveys.iter_mut().flat_map(|survey| &mut survey.drafts),
        |records| {
            let mut by_transmitter: BTreeMap<Option<String>, Vec<&mut Record>> = BTreeMap::new();
            for record in records.iter_mut() {
                by_transmitter
                    .entry(record.label(Field::Transmitter))
                    .or_default()
                    .push(record);
            }
            for (transmitter, mut records) in by_transmitter {
                is_parted |= part(transmitter.as_deref(), &mut records, &statements);
            }
        },
    );
    let first = surveys
        .iter_mut()
        .flat_map(|survey| &mut survey.drafts)
        .find(|draft| draft.kind == Kind::Power);
    if let Some(draft) = first.filter(|_| is_parted) {
        draft
            .table
            .plan
            .explain("the radios that the workbook says are on together are summed");
    }
}

/// A column headed "Technology" names radios apart, as one headed "Transmitter" does.
fn part_by_technology(draft: &mut Draft) {
    let names_radios = draft
        .headings
        .iter()
        .any(|heading| heading.holds(Field::Mode) && heading.has(Term::Technology));
    if !names_radios || draft.kind != Kind::Power {
        return;
    }
    let table = &mut draft.table;
    table
        .records
        .iter_mut()
        .filter(|record| record.label(Field::Transmitter).is_none())
        .for_each(|record| {
            let name = record
                .radio()
                .map(|radio| radio.name().to_owned())
                .or_else(|| radio_of(record));
            name.into_iter()
                .for_each(|name| record.give_label(Field::Transmitter, name));
        });
}

/// Parts one transmitter's rows. Radios that are never named together stay alternatives, under one name.
fn part(transmitter: Option<&str>, records: &mut [&mut Record], statements: &Statements) -> bool {
    let mut names: Vec<Option<String>> = records.iter().map(|record| radio_of(record)).collect();
    // The bands of one cellular radio take turns, unless it is they that are said to be on together.
    let is_one_radio = names.windows(2).all(|pair| pair[0] == pair[1]);
    if statements.is_about_bands || statements.is_in_words && is_one_radio && transmitter.is_none()
    {
        for (name, record) in names.iter_mut().zip(records.iter()) {
            *name = cellular_band_of(record).or(name.take());
        }
    }
    let mut radios: Vec<Radio> = Vec::new();
    for (name, band) in names
        .iter()
        .zip(records.iter())
        .filter_map(|(name, record)| name.clone().zip(record.known_band()))
    {
        match radios.iter_mut().find(|radio| radio.name == name) {
            Some(radio) => radio.band = radio.band.with(band),
            None => radios.push(Radio { name, band }),
        }
    }
    let mut groups: Vec<Vec<&Radio>> = Vec::new();
    for radio in &radios {
        let takes_turns = |group: &&mut Vec<&Radio>| {
            group
                .iter()
                .all(|other| !statements.says_together(radio, other))
        };
        match groups.iter_mut().find(takes_turns) {
            Some(group) => group.push(radio),
            None => groups.push(vec![radio]),
        }
    }
    let is_denied = statements.has_denial && transmitter.is_none() && radios.len() > 1;
    if groups.len() < 2 && !is_denied {
        return false;
    }

    let mut labels = HashMap::new();
    for group in &groups {
        let own = Vec::from_iter(group.iter().map(|radio| radio.name.as_str())).join(" / ");
        let label = transmitter.map_or(own.clone(), |name| format!("{name}: {own}"));
        labels.extend(group.iter().map(|radio| (&radio.name, label.clone())));
    }
    for (record, name) in records.iter_mut().zip(&names) {
        name.iter()
            .for_each(|name| record.give_label(Field::Transmitter, &labels[name]));
    }
    groups.len() > 1
}
