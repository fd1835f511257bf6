//! Copies that a person has signed. Signing appends to a PDF, so the issued file is still the start of the copy.

use std::path::PathBuf;

use lopdf::{Dictionary, Document, Object};
use sha2::{Digest, Sha256};

use super::{Archive, Revision, folder_name, slot_name};
use crate::error::{Problem, Result, refuse};
use crate::files;
use crate::ingest::limits::guarded;
use crate::job::Bytes;

const SIGNED: &str = "signed";
/// Each signature adds one version to a file.
const MOST_VERSIONS: usize = 100;
const END: &[u8] = b"%%EOF\n";
/// The entries that signing may change in a signature's field.
const FIELD_KEYS: &[&str] = &["V", "AP", "MK", "DA", "DR", "F", "Ff", "Lock"];
/// The same in the catalog and the document's information.
const DOCUMENT_KEYS: &[&str] = &[
    "AcroForm",
    "DSS",
    "Perms",
    "Extensions",
    "Version",
    "Metadata",
    "ModDate",
    "Producer",
];

/// The digest of the file as it was at each of its ends, and lastly as it is.
pub fn digests_of_versions(bytes: &[u8]) -> Vec<String> {
    let (mut hasher, mut digests, mut done) = (Sha256::new(), Vec::new(), 0);
    let ends = bytes
        .windows(END.len())
        .enumerate()
        .filter(|(_, window)| *window == END)
        .map(|(at, _)| at + END.len());
    for end in ends.take(MOST_VERSIONS).chain([bytes.len()]) {
        hasher.update(&bytes[done..end]);
        digests.push(files::hex(&hasher.clone().finalize()));
        done = end;
    }
    digests
}

fn is_named(dictionary: &Dictionary, key: &str, name: &str) -> bool {
    dictionary
        .get(key.as_bytes())
        .and_then(Object::as_name)
        .is_ok_and(|own| own == name.as_bytes())
}

fn text_of(string: &Object) -> Option<String> {
    lopdf::decode_text_string(string).ok()
}

/// Whether two objects say the same, however a program spells a number or a string when it writes one again.
fn is_same(one: &Object, other: &Object) -> bool {
    match (one, other) {
        (Object::String(own, _), Object::String(others, _)) => {
            own == others || text_of(one).is_some_and(|text| Some(text) == text_of(other))
        }
        (Object::Array(one), Object::Array(other)) => {
            one.len() == other.len() && one.iter().zip(other).all(|(a, b)| is_same(a, b))
        }
        (Object::Dictionary(one), Object::Dictionary(other)) => {
            differing_keys(one, other).is_empty()
        }
        (Object::Stream(one), Object::Stream(other)) => {
            one.content == other.content && differing_keys(&one.dict, &other.dict).is_empty()
        }
        _ => {
            one == other
                || one
                    .as_float()
                    .ok()
                    .is_some_and(|number| other.as_float().ok() == Some(number))
        }
    }
}

fn differing_keys(one: &Dictionary, other: &Dictionary) -> Vec<String> {
    let differs =
        |key: &&Vec<u8>| !matches!((one.get(key), other.get(key)), (Ok(a), Ok(b)) if is_same(a, b));
    one.iter()
        .chain(other)
        .map(|(key, _)| key)
        .filter(differs)
        .map(|key| String::from_utf8_lossy(key).into())
        .collect()
}

/// Whether all that was appended to the issued PDF is signatures in its own fields. If not, what else was.
pub fn check_update(issued: &[u8], copy: &[u8]) -> Result<(), &'static str> {
    let load = |bytes| {
        guarded("", || Ok(Document::load_mem(bytes).ok()))
            .ok()
            .flatten()
    };
    let (before, after) = load(issued)
        .zip(load(copy))
        .filter(|_| copy.starts_with(issued))
        .ok_or("it cannot be read as a signed PDF")?;
    if before.trailer.get(b"Root").ok() != after.trailer.get(b"Root").ok() {
        return Err("its pages were replaced");
    }
    let mut is_signed = false;
    for (id, old) in &before.objects {
        let is_bookkeeping = old.as_stream().is_ok_and(|stream| {
            ["Metadata", "ObjStm", "XRef"]
                .iter()
                .any(|kind| is_named(&stream.dict, "Type", kind))
        });
        let new = after.objects.get(id).unwrap_or(&Object::Null);
        if is_bookkeeping || is_same(old, new) {
            continue;
        }
        let (Object::Dictionary(old), Object::Dictionary(new)) = (old, new) else {
            return Err("what its pages show was changed");
        };
        let allowed = if is_named(old, "FT", "Sig") {
            FIELD_KEYS
        } else {
            DOCUMENT_KEYS
        };
        if !differing_keys(old, new)
            .iter()
            .all(|key| allowed.contains(&key.as_str()))
        {
            return Err("a page was changed, or something was put on one");
        }
        if is_named(old, "FT", "Sig") && !new.has(b"V") {
            return Err("a signature's box was drawn in, and not signed");
        }
        is_signed |= is_named(old, "FT", "Sig");
    }
    if is_signed {
        Ok(())
    } else {
        Err("something other than a signature was added")
    }
}

