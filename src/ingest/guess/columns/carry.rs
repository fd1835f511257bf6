//! Empty cells that continue the one above, as a merged cell does once it is saved as CSV.

use super::examiner::Examiner;
use crate::ingest::guess::layout::Line;
use crate::job::plan::Fill;
use crate::job::{Answer, Field};

pub fn carries(examiner: &mut Examiner) -> Vec<Fill> {
    (0..examiner.block.headings.len())
        .map(|column| carry(examiner, column))
        .collect()
}

fn carry(examiner: &mut Examiner, column: usize) -> Fill {
    let heading = &examiner.block.headings[column];
    let is_antenna_list = !examiner.block.has_any(Field::is_output);
    match heading.field {
        Some(Field::Mode | Field::Transmitter) => Fill::Always,
        Some(Field::Antenna) if is_antenna_list => Fill::Always,
        Some(Field::Frequency | Field::FrequencyHigh)
            if !heading.is_canonical || examiner.block.has(Field::Chain) =>
        {
            Fill::WithLabel
        }
        _ if heading.is_canonical => Fill::Never,
        Some(Field::Gain) if is_one_figure_set_apart(examiner, column) => Fill::Always,
        Some(
            Field::Channel
            | Field::Condition
            | Field::Antenna
            | Field::Chain
            | Field::Mimo
            | Field::Gain
            | Field::ArrayGain
            | Field::Distance
            | Field::MeasuringDistance,
        ) => Fill::WithLabel,
        Some(field @ (Field::Loss | Field::Duty)) => carry_lowering(examiner, column, field),
        Some(
            field @ (Field::Tolerance
            | Field::TuneUp
            | Field::Target
            | Field::Correction
            | Field::Chains),
        ) => carry_raising(examiner, column, field),
        _ => Fill::Never,
    }
}

/// Under a table that runs sideways, a label and one figure after an empty row hold for every measurement.
fn is_one_figure_set_apart(examiner: &Examiner, row: usize) -> bool {
    let above = row
        .checked_sub(1)
        .and_then(|above| examiner.sheet.grid.rows.get(above));
    examiner.block.head.is_transposed()
        && examiner.block.sample(row).count() == 1
        && above.is_some_and(|cells| cells.iter().all(|cell| cell.text.is_empty()))
}

/// The rows whose cell is empty under one that is not, each with that one.
fn gaps<'a>(examiner: &Examiner<'_, 'a, '_>, column: usize) -> Vec<(&'a Line<'a>, &'a Line<'a>)> {
    let (mut gaps, mut above) = (Vec::new(), None);
    for line in examiner
        .block
        .rows
        .iter()
        .filter(|row| !row.is_summary)
        .map(|row| row.line)
    {
        if line.text(column).is_empty() {
            gaps.extend(above.map(|above| (above, line)));
        } else {
            above = Some(line).filter(|line| line.is_figure(column));
        }
    }
    gaps
}

fn carry_lowering(examiner: &mut Examiner, column: usize, field: Field) -> Fill {
    let lowers = |above: &Line| {
        above.amount(column).is_some_and(|amount| {
            amount.number.value != if field == Field::Duty { 100.0 } else { 0.0 }
        })
    };
    let Some((_, line)) = gaps(examiner, column)
        .into_iter()
        .find(|(above, line)| examiner.block.continues(line) && lowers(above))
    else {
        return Fill::Never;
    };
    let doubt = examiner
        .doubt(
            column,
            &format!("is empty in {}, which continues the row above", line.name()),
        )
        .assume(
            Answer::Empty,
            &format!("such a row has no {}", field.title()),
        )
        .or(Answer::SameAsAbove, "it has the one above");
    if examiner.inquiry.ask(doubt) == Answer::SameAsAbove {
        Fill::WithLabel
    } else {
        Fill::Never
    }
}

fn carry_raising(examiner: &mut Examiner, column: usize, field: Field) -> Fill {
    let raises = |above: &Line| {
        above.amount(column).is_some_and(|amount| {
            amount.number.value > f64::from(field == Field::Chains) || field.is_declared()
        })
    };
    let Some((_, line)) = gaps(examiner, column)
        .into_iter()
        .find(|(above, line)| !examiner.block.continues(line) && raises(above))
    else {
        return Fill::WithLabel;
    };
    let doubt = examiner
        .doubt(
            column,
            &format!(
                "is empty in {}, and may be merged with the cell above",
                line.name()
            ),
        )
        .assume(
            Answer::Empty,
            &format!("such a row has no {}", field.title()),
        )
        .or(Answer::SameAsAbove, "it has the one above");
    if examiner.inquiry.ask(doubt) == Answer::SameAsAbove {
        Fill::Always
    } else {
        Fill::WithLabel
    }
}
