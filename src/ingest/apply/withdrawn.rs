//! Rows that are hidden or struck out. They are left out, and asked about if they hold more than the others.

use crate::ingest::Record;
use crate::ingest::propose::Table;
use crate::ingest::settle::{Doubt, Effect, Inquiry};
use crate::job::{Answer, Field, PassedOver, Reading};
use crate::units::Band;

/// Half of the last digit of a level as labs print it.
const SAME_LEVEL_DB: f64 = 0.005;

/// Limits hardly change within this factor of a frequency.
const SAME_BAND: f64 = 1.04;

/// By how much the worst of some withdrawn records exceeds the shown ones of its radio and band, if any does.
pub fn excess<'r>(
    withdrawn: impl Iterator<Item = &'r Record>,
    shown: &[&Record],
) -> Option<Effect> {
    let most = withdrawn
        .filter_map(|record| excess_of(record, shown))
        .reduce(f64::max)?;
    Some(if most.is_finite() {
        Effect::Decibels(most)
    } else {
        Effect::More
    })
}

fn excess_of(record: &Record, shown: &[&Record]) -> Option<f64> {
    let has_gain = record.has(Field::Gain) || !record.has_conducted_power();
    let level = |record: &Record| {
        let level = if has_gain {
            record.radiated_level()
        } else {
            record.power_level()
        };
        Some(
            level?
                + record
                    .highest(|field| field == Field::Chains)
                    .map_or(0.0, crate::units::to_db),
        )
    };
    let own = level(record)?;
    let near = record
        .known_band()
        .map(|band| Band::from_mhz(band.low.mhz() / SAME_BAND, band.high.mhz() * SAME_BAND));
    let duty = |record: &Record| record.highest(|field| field == Field::Duty).unwrap_or(1.0);
    let distance = |record: &Record| {
        record
            .highest(|field| field == Field::Distance)
            .unwrap_or(f64::INFINITY)
    };
    let stands_for_it = |other: &&&Record| {
        let is_near = near
            .zip(other.known_band())
            .is_none_or(|(near, band)| near.overlap(band).is_some());
        let is_same_radio = record
            .radio()
            .zip(other.radio())
            .is_none_or(|(own, other)| own == other);
        is_near
            && is_same_radio
            && duty(other) >= duty(record)
            && distance(other) <= distance(record)
    };
    // A chain of a sum adds to the others, however low it is.
    let is_chain = record.label(Field::Chain).is_some();
    let highest = shown
        .iter()
        .filter(stands_for_it)
        .filter_map(|other| level(other))
        .reduce(f64::max);
    Some(
        highest
            .filter(|_| !is_chain)
            .map_or(f64::INFINITY, |highest| own - highest),
    )
    .filter(|&excess| excess > SAME_LEVEL_DB)
}

/// Takes the withdrawn rows out of a table, but for those that a person wants in.
pub fn settle(table: &mut Table, shown: &[Record], reading: &mut Reading, inquiry: &mut Inquiry) {
    let shown: Vec<&Record> = shown.iter().collect();
    let marked: Vec<&Record> = table
        .records
        .iter()
        .filter(|record| record.mark.is_some())
        .collect();
    let Some(&first) = marked.first() else { return };
    let raising: Vec<&Record> = marked
        .iter()
        .copied()
        .filter(|record| excess_of(record, &shown).is_some())
        .collect();
    if let Some(effect) = excess(raising.iter().copied(), &shown) {
        let mut lines: Vec<&str> = raising
            .iter()
            .map(|record| record.origin.line.as_str())
            .collect();
        lines.dedup();
        let figures: String = raising
            .iter()
            .flat_map(|record| &record.figures)
            .map(|figure| figure.text.as_str())
            .collect();
        let mark = raising[0].mark.map_or("", |mark| mark.name());
        let place = format!(
            "{}, {}",
            first.place.file.as_deref().unwrap_or_default(),
            crate::error::shorten(&lines.join(", "))
        );
        let doubt = Doubt::new(
            place,
            &format!("{mark} {}", lines[0]),
            &figures,
            format!("this is {mark}, and holds more than the rows that show"),
        )
        .assume(Answer::Ignore, "it does not count")
        .or(Answer::Use, "it counts", effect);
        if inquiry.ask(doubt) == Answer::Use {
            return;
        }
    }
    for record in &marked {
        let text = format!("it is {}", record.mark.map_or("", |mark| mark.name()));
        if reading
            .passed_over
            .last()
            .is_none_or(|last| last.line != record.origin.line)
        {
            reading.passed_over.push(PassedOver {
                line: record.origin.line.clone(),
                text,
            });
        }
    }
    table.records.retain(|record| record.mark.is_none());
}
