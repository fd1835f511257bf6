//! Writes objects out as they come, with the small ones packed into compressed object streams.
//!
//! A tagged table has an object for every cell. Holding them all until the end, as lopdf's own writer must, takes
//! about a kilobyte of memory each.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use lopdf::content::{Content, Operation};
use lopdf::{Object, ObjectId};

const OBJECTS_PER_STREAM: usize = 1000;

#[derive(Clone, Copy)]
enum Place {
    Unused,
    Offset(usize),
    /// An object stream, and the index within it.
    Packed(u32, usize),
}

pub struct File {
    bytes: Vec<u8>,
    places: Vec<Place>,
    waiting: Vec<(u32, Vec<u8>)>,
    /// One for all streams: setting one up costs as much as compressing a page.
    encoder: ZlibEncoder<Vec<u8>>,
}

/// A text string in any script.
pub fn text(text: &str) -> String {
    let units: Vec<u8> = text
        .encode_utf16()
        .take(8000)
        .flat_map(u16::to_be_bytes)
        .collect();
    format!("<feff{}>", crate::files::hex(&units))
}

pub fn references(objects: impl IntoIterator<Item = u32>) -> String {
    objects
        .into_iter()
        .map(|object| format!("{object} 0 R"))
        .collect::<Vec<_>>()
        .join(" ")
}

/// An object in PDF syntax, which lopdf offers only for the operands of an operation.
fn syntax(object: Object) -> Vec<u8> {
    Content {
        operations: [Operation::new("", vec![object])],
    }
    .encode()
    .unwrap_or_default()
}

impl File {
    pub fn new() -> Self {
        Self {
            bytes: b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n".to_vec(),
            places: vec![Place::Unused],
            waiting: Vec::new(),
            encoder: ZlibEncoder::new(Vec::new(), Compression::new(2)),
        }
    }

    pub fn reserve(&mut self) -> u32 {
        self.places.push(Place::Unused);
        self.places.len() as u32 - 1
    }

    pub fn put(&mut self, object: u32, body: impl Into<Vec<u8>>) {
        self.waiting.push((object, body.into()));
        if self.waiting.len() == OBJECTS_PER_STREAM {
            self.pack();
        }
    }

    pub fn add(&mut self, body: String) -> u32 {
        let object = self.reserve();
        self.put(object, body);
        object
    }

    /// Adds a stream whose dictionary has these further `entries`.
    pub fn add_stream(&mut self, entries: &str, data: &[u8], compress: bool) -> u32 {
        let object = self.reserve();
        self.put_stream(object, entries.as_bytes(), data, compress);
        object
    }

    fn put_stream(&mut self, object: u32, entries: &[u8], data: &[u8], compress: bool) {
        let packed = compress.then(|| self.deflate(data)).and_then(Result::ok);
        let (data, filter) = packed
            .as_deref()
            .map_or((data, ""), |packed| (packed, "/Filter/FlateDecode"));
        self.places[object as usize] = Place::Offset(self.bytes.len());
        self.bytes
            .extend(format!("{object} 0 obj\n<</Length {}{filter}", data.len()).bytes());
        [entries, b">>\nstream\n", data, b"\nendstream\nendobj\n"]
            .iter()
            .for_each(|part| self.bytes.extend_from_slice(part));
    }

    fn deflate(&mut self, data: &[u8]) -> std::io::Result<Vec<u8>> {
        self.encoder.write_all(data)?;
        self.encoder.reset(Vec::new())
    }

    fn pack(&mut self) {
        let (stream, waiting) = (self.reserve(), std::mem::take(&mut self.waiting));
        let (mut index, mut bodies) = (String::new(), Vec::new());
        for (position, (object, body)) in waiting.iter().enumerate() {
            self.places[*object as usize] = Place::Packed(stream, position);
            index.push_str(&format!("{object} {} ", bodies.len()));
            bodies.extend(body.iter().chain(b"\n"));
        }
        let entries = format!("/Type/ObjStm/N {}/First {}", waiting.len(), index.len());
        self.put_stream(
            stream,
            entries.as_bytes(),
            &[index.as_bytes(), &bodies].concat(),
            true,
        );
    }

    /// Moves an object of printpdf's document, and all that it refers to, into this file. Gives its new number.
    pub fn adopt(&mut self, document: &mut lopdf::Document, id: ObjectId) -> u32 {
        // An object that has moved leaves its new number behind.
        if let Some(Object::Reference((moved, _))) = document.objects.get(&id) {
            return *moved;
        }
        let number = self.reserve();
        let mut object = document
            .objects
            .insert(id, Object::Reference((number, 0)))
            .unwrap_or(Object::Null);
        self.adopt_within(document, &mut object);
        match object {
            Object::Stream(mut stream) => {
                stream.dict.remove(b"Length");
                let compress = !stream.dict.has(b"Filter");
                let dictionary = syntax(Object::Dictionary(stream.dict));
                let entries = dictionary
                    .trim_ascii()
                    .strip_prefix(b"<<")
                    .and_then(|rest| rest.strip_suffix(b">>"));
                self.put_stream(
                    number,
                    entries.unwrap_or_default(),
                    &stream.content,
                    compress,
                );
            }
            other => self.put(number, syntax(other)),
        }
        number
    }

    fn adopt_within(&mut self, document: &mut lopdf::Document, object: &mut Object) {
        match object {
            Object::Reference(id) => *id = (self.adopt(document, *id), 0),
            Object::Array(items) => items
                .iter_mut()
                .for_each(|item| self.adopt_within(document, item)),
            Object::Dictionary(dict) | Object::Stream(lopdf::Stream { dict, .. }) => {
                dict.iter_mut()
                    .for_each(|(_, value)| self.adopt_within(document, value));
            }
            _ => {}
        }
    }

    /// Ends the file. Its identifier comes from its contents, so the same input gives the same bytes.
    pub fn finish(mut self, catalog: u32, info: u32) -> Vec<u8> {
        self.pack();
        let (table, offset) = (self.reserve(), self.bytes.len());
        self.places[table as usize] = Place::Offset(offset);
        let entry = |place: &Place| {
            let (kind, first, second) = match *place {
                Place::Unused => (0, 0, u16::MAX),
                Place::Offset(offset) => (1, offset as u32, 0),
                Place::Packed(stream, index) => (2, stream, index as u16),
            };
            [kind]
                .into_iter()
                .chain(first.to_be_bytes())
                .chain(second.to_be_bytes())
        };
        let entries: Vec<u8> = self.places.iter().flat_map(entry).collect();
        let id = &crate::files::digest(&self.bytes)[..32];
        let trailer = format!(
            "/Type/XRef/W[1 4 2]/Size {}/Root {catalog} 0 R/Info {info} 0 R/ID[<{id}><{id}>]",
            self.places.len()
        );
        self.put_stream(table, trailer.as_bytes(), &entries, true);
        self.bytes
            .extend(format!("startxref\n{offset}\n%%EOF\n").bytes());
        self.bytes
    }
}
