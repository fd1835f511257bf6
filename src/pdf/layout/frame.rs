//! The part of the paper that holds the text. Lengths are points.

pub const SIDE_MARGIN: f32 = 54.0;
pub const TOP_MARGIN: f32 = 70.0;
pub const BOTTOM_MARGIN: f32 = 62.0;

#[derive(Clone, Copy)]
pub struct Frame {
    pub paper: (f32, f32),
}

impl Frame {
    pub fn width(self) -> f32 {
        self.paper.0 - 2.0 * SIDE_MARGIN
    }

    pub fn height(self) -> f32 {
        self.paper.1 - TOP_MARGIN - BOTTOM_MARGIN
    }
}
