//! Sets a small subset of HTML in pages and writes it as a tagged PDF/A-3a. It knows nothing about RF.
//!
//! `layout` turns elements into a `scene`, and `write` turns that into a file.

mod font_search;
mod fonts;
mod layout;
mod scene;
mod structure;
mod write;

use std::sync::Arc;

use crate::error::Result;
use crate::markup::parse_page;
use crate::theme::Theme;

pub struct Pdf {
    pub bytes: Vec<u8>,
    /// The installed font files that were used, which another machine may lack.
    pub installed_fonts: Vec<Arc<[u8]>>,
}

pub fn render(html: &str, theme: &Theme) -> Result<Pdf> {
    let root = parse_page(html)?;
    let body = root.find("body").unwrap_or(&root);
    let font_files = font_search::resolve(&theme.fonts, body)?;
    let scene = layout::lay_out(body, theme, fonts::Fonts::new(&font_files)?)?;
    let metadata = write::Metadata::read(&root);
    // A long report's tree is large, and writing needs the room.
    drop(root);
    Ok(Pdf {
        bytes: write::document(scene, &metadata)?,
        installed_fonts: font_files.installed.clone(),
    })
}
