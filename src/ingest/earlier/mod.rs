//! What an earlier report says: who and what it is about, its rows, and the results that it printed.

mod channel;
mod entry;
mod formula;
mod identity;
mod labels;
mod prose;
mod records;
mod stated;

use chrono::NaiveDate;

pub use entry::Entry;
pub use identity::Identity;
pub use labels::exact;
pub use stated::{Stated, Statements};

use super::document::{Document, Line};
use crate::rules::{RULE_SETS, Regulator, RuleSet, Tier};

pub struct Earlier {
    pub file: String,
    /// An exposure report, as against a radio test report or a spreadsheet.
    pub is_exposure: bool,
    pub identity: Identity,
    /// The rules that it cites, the most cited first.
    pub rules: Vec<&'static RuleSet>,
    pub tier: Tier,
    /// It speaks of the factor for ground reflection, so its results may include it.
    pub mentions_reflection: bool,
    /// It works out the regions of a dish, where the far-field formula does not hold.
    pub is_about_a_dish: bool,
    pub statements: Statements,
    pub entries: Vec<Entry>,
    pub lines: Vec<Line>,
    /// What could not be read.
    pub notes: Vec<String>,
}

/// The document's text in lower case, for counting words.
struct Text(String);

impl Text {
    fn of(lines: &[Line]) -> Self {
        Self(
            lines
                .iter()
                .map(|line| line.text().to_lowercase() + " ")
                .collect(),
        )
    }

    fn count(&self, phrases: &str) -> usize {
        phrases
            .split('|')
            .map(|phrase| self.0.matches(phrase).count())
            .sum()
    }
}

impl Earlier {
    pub fn read(file: &str, mut document: Document) -> Self {
        let text = Text::of(&document.lines);
        let exposure = text.count("exposure|mpe |sar |62311|62479|health|暴露|exposition");
        let is_exposure = exposure > text.count("spurious|emission|bandwidth|analyzer|analyser");
        let (identity, statements) = (Identity::read(&document), Statements::read(&document));
        let occupational = text.count("occupational| controlled")
            > text.count("general population|general public|uncontrolled") + 1;
        let tier = if occupational {
            Tier::Occupational
        } else {
            Tier::General
        };
        let (records, doubts) = records::find(&document, is_exposure);
        document.notes.extend(doubts);
        let mut earlier = Self {
            file: file.to_owned(),
            is_exposure,
            rules: cited_rules(&text, canadian_edition(&text, &identity, &statements, tier)),
            tier,
            mentions_reflection: text.count("reflect") > 0 && text.count("2.56") > 0,
            is_about_a_dish: text.count("aperture efficiency|antenna efficiency") > 0
                && text.count("near field|near-field") > 0
                && text.count("diameter") > 0,
            identity,
            entries: Vec::new(),
            statements,
            lines: document.lines,
            notes: document.notes,
        };
        earlier.entries = records
            .into_iter()
            .map(|(record, lead_in)| Entry::new(record, &lead_in, &earlier))
            .collect();
        earlier
    }
}

/// The edition of RSS-102 that a report names, or whose limit it works out, or else the one in force on its date.
fn canadian_edition(
    text: &Text,
    identity: &Identity,
    statements: &Statements,
    tier: Tier,
) -> &'static str {
    let editions = || {
        RULE_SETS
            .iter()
            .copied()
            .filter(|rules| rules.regulator == Regulator::Ised)
    };
    let is_named = |rules: &&RuleSet| {
        let issue = rules.id.replace("ised-", "issue ");
        text.0.match_indices("102").any(|(at, _)| {
            text.0[at..]
                .chars()
                .take(24)
                .collect::<String>()
                .contains(&issue)
        })
    };
    let is_followed = |rules: &&RuleSet| {
        statements
            .derivations
            .iter()
            .filter(|stated| stated.regulator() == Some(Regulator::Ised))
            .all(|stated| {
                let limit = rules
                    .limit(tier, stated.band(), 1.0)
                    .map(|limit| limit.density.mw_cm2());
                stated
                    .figures
                    .last()
                    .zip(limit)
                    .is_some_and(|(printed, limit)| printed.agrees_with((limit, limit)))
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
        (
            "fcc",
            "1.1310|1.1307|2.1091|2.1093|447498|oet bulletin|oet 65|fcc part|fcc rules|47 cfr|15.247|15.407",
        ),
        (canadian, "rss-102|rss 102|rss102|rss-247|safety code 6"),
        (
            "eu",
            "62311|62479|50663|50665|50385|1999/519|2013/35|en 300 |en 301 ",
        ),
        ("arpansa", "arpansa|rps s-1"),
        ("icnirp-2020", "icnirp 2020|icnirp (2020"),
        ("japan", "radio act"),
    ];
    let mut counted: Vec<_> = citations
        .into_iter()
        .map(|(id, phrases)| (text.count(phrases), id))
        .filter(|(count, _)| *count > 0)
        .collect();
    counted.sort_by_key(|(count, _)| std::cmp::Reverse(*count));
    counted
        .into_iter()
        .filter_map(|(_, id)| RuleSet::find(id).ok())
        .collect()
}
