//! Sets a small subset of HTML in pages and writes it as a tagged PDF/A-3a. It knows nothing about RF.
//!
//! `flow` turns elements into slices that may not be split, `pages` stacks them, `paint` draws them with printpdf,
//! and `archival` adds what makes the file last and navigate.

mod archival;
mod file;
mod flow;
mod font_search;
mod fonts;
mod inline;
mod math;
mod pages;
mod paint;
mod picture;
mod scene;
mod structure;
mod style;
mod subset;
mod svg;
mod table;

use std::sync::Arc;

pub use font_search::{FontRequest, Installed, Wanted};
pub use picture::{is_embedded_as_is, media_type};
pub use scene::Colour;

use crate::error::{Problem, Result};
use crate::markup::Element;

/// The deepest nesting of elements that is set.
const MAX_DEPTH: usize = 64;

/// What the stylesheet would say, had we one.
pub struct Theme<'a> {
    /// Width and height in points.
    pub paper: (f32, f32),
    pub accent: Colour,
    pub fonts: FontRequest<'a>,
}

pub struct Pdf {
    pub bytes: Vec<u8>,
    /// The installed font files that were used, which another machine may lack.
    pub installed_fonts: Vec<Arc<[u8]>>,
}

/// Parses a page, and refuses markup outside the subset.
pub fn check(html: &str) -> Result<Element> {
    let too_deep = Problem::new(
        format!("elements are nested more than {MAX_DEPTH} deep"),
        "look for a missing end tag",
    );
    let root = Element::parse(html, MAX_DEPTH).map_err(|_| too_deep)?;
    subset::check(&root)?;
    Ok(root)
}

pub fn render(html: &str, theme: &Theme) -> Result<Pdf> {
    let root = check(html)?;
    let body = root.find("body").unwrap_or(&root);
    let files = theme.fonts.resolve(body)?;
    let frame = pages::Frame::new(theme.paper);
    let mut setter = flow::Setter::new(fonts::Fonts::new(&files)?, theme.accent, frame.height());
    let slices = setter.body(body, frame.width());
    let pages = pages::paginate(slices, &frame, body, &mut setter);
    let about = archival::About::read(&root);
    drop(root);
    setter.finish()?;
    let bytes = archival::write(pages, &setter, &frame, &about)?;
    Ok(Pdf {
        bytes,
        installed_fonts: files.installed.clone(),
    })
}
