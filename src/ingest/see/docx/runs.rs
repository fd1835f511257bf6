//! The text of a Word paragraph as it reads: with tracked changes accepted, and without placeholders.

use std::collections::HashMap;

use roxmltree::Node;

use crate::ingest::see::package::{attribute, child, is, is_on};
use crate::ingest::see::{Look, Mark, RichText, symbol};

/// How far a style may be based on others.
const DEEPEST_STYLE: usize = 10;

/// What a run's properties say. What they do not say is inherited.
#[derive(Debug, Clone, Copy, Default)]
struct Font {
    raised: Option<bool>,
    struck: Option<bool>,
    hidden: Option<bool>,
    is_symbol: Option<bool>,
}

impl Font {
    /// Only direct children count: the old side of a tracked change of format lies deeper.
    fn of(properties: Option<Node>) -> Self {
        let property = |name| child(properties?, name);
        let switch = |name| property(name).map(|node| is_on(attribute(node, "val")));
        Self {
            raised: property("vertAlign").map(|node| attribute(node, "val") == Some("superscript")),
            struck: switch("strike").max(switch("dstrike")),
            hidden: switch("vanish"),
            is_symbol: property("rFonts")
                .and_then(|fonts| attribute(fonts, "ascii"))
                .map(|name| name == "Symbol"),
        }
    }

    fn or(self, inherited: Self) -> Self {
        Self {
            raised: self.raised.or(inherited.raised),
            struck: self.struck.or(inherited.struck),
            hidden: self.hidden.or(inherited.hidden),
            is_symbol: self.is_symbol.or(inherited.is_symbol),
        }
    }

    fn look(self) -> Look {
        let mark = if self.hidden == Some(true) {
            Some(Mark::Hidden)
        } else {
            (self.struck == Some(true)).then_some(Mark::Struck)
        };
        Look {
            raised: self.raised == Some(true),
            mark,
        }
    }
}

struct Style {
    font: Font,
    based_on: Option<String>,
    is_heading: bool,
}

#[derive(Default)]
pub struct Styles(HashMap<String, Style>);

/// The value of a property, such as the `Heading1` of `<pStyle val="Heading1"/>`.
pub fn value<'a>(properties: Option<Node<'a, '_>>, name: &str) -> Option<&'a str> {
    attribute(child(properties?, name)?, "val")
}

/// Whether an element and all in it is no part of the document as it reads.
pub fn is_gone(node: Node) -> bool {
    let has =
        |properties, name| child(node, properties).is_some_and(|own| child(own, name).is_some());
    match node.tag_name().name() {
        "del" | "moveFrom" | "Fallback" => true,
        "sdt" => has("sdtPr", "showingPlcHdr"),
        "tr" => has("trPr", "del"),
        "tc" => has("tcPr", "cellDel"),
        name => name.ends_with("Pr"),
    }
}

impl Styles {
    pub fn read(root: Node) -> Self {
        let style = |node: Node| {
            let is_heading =
                value(child(node, "pPr"), "outlineLvl").is_some_and(|level| level != "9");
            let style = Style {
                font: Font::of(child(node, "rPr")),
                based_on: value(Some(node), "basedOn").map(String::from),
                is_heading,
            };
            Some((attribute(node, "styleId")?.to_owned(), style))
        };
        Self(
            root.descendants()
                .filter(|node| is(*node, "style"))
                .filter_map(style)
                .collect(),
        )
    }

    fn lineage(&self, id: Option<&str>) -> impl Iterator<Item = &Style> {
        let first = id.and_then(|id| self.0.get(id));
        std::iter::successors(first, |style| self.0.get(style.based_on.as_ref()?))
            .take(DEEPEST_STYLE)
    }

    fn font(&self, id: Option<&str>) -> Font {
        // Word's own style for a footnote's mark is raised even where the file does not define it.
        let built_in = Font {
            raised: id.filter(|id| id.ends_with("noteReference")).map(|_| true),
            ..Font::default()
        };
        self.lineage(id)
            .fold(Font::default(), |font, style| font.or(style.font))
            .or(built_in)
    }

    pub fn is_heading(&self, paragraph: Node) -> bool {
        let id = value(child(paragraph, "pPr"), "pStyle");
        id.is_some_and(|id| id.starts_with("Heading"))
            || self.lineage(id).any(|style| style.is_heading)
    }

    /// Adds a paragraph's text, but for that of the text boxes anchored in it.
    pub fn read_paragraph(&self, paragraph: Node, text: &mut RichText) {
        self.read_inside(
            paragraph,
            self.font(value(child(paragraph, "pPr"), "pStyle")),
            text,
        );
    }

    fn read_inside(&self, parent: Node, font: Font, text: &mut RichText) {
        for node in parent
            .children()
            .filter(|node| node.is_element() && !is_gone(*node))
        {
            let mut push = |part: &str| text.push(part, font.look());
            match node.tag_name().name() {
                "t" if font.is_symbol == Some(true) => push(
                    &node
                        .text()
                        .unwrap_or("")
                        .chars()
                        .filter_map(symbol::translate)
                        .collect::<String>(),
                ),
                "t" => push(node.text().unwrap_or("")),
                "tab" => push("\t"),
                "br" | "cr" => push("\n"),
                "noBreakHyphen" => push("-"),
                "sym" => push(&symbol_in(node).map(String::from).unwrap_or_default()),
                "r" => {
                    let properties = child(node, "rPr");
                    self.read_inside(
                        node,
                        Font::of(properties)
                            .or(self.font(value(properties, "rStyle")))
                            .or(font),
                        text,
                    );
                }
                "txbxContent" => {}
                name => {
                    // An equation's structure, as it would be typed.
                    push(match name {
                        "den" => "/",
                        "rad" => "√",
                        "sup" => "^",
                        _ => "",
                    });
                    self.read_inside(node, font, text);
                }
            }
        }
    }
}

fn symbol_in(node: Node) -> Option<char> {
    let c = char::from_u32(u32::from_str_radix(attribute(node, "char")?, 16).ok()?)?;
    if attribute(node, "font").is_none_or(|font| font == "Symbol") {
        symbol::translate(c)
    } else {
        Some(c)
    }
}
