//! The document round the pages: links, bookmarks, metadata, colour profile and attachment, as PDF/A-3a wants them.

use chrono::NaiveDate;

use super::file::{File, references, text};
use super::flow::{Bookmark, Setter};
use super::pages::{Frame, Pages};
use super::paint::{paint, resources};
use super::scene::{Draw, Item};
use super::structure::Tree;
use crate::error::{Problem, Result};
use crate::markup::{Element, escape};

/// Pages handed to printpdf at a time, which bounds its memory.
const PAGES_AT_ONCE: usize = 48;

/// The claim to PDF/UA-1, with the description of its schema that PDF/A asks for.
const UNIVERSAL_ACCESS: &str = "<rdf:Description rdf:about=\"\" xmlns:pdfuaid=\"http://www.aiim.org/pdfua/ns/id/\" \
    xmlns:pdfaExtension=\"http://www.aiim.org/pdfa/ns/extension/\" \
    xmlns:pdfaSchema=\"http://www.aiim.org/pdfa/ns/schema#\" \
    xmlns:pdfaProperty=\"http://www.aiim.org/pdfa/ns/property#\"><pdfuaid:part>1</pdfuaid:part>\
    <pdfaExtension:schemas><rdf:Bag><rdf:li rdf:parseType=\"Resource\">\
    <pdfaSchema:schema>PDF/UA identification</pdfaSchema:schema>\
    <pdfaSchema:namespaceURI>http://www.aiim.org/pdfua/ns/id/</pdfaSchema:namespaceURI>\
    <pdfaSchema:prefix>pdfuaid</pdfaSchema:prefix>\
    <pdfaSchema:property><rdf:Seq><rdf:li rdf:parseType=\"Resource\"><pdfaProperty:name>part</pdfaProperty:name>\
    <pdfaProperty:valueType>Integer</pdfaProperty:valueType><pdfaProperty:category>internal</pdfaProperty:category>\
    <pdfaProperty:description>The part of ISO 14289</pdfaProperty:description></rdf:li></rdf:Seq></pdfaSchema:property>\
    </rdf:li></rdf:Bag></pdfaExtension:schemas></rdf:Description>";

/// What the page's head says about it.
pub struct About {
    title: String,
    author: String,
    generator: String,
    language: String,
    date: Option<NaiveDate>,
    /// A file name and its JSON.
    attachment: Option<(String, String)>,
}

impl About {
    pub fn read(root: &Element) -> Self {
        let head = root.find("head").unwrap_or(root);
        let tidy = |text: &str| {
            text.split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .chars()
                .take(2000)
                .collect::<String>()
        };
        let meta = |name| {
            head.elements()
                .find(|meta| meta.attribute("name") == Some(name))
                .and_then(|meta| meta.attribute("content"))
        };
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
            attachment: root.walk().find_map(|script| {
                Some((script.attribute("data-attach")?.to_owned(), script.text()))
            }),
        }
    }

    /// Each fact that there is, as an entry of the information dictionary and as XMP, which must agree.
    fn facts(&self) -> Vec<(String, String)> {
        let (title, author, generator) = (
            escape(&self.title),
            escape(&self.author),
            escape(&self.generator),
        );
        let facts = [
            (
                "Title",
                &self.title,
                format!(
                    "<dc:title><rdf:Alt><rdf:li xml:lang=\"x-default\">{title}</rdf:li></rdf:Alt></dc:title>"
                ),
            ),
            (
                "Author",
                &self.author,
                format!("<dc:creator><rdf:Seq><rdf:li>{author}</rdf:li></rdf:Seq></dc:creator>"),
            ),
            (
                "Creator",
                &self.generator,
                format!("<xmp:CreatorTool>{generator}</xmp:CreatorTool>"),
            ),
        ];
        let stated = facts
            .into_iter()
            .filter(|(_, value, _)| !value.is_empty())
            .map(|(key, value, xmp)| (format!("/{key}{}", text(value)), xmp));
        let dated = self.date.map(|date| {
            (
                format!("/CreationDate{}", pdf_date(date)),
                format!("<xmp:CreateDate>{date}T12:00:00Z</xmp:CreateDate>"),
            )
        });
        stated.chain(dated).collect()
    }

    fn xmp(&self) -> String {
        let facts: Vec<String> = self.facts().into_iter().map(|(_, xmp)| xmp).collect();
        format!(
            "<?xpacket begin=\"\u{feff}\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?>\n<x:xmpmeta xmlns:x=\"adobe:ns:meta/\">\
             <rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">\n<rdf:Description rdf:about=\"\" \
             xmlns:dc=\"http://purl.org/dc/elements/1.1/\" xmlns:xmp=\"http://ns.adobe.com/xap/1.0/\" \
             xmlns:pdfaid=\"http://www.aiim.org/pdfa/ns/id/\">\n<pdfaid:part>3</pdfaid:part>\
             <pdfaid:conformance>A</pdfaid:conformance>\n{}\n</rdf:Description>\n{UNIVERSAL_ACCESS}\n</rdf:RDF></x:xmpmeta>\n<?xpacket end=\"r\"?>",
            facts.join("\n")
        )
    }

    /// The catalog's entries for the attachment.
    fn attach(&self, file: &mut File) -> String {
        let Some((name, json)) = &self.attachment else {
            return String::new();
        };
        let date = self
            .date
            .map(|date| format!("/ModDate{}", pdf_date(date)))
            .unwrap_or_default();
        let entries = format!(
            "/Type/EmbeddedFile/Subtype/application#2Fjson/Params<</Size {}{date}>>",
            json.len()
        );
        let (stream, wide, narrow) = (
            file.add_stream(&entries, json.as_bytes(), true),
            text(name),
            crate::files::hex(name.as_bytes()),
        );
        let spec = file.add(format!(
            "<</Type/Filespec/F<{narrow}>/UF{wide}/Desc(The data that this document was made from)\
             /AFRelationship/Source/EF<</F {stream} 0 R/UF {stream} 0 R>>>>"
        ));
        format!("/AF[{spec} 0 R]/Names<</EmbeddedFiles<</Names[<{narrow}> {spec} 0 R]>>>>")
    }
}

