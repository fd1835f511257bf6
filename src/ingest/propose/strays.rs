//! Figures that look like measurements, and that no table of powers or antennas holds.

use std::ops::Range;

use super::layout::Layout;
use super::line::Line;
use super::table::{Kind, Table, Topic};
use crate::error::shorten;
use crate::ingest::Heading;
use crate::ingest::see::Grid;
use crate::ingest::settle::Doubt;
use crate::job::{Answer, Field};
use crate::words::{Term, Words};

/// From a weak beacon to a broadcast transmitter.
const LIKELY_DBM: Range<f64> = -10.0..70.0;
/// From VHF to millimetre waves. Lower frequencies cannot be told from levels.
const LIKELY_MHZ: Range<f64> = 100.0..100_000.0;

/// A doubt about the first such line of a sheet. `tables` are what was made of the layout's blocks.
pub fn doubt(grid: &Grid, layout: &Layout, tables: &[Table]) -> Option<Doubt> {
    let sheet = Words::of(grid.sheet_name().unwrap_or_default());
    if Topic::of(&sheet) == Some(Topic::OtherTest) {
        return None;
    }
    let titles_power =
        |line: &&Line| line.figures.is_empty() && Words::of(&line.joined()).has(Term::PowerTest);
    let speaks_of_power = sheet.has(Term::Power) || layout.notes.iter().any(titles_power);

    let loose = layout.notes.iter().map(|&line| (line, &[][..]));
    let unread = layout
        .blocks
        .iter()
        .zip(tables)
        .filter(|(_, table)| table.kind == Kind::Unknown)
        .flat_map(|(block, _)| block.rows.iter().map(|row| (row.line, &block.headings[..])));
    let (line, _) = loose
        .chain(unread)
        .find(|(line, headings)| looks_measured(&bare_numbers(line, headings), speaks_of_power))?;

    let text = format!(
        "\"{}\" looks like measurements, under no heading that is understood; if it is, head its columns",
        shorten(&line.joined())
    );
    let place = format!("{}, {}", grid.place(), line.name());
    Some(
        Doubt::new(place, &line.joined(), "", text)
            .assume(Answer::Ignore, "these are no transmitter's powers"),
    )
}

/// The numbers of a line that have no unit, and stand under no heading that makes them harmless.
fn bare_numbers(line: &Line, headings: &[Heading]) -> Vec<f64> {
    let is_harmless = |column: usize| {
        headings
            .get(column)
            .is_some_and(|heading| matches!(heading.field, Some(Field::Ignored | Field::Limit)))
    };
    line.figures
        .iter()
        .filter(|&&column| !is_harmless(column))
        .filter_map(|&column| line.amount(column))
        .filter(|amount| amount.unit.is_none())
        .map(|amount| amount.number.value)
        .collect()
}

fn looks_measured(numbers: &[f64], speaks_of_power: bool) -> bool {
    if numbers.len() < 2 || !numbers.iter().any(|number| LIKELY_DBM.contains(number)) {
        return false;
    }
    let has_frequency = numbers.iter().any(|number| LIKELY_MHZ.contains(number));
    let has_decimals = numbers.iter().any(|number| number.fract() != 0.0);
    has_frequency || speaks_of_power && (has_decimals || numbers.len() > 2)
}
