//! What stands inside a paragraph: text, equations and pictures.

use std::io::Cursor;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Writer, chart, math};
use crate::markup::{Element, Node, escape};

/// Drawings are measured in English metric units.
const EMU_PER_POINT: f32 = 12_700.0;
const POINTS_PER_PIXEL: f32 = 0.75;
const TALLEST_POINTS: f32 = 500.0;
/// The order that Word wants a run's properties in.
const PROPERTIES: [&str; 6] = [
    "<w:b/>",
    "<w:i/>",
    "<w:color",
    "<w:sz",
    "<w:highlight",
    "<w:vertAlign",
];

/// A run of text. Of two properties of one kind, the later counts.
pub fn text(text: &str, properties: &str) -> String {
    let last = |kind: &&str| {
        properties
            .split_inclusive('>')
            .rfind(|property| property.starts_with(kind))
    };
    let properties: String = PROPERTIES.iter().filter_map(last).collect();
    let text = text.replace(|c: char| c.is_control(), " ");
    format!(
        "<w:r><w:rPr>{properties}</w:rPr><w:t xml:space=\"preserve\">{}</w:t></w:r>",
        escape(&text)
    )
}

fn properties_of(element: &Element) -> &'static str {
    let has = |classes: &[&str]| classes.iter().any(|class| element.has_class(class));
    match &*element.name {
        "b" | "strong" => "<w:b/>",
        "i" | "em" => "<w:i/>",
        "sub" => "<w:vertAlign w:val=\"subscript\"/>",
        "sup" => "<w:vertAlign w:val=\"superscript\"/>",
        "small" => "<w:color w:val=\"565e68\"/><w:sz w:val=\"17\"/>",
        "mark" => "<w:highlight w:val=\"yellow\"/>",
        _ if has(&["pass"]) => "<w:b/><w:color w:val=\"17632f\"/>",
        _ if has(&["fail", "stamp", "missing"]) => "<w:b/><w:color w:val=\"b01e1e\"/>",
        _ if has(&["needs-evaluation"]) => "<w:b/><w:color w:val=\"8a5200\"/>",
        _ => "",
    }
}

impl Writer<'_> {
    pub(super) fn runs(&mut self, nodes: &[Node], properties: &str) -> String {
        let mut xml = String::new();
        for node in nodes {
            xml += &match node {
                Node::Text(own) => text(own, properties),
                Node::Element(element) => self.inline(element, properties).unwrap_or_default(),
            };
        }
        xml
    }

    fn inline(&mut self, element: &Element, properties: &str) -> Option<String> {
        match &*element.name {
            "br" => return Some("<w:r><w:br/></w:r>".into()),
            "math" => return Some(math::equation(element)),
            "img" => return self.picture(element),
            "svg" => return chart::shapes(element),
            _ => {}
        }
        let inner = self.runs(
            &element.children,
            &format!("{properties}{}", properties_of(element)),
        );
        let Some(id) = element.attribute("id") else {
            return Some(inner);
        };
        self.bookmarks += 1;
        let (number, name) = (self.bookmarks, bookmark(id));
        Some(format!(
            "<w:bookmarkStart w:id=\"{number}\" w:name=\"{name}\"/>{inner}<w:bookmarkEnd w:id=\"{number}\"/>"
        ))
    }

    fn add_media(&mut self, kind: &'static str, bytes: Vec<u8>) -> String {
        self.media.push((kind, bytes));
        format!("r:embed=\"image{}\"", self.media.len() - 1)
    }

    fn picture(&mut self, image: &Element) -> Option<String> {
        let (head, encoded) = image.attribute("src")?.split_once(";base64,")?;
        let bytes = BASE64_STANDARD.decode(encoded).ok()?;
        let (across, down) = image::ImageReader::new(Cursor::new(&bytes))
            .with_guessed_format()
            .ok()?
            .into_dimensions()
            .ok()?;
        let size = (across as f32, down as f32);
        let asked = |name, own: f32| Some(image.attribute(name)?.parse::<f32>().ok()? / own);
        let scale = asked("width", size.0)
            .into_iter()
            .chain(asked("height", size.1))
            .reduce(f32::min)
            .unwrap_or(1.0);
        let source = self.add_media(if head.ends_with("png") { "png" } else { "jpeg" }, bytes);
        Some(self.drawing(
            &format!("<a:blip {source}/>"),
            size,
            scale * POINTS_PER_PIXEL,
            image.attribute("alt").unwrap_or(""),
        ))
    }

    fn drawing(
        &self,
        blip: &str,
        (across, down): (f32, f32),
        scale: f32,
        description: &str,
    ) -> String {
        let scale = scale.min(self.width() / across).min(TALLEST_POINTS / down) * EMU_PER_POINT;
        let (size, id) = (
            format!("cx=\"{:.0}\" cy=\"{:.0}\"", across * scale, down * scale),
            self.media.len(),
        );
        format!(
            "<w:r><w:drawing><wp:inline><wp:extent {size}/><wp:docPr id=\"{id}\" name=\"Picture {id}\" descr=\"{}\"/>\
             <a:graphic><a:graphicData uri=\"http://schemas.openxmlformats.org/drawingml/2006/picture\"><pic:pic>\
             <pic:nvPicPr><pic:cNvPr id=\"{id}\" name=\"Picture {id}\"/><pic:cNvPicPr/></pic:nvPicPr>\
             <pic:blipFill>{blip}<a:stretch><a:fillRect/></a:stretch></pic:blipFill>\
             <pic:spPr><a:xfrm><a:off x=\"0\" y=\"0\"/><a:ext {size}/></a:xfrm><a:prstGeom prst=\"rect\"><a:avLst/></a:prstGeom></pic:spPr>\
             </pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>",
            escape(description)
        )
    }
}

/// An anchor's name as Word allows it.
pub fn bookmark(id: &str) -> String {
    format!(
        "_Toc_{}",
        id.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
    )
}
