//! The question whether rows that name no transmitter are radios that are on together.

use std::collections::{BTreeSet, HashMap};

use crate::ingest::Table;
use crate::ingest::guess::workbook::radios::radio_of;
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::plan::Holds;
use crate::job::{Answer, Field, ONLY_TRANSMITTER, Row};
use crate::rules::radios::likely_radio;

/// Whether the rows that name no transmitter, and seem to be several radios, are on together.
pub fn doubt_about_radios(rows: &[Row]) -> Option<Doubt> {
    let unnamed = rows
        .iter()
        .filter(|row| row.transmitter == ONLY_TRANSMITTER);
    let mut radios: HashMap<(&str, u64), String> = HashMap::new();
    for row in unnamed.clone() {
        radios
            .entry((&row.mode, row.band.low.mhz().to_bits()))
            .or_insert_with(|| likely_radio(&row.mode, row.band));
    }
    let radios = BTreeSet::from_iter(radios.into_values());
    let names = Vec::from_iter(radios.iter().map(String::as_str)).join(", ");
    let origin = &unnamed.clone().next().filter(|_| radios.len() > 1)?.chains[0].origin;
    let text = format!(
        "the rows seem to be several radios ({names}), which comply one at a time, but not if they are on together"
    );
    let modes = BTreeSet::from_iter(unnamed.map(|row| row.mode.as_str()));
    let doubt = Doubt::new(
        origin.file.clone(),
        "radios on together",
        &Vec::from_iter(modes).join("\n"),
        text,
    );
    Some(
        doubt
            .assume(Answer::InTurn, "only one transmits at a time")
            .or(Answer::Together, "they can transmit together"),
    )
}

/// Gives each radio a transmitter of its own, if an answer says that they are on together.
pub fn part_radios(rows: &[Row], tables: &mut [Table], inquiry: &Inquiry) -> bool {
    let is_together = inquiry.has_answers()
        && doubt_about_radios(rows)
            .is_some_and(|doubt| inquiry.saved(&doubt) == Some(Answer::Together));
    if !is_together {
        return false;
    }
    for table in tables
        .iter_mut()
        .filter(|table| table.plan.holds == Holds::Powers)
    {
        for record in table.records.iter_mut().filter(|record| {
            record
                .label(Field::Transmitter)
                .is_none_or(|name| name == ONLY_TRANSMITTER)
        }) {
            radio_of(record)
                .into_iter()
                .for_each(|name| record.give_label(Field::Transmitter, name));
        }
        table.commit();
    }
    true
}
