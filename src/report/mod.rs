//! From an evaluated job to the report: a formatted view, Tera templates, HTML, and the PDF set from that HTML.

pub mod changes;
mod charts;
pub mod embedded;
mod excel;
mod facts;
mod outline;
mod published;
mod results;
pub mod templates;
pub mod text;
mod view;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

pub use facts::Facts;
pub use results::Results;
pub use view::Brief;
pub use view::limits::provision_table;
pub use view::table::Table;

use crate::error::Result;
use crate::evaluate::{self, Evaluation, Verdict};
use crate::job::{Bytes, Detail, FileKind, HistoryEntry, Job, Paper, Row, date};
use crate::pdf;
use crate::review::{Finding, Review};
use crate::rules::{Named, Provision};
use crate::theme::{Colour, FontRequest, Installed, Theme, Wanted};
use facts::Ledger;
use templates::Templates;

/// The size that filing systems are known to accept.
const FILING_LIMIT_BYTES: usize = 6_000_000;
const DEFAULT_ACCENT: Colour = Colour(0x1f, 0x45, 0x6e);

/// This program, as reports and archives name it.
pub const PROGRAM: &str = concat!("mpe ", env!("CARGO_PKG_VERSION"));

/// What turns a draft into an issued revision.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Stamp {
    /// The report number with the revision in it.
    pub full_number: String,
    pub revision: String,
    pub date: NaiveDate,
    /// The full number of the report that this one replaces.
    pub replaces: Option<String>,
    /// Every revision up to and including this one.
    pub history: Vec<HistoryEntry>,
}

/// Which edition of a job's report to make.
#[derive(Clone, Copy)]
pub struct Edition<'a> {
    /// Absent for a draft.
    pub stamp: Option<&'a Stamp>,
    /// The keys of the facts to mark as changed.
    pub marks: &'a BTreeSet<String>,
    /// The templates that an archived revision kept, in place of today's.
    pub templates: Option<&'a BTreeMap<String, Bytes>>,
    pub installed: Installed<'a>,
}

impl Edition<'_> {
    pub const DRAFT: Self = Self {
        stamp: None,
        marks: &BTreeSet::new(),
        templates: None,
        installed: Installed::System,
    };
}

/// A finished report, in every format.
pub struct Report {
    first: Exhibit,
    /// The other regulators' exhibits, where each has its own.
    others: Vec<Exhibit>,
    results: Results,
    /// The kinds of file that it is written as.
    kinds: Vec<FileKind>,
    pub(crate) installed_fonts: Vec<Bytes>,
}

/// One document, in each of its formats.
struct Exhibit {
    /// Absent where one document covers all the rules.
    name: Option<&'static str>,
    html: String,
    pdf: Vec<u8>,
    word: Option<Vec<u8>>,
    excel: Option<Vec<u8>>,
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

/// A job with its evaluations, which its results, findings, report and archive share.
pub struct Assessment<'a> {
    job: &'a Job,
    evaluations: Vec<Evaluation<'a>>,
    /// The regulator that it is confined to.
    exhibit: Option<&'static str>,
}

