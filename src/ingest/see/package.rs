//! The ZIP of XML parts that XLSX, ODS and DOCX files are.

use std::io::{BufReader, Cursor, Read};

use roxmltree::Node;

use super::Format;
use super::xml::Events;
use crate::error::{Result, refuse};
use crate::ingest::limits::{MAX_NESTING, MAX_UNPACKED_BYTES, damaged, needs_password, too_large};

pub struct Package<'a> {
    pub file: &'a str,
    zip: zip::ZipArchive<Cursor<&'a [u8]>>,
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
        Ok(Self {
            file,
            zip,
            allowance: MAX_UNPACKED_BYTES,
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.zip.index_for_name(name).is_some()
    }

    pub fn format(&mut self) -> Result<Format> {
        match self.main_part()? {
            Some(part) if part.starts_with("word/") => Ok(Format::Docx),
            Some(part) if part.ends_with(".xml") && part.starts_with("xl/") => Ok(Format::Xlsx),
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
        let names = (0..self.zip.len())
            .filter_map(|index| Some(self.zip.name_for_index(index)?.ok()?.to_string()));
        let mut names: Vec<String> = names.filter(|name| name.starts_with(prefix)).collect();
        names.sort();
        names
    }

    /// The whole text of a part.
    pub fn xml(&mut self, name: &str) -> Result<String> {
        let part = self
            .zip
            .by_name(name)
            .map_err(|error| damaged(self.file, error))?;
        let bomb = || too_large(self.file, "MB unpacked", MAX_UNPACKED_BYTES >> 20);
        if part.size() > self.allowance {
            return Err(bomb().into());
        }
        let mut bytes = Vec::new();
        part.take(self.allowance + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| damaged(self.file, error))?;
        self.allowance = self
            .allowance
            .checked_sub(bytes.len() as u64)
            .ok_or_else(bomb)?;
        // An ODS with a password is a sound ZIP whose parts are cipher text.
        let text = String::from_utf8(bytes).map_err(|_| needs_password(self.file))?;
        if nesting(&text) > MAX_NESTING {
            return Err(too_large(self.file, "levels of nesting", MAX_NESTING).into());
        }
        Ok(text)
    }

    /// Reads a part that may be long as a stream, of which only what `read` takes is unpacked.
    pub fn stream<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(&mut Events) -> Result<T>,
    ) -> Result<T> {
        let part = self
            .zip
            .by_name(name)
            .map_err(|error| damaged(self.file, error))?;
        let mut limited = part.take(self.allowance + 1);
        let outcome = read(&mut Events::new(
            self.file,
            &mut BufReader::new(&mut limited),
        ));
        let left = limited.limit().checked_sub(1);
        self.allowance =
            left.ok_or_else(|| too_large(self.file, "MB unpacked", MAX_UNPACKED_BYTES >> 20))?;
        outcome
    }

    pub fn parse<'x>(&self, xml: &'x str) -> Result<roxmltree::Document<'x>> {
        Ok(roxmltree::Document::parse(xml).map_err(|error| damaged(self.file, error))?)
    }
}

/// The name of the part that `target` means, seen from `folder`.
fn resolve(folder: &str, target: &str) -> String {
    let start = if target.starts_with('/') { "" } else { folder };
    let mut steps: Vec<&str> = Vec::new();
    for step in start.split('/').chain(target.split('/')) {
        match step {
            "" | "." => {}
            ".." => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

/// How deep the elements go, found without recursion.
fn nesting(xml: &str) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    for tag in xml.split('<').skip(1) {
        let mut quote = None;
        let end = tag.find(|c| {
            quote = match (quote, c) {
                (None, '"' | '\'') => Some(c),
                (Some(open), _) if open == c => None,
                _ => quote,
            };
            c == '>' && quote.is_none()
        });
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['?', '!']) && !tag[..end.unwrap_or(0)].ends_with('/') {
            depth += 1;
            deepest = deepest.max(depth);
        }
    }
    deepest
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
