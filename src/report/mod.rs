//! From an evaluated job to the report: a formatted view, Tera templates, HTML, and the PDF set from that HTML.

pub mod changes;
mod charts;
pub mod embedded;
mod excel;
mod facts;
mod finished;
mod marks;
mod outline;
mod published;
mod results;
pub mod templates;
#[cfg(test)]
mod tests;
pub mod text;
mod view;

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

pub use facts::Facts;
pub use finished::Report;
pub use results::Results;
pub use view::Overview;
pub use view::provisions::provision_table;
pub use view::table::Table;

use crate::error::Result;
use crate::evaluate::{self, Evaluation, Verdict};
use crate::job::{Bytes, Detail, FileKind, HistoryEntry, Job, Paper, Row, date};
use crate::pdf;
use crate::review::{Finding, Review};
use crate::rules::{Named, Provision};
use crate::theme::{Colour, FontRequest, Installed, Theme, Wanted};
use facts::Ledger;
use finished::Exhibit;
use marks::Contexts;
use templates::Templates;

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
        let page = self.page(&templates, Edition::DRAFT, &Ledger::default())?;
        crate::markup::parse_page(&page.html).map_err(|error| templates.locate(error))?;
        Ok(page.html)
    }

    /// Fills the templates in. Every value passes through `ledger`.
    fn page(
        &self,
        templates: &Templates,
        edition: Edition,
        ledger: &Ledger,
    ) -> Result<outline::Page> {
        let context = |ledger: &Ledger| view::context(self, templates, edition, ledger);
        let has_marks = !edition.marks.is_empty();
        let contexts = Contexts {
            plain: context(ledger)?,
            traced: has_marks
                .then(|| context(&Ledger::tracing(edition.marks)))
                .transpose()?,
        };
        outline::render(templates, contexts, self.job.stated.filing.is_brief())
    }

    /// Everything that the report would state, for comparing with another revision.
    pub fn facts(&self) -> Result<Facts> {
        let ledger = Ledger::recording();
        let page = self.page(
            &Templates::for_job(self.job, None)?,
            Edition::DRAFT,
            &ledger,
        )?;
        let verdicts = self
            .evaluations
            .iter()
            .map(|evaluation| (evaluation.name(), evaluation.verdict));
        Ok(Facts {
            verdicts: verdicts.collect(),
            sections: page.citations,
            facts: ledger.into_facts(),
        })
    }

    pub fn render(&self, edition: Edition) -> Result<Report> {
        let filing = &self.job.stated.filing;
        let mut installed_fonts = Vec::new();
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
        let templates = Templates::for_job(self.job, edition.templates)?;
        let theme = self.job.theme(edition.installed);
        let html = self.page(&templates, edition, &Ledger::default())?.html;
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
