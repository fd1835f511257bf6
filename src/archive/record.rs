//! What a bag says about itself, and reading a bag back.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::bag::{self, Damage};
use crate::error::{Error, Problem, Result};
use crate::evaluate::Verdict;
use crate::files;
use crate::job::{Bytes, Inputs, Waiver};
use crate::report::Stamp;

/// The version of the archive format that this program writes, and the newest that it reads.
pub const FORMAT: u64 = 1;
pub const RECORD: &str = "revision.json";
pub const FACTS: &str = "facts.json";
/// The tables as they were read. Revisions from before version 0.2 lack it.
pub const ROWS: &str = "rows.json";
/// The plan by which the tables were read. Revisions from before version 0.4 lack it.
pub const PLAN: &str = "plan.toml";
/// The own names of the files that are stored under others. Absent where there are none.
pub const NAMES: &str = "names.json";
pub const MARKS: &str = "marks.json";
const RESTORE_HINT: &str = "restore it from a backup; `mpe verify` lists all damage";

/// `data/revision.json`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Record {
    pub format: u64,
    pub number: String,
    pub sequence: u32,
    #[serde(flatten)]
    pub stamp: Stamp,
    pub by: String,
    pub note: String,
    pub verdict: Verdict,
    pub fcc_id: Option<String>,
    pub ic: Option<String>,
    pub model: String,
    pub client: String,
    pub waivers: Vec<Waiver>,
    /// The report's files are this name with `.pdf`, `.html`, `.results.json` and `.results.csv`.
    pub name: String,
    /// Where each regulator has its own exhibit: what each adds to that name, after a dot.
    #[serde(default)]
    pub exhibits: Vec<String>,
    pub program: String,
    /// The digest of the revision before it in this archive.
    pub previous: Option<String>,
}

impl Record {
    /// The name of each document, without its extension.
    pub fn documents(&self) -> Vec<String> {
        if self.exhibits.is_empty() {
            return vec![self.name.clone()];
        }
        self.exhibits
            .iter()
            .map(|exhibit| format!("{}.{}", self.name, files::safe_name(exhibit)))
            .collect()
    }
}

/// An issued revision.
#[derive(Debug, Clone, Serialize)]
pub struct Revision {
    #[serde(flatten)]
    pub(crate) record: Record,
    #[serde(serialize_with = "as_text")]
    pub(crate) path: PathBuf,
}

fn as_text<S: serde::Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

/// The sound payload of a bag, by names without `data/`.
pub struct Payload {
    pub(super) bag: PathBuf,
    pub files: Inputs,
}

impl Revision {
    /// The report number without the revision.
    pub fn number(&self) -> &str {
        &self.record.number
    }

    /// The revision's label, such as `V3`.
    pub fn label(&self) -> &str {
        &self.record.stamp.revision
    }

    /// The verdict that it states.
    pub fn verdict(&self) -> Verdict {
        self.record.verdict
    }

    /// Its bag.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads a bag's record and checks that one file, which is quick enough to do for a whole archive.
    pub(super) fn open(path: &Path) -> Result<Self, Problem> {
        let file = path.join("data").join(RECORD);
        let fault = |message: String| Problem::new(message, RESTORE_HINT).in_file(file.display());
        let bytes = files::read(&file)
            .map_err(|_| fault("the revision's record is missing or unreadable".into()))?;
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }
        if let Some(Version { format }) = serde_json::from_slice(&bytes)
            .ok()
            .filter(|version: &Version| version.format > FORMAT)
        {
            let message = format!(
                "the revision is in archive format {format}, and this mpe reads up to format {FORMAT}"
            );
            return Err(Problem {
                hint: "use a newer mpe; the report's files can be opened as they are".into(),
                ..fault(message)
            });
        }
        if bag::listed(path, bag::MANIFEST).get(&format!("data/{RECORD}"))
            != Some(&files::digest(&bytes))
        {
            return Err(fault(
                "the revision's record does not match its manifest".into(),
            ));
        }
        let record: Record = serde_json::from_slice(&bytes)
            .map_err(|error| fault(format!("the revision's record is damaged ({error})")))?;
        if files::safe_name(&record.name) != record.name {
            return Err(fault(
                "the revision's record names files outside its bag".into(),
            ));
        }
        Ok(Self {
            record,
            path: path.to_owned(),
        })
    }

    /// The whole payload. A stray file does no harm to it; anything else is refused.
    pub(crate) fn payload(&self) -> Result<Payload> {
        let mut files = Inputs::new();
        let damage = bag::inspect(&self.path, |name, bytes| {
            files.extend(
                name.strip_prefix("data/")
                    .map(|name| (name.to_owned(), bytes.into())),
            )
        });
        let harmful = damage
            .into_iter()
            .filter(|(damage, _)| !matches!(damage, Damage::Extra | Damage::Litter));
        Error::unless_empty(
            harmful
                .map(|(damage, name)| {
                    Problem::new(damage.describe(&name), RESTORE_HINT).in_file(self.path.display())
                })
                .collect(),
        )?;
        let mut payload = Payload {
            bag: self.path.clone(),
            files,
        };
        if payload.files.contains_key(NAMES) {
            for (stored, own) in payload.json::<BTreeMap<String, String>>(NAMES)? {
                let bytes = payload.files.remove(&stored);
                payload.files.extend(bytes.map(|bytes| (own, bytes)));
            }
        }
        Ok(payload)
    }
}

impl Payload {
    /// The files in one of its folders, whose name ends with `/`.
    pub fn under(&self, prefix: &str) -> BTreeMap<String, Bytes> {
        self.files
            .iter()
            .filter_map(|(name, bytes)| {
                Some((name.strip_prefix(prefix)?.to_owned(), bytes.clone()))
            })
            .collect()
    }

    pub fn json<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let parsed = serde_json::from_slice(self.files.get(name).map_or(&[], |bytes| bytes));
        Ok(parsed.map_err(|error| {
            Problem::new(
                format!("data/{name} cannot be read ({error})"),
                RESTORE_HINT,
            )
            .in_file(self.bag.display())
        })?)
    }
}
