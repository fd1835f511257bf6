//! Blocks, one under another.

use std::rc::Rc;

use super::fonts::Fonts;
use super::picture::Picture;
use super::scene::{Colour, Draw, Item, Keep, Slice};
use super::structure::{Structure, TagId};
use super::style::{Align, Style};
use crate::error::{Error, Problem, Result};
use crate::markup::{Element, Node};

const INDENT: f32 = 16.0;

pub struct Bookmark {
    pub is_major: bool,
    pub title: String,
    pub anchor: Rc<str>,
}

/// Lays elements out, and gathers what the file will need besides their places.
pub struct Setter<'a> {
    pub fonts: Fonts<'a>,
    pub accent: Colour,
    pub page_height: f32,
    pub structure: Structure,
    pub pictures: Vec<Picture>,
    pub bookmarks: Vec<Bookmark>,
    pub problems: Vec<Problem>,
    /// While a table cell is only being measured: the least and the most width that it can use.
    pub measured: Option<(f32, f32)>,
}

/// Slices being stacked, with the space and the page break that are owed to the next.
#[derive(Default)]
pub struct Column {
    pub slices: Vec<Slice>,
    gap: f32,
    break_page: bool,
    anchors: Vec<Rc<str>>,
}

impl Column {
    pub fn space(&mut self, gap: f32) {
        self.gap = self.gap.max(gap);
    }

    pub fn push(&mut self, mut slice: Slice) {
        slice.gap = slice.gap.max(std::mem::take(&mut self.gap));
        slice.starts_page |= std::mem::take(&mut self.break_page);
        slice.items.extend(self.anchors.drain(..).map(|id| Item {
            x: 0.0,
            y: 0.0,
            tag: None,
            draw: Draw::Anchor(id),
        }));
        self.slices.push(slice);
    }

    /// Holds the slices from `start` on together, and the last to whatever follows if `onward`.
    pub fn keep(&mut self, start: usize, keep: Keep, onward: bool) {
        let end = self.slices.len().saturating_sub(usize::from(!onward));
        self.slices
            .iter_mut()
            .take(end)
            .skip(start)
            .for_each(|slice| slice.keep = slice.keep.max(keep));
    }

    /// Adds another column's slices, `indent` to the right.
    fn nest(&mut self, slices: Vec<Slice>, indent: f32) {
        for mut slice in slices {
            let shift = |items: Vec<Item>| {
                items
                    .into_iter()
                    .map(|item| item.moved(indent, 0.0))
                    .collect()
            };
            slice.items = shift(slice.items);
            slice.head = slice.head.map(|head| {
                Rc::new(Slice {
                    items: shift(head.items.clone()),
                    ..(*head).clone()
                })
            });
            self.push(slice);
        }
    }
}

fn is_block(node: &Node) -> bool {
    matches!(node, Node::Element(element) if element.is_block() || &*element.name == "head" || element.attribute("display") == Some("block"))
}

impl<'a> Setter<'a> {
    pub fn new(fonts: Fonts<'a>, accent: Colour, page_height: f32) -> Self {
        let (pictures, bookmarks, problems) = Default::default();
        Self {
            fonts,
            accent,
            page_height,
            structure: Structure::default(),
            pictures,
            bookmarks,
            problems,
            measured: None,
        }
    }

    pub fn body(&mut self, body: &Element, width: f32) -> Vec<Slice> {
        let style = Style {
            tag: Some(self.structure.add("Document", None)),
            ..Style::BODY
        };
        self.contents(body, style, width, false)
    }

    /// Fails if anything could not be set.
    pub fn finish(&mut self) -> Result<()> {
        self.problems.dedup();
        Error::unless_empty(
            self.fonts
                .missing()
                .chain(self.problems.drain(..))
                .collect(),
        )
    }

    /// A new element of the structure. Decoration, which has no parent, and measuring make none.
    pub(super) fn tag(&mut self, role: &'static str, parent: Option<TagId>) -> Option<TagId> {
        parent
            .filter(|_| self.measured.is_none())
            .map(|parent| self.structure.add(role, Some(parent)))
    }

