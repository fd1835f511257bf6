//! The files of an import, each read in its role.

use std::path::Path;

use serde::Serialize;

use super::Settled;
use crate::error::{Error, Result};
use crate::files;
use crate::ingest::StatedFigure;
use crate::ingest::earlier::antenna::StatedGain;
use crate::ingest::earlier::{EarlierReport, Entry, ReportKind, StatedFigures};
use crate::ingest::outcome::weigh_choices;
use crate::ingest::see::{Carried, Format, read_document, read_sheets};
use crate::ingest::settle::Inquiry;
use crate::ingest::workbook::{Instructions, Workbooks};
use crate::job::plan::Plan;
use crate::job::{AsRead, Bytes, Detail, FileRole, IMPORT_FILE, LedgerEntry, Settings};
use crate::progress::Progress;
use crate::units::Band;

/// A file that has been read.
pub struct Source {
    /// Its name in the job's folder of sources.
    pub name: String,
    pub bytes: Bytes,
    pub contents: Contents,
}

pub enum Contents {
    /// A spreadsheet that makes a job as it is, read as `calc` reads it.
    Workbook(Box<AsRead>),
    Report(Box<EarlierReport>),
}

/// What a file was taken for.
#[derive(Debug, Serialize)]
pub struct FileTaken {
    pub file: String,
    pub role: FileRole,
    pub title: &'static str,
}

impl Source {
    pub fn report(&self) -> Option<&EarlierReport> {
        match &self.contents {
            Contents::Report(report) => Some(report),
            Contents::Workbook(_) => None,
        }
    }

    pub fn role(&self) -> FileRole {
        self.report()
            .map_or(FileRole::Radio, |report| report.kind.role())
    }

    pub fn taken(&self) -> FileTaken {
        FileTaken {
            file: self.name.clone(),
            role: self.role(),
            title: self
                .report()
                .map_or("a table of measurements", |_| self.role().title()),
        }
    }

    pub fn ledger(&self) -> &[LedgerEntry] {
        match &self.contents {
            Contents::Workbook(read) => &read.ledger,
            Contents::Report(report) => &report.ledger,
        }
    }

    pub fn fcc_id(&self) -> Option<&str> {
        self.report()?.identity.details.get(Detail::FccId)
    }

    /// Whether it gives nothing that a job could start from.
    pub fn is_empty(&self) -> bool {
        self.report().is_some_and(|report| match &report.antenna {
            Some(antenna) => antenna.bands.is_empty(),
            None => report.entries.is_empty() && report.identity.details == Default::default(),
        })
    }
}

/// What some files turn out to be.
pub enum Read {
    /// One of our own reports, with the name that it is shown by.
    OurOwn(String, Carried),
    Sources(Vec<Source>),
}

/// Each file's path as it is shown, and its bytes.
pub fn load(paths: &[impl AsRef<Path>]) -> Vec<Result<(String, Bytes)>> {
    let read = |path: &Path| Ok((path.display().to_string(), files::read(path)?.into()));
    paths.iter().map(|path| read(path.as_ref())).collect()
}

pub fn read_files(
    files: Vec<Result<(String, Bytes)>>,
    settled: &Settled,
    progress: &Progress,
) -> Result<Read> {
    let (mut sources, mut problems, is_alone) = (Vec::new(), Vec::new(), files.len() == 1);
    let inquiry = Inquiry::new(&settled.answers);
    crate::words::prepare();
    for file in files {
        let Ok((shown, bytes)) = file.map_err(|error| problems.extend(error.0)) else {
            continue;
        };
        let (name, role) = (free_name(&shown, &sources), settled.roles.of(&shown));
        let may_be_workbook = role.is_none_or(|role| role == FileRole::Radio);
        if let Some(read) = may_be_workbook
            .then(|| read_workbook(&name, &bytes, settled))
            .flatten()
        {
            let contents = Contents::Workbook(Box::new(read));
            sources.push(Source {
                name,
                bytes,
                contents,
            });
            continue;
        }
        let document = read_document(&shown, &bytes, progress);
        let Ok(mut document) = document.map_err(|error| problems.extend(error.0)) else {
            continue;
        };
        if let Some(carried) = document
            .embedded
            .take()
            .filter(|_| is_alone && role.is_none())
        {
            return Ok(Read::OurOwn(shown, carried));
        }
        let report = EarlierReport::read(&name, document, role, &settled.columns, &inquiry);
        let contents = Contents::Report(Box::new(report));
        sources.push(Source {
            name,
            bytes,
            contents,
        });
    }
    Error::unless_empty(problems)?;
    share_gains(&mut sources);
    Ok(Read::Sources(sources))
}

