//! From a block whose columns are settled to its records.

use std::rc::Rc;

use super::carry::Carry;
use super::cell::Context;
use super::facets::{self, channel_pair};
use super::layout::{Block, BodyRow};
use super::line::Line;
use super::slots::{self, Slot};
use crate::error::Problem;
use crate::ingest::record::Blank;
use crate::ingest::see::{Grid, Mark, Stored, cell_name};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::ingest::{Figure, Heading, Record};
use crate::job::{Answer, Field, Origin};
use crate::rules::bands::{Technology, transmit_band};
use crate::units::{Decimals, Dimension, Unit, to_db};
use crate::words::{Term, Words};

/// A longer line round a table is a sentence, and no name of a radio or a band.
const LONGEST_TITLE: usize = 99;
/// The longest name from a title that is put in front of a mode.
const LONGEST_MODE_PREFIX: usize = 29;
/// A longer text in a column with no meaning is a remark, and names no port.
const LONGEST_PORT: usize = 12;
/// 3GPP numbers its bands below this, so a higher number under "Band" is a frequency.
const BAND_NUMBERS_END: u16 = 300;
/// Two numbers in one cell that are within this share of one another are both frequencies.
const SAME_BAND_SHARE: f64 = 0.15;
/// From this many MHz up, a frequency with decimals beside a like number is no channel's either.
const LOWEST_WIFI_MHZ: f64 = 2400.0;
/// Two units that differ by no more than this give the same figure.
const SAME_LEVEL_DB: f64 = 0.01;

/// What holds for a whole sheet.
pub struct Page<'a> {
    pub grid: &'a Grid,
    pub decimals: Decimals,
    /// The marks that its footnotes start with, such as `(1)`.
    pub footnotes: Vec<String>,
}

pub struct Recorder<'b, 'a, 'i> {
    page: &'b Page<'b>,
    block: &'b Block<'a>,
    inquiry: &'b mut Inquiry<'i>,
    headings: Vec<Rc<Heading>>,
    carries: Vec<Carry>,
    /// For each column, the line to read it from: the row's own, or one above whose cell it continues.
    sources: Vec<Option<&'a Line<'a>>>,
    context: Rc<[String]>,
}

impl<'b, 'a, 'i> Recorder<'b, 'a, 'i> {
    pub fn new(
        page: &'b Page,
        block: &'b Block<'a>,
        carries: Vec<Carry>,
        inquiry: &'b mut Inquiry<'i>,
    ) -> Self {
        let headings = block.headings.iter().cloned().map(Rc::new).collect();
        Self {
            page,
            block,
            inquiry,
            headings,
            sources: vec![None; carries.len()],
            carries,
            context: Rc::default(),
        }
    }

    /// The records of every row. `titles` are the lines that introduce the table, the nearest first.
    pub fn records(mut self, titles: &[String], rests_on: fn(Field) -> bool) -> Vec<Record> {
        let slots = slots::find(&self.block.headings, rests_on);
        let (mut records, mut caption) = (Vec::new(), None);
        for row in &self.block.rows {
            if caption.replace(&row.caption) != Some(&row.caption) {
                self.context = self.names_in(row.caption.iter().chain(titles));
            }
            self.advance(row.line);
            let is_filled = |slot: &&Slot| {
                slot.own
                    .iter()
                    .any(|&column| !self.source(row.line, column).is_blank(column))
            };
            let mut filled: Vec<&Slot> = slots.iter().filter(is_filled).collect();
            if filled.is_empty() {
                let has_shared = slots[0]
                    .columns
                    .iter()
                    .any(|&column| self.headings[column].is_output() && !row.line.is_blank(column));
                filled = slots
                    .iter()
                    .take(if has_shared { slots.len() } else { 1 })
                    .collect();
            }
            let mut own: Vec<Record> = Vec::new();
            for slot in filled {
                let record = self.record(row, slot, slots.len() > 1);
                keep_worst(&mut own, record);
            }
            records.extend(own.into_iter().flat_map(super::ports::part_lone_chains));
        }
        records
    }

