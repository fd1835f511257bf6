//! OpenDocument spreadsheets.

mod styles;

use styles::Styles;

use super::package::Package;
use super::sheet::{self, Run, Sheet};
use super::xml::{self, Content, Events, Tag};
use super::{Cell, Grid, Look, Position, Stored, cell_name};
use crate::error::Result;
use crate::ingest::limits::MAX_COLUMNS;

pub fn read(file: &str, bytes: &[u8]) -> Result<Vec<Grid>> {
    let mut package = Package::open(file, bytes)?;
    let (mut styles, mut sheets) = (Styles::default(), Vec::new());
    for part in ["styles.xml", "content.xml"] {
        if !package.has(part) {
            continue;
        }
        package.stream(part, |events| {
            while let Some(tag) = events.tag_inside(0)? {
                if tag.name() != "table" {
                    styles.read(&tag, events)?;
                    continue;
                }
                let name = tag.get("name").unwrap_or_default();
                let sheet = styles.start_sheet(file, &name, tag.get("style-name").as_deref());
                sheets.push(
                    TableReader {
                        styles: &styles,
                        sheet,
                        column_styles: Vec::new(),
                    }
                    .read(events)?,
                );
            }
            Ok(())
        })?;
    }
    Ok(sheet::finish(sheets, false))
}

struct TableReader<'a> {
    styles: &'a Styles,
    sheet: Sheet,
    /// For each column, the style of the cells that name none.
    column_styles: Vec<Option<String>>,
}

fn count(tag: &Tag, name: &str) -> usize {
    tag.number(name).unwrap_or(1).max(1)
}

fn is_collapsed(tag: &Tag) -> bool {
    tag.get("visibility")
        .is_some_and(|visibility| visibility != "visible")
}

impl TableReader<'_> {
    fn read(mut self, events: &mut Events) -> Result<Sheet> {
        let (depth, mut top) = (events.depth(), 0);
        while let Some(tag) = events.tag_inside(depth)? {
            match tag.name() {
                _ if self.sheet.is_full() => {}
                "table-column" => self.read_column(&tag),
                "table-row" => {
                    let bottom = top + count(&tag, "number-rows-repeated") - 1;
                    if is_collapsed(&tag) {
                        self.sheet.hide_rows(top..=bottom);
                    }
                    self.read_row(events, top, bottom)?;
                    top = bottom + 1;
                }
                "p" => self.sheet.remark("a text box", &events.text()?),
                _ => {}
            }
        }
        Ok(self.sheet)
    }

    fn read_column(&mut self, tag: &Tag) {
        let first = self.column_styles.len();
        let end = (first + count(tag, "number-columns-repeated")).min(MAX_COLUMNS);
        self.column_styles
            .resize(end, tag.get("default-cell-style-name"));
        if is_collapsed(tag) {
            self.sheet.hide_columns(first..=end - 1);
        }
    }

    fn read_row(&mut self, events: &mut Events, top: usize, bottom: usize) -> Result<()> {
        let (depth, mut left) = (events.depth(), 0);
        while let Some(tag) = events.tag_inside(depth)? {
            let right = left + count(&tag, "number-columns-repeated") - 1;
            if tag.name() == "table-cell" {
                let cell = self.read_cell(events, &tag, (top, left))?;
                self.sheet.put_block((top, left), (bottom, right), cell);
                let last = (
                    top + count(&tag, "number-rows-spanned") - 1,
                    left + count(&tag, "number-columns-spanned") - 1,
                );
                if last != (top, left) {
                    self.sheet.merge((top, left), last);
                }
            } else {
                events.text()?;
            }
            left = right + 1;
        }
        Ok(())
    }

    fn read_cell(&mut self, events: &mut Events, tag: &Tag, position: Position) -> Result<Cell> {
        let name = tag
            .get("style-name")
            .or_else(|| self.column_styles.get(position.1)?.clone());
        let mut style = self.styles.of_cell(name.as_deref());
        let text = style.text(&self.read_runs(events, position)?);
        let kind = tag.get("value-type").unwrap_or_default();
        let number = tag.get("value").and_then(|value| xml::number(&value));
        if let Some(formula) = tag.get("formula") {
            self.sheet.note_formula(
                position,
                &formula,
                text.text.is_empty() || number == Some(0.0),
            );
        }
        Ok(match (kind.as_str(), number) {
            _ if text.stored == Stored::Error => text,
            ("date" | "time", _) => Cell::date(),
            ("float" | "currency", Some(number)) => style.number(number),
            ("percentage", Some(number)) => {
                style.format.is_percentage = true;
                style.format.suffix.clear();
                style.number(number)
            }
            _ => text,
        })
    }

    /// The text of the cell that has just opened.
    fn read_runs(&mut self, events: &mut Events, position: Position) -> Result<Vec<Run>> {
        let (depth, mut runs) = (events.depth(), Vec::new());
        // The look of each span that is open, with its depth.
        let mut spans: Vec<(usize, Option<Look>)> = Vec::new();
        while let Some(content) = events.inside(depth)? {
            let open = events.depth() - usize::from(matches!(content, Content::Element(_)));
            spans.retain(|(own, _)| *own <= open);
            let look = spans.last().and_then(|(_, look)| *look);
            match content {
                Content::Text(text) => runs.push(Run { text, look }),
                Content::Element(tag) => match tag.name() {
                    "span" => spans.push((
                        events.depth(),
                        self.styles.look(tag.get("style-name").as_deref()),
                    )),
                    "annotation" => self.sheet.remark(
                        &format!("the comment on {}", cell_name(position)),
                        &paragraphs(events)?,
                    ),
                    "frame" | "custom-shape" => {
                        self.sheet.remark("a text box", &paragraphs(events)?)
                    }
                    _ => runs.push(Run {
                        text: " ".into(),
                        look,
                    }),
                },
            }
        }
        Ok(runs)
    }
}

/// The paragraphs of the element that has just opened.
fn paragraphs(events: &mut Events) -> Result<String> {
    let (depth, mut text) = (events.depth(), String::new());
    while let Some(tag) = events.tag_inside(depth)? {
        if tag.name() == "p" {
            text = text + &events.text()? + " ";
        }
    }
    Ok(text)
}
