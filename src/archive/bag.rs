//! BagIt 1.0 (RFC 8493) with SHA-256.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::files;
use crate::job::{Bytes, Inputs};

pub const DECLARATION: &str = "bagit.txt";
pub const MANIFEST: &str = "manifest-sha256.txt";
/// Covers everything else, directly or through the manifest, so its digest is the revision's.
pub const TAG_MANIFEST: &str = "tagmanifest-sha256.txt";
const INFO: &str = "bag-info.txt";

/// What is wrong with one file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Damage {
    Changed,
    /// Only its line ends, as git or FTP changes them.
    LineEnds,
    Unreadable,
    Missing,
    Extra,
    /// An extra file of the kind that file managers and Office leave behind.
    Litter,
}

pub fn is_litter(name: &str) -> bool {
    let name = name.rsplit('/').next().unwrap_or(name).to_lowercase();
    matches!(name.as_str(), "thumbs.db" | ".ds_store" | "desktop.ini")
        || name.starts_with("~$")
        || name.starts_with("._")
}

/// A file's bytes, if they are those that the manifest lists.
fn read_sound(path: &Path, digest: &str) -> Result<Vec<u8>, Damage> {
    if !path
        .symlink_metadata()
        .map_err(|_| Damage::Unreadable)?
        .is_file()
    {
        return Err(Damage::Changed);
    }
    // Our own HTML can be larger than any input may be, so this read has no limit.
    let bytes = fs::read(path).map_err(|_| Damage::Unreadable)?;
    if files::digest(&bytes) == digest {
        return Ok(bytes);
    }
    let lines = || {
        bytes
            .split(|&byte| byte == b'\n')
            .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
    };
    let matches_with = |end: &[u8]| files::digest(lines().collect::<Vec<_>>().join(end)) == digest;
    Err(if matches_with(b"\n") || matches_with(b"\r\n") {
        Damage::LineEnds
    } else {
        Damage::Changed
    })
}

fn manifest<'a>(files: impl IntoIterator<Item = (&'a str, &'a Bytes)>) -> Bytes {
    let line = |(name, bytes): (&str, &Bytes)| {
        format!("{}  {}\n", files::digest(bytes), name.replace('%', "%25"))
    };
    files
        .into_iter()
        .map(line)
        .collect::<String>()
        .into_bytes()
        .into()
}

/// Every file of a bag, with the declaration last, and the bag's digest. Payload names are given without `data/`.
pub fn assemble(payload: Inputs, info: &[(&str, String)]) -> (Vec<(String, Bytes)>, String) {
    let mut files: Vec<(String, Bytes)> = payload
        .into_iter()
        .map(|(name, bytes)| (format!("data/{name}"), bytes))
        .collect();
    let oxum = (
        "Payload-Oxum",
        format!(
            "{}.{}",
            files.iter().map(|(_, bytes)| bytes.len()).sum::<usize>(),
            files.len()
        ),
    );
    let line = |(label, value): &(&str, String)| {
        format!(
            "{label}: {}\n",
            value.split_whitespace().collect::<Vec<_>>().join(" ")
        )
    };
    let tags: [(&str, Bytes); 3] = [
        (
            MANIFEST,
            manifest(files.iter().map(|(name, bytes)| (name.as_str(), bytes))),
        ),
        (
            INFO,
            info.iter()
                .chain([&oxum])
                .map(line)
                .collect::<String>()
                .into_bytes()
                .into(),
        ),
        (
            DECLARATION,
            b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
                .as_slice()
                .into(),
        ),
    ];
    let tag_manifest = manifest(tags.iter().map(|(name, bytes)| (*name, bytes)));
    let digest = files::digest(&tag_manifest);
    files.extend(
        [(TAG_MANIFEST, tag_manifest)]
            .into_iter()
            .chain(tags)
            .map(|(name, bytes)| (name.to_owned(), bytes)),
    );
    (files, digest)
}

/// Each name in a manifest, with its digest.
pub fn listed(bag: &Path, manifest: &str) -> BTreeMap<String, String> {
    let bytes = files::read(&bag.join(manifest)).unwrap_or_default();
    let entry = |line: &str| {
        line.split_once(' ')
            .map(|(digest, name)| (name.trim_start().replace("%25", "%"), digest.to_owned()))
    };
    String::from_utf8_lossy(&bytes)
        .lines()
        .filter_map(entry)
        .collect()
}

pub fn digest(bag: &Path) -> Option<String> {
    files::read(&bag.join(TAG_MANIFEST)).ok().map(files::digest)
}

/// Everything in a bag that is not a folder, hidden files included. Links are not followed.
fn walk(bag: &Path) -> Vec<String> {
    let (mut found, mut pending) = (Vec::new(), vec![String::new()]);
    while let Some(prefix) = pending.pop() {
        for entry in fs::read_dir(bag.join(&prefix))
            .into_iter()
            .flatten()
            .flatten()
        {
            let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.push(name + "/")
            } else {
                found.push(name)
            }
        }
    }
    found.sort();
    found
}

/// Reads a bag, and gives each sound file to `keep`. The manifests name files but never choose what is opened.
pub fn inspect(bag: &Path, mut keep: impl FnMut(&str, Vec<u8>)) -> Vec<(Damage, String)> {
    let present = walk(bag);
    let mut expected = listed(bag, MANIFEST);
    expected.extend(listed(bag, TAG_MANIFEST));
    let absent = |name: &str| {
        present
            .binary_search_by(|own| own.as_str().cmp(name))
            .is_err()
    };
    let mut damage: Vec<_> = [TAG_MANIFEST, MANIFEST]
        .into_iter()
        .filter(|name| absent(name))
        .map(|name| (Damage::Missing, name.to_owned()))
        .collect();
    // Without a manifest, every other file would only look extra.
    if !damage.is_empty() {
        return damage;
    }
    for name in present.iter().filter(|name| *name != TAG_MANIFEST) {
        let path = bag.join(name);
        let Some(digest) = expected.get(name) else {
            damage.push((
                if is_litter(name) {
                    Damage::Litter
                } else {
                    Damage::Extra
                },
                name.clone(),
            ));
            continue;
        };
        match read_sound(&path, digest) {
            Ok(bytes) => keep(name, bytes),
            Err(found) => damage.push((found, name.clone())),
        }
    }
    damage.extend(
        expected
            .into_keys()
            .filter(|name| absent(name))
            .map(|name| (Damage::Missing, name)),
    );
    damage
}

impl Damage {
    pub fn code(self) -> &'static str {
        match self {
            Self::Changed | Self::LineEnds => "changed-file",
            Self::Unreadable => "unreadable-file",
            Self::Litter => "litter",
            Self::Missing => "missing-file",
            Self::Extra => "extra-file",
        }
    }

    pub fn describe(self, name: &str) -> String {
        match self {
            Self::Changed => format!("{name} has changed"),
            Self::LineEnds => {
                format!("{name} has had its line ends changed, as git or an editor does")
            }
            Self::Unreadable => {
                format!("{name} cannot be opened: is it open elsewhere, or may you not read it?")
            }
            Self::Litter => format!("{name} was left there by another program, and does no harm"),
            Self::Missing => format!("{name} is missing"),
            Self::Extra => format!("{name} is extra: the manifest does not list it"),
        }
    }
}
