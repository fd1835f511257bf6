//! From records to a job's rows: chains combined, antennas looked up, and nothing guessed.

use std::collections::HashMap;

use super::antennas::AntennaList;
use super::chains::Figures;
use super::special;
use super::sums::spelling;
use crate::error::Problem;
use crate::ingest::limits::{MAX_ROWS, too_large};
use crate::ingest::record::once_per_column;
use crate::ingest::{Record, Table};
use crate::job::{Dish, Feed, Field, Mimo, ONLY_TRANSMITTER, Pulses, Reading, Row, Scan, Settings};
use crate::rules::{Named, STIMULATION_UP_TO};
use crate::units::{Band, Distance};

/// The most combinations of antennas that one row's chains may have.
const MAX_COMBINATIONS: usize = 256;

/// A row whose chains each have a choice of antennas still to be made; no choices where the gain is known.
struct Pending<'a> {
    row: Row,
    choices: Vec<Vec<Feed>>,
    record: &'a Record,
}

/// The rows of one table. `antennas` is absent if the job's list could not be read.
pub fn read(
    table: &Table,
    antennas: Option<AntennaList>,
    reading: &mut Reading,
    problems: &mut Vec<Problem>,
) -> Vec<Row> {
    let missing = missing_columns(
        table,
        antennas.is_none_or(|list| !list.antennas.is_empty() || list.may_lack_gain),
    );
    let has_columns = missing.is_empty();
    problems.extend(missing);
    let mut pending: Vec<Pending> = Vec::new();
    let mut sums: HashMap<usize, usize> = HashMap::new();
    for record in &table.records {
        let faults = record.unusable();
        let read = if faults.is_empty() && has_columns {
            read_record(record, reading, antennas)
        } else {
            Err(faults)
        };
        match (read, record.sum.and_then(|sum| sums.get(&sum))) {
            (Err(found), _) => problems.extend(found),
            (Ok(next), Some(&first)) => problems.extend(pending[first].absorb(next).err()),
            (Ok(next), None) => {
                sums.extend(record.sum.map(|sum| (sum, pending.len())));
                pending.push(next);
            }
        }
    }
    let mut rows = Vec::new();
    for next in pending {
        if rows.len() > MAX_ROWS {
            problems.push(too_large(
                &reading.file,
                "rows, counting each antenna",
                MAX_ROWS,
            ));
            break;
        }
        match next.expand() {
            Ok(expanded) => rows.extend(expanded),
            Err(problem) => problems.push(problem),
        }
    }
    once_per_column(problems);
    rows
}

/// Gives `wlan` and `WLAN.` one name: the first, unless the job's own groups name each of them.
pub fn join_spellings(rows: &mut [Row], settings: &Settings) {
    let listed: Vec<&String> = settings.simultaneous.iter().flatten().flatten().collect();
    let mut names: HashMap<String, String> = listed
        .iter()
        .rev()
        .map(|&name| (spelling(name), name.clone()))
        .collect();
    for row in rows
        .iter_mut()
        .filter(|row| !listed.contains(&&row.transmitter))
    {
        let name = names
            .entry(spelling(&row.transmitter))
            .or_insert_with(|| row.transmitter.clone());
        row.transmitter.clone_from(name);
    }
}

fn missing_columns(table: &Table, has_antennas: bool) -> Vec<Problem> {
    let plan = &table.plan;
    let has = |is_it: fn(Field) -> bool| {
        plan.has(is_it) || table.figures().any(|figure| is_it(figure.field))
    };
    let has_gain = has_antennas || has(|field| field.is_radiated() || field == Field::Gain);
    let needs = [
        (
            has(|field| field == Field::Frequency),
            "frequency",
            "frequency_mhz",
        ),
        (
            has(Field::is_output),
            "power",
            "power_dbm (or power_mw, eirp_dbm)",
        ),
        (has_gain, "antenna gain", "gain_dbi (or an antennas.csv)"),
    ];
    let head = plan.heading_lines.last().copied().unwrap_or(0);
    let place = plan
        .stated_at
        .clone()
        .unwrap_or_else(|| Table::place_of_line(table.sheet, plan.direction, head));
    let mut problems = Vec::new();
    for (_, what, name) in needs.into_iter().filter(|(is_there, ..)| !is_there) {
        let hint = match plan.stated_at {
            Some(_) => format!("give {name} to a column, or give its value for all the rows"),
            None => format!("add {name}, or map your own heading to it in [data.columns]"),
        };
        problems.push(place.saying(format!("there is no {what} column"), hint));
    }
    if table.records.is_empty() && plan.skip.is_empty() {
        let message = "the table has headings but no rows of measurements";
        problems.push(place.saying(message, "add a row for each mode"));
    }
    problems
}

fn read_record<'a>(
    record: &'a Record,
    reading: &mut Reading,
    antennas: Option<AntennaList>,
) -> Result<Pending<'a>, Vec<Problem>> {
    let no_frequency =
        || record.lacks(|field| field == Field::Frequency, "frequency", "fill it in");
    let band = record.band().and_then(|band| band.ok_or_else(no_frequency));
    let row = match (band, row_of(record, reading)) {
        (Ok(band), Ok(row)) => with_band(row, band, record).map_err(|problem| vec![problem])?,
        (band, row) => return Err(band.err().into_iter().chain(row.err()).collect()),
    };
    // The problem with the list has been reported already.
    let antennas = antennas.ok_or(Vec::new())?;
    let choices = row
        .chains
        .iter()
        .map(|chain| antennas.offered(record, &row, chain))
        .collect::<Result<_, _>>();
    Ok(Pending {
        choices: choices.map_err(|problem| vec![problem])?,
        row,
        record,
    })
}

