//! From elements to pages of placed items.
//!
//! `flow` stacks blocks as slices that may not be split, with `table` and `inline` below it. `pages` shares the slices
//! out, and `margins` adds what stands round them. All of them work through one `typesetter`.

mod breaks;
mod column;
mod flow;
mod frame;
mod grid;
mod inline;
mod line;
mod margins;
mod math;
mod pages;
mod picture;
mod style;
mod svg;
mod table;
mod typesetter;
mod watermark;

use super::fonts::Fonts;
use super::scene::Scene;
use crate::error::{Error, Result};
use crate::markup::Element;
use crate::theme::Theme;
use frame::Frame;
use typesetter::Typesetter;

/// Fails if anything could not be set.
pub fn lay_out<'a>(body: &Element, theme: &Theme, fonts: Fonts<'a>) -> Result<Scene<'a>> {
    let frame = Frame { paper: theme.paper };
    let mut setter = Typesetter::new(fonts, theme.accent, frame.height());
    let slices = flow::body(&mut setter, body, frame.width());
    let mut pages = pages::fill(slices, frame.height());
    let anchors = pages::anchors(&pages);
    pages::resolve_references(&mut setter, &mut pages, &anchors);
    margins::add(&mut setter, &mut pages, body, frame);

    setter.problems.dedup();
    Error::unless_empty(setter.fonts.missing().chain(setter.problems).collect())?;
    Ok(Scene {
        paper: theme.paper,
        pages,
        anchors,
        fonts: setter.fonts,
        structure: setter.structure,
        pictures: setter.pictures,
        bookmarks: setter.bookmarks,
    })
}