/// Noon, so that a viewer shows the same day in nearly every time zone.
fn pdf_date(date: NaiveDate) -> String {
    date.format("(D:%Y%m%d120000Z)").to_string()
}

fn srgb_profile() -> Result<Vec<u8>> {
    let mut profile = moxcms::ColorProfile::new_srgb();
    profile.cicp = None;
    let mut bytes = profile.encode().map_err(|error| {
        Problem::new(
            format!("the colour profile cannot be made: {error}"),
            "report this",
        )
    })?;
    // The encoder stamps the header with the time; a fixed one keeps the bytes the same.
    bytes.splice(
        24..36,
        [2020u16, 1, 1, 0, 0, 0]
            .into_iter()
            .flat_map(u16::to_be_bytes),
    );
    Ok(bytes)
}

pub fn write(mut pages: Pages, setter: &Setter, frame: &Frame, about: &About) -> Result<Vec<u8>> {
    let (mut file, mut tree) = (File::new(), Tree::new(&setter.structure));
    let (width, height) = frame.paper;
    let (parent, mut fields) = (file.reserve(), Vec::new());
    let objects: Vec<u32> = pages.pages.iter().map(|_| file.reserve()).collect();
    let fonts = setter.fonts.fonts.iter().map(|font| {
        (!font.meanings.is_empty())
            .then(|| font.subset())
            .transpose()
    });
    let fonts = fonts.collect::<Result<Vec<_>>>()?;
    let resources = resources(setter, &fonts, &mut file);
    let destination = |id: &str| {
        pages.anchors.get(id).map(|&(page, y)| {
            format!(
                "/Dest[{} 0 R/XYZ 0 {:.1} null]",
                objects[page],
                height - y + 8.0
            )
        })
    };
    for (batch, objects) in pages
        .pages
        .chunks_mut(PAGES_AT_ONCE)
        .zip(objects.chunks(PAGES_AT_ONCE))
    {
        let numbered: Vec<(u32, &[Item])> = objects
            .iter()
            .copied()
            .zip(batch.iter().map(Vec::as_slice))
            .collect();
        let painted = paint(&numbered, setter, &fonts, height, &mut tree, &mut file);
        for (&(page, items), painted) in numbered.iter().zip(painted) {
            let mut annotations: Vec<u32> = items
                .iter()
                .filter_map(|item| link(item, page, height, &destination, &mut tree, &mut file))
                .collect();
            for item in items {
                let field =
                    signature_field(item, fields.len() + 1, page, height, &mut tree, &mut file);
                annotations.extend(field);
                fields.extend(field);
            }
            let (contents, key) = (painted.contents, painted.key);
            file.put(
                page,
                format!(
                    "<</Type/Page/Parent {parent} 0 R/MediaBox[0 0 {width} {height}]/Contents {contents} 0 R\
                 /Resources {resources} 0 R/StructParents {key}/Tabs/S/Annots[{}]>>",
                    references(annotations)
                ),
            );
        }
        batch.fill(Vec::new());
    }
    file.put(
        parent,
        format!(
            "<</Type/Pages/Count {}/Kids[{}]>>",
            objects.len(),
            references(objects.iter().copied())
        ),
    );
    let (structure, outline) = (tree.write(&mut file), file.reserve());
    let top_level = bookmarks(&setter.bookmarks, true, outline, &destination, &mut file);
    file.put(outline, format!("<</Type/Outlines{top_level}>>"));
    let metadata = file.add_stream("/Type/Metadata/Subtype/XML", about.xmp().as_bytes(), false);
    let profile = file.add_stream("/N 3", &srgb_profile()?, true);
    let attachment = about.attach(&mut file);
    let form = match fields.is_empty() {
        true => String::new(),
        false => format!("/AcroForm<</Fields[{}]>>", references(fields)),
    };
    let catalog = file.add(format!(
        "<</Type/Catalog/Pages {parent} 0 R/Outlines {outline} 0 R/PageMode/UseOutlines/Metadata {metadata} 0 R\
         /StructTreeRoot {structure} 0 R/MarkInfo<</Marked true>>/Lang{}/ViewerPreferences<</DisplayDocTitle true>>\
         /OutputIntents[<</Type/OutputIntent/S/GTS_PDFA1/OutputConditionIdentifier(sRGB IEC61966-2.1)\
         /DestOutputProfile {profile} 0 R>>]{attachment}{form}>>",
        text(&about.language)
    ));
    let info = file.add(format!(
        "<<{}>>",
        about
            .facts()
            .into_iter()
            .map(|(entry, _)| entry)
            .collect::<String>()
    ));
    Ok(file.finish(catalog, info))
}

