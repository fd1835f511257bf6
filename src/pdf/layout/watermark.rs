//! The word across each page of a draft.

use rustybuzz::ttf_parser::OutlineBuilder;

use super::frame::Frame;
use crate::pdf::fonts::Fonts;
use crate::pdf::scene::{Draw, Item, Path};
use crate::theme::Colour;

/// The sine and the cosine of 45°.
const DIAGONAL: f32 = 0.707;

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
pub fn set(word: &str, frame: Frame, fonts: &Fonts) -> Option<Item> {
    let face = fonts.main_face(1)?;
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
        ((x - y) * DIAGONAL, -(x + y) * DIAGONAL, steers)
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
