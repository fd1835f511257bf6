//! The rows in and next to a table that its plan leaves out: hidden ones, summaries, and those past its range.

use std::collections::{BTreeSet, HashSet};

use super::Ledger;
use super::used::{self, Levels, Quantity, UsedRow};
use crate::error::shorten;
use crate::ingest::apply::records;
use crate::ingest::guess::Heading;
use crate::ingest::settle::Doubt;
use crate::ingest::{Figure, ROUNDING_DB, Record, Table};
use crate::job::plan::{Holds, Position, Region, TablePlan};
use crate::job::{Answer, Antenna, Field};
use crate::units::{Band, Dimension, plain, to_db};
use crate::words::{Term, Words};

/// Half of the last digit of a level as labs print it.
const SAME_LEVEL_DB: f64 = 0.005;
/// Each is held against every row, so only this many of the rows that are left out are tried as totals.
const MOST_TOTALS: usize = 100;
/// Limits hardly change within this factor of a frequency.
const SAME_BAND: f64 = 1.04;

/// A band with the frequencies that are near enough to count as the same.
pub fn around(band: Band) -> Band {
    Band::from_mhz(band.low.mhz() / SAME_BAND, band.high.mhz() * SAME_BAND)
}

/// Whether a row that is not used could give more exposure than the used rows of its radio and band.
pub fn exceeds(record: &Record, rows: &[UsedRow], antennas: &[Antenna]) -> bool {
    let levels = Levels::of(record, antennas);
    let quantity = if levels.eirp.is_some() {
        Quantity::Eirp
    } else {
        Quantity::Power
    };
    let Some(own) = levels.get(quantity) else {
        return false;
    };
    let near = record.known_band().map(around);
    let duty = |record: &Record| record.value(Field::Duty).unwrap_or(1.0);
    let distance = |record: &Record| record.least(Field::Distance).unwrap_or(f64::INFINITY);
    let radio = record.radio();
    let stands_for_it = |row: &UsedRow| {
        let other = &*row.record;
        row.levels
            .get(quantity)
            .is_some_and(|used| own - used <= SAME_LEVEL_DB)
            && near
                .zip(other.known_band())
                .is_none_or(|(near, band)| near.overlap(band).is_some())
            && (near.is_none() || duty(other) >= duty(record))
            && distance(other) <= distance(record)
            && radio.is_none_or(|own| other.radio().is_none_or(|other| own == other))
    };
    // A chain of a sum adds to the others, however low it is.
    record.label(Field::Chain).is_some() && record.chains_add() && near.is_some()
        || !rows.iter().any(stands_for_it)
}

pub fn judge(ledger: &mut Ledger, tables: &mut [Table], index: usize) {
    let table = &tables[index];
    let whole = whole_plan(table, tables);
    if table.plan.skip.is_empty() && whole.range == table.plan.range {
        return;
    }
    let (sheet, direction) = (table.sheet, table.plan.direction);
    let read: HashSet<Position> = table
        .records
        .iter()
        .flat_map(|record| record.cells.iter().copied())
        .collect();
    let (inside, mut left_out): (Vec<Record>, Vec<Record>) = records::read(&whole, sheet)
        .unwrap_or_default()
        .into_iter()
        .partition(|record| record.cells.iter().any(|cell| read.contains(cell)));
    judge_cells(ledger, &mut tables[index], &inside);
    // One row is its own sum, so that proves nothing.
    let totals = left_out
        .iter()
        .filter(|_| inside.len() > 1)
        .take(MOST_TOTALS);
    for total in totals.filter(|record| record.is_column_sum(&inside)) {
        ledger.checked(
            sheet,
            &Vec::from_iter(total.column_cells()),
            "it is the sum of the column above it",
        );
    }

    let table = Table {
        sheet,
        plan: whole,
        records: Vec::new(),
    };
    let is_free = |&cell: &Position| {
        !sheet.grid.text(cell).is_empty()
            && ledger.marks.state(sheet.index, cell).is_none()
            && !ledger.given.contains(&(sheet.index, cell))
    };
    left_out.retain(|record| record.cells.iter().any(is_free) && is_measurement(&table, record));
    for record in &mut left_out {
        record.mark = table
            .mark_of_line(record.line)
            .or_else(|| sheet.grid.mark_of_all(record.cells.iter().copied()));
    }
    let is_antenna = tables[index].plan.holds != Holds::Powers;
    let rows = used::rows(tables, ledger.context.antennas);
    let raises = |record: &&Record| {
        is_antenna
            || exceeds(record, &rows, ledger.context.antennas) && !is_limit(&table, record, &rows)
    };
    let raising: Vec<&Record> = left_out.iter().filter(raises).collect();
    let (withdrawn, shown): (Vec<&Record>, Vec<&Record>) = raising
        .into_iter()
        .partition(|record| record.mark.is_some());

    let mut taken_in = Vec::new();
    for group in [withdrawn, shown]
        .into_iter()
        .filter(|group| !group.is_empty())
    {
        let cells: Vec<Position> = group
            .iter()
            .flat_map(|record| record.column_cells())
            .collect();
        if ledger.ask(doubt(&table, &group), sheet, &cells) == Some(Answer::Use) {
            let is_alike = |record: &&Record| record.mark.is_some() && group[0].mark.is_some();
            taken_in.extend(
                group
                    .iter()
                    .copied()
                    .chain(left_out.iter().filter(is_alike)),
            );
        }
    }
    for line in left_out.chunk_by(|a, b| a.line == b.line) {
        let text = line[0]
            .mark
            .map_or(line_text(&table, line[0].line), |mark| {
                format!("it is {}", mark.name())
            });
        ledger.pass_over(sheet, direction.line_name(line[0].line), &text);
        let cells: Vec<Position> = line.iter().flat_map(Record::column_cells).collect();
        ledger.harmless(
            sheet,
            &cells,
            "its row is left out, and gives no more exposure than one that is used",
        );
    }
    if !taken_in.is_empty() {
        take_in(&mut tables[index], table.plan, &taken_in);
        ledger.account.is_edited = true;
    }
}

