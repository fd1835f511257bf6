//! What changed between two editions of a report, as values to mark and as lines for the revision history.

mod history;

use std::collections::{BTreeSet, HashMap, HashSet};

use serde::Serialize;

use super::facts::{At, Fact, Facts};
use crate::evaluate::Verdict;

/// The label of the fact that holds the highest share of a limit under one rule set.
pub const WORST_CASE: &str = "worst case's share";
/// The value of a fact that only says that an option is on.
pub const CHOSEN: &str = "chosen";
/// What the label of a template's digest starts with, before the file's name.
pub const TEMPLATE: &str = "template ";

#[derive(Debug, Clone, Default, Serialize)]
pub struct Change {
    /// Such as `Section 6`.
    pub section: String,
    pub subject: String,
    pub rules: String,
    /// Empty where the whole subject was added or removed.
    pub label: String,
    pub from: Option<String>,
    pub to: Option<String>,
    pub unit: String,
    #[serde(skip)]
    derived: bool,
}

#[derive(Debug, Clone, Serialize)]
pub struct VerdictChange {
    pub rules: String,
    pub from: Option<Verdict>,
    pub to: Option<Verdict>,
}

#[derive(Debug, Default, Serialize)]
pub struct Changes {
    pub verdict_changed: bool,
    pub verdicts: Vec<VerdictChange>,
    /// As the revision history prints them.
    pub summary: Vec<String>,
    pub changes: Vec<Change>,
    #[serde(skip)]
    pub marks: BTreeSet<String>,
}

fn subjects(facts: &Facts) -> Vec<&str> {
    let mut seen = HashSet::new();
    facts
        .facts
        .iter()
        .map(|fact| fact.subject.as_str())
        .filter(|subject| !subject.is_empty() && seen.insert(*subject))
        .collect()
}

/// The new name of each old subject that lives on. A row is the same row if it keeps its name or its frequency.
fn successors<'a>(old: &[&'a str], new: &[&'a str]) -> HashMap<&'a str, &'a str> {
    let mut unclaimed: HashSet<&str> = new.iter().copied().collect();
    let mut pairs: HashMap<&str, &str> = old
        .iter()
        .filter_map(|&subject| Some((subject, unclaimed.take(subject)?)))
        .collect();
    let parts: [fn(&str) -> Option<&str>; 3] = [
        // The same mode and frequency under another condition.
        |subject| Some(subject.split_once(" MHz")?.0),
        |subject| Some(subject.rsplit_once(" at ")?.0),
        |subject| Some(subject.rsplit_once(" at ")?.1),
    ];
    for part in parts {
        let mut waiting: HashMap<&str, Vec<&str>> = HashMap::new();
        for &subject in new
            .iter()
            .rev()
            .filter(|subject| unclaimed.contains(*subject))
        {
            part(subject)
                .into_iter()
                .for_each(|part| waiting.entry(part).or_default().push(subject));
        }
        for &subject in old {
            let heir = part(subject)
                .filter(|_| !pairs.contains_key(subject))
                .and_then(|part| waiting.get_mut(part)?.pop());
            pairs.extend(
                heir.and_then(|heir| unclaimed.take(heir))
                    .map(|heir| (subject, heir)),
            );
        }
    }
    pairs
}

/// Two editions, with the rows of the old one matched to those of the new.
struct Editions<'a> {
    old: &'a Facts,
    new: &'a Facts,
    /// The new name of each old subject that lives on.
    heirs: HashMap<&'a str, &'a str>,
}

impl Facts {
    fn verdict_under(&self, rules: &str) -> Option<Verdict> {
        self.verdicts
            .iter()
            .find(|(name, _)| name == rules)
            .map(|(_, verdict)| *verdict)
    }

    fn row_count(&self) -> usize {
        subjects(self)
            .iter()
            .filter(|subject| subject.contains(" MHz"))
            .count()
    }
}

