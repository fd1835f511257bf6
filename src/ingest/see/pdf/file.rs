//! Opens a PDF within the limits on pages and unpacked size, and finds our own job data in it.
//!
//! hayro unpacks a stream whatever its size, and reads on past damage. So lopdf, which stops at a limit, tries each
//! stream first.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use hayro::hayro_syntax::object::{Array, Dict, MaybeRef, Name, Object, ObjectIdentifier, Stream};
use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::{DecryptionError, Filter, LoadPdfError, Pdf};
use regex::bytes::Regex;

use super::on_threads;
use crate::error::{Problem, Result};
use crate::ingest::limits::{
    MAX_PAGES, MAX_UNPACKED_BYTES, damaged, guarded, needs_password, too_large,
};
use crate::ingest::see::Carried;

/// The most that Deflate or LZW can expand their input.
const GREATEST_EXPANSION: u64 = 4096;
/// hayro keeps every saved graphics state. Real pages nest a few dozen.
const MOST_SAVED_STATES: usize = 100_000;

/// Each may unpack a stream up to the limit, so more threads would need too much memory.
const STREAM_THREADS: usize = 2;

pub struct File<'a> {
    pub name: &'a str,
    pub pdf: Pdf,
    /// The streams that cannot be unpacked in full.
    damaged: HashSet<ObjectIdentifier>,
    /// Our own job data, if it carries any.
    job: Option<String>,
}

enum Tried {
    Sound,
    Damaged(ObjectIdentifier),
    OurJob(String),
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

pub fn has_name(dictionary: &Dict, key: &str, value: &str) -> bool {
    let name = dictionary.get::<Name>(key);
    name.is_some_and(|name| *name == *value.as_bytes())
}

impl<'a> File<'a> {
    pub fn open(name: &'a str, bytes: &[u8]) -> Result<Self> {
        guarded(name, || {
            check_packed_objects(name, bytes)?;
            let pdf = Pdf::new(bytes.to_vec()).map_err(|error| match error {
                LoadPdfError::Decryption(DecryptionError::PasswordProtected) => {
                    needs_password(name)
                }
                _ => damaged(name, "it cannot be opened as a PDF"),
            })?;
            if pdf.pages().len() > MAX_PAGES {
                return Err(too_large(name, "pages", MAX_PAGES).into());
            }
            let mut file = Self {
                name,
                pdf,
                damaged: HashSet::new(),
                job: None,
            };
            file.try_streams()?;
            Ok(file)
        })
    }

    fn streams(&self) -> impl Iterator<Item = Stream<'_>> {
        self.pdf
            .objects()
            .into_iter()
            .filter_map(Object::into_stream)
    }

    /// Unpacks every stream but the pictures, which reading never does.
    fn try_streams(&mut self) -> Result<()> {
        let mut streams: Vec<Stream> = self
            .streams()
            .filter(|stream| !has_name(stream.dict(), "Subtype", "Image"))
            .collect();
        // The longest go first, so that no thread is left with a large font at the end.
        streams.sort_by_cached_key(|stream| Reverse(stream.dict().get::<usize>("Length")));
        let (next, unpacked) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let tried = on_threads(STREAM_THREADS, || {
            let own = std::iter::from_fn(|| streams.get(next.fetch_add(1, Ordering::Relaxed)));
            guarded(self.name, || {
                own.map(|stream| self.try_stream(stream, &unpacked))
                    .collect()
            })
        })?;
        for outcome in tried {
            match outcome {
                Tried::Sound => {}
                Tried::Damaged(id) => self.damaged.extend([id]),
                Tried::OurJob(job) => self.job = Some(job),
            }
        }
        Ok(())
    }

    /// `unpacked` counts the bytes of all the streams that have been tried.
    fn try_stream(&self, stream: &Stream, unpacked: &AtomicUsize) -> Result<Tried> {
        let most = MAX_UNPACKED_BYTES as usize;
        let mut allowance = most.saturating_sub(unpacked.load(Ordering::Relaxed));
        let Some(bytes) = self.unpack(stream, &mut allowance)? else {
            return Ok(Tried::Damaged(stream.obj_id()));
        };
        if unpacked.fetch_add(bytes.len(), Ordering::Relaxed) + bytes.len() > most {
            return Err(bomb(self.name).into());
        }
        if saves_too_many_states(&bytes) {
            return Err(too_large(self.name, "nested graphics states", MOST_SAVED_STATES).into());
        }
        let is_ours =
            has_name(stream.dict(), "Type", "EmbeddedFile") && bytes.starts_with(b"{\"mpe_job\"");
        let job = is_ours.then(|| String::from_utf8(bytes).ok()).flatten();
        Ok(job.map_or(Tried::Sound, Tried::OurJob))
    }

