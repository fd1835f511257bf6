//! Saying which revision a file is.

use std::path::Path;

use rayon::prelude::*;

use super::catalogue::Entry;
use super::signed::{check_update, digests_of_versions};
use super::verify::{Fault, Verification};
use super::{Archive, Filter, bag};
use crate::error::Result;
use crate::files;
use crate::ingest::see::read_document;
use crate::progress::Progress;
use crate::report::embedded::Embedded;

impl Archive {
    /// Says which archived revision a PDF or HTML file is, byte for byte or with only signatures added, and checks that
    /// report.
    pub fn identify(&self, file: impl AsRef<Path>) -> Result<Verification> {
        self.identify_bytes(
            file.as_ref().display().to_string(),
            &files::read(file.as_ref())?,
        )
    }

    pub(crate) fn identify_bytes(&self, shown: String, bytes: &[u8]) -> Result<Verification> {
        let digests = digests_of_versions(bytes);
        let holds_it = |entry: &Entry| entry.revision.document_among(&digests).is_some();
        let entries = self.list(&Filter::default())?.revisions;
        let Some(entry) = entries.into_par_iter().find_first(holds_it) else {
            let message = disown(&shown, bytes);
            return Ok(unknown_file(shown, message));
        };
        let revision = &entry.revision;
        let mut checked = self.verify_showing(Some(revision.number()), &Progress::hidden())?;
        let listed = bag::listed(&revision.path, bag::MANIFEST);
        let is_as_issued = listed.values().any(|digest| digests.last() == Some(digest));
        if !is_as_issued {
            let full_number = &revision.record.stamp.full_number;
            let (_, issued) = revision.start_of(&digests)?;
            if let Err(change) = check_update(&issued, bytes) {
                let message = format!(
                    "the file says that it is {full_number}, but was changed after it was issued: {change}"
                );
                return Ok(unknown_file(shown, message));
            }
            let message = "it has only been signed since; the certificate and the signature itself were not judged";
            checked.notes.push(Fault {
                code: "signed",
                revision: Some(full_number.clone()),
                path: shown,
                message: message.into(),
            });
        }
        if entry.superseded {
            let newest = self.find(revision.number(), None).ok();
            checked.superseded_by = newest.map(|newest| newest.record.stamp.full_number);
        }
        checked.found = Some(entry);
        Ok(checked)
    }
}

/// What to say of a file that is no revision, by what it says of itself.
fn disown(shown: &str, bytes: &[u8]) -> String {
    let document = read_document(shown, bytes, &Progress::hidden()).ok();
    let embedded =
        document.and_then(|document| Embedded::read(shown, &document.embedded?.job).ok());
    match embedded.map(|embedded| embedded.full_number) {
        Some(Some(number)) => format!(
            "the file says that it is {number}, but no archived revision has these bytes: \
             it was changed, or issued elsewhere"
        ),
        Some(None) => "the file is a draft, and not an archived revision".into(),
        None => "the file is not any archived revision".into(),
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
