//! Blocks, one under another.

use std::rc::Rc;

use super::column::Column;
use super::style::{Align, Style};
use super::typesetter::Typesetter;
use super::{inline, table};
use crate::markup::{Element, Node};
use crate::pdf::scene::{Bookmark, Draw, Item, Keep, Slice, moved};
use crate::pdf::structure::Role;
use crate::theme::Colour;

/// Of a list's items and of the contents' minor entries, in points.
const INDENT: f32 = 16.0;

pub fn body(setter: &mut Typesetter, body: &Element, width: f32) -> Vec<Slice> {
    let style = Style {
        tag: Some(setter.structure.add(Role::Document, None)),
        ..Style::BODY
    };
    let mut flow = Flow::new(setter, width);
    flow.children(body, style, LooseText::Paragraph);
    flow.column.slices
}

/// What stands in a cell, a caption, an item or a margin.
pub fn contents(
    setter: &mut Typesetter,
    element: &Element,
    style: Style,
    width: f32,
) -> Vec<Slice> {
    let mut flow = Flow::new(setter, width);
    flow.children(element, style, LooseText::Own);
    flow.column.slices
}

/// What the text directly inside an element is tagged as.
#[derive(Clone, Copy)]
enum LooseText {
    Own,
    Paragraph,
}

/// One column that is being filled.
struct Flow<'s, 'a> {
    setter: &'s mut Typesetter<'a>,
    width: f32,
    column: Column,
}

fn is_block(node: &Node) -> bool {
    let Node::Element(element) = node else {
        return false;
    };
    element.is_block() || &*element.name == "head" || element.attribute("display") == Some("block")
}

/// A block's role in the structure, and the space above and below it in points.
fn role_and_margins(element: &Element, size: f32) -> (Role, f32, f32) {
    match &*element.name {
        "h1" => (Role::H1, 0.0, 6.0),
        "h2" => (Role::H2, 22.0, 8.0),
        "h3" => (Role::H3, 14.0, 5.0),
        "h4" => (Role::H4, 10.0, 3.0),
        "p" if element.has_class("kicker") => (Role::P, 84.0, 2.0),
        "p" if element.has_class("end") => (Role::P, 20.0, 0.0),
        "p" if element.has_class("lead") => (Role::P, 0.0, 18.0),
        "p" => (Role::P, 0.0, 0.62 * size),
        "figcaption" => (Role::Caption, 3.0, 0.0),
        "ul" | "ol" => (Role::L, 1.0, 6.0),
        "table" => (Role::Table, 7.0, 8.0),
        "math" => (Role::P, 3.0, 7.0),
        "figure" | "hr" => (Role::Div, 8.0, 10.0),
        "nav" => (Role::TOC, 0.0, 0.0),
        "section" => (Role::Sect, 0.0, 0.0),
        _ => (Role::Div, 0.0, 0.0),
    }
}

impl<'s, 'a> Flow<'s, 'a> {
    fn new(setter: &'s mut Typesetter<'a>, width: f32) -> Self {
        Self {
            setter,
            width,
            column: Column::default(),
        }
    }

    fn children(&mut self, element: &Element, style: Style, loose: LooseText) {
        for nodes in element
            .children
            .chunk_by(|a, b| !is_block(a) && !is_block(b))
        {
            match (nodes, loose) {
                ([node @ Node::Element(child)], _) if is_block(node) => {
                    self.block(child, nodes, style)
                }
                _ if nodes.iter().all(Node::is_blank) => {}
                (_, LooseText::Own) => self.paragraph(nodes, style),
                (_, LooseText::Paragraph) => {
                    let style = self.setter.nested(Role::P, style);
                    self.paragraph(nodes, style);
                }
            }
        }
    }

    fn paragraph(&mut self, nodes: &[Node], style: Style) {
        self.column
            .extend(inline::paragraph(self.setter, nodes, style, self.width));
    }

    /// `node` holds just `element`.
    fn block(&mut self, element: &Element, node: &[Node], outer: Style) {
        if element.has_class("running") || matches!(&*element.name, "head" | "script" | "style") {
            return;
        }
        let style = outer.inside(element, self.setter.accent);
        let (role, above, below) = role_and_margins(element, style.size);
        let style = self.setter.nested(role, style);
        self.column.space(above);
        self.column.break_page |= element.has_class("page");
        self.column
            .anchors
            .extend(element.attribute("id").map(Rc::from));

        let start = self.column.slices.len();
        match &*element.name {
            "h1" | "h2" | "h3" | "h4" => self.heading(element, style),
            "ul" | "ol" => self.list(element, style),
            "nav" => self.table_of_contents(element, style),
            "table" => table::set(
                self.setter,
                element,
                style,
                self.width,
                contents,
                &mut self.column,
            ),
            "math" => self.paragraph(node, style.aligned(Align::Centre)),
            "hr" => self.rule(0.0, 2.0),
            _ if element.has_class("callout") => self.callout(element, style),
            "p" | "figcaption" => self.children(element, style, LooseText::Own),
            _ => self.children(element, style, LooseText::Paragraph),
        }
        self.hold(element, start);
        self.column.break_page |= element.has_class("cover");
        self.column.space(below);
    }

