//! Finds the headings in a grid, and tells rows of figures from titles, captions and footnotes.

use std::ops::Range;
use std::rc::Rc;

use super::cell::{Context, is_placeholder};
use super::constants::{self, Constant};
use super::line::{Line, lines};
use super::{Field, Heading, Interpreted, PassedOver, Purpose, Record, channel_mhz, columns};
use crate::error::{Problem, shorten};
use crate::ingest::{Grid, Stored};
use crate::job::{Mapping, Origin};
use crate::units::{Decimals, Number, Unit, read_amount};

/// The most rows that a heading is wrapped over.
const MAX_HEADING_ROWS: usize = 6;
const NOTE_WORDS: &str = "note|notes|remark*|comment*|source|legend|tested|checked|approved|date|generated|exported|\
                          printed|page|hinweis*|anmerkung*|bemerkung*|注|说明";
const SUMMARY_WORDS: &str =
    "total*|sum|subtotal|max|maximum|min|minimum|worst|average|mean|limit|summe|gesamt|合计|最大";

struct Reader<'a> {
    grid: &'a Grid,
    transposed: bool,
    purpose: Purpose,
    mapping: &'a Mapping,
    decimals: Decimals,
    /// The first column that holds anything.
    left: usize,
    headings: Vec<Rc<Heading>>,
    /// The last label in each column, which an empty one continues.
    above: Vec<String>,
    caption: Option<String>,
    constants: Vec<Constant>,
    out: Interpreted,
}

pub fn read(grid: &Grid, transposed: bool, purpose: Purpose, mapping: &Mapping) -> Interpreted {
    let lines = lines(grid, transposed);
    let data = lines
        .iter()
        .filter(|line| line.numbers > 1 || transposed)
        .flat_map(|line| line.plain.iter().zip(&line.stored));
    let typed = data
        .filter(|(_, stored)| **stored == Stored::Text)
        .filter_map(|(text, _)| read_amount(text));
    let numbers = typed.map(|amount| -> Number { amount.number });
    let mut reader = Reader {
        grid,
        transposed,
        purpose,
        mapping,
        decimals: Decimals::shown_by(numbers, grid.decimals),
        left: lines
            .iter()
            .filter_map(|line| line.plain.iter().position(|text| !text.is_empty()))
            .min()
            .unwrap_or(0),
        headings: Vec::new(),
        above: Vec::new(),
        caption: None,
        constants: Vec::new(),
        out: Interpreted::default(),
    };
    (reader.out.reading.file, reader.out.reading.transposed) = (grid.place(), transposed);
    reader.out.reading.notes.extend(grid.note.clone());
    let above = |index: usize| lines.get(index.checked_sub(1)?);
    let is_text = |(index, line)| {
        reader.is_text(line) || above(index).is_some_and(|above| reader.names_channels(line, above))
    };
    let is_text: Vec<bool> = lines.iter().enumerate().map(is_text).collect();
    let mut start = 0;
    for run in is_text.chunk_by(|a, b| a == b) {
        let run_lines = &lines[start..start + run.len()];
        let span = if run[0] {
            reader.find_heading(run_lines)
        } else {
            None
        };
        for (offset, line) in run_lines.iter().enumerate() {
            match &span {
                Some(span) if offset == span.start => {
                    reader.start_block(&run_lines[span.clone()], &lines[start + span.end..])
                }
                Some(span) if span.contains(&offset) => {}
                _ => reader.read_line(line),
            }
        }
        start += run.len();
    }
    constants::apply(&reader.constants, &mut reader.out);
    reader.out
}

