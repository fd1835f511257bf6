//! What a line is to the table above it: one of its rows, a summary of them, a figure for each column, or a note.

use super::{Block, Line, header};
use crate::ingest::guess::Heading;
use crate::ingest::guess::headings::facets;
use crate::job::Field;
use crate::units::Unit;
use crate::words::{Term, Words};

/// A longer label is a mode's, even if it starts with "Max".
const LONGEST_SUMMARY: usize = 30;
/// Beside "Max" and words such as "power", a summary's label has at most this many characters.
const MOST_BESIDE_SUMMARY: usize = 3;
/// A cell of more words is a sentence, and no figure that is hard to read.
const MOST_WORDS_IN_FIGURE: usize = 3;

/// A line of sums holds no more than a share for each radio, their sum and its limit.
const MOST_FIGURES_IN_SUM: usize = 8;

/// Whether a line heads a list of instruments, each with its maker or the date of its calibration.
pub fn heads_instruments(line: &Line) -> bool {
    if !line.figures.is_empty() || line.filled().nth(2).is_none() || line.joined().contains(':') {
        return false;
    }
    let words = Words::of(&line.joined());
    let is_measured =
        words.has_any(&[Term::Power, Term::Eirp, Term::Erp]) && words.has(Term::Frequency);
    let is_list = words.has(Term::Instruments) && words.has(Term::ListMaker)
        || words.has(Term::Calibration)
            && words.has_any(&[Term::ListMaker, Term::ListModel, Term::Instruments]);
    is_list && !is_measured
}

/// Whether a line sums the rows' results, as `Sum of ratios, 0.21, < 1, Pass` does, and so measures nothing.
pub fn adds_up_results(block: &Block, line: &Line) -> bool {
    if line.figures.len() > MOST_FIGURES_IN_SUM || !block.has_any(Field::is_printed_result) {
        return false;
    }
    let fields = || {
        line.figures
            .iter()
            .map(|&column| block.headings.get(column).and_then(|heading| heading.field))
    };
    let has = |is_it: fn(Field) -> bool| fields().flatten().any(is_it);
    let label = Words::of(line.first_text());
    let are_results = fields().all(|field| field.is_some_and(Field::is_printed_result));
    if !label.has_any(&[Term::Total, Term::Simultaneous]) {
        return are_results && line.first_text().contains('+');
    }
    let has_exposure = has(|field| matches!(field, Field::Density | Field::Ratio));
    let is_measured = has(|field| field.is_conducted() || field == Field::Frequency);
    are_results
        || has_exposure && !is_measured
        || label.has_any(&[Term::Ratio, Term::Exposure, Term::Density])
}

/// Whether a line's label is only a word such as "Max" or "Total".
pub fn is_summary(line: &Line) -> bool {
    let first = line.first_text();
    if line
        .figures
        .first()
        .is_none_or(|&column| line.text(column) == first)
        || first.len() > LONGEST_SUMMARY
    {
        return false;
    }
    let words = Words::of(first);
    words.starts_with(Term::Summary)
        && words.without(&facets::DESCRIBING).len() <= MOST_BESIDE_SUMMARY
        || words.is(Term::Summary)
}

fn is_power_column(block: &Block, column: usize) -> bool {
    block
        .headings
        .get(column)
        .is_some_and(|heading| heading.is_output() || heading.is_bare())
}

/// The label of a line that gives each power column a gain, a tune-up power or the like.
pub fn stub_of_column_figures(block: &Block, line: &Line) -> Option<Heading> {
    let is_matrix = block
        .headings
        .iter()
        .filter(|heading| heading.has_facet())
        .count()
        > 1;
    // One figure after a gap is a note, which may be about several tables.
    let is_apart = line.figures.len() == 1
        && block
            .rows
            .last()
            .is_some_and(|row| row.line.index + 1 + block.column_figures.len() < line.index);
    if !is_matrix
        || is_apart
        || !line
            .figures
            .iter()
            .all(|&column| is_power_column(block, column))
    {
        return None;
    }
    let stub = Heading::of(&line.stub_text()?);
    let field = stub
        .field
        .filter(|field| field.is_quantity() && !stub.is_bare())?;
    let is_like_columns = |heading: &Heading| heading.field == Some(field);
    let is_another_quantity = field != Field::Power
        && field != Field::Result
        && !block.headings.iter().any(is_like_columns);
    (is_another_quantity
        && stub.mode.is_none()
        && !(field.is_radiated() && stub.has(Term::Maximum)))
    .then_some(stub)
}

