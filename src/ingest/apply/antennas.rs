//! From records to a list of antennas, and from that to the antennas of a row.

use super::chains::Figures;
use super::sums::spelling;
use crate::error::{Problem, Result, suggest};
use crate::ingest::record::once_per_column;
use crate::ingest::{Figure, Record};
use crate::job::{Antenna, AntennaRange, Chain, Feed, Field, Output, Reading, Row};
use crate::units::{Band, Decibels, Gain};

/// A row's gain and its antenna's may differ by this much, through rounding.
const SAME_GAIN_DB: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct AntennaList<'a> {
    pub antennas: &'a [Antenna],
    /// It is the job's own file, in which every name counts. A table in the workbook is matched more loosely.
    pub is_the_jobs: bool,
    /// The job is judged by a route that needs no gain.
    pub may_lack_gain: bool,
}

/// The antennas that can be read. What is wrong with the others goes into `problems`.
pub fn read(
    records: &[&Record],
    reading: &mut Reading,
    problems: &mut Vec<Problem>,
) -> Vec<Antenna> {
    let mut antennas = Vec::new();
    for record in records {
        let faults = record.unusable();
        if !faults.is_empty() {
            problems.extend(faults);
            continue;
        }
        match antenna(record, reading) {
            Ok(next) => add(&mut antennas, next),
            Err(problem) => problems.push(problem),
        }
    }
    once_per_column(problems);
    antennas
}

/// A later row of the same antenna continues the source above it, and may offer it for another transmitter.
pub fn add(antennas: &mut Vec<Antenna>, next: Antenna) {
    let id = next.id.to_lowercase();
    let Some(antenna) = antennas
        .iter_mut()
        .rev()
        .find(|antenna| antenna.id.to_lowercase() == id)
    else {
        return antennas.push(next);
    };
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
    let is_net = record.all(Field::Gain).all(|gain| gain.role.includes.loss);
    let range = AntennaRange {
        band: record.band()?,
        gain: Gain::from_linear(figures.value(Field::Gain)?.ok_or_else(no_gain)?),
        loss: Decibels::from_db(record.least(Field::Loss).filter(|_| !is_net).unwrap_or(0.0)),
        source: record.label(Field::GainSource),
        origin: record.origin.clone(),
    };
    // Columns for several bands give a range each.
    let for_own_band = |gain: &Figure| {
        Some(AntennaRange {
            band: Some(gain.role.band.filter(|_| range.band.is_none())?),
            gain: Gain::from_linear(gain.value()),
            ..range.clone()
        })
    };
    let by_column: Option<Vec<AntennaRange>> = record.all(Field::Gain).map(for_own_band).collect();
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
        ranges: by_column.unwrap_or_else(|| vec![range]),
    })
}

impl<'a> AntennaList<'a> {
    fn find(self, name: &str) -> Option<&'a Antenna> {
        self.antennas
            .iter()
            .find(|antenna| antenna.id.to_lowercase() == name.trim().to_lowercase())
    }

    /// The antennas that a chain is to be evaluated with. None, if it has a gain of its own or needs none.
    pub fn offered(self, record: &Record, row: &Row, chain: &Chain) -> Result<Vec<Feed>, Problem> {
        let is_known = chain.feed.is_some()
            || row.probe.is_some()
            || chain.measured.and_then(Output::radiated).is_some();
        let names = record.label(Field::Antenna).filter(|names| {
            if self.is_the_jobs {
                !self.antennas.is_empty()
            } else {
                !is_known && self.find(names).is_some()
            }
        });
        let antennas = match names {
            Some(names) => self.named(record, &names)?,
            None if is_known => return Ok(Vec::new()),
            None if self.is_the_jobs => self.for_transmitter(row),
            None => self.for_chain(record, row, chain)?,
        };
        let feeds: Vec<Feed> = antennas
            .into_iter()
            .filter_map(|antenna| antenna.feed(row.band))
            .collect();
        if let Some(own) = &chain.feed
            && let Some(listed) = feeds
                .iter()
                .find(|listed| (own.gain.dbi() - listed.gain.dbi()).abs() > SAME_GAIN_DB)
        {
            let message = format!(
                "the row's gain, {:.2} dBi, and the antenna list's, {:.2} dBi, disagree",
                own.gain.dbi(),
                listed.gain.dbi()
            );
            return Err(record
                .problem(
                    message,
                    "leave the gain empty where the row names an antenna",
                )
                .in_column("antenna"));
        }
        if feeds.is_empty() && !self.may_lack_gain {
            let hint = "fill it in, or list an antenna for this frequency in antennas.csv";
            return Err(record.lacks(|field| field == Field::Gain, "antenna gain", hint));
        }
        Ok(feeds)
    }

    fn named(self, record: &Record, names: &str) -> Result<Vec<&'a Antenna>, Problem> {
        if let Some(antenna) = self.find(names) {
            return Ok(vec![antenna]);
        }
        let unknown = |name: &str| {
            let hint = suggest(
                name.trim(),
                self.antennas.iter().map(|antenna| antenna.id.as_str()),
            );
            record
                .problem(format!("unknown antenna `{}`", name.trim()), hint)
                .in_column("antenna")
        };
        names
            .split([';', ',', '|'])
            .map(|name| self.find(name).ok_or_else(|| unknown(name)))
            .collect()
    }

    fn for_transmitter(self, row: &Row) -> Vec<&'a Antenna> {
        let is_its = |antenna: &Antenna| {
            antenna
                .transmitter
                .as_ref()
                .is_none_or(|own| spelling(own) == spelling(&row.transmitter))
        };
        self.antennas
            .iter()
            .filter(|antenna| antenna.reaches(row.band) && is_its(antenna))
            .collect()
    }

    /// Those that the plan offers the chain, or else the usual ones.
    fn for_chain(
        self,
        record: &Record,
        row: &Row,
        chain: &Chain,
    ) -> Result<Vec<&'a Antenna>, Problem> {
        let mut antennas = Vec::new();
        for (own, name) in &record.offered {
            if own.is_none() || *own == chain.label {
                antennas.extend(self.named(record, name)?);
            }
        }
        if antennas.is_empty() {
            return Ok(self.usual(row.band, &row.transmitter));
        }
        Ok(antennas)
    }

    /// The antennas of a workbook that reach a band, less other transmitters' where this one has its own.
    pub fn usual(self, band: Band, transmitter: &str) -> Vec<&'a Antenna> {
        let is_its = |antenna: &Antenna| {
            antenna.transmitter.as_deref().map(spelling) == Some(spelling(transmitter))
        };
        let mut reaching: Vec<&Antenna> = self
            .antennas
            .iter()
            .filter(|antenna| antenna.reaches(band))
            .collect();
        if reaching.iter().any(|antenna| is_its(antenna)) {
            reaching.retain(|antenna| antenna.transmitter.is_none() || is_its(antenna));
        }
        reaching
    }
}
