//! A lab's look, as the PDF and the Word file both take it: paper, colour and fonts.

use std::sync::Arc;

use crate::markup::Element;

/// In a page's header, a logo is at most this many times as wide as the height that it is given.
pub const WIDEST_LOGO: f32 = 6.0;

/// What the stylesheet would say, had we one.
pub struct Theme<'a> {
    /// Width and height in points.
    pub paper: (f32, f32),
    pub accent: Colour,
    pub fonts: FontRequest<'a>,
}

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

/// A font that the lab names.
pub enum Wanted<'a> {
    Family(&'a str),
    /// A file's name and contents.
    File(&'a str, Arc<[u8]>),
}

/// Where families are looked up.
#[derive(Clone, Copy)]
pub enum Installed<'a> {
    System,
    /// Only these files, as an archived revision kept them.
    Kept(&'a [Arc<[u8]>]),
}

pub struct FontRequest<'a> {
    /// One family, or the files of its regular, bold, italic and bold italic faces.
    pub main: Vec<Wanted<'a>>,
    pub fallbacks: Vec<Wanted<'a>>,
    pub installed: Installed<'a>,
}

/// The colour behind a row of a table of data.
pub fn row_background(row: &Element, is_head: bool, accent: Colour) -> Option<Colour> {
    if is_head {
        Some(accent)
    } else if row.has_class("governing") {
        Some(accent.tint(0.13))
    } else if row.has_class("total") {
        Some(Colour::RULE.tint(0.3))
    } else {
        None
    }
}
