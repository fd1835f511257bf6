//! One page's items as printpdf's drawing operations.

use std::collections::BTreeMap;
use std::rc::Rc;

use pdf_writer::Ref;
use printpdf::{
    Codepoint, Color, DictItem, FontId, Line, LineDashPattern, LinePoint, Op, PaintMode,
    PdfFontHandle, Point, Polygon, PolygonRing, Pt, Rect, Rgb, TextItem, WindingOrder, XObjectId,
    XObjectTransform,
};

use super::file::File;
use super::tree::Tree;
use crate::pdf::fonts::{Fonts, Word};
use crate::pdf::scene::{Draw, Item, Path};
use crate::pdf::structure::TagId;
use crate::theme::Colour;

/// Kerning is saved up until it is this many ems, a quarter of a point in body text. Each shift splits a string.
const LEAST_SHIFT: f32 = 0.025;

// Ids are our own, because printpdf's come from a counter that the whole process shares.
pub fn font_id(index: usize) -> FontId {
    FontId(format!("F{index}"))
}

pub fn picture_id(index: usize) -> XObjectId {
    XObjectId(format!("P{index}"))
}

/// To a hundredth of a point, which keeps the file small.
fn short(value: f32) -> f32 {
    (value * 100.0).round() / 100.0
}

fn colour(Colour(r, g, b): Colour) -> Color {
    let part = |value: u8| (f32::from(value) / 0.255).round() / 1000.0;
    Color::Rgb(Rgb::new(part(r), part(g), part(b), None))
}

pub struct Painter<'a> {
    fonts: &'a Fonts<'a>,
    page: Ref,
    height: f32,
    ops: Vec<Op>,
    /// The tag of the marked content that is open; the inner `None` is decoration.
    open: Option<Option<TagId>>,
    /// The tag object of each piece of marked content.
    marks: Vec<Ref>,
    fill: Option<Colour>,
    font: Option<(usize, f32)>,
}

impl<'a> Painter<'a> {
    pub fn new(fonts: &'a Fonts<'a>, page: Ref, height: f32) -> Self {
        Self {
            fonts,
            page,
            height,
            ops: Vec::new(),
            open: None,
            marks: Vec::new(),
            fill: None,
            font: None,
        }
    }

    /// The page's operations, and the key that leads from its marked content back to the tags.
    pub fn paint(mut self, items: &[Item], tree: &mut Tree, file: &mut File) -> (Vec<Op>, i32) {
        for item in items {
            match (&item.draw, item.tag) {
                (Draw::Nothing, Some(tag)) => {
                    tree.join(tag, file);
                }
                (
                    Draw::Text { .. } | Draw::Box { .. } | Draw::Path(_) | Draw::Picture { .. },
                    tag,
                ) => {
                    self.mark(tag, tree, file);
                    self.draw(item);
                }
                _ => {}
            }
        }
        if self.open.is_some() {
            self.ops.push(Op::EndMarkedContent);
        }
        (self.ops, tree.add_page(&self.marks, file))
    }

    fn mark(&mut self, tag: Option<TagId>, tree: &mut Tree, file: &mut File) {
        if self.open == Some(tag) {
            return;
        }
        if self.open.replace(tag).is_some() {
            self.ops.push(Op::EndMarkedContent);
        }
        let Some(tag) = tag else {
            return self.ops.push(Op::BeginMarkedContent {
                tag: "Artifact".into(),
            });
        };
        let mark = self.marks.len() as i32;
        let (role, object) = tree.add_content(tag, self.page, mark, file);
        let map = BTreeMap::from([("MCID".to_owned(), DictItem::Int(mark.into()))]);
        self.ops.push(Op::BeginMarkedContentWithProperties {
            tag: String::from_utf8_lossy(role.to_name().0).into(),
            properties: DictItem::Dict { map },
        });
        self.marks.push(object);
    }

    fn draw(&mut self, item: &Item) {
        match item.draw {
            Draw::Text {
                ref words,
                size,
                colour,
            } => {
                self.fill_with(colour);
                let pos = self.point(item.x, item.y);
                self.ops
                    .extend([Op::StartTextSection, Op::SetTextCursor { pos }]);
                self.text(words, short(size));
                self.ops.push(Op::EndTextSection);
            }
            Draw::Box {
                width,
                height,
                colour,
            } => {
                self.fill_with(colour);
                self.rectangle(item, width, height);
            }
            Draw::Path(ref path) => self.path(item, path),
            Draw::Picture {
                index,
                width,
                height,
            } => self.picture(item, index, width, height),
            _ => {}
        }
    }

