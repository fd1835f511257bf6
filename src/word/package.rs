//! The ZIP file that holds a document's parts, with their types and the relationships between them.

use std::io::{Cursor, Write};

const NAMESPACES: &str = r#"xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"
xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"
xmlns:v="urn:schemas-microsoft-com:vml"
xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"
xmlns:wp="http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing"
xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main"
xmlns:pic="http://schemas.openxmlformats.org/drawingml/2006/picture""#;
const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const WORD_TYPES: &str = "application/vnd.openxmlformats-officedocument.wordprocessingml";
const DOCUMENT: &str = "document";

/// One XML file in the folder `word`.
pub struct Part {
    name: &'static str,
    /// As its content type and its relationship name it.
    kind: &'static str,
    root: &'static str,
    xml: String,
}

impl Part {
    /// A part whose name is also its kind and its root element.
    pub fn named(name: &'static str, xml: String) -> Self {
        Self {
            name,
            kind: name,
            root: name,
            xml,
        }
    }

    pub fn document(xml: String) -> Self {
        Self {
            kind: "document.main",
            ..Self::named(DOCUMENT, xml)
        }
    }

    pub fn header(name: &'static str, xml: String) -> Self {
        Self {
            name,
            kind: "header",
            root: "hdr",
            xml,
        }
    }

    pub fn footer(name: &'static str, xml: String) -> Self {
        Self {
            name,
            kind: "footer",
            root: "ftr",
            xml,
        }
    }
}

/// A picture. The parts refer to it by its [`media_id`].
#[derive(PartialEq)]
pub struct Media {
    pub extension: &'static str,
    pub bytes: Vec<u8>,
}

pub fn media_id(index: usize) -> String {
    format!("image{index}")
}

fn media_path(index: usize, media: &Media) -> String {
    format!("media/{index}.{}", media.extension)
}

fn relationship(id: &str, kind: &str, target: &str) -> String {
    format!(r#"<Relationship Id="{id}" Type="{RELATIONS}/{kind}" Target="{target}"/>"#)
}

fn relationships(entries: &str) -> String {
    format!(r#"<Relationships xmlns="{PACKAGE}/relationships">{entries}</Relationships>"#)
}

/// What one part refers to.
fn relationships_of(part: &Part, parts: &[Part], media: &[Media]) -> String {
    let mut entries = String::new();
    if part.name == DOCUMENT {
        for Part { name, kind, .. } in parts.iter().filter(|other| other.name != DOCUMENT) {
            entries += &relationship(name, kind, &format!("{name}.xml"));
        }
    }
    for (index, picture) in media.iter().enumerate() {
        let id = media_id(index);
        if part.xml.contains(&format!(r#"r:embed="{id}""#)) {
            entries += &relationship(&id, "image", &media_path(index, picture));
        }
    }
    entries
}

fn content_types(parts: &[Part]) -> String {
    let mut types = format!(r#"<Types xmlns="{PACKAGE}/content-types">"#);
    for (extension, kind) in [
        (
            "rels",
            "application/vnd.openxmlformats-package.relationships+xml",
        ),
        ("png", "image/png"),
        ("jpeg", "image/jpeg"),
    ] {
        types += &format!(r#"<Default Extension="{extension}" ContentType="{kind}"/>"#);
    }
    for Part { name, kind, .. } in parts {
        types += &format!(
            r#"<Override PartName="/word/{name}.xml" ContentType="{WORD_TYPES}.{kind}+xml"/>"#
        );
    }
    types + "</Types>"
}

pub fn pack(parts: &[Part], media: &[Media]) -> zip::result::ZipResult<Vec<u8>> {
    let main = relationship(DOCUMENT, "officeDocument", "word/document.xml");
    let mut texts = vec![
        ("[Content_Types].xml".to_owned(), content_types(parts)),
        ("_rels/.rels".to_owned(), relationships(&main)),
    ];
    for part @ Part {
        name, root, xml, ..
    } in parts
    {
        let related = relationships_of(part, parts, media);
        if !related.is_empty() {
            texts.push((
                format!("word/_rels/{name}.xml.rels"),
                relationships(&related),
            ));
        }
        texts.push((
            format!("word/{name}.xml"),
            format!("<w:{root} {NAMESPACES}>{xml}</w:{root}>"),
        ));
    }

    let mut package = zip::ZipWriter::new(Cursor::new(Vec::new()));
    // With no date and one system named, the bytes are the same wherever and whenever they are made.
    let options = zip::write::SimpleFileOptions::DEFAULT
        .system(zip::System::Unix)
        .compression_method(zip::CompressionMethod::Deflated);
    for (name, xml) in texts {
        package.start_file(name, options)?;
        package.write_all(br#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        package.write_all(xml.as_bytes())?;
    }
    for (index, picture) in media.iter().enumerate() {
        package.start_file(format!("word/{}", media_path(index, picture)), options)?;
        package.write_all(&picture.bytes)?;
    }
    Ok(package.finish()?.into_inner())
}
