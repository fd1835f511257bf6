//! What an earlier report says: who and what it is about, its rows, and the results that it printed.

mod account;
mod channels;
mod continued;
mod entry;
mod formula;
mod history;
mod identity;
mod labels;
mod prose;
mod sections;
mod stated;
mod stated_figure;
mod tables;
mod tier;

use chrono::NaiveDate;

pub use entry::Entry;
pub use identity::Identity;
pub use stated::StatedFigures;
pub use stated_figure::StatedFigure;

use super::see::{Document, Line};
use super::settle::Inquiry;
use crate::job::{Mapping, Question};
use crate::rules::{RULE_SETS, Regulator, RuleSet, Tier};
use crate::words::{Term, Words};
use sections::Sections;
use tier::Tiers;

/// The factor for ground reflection, as reports print it (OET Bulletin 65, equation 7).
const REFLECTION_FACTOR: &str = "2.56";
/// How many lines above a sum may say that it is about simultaneous transmission.
const SUM_REACH: usize = 4;
/// How many characters after "RSS-102" may name its issue.
const ISSUE_REACH: usize = 22;

/// A report on a SAR measurement speaks of its phantom and liquid at least this often.
const SAR_REPORT_WORDS: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReportKind {
    /// It calculates exposure, and so has results to check.
    Exposure,
    /// It measures SAR, and gives the powers that it was measured at.
    Sar,
    /// A radio test report, a data sheet or a spreadsheet.
    Radio,
}

pub struct EarlierReport {
    pub file: String,
    pub kind: ReportKind,
    pub identity: Identity,
    /// The rules that it cites, the most cited first.
    pub rules: Vec<&'static RuleSet>,
    pub tiers: Tiers,
    /// It speaks of the factor for ground reflection, so its results may include it.
    pub mentions_reflection: bool,
    /// It works out the regions of a dish, where the far-field formula does not hold.
    pub is_about_a_dish: bool,
    pub stated_figures: StatedFigures,
    pub entries: Vec<Entry>,
    /// The lines that add up the shares of transmitters which work at once.
    pub sums: Vec<Line>,
    /// What could not be read.
    pub notes: Vec<String>,
    pub questions: Vec<Question>,
}

/// The words of each line of a document.
struct Text(Vec<Words>);

impl Text {
    fn count(&self, term: Term) -> usize {
        self.0.iter().map(|words| words.count(term)).sum()
    }

    fn has(&self, term: Term) -> bool {
        self.0.iter().any(|words| words.has(term))
    }

    fn kind(&self) -> ReportKind {
        if self.count(Term::SarReport) >= SAR_REPORT_WORDS {
            ReportKind::Sar
        } else if self.count(Term::Exposure) > self.count(Term::RadioReport) {
            ReportKind::Exposure
        } else {
            ReportKind::Radio
        }
    }
}

impl EarlierReport {
    /// Reads a document with a lab's own headings and saved answers.
    pub fn read(file: &str, mut document: Document, mapping: &Mapping, inquiry: &Inquiry) -> Self {
        let mut inquiry = inquiry.fresh();
        continued::join(&mut document.tables);
        let text = Text(
            document
                .lines
                .iter()
                .map(|line| Words::of(&line.text()))
                .collect(),
        );
        let kind = text.kind();
        let sections = Sections::find(&document.lines, &text.0, kind);
        let tables = tables::read(&document, &sections, kind, mapping, &inquiry);
        let identity = Identity::read(&document);
        let stated_figures = StatedFigures {
            names_cellular: text.has(Term::Cellular),
            ..StatedFigures::read(&document, &sections, &tables)
        };
        let sentences = prose::records(&document, &sections);
        let chosen = tables::choose(&tables, sentences, kind, &mut inquiry);
        let mut report = Self {
            file: file.to_owned(),
            kind,
            rules: cited_rules(&text, canadian_edition(&text, &identity, &stated_figures)),
            tiers: Tiers::default(),
            mentions_reflection: text.has(Term::Reflection)
                && document
                    .lines
                    .iter()
                    .any(|line| line.text().contains(REFLECTION_FACTOR)),
            is_about_a_dish: [Term::Efficiency, Term::NearField, Term::Diameter]
                .into_iter()
                .all(|term| text.has(term)),
            sums: sums(&document.lines, &text),
            identity,
            entries: Vec::new(),
            stated_figures,
            notes: Vec::new(),
            questions: Vec::new(),
        };
        report.entries = chosen
            .into_iter()
            .map(|found| Entry::new(found, &report))
            .collect();
        report.tiers = Tiers::of(&report, &document.lines, &text.0);
        account::for_all(&mut report, &document, &sections, &tables, &mut inquiry);
        report.questions = inquiry.open;
        report
    }

