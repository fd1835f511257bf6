//! From a table's plan to its records: a record for each measurement on each line.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::cell::{Context, is_nothing};
use super::finish::finish;
use super::slots::{self, Slot};
use super::values::Values;
use crate::error::{Error, Problem, Result};
use crate::ingest::limits::{MAX_CELLS, too_large};
use crate::ingest::record::Blank;
use crate::ingest::see::Stored;
use crate::ingest::{Record, Sheet, Table};
use crate::job::plan::{ColumnPlan, Direction, Fill, Position, Region, Role, TablePlan};
use crate::job::{Field, Origin};
use crate::units::{Decimals, Unit, plain, read_amount, to_db};

/// Channels of one band lie within this factor of one another.
const SAME_BAND_DB: f64 = 0.8;
/// How many lines show in which column the labels start.
const LINES_FOR_LABELS: usize = 3;

/// A column of the plan, ready to be read.
pub struct Column<'p> {
    index: usize,
    pub plan: &'p ColumnPlan,
    pub role: Arc<Role>,
    pub values: Values,
    /// The column that may give its unit.
    units: Option<usize>,
}

/// Regions, each with a number, by the lines that they cross.
#[derive(Default)]
pub struct ByLine {
    direction: Direction,
    regions: HashMap<usize, Vec<(Region, usize)>>,
}

impl ByLine {
    /// Only the lines in `span` are kept.
    pub fn of(
        regions: impl Iterator<Item = (Region, usize)>,
        direction: Direction,
        span: &RangeInclusive<usize>,
        sheet: Sheet,
    ) -> Result<Self> {
        let (mut index, mut count) = (HashMap::<usize, Vec<_>>::new(), 0);
        for entry @ (region, _) in regions {
            let (first, last) = region.lines(direction).into_inner();
            for line in first.max(*span.start())..=last.min(*span.end()) {
                index.entry(line).or_default().push(entry);
                count += 1;
            }
            if count > MAX_CELLS {
                let what = "lines named in its plan";
                return Err(too_large(&sheet.grid.place(), what, MAX_CELLS).into());
            }
        }
        Ok(Self {
            direction,
            regions: index,
        })
    }

    fn at(&self, line: usize) -> &[(Region, usize)] {
        self.regions.get(&line).map_or(&[], Vec::as_slice)
    }

    pub fn contains(&self, cell: Position) -> bool {
        let mut regions = self.at(self.direction.turn(cell).0).iter();
        regions.any(|(region, _)| region.contains(cell))
    }
}

struct Reader<'p, 'g> {
    plan: &'p TablePlan,
    sheet: Sheet<'g>,
    lines: Vec<usize>,
    decimals: Decimals,
    columns: Vec<Column<'p>>,
    all: Values,
    some: Vec<Values>,
    exceptions: ByLine,
    skipped: ByLine,
    /// For each column, the line to read it from: the record's own, or one above whose cell it continues.
    sources: Vec<Option<usize>>,
}

pub fn read(plan: &TablePlan, sheet: Sheet) -> Result<Vec<Record>> {
    let mut reader = Reader::new(plan, sheet)?;
    let slots = slots::find(&reader.columns, plan.holds);
    let label_columns = reader.label_columns();
    let mut records = Vec::new();
    for line in std::mem::take(&mut reader.lines) {
        let is_skipped = reader.is_skipped_whole(line);
        // A hidden row still lends its label to the rows under it, but a note does not.
        if !is_skipped || reader.has_measurement(line) {
            reader.advance(line, &label_columns);
        }
        if !is_skipped {
            for slot in reader.filled(line, &slots) {
                records.extend(reader.record(line, slot));
            }
        }
    }
    Ok(records)
}

/// The lines of a plan's range that hold anything. An open range ends at the first that does not.
pub fn lines_of(plan: &TablePlan, sheet: Sheet) -> Vec<usize> {
    let (range, direction) = (plan.range, plan.direction);
    let (count, width) = direction.turn((sheet.grid.rows.len(), sheet.grid.width()));
    let is_filled = |&line: &usize| {
        let columns = range
            .columns(direction)
            .take_while(|&column| column < width);
        columns
            .map(|column| sheet.grid.text(direction.turn((line, column))))
            .any(|text| !text.is_empty())
    };
    let lines = range.lines(direction).take_while(|&line| line < count);
    if range.is_open(direction) {
        let from_first = lines.skip_while(|line| !is_filled(line));
        return from_first.take_while(is_filled).collect();
    }
    lines.filter(is_filled).collect()
}

