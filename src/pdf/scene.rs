//! What layout produces and painting consumes. Lengths are points, and y runs down the page.

use crate::theme::Colour;
use std::collections::HashMap;
use std::rc::Rc;

use super::fonts::{Fonts, Word};
use super::structure::{Structure, TagId};

#[derive(Debug, Clone, Default)]
pub struct Path {
    /// Each outline's points from the item's origin; a marked point steers a curve.
    pub rings: Vec<Vec<(f32, f32, bool)>>,
    pub fill: Option<Colour>,
    pub stroke: Option<(Colour, f32)>,
    pub dashes: Vec<f32>,
}

#[derive(Debug, Clone)]
pub enum Draw {
    /// With the item's origin on the baseline.
    Text {
        words: Vec<Rc<Word>>,
        size: f32,
        colour: Colour,
    },
    Box {
        width: f32,
        height: f32,
        colour: Colour,
    },
    Path(Box<Path>),
    Picture {
        index: usize,
        width: f32,
        height: f32,
    },
    Link {
        width: f32,
        height: f32,
        target: Rc<str>,
    },
    /// A box to be signed in, with what it is for.
    Signature {
        width: f32,
        height: f32,
        title: Rc<str>,
    },
    /// A place that links and bookmarks lead to.
    Anchor(Rc<str>),
    /// The number of the page that holds an anchor, ending at the item's origin.
    PageOf {
        target: Rc<str>,
        size: f32,
    },
    /// Keeps an empty cell in the structure.
    Nothing,
}

#[derive(Debug, Clone)]
pub struct Item {
    pub x: f32,
    pub y: f32,
    /// Absent for decoration, which a screen reader skips.
    pub tag: Option<TagId>,
    pub draw: Draw,
}

impl Item {
    /// Decoration, until it is given a tag.
    pub fn at(x: f32, y: f32, draw: Draw) -> Self {
        Self {
            x,
            y,
            tag: None,
            draw,
        }
    }

    pub fn tagged(self, tag: Option<TagId>) -> Self {
        Self { tag, ..self }
    }

    pub fn filled(x: f32, y: f32, width: f32, height: f32, colour: Colour) -> Self {
        Self::at(
            x,
            y,
            Draw::Box {
                width,
                height,
                colour,
            },
        )
    }

    pub fn line(points: &[(f32, f32)], colour: Colour, width: f32, dashes: &[f32]) -> Self {
        let rings = vec![points.iter().map(|&(x, y)| (x, y, false)).collect()];
        let path = Path {
            rings,
            fill: None,
            stroke: Some((colour, width)),
            dashes: dashes.to_vec(),
        };
        Self::at(0.0, 0.0, Draw::Path(Box::new(path)))
    }

    pub fn moved(self, dx: f32, dy: f32) -> Self {
        Self {
            x: self.x + dx,
            y: self.y + dy,
            ..self
        }
    }
}

/// Items, each moved by the same amount.
pub fn moved(
    items: impl IntoIterator<Item = Item>,
    dx: f32,
    dy: f32,
) -> impl Iterator<Item = Item> {
    items.into_iter().map(move |item| item.moved(dx, dy))
}

/// Something set as a whole that sits on a baseline: a formula or a part of one, or a picture in a line.
#[derive(Debug, Clone, Default)]
pub struct Figure {
    pub width: f32,
    pub ascent: f32,
    pub descent: f32,
    pub items: Vec<Item>,
}

/// How firmly a slice holds on to the next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Keep {
    #[default]
    No,
    /// Unless that would leave much of a page empty.
    Prefer,
    /// Unless together they are taller than a page.
    Must,
}

/// A strip across the page that is not split: a line of text, a table row, a chart.
#[derive(Debug, Clone, Default)]
pub struct Slice {
    /// The space above it, which falls away at the top of a page.
    pub gap: f32,
    pub height: f32,
    pub items: Vec<Item>,
    pub keep: Keep,
    pub starts_page: bool,
    /// It is the first line of a major heading.
    pub starts_section: bool,
    /// The table head to repeat if this slice comes first on a page.
    pub head: Option<Rc<Slice>>,
}

impl Slice {
    pub fn new(height: f32, items: Vec<Item>) -> Self {
        Self {
            height,
            items,
            ..Self::default()
        }
    }

    /// The height of the table head that goes above it at the top of a page.
    pub fn head_height(&self) -> f32 {
        self.head.as_ref().map_or(0.0, |head| head.height)
    }

    /// Several slices as one.
    pub fn stack(slices: Vec<Self>) -> Self {
        let mut whole = Self::default();
        for (index, slice) in slices.into_iter().enumerate() {
            let top = whole.height + if index == 0 { 0.0 } else { slice.gap };
            whole.items.extend(moved(slice.items, 0.0, top));
            whole.height = top + slice.height;
        }
        whole
    }
}

/// Samples ready to embed.
pub struct Picture {
    pub width: u32,
    pub height: u32,
    pub is_grey: bool,
    pub is_jpeg: bool,
    pub data: Vec<u8>,
}

/// A heading, as a PDF viewer lists it.
pub struct Bookmark {
    pub is_major: bool,
    pub title: String,
    pub anchor: Rc<str>,
}

/// A document that is laid out, and ready to be written.
pub struct Scene<'a> {
    /// Width and height.
    pub paper: (f32, f32),
    pub pages: Vec<Vec<Item>>,
    pub anchors: Anchors,
    pub fonts: Fonts<'a>,
    pub structure: Structure,
    pub pictures: Vec<Picture>,
    pub bookmarks: Vec<Bookmark>,
}

/// The page of each anchor, from 0, and its height on it.
pub type Anchors = HashMap<Rc<str>, (usize, f32)>;
