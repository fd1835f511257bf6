//! A PDF's objects and streams, within the limit on unpacked size.

use std::cell::Cell;

use lopdf::{Dictionary, Object, Stream};
use pdfplumber_parse::Operator;

use crate::error::{Problem, Result};
use crate::ingest::limits::{MAX_UNPACKED_BYTES, damaged, guarded, needs_password, too_large};
use crate::ingest::see::Carried;

/// The tokenizer recurses into arrays. Pictures inside a page's stream hold brackets by chance, so this is generous.
const DEEPEST_ARRAY: usize = 20_000;
/// How many ancestors a page may inherit from.
const DEEPEST_PAGE_TREE: usize = 50;

pub struct File<'a> {
    pub name: &'a str,
    pub pdf: lopdf::Document,
    /// How many more bytes may be unpacked.
    allowance: Cell<usize>,
}

pub fn number(object: &Object) -> Option<f64> {
    object
        .as_float()
        .ok()
        .map(f64::from)
        .filter(|number| number.is_finite())
}

fn is_bomb(error: &lopdf::Error) -> bool {
    matches!(
        error,
        lopdf::Error::Decompress(lopdf::DecompressError::MemoryLimitExceeded { .. })
    )
}

fn bomb(name: &str) -> Problem {
    too_large(name, "MB unpacked", MAX_UNPACKED_BYTES >> 20)
}

impl<'a> File<'a> {
    pub fn open(name: &'a str, bytes: &[u8]) -> Result<Self> {
        let allowance = MAX_UNPACKED_BYTES as usize;
        let options = lopdf::LoadOptions {
            max_decompressed_size: Some(allowance),
            ..Default::default()
        };
        let pdf = guarded(name, || {
            match lopdf::Document::load_mem_with_options(bytes, options) {
                Ok(pdf) if pdf.is_encrypted() && pdf.authenticate_password("").is_err() => {
                    Err(needs_password(name).into())
                }
                Ok(pdf) => Ok(pdf),
                Err(error) if is_bomb(&error) => Err(bomb(name).into()),
                Err(_) => Err(damaged(name, "it cannot be opened as a PDF").into()),
            }
        })?;
        Ok(Self {
            name,
            pdf,
            allowance: allowance.into(),
        })
    }

    pub fn resolve<'o>(&'o self, object: &'o Object) -> &'o Object {
        self.pdf
            .dereference(object)
            .map_or(&Object::Null, |(_, object)| object)
    }

    pub fn get<'o>(&'o self, dictionary: &'o Dictionary, key: &[u8]) -> Option<&'o Object> {
        Some(self.resolve(dictionary.get(key).ok()?))
    }

    pub fn dictionary<'o>(
        &'o self,
        dictionary: &'o Dictionary,
        key: &[u8],
    ) -> Option<&'o Dictionary> {
        self.get(dictionary, key)?.as_dict().ok()
    }

    pub fn array<'o>(&'o self, dictionary: &'o Dictionary, key: &[u8]) -> &'o [Object] {
        self.get(dictionary, key)
            .and_then(|object| object.as_array().ok())
            .map_or(&[], Vec::as_slice)
    }

    pub fn numbers<const N: usize>(&self, dictionary: &Dictionary, key: &[u8]) -> Option<[f64; N]> {
        let numbers: Vec<f64> = self
            .array(dictionary, key)
            .iter()
            .filter_map(|entry| number(self.resolve(entry)))
            .collect();
        numbers.try_into().ok()
    }

    pub fn name(&self, dictionary: &Dictionary, key: &[u8]) -> Option<String> {
        Some(String::from_utf8_lossy(self.get(dictionary, key)?.as_name().ok()?).into_owned())
    }

    /// The page itself, or the nearest of its ancestors, that has `key`.
    pub fn holder_of<'o>(&'o self, page: &'o Dictionary, key: &[u8]) -> &'o Dictionary {
        let mut ancestors =
            std::iter::successors(Some(page), |node| self.dictionary(node, b"Parent"))
                .take(DEEPEST_PAGE_TREE);
        ancestors.find(|node| node.has(key)).unwrap_or(page)
    }

    /// A stream's bytes, or nothing if they are damaged.
    fn unpack(&self, stream: &Stream) -> Result<Option<Vec<u8>>> {
        let left = self.allowance.get();
        let bytes = match guarded(self.name, || {
            Ok(stream.decompressed_content_with_limit(left))
        })? {
            Err(error) if is_bomb(&error) => return Err(bomb(self.name).into()),
            Err(_) if stream.dict.has(b"Filter") => return Ok(None),
            unpacked => unpacked.unwrap_or_else(|_| stream.content.clone()),
        };
        self.allowance.set(
            left.checked_sub(bytes.len())
                .ok_or_else(|| bomb(self.name))?,
        );
        Ok(Some(bytes))
    }

    /// The operators of a stream, or of an array of streams. Absent if any is damaged.
    pub fn operators(&self, contents: &Object) -> Result<Option<Vec<Operator>>> {
        let parts = contents
            .as_array()
            .map_or(std::slice::from_ref(contents), Vec::as_slice);
        let mut bytes = Vec::new();
        for part in parts {
            let Ok(stream) = self.resolve(part).as_stream() else {
                return Ok(None);
            };
            let Some(own) = self.unpack(stream)? else {
                return Ok(None);
            };
            bytes.extend(own);
            bytes.push(b'\n');
        }
        if nests_too_deep(&bytes) {
            return Ok(None);
        }
        guarded(self.name, || {
            Ok(Some(pdfplumber_parse::tokenize_lenient(&bytes).0))
        })
    }

    /// Our own job data, with the pictures that it refers to.
    pub fn carried(&self) -> Result<Option<Carried>> {
        let streams = || {
            self.pdf
                .objects
                .values()
                .filter_map(|object| object.as_stream().ok())
        };
        let is = |stream: &Stream, key: &[u8], value: &[u8]| {
            stream
                .dict
                .get(key)
                .and_then(Object::as_name)
                .is_ok_and(|name| name == value)
        };
        for stream in streams().filter(|stream| is(stream, b"Type", b"EmbeddedFile")) {
            let job = self
                .unpack(stream)?
                .filter(|bytes| bytes.starts_with(b"{\"mpe_job\""));
            if let Some(job) = job.and_then(|bytes| String::from_utf8(bytes).ok()) {
                let pictures = streams().filter(|stream| is(stream, b"Filter", b"DCTDecode"));
                return Ok(Some(Carried {
                    job,
                    pictures: pictures.map(|stream| stream.content.clone()).collect(),
                }));
            }
        }
        Ok(None)
    }
}

fn nests_too_deep(bytes: &[u8]) -> bool {
    let mut depth = 0usize;
    bytes.iter().any(|byte| {
        match byte {
            b'[' | b'<' => depth += 1,
            b']' | b'>' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > DEEPEST_ARRAY
    })
}