/// Whether a line is one of the block's rows, be its figures sound or not.
pub fn holds(block: &Block, line: &Line, has_frequency: bool) -> bool {
    let takes_figures = |column: usize| {
        let Some(heading) = block.headings.get(column) else {
            return false;
        };
        let is_quantity = heading.field.is_some_and(|field| {
            field.is_quantity() && (field.is_input() || line.is_figure(column))
        });
        // A table that has nothing but figures to pass over still has rows, which the ledger must see.
        let is_all_there_is = || {
            heading.unit.is_some()
                && !block.has_any(|field| field.is_quantity() && field.is_input())
        };
        is_quantity
            || heading.is_bare()
            || line.is_figure(column) && (heading.field.is_none() || is_all_there_is())
    };
    let under: Vec<usize> = line
        .filled()
        .filter(|&column| takes_figures(column) && !line.is_blank(column))
        .collect();
    let numbers = under
        .iter()
        .filter(|&&column| line.is_figure(column))
        .count();
    let distinct = line.distinct();
    let is_spanning = distinct.len() == 1
        && (numbers == 0 || under.len() > 2 && !line.stored(under[0]).is_broken());
    // Such as `Measurement uncertainty, ±1.2 dB` under the powers.
    let is_in_decibels = |&column: &usize| {
        is_power_column(block, column)
            && line
                .amount(column)
                .is_some_and(|amount| amount.unit == Some(Unit::DB))
    };
    if under.is_empty() || is_spanning || distinct.len() == 2 && under.iter().all(is_in_decibels) {
        return false;
    }
    if numbers > 1 && (has_frequency || distinct.len() > 2) && !line.first_text().ends_with(':') {
        return true;
    }
    let first = line.first_text();
    let words = Words::of(first);
    let is_marked = first.starts_with(['*', '†'])
        || first.starts_with("//")
        || first.ends_with(':')
        || words.starts_with(Term::Note);
    if is_marked
        || under.iter().all(|&column| {
            line.text(column).split(' ').count() > MOST_WORDS_IN_FIGURE
                && !(distinct.len() > 2 && header::starts_with_level(line.text(column)))
        })
    {
        return false;
    }
    if numbers == 0 {
        let has_digits = under
            .iter()
            .any(|&column| line.text(column).contains(|c: char| c.is_ascii_digit()));
        let is_merged = under.len() > 1
            && under
                .iter()
                .all(|&column| line.text(column) == line.text(under[0]));
        let is_pending = Words::of(&line.joined()).has(Term::Pending);
        return is_pending
            || !is_merged && !words.starts_with(Term::Summary) && (has_digits || under.len() > 1);
    }
    !is_label_and_value(block, line)
}

/// Whether a line such as `Antenna gain, 2 dBi` only happens to stand under the block's columns.
fn is_label_and_value(block: &Block, line: &Line) -> bool {
    let Some(label) = line.stub_text().map(|text| Heading::of(&text)) else {
        return false;
    };
    let is_its_power = line.figures.iter().all(|&column| {
        is_power_column(block, column)
            && label
                .unit
                .is_none_or(|unit| block.unit(column).is_none_or(|own| own == unit))
    });
    let is_other = |field: Field| {
        field.is_quantity() && !(is_its_power && field.is_output())
            || field == Field::Ignored && !is_its_power
    };
    let is_antenna_list = !(0..block.headings.len()).any(|column| is_power_column(block, column));
    line.distinct().len() <= 3
        && !label.is_bare()
        && label.field.is_some_and(is_other)
        && !is_antenna_list
}
