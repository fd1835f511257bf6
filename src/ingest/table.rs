//! A table: its plan, and the records that the plan gives.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::apply::records::{self, ByLine};
use super::apply::values;
use super::limits::MAX_COLUMNS;
use super::record::Amendment;
use super::see::{Grid, Mark};
use super::{Figure, Record};
use crate::error::{Problem, Result};
use crate::job::Field;
use crate::job::plan::{
    Direction, Exception, Given, Position, Region, SheetName, TablePlan, Value, cell_name,
};

/// How many of the amounts in one cell are tried, to find the one that a figure came from.
const MOST_AMOUNTS: usize = 20;

/// One of a job's sheets.
#[derive(Clone, Copy)]
pub struct Sheet<'g> {
    /// Its place in `book`.
    pub index: usize,
    pub grid: &'g Grid,
    /// Every sheet of the job.
    pub book: &'g [Grid],
}

impl<'g> Sheet<'g> {
    pub fn all(book: &'g [Grid]) -> impl Iterator<Item = Self> {
        let sheet = move |(index, grid)| Self { index, grid, book };
        book.iter().enumerate().map(sheet)
    }

    /// A table of a document, which has no other sheets.
    pub fn alone(grid: &'g Grid) -> Self {
        Self {
            index: 0,
            grid,
            book: std::slice::from_ref(grid),
        }
    }

    pub fn plan_name(self) -> SheetName {
        SheetName {
            file: Some(self.grid.file.clone()),
            sheet: self
                .grid
                .name()
                .filter(|_| self.grid.in_document.is_none())
                .map(String::from),
            in_document: self.grid.in_document,
        }
    }

    pub fn name(self) -> &'g str {
        self.grid.name().unwrap_or_default()
    }

    pub fn is_named(self, name: &str) -> bool {
        self.name().trim().to_lowercase() == name.trim().to_lowercase()
    }

    pub fn other(self, index: usize) -> Option<Self> {
        Some(Self {
            index,
            grid: self.book.get(index)?,
            ..self
        })
    }

    /// The sheets of its own file.
    pub fn siblings(self) -> impl Iterator<Item = Self> {
        Self::all(self.book).filter(move |other| other.grid.file == self.grid.file)
    }

    /// A reference to the first of `cells` that gives the first of `figures`, and nothing that is not among them.
    /// With it comes all that it gives: `18±1` is a power and a tolerance.
    pub fn reference_to(
        self,
        figures: &[Figure],
        cells: impl IntoIterator<Item = Position>,
    ) -> Option<(Given, Vec<Figure>)> {
        let wanted = figures.first()?;
        let is_known = |read: &Figure| {
            read.fault().is_none() && figures.iter().any(|own| own.is_same_as(read))
        };
        let tried = |(cell, nth)| {
            let given = Given::new(
                wanted.own_role(),
                Value::Cell {
                    sheet: None,
                    cell,
                    nth,
                },
            );
            let read = values::figures(&given, self, None).ok()?;
            (read.iter().any(|own| own.is_same_as(wanted)) && read.iter().all(is_known))
                .then_some((given, read))
        };
        let places = cells
            .into_iter()
            .flat_map(|cell| places_in_cell().map(move |nth| (cell, nth)));
        places.into_iter().find_map(tried)
    }

    /// The file, sheet and cell, for a message.
    pub fn place_of(self, cell: Position) -> String {
        format!("{}, cell {}", self.grid.place(), cell_name(cell))
    }
}

#[derive(Clone)]
pub struct Table<'g> {
    pub sheet: Sheet<'g>,
    pub plan: TablePlan,
    pub records: Vec<Record>,
}

impl<'g> Table<'g> {
    pub fn read(plan: TablePlan, sheet: Sheet<'g>) -> Result<Self> {
        let records = records::read(&plan, sheet)?;
        Ok(Self {
            sheet,
            plan,
            records,
        })
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.records.iter().flat_map(|record| &record.figures)
    }

    pub fn position(&self, line: usize, column: usize) -> Position {
        self.plan.direction.turn((line, column))
    }

