//! Checking the archive, and saying which revision a file is.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;

use super::bag::Damage;
use super::catalogue::Entry;
use super::{Archive, Filter, REGISTER, Revision, bag, folder_name, sequence_of, slot_name};
use crate::error::Result;
use crate::files;
use crate::ingest::see::read_document;
use crate::progress::Progress;
use crate::report::embedded::Embedded;

#[derive(Debug, Serialize)]
pub(crate) struct Fault {
    pub code: &'static str,
    /// The revision's full number where it is known, and its folder.
    pub revision: Option<String>,
    pub path: String,
    pub message: String,
}

/// What a check of the archive found. It serialises as `mpe verify --json` prints it.
#[derive(Debug, Serialize)]
pub struct Verification {
    format: u32,
    ok: bool,
    pub(crate) revisions: usize,
    pub(crate) faults: Vec<Fault>,
    /// What is worth saying, and is no fault.
    pub(crate) notes: Vec<Fault>,
    /// The revision that a given file is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) found: Option<Entry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) superseded_by: Option<String>,
}

impl Verification {
    fn new(revisions: usize, found: Vec<Fault>) -> Self {
        let (notes, faults): (Vec<Fault>, _) = found
            .into_iter()
            .partition(|fault| matches!(fault.code, "litter" | "signed"));
        Self {
            notes,
            format: 1,
            ok: faults.is_empty(),
            revisions,
            faults,
            found: None,
            superseded_by: None,
        }
    }

    /// Whether nothing is wrong.
    pub fn is_sound(&self) -> bool {
        self.ok
    }
}

impl Archive {
    /// Checks every file of every revision, the chain between them, and that none is missing.
    pub fn verify(&self) -> Result<Verification> {
        self.verify_showing(None, &Progress::hidden())
    }

    /// As [`Archive::verify`], for one report if a number is given.
    pub(crate) fn verify_showing(
        &self,
        number: Option<&str>,
        progress: &Progress,
    ) -> Result<Verification> {
        // The register first: a revision that is issued meanwhile is then in its folder already.
        let mut reports: BTreeMap<String, BTreeSet<u32>> = BTreeMap::new();
        for name in files::entries(&self.root.join(REGISTER))
            .unwrap_or_default()
            .iter()
            .map(|path| files::name_of(path))
        {
            if let Some((report, Some(sequence))) = files::stem(&name)
                .rsplit_once('.')
                .map(|(report, slot)| (report, sequence_of(slot)))
            {
                reports
                    .entry(report.to_owned())
                    .or_default()
                    .insert(sequence);
            }
        }
        for folder in self.reports()? {
            reports.entry(files::name_of(&folder)).or_default();
        }
        if let Some(number) = number {
            let known = reports.contains_key(&folder_name(number));
            let wanted = if known {
                folder_name(number)
            } else {
                folder_name(self.find(number, None)?.number())
            };
            reports.retain(|report, _| *report == wanted);
        }
        progress.start("Verifying reports", reports.len());
        let parts: Vec<_> = reports
            .par_iter()
            .map(|(report, registered)| self.verify_report(report, registered))
            .inspect(|_| progress.step())
            .collect();
        Ok(Verification::new(
            parts.iter().map(|(count, _)| count).sum(),
            parts.into_iter().flat_map(|(_, faults)| faults).collect(),
        ))
    }

