//! The figures of an imported exposure report, kept so that the job's first revision can list what has changed.

use crate::encoding::decode;
use crate::error::Result;
use crate::files;
use crate::ingest::{ANTENNA_FILES, POWER_FILES};
use crate::job::edit::Editor;
use crate::job::{Detail, ImportRecord, Inputs, Job, JobFiles, Overrides, REPORT_FILE, SOURCES};

/// The parts of `report.toml` that decide the figures. The rest holds details that a user fills in after an import.
const DECIDING: [&str; 4] = [
    "evaluation",
    "data",
    "device.body",
    "device.antenna_spacing",
];

/// Copies a new job's `report.toml` and text tables into the record of its import.
pub fn keep(inputs: &mut Inputs) {
    let is_kept = |name: &str| {
        let is_table = matches!(&*files::extension(name), "csv" | "tsv");
        name == REPORT_FILE || (is_table && !name.starts_with(SOURCES))
    };
    let baseline = inputs
        .iter()
        .filter(|(name, _)| is_kept(name))
        .filter_map(|(name, bytes)| Some((name.clone(), decode(name, bytes).ok()?.0)))
        .collect();
    let record = ImportRecord {
        format: 1,
        baseline,
        ..ImportRecord::among(inputs).unwrap_or_default()
    };
    record.store(inputs);
}

impl Job {
    /// This job with the rows and the evaluation that were imported. Nothing unless it came from an exposure report.
    ///
    /// It fails if the import left a gap, such as a row without a gain.
    pub(crate) fn as_imported(&self) -> Result<Option<Self>> {
        let mut baseline = ImportRecord::among(&self.inputs)
            .unwrap_or_default()
            .baseline;
        let (Some(imported), Some(current)) =
            (baseline.remove(REPORT_FILE), self.inputs.get(REPORT_FILE))
        else {
            return Ok(None);
        };
        let report = self.with_imported_choices(
            Editor::of_file(REPORT_FILE, current)?,
            &Editor::parse(&imported)?,
        );
        baseline.insert(REPORT_FILE.into(), report);

        let mut inputs = self.inputs.clone();
        inputs.retain(|name, _| !self.is_table(name));
        inputs.extend(
            baseline
                .into_iter()
                .map(|(name, text)| (name, text.into_bytes().into())),
        );
        Self::from_files(JobFiles::holding(inputs), &Overrides::default()).map(Some)
    }

    fn with_imported_choices(&self, mut report: Editor, imported: &Editor) -> String {
        for path in DECIDING {
            report.copy_from(imported, path);
        }
        // Naming the source of a gain, or who compared the rows, changes no figure.
        for &detail in Detail::ALL.iter().filter(|detail| detail.table() == "data") {
            if let Some(text) = self.detail(detail) {
                report.set(&detail.path(), text);
            }
        }
        report.finish()
    }

    /// Whether the job reads, or could read, its rows or antennas from this file.
    pub(crate) fn is_table(&self, name: &str) -> bool {
        let mut named = self
            .stated
            .power_files
            .iter()
            .chain(&self.stated.antenna_file)
            .chain(
                self.stated
                    .plan
                    .tables
                    .iter()
                    .filter_map(|table| table.sheet.file.as_ref()),
            );
        POWER_FILES.contains(&name) || ANTENNA_FILES.contains(&name) || named.any(|own| own == name)
    }
}
