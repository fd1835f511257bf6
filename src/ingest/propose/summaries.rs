//! Rows such as "Max" or "Total", which only give the highest or the sum of the others.

use super::layout::Block;
use super::line::Line;
use crate::error::shorten;
use crate::ingest::Record;
use crate::ingest::see::Grid;
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::{Answer, Field, PassedOver, Reading};
use crate::words::{Term, Words};

/// Each is held against every row, so only this many are looked at. The rest count as measurements.
const MOST_SUMMARIES: usize = 100;
/// How far a summary that is printed to one decimal may be from the figure that it stands for.
const ROUNDING: f64 = 0.05;

/// Drops the summaries from a block's records, and asks about one that is higher than the rows that it sums up.
pub fn drop(
    grid: &Grid,
    block: &Block,
    records: &mut Vec<Record>,
    reading: &mut Reading,
    inquiry: &mut Inquiry,
) {
    let summaries = block.rows.iter().filter(|row| row.is_summary);
    for line in summaries.map(|row| row.line).take(MOST_SUMMARIES) {
        let others = records
            .iter()
            .filter(|record| is_measurement(record, block));
        let Some(top) = highest_power(others) else {
            continue;
        };
        if !is_column_sum(line, block) {
            let own: Vec<&Record> = records
                .iter()
                .filter(|record| record.line == line.index)
                .collect();
            let excess = excess(line, &own, top);
            let is_placed = !block.has(Field::Frequency)
                || own.iter().all(|record| record.has(Field::Frequency));
            if has_frequency(line, block) || excess.is_some() && is_placed {
                continue;
            }
            if let Some(excess) = excess {
                inquiry.ask(doubt(grid, block, line, excess));
            }
        }
        reading.passed_over.push(PassedOver {
            line: line.name(),
            text: shorten(&line.joined()),
        });
        records.retain(|record| record.line != line.index);
    }
}

fn is_measurement(record: &Record, block: &Block) -> bool {
    block
        .rows
        .binary_search_by_key(&record.line, |row| row.line.index)
        .is_ok_and(|at| !block.rows[at].is_summary)
}

fn highest_power<'r>(records: impl Iterator<Item = &'r Record>) -> Option<f64> {
    records.filter_map(Record::power_level).reduce(f64::max)
}

/// Whether each figure of a line is the plain sum of those above it.
fn is_column_sum(line: &Line, block: &Block) -> bool {
    line.figures.iter().all(|&column| {
        let above = block
            .rows
            .iter()
            .filter(|other| other.line.index < line.index);
        let sum = above
            .filter_map(|other| Some(other.line.amount(column)?.number.value))
            .reduce(|sum, number| sum + number);
        sum.zip(line.amount(column))
            .is_some_and(|(sum, own)| (own.number.value - sum).abs() < ROUNDING)
    })
}

fn has_frequency(line: &Line, block: &Block) -> bool {
    let columns = block.columns(|heading| heading.holds(Field::Frequency));
    columns.into_iter().any(|column| line.is_figure(column))
}

/// By how many decibels a line's own records exceed `top`, if they do and the line gives no limit.
fn excess(line: &Line, own: &[&Record], top: f64) -> Option<f64> {
    let label = Words::of(line.first_text());
    if label.has(Term::Limit) && !label.has(Term::Target) {
        return None;
    }
    let excess = highest_power(own.iter().copied())? - top;
    (excess > ROUNDING).then_some(excess)
}

fn doubt(grid: &Grid, block: &Block, line: &Line, excess: f64) -> Doubt {
    let text = format!(
        "\"{}\" is {excess:.1} dB higher than any row above it; if it is a measurement, give it a frequency",
        shorten(&line.joined())
    );
    let place = format!("{}, {}", grid.place(), line.name());
    Doubt::new(place, &line.joined(), &block.template(), text)
        .assume(Answer::Ignore, "it is no transmitter's power")
}
