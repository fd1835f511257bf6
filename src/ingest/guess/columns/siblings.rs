//! Powers that differ only by an unknown name, such as `J0` and `J1`: chains, which add, or alternatives.

use super::examiner::Examiner;
use crate::ingest::guess::Heading;
use crate::ingest::guess::headings::facets::DESCRIBING;
use crate::ingest::guess::layout::Block;
use crate::ingest::settle::Doubt;
use crate::job::{Answer, Field};
use crate::units::{Dimension, Unit};
use crate::words::{Term, Words};

/// In a MIMO mode, "upper" and "lower" may be where two antennas sit.
const PLACES: [Term; 2] = [Term::Upper, Term::Low];
/// A port has a short name; a longer one describes a measurement.
const LONGEST_PORT_NAME: usize = 11;
/// "CH 1", "CH 2" and so on may number chains up to here, as Wi-Fi has eight at most.
const MOST_NUMBERED_CHAINS: u32 = 8;
/// How many of the other columns a question names.
const MOST_NAMED: usize = 3;

/// Columns of powers in one unit and one panel.
struct Siblings {
    /// At least one.
    columns: Vec<usize>,
    /// For each column, which of `names` it has.
    numbers: Vec<usize>,
    /// What tells the columns apart, without repeats.
    names: Vec<String>,
    /// All have the very same heading.
    is_repeated: bool,
    /// They are named for two places.
    may_be_placed: bool,
}

impl Siblings {
    fn new(columns: Vec<usize>, block: &Block, says_mimo: bool) -> Option<Self> {
        let headings: Vec<&Heading> = columns
            .iter()
            .map(|&column| &block.headings[column])
            .collect();
        let first = headings.first()?;
        let has_frequency = block.has(Field::Frequency);
        let may_be_placed = says_mimo
            && has_frequency
            && headings.len() == 2
            && headings
                .iter()
                .all(|heading| heading.words.has_any(&PLACES));
        let is_repeated =
            headings.len() > 1 && headings.iter().all(|heading| heading.text == first.text);

        let mut names = Vec::new();
        let mut numbers = Vec::new();
        for heading in &headings {
            let name = distinguishing_name(heading, has_frequency, may_be_placed);
            let known = names.iter().position(|own| *own == name);
            numbers.push(known.unwrap_or(names.len()));
            if known.is_none() {
                names.push(name);
            }
        }
        if is_repeated {
            numbers = (0..columns.len()).collect();
        }
        Some(Self {
            columns,
            numbers,
            names,
            is_repeated,
            may_be_placed,
        })
    }

    /// How many chains they would be.
    fn count(&self) -> usize {
        if self.is_repeated {
            self.columns.len()
        } else {
            self.names.len()
        }
    }

    fn are_channels(&self) -> bool {
        let may_number_chains = self
            .names
            .windows(2)
            .all(|pair| is_successor(&pair[0], &pair[1]));
        self.names.iter().all(|name| name.starts_with("ch ")) && !may_number_chains
    }

    fn are_named_like_ports(&self) -> bool {
        let is_short = |name: &String| (1..=LONGEST_PORT_NAME).contains(&name.len());
        !self.is_repeated && !self.may_be_placed && self.names.iter().all(is_short)
    }

    /// Whether they are one column of a workbook, merged over several.
    fn are_merged(&self, block: &Block) -> bool {
        self.is_repeated
            && block.rows.iter().all(|row| {
                let first = row.line.text(self.columns[0]);
                self.columns
                    .iter()
                    .all(|&column| row.line.text(column) == first)
            })
    }
}

/// Settles sibling powers as chains or as alternatives, and asks unless the headings make it plain.
pub fn sibling_powers(examiner: &mut Examiner) {
    let names_chains = |heading: &Heading| {
        heading.is_output() && heading.chain.is_some()
            || heading.holds(Field::Power) && heading.is_total
    };
    if examiner.block.headings.iter().any(names_chains) {
        return;
    }
    let says_mimo = examiner.block.says_mimo();
    let Some(siblings) =
        Siblings::new(alike_powers(examiner, says_mimo), examiner.block, says_mimo)
    else {
        return;
    };
    let are_merged = examiner.sheet.grid.part.is_some() && siblings.are_merged(examiner.block);
    if siblings.count() < 2 || siblings.are_channels() || are_merged {
        return;
    }

    let is_per_chain = says_mimo || examiner.block.headings[siblings.columns[0]].is_per_chain;
    let are_chains = is_per_chain && siblings.are_named_like_ports()
        || examiner
            .inquiry
            .ask(doubt_about_siblings(examiner, &siblings))
            == Answer::Together;
    for (&column, number) in siblings.columns.iter().zip(&siblings.numbers) {
        examiner.settle(column, Field::Power);
        if !are_chains {
            continue;
        }
        let heading = examiner.heading(column);
        heading.chain = Some((number + 1).to_string());
        heading.channel = None;
        if siblings.may_be_placed {
            heading.words = Words::of(&heading.words.without(&PLACES));
        }
    }
}

/// The open columns of powers that have the unit and the panel of the first.
fn alike_powers(examiner: &Examiner, says_mimo: bool) -> Vec<usize> {
    let block = &*examiner.block;
    let mut columns = examiner
        .open(|heading| heading.holds(Field::Power) || heading.field.is_none() && says_mimo);
    columns.retain(|&column| {
        block
            .unit(column)
            .is_some_and(|unit| unit.dimension == Dimension::Power)
    });
    let Some(&first) = columns.first() else {
        return columns;
    };
    columns.retain(|&column| {
        block.unit(column) == block.unit(first)
            && block.headings[column].panel == block.headings[first].panel
    });
    columns
}

fn doubt_about_siblings(examiner: &Examiner, siblings: &Siblings) -> Doubt {
    let others: Vec<String> = siblings.columns[1..]
        .iter()
        .take(MOST_NAMED)
        .map(|&column| format!("`{}`", examiner.block.headings[column].text))
        .collect();
    let text = format!(
        "and {} could be chains, which add, or alternatives, which do not",
        others.join(", ")
    );
    examiner
        .doubt(siblings.columns[0], &text)
        .assume(Answer::Together, "they transmit together")
        .or(Answer::InTurn, "one transmits at a time")
}

/// What is left of a power's heading once all that is known to make only an alternative is gone.
fn distinguishing_name(heading: &Heading, has_frequency_column: bool, is_placed: bool) -> String {
    if let Some(channel) = heading
        .channel
        .filter(|_| has_frequency_column && heading.band.is_none())
    {
        return format!("ch {channel}");
    }
    if heading.mode.is_some() {
        return String::new();
    }
    let is_explained =
        heading.has_value_of_condition() || heading.band.is_some() || heading.channel.is_some();
    if is_explained || heading.has(Term::Siso) {
        let unknown = heading.words.unknown();
        let is_name = |word: &&str| {
            word.starts_with(char::is_alphabetic) && word.len() > 1 && Unit::named(word).is_none()
        };
        return unknown
            .split(' ')
            .filter(is_name)
            .collect::<Vec<_>>()
            .join(" ");
    }
    // Conducted powers for two polarisations are two ports.
    let port = if heading.has(Term::Polarisation) || is_placed {
        heading.words.without(&DESCRIBING)
    } else {
        String::new()
    };
    heading.words.unknown() + &port
}

fn is_successor(one: &str, other: &str) -> bool {
    let number = |name: &str| name.rsplit(' ').next()?.parse::<u32>().ok();
    number(one).zip(number(other)).is_some_and(|(one, other)| {
        other.checked_sub(one) == Some(1) && other <= MOST_NUMBERED_CHAINS
    })
}
