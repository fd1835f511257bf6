//! Which rows of an earlier report are about the device's own output.

use super::prose;
use crate::ingest::document::Document;
use crate::ingest::table::{Field, Figure, Purpose, Record, doubts, interpret};
use crate::units::Unit;

/// The longest table of inputs that each row of results is held against.
const MOST_INPUTS: usize = 400;

/// A row, and the lines that introduce it.
type Introduced = (Record, Vec<String>);

fn prints_a_result(record: &Record) -> bool {
    [
        Field::Density,
        Field::Electric,
        Field::Ratio,
        Field::MinDistance,
        Field::Result,
        Field::Limit,
    ]
    .into_iter()
    .any(|field| record.has(field))
}

/// Whether a row gives the transmitter's own output, and not an unwanted emission or a density per bandwidth.
fn is_carrier(record: &Record, lead_in: &[String], is_exposure: bool) -> bool {
    // A field strength is an output only in dBµV/m and in an exposure report; elsewhere it is a limit or an emission.
    let is_level = |figure: &Figure| is_exposure && figure.unit.is_some_and(Unit::is_logarithmic);
    let has_output = record.figures.iter().any(|figure| {
        figure.field.is_output() && (figure.field != Field::Strength || is_level(figure))
    });
    let is_unreadable = record
        .faults
        .iter()
        .any(|(field, _)| field.is_output() && *field != Field::Strength)
        && record.has(Field::Frequency);
    let has_emission_limit = record
        .all(Field::Limit)
        .any(|limit| limit.unit == Some(Unit::DBM) && limit.number < 0.0);
    let lines: Vec<String> = lead_in
        .iter()
        .chain(&record.caption)
        .map(|line| line.to_lowercase())
        .collect();
    let about = |phrases: &str| {
        lines
            .iter()
            .rposition(|line| phrases.split('|').any(|phrase| line.contains(phrase)))
    };
    let is_other_test = about("spurious|spectral|psd|band edge|unwanted|harmonic")
        > about("output power|conducted power|transmit power|eirp");
    (has_output || is_unreadable) && (is_exposure || !has_emission_limit && !is_other_test)
}

/// The rows of the report, each with the lines that introduce it. Where it has results, only their rows count.
/// With them come the doubts about their tables' headings.
pub fn find(document: &Document, is_exposure: bool) -> (Vec<Introduced>, Vec<String>) {
    let (mut upright, mut turned, mut in_doubt) = (Vec::new(), Vec::new(), Vec::new());
    for grid in &document.tables {
        let table = interpret(grid, Purpose::Measurements, &Vec::new());
        // A table in which no power can be read, such as one of threshold formulas, is not about the device.
        let is_readable = table.has_figures(Purpose::Measurements);
        let mut rows = table
            .records
            .into_iter()
            .filter(|record| is_readable && is_carrier(record, &grid.lead_in, is_exposure))
            .peekable();
        if rows.peek().is_some() {
            let place = grid.part.as_deref().unwrap_or("the table");
            let found = table
                .blocks
                .iter()
                .flat_map(|(at, headings)| doubts(at, headings));
            in_doubt.extend(found.map(|doubt| {
                format!(
                    "{place}, `{}`: {}",
                    doubt.column.unwrap_or_default(),
                    doubt.message
                )
            }));
        }
        if table.reading.transposed {
            &mut turned
        } else {
            &mut upright
        }
        .extend(
            rows.flat_map(by_mode)
                .map(|record| (record, grid.lead_in.clone())),
        );
    }
    let told: Vec<_> = prose::records(document)
        .into_iter()
        .map(|record| (record, Vec::new()))
        .collect();
    let with_results = |records: &[Introduced]| {
        records
            .iter()
            .filter(|(record, _)| is_exposure && prints_a_result(record))
            .cloned()
            .collect()
    };
    let mut tabled: Vec<_> = [with_results(&upright), with_results(&turned)]
        .into_iter()
        .flat_map(|records: Vec<_>| records)
        .collect();
    let inputs: Vec<_> = upright
        .iter()
        .filter(|(record, _)| !prints_a_result(record))
        .cloned()
        .collect();
    tabled
        .iter_mut()
        .for_each(|(result, _)| take_gain(result, &inputs));
    let told_with_results: Vec<_> = with_results(&told);
    // A list whose units were not found in its columns reads better line by line.
    let lacks_unit = |record: &Record| {
        record
            .figures
            .iter()
            .all(|own| !own.field.is_output() || own.unit.is_none())
    };
    if tabled.iter().any(|(record, _)| lacks_unit(record))
        && told_with_results.len() >= tabled.len()
    {
        tabled.clear();
    }
    let choices = [tabled, told_with_results, upright, turned, told];
    (
        choices
            .into_iter()
            .find(|records| !records.is_empty())
            .unwrap_or_default(),
        in_doubt,
    )
}

/// A table may give each mode a column of its own, and each channel a row.
fn by_mode(record: Record) -> Vec<Record> {
    let mode_of = |figure: &Figure| figure.heading.mode().filter(|_| figure.field.is_output());
    let mut modes: Vec<String> = record.figures.iter().filter_map(mode_of).collect();
    modes.dedup();
    if modes.len() < 2
        || record.has(Field::Density)
        || record
            .figures
            .iter()
            .any(|figure| figure.heading.chain.is_some())
    {
        return vec![record];
    }
    let only = |mode: String| {
        let mut own = record.clone();
        own.figures
            .retain(|figure| mode_of(figure).is_none_or(|other| other == mode));
        own.labels.push((Field::Mode, mode));
        own
    };
    modes.into_iter().map(only).collect()
}

/// Gives a row of results the gain that the report's table of inputs has for the same mode and frequency.
fn take_gain(result: &mut Record, inputs: &[Introduced]) {
    if result.has(Field::Gain) || result.has_radiated_power() || inputs.len() > MOST_INPUTS {
        return;
    }
    let (mode, band) = (result.label(Field::Mode), result.band().ok().flatten());
    let is_same = |input: &&Record| {
        let modes = mode
            .as_ref()
            .zip(input.label(Field::Mode))
            .map(|(own, other)| *own == other);
        let bands = band
            .zip(input.band().ok().flatten())
            .map(|(own, other)| own.overlap(other).is_some());
        modes
            .into_iter()
            .chain(bands)
            .reduce(|one, other| one && other)
            == Some(true)
    };
    let candidates = inputs
        .iter()
        .map(|(input, _)| input)
        .filter(|input| input.has(Field::Gain));
    let gains: Vec<&Figure> = candidates
        .filter(is_same)
        .flat_map(|input| input.all(Field::Gain))
        .collect();
    let agreed = gains
        .first()
        .filter(|first| gains.iter().all(|gain| gain.agrees_with(first.bounds())));
    result.figures.extend(agreed.map(|&gain| gain.clone()));
}
