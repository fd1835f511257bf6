//! Finds the blocks of a grid, and tells their rows from titles, captions and footnotes.

mod axis;
mod belonging;
mod block;
pub mod data_sheet;
mod header;
mod line;

pub use belonging::is_summary;
pub use block::{Block, BodyRow, Caption};
pub use line::{Line, is_placeholder, lines, preamble};

use belonging::{adds_up_results, heads_instruments, holds, stub_of_column_figures};
use header::{Header, TextLine};

use super::headings::facets;
use crate::ingest::guess::Heading;
use crate::job::{Field, Mapping};
use crate::units::{Amount, Unit, quantities_in};
use crate::words::{Term, Words};

/// The most lines that one heading is spread over, as far as they say what a column is so far.
const HEADING_LINES: usize = 3;
/// How many lines above a block may be its titles.
const MOST_TITLES: usize = 5;

#[derive(Default)]
pub struct Layout<'a> {
    pub blocks: Vec<Block<'a>>,
    /// The lines that are in no block.
    pub notes: Vec<&'a Line<'a>>,
}

struct Finder<'a> {
    mapping: &'a Mapping,
    /// The first column that holds anything.
    left: usize,
    /// The lines since the last one with measurements.
    run: Vec<TextLine<'a>>,
    caption: Option<Caption>,
    /// The caption stood after a label such as "Mode".
    is_caption_labelled: bool,
    /// How many notes stood before the last row or heading.
    notes_before: usize,
    layout: Layout<'a>,
}

pub fn find<'a>(lines: &[&'a Line<'a>], mapping: &'a Mapping) -> Layout<'a> {
    let left = lines
        .iter()
        .filter_map(|line| line.filled().next())
        .min()
        .unwrap_or(0);
    let mut finder = Finder {
        mapping,
        left,
        run: Vec::new(),
        caption: None,
        is_caption_labelled: false,
        notes_before: 0,
        layout: Layout::default(),
    };
    for &line in lines {
        if finder.takes_instrument(line) {
            continue;
        }
        match finder.as_text(line) {
            Some(text) => finder.run.push(text),
            None => {
                finder.end_run(Some(line));
                finder.place(line);
            }
        }
    }
    finder.end_run(None);
    finder.layout
}

impl<'a> Finder<'a> {
    /// A list of instruments has no quantity among its headings, and every line up to the next gap is in it.
    fn takes_instrument(&mut self, line: &'a Line<'a>) -> bool {
        if heads_instruments(line) {
            self.end_run(None);
            let head = [TextLine {
                line,
                parts: axis::texts(line),
                is_axis: false,
                is_caption: false,
            }];
            self.start_block(line, vec![line.index], Header::of(&head, self.mapping));
            return true;
        }
        let goes_on = |block: &&mut Block| {
            let last = block.rows.last().map_or(block.head, |row| row.line);
            last.index + 1 == line.index && line.distinct().len() > 1 && block.lists_instruments
        };
        let list = self.layout.blocks.last_mut().filter(goes_on);
        list.map(|block| {
            block.rows.push(BodyRow {
                line,
                caption: None,
                is_summary: false,
            })
        })
        .is_some()
    }

