//! PDF reports. lopdf gives the objects, and pdfplumber's parser the operators and the tables of encodings.

mod content;
mod file;
mod font;
mod geometry;
mod lines;
mod page;
mod ruled;

use lopdf::Dictionary;

use content::{Drawing, Fonts, Glyph, Interpreter};
use file::File;
use geometry::{Matrix, Rect};
use page::Page;

use super::{Document, UnseenKind};
use crate::error::{Result, refuse};
use crate::ingest::limits::{MAX_PAGES, damaged, too_large};
use crate::progress::Progress;

/// The parsers recurse into nested objects.
const STACK_BYTES: usize = 256 << 20;
const LETTER: [f64; 4] = [0.0, 0.0, 612.0, 792.0];
/// A picture that covers this share of its page could hold a table, and one that covers this much is a scan.
const LARGE_PICTURE: f64 = 0.1;
const WHOLE_PAGE_PICTURE: f64 = 0.7;
/// A few unnamed characters are bullets and ticks.
const MOST_UNKNOWN_CHARACTERS: usize = 20;

pub fn read(name: &str, bytes: &[u8], progress: &Progress) -> Result<Document> {
    std::thread::scope(|scope| {
        let reader = std::thread::Builder::new().stack_size(STACK_BYTES);
        let reading = reader
            .spawn_scoped(scope, || read_pages(name, bytes, progress))
            .map_err(|error| damaged(name, error))?;
        reading
            .join()
            .unwrap_or_else(|bug| std::panic::resume_unwind(bug))
    })
}

fn read_pages(name: &str, bytes: &[u8], progress: &Progress) -> Result<Document> {
    let file = File::open(name, bytes)?;
    let pages: Vec<_> = file.pdf.page_iter().take(MAX_PAGES + 1).collect();
    if pages.len() > MAX_PAGES {
        return Err(too_large(name, "pages", MAX_PAGES).into());
    }
    progress.start("Reading pages", pages.len());
    let mut reader = Reader {
        file: &file,
        fonts: Fonts::new(),
        document: Document::default(),
    };
    reader.document.embedded = file.carried()?;
    for (number, id) in (1..).zip(pages) {
        match file.pdf.get_dictionary(id) {
            Ok(page) => reader.read_page(page, number)?,
            Err(_) => reader
                .document
                .add_unseen(&format!("page {number}"), UnseenKind::DamagedPage),
        }
        progress.step();
    }
    let document = reader.document;
    if document.lines.is_empty() {
        if document
            .unseen
            .iter()
            .all(|unseen| unseen.kind == UnseenKind::DamagedPage)
        {
            return Err(damaged(name, "no page can be read").into());
        }
        return refuse(
            name,
            "the PDF has no text: it is probably a scan",
            "run it through text recognition (OCR), or type the figures into a table",
        );
    }
    document.check_size(name)?;
    Ok(document)
}

struct Reader<'a> {
    file: &'a File<'a>,
    fonts: Fonts,
    document: Document,
}

