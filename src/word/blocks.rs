//! Paragraphs, lists, tables and the contents.

use super::styles::hex;
use super::{Writer, field, runs, twips};
use crate::markup::{Element, Node};
use crate::theme::Colour;

/// The most characters of a cell that count towards its column's width.
const WIDEST_CELL: usize = 26;

const SIGNING_LINE: &str = "<w:tcBorders><w:bottom w:val=\"single\" w:sz=\"4\"/></w:tcBorders>";

/// How the paragraphs inside an element are set.
#[derive(Clone, Copy)]
pub struct Context {
    style: &'static str,
    align: &'static str,
    letters: &'static str,
    keeps_with_next: bool,
    width: f32,
}

impl Context {
    pub fn body(width: f32) -> Self {
        Self {
            style: "Normal",
            align: "left",
            letters: "",
            keeps_with_next: false,
            width,
        }
    }

    fn within(self, element: &Element) -> Self {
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
            _ => self.style,
        };
        let align = match &*element.name {
            _ if has(&["num", "right"]) => "right",
            _ if has(&["center", "end"]) => "center",
            "figure" => "center",
            _ => self.align,
        };
        let letters = if has(&["governing", "total"]) {
            "<w:b/>"
        } else {
            self.letters
        };
        Self {
            style,
            align,
            letters,
            keeps_with_next: self.keeps_with_next || has(&["keep"]),
            ..self
        }
    }
}

fn is_block(node: &Node) -> bool {
    matches!(node, Node::Element(element) if element.is_block() || &*element.name == "caption")
}

fn is_blank(nodes: &[Node]) -> bool {
    nodes
        .iter()
        .all(|node| matches!(node, Node::Text(text) if text.trim_ascii().is_empty()))
}

/// Each column's share of a table's width.
fn shares(table: &Element) -> Vec<f32> {
    let mut needs: Vec<usize> = Vec::new();
    for (row, is_head) in table.rows() {
        needs.resize(
            needs
                .len()
                .max(row.elements().map(|cell| cell.span("colspan")).sum()),
            4,
        );
        for (need, cell) in needs.iter_mut().zip(row.elements()) {
            let text = cell.text();
            let longest_word = text
                .split_whitespace()
                .map(|word| word.chars().count())
                .max()
                .unwrap_or(0);
            *need = (*need).max(
                2 + if is_head {
                    longest_word
                } else {
                    text.chars().count().min(WIDEST_CELL)
                },
            );
        }
    }
    if table.has_class("facts") && needs.len() == 2 {
        return vec![0.27, 0.73];
    }
    if table.has_class("plain") {
        needs.fill(1);
    }
    needs
        .iter()
        .map(|&need| need as f32 / needs.iter().sum::<usize>() as f32)
        .collect()
}

