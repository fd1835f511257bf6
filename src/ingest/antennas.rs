//! From records to the list of antennas.

use super::Reading;
use super::chains::Figures;
use super::table::{Field, Interpreted, Record};
use crate::error::{Error, Problem, Result, refuse};
use crate::job::{Antenna, AntennaRange};
use crate::units::{Decibels, Gain};

pub fn read(table: &mut Interpreted) -> Result<Vec<Antenna>> {
    if table.blocks.is_empty() {
        let hint = "use the headings antenna,maker,model,type,frequency_mhz,frequency_high_mhz,gain_dbi,loss_db,source";
        return refuse(
            &table.reading.file,
            "no row names an antenna column and a gain column",
            hint,
        );
    }
    let (mut antennas, mut problems): (Vec<Antenna>, _) =
        (Vec::new(), std::mem::take(&mut table.strays));
    let mut places = std::collections::HashMap::new();
    for record in &table.records {
        let faults = record.unusable();
        if !faults.is_empty() {
            problems.extend(faults);
            continue;
        }
        match antenna(record, &mut table.reading) {
            Ok(next) => match places.get(&next.id.to_lowercase()) {
                Some(&index) => add_range(&mut antennas[index], next),
                None => {
                    places.insert(next.id.to_lowercase(), antennas.len());
                    antennas.push(next);
                }
            },
            Err(problem) => problems.push(problem),
        }
    }
    super::rows::once_per_column(&mut problems);
    Error::unless_empty(problems)?;
    Ok(antennas)
}

/// A later row of the same antenna continues the source above it, and may offer it for another transmitter.
fn add_range(antenna: &mut Antenna, next: Antenna) {
    let above = antenna.ranges.last().and_then(|range| range.source.clone());
    if antenna.transmitter != next.transmitter {
        antenna.transmitter = None;
    }
    antenna
        .ranges
        .extend(next.ranges.into_iter().map(|range| AntennaRange {
            source: range.source.or(above.clone()),
            ..range
        }));
}

fn antenna(record: &Record, reading: &mut Reading) -> Result<Antenna, Problem> {
    let mut figures = Figures { record, reading };
    let id = record.label(Field::Antenna).or(record.label(Field::Model));
    let no_gain = || record.lacks(|field| field == Field::Gain, "antenna gain", "fill it in");
    let is_net = record
        .all(Field::Gain)
        .all(|gain| gain.heading.is_after_loss());
    let range = AntennaRange {
        band: record.band()?,
        gain: Gain::from_linear(figures.value(Field::Gain)?.ok_or_else(no_gain)?),
        loss: Decibels::from_db(
            figures
                .least(Field::Loss)
                .filter(|_| !is_net)
                .unwrap_or(0.0),
        ),
        source: record.label(Field::GainSource),
        origin: record.origin.clone(),
    };
    Ok(Antenna {
        id: id.ok_or_else(|| {
            record.problem(
                "the antenna has no name",
                "give it one in an `antenna` column",
            )
        })?,
        maker: record.label(Field::Maker),
        model: record.label(Field::Model),
        kind: record.label(Field::AntennaType),
        transmitter: record.label(Field::Transmitter),
        ranges: vec![range],
    })
}
