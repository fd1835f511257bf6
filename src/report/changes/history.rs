//! Changes as the lines of a revision history.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::{CHOSEN, Change, TEMPLATE, VerdictChange, WORST_CASE};

/// Lines about rows that the history lists before it summarises.
const MOST_LINES: usize = 10;
/// Longer values, which are wording or digests, are only said to have changed.
const LONGEST_QUOTED: usize = 60;

/// The changes to one subject in one section.
struct Entry<'c> {
    section: &'c str,
    subject: &'c str,
    changes: Vec<&'c Change>,
}

pub fn lines(verdicts: &[VerdictChange], changes: &[Change], has_one_row: bool) -> Vec<String> {
    let (causes, explained) = common_causes(changes);
    let of_templates = tally_of_templates(changes);
    let is_tallied = |change: &Change| change.is_template() && of_templates.is_some();
    let is_unexplained = |change: &&Change| {
        !explained.contains(change.subject.as_str())
            || change.is_input()
                && !causes
                    .iter()
                    .any(|(cause, _)| cause.step() == change.step())
    };
    let told_once = causes.iter().map(|(cause, count)| {
        format!(
            "{}: {}, in {count} rows",
            cause.section,
            cause.clause(false)
        )
    });
    let worst_cases = changes
        .iter()
        .filter(|change| change.label == WORST_CASE && !causes.is_empty());
    let effects = worst_cases.map(|change| format!("{}: {}", change.section, change.clause(true)));
    let (mut of_rows, general): (Vec<Entry>, Vec<Entry>) = entries(
        worth_telling(changes).filter(|change| !is_tallied(change) && is_unexplained(change)),
    )
    .into_iter()
    .partition(|entry| !entry.subject.is_empty());
    let listed = if of_rows.len() > MOST_LINES {
        MOST_LINES / 2
    } else {
        of_rows.len()
    };
    let rest: Vec<&Change> = of_rows
        .drain(listed..)
        .flat_map(|entry| entry.changes)
        .collect();
    let mut entries: Vec<Entry> = of_rows.into_iter().chain(general).collect();
    entries.sort_by_key(|entry| {
        (
            !entry.section.starts_with("Section"),
            entry.section.len(),
            entry.section,
        )
    });
    let told = entries.iter().map(|entry| entry.line(has_one_row));
    verdicts
        .iter()
        .map(VerdictChange::line)
        .chain(told_once)
        .chain(effects)
        .chain(told)
        .chain(tally(&rest))
        .chain(of_templates)
        .collect()
}

/// The same step in an input of this many rows, or a change to this many templates, is told once.
const FEWEST_ALIKE: usize = 3;

/// One line for many templates, since a new version of the program changes most of them at once.
fn tally_of_templates(changes: &[Change]) -> Option<String> {
    let count = changes.iter().filter(|change| change.is_template()).count();
    (count >= FEWEST_ALIKE).then(|| format!("Layout: {count} templates changed"))
}

/// The steps that many rows share, each with their number, and those rows.
fn common_causes(changes: &[Change]) -> (Vec<(&Change, usize)>, HashSet<&str>) {
    let mut alike: BTreeMap<_, (&Change, HashSet<&str>)> = BTreeMap::new();
    for change in changes
        .iter()
        .filter(|change| change.is_input() && !change.subject.is_empty())
    {
        alike
            .entry(change.step())
            .or_insert((change, HashSet::new()))
            .1
            .insert(&change.subject);
    }
    alike.retain(|_, (_, subjects)| subjects.len() >= FEWEST_ALIKE);
    if alike.len() > MOST_LINES {
        return Default::default();
    }
    let causes = alike
        .values()
        .map(|(change, subjects)| (*change, subjects.len()))
        .collect();
    (
        causes,
        alike
            .into_values()
            .flat_map(|(_, subjects)| subjects)
            .collect(),
    )
}

/// A derived figure is told only where no stated one explains it.
fn worth_telling(changes: &[Change]) -> impl Iterator<Item = &Change> {
    let stated: HashSet<&str> = changes
        .iter()
        .filter(|change| !change.derived)
        .map(|change| change.subject.as_str())
        .collect();
    changes.iter().filter(move |change| {
        // A column that comes or goes with another row's change says nothing about this row.
        let is_own_step =
            !change.subject.is_empty() && change.from.is_some() && change.to.is_some();
        !change.derived
            || stated.is_empty()
            || is_own_step && !stated.contains(change.subject.as_str())
    })
}

/// The same step in the same figure is told once, however many rule sets and tables show it.
fn entries<'c>(changes: impl Iterator<Item = &'c Change>) -> Vec<Entry<'c>> {
    let (mut entries, mut places, mut told) = (Vec::<Entry>::new(), HashMap::new(), HashSet::new());
    for change in changes {
        let Change {
            section,
            subject,
            from,
            to,
            ..
        } = change;
        let figure = if subject.is_empty() {
            &change.label
        } else {
            &change.unit
        };
        if !told.insert((subject, figure, from, to)) {
            continue;
        }
        let place = *places.entry((section, subject)).or_insert(entries.len());
        if place == entries.len() {
            entries.push(Entry {
                section,
                subject,
                changes: Vec::new(),
            });
        }
        entries[place].changes.push(change);
    }
    entries
}

impl Entry<'_> {
    fn line(&self, has_one_row: bool) -> String {
        let Self {
            section,
            subject,
            changes,
        } = self;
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
        let goes_without_saying = subject.is_empty()
            || changes[0].label.is_empty()
            || has_one_row && subject.contains(" MHz");
        if goes_without_saying {
            return format!("{section}: {}", clauses.join("; "));
        }
        format!("{section}: {subject}: {}", clauses.join("; "))
    }
}

impl VerdictChange {
    fn line(&self) -> String {
        let rules = &self.rules;
        match (self.from, self.to) {
            (Some(from), Some(to)) => {
                format!("Verdict, {rules}: {} → {}", from.title(), to.title())
            }
            (None, Some(to)) => format!("Verdict, {rules}: added, {}", to.title()),
            _ => format!("Verdict, {rules}: removed"),
        }
    }
}

impl Change {
    /// Whether it is to a figure as it was read, which the annex lists.
    pub(super) fn is_input(&self) -> bool {
        self.section.starts_with("Annex") && !self.label.is_empty()
    }

    fn is_template(&self) -> bool {
        self.label.starts_with(TEMPLATE)
    }

    fn step(&self) -> (&str, &Option<String>, &Option<String>) {
        (&self.label, &self.from, &self.to)
    }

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
            (None, Some(to)) if to == CHOSEN => format!("{label} chosen"),
            (Some(from), None) if from == CHOSEN => format!("{label} no longer chosen"),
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
