//! Runs of text, and fields.

use crate::markup::{Element, escape};
use crate::theme::Colour;

pub const TAB: &str = "<w:r><w:tab/></w:r>";
pub const LINE_BREAK: &str = "<w:r><w:br/></w:r>";

/// Where a run's letters differ from those of its paragraph's style.
#[derive(Clone, Copy)]
pub struct Letters {
    pub is_bold: bool,
    pub is_italic: bool,
    pub colour: Option<Colour>,
    /// In points.
    pub size: Option<f32>,
    pub is_highlighted: bool,
    /// `subscript` or `superscript`.
    pub script: Option<&'static str>,
}

impl Letters {
    pub const PLAIN: Self = Self {
        is_bold: false,
        is_italic: false,
        colour: None,
        size: None,
        is_highlighted: false,
        script: None,
    };

    pub fn coloured(self, colour: Colour) -> Self {
        Self {
            colour: Some(colour),
            ..self
        }
    }

    pub fn bold(self) -> Self {
        Self {
            is_bold: true,
            ..self
        }
    }

    pub fn sized(self, points: f32) -> Self {
        Self {
            size: Some(points),
            ..self
        }
    }

    pub fn inside(self, element: &Element) -> Self {
        let has = |classes: &[&str]| classes.iter().any(|class| element.has_class(class));
        match &*element.name {
            "b" | "strong" => self.bold(),
            "i" | "em" => Self {
                is_italic: true,
                ..self
            },
            "sub" => Self {
                script: Some("subscript"),
                ..self
            },
            "sup" => Self {
                script: Some("superscript"),
                ..self
            },
            "small" => self.coloured(Colour::MUTED).sized(8.5),
            _ if has(&["governing", "total"]) => self.bold(),
            _ if has(&["pass", "exempt"]) => self.bold().coloured(Colour::GOOD),
            _ if has(&["fail", "stamp", "missing"]) => self.bold().coloured(Colour::BAD),
            _ if has(&["needs-evaluation"]) => self.bold().coloured(Colour::CAUTION),
            _ => self,
        }
    }

    /// In the order that Word wants.
    pub fn xml(self) -> String {
        let mut xml = String::from("<w:rPr>");
        if self.is_bold {
            xml += "<w:b/>";
        }
        if self.is_italic {
            xml += "<w:i/>";
        }
        if let Some(colour) = self.colour {
            xml += &format!(r#"<w:color w:val="{}"/>"#, hex(colour));
        }
        if let Some(points) = self.size {
            xml += &format!(r#"<w:sz w:val="{:.0}"/>"#, 2.0 * points);
        }
        if self.is_highlighted {
            xml += r#"<w:highlight w:val="yellow"/>"#;
        }
        if let Some(script) = self.script {
            xml += &format!(r#"<w:vertAlign w:val="{script}"/>"#);
        }
        xml + "</w:rPr>"
    }
}

pub fn hex(colour: Colour) -> String {
    colour.hex().trim_start_matches('#').to_owned()
}

pub fn text(text: &str, letters: Letters) -> String {
    let text = escape(&text.replace(char::is_control, " "));
    format!(
        r#"<w:r>{}<w:t xml:space="preserve">{text}</w:t></w:r>"#,
        letters.xml()
    )
}

/// A page's number or the like, which Word keeps up to date.
pub fn field(instruction: &str) -> String {
    format!(r#"<w:fldSimple w:instr="{instruction}"><w:r><w:t>1</w:t></w:r></w:fldSimple>"#)
}

/// An anchor's name as Word allows it.
pub fn bookmark_name(id: &str) -> String {
    format!(
        "_Toc_{}",
        id.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
    )
}
