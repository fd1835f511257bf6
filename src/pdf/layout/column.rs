//! Slices being stacked, with the space, the page break and the anchors that are owed to the next.

use std::rc::Rc;

use crate::pdf::scene::{Draw, Item, Keep, Slice, moved};

#[derive(Default)]
pub struct Column {
    pub slices: Vec<Slice>,
    pub break_page: bool,
    pub anchors: Vec<Rc<str>>,
    gap: f32,
}

impl Column {
    /// Asks for space above the next slice. Of several such, the largest counts.
    pub fn space(&mut self, gap: f32) {
        self.gap = self.gap.max(gap);
    }

    pub fn push(&mut self, mut slice: Slice) {
        slice.gap = slice.gap.max(std::mem::take(&mut self.gap));
        slice.starts_page |= std::mem::take(&mut self.break_page);
        slice.items.extend(
            self.anchors
                .drain(..)
                .map(|id| Item::at(0.0, 0.0, Draw::Anchor(id))),
        );
        self.slices.push(slice);
    }

    pub fn extend(&mut self, slices: impl IntoIterator<Item = Slice>) {
        for slice in slices {
            self.push(slice);
        }
    }

    /// Holds the slices from `start` on together.
    pub fn keep_together(&mut self, start: usize, keep: Keep) {
        self.hold(start, self.slices.len().saturating_sub(1), keep);
    }

    /// Holds the slices from `start` on together, and the last to whatever follows.
    pub fn keep_with_next(&mut self, start: usize, keep: Keep) {
        self.hold(start, self.slices.len(), keep);
    }

    /// Holds slice `start` to the one above it.
    pub fn keep_with_previous(&mut self, start: usize, keep: Keep) {
        self.hold(start.saturating_sub(1), start, keep);
    }

    fn hold(&mut self, start: usize, end: usize, keep: Keep) {
        for slice in self.slices.iter_mut().take(end).skip(start) {
            slice.keep = slice.keep.max(keep);
        }
    }

    /// Adds another column's slices, `indent` to the right.
    pub fn nest(&mut self, slices: Vec<Slice>, indent: f32) {
        for mut slice in slices {
            slice.items = moved(slice.items, indent, 0.0).collect();
            if let Some(head) = slice.head.as_mut().map(Rc::make_mut) {
                head.items = moved(head.items.drain(..), indent, 0.0).collect();
            }
            self.push(slice);
        }
    }
}
