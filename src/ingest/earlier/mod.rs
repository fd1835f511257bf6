//! What an earlier report says: who and what it is about, its rows, and the results that it printed.

pub mod antenna;
mod channels;
mod continued;
mod entry;
mod formula;
mod fundamental;
mod history;
mod identity;
mod labels;
mod plan;
pub mod proof;
mod prose;
mod role;
mod rows;
mod sections;
mod sense;
mod stated;
mod tables;
mod tier;
pub mod together;

use std::collections::BTreeSet;

use chrono::NaiveDate;
use rayon::prelude::*;

pub use continued::join as join_continued;
pub use entry::{Entry, Provenance};
pub use identity::Identity;
pub use role::{ReportKind, StatedRoles};
pub use stated::StatedFigures;
pub use tables::TableId;

use super::document::number_tables;
use super::guess::{Purpose, Setting};
use super::ledger::document::{DocumentLedger, name_unseen};
use super::see::{Document, Grid, Line};
use super::settle::Inquiry;
use crate::job::{Field, FileRole, LedgerEntry, Mapping, Question};
use crate::rules::bands::Technology;
use crate::rules::{RULE_SETS, Regulator, RuleSet, Tier};
use crate::units::Number;
use crate::words::{Term, Words};
use antenna::AntennaDocument;
use plan::UsedTable;
use sections::Sections;
use tier::Tiers;

/// The factor for ground reflection, as reports print it (OET Bulletin 65, equation 7).
const REFLECTION_FACTOR: &str = "2.56";
/// How many lines above a sum may say that it is about simultaneous transmission.
const SUM_REACH: usize = 4;
/// The cover and the description of the device stand within this many lines.
const OPENING_LINES: usize = 400;
/// How many characters after "RSS-102" may name its issue.
const ISSUE_REACH: usize = 22;

pub struct EarlierReport {
    pub file: String,
    pub kind: ReportKind,
    pub identity: Identity,
    /// The rules that it cites, the most cited first.
    pub rules: Vec<&'static RuleSet>,
    /// Where each of them is first cited.
    pub cited_at: Vec<String>,
    pub tiers: Tiers,
    /// It speaks of the factor for ground reflection, so its results may include it.
    pub mentions_reflection: bool,
    /// It speaks of a duty cycle or a loss, by which its results may be lower than its rows give.
    pub mentions_reduction: bool,
    /// It writes out the formula of the SAR test exclusion in KDB 447498 D01, and works out no power density.
    pub uses_exclusion: bool,
    /// It works out the regions of a dish, where the far-field formula does not hold.
    pub is_about_a_dish: bool,
    pub stated_figures: StatedFigures,
    pub entries: Vec<Entry>,
    /// The lines that add up the shares of transmitters which work at once.
    pub sums: Vec<Line>,
    /// What it says about radios that are on together.
    pub statements: Vec<together::Statement>,
    /// The figures that may be sums of its rows' shares of the limit.
    pub totals: Vec<Number>,
    /// Whether it says that its antenna ports transmit together, or in turn.
    pub ports_together: Option<bool>,
    pub mentions_mimo: bool,
    /// The kinds of radio that its first pages name.
    pub technologies: Vec<Technology>,
    /// Only an antenna document has one.
    pub antenna: Option<AntennaDocument>,
    /// All of its tables, and the plans of those that gave rows.
    pub grids: Vec<Grid>,
    used_tables: Vec<UsedTable>,
    pub lines: Vec<Line>,
    pub ledger: Vec<LedgerEntry>,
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
}

impl EarlierReport {
    /// Reads a document with a lab's own headings and saved answers. `role` overrules what it would be taken for.
    pub fn read(
        file: &str,
        mut document: Document,
        role: Option<FileRole>,
        mapping: &Mapping,
        inquiry: &Inquiry,
    ) -> Self {
        number_tables(&mut document);
        tables::settle_titles(&mut document);
        document
            .tables
            .iter_mut()
            .for_each(|grid| file.clone_into(&mut grid.file));
        let outlined = || {
            let words = document
                .lines
                .par_iter()
                .map(|line| Words::of(&line.text()));
            let text = Text(words.collect());
            (Self::outline(file, &document.lines, &text, role), text)
        };
        let (identity, (mut report, text)) = rayon::join(|| Identity::read(&document), outlined);
        report.identity = identity;
        if report.kind == ReportKind::Antenna {
            report.read_antenna(&document, inquiry.fresh());
        } else {
            let setting = Setting {
                ports_together: report.ports_together,
                ..Setting::new(Purpose::Document, mapping)
            };
            let sections = Sections::find(&document.lines, &text.0, report.kind);
            tables::take_section_titles(&mut document, &sections);
            report.read_rows(&document, &text, &sections, setting, inquiry.fresh());
        }
        report.uses_exclusion = report.is_exposure()
            && document
                .lines
                .iter()
                .any(|line| formula::is_exclusion(&line.text()))
            && !report
                .entries
                .iter()
                .any(|entry| entry.record.has(Field::Density));
        (report.grids, report.lines) = (document.tables, document.lines);
        report
    }

