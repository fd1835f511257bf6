//! What PDF/A-3a wants a file to say of itself: its title and date in two forms, its colours, and its attachment.

use chrono::{Datelike, NaiveDate};
use pdf_writer::types::AssociationKind;
use pdf_writer::writers::{DocumentInfo, EmbeddingParams, FileSpec};
use pdf_writer::{Date, Name, Ref, Str, TextStr};

use super::file::{File, text};
use crate::error::{Problem, Result};
use crate::markup::{Element, escape};

/// The claims to PDF/A-3a and PDF/UA-1, with the description of the latter's schema that PDF/A asks for.
const XMP: &str = include_str!("metadata.xmp");
/// The most characters of a title or a name.
const LONGEST_PROPERTY: usize = 2000;

/// What the page's head says about it.
pub struct Metadata {
    title: String,
    author: String,
    generator: String,
    pub language: String,
    date: Option<NaiveDate>,
    pub attachment: Option<Attachment>,
}

pub struct Attachment {
    pub name: String,
    json: String,
}

impl Metadata {
    pub fn read(root: &Element) -> Self {
        let head = root.find("head").unwrap_or(root);
        let tidy = |text: &str| {
            crate::text::one_line(text)
                .chars()
                .take(LONGEST_PROPERTY)
                .collect::<String>()
        };
        let meta = |name| {
            head.elements()
                .find(|meta| meta.attribute("name") == Some(name))?
                .attribute("content")
        };
        let attachment = root.walk().find_map(|script| {
            Some(Attachment {
                name: script.attribute("data-attach")?.to_owned(),
                json: script.text(),
            })
        });
        Self {
            title: tidy(&head.find("title").map(Element::text).unwrap_or_default()),
            author: tidy(meta("author").unwrap_or("")),
            generator: tidy(meta("generator").unwrap_or("")),
            language: root
                .find("html")
                .and_then(|html| html.attribute("lang"))
                .unwrap_or("en")
                .to_owned(),
            date: meta("date").and_then(|date| date.parse().ok()),
            attachment,
        }
    }

    /// The information dictionary, which must agree with the XMP.
    pub fn write_info(&self, file: &mut File) -> Ref {
        let id = file.reserve();
        let mut info: DocumentInfo = file.object(id).start();
        for (key, value) in [
            ("Title", &self.title),
            ("Author", &self.author),
            ("Creator", &self.generator),
        ] {
            if !value.is_empty() {
                info.pair(Name(key.as_bytes()), text(value));
            }
        }
        if let Some(date) = self.date {
            info.creation_date(noon(date));
        }
        id
    }

    pub fn write_xmp(&self, file: &mut File) -> Ref {
        let date = self
            .date
            .map(|date| format!("{date}T12:00:00Z"))
            .unwrap_or_default();
        let forms = [
            (
                &self.title,
                r#"<dc:title><rdf:Alt><rdf:li xml:lang="x-default">{}</rdf:li></rdf:Alt></dc:title>"#,
            ),
            (
                &self.author,
                "<dc:creator><rdf:Seq><rdf:li>{}</rdf:li></rdf:Seq></dc:creator>",
            ),
            (&self.generator, "<xmp:CreatorTool>{}</xmp:CreatorTool>"),
            (&date, "<xmp:CreateDate>{}</xmp:CreateDate>"),
        ];
        let properties: String = forms
            .iter()
            .filter(|(value, _)| !value.is_empty())
            .map(|(value, form)| form.replace("{}", &escape(value)))
            .collect();
        let xmp = XMP.replace("{properties}", &properties);
        let id = file.reserve();
        file.stream(id, xmp.as_bytes())
            .pair(Name(b"Type"), Name(b"Metadata"))
            .pair(Name(b"Subtype"), Name(b"XML"));
        id
    }

    /// Gives the object that describes the attached file.
    pub fn write_attachment(&self, attachment: &Attachment, file: &mut File) -> Ref {
        let contents = file.reserve();
        file.compressed(contents, attachment.json.as_bytes(), |stream| {
            stream.pair(Name(b"Type"), Name(b"EmbeddedFile"));
            stream.pair(Name(b"Subtype"), Name(b"application/json"));
            let mut parameters: EmbeddingParams = stream.insert(Name(b"Params")).start();
            parameters.size(attachment.json.len() as i32);
            if let Some(date) = self.date {
                parameters.modification_date(noon(date));
            }
        });
        let id = file.reserve();
        file.object(id)
            .start::<FileSpec>()
            .path(Str(attachment.name.as_bytes()))
            .unic_file(text(&attachment.name))
            .description(TextStr("The data that this document was made from"))
            .association_kind(AssociationKind::Source)
            .embedded_file_with_unicode(contents);
        id
    }
}

/// Noon, so that a viewer shows the same day in nearly every time zone.
fn noon(date: NaiveDate) -> Date {
    Date::new(date.year() as u16)
        .month(date.month() as u8)
        .day(date.day() as u8)
        .hour(12)
        .minute(0)
        .second(0)
        .utc_offset_hour(0)
}

pub fn write_srgb_profile(file: &mut File) -> Result<Ref> {
    let mut profile = moxcms::ColorProfile::new_srgb();
    profile.cicp = None;
    let mut bytes = profile
        .encode()
        .map_err(|error| Problem::bug(format!("the colour profile cannot be made: {error}")))?;
    // The encoder stamps the header with the time; a fixed one keeps the bytes the same.
    let fixed_time = [2020u16, 1, 1, 0, 0, 0]
        .into_iter()
        .flat_map(u16::to_be_bytes);
    bytes.splice(24..36, fixed_time);
    let id = file.reserve();
    file.compressed(id, &bytes, |stream| {
        stream.pair(Name(b"N"), 3);
    });
    Ok(id)
}