/// The plan with nothing skipped, and with the lines next to its range that go on like its rows.
fn whole_plan(table: &Table, all: &[Table]) -> TablePlan {
    let plan = &table.plan;
    let main = || {
        plan.columns
            .iter()
            .filter(|(_, own)| plan.holds.rests_on(own.role.field))
    };
    let goes_on = |&line: &usize| {
        let is_figure = |column: usize| {
            table
                .sheet
                .grid
                .amount(table.position(line, column))
                .is_some()
        };
        let heads = |other: &Table| {
            other.sheet.index == table.sheet.index && other.plan.heading_lines.contains(&line)
        };
        !all.iter().any(heads) && main().any(|(&column, _)| is_figure(column))
    };
    let lines = records::lines_of(plan, table.sheet);
    let Some((&first, &last)) = lines.first().zip(lines.last()) else {
        return plan.clone();
    };
    let above = (0..first)
        .rev()
        .take_while(goes_on)
        .last()
        .filter(|_| !plan.heading_lines.is_empty() || plan.stated_at.is_some());
    let below = (last + 1..).take_while(goes_on).last();
    let range = match above.or(below) {
        Some(_) => Region::of(
            plan.direction,
            above.unwrap_or(first)..=below.unwrap_or(last),
            plan.range.columns(plan.direction),
        ),
        None => plan.range,
    };
    TablePlan {
        range,
        skip: Vec::new(),
        ..plan.clone()
    }
}

fn line_text(table: &Table, line: usize) -> String {
    let texts = table
        .columns_crossed()
        .map(|column| plain(table.text(line, column)));
    let mut texts: Vec<String> = texts.filter(|text| !text.is_empty()).collect();
    texts.dedup();
    texts.join(" ")
}

fn label_of(table: &Table, line: usize) -> Heading {
    let mut texts = table
        .columns_crossed()
        .map(|column| table.text(line, column));
    Heading::of(texts.find(|text| !text.is_empty()).unwrap_or_default())
}

/// Whether a line gives a figure of the table's kind. `Temperature, 25` only happens to stand under its columns.
fn is_measurement(table: &Table, record: &Record) -> bool {
    let holds = table.plan.holds;
    let has_figure = record
        .figures
        .iter()
        .any(|figure| holds.rests_on(figure.field) && figure.unit.is_some());
    let label = label_of(table, record.line);
    let names_another = match label
        .field
        .filter(|_| record.mark.is_none() && !label.is_bare())
    {
        Some(Field::Limit | Field::Result) | None => false,
        Some(Field::Ignored) => !label.has(Term::NotOutput) && !cells_hold_frequency(record),
        Some(field) => field.is_quantity() && !holds.rests_on(field),
    };
    let is_other_unit = |unit| record.outputs().any(|power| power.unit != Some(unit));
    has_figure
        && !names_another
        && !label
            .unit
            .is_some_and(|unit| unit.dimension == Dimension::Power && is_other_unit(unit))
}

fn cells_hold_frequency(record: &Record) -> bool {
    record
        .all(Field::Frequency)
        .any(|figure| !figure.role.heading.is_empty())
}

