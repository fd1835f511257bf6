//! What stands round the text of each page: the header, the footer, its number, change bars and the draft mark.

use super::frame::{BOTTOM_MARGIN, Frame, SIDE_MARGIN, TOP_MARGIN};
use super::style::{Align, Style};
use super::typesetter::Typesetter;
use super::{flow, watermark};
use crate::markup::Element;
use crate::pdf::scene::{Draw, Item, Slice, moved};
use crate::theme::{Colour, WIDEST_LOGO};

/// The sizes that a header or a footer tries in turn, until its lines are no taller than [`TALLEST`].
const SIZES: [f32; 3] = [7.5, 6.0, 5.0];
const TALLEST: f32 = 29.0;
const MOST_LINES: usize = 4;
const LOGO_HEIGHT: f32 = 16.0;
const ROOM_FOR_NUMBER: f32 = 80.0;
const CHANGE_BAR_AT: f32 = SIDE_MARGIN - 10.0;
const HEADER_RULE: f32 = TOP_MARGIN - 17.0;

pub fn add(setter: &mut Typesetter, pages: &mut [Vec<Item>], body: &Element, frame: Frame) {
    let rule = |y| Item::filled(SIDE_MARGIN, y, frame.width(), 0.5, Colour::RULE);
    let mut first_header = header(setter, body, frame, None);
    let logo = logo(setter);
    let mut later_header = header(setter, body, frame, logo);
    first_header.push(rule(HEADER_RULE));
    later_header.push(rule(HEADER_RULE));
    let foot = frame.paper.1 - BOTTOM_MARGIN + 16.0;
    let mut footer = vec![rule(foot - 3.0)];
    footer.extend(moved(
        running(setter, body, "footer", frame.width() - ROOM_FOR_NUMBER).items,
        SIDE_MARGIN,
        foot,
    ));
    let mark = if body.has_class("draft") {
        watermark::set("DRAFT", frame, &setter.fonts)
    } else {
        None
    };
    let has_cover = body.walk().any(|element| element.has_class("cover"));

    let count = pages.len();
    for (number, page) in (1..).zip(pages) {
        if body.has_class("bars") {
            move_marks_to_margin(page);
        }
        page.splice(0..0, mark.clone());
        // The first page shows the logo already, and a cover needs no header at all.
        if number > 1 {
            page.extend_from_slice(&later_header);
        } else if !has_cover {
            page.extend_from_slice(&first_header);
        }
        page.extend_from_slice(&footer);
        let label = setter.label(
            &format!("Page {number} of {count}"),
            Style::BODY.muted().sized(SIZES[0]),
        );
        let baseline = foot + 7.95;
        page.extend(moved(
            label.items,
            frame.paper.0 - SIDE_MARGIN - label.width,
            baseline,
        ));
    }
}

/// The lab's logo, small, on the header's rule, and the room that it takes.
fn logo(setter: &Typesetter) -> Option<(Item, f32)> {
    let index = setter.logo?;
    let picture = setter.pictures.get(index)?;
    let (across, down) = (picture.width as f32, picture.height as f32);
    let scale = LOGO_HEIGHT / down.max(across / WIDEST_LOGO);
    let (width, height) = (across * scale, down * scale);
    let item = Item::at(
        SIDE_MARGIN,
        HEADER_RULE - 3.0 - height,
        Draw::Picture {
            index,
            width,
            height,
        },
    );
    Some((item, width + 10.0))
}

fn header(
    setter: &mut Typesetter,
    body: &Element,
    frame: Frame,
    logo: Option<(Item, f32)>,
) -> Vec<Item> {
    let (logo, indent) = logo.unzip();
    let indent = indent.unwrap_or(0.0);
    let text = running(setter, body, "header", frame.width() - indent);
    let top = HEADER_RULE - 2.0 - text.height;
    moved(text.items, SIDE_MARGIN + indent, top)
        .chain(logo)
        .collect()
}

/// The parts of a running header or footer: the first on the left, any second on the right.
fn running(setter: &mut Typesetter, body: &Element, name: &str, width: f32) -> Slice {
    const GUTTER: f32 = 6.0;
    let element = body
        .elements()
        .find(|element| &*element.name == name && element.has_class("running"));
    let parts: Vec<&Element> = element.into_iter().flat_map(Element::elements).collect();
    let share = width / parts.len().max(1) as f32;
    let mut whole = Slice::default();
    for (index, part) in parts.into_iter().enumerate() {
        let align = if index == 0 {
            Align::Left
        } else {
            Align::Right
        };
        let lines = shrunk_to_fit(setter, part, align, share - GUTTER);
        whole.height = whole.height.max(lines.height);
        whole
            .items
            .extend(moved(lines.items, index as f32 * (share + GUTTER), 0.0));
    }
    whole
}

/// Long names shrink to fit the margin; past that, the cover has them in full.
fn shrunk_to_fit(setter: &mut Typesetter, part: &Element, align: Align, width: f32) -> Slice {
    let mut lines = Vec::new();
    for size in SIZES {
        lines = flow::contents(
            setter,
            part,
            Style::BODY.muted().sized(size).aligned(align),
            width,
        );
        if lines.iter().map(|line| line.height).sum::<f32>() <= TALLEST {
            break;
        }
    }
    lines.truncate(MOST_LINES);
    Slice::stack(lines)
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
            *item = Item::filled(CHANGE_BAR_AT, item.y, 1.5, height, Colour::INK);
            follows_mark = true;
        }
        true
    });
}
