//! The styles of an OpenDocument spreadsheet.

use std::collections::HashMap;

use crate::error::Result;
use crate::ingest::see::number_format::NumberFormat;
use crate::ingest::see::sheet::{PAGE_FOOTER, PAGE_HEADER, Sheet, Style};
use crate::ingest::see::xml::{Content, Events, Tag};
use crate::ingest::see::{Look, Mark};

#[derive(Default, Clone)]
struct Entry {
    look: Look,
    /// The name of its number format.
    format: Option<String>,
    hides_table: bool,
    /// The name of a table's page style.
    page: Option<String>,
}

#[derive(Default)]
pub struct Styles {
    entries: HashMap<String, Entry>,
    formats: HashMap<String, NumberFormat>,
    /// The headers and footers of each page style: the place and the text.
    pages: HashMap<String, Vec<(&'static str, String)>>,
}

impl Styles {
    /// Takes in the element that has just opened, if it is a style.
    pub fn read(&mut self, tag: &Tag, events: &mut Events) -> Result<()> {
        let Some(name) = tag.get("name") else {
            return Ok(());
        };
        match tag.name() {
            "style" => {
                let entry = self.read_entry(tag, events)?;
                self.entries.insert(name, entry);
            }
            "number-style" | "percentage-style" | "currency-style" | "text-style" => {
                let format = self.read_format(events)?;
                self.formats.insert(name, format);
            }
            "master-page" => drop(self.pages.insert(name, read_page(events)?)),
            _ => {}
        }
        Ok(())
    }

    fn read_entry(&self, tag: &Tag, events: &mut Events) -> Result<Entry> {
        let parent = tag
            .get("parent-style-name")
            .and_then(|parent| self.entries.get(&parent));
        let mut entry = parent.cloned().unwrap_or_default();
        entry.format = tag.get("data-style-name").or(entry.format);
        entry.page = tag.get("master-page-name").or(entry.page);
        let depth = events.depth();
        while let Some(properties) = events.tag_inside(depth)? {
            if let Some(line) = properties.get("text-line-through-style") {
                entry.look.mark = (line != "none").then_some(Mark::Struck);
            }
            if let Some(position) = properties.get("text-position") {
                entry.look.raised =
                    !position.starts_with(['0', '-']) && !position.starts_with("sub");
            }
            entry.hides_table |= properties.get("display").as_deref() == Some("false");
        }
        Ok(entry)
    }

    pub fn look(&self, name: Option<&str>) -> Option<Look> {
        Some(self.entries.get(name?)?.look)
    }

    /// An empty sheet with what its table's style says of it.
    pub fn start_sheet(&self, file: &str, name: &str, style: Option<&str>) -> Sheet {
        let entry = style.and_then(|style| self.entries.get(style));
        let mut sheet = Sheet::new(file, name, entry.is_some_and(|entry| entry.hides_table));
        let page = entry.and_then(|entry| entry.page.as_deref());
        for (place, text) in self
            .pages
            .get(page.unwrap_or("Default"))
            .into_iter()
            .flatten()
        {
            sheet.remark(place, text);
        }
        sheet
    }

    pub fn of_cell(&self, name: Option<&str>) -> Style {
        let Some(entry) = name.and_then(|name| self.entries.get(name)) else {
            return Style::default();
        };
        let format = entry
            .format
            .as_ref()
            .and_then(|format| self.formats.get(format));
        Style {
            format: format.cloned().unwrap_or_default(),
            look: entry.look,
        }
    }

    /// A format of several sections holds the last one, and maps conditions to the others, which come before it.
    /// As in Excel's formats, the section for positive numbers is read.
    fn read_format(&self, events: &mut Events) -> Result<NumberFormat> {
        let (depth, mut format, mut has_digits) = (events.depth(), NumberFormat::default(), false);
        let mut for_positive = None;
        while let Some(part) = events.tag_inside(depth)? {
            match part.name() {
                "text" | "currency-symbol" if has_digits => format.suffix.push_str(&events.text()?),
                "text" => format.prefix.push_str(&events.text()?),
                "number" | "scientific-number" | "fraction" => {
                    has_digits = true;
                    format.thousands = part
                        .number("display-factor")
                        .and_then(|factor| factor.checked_ilog(1000))
                        .unwrap_or(0) as i32;
                }
                "map" if part.get("condition").is_some_and(|test| test.contains('>')) => {
                    let name = part.get("apply-style-name").unwrap_or_default();
                    for_positive = for_positive.or(self.formats.get(&name));
                }
                _ => {}
            }
        }
        Ok(for_positive.cloned().unwrap_or(format))
    }
}

/// The headers and footers that are switched on in the page style that has just opened.
fn read_page(events: &mut Events) -> Result<Vec<(&'static str, String)>> {
    let (depth, mut texts) = (events.depth(), Vec::new());
    while let Some(tag) = events.tag_inside(depth)? {
        let is_header = tag.name().starts_with("header");
        let text = typed_text(events)?;
        if tag.get("display").as_deref() != Some("false") {
            texts.push((if is_header { PAGE_HEADER } else { PAGE_FOOTER }, text));
        }
    }
    Ok(texts)
}

/// The text of the element that has just opened, without the sample values of fields such as the page number.
fn typed_text(events: &mut Events) -> Result<String> {
    let (depth, mut text) = (events.depth(), String::new());
    while let Some(content) = events.inside(depth)? {
        match content {
            Content::Text(part) => text.push_str(&part),
            Content::Element(tag) => match tag.name() {
                "span" => {}
                "page-number" | "page-count" | "date" | "time" | "sheet-name" | "title"
                | "file-name" => drop(events.text()?),
                _ => text.push(' '),
            },
        }
    }
    Ok(text)
}
