//! One row of a table, read but not yet judged.

use std::collections::HashSet;
use std::rc::Rc;

use super::see::{Mark, Position};
use super::{Figure, Heading};
use crate::error::{Code, Problem};
use crate::job::{Field, Origin};
use crate::rules::bands::Technology;
use crate::units::{Band, Unit, to_db};

/// A cell for a figure that holds none.
#[derive(Debug, Clone)]
pub struct Blank {
    pub heading: Rc<Heading>,
    pub cell: Position,
    /// It says so, with a dash or "n/a", and was not just left empty.
    pub is_deliberate: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Record {
    pub origin: Origin,
    pub labels: Vec<(Field, String)>,
    pub figures: Vec<Figure>,
    pub blanks: Vec<Blank>,
    /// Cells that could not be read.
    pub faults: Vec<(Field, Problem)>,
    /// The last full-width line above the row.
    pub caption: Option<String>,
    /// The names in its caption, its table's titles and its sheet's name, the nearest first.
    pub context: Rc<[String]>,
    /// The file and row, to place a problem.
    pub place: Problem,
    /// Which line of its grid it is.
    pub line: usize,
    /// The row is hidden or struck out.
    pub mark: Option<Mark>,
    /// What may name the row's chain, in a column that does not say so.
    pub port: Option<String>,
    /// Records with the same number are the chains of one row. It is unique within a table.
    pub sum: Option<usize>,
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
    pub fn has_column(&self, field: Field) -> bool {
        self.has(field)
            || self.blanks.iter().any(|blank| blank.heading.holds(field))
            || self.faults.iter().any(|(own, _)| *own == field)
    }

    pub fn set_label(&mut self, field: Field, text: String) {
        self.labels.retain(|(own, _)| *own != field);
        self.labels.push((field, text));
    }

    /// Everything that may name the row's radio or band, the most telling first.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let own = [Field::Mode, Field::Transmitter]
            .into_iter()
            .filter_map(|field| self.label(field));
        own.chain(self.context.iter().cloned())
    }

    pub fn radio(&self) -> Option<Technology> {
        self.names().find_map(|name| Technology::of(&name))
    }

    /// The band, if it has one that makes sense.
    pub fn known_band(&self) -> Option<Band> {
        self.band().ok().flatten()
    }

    /// The highest figure of some fields, in its base unit.
    pub fn highest(&self, is_it: impl Fn(Field) -> bool) -> Option<f64> {
        let figures = self
            .figures
            .iter()
            .filter(|figure| is_it(figure.field) && figure.unit.is_some());
        figures.map(Figure::value).reduce(f64::max)
    }

    /// About how many dBm its chains put out together, with their tolerance: enough to compare rows by.
    pub fn power_level(&self) -> Option<f64> {
        let is_power = |field: Field| {
            if self.has_conducted_power() {
                field.is_conducted()
            } else {
                matches!(field, Field::Eirp | Field::Erp)
            }
        };
        let mut chains = std::collections::BTreeMap::new();
        for figure in self
            .figures
            .iter()
            .filter(|figure| is_power(figure.field) && figure.heading.chain.is_some())
        {
            let highest = chains.entry(&figure.heading.chain).or_insert(0.0);
            *highest = figure.value().max(*highest);
        }
        let highest = self.highest(is_power)?.max(chains.values().sum());
        Some(
            to_db(highest)
                + self
                    .all(Field::Tolerance)
                    .map(|figure| figure.number)
                    .fold(0.0, f64::max),
        )
    }

    /// The same with the antenna's gain, where the row has one.
    pub fn radiated_level(&self) -> Option<f64> {
        let gain = self
            .highest(|field| field == Field::Gain)
            .filter(|_| self.has_conducted_power());
        Some(self.power_level()? + gain.map_or(0.0, to_db))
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
    pub fn locate(&self, heading: &Heading, cell: Position, problem: Problem) -> Problem {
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
            .find(|blank| blank.heading.field.is_some_and(&is_it))
        {
            Some(blank) => self.locate(
                &blank.heading,
                blank.cell,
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
        let of_column = |message: String, hint: &str| {
            self.blame(figure, message, hint).coded(Code::UnclearColumn)
        };
        Some(match (figure.unit, figure.heading.rival_unit) {
            (None, _) if matches!(figure.field, Field::Duty | Field::Efficiency) => {
                let message =
                    format!("a {title} of {text} with no unit could be a fraction or a percentage");
                self.blame(figure, message, "write it with %, like 50%")
            }
            (None, _) => of_column(
                format!("the {title} has no unit"),
                &format!("add {examples} to the heading or the cell"),
            ),
            (Some(Unit::DB), _) if figure.field == Field::Gain => of_column(
                "dB does not say what the gain is relative to".into(),
                "write dBi or dBd",
            ),
            (Some(unit), Some(rival)) if !text.contains(char::is_alphabetic) => of_column(
                format!(
                    "the heading names two units, {} and {}",
                    unit.symbol, rival.symbol
                ),
                "keep the right one",
            ),
            (Some(_), _)
                if figure.value() == 0.0
                    && matches!(figure.field, Field::Diameter | Field::MeasuringDistance) =>
            {
                self.blame(
                    figure,
                    format!("a {title} of \"{text}\" is impossible"),
                    "it must be above 0",
                )
            }
            (Some(_), _) if figure.value() == 0.0 && figure.field == Field::ProbeE => return None,
            (Some(unit), _) => {
                let range = unit.dimension.allows(figure.value()).err()?;
                self.blame(
                    figure,
                    format!("a {title} of \"{text}\" is impossible"),
                    format!("it must be {range}"),
                )
            }
        })
    }

    /// A power in mW that is the tune-up maximum again is often headed like the measured power.
    pub fn recognise_restated_tune_up(&mut self) {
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
    /// Columns in different units, or under the same canonical heading, restate one another and must agree; the most
    /// precise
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
            let restates = |b: &&&Figure| {
                !std::ptr::eq(**b, *a)
                    && b.heading.words == a.heading.words
                    && (b.unit != a.unit || a.heading.is_canonical && b.heading.is_canonical)
            };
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
                return Err(self
                    .blame(
                        a,
                        message,
                        "correct the wrong one, or map its column to \"ignore\"",
                    )
                    .coded(Code::Disagreement));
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

/// A missing unit is one fault of the column, not one of every cell. A cell that several rows share is one too.
pub fn once_per_column(problems: &mut Vec<Problem>) {
    let mut seen = HashSet::new();
    problems.retain(|problem| {
        let row = problem.row.filter(|_| problem.code != Code::UnclearColumn);
        seen.insert((
            problem.file.clone(),
            row,
            problem.column.clone(),
            problem.message.clone(),
        ))
    });
}
