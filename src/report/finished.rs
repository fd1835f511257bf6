//! A finished report, and the files that it is written as.

use std::path::{Path, PathBuf};

use super::Results;
use crate::error::Result;
use crate::evaluate::Verdict;
use crate::job::{Bytes, FileKind};
use crate::rules::Named;

/// The size that filing systems are known to accept.
const FILING_LIMIT_BYTES: usize = 6_000_000;

/// A finished report, in every format.
pub struct Report {
    pub(super) first: Exhibit,
    /// The other regulators' exhibits, where each has its own.
    pub(super) others: Vec<Exhibit>,
    pub(super) results: Results,
    /// The kinds of file that it is written as.
    pub(super) kinds: Vec<FileKind>,
    pub(crate) installed_fonts: Vec<Bytes>,
}

/// One document, in each of its formats.
pub(super) struct Exhibit {
    /// Absent where one document covers all the rules.
    pub name: Option<&'static str>,
    pub html: String,
    pub pdf: Vec<u8>,
    pub word: Option<Vec<u8>>,
    pub excel: Option<Vec<u8>>,
}

impl Exhibit {
    fn bytes(&self, kind: FileKind) -> Option<&[u8]> {
        match kind {
            FileKind::Pdf => Some(&self.pdf),
            FileKind::Html => Some(self.html.as_bytes()),
            FileKind::Word => self.word.as_deref(),
            FileKind::Excel => self.excel.as_deref(),
        }
    }
}

impl Report {
    /// One self-contained page. Of a split report, this is the first exhibit.
    pub fn html(&self) -> &str {
        &self.first.html
    }

    /// A tagged PDF/A-3a.
    pub fn pdf(&self) -> &[u8] {
        &self.first.pdf
    }

    /// The figures behind it.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// The worst verdict under any of the rules.
    pub fn verdict(&self) -> Verdict {
        self.results.verdict()
    }

    /// Writes `NAME.pdf` and `NAME.html`, or the documents that the job asks for, with `NAME.results.json` and
    /// `NAME.results.csv`: all of them, or none.
    pub fn write(&self, folder: impl AsRef<Path>, name: &str) -> Result<Vec<PathBuf>> {
        crate::files::write_all(folder.as_ref(), &self.files(&crate::files::safe_name(name)))
    }

    fn exhibits(&self) -> impl Iterator<Item = &Exhibit> {
        std::iter::once(&self.first).chain(&self.others)
    }

    pub(crate) fn exhibit_names(&self) -> Vec<String> {
        self.exhibits()
            .filter_map(|exhibit| exhibit.name.map(String::from))
            .collect()
    }

    pub(crate) fn files(&self, name: &str) -> Vec<(String, Vec<u8>)> {
        let mut files = Vec::new();
        for exhibit in self.exhibits() {
            let stem = exhibit
                .name
                .map_or(name.to_owned(), |exhibit| format!("{name}.{exhibit}"));
            let file = |&kind: &FileKind| {
                Some((
                    format!("{stem}.{}", kind.name()),
                    exhibit.bytes(kind)?.to_vec(),
                ))
            };
            files.extend(self.kinds.iter().filter_map(file));
        }
        files.push((
            format!("{name}.results.json"),
            self.results.to_json().into_bytes(),
        ));
        files.push((
            format!("{name}.results.csv"),
            self.results.to_csv().into_bytes(),
        ));
        files
    }

    pub(crate) fn size_warning(&self) -> Option<String> {
        let bytes = self.exhibits().map(|exhibit| exhibit.pdf.len()).max()?;
        let megabytes = bytes as f64 / 1e6;
        (bytes > FILING_LIMIT_BYTES).then(|| {
            format!("the PDF is {megabytes:.1} MB, and filing systems may refuse more than 6 MB: use smaller photos")
        })
    }
}
