//! The look that each element and class has. `style.css` gives the HTML the same.

use crate::markup::Element;
use crate::pdf::structure::TagId;
use crate::theme::Colour;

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

    /// 0 to 3: regular, bold, italic, bold italic.
    pub fn face(self) -> usize {
        usize::from(self.bold) + 2 * usize::from(self.italic)
    }

    pub fn sized(self, size: f32) -> Self {
        Self { size, ..self }
    }

    pub fn muted(self) -> Self {
        Self {
            colour: Colour::MUTED,
            ..self
        }
    }

    pub fn bold_in(self, colour: Colour) -> Self {
        Self {
            bold: true,
            colour,
            ..self
        }
    }

    pub fn aligned(self, align: Align) -> Self {
        Self { align, ..self }
    }

    /// Smaller, and `rise` ems above the baseline.
    fn script(self, rise: f32) -> Self {
        Self {
            rise: self.rise + rise * self.size,
            size: 0.72 * self.size,
            ..self
        }
    }

    /// The style inside an element.
    pub fn inside(self, element: &Element, accent: Colour) -> Self {
        let by_name = self.of_element(&element.name, accent);
        let classes = element.attribute("class").unwrap_or("").split(' ');
        classes.fold(by_name, Self::of_class)
    }

    fn of_element(self, name: &str, accent: Colour) -> Self {
        match name {
            "h1" => self.bold_in(accent).sized(27.0),
            "h2" => self.bold_in(accent).sized(14.0),
            "h3" => self.bold_in(accent).sized(11.0),
            "h4" | "b" | "strong" => self.bold_in(self.colour),
            "caption" => self.bold_in(self.colour).sized(8.5),
            "figcaption" => self.muted().sized(8.0),
            "figure" => self.aligned(Align::Centre),
            "i" | "em" => Self {
                italic: true,
                ..self
            },
            "sup" => self.script(0.36),
            "sub" => self.script(-0.16),
            "small" => Self {
                bold: false,
                ..self.muted().sized(0.88 * self.size)
            },
            "mark" => Self {
                background: Some(Colour::CHANGED),
                ..self
            },
            "a" => Self {
                colour: accent,
                ..self
            },
            _ => self,
        }
    }

    fn of_class(self, class: &str) -> Self {
        match class {
            "pass" | "exempt" => self.bold_in(Colour::GOOD),
            "fail" | "stamp" => self.bold_in(Colour::BAD),
            "needs-evaluation" => self.bold_in(Colour::CAUTION),
            "missing" => Self {
                colour: Colour::BAD,
                background: Some(Colour::MISSING),
                bold: false,
                ..self
            },
            "note" => self.muted().sized(8.0),
            "lead" => self.sized(14.0),
            "kicker" => self.muted().sized(11.0),
            "num" | "right" => self.aligned(Align::Right),
            "center" => self.aligned(Align::Centre),
            "end" => self.bold_in(Colour::MUTED).aligned(Align::Centre),
            _ => self,
        }
    }
}
