//! Word documents.

mod runs;

use roxmltree::Node;

use runs::{Styles, is_gone, value};

use super::package::{Package, attribute, child, is};
use super::{Document, Grid, Line, RichText, UnseenKind};
use crate::error::Result;
use crate::ingest::limits::damaged;

/// A picture this many EMU high (4 cm) could hold a table.
const LARGE_PICTURE: u64 = 1_440_000;

pub fn read(file: &str, bytes: &[u8]) -> Result<Document> {
    let mut package = Package::open(file, bytes)?;
    let main = package
        .main_part()?
        .ok_or_else(|| damaged(file, "it holds no document"))?;
    let mut reader = Reader {
        file,
        document: Document::default(),
        styles: Styles::default(),
        page: 1,
        has_page_marks: false,
        part: None,
    };
    if package.has("word/styles.xml") {
        let xml = package.xml("word/styles.xml")?;
        reader.styles = Styles::read(package.parse(&xml)?.root());
    }
    let named = |prefix: &str, name: &'static str| {
        package
            .parts(prefix)
            .into_iter()
            .map(move |part| (part, Some(name)))
    };
    let before = named("word/header", "the header").chain([(main, None)]);
    let parts: Vec<_> = before
        .chain(named("word/footnotes", "a footnote"))
        .chain(named("word/endnotes", "an endnote"))
        .chain(named("word/footer", "the footer"))
        .collect();
    for (part, name) in parts {
        let xml = package.xml(&part)?;
        reader.part = name;
        reader.has_page_marks = xml.contains("lastRenderedPageBreak");
        reader.read(package.parse(&xml)?.root())?;
    }
    if package.has("word/comments.xml") {
        let xml = package.xml("word/comments.xml")?;
        reader.read_comments(package.parse(&xml)?.root());
    }
    reader.document.check_size(file)?;
    Ok(reader.document)
}

struct Reader<'a> {
    file: &'a str,
    document: Document,
    styles: Styles,
    page: usize,
    /// Word noted where its pages broke. Otherwise only the author's own breaks are known.
    has_page_marks: bool,
    /// What is being read, if not the body.
    part: Option<&'static str>,
}

/// The nearest elements with some names inside `parent`, as the document reads.
fn inside<'a, 'x>(parent: Node<'a, 'x>, names: &[&str]) -> Vec<Node<'a, 'x>> {
    let children = parent
        .children()
        .filter(|node| node.is_element() && !is_gone(*node));
    children
        .flat_map(|node| {
            if names.contains(&node.tag_name().name()) {
                vec![node]
            } else {
                inside(node, names)
            }
        })
        .collect()
}