/// The decimal mark that the typed numbers in a plan's columns show.
pub fn decimals_shown(plan: &TablePlan, sheet: Sheet, lines: &[usize]) -> Decimals {
    let columns = plan.columns.iter();
    let columns = columns.filter(|(_, column)| column.role.field.is_quantity());
    let cells = columns.flat_map(|(&column, _)| {
        let positions = lines
            .iter()
            .map(move |&line| plan.direction.turn((line, column)));
        positions.filter_map(|position| sheet.grid.cell(position))
    });
    let typed = cells.filter(|cell| cell.stored == Stored::Text && cell.text.contains(['.', ',']));
    let amounts = typed.filter_map(|cell| read_amount(&plain(&cell.text)));
    Decimals::shown_by(amounts.map(|amount| amount.number), sheet.grid.decimals)
}

impl<'p, 'g> Reader<'p, 'g> {
    fn new(plan: &'p TablePlan, sheet: Sheet<'g>) -> Result<Self> {
        let lines = lines_of(plan, sheet);
        let mut problems = Vec::new();
        let mut read = |givens| Values::read(givens, sheet, plan.decimals, &mut problems);
        let columns = plan.columns.iter().map(|(&index, column)| Column {
            index,
            plan: column,
            role: Arc::new(Role {
                heading: match plan.name_of(index) {
                    "" => plan.direction.column_key(index),
                    name => name.to_owned(),
                },
                ..column.role.clone()
            }),
            values: read(&column.values),
            units: plan.unit_column(index),
        });
        let columns: Vec<Column> = columns.collect();
        let all = read(&plan.all);
        let some = plan.some.iter().map(|some| read(&some.values)).collect();
        let in_plan = |problem: Problem| match &plan.stated_at {
            Some(place) => Problem {
                file: place.file.clone(),
                ..problem
            },
            None => problem.in_file(sheet.grid.place()),
        };
        if !problems.is_empty() {
            return Err(Error(problems.into_iter().map(in_plan).collect()));
        }

        let span = lines.first().copied().unwrap_or(1)..=lines.last().copied().unwrap_or(0);
        let exceptions = plan.some.iter().enumerate();
        let exceptions =
            exceptions.flat_map(|(index, some)| some.at.iter().map(move |&at| (at, index)));
        let skipped = plan.skip.iter().map(|&region| (region, 0));
        Ok(Self {
            plan,
            sheet,
            decimals: plan
                .decimals
                .unwrap_or_else(|| decimals_shown(plan, sheet, &lines)),
            lines,
            sources: vec![None; columns.len()],
            columns,
            all,
            some,
            exceptions: ByLine::of(exceptions, plan.direction, &span, sheet)?,
            skipped: ByLine::of(skipped, plan.direction, &span, sheet)?,
        })
    }

    fn position(&self, line: usize, column: usize) -> Position {
        self.plan.direction.turn((line, column))
    }

