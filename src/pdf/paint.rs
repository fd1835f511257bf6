//! Draws pages with printpdf, which makes their content streams, fonts and images.

use std::collections::BTreeMap;
use std::rc::Rc;

use printpdf::{
    Codepoint, Color, DictItem, ExternalStream, ExternalXObject, FontId, Line, LineDashPattern,
    LinePoint, Mm, Op, PaintMode, ParsedFont, PdfDocument, PdfFont, PdfFontHandle, PdfPage,
    PdfSaveOptions, Point, Polygon, PolygonRing, Pt, Px, Rect, Rgb, TextItem, WindingOrder,
    XObject, XObjectId, XObjectTransform,
};

use super::file::File;
use super::flow::Setter;
use super::fonts::Word;
use super::picture::Picture;
use super::scene::{Colour, Draw, Item, Path};
use super::structure::{TagId, Tree};

/// Kerning is saved up until it is this many ems, a quarter of a point in body text. Each shift splits a string.
const LEAST_SHIFT: f32 = 0.025;

/// A page that has been drawn into the file.
pub struct Painted {
    pub contents: u32,
    /// The key that leads from its marked content back to the tags.
    pub key: usize,
}

/// The subset of each font, if it is used.
pub type Subsets = [Option<ParsedFont>];

fn document(fonts: &Subsets, pages: Vec<Vec<Op>>) -> PdfDocument {
    let mut document = PdfDocument::new("");
    // Ids are our own, because printpdf's come from a counter that the whole process shares.
    for (index, font) in fonts.iter().enumerate() {
        document.resources.fonts.map.extend(
            font.clone()
                .map(|font| (font_id(index), PdfFont::new(font))),
        );
    }
    document.pages = pages
        .into_iter()
        .map(|ops| PdfPage::new(Mm(1.0), Mm(1.0), ops))
        .collect();
    document
}

/// printpdf's objects for a document, and the one that each page has under `key`.
fn objects(document: &PdfDocument, key: &[u8]) -> (lopdf::Document, Vec<lopdf::ObjectId>) {
    let options = PdfSaveOptions {
        optimize: false,
        subset_fonts: false,
        secure: true,
        image_optimization: None,
    };
    let made = document.to_lopdf_document(&options, &mut Vec::new());
    let part = |id| {
        made.get_dictionary(id)
            .and_then(|page| page.get(key)?.as_reference())
            .unwrap_or_default()
    };
    let parts = made.page_iter().map(part).collect();
    (made, parts)
}

/// Writes the fonts and pictures that all pages share. printpdf describes only the glyphs that a page shows, so it
/// is given one that shows them all.
pub fn resources(setter: &Setter, fonts: &Subsets, file: &mut File) -> u32 {
    let mut ops = vec![Op::StartTextSection];
    for (index, font) in setter
        .fonts
        .fonts
        .iter()
        .enumerate()
        .filter(|(_, font)| !font.meanings.is_empty())
    {
        let glyphs = font
            .meanings
            .iter()
            .map(|(&id, meaning)| Codepoint::with_cid(id, 0.0, meaning.clone()));
        ops.push(Op::SetFont {
            font: PdfFontHandle::External(font_id(index)),
            size: Pt(1.0),
        });
        ops.push(Op::ShowText {
            items: vec![TextItem::GlyphIds(glyphs.collect())],
        });
    }
    let mut document = document(fonts, vec![ops]);
    let pictures = setter
        .pictures
        .iter()
        .enumerate()
        .map(|(index, picture)| (picture_id(index), xobject(picture)));
    document.resources.xobjects.map.extend(pictures);
    let (mut made, parts) = objects(&document, b"Resources");
    file.adopt(&mut made, parts.first().copied().unwrap_or_default())
}

/// Draws pages, each given with its object number.
pub fn paint(
    pages: &[(u32, &[Item])],
    setter: &Setter,
    fonts: &Subsets,
    height: f32,
    tree: &mut Tree,
    file: &mut File,
) -> Vec<Painted> {
    let draw = |&(page, items): &(u32, &[Item])| {
        let mut painter = Painter {
            setter,
            height,
            ops: Vec::new(),
            open: None,
            marks: Vec::new(),
            fill: None,
            font: None,
        };
        for item in items {
            match &item.draw {
                Draw::Nothing => drop(item.tag.map(|tag| tree.join(tag, file))),
                Draw::Link { .. }
                | Draw::Signature { .. }
                | Draw::Anchor(_)
                | Draw::PageOf { .. } => {}
                _ => {
                    painter.mark(item.tag, page, tree, file);
                    painter.draw(item);
                }
            }
        }
        painter
            .ops
            .extend(painter.open.map(|_| Op::EndMarkedContent));
        (painter.ops, tree.page(&painter.marks, file))
    };
    let (ops, keys): (Vec<_>, Vec<_>) = pages.iter().map(draw).unzip();
    let (made, parts) = objects(&document(fonts, ops), b"Contents");
    let content = |id| {
        made.get_object(id)
            .and_then(lopdf::Object::as_stream)
            .map_or(&[][..], |stream| &stream.content)
    };
    let write = |(id, key)| Painted {
        contents: file.add_stream("", content(id), true),
        key,
    };
    parts.into_iter().zip(keys).map(write).collect()
}

