//! Doubts and their answers: a saved answer settles a doubt, and any other doubt stays a question.
//!
//! An answer changes what the columns beside it mean, so doubts are settled as they arise, and not in a pass after.

use crate::files;
use crate::job::{Answer, Answers, Choice, Field, Question};

/// The characters of a question's subject that its key shows, and the digits of the digest after them.
const KEY_CHARS: usize = 40;
const KEY_DIGITS: usize = 6;

/// What is said of a choice until its effect has been worked out.
pub const UNKNOWN_EFFECT: &str = "may change the exposure";

/// A question that is being put together.
pub struct Doubt {
    question: Question,
    /// The key that an earlier version gave it, under which an answer may be saved.
    earlier_key: Option<String>,
}

/// Both parts come from the user's file or are fixed identifiers, so that no rewording of a message changes a key.
fn key_of(subject: &str, context: &str) -> String {
    let shown: String = subject
        .chars()
        .filter(|c| !matches!(c, '"' | '\\'))
        .take(KEY_CHARS)
        .collect();
    let digest = files::digest(format!("{subject}\n{context}"));
    format!(
        "{} #{}",
        crate::text::one_line(&shown),
        &digest[..KEY_DIGITS]
    )
}

impl Doubt {
    /// `subject` starts the key. With `context`, it says when two doubts are the same, and so share an answer.
    pub fn new(place: String, subject: &str, context: &str, text: impl Into<String>) -> Self {
        let question = Question {
            key: key_of(subject, context),
            place,
            text: text.into(),
            choices: Vec::new(),
        };
        Self {
            question,
            earlier_key: None,
        }
    }

    /// A doubt that is the same for every table made from one template. `text` goes on from the column's name.
    pub fn about_column(
        place: String,
        column: usize,
        heading: &str,
        template: &str,
        text: &str,
    ) -> Self {
        if heading.is_empty() {
            let text = format!("a column with no heading {text}");
            return Self::new(place, &format!("column {}", column + 1), template, text);
        }
        Self::new(place, heading, template, format!("`{heading}` {text}"))
    }

    pub fn key(&self) -> &str {
        &self.question.key
    }

    pub fn place(&self) -> &str {
        &self.question.place
    }

    pub fn text(&self) -> &str {
        &self.question.text
    }

    /// The answer that the draft follows.
    pub fn assumed(&self) -> Answer {
        self.question
            .choices
            .first()
            .map_or(Answer::Ignore, |first| first.answer)
    }

    pub fn assumed_meaning(&self) -> &str {
        self.question
            .choices
            .first()
            .map_or("", |first| &first.meaning)
    }

    /// Lets an answer count that was saved under the key of another subject and context.
    pub fn formerly(mut self, subject: &str, context: &str) -> Self {
        self.earlier_key = Some(key_of(subject, context));
        self
    }

    /// The reading that holds until the question is answered. It is named first.
    pub fn assume(self, answer: Answer, meaning: &str) -> Self {
        self.offer(answer, meaning, "as drafted")
    }

    pub fn or(self, answer: Answer, meaning: &str) -> Self {
        self.offer(answer, meaning, UNKNOWN_EFFECT)
    }

    /// A choice whose effect is known without trying it.
    pub fn offer(mut self, answer: Answer, meaning: &str, effect: &str) -> Self {
        self.question.choices.push(Choice {
            answer,
            meaning: meaning.into(),
            effect: effect.into(),
        });
        self
    }

    /// The choices for a figure that is hidden or struck out. The draft takes the one with more exposure.
    pub fn whether_it_counts(self, field: Field) -> Self {
        if field.lowers_exposure() {
            return self
                .assume(Answer::Ignore, "it does not count")
                .or(Answer::Use, "it counts");
        }
        self.assume(Answer::Use, "it counts")
            .or(Answer::Ignore, "it does not count")
    }
}

/// The saved answers, and the questions that they leave open.
#[derive(Clone)]
pub struct Inquiry<'a> {
    answers: &'a Answers,
    pub open: Vec<Question>,
}

impl<'a> Inquiry<'a> {
    pub fn new(answers: &'a Answers) -> Self {
        Self {
            answers,
            open: Vec::new(),
        }
    }

    /// The same answers with no questions yet, for a reading that may be thrown away.
    pub fn fresh(&self) -> Self {
        Self::new(self.answers)
    }

    pub fn has_answers(&self) -> bool {
        !self.answers.is_empty()
    }

    pub fn saved(&self, doubt: &Doubt) -> Option<Answer> {
        let keys = std::iter::once(&doubt.question.key).chain(&doubt.earlier_key);
        keys.filter_map(|key| self.answers.get(key).copied())
            .find(|&saved| doubt.question.offers(saved))
    }

    /// The saved answer, or else the assumed one, with the question left open.
    pub fn ask(&mut self, doubt: Doubt) -> Answer {
        if let Some(saved) = self.saved(&doubt) {
            return saved;
        }
        let assumed = doubt.assumed();
        self.keep([doubt.question]);
        assumed
    }

    /// Adds questions that are not open already.
    pub fn keep(&mut self, questions: impl IntoIterator<Item = Question>) {
        for question in questions {
            if self.open.iter().all(|open| open.key != question.key) {
                self.open.push(question);
            }
        }
    }
}
