//! Settles the headings that their own words leave open, from their titles and their cells.

use super::facets;
use super::layout::Block;
use super::line::Line;
use crate::ingest::Heading;
use crate::job::Field;

use crate::units::{Dimension, Unit, quantities_in};
use crate::words::{Term, Words};

/// A longer line is a sentence, and no title.
const LONGEST_TITLE: usize = 149;
/// A longer cell is a remark, even if it says "MIMO".
const LONGEST_MIMO_LABEL: usize = 19;

/// How many rows show what a column holds.
const ROWS_SAMPLED: usize = 50;
/// No power is this many dBm either side of a milliwatt, so a column with such numbers holds something else.
const PLAUSIBLE_DBM: f64 = 100.0;

/// What a title such as "Conducted power (dBm)" says about the columns that only name a channel or a mode.
#[derive(Debug, Clone, Copy, Default)]
pub struct Title {
    pub field: Option<Field>,
    pub unit: Option<Unit>,
    pub is_time_averaged: bool,
    pub is_per_chain: bool,
}

impl Title {
    /// Reads lines from the nearest to the farthest.
    pub fn of<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let mut title = Self::default();
        for line in lines.filter(|line| line.len() <= LONGEST_TITLE) {
            let heading = Heading::of(line);
            if heading.has(Term::Limit) && !heading.has(Term::Target) {
                continue;
            }
            let states = |dimension| {
                quantities_in(line)
                    .iter()
                    .any(|(_, amount)| amount.unit.is_some_and(|unit| unit.dimension == dimension))
            };
            let field =
                Self::quantity(&heading.words).filter(|field| !states(field.dimensions()[0]));
            if field.is_some() && heading.has(Term::NotOutput) && !heading.has(Term::And) {
                break;
            }
            if title.field.is_none() && field.is_some() {
                title = Self {
                    field,
                    is_time_averaged: heading.has(Term::TimeAveraged),
                    is_per_chain: heading.is_per_chain,
                    ..title
                };
            }
            let is_stated = |unit: &Unit| {
                matches!(unit.dimension, Dimension::Power | Dimension::Gain)
                    && !states(unit.dimension)
            };
            title.unit = title.unit.or(heading.unit.filter(is_stated));
        }
        title.field = title.field.or(title
            .unit
            .filter(|unit| unit.dimension == Dimension::Power)
            .map(|_| Field::Power));
        title.unit = title.unit.filter(|unit| {
            title
                .field
                .is_some_and(|field| field.dimensions().contains(&unit.dimension))
        });
        title
    }

    fn quantity(words: &Words) -> Option<Field> {
        let named = [
            (Term::Conducted, Field::Power),
            (Term::Eirp, Field::Eirp),
            (Term::Erp, Field::Erp),
            (Term::TuneUp, Field::TuneUp),
            (Term::Target, Field::Target),
            (Term::Power, Field::Power),
            (Term::Gain, Field::Gain),
        ];
        let is_declared = words.has(Term::Target) && !words.has(Term::Measured);
        let mut found = named
            .into_iter()
            .filter(|(term, field)| words.has(*term) && (*field != Field::Power || !is_declared));
        found.next().map(|(_, field)| field)
    }
}

