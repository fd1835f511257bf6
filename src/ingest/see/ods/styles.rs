//! The styles of an OpenDocument spreadsheet.

use std::collections::HashMap;

use crate::error::Result;
use crate::ingest::see::number_format::NumberFormat;
use crate::ingest::see::sheet::Style;
use crate::ingest::see::xml::{Events, Tag};
use crate::ingest::see::{Look, Mark};

#[derive(Default, Clone)]
struct Entry {
    look: Look,
    /// The name of its number format.
    format: Option<String>,
    hides_table: bool,
}

#[derive(Default)]
pub struct Styles {
    entries: HashMap<String, Entry>,
    formats: HashMap<String, NumberFormat>,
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
            "number-style" | "percentage-style" => {
                drop(self.formats.insert(name, read_format(events)?))
            }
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

    pub fn hides_table(&self, name: Option<&str>) -> bool {
        name.and_then(|name| self.entries.get(name))
            .is_some_and(|entry| entry.hides_table)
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
}

fn read_format(events: &mut Events) -> Result<NumberFormat> {
    let (depth, mut format, mut has_digits) = (events.depth(), NumberFormat::default(), false);
    while let Some(part) = events.tag_inside(depth)? {
        match part.name() {
            "text" if has_digits => format.suffix.push_str(&events.text()?),
            "text" => format.prefix.push_str(&events.text()?),
            "number" | "scientific-number" | "fraction" => {
                has_digits = true;
                format.thousands = part
                    .number("display-factor")
                    .and_then(|factor| factor.checked_ilog(1000))
                    .unwrap_or(0) as i32;
            }
            _ => {}
        }
    }
    Ok(format)
}