impl Revision {
    /// The PDF or HTML file of the revision that has one of these digests.
    pub(super) fn document_among(&self, digests: &[String]) -> Option<String> {
        let listed = super::bag::listed(&self.path, super::bag::MANIFEST);
        let mut names = self
            .record
            .documents()
            .into_iter()
            .flat_map(|stem| ["pdf", "html"].map(|kind| format!("{stem}.{kind}")));
        names.find(|name| {
            listed
                .get(&format!("data/{name}"))
                .is_some_and(|digest| digests.contains(digest))
        })
    }

    /// The issued document that a copy starts with: its name without the extension, and its bytes.
    pub(super) fn start_of(&self, digests: &[String]) -> Result<(String, Bytes)> {
        let mut files = self.payload()?.files;
        match self
            .document_among(digests)
            .and_then(|name| files.remove_entry(&name))
        {
            Some((name, bytes)) => Ok((files::stem(&name).into(), bytes)),
            None => refuse(
                self.path.display(),
                "the revision has no such document",
                "verify the archive",
            ),
        }
    }
}

impl Archive {
    /// Each signed copy of a revision has a numbered folder here, and is named by its digest.
    fn signed_folder(&self, revision: &Revision, stem: &str) -> PathBuf {
        self.root.join(SIGNED).join(format!(
            "{}.{}{}",
            folder_name(revision.number()),
            slot_name(revision.record.sequence),
            stem.strip_prefix(&revision.record.name).unwrap_or("")
        ))
    }

    fn signed_files(&self, revision: &Revision, stem: &str) -> Result<Vec<PathBuf>> {
        let folders = super::slots(&self.signed_folder(revision, stem))?;
        let files = folders
            .iter()
            .flat_map(|(_, folder)| files::entries(folder).unwrap_or_default());
        Ok(files
            .filter(|path| {
                files::extension(&files::name_of(path)) == "pdf"
                    && !super::bag::is_litter(&files::name_of(path))
            })
            .collect())
    }

    /// The latest signed copy of a revision, which is the one to hand out, if any is filed.
    pub(crate) fn signed_copy(
        &self,
        revision: &Revision,
        stem: &str,
    ) -> Result<Option<(PathBuf, Vec<u8>)>> {
        let Some(path) = self.signed_files(revision, stem)?.pop() else {
            return Ok(None);
        };
        let bytes = files::read(&path)?;
        if files::name_of(&path) != signed_name(stem, &bytes) {
            return refuse(
                path.display(),
                format!("the signed copy {} has changed", files::name_of(&path)),
                "restore it from a backup",
            );
        }
        Ok(Some((path, bytes)))
    }

    pub(super) fn damage_to_signed_copies(&self, revision: &Revision) -> Vec<Problem> {
        let errors = revision
            .record
            .documents()
            .into_iter()
            .filter_map(|stem| self.signed_copy(revision, &stem).err());
        errors.flat_map(|error| error.0).collect()
    }

    /// Files a signed copy beside its revision. A copy with further signatures may follow; none is ever replaced.
    pub(crate) fn file_signed(&self, shown: &str, bytes: &[u8]) -> Result<PathBuf> {
        let checked = self.identify_bytes(shown.into(), bytes)?;
        let hint = "sign the issued PDF in its signature boxes, and save it with no other change";
        if let Some(fault) = checked.faults.first() {
            return refuse(&fault.path, &fault.message, hint);
        }
        let Some(entry) = checked
            .found
            .filter(|_| checked.notes.iter().any(|note| note.code == "signed"))
        else {
            return refuse(shown, "the file is not signed", hint);
        };
        let revision = &entry.revision;
        let stem = &revision.start_of(&digests_of_versions(bytes))?.0;
        match self.signed_copy(revision, stem)? {
            Some((path, filed)) if filed == bytes => return Ok(path),
            Some((path, filed)) if !bytes.starts_with(&filed) => {
                return refuse(
                    shown,
                    "it lacks the signatures of the copy that is filed",
                    format!("sign {} instead", path.display()),
                );
            }
            _ => {}
        }
        let place = slot_name(self.signed_files(revision, stem)?.len() as u32 + 1);
        let path = self
            .signed_folder(revision, stem)
            .join(place)
            .join(signed_name(stem, bytes));
        self.write_once(&path, bytes)
            .map_err(|error| Problem::io("write it", &path, &error))?;
        Ok(path)
    }
}

fn signed_name(stem: &str, bytes: &[u8]) -> String {
    format!("{stem}-signed-{}.pdf", &files::digest(bytes)[..16])
}
