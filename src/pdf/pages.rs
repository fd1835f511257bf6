//! Stacks slices into pages, and adds the running header, the footer, page numbers and the draft mark.

use std::collections::HashMap;
use std::rc::Rc;

use rustybuzz::ttf_parser::OutlineBuilder;

use super::flow::Setter;
use super::scene::{Colour, Draw, Item, Keep, Path, Slice};
use super::style::{Align, Style};
use crate::error::Problem;
use crate::markup::Element;

const SIDE: f32 = 54.0;
const TOP: f32 = 70.0;
const BOTTOM: f32 = 62.0;

pub struct Frame {
    pub paper: (f32, f32),
}

impl Frame {
    pub fn new(paper: (f32, f32)) -> Self {
        Self { paper }
    }

    pub fn width(&self) -> f32 {
        self.paper.0 - 2.0 * SIDE
    }

    pub fn height(&self) -> f32 {
        self.paper.1 - TOP - BOTTOM
    }
}

pub struct Pages {
    pub pages: Vec<Vec<Item>>,
    /// The page of each anchor, from 0, and its height on it.
    pub anchors: HashMap<Rc<str>, (usize, f32)>,
}

pub fn paginate(slices: Vec<Slice>, frame: &Frame, body: &Element, setter: &mut Setter) -> Pages {
    let mut pages = stack(
        slices
            .into_iter()
            .flat_map(|slice| split_if_taller(slice, frame.height()))
            .collect(),
        frame.height(),
    );
    if body.has_class("bars") {
        pages.iter_mut().for_each(move_marks_to_margin);
    }
    let mut anchors = HashMap::new();
    for (number, item) in pages
        .iter()
        .enumerate()
        .flat_map(|(number, page)| page.iter().map(move |item| (number, item)))
    {
        if let Draw::Anchor(id) = &item.draw {
            anchors.entry(id.clone()).or_insert((number, item.y));
        }
    }
    let (header, footer) = (
        running(body, "header", frame, setter),
        running(body, "footer", frame, setter),
    );
    let mark = body
        .has_class("draft")
        .then(|| watermark("DRAFT", frame, setter))
        .flatten();
    let (count, has_cover) = (
        pages.len(),
        body.walk().any(|element| element.has_class("cover")),
    );
    for (index, page) in pages.iter_mut().enumerate() {
        for item in page.iter_mut() {
            resolve(item, &anchors, setter);
        }
        let number = setter.label(&format!("Page {} of {count}", index + 1), margin_style());
        let foot = frame.paper.1 - BOTTOM + 16.0;
        page.splice(0..0, mark.clone());
        if index > 0 || !has_cover {
            page.extend(
                header
                    .items
                    .iter()
                    .map(|item| item.clone().moved(SIDE, TOP - 19.0 - header.height)),
            );
            page.push(Item::filled(
                SIDE,
                TOP - 17.0,
                frame.width(),
                0.5,
                Colour::RULE,
            ));
        }
        page.push(Item::filled(
            SIDE,
            foot - 3.0,
            frame.width(),
            0.5,
            Colour::RULE,
        ));
        page.extend(
            footer
                .items
                .iter()
                .map(|item| item.clone().moved(SIDE, foot)),
        );
        page.extend(
            number
                .items
                .into_iter()
                .map(|item| item.moved(frame.paper.0 - SIDE - number.width, foot + 7.95)),
        );
    }
    Pages { pages, anchors }
}