impl Block<'_> {
    /// The first cells of a column that hold anything.
    pub fn sample(&self, column: usize) -> impl Iterator<Item = &Line<'_>> {
        self.rows
            .iter()
            .map(|row| row.line)
            .filter(move |line| !line.is_blank(column))
            .take(ROWS_SAMPLED)
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.sample(column).any(|line| line.is_figure(column))
    }

    /// The unit of a column's heading, or else of its cells.
    pub fn unit(&self, column: usize) -> Option<Unit> {
        self.headings[column].unit.or_else(|| {
            self.sample(column)
                .find_map(|line| line.amount(column)?.unit)
        })
    }

    pub fn columns(&self, is_it: impl Fn(&Heading) -> bool) -> Vec<usize> {
        (0..self.headings.len())
            .filter(|&column| is_it(&self.headings[column]))
            .collect()
    }

    pub fn has(&self, field: Field) -> bool {
        self.headings.iter().any(|heading| heading.holds(field))
    }

    pub fn has_any(&self, is_it: fn(Field) -> bool) -> bool {
        self.headings
            .iter()
            .filter_map(|heading| heading.field)
            .any(is_it)
    }

    /// Gives every column with cells a heading, and lets the unit in its cells say what an open one holds.
    pub fn complete_from_cells(&mut self) {
        let width = self
            .rows
            .iter()
            .map(|row| row.line.width())
            .max()
            .unwrap_or(0);
        self.headings
            .resize(self.headings.len().max(width), Heading::default());
        for column in self.columns(|heading| heading.unit.is_none() && !heading.is_canonical) {
            let Some(unit) = self.unit(column) else {
                continue;
            };
            let heading = &self.headings[column];
            let with_unit = Heading::of(&format!("{} ({})", heading.text, unit.symbol));
            let field = match (heading.field, unit.dimension) {
                // A column called "Band" or "Antenna" may hold the figures themselves.
                (Some(Field::Mode | Field::Channel), Dimension::Frequency)
                    if !self.has(Field::Frequency) =>
                {
                    Some(Field::Frequency)
                }
                (Some(Field::Antenna), Dimension::Gain) if !self.has(Field::Gain) => {
                    Some(Field::Gain)
                }
                (None, dimension) if dimension.is_incidental() => Some(Field::Ignored),
                (Some(Field::Strength | Field::Duty), _) => with_unit.field.or(heading.field),
                (None, _) if !heading.text.is_empty() => with_unit.field,
                (_, Dimension::Power) if heading.is_bare() => with_unit.field,
                _ => heading.field,
            };
            self.headings[column].field = field;
        }
    }

    /// The title in the corner of a matrix, over the column that names the modes.
    pub fn take_corner_title(&mut self) -> Option<String> {
        let has_bare = self.headings.iter().any(Heading::is_bare);
        let is_corner = |&column: &usize| {
            self.sample(column)
                .next()
                .is_some_and(|line| line.filled().next() == Some(column))
                && !self.is_numeric(column)
        };
        let corner = self
            .columns(Heading::is_output)
            .into_iter()
            .find(is_corner)
            .filter(|_| has_bare)?;
        let heading = &mut self.headings[corner];
        (heading.field, heading.unit) = (Some(Field::Mode), None);
        Some(heading.text.clone())
    }

    /// Gives the title's quantity to the columns that name none, and its unit to those that have none.
    pub fn apply_title(&mut self, mut title: Title) {
        // Beside a tune-up column, figures under a channel or a mode can only be what was measured.
        if let Some(&declared) = self
            .columns(|heading| heading.field.is_some_and(Field::is_declared))
            .first()
        {
            title.field = title
                .field
                .filter(|field| field.is_radiated())
                .or(Some(Field::Power));
            title.unit = title
                .unit
                .or(self.headings[declared].unit)
                .filter(|unit| unit.dimension == Dimension::Power);
        }
        let Some(field) = title.field else { return };
        let has_own = self
            .headings
            .iter()
            .any(|heading| heading.holds(field) && !heading.is_total && !heading.is_bare());
        for column in self.columns(|heading| !heading.is_canonical) {
            let heading = &self.headings[column];
            let is_bare = heading.is_bare() && self.could_hold(column, title.unit);
            let is_only_qualified = heading.holds(Field::Power) && !heading.has(Term::Power);
            let takes_quantity = is_bare && (!has_own || !heading.holds(Field::Result))
                || is_only_qualified && field.is_output() && !has_own && !self.has(Field::Gain);
            let is_like_title = heading
                .field
                .is_some_and(|own| own.dimensions().first() == field.dimensions().first());
            let heading = &mut self.headings[column];
            if takes_quantity {
                heading.field = Some(field);
                heading.unit = heading.unit.filter(|_| !heading.has_unit_of_its_label());
            }
            if takes_quantity || is_like_title && heading.field != Some(Field::Result) {
                heading.unit = heading.unit.or(title.unit);
                heading.is_per_chain |= title.is_per_chain && !heading.is_total;
                heading.is_time_averaged |= title.is_time_averaged && takes_quantity;
            }
        }
    }

    /// Whether a column's numbers could be levels in a unit, as against channel numbers or frequencies.
    fn could_hold(&self, column: usize, unit: Option<Unit>) -> bool {
        let is_linear = unit.is_some_and(|unit| !unit.is_logarithmic());
        let fits = |line: &Line| {
            line.amount(column).is_none_or(|amount| match amount.unit {
                Some(own) => matches!(own.dimension, Dimension::Power | Dimension::Gain),
                None => is_linear || amount.number.value.abs() < PLAUSIBLE_DBM,
            })
        };
        self.is_numeric(column) && self.sample(column).next().is_some_and(fits)
    }

    /// Reads "Result (dBm)" as the power where nothing else gives one.
    pub fn promote_results(&mut self, title: Title) {
        let has_output = self.has_any(Field::is_output);
        // Beside a gain or a tune-up figure, what was measured in dBm can only be the power.
        let lacks_power =
            (self.has(Field::Gain) || self.has_any(Field::is_declared)) && !self.has(Field::Power);
        let titled = title.field.filter(|field| field.is_output() && !has_output);
        for column in
            self.columns(|heading| heading.holds(Field::Result) || heading.field.is_none())
        {
            if self
                .unit(column)
                .is_none_or(|unit| unit.dimension != Dimension::Power)
            {
                continue;
            }
            let heading = &mut self.headings[column];
            let is_measured = heading.words.has_any(&[Term::Measured, Term::Reading]);
            let is_understood = heading.words.unknown().is_empty();
            if is_understood && titled.is_some() {
                heading.field = titled;
            } else if lacks_power && (is_measured || is_understood && !has_output) {
                heading.field = Some(Field::Power);
            }
        }
    }

    /// Finds the columns of text that name the rows, whatever they are headed.
    pub fn find_labels(&mut self) {
        let is_text = |block: &Self, column: usize| {
            block.sample(column).next().is_some() && !block.is_numeric(column)
        };
        let first = self.rows.first().and_then(|row| row.line.filled().next());
        for column in 0..self.headings.len() {
            let heading = &self.headings[column];
            // "GSM850" over the first column names the mode of the rows under it.
            let is_open = heading.field.is_none()
                || heading.is_bare() && heading.mode.is_some()
                || heading.holds(Field::Ignored)
                    && first == Some(column)
                    && !heading.is_canonical
                    && self
                        .sample(column)
                        .all(|line| Heading::of(line.text(column)).holds(Field::Channel));
            if !is_text(self, column) || !is_open {
                continue;
            }
            let says = |terms: &[Term]| {
                self.sample(column).any(|line| {
                    line.text(column).len() <= LONGEST_MIMO_LABEL
                        && Words::of(line.text(column)).has_any(terms)
                })
            };
            let names_rows = self.sample(column).all(|line| {
                !line.text(column).contains(['=', ':'])
                    && !Words::of(line.text(column)).is(Term::Result)
            });
            let is_first = first == Some(column) && !self.has(Field::Mode);
            let names_mode = self.sample(column).any(|line| {
                facets::mode(line.text(column), &Words::of(line.text(column))).is_some()
            });
            let names_channels = self
                .sample(column)
                .all(|line| Heading::of(line.text(column)).holds(Field::Channel));
            if names_channels && !self.has(Field::Channel) {
                self.headings[column].field = Some(Field::Channel);
            } else if names_rows && (is_first || names_mode && heading.text.is_empty())
                || says(&[Term::Mimo, Term::Siso])
            {
                self.headings[column].field = Some(Field::Mode);
            }
        }
    }

    /// Numbers the panels of tables that stand side by side, each with a frequency column of its own.
    pub fn number_panels(&mut self) {
        let is_start = |heading: &Heading| {
            matches!(
                heading.field,
                Some(Field::Mode | Field::Channel | Field::Frequency)
            )
        };
        let (mut panel, mut has_output, mut has_frequency) = (0, false, false);
        let mut panels = Vec::new();
        for (column, heading) in self.headings.iter().enumerate() {
            let has_another = || {
                let rest = &self.headings[column..];
                rest.iter().any(|other| other.holds(Field::Frequency))
                    && rest.iter().any(Heading::is_output)
            };
            if has_output && has_frequency && is_start(heading) && has_another() {
                (panel, has_output, has_frequency) = (panel + 1, false, false);
            }
            has_output |= heading.is_output();
            has_frequency |= heading.holds(Field::Frequency);
            panels.push(panel);
        }
        if panel == 0 {
            return;
        }
        // A mode or a gain that only one panel has is that of them all.
        let fields: Vec<Option<Field>> =
            self.headings.iter().map(|heading| heading.field).collect();
        for (column, heading) in self.headings.iter_mut().enumerate() {
            let is_repeated = (0..fields.len())
                .any(|other| fields[other] == heading.field && panels[other] != panels[column]);
            let is_measured = heading
                .field
                .is_some_and(|field| field.is_output() && !field.is_declared());
            heading.panel = (is_repeated || is_measured).then_some(panels[column]);
        }
    }

    /// Pairs "Chain 0" and "Chain 1" with "Ant 1 gain" and "Ant 2 gain", which count from another start.
    pub fn align_chain_labels(&mut self) {
        let labels = |is_it: fn(&Heading) -> bool| {
            let mut labels: Vec<String> = Vec::new();
            for label in self
                .headings
                .iter()
                .filter(|heading| is_it(heading))
                .filter_map(|heading| heading.chain.as_ref())
            {
                if !labels.contains(label) {
                    labels.push(label.clone());
                }
            }
            labels
        };
        let (powers, gains) = (
            labels(Heading::is_output),
            labels(|heading| heading.holds(Field::Gain)),
        );
        if powers.is_empty() || powers.iter().all(|label| gains.contains(label)) {
            return;
        }
        for heading in self
            .headings
            .iter_mut()
            .filter(|heading| heading.holds(Field::Gain))
        {
            let place = gains
                .iter()
                .position(|label| Some(label) == heading.chain.as_ref());
            heading.chain = place
                .filter(|_| gains.len() == powers.len())
                .map(|place| powers[place].clone());
        }
    }
}
