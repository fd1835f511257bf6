//! From records to a job's rows: chains combined, antennas looked up, and nothing guessed.

use std::collections::{HashMap, HashSet};

use super::Reading;
use super::chains::Figures;
use super::limits::{MAX_ROWS, too_large};
use super::table::{Field, Interpreted, Record, chain_in, doubts, mentions, padded};
use crate::error::{Problem, suggest};
use crate::job::{Antenna, Dish, Feed, Mimo, ONLY_TRANSMITTER, Output, Row};
use crate::rules::Named;
use crate::units::Distance;

/// The most combinations of antennas that one row's chains may have.
const MAX_COMBINATIONS: usize = 256;
const STIMULATION_UP_TO_MHZ: f64 = 10.0;

/// A row whose chains each have a choice of antennas still to be made; no choices where the gain is known.
struct Pending<'a> {
    row: Row,
    choices: Vec<Vec<Feed>>,
    record: &'a Record,
}

/// The rows of one table. `antennas` is absent if the job's list could not be read.
pub fn read(
    table: &mut Interpreted,
    antennas: Option<&[Antenna]>,
    problems: &mut Vec<Problem>,
) -> Vec<Row> {
    let missing = missing_columns(table, antennas.is_none_or(|list| !list.is_empty()));
    let has_columns = missing.is_empty();
    problems.extend(missing);
    problems.extend(
        table
            .blocks
            .iter()
            .flat_map(|(place, headings)| doubts(place, headings)),
    );
    problems.append(&mut table.strays);
    if antennas.is_some_and(<[Antenna]>::is_empty) {
        ports_as_chains(table);
    }
    let mut pending: Vec<Pending> = Vec::new();
    let mut open: HashMap<String, usize> = HashMap::new();
    for record in &table.records {
        let faults = record.unusable();
        let next = match faults.is_empty() {
            true if has_columns => read_record(record, &mut table.reading, antennas),
            _ => Err(faults),
        };
        let next = match next {
            Ok(next) => next,
            Err(found) => {
                problems.extend(found);
                continue;
            }
        };
        if record.label(Field::Chain).is_none() {
            pending.push(next);
            continue;
        }
        let key = format!(
            "{}\n{}\n{}",
            next.row.transmitter, next.row.mode, next.row.band
        );
        let is_new_chain = |earlier: &&mut Pending| {
            earlier
                .row
                .chains
                .iter()
                .all(|chain| chain.label != next.row.chains[0].label)
        };
        let is_total = record
            .label(Field::Chain)
            .is_some_and(|label| matches!(&*label.to_lowercase(), "total" | "sum" | "all"));
        match open
            .get(&key)
            .and_then(|&index| pending.get_mut(index))
            .filter(is_new_chain)
            .filter(|_| !is_total)
        {
            Some(earlier) => problems.extend(earlier.absorb(next).err()),
            None => {
                if !is_total {
                    open.insert(key, pending.len());
                }
                pending.push(next);
            }
        }
    }
    let mut rows = Vec::new();
    for next in pending {
        match next.expand() {
            Ok(_) if rows.len() > MAX_ROWS => {
                problems.push(too_large(
                    &table.reading.file,
                    "rows, counting each antenna",
                    MAX_ROWS,
                ));
                break;
            }
            Ok(expanded) => rows.extend(expanded),
            Err(problem) => problems.push(problem),
        }
    }
    once_per_column(problems);
    rows
}

/// Where no list gives them another meaning, "Ant1" and "Ant2" on the rows of a MIMO mode transmit together.
fn ports_as_chains(table: &mut Interpreted) {
    for record in table
        .records
        .iter_mut()
        .filter(|record| record.label(Field::Chain).is_none())
    {
        let is_mimo = record
            .label(Field::Mode)
            .is_some_and(|mode| mentions(&padded(&mode), "*mimo|cdd"));
        let port = record
            .label(Field::Antenna)
            .filter(|_| is_mimo)
            .and_then(|name| chain_in(&padded(&name)));
        if let Some(port) = port {
            table
                .reading
                .note("the antennas of a MIMO mode are taken as its chains, and summed".into());
            record.labels.push((Field::Chain, port));
        }
    }
}

