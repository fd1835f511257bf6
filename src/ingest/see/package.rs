//! The ZIP of XML parts that XLSX, ODS and DOCX files are.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Cursor, Read};

use roxmltree::Node;

use super::Format;
use super::xml::{self, Events};
use crate::encoding;
use crate::error::{Result, refuse};
use crate::ingest::limits::{MAX_UNPACKED_BYTES, damaged, needs_password, too_large};

pub struct Package<'a> {
    pub file: &'a str,
    zip: zip::ZipArchive<Cursor<&'a [u8]>>,
    /// Each part's place in the ZIP, by its [`plain_name`].
    places: HashMap<String, usize>,
    /// How many more bytes may be unpacked. They are counted as they come, since a ZIP's own sizes may be lies.
    allowance: u64,
}

/// A link from one part to another.
pub struct Relation {
    pub id: String,
    /// The last word of its type, such as `worksheet`.
    pub kind: String,
    pub part: String,
}

impl<'a> Package<'a> {
    pub fn open(file: &'a str, bytes: &'a [u8]) -> Result<Self> {
        let zip = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(file, error))?;
        let places = (0..zip.len())
            .filter_map(|index| Some((plain_name(&zip.name_for_index(index)?.ok()?), index)))
            .collect();
        Ok(Self {
            file,
            zip,
            places,
            allowance: MAX_UNPACKED_BYTES,
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.place_of(name).is_some()
    }

    fn place_of(&self, name: &str) -> Option<usize> {
        let exact = self.zip.index_for_name(name);
        exact.or_else(|| self.places.get(&plain_name(name)).copied())
    }

    pub fn format(&mut self) -> Result<Format> {
        // An ODS with a password is a sound ZIP whose other parts are cipher text.
        let manifest = "META-INF/manifest.xml";
        if self.has(manifest) && self.xml(manifest)?.contains("encryption-data") {
            return Err(needs_password(self.file).into());
        }
        match self.main_part()?.as_deref().map(plain_name) {
            Some(part) if part.starts_with("word/") => Ok(Format::Docx),
            Some(part) if part.ends_with(".bin") => refuse(
                self.file,
                "this is an Excel binary workbook (XLSB), which mpe does not read",
                "open it in Excel or LibreOffice, and save it as XLSX",
            ),
            Some(part) if part.starts_with("xl/") || part.ends_with("workbook.xml") => {
                Ok(Format::Xlsx)
            }
            _ if self.has("content.xml") => Ok(Format::Ods),
            _ => refuse(
                self.file,
                "this ZIP file is not XLSX, ODS or DOCX",
                "unpack it, or save it as one of those",
            ),
        }
    }

    /// The document or workbook of an Office file, which need not have its usual name.
    pub fn main_part(&mut self) -> Result<Option<String>> {
        let named = self
            .relations("")?
            .into_iter()
            .filter(|relation| relation.kind == "officeDocument");
        let usual = ["word/document.xml", "xl/workbook.xml"].map(String::from);
        Ok(named
            .map(|relation| relation.part)
            .chain(usual)
            .find(|part| self.has(part)))
    }

    /// The parts that `part` links to and that are there.
    pub fn relations(&mut self, part: &str) -> Result<Vec<Relation>> {
        let (folder, name) = part.rsplit_once('/').unwrap_or(("", part));
        let list = resolve(folder, &format!("_rels/{name}.rels"));
        if !self.has(&list) {
            return Ok(Vec::new());
        }
        let xml = self.xml(&list)?;
        let relation = |node: Node| {
            Some(Relation {
                id: attribute(node, "Id")?.to_owned(),
                kind: attribute(node, "Type")?.rsplit('/').next()?.to_owned(),
                part: resolve(folder, attribute(node, "Target")?),
            })
        };
        let document = self.parse(&xml)?;
        Ok(document
            .descendants()
            .filter_map(relation)
            .filter(|relation| self.has(&relation.part))
            .collect())
    }

    /// The names of the parts that start with `prefix`, in order.
    pub fn parts(&self, prefix: &str) -> Vec<String> {
        let mut names: Vec<String> = self.places.keys().cloned().collect();
        names.retain(|name| name.starts_with(prefix));
        names.sort();
        names
    }

    /// Unpacks as much of a part as `read` takes.
    fn unpack<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(&mut dyn BufRead) -> Result<T>,
    ) -> Result<T> {
        let file = self.file;
        let place = self
            .place_of(name)
            .ok_or_else(|| damaged(file, format!("{name} is missing")))?;
        let part = self
            .zip
            .by_index(place)
            .map_err(|error| damaged(file, error))?;
        let mut limited = part.take(self.allowance + 1);
        let outcome = read(&mut BufReader::new(&mut limited));
        let left = limited.limit().checked_sub(1);
        self.allowance =
            left.ok_or_else(|| too_large(file, "MB unpacked", MAX_UNPACKED_BYTES >> 20))?;
        outcome
    }

    /// The whole text of a part.
    pub fn xml(&mut self, name: &str) -> Result<String> {
        let file = self.file;
        self.unpack(name, |part| xml::text(file, part))
    }

    /// Reads a part that may be long as a stream, of which only what `read` takes is unpacked.
    pub fn stream<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(&mut Events) -> Result<T>,
    ) -> Result<T> {
        let file = self.file;
        self.unpack(name, |part| {
            let start = part.fill_buf().map_err(|error| damaged(file, error))?;
            if encoding::of_xml(start) == encoding_rs::UTF_8 {
                return read(&mut Events::new(file, part));
            }
            read(&mut Events::new(
                file,
                &mut xml::text(file, part)?.as_bytes(),
            ))
        })
    }

    pub fn parse<'x>(&self, text: &'x str) -> Result<roxmltree::Document<'x>> {
        xml::parse(self.file, text)
    }
}

/// Part names ignore case (ECMA-376 part 2), and some programs write them as Windows paths.
fn plain_name(name: &str) -> String {
    resolve("", name).to_ascii_lowercase()
}

/// The name of the part that `target` means, seen from `folder`.
fn resolve(folder: &str, target: &str) -> String {
    let start = if target.starts_with(['/', '\\']) {
        ""
    } else {
        folder
    };
    let mut steps: Vec<&str> = Vec::new();
    for step in start.split('/').chain(target.split(['/', '\\'])) {
        match step {
            "" | "." => {}
            ".." => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

/// An attribute by its name without a namespace.
pub fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attributes()
        .find(|attribute| attribute.name() == name)
        .map(|attribute| attribute.value())
}

pub fn is(node: Node, name: &str) -> bool {
    node.tag_name().name() == name
}

pub fn child<'a, 'x>(node: Node<'a, 'x>, name: &str) -> Option<Node<'a, 'x>> {
    node.children().find(|child| is(*child, name))
}

/// Whether an Office attribute says yes.
pub fn is_true(value: Option<&str>) -> bool {
    matches!(value, Some("1" | "true" | "on"))
}

/// Whether a switch such as `<strike/>` is on, which it is unless its value says otherwise.
pub fn is_on(value: Option<&str>) -> bool {
    value.is_none() || is_true(value)
}
