//! The look that each element and class has. `style.css` gives the HTML the same.

use super::flow::Setter;
use super::scene::Colour;
use super::structure::TagId;
use crate::markup::Element;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Style {
    pub size: f32,
    pub bold: bool,
    pub italic: bool,
    pub colour: Colour,
    pub background: Option<Colour>,
    pub rise: f32,
    pub align: Align,
    /// The element of the structure that text in this style belongs to.
    pub tag: Option<TagId>,
}

impl Style {
    pub const BODY: Self = Self {
        size: 9.5,
        bold: false,
        italic: false,
        colour: Colour::INK,
        background: None,
        rise: 0.0,
        align: Align::Left,
        tag: None,
    };

    pub fn face(self) -> usize {
        usize::from(self.bold) + 2 * usize::from(self.italic)
    }
}

impl Setter<'_> {
    /// The style inside an element.
    pub(super) fn styled(&self, element: &Element, mut style: Style) -> Style {
        let heading = |style: Style, size| Style {
            size,
            bold: true,
            colour: self.accent,
            ..style
        };
        match &*element.name {
            "h1" => style = heading(style, 27.0),
            "h2" => style = heading(style, 14.0),
            "h3" => style = heading(style, 11.0),
            "h4" | "b" | "strong" => style.bold = true,
            "caption" => {
                style = Style {
                    size: 8.5,
                    bold: true,
                    ..style
                }
            }
            "figcaption" => {
                style = Style {
                    size: 8.0,
                    colour: Colour::MUTED,
                    ..style
                }
            }
            "figure" => style.align = Align::Centre,
            "i" | "em" => style.italic = true,
            "sup" => {
                style = Style {
                    rise: style.rise + 0.36 * style.size,
                    size: 0.72 * style.size,
                    ..style
                }
            }
            "sub" => {
                style = Style {
                    rise: style.rise - 0.16 * style.size,
                    size: 0.72 * style.size,
                    ..style
                }
            }
            "small" => {
                style = Style {
                    size: 0.88 * style.size,
                    bold: false,
                    colour: Colour::MUTED,
                    ..style
                }
            }
            "mark" => style.background = Some(Colour::CHANGED),
            "a" => style.colour = self.accent,
            _ => {}
        }
        for class in element.attribute("class").unwrap_or("").split(' ') {
            match class {
                "pass" | "exempt" => {
                    style = Style {
                        colour: Colour::GOOD,
                        bold: true,
                        ..style
                    }
                }
                "fail" | "stamp" => {
                    style = Style {
                        colour: Colour::BAD,
                        bold: true,
                        ..style
                    }
                }
                "needs-evaluation" => {
                    style = Style {
                        colour: Colour::CAUTION,
                        bold: true,
                        ..style
                    }
                }
                "missing" => {
                    style = Style {
                        colour: Colour::BAD,
                        background: Some(Colour::MISSING),
                        bold: false,
                        ..style
                    }
                }
                "note" => {
                    style = Style {
                        size: 8.0,
                        colour: Colour::MUTED,
                        ..style
                    }
                }
                "lead" => style.size = 14.0,
                "kicker" => {
                    style = Style {
                        size: 11.0,
                        colour: Colour::MUTED,
                        ..style
                    }
                }
                "num" | "right" => style.align = Align::Right,
                "center" => style.align = Align::Centre,
                "end" => {
                    style = Style {
                        align: Align::Centre,
                        bold: true,
                        colour: Colour::MUTED,
                        ..style
                    }
                }
                _ => {}
            }
        }
        style
    }
}
