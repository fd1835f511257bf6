//! One row of a table, read but not yet judged.

use std::rc::Rc;

use super::{Field, Figure, Heading};
use crate::error::Problem;
use crate::job::Origin;
use crate::units::{Band, Unit};

#[derive(Debug, Clone, Default)]
pub struct Record {
    pub origin: Origin,
    pub labels: Vec<(Field, String)>,
    pub figures: Vec<Figure>,
    /// Cells of figures that are empty, or that say there is nothing (true).
    pub blanks: Vec<(Rc<Heading>, (usize, usize), bool)>,
    /// Cells that could not be read.
    pub faults: Vec<(Field, Problem)>,
    /// The last full-width line above the row.
    pub caption: Option<String>,
    /// The file and row, to place a problem.
    pub place: Problem,
}

impl Record {
    pub fn label(&self, field: Field) -> Option<String> {
        let mut parts: Vec<&str> = self
            .labels
            .iter()
            .filter(|(own, _)| *own == field)
            .map(|(_, text)| text.as_str())
            .collect();
        parts.dedup();
        (!parts.is_empty()).then(|| parts.join(" "))
    }

    pub fn all(&self, field: Field) -> impl Iterator<Item = &Figure> {
        self.figures
            .iter()
            .filter(move |figure| figure.field == field)
    }

    pub fn has(&self, field: Field) -> bool {
        self.all(field).next().is_some()
    }

    /// Whether the row has a cell for `field`, be it filled, empty or unreadable.
    pub(super) fn has_column(&self, field: Field) -> bool {
        self.has(field)
            || self
                .blanks
                .iter()
                .any(|(heading, ..)| heading.field == Some(field))
            || self.faults.iter().any(|(own, _)| *own == field)
    }

    /// A row for each channel, where the headings give the frequencies that the powers were measured at.
    pub(super) fn by_channel(self) -> Vec<Self> {
        let outputs = self
            .figures
            .iter()
            .filter(|figure| figure.field.is_output() && !self.has_column(Field::Frequency));
        let mut channels: Vec<(f64, &Figure)> = Vec::new();
        for (mhz, figure) in outputs.filter_map(|figure| Some((figure.heading.channel?, figure))) {
            channels.extend(
                channels
                    .iter()
                    .all(|(known, _)| *known != mhz)
                    .then_some((mhz, figure)),
            );
        }
        let on_channel = |&(mhz, power): &(f64, &Figure)| {
            let mut own = self.clone();
            // A gain given for other frequencies only is not dropped: the highest then counts.
            let has_own = |field| {
                self.all(field)
                    .any(|figure| figure.heading.channel == Some(mhz))
            };
            own.figures.retain(|figure| {
                figure
                    .heading
                    .channel
                    .is_none_or(|other| other == mhz || !has_own(figure.field))
            });
            let (field, unit, text) = (Field::Frequency, Some(Unit::MHZ), mhz.to_string());
            own.figures.push(Figure {
                field,
                number: mhz,
                step: 0.0,
                unit,
                text,
                heading: Rc::default(),
                ..power.clone()
            });
            own
        };
        if channels.is_empty() {
            vec![self]
        } else {
            channels.iter().map(on_channel).collect()
        }
    }

    pub fn has_conducted_power(&self) -> bool {
        self.figures
            .iter()
            .any(|figure| figure.field.is_conducted())
    }

    pub fn has_radiated_power(&self) -> bool {
        self.has(Field::Eirp) || self.has(Field::Erp)
    }

    /// A problem with the row as a whole.
    pub fn problem(&self, message: impl Into<String>, hint: impl Into<String>) -> Problem {
        Problem {
            message: message.into(),
            hint: hint.into(),
            ..self.place.clone()
        }
    }

    /// A problem with one cell.
    pub fn locate(&self, heading: &Heading, cell: (usize, usize), problem: Problem) -> Problem {
        let column = Some(heading.text.clone()).filter(|text| !text.is_empty());
        Problem {
            file: self.place.file.clone(),
            row: Some(cell.0 + 1),
            column,
            cell: Some(cell),
            ..problem
        }
    }