fn font_id(index: usize) -> FontId {
    FontId(format!("F{index}"))
}

fn picture_id(index: usize) -> XObjectId {
    XObjectId(format!("P{index}"))
}

fn xobject(picture: &Picture) -> XObject {
    let name = |text: &str| DictItem::Name(text.into());
    let entries = [
        ("Type", name("XObject")),
        ("Subtype", name("Image")),
        ("Width", DictItem::Int(picture.width.into())),
        ("Height", DictItem::Int(picture.height.into())),
        ("BitsPerComponent", DictItem::Int(8)),
        (
            "ColorSpace",
            name(if picture.is_grey {
                "DeviceGray"
            } else {
                "DeviceRGB"
            }),
        ),
    ];
    let dict = entries
        .into_iter()
        .chain(picture.is_jpeg.then(|| ("Filter", name("DCTDecode"))))
        .map(|(key, value)| (key.to_owned(), value));
    let stream = ExternalStream {
        dict: dict.collect(),
        content: picture.data.clone(),
        compress: false,
    };
    XObject::External(ExternalXObject {
        stream,
        width: Some(Px(1)),
        height: Some(Px(1)),
        dpi: None,
    })
}

fn short(value: f32) -> f32 {
    (value * 100.0).round() / 100.0
}

fn colour(Colour(r, g, b): Colour) -> Color {
    let part = |value: u8| (f32::from(value) / 0.255).round() / 1000.0;
    Color::Rgb(Rgb::new(part(r), part(g), part(b), None))
}

struct Painter<'a> {
    setter: &'a Setter<'a>,
    height: f32,
    ops: Vec<Op>,
    /// The tag of the marked content that is open; the inner `None` is decoration.
    open: Option<Option<TagId>>,
    marks: Vec<u32>,
    fill: Option<Colour>,
    font: Option<(usize, f32)>,
}

impl Painter<'_> {
    fn point(&self, x: f32, y: f32) -> Point {
        Point {
            x: Pt(short(x)),
            y: Pt(short(self.height - y)),
        }
    }

    fn mark(&mut self, tag: Option<TagId>, page: u32, tree: &mut Tree, file: &mut File) {
        if self.open == Some(tag) {
            return;
        }
        self.ops
            .extend(self.open.replace(tag).map(|_| Op::EndMarkedContent));
        let Some(tag) = tag else {
            return self.ops.push(Op::BeginMarkedContent {
                tag: "Artifact".into(),
            });
        };
        let (role, object) = tree.content(tag, page, self.marks.len(), file);
        let map = BTreeMap::from([("MCID".to_owned(), DictItem::Int(self.marks.len() as i64))]);
        self.ops.push(Op::BeginMarkedContentWithProperties {
            tag: role.into(),
            properties: DictItem::Dict { map },
        });
        self.marks.push(object);
    }

    fn fill_with(&mut self, fill: Colour) {
        if self.fill.replace(fill) != Some(fill) {
            self.ops.push(Op::SetFillColor { col: colour(fill) });
        }
    }

    fn draw(&mut self, item: &Item) {
        match item.draw {
            Draw::Text {
                ref words,
                size,
                colour,
            } => {
                self.fill_with(colour);
                self.ops.extend([
                    Op::StartTextSection,
                    Op::SetTextCursor {
                        pos: self.point(item.x, item.y),
                    },
                ]);
                self.text(words, short(size));
                self.ops.push(Op::EndTextSection);
            }
            Draw::Box {
                width,
                height,
                colour,
            } => {
                self.fill_with(colour);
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
            Draw::Path(ref path) => self.path(item, path),
            Draw::Picture {
                index,
                width,
                height,
            } => {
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
            _ => {}
        }
    }

    fn text(&mut self, words: &[Rc<Word>], size: f32) {
        let mut items: Vec<TextItem> = Vec::new();
        let mut shift = 0.0;
        for glyph in words.iter().flat_map(|word| &word.glyphs) {
            if self.font.replace((glyph.font, size)) != Some((glyph.font, size)) {
                self.ops.extend((!items.is_empty()).then(|| Op::ShowText {
                    items: std::mem::take(&mut items),
                }));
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
                    let meaning = self.setter.fonts.fonts[glyph.font]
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
        self.ops
            .extend((!items.is_empty()).then_some(Op::ShowText { items }));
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
