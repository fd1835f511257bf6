//! What stands inside a paragraph: text, equations, pictures and charts.

use super::run::{self, LINE_BREAK, Letters};
use super::writer::Writer;
use super::{chart, math, picture};
use crate::markup::{Element, Node};

/// The runs of one paragraph.
pub fn runs(writer: &mut Writer, nodes: &[Node], letters: Letters) -> String {
    let mut line = Line {
        writer,
        xml: String::new(),
        takes_space: false,
    };
    line.add_all(nodes, letters);
    line.xml
}

struct Line<'w, 'a> {
    writer: &'w mut Writer<'a>,
    xml: String,
    /// As in HTML, white space counts once, and not at the start of a line.
    takes_space: bool,
}

impl Line<'_, '_> {
    fn add_all(&mut self, nodes: &[Node], letters: Letters) {
        for node in nodes {
            match node {
                Node::Text(text) => self.add_text(text, letters),
                Node::Element(element) => self.add_element(element, letters.inside(element)),
            }
        }
    }

    fn add_text(&mut self, text: &str, letters: Letters) {
        let mut kept = String::with_capacity(text.len());
        for c in text.chars() {
            let is_space = c.is_ascii_whitespace();
            if !is_space {
                kept.push(c);
            } else if self.takes_space {
                kept.push(' ');
            }
            self.takes_space = !is_space;
        }
        if !kept.is_empty() {
            self.xml += &run::text(&kept, letters);
        }
    }

    fn add_element(&mut self, element: &Element, letters: Letters) {
        let whole = match &*element.name {
            "br" => Some(LINE_BREAK.into()),
            "math" => Some(math::equation(element)),
            "img" => picture::as_asked(self.writer, element),
            "svg" => chart::shapes(element),
            "mark" => {
                self.writer.has_change = true;
                let is_highlighted = !self.writer.has_change_bars;
                return self.add_span(
                    element,
                    Letters {
                        is_highlighted,
                        ..letters
                    },
                );
            }
            _ => return self.add_span(element, letters),
        };
        self.xml.extend(whole);
        self.takes_space = &*element.name != "br";
    }

    /// An element's children, with a bookmark round them if it has an id.
    fn add_span(&mut self, element: &Element, letters: Letters) {
        let Some(name) = element.attribute("id").map(run::bookmark_name) else {
            return self.add_all(&element.children, letters);
        };
        let id = self.writer.new_id();
        self.xml += &format!(r#"<w:bookmarkStart w:id="{id}" w:name="{name}"/>"#);
        self.add_all(&element.children, letters);
        self.xml += &format!(r#"<w:bookmarkEnd w:id="{id}"/>"#);
    }
}
