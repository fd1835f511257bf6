//! The copy of its job that every report carries, so that it can be imported back with the same results.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use super::Stamp;
use crate::error::{Result, refuse};
use crate::files;
use crate::ingest::limits::damaged;
use crate::job::{HistoryEntry, IMPORT_FILE, Inputs, Job, SOURCES};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Stored {
    Text(String),
    Base64(String),
    /// Only the digest: the file is one of the report's own pictures, or is not handed on.
    Sha256(String),
}

#[derive(Serialize, Deserialize)]
pub struct Embedded {
    /// First, so that a reader knows the data by how it starts.
    mpe_job: u32,
    /// Absent in a draft.
    pub full_number: Option<String>,
    pub history: Vec<HistoryEntry>,
    files: BTreeMap<String, Stored>,
}

impl Embedded {
    /// The job as JSON that is safe inside a `<script>` element.
    pub fn write(job: &Job, stamp: Option<&Stamp>) -> Result<String> {
        let lab = job.lab();
        // Fonts are licensed, signatures are personal, and other reports are their authors'.
        // A JPEG photo is in the report already, byte for byte.
        let withheld = |name: &str| {
            lab.font_files().any(|font| font == name)
                || lab.signers.iter().any(|(_, file)| file == name)
                || name.starts_with(SOURCES) && name != IMPORT_FILE
        };
        let is_shown = |name: &str, bytes: &[u8]| {
            job.stated.photos.iter().any(|photo| photo.file == name)
                && crate::picture::is_plain_jpeg(bytes)
                && crate::picture::publishable(bytes) == bytes
        };
        let mut carried = if job.stated.embed_files {
            job.inputs.clone()
        } else {
            job.published()?
        };
        let is_needed = |name: &String| {
            job.templates.values().any(|template| template == name)
                || withheld(name) && !name.starts_with(SOURCES)
        };
        let named: Inputs = job
            .inputs
            .iter()
            .filter(|(name, _)| is_needed(name) && !carried.contains_key(*name))
            .map(|(name, bytes)| (name.clone(), bytes.clone()))
            .collect();
        carried.extend(named.clone());
        let files = carried.iter().map(|(name, bytes)| {
            let stored = match std::str::from_utf8(bytes) {
                _ if withheld(name) || named.contains_key(name) || is_shown(name, bytes) => {
                    Stored::Sha256(files::digest(bytes))
                }
                Ok(text) => Stored::Text(text.to_owned()),
                Err(_) => Stored::Base64(BASE64_STANDARD.encode(bytes)),
            };
            (name.clone(), stored)
        });
        let (full_number, history) = stamp
            .map(|stamp| (Some(stamp.full_number.clone()), stamp.history.clone()))
            .unwrap_or_default();
        let embedded = Self {
            mpe_job: VERSION,
            full_number,
            history,
            files: files.collect(),
        };
        Ok(crate::json::line(&embedded).replace('<', "\\u003c"))
    }

    pub fn read(file: &str, json: &str) -> Result<Self> {
        let value: serde_json::Value =
            serde_json::from_str(json).map_err(|error| damaged(file, error))?;
        if value["mpe_job"] != VERSION {
            return refuse(
                file,
                format!(
                    "its job data is in format {}, and this mpe reads format {VERSION}",
                    value["mpe_job"]
                ),
                "use a newer mpe",
            );
        }
        Ok(serde_json::from_value(value).map_err(|error| damaged(file, error))?)
    }

    /// The job's files, and the names of those that the report does not hold.
    pub fn unpack(&self, file: &str, pictures: &[Vec<u8>]) -> Result<(Inputs, Vec<String>)> {
        let (mut inputs, mut absent) = (Inputs::new(), Vec::new());
        let pictures: BTreeMap<String, &Vec<u8>> = pictures
            .iter()
            .map(|bytes| (files::digest(bytes), bytes))
            .collect();
        for (name, stored) in &self.files {
            let bytes = match stored {
                Stored::Text(text) => Some(text.clone().into_bytes()),
                Stored::Base64(text) => Some(
                    BASE64_STANDARD
                        .decode(text)
                        .map_err(|error| damaged(file, error))?,
                ),
                Stored::Sha256(digest) => pictures.get(digest).map(|bytes| bytes.to_vec()),
            };
            match bytes {
                Some(bytes) => drop(inputs.insert(
                    files::relative(name).map_err(|problem| problem.in_file(file))?,
                    bytes.into(),
                )),
                None => absent.push(name.clone()),
            }
        }
        Ok((inputs, absent))
    }
}