impl Reader<'_> {
    fn place(&self) -> String {
        self.part
            .map_or_else(|| format!("page {}", self.page), String::from)
    }

    fn is_break(&self, node: Node) -> bool {
        match self.has_page_marks {
            true => is(node, "lastRenderedPageBreak"),
            false => is(node, "br") && attribute(node, "type") == Some("page"),
        }
    }

    fn breaks_in(&self, parent: Node) -> usize {
        let nodes = parent.descendants();
        nodes.filter(|&node| self.is_break(node)).count()
    }

    /// Those of the page breaks that no text follows.
    fn closing_breaks_in(&self, paragraph: Node) -> usize {
        let after_text = paragraph
            .descendants()
            .rev()
            .take_while(|&node| !is(node, "t"));
        after_text.filter(|&node| self.is_break(node)).count()
    }

    fn read(&mut self, parent: Node) -> Result<()> {
        for node in inside(parent, &["p", "tbl", "altChunk"]) {
            match node.tag_name().name() {
                "p" => self.paragraph(node)?,
                "tbl" => self.table(node)?,
                _ => self
                    .document
                    .add_unseen(&self.place(), UnseenKind::DamagedPage),
            }
        }
        Ok(())
    }

    fn paragraph(&mut self, paragraph: Node) -> Result<()> {
        let closing_breaks = self.closing_breaks_in(paragraph);
        self.page += self.breaks_in(paragraph) - closing_breaks;
        let (mut text, place) = (RichText::default(), self.place());
        self.styles.read_paragraph(paragraph, &mut text);
        for line in text.shown().lines() {
            self.document.add_line(Line {
                is_heading: self.styles.is_heading(paragraph),
                ..Line::new(line.split('\t'), &place)
            });
        }
        self.anchored(paragraph)?;
        self.page += closing_breaks;
        Ok(())
    }

    /// Reads the text boxes in a paragraph, and notes its pictures and embedded objects.
    fn anchored(&mut self, paragraph: Node) -> Result<()> {
        let is_large = |extent: Node| {
            attribute(extent, "cy").and_then(|height| height.parse::<u64>().ok())
                > Some(LARGE_PICTURE)
        };
        let has = |name| !inside(paragraph, &[name]).is_empty();
        if has("object") || has("blip") && inside(paragraph, &["extent"]).into_iter().any(is_large)
        {
            self.document.add_unseen(&self.place(), UnseenKind::Picture);
        }
        inside(paragraph, &["txbxContent"])
            .into_iter()
            .try_for_each(|text_box| self.read(text_box))
    }

    fn table(&mut self, table: Node) -> Result<()> {
        let mut grid = Grid::new(self.file, None);
        let mut blocks = Vec::new();
        for (top, row) in inside(table, &["tr"]).into_iter().enumerate() {
            self.page += self.breaks_in(row).min(1);
            grid.part.get_or_insert_with(|| self.place());
            let mut left = count(child(row, "trPr"), "gridBefore").unwrap_or(0);
            for cell in inside(row, &["tc"]) {
                let own = inside(cell, &["p", "tbl"]);
                left += self.cell(cell, &own, &mut grid, (top, left))?;
                blocks.extend(own);
            }
        }
        // A table with one column only frames its paragraphs, which may be the captions of the tables among them.
        if grid.width() < 2 {
            return blocks.into_iter().try_for_each(|block| {
                if is(block, "p") {
                    self.paragraph(block)
                } else {
                    self.table(block)
                }
            });
        }
        self.document.add_table(grid)?;
        blocks.into_iter().try_for_each(|block| {
            if is(block, "p") {
                self.anchored(block)
            } else {
                self.table(block)
            }
        })
    }

    /// Puts a cell into the grid, and says how many columns it takes.
    fn cell(
        &self,
        cell: Node,
        blocks: &[Node],
        grid: &mut Grid,
        (top, left): super::Position,
    ) -> Result<usize> {
        let properties = child(cell, "tcPr");
        let continues = |name| {
            properties
                .and_then(|own| child(own, name))
                .is_some_and(|merge| attribute(merge, "val") != Some("restart"))
        };
        let mut text = RichText::default();
        for &paragraph in blocks.iter().filter(|block| is(**block, "p")) {
            self.styles.read_paragraph(paragraph, &mut text);
            text.push("\n", super::Look::default());
        }
        let merged = match (continues("vMerge"), continues("hMerge")) {
            (true, _) => grid.cell((top.wrapping_sub(1), left)),
            (_, true) => grid.cell((top, left.wrapping_sub(1))),
            _ => None,
        };
        let width = count(properties, "gridSpan").unwrap_or(1).max(1);
        grid.set(
            top,
            left,
            merged.cloned().unwrap_or_else(|| text.into_cell()),
        )?;
        grid.merge((top, left), (top, left + width - 1))?;
        Ok(width)
    }

    /// A comment's page is not known, so it is held against every page with a table.
    fn read_comments(&mut self, root: Node) {
        let mut pages: Vec<String> = self
            .document
            .tables
            .iter()
            .filter_map(|grid| grid.part.clone())
            .collect();
        pages.dedup();
        for paragraph in inside(root, &["p"]) {
            let mut text = RichText::default();
            self.styles.read_paragraph(paragraph, &mut text);
            pages
                .iter()
                .for_each(|page| self.document.add_remark(page, "a comment", text.shown()));
        }
    }
}

fn count(properties: Option<Node>, name: &str) -> Option<usize> {
    value(properties, name)?
        .parse::<u16>()
        .ok()
        .map(usize::from)
}