impl Assessment<'_> {
    pub fn verdict(&self) -> Verdict {
        evaluate::verdict(&self.evaluations)
    }

    /// What a reviewer would find if the report were issued on `date`.
    pub fn findings(&self, date: NaiveDate) -> Vec<Finding> {
        Review {
            job: self.job,
            evaluations: &self.evaluations,
            date,
        }
        .findings()
    }

    /// The provisions that a verdict rests on, and that the lab has still to compare with its own copy.
    pub fn uncompared(&self) -> Vec<&'static Provision> {
        let mut open: Vec<_> = self
            .evaluations
            .iter()
            .flat_map(Evaluation::unconfirmed)
            .collect();
        open.retain(|provision| !self.job.lab().has_compared(provision));
        open.sort_by_key(|provision| provision.id);
        open.dedup();
        open
    }

    /// Each row's highest share of a limit under any of the rules.
    pub fn shares(&self) -> impl Iterator<Item = (&Row, Option<f64>)> {
        let share = |index: usize| {
            self.evaluations
                .iter()
                .filter_map(|evaluation| evaluation.rows[index].share)
                .reduce(f64::max)
        };
        self.job
            .read
            .rows
            .iter()
            .enumerate()
            .map(move |(index, row)| (row, share(index)))
    }

    /// The results as of the job's own date, or else today.
    pub fn results(&self) -> Results {
        Results::new(self, self.job.draft_date())
    }

    /// The draft as HTML alone, which is quicker than both formats.
    pub fn preview(&self) -> Result<String> {
        let templates = Templates::for_job(self.job, None)?;
        let context = view::context(self, &templates, None, &Ledger::default())?;
        let (html, _) = outline::render(&templates, context, self.job.stated.filing.is_brief())?;
        crate::markup::parse_page(&html).map_err(|error| templates.locate(error))?;
        Ok(html)
    }

    /// Everything that the report would state, for comparing with another revision.
    pub fn facts(&self) -> Result<Facts> {
        let (templates, ledger) = (Templates::for_job(self.job, None)?, Ledger::recording());
        let context = view::context(self, &templates, None, &ledger)?;
        let (_, sections) =
            outline::render(&templates, context, self.job.stated.filing.is_brief())?;
        let verdicts = self
            .evaluations
            .iter()
            .map(|evaluation| (evaluation.name(), evaluation.verdict));
        Ok(Facts {
            verdicts: verdicts.collect(),
            sections,
            facts: ledger.into_facts(),
        })
    }

    pub fn render(&self, edition: Edition) -> Result<Report> {
        let (filing, mut installed_fonts) = (&self.job.stated.filing, Vec::new());
        let parts = if filing.is_split() {
            self.by_regulator()
        } else {
            Vec::new()
        };
        let mut set = |part: &Self| part.set(edition, &mut installed_fonts);
        let first = set(parts.first().unwrap_or(self))?;
        let others = parts.iter().skip(1).map(set).collect::<Result<_>>()?;
        let is_written = |kind: &FileKind| {
            filing.wants(*kind) || edition.stamp.is_some() && FileKind::USUAL.contains(kind)
        };
        let kinds = FileKind::NAMES
            .iter()
            .map(|(_, kind)| *kind)
            .filter(is_written)
            .collect();
        let date = edition
            .stamp
            .map_or_else(|| self.job.draft_date(), |stamp| stamp.date);
        Ok(Report {
            first,
            others,
            kinds,
            results: Results::new(self, date),
            installed_fonts,
        })
    }

    fn by_regulator(&self) -> Vec<Self> {
        let mut parts: Vec<Self> = Vec::new();
        for evaluation in &self.evaluations {
            let exhibit = Some(evaluation.rules.exhibit());
            match parts.iter_mut().find(|part| part.exhibit == exhibit) {
                Some(part) => part.evaluations.push(evaluation.clone()),
                None => parts.push(Self {
                    job: self.job,
                    evaluations: vec![evaluation.clone()],
                    exhibit,
                }),
            }
        }
        parts
    }

    /// Makes one document, and adds the installed fonts that it uses to `fonts`.
    fn set(&self, edition: Edition, fonts: &mut Vec<Bytes>) -> Result<Exhibit> {
        let (templates, theme) = (
            Templates::for_job(self.job, edition.templates)?,
            self.job.theme(edition.installed),
        );
        let context = view::context(
            self,
            &templates,
            edition.stamp,
            &Ledger::marking(edition.marks),
        )?;
        let (html, _) = outline::render(&templates, context, self.job.stated.filing.is_brief())?;
        let pdf = pdf::render(&html, &theme).map_err(|error| templates.locate(error))?;
        fonts.extend(pdf.installed_fonts);
        let filing = &self.job.stated.filing;
        Ok(Exhibit {
            name: self.exhibit,
            word: filing
                .wants(FileKind::Word)
                .then(|| crate::word::render(&html, &theme))
                .transpose()?,
            excel: filing
                .wants(FileKind::Excel)
                .then(|| excel::render(self, edition.stamp))
                .transpose()?,
            pdf: pdf.bytes,
            html,
        })
    }
}

impl Job {
    /// Runs the calculations and a reviewer's checks, as of the job's own date or else today.
    pub fn results(&self) -> Results {
        self.assess().results()
    }

    /// Makes the draft report.
    pub fn draft(&self) -> Result<Report> {
        self.assess().render(Edition::DRAFT)
    }

    pub(crate) fn assess(&self) -> Assessment<'_> {
        Assessment {
            job: self,
            evaluations: evaluate::evaluate(self),
            exhibit: None,
        }
    }

    fn draft_date(&self) -> NaiveDate {
        self.stated
            .details
            .date(Detail::Date)
            .unwrap_or_else(date::today)
    }

    pub(crate) fn accent(&self) -> Colour {
        self.lab()
            .accent
            .as_deref()
            .and_then(Colour::parse)
            .unwrap_or(DEFAULT_ACCENT)
    }

    fn theme<'a>(&'a self, installed: Installed<'a>) -> Theme<'a> {
        let lab = self.lab();
        let wanted = |name: &'a String| {
            self.inputs.get(name).map_or(Wanted::Family(name), |data| {
                Wanted::File(name, data.clone())
            })
        };
        let main = lab.font.iter().map(|font| wanted(&font.name)).collect();
        let fallbacks = lab
            .fallback_fonts
            .iter()
            .map(|font| wanted(&font.name))
            .collect();
        let paper = match lab.paper {
            Paper::Letter => (612.0, 792.0),
            Paper::A4 => (595.28, 841.89),
        };
        Theme {
            paper,
            accent: self.accent(),
            fonts: FontRequest {
                main,
                fallbacks,
                installed,
            },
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
