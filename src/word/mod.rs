//! Sets the HTML that `pdf` sets as a Word file instead. It knows nothing about RF.

mod blocks;
mod chart;
mod math;
mod runs;
mod styles;

use std::io::{Cursor, Write};

use crate::error::{Problem, Result};
use crate::markup::Element;
use crate::theme::Theme;

const NAMESPACES: &str = "xmlns:w=\"http://schemas.openxmlformats.org/wordprocessingml/2006/main\" \
    xmlns:r=\"http://schemas.openxmlformats.org/officeDocument/2006/relationships\" \
    xmlns:v=\"urn:schemas-microsoft-com:vml\" \
    xmlns:m=\"http://schemas.openxmlformats.org/officeDocument/2006/math\" \
    xmlns:wp=\"http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing\" \
    xmlns:a=\"http://schemas.openxmlformats.org/drawingml/2006/main\" \
    xmlns:pic=\"http://schemas.openxmlformats.org/drawingml/2006/picture\"";
const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const COPY_NOTICE: &str = "This is an editable copy. The PDF is the record.";
/// Word measures in twentieths of a point.
const TWIPS_PER_POINT: f32 = 20.0;
const MARGIN_POINTS: f32 = 54.0;
/// Each part beside the document, by its name and its root element.
const PARTS: [(&str, &str); 4] = [
    ("settings", "settings"),
    ("styles", "styles"),
    ("header", "hdr"),
    ("footer", "ftr"),
];

/// A document as it is being written.
struct Writer<'a> {
    theme: &'a Theme<'a>,
    xml: String,
    /// Each picture's extension and bytes.
    media: Vec<(&'static str, Vec<u8>)>,
    /// The next paragraph starts a page.
    starts_page: bool,
    bookmarks: usize,
}

fn twips(points: f32) -> u32 {
    (points * TWIPS_PER_POINT) as u32
}

/// A field that Word keeps up to date, with the text that it shows until then.
fn field(instruction: &str, shown: &str) -> String {
    format!("<w:fldSimple w:instr=\"{instruction}\"><w:r><w:t>{shown}</w:t></w:r></w:fldSimple>")
}

impl Writer<'_> {
    fn width(&self) -> f32 {
        self.theme.paper.0 - 2.0 * MARGIN_POINTS
    }

    /// A running header or footer: its parts, with a tab to the right margin between them.
    fn running(&mut self, element: Option<&Element>, last: &str) -> String {
        let parts: Vec<String> = element
            .iter()
            .flat_map(|element| element.elements())
            .map(|part| self.runs(&part.children, ""))
            .collect();
        let tab = "<w:r><w:tab/></w:r>";
        let end = if last.is_empty() { "" } else { tab };
        format!(
            "<w:p><w:pPr><w:pStyle w:val=\"Running\"/></w:pPr>{}{end}{last}</w:p>",
            parts.join(tab)
        )
    }

    fn section(&self) -> String {
        let [width, height, margin] =
            [self.theme.paper.0, self.theme.paper.1, MARGIN_POINTS].map(twips);
        format!(
            "<w:sectPr><w:headerReference w:type=\"default\" r:id=\"header\"/><w:footerReference w:type=\"default\" r:id=\"footer\"/>\
             <w:pgSz w:w=\"{width}\" w:h=\"{height}\"/><w:pgMar w:top=\"1400\" w:right=\"{margin}\" w:bottom=\"1240\" \
             w:left=\"{margin}\" w:header=\"700\" w:footer=\"560\" w:gutter=\"0\"/></w:sectPr>"
        )
    }
}

