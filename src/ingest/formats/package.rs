//! The ZIP of XML parts that XLSX, ODS and DOCX files are.

use std::io::{Cursor, Read};

use super::Format;
use crate::error::{Result, refuse};
use crate::ingest::limits::{MAX_NESTING, MAX_UNPACKED_BYTES, damaged, needs_password, too_large};

pub struct Package<'a> {
    file: &'a str,
    zip: zip::ZipArchive<Cursor<&'a [u8]>>,
}

impl<'a> Package<'a> {
    pub fn open(file: &'a str, bytes: &'a [u8]) -> Result<Self> {
        Ok(Self {
            file,
            zip: zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(file, error))?,
        })
    }

    pub fn format(&self) -> Result<Format> {
        let marks = [
            ("word/document.xml", Format::Docx),
            ("xl/workbook.xml", Format::Xlsx),
            ("content.xml", Format::Ods),
        ];
        match marks
            .into_iter()
            .find(|(part, _)| self.zip.index_for_name(part).is_some())
        {
            Some((_, format)) => Ok(format),
            None => refuse(
                self.file,
                "this ZIP file is not XLSX, ODS or DOCX",
                "unpack it, or save it as one of those",
            ),
        }
    }

    /// Unpacks every part and throws it away, since the sizes that a ZIP declares may be lies.
    pub fn check_size(&mut self) -> Result<()> {
        let mut left = MAX_UNPACKED_BYTES;
        for index in 0..self.zip.len() {
            let part = self
                .zip
                .by_index(index)
                .map_err(|error| damaged(self.file, error))?;
            let declared = part.size();
            let unpack = || std::io::copy(&mut part.take(left + 1), &mut std::io::sink());
            let size = if declared > left {
                declared
            } else {
                unpack().map_err(|error| damaged(self.file, error))?
            };
            left = left
                .checked_sub(size)
                .ok_or_else(|| too_large(self.file, "MB unpacked", MAX_UNPACKED_BYTES >> 20))?;
        }
        Ok(())
    }

    /// The names of the parts that start with `prefix`, in order.
    pub fn parts(&self, prefix: &str) -> Vec<String> {
        let names = (0..self.zip.len())
            .filter_map(|index| Some(self.zip.name_for_index(index)?.ok()?.to_string()));
        names
            .filter(|name| name.starts_with(prefix))
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    /// An XML part whose size [`Package::check_size`] has passed.
    pub fn xml(&mut self, name: &str) -> Result<String> {
        let mut bytes = Vec::new();
        let mut part = self
            .zip
            .by_name(name)
            .map_err(|error| damaged(self.file, error))?;
        part.read_to_end(&mut bytes)
            .map_err(|error| damaged(self.file, error))?;
        // An ODS with a password is a sound ZIP whose parts are cipher text.
        let text = String::from_utf8(bytes).map_err(|_| needs_password(self.file))?;
        if nesting(&text) > MAX_NESTING {
            return Err(too_large(self.file, "levels of nesting", MAX_NESTING).into());
        }
        Ok(text)
    }

    pub fn parse<'x>(&self, xml: &'x str) -> Result<roxmltree::Document<'x>> {
        Ok(roxmltree::Document::parse(xml).map_err(|error| damaged(self.file, error))?)
    }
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
pub fn attribute<'a>(node: roxmltree::Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attributes()
        .find(|attribute| attribute.name() == name)
        .map(|attribute| attribute.value())
}

pub fn is(node: roxmltree::Node, name: &str) -> bool {
    node.tag_name().name() == name
}
