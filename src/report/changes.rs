//! What changed between two editions of a report, as values to mark and as lines for the revision history.

use std::collections::{BTreeSet, HashMap, HashSet};

use serde::Serialize;

use super::facts::{At, Fact, Facts};
use crate::evaluate::Verdict;

/// Lines about rows that the history lists before it summarises.
const MOST_LINES: usize = 10;
/// Longer values, which are wording or digests, are only said to have changed.
const LONGEST_QUOTED: usize = 60;

#[derive(Debug, Clone, Serialize)]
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
    let parts: [fn(&str) -> Option<&str>; 2] = [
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

impl Changes {
    pub fn between(old: &Facts, new: &Facts) -> Self {
        let (old_subjects, new_subjects) = (subjects(old), subjects(new));
        let heirs = successors(&old_subjects, &new_subjects);
        let kept: HashSet<&str> = heirs.values().copied().collect();
        let renamed = |fact: &Fact| {
            At {
                subject: heirs
                    .get(fact.subject.as_str())
                    .unwrap_or(&fact.subject.as_str()),
                ..fact.at()
            }
            .key(&fact.label)
        };
        let mut before: HashMap<String, &Fact> =
            old.facts.iter().map(|fact| (renamed(fact), fact)).collect();
        let verdict_in = |facts: &Facts, rules: &str| {
            facts
                .verdicts
                .iter()
                .find(|(name, _)| name == rules)
                .map(|(_, verdict)| *verdict)
        };
        let (mut found, mut announced) = (Self::default(), HashSet::new());
        let mut note = |fact: &Fact, from: Option<&Fact>, to: Option<&Fact>, is_whole: bool| {
            let is_new_scope = !fact.scope.is_empty()
                && verdict_in(old, &fact.scope)
                    .and(verdict_in(new, &fact.scope))
                    .is_none();
            if is_new_scope || is_whole && !announced.insert(fact.subject.clone()) {
                return;
            }
            let value = |side: Option<&Fact>| {
                side.map(|fact| {
                    if is_whole {
                        fact.subject.clone()
                    } else {
                        fact.value.clone()
                    }
                })
            };
            let part = |text: &String| {
                if is_whole {
                    String::new()
                } else {
                    text.clone()
                }
            };
            let section = new
                .sections
                .get(&fact.section)
                .or(old.sections.get(&fact.section))
                .cloned()
                .unwrap_or_else(|| "Layout".into());
            let subject = if is_whole {
                fact.subject.as_str()
            } else {
                heirs
                    .get(fact.subject.as_str())
                    .copied()
                    .filter(|_| to.is_none())
                    .unwrap_or(&fact.subject)
            }
            .to_owned();
            let (rules, label, unit) = (part(&fact.scope), part(&fact.label), part(&fact.unit));
            found.changes.push(Change {
                section,
                subject,
                rules,
                label,
                from: value(from),
                to: value(to),
                unit,
                derived: fact.derived && !is_whole,
            });
        };
        let mut marks = BTreeSet::new();
        for fact in &new.facts {
            let key = fact.at().key(&fact.label);
            let earlier = before.remove(&key);
            if earlier.is_none_or(|earlier| earlier.value != fact.value) {
                note(
                    fact,
                    earlier,
                    Some(fact),
                    !fact.subject.is_empty() && !kept.contains(fact.subject.as_str()),
                );
                marks.insert(key);
            }
        }
        for fact in old
            .facts
            .iter()
            .filter(|fact| before.contains_key(&renamed(fact)))
        {
            note(
                fact,
                Some(fact),
                None,
                !fact.subject.is_empty() && !heirs.contains_key(fact.subject.as_str()),
            );
        }
        let dropped = old
            .verdicts
            .iter()
            .filter(|(name, _)| verdict_in(new, name).is_none());
        let verdicts = new
            .verdicts
            .iter()
            .chain(dropped)
            .map(|(name, _)| VerdictChange {
                rules: name.clone(),
                from: verdict_in(old, name),
                to: verdict_in(new, name),
            });
        found.verdicts = verdicts.filter(|change| change.from != change.to).collect();
        let rows = |subjects: &[&str]| {
            subjects
                .iter()
                .filter(|subject| subject.contains(" MHz"))
                .count()
        };
        found.summary = found.summarise(rows(&old_subjects).max(rows(&new_subjects)) == 1);
        Self {
            verdict_changed: !found.verdicts.is_empty(),
            marks,
            ..found
        }
    }

    pub fn is_empty(&self) -> bool {
        self.summary.is_empty()
    }

    fn summarise(&self, has_one_row: bool) -> Vec<String> {
        let verdicts = self
            .verdicts
            .iter()
            .map(|change| match (change.from, change.to) {
                (Some(from), Some(to)) => format!(
                    "Verdict, {}: {} → {}",
                    change.rules,
                    from.title(),
                    to.title()
                ),
                (None, Some(to)) => format!("Verdict, {}: added, {}", change.rules, to.title()),
                _ => format!("Verdict, {}: removed", change.rules),
            });
        let stated: HashSet<&str> = self
            .changes
            .iter()
            .filter(|change| !change.derived)
            .map(|change| change.subject.as_str())
            .collect();
        let speaks = |change: &&Change| {
            // A column that comes or goes with another row's change says nothing about this row.
            let is_own_step =
                !change.subject.is_empty() && change.from.is_some() && change.to.is_some();
            !change.derived
                || stated.is_empty()
                || is_own_step && !stated.contains(change.subject.as_str())
        };
        // The same step in the same figure is told once, however many rule sets and tables show it.
        let mut told = HashSet::new();
        let mut lines: Vec<(&str, &str, Vec<&Change>)> = Vec::new();
        let mut places = HashMap::new();
        for change in self.changes.iter().filter(speaks) {
            let figure = if change.subject.is_empty() {
                &change.label
            } else {
                &change.unit
            };
            if told.insert((&change.subject, figure, &change.from, &change.to)) {
                let place = *places
                    .entry((&change.section, &change.subject))
                    .or_insert(lines.len());
                if place == lines.len() {
                    lines.push((&change.section, &change.subject, Vec::new()));
                }
                lines[place].2.push(change);
            }
        }
        let (of_rows, general): (Vec<_>, Vec<_>) = lines
            .into_iter()
            .partition(|(_, subject, _)| !subject.is_empty());
        let listed = if of_rows.len() > MOST_LINES {
            MOST_LINES / 2
        } else {
            of_rows.len()
        };
        let line = |(section, subject, changes): &(&str, &str, Vec<&Change>)| {
            let differs_by_rules = |change: &Change| {
                changes
                    .iter()
                    .filter(|other| other.label == change.label)
                    .count()
                    > 1
            };
            let clauses: Vec<String> = changes
                .iter()
                .map(|change| change.clause(differs_by_rules(change)))
                .collect();
            let is_named = !(subject.is_empty()
                || changes[0].label.is_empty()
                || has_one_row && subject.contains(" MHz"));
            format!(
                "{section}: {}{}",
                if is_named {
                    format!("{subject}: ")
                } else {
                    String::new()
                },
                clauses.join("; ")
            )
        };
        let rest: Vec<&Change> = of_rows[listed..]
            .iter()
            .flat_map(|(.., changes)| changes.iter().copied())
            .collect();
        let mut lines: Vec<_> = of_rows[..listed].iter().chain(&general).collect();
        lines.sort_by_key(|(section, ..)| {
            (!section.starts_with("Section"), section.len(), *section)
        });
        verdicts
            .chain(lines.into_iter().map(line))
            .chain(tally(&rest))
            .collect()
    }
}

impl Change {
    pub fn clause(&self, with_rules: bool) -> String {
        let label = if with_rules && !self.rules.is_empty() {
            format!("{} ({})", self.label, self.rules)
        } else {
            self.label.clone()
        };
        let unit = if self.unit.is_empty() {
            String::new()
        } else {
            format!(" {}", self.unit)
        };
        let is_long = [&self.from, &self.to]
            .into_iter()
            .flatten()
            .any(|text| text.chars().count() > LONGEST_QUOTED || text.contains('\n'));
        match (&self.from, &self.to) {
            (None, _) if self.label.is_empty() => format!("added {}", self.subject),
            (_, None) if self.label.is_empty() => format!("removed {}", self.subject),
            (Some(from), Some(to)) if !is_long => format!("{label} {from} → {to}{unit}"),
            (Some(_), Some(_)) => format!("{label} changed"),
            (None, Some(to)) if !is_long => format!("{label} added, {to}{unit}"),
            (None, _) => format!("{label} added"),
            (_, None) => format!("{label} removed"),
        }
    }
}

/// One line for many changes.
fn tally(changes: &[&Change]) -> Option<String> {
    let count = |is_it: fn(&Change) -> bool| {
        changes
            .iter()
            .filter(|change| is_it(change))
            .map(|change| &change.subject)
            .collect::<HashSet<_>>()
            .len()
    };
    let labels: BTreeSet<&str> = changes
        .iter()
        .map(|change| change.label.as_str())
        .filter(|label| !label.is_empty())
        .collect();
    let labels = labels.into_iter().collect::<Vec<_>>().join(", ");
    let parts = [
        (
            count(|change| !change.label.is_empty()),
            format!("changed ({labels})"),
        ),
        (
            count(|change| change.label.is_empty() && change.from.is_none()),
            "added".into(),
        ),
        (
            count(|change| change.label.is_empty() && change.to.is_none()),
            "removed".into(),
        ),
    ];
    let parts: Vec<String> = parts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{count} more {what}"))
        .collect();
    Some(format!(
        "{}: of the other rows, {}",
        changes.first()?.section,
        parts.join("; ")
    ))
}
