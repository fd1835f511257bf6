//! Takes objects from pdf-writer as they come, and packs the small ones into compressed object streams.
//!
//! pdf-writer has no object streams, and a tagged table has an object for every cell: without them, a report would be
//! several times the size.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::{Chunk, Filter, Name, Obj, Ref, Settings, Str, Stream, TextStr};

use crate::error::{Problem, Result};

const HEADER: &[u8] = b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n";
const OBJECTS_PER_STREAM: usize = 1000;
/// PDF/A allows a string 32,767 bytes, and a character may take four.
const LONGEST_TEXT: usize = 8000;

/// Where an object is, as the cross-reference table gives it.
#[derive(Clone, Copy)]
enum Place {
    Unused,
    Offset(usize),
    /// An object stream, and the index within it.
    Packed(Ref, usize),
}

pub struct File {
    /// The streams, which are all that stands in the file itself.
    streams: Chunk,
    /// The objects that are still to be packed, and where each starts.
    waiting: Chunk,
    starts: Vec<(Ref, usize)>,
    /// By object number.
    places: Vec<Place>,
    /// One for all streams: setting one up costs as much as compressing a page.
    encoder: ZlibEncoder<Vec<u8>>,
}

fn compact_chunk() -> Chunk {
    Chunk::with_settings(Settings { pretty: false })
}

/// As much of a text as a PDF may hold.
pub fn text(text: &str) -> TextStr<'_> {
    let end = text
        .char_indices()
        .nth(LONGEST_TEXT)
        .map_or(text.len(), |(end, _)| end);
    TextStr(&text[..end])
}

impl File {
    pub fn new() -> Self {
        Self {
            streams: compact_chunk(),
            waiting: compact_chunk(),
            starts: Vec::new(),
            places: vec![Place::Unused],
            encoder: ZlibEncoder::new(Vec::new(), Compression::new(2)),
        }
    }

    pub fn reserve(&mut self) -> Ref {
        self.places.push(Place::Unused);
        Ref::new(self.places.len() as i32 - 1)
    }

    /// Starts an object that is no stream.
    pub fn object(&mut self, id: Ref) -> Obj<'_> {
        if self.starts.len() == OBJECTS_PER_STREAM {
            self.pack();
        }
        self.starts.push((id, self.waiting.len()));
        self.waiting.indirect(id)
    }

    /// Starts a stream that holds `data` as it is.
    pub fn stream<'f>(&'f mut self, id: Ref, data: &'f [u8]) -> Stream<'f> {
        self.places[id.get() as usize] = Place::Offset(HEADER.len() + self.streams.len());
        self.streams.stream(id, data)
    }

    /// Writes a compressed stream, whose dictionary `describe` fills in.
    pub fn compressed(&mut self, id: Ref, data: &[u8], describe: impl FnOnce(&mut Stream)) {
        match self.deflate(data) {
            Ok(packed) => describe(self.stream(id, &packed).filter(Filter::FlateDecode)),
            Err(_) => describe(&mut self.stream(id, data)),
        }
    }

    fn deflate(&mut self, data: &[u8]) -> std::io::Result<Vec<u8>> {
        self.encoder.write_all(data)?;
        self.encoder.reset(Vec::new())
    }

    fn pack(&mut self) {
        let id = self.reserve();
        let waiting = std::mem::replace(&mut self.waiting, compact_chunk());
        let starts = std::mem::take(&mut self.starts);
        let ends = starts
            .iter()
            .skip(1)
            .map(|&(_, start)| start)
            .chain([waiting.len()]);
        let mut index = String::new();
        let mut bodies = Vec::with_capacity(waiting.len());
        for (position, (&(object, start), end)) in starts.iter().zip(ends).enumerate() {
            self.places[object.get() as usize] = Place::Packed(id, position);
            index += &format!("{} {} ", object.get(), bodies.len());
            bodies.extend_from_slice(body_of(&waiting.as_bytes()[start..end]));
        }
        self.compressed(id, &[index.as_bytes(), &bodies].concat(), |stream| {
            stream.pair(Name(b"Type"), Name(b"ObjStm"));
            stream.pair(Name(b"N"), starts.len() as i32);
            stream.pair(Name(b"First"), index.len() as i32);
        });
    }

    /// Ends the file. Its identifier comes from its contents, so the same input gives the same bytes.
    pub fn finish(mut self, catalog: Ref, info: Ref) -> Result<Vec<u8>> {
        self.pack();
        let table = self.reserve();
        let offset = HEADER.len() + self.streams.len();
        if u32::try_from(offset).is_err() {
            return Err(
                Problem::new("the PDF would be larger than 4 GB", "use fewer photos").into(),
            );
        }
        self.places[table.get() as usize] = Place::Offset(offset);
        let entries: Vec<u8> = self.places.iter().flat_map(|place| place.entry()).collect();
        let count = self.places.len() as i32;
        let digest = crate::files::digest(self.streams.as_bytes());
        let identifier = Str(&digest.as_bytes()[..32]);
        self.compressed(table, &entries, |stream| {
            stream.pair(Name(b"Type"), Name(b"XRef"));
            stream.insert(Name(b"W")).array().items([1, 4, 2]);
            stream.pair(Name(b"Size"), count);
            stream.pair(Name(b"Root"), catalog);
            stream.pair(Name(b"Info"), info);
            stream.insert(Name(b"ID")).array().items([identifier; 2]);
        });
        let end = format!("startxref\n{offset}\n%%EOF\n");
        Ok([HEADER, self.streams.as_bytes(), end.as_bytes()].concat())
    }
}

/// An indirect object without its first line, `7 0 obj`, and its last.
fn body_of(object: &[u8]) -> &[u8] {
    let start = object
        .iter()
        .position(|&byte| byte == b'\n')
        .map_or(0, |end| end + 1);
    let body = &object[start..];
    body.strip_suffix(b"endobj\n").unwrap_or(body)
}

impl Place {
    /// Its three fields, of one, four and two bytes (ISO 32000-1, 7.5.8.3).
    fn entry(self) -> [u8; 7] {
        let (kind, first, second) = match self {
            Self::Unused => (0, 0, u16::MAX),
            Self::Offset(offset) => (1, offset as u32, 0),
            Self::Packed(stream, index) => (2, stream.get() as u32, index as u16),
        };
        let mut entry = [kind; 7];
        entry[1..5].copy_from_slice(&first.to_be_bytes());
        entry[5..].copy_from_slice(&second.to_be_bytes());
        entry
    }
}
