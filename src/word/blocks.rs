//! Paragraphs, lists and the contents.

use super::paragraph::Paragraph;
use super::writer::{List, Writer};
use super::{inline, run, table};
use crate::markup::{Element, Node};

fn is_block(node: &Node) -> bool {
    let Node::Element(element) = node else {
        return false;
    };
    element.is_block() || element.attribute("display") == Some("block")
}

/// Writes what an element holds. If `outer` keeps with what follows, all of it does.
pub fn children(writer: &mut Writer, element: &Element, outer: Paragraph, width: f32) {
    let parts: Vec<&[Node]> = element
        .children
        .chunk_by(|one, other| !is_block(one) && !is_block(other))
        .filter(|part| !part.iter().all(Node::is_blank))
        .collect();
    let stays_whole = element.stays_whole();
    for (index, &part) in parts.iter().enumerate() {
        let next = parts.get(index + 1);
        let is_held = next.is_some_and(|next| stays_whole || holds_on_to_previous(&next[0]));
        let paragraph = Paragraph {
            keeps_with_next: outer.keeps_with_next || is_held,
            ..outer
        };
        match part {
            [node @ Node::Element(child)] if is_block(node) => {
                block(writer, child, part, paragraph.inside(child), width)
            }
            _ => text(writer, part, paragraph),
        }
    }
}

fn holds_on_to_previous(node: &Node) -> bool {
    matches!(node, Node::Element(element) if element.belongs_to_previous())
}

fn text(writer: &mut Writer, nodes: &[Node], paragraph: Paragraph) {
    let runs = inline::runs(writer, nodes, paragraph.letters);
    writer.paragraph(&runs, paragraph);
}

/// `node` holds just `element`.
fn block(
    writer: &mut Writer,
    element: &Element,
    node: &[Node],
    mut paragraph: Paragraph,
    width: f32,
) {
    writer.starts_page |= element.has_class("page");
    paragraph.keeps_with_next |= element.introduces_next();
    match &*element.name {
        "script" | "style" => {}
        _ if element.has_class("running") => {}
        "hr" => writer.paragraph("", paragraph.styled("Rule")),
        "ul" | "ol" => list(writer, element, paragraph, width),
        "nav" => contents(writer, element, paragraph),
        "table" => table::write(writer, element, paragraph, width, children),
        "math" => {
            let equation = inline::runs(writer, node, paragraph.letters);
            writer.paragraph(
                &format!("<m:oMathPara>{equation}</m:oMathPara>"),
                Paragraph {
                    align: "center",
                    ..paragraph
                },
            );
        }
        _ => children(writer, element, paragraph, width),
    }
    writer.starts_page |= element.has_class("cover");
}

fn list(writer: &mut Writer, list: &Element, outer: Paragraph, width: f32) {
    writer.lists.push(if &*list.name == "ol" {
        List::Numbered
    } else {
        List::Bulleted
    });
    // In a cell, an item keeps the cell's smaller type.
    let style = if outer.style == "Normal" {
        "Item"
    } else {
        outer.style
    };
    let paragraph = Paragraph {
        list: Some(writer.lists.len()),
        ..outer.styled(style)
    };
    for item in list.elements() {
        children(writer, item, paragraph, width);
    }
}

/// One field round links to the headings. Word rebuilds it, with page numbers, when it updates fields.
fn contents(writer: &mut Writer, nav: &Element, paragraph: Paragraph) {
    let mark = |kind: &str| format!(r#"<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>"#);
    let instruction = r#"<w:r><w:instrText>TOC \o "1-2" \h</w:instrText></w:r>"#;
    let count = nav.elements().count();
    for (number, entry) in (1..).zip(nav.elements()) {
        let target = entry.find("a").and_then(|link| link.attribute("href"));
        let anchor = run::bookmark_name(target.unwrap_or("").trim_start_matches('#'));
        let title = run::text(&entry.text(), paragraph.letters);
        let mut runs = String::new();
        if number == 1 {
            runs = mark("begin") + instruction + &mark("separate");
        }
        runs += &format!(r#"<w:hyperlink w:anchor="{anchor}">{title}</w:hyperlink>"#);
        if number == count {
            runs += &mark("end");
        }
        let style = if entry.has_class("minor") {
            "TOC2"
        } else {
            "TOC1"
        };
        writer.paragraph(&runs, paragraph.styled(style));
    }
}
