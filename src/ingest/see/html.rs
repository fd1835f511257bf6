//! Reports saved as web pages.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Carried, Document, Grid, Line, Look, Mark, RichText};
use crate::encoding::{declared, decode_declared};
use crate::error::Result;
use crate::ingest::limits::{MAX_NESTING, too_large};
use crate::markup::{Columns, Element, Node};

const INLINE: [&str; 20] = [
    "a", "b", "i", "u", "em", "strong", "span", "font", "sub", "sup", "small", "mark", "code",
    "o:p", "math", "abbr", "s", "strike", "del", "ins",
];

pub fn read(file: &str, bytes: &[u8]) -> Result<Document> {
    let (html, _) = decode_declared(file, bytes, declared(bytes, "charset="))?;
    let root = Element::parse(&html, MAX_NESTING)
        .map_err(|_| too_large(file, "levels of nesting", MAX_NESTING))?;
    let mut reader = Reader {
        file,
        document: Document::default(),
        line: RichText::default(),
    };
    reader.read(&root)?;
    reader.end_line(false);
    reader.document.check_size(file)?;
    if let Some(script) = root
        .walk()
        .find(|element| element.attribute("id") == Some("mpe-job"))
    {
        let picture = |element: &Element| {
            BASE64_STANDARD
                .decode(element.attribute("src")?.split_once("base64,")?.1)
                .ok()
        };
        reader.document.embedded = Some(Carried {
            job: script.text(),
            pictures: root.walk().filter_map(picture).collect(),
        });
    }
    Ok(reader.document)
}

/// How an element's text looks, by its name and its own style.
fn look_of(element: &Element, around: Look) -> Look {
    let style = element
        .attribute("style")
        .unwrap_or_default()
        .to_lowercase()
        .replace(' ', "");
    let is_hidden = element.attribute("hidden").is_some()
        || style.contains("display:none")
        || style.contains("visibility:hidden");
    let is_struck =
        matches!(&*element.name, "s" | "strike" | "del") || style.contains("line-through");
    Look {
        raised: around.raised || &*element.name == "sup" || style.contains("vertical-align:super"),
        mark: around
            .mark
            .or(is_hidden.then_some(Mark::Hidden))
            .or(is_struck.then_some(Mark::Struck)),
    }
}

fn add_text(element: &Element, around: Look, text: &mut RichText) {
    let look = look_of(element, around);
    if !INLINE.contains(&&*element.name) && !element.name.starts_with('m') {
        text.push(" ", Look::default());
    }
    for node in &element.children {
        match node {
            Node::Text(part) => text.push(part, look),
            Node::Element(inner) => add_text(inner, look, text),
        }
    }
}

struct Reader<'a> {
    file: &'a str,
    document: Document,
    line: RichText,
}

impl Reader<'_> {
    fn end_line(&mut self, is_heading: bool) {
        let line = Line::new([std::mem::take(&mut self.line).shown()], "the text");
        self.document.add_line(Line { is_heading, ..line });
    }

    fn read(&mut self, parent: &Element) -> Result<()> {
        for node in &parent.children {
            let element = match node {
                Node::Text(text) => {
                    self.line.push(text, Look::default());
                    continue;
                }
                Node::Element(element) => element,
            };
            match &*element.name {
                "head" | "script" | "style" | "svg" => {}
                // A table that holds tables only lays the page out.
                "table"
                    if element
                        .elements()
                        .all(|child| child.find("table").is_none()) =>
                {
                    self.table(element)?
                }
                name if element.find("table").is_none()
                    && (INLINE.contains(&name)
                        || look_of(element, Look::default()).mark.is_some()) =>
                {
                    add_text(element, Look::default(), &mut self.line);
                }
                "pre" => super::text::add_lines(
                    &mut self.document,
                    self.file,
                    &element.text(),
                    Some("the text"),
                )?,
                name => {
                    self.end_line(false);
                    self.read(element)?;
                    self.end_line(matches!(name, "h1" | "h2" | "h3" | "h4" | "h5" | "h6"));
                }
            }
        }
        Ok(())
    }

    fn table(&mut self, table: &Element) -> Result<()> {
        self.end_line(false);
        if let Some(caption) = table.find("caption") {
            add_text(caption, Look::default(), &mut self.line);
            self.end_line(false);
        }
        let mut grid = Grid::new(
            self.file,
            Some(format!("table {}", self.document.tables.len() + 1)),
        );
        let (rows, mut columns) = (table.rows(), Columns::default());
        for (top, (row, _)) in rows.iter().enumerate() {
            for (left, cell) in columns.place(top, row) {
                let mut text = RichText::default();
                add_text(
                    cell,
                    look_of(row, look_of(table, Look::default())),
                    &mut text,
                );
                grid.set(top, left, text.into_cell())?;
                grid.merge(
                    (top, left),
                    (
                        rows.len().min(top + cell.span("rowspan")) - 1,
                        left + cell.span("colspan") - 1,
                    ),
                )?;
            }
        }
        self.document.add_table(grid)
    }
}
