//! The tags that give a PDF its headings, tables, alternative text and reading order.

use std::collections::HashMap;

pub use pdf_writer::types::StructRole as Role;
use pdf_writer::types::TableHeaderScope;

const HEADINGS: [Role; 4] = [Role::H1, Role::H2, Role::H3, Role::H4];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TagId(u32);

impl TagId {
    /// Its place among the structure's tags.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Tag {
    pub role: Role,
    pub parent: Option<TagId>,
}

/// What a few tags say beyond their role.
#[derive(Debug)]
pub enum Attributes {
    /// The text that stands for a figure or a formula.
    Alternative(String),
    Cell {
        heads: Option<TableHeaderScope>,
        across: usize,
        down: usize,
    },
}

#[derive(Debug, Default)]
pub struct Structure {
    pub tags: Vec<Tag>,
    /// By the index of their tag.
    pub attributes: HashMap<usize, Attributes>,
    /// The levels of the headings that the next one may come under.
    open_headings: Vec<usize>,
}

impl Structure {
    pub fn add(&mut self, mut role: Role, parent: Option<TagId>) -> TagId {
        // PDF/UA lets no heading skip a level, so one that does is tagged with the next.
        if let Some(level) = HEADINGS.iter().position(|heading| *heading == role) {
            self.open_headings.retain(|&open| open < level);
            self.open_headings.push(level);
            role = HEADINGS[self.open_headings.len() - 1];
        }
        self.tags.push(Tag { role, parent });
        TagId(self.tags.len() as u32 - 1)
    }

    pub fn describe(&mut self, tag: Option<TagId>, alternative: &str) {
        if let Some(tag) = tag {
            self.attributes.insert(
                tag.index(),
                Attributes::Alternative(alternative.trim().into()),
            );
        }
    }

    pub fn set_cell(&mut self, tag: Option<TagId>, across: usize, down: usize, in_head: bool) {
        let Some(tag) = tag else { return };
        let heads = match self.tags[tag.index()].role {
            Role::TH if in_head => Some(TableHeaderScope::Column),
            Role::TH => Some(TableHeaderScope::Row),
            _ => None,
        };
        if heads.is_some() || across * down > 1 {
            self.attributes.insert(
                tag.index(),
                Attributes::Cell {
                    heads,
                    across,
                    down,
                },
            );
        }
    }
}
