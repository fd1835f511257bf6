//! Word documents.

use roxmltree::Node;

use super::package::{Package, attribute, is};
use crate::error::Result;
use crate::ingest::document::Document;
use crate::ingest::{Cell, Grid};

pub fn read(file: &str, bytes: &[u8]) -> Result<Document> {
    let mut package = Package::open(file, bytes)?;
    package.check_size()?;
    let mut reader = Reader {
        file,
        document: Document::default(),
        page: 1,
        rendered: false,
        in_header: true,
    };
    for name in package
        .parts("word/header")
        .into_iter()
        .chain(["word/document.xml".to_owned()])
    {
        let xml = package.xml(&name)?;
        reader.in_header = name.contains("header");
        reader.rendered = xml.contains("lastRenderedPageBreak");
        reader.read(package.parse(&xml)?.root())?;
    }
    reader.document.check_size(file)?;
    Ok(reader.document)
}

struct Reader<'a> {
    file: &'a str,
    document: Document,
    page: usize,
    /// Word noted where its pages broke. Otherwise only the author's own breaks are known.
    rendered: bool,
    in_header: bool,
}

impl Reader<'_> {
    fn place(&self) -> String {
        if self.in_header {
            "the header".into()
        } else {
            format!("page {}", self.page)
        }
    }

    fn breaks_in(&self, parent: Node) -> usize {
        let by_author = |node: Node| is(node, "br") && attribute(node, "type") == Some("page");
        parent
            .descendants()
            .filter(|&node| {
                if self.rendered {
                    is(node, "lastRenderedPageBreak")
                } else {
                    by_author(node)
                }
            })
            .count()
    }

    fn read(&mut self, parent: Node) -> Result<()> {
        for node in parent.children().filter(Node::is_element) {
            if is(node, "p") {
                self.page += self.breaks_in(node);
                let place = self.place();
                text_of(node)
                    .lines()
                    .for_each(|line| self.document.add_line(line.split('\t'), &place, false));
            } else if is(node, "tbl") && !node.descendants().skip(1).any(|inner| is(inner, "tbl")) {
                self.table(node)?;
            } else {
                self.read(node)?;
            }
        }
        Ok(())
    }

    fn table(&mut self, table: Node) -> Result<()> {
        let mut grid = Grid::new(self.file, None);
        for (top, row) in table
            .descendants()
            .filter(|node| is(*node, "tr"))
            .enumerate()
        {
            self.page += self.breaks_in(row).min(1);
            grid.part.get_or_insert_with(|| self.place());
            let mut left = number(row, "gridBefore").unwrap_or(0);
            for cell in row.descendants().filter(|node| is(*node, "tc")) {
                let merged = cell.descendants().find(|node| is(*node, "vMerge"));
                let continues =
                    merged.is_some_and(|node| attribute(node, "val") != Some("restart"));
                let above = grid
                    .rows
                    .get(top.wrapping_sub(1))
                    .and_then(|row| row.get(left))
                    .filter(|_| continues);
                let width = number(cell, "gridSpan").unwrap_or(1).max(1);
                grid.set(
                    top,
                    left,
                    above.cloned().unwrap_or_else(|| Cell::text(&text_of(cell))),
                )?;
                grid.merge((top, left), (top, left + width - 1))?;
                left += width;
            }
        }
        self.document.add_table(grid)
    }
}

fn number(parent: Node, name: &str) -> Option<usize> {
    attribute(parent.descendants().find(|node| is(*node, name))?, "val")?
        .parse::<u16>()
        .ok()
        .map(usize::from)
}

/// The text as it stands with tracked changes accepted: deleted runs are in other elements than `t`.
fn text_of(parent: Node) -> String {
    let in_run = |node: Node| node.parent().is_some_and(|parent| is(parent, "r"));
    let raised =
        |node: Node| is(node, "vertAlign") && attribute(node, "val") == Some("superscript");
    let part = |node: Node| -> String {
        match node.tag_name().name() {
            "t" if !node
                .ancestors()
                .any(|above| is(above, "moveFrom") || is(above, "Fallback")) =>
            {
                node.text().unwrap_or("").into()
            }
            "r" if node.descendants().any(raised) => "^".into(),
            "tab" if in_run(node) => "\t".into(),
            "br" | "p" => "\n".into(),
            "noBreakHyphen" => "-".into(),
            "sym" => attribute(node, "char")
                .and_then(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?))
                .into_iter()
                .collect(),
            _ => String::new(),
        }
    };
    parent.descendants().map(part).collect()
}
