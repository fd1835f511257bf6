//! What a lab states: lab, client, device, transmitters and antennas, and where each figure came from.

mod antenna;
mod column;
pub mod date;
mod detail;
pub mod edit;
mod evidence;
mod fields;
mod filing;
mod inputs;
mod lab;
pub mod plan;
mod question;
mod reading;
mod row;
mod settings;
pub mod starter;
mod statement;

pub use antenna::{Antenna, AntennaRange};
pub use column::{Field, canonical, canonical_name, canonical_names};
pub use detail::{Detail, Details, Kind, Need};
pub use evidence::{
    Area, Evidence, FileRole, IMPORT_FILE, ImportRecord, ImportedAntenna, ImportedTable, SOURCES,
};
pub use filing::{FileKind, Layout};
pub use inputs::{Bytes, Inputs, JobFiles, LAB_FILE, LAB_PREFIX, REPORT_FILE};
pub use lab::{Lab, Paper};
pub use question::{ABOUT_A_ROW, ABOUT_RESULTS, Answer, Answers, Choice, Question};
pub use reading::{
    AsRead, ColumnReading, CorrectedCell, LedgerEntry, NumberState, PassedOver, Reading,
};
pub use row::{
    Chain, Dish, Feed, Mimo, ONLY_TRANSMITTER, Origin, Output, Probe, Pulses, Row, Scan,
};
pub use settings::{Category, Overrides, Reflection, Settings};
pub use statement::{HistoryEntry, Mapping, Reference, Statement, TomlSource, Waiver};

/// The version of `report.toml` that this program reads and writes.
pub const FORMAT: i64 = 1;

/// The findings about one act of issuing. A waiver of one is not handed on to the next revision.
pub const SLIPS: [&str; 5] = [
    "number-in-use",
    "number-case",
    "stale-job",
    "already-issued",
    "future-date",
];

/// Everything that one report is made from, read and checked.
#[derive(Debug)]
pub struct Job {
    /// A table on its own, with no `report.toml`.
    pub(crate) is_bare: bool,
    /// Absent for a job that is only in memory.
    pub(crate) folder: Option<std::path::PathBuf>,
    pub(crate) stated: Statement,
    pub(crate) read: AsRead,
    /// The templates that the lab or the job supplies: each name, with its place in `inputs`.
    pub(crate) templates: std::collections::BTreeMap<String, String>,
    pub(crate) inputs: Inputs,
}

impl Job {
    pub(crate) fn detail(&self, detail: Detail) -> Option<&str> {
        self.stated.details.get(detail)
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.stated.settings
    }

    pub(crate) fn lab(&self) -> &Lab {
        &self.stated.lab
    }

    /// The transmitters, in the order in which they first appear.
    pub(crate) fn transmitters(&self) -> Vec<&str> {
        let mut seen = std::collections::HashSet::new();
        self.read
            .rows
            .iter()
            .map(|row| row.transmitter.as_str())
            .filter(|name| seen.insert(*name))
            .collect()
    }

    /// The sets of transmitters that transmit together: those listed, or else all of them.
    pub(crate) fn groups(&self) -> Vec<Vec<&str>> {
        let mut groups = match &self.settings().simultaneous {
            Some(listed) => listed
                .iter()
                .map(|group| group.iter().map(String::as_str).collect())
                .collect(),
            None => vec![self.transmitters()],
        };
        groups.retain(|group| group.len() > 1);
        groups
    }

    /// The document behind a feed's gain: its own, or the one that the job gives for all.
    pub(crate) fn gain_source<'a>(&'a self, feed: &'a Feed) -> Option<&'a str> {
        feed.source.as_deref().or(self.detail(Detail::GainSource))
    }

    /// The reason for a row's duty cycle: its own, or the one that the job gives for all.
    pub(crate) fn duty_basis<'a>(&'a self, row: &'a Row) -> Option<&'a str> {
        row.duty_basis.as_deref().or(self.detail(Detail::DutyBasis))
    }
}
