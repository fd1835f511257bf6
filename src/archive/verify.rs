//! Checking the archive.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;

use super::bag::Damage;
use super::catalogue::Entry;
use super::{Archive, REGISTER, Revision, bag, folder_name, sequence_of, slot_name};
use crate::error::Result;
use crate::files;

use crate::progress::Progress;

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
    pub(super) fn new(revisions: usize, found: Vec<Fault>) -> Self {
        let (notes, faults): (Vec<Fault>, _) = found
            .into_iter()
            .partition(|fault| fault.code == Damage::Litter.code());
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
        let mut reports = self.registered();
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

    /// The places that the register records, by the folder of their report.
    fn registered(&self) -> BTreeMap<String, BTreeSet<u32>> {
        let mut reports: BTreeMap<String, BTreeSet<u32>> = BTreeMap::new();
        for path in files::entries(&self.root.join(REGISTER)).unwrap_or_default() {
            let name = files::name_of(&path);
            if let Some((report, slot)) = files::stem(&name).rsplit_once('.')
                && let Some(sequence) = sequence_of(slot)
            {
                reports
                    .entry(report.to_owned())
                    .or_default()
                    .insert(sequence);
            }
        }
        reports
    }

    /// How many revisions a report's folder holds, and its faults.
    fn verify_report(&self, report: &str, registered: &BTreeSet<u32>) -> (usize, Vec<Fault>) {
        let mut faults = Vec::new();
        let mut present = BTreeSet::new();
        for path in files::entries(&self.root.join(report)).unwrap_or_default() {
            match sequence_of(&files::name_of(&path)) {
                Some(sequence) => {
                    present.insert(sequence);
                }
                None => faults.push(stray(&path)),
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
            faults.extend(self.verify_slot(report, sequence, present.contains(&sequence)));
        }
        (present.len(), faults)
    }

    /// The digest and the full number that the register has for a place.
    fn read_receipt(&self, report: &str, sequence: u32) -> Option<(String, String)> {
        let bytes = files::read(&self.receipt(report, sequence)).ok()?;
        let line = String::from_utf8_lossy(&bytes);
        let (digest, number) = line.trim_end().split_once("  ").unwrap_or((&line, ""));
        Some((digest.into(), number.into()))
    }

    fn verify_slot(&self, report: &str, sequence: u32, is_present: bool) -> Vec<Fault> {
        let path = self.root.join(report).join(slot_name(sequence));
        let (registered_digest, registered_number) = self.read_receipt(report, sequence).unzip();
        let opened = Revision::open(&path);
        let own_number = opened
            .as_ref()
            .ok()
            .map(|revision| revision.record.stamp.full_number.clone());
        let number = own_number.or(registered_number);
        let fault = |code, message: String| Fault {
            code,
            revision: number.clone(),
            path: path.display().to_string(),
            message,
        };
        if !is_present {
            return vec![fault("missing-revision", "this revision is missing".into())];
        }
        let broken = |why: &str| fault("broken-chain", format!("the chain is broken: {why}"));

        let mut faults = Vec::new();
        for (damage, file) in bag::inspect(&path, |_, _| {}) {
            faults.push(fault(damage.code(), damage.describe(&file)));
        }
        if let Some(registered) = registered_digest
            && bag::digest(&path).is_some_and(|own| own != registered)
        {
            faults.push(broken("the bag is not the one that the register records"));
        }
        match opened {
            Err(problem) => faults.push(fault("unreadable", problem.message)),
            Ok(revision) => {
                for problem in self.damage_to_signed_copies(&revision) {
                    faults.push(fault(Damage::Changed.code(), problem.message));
                }
                faults.extend(broken_link(&revision, report, sequence).map(broken));
            }
        }
        faults
    }
}

/// Something in a report's folder that is no revision.
fn stray(path: &Path) -> Fault {
    let name = files::name_of(path);
    let (damage, message) = if bag::is_litter(&name) {
        (Damage::Litter, Damage::Litter.describe(&name))
    } else {
        (Damage::Extra, "this is extra: it is no revision".into())
    };
    Fault {
        code: damage.code(),
        revision: None,
        path: path.display().to_string(),
        message,
    }
}

/// Why a revision does not belong where it was found, if it does not.
fn broken_link(revision: &Revision, report: &str, sequence: u32) -> Option<&'static str> {
    let record = &revision.record;
    if record.sequence != sequence || folder_name(&record.number) != report {
        return Some("the bag belongs in another place");
    }
    let before = bag::digest(&revision.path.with_file_name(slot_name(sequence - 1)))?;
    (Some(before) != record.previous)
        .then_some("the revision before it is not the one that it followed")
}
