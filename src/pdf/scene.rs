//! What layout produces and painting consumes. Lengths are points, and y runs down the page.

use std::rc::Rc;

use super::fonts::Word;
use super::structure::TagId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Colour(pub u8, pub u8, pub u8);

impl Colour {
    pub const INK: Self = Self(0x1c, 0x21, 0x28);
    pub const MUTED: Self = Self(0x56, 0x5e, 0x68);
    pub const RULE: Self = Self(0xc9, 0xce, 0xd4);
    pub const WHITE: Self = Self(0xff, 0xff, 0xff);
    pub const GOOD: Self = Self(0x17, 0x63, 0x2f);
    pub const BAD: Self = Self(0xb0, 0x1e, 0x1e);
    pub const CAUTION: Self = Self(0x8a, 0x52, 0x00);
    pub const CHANGED: Self = Self(0xff, 0xf0, 0xa8);
    pub const MISSING: Self = Self(0xfd, 0xe3, 0xe0);

    /// From `#rrggbb` or `#rgb`.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('#')?;
        let [_, a, b, c] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
        match digits.len() {
            6 => Some(Self(a, b, c)),
            3 => Some(Self(b * 17, (c >> 4) * 17, (c & 15) * 17)),
            _ => None,
        }
    }

    pub fn hex(self) -> String {
        format!("#{}", crate::files::hex(&[self.0, self.1, self.2]))
    }

    /// Mixed with white, keeping `strength` of the colour.
    pub fn tint(self, strength: f32) -> Self {
        let mix = |own: u8| (255.0 - f32::from(255 - own) * strength).round() as u8;
        Self(mix(self.0), mix(self.1), mix(self.2))
    }
}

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
    pub fn filled(x: f32, y: f32, width: f32, height: f32, colour: Colour) -> Self {
        Self {
            x,
            y,
            tag: None,
            draw: Draw::Box {
                width,
                height,
                colour,
            },
        }
    }

    pub fn line(points: &[(f32, f32)], colour: Colour, width: f32, dashes: &[f32]) -> Self {
        let rings = vec![points.iter().map(|&(x, y)| (x, y, false)).collect()];
        let path = Path {
            rings,
            fill: None,
            stroke: Some((colour, width)),
            dashes: dashes.to_vec(),
        };
        Self {
            x: 0.0,
            y: 0.0,
            tag: None,
            draw: Draw::Path(Box::new(path)),
        }
    }

    pub fn moved(self, dx: f32, dy: f32) -> Self {
        Self {
            x: self.x + dx,
            y: self.y + dy,
            ..self
        }
    }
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
    /// Unless together they are taller than a page.
    Prefer,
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
    /// The table head to repeat if this slice comes first on a page.
    pub head: Option<Rc<Slice>>,
}

impl Slice {
    /// Several slices as one.
    pub fn stack(slices: Vec<Self>) -> Self {
        let mut whole = Self::default();
        for (index, slice) in slices.into_iter().enumerate() {
            let top = whole.height + if index == 0 { 0.0 } else { slice.gap };
            whole
                .items
                .extend(slice.items.into_iter().map(|item| item.moved(0.0, top)));
            whole.height = top + slice.height;
        }
        whole
    }
}
