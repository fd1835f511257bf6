//! How a paragraph is set.

use super::run::Letters;
use crate::markup::Element;

/// The border that marks a change, on a paragraph or on the first cell of a row.
pub const CHANGE_BAR: &str = r#"<w:left w:val="single" w:sz="12" w:space="8" w:color="000000"/>"#;

#[derive(Clone, Copy)]
pub struct Paragraph {
    pub style: &'static str,
    pub align: &'static str,
    pub letters: Letters,
    pub keeps_with_next: bool,
    pub starts_page: bool,
    /// The number of the list that it is an item of, from 1.
    pub list: Option<usize>,
    /// A change bar.
    pub has_bar: bool,
    /// Its row carries any change bar, since a cell clips a paragraph's.
    pub is_in_table: bool,
}

impl Paragraph {
    pub const BODY: Self = Self {
        style: "Normal",
        align: "left",
        letters: Letters::PLAIN,
        keeps_with_next: false,
        starts_page: false,
        list: None,
        has_bar: false,
        is_in_table: false,
    };
    pub const RUNNING: Self = Self::BODY.styled("Running");

    pub const fn styled(self, style: &'static str) -> Self {
        Self { style, ..self }
    }

    /// How the paragraphs inside an element are set.
    pub fn inside(self, element: &Element) -> Self {
        let has = |classes: &[&str]| classes.iter().any(|class| element.has_class(class));
        let style = match &*element.name {
            "h1" => "Title",
            "h2" => "Heading1",
            "h3" => "Heading2",
            "h4" => "Heading3",
            "caption" => "Caption",
            "figcaption" => "Note",
            "table" if has(&["facts", "plain"]) => "Fact",
            "table" => "Cell",
            _ if has(&["note"]) => "Note",
            _ if has(&["callout"]) => "Callout",
            _ if has(&["kicker"]) => "Kicker",
            _ if has(&["lead"]) => "Subtitle",
            _ if has(&["end"]) => "End",
            _ => self.style,
        };
        let align = match &*element.name {
            _ if has(&["num", "right"]) => "right",
            _ if has(&["center", "end"]) => "center",
            "figure" => "center",
            _ => self.align,
        };
        Self {
            style,
            align,
            letters: self.letters.inside(element),
            ..self
        }
    }

    /// The properties are in the order that Word wants.
    pub fn xml(self, runs: &str) -> String {
        let mut properties = format!(r#"<w:pStyle w:val="{}"/>"#, self.style);
        if self.keeps_with_next {
            properties += "<w:keepNext/>";
        }
        if self.starts_page {
            properties += "<w:pageBreakBefore/>";
        }
        if let Some(list) = self.list {
            properties +=
                &format!(r#"<w:numPr><w:ilvl w:val="0"/><w:numId w:val="{list}"/></w:numPr>"#);
        }
        if self.has_bar {
            properties += &format!("<w:pBdr>{CHANGE_BAR}</w:pBdr>");
        }
        format!(
            r#"<w:p><w:pPr>{properties}<w:jc w:val="{}"/></w:pPr>{runs}</w:p>"#,
            self.align
        )
    }
}