    /// The line as one that may be part of a heading, unless it holds measurements.
    fn as_text(&self, line: &'a Line<'a>) -> Option<TextLine<'a>> {
        let is_caption = line.sole_text().is_some()
            && line
                .filled()
                .next()
                .is_some_and(|column| column <= self.left);
        let text = |parts, is_axis| TextLine {
            line,
            parts,
            is_axis,
            is_caption,
        };
        if line.figures.is_empty() {
            let is_gain = |(_, amount): &(_, Amount)| amount.unit == Some(Unit::DBI);
            let lists_gains = |column: usize| {
                line.distinct().len() == 2
                    && quantities_in(line.text(column))
                        .iter()
                        .filter(|found| is_gain(found))
                        .count()
                        > 1
            };
            let is_value =
                |column: usize| header::starts_with_level(line.text(column)) || lists_gains(column);
            return (!line.filled().skip(1).any(is_value) || is_caption)
                .then(|| text(axis::texts(line), false));
        }
        let is_plainly_a_row = self.run.is_empty() && self.has_frequency(line);
        if is_plainly_a_row
            && line.stub().is_none_or(|stub| {
                !Words::of(line.text(stub)).has_any(&[Term::Channel, Term::Frequency])
            })
        {
            return None;
        }
        let parent = self
            .run
            .last()
            .filter(|parent| !parent.is_caption)
            .map(|parent| parent.line);
        if let Some(parts) = axis::read(line, parent, &|column| self.heading_so_far(column)) {
            return Some(text(parts, true));
        }
        if parent.is_some() && self.numbers_columns(line) {
            return Some(text(axis::texts(line), true));
        }
        let is_wordy = line.figures.len() * 2 < line.filled().count();
        is_wordy
            .then(|| text(axis::texts(line), false))
            .filter(|text| text.recognised(self.mapping).0 > line.figures.len().max(1))
    }

    /// Whether a line only counts 1, 2, 3 along the columns under one heading of powers.
    fn numbers_columns(&self, line: &Line) -> bool {
        let numbers: Vec<u8> = line
            .filled()
            .map_while(|column| line.text(column).parse::<u8>().ok())
            .collect();
        numbers.len() > 1
            && numbers.len() == line.filled().count()
            && numbers[0] <= 1
            && numbers
                .windows(2)
                .all(|pair| pair[1].checked_sub(pair[0]) == Some(1))
            && line
                .figures
                .first()
                .is_some_and(|&column| self.heading_so_far(column).is_output())
    }

    /// A column's heading by the lines just above or, where there are none, in the block that is open.
    fn heading_so_far(&self, column: usize) -> Heading {
        let lines = self
            .run
            .iter()
            .rev()
            .take(HEADING_LINES)
            .take_while(|text| !text.is_caption);
        let mut parts: Vec<&str> = lines
            .map(|text| text.parts.get(column).map_or("", String::as_str))
            .collect();
        if parts.is_empty() {
            return self.headings().get(column).cloned().unwrap_or_default();
        }
        parts.reverse();
        Heading::read(parts.join(" ").trim(), self.mapping)
    }

    fn headings(&self) -> &[Heading] {
        self.layout
            .blocks
            .last()
            .map_or(&[], |block| &block.headings)
    }

    fn has_frequency(&self, line: &Line) -> bool {
        let is_frequency =
            |heading: &Heading| heading.holds(Field::Frequency) && !heading.is_bare();
        line.figures
            .iter()
            .any(|&column| self.headings().get(column).is_some_and(is_frequency))
    }

    /// Starts a block if the lines of text hold a heading, and places the other lines.
    fn end_run(&mut self, next: Option<&Line>) {
        let run = std::mem::take(&mut self.run);
        let mut found = self.heading_in(&run, next);
        for (index, text) in run.iter().enumerate() {
            match &found {
                Some((span, _)) if span.contains(&index) && index + 1 < span.end => {}
                Some((span, _)) if span.contains(&index) => {
                    let lines = run[span.clone()]
                        .iter()
                        .map(|text| text.line.index)
                        .collect();
                    let header = found.take().map(|(_, header)| header).unwrap_or_default();
                    self.start_block(text.line, lines, header);
                }
                _ => self.place(text.line),
            }
        }
    }

    fn heading_in(
        &self,
        run: &[TextLine],
        next: Option<&Line>,
    ) -> Option<(std::ops::Range<usize>, Header)> {
        let span = header::find(run, self.mapping)?;
        let rows = &run[span.clone()];
        let mut header = Header::of(rows, self.mapping);
        let previous = self.layout.blocks.last();
        if rows.iter().any(|row| row.is_axis) {
            previous
                .into_iter()
                .for_each(|block| header.continue_from(&block.header));
            return Some((span, header));
        }
        let headings = header.headings(self.mapping);
        let mut known: Vec<&Heading> = headings
            .iter()
            .filter(|own| own.field.is_some() || own.unit.is_some() || own.is_bare())
            .collect();
        known.dedup_by(|a, b| a.text == b.text);
        let has_figures = |own: &&&Heading| {
            own.field.is_some_and(Field::is_quantity) || own.unit.is_some() || own.is_bare()
        };
        let quantities = known.iter().filter(has_figures).count();
        let last_row = previous.and_then(|block| block.rows.last());
        let stands_apart = last_row.is_none_or(|row| row.line.index + 1 < rows[0].line.index);
        // Inside a table it takes more to start another, or a wordy row would.
        let is_known = known.len() > 1 && quantities > usize::from(!stands_apart);
        let heads_figures =
            next.is_some_and(|next| !next.figures.is_empty()) && span.end == run.len();
        let is_pending = Words::of(&rows[0].line.joined()).has(Term::Pending);
        let is_unknown = stands_apart
            && last_row.is_some()
            && heads_figures
            && rows[0].line.distinct().len() > 2
            && !is_pending;
        let is_one_quantity = heads_figures
            && stands_apart
            && quantities == 1
            && headings.iter().any(|own| own.unit.is_some())
            && headings.len() > 1;
        (is_known || is_unknown || is_one_quantity).then_some((span, header))
    }

    fn start_block(&mut self, head: &'a Line<'a>, heading_lines: Vec<usize>, header: Header) {
        let above = self.layout.notes[self.notes_before..]
            .iter()
            .rev()
            .take(MOST_TITLES)
            .map(|line| line.joined());
        let titles: Vec<String> = above.collect();
        self.notes_before = self.layout.notes.len();
        let headings = header.headings(self.mapping);
        // Headings that are only repeated, on a new page or for the next chain, start nothing.
        let names_chain = |title: &String| facets::chain(&Words::of(title)).is_some();
        if titles.len() < 2 && titles.iter().all(names_chain) && self.headings() == headings {
            return;
        }
        if let Some(caption) = &mut self.caption {
            caption.is_title = !self.is_caption_labelled;
        }
        self.layout.blocks.push(Block {
            head,
            heading_lines,
            headings,
            titles,
            rows: Vec::new(),
            column_figures: Vec::new(),
            is_in_document: false,
            lists_instruments: heads_instruments(head),
            header,
            reasons: Vec::new(),
        });
    }

    /// Puts a line into the open block, or among the notes.
    fn place(&mut self, line: &'a Line<'a>) {
        let has_frequency = self.has_frequency(line);
        if let Some(block) = self
            .layout
            .blocks
            .last_mut()
            .filter(|block| !adds_up_results(block, line))
        {
            if let Some(stub) = stub_of_column_figures(block, line).filter(|_| !has_frequency) {
                return block.column_figures.push((stub, line));
            }
            if holds(block, line, has_frequency) {
                let is_summary = is_summary(line);
                self.notes_before = self.layout.notes.len();
                return block.rows.push(BodyRow {
                    line,
                    caption: self.caption.clone(),
                    is_summary,
                });
            }
        }
        let text = line.joined();
        let is_remark = text.starts_with(['#', '*', '†'])
            || Words::of(&text).starts_with(Term::Note)
            || text.contains("dBi");
        let cells: Vec<&str> = match line.distinct()[..] {
            [only] => line.text(only).splitn(2, ':').map(str::trim).collect(),
            ref several => several.iter().map(|&column| line.text(column)).collect(),
        };
        let mode = match cells[..] {
            [label, mode] if !mode.is_empty() && Words::of(label).has(Term::Mode) => Some(mode),
            _ => None,
        };
        let caption = mode.or(line.sole_text().filter(|_| !is_remark));
        if let Some(text) = caption {
            self.is_caption_labelled = mode.is_some();
            self.caption = Some(Caption {
                text: text.to_owned(),
                is_title: false,
            });
        }
        self.layout.notes.push(line);
    }
}
