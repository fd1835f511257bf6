//! The third step of reading: a saved answer settles a doubt, and any other doubt stays a question.
//!
//! An answer changes what the columns beside it mean, so doubts are settled as they arise, and not in a pass after.

use crate::files;
use crate::job::{Answer, Answers, Choice, Field, Question};
use crate::units::round;

/// An effect is given to a tenth of a decibel, so one under this is none.
const LEAST_EFFECT_DB: f64 = 0.05;

/// The characters of a question's subject that its key shows, and the digits of the digest after them.
const KEY_CHARS: usize = 40;
const KEY_DIGITS: usize = 6;

/// What another reading would do to the exposure.
#[derive(Debug, Clone, Copy)]
pub enum Effect {
    /// By up to this many decibels: more if positive, and less if negative.
    Decibels(f64),
    More,
    Less,
}

impl Effect {
    fn describe(self) -> String {
        let size = |db: f64| round::level((db.abs() * 10.0).round() / 10.0);
        match self {
            Self::Decibels(db) if db > LEAST_EFFECT_DB => {
                format!("up to {} dB more exposure", size(db))
            }
            Self::Decibels(db) if db < -LEAST_EFFECT_DB => {
                format!("up to {} dB less exposure", size(db))
            }
            Self::Decibels(_) => "no more exposure".into(),
            Self::More => "may be more exposure".into(),
            Self::Less => "may be less exposure".into(),
        }
    }
}

/// A question that is being put together.
pub struct Doubt(Question);

impl Doubt {
    /// `subject` starts the key. With `context`, it says when two doubts are the same, and so share an answer.
    pub fn new(place: String, subject: &str, context: &str, text: impl Into<String>) -> Self {
        let shown: String = subject
            .chars()
            .filter(|c| !matches!(c, '"' | '\\'))
            .take(KEY_CHARS)
            .collect();
        let digest = files::digest(format!("{subject}\n{context}"));
        let key = format!(
            "{} #{}",
            crate::text::one_line(&shown),
            &digest[..KEY_DIGITS]
        );
        Self(Question {
            key,
            place,
            text: text.into(),
            choices: Vec::new(),
        })
    }

    /// The reading that holds until the question is answered.
    pub fn assume(mut self, answer: Answer, meaning: &str) -> Self {
        self.0.choices.insert(
            0,
            Choice {
                answer,
                meaning: meaning.into(),
                effect: "as drafted".into(),
            },
        );
        self
    }

    /// The choices for a figure that is hidden or struck out. The draft takes the one with more exposure.
    pub fn whether_it_counts(self, field: Field) -> Self {
        if field.lowers_exposure() {
            return self.assume(Answer::Ignore, "it does not count").or(
                Answer::Use,
                "it counts",
                Effect::Less,
            );
        }
        self.assume(Answer::Use, "it counts")
            .or(Answer::Ignore, "it does not count", Effect::Less)
    }

    pub fn or(mut self, answer: Answer, meaning: &str, effect: Effect) -> Self {
        self.0.choices.push(Choice {
            answer,
            meaning: meaning.into(),
            effect: effect.describe(),
        });
        self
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

    /// The saved answer, or else the assumed one, with the question left open.
    pub fn ask(&mut self, Doubt(question): Doubt) -> Answer {
        if let Some(&saved) = self
            .answers
            .get(&question.key)
            .filter(|&&saved| question.offers(saved))
        {
            return saved;
        }
        let assumed = question
            .choices
            .first()
            .map_or(Answer::Ignore, |choice| choice.answer);
        self.keep([question]);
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