/// A record's row, with no band yet and only the gain that the record itself has.
pub fn row_of(record: &Record, reading: &mut Reading) -> Result<Row, Problem> {
    let mut figures = Figures { record, reading };
    let chains = figures.chains()?;
    let mimo = record
        .label(Field::Mimo)
        .map(|text| Mimo::named(&text))
        .transpose();
    let mimo = mimo.map_err(|problem| {
        record
            .problem(problem.message, problem.hint)
            .in_column("mimo")
    })?;
    let efficiency = figures.value(Field::Efficiency)?;
    let (sar, unscaled_sar) = special::sars(record, &chains);
    let (pulses, scan) = (special::pulses(record), special::scan(record));
    // Of a stated duty cycle and that of the pulses, the higher counts.
    let duty = match (figures.duty()?, pulses) {
        (stated, Some(pulses)) if record.has(Field::Duty) => stated.max(pulses.duty()),
        (stated, pulses) => pulses.map_or(stated, Pulses::duty),
    };
    Ok(Row {
        mode: record.label(Field::Mode).unwrap_or_default(),
        condition: record
            .condition()
            .filter(|own| record.label(Field::Mode).as_ref() != Some(own)),
        transmitter: record
            .label(Field::Transmitter)
            .unwrap_or_else(|| ONLY_TRANSMITTER.into()),
        band: Band::from_mhz(0.0, 0.0),
        chains,
        mimo: mimo.unwrap_or_default(),
        streams: figures.value(Field::Streams)?.unwrap_or(1.0) as u32,
        duty: duty * scan.map_or(1.0, Scan::duty),
        duty_basis: special::duty_basis(record),
        sar,
        unscaled_sar,
        pulses,
        scan,
        probe: record.probe(),
        eirp_limit: special::eirp_limit(record),
        dish: figures.value(Field::Diameter)?.map(|cm| Dish {
            diameter: Distance::from_cm(cm),
            efficiency,
        }),
        distance: record.least(Field::Distance).map(Distance::from_cm),
    })
}

fn with_band(mut row: Row, band: Band, record: &Record) -> Result<Row, Problem> {
    let is_averaged = record
        .value(Field::Duty)
        .is_some_and(|stated| stated < row.duty);
    if band.low <= STIMULATION_UP_TO && is_averaged {
        let message = "up to 10 MHz the peak power counts, and this one is time-averaged";
        return Err(record.problem(message, "give the power while the transmitter is on"));
    }
    if row.mode.is_empty() {
        row.mode = format!("{band} MHz");
    }
    Ok(Row { band, ..row })
}

impl Pending<'_> {
    /// Takes in another chain of the same mode.
    fn absorb(&mut self, other: Pending) -> Result<(), Problem> {
        let (row, next) = (&mut self.row, other.row);
        if row.duty != next.duty || row.distance != next.distance || row.dish != next.dish {
            let message = format!(
                "this chain's duty cycle, distance or dish differs from that of {}",
                self.record.origin.line
            );
            return Err(other
                .record
                .problem(message, "give the chains of one mode the same figures"));
        }
        if next.mimo == Mimo::Correlated || row.mimo == Mimo::Uncorrelated {
            row.mimo = next.mimo;
        }
        row.streams = row.streams.min(next.streams);
        if row.sar.is_some() != next.sar.is_some() || row.probe.or(next.probe).is_some() {
            let hint = "give a SAR for every chain, and a probe's reading on one row for them all";
            return Err(other.record.problem(
                "a measurement of some chains says nothing of their sum",
                hint,
            ));
        }
        row.sar = row.sar.zip(next.sar).map(|(one, other)| one + other);
        row.unscaled_sar = row
            .unscaled_sar
            .zip(next.unscaled_sar)
            .map(|(one, other)| one + other);
        row.chains.extend(next.chains);
        self.choices.extend(other.choices);
        Ok(())
    }

    /// A row for each choice of antennas. Chains that are offered the same ones take the same one together.
    fn expand(self) -> Result<Vec<Row>, Problem> {
        let mut rows = vec![self.row];
        for (first, offer) in self.choices.iter().enumerate() {
            if offer.is_empty() || self.choices[..first].contains(offer) {
                continue;
            }
            if rows.len() * offer.len() > MAX_COMBINATIONS {
                let message =
                    format!("the row has more than {MAX_COMBINATIONS} combinations of antennas");
                return Err(self
                    .record
                    .problem(message, "name the antennas that are sold together"));
            }
            let with = |row: &Row, feed: &Feed| {
                let mut row = row.clone();
                let sharing = row
                    .chains
                    .iter_mut()
                    .zip(&self.choices)
                    .filter(|(_, choices)| *choices == offer);
                sharing.for_each(|(chain, _)| chain.feed = Some(feed.clone()));
                row
            };
            rows = rows
                .iter()
                .flat_map(|row| offer.iter().map(|feed| with(row, feed)))
                .collect();
        }
        Ok(rows)
    }
}