    pub fn text(&self, line: usize, column: usize) -> &'g str {
        self.sheet.grid.text(self.position(line, column))
    }

    /// The lines that gave a record or, where no column is read, all in its range.
    pub fn lines(&self) -> Vec<usize> {
        if self.plan.columns.is_empty() {
            return records::lines_of(&self.plan, self.sheet);
        }
        let mut lines: Vec<usize> = self.records.iter().map(|record| record.line).collect();
        lines.dedup();
        lines
    }

    /// Which of the records stand on a line.
    pub fn records_on(&self, line: usize) -> Range<usize> {
        let start = self.records.partition_point(|record| record.line < line);
        start..self.records.partition_point(|record| record.line <= line)
    }

    /// The columns that its lines run across. A table that runs sideways ends at the titles above and below it.
    pub fn columns_crossed(&self) -> Range<usize> {
        let (grid, direction) = (self.sheet.grid, self.plan.direction);
        if direction == Direction::Upright {
            return 0..grid.width();
        }
        let (first, last) = self.plan.range.columns(direction).into_inner();
        let goes_on = |&row: &usize| {
            grid.rows
                .get(row)
                .is_some_and(|cells| cells.iter().filter(|cell| !cell.text.is_empty()).count() > 2)
        };
        let last = last.min(grid.rows.len());
        (0..first).rev().take_while(goes_on).last().unwrap_or(first)
            ..(last + 1..).take_while(goes_on).last().unwrap_or(last) + 1
    }

    /// The cells that the plan skips.
    pub fn skipped(&self) -> ByLine {
        let lines = self.records.first().zip(self.records.last());
        let span = lines.map_or(0..=0, |(first, last)| first.line..=last.line);
        let regions = self.plan.skip.iter().map(|&region| (region, 0));
        ByLine::of(regions, self.plan.direction, &span, self.sheet).unwrap_or_default()
    }

    /// The mark that all of a line's cells have.
    pub fn mark_of_line(&self, line: usize) -> Option<Mark> {
        let columns = self
            .plan
            .range
            .columns(self.plan.direction)
            .take(MAX_COLUMNS);
        self.sheet
            .grid
            .mark_of_all(columns.map(|column| self.position(line, column)))
    }

    /// The file and a line, to place a problem.
    pub fn place_of_line(sheet: Sheet, direction: Direction, line: usize) -> Problem {
        let place = Problem::default().in_file(sheet.grid.place());
        match direction {
            Direction::Upright => place.at_row(line + 1),
            Direction::Sideways => place.in_column(format!("number {}", line + 1)),
        }
    }

    /// Takes the records that `is_it` picks out of the table, and out of its plan.
    pub fn leave_out(&mut self, is_it: impl Fn(&Record) -> bool) {
        let direction = self.plan.direction;
        for line in self.records.chunk_by(|a, b| a.line == b.line) {
            if line.iter().all(&is_it) {
                let number = line[0].line;
                self.plan
                    .skip
                    .push(Region::whole_lines(direction, number..=number));
                continue;
            }
            let cells = line.iter().filter(|record| is_it(record));
            self.plan.skip.extend(
                cells
                    .flat_map(|record| &record.cells)
                    .map(|&cell| Region::cell(cell)),
            );
        }
        self.plan.skip = Region::join(self.plan.skip.drain(..), direction);
        self.records.retain(|record| !is_it(record));
    }

    /// Writes into the plan what has been given to the records since they were read. Says whether there was anything.
    pub fn commit(&mut self) -> bool {
        let mut takers: Vec<(Given, Vec<usize>)> = Vec::new();
        let mut known: HashMap<String, usize> = HashMap::new();
        for index in 0..self.records.len() {
            for amendment in std::mem::take(&mut self.records[index].amendments) {
                let place = *known.entry(amendment.identity()).or_insert_with(|| {
                    takers.push((self.given(amendment), Vec::new()));
                    takers.len() - 1
                });
                takers[place].1.push(index);
            }
        }

        // Values that hold for the same records share one entry.
        let mut entries: BTreeMap<Vec<usize>, Vec<Given>> = BTreeMap::new();
        for (given, mut indices) in takers {
            indices.dedup();
            entries.entry(indices).or_default().push(given);
        }
        for (indices, values) in entries {
            let is_for_all = |given: &Given| {
                let field = given.role.field;
                // A label for some lines outranks one for all, whichever was given first.
                let is_outranked = |earlier: &Given| earlier.role.field == field;
                let mut earlier = self.plan.some.iter().flat_map(|some| &some.values);
                indices.len() == self.records.len()
                    && (field.is_quantity() || !earlier.any(is_outranked))
            };
            let (all, values): (Vec<Given>, Vec<Given>) = values.into_iter().partition(is_for_all);
            for given in all {
                let field = given.role.field;
                let is_replaced = !field.is_quantity() && field != Field::Offered;
                self.plan
                    .all
                    .retain(|earlier| !is_replaced || earlier.role.field != field);
                self.plan.all.push(given);
            }
            if !values.is_empty() {
                let at = self.regions_of(&indices);
                self.plan.some.push(Exception { at, values });
            }
        }
        !known.is_empty()
    }

    /// Whole lines where all of a line's records are meant, and otherwise their cells.
    fn regions_of(&self, indices: &[usize]) -> Vec<Region> {
        let (records, direction) = (&self.records, self.plan.direction);
        let mut regions = Vec::new();
        for own in indices.chunk_by(|&a, &b| records[a].line == records[b].line) {
            let line = records[own[0]].line;
            if own.len() == self.records_on(line).len() {
                regions.push(Region::whole_lines(direction, line..=line));
                continue;
            }
            let cells = own.iter().filter_map(|&index| records[index].cells.first());
            regions.extend(cells.map(|&cell| Region::cell(cell)));
        }
        Region::join(regions, direction)
    }

    fn given(&self, amendment: Amendment) -> Given {
        match amendment {
            Amendment::Label(given) => given,
            Amendment::Figure(figure) => self
                .as_reference(&figure)
                .unwrap_or_else(|| figure.as_value()),
        }
    }

    /// A figure as a reference to its cell, if reading that cell gives the figure back.
    fn as_reference(&self, figure: &Figure) -> Option<Given> {
        let index = figure.sheet?;
        let sheet = match index == self.sheet.index {
            true => None,
            false => Some(self.sheet.book.get(index)?.name()?.to_owned()),
        };
        let given = |nth| {
            let (sheet, cell) = (sheet.clone(), figure.cell);
            Given::new(figure.own_role(), Value::Cell { sheet, cell, nth })
        };
        let is_same = |read: &Figure| read.field == figure.field && read.value() == figure.value();
        let gives_it_back = |given: &Given| {
            values::figures(given, self.sheet, self.plan.decimals)
                .is_ok_and(|figures| figures.iter().any(is_same))
        };
        places_in_cell().map(given).find(gives_it_back)
    }
}

/// A cell as a whole, and then each of its amounts.
fn places_in_cell() -> impl Iterator<Item = Option<usize>> {
    std::iter::once(None).chain((1..=MOST_AMOUNTS).map(Some))
}