    fn raw(&self, line: usize, column: usize) -> &'g str {
        self.sheet.grid.text(self.position(line, column))
    }

    fn is_blank(&self, line: usize, column: usize) -> bool {
        let text = self.raw(line, column);
        text.is_empty() || is_nothing(text) || self.plan.empty.iter().any(|word| word == text)
    }

    fn is_skipped(&self, line: usize, column: usize) -> bool {
        self.skipped.contains(self.position(line, column))
    }

    fn is_skipped_whole(&self, line: usize) -> bool {
        if self.columns.is_empty() {
            return self.is_skipped(line, *self.plan.range.columns(self.plan.direction).start());
        }
        let mut columns = self.columns.iter();
        columns.all(|column| self.is_skipped(line, column.index))
    }

    fn number(&self, line: usize, column: usize) -> Option<f64> {
        Some(read_amount(&plain(self.raw(line, column)))?.number.value)
    }

    fn indices(&self, is_it: impl Fn(Field) -> bool) -> impl Iterator<Item = usize> {
        let columns = self.columns.iter();
        let picked = columns.filter(move |column| is_it(column.role.field));
        picked.map(|column| column.index)
    }

    fn has_measurement(&self, line: usize) -> bool {
        self.indices(|field| self.plan.holds.rests_on(field))
            .any(|column| self.number(line, column).is_some())
    }

    /// The first column that holds anything, and the mode's. A line that leaves one empty continues the line above.
    fn label_columns(&self) -> Vec<usize> {
        let lines = self
            .lines
            .iter()
            .filter(|&&line| !self.is_skipped_whole(line));
        let first_filled = |&line: &usize| {
            let mut columns = self.plan.range.columns(self.plan.direction);
            columns.find(|&column| !self.raw(line, column).is_empty())
        };
        let first = lines.take(LINES_FOR_LABELS).filter_map(first_filled).min();
        let mode = self.indices(|field| field == Field::Mode).next();
        first.into_iter().chain(mode).collect()
    }

    /// Moves on to a line, and works out which of its empty cells continue the ones above.
    fn advance(&mut self, line: usize, label_columns: &[usize]) {
        let mut labels = label_columns.iter();
        let continues = labels.any(|&column| self.raw(line, column).is_empty());
        let is_new_radio = self
            .columns
            .iter()
            .zip(&self.sources)
            .any(|(column, above)| {
                let name = self.raw(line, column.index);
                column.role.field == Field::Transmitter
                    && !name.is_empty()
                    && above.is_none_or(|above| self.raw(above, column.index) != name)
            });
        for (place, column) in self.columns.iter().enumerate() {
            let text = self.raw(line, column.index);
            let is_ditto = matches!(text, "\"" | "〃");
            let is_filled_down = match column.plan.fill {
                Fill::Always => !(is_new_radio && column.role.field == Field::Mode),
                Fill::WithLabel => continues || is_ditto,
                Fill::Never => false,
            };
            let takes_above = is_filled_down
                && (text.is_empty() || is_ditto)
                && self.sources[place].is_some_and(|above| self.may_continue(column, above, line));
            if !takes_above {
                self.sources[place] = Some(line);
            }
        }
    }

    /// Whether the cell in `above` can be that of `line` too: not across a change of channel or band.
    fn may_continue(&self, column: &Column, above: usize, line: usize) -> bool {
        let differs = |field: Field, slack: f64| {
            self.indices(|own| own == field).any(|other| {
                let (one, text) = (self.raw(above, other), self.raw(line, other));
                match self.number(above, other).zip(self.number(line, other)) {
                    Some((one, other)) => to_db(one / other).abs() > slack,
                    None => !text.is_empty() && text != one && slack == 0.0,
                }
            })
        };
        let is_same_measurement = match column.role.field {
            Field::Frequency | Field::FrequencyHigh => {
                !differs(Field::Channel, 0.0) && !differs(Field::Frequency, 0.0)
            }
            Field::Gain => {
                column.plan.fill == Fill::Always || !differs(Field::Frequency, SAME_BAND_DB)
            }
            _ => true,
        };
        is_same_measurement && !self.raw(above, column.index).is_empty()
    }

    /// The slots that a line has a measurement in. A line with none still gives one record, which says what it lacks.
    fn filled<'s>(&self, line: usize, slots: &'s [Slot]) -> Vec<&'s Slot> {
        let holds = |&place: &usize| {
            let source = self.sources[place].unwrap_or(line);
            !self.is_blank(source, self.columns[place].index)
        };
        let is_read =
            |place: &usize| holds(place) && !self.is_skipped(line, self.columns[*place].index);
        if slots.iter().any(|slot| slot.own.iter().any(holds)) {
            let is_filled = |slot: &&Slot| slot.own.iter().any(is_read);
            return slots.iter().filter(is_filled).collect();
        }
        let has_shared = self
            .indices(Field::is_output)
            .any(|column| !self.is_blank(line, column));
        let count = if has_shared { slots.len() } else { 1 };
        slots.iter().take(count).collect()
    }

    /// One record, or one for each chain where they transmit in turn.
    fn record(&self, line: usize, slot: &Slot) -> Vec<Record> {
        let (grid, direction) = (self.sheet.grid, self.plan.direction);
        let cell = |&place: &usize| self.position(line, self.columns[place].index);
        let mut record = Record {
            origin: Origin {
                file: grid.file.clone(),
                part: grid.part.clone(),
                line: direction.line_name(line),
                cited: None,
            },
            place: Table::place_of_line(self.sheet, direction, line),
            line,
            cells: slot.own.iter().map(cell).collect(),
            ..Record::default()
        };
        for &place in &slot.columns {
            let column = &self.columns[place];
            if !self.is_skipped(line, column.index) {
                self.read_cell(&mut record, self.sources[place].unwrap_or(line), column);
            }
        }
        self.give_values(&mut record, slot);
        self.check_width(&mut record);
        record.origin.cited = record.label(Field::Source);
        finish(record)
    }

    fn give_values(&self, record: &mut Record, slot: &Slot) {
        let own = || slot.own.iter().map(|&place| &self.columns[place]);
        match own().find(|column| column.role.chain.is_none()) {
            Some(column) => column.values.add_to(record),
            None => own().for_each(|column| column.values.add_to_chain(record, &column.role)),
        }
        self.all.give(record);
        for &(region, index) in self.exceptions.at(record.line) {
            if record.cells.is_empty() || record.cells.iter().any(|&cell| region.contains(cell)) {
                self.some[index].give(record);
            }
        }
    }

    fn read_cell(&self, record: &mut Record, line: usize, column: &Column) {
        let (field, cell) = (column.role.field, self.position(line, column.index));
        let raw = self.raw(line, column.index);
        if matches!(field, Field::Ignored | Field::Included) {
            return;
        }
        if self.is_blank(line, column.index) {
            let blank = Blank {
                role: column.role.clone(),
                cell,
                is_deliberate: !raw.is_empty(),
            };
            return record.blanks.extend(field.is_quantity().then_some(blank));
        }
        let text = plain(raw);
        let context = Context {
            unit: self.unit_of(line, column),
            decimals: self.decimals,
            ..Context::of(&column.role).at(self.sheet, cell)
        };
        if let Some((channel, figures)) =
            column.plan.pair.and_then(|pair| context.pair(&text, pair))
        {
            let is_the_frequency = field == Field::Frequency
                || self.indices(|own| own == Field::Frequency).count() == 0;
            record
                .figures
                .extend(figures.into_iter().filter(|_| is_the_frequency));
            return record.labels.push((Field::Channel, channel));
        }
        if !field.is_quantity() {
            return record.labels.push((field, column.plan.label_of(raw)));
        }

        let mut marks = self.plan.footnotes.iter();
        let unmarked = marks.find_map(|mark| text.strip_suffix(mark.as_str()));
        match context.read_in_column(unmarked.map_or(&text, str::trim_end)) {
            Ok(figures) => record.figures.extend(figures),
            // A formula that only works out what the line's other cells give is not missed.
            Err(_) if context.stored == Stored::Uncalculated && self.is_derived(&column.role) => {}
            Err(problem) => {
                let problem = record.locate(&column.role, cell, problem);
                record.faults.push((field, problem));
            }
        }
    }

    fn unit_of(&self, line: usize, column: &Column) -> Option<Unit> {
        let named = column.units.and_then(|units| {
            let unit = Unit::named(&plain(self.raw(line, units)))?;
            let fits = column.role.field.dimensions().contains(&unit.dimension);
            (units == column.index + 1 || fits).then_some(unit)
        });
        named.or(column.role.unit)
    }

    fn is_derived(&self, role: &Role) -> bool {
        let has = |is_it: &dyn Fn(&Role) -> bool| self.plan.roles().any(is_it);
        let is_in_decibels = |role: &Role| role.unit.is_some_and(Unit::is_logarithmic);
        let is_restated = !is_in_decibels(role)
            && has(&|other| other.field == role.field && is_in_decibels(other));
        let is_product = role.field.is_radiated()
            && self.plan.has(Field::is_conducted)
            && self.plan.has(|field| field == Field::Gain);
        let is_sum = role.is_total
            && has(&|other| other.field.is_output() && other.chain.is_some())
            && !self.plan.has(|field| field == Field::Correction);
        is_restated || is_product || is_sum
    }

    /// A number past the last heading means that the row has shifted, as a decimal comma in a CSV file makes it.
    fn check_width(&self, record: &mut Record) {
        let (grid, plan) = (self.sheet.grid, self.plan);
        let is_guessed_text =
            grid.part.is_none() && plan.direction == Direction::Upright && plan.stated_at.is_none();
        let last_heading = plan.names.iter().rposition(|name| !name.is_empty());
        let width = last_heading.map_or(0, |last| last + 1);
        let head = plan
            .heading_lines
            .last()
            .and_then(|&line| grid.rows.get(line));
        if is_guessed_text
            && head.is_some_and(|head| head.len() <= width)
            && self.number(record.line, width).is_some()
        {
            let message = "the row has more figures than the table has headings";
            let hint = "put quotes round a cell that holds the separator (such as a decimal comma), or give the \
                column a heading";
            record
                .faults
                .push((Field::Power, record.problem(message, hint)));
        }
    }
}