    /// What a document's words alone say about it.
    fn outline(file: &str, lines: &[Line], text: &Text, role: Option<FileRole>) -> Self {
        let opening = lines.iter().take(OPENING_LINES).flat_map(|line| &line.runs);
        let technologies = BTreeSet::from_iter(opening.filter_map(|run| Technology::of(run)));
        Self {
            file: file.to_owned(),
            kind: ReportKind::of(lines, text, role),
            identity: Identity::default(),
            rules: Vec::new(),
            cited_at: Vec::new(),
            tiers: Tiers::default(),
            mentions_reflection: text.has(Term::Reflection)
                && lines
                    .iter()
                    .any(|line| line.text().contains(REFLECTION_FACTOR)),
            mentions_reduction: text.has(Term::Reduction),
            uses_exclusion: false,
            is_about_a_dish: [Term::Efficiency, Term::NearField, Term::Diameter]
                .into_iter()
                .all(|term| text.has(term)),
            stated_figures: StatedFigures::default(),
            entries: Vec::new(),
            sums: sums(lines, text),
            statements: together::statements(lines, text),
            totals: together::totals(lines, text),
            ports_together: together::of_ports(lines, text),
            mentions_mimo: text.has(Term::Mimo),
            technologies: technologies.into_iter().collect(),
            antenna: None,
            grids: Vec::new(),
            used_tables: Vec::new(),
            lines: Vec::new(),
            ledger: Vec::new(),
            notes: Vec::new(),
            questions: Vec::new(),
        }
    }

    /// Its gains are entered in the ledger later, once the rows that they serve are known.
    fn read_antenna(&mut self, document: &Document, mut inquiry: Inquiry) {
        let antenna = AntennaDocument::read(&self.file, document);
        let mut ledger = DocumentLedger::new(&self.file, Vec::new(), &mut inquiry);
        ledger.judge_antenna_pages(document, &antenna);
        self.ledger = ledger.entries;
        self.questions = inquiry.open;
        self.notes = name_unseen(&Vec::from_iter(&document.unseen));
        self.antenna = Some(antenna);
    }

    fn read_rows(
        &mut self,
        document: &Document,
        text: &Text,
        sections: &Sections,
        setting: Setting,
        mut inquiry: Inquiry,
    ) {
        let in_text = || {
            rayon::join(
                || StatedFigures::in_lines(document, sections),
                || prose::records(document, sections),
            )
        };
        let in_tables = || tables::read(document, sections, self.kind, setting, &inquiry);
        let ((stated, sentences), mut tables) = rayon::join(in_text, in_tables);
        self.stated_figures = StatedFigures {
            names_cellular: text.has(Term::Cellular),
            ..stated.with_tables(&tables)
        };
        let canadian = canadian_edition(text, &self.identity, &self.stated_figures);
        (self.rules, self.cited_at) = cited_rules(&document.lines, text, canadian)
            .into_iter()
            .unzip();
        if self.kind == ReportKind::Radio && fundamental::may_be_only_output(text) {
            fundamental::find(&mut tables, &self.stated_figures, document);
        }
        let mut reading = rows::Reading {
            report: self,
            document,
            sections,
            tables,
            sentences,
            setting,
            inquiry: &mut inquiry,
        };
        // The tier decides the limits, which some results rest on, so it is found first from the rows as they stand.
        if reading.report.is_exposure() {
            reading.report.entries = reading.make_entries();
            reading.report.tiers = Tiers::of(reading.report, &document.lines, &text.0);
        }
        proof::choose_readings(&mut reading.tables, reading.report);
        reading
            .tables
            .iter_mut()
            .for_each(tables::Read::settle_sums);
        reading.read_rows();
        reading.report.tiers = Tiers::of(reading.report, &document.lines, &text.0);
        reading.judge_rest();

        let ids = BTreeSet::from_iter(
            reading
                .report
                .entries
                .iter()
                .filter_map(|entry| entry.table),
        );
        let used = |id: TableId| UsedTable {
            id,
            grid: reading.tables[id.table].index,
            plan: reading.tables[id.table].survey.drafts[id.draft]
                .table
                .plan
                .clone(),
        };
        self.used_tables = ids.into_iter().map(used).collect();
        self.questions = inquiry.open;
    }

    pub fn is_exposure(&self) -> bool {
        self.kind == ReportKind::Exposure
    }
}

fn sums(lines: &[Line], text: &Text) -> Vec<Line> {
    let is_sum = |&(index, line): &(usize, &Line)| {
        let has = |sign| line.runs.iter().any(|run| run.contains(sign));
        let is_introduced = || {
            let above = &text.0[index.saturating_sub(SUM_REACH)..=index];
            above.iter().any(|words| words.has(Term::Simultaneous))
        };
        // "WLAN + Bluetooth = 0.2 + 0.1 = 0.3"
        let adds_radios = || {
            let own = line.text();
            let mut names = own.split(['=', ':']).next().unwrap_or_default().split('+');
            names.clone().count() > 1 && names.all(|name| Technology::of(name).is_some())
        };
        has('+') && has('=') && (is_introduced() || adds_radios())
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

/// The rules that a report cites, the most cited first, each with the place of its first citation.
fn cited_rules(
    lines: &[Line],
    text: &Text,
    canadian: &'static str,
) -> Vec<(&'static RuleSet, String)> {
    let citations = [
        ("fcc", Term::CitesFcc),
        (canadian, Term::CitesIsed),
        ("eu", Term::CitesEu),
        ("arpansa", Term::CitesArpansa),
        ("icnirp-2020", Term::CitesIcnirp),
        ("japan", Term::CitesJapan),
    ];
    let mut cited = Vec::from(citations);
    cited.sort_by_key(|&(_, term)| std::cmp::Reverse(text.count(term)));
    let with_place = |(id, term)| {
        let first = text.0.iter().position(|words| words.has(term))?;
        Some((RuleSet::find(id).ok()?, lines[first].place.clone()))
    };
    cited.into_iter().filter_map(with_place).collect()
}
