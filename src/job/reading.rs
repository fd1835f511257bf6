//! How a job's tables were understood.

use serde::{Deserialize, Serialize};

use super::{Antenna, Details, Evidence, Question, Row};

/// The most notes that one table gets.
const MOST_NOTES: usize = 50;

/// All that was read from a job's tables. A revision stores it, so that a later reader cannot change its report.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct AsRead {
    pub rows: Vec<Row>,
    pub antennas: Vec<Antenna>,
    /// What a workbook says about the client and the device.
    pub details: Details,
    pub readings: Vec<Reading>,
    pub questions: Vec<Question>,
    /// Where each imported figure that has not been edited since was read.
    pub evidence: Vec<Evidence>,
    /// The documents that the rows were imported from.
    pub imported_from: Vec<String>,
    /// The cells whose values the job replaces. The rows hold the new values.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub corrections: Vec<CorrectedCell>,
    /// The plan that gave the rows, as TOML. A revision keeps it in a file of its own.
    #[serde(skip)]
    pub plan: String,
    #[serde(default)]
    pub ledger: Vec<LedgerEntry>,
}

/// What has become of a number in a job's sheets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum NumberState {
    /// The rows rest on it.
    Used,
    /// Arithmetic ties it to numbers that are used.
    Checked,
    /// It cannot raise the exposure.
    Harmless,
    /// A person has said that it does not count.
    SetAside,
    /// It could raise the exposure, and a question asks about it.
    Open,
}

/// Some numbers that are in one state for one reason.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LedgerEntry {
    pub file: String,
    pub sheet: Option<String>,
    /// A range such as `D5:D40`, or a place such as `the comment on C4`.
    pub cells: String,
    pub state: NumberState,
    pub reason: String,
    /// The key of the question about them, while they are open.
    pub question: Option<String>,
}

/// A cell of a source file that was read with another value than it holds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CorrectedCell {
    /// Such as `lab.xlsx (sheet WLAN), cell D7`.
    pub place: String,
    /// What the source holds.
    pub was: String,
    /// What was used instead.
    pub value: String,
    pub reason: String,
}

/// How one sheet was understood, for showing to the user.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Reading {
    /// With its sheet, from the job's folder.
    pub file: String,
    pub transposed: bool,
    pub columns: Vec<ColumnReading>,
    /// The rows that hold no measurement.
    pub passed_over: Vec<PassedOver>,
    /// Choices made along the way.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ColumnReading {
    pub heading: String,
    /// The canonical column, if it is exactly one.
    pub canonical: Option<String>,
    /// In words; absent for a column that was passed over.
    pub read_as: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PassedOver {
    pub line: String,
    pub text: String,
}

impl Reading {
    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) && self.notes.len() < MOST_NOTES {
            self.notes.push(note);
        }
    }
}
