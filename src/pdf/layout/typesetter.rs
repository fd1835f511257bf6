//! What every step of the layout shares.

use super::style::Style;
use crate::error::Problem;
use crate::pdf::fonts::Fonts;
use crate::pdf::scene::{Bookmark, Draw, Figure, Item, Picture};
use crate::pdf::structure::{Role, Structure, TagId};
use crate::theme::Colour;

/// How far a label reaches above and below its baseline, in ems.
const ASCENT: f32 = 0.76;
const DESCENT: f32 = 0.24;

/// The widths that some text can be set in.
#[derive(Clone, Copy, Default)]
pub struct Widths {
    /// With every line broken that may be.
    pub least: f32,
    /// With none broken.
    pub most: f32,
}

/// The fonts and the look, and all that the file will need besides the places of things.
pub struct Typesetter<'a> {
    pub fonts: Fonts<'a>,
    pub accent: Colour,
    pub page_height: f32,
    pub structure: Structure,
    pub pictures: Vec<Picture>,
    pub bookmarks: Vec<Bookmark>,
    pub problems: Vec<Problem>,
    /// The index of the picture that the header repeats.
    pub logo: Option<usize>,
    /// Present while a table cell is only being measured.
    pub measured: Option<Widths>,
}

impl<'a> Typesetter<'a> {
    pub fn new(fonts: Fonts<'a>, accent: Colour, page_height: f32) -> Self {
        Self {
            fonts,
            accent,
            page_height,
            structure: Structure::default(),
            pictures: Vec::new(),
            bookmarks: Vec::new(),
            problems: Vec::new(),
            logo: None,
            measured: None,
        }
    }

    pub fn is_measuring(&self) -> bool {
        self.measured.is_some()
    }

    /// A new element of the structure. Decoration, which has no parent, and measuring make none.
    pub fn tag(&mut self, role: Role, parent: Option<TagId>) -> Option<TagId> {
        if parent.is_none() || self.is_measuring() {
            return None;
        }
        Some(self.structure.add(role, parent))
    }

    /// The same style, in a new element of the structure below its own.
    pub fn nested(&mut self, role: Role, style: Style) -> Style {
        Style {
            tag: self.tag(role, style.tag),
            ..style
        }
    }

    /// One piece of text that is not broken, with its origin on the baseline.
    pub fn label(&mut self, text: &str, style: Style) -> Figure {
        let word = self.fonts.word(text, style.face());
        let width = word.width * style.size;
        let draw = Draw::Text {
            words: vec![word],
            size: style.size,
            colour: style.colour,
        };
        Figure {
            width,
            ascent: ASCENT * style.size,
            descent: DESCENT * style.size,
            items: vec![Item::at(0.0, 0.0, draw).tagged(style.tag)],
        }
    }
}