/// A file's own name if a job can hold it and no other source has it, and otherwise one like it.
fn free_name(shown: &str, sources: &[Source]) -> String {
    let own = files::name_of(Path::new(shown));
    let (stem, extension) = (
        files::safe_name(files::stem(&own)),
        files::safe_name(&files::extension(&own)),
    );
    let is_free = |name: &String| {
        let is_taken = sources
            .iter()
            .any(|source| source.name.eq_ignore_ascii_case(name))
            || IMPORT_FILE.ends_with(&format!("/{}", name.to_lowercase()));
        files::relative(name).is_ok_and(|held| held == *name) && !is_taken
    };
    let numbered = (1..).map(|number| format!("{stem}-{number}.{extension}"));
    std::iter::once(own.clone())
        .chain(numbered)
        .find(is_free)
        .unwrap_or(own)
}

/// Reads a spreadsheet as a job would. One that lacks something is read as a report instead, and so in part.
fn read_workbook(name: &str, bytes: &[u8], settled: &Settled) -> Option<AsRead> {
    Format::of(name, bytes)
        .ok()
        .filter(|format| format.is_table(name))?;
    let files = Workbooks {
        book: read_sheets(name, bytes).ok()?,
        power_files: vec![name.to_owned()],
        ..Workbooks::default()
    };
    let instructions = Instructions {
        plan: &Plan::default(),
        templates: &settled.templates,
        mapping: &settled.columns,
        sheet: None,
        antenna_sheet: None,
        settings: &Settings::default(),
    };
    let mut read = files.read(instructions, &settled.answers).read.ok()?;
    weigh_choices(&mut read, &files, instructions, &settled.answers);
    Some(read)
}

/// Lets a row whose own file gives no gain take one that another report states, unless an antenna document gives it.
/// A report with rows of its own states the gains of their bands alone.
fn share_gains(sources: &mut [Source]) {
    let mut shared = StatedFigures::default();
    let mut listed: Vec<StatedGain> = Vec::new();
    for report in sources.iter().filter_map(Source::report) {
        listed.extend(
            report
                .antenna
                .iter()
                .flat_map(|antenna| antenna.bands.clone()),
        );
        let mut bands: Vec<Band> = report
            .entries
            .iter()
            .filter_map(Entry::band)
            .map(broad_span)
            .collect();
        bands.dedup();
        let cited = |gain: &StatedFigure| {
            let mut own = gain.clone();
            own.place = format!("{}, {}", report.file, gain.place);
            if own.scope.bands.is_empty() {
                own.scope.bands.clone_from(&bands);
            }
            own
        };
        shared
            .gains
            .extend(report.stated_figures.gains.iter().map(cited));
    }
    let is_listed = |entry: &Entry| {
        entry
            .band()
            .is_some_and(|band| listed.iter().any(|gain| gain.reaches(band)))
    };
    for source in sources {
        if let Contents::Report(report) = &mut source.contents
            && report.stated_figures.gains.is_empty()
        {
            let lacking = report.entries.iter_mut().filter(|entry| !is_listed(entry));
            lacking.for_each(|entry| entry.find_gain(&shared, ReportKind::Radio));
        }
    }
}

/// The frequencies round a channel for which one antenna's gain is taken to hold.
fn broad_span(band: Band) -> Band {
    const RATIO: f64 = 1.04;
    Band::from_mhz(band.low.mhz() / RATIO, band.high.mhz() * RATIO)
}