    /// The names of radios and bands in the lines round a table, and over its column of modes.
    fn names_in<'t>(&self, lines: impl Iterator<Item = &'t String>) -> Rc<[String]> {
        let over_modes = self
            .headings
            .iter()
            .filter(|heading| heading.holds(Field::Mode))
            .filter_map(|heading| heading.mode.clone());
        let names = lines
            .filter(|line| line.len() <= LONGEST_TITLE && !line.contains("dBi"))
            .map(|line| facets::name_in(line));
        over_modes
            .chain(names)
            .filter(|name| !name.is_empty())
            .collect()
    }

    fn advance(&mut self, line: &'a Line<'a>) {
        let continues = self.block.continues(line);
        let is_new_radio = (0..self.headings.len()).any(|column| {
            self.headings[column].holds(Field::Transmitter)
                && !line.text(column).is_empty()
                && self.sources[column].is_none_or(|above| above.text(column) != line.text(column))
        });
        for column in 0..self.headings.len() {
            let is_ditto = matches!(line.text(column), "\"" | "〃");
            let carries = match self.carries[column] {
                Carry::Always => !(is_new_radio && self.headings[column].holds(Field::Mode)),
                Carry::WithLabel => continues || is_ditto,
                Carry::Never => false,
            };
            let may_carry = |above: &Line| {
                !above.text(column).is_empty() && self.block.may_carry(column, above, line)
            };
            if !(carries
                && (line.text(column).is_empty() || is_ditto)
                && self.sources[column].is_some_and(may_carry))
            {
                self.sources[column] = Some(line);
            }
        }
    }

    fn source(&self, line: &'a Line<'a>, column: usize) -> &'a Line<'a> {
        self.sources[column].unwrap_or(line)
    }

    fn record(&mut self, row: &BodyRow<'a>, slot: &Slot, is_matrix: bool) -> Record {
        let (grid, line) = (self.page.grid, row.line);
        let mut record = Record {
            origin: Origin {
                file: grid.file.clone(),
                part: grid.part.clone(),
                line: line.name(),
                cited: None,
            },
            caption: row.caption.clone(),
            context: self.context.clone(),
            place: place_of(grid, line),
            line: line.index,
            mark: line
                .mark_of_all()
                .or_else(|| self.mark_of_powers(line, slot)),
            ..Record::default()
        };
        for &column in &slot.columns {
            self.read_cell(&mut record, self.source(line, column), column);
        }
        for (stub, figures) in &self.block.column_figures {
            let column = figures
                .figures
                .iter()
                .rfind(|&column| slot.own.last().is_none_or(|last| column <= last));
            if let Some((field, &column)) = stub.field.zip(column.or(figures.figures.first())) {
                self.read_figure(&mut record, field, &Rc::new(stub.clone()), figures, column);
            }
        }
        add_facets(&mut record, slot, is_matrix);
        self.check_width(line, &mut record);
        record.origin.cited = record.label(Field::Source);
        record.choose_gains();
        record.integrate_spectral_density();
        record.fold_corrections();
        record.recognise_restated_tune_up();
        record
    }

    /// A row whose powers are all struck out is withdrawn, whatever its labels look like.
    fn mark_of_powers(&self, line: &Line, slot: &Slot) -> Option<Mark> {
        let powers = slot
            .own
            .iter()
            .filter(|&&column| !self.headings[column].is_withdrawn && !line.is_blank(column));
        powers
            .map(|&column| line.mark(column))
            .reduce(|one, other| one.and(other))?
    }

    fn read_cell(&mut self, record: &mut Record, line: &Line, column: usize) {
        let (heading, text) = (self.headings[column].clone(), line.text(column));
        let Some(field) = heading.field else {
            let may_name_chain =
                !line.is_blank(column) && !line.is_figure(column) && text.len() <= LONGEST_PORT;
            if may_name_chain {
                record.port.get_or_insert_default().push_str(text);
            }
            return;
        };
        if line.is_blank(column) {
            let blank = Blank {
                heading,
                cell: line.position(column),
                is_deliberate: !text.is_empty(),
            };
            return record.blanks.extend(field.is_quantity().then_some(blank));
        }
        let may_be_pair = field == Field::Channel
            || field == Field::Frequency && (heading.has(Term::Channel) || text.ends_with(')'));
        if may_be_pair && self.read_pair(record, &heading, line, column) {
            return;
        }
        if field.is_quantity() {
            return self.read_figure(record, field, &heading, line, column);
        }
        // "12" under "Band" is Band 12.
        let is_band_number = heading.has(Term::Band)
            && !heading.is_canonical
            && text
                .parse::<u16>()
                .is_ok_and(|number| number < BAND_NUMBERS_END);
        let label = if is_band_number {
            format!("Band {text}")
        } else {
            line.raw(column).to_owned()
        };
        record.labels.push((field, label));
    }

    /// Reads a cell such as `149 (5745)`.
    fn read_pair(
        &mut self,
        record: &mut Record,
        heading: &Rc<Heading>,
        line: &Line,
        column: usize,
    ) -> bool {
        let frequency_first = heading.words.first(Term::Frequency).is_some_and(|at| {
            heading
                .words
                .first(Term::Channel)
                .is_none_or(|other| at < other)
        });
        let Some(pair) = channel_pair(line.text(column), frequency_first) else {
            return false;
        };
        let unit = heading.unit.or(Some(Unit::MHZ));
        let Ok(figures) = (Context {
            unit,
            ..self.context_of(Field::Frequency, heading, line, column)
        })
        .read(&pair.frequency) else {
            return false;
        };
        // "2412/2462" under "Channel frequency" is two frequencies.
        let is_alike = |other: f64| {
            figures.first().is_some_and(|own| {
                (own.number / other - 1.0).abs() < SAME_BAND_SHARE
                    && (other >= LOWEST_WIFI_MHZ || own.step >= 1.0)
            })
        };
        if heading.holds(Field::Frequency) && pair.channel.parse().is_ok_and(is_alike) {
            return false;
        }
        if heading.holds(Field::Frequency) || !self.block.has(Field::Frequency) {
            record.figures.extend(figures);
        }
        record.labels.push((Field::Channel, pair.channel));
        true
    }

    fn context_of<'h>(
        &self,
        field: Field,
        heading: &'h Rc<Heading>,
        line: &Line,
        column: usize,
    ) -> Context<'h> {
        let has_unit_column = self
            .headings
            .get(column + 1)
            .is_some_and(|next| next.holds(Field::Unit));
        let unit = has_unit_column
            .then(|| Unit::named(line.text(column + 1)))
            .flatten()
            .or(heading.unit);
        let area = line.cell(column).and_then(|cell| cell.area);
        Context {
            field,
            heading,
            unit,
            decimals: self.page.decimals,
            stored: line.stored(column),
            cell: line.position(column),
            area,
        }
    }

    fn read_figure(
        &mut self,
        record: &mut Record,
        field: Field,
        heading: &Rc<Heading>,
        line: &Line,
        column: usize,
    ) {
        let text = line.text(column);
        let text = self
            .page
            .footnotes
            .iter()
            .find_map(|mark| text.strip_suffix(mark.as_str()))
            .map_or(text, str::trim_end);
        match self.context_of(field, heading, line, column).read(text) {
            Ok(figures) if self.counts(record, &figures, line, column) => {
                record.figures.extend(figures)
            }
            Ok(_) => {}
            // A formula that only works out what the row's other cells give is not missed.
            Err(_) if line.stored(column) == Stored::Uncalculated && self.is_derived(heading) => {}
            Err(problem) => record.faults.push((
                field,
                record.locate(heading, line.position(column), problem),
            )),
        }
    }

    fn is_derived(&self, heading: &Heading) -> bool {
        let has = |is_it: &dyn Fn(&Heading) -> bool| self.block.headings.iter().any(is_it);
        let is_restated = has(&|other| {
            other.field == heading.field
                && other.words == heading.words
                && other.unit.is_some_and(Unit::is_logarithmic)
        }) && heading.unit.is_some_and(|unit| !unit.is_logarithmic());
        heading.field.is_some_and(Field::is_radiated)
            && self.block.has_any(Field::is_conducted)
            && self.block.has(Field::Gain)
            || heading.is_total
                && has(&|other| other.is_output() && other.chain.is_some())
                && !self.block.has(Field::Correction)
            || is_restated
    }

    /// Whether a cell's figures count. One that is struck out alone, or shown in a lower unit than its heading's, is
    /// a question.
    fn counts(&mut self, record: &Record, figures: &[Figure], line: &Line, column: usize) -> bool {
        let Some(figure) = figures.first().filter(|figure| figure.field.is_input()) else {
            return true;
        };
        let heading = &figure.heading;
        let doubt = |text: String| {
            let cell = cell_name(figure.cell);
            Doubt::new(
                format!("{}, cell {cell}", self.page.grid.place()),
                &format!("cell {cell}"),
                &format!("{} {}", heading.text, figure.text),
                text,
            )
        };
        if let Some(mark) = line.mark(column).filter(|_| {
            record.mark.is_none() && !heading.is_withdrawn && line.mark_of_all().is_none()
        }) {
            let doubt = doubt(format!(
                "the {} of {} is {}",
                figure.field.title(),
                figure.text,
                mark.name()
            ));
            return self.inquiry.ask(doubt.whether_it_counts(figure.field)) == Answer::Use;
        }
        let is_level = |unit: &Unit| {
            matches!(unit.dimension, Dimension::Power | Dimension::Gain)
                && Some(unit.dimension) == figure.unit.map(|own| own.dimension)
        };
        let by_heading = heading
            .unit
            .filter(is_level)
            .map(|unit| unit.to_base(figure.number));
        if let Some(more) = by_heading
            .map(|value| to_db(value / figure.value()))
            .filter(|&db| db > SAME_LEVEL_DB && line.stored(column) == Stored::Number)
        {
            let text = format!(
                "its number format shows {}, which is up to {more:.1} dB less than its heading `{}` makes it; if the \
                 heading is right, correct the format",
                figure.text, heading.text
            );
            self.inquiry
                .ask(doubt(text).assume(Answer::Use, "the format is right"));
        }
        true
    }

    /// A number past the last heading means that the row has shifted, as a decimal comma in a CSV file makes it.
    fn check_width(&self, line: &Line, record: &mut Record) {
        let width = self
            .headings
            .iter()
            .rposition(|heading| !heading.text.is_empty())
            .map_or(0, |last| last + 1);
        let is_text_file = self.page.grid.part.is_none() && !line.is_transposed();
        if is_text_file && line.is_figure(width) && width >= self.block.head.width() {
            let hint = "put quotes round a cell that holds the separator (such as a decimal comma), or give the \
                column a heading";
            record.faults.push((
                Field::Power,
                record.problem("the row has more figures than the table has headings", hint),
            ));
        }
    }
}