impl Writer<'_> {
    fn paragraph(&mut self, runs: &str, context: Context) {
        let keep = if context.keeps_with_next {
            "<w:keepNext/>"
        } else {
            ""
        };
        let page = if std::mem::take(&mut self.starts_page) {
            "<w:pageBreakBefore/>"
        } else {
            ""
        };
        let Context { style, align, .. } = context;
        self.xml += &format!(
            "<w:p><w:pPr><w:pStyle w:val=\"{style}\"/>{keep}{page}<w:jc w:val=\"{align}\"/></w:pPr>{runs}</w:p>"
        );
    }

    pub(super) fn blocks(&mut self, nodes: &[Node], context: Context) {
        for part in nodes.chunk_by(|one, other| !is_block(one) && !is_block(other)) {
            match part {
                [node @ Node::Element(element)] if is_block(node) => {
                    self.block(element, context.within(element))
                }
                _ if is_blank(part) => {}
                _ => {
                    let runs = self.runs(part, context.letters);
                    self.paragraph(&runs, context);
                }
            }
        }
    }

    fn block(&mut self, element: &Element, context: Context) {
        self.starts_page |= element.has_class("page");
        match &*element.name {
            "header" | "footer" | "script" | "style" => {}
            "hr" => self.paragraph("", context),
            "ul" | "ol" => self.list(element, context),
            "nav" => self.contents(element, context),
            "table" => self.table(element, context),
            _ => self.blocks(&element.children, context),
        }
        self.starts_page |= element.has_class("cover");
    }

    fn list(&mut self, list: &Element, context: Context) {
        for (number, item) in (1..).zip(list.elements()) {
            let bullet = if &*list.name == "ol" {
                format!("{number}.")
            } else {
                "•".into()
            };
            let runs = [
                runs::text(&bullet, ""),
                "<w:r><w:tab/></w:r>".into(),
                self.runs(&item.children, ""),
            ];
            self.paragraph(
                &runs.concat(),
                Context {
                    style: "Item",
                    ..context
                },
            );
        }
    }

    /// One field round all the entries, which Word rebuilds from the headings on request.
    fn contents(&mut self, nav: &Element, context: Context) {
        let mark = |kind: &str| format!("<w:r><w:fldChar w:fldCharType=\"{kind}\"/></w:r>");
        let count = nav.elements().count();
        for (index, entry) in nav.elements().enumerate() {
            let target = entry
                .find("a")
                .and_then(|link| link.attribute("href"))
                .unwrap_or("");
            let page = field(
                &format!(
                    "PAGEREF {} \\h",
                    runs::bookmark(target.trim_start_matches('#'))
                ),
                "",
            );
            let mut runs = [
                runs::text(&entry.text(), ""),
                "<w:r><w:tab/></w:r>".into(),
                page,
            ]
            .concat();
            if index == 0 {
                runs = [
                    mark("begin"),
                    "<w:r><w:instrText>TOC \\o \"1-2\" \\h</w:instrText></w:r>".into(),
                    mark("separate"),
                    runs,
                ]
                .concat();
            }
            if index + 1 == count {
                runs += &mark("end");
            }
            self.paragraph(
                &runs,
                Context {
                    style: if entry.has_class("minor") {
                        "TOC2"
                    } else {
                        "TOC1"
                    },
                    ..context
                },
            );
        }
    }

    fn table(&mut self, table: &Element, context: Context) {
        if let Some(caption) = table.elements().find(|child| &*child.name == "caption") {
            self.blocks(&caption.children, context.within(caption));
        }
        let widths: Vec<u32> = shares(table)
            .iter()
            .map(|share| twips(share * context.width))
            .collect();
        if widths.is_empty() {
            return;
        }
        let rule = format!(
            "w:val=\"single\" w:sz=\"4\" w:color=\"{}\"",
            hex(Colour::RULE)
        );
        let borders = if table.has_class("plain") {
            String::new()
        } else {
            format!("<w:tblBorders><w:bottom {rule}/><w:insideH {rule}/></w:tblBorders>")
        };
        let grid: String = widths
            .iter()
            .map(|width| format!("<w:gridCol w:w=\"{width}\"/>"))
            .collect();
        self.xml += &format!(
            "<w:tbl><w:tblPr><w:tblW w:w=\"{}\" w:type=\"dxa\"/>{borders}<w:tblLayout w:type=\"fixed\"/>\
             <w:tblCellMar><w:left w:w=\"60\" w:type=\"dxa\"/><w:right w:w=\"60\" w:type=\"dxa\"/></w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>",
            twips(context.width)
        );
        for (row, is_head) in table.rows() {
            self.row(row, is_head, &widths, context.within(row));
        }
        // Two tables that touch become one.
        self.xml += "</w:tbl><w:p><w:pPr><w:spacing w:after=\"0\" w:line=\"120\" w:lineRule=\"exact\"/></w:pPr></w:p>";
    }

    fn row(&mut self, row: &Element, is_head: bool, widths: &[u32], mut context: Context) {
        let accent = self.theme.accent;
        let ground = if is_head {
            Some(accent)
        } else {
            (!context.letters.is_empty()).then(|| accent.tint(0.13))
        };
        let shade = ground
            .map(|colour| format!("<w:shd w:val=\"clear\" w:fill=\"{}\"/>", hex(colour)))
            .unwrap_or_default();
        if is_head {
            (context.letters, context.keeps_with_next) =
                ("<w:b/><w:color w:val=\"ffffff\"/>", true);
        }
        let room = if row.elements().any(|cell| cell.has_class("sign")) {
            "<w:trHeight w:val=\"880\"/>"
        } else {
            ""
        };
        self.xml += &format!(
            "<w:tr><w:trPr><w:cantSplit/>{room}{}</w:trPr>",
            if is_head { "<w:tblHeader/>" } else { "" }
        );
        let mut columns = widths.iter();
        for cell in row.elements() {
            let span = cell.span("colspan");
            let line = if cell.has_class("sign") {
                SIGNING_LINE
            } else {
                ""
            };
            let width: u32 = columns.by_ref().take(span).sum();
            self.xml += &format!(
                "<w:tc><w:tcPr><w:tcW w:w=\"{width}\" w:type=\"dxa\"/><w:gridSpan w:val=\"{span}\"/>{line}{shade}</w:tcPr>"
            );
            self.blocks(&cell.children, context.within(cell));
            if !self.xml.ends_with("</w:p>") {
                self.paragraph("", context);
            }
            self.xml += "</w:tc>";
        }
        self.xml += "</w:tr>";
    }
}
