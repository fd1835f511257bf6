//! What a reader did not understand and must not guess, and the answers that settle it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::rules::Named;

/// How the keys of the questions about an imported row, and about a table's printed results, start.
pub const ABOUT_A_ROW: &str = "row on";
pub const ABOUT_RESULTS: &str = "results on";

/// A way of reading something that is in doubt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Answer {
    Ignore,
    Use,
    Power,
    TuneUp,
    Eirp,
    Erp,
    Tolerance,
    Add,
    Included,
    Loss,
    Gain,
    Distance,
    Chains,
    Together,
    InTurn,
    Total,
    SameAsAbove,
    Empty,
    Uplink,
    Downlink,
    /// A person has put an imported job's rows right.
    Corrected,
    /// None of the other choices fits. It settles nothing by itself: the person states a plan or corrects the cell.
    Plan,
}

impl Named for Answer {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("ignore", Self::Ignore),
        ("use", Self::Use),
        ("power", Self::Power),
        ("tune-up", Self::TuneUp),
        ("eirp", Self::Eirp),
        ("erp", Self::Erp),
        ("tolerance", Self::Tolerance),
        ("add", Self::Add),
        ("included", Self::Included),
        ("loss", Self::Loss),
        ("gain", Self::Gain),
        ("distance", Self::Distance),
        ("chains", Self::Chains),
        ("together", Self::Together),
        ("in-turn", Self::InTurn),
        ("total", Self::Total),
        ("same-as-above", Self::SameAsAbove),
        ("empty", Self::Empty),
        ("uplink", Self::Uplink),
        ("downlink", Self::Downlink),
        ("corrected", Self::Corrected),
        ("plan", Self::Plan),
    ];
}

/// The answers that a lab and a job have saved, by the key of their question.
pub type Answers = BTreeMap<String, Answer>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub answer: Answer,
    pub meaning: String,
    /// What it does to the exposure that the draft shows, such as `up to 3 dB more`.
    pub effect: String,
}

/// Something that could raise exposure, and that only a person can settle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Question {
    /// What its answer is saved under. It is the same wherever the same doubt arises.
    pub key: String,
    /// The file, with the cell or page.
    pub place: String,
    pub text: String,
    /// The first is the one that the draft follows.
    pub choices: Vec<Choice>,
}

impl Question {
    pub fn offers(&self, answer: Answer) -> bool {
        self.choices.iter().any(|choice| choice.answer == answer)
    }

    /// Whether it asks what a column of the table at `place` is.
    pub fn is_about_a_column_of(&self, place: String) -> bool {
        self.place == place && self.text.starts_with('`')
    }

    pub fn is_about_file(&self, file: &str) -> bool {
        let rest = self.place.strip_prefix(file);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(", ") || rest.starts_with(" ("))
    }

    /// Whether it is about a table or the rows in one part of a document, such as `page 7`.
    pub fn is_about_table(&self, file: &str, part: &str) -> bool {
        let is_about_rows = [ABOUT_A_ROW, ABOUT_RESULTS]
            .iter()
            .any(|subject| self.key.starts_with(&format!("{subject} {part} #")));
        self.place.starts_with(&format!("{file} ({part})"))
            || is_about_rows && self.place.starts_with(file)
    }

    /// Its place and its text, without the choices.
    pub fn headline(&self) -> String {
        format!("{}: {}", self.place, self.text)
    }

    /// The line under `[data.answers]` or `[lab.answers]` that gives an answer.
    pub fn line(&self, answer: Answer) -> String {
        format!("\"{}\" = \"{}\"", self.key, answer.name())
    }

    /// The question, its choices and how to answer it, in one paragraph.
    pub fn describe(&self) -> String {
        let choice = |choice: &Choice| {
            format!(
                "\"{}\", {} ({})",
                choice.answer.name(),
                choice.meaning,
                choice.effect
            )
        };
        let choices: Vec<String> = self.choices.iter().map(choice).collect();
        let example = self
            .choices
            .first()
            .map_or(Answer::Ignore, |choice| choice.answer);
        format!(
            "{}: {}. Choose {}. Answer under [data.answers], like {}",
            self.place,
            self.text,
            choices.join("; or "),
            self.line(example)
        )
    }
}
