//! Shares slices out among pages, and fills in the references between them.

use super::frame::{SIDE_MARGIN, TOP_MARGIN};
use super::style::Style;
use super::typesetter::Typesetter;
use crate::error::Problem;
use crate::pdf::scene::{Anchors, Draw, Item, Keep, Slice};

pub fn fill(slices: Vec<Slice>, height: f32) -> Vec<Vec<Item>> {
    stack(
        slices
            .into_iter()
            .flat_map(|slice| split_if_taller(slice, height))
            .collect(),
        height,
    )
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
                    .map(|item| item.clone().moved(SIDE_MARGIN, TOP_MARGIN)),
            );
        } else if y > 0.0 {
            y += slice.gap;
        }
        page.extend(
            slice
                .items
                .into_iter()
                .map(|item| item.moved(SIDE_MARGIN, TOP_MARGIN + y)),
        );
        (y, previous) = (y + slice.height, slice.keep);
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