    /// An element's children. Loose text becomes a paragraph, or with `is_leaf` the element's own text.
    pub(super) fn contents(
        &mut self,
        element: &Element,
        style: Style,
        width: f32,
        is_leaf: bool,
    ) -> Vec<Slice> {
        let mut column = Column::default();
        self.children(element, style, width, is_leaf, &mut column);
        column.slices
    }

    fn children(
        &mut self,
        element: &Element,
        style: Style,
        width: f32,
        is_leaf: bool,
        column: &mut Column,
    ) {
        for nodes in element
            .children
            .chunk_by(|a, b| !is_block(a) && !is_block(b))
        {
            match nodes {
                [node @ Node::Element(child)] if is_block(node) => {
                    self.block(child, nodes, style, width, column)
                }
                _ if nodes.iter().all(
                    |node| matches!(node, Node::Text(text) if text.trim_ascii().is_empty()),
                ) => {}
                _ => {
                    let style = if is_leaf {
                        style
                    } else {
                        Style {
                            tag: self.tag("P", style.tag),
                            ..style
                        }
                    };
                    self.paragraph(nodes, style, width)
                        .into_iter()
                        .for_each(|line| column.push(line));
                }
            }
        }
    }

    /// `node` holds just `element`.
    fn block(
        &mut self,
        element: &Element,
        node: &[Node],
        outer: Style,
        width: f32,
        column: &mut Column,
    ) {
        if element.has_class("running") || matches!(&*element.name, "head" | "script" | "style") {
            return;
        }
        let mut style = self.styled(element, outer);
        let (role, before, after) = match &*element.name {
            "h1" => ("H1", 0.0, 6.0),
            "h2" => ("H2", 22.0, 8.0),
            "h3" => ("H3", 14.0, 5.0),
            "h4" => ("H4", 10.0, 3.0),
            "p" if element.has_class("kicker") => ("P", 84.0, 2.0),
            "p" if element.has_class("end") => ("P", 20.0, 0.0),
            "p" if element.has_class("lead") => ("P", 0.0, 18.0),
            "p" => ("P", 0.0, 0.62 * style.size),
            "figcaption" => ("Caption", 3.0, 0.0),
            "ul" | "ol" => ("L", 1.0, 6.0),
            "table" => ("Table", 7.0, 8.0),
            "math" => ("P", 3.0, 7.0),
            "figure" | "hr" => ("Div", 8.0, 10.0),
            "nav" => ("TOC", 0.0, 0.0),
            "section" => ("Sect", 0.0, 0.0),
            _ => ("Div", 0.0, 0.0),
        };
        style.tag = self.tag(role, outer.tag);
        column.space(before);
        column.break_page |= element.has_class("page");
        column.anchors.extend(element.attribute("id").map(Rc::from));
        let start = column.slices.len();
        match &*element.name {
            "h1" | "h2" | "h3" | "h4" => self.heading(element, style, width, column),
            "ul" | "ol" => self.list(element, style, width, column),
            "nav" => self.table_of_contents(element, style, width, column),
            "table" => self.table(element, style, width, column),
            "math" => self
                .paragraph(
                    node,
                    Style {
                        align: Align::Centre,
                        ..style
                    },
                    width,
                )
                .into_iter()
                .for_each(|line| column.push(line)),
            "hr" => column.push(Slice {
                height: 2.0,
                items: vec![Item::filled(0.0, 0.0, width, 2.0, self.accent)],
                ..Slice::default()
            }),
            _ if element.has_class("callout") => self.callout(element, style, width, column),
            name => self.children(
                element,
                style,
                width,
                matches!(name, "p" | "figcaption"),
                column,
            ),
        }
        if element.has_class("keep") || &*element.name == "figure" {
            column.keep(start, Keep::Prefer, false);
        }
        if &*element.name == "p" && element.text().trim_end().ends_with(':') {
            column.keep(column.slices.len().saturating_sub(1), Keep::Must, true);
        }
        // A note stays with what it annotates, and the closing line never has a page to itself.
        if (element.has_class("note") || element.has_class("end")) && start > 0 {
            column.slices[start - 1].keep = column.slices[start - 1].keep.max(Keep::Prefer);
        }
        column.break_page |= element.has_class("cover");
        column.space(after);
    }