pub fn place_of(grid: &Grid, line: &Line) -> Problem {
    let place = Problem::default().in_file(grid.place());
    match line.is_transposed() {
        true => place.in_column(format!("number {}", line.index + 1)),
        false => place.at_row(line.index + 1),
    }
}

/// Gives a record the frequency, channel and mode that the headings over its powers name.
fn add_facets(record: &mut Record, slot: &Slot, is_matrix: bool) {
    let facets = &slot.facets;
    if let Some(band) = facets.band.filter(|band| band.low == band.high) {
        record.set_band(band);
    }
    let channel = facets
        .channel
        .map(|number| number.to_string())
        .or(facets.part.map(|part| part.name().to_owned()));
    record
        .labels
        .extend(channel.map(|channel| (Field::Channel, channel)));
    if is_matrix || record.label(Field::Mode).is_none() {
        record
            .labels
            .extend(facets.mode.clone().map(|mode| (Field::Mode, mode)));
    } else if let Some(mode) = &facets.mode {
        record.context = std::iter::once(mode)
            .chain(record.context.iter())
            .cloned()
            .collect();
    }
    if let Some(band) = facets.band.filter(|band| band.low < band.high) {
        record.context = std::iter::once(format!("{}-{} MHz", band.low.mhz(), band.high.mhz()))
            .chain(record.context.iter().cloned())
            .collect();
    }
    complete_mode(record);
}

