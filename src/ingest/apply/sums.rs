//! Which records are the chains of one row.

use std::collections::HashMap;

use crate::ingest::Record;
use crate::job::Field;

/// Makes a table's records ready to become rows.
pub fn settle(records: &mut Vec<Record>) {
    keep_worst_of_each_line(records);
    for group in chain_groups(records) {
        for sum in sums_in(&group, records) {
            sum.iter()
                .for_each(|&index| records[index].sum = Some(sum[0]));
        }
    }
}

/// Of a line's measurements with the same labels and frequency, such as those at several rates, only the worst is kept.
fn keep_worst_of_each_line(records: &mut Vec<Record>) {
    if records.windows(2).all(|pair| pair[0].line != pair[1].line) {
        return;
    }
    let mut kept: Vec<Record> = Vec::new();
    for mut record in std::mem::take(records) {
        let line = record.line;
        let is_same = |other: &&mut Record| {
            other.cells != record.cells
                && other.labels == record.labels
                && other.known_band() == record.known_band()
                && other.mark == record.mark
                && other.context == record.context
        };
        let mut of_line = kept.iter_mut().rev().take_while(|other| other.line == line);
        let Some(other) = of_line.find(is_same) else {
            kept.push(record);
            continue;
        };
        if record.radiated_level() > other.radiated_level() {
            std::mem::swap(other, &mut record);
        }
        let faults = record.unusable().into_iter();
        other
            .faults
            .extend(faults.map(|problem| (Field::Power, problem)));
    }
    *records = kept;
}

/// A label without its case, spaces and punctuation. What stands between two digits stays: `2.4` is not `24`.
pub fn spelling(label: &str) -> String {
    let mut spelt = String::with_capacity(label.len());
    for part in label
        .split(|c: char| !c.is_alphanumeric() && c != '+')
        .filter(|part| !part.is_empty())
    {
        if spelt.ends_with(|c: char| c.is_ascii_digit())
            && part.starts_with(|c: char| c.is_ascii_digit())
        {
            spelt.push('.');
        }
        spelt.extend(part.chars().flat_map(char::to_lowercase));
    }
    spelt
}

/// The records that name a chain, by their transmitter, frequency and mode.
fn chain_groups(records: &[Record]) -> Vec<Vec<usize>> {
    let mut groups: HashMap<_, Vec<usize>> = HashMap::new();
    for (index, record) in records.iter().enumerate() {
        if record.label(Field::Chain).is_none() || !record.chains_add() {
            continue;
        }
        let name = |field| record.label(field).map(|label| spelling(&label));
        let key = (
            name(Field::Transmitter),
            record.frequency_name(),
            name(Field::Mode),
            record.mark.is_some(),
        );
        groups.entry(key).or_default().push(index);
    }
    groups.into_values().collect()
}

/// Each chain's n-th record goes with the others' n-th, if they have as many. Otherwise neighbours go together.
fn sums_in(group: &[usize], records: &[Record]) -> Vec<Vec<usize>> {
    let label = |index: usize| records[index].label(Field::Chain);
    let mut by_chain: Vec<Vec<usize>> = Vec::new();
    let mut places = HashMap::new();
    for &index in group {
        let place = *places.entry(label(index)).or_insert(by_chain.len());
        by_chain.resize_with(by_chain.len().max(place + 1), Vec::new);
        by_chain[place].push(index);
    }
    let [first, _, ..] = &by_chain[..] else {
        return Vec::new();
    };
    if by_chain.iter().all(|own| own.len() == first.len()) {
        let nth = |nth: usize| by_chain.iter().map(|own| own[nth]).collect();
        return (0..first.len()).map(nth).collect();
    }
    let mut sums: Vec<Vec<usize>> = Vec::new();
    for &index in group {
        let lacks_it =
            |sum: &&mut Vec<usize>| sum.iter().all(|&other| label(other) != label(index));
        match sums.last_mut().filter(lacks_it) {
            Some(sum) => sum.push(index),
            None => sums.push(vec![index]),
        }
    }
    sums
}