/// Whether a line such as `Limit, 30, 30` gives a limit that a regulation has.
fn is_limit(table: &Table, record: &Record, rows: &[UsedRow]) -> bool {
    let (words, level): (Words, _) = (label_of(table, record.line).words, record.power_level());
    let row = rows.iter().find(|row| row.sheet == table.sheet.index);
    level.zip(row).is_some_and(|(dbm, row)| {
        used::explanation(Quantity::Power, dbm, 0.0, &words, row).is_some()
    })
}

fn doubt(table: &Table, raising: &[&Record]) -> Doubt {
    let mut lines: Vec<&str> = raising
        .iter()
        .map(|record| record.origin.line.as_str())
        .collect();
    lines.dedup();
    let place = format!(
        "{}, {}",
        table.sheet.grid.place(),
        shorten(&lines.join(", "))
    );
    let figures: String = raising
        .iter()
        .flat_map(|record| &record.figures)
        .map(|figure| figure.text.as_str())
        .collect();
    let doubt = match raising[0].mark {
        Some(mark) => {
            let text = format!(
                "this is {}, and holds more than the rows that show",
                mark.name()
            );
            Doubt::new(
                place,
                &format!("{} {}", mark.name(), lines[0]),
                &figures,
                text,
            )
        }
        None => {
            let first = line_text(table, raising[0].line);
            let context = if lines.len() == 1 {
                table.plan.template()
            } else {
                figures
            };
            Doubt::new(
                place,
                &first,
                &context,
                format!(
                    "\"{}\" is not among the rows, and holds more than they do",
                    shorten(&first)
                ),
            )
        }
    };
    doubt
        .assume(Answer::Ignore, "it does not count")
        .or(Answer::Use, "it counts")
}

/// Makes rows of some records. One with no frequency, such as a declared maximum, is given to the other rows instead.
fn take_in(table: &mut Table, whole: TablePlan, taken: &[&Record]) {
    let is_row = |record: &&Record| record.has(Field::Frequency) || whole.holds != Holds::Powers;
    let (rows, maxima): (Vec<&Record>, Vec<&Record>) = taken.iter().copied().partition(is_row);
    for figure in maxima.iter().flat_map(|record| record.outputs()) {
        let field = if figure.field.is_conducted() {
            Field::TuneUp
        } else {
            Field::LeastEirp
        };
        table
            .records
            .iter_mut()
            .for_each(|record| record.give(figure.recast(field)));
    }
    table.commit();

    let direction = whole.direction;
    let read: BTreeSet<usize> = table
        .lines()
        .into_iter()
        .chain(rows.iter().map(|record| record.line))
        .collect();
    let others = records::lines_of(&whole, table.sheet)
        .into_iter()
        .filter(|line| !read.contains(line));
    let is_taken = |region: &Region| {
        rows.iter()
            .any(|record| record.cells.iter().any(|&cell| region.contains(cell)))
    };
    let cells = table
        .plan
        .skip
        .iter()
        .copied()
        .filter(|region| !is_taken(region));
    let skip = cells.chain(others.map(|line| Region::whole_lines(direction, line..=line)));
    table.plan.skip = Region::join(skip, direction);
    table.plan.range = whole.range;
}

/// Single cells that are skipped in rows that are read, such as a struck figure or another radio's gain.
fn judge_cells(ledger: &mut Ledger, table: &mut Table, unskipped: &[Record]) {
    let (sheet, regions) = (table.sheet, table.skipped());
    let skipped = unskipped
        .iter()
        .flat_map(|record| &record.figures)
        .filter(|figure| figure.is_in_column());
    let skipped: Vec<&Figure> = skipped
        .filter(|figure| regions.contains(figure.cell) && !ledger.is_settled(sheet, figure.cell))
        .collect();
    for figure in skipped {
        let is_as_high = |used: &Figure| {
            used.field == figure.field && to_db(figure.value() / used.value()) <= ROUNDING_DB
        };
        if figure.field.lowers_exposure()
            || !figure.field.is_input()
            || table.figures().any(is_as_high)
        {
            ledger.harmless(
                sheet,
                &[figure.cell],
                "it is skipped, and could not raise the exposure",
            );
            continue;
        }
        let text = format!(
            "the {} of {} is skipped, and is higher than any that is used",
            figure.field.title(),
            figure.text
        );
        let doubt = figure
            .doubt(sheet, text)
            .assume(Answer::Ignore, "it does not count")
            .or(Answer::Use, "it counts");
        if !ledger.is_full() && ledger.ask(doubt, sheet, &[figure.cell]) == Some(Answer::Use) {
            table
                .plan
                .skip
                .retain(|region| !region.contains(figure.cell));
            ledger.account.is_edited = true;
        }
    }
}
