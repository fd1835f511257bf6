//! Which rows are the chains of one transmission, and so add, and which are alternatives.

use std::collections::HashMap;

use super::facets::{self, chain_count};
use crate::ingest::settle::{Doubt, Effect, Inquiry};
use crate::ingest::{Figure, Heading, Record};
use crate::job::{Answer, Field, Mimo};
use crate::rules::Named;
use crate::units::{Unit, to_db};
use crate::words::{Term, Words};

/// Two spellings of one mode are at least this alike, by Jaro and Winkler's measure.
const SAME_SPELLING: f64 = 0.85;

/// What a row's labels say about its chains: that they transmit together (true), in turn (false), or nothing.
fn says_together(record: &Record) -> Option<bool> {
    record
        .names()
        .map(|name| Words::of(&name))
        .find_map(
            |words| match (words.has(Term::Mimo), words.has(Term::Siso)) {
                (false, false) => None,
                (is_mimo, _) => Some(is_mimo),
            },
        )
}

/// A mode's name without the chain in it: `11n MIMO` of "11n MIMO Ant1".
pub fn without_chain(mode: &str) -> String {
    let tokens: Vec<&str> = mode
        .split([' ', '_'])
        .filter(|token| !token.is_empty())
        .collect();
    let names_chain = |text: &str| {
        let words = Words::of(text);
        (facets::chain(&words).is_some() || facets::names_several_chains(&words))
            && words.starts_with(Term::ChainPrefix)
            || words.is(Term::ChainName)
    };
    for length in [1, 2] {
        if let Some(at) = tokens
            .windows(length)
            .position(|part| names_chain(&part.join(" ")))
        {
            return [&tokens[..at], &tokens[at + length..]]
                .concat()
                .join(" ")
                .trim_matches([' ', '-', ','])
                .to_owned();
        }
    }
    mode.to_owned()
}

/// A record for each chain column, where the row says that they transmit one at a time.
pub fn part_lone_chains(record: Record) -> Vec<Record> {
    let mut chains: Vec<String> = record
        .figures
        .iter()
        .filter(|figure| figure.field.is_output())
        .filter_map(|figure| figure.heading.chain.clone())
        .collect();
    chains.sort();
    chains.dedup();
    if chains.len() < 2
        || record
            .figures
            .iter()
            .any(|figure| figure.field.is_output() && figure.heading.is_total)
    {
        return vec![record];
    }
    let has_no_total = record
        .blanks
        .iter()
        .any(|blank| blank.heading.is_total && blank.is_deliberate);
    let mode = Words::of(&record.label(Field::Mode).unwrap_or_default());
    if mode.has(Term::Mimo) || !mode.has(Term::Siso) && !has_no_total {
        return vec![record];
    }
    let alone = |chain: &String| {
        let mut own = record.clone();
        own.figures.retain(|figure| {
            figure
                .heading
                .chain
                .as_ref()
                .is_none_or(|other| other == chain)
        });
        own.blanks.retain(|blank| blank.heading.chain.is_none());
        own
    };
    chains.iter().map(alone).collect()
}

/// What names a row's chain, and how sure it is that it does.
#[derive(Clone, PartialEq)]
enum Port {
    /// In a column of chains.
    Chain(String),
    /// Such as `Ant1`, in a mode or a column of antennas.
    Numbered(String),
    /// Any other text that tells rows apart.
    Named(String),
    Total,
    None,
}

impl Port {
    fn of(record: &Record) -> Self {
        // "Left" and "Right" are where a probe was held.
        if record.probe().is_some() {
            return Self::None;
        }
        let in_mode = record
            .label(Field::Mode)
            .filter(|mode| without_chain(mode) != *mode);
        let in_caption = record
            .caption
            .clone()
            .filter(|caption| without_chain(caption) != *caption);
        let chain = record.label(Field::Chain);
        let Some(text) = chain
            .clone()
            .or(record.label(Field::Antenna))
            .or(in_mode)
            .or(record.port.clone())
            .or(in_caption)
        else {
            return Self::None;
        };
        let words = Words::of(&text);
        let is_pair = text.contains(['+', '&']) && text.len() < 8;
        if words.has(Term::Total)
            || words.is(Term::Mimo)
            || words.text() == "all"
            || is_pair
            || facets::names_several_chains(&words)
        {
            return Self::Total;
        }
        let is_short = words.text().len() == 1;
        match facets::chain(&words) {
            _ if chain.is_some() => Self::Chain(text),
            Some(label) => Self::Numbered(label),
            None if is_short => Self::Numbered(text),
            None if record.label(Field::Antenna).is_some()
                && says_together(record) != Some(true) =>
            {
                Self::None
            }
            None => Self::Named(text),
        }
    }

    fn label(&self) -> Option<&str> {
        match self {
            Self::Chain(label) | Self::Numbered(label) | Self::Named(label) => Some(label),
            Self::Total | Self::None => None,
        }
    }
}

/// The rows of one table, as they are sorted into chains.
pub struct Sorter<'r, 'i> {
    pub records: &'r mut [Record],
    pub headings: &'r [Heading],
    /// The table's headings, under which a lab may keep an answer.
    pub template: &'r str,
    /// The job has a list of antennas, whose names a canonical `antenna` column refers to.
    pub has_antenna_list: bool,
    pub inquiry: &'r mut Inquiry<'i>,
}

