//! XML as a tree, or as a stream of tags and text for parts too long to hold as one.

use std::io::BufRead;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event as Raw};
use quick_xml::{Reader, XmlVersion};

use crate::encoding::decode_xml;
use crate::error::Result;
use crate::ingest::limits::{MAX_NESTING, damaged, too_large};

/// The whole text of an XML document.
pub fn text(file: &str, source: &mut dyn BufRead) -> Result<String> {
    let mut bytes = Vec::new();
    source
        .read_to_end(&mut bytes)
        .map_err(|error| damaged(file, error))?;
    Ok(decode_xml(&bytes)
        .ok_or_else(|| damaged(file, "its text is not in the encoding that it names"))?)
}

pub fn parse<'x>(file: &str, text: &'x str) -> Result<roxmltree::Document<'x>> {
    if nesting(text) > MAX_NESTING {
        return Err(too_large(file, "levels of nesting", MAX_NESTING).into());
    }
    Ok(roxmltree::Document::parse(text).map_err(|error| damaged(file, error))?)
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

/// The value of a text, if it is a finite number.
pub fn number(text: &str) -> Option<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

/// An opening tag. Names are without their namespace.
pub struct Tag(BytesStart<'static>);

impl Tag {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    pub fn get(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let found = attributes
            .with_checks(false)
            .flatten()
            .find(|own| own.key.local_name().into_inner() == name)?;
        Some(
            found
                .normalized_value(XmlVersion::Implicit1_0)
                .ok()?
                .into_owned(),
        )
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        self.get(name)?
            .parse::<u32>()
            .ok()
            .map(|number| number as usize)
    }
}

pub enum Content {
    Element(Tag),
    Text(String),
}

pub struct Events<'a> {
    file: &'a str,
    reader: Reader<&'a mut dyn BufRead>,
    buffer: Vec<u8>,
    depth: usize,
}

impl<'a> Events<'a> {
    pub fn new(file: &'a str, source: &'a mut dyn BufRead) -> Self {
        let mut reader = Reader::from_reader(source);
        reader.config_mut().expand_empty_elements = true;
        Self {
            file,
            reader,
            buffer: Vec::new(),
            depth: 0,
        }
    }

    /// How many elements are open. Just after a tag, it stands for that element in [`Events::inside`].
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The next element or text anywhere inside the element at `depth`, or nothing once that has ended.
    pub fn inside(&mut self, depth: usize) -> Result<Option<Content>> {
        while self.depth >= depth {
            self.buffer.clear();
            let event = self
                .reader
                .read_event_into(&mut self.buffer)
                .map_err(|error| damaged(self.file, error))?;
            let text = match event {
                Raw::Start(_) if self.depth == MAX_NESTING => {
                    return Err(too_large(self.file, "levels of nesting", MAX_NESTING).into());
                }
                Raw::Start(tag) => {
                    self.depth += 1;
                    return Ok(Some(Content::Element(Tag(tag.into_owned()))));
                }
                Raw::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    continue;
                }
                Raw::Text(text) => text.to_string(),
                Raw::CData(text) => text.to_string(),
                Raw::GeneralRef(name) => {
                    let reference = format!("&{};", &*name);
                    unescape(&reference)
                        .map_err(|error| damaged(self.file, error))?
                        .into_owned()
                }
                Raw::Eof if self.depth > 0 => {
                    return Err(damaged(self.file, "a part ends early").into());
                }
                Raw::Eof => return Ok(None),
                _ => continue,
            };
            return Ok(Some(Content::Text(text)));
        }
        Ok(None)
    }

    /// The next element anywhere inside the element at `depth`.
    pub fn tag_inside(&mut self, depth: usize) -> Result<Option<Tag>> {
        while let Some(content) = self.inside(depth)? {
            if let Content::Element(tag) = content {
                return Ok(Some(tag));
            }
        }
        Ok(None)
    }

    /// All the text of the element that has just opened.
    pub fn text(&mut self) -> Result<String> {
        let (depth, mut text) = (self.depth, String::new());
        while let Some(content) = self.inside(depth)? {
            if let Content::Text(part) = content {
                text.push_str(&part);
            }
        }
        Ok(text)
    }
}
