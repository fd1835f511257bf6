//! Empty cells that continue the one above, as a merged cell does once it is saved as CSV.

use super::examiner::Examiner;
use super::layout::Block;
use super::line::Line;
use crate::ingest::settle::Effect;
use crate::job::{Answer, Field};

/// Channels of one band lie within this factor of one another.
const SAME_BAND_DB: f64 = 0.8;

/// When a column's empty cell takes the figure or label above it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Carry {
    Never,
    /// Where the row's own label is empty too.
    WithLabel,
    Always,
}

impl Block<'_> {
    /// Whether a row leaves its first label empty, and so continues the row above.
    pub fn continues(&self, line: &Line) -> bool {
        let first = self
            .rows
            .iter()
            .take(3)
            .filter_map(|row| row.line.filled().next())
            .min();
        let mode = self
            .headings
            .iter()
            .position(|heading| heading.holds(Field::Mode));
        first
            .into_iter()
            .chain(mode)
            .any(|column| line.text(column).is_empty())
    }

    /// Whether the figure in `above` can be that of `line` too: not across a change of channel or band.
    pub fn may_carry(&self, column: usize, above: &Line, line: &Line) -> bool {
        let differ = |field, slack: f64| {
            let mut columns =
                (0..self.headings.len()).filter(|&other| self.headings[other].holds(field));
            columns.any(|other| match (above.amount(other), line.amount(other)) {
                (Some(one), Some(other)) => {
                    crate::units::to_db(one.number.value / other.number.value).abs() > slack
                }
                _ => {
                    !line.text(other).is_empty()
                        && line.text(other) != above.text(other)
                        && slack == 0.0
                }
            })
        };
        match self.headings[column].field {
            Some(Field::Frequency | Field::FrequencyHigh) => {
                !differ(Field::Channel, 0.0) && !differ(Field::Frequency, 0.0)
            }
            Some(Field::Gain) => !differ(Field::Frequency, SAME_BAND_DB),
            _ => true,
        }
    }
}

impl Examiner<'_, '_, '_> {
    pub fn carries(&mut self) -> Vec<Carry> {
        (0..self.block.headings.len())
            .map(|column| self.carry(column))
            .collect()
    }

    fn carry(&mut self, column: usize) -> Carry {
        let heading = &self.block.headings[column];
        let is_antenna_list = !self.block.has_any(Field::is_output);
        match heading.field {
            Some(Field::Mode | Field::Transmitter) => Carry::Always,
            Some(Field::Antenna) if is_antenna_list => Carry::Always,
            Some(Field::Frequency | Field::FrequencyHigh)
                if !heading.is_canonical || self.block.has(Field::Chain) =>
            {
                Carry::WithLabel
            }
            _ if heading.is_canonical => Carry::Never,
            Some(
                Field::Channel
                | Field::Antenna
                | Field::Chain
                | Field::Mimo
                | Field::Gain
                | Field::ArrayGain
                | Field::Distance
                | Field::MeasuringDistance,
            ) => Carry::WithLabel,
            Some(field @ (Field::Loss | Field::Duty)) => self.carry_lowering(column, field),
            Some(
                field @ (Field::Tolerance
                | Field::TuneUp
                | Field::Target
                | Field::Correction
                | Field::Chains),
            ) => self.carry_raising(column, field),
            _ => Carry::Never,
        }
    }

    /// The rows whose cell is empty under one that is not, each with that one.
    fn gaps(&self, column: usize) -> Vec<(&Line<'_>, &Line<'_>)> {
        let (mut gaps, mut above) = (Vec::new(), None);
        for line in self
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

    fn carry_lowering(&mut self, column: usize, field: Field) -> Carry {
        let lowers = |above: &Line| {
            above.amount(column).is_some_and(|amount| {
                amount.number.value != if field == Field::Duty { 100.0 } else { 0.0 }
            })
        };
        let Some((_, line)) = self
            .gaps(column)
            .into_iter()
            .find(|(above, line)| self.block.continues(line) && lowers(above))
        else {
            return Carry::Never;
        };
        let doubt = self
            .doubt(
                column,
                &format!("is empty in {}, which continues the row above", line.name()),
            )
            .assume(
                Answer::Empty,
                &format!("such a row has no {}", field.title()),
            )
            .or(Answer::SameAsAbove, "it has the one above", Effect::Less);
        if self.inquiry.ask(doubt) == Answer::SameAsAbove {
            Carry::WithLabel
        } else {
            Carry::Never
        }
    }

    fn carry_raising(&mut self, column: usize, field: Field) -> Carry {
        let raises = |above: &Line| {
            above.amount(column).is_some_and(|amount| {
                amount.number.value > f64::from(field == Field::Chains) || field.is_declared()
            })
        };
        let Some((_, line)) = self
            .gaps(column)
            .into_iter()
            .find(|(above, line)| !self.block.continues(line) && raises(above))
        else {
            return Carry::WithLabel;
        };
        let doubt = self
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
            .or(Answer::SameAsAbove, "it has the one above", Effect::More);
        if self.inquiry.ask(doubt) == Answer::SameAsAbove {
            Carry::Always
        } else {
            Carry::WithLabel
        }
    }
}