fn spelling(mode: &str) -> String {
    without_chain(mode)
        .to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "")
}

impl Sorter<'_, '_> {
    pub fn sort(&mut self) {
        let mut ports: Vec<Port> = self.records.iter().map(Port::of).collect();
        self.name_twins(&mut ports);
        if ports.iter().any(|port| port.label().is_some()) {
            let marks_mimo = self.records.iter().any(|record| {
                Words::of(&record.label(Field::Mode).unwrap_or_default()).has(Term::Mimo)
            });
            for group in
                self.groups(|record| spelling(&record.label(Field::Mode).unwrap_or_default()))
            {
                if self.are_chains(&group, &ports, marks_mimo) {
                    self.sum(&group, &ports);
                }
            }
            self.sum_misspelt(&ports);
        }
        self.records.iter_mut().for_each(count_chains);
        self.ask_about_beamforming();
    }

    /// Chains that form a beam have an array gain, unless the table's gain includes it.
    fn ask_about_beamforming(&mut self) {
        let allows_for_it = |heading: &Heading| {
            heading.has(Term::Gain) && heading.words.has_any(&[Term::WholeGain, Term::ArrayGain])
        };
        if self.headings.iter().any(allows_for_it) {
            return;
        }
        for record in self
            .records
            .iter_mut()
            .filter(|record| record.label(Field::Mimo).is_none())
        {
            let has_chains = record.sum.is_some()
                || record
                    .highest(|field| field == Field::Chains)
                    .is_some_and(|count| count > 1.0)
                || record
                    .figures
                    .iter()
                    .any(|figure| figure.field.is_conducted() && figure.heading.chain.is_some());
            let forms_beam = |name: String| {
                let words = Words::of(&name);
                words.has(Term::Beamforming) && !words.has(Term::NoBeamforming)
            };
            if !has_chains || !record.has_conducted_power() || !record.names().any(forms_beam) {
                continue;
            }
            let text =
                "the mode says beamforming, and nothing says whether the gain allows for that";
            let doubt = Doubt::new(
                record.origin.to_string(),
                "beamforming",
                self.template,
                text,
            )
            .assume(Answer::Add, "the array gain is added")
            .or(Answer::Included, "the gain includes it", Effect::Less);
            if self.inquiry.ask(doubt) == Answer::Add {
                record.set_label(Field::Mimo, Mimo::Correlated.name().into());
            }
        }
    }

    /// Rows of a MIMO mode that nothing tells apart may be its chains, so each goes by its own line.
    fn name_twins(&self, ports: &mut [Port]) {
        for index in 1..ports.len() {
            let (above, own) = (&self.records[index - 1], &self.records[index]);
            let are_twins = ports[index] == Port::None
                && own.labels == above.labels
                && own.line != above.line
                && own.context == above.context
                && own.known_band() == above.known_band()
                && !self.is_canonical(Field::Power)
                && says_together(own) == Some(true);
            if are_twins {
                ports[index - 1] = Port::Named(above.origin.line.clone());
                ports[index] = Port::Named(own.origin.line.clone());
            }
        }
    }

    /// The records with one transmitter, frequency and `name`, in their order.
    fn groups(&self, name: impl Fn(&Record) -> String) -> Vec<Vec<usize>> {
        let (mut groups, mut places) = (Vec::<Vec<usize>>::new(), HashMap::new());
        for (index, record) in self
            .records
            .iter()
            .enumerate()
            .filter(|(_, record)| record.sum.is_none())
        {
            let frequency = record
                .known_band()
                .map(|band| band.to_string())
                .or(record.label(Field::Channel));
            let caption = record
                .caption
                .as_deref()
                .map(without_chain)
                .filter(|_| record.label(Field::Mode).is_none());
            let key = (
                record.label(Field::Transmitter),
                frequency,
                caption,
                record.mark.is_some(),
                name(record),
            );
            let place = *places.entry(key).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(index);
        }
        groups
    }

    fn is_canonical(&self, field: Field) -> bool {
        self.headings
            .iter()
            .any(|heading| heading.holds(field) && heading.text == field.title())
    }

    fn are_chains(&mut self, group: &[usize], ports: &[Port], marks_mimo: bool) -> bool {
        let labels = labels_in(group, ports);
        let first = &self.records[group[0]];
        if labels.len() < 2 {
            return false;
        }
        let is_in_chain_column = group
            .iter()
            .any(|&index| matches!(ports[index], Port::Chain(_)));
        if is_in_chain_column {
            return self.is_canonical(Field::Chain) || says_together(first) != Some(false);
        }
        let names_choices = self.is_canonical(Field::Antenna)
            && (self.has_antenna_list || says_together(first) != Some(true));
        if names_choices
            || first.has(Field::Chains)
            || first.figures.iter().any(|figure| {
                figure.heading.is_total
                    || figure.field.is_output() && figure.heading.chain.is_some()
            })
        {
            return false;
        }
        let is_numbered = group
            .iter()
            .any(|&index| matches!(ports[index], Port::Numbered(_)));
        let has_total = group.iter().any(|&index| ports[index] == Port::Total);
        match says_together(first) {
            _ if has_total => true,
            Some(true) if is_numbered => true,
            Some(false) => false,
            // Where a table marks its MIMO modes, the others are not.
            None if marks_mimo => false,
            _ => self.ask(group[0], &labels),
        }
    }

