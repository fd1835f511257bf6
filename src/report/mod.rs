//! From an evaluated job to the report: a formatted view, Tera templates, HTML, and the PDF set from that HTML.

pub mod changes;
mod charts;
pub mod embedded;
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
use crate::job::{Bytes, Detail, HistoryEntry, Job, Paper, date};
use crate::pdf::{self, Colour, FontRequest, Installed, Theme, Wanted};
use crate::review::{Finding, Review};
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
    html: String,
    pdf: Vec<u8>,
    results: Results,
    pub(crate) installed_fonts: Vec<Bytes>,
}

/// A job with its evaluations, which its results, findings, report and archive share.
pub struct Assessment<'a> {
    job: &'a Job,
    evaluations: Vec<Evaluation<'a>>,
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

    /// The results as of the job's own date, or else today.
    pub fn results(&self) -> Results {
        Results::new(self, self.job.draft_date())
    }

    /// The draft as HTML alone, which is quicker than both formats.
    pub fn preview(&self) -> Result<String> {
        let templates = Templates::for_job(self.job, None)?;
        let context = view::context(self, &templates, None, &Ledger::default())?;
        let (html, _) = outline::render(&templates, context)?;
        pdf::check(&html).map_err(|error| templates.locate(error))?;
        Ok(html)
    }

    /// Everything that the report would state, for comparing with another revision.
    pub fn facts(&self) -> Result<Facts> {
        let (templates, ledger) = (Templates::for_job(self.job, None)?, Ledger::recording());
        let context = view::context(self, &templates, None, &ledger)?;
        let (_, sections) = outline::render(&templates, context)?;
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
        let templates = Templates::for_job(self.job, edition.templates)?;
        let context = view::context(
            self,
            &templates,
            edition.stamp,
            &Ledger::marking(edition.marks),
        )?;
        let (html, _) = outline::render(&templates, context)?;
        let pdf = pdf::render(&html, &self.job.theme(edition.installed))
            .map_err(|error| templates.locate(error))?;
        let date = edition
            .stamp
            .map_or_else(|| self.job.draft_date(), |stamp| stamp.date);
        Ok(Report {
            html,
            pdf: pdf.bytes,
            results: Results::new(self, date),
            installed_fonts: pdf.installed_fonts,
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
    /// One self-contained page.
    pub fn html(&self) -> &str {
        &self.html
    }

    /// A tagged PDF/A-3a.
    pub fn pdf(&self) -> &[u8] {
        &self.pdf
    }

    /// The figures behind it.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// The worst verdict under any of the rules.
    pub fn verdict(&self) -> Verdict {
        self.results.verdict()
    }

    /// Writes `NAME.pdf`, `NAME.html`, `NAME.results.json` and `NAME.results.csv`: all of them, or none.
    pub fn write(&self, folder: impl AsRef<Path>, name: &str) -> Result<Vec<PathBuf>> {
        crate::files::write_all(folder.as_ref(), &self.files(&crate::files::safe_name(name)))
    }

    pub(crate) fn files(&self, name: &str) -> [(String, Vec<u8>); 4] {
        [
            (format!("{name}.pdf"), self.pdf.clone()),
            (format!("{name}.html"), self.html.clone().into_bytes()),
            (
                format!("{name}.results.json"),
                self.results.to_json().into_bytes(),
            ),
            (
                format!("{name}.results.csv"),
                self.results.to_csv().into_bytes(),
            ),
        ]
    }

    pub(crate) fn size_warning(&self) -> Option<String> {
        let megabytes = self.pdf.len() as f64 / 1e6;
        (self.pdf.len() > FILING_LIMIT_BYTES).then(|| {
            format!("the PDF is {megabytes:.1} MB, and filing systems may refuse more than 6 MB: use smaller photos")
        })
    }
}