fn stack(slices: Vec<Slice>, height: f32) -> Vec<Vec<Item>> {
    // For each slice, the height of it and of all that it holds on to, firmly and at all.
    let mut held = vec![(0.0, 0.0); slices.len() + 1];
    for (index, slice) in slices.iter().enumerate().rev() {
        let onward = slices
            .get(index + 1)
            .filter(|next| !next.starts_page)
            .map(|next| (next.gap + held[index + 1].0, next.gap + held[index + 1].1));
        let (firm, any) = onward.unwrap_or_default();
        held[index] = (
            slice.height + if slice.keep == Keep::Must { firm } else { 0.0 },
            slice.height + if slice.keep == Keep::No { 0.0 } else { any },
        );
    }
    let (mut pages, mut page, mut y) = (Vec::new(), Vec::new(), 0.0);
    let mut previous = Keep::No;
    for (slice, (firm, any)) in slices.into_iter().zip(held) {
        let room = height - slice.head.as_ref().map_or(0.0, |head| head.height);
        let needed = match previous {
            Keep::No if any <= 0.75 * room => any,
            Keep::No | Keep::Prefer if firm <= room => firm,
            _ => slice.height,
        };
        if y > 0.0 && (slice.starts_page || y + slice.gap + needed > height + 0.01) {
            pages.push(std::mem::take(&mut page));
            y = slice.head.as_ref().map_or(0.0, |head| head.height);
            page.extend(
                slice
                    .head
                    .iter()
                    .flat_map(|head| &head.items)
                    .map(|item| item.clone().moved(SIDE, TOP)),
            );
        } else if y > 0.0 {
            y += slice.gap;
        }
        page.extend(
            slice
                .items
                .into_iter()
                .map(|item| item.moved(SIDE, TOP + y)),
        );
        (y, previous) = (y + slice.height, slice.keep);
    }
    pages.push(page);
    pages
}

/// The last resort for a row taller than a page: it is cut between lines, since the rest would be lost.
fn split_if_taller(slice: Slice, page: f32) -> Vec<Slice> {
    if slice.height <= page - slice.head.as_ref().map_or(0.0, |head| head.height) {
        return vec![slice];
    }
    let step = page / 4.0;
    let blank = Slice {
        items: Vec::new(),
        gap: 0.0,
        starts_page: false,
        keep: Keep::No,
        height: step,
        head: slice.head.clone(),
    };
    let mut parts = vec![blank; (slice.height / step) as usize + 1];
    (parts[0].gap, parts[0].starts_page) = (slice.gap, slice.starts_page);
    let last = parts.len() - 1;
    parts[last].height = slice.height % step;
    for item in slice
        .items
        .into_iter()
        .filter(|item| !matches!(item.draw, Draw::Box { height, .. } if height > step))
    {
        let part = ((item.y / step) as usize).min(last);
        parts[part]
            .items
            .push(item.moved(0.0, -(part as f32) * step));
    }
    parts
}

/// Turns each highlight of a changed value into a bar in the margin, and drops the underline that follows it.
fn move_marks_to_margin(page: &mut Vec<Item>) {
    let mut follows_mark = false;
    page.retain_mut(|item| {
        if std::mem::take(&mut follows_mark) && matches!(item.draw, Draw::Box { .. }) {
            return false;
        }
        if let Draw::Box {
            height,
            colour: Colour::CHANGED,
            ..
        } = item.draw
        {
            (*item, follows_mark) = (Item::filled(-10.0, item.y, 1.5, height, Colour::INK), true);
        }
        true
    });
}

/// Turns a reference to a page into its number, and reports a link that leads nowhere.
fn resolve(item: &mut Item, anchors: &HashMap<Rc<str>, (usize, f32)>, setter: &mut Setter) {
    let (Draw::PageOf { target, .. } | Draw::Link { target, .. }) = &item.draw else {
        return;
    };
    match (
        target.strip_prefix('#').map(|id| anchors.get(id)),
        &item.draw,
    ) {
        (Some(None), _) => setter.problems.push(Problem::new(
            format!("the link to `{target}` leads nowhere"),
            "give its target that id",
        )),
        (Some(Some((page, _))), &Draw::PageOf { size, .. }) => {
            let label = setter.label(
                &(page + 1).to_string(),
                Style {
                    size,
                    tag: item.tag,
                    ..Style::BODY
                },
            );
            label
                .items
                .into_iter()
                .for_each(|number| *item = number.moved(item.x - label.width, item.y));
        }
        _ => {}
    }
}