    pub fn is_exposure(&self) -> bool {
        self.kind == ReportKind::Exposure
    }
}

fn sums(lines: &[Line], text: &Text) -> Vec<Line> {
    let is_sum = |&(index, line): &(usize, &Line)| {
        let has = |sign| line.runs.iter().any(|run| run.contains(sign));
        has('+')
            && has('=')
            && text.0[index.saturating_sub(SUM_REACH)..=index]
                .iter()
                .any(|words| words.has(Term::Simultaneous))
    };
    lines
        .iter()
        .enumerate()
        .filter(is_sum)
        .map(|(_, line)| line.clone())
        .collect()
}

/// The edition of RSS-102 that a report names, or whose limit it works out, or else the one in force on its date.
fn canadian_edition(
    text: &Text,
    identity: &Identity,
    stated_figures: &StatedFigures,
) -> &'static str {
    let editions = || {
        RULE_SETS
            .iter()
            .copied()
            .filter(|rules| rules.regulator == Regulator::Ised)
    };
    let is_named = |rules: &&RuleSet| {
        let issue = rules.id.replace("ised-", "issue ");
        let mut after_standard = text
            .0
            .iter()
            .flat_map(|words| words.after(Term::CitesIsed))
            .filter(|(standard, _)| standard.ends_with("102"));
        after_standard
            .any(|(_, after)| after[..after.floor_char_boundary(ISSUE_REACH)].contains(&issue))
    };
    let is_followed = |rules: &&RuleSet| {
        stated_figures
            .derivations
            .iter()
            .filter(|stated| stated.regulator() == Some(Regulator::Ised))
            .all(|stated| {
                let is_its = |printed, tier| tier::is_limit(printed, rules, tier, stated.band());
                stated.figures.last().is_some_and(|printed| {
                    is_its(printed, Tier::General) || is_its(printed, Tier::Occupational)
                })
            })
    };
    let in_force = editions()
        .next()
        .map(|oldest| oldest.edition_on(identity.date.unwrap_or(NaiveDate::MAX)));
    let followed = || in_force.into_iter().chain(editions()).find(is_followed);
    editions()
        .rfind(is_named)
        .or_else(followed)
        .or(in_force)
        .map_or("", |rules| rules.id)
}

fn cited_rules(text: &Text, canadian: &'static str) -> Vec<&'static RuleSet> {
    let citations = [
        ("fcc", Term::CitesFcc),
        (canadian, Term::CitesIsed),
        ("eu", Term::CitesEu),
        ("arpansa", Term::CitesArpansa),
        ("icnirp-2020", Term::CitesIcnirp),
        ("japan", Term::CitesJapan),
    ];
    let mut counted: Vec<_> = citations
        .into_iter()
        .map(|(id, term)| (text.count(term), id))
        .filter(|(count, _)| *count > 0)
        .collect();
    counted.sort_by_key(|(count, _)| std::cmp::Reverse(*count));
    counted
        .into_iter()
        .filter_map(|(_, id)| RuleSet::find(id).ok())
        .collect()
}