    fn ask(&mut self, first: usize, labels: &[&str]) -> bool {
        let record = &self.records[first];
        let place = format!(
            "{}, {}",
            record.place.file.as_deref().unwrap_or_default(),
            record.origin.line
        );
        let text = format!(
            "the rows for {} at one frequency could be chains, which add, or alternatives, which do not",
            labels.join(" and ")
        );
        let doubt = Doubt::new(place, "rows of one mode", self.template, text)
            .assume(Answer::Together, "they transmit together")
            .or(
                Answer::InTurn,
                "one transmits at a time",
                Effect::Decibels(-to_db(labels.len() as f64)),
            );
        self.inquiry.ask(doubt) == Answer::Together
    }

    /// Numbers the sums in a group. Each chain's n-th row goes with the others' n-th, if they have as many.
    fn sum(&mut self, group: &[usize], ports: &[Port]) {
        let labels = labels_in(group, ports);
        let rows_of = |label: &str| -> Vec<usize> {
            group
                .iter()
                .copied()
                .filter(|&index| ports[index].label() == Some(label))
                .collect()
        };
        let rows: Vec<Vec<usize>> = labels.iter().map(|label| rows_of(label)).collect();
        let mut sums: Vec<Vec<usize>> = Vec::new();
        if rows.iter().all(|own| own.len() == rows[0].len()) {
            sums = (0..rows[0].len())
                .map(|nth| rows.iter().map(|own| own[nth]).collect())
                .collect();
        } else {
            for index in group
                .iter()
                .copied()
                .filter(|&index| ports[index].label().is_some())
            {
                match sums.last_mut().filter(|sum| {
                    sum.iter()
                        .all(|&other| ports[other].label() != ports[index].label())
                }) {
                    Some(sum) => sum.push(index),
                    None => sums.push(vec![index]),
                }
            }
        }
        for sum in sums {
            for &index in &sum {
                let record = &mut self.records[index];
                record.sum = Some(sum[0]);
                record.set_label(
                    Field::Chain,
                    ports[index].label().unwrap_or_default().to_owned(),
                );
                if let Some(mode) = record
                    .label(Field::Mode)
                    .map(|mode| without_chain(&mode))
                    .filter(|mode| !mode.is_empty())
                {
                    record.set_label(Field::Mode, mode);
                }
            }
        }
    }

    /// Chains that were left alone at one frequency, under modes that are spelt nearly alike.
    fn sum_misspelt(&mut self, ports: &[Port]) {
        for mut group in self.groups(|_| String::new()) {
            group.retain(|&index| {
                matches!(ports[index], Port::Chain(_))
                    && says_together(&self.records[index]) != Some(false)
            });
            let labels = labels_in(&group, ports);
            let modes: Vec<String> = group
                .iter()
                .map(|&index| spelling(&self.records[index].label(Field::Mode).unwrap_or_default()))
                .collect();
            let are_alike = modes.iter().all(|mode| {
                strsim::jaro_winkler(mode, &modes[0]) >= SAME_SPELLING
                    || mode.contains(&modes[0])
                    || modes[0].contains(mode)
            });
            if labels.len() > 1
                && labels.len() == group.len()
                && are_alike
                && self.ask(group[0], &labels)
            {
                self.sum(&group, ports);
            }
        }
    }
}

fn labels_in<'p>(group: &[usize], ports: &'p [Port]) -> Vec<&'p str> {
    let mut seen = std::collections::HashSet::new();
    group
        .iter()
        .filter_map(|&index| ports[index].label())
        .filter(|label| seen.insert(*label))
        .collect()
}

/// Gives a power "per chain" the number of chains that the row's labels state.
fn count_chains(record: &mut Record) {
    let powers = || {
        record
            .figures
            .iter()
            .filter(|figure| figure.field.is_output())
    };
    let is_counted = record.has_column(Field::Chains)
        || record.label(Field::Chain).is_some()
        || powers().any(|power| power.heading.is_total || power.heading.chain.is_some());
    let Some(power) = powers()
        .find(|power| power.heading.is_per_chain && !power.heading.is_canonical)
        .filter(|_| !is_counted)
    else {
        return;
    };
    let count = record
        .names()
        .map(|name| Words::of(&name))
        .find_map(|words| chain_count(&words).or(words.has(Term::Siso).then_some(1)));
    match count {
        Some(count) => record
            .figures
            .push(Figure::exact(Field::Chains, count.into(), Unit::COUNT)),
        None => {
            let problem = record.blame(
                power,
                "the power is that of one chain, and no column says how many there are",
                "add a `chains` column",
            );
            record.faults.push((
                Field::Chains,
                problem.coded(crate::error::Code::UnclearColumn),
            ));
        }
    }
}