    fn rectangle(&mut self, item: &Item, width: f32, height: f32) {
        let Point { x, y } = self.point(item.x, item.y + height);
        let rectangle = Rect {
            x,
            y,
            width: Pt(short(width)),
            height: Pt(short(height)),
            mode: Some(PaintMode::Fill),
            winding_order: None,
        };
        self.ops.push(Op::DrawRectangle { rectangle });
    }

    fn picture(&mut self, item: &Item, index: usize, width: f32, height: f32) {
        let Point { x, y } = self.point(item.x, item.y + height);
        let transform = XObjectTransform {
            translate_x: Some(x),
            translate_y: Some(y),
            scale_x: Some(short(width)),
            scale_y: Some(short(height)),
            no_auto_scale: true,
            ..XObjectTransform::default()
        };
        self.ops.push(Op::UseXobject {
            id: picture_id(index),
            transform,
        });
    }

    fn show(&mut self, items: Vec<TextItem>) {
        if !items.is_empty() {
            self.ops.push(Op::ShowText { items });
        }
    }

    fn point(&self, x: f32, y: f32) -> Point {
        Point {
            x: Pt(short(x)),
            y: Pt(short(self.height - y)),
        }
    }

    fn fill_with(&mut self, fill: Colour) {
        if self.fill.replace(fill) != Some(fill) {
            self.ops.push(Op::SetFillColor { col: colour(fill) });
        }
    }

    fn text(&mut self, words: &[Rc<Word>], size: f32) {
        let mut items: Vec<TextItem> = Vec::new();
        let mut shift = 0.0;
        for glyph in words.iter().flat_map(|word| &word.glyphs) {
            if self.font.replace((glyph.font, size)) != Some((glyph.font, size)) {
                self.show(std::mem::take(&mut items));
                self.ops.push(Op::SetFont {
                    font: PdfFontHandle::External(font_id(glyph.font)),
                    size: Pt(size),
                });
            }
            shift += glyph.before;
            if shift.abs() >= LEAST_SHIFT {
                items.push(TextItem::Offset(
                    (-std::mem::take(&mut shift) * 1000.0).round(),
                ));
            }
            match (glyph.letter, items.last_mut()) {
                (Some(letter), Some(TextItem::Text(text))) => text.push(letter),
                (Some(letter), _) => items.push(TextItem::Text(letter.into())),
                (None, _) => {
                    let meaning = self.fonts.fonts[glyph.font]
                        .meanings
                        .get(&glyph.id)
                        .cloned()
                        .unwrap_or_default();
                    items.push(TextItem::GlyphIds(vec![Codepoint::with_cid(
                        glyph.id, 0.0, meaning,
                    )]));
                }
            }
            shift += glyph.after;
        }
        self.show(items);
    }

    fn path(&mut self, item: &Item, path: &Path) {
        let points = |ring: &Vec<(f32, f32, bool)>| {
            ring.iter()
                .map(|&(x, y, bezier)| LinePoint {
                    p: self.point(item.x + x, item.y + y),
                    bezier,
                })
                .collect()
        };
        let rings: Vec<Vec<LinePoint>> = path
            .rings
            .iter()
            .filter(|ring| ring.len() > 1)
            .map(points)
            .collect();
        if let Some(fill) = path.fill.filter(|_| !rings.is_empty()) {
            self.fill_with(fill);
            let rings = rings
                .iter()
                .map(|points| PolygonRing {
                    points: points.clone(),
                })
                .collect();
            self.ops.push(Op::DrawPolygon {
                polygon: Polygon {
                    rings,
                    mode: PaintMode::Fill,
                    winding_order: WindingOrder::NonZero,
                },
            });
        }
        if let Some((stroke, width)) = path.stroke {
            let dash = LineDashPattern {
                offset: 0.0,
                pattern: path.dashes.iter().copied().map(short).collect(),
            };
            self.ops.extend([
                Op::SetOutlineColor {
                    col: colour(stroke),
                },
                Op::SetOutlineThickness {
                    pt: Pt(short(width)),
                },
                Op::SetLineDashPattern { dash },
            ]);
            self.ops
                .extend(rings.into_iter().map(|points| Op::DrawLine {
                    line: Line {
                        points,
                        is_closed: false,
                    },
                }));
        }
    }
}