fn relationships(entries: impl Iterator<Item = (String, &'static str, String)>) -> String {
    let entry = |(id, kind, target)| {
        format!("<Relationship Id=\"{id}\" Type=\"{RELATIONS}/{kind}\" Target=\"{target}\"/>")
    };
    format!(
        "<Relationships xmlns=\"{PACKAGE}/relationships\">{}</Relationships>",
        entries.map(entry).collect::<String>()
    )
}

fn content_types() -> String {
    let defaults = [
        (
            "rels",
            "application/vnd.openxmlformats-package.relationships+xml",
        ),
        ("png", "image/png"),
        ("jpeg", "image/jpeg"),
    ];
    let defaults = defaults.map(|(extension, kind)| {
        format!("<Default Extension=\"{extension}\" ContentType=\"{kind}\"/>")
    });
    let parts = PARTS
        .map(|(name, _)| (name, name))
        .into_iter()
        .chain([("document", "document.main")]);
    let part = |(name, kind)| {
        format!(
            "<Override PartName=\"/word/{name}.xml\" ContentType=\"application/vnd.openxmlformats-officedocument.wordprocessingml.{kind}+xml\"/>"
        )
    };
    format!(
        "<Types xmlns=\"{PACKAGE}/content-types\">{}{}</Types>",
        defaults.concat(),
        parts.map(part).collect::<String>()
    )
}

fn pack(parts: Vec<(String, Vec<u8>)>) -> zip::result::ZipResult<Vec<u8>> {
    let mut package = zip::ZipWriter::new(Cursor::new(Vec::new()));
    // With no date and one system named, the bytes are the same wherever and whenever they are made.
    let options = zip::write::SimpleFileOptions::DEFAULT
        .system(zip::System::Unix)
        .compression_method(zip::CompressionMethod::Deflated);
    for (name, bytes) in parts {
        package.start_file(name, options)?;
        package.write_all(&bytes)?;
    }
    Ok(package.finish()?.into_inner())
}

pub fn render(html: &str, theme: &Theme) -> Result<Vec<u8>> {
    let root = crate::markup::parse_page(html)?;
    let body = root.find("body").unwrap_or(&root);
    let mut writer = Writer {
        theme,
        xml: String::new(),
        media: Vec::new(),
        starts_page: false,
        bookmarks: 0,
    };
    writer.blocks(&body.children, blocks::Context::body(writer.width()));
    let pages = [
        runs::text("Page ", ""),
        field("PAGE", "1"),
        runs::text(" of ", ""),
        field("NUMPAGES", "1"),
    ]
    .concat();
    let notice = format!(
        "<w:p><w:pPr><w:pStyle w:val=\"Running\"/></w:pPr>{}</w:p>",
        runs::text(COPY_NOTICE, "")
    );
    // Only Word knows its own pages, so it is asked to fill the contents in.
    let contents = [
        "<w:updateFields w:val=\"true\"/>".into(),
        styles::sheet(theme, writer.width()),
        writer.running(body.find("header"), ""),
        writer.running(body.find("footer"), &pages) + &notice,
    ];
    let document = (
        "document",
        "document",
        format!("<w:body>{}{}</w:body>", writer.xml, writer.section()),
    );
    let beside = PARTS
        .into_iter()
        .zip(contents)
        .map(|((name, root), xml)| (name, root, xml));
    let media = writer.media.iter().enumerate().map(|(index, (kind, _))| {
        (
            format!("image{index}"),
            "image",
            format!("media/{index}.{kind}"),
        )
    });
    let related = PARTS
        .into_iter()
        .map(|(name, _)| (name.to_owned(), name, format!("{name}.xml")))
        .chain(media);
    let mut texts = vec![
        ("[Content_Types].xml".to_owned(), content_types()),
        (
            "_rels/.rels".into(),
            relationships(
                [(
                    "document".into(),
                    "officeDocument",
                    "word/document.xml".into(),
                )]
                .into_iter(),
            ),
        ),
        (
            "word/_rels/document.xml.rels".into(),
            relationships(related),
        ),
    ];
    texts.extend(beside.chain([document]).map(|(name, root, xml)| {
        (
            format!("word/{name}.xml"),
            format!("<w:{root} {NAMESPACES}>{xml}</w:{root}>"),
        )
    }));
    let texts = texts.into_iter().map(|(name, xml)| {
        (
            name,
            format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>{xml}").into_bytes(),
        )
    });
    let pictures = writer
        .media
        .into_iter()
        .enumerate()
        .map(|(index, (kind, bytes))| (format!("word/media/{index}.{kind}"), bytes));
    let failed = |error| {
        Problem::new(
            format!("the Word file cannot be made: {error}"),
            "leave docx out of the formats",
        )
    };
    Ok(pack(texts.chain(pictures).collect()).map_err(failed)?)
}