    fn heading(&mut self, element: &Element, style: Style, width: f32, column: &mut Column) {
        let start = column.slices.len();
        if matches!(&*element.name, "h2" | "h3") && self.measured.is_none() {
            let anchor: Rc<str> = format!("heading {}", self.bookmarks.len()).into();
            column.anchors.push(anchor.clone());
            let title = element
                .text()
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ");
            self.bookmarks.push(Bookmark {
                is_major: &*element.name == "h2",
                title,
                anchor,
            });
        }
        self.children(element, style, width, true, column);
        if &*element.name == "h2" {
            column.push(Slice {
                height: 2.8,
                items: vec![Item::filled(0.0, 2.0, width, 0.8, self.accent)],
                ..Slice::default()
            });
        }
        column.keep(start, Keep::Must, true);
    }

    fn list(&mut self, list: &Element, style: Style, width: f32, column: &mut Column) {
        let indent = INDENT * style.size / Style::BODY.size;
        for (index, item) in list.elements().enumerate() {
            let tag = self.tag("LI", style.tag);
            let marker = if &*list.name == "ol" {
                format!("{}.", index + 1)
            } else {
                "•".into()
            };
            let label = Style {
                tag: self.tag("Lbl", tag),
                colour: Colour::MUTED,
                ..style
            };
            let label = self.label(&marker, label);
            let body = Style {
                tag: self.tag("LBody", tag),
                ..self.styled(item, style)
            };
            let mut slices = self.contents(item, body, (width - indent).max(indent), true);
            if let Some(first) = slices.first_mut() {
                let baseline = first
                    .items
                    .iter()
                    .find(|item| matches!(item.draw, Draw::Text { .. }))
                    .map_or(style.size, |item| item.y);
                first.items.splice(
                    0..0,
                    label
                        .items
                        .into_iter()
                        .map(|item| item.moved(-label.width - 4.0, baseline)),
                );
            }
            column.nest(slices, indent);
            column.space(0.25 * style.size);
        }
    }

    fn callout(&mut self, element: &Element, style: Style, width: f32, column: &mut Column) {
        let pad = Slice {
            height: 7.0,
            ..Slice::default()
        };
        let slices = [
            vec![pad.clone()],
            self.contents(element, style, (width - 24.0).max(INDENT), false),
            vec![pad],
        ]
        .concat();
        let start = column.slices.len();
        column.space(6.0);
        for mut slice in slices {
            let (gap, height) = (std::mem::take(&mut slice.gap), slice.height);
            let ground = [(width, self.accent.tint(0.07)), (2.5, self.accent)]
                .map(|(width, colour)| Item::filled(0.0, 0.0, width, gap + height + 0.3, colour));
            slice.items = ground
                .into_iter()
                .chain(slice.items.into_iter().map(|item| item.moved(14.0, gap)))
                .collect();
            column.push(Slice {
                height: gap + height,
                ..slice
            });
        }
        column.keep(start, Keep::Prefer, false);
        column.space(9.0);
    }

    /// Each paragraph's first link gets a dotted line and the number of the page that it leads to.
    fn table_of_contents(&mut self, nav: &Element, style: Style, width: f32, column: &mut Column) {
        for entry in nav.elements() {
            let is_minor = entry.has_class("minor");
            let indent = if is_minor { INDENT } else { 0.0 };
            let style = Style {
                bold: !is_minor,
                tag: self.tag("TOCI", style.tag),
                ..style
            };
            let mut lines = self.contents(entry, style, (width - indent - 40.0).max(INDENT), true);
            let link = |item: &Item| match &item.draw {
                Draw::Link { width, target, .. } => Some((item.x + width, target.clone())),
                _ => None,
            };
            if let Some(last) = lines.last_mut()
                && let Some((end, target)) = last.items.iter().rev().find_map(link)
            {
                let (y, right) = (last.height - 0.36 * style.size, width - indent);
                last.items.push(Item::line(
                    &[(end + 5.0, y), (right - 22.0, y)],
                    Colour::RULE,
                    0.8,
                    &[0.8, 2.4],
                ));
                last.items.push(Item {
                    x: right,
                    y,
                    tag: style.tag,
                    draw: Draw::PageOf {
                        target,
                        size: style.size,
                    },
                });
            }
            column.space(if is_minor { 1.0 } else { 4.5 });
            column.nest(lines, indent);
        }
    }
}
