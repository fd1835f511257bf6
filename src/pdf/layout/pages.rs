//! Shares slices out among pages, and fills in the references between them.

use super::breaks::page_starts;
use super::frame::{SIDE_MARGIN, TOP_MARGIN};
use super::style::Style;
use super::typesetter::Typesetter;
use crate::error::Problem;
use crate::pdf::scene::{Anchors, Draw, Item, Slice, moved};

pub fn fill(slices: Vec<Slice>, height: f32) -> Vec<Vec<Item>> {
    let slices: Vec<Slice> = slices
        .into_iter()
        .flat_map(|slice| split_if_taller(slice, height))
        .collect();
    let mut later_starts = page_starts(&slices, height).into_iter().skip(1).peekable();
    let mut pages = Vec::new();
    let mut page = Vec::new();
    let mut y = TOP_MARGIN;
    for (index, slice) in slices.into_iter().enumerate() {
        if later_starts.next_if_eq(&index).is_some() {
            pages.push(std::mem::take(&mut page));
            let head = slice
                .head
                .iter()
                .flat_map(|head| head.items.iter().cloned());
            page.extend(moved(head, SIDE_MARGIN, TOP_MARGIN));
            y = TOP_MARGIN + slice.head_height();
        } else if index > 0 {
            y += slice.gap;
        }
        page.extend(moved(slice.items, SIDE_MARGIN, y));
        y += slice.height;
    }
    pages.push(page);
    pages
}

/// The last resort for a row taller than a page: it is cut between lines, since the rest would be lost.
fn split_if_taller(slice: Slice, page_height: f32) -> Vec<Slice> {
    if slice.height <= page_height - slice.head_height() {
        return vec![slice];
    }
    let step = page_height / 4.0;
    let last = (slice.height / step) as usize;
    let blank = Slice {
        head: slice.head,
        ..Slice::new(step, Vec::new())
    };
    let mut parts = vec![blank; last + 1];
    parts[0].gap = slice.gap;
    parts[0].starts_page = slice.starts_page;
    parts[last].height = slice.height % step;
    for item in slice.items {
        let is_background = matches!(item.draw, Draw::Box { height, .. } if height > step);
        if !is_background {
            let part = ((item.y / step) as usize).min(last);
            parts[part]
                .items
                .push(item.moved(0.0, -(part as f32) * step));
        }
    }
    parts
}

pub fn anchors(pages: &[Vec<Item>]) -> Anchors {
    let mut anchors = Anchors::new();
    for (page, items) in pages.iter().enumerate() {
        for item in items {
            if let Draw::Anchor(id) = &item.draw {
                anchors.entry(id.clone()).or_insert((page, item.y));
            }
        }
    }
    anchors
}

/// Turns each reference to a page into its number, and reports the links that lead nowhere.
pub fn resolve_references(setter: &mut Typesetter, pages: &mut [Vec<Item>], anchors: &Anchors) {
    for item in pages.iter_mut().flatten() {
        let (Draw::PageOf { target, .. } | Draw::Link { target, .. }) = &item.draw else {
            continue;
        };
        let Some(id) = target.strip_prefix('#') else {
            continue;
        };
        let Some((page, _)) = anchors.get(id) else {
            let problem = Problem::new(
                format!("the link to `{target}` leads nowhere"),
                "give its target that id",
            );
            setter.problems.push(problem.in_markup(&**target));
            continue;
        };
        if let Draw::PageOf { size, .. } = item.draw {
            let style = Style {
                tag: item.tag,
                ..Style::BODY.sized(size)
            };
            let mut label = setter.label(&(page + 1).to_string(), style);
            if let Some(number) = label.items.pop() {
                *item = number.moved(item.x - label.width, item.y);
            }
        }
    }
}