    /// A stream's bytes, which are taken off the `allowance`. Nothing if they are damaged.
    pub fn unpack(&self, stream: &Stream, allowance: &mut usize) -> Result<Option<Vec<u8>>> {
        let names = stream.filters().into_iter().filter_map(filter_name);
        let filters: Vec<lopdf::Object> = names.map(lopdf::Object::from).collect();
        let mut bytes = stream.raw_data().into_owned();
        if !filters.is_empty() {
            let packed = lopdf::Stream::new(lopdf::dictionary! { "Filter" => filters }, bytes);
            bytes = match packed.decompressed_content_with_limit(*allowance) {
                Ok(bytes) => bytes,
                Err(error) if is_bomb(&error) => return Err(bomb(self.name).into()),
                Err(_) => return Ok(None),
            };
        }
        let left = allowance.checked_sub(bytes.len());
        *allowance = left.ok_or_else(|| bomb(self.name))?;
        Ok(Some(bytes))
    }

    /// Whether any of a page's contents, or a form that it may draw, is missing or cannot be unpacked.
    pub fn is_damaged(&self, page: &Page) -> bool {
        let is_sound = |stream: Option<Stream>| {
            stream.is_some_and(|stream| !self.damaged.contains(&stream.obj_id()))
        };
        let has_contents = match page.raw().get::<Array>("Contents") {
            Some(parts) => parts.raw_iter().all(|part| match part {
                MaybeRef::Ref(id) => is_sound(page.xref().get(id.into())),
                MaybeRef::NotRef(_) => false,
            }),
            None if page.raw().contains_key("Contents") => is_sound(page.raw().get("Contents")),
            None => true,
        };
        let forms = &page.resources().x_objects;
        let mut ids = forms.keys().filter_map(|name| forms.get_ref(&*name));
        !has_contents || ids.any(|id| self.damaged.contains(&id.into()))
    }

    /// Our own job data, with the pictures that it refers to.
    pub fn carried(&self) -> Option<Carried> {
        let job = self.job.clone()?;
        let is_jpeg = |stream: &Stream| stream.filters()[..] == [Filter::DctDecode];
        let pictures = self.streams().filter(is_jpeg);
        Some(Carried {
            job,
            pictures: pictures
                .map(|stream| stream.raw_data().into_owned())
                .collect(),
        })
    }
}

/// Nothing for decryption, which is done already, and for the filters of pictures.
fn filter_name(filter: Filter) -> Option<&'static str> {
    match filter {
        Filter::AsciiHexDecode => Some("ASCIIHexDecode"),
        Filter::Ascii85Decode => Some("ASCII85Decode"),
        Filter::LzwDecode => Some("LZWDecode"),
        Filter::FlateDecode => Some("FlateDecode"),
        Filter::RunLengthDecode => Some("RunLengthDecode"),
        _ => None,
    }
}

fn saves_too_many_states(bytes: &[u8]) -> bool {
    let mut depth = 0usize;
    let mut words = bytes.split(u8::is_ascii_whitespace);
    bytes.iter().filter(|&&byte| byte == b'q').count() > MOST_SAVED_STATES
        && words.any(|word| {
            match word {
                b"q" => depth += 1,
                b"Q" => depth = depth.saturating_sub(1),
                _ => {}
            }
            depth > MOST_SAVED_STATES
        })
}

/// hayro unpacks the streams that hold other objects while it opens a file. If they could be past the limit, lopdf
/// opens the file first.
fn check_packed_objects(name: &str, bytes: &[u8]) -> Result<()> {
    if most_packed_objects(bytes) <= MAX_UNPACKED_BYTES {
        return Ok(());
    }
    let options = lopdf::LoadOptions {
        max_decompressed_size: Some(MAX_UNPACKED_BYTES as usize),
        ..Default::default()
    };
    match lopdf::Document::load_mem_with_options(bytes, options) {
        Err(error) if is_bomb(&error) => Err(bomb(name).into()),
        _ => Ok(()),
    }
}

/// The most bytes that a file's largest stream of objects or cross-references could unpack to.
fn most_packed_objects(bytes: &[u8]) -> u64 {
    let Ok(marks) = Regex::new("(?-u)endobj|/ObjStm|/XRef|Decode") else {
        return u64::MAX;
    };
    let (mut most, mut start, mut filters, mut is_packed) = (0, 0, 0, false);
    let ends = marks
        .find_iter(bytes)
        .map(|mark| (mark.as_bytes(), mark.end()));
    for (mark, end) in ends.chain([(&b"endobj"[..], bytes.len())]) {
        match mark {
            b"Decode" if !bytes[end..].starts_with(b"Parms") => filters += 1,
            b"/ObjStm" | b"/XRef" => is_packed = true,
            b"endobj" => {
                let factor = GREATEST_EXPANSION.saturating_pow(filters.max(1));
                if is_packed {
                    most = factor.saturating_mul((end - start) as u64).max(most);
                }
                (start, filters, is_packed) = (end, 0, false);
            }
            _ => {}
        }
    }
    most
}