    fn verify_report(&self, report: &str, registered: &BTreeSet<u32>) -> (usize, Vec<Fault>) {
        let (folder, mut faults, mut present) =
            (self.root.join(report), Vec::new(), BTreeSet::new());
        for path in files::entries(&folder).unwrap_or_default() {
            match sequence_of(&files::name_of(&path)) {
                Some(sequence) => drop(present.insert(sequence)),
                None => {
                    let name = files::name_of(&path);
                    let damage = if bag::is_litter(&name) {
                        Damage::Litter
                    } else {
                        Damage::Extra
                    };
                    let message = if damage == Damage::Litter {
                        damage.describe(&name)
                    } else {
                        "this is extra: it is no revision".into()
                    };
                    faults.push(Fault {
                        code: damage.code(),
                        revision: None,
                        path: path.display().to_string(),
                        message,
                    });
                }
            }
        }
        // A gap is named by the places next to it, so that one wild folder name does not bring a million faults.
        let expected: BTreeSet<u32> = present
            .iter()
            .chain(registered)
            .flat_map(|&sequence| [sequence - 1, sequence])
            .filter(|&sequence| sequence > 0)
            .collect();
        for sequence in expected {
            let path = folder.join(slot_name(sequence));
            let receipt = files::read(&self.receipt(report, sequence))
                .ok()
                .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
            let receipt = receipt
                .as_deref()
                .map(|line| line.trim_end().split_once("  ").unwrap_or((line, "")));
            let opened = present.contains(&sequence).then(|| Revision::open(&path));
            let known = opened
                .iter()
                .flatten()
                .next()
                .map(|revision| revision.record.stamp.full_number.clone());
            let name = known.or(receipt.map(|(_, name)| name.to_owned()));
            let mut add = |code, message: String| {
                faults.push(Fault {
                    code,
                    revision: name.clone(),
                    path: path.display().to_string(),
                    message,
                })
            };
            let Some(opened) = opened else {
                add("missing-revision", "this revision is missing".into());
                continue;
            };
            bag::inspect(&path, |_, _| {})
                .into_iter()
                .for_each(|(damage, file)| add(damage.code(), damage.describe(&file)));
            if receipt
                .is_some_and(|(digest, _)| bag::digest(&path).is_some_and(|own| own != digest))
            {
                add(
                    "broken-chain",
                    "the chain is broken: the bag is not the one that the register records".into(),
                );
            }
            for problem in opened
                .iter()
                .flat_map(|revision| self.damage_to_signed_copies(revision))
            {
                add(Damage::Changed.code(), problem.message);
            }
            match opened.map(|revision| revision.record) {
                Err(problem) => add("unreadable", problem.message),
                Ok(record)
                    if record.sequence != sequence || folder_name(&record.number) != report =>
                {
                    add(
                        "broken-chain",
                        "the chain is broken: the bag belongs in another place".into(),
                    );
                }
                Ok(record)
                    if bag::digest(&folder.join(slot_name(sequence - 1)))
                        .is_some_and(|before| Some(before) != record.previous) =>
                {
                    add(
                        "broken-chain",
                        "the chain is broken: the revision before it is not the one that it followed".into(),
                    );
                }
                Ok(_) => {}
            }
        }
        (present.len(), faults)
    }

    /// Says which archived revision a PDF or HTML file is, byte for byte or with only signatures added, and checks that report.
    pub fn identify(&self, file: impl AsRef<Path>) -> Result<Verification> {
        self.identify_bytes(
            file.as_ref().display().to_string(),
            &files::read(file.as_ref())?,
        )
    }

    pub(crate) fn identify_bytes(&self, shown: String, bytes: &[u8]) -> Result<Verification> {
        let digests = super::signed::digests_of_versions(bytes);
        let holds_it = |entry: &Entry| entry.revision.document_among(&digests).is_some();
        let Some(entry) = self
            .list(&Filter::default())?
            .revisions
            .into_par_iter()
            .find_first(holds_it)
        else {
            let embedded = read_document(&shown, bytes, &Progress::hidden())
                .ok()
                .and_then(|document| Embedded::read(&shown, &document.embedded?.job).ok());
            let message = match embedded.map(|embedded| embedded.full_number) {
                Some(Some(number)) => format!(
                    "the file says that it is {number}, but no archived revision has these bytes: it was changed, or issued elsewhere"
                ),
                Some(None) => "the file is a draft, and not an archived revision".into(),
                None => "the file is not any archived revision".into(),
            };
            return Ok(unknown_file(shown, message));
        };
        let number = entry.revision.number();
        let newest = self
            .find(number, None)
            .ok()
            .filter(|_| entry.superseded)
            .map(|newest| newest.record.stamp.full_number);
        let Verification {
            revisions,
            mut faults,
            notes,
            ..
        } = self.verify_showing(Some(number), &Progress::hidden())?;
        faults.extend(notes);
        let listed = bag::listed(&entry.revision.path, bag::MANIFEST);
        if !listed.values().any(|digest| digests.last() == Some(digest)) {
            let full_number = entry.revision.record.stamp.full_number.clone();
            if let Err(change) =
                super::signed::check_update(&entry.revision.start_of(&digests)?.1, bytes)
            {
                let message = format!(
                    "the file says that it is {full_number}, but was changed after it was issued: {change}"
                );
                return Ok(unknown_file(shown, message));
            }
            let message = "it has only been signed since; the certificate and the signature itself were not judged";
            faults.push(Fault {
                code: "signed",
                revision: Some(full_number),
                path: shown,
                message: message.into(),
            });
        }
        let checked = Verification::new(revisions, faults);
        Ok(Verification {
            found: Some(entry),
            superseded_by: newest,
            ..checked
        })
    }
}

fn unknown_file(path: String, message: String) -> Verification {
    Verification::new(
        0,
        vec![Fault {
            code: "unknown-file",
            revision: None,
            path,
            message,
        }],
    )
}