/// Down the side of a matrix stands only "QPSK"; the title says of which band.
fn complete_mode(record: &mut Record) {
    let Some(mode) = record.label(Field::Mode).filter(|_| {
        !record
            .blanks
            .iter()
            .any(|blank| blank.heading.holds(Field::Frequency))
    }) else {
        return;
    };
    let is_matrix = record
        .all(Field::Frequency)
        .all(|figure| figure.heading.text.is_empty());
    let adds_to_mode = |name: &&String| match Technology::of(&mode) {
        None => {
            Technology::of(name).is_some()
                || transmit_band(name).is_some() && transmit_band(&mode).is_none()
        }
        Some(_) => false,
    };
    if let Some(name) = record
        .context
        .iter()
        .filter(|name| name.len() <= LONGEST_MODE_PREFIX)
        .find(adds_to_mode)
        .filter(|_| is_matrix && !Words::of(&mode).has(Term::Band))
    {
        record.set_label(Field::Mode, format!("{name} {mode}"));
    }
}

/// Of a line's measurements with the same mode and channel, only the worst is kept.
fn keep_worst(kept: &mut Vec<Record>, mut record: Record) {
    let is_same = |other: &&mut Record| {
        other.labels == record.labels
            && other.known_band() == record.known_band()
            && other.mark == record.mark
            && other.context == record.context
    };
    let Some(other) = kept.iter_mut().find(is_same) else {
        return kept.push(record);
    };
    if record.radiated_level() > other.radiated_level() {
        std::mem::swap(other, &mut record);
    }
    other.faults.extend(
        record
            .unusable()
            .into_iter()
            .map(|problem| (Field::Power, problem)),
    );
}