impl Reader<'_> {
    fn heading(&self, text: &str) -> Heading {
        Heading::read(text, self.purpose, self.mapping)
    }

    /// How many of a line's cells name a quantity, and how many name anything.
    fn recognised(&self, line: &Line) -> (usize, usize) {
        let short = line
            .distinct()
            .into_iter()
            .filter(|text| text.len() < 120 && read_amount(text).is_none());
        let fields: Vec<Field> = short.filter_map(|text| self.heading(text).field).collect();
        (
            fields.iter().filter(|field| field.is_quantity()).count(),
            fields.len(),
        )
    }

    fn is_text(&self, line: &Line) -> bool {
        line.numbers == 0
            || line.numbers * 2 < line.filled().count()
                && self.recognised(line).0 > line.numbers.max(1)
    }

    /// Whether a line's numbers are only the frequencies that the power columns `above` were measured at.
    fn names_channels(&self, line: &Line, above: &Line) -> bool {
        let amounts = || {
            line.plain
                .iter()
                .enumerate()
                .filter_map(|(column, text)| Some((column, read_amount(text)?)))
        };
        let is_under_power = |(column, _): (usize, _)| {
            self.heading(above.text(column))
                .field
                .is_some_and(|field| field.is_output() || field == Field::Channel)
        };
        above.numbers == 0
            && line.numbers > 1
            && amounts().all(|(_, amount)| channel_mhz(amount).is_some())
            && amounts().next().is_some_and(is_under_power)
    }

    /// The rows of the heading among consecutive lines of text, if they hold one.
    fn find_heading(&self, run: &[Line]) -> Option<Range<usize>> {
        // A heading stands just above its rows, unless the first of those are unreadable.
        let near = (0..run.len()).filter(|&index| index < 200 || index + 50 > run.len());
        let is_units = |line: &Line| {
            run.len() > 1
                && line.filled().all(|text| {
                    Unit::named(text).is_some() || self.heading(text).field == Some(Field::Unit)
                })
        };
        let candidates = near.filter(|&index| {
            !run[index].is_caption(self.left) && !run[index].starts_with_word("note|notes")
        });
        let score = |index: usize| {
            if is_units(&run[index]) {
                0
            } else {
                self.recognised(&run[index]).1
            }
        };
        let core = candidates.max_by_key(|&index| score(index))?;
        let continues = |line: &Line| {
            let is_part = |text: &str| {
                let heading = self.heading(text);
                heading.unit.is_some()
                    || heading.field.is_some_and(Field::is_quantity)
                    || heading.is_qualifier() && !is_placeholder(text)
            };
            let is_prose = line.filled().any(|text| text.len() > 80)
                || line.filled().next().is_some_and(|text| text.ends_with(':'));
            let is_wrapped_label = line.distinct().len() == 1
                && line.filled().all(|text| {
                    self.heading(text)
                        .mentions("=mode|=test mode|=type|=result|=channel|=band")
                });
            is_wrapped_label
                || !line.is_caption(self.left) && !is_prose && line.filled().any(is_part)
        };
        let below = run[core + 1..]
            .iter()
            .take(MAX_HEADING_ROWS - 1)
            .take_while(|line| continues(line))
            .count();
        let touches =
            |&index: &usize| run[index].index + 1 == run[index + 1].index && continues(&run[index]);
        let above = (0..core)
            .rev()
            .take(MAX_HEADING_ROWS - 1)
            .take_while(touches)
            .count();
        let span = core - above..core + below + 1;
        let headings = self.join(&run[span.clone()]);
        let mut fields: Vec<Field> = headings
            .iter()
            .filter_map(|heading| heading.field)
            .collect();
        fields.dedup();
        let has_channels = headings
            .iter()
            .filter(|heading| heading.channel.is_some())
            .count()
            > 1;
        let quantities =
            fields.iter().filter(|field| field.is_quantity()).count() + usize::from(has_channels);
        // Inside a table it takes more to start another, or a wordy row would.
        (fields.len() > 1 && quantities > usize::from(!self.out.records.is_empty())).then_some(span)
    }

    /// Each column's heading, from the rows that it is spread over.
    fn join(&self, rows: &[Line]) -> Vec<Heading> {
        let width = rows.iter().map(|line| line.plain.len()).max().unwrap_or(0);
        let mut previous: Vec<&str> = Vec::new();
        let column = |column: usize| {
            let mut parts: Vec<&str> = rows
                .iter()
                .map(|line| line.raw.get(column).copied().unwrap_or(""))
                .collect();
            // A merged heading saved as CSV leaves blanks to its right.
            let own = parts.iter().position(|text| !text.is_empty()).unwrap_or(0);
            if own > 0
                && !previous.is_empty()
                && !previous[own].is_empty()
                && self.heading(&parts.join(" ")).is_qualifier()
            {
                parts[..own].copy_from_slice(&previous[..own]);
            }
            previous = parts.clone();
            parts.retain(|text| !text.is_empty() && !is_placeholder(text));
            parts.dedup();
            self.heading(&parts.join(" "))
        };
        (0..width).map(column).collect()
    }

    fn start_block(&mut self, rows: &[Line], following: &[Line]) {
        let mut headings = self.join(rows);
        let sample = following.iter().find(|line| line.numbers > 0);
        let lead_in = self
            .grid
            .lead_in
            .iter()
            .rev()
            .take(3)
            .chain(&self.caption)
            .map(|text| self.heading(text));
        columns::settle(
            &mut headings,
            sample.map_or(&[], |line| &line.plain),
            &lead_in.collect::<Vec<_>>(),
        );
        for reading in headings
            .iter()
            .map(Heading::reading)
            .filter(|reading| !reading.heading.is_empty() || reading.read_as.is_some())
        {
            if !self.out.reading.columns.contains(&reading) {
                self.out.reading.columns.push(reading);
            }
        }
        if !self.headings.iter().map(|heading| &**heading).eq(&headings) {
            self.above = vec![String::new(); headings.len()];
            self.out
                .blocks
                .push((self.place(&rows[0]), headings.clone()));
            self.headings = headings.into_iter().map(Rc::new).collect();
        }
    }

    fn place(&self, line: &Line) -> Problem {
        let place = Problem::default().in_file(self.grid.place());
        if self.transposed {
            place.in_column(format!("number {}", line.index + 1))
        } else {
            place.at_row(line.index + 1)
        }
    }

    fn name_of(&self, line: &Line) -> String {
        format!(
            "{} {}",
            if self.transposed { "column" } else { "row" },
            line.index + 1
        )
    }

    fn cell_at(&self, line: &Line, column: usize) -> (usize, usize) {
        if self.transposed {
            (column, line.index)
        } else {
            (line.index, column)
        }
    }

    fn holds_measurement(&self, line: &Line) -> bool {
        let texts_under = |is_it: fn(Field) -> bool| -> Vec<&str> {
            let columns = self
                .headings
                .iter()
                .enumerate()
                .filter(|(_, heading)| heading.field.is_some_and(is_it));
            columns
                .map(|(column, _)| line.text(column))
                .filter(|text| !text.is_empty() && !is_placeholder(text))
                .collect()
        };
        let figures = texts_under(|field| field.is_quantity() && field.is_input());
        let numeric = figures
            .iter()
            .filter(|text| read_amount(text).is_some())
            .count();
        let first = line.filled().next().unwrap_or("");
        let is_marked =
            first.starts_with(['*', '†', '#']) || first.starts_with("//") || first.ends_with(':');
        let is_note = is_marked
            || line.starts_with_word(NOTE_WORDS)
            || figures.iter().all(|text| text.split(' ').count() > 3);
        let has_frequency = texts_under(|field| field == Field::Frequency)
            .iter()
            .any(|text| read_amount(text).is_some());
        // A "Total" at a frequency of the rows above is the sum of their chains, and counts. Any other is a spreadsheet's.
        let is_column_total = || {
            let known = self
                .out
                .records
                .iter()
                .flat_map(|record| record.all(Field::Frequency))
                .any(|figure| figures.contains(&figure.text.as_str()));
            !known && !self.out.records.is_empty()
        };
        let is_total = matches!(
            first.to_lowercase().trim_end_matches(':'),
            "total" | "sum" | "summe" | "gesamt" | "合计"
        );
        let is_summary = line.starts_with_word(SUMMARY_WORDS)
            && (!has_frequency || is_total && is_column_total())
            && line.distinct().iter().all(|text| text.len() < 30);
        let is_spanning = line.distinct().len() == 1 && (numeric == 0 || figures.len() > 2);
        let has_frequency_column = self
            .headings
            .iter()
            .any(|heading| heading.field == Some(Field::Frequency));
        !(figures.is_empty()
            || is_spanning
            || is_note && numeric < 2 && !has_frequency
            || is_summary && has_frequency_column)
    }

    fn read_line(&mut self, line: &Line) {
        if self.holds_measurement(line) {
            let record = self.record(line);
            self.out.records.extend(record.by_channel());
            return;
        }
        let text = line.distinct().join(" ");
        if self.headings.is_empty() && line.numbers > 2 {
            let (message, hint) = (
                "this row of figures stands above the headings".into(),
                "move it below them, or remove it".into(),
            );
            self.out.strays.push(Problem {
                message,
                hint,
                ..self.place(line)
            });
        } else if let Some(constant) = self.constant(line) {
            self.constants.push(constant);
        } else if line.distinct().len() == 1
            && !line.starts_with_word(NOTE_WORDS)
            && !text.starts_with(['#', '*'])
        {
            self.caption = Some(text.clone());
        }
        self.out.reading.passed_over.push(PassedOver {
            line: self.name_of(line),
            text: shorten(&text),
        });
    }

    fn constant(&self, line: &Line) -> Option<Constant> {
        let read = |stated| self.constant_from(stated, line);
        constants::split(line)
            .and_then(read)
            .or_else(|| constants::tolerance_in_prose(line).and_then(read))
    }

    fn constant_from(&self, (label, value): (String, String), line: &Line) -> Option<Constant> {
        let heading = Rc::new(self.heading(&label));
        let (field, unit, cell) = (
            heading.field.filter(|field| field.is_quantity())?,
            heading.unit,
            self.cell_at(line, 0),
        );
        let context = Context {
            field,
            heading: &heading,
            unit,
            decimals: self.decimals,
            stored: Stored::Text,
            cell,
        };
        Constant::new(
            context.read(&value).ok()?,
            self.out.records.len(),
            self.name_of(line),
        )
    }

    fn record(&mut self, line: &Line) -> Record {
        let origin = Origin {
            file: self.grid.file.clone(),
            part: self.grid.part.clone(),
            line: self.name_of(line),
            cited: None,
        };
        let mut record = Record {
            origin,
            caption: self.caption.clone(),
            place: self.place(line),
            ..Record::default()
        };
        let mut fresh_transmitter = false;
        for (column, heading) in self.headings.iter().enumerate() {
            fresh_transmitter |= heading.field == Some(Field::Transmitter)
                && !["", &self.above[column]].contains(line.raw.get(column).unwrap_or(&""));
        }
        for (column, heading) in self.headings.iter().enumerate() {
            let (Some(field), text, cell) =
                (heading.field, line.text(column), self.cell_at(line, column))
            else {
                continue;
            };
            let is_blank = text.is_empty() || is_placeholder(text);
            if !field.is_quantity() {
                let continues = field == Field::Transmitter
                    || field == Field::Mode && !fresh_transmitter
                    || field == Field::Antenna && self.purpose == Purpose::Antennas;
                if !(continues && (text.is_empty() || matches!(text, "\"" | "〃"))) {
                    self.above[column] = if is_blank {
                        String::new()
                    } else {
                        line.raw[column].to_owned()
                    };
                }
                record.labels.extend(
                    Some((field, self.above[column].clone())).filter(|(_, text)| !text.is_empty()),
                );
            } else if is_blank {
                record
                    .blanks
                    .push((heading.clone(), cell, !text.is_empty()));
            } else {
                let beside = self
                    .headings
                    .get(column + 1)
                    .filter(|next| next.field == Some(Field::Unit));
                let unit = beside
                    .and_then(|_| Unit::named(line.text(column + 1)))
                    .or(heading.unit);
                match (Context {
                    field,
                    heading,
                    unit,
                    decimals: self.decimals,
                    stored: line.stored[column],
                    cell,
                })
                .read(text)
                {
                    Ok(figures) => record.figures.extend(figures),
                    Err(problem) => record
                        .faults
                        .push((field, record.locate(heading, cell, problem))),
                }
            }
        }
        self.check_width(line, &mut record);
        record.recognise_restated_tune_up();
        record.origin.cited = record.label(Field::Source);
        record
    }

    /// A number past the last heading means that the row has shifted, as a decimal comma in a CSV file makes it.
    fn check_width(&self, line: &Line, record: &mut Record) {
        let width = self
            .headings
            .iter()
            .rposition(|heading| !heading.text.is_empty())
            .map_or(0, |last| last + 1);
        if !self.transposed
            && self.grid.part.is_none()
            && line
                .plain
                .iter()
                .skip(width)
                .any(|text| read_amount(text).is_some())
        {
            let hint = "put quotes round a cell that holds the separator (such as a decimal comma), or give the column a heading";
            record.faults.push((
                Field::Power,
                record.problem("the row has more figures than the table has headings", hint),
            ));
        }
    }
}