impl Reader<'_> {
    /// The map from a page's coordinates to points from its top left corner as it is shown, and its box in those.
    fn layout(&self, page: &Dictionary) -> (Matrix, Rect) {
        let file = self.file;
        let media = file
            .numbers(file.holder_of(page, b"MediaBox"), b"MediaBox")
            .unwrap_or(LETTER);
        let degrees = file
            .get(file.holder_of(page, b"Rotate"), b"Rotate")
            .and_then(file::number)
            .unwrap_or(0.0);
        let turn = Matrix(match (degrees as i64).rem_euclid(360) {
            90 => [0.0, 1.0, 1.0, 0.0, 0.0, 0.0],
            180 => [-1.0, 0.0, 0.0, 1.0, 0.0, 0.0],
            270 => [0.0, -1.0, -1.0, 0.0, 0.0, 0.0],
            _ => [1.0, 0.0, 0.0, -1.0, 0.0, 0.0],
        });
        let turned = turn.bounds(media);
        let matrix = turn.then(Matrix::shift(-turned.left, -turned.top));
        (matrix, matrix.bounds(media))
    }

    fn read_page(&mut self, page: &Dictionary, number: u16) -> Result<()> {
        let (file, (matrix, sheet)) = (self.file, self.layout(page));
        let annotations = file
            .array(page, b"Annots")
            .iter()
            .filter_map(|entry| file.resolve(entry).as_dict().ok());
        // What is typed into a form is part of the page. Anything else was added to it afterwards.
        let (fields, remarks): (Vec<_>, Vec<_>) =
            annotations.partition(|own| file.name(own, b"Subtype").as_deref() == Some("Widget"));
        let mut interpreter = Interpreter::new(file, &mut self.fonts, matrix, sheet);
        if let Some(contents) = file.get(page, b"Contents") {
            interpreter.run(
                contents,
                file.dictionary(file.holder_of(page, b"Resources"), b"Resources"),
            )?;
        }
        fields
            .into_iter()
            .try_for_each(|field| draw_annotation(file, field, &mut interpreter))?;
        let drawing = std::mem::take(&mut interpreter.drawing);
        let own = Page {
            file: file.name,
            number,
            rules: &drawing.rules,
        };
        for remark in remarks
            .into_iter()
            .filter(|own| file.name(own, b"Subtype").as_deref() != Some("Link"))
        {
            draw_annotation(file, remark, &mut interpreter)?;
            let drawn = text_of(
                &std::mem::take(&mut interpreter.drawing)
                    .glyphs
                    .iter()
                    .collect::<Vec<_>>(),
            );
            let stated = file
                .get(remark, b"Contents")
                .and_then(|text| lopdf::decode_text_string(text).ok());
            self.document.add_remark(
                &own.place(),
                "an annotation",
                &stated.filter(|text| !text.is_empty()).unwrap_or(drawn),
            );
        }
        self.add(&own, &drawing, sheet)
    }

    fn add(&mut self, page: &Page, drawing: &Drawing, sheet: Rect) -> Result<()> {
        let (document, place) = (&mut self.document, page.place());
        let lines_before = document.lines.len();
        let pictured = drawing
            .pictures
            .iter()
            .map(|picture| picture.size() / sheet.size())
            .fold(0.0, f64::max);
        let (mut visible, mut invisible): (Vec<&Glyph>, Vec<&Glyph>) =
            drawing.glyphs.iter().partition(|glyph| glyph.is_visible);
        // Text recognition lays its text invisibly over the scan.
        let is_recognised = pictured > WHOLE_PAGE_PICTURE && invisible.len() > visible.len();
        if is_recognised {
            visible.append(&mut invisible);
        }
        document.add_remark(&place, "invisible text", &text_of(&invisible));
        page.add_to(document, visible)?;
        let is_blank = document.lines.len() == lines_before;
        let faults = [
            (drawing.is_damaged, UnseenKind::DamagedPage),
            (is_blank && !drawing.is_damaged, UnseenKind::BlankPage),
            (is_recognised, UnseenKind::RecognisedPage),
            (
                drawing.unknown > MOST_UNKNOWN_CHARACTERS,
                UnseenKind::UnknownCharacters,
            ),
            (
                pictured > LARGE_PICTURE && !is_blank && !is_recognised,
                UnseenKind::Picture,
            ),
        ];
        for (_, kind) in faults.into_iter().filter(|(is_so, _)| *is_so) {
            document.add_unseen(&place, kind);
        }
        Ok(())
    }
}

/// Draws an annotation's appearance in its box, unless it is flagged as hidden.
fn draw_annotation(
    file: &File,
    annotation: &Dictionary,
    interpreter: &mut Interpreter,
) -> Result<()> {
    let is_hidden = file
        .get(annotation, b"F")
        .and_then(|flags| flags.as_i64().ok())
        .is_some_and(|flags| flags & 2 != 0);
    let form = file
        .dictionary(annotation, b"AP")
        .and_then(|appearance| file.get(appearance, b"N"))
        .filter(|_| !is_hidden);
    let Some((form, [left, bottom, ..])) = form.zip(file.numbers::<4>(annotation, b"Rect")) else {
        return Ok(());
    };
    let own = form
        .as_stream()
        .ok()
        .and_then(|stream| file.numbers::<4>(&stream.dict, b"BBox"))
        .unwrap_or_default();
    interpreter.run_form(form, Matrix::shift(left - own[0], bottom - own[1]), None)
}

fn text_of(glyphs: &[&Glyph]) -> String {
    let runs = lines::lines(glyphs, 0)
        .into_iter()
        .flat_map(|line| line.runs);
    runs.map(|run| run.text).collect::<Vec<_>>().join(" ")
}
