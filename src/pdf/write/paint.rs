//! Has printpdf make the pages' content streams, and embed their fonts and pictures.

use pdf_writer::Ref;
use printpdf::{
    Codepoint, DictItem, ExternalStream, ExternalXObject, Mm, Op, ParsedFont, PdfDocument, PdfFont,
    PdfFontHandle, PdfPage, PdfSaveOptions, Pt, Px, TextItem, XObject,
};

use super::adopt::adopt;
use super::file::File;
use super::painter::{Painter, font_id, picture_id};
use super::tree::Tree;
use crate::error::{Problem, Result};
use crate::pdf::fonts::Fonts;
use crate::pdf::scene::{Item, Picture};

/// A page that has been drawn into the file.
pub struct Painted {
    pub contents: Ref,
    /// The key that leads from its marked content back to the tags.
    pub key: i32,
}

/// What all pages are drawn with.
pub struct Press<'a> {
    fonts: &'a Fonts<'a>,
    /// The subset of each font that is used, with the font's index.
    subsets: Vec<(usize, ParsedFont)>,
    page_height: f32,
}

impl<'a> Press<'a> {
    pub fn new(fonts: &'a Fonts<'a>, page_height: f32) -> Result<Self> {
        let mut subsets = Vec::new();
        for (index, font) in fonts.fonts.iter().enumerate() {
            if !font.meanings.is_empty() {
                subsets.push((index, font.subset()?));
            }
        }
        Ok(Self {
            fonts,
            subsets,
            page_height,
        })
    }

    fn document(&self, pages: Vec<Vec<Op>>) -> PdfDocument {
        let mut document = PdfDocument::new("");
        for (index, subset) in &self.subsets {
            document
                .resources
                .fonts
                .map
                .insert(font_id(*index), PdfFont::new(subset.clone()));
        }
        // Only the contents and the resources are taken, so the size does not matter.
        document.pages = pages
            .into_iter()
            .map(|ops| PdfPage::new(Mm(1.0), Mm(1.0), ops))
            .collect();
        document
    }

    /// Writes the fonts and pictures that all pages share. printpdf describes only the glyphs that a page shows, so it
    /// is given one that shows them all.
    pub fn write_resources(&self, pictures: Vec<Picture>, file: &mut File) -> Result<Ref> {
        let mut ops = vec![Op::StartTextSection];
        for &(index, _) in &self.subsets {
            let glyphs = self.fonts.fonts[index]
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
        let mut document = self.document(vec![ops]);
        for (index, picture) in pictures.into_iter().enumerate() {
            document
                .resources
                .xobjects
                .map
                .insert(picture_id(index), xobject(picture));
        }
        let mut made = objects(&document);
        let page = made
            .page_iter()
            .next()
            .ok_or_else(|| unfinished("no page"))?;
        let resources = made
            .get_dictionary(page)
            .and_then(|page| page.get(b"Resources")?.as_reference())
            .map_err(unfinished)?;
        Ok(adopt(file, &mut made, resources))
    }

    /// Draws pages, whose objects are `ids`.
    pub fn paint(
        &self,
        pages: &[Vec<Item>],
        ids: &[Ref],
        tree: &mut Tree,
        file: &mut File,
    ) -> Result<Vec<Painted>> {
        let (ops, keys): (Vec<_>, Vec<_>) = pages
            .iter()
            .zip(ids)
            .map(|(items, &id)| {
                Painter::new(self.fonts, id, self.page_height).paint(items, tree, file)
            })
            .unzip();
        let made = objects(&self.document(ops));
        let mut painted = Vec::new();
        for (page, key) in made.page_iter().zip(keys) {
            let stream = made
                .get_dictionary(page)
                .and_then(|page| page.get_deref(b"Contents", &made)?.as_stream())
                .map_err(unfinished)?;
            let contents = file.reserve();
            file.compressed(contents, &stream.content, |_| {});
            painted.push(Painted { contents, key });
        }
        if painted.len() != pages.len() {
            return Err(unfinished("a page is missing").into());
        }
        Ok(painted)
    }
}

fn objects(document: &PdfDocument) -> lopdf::Document {
    let options = PdfSaveOptions {
        optimize: false,
        subset_fonts: false,
        secure: true,
        image_optimization: None,
    };
    document.to_lopdf_document(&options, &mut Vec::new())
}

fn unfinished(why: impl std::fmt::Display) -> Problem {
    Problem::bug(format!("the pages cannot be drawn: {why}"))
}

fn xobject(picture: Picture) -> XObject {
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
        content: picture.data,
        compress: false,
    };
    XObject::External(ExternalXObject {
        stream,
        width: Some(Px(1)),
        height: Some(Px(1)),
        dpi: None,
    })
}
