//! Which of the antennas that a workbook lists are whose.

use crate::ingest::apply::antennas::{self, AntennaList};
use crate::ingest::guess::headings::facets;
use crate::ingest::guess::rows::labels::infer_band;
use crate::ingest::guess::{Draft, Kind, Survey, with_records};
use crate::ingest::record::Amendment;
use crate::ingest::{Record, Scope};
use crate::job::plan::Given;
use crate::job::{Antenna, Field, ONLY_TRANSMITTER, Reading};
use crate::units::Band;
use crate::words::Words;

/// Gives each row of a list of antennas the name and the band that its other labels imply.
pub fn name_antennas(draft: &mut Draft) {
    let fallback = Some(draft.table.sheet.name())
        .filter(|name| !name.is_empty())
        .unwrap_or("Antenna");
    for record in &mut draft.table.records {
        infer_band(record);
        if record
            .label(Field::Antenna)
            .or(record.label(Field::Model))
            .is_none()
        {
            let name = record
                .label(Field::Transmitter)
                .or(record.radio().map(|radio| radio.name().to_owned()));
            record.give_label(
                Field::Antenna,
                name.map_or(fallback.to_owned(), |name| format!("{name} antenna")),
            );
        }
    }
}

/// The antennas of the workbook's own tables, as far as they can be read.
pub fn listed(surveys: &mut [Survey]) -> Vec<Antenna> {
    let drafts = surveys.iter_mut().flat_map(|survey| &mut survey.drafts);
    let mut records: Vec<&Record> = Vec::new();
    for draft in drafts.filter(|draft| draft.kind == Kind::Antennas) {
        name_antennas(draft);
        records.extend(&draft.table.records);
    }
    antennas::read(&records, &mut Reading::default(), &mut Vec::new())
}

/// Names the antennas of each row that needs one, where they are not the usual ones. Says whether any row needs one.
pub fn offer(listed: &[Antenna], surveys: &mut [Survey]) -> bool {
    let list = AntennaList {
        antennas: listed,
        is_the_jobs: false,
        may_lack_gain: false,
    };
    let mut is_needed = false;
    with_records(
        surveys.iter_mut().flat_map(|survey| &mut survey.drafts),
        |records| {
            for record in records.iter_mut().filter(|record| lacks_gain(record)) {
                is_needed = true;
                let Some(band) = record.known_band() else {
                    continue;
                };
                let suited = for_radio(listed, record, band);
                let transmitter = record
                    .label(Field::Transmitter)
                    .unwrap_or(ONLY_TRANSMITTER.into());
                let by_chain = by_chain(&suited, record);
                let offers = match by_chain {
                    Some(offers) => offers,
                    None if suited == list.usual(band, &transmitter) => continue,
                    None => suited.into_iter().map(|antenna| (None, antenna)).collect(),
                };
                for (chain, antenna) in offers {
                    let mut given = Given::label(Field::Offered, &antenna.id);
                    given.role.chain = chain;
                    record.amendments.push(Amendment::Label(given));
                }
            }
        },
    );
    is_needed
}

fn lacks_gain(record: &Record) -> bool {
    let has_own = |chain: &str| {
        record
            .all(Field::Gain)
            .any(|gain| gain.role.chain.as_deref().is_none_or(|own| own == chain))
    };
    let has_gain = record.has(Field::Gain) && record.chain_columns().into_iter().all(has_own);
    !has_gain
        && !record
            .outputs()
            .any(|figure| figure.field.is_radiated() && figure.role.chain.is_none())
}

/// The antennas that reach a row's band and name no other radio.
fn for_radio<'a>(listed: &'a [Antenna], record: &Record, band: Band) -> Vec<&'a Antenna> {
    let reaching = || listed.iter().filter(move |antenna| antenna.reaches(band));
    let radio = record.radio();
    let is_suited = |antenna: &&Antenna| {
        let names = format!(
            "{}, {}",
            antenna.id,
            antenna.transmitter.as_deref().unwrap_or_default()
        );
        Scope::of(&names).concerns(radio, None) != Some(false)
    };
    let suited: Vec<&Antenna> = reaching().filter(is_suited).collect();
    if suited.is_empty() {
        reaching().collect()
    } else {
        suited
    }
}

/// Each chain's own antennas, if each has some. "Chain 1" of chains 0 and 1 is not "Ant 1" of antennas 1 and 2.
fn by_chain<'a>(
    suited: &[&'a Antenna],
    record: &Record,
) -> Option<Vec<(Option<String>, &'a Antenna)>> {
    let chains = Some(record.chain_columns()).filter(|chains| chains.len() > 1)?;
    let chain_of = |antenna: &Antenna| facets::chain(&Words::of(&antenna.id));
    let offers: Vec<(Option<String>, &Antenna)> = suited
        .iter()
        .map(|&antenna| (chain_of(antenna), antenna))
        .collect();
    let has_own = |chain: &&str| offers.iter().any(|(own, _)| own.as_deref() == Some(chain));
    chains.iter().all(has_own).then_some(offers)
}