type Destination<'a> = dyn Fn(&str) -> Option<String> + 'a;

fn link(
    item: &Item,
    page: u32,
    page_height: f32,
    destination: &Destination,
    tree: &mut Tree,
    file: &mut File,
) -> Option<u32> {
    let Draw::Link {
        width,
        height,
        target,
    } = &item.draw
    else {
        return None;
    };
    let action = match target.strip_prefix('#') {
        Some(id) => destination(id)?,
        None => format!("/A<</S/URI/URI<{}>>>", crate::files::hex(target.as_bytes())),
    };
    let object = file.reserve();
    let key = item
        .tag
        .map(|tag| format!("/StructParent {}", tree.link(tag, page, object, file)))
        .unwrap_or_default();
    let (left, top) = (item.x, page_height - item.y);
    let area = format!("{left:.1} {:.1} {:.1} {top:.1}", top - height, left + width);
    file.put(
        object,
        format!(
            "<</Type/Annot/Subtype/Link/F 4/Border[0 0 0]/Rect[{area}]/Contents{}{action}{key}>>",
            text(target)
        ),
    );
    Some(object)
}

/// An empty field for a digital signature, which a click in a PDF viewer fills.
fn signature_field(
    item: &Item,
    number: usize,
    page: u32,
    page_height: f32,
    tree: &mut Tree,
    file: &mut File,
) -> Option<u32> {
    let Draw::Signature {
        width,
        height,
        title,
    } = &item.draw
    else {
        return None;
    };
    let object = file.reserve();
    let key = tree.link(item.tag?, page, object, file);
    let blank = file.add_stream(
        &format!("/Type/XObject/Subtype/Form/BBox[0 0 {width:.1} {height:.1}]/Resources<<>>"),
        b"",
        false,
    );
    let (left, top) = (item.x, page_height - item.y);
    let area = format!("{left:.1} {:.1} {:.1} {top:.1}", top - height, left + width);
    file.put(
        object,
        format!(
            "<</Type/Annot/Subtype/Widget/FT/Sig/T(Signature{number})/TU{}/F 4/P {page} 0 R/Rect[{area}]\
             /AP<</N {blank} 0 R>>/StructParent {key}>>",
            text(title)
        ),
    );
    Some(object)
}

/// Writes one level of bookmarks, and gives the entries that their parent needs.
fn bookmarks(
    marks: &[Bookmark],
    is_top: bool,
    parent: u32,
    destination: &Destination,
    file: &mut File,
) -> String {
    let families: Vec<&[Bookmark]> = marks.chunk_by(|_, next| is_top && !next.is_major).collect();
    let objects: Vec<u32> = families.iter().map(|_| file.reserve()).collect();
    for (index, (family, &object)) in families.iter().zip(&objects).enumerate() {
        let beside = |key: &str, at: usize| {
            objects
                .get(at)
                .map(|other| format!("/{key} {other} 0 R"))
                .unwrap_or_default()
        };
        let children = bookmarks(&family[1..], false, object, destination, file);
        let (title, place) = (
            text(&family[0].title),
            destination(&family[0].anchor).unwrap_or_default(),
        );
        let (before, after) = (
            beside("Prev", index.wrapping_sub(1)),
            beside("Next", index + 1),
        );
        file.put(
            object,
            format!("<</Title{title}/Parent {parent} 0 R{place}{before}{after}{children}>>"),
        );
    }
    match (objects.first(), objects.last()) {
        (Some(first), Some(last)) => {
            format!("/First {first} 0 R/Last {last} 0 R/Count {}", marks.len())
        }
        _ => String::new(),
    }
}