/// A missing unit is one fault of the column, not one of every cell.
pub fn once_per_column(problems: &mut Vec<Problem>) {
    let mut seen = HashSet::new();
    let is_of_column = |message: &str| {
        ["has no unit", "is relative to", "names two units"]
            .iter()
            .any(|words| message.contains(words))
    };
    problems.retain(|p| {
        !is_of_column(&p.message)
            || seen.insert((p.file.clone(), p.column.clone(), p.message.clone()))
    });
}

fn missing_columns(table: &Interpreted, has_antennas: bool) -> Vec<Problem> {
    let whole =
        |message: &str, hint: &str| vec![Problem::new(message, hint).in_file(&table.reading.file)];
    if table.blocks.is_empty() {
        let hint = "start the table with headings, like mode,frequency_mhz,power_dbm,gain_dbi, or map yours in [data.columns]";
        return whole(
            "the table is empty, or no row of it names the frequency, power and gain columns",
            hint,
        );
    }
    let mut problems = Vec::new();
    for (place, headings) in &table.blocks {
        let has = |is_it: &dyn Fn(Field) -> bool| {
            headings
                .iter()
                .filter_map(|heading| heading.field)
                .any(is_it)
                || table
                    .records
                    .iter()
                    .take(1)
                    .flat_map(|record| &record.figures)
                    .any(|figure| is_it(figure.field))
        };
        let radiated = has(&|field| matches!(field, Field::Eirp | Field::Erp | Field::Strength));
        let needs = [
            (
                has(&|field| field == Field::Frequency),
                "frequency",
                "frequency_mhz",
            ),
            (
                has(&Field::is_output),
                "power",
                "power_dbm (or power_mw, eirp_dbm)",
            ),
            (
                radiated || has_antennas || has(&|field| field == Field::Gain),
                "antenna gain",
                "gain_dbi (or an antennas.csv)",
            ),
        ];
        for (_, what, name) in needs.into_iter().filter(|(present, ..)| !present) {
            let hint = format!("add {name}, or map your own heading to it in [data.columns]");
            problems.push(Problem {
                message: format!("there is no {what} column"),
                hint,
                ..place.clone()
            });
        }
    }
    if table.records.is_empty() {
        problems.extend(whole(
            "the table has headings but no rows of measurements",
            "add a row for each mode",
        ));
    }
    problems
}

fn read_record<'a>(
    record: &'a Record,
    reading: &mut Reading,
    antennas: Option<&[Antenna]>,
) -> Result<Pending<'a>, Vec<Problem>> {
    let mut figures = Figures { record, reading };
    let no_frequency = || {
        record.lacks(
            |field| field == Field::Frequency,
            "frequency",
            "fill it in: a number is never carried down",
        )
    };
    let band = record.band().and_then(|band| band.ok_or_else(no_frequency));
    let mimo = record.label(Field::Mimo).map(|text| {
        Mimo::named(&text).map_err(|p| record.problem(p.message, p.hint).in_column("mimo"))
    });
    let (band, chains, mimo) = match (band, figures.chains(), mimo.transpose()) {
        (Ok(band), Ok(chains), Ok(mimo)) => (band, chains, mimo),
        (band, chains, mimo) => {
            return Err([band.err(), chains.err(), mimo.err()]
                .into_iter()
                .flatten()
                .collect());
        }
    };
    let duty = figures.duty().map_err(|problem| vec![problem])?;
    let mut value = |field| figures.value(field).map_err(|problem| vec![problem]);
    if band.low.mhz() <= STIMULATION_UP_TO_MHZ
        && value(Field::Duty)?.is_some_and(|stated| stated < duty)
    {
        let message = "up to 10 MHz the peak power counts, and this one is time-averaged";
        return Err(vec![
            record.problem(message, "give the power while the transmitter is on"),
        ]);
    }
    let (diameter, efficiency) = (value(Field::Diameter)?, value(Field::Efficiency)?);
    let row = Row {
        mode: record
            .label(Field::Mode)
            .or(record.caption.clone().filter(|_| record.labels.is_empty()))
            .unwrap_or_else(|| format!("{band} MHz")),
        transmitter: record
            .label(Field::Transmitter)
            .unwrap_or_else(|| ONLY_TRANSMITTER.into()),
        band,
        chains,
        mimo: mimo.unwrap_or_default(),
        streams: value(Field::Streams)?.unwrap_or(1.0) as u32,
        duty,
        duty_basis: record.label(Field::DutyBasis),
        sar: value(Field::Sar)?,
        dish: diameter.map(|cm| Dish {
            diameter: Distance::from_cm(cm),
            efficiency,
        }),
        distance: figures.least(Field::Distance).map(Distance::from_cm),
    };
    let choices = (0..row.chains.len())
        .map(|chain| offered(record, &row, chain, antennas.ok_or(None)?))
        .collect::<Result<_, _>>();
    Ok(Pending {
        choices: choices.map_err(|problem: Option<Problem>| Vec::from_iter(problem))?,
        row,
        record,
    })
}

