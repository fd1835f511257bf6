//! A document as it is being written.

use super::package::Media;
use super::paragraph::Paragraph;
use crate::theme::Theme;

/// Word measures in twentieths of a point.
const TWIPS_PER_POINT: f32 = 20.0;
pub const MARGIN_POINTS: f32 = 54.0;

pub fn twips(points: f32) -> u32 {
    (points * TWIPS_PER_POINT) as u32
}

#[derive(Clone, Copy)]
pub enum List {
    Bulleted,
    Numbered,
}

pub struct Writer<'a> {
    pub theme: &'a Theme<'a>,
    /// Changed values get a bar beside their paragraph, and are not highlighted.
    pub has_change_bars: bool,
    pub xml: String,
    pub media: Vec<Media>,
    /// Each has a numbering of its own, so that it starts from 1.
    pub lists: Vec<List>,
    /// The next paragraph starts a page.
    pub starts_page: bool,
    /// The next paragraph holds a changed value.
    pub has_change: bool,
    last_id: usize,
}

impl<'a> Writer<'a> {
    pub fn new(theme: &'a Theme, has_change_bars: bool) -> Self {
        Self {
            theme,
            has_change_bars,
            xml: String::new(),
            media: Vec::new(),
            lists: Vec::new(),
            starts_page: false,
            has_change: false,
            last_id: 0,
        }
    }

    pub fn width(&self) -> f32 {
        self.theme.paper.0 - 2.0 * MARGIN_POINTS
    }

    /// For a bookmark or a drawing.
    pub fn new_id(&mut self) -> usize {
        self.last_id += 1;
        self.last_id
    }

    pub fn paragraph(&mut self, runs: &str, paragraph: Paragraph) {
        let has_change = std::mem::take(&mut self.has_change);
        let paragraph = Paragraph {
            starts_page: std::mem::take(&mut self.starts_page),
            has_bar: has_change && self.has_change_bars && !paragraph.is_in_table,
            ..paragraph
        };
        self.xml += &paragraph.xml(runs);
    }
}