impl<'a> Editions<'a> {
    fn new_name(&self, old: &'a Fact) -> &'a str {
        self.heirs
            .get(old.subject.as_str())
            .copied()
            .unwrap_or(&old.subject)
    }

    fn new_key(&self, old: &'a Fact) -> String {
        At {
            subject: self.new_name(old),
            ..old.at()
        }
        .key(&old.label)
    }

    /// Each fact that differs, as it was and as it is.
    fn differences(&self) -> Vec<Difference<'a>> {
        let mut before: HashMap<String, &Fact> = self
            .old
            .facts
            .iter()
            .map(|fact| (self.new_key(fact), fact))
            .collect();
        let kept: HashSet<&str> = self.heirs.values().copied().collect();
        let mut found = Vec::new();
        for fact in &self.new.facts {
            let from = before.remove(&fact.at().key(&fact.label));
            if from.is_none_or(|from| from.value != fact.value) {
                let is_whole = !fact.subject.is_empty() && !kept.contains(fact.subject.as_str());
                found.push(Difference {
                    fact,
                    from,
                    to: Some(fact),
                    is_whole,
                });
            }
        }
        for fact in self
            .old
            .facts
            .iter()
            .filter(|fact| before.contains_key(&self.new_key(fact)))
        {
            let is_whole =
                !fact.subject.is_empty() && !self.heirs.contains_key(fact.subject.as_str());
            found.push(Difference {
                fact,
                from: Some(fact),
                to: None,
                is_whole,
            });
        }
        found
    }

    /// A rule set that was added or dropped is told once, by its verdict, and not by each of its figures.
    fn share_scope(&self, fact: &Fact) -> bool {
        fact.scope.is_empty()
            || self
                .old
                .verdict_under(&fact.scope)
                .and(self.new.verdict_under(&fact.scope))
                .is_some()
    }

    fn describe(&self, difference: &Difference<'a>) -> Change {
        let Difference {
            fact,
            from,
            to,
            is_whole,
        } = *difference;
        let section = self
            .new
            .sections
            .get(&fact.section)
            .or(self.old.sections.get(&fact.section));
        let section = section.map_or("Layout", String::as_str).to_owned();
        if is_whole {
            let name = |fact: &Fact| fact.subject.clone();
            return Change {
                section,
                subject: name(fact),
                from: from.map(name),
                to: to.map(name),
                ..Change::default()
            };
        }
        Change {
            section,
            subject: if to.is_some() {
                &fact.subject
            } else {
                self.new_name(fact)
            }
            .to_owned(),
            rules: fact.scope.clone(),
            label: fact.label.clone(),
            from: from.map(|fact| fact.value.clone()),
            to: to.map(|fact| fact.value.clone()),
            unit: fact.unit.clone(),
            derived: fact.derived,
        }
    }

    fn verdict_changes(&self) -> Vec<VerdictChange> {
        let dropped = self
            .old
            .verdicts
            .iter()
            .filter(|(name, _)| self.new.verdict_under(name).is_none());
        let change = |(name, _): &(String, Verdict)| VerdictChange {
            rules: name.clone(),
            from: self.old.verdict_under(name),
            to: self.new.verdict_under(name),
        };
        self.new
            .verdicts
            .iter()
            .chain(dropped)
            .map(change)
            .filter(|change| change.from != change.to)
            .collect()
    }
}

#[derive(Clone, Copy)]
struct Difference<'a> {
    /// The new fact, or else the old.
    fact: &'a Fact,
    from: Option<&'a Fact>,
    to: Option<&'a Fact>,
    /// Its whole subject was added or removed.
    is_whole: bool,
}

impl Changes {
    pub fn between(old: &Facts, new: &Facts) -> Self {
        let editions = Editions {
            old,
            new,
            heirs: successors(&subjects(old), &subjects(new)),
        };
        let differences = editions.differences();
        let mut announced = HashSet::new();
        let changes: Vec<Change> = differences
            .iter()
            .filter(|difference| editions.share_scope(difference.fact))
            .filter(|difference| !difference.is_whole || announced.insert(&difference.fact.subject))
            .map(|difference| editions.describe(difference))
            .collect();
        let marks = differences
            .iter()
            .filter_map(|difference| difference.to)
            .map(|fact| fact.at().key(&fact.label));
        let verdicts = editions.verdict_changes();
        let has_one_row = old.row_count().max(new.row_count()) == 1;
        Self {
            verdict_changed: !verdicts.is_empty(),
            summary: history::lines(&verdicts, &changes, has_one_row),
            verdicts,
            changes,
            marks: marks.collect(),
        }
    }

    /// A stated change that `later` reverses: an input, if there is one, and not what follows from it.
    pub fn undone_by(&self, later: &Self) -> Option<&Change> {
        let reversals: HashSet<_> = later
            .changes
            .iter()
            .map(|change| (&change.subject, &change.label, &change.to, &change.from))
            .collect();
        let stated = self.changes.iter().filter(|change| !change.derived);
        stated
            .filter(|change| {
                reversals.contains(&(&change.subject, &change.label, &change.from, &change.to))
            })
            .min_by_key(|change| !change.is_input())
    }

    pub fn is_empty(&self) -> bool {
        self.summary.is_empty()
    }
}