    pub fn blame(
        &self,
        figure: &Figure,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Problem {
        self.locate(&figure.heading, figure.cell, Problem::new(message, hint))
    }

    /// A figure that the row needs and lacks, placed at its empty cell if it has one.
    pub fn lacks(&self, is_it: impl Fn(Field) -> bool, what: &str, hint: &str) -> Problem {
        match self
            .blanks
            .iter()
            .find(|(heading, ..)| heading.field.is_some_and(&is_it))
        {
            Some((heading, cell, _)) => self.locate(
                heading,
                *cell,
                Problem::new(format!("the {what} is empty"), hint),
            ),
            None => self.problem(format!("the row has no {what}"), hint),
        }
    }

    /// Everything that keeps the row's figures from being used: unreadable cells, missing units, impossible values.
    pub fn unusable(&self) -> Vec<Problem> {
        let faults = self
            .faults
            .iter()
            .filter(|(field, _)| field.is_input())
            .map(|(_, problem)| problem.clone());
        faults
            .chain(
                self.figures
                    .iter()
                    .filter(|figure| figure.field.is_input())
                    .filter_map(|figure| self.fault_in(figure)),
            )
            .collect()
    }

    pub fn fault_in(&self, figure: &Figure) -> Option<Problem> {
        let (text, title) = (&figure.text, figure.field.title());
        let examples = figure.field.dimensions().first()?.examples();
        let (message, hint) = match (figure.unit, figure.heading.rival_unit) {
            (None, _) if matches!(figure.field, Field::Duty | Field::Efficiency) => (
                format!("a {title} of {text} with no unit could be a fraction or a percentage"),
                "write it with %, like 50%".into(),
            ),
            (None, _) => (
                format!("the {title} has no unit"),
                format!("add {examples} to the heading or the cell"),
            ),
            (Some(Unit::DB), _) if figure.field == Field::Gain => (
                "dB does not say what the gain is relative to".into(),
                "write dBi or dBd".into(),
            ),
            (Some(unit), Some(rival)) if !text.contains(char::is_alphabetic) => (
                format!(
                    "the heading names two units, {} and {}",
                    unit.symbol, rival.symbol
                ),
                "keep the right one".into(),
            ),
            (Some(unit), _) => {
                let range = unit.dimension.allows(figure.value()).err()?;
                (
                    format!("a {title} of \"{text}\" is impossible"),
                    format!("it must be {range}"),
                )
            }
        };
        Some(self.blame(figure, message, hint))
    }

    /// A power in mW that is the tune-up maximum again is often headed like the measured power.
    pub(super) fn recognise_restated_tune_up(&mut self) {
        let restates = |figure: &Figure, field| {
            self.all(field)
                .any(|other| other.unit != figure.unit && figure.agrees_with(other.bounds()))
        };
        let is_tune_up = |figure: &Figure| {
            figure.field == Field::Power
                && !figure.heading.is_canonical
                && self
                    .all(Field::Power)
                    .any(|other| other.unit != figure.unit && other.value() < figure.value())
                && !restates(figure, Field::Power)
                && restates(figure, Field::TuneUp)
        };
        if let Some(index) = self.figures.iter().position(is_tune_up) {
            self.figures[index].field = Field::TuneUp;
        }
    }

    /// The one figure that stands for several columns of the same field, and whether it was picked as the highest.
    ///
    /// Columns in different units, or under the same heading, restate one another and must agree; the most precise
    /// is taken. Columns that differ in kind, such as peak and average, need not, and the highest is taken.
    pub fn settle<'a>(
        &self,
        figures: impl Iterator<Item = &'a Figure>,
    ) -> Result<Option<(&'a Figure, bool)>, Problem> {
        let figures: Vec<&Figure> = figures.collect();
        let Some(&highest) = figures
            .iter()
            .max_by(|a, b| a.value().total_cmp(&b.value()))
        else {
            return Ok(None);
        };
        for a in &figures {
            let restates =
                |b: &&&Figure| !std::ptr::eq(**b, *a) && b.heading.words == a.heading.words;
            let other_unit = |b: &&&Figure| b.unit != a.unit;
            let same_unit = figures.iter().filter(|b| b.unit == a.unit).count();
            let twin = figures
                .iter()
                .filter(restates)
                .find(|b| !a.agrees_with(b.bounds()));
            let unmatched = same_unit == 1
                && !figures
                    .iter()
                    .filter(other_unit)
                    .any(|b| a.agrees_with(b.bounds()));
            if let Some(b) = twin.or(figures.iter().find(other_unit).filter(|_| unmatched)) {
                let message = format!(
                    "{} and {} under `{}` disagree",
                    a.text, b.text, b.heading.text
                );
                return Err(self.blame(
                    a,
                    message,
                    "correct the wrong one, or map its column to \"ignore\"",
                ));
            }
        }
        // A linear figure that is only the one in decibels rounded down adds no precision.
        let is_rounding = |figure: &Figure| {
            highest.unit.is_some_and(Unit::is_logarithmic) && highest.value() <= figure.bounds().1
        };
        let same_amount = figures.iter().filter(|figure| {
            figure.unit != highest.unit
                && figure.agrees_with(highest.bounds())
                && !is_rounding(figure)
        });
        let precise = std::iter::once(&highest)
            .chain(same_amount)
            .min_by(|a, b| a.spread().total_cmp(&b.spread()));
        let picked = figures
            .iter()
            .any(|figure| !figure.agrees_with(highest.bounds()));
        Ok(precise.map(|figure| (*figure, picked)))
    }

    /// The channel or band. A channel's own column counts before a band beside it.
    pub fn band(&self) -> Result<Option<Band>, Problem> {
        let is_range = |figure: &Figure| {
            [Field::Frequency, Field::FrequencyHigh]
                .into_iter()
                .all(|field| self.all(field).any(|end| end.cell == figure.cell))
        };
        let has_channel = self.all(Field::Frequency).any(|figure| !is_range(figure));
        let counted = |field| {
            self.all(field)
                .filter(move |figure| !(has_channel && is_range(figure)))
        };
        let lows: Vec<&Figure> = counted(Field::Frequency).collect();
        if lows.iter().any(|figure| figure.unit != lows[0].unit) {
            let precise = self
                .settle(lows.iter().copied())?
                .map(|(figure, _)| figure.value());
            return Ok(precise.map(|low| {
                Band::from_mhz(
                    low,
                    counted(Field::FrequencyHigh)
                        .map(Figure::value)
                        .fold(low, f64::max),
                )
            }));
        }
        let Some(low) = lows.iter().map(|figure| figure.value()).reduce(f64::min) else {
            return Ok(None);
        };
        if let Some(high) = counted(Field::FrequencyHigh).find(|high| high.value() < low) {
            return Err(self.blame(
                high,
                "the upper frequency is below the lower one",
                "swap them",
            ));
        }
        Ok(Some(Band::from_mhz(
            low,
            lows.into_iter()
                .chain(counted(Field::FrequencyHigh))
                .map(Figure::value)
                .fold(low, f64::max),
        )))
    }
}