    /// Says where a page should not end in and round a block, whose slices begin at `start`.
    fn hold(&mut self, element: &Element, start: usize) {
        let column = &mut self.column;
        if element.stays_whole() {
            column.keep_together(start, Keep::Must);
        }
        if element.introduces_next() {
            column.keep_with_next(start, Keep::Must);
        }
        if element.belongs_to_previous() {
            column.keep_with_previous(start, Keep::Must);
        }
    }

    fn rule(&mut self, above: f32, thickness: f32) {
        let rule = Item::filled(0.0, above, self.width, thickness, self.setter.accent);
        self.column.push(Slice::new(above + thickness, vec![rule]));
    }

    fn heading(&mut self, element: &Element, style: Style) {
        let start = self.column.slices.len();
        let is_major = &*element.name == "h2";
        if (is_major || &*element.name == "h3") && !self.setter.is_measuring() {
            let anchor: Rc<str> = format!("heading {}", self.setter.bookmarks.len()).into();
            self.column.anchors.push(anchor.clone());
            let title = crate::text::one_line(&element.text());
            self.setter.bookmarks.push(Bookmark {
                is_major,
                title,
                anchor,
            });
        }
        self.children(element, style, LooseText::Own);
        if is_major {
            self.rule(2.0, 0.8);
            self.column.slices[start].starts_section = true;
        }
        self.column.keep_with_next(start, Keep::Must);
    }

    fn list(&mut self, list: &Element, style: Style) {
        const AFTER_MARKER: f32 = 4.0;
        let indent = INDENT * style.size / Style::BODY.size;
        for (number, item) in (1..).zip(list.elements()) {
            let style = self.setter.nested(Role::LI, style);
            let marker = if &*list.name == "ol" {
                format!("{number}.")
            } else {
                "•".into()
            };
            let marker_style = self.setter.nested(Role::Lbl, style.muted());
            let marker = self.setter.label(&marker, marker_style);
            let body_style = self
                .setter
                .nested(Role::LBody, style.inside(item, self.setter.accent));
            let mut slices = contents(
                self.setter,
                item,
                body_style,
                (self.width - indent).max(indent),
            );
            if let Some(first) = slices.first_mut() {
                let text = first
                    .items
                    .iter()
                    .find(|item| matches!(item.draw, Draw::Text { .. }));
                let baseline = text.map_or(style.size, |item| item.y);
                first.items.splice(
                    0..0,
                    moved(marker.items, -marker.width - AFTER_MARKER, baseline),
                );
            }
            self.column.nest(slices, indent);
            self.column.space(0.25 * style.size);
        }
    }

    /// A tinted box with a bar down its left side.
    fn callout(&mut self, element: &Element, style: Style) {
        const LEFT: f32 = 14.0;
        const RIGHT: f32 = 10.0;
        const BAR: f32 = 2.5;
        /// Each strip of the ground reaches under the next, so that no seam shows.
        const OVERLAP: f32 = 0.3;

        let padding = || Slice::new(7.0, Vec::new());
        let mut inner = Flow::new(self.setter, (self.width - LEFT - RIGHT).max(INDENT));
        inner.children(element, style, LooseText::Paragraph);
        let slices = [padding()]
            .into_iter()
            .chain(inner.column.slices)
            .chain([padding()]);
        let accent = self.setter.accent;
        self.column.space(6.0);
        for slice in slices {
            let height = slice.gap + slice.height;
            let mut items = vec![
                Item::filled(0.0, 0.0, self.width, height + OVERLAP, accent.tint(0.07)),
                Item::filled(0.0, 0.0, BAR, height + OVERLAP, accent),
            ];
            items.extend(moved(slice.items, LEFT, slice.gap));
            self.column.push(Slice {
                gap: 0.0,
                height,
                items,
                ..slice
            });
        }
        self.column.space(9.0);
    }

    fn table_of_contents(&mut self, nav: &Element, style: Style) {
        const ROOM_FOR_PAGE: f32 = 40.0;
        for entry in nav.elements() {
            let is_minor = entry.has_class("minor");
            let indent = if is_minor { INDENT } else { 0.0 };
            let style = Style {
                bold: !is_minor,
                ..self.setter.nested(Role::TOCI, style)
            };
            let width = self.width - indent;
            let mut lines = contents(
                self.setter,
                entry,
                style,
                (width - ROOM_FOR_PAGE).max(INDENT),
            );
            if let Some(last) = lines.last_mut() {
                add_page_number(last, style, width);
            }
            self.column.space(if is_minor { 1.0 } else { 4.5 });
            self.column.nest(lines, indent);
        }
    }
}

/// Follows a line's last link with dots, and the number of the page that it leads to.
fn add_page_number(line: &mut Slice, style: Style, right: f32) {
    let link = line.items.iter().rev().find_map(|item| match &item.draw {
        Draw::Link { width, target, .. } => Some((item.x + width, target.clone())),
        _ => None,
    });
    let Some((end, target)) = link else { return };
    let baseline = line.height - super::line::DESCENT * style.size;
    let dots = [(end + 5.0, baseline), (right - 22.0, baseline)];
    line.items
        .push(Item::line(&dots, Colour::RULE, 0.8, &[0.8, 2.4]));
    let number = Draw::PageOf {
        target,
        size: style.size,
    };
    line.items
        .push(Item::at(right, baseline, number).tagged(style.tag));
}