fn margin_style() -> Style {
    Style {
        size: 7.5,
        colour: Colour::MUTED,
        ..Style::BODY
    }
}

/// The parts of a running header or footer: the first on the left, any second on the right.
fn running(body: &Element, name: &str, frame: &Frame, setter: &mut Setter) -> Slice {
    let element = body
        .elements()
        .find(|element| &*element.name == name && element.has_class("running"));
    let width = if name == "footer" {
        frame.width() - 80.0
    } else {
        frame.width()
    };
    let parts: Vec<&Element> = element
        .iter()
        .flat_map(|element| element.elements())
        .collect();
    let share = width / parts.len().max(1) as f32;
    let mut whole = Slice::default();
    for (index, part) in parts.into_iter().enumerate() {
        let align = if index == 0 {
            Align::Left
        } else {
            Align::Right
        };
        // Long names shrink to fit the margin; past that, the cover has them in full.
        let mut set = |size| {
            setter.contents(
                part,
                Style {
                    size,
                    align,
                    ..margin_style()
                },
                share - 6.0,
                true,
            )
        };
        let fits = |lines: &Vec<Slice>| lines.iter().map(|line| line.height).sum::<f32>() <= 29.0;
        let lines = [7.5, 6.0]
            .into_iter()
            .map(&mut set)
            .find(fits)
            .unwrap_or_else(|| set(5.0));
        let lines = Slice::stack(lines.into_iter().take(4).collect());
        whole.height = whole.height.max(lines.height);
        whole.items.extend(
            lines
                .items
                .into_iter()
                .map(|item| item.moved(index as f32 * (share + 6.0), 0.0)),
        );
    }
    whole
}

/// Collects glyph outlines as rings, in font units from the start of the word.
#[derive(Default)]
struct Outline {
    rings: Vec<Vec<(f32, f32, bool)>>,
    left: f32,
}

impl Outline {
    fn add(&mut self, points: &[(f32, f32, bool)]) {
        let left = self.left;
        self.rings.last_mut().into_iter().for_each(|ring| {
            ring.extend(points.iter().map(|&(x, y, steers)| (x + left, y, steers)))
        });
    }
}

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.rings.push(vec![(x + self.left, y, false)]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add(&[(x, y, false)]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let (x0, y0, _) = self
            .rings
            .last()
            .and_then(|ring| ring.last())
            .copied()
            .unwrap_or_default();
        let towards = |from: f32, control: f32| from + (control - from) * 2.0 / 3.0;
        self.curve_to(
            towards(x0 - self.left, x1),
            towards(y0, y1),
            towards(x, x1),
            towards(y, y1),
            x,
            y,
        );
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.add(&[(x1, y1, true), (x2, y2, true), (x, y, false)]);
    }

    fn close(&mut self) {}
}

/// A pale diagonal word, drawn as outlines so that it stays out of copied text.
fn watermark(word: &str, frame: &Frame, setter: &Setter) -> Option<Item> {
    let face = setter.fonts.main_face(1)?;
    let mut outline = Outline::default();
    for glyph in word.chars().filter_map(|c| face.glyph_index(c)) {
        face.outline_glyph(glyph, &mut outline);
        outline.left += f32::from(face.glyph_hor_advance(glyph)?);
    }
    let (scale, middle) = (
        frame.width() / outline.left.max(1.0),
        0.36 * face.units_per_em() as f32,
    );
    let turn = |&(x, y, steers): &(f32, f32, bool)| {
        let (x, y) = ((x - outline.left / 2.0) * scale, (y - middle) * scale);
        ((x - y) * 0.707, -(x + y) * 0.707, steers)
    };
    let rings = outline
        .rings
        .iter()
        .map(|ring| ring.iter().map(turn).collect())
        .collect();
    let path = Path {
        rings,
        fill: Some(Colour::RULE.tint(0.24)),
        ..Path::default()
    };
    Some(Item {
        x: frame.paper.0 / 2.0,
        y: frame.paper.1 / 2.0,
        tag: None,
        draw: Draw::Path(Box::new(path)),
    })
}
