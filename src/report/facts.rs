//! Every value that a report states passes through a ledger, which can record it, or trace it if it has changed.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashSet};

use serde::{Deserialize, Serialize};

use super::text;
use crate::evaluate::Verdict;

/// Where a value stands.
#[derive(Debug, Clone, Copy, Default)]
pub struct At<'a> {
    /// The name of the section's template, without `.html`.
    pub section: &'a str,
    /// The row, group or antenna, if any.
    pub subject: &'a str,
    /// The rule set and tier, if the value depends on them.
    pub scope: &'a str,
}

impl<'a> At<'a> {
    pub fn section(section: &'a str) -> Self {
        Self {
            section,
            ..Self::default()
        }
    }

    pub fn key(self, label: &str) -> String {
        [self.section, self.subject, self.scope, label].join("|")
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Fact {
    pub section: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub subject: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub scope: String,
    pub label: String,
    pub value: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub unit: String,
    /// It follows from other facts, so the history names it only when it changes alone.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub derived: bool,
}

impl Fact {
    pub fn at(&self) -> At<'_> {
        At {
            section: &self.section,
            subject: &self.subject,
            scope: &self.scope,
        }
    }
}

/// What one edition of a report states.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Facts {
    /// Each rule set and tier, with its verdict.
    pub verdicts: Vec<(String, Verdict)>,
    /// Each section's name, with its number, such as `Section 6`.
    pub sections: BTreeMap<String, String>,
    pub facts: Vec<Fact>,
}

#[derive(Default)]
pub struct Ledger<'a> {
    recorded: Option<RefCell<Vec<Fact>>>,
    marks: Option<&'a BTreeSet<String>>,
}

impl<'a> Ledger<'a> {
    pub fn recording() -> Self {
        Self {
            recorded: Some(RefCell::default()),
            marks: None,
        }
    }

    /// Gives changed values back with tracers round them. See [`super::marks`].
    pub fn tracing(marks: &'a BTreeSet<String>) -> Self {
        Self {
            recorded: None,
            marks: Some(marks),
        }
    }

    /// Enters a value, and gives it back as the report prints it.
    pub fn enter(&self, at: At, label: &str, unit: &str, derived: bool, value: String) -> String {
        if let Some(recorded) = &self.recorded {
            let [section, subject, scope, label, unit] =
                [at.section, at.subject, at.scope, label, unit].map(String::from);
            let plain = value
                .split('\n')
                .map(text::plain)
                .collect::<Vec<_>>()
                .join("\n");
            recorded.borrow_mut().push(Fact {
                section,
                subject,
                scope,
                label,
                value: plain,
                unit,
                derived,
            });
        }
        if self
            .marks
            .is_some_and(|marks| marks.contains(&at.key(label)))
        {
            text::traced(&value)
        } else {
            value
        }
    }

    /// Enters a stated value that has no unit.
    pub fn state(&self, at: At, label: &str, value: impl Into<String>) -> String {
        self.enter(at, label, "", false, value.into())
    }

    /// Enters a file, by its digest.
    pub fn file(&self, at: At, label: &str, bytes: &[u8]) {
        if self.recorded.is_some() {
            self.state(at, label, crate::files::digest(bytes));
        }
    }

    pub fn into_facts(self) -> Vec<Fact> {
        let mut facts = self.recorded.unwrap_or_default().into_inner();
        let mut seen = HashSet::new();
        facts.retain(|fact| seen.insert(fact.at().key(&fact.label)));
        facts
    }
}
