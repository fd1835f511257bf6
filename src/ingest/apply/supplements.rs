//! Tables of tune-up powers and tolerances, joined to the measurements of the same modes.

use std::collections::BTreeSet;

use crate::ingest::propose::{Kind, Table};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::ingest::{Figure, Record};
use crate::job::{Answer, Field};
use crate::rules::bands::mode_tokens;

fn is_allowance(field: Field) -> bool {
    field.is_declared() || field == Field::Tolerance
}

/// Whether a table declares powers and measures none, and has no gain with which to stand alone.
fn is_declared(table: &Table) -> bool {
    let has = |is_it: fn(Field) -> bool| {
        table
            .headings
            .iter()
            .filter_map(|heading| heading.field)
            .any(is_it)
    };
    let stands_alone = has(|field| field == Field::Gain)
        && table
            .records
            .iter()
            .all(|record| record.has(Field::Frequency));
    table.kind == Kind::Tolerances
        || table.kind == Kind::Power
            && !has(|field| field.is_output() && !field.is_declared())
            && !stands_alone
}

/// Whether all the powers in some tables are declared ones.
pub fn are_declared(tables: &[Table]) -> bool {
    tables
        .iter()
        .filter(|table| table.kind == Kind::Power)
        .all(is_declared)
}

/// Gives each measurement what the other tables declare for its mode. A declared power that matches none stays a
/// row of its own if it can.
pub fn merge(tables: &mut [&mut Table], has_antennas: bool, inquiry: &mut Inquiry) {
    let has_measurements = tables
        .iter()
        .any(|table| table.kind == Kind::Power && !is_declared(table));
    let is_supplement =
        |table: &Table| is_declared(table) && (has_measurements || table.kind == Kind::Tolerances);
    let (mut supplements, mut others): (Vec<_>, Vec<_>) =
        tables.iter_mut().partition(|table| is_supplement(table));
    if supplements.is_empty() {
        return;
    }
    let powers = others
        .iter_mut()
        .filter(|table| table.kind == Kind::Power)
        .flat_map(|table| &mut table.records);
    let mut measured: Vec<(BTreeSet<String>, &mut Record)> =
        powers.map(|record| (tokens(record), record)).collect();
    for table in &mut supplements {
        let is_power = table.kind == Kind::Power;
        table.records.retain_mut(|declared| {
            if !declared.unusable().is_empty() && is_power {
                return true;
            }
            if declared.mark.is_none() && give(declared, &mut measured) {
                return false;
            }
            let stands_alone = is_power && complete(declared, &measured, has_antennas);
            if !stands_alone
                && declared
                    .figures
                    .iter()
                    .any(|figure| is_allowance(figure.field))
            {
                ask_about_unmatched(declared, inquiry);
            }
            stands_alone
        });
    }
}

fn tokens(record: &Record) -> BTreeSet<String> {
    mode_tokens(&record.label(Field::Mode).unwrap_or_default())
}

/// Gives a declared record's figures to the measurements that it names, and says whether there were any.
fn give(declared: &Record, measured: &mut [(BTreeSet<String>, &mut Record)]) -> bool {
    let (names, band, radio) = (tokens(declared), declared.known_band(), declared.radio());
    let figures: Vec<&Figure> = declared
        .figures
        .iter()
        .filter(|figure| is_allowance(figure.field))
        .collect();
    let mut is_matched = false;
    for (own, record) in measured {
        let with_context: BTreeSet<String> =
            record.names().flat_map(|name| mode_tokens(&name)).collect();
        let is_named = names.is_subset(&with_context) || !own.is_empty() && own.is_subset(&names);
        let is_in_band = band
            .zip(record.known_band())
            .is_none_or(|(one, other)| one.overlap(other).is_some());
        let is_same_radio = radio
            .zip(record.radio())
            .is_none_or(|(one, other)| one == other);
        if is_named && is_in_band && is_same_radio && record.has_conducted_power() {
            record.figures.extend(figures.iter().copied().cloned());
            is_matched = true;
        }
    }
    is_matched
}

/// Lends a declared record the gain, distance and transmitter of the measurements in its band.
fn complete(
    declared: &mut Record,
    measured: &[(BTreeSet<String>, &mut Record)],
    has_antennas: bool,
) -> bool {
    let Some(band) = declared.known_band() else {
        return false;
    };
    let is_neighbour = |record: &&Record| {
        record
            .known_band()
            .is_some_and(|own| own.overlap(band).is_some())
            && record.radio() == declared.radio()
    };
    let neighbours: Vec<&Record> = measured
        .iter()
        .map(|(_, record)| &**record)
        .filter(is_neighbour)
        .collect();
    if let Some(first) = neighbours.first() {
        declared
            .labels
            .retain(|(field, _)| *field != Field::Transmitter);
        declared.labels.extend(
            first
                .label(Field::Transmitter)
                .map(|name| (Field::Transmitter, name)),
        );
    }
    for field in [Field::Gain, Field::Distance]
        .into_iter()
        .filter(|&field| !declared.has(field))
        .collect::<Vec<_>>()
    {
        let lent = neighbours.iter().flat_map(|record| record.all(field));
        declared.figures.extend(lent.map(|figure| Figure {
            heading: Default::default(),
            ..figure.clone()
        }));
    }
    declared.has(Field::Gain) || has_antennas
}

fn ask_about_unmatched(declared: &Record, inquiry: &mut Inquiry) {
    let mode = declared
        .label(Field::Mode)
        .unwrap_or_else(|| declared.origin.line.clone());
    let figures: Vec<&str> = declared
        .figures
        .iter()
        .filter(|figure| is_allowance(figure.field))
        .map(|figure| figure.text.as_str())
        .collect();
    let text = format!(
        "{} is declared for `{mode}`, and no measured row has that mode; spell the modes alike, or give this row a \
         frequency and a gain",
        figures.join(" and ")
    );
    let doubt = Doubt::new(declared.place.place(), &mode, &figures.concat(), text);
    inquiry.ask(doubt.assume(Answer::Ignore, "the device does not have this mode"));
}
