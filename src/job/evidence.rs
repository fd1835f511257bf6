//! Where an imported figure or detail was read.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Inputs;
use super::plan::{InDocument, SheetName};
use crate::rules::Named;

/// A box on a page of a PDF, in points from the top left corner of the page as it reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Area {
    /// From 1, as the file counts them.
    pub page: u16,
    pub left: u16,
    pub top: u16,
    pub right: u16,
    pub bottom: u16,
}

/// One imported value, and its place in the source.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    /// A column of the rows, or the dotted key of a detail.
    pub subject: String,
    /// For a figure, its row's mode and the row's `source` cell.
    pub row: Option<(String, String)>,
    /// As the import wrote it.
    pub value: String,
    pub file: String,
    /// Such as `page 10`.
    pub place: String,
    #[serde(rename = "box")]
    pub area: Option<Area>,
}

impl Area {
    pub fn overlaps(self, other: Self) -> bool {
        self.page == other.page
            && self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    /// The smallest box round both, on this one's page.
    pub fn with(self, other: Self) -> Self {
        Self {
            page: self.page,
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

/// A file's role, as it is shown and overruled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FileRole {
    Radio,
    Exposure,
    Antenna,
}

impl Named for FileRole {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("radio", Self::Radio),
        ("exposure", Self::Exposure),
        ("antenna", Self::Antenna),
    ];
}

impl FileRole {
    pub fn title(self) -> &'static str {
        match self {
            Self::Radio => "a radio report",
            Self::Exposure => "an exposure report",
            Self::Antenna => "an antenna document",
        }
    }
}

/// The folder of a job that keeps the files which it was imported from, and the record of that import.
pub const SOURCES: &str = "sources/";
pub const IMPORT_FILE: &str = "sources/import.json";

/// What an import leaves in a job beside its rows.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct ImportRecord {
    pub format: u32,
    /// The source files, by their names in [`SOURCES`].
    pub files: Vec<String>,
    /// The questions that were open. The rows follow each one's first choice.
    pub questions: Vec<super::Question>,
    pub evidence: Vec<Evidence>,
    /// The tables that gave rows, the antenna documents, what each file was taken for, and the state of its numbers.
    /// Imports from before version 0.4 lack all four.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<ImportedTable>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub antennas: Vec<ImportedAntenna>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub roles: BTreeMap<String, FileRole>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ledger: Vec<super::LedgerEntry>,
    /// The job's `report.toml` and tables as they were imported from an exposure report, by name.
    /// Its first revision lists what has changed since. Imports from before version 0.4 lack it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub baseline: BTreeMap<String, String>,
}

/// A table of a document that gave rows, or a page whose text did.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ImportedTable {
    pub file: String,
    /// Such as `page 7`.
    pub place: String,
    /// Such as `page 7, table 2`, or `page 7, the text`. A spreadsheet's sheet has none.
    pub name: Option<String>,
    /// The table whose lines were read as text, if any. The box is then that table's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub within: Option<String>,
    #[serde(rename = "box")]
    pub area: Option<Area>,
    /// Each row's mode and `source` cell.
    pub rows: BTreeSet<(String, String)>,
    /// The keys of the questions about it.
    pub questions: Vec<String>,
}

/// An antenna document, and the lines of `antennas.csv` that it gave.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ImportedAntenna {
    pub file: String,
    /// The name by which the rows refer to its antenna.
    pub name: String,
    /// Each line's `gain_dbi` cell.
    pub gains: Vec<String>,
}

impl ImportedTable {
    /// Whether a job's plan reads this table.
    pub fn is_named_by(&self, name: &SheetName) -> bool {
        let is_in_file = name
            .file
            .as_deref()
            .and_then(|file| file.strip_prefix(SOURCES))
            == Some(&self.file);
        is_in_file
            && match name.in_document {
                Some(InDocument::Box(area)) => self.area.is_some_and(|own| own.overlaps(area)),
                Some(table) => [&self.name, &self.within].contains(&&Some(table.to_string())),
                None => false,
            }
    }
}

impl ImportRecord {
    /// The record among a job's files, if there is a readable one.
    pub fn among(inputs: &Inputs) -> Option<Self> {
        serde_json::from_slice(inputs.get(IMPORT_FILE)?).ok()
    }

    pub fn store(&self, inputs: &mut Inputs) {
        let json = crate::json::pretty(self);
        inputs.insert(IMPORT_FILE.into(), json.into_bytes().into());
    }
}
