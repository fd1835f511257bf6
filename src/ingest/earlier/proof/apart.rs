//! Results that a report prints in a table of their own, apart from the powers that they follow from.

use super::{Compared, Recomputed, find_distances};
use crate::ingest::earlier::tables::Read;
use crate::ingest::earlier::{EarlierReport, Entry, Provenance};
use crate::ingest::guess::Kind;
use crate::ingest::{Figure, Record};
use crate::job::Field;

/// Each row is held against each line of results, so longer reports are left as they are.
const MOST_ROWS: usize = 200;

/// Gives each row the results on the lines with its frequency and its mode, if its inputs reproduce them. Which lines
/// go together is only a guess, so results that differ are left where they are, and nobody is accused over them.
pub fn take_results_apart(entries: &mut [Entry], tables: &[Read], report: &EarlierReport) {
    let records = tables
        .iter()
        .flat_map(|table| table.survey.records(Kind::Unknown));
    let results: Vec<&Record> = records
        .filter(|record| record.has(Field::Density) && record.known_band().is_some())
        .take(MOST_ROWS)
        .collect();
    if results.is_empty() || entries.len() > MOST_ROWS {
        return;
    }
    let joined = |(at, entry): (usize, &Entry)| Some((at, with_results(entry, &results)?));
    let (places, mut tried): (Vec<usize>, Vec<Entry>) =
        entries.iter().enumerate().filter_map(joined).unzip();
    find_distances(&mut tried, report);

    let mut distances: Vec<(Figure, Provenance)> = Vec::new();
    for (at, mut entry) in places.into_iter().zip(tried) {
        // One table may have a line for each country, with limits of rules that the report does not cite.
        let is_foreign =
            |check: &Compared| check.quantity.is_limit() && check.agrees == Some(false);
        if Recomputed::new(&entry, report)
            .checks
            .iter()
            .any(is_foreign)
        {
            entry.remove(Field::Limit);
        }
        if Recomputed::new(&entry, report).is_reproduced() {
            let distance = entry.record.all(Field::Distance).next().cloned();
            distances.extend(distance.zip(entry.provenance(Field::Distance).cloned()));
            entries[at] = entry;
        }
    }
    // A report may work out only its worst rows.
    let Some((least, provenance)) = distances
        .into_iter()
        .min_by(|a, b| a.0.value().total_cmp(&b.0.value()))
    else {
        return;
    };
    for entry in entries
        .iter_mut()
        .filter(|entry| !entry.record.has(Field::Distance))
    {
        entry.replace(least.clone(), provenance.clone());
    }
}

/// A row with the figures of the lines that are about it. Nothing if there are none, or it has results of its own.
fn with_results(entry: &Entry, results: &[&Record]) -> Option<Entry> {
    let band = entry.band().filter(|_| !entry.record.has(Field::Density))?;
    let in_band = results.iter().copied().filter(|line| {
        line.known_band()
            .is_some_and(|own| own.overlap(band).is_some())
    });
    let mut lines: Vec<&Record> = in_band.collect();
    let has_its_mode = |line: &&Record| line.label(Field::Mode).as_ref() == Some(&entry.mode);
    if lines.iter().any(has_its_mode) {
        lines.retain(has_its_mode);
    }
    let mut joined = entry.clone();
    joined
        .record
        .figures
        .extend(lines.iter().flat_map(|line| density_and_limit(line)));
    let first = lines.first()?;
    if let Some(distance) = first.all(Field::Distance).find(|own| own.fault().is_none()) {
        joined.replace(
            distance.detached(),
            Provenance::Stated(first.origin.part.clone().unwrap_or_default()),
        );
    }
    Some(joined)
}

/// A line's first power density, and the limit beside it. One with no unit has the density's.
fn density_and_limit(line: &Record) -> Vec<Figure> {
    let Some(density) = line.all(Field::Density).find(|own| own.unit.is_some()) else {
        return Vec::new();
    };
    let limit = line.all(Field::Limit).next().map(|own| Figure {
        unit: own.unit.or(density.unit),
        ..own.detached()
    });
    std::iter::once(density.detached()).chain(limit).collect()
}
