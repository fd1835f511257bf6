//! Reports saved as web pages.

use base64::prelude::{BASE64_STANDARD, Engine};
use encoding_rs::Encoding;

use super::encoding::decode_declared;
use crate::error::Result;
use crate::ingest::document::Document;
use crate::ingest::limits::{MAX_NESTING, too_large};
use crate::ingest::{Cell, Grid};
use crate::markup::{Columns, Element, Node};

const INLINE: [&str; 16] = [
    "a", "b", "i", "u", "em", "strong", "span", "font", "sub", "sup", "small", "mark", "code",
    "o:p", "math", "abbr",
];

pub fn read(file: &str, bytes: &[u8]) -> Result<Document> {
    let (html, _) = decode_declared(file, bytes, declared_encoding(bytes))?;
    let mut root = Element::parse(&html, MAX_NESTING)
        .map_err(|_| too_large(file, "levels of nesting", MAX_NESTING))?;
    mark_superscripts(&mut root);
    let mut reader = Reader {
        file,
        document: Document::default(),
        line: String::new(),
    };
    reader.read(&root)?;
    reader.end_line();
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
        reader.document.embedded = Some((script.text(), root.walk().filter_map(picture).collect()));
    }
    Ok(reader.document)
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(2048)]).to_lowercase();
    let label = head
        .split_once("charset=")?
        .1
        .trim_start_matches(['"', '\'']);
    Encoding::for_label(label.split(['"', '\'', '>', ' ', ';']).next()?.as_bytes())
}

/// Keeps a raised footnote number from running into the figure before it.
fn mark_superscripts(element: &mut Element) {
    if &*element.name == "sup" {
        element.children.insert(0, Node::Text("^".into()));
    }
    for child in &mut element.children {
        if let Node::Element(child) = child {
            mark_superscripts(child);
        }
    }
}

struct Reader<'a> {
    file: &'a str,
    document: Document,
    line: String,
}

impl Reader<'_> {
    fn end_line(&mut self) {
        self.document
            .add_line([std::mem::take(&mut self.line)], "the text", false);
    }

    fn read(&mut self, parent: &Element) -> Result<()> {
        for node in &parent.children {
            let element = match node {
                Node::Text(text) => {
                    self.line.push_str(text);
                    continue;
                }
                Node::Element(element) => element,
            };
            match &*element.name {
                "head" | "script" | "style" | "svg" => {}
                name if INLINE.contains(&name) && element.find("table").is_none() => {
                    self.line.push_str(&element.text())
                }
                // A table that holds tables only lays the page out.
                "table"
                    if element
                        .elements()
                        .all(|child| child.find("table").is_none()) =>
                {
                    self.table(element)?
                }
                "pre" => super::text::add_lines(
                    &mut self.document,
                    self.file,
                    &element.text(),
                    Some("the text"),
                )?,
                _ => {
                    self.end_line();
                    self.read(element)?;
                    self.end_line();
                }
            }
        }
        Ok(())
    }

    fn table(&mut self, table: &Element) -> Result<()> {
        self.end_line();
        self.line = table.find("caption").map(Element::text).unwrap_or_default();
        self.end_line();
        let mut grid = Grid::new(
            self.file,
            Some(format!("table {}", self.document.tables.len() + 1)),
        );
        let (rows, mut columns) = (table.rows(), Columns::default());
        for (top, (row, _)) in rows.iter().enumerate() {
            for (left, cell) in columns.place(top, row) {
                grid.set(top, left, Cell::text(&cell.text()))?;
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