/// The antennas from the list that a chain is to be evaluated with.
fn offered(
    record: &Record,
    row: &Row,
    chain: usize,
    list: &[Antenna],
) -> Result<Vec<Feed>, Option<Problem>> {
    let chain = &row.chains[chain];
    let find = |name: &str| {
        list.iter()
            .find(|antenna| antenna.id.to_lowercase() == name.trim().to_lowercase())
    };
    let feeds: Vec<Feed> = match record.label(Field::Antenna).filter(|_| !list.is_empty()) {
        Some(names) => {
            let unknown = |name: &str| {
                let hint = suggest(name.trim(), list.iter().map(|antenna| antenna.id.as_str()));
                record
                    .problem(format!("unknown antenna `{}`", name.trim()), hint)
                    .in_column("antenna")
            };
            let names: Vec<&str> = if find(&names).is_some() {
                vec![&names]
            } else {
                names.split([';', ',', '|']).collect()
            };
            let named = names
                .into_iter()
                .map(|name| find(name).ok_or_else(|| unknown(name)));
            named
                .collect::<Result<Vec<_>, _>>()?
                .into_iter()
                .filter_map(|antenna| antenna.feed(row.band))
                .collect()
        }
        None if chain.feed.is_some() || chain.measured.and_then(Output::radiated).is_some() => {
            return Ok(Vec::new());
        }
        None => {
            let suits = |antenna: &&Antenna| {
                antenna.reaches(row.band)
                    && antenna
                        .transmitter
                        .as_ref()
                        .is_none_or(|own| own.eq_ignore_ascii_case(&row.transmitter))
            };
            list.iter()
                .filter(suits)
                .filter_map(|antenna| antenna.feed(row.band))
                .collect()
        }
    };
    if let Some((own, listed)) = chain
        .feed
        .iter()
        .flat_map(|own| feeds.iter().map(move |listed| (own, listed)))
        .find(|(own, listed)| (own.gain.dbi() - listed.gain.dbi()).abs() > 0.05)
    {
        let message = format!(
            "the row's gain, {:.2} dBi, and the antenna list's, {:.2} dBi, disagree",
            own.gain.dbi(),
            listed.gain.dbi()
        );
        return Err(Some(
            record
                .problem(
                    message,
                    "leave the gain empty where the row names an antenna",
                )
                .in_column("antenna"),
        ));
    }
    if feeds.is_empty() {
        let hint = "fill it in (a number is never carried down), or list an antenna for this frequency in antennas.csv";
        return Err(Some(record.lacks(
            |field| field == Field::Gain,
            "antenna gain",
            hint,
        )));
    }
    Ok(feeds)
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
        if next.mimo == Mimo::Correlated {
            row.mimo = Mimo::Correlated;
        }
        row.streams = row.streams.min(next.streams);
        row.sar = row.sar.zip(next.sar).map(|(one, other)| one + other);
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
