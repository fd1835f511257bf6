//! Labs' words. They are data, in a file for each language, and the code knows only the [`Term`] that each stands for.

mod lexicon;
mod term;

use std::ops::Range;

pub use term::Term;

use crate::text::is_ideographic;
use lexicon::{LEXICON, normalise};

/// Starts to build the index of phrases on another core, for a caller that has a file to unpack first.
pub fn prepare() {
    rayon::spawn(|| {
        std::sync::LazyLock::force(&LEXICON);
    });
}

/// A text, and the terms in it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Words {
    text: String,
    found: Vec<(Term, Range<usize>)>,
}

impl Words {
    pub fn of(text: &str) -> Self {
        let text = normalise(text);
        let found = LEXICON.find(&text);
        Self { text, found }
    }

    /// The text in lower case without punctuation.
    pub fn text(&self) -> &str {
        self.text.trim()
    }

    fn places(&self, term: Term) -> impl Iterator<Item = &Range<usize>> {
        self.found
            .iter()
            .filter(move |(own, _)| *own == term)
            .map(|(_, place)| place)
    }

    pub fn has(&self, term: Term) -> bool {
        self.places(term).next().is_some()
    }

    pub fn has_any(&self, terms: &[Term]) -> bool {
        self.found.iter().any(|(term, _)| terms.contains(term))
    }

    pub fn count(&self, term: Term) -> usize {
        self.places(term).count()
    }

    /// How often the term stands in the text. [`Self::count`] counts a word once for each language that has it.
    pub fn mentions(&self, term: Term) -> usize {
        std::collections::BTreeSet::from_iter(self.places(term).map(|place| place.start)).len()
    }

    /// Where the term first stands, for telling which of two comes first.
    pub fn first(&self, term: Term) -> Option<usize> {
        self.places(term).map(|place| place.start).min()
    }

    pub fn last(&self, term: Term) -> Option<usize> {
        self.places(term).map(|place| place.end).max()
    }

    pub fn starts_with(&self, term: Term) -> bool {
        self.first(term) == Some(1)
    }

    pub fn ends_with(&self, term: Term) -> bool {
        self.last(term)
            .is_some_and(|end| end + 1 == self.text.len())
    }

    /// Whether one phrase of the term is the whole text.
    pub fn is(&self, term: Term) -> bool {
        self.places(term)
            .any(|place| *place == (1..self.text.len() - 1))
    }

    /// Each phrase of the term, with all the text after it.
    pub fn after(&self, term: Term) -> impl Iterator<Item = (&str, &str)> {
        self.places(term)
            .map(|place| (&self.text[place.clone()], &self.text[place.end..]))
    }

    fn remainder(&self, is_removed: impl Fn(Term) -> bool) -> String {
        let removed = |at: usize| {
            self.found
                .iter()
                .any(|(term, place)| is_removed(*term) && place.contains(&at))
        };
        let kept: String = self
            .text
            .char_indices()
            .map(|(at, c)| if removed(at) { ' ' } else { c })
            .collect();
        crate::text::one_line(&kept)
    }

    /// The text without the phrases of some terms.
    pub fn without(&self, terms: &[Term]) -> String {
        self.remainder(|term| terms.contains(&term))
    }

    /// The words that mean nothing in a heading.
    pub fn unknown(&self) -> String {
        self.remainder(Term::is_for_headings)
    }

    /// How many Chinese, Japanese or Korean phrases it holds: the right decoding of a file has the most.
    pub fn non_latin_phrases(&self) -> usize {
        self.found
            .iter()
            .filter(|(_, place)| {
                self.text[place.clone()]
                    .chars()
                    .filter(|&c| is_ideographic(c))
                    .count()
                    > 1
            })
            .count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn phrases_match_whole_words_unless_they_are_open() {
        assert!(Words::of("Ant1 Gain").has(Term::Antenna));
        assert!(!Words::of("Constant").has(Term::Antenna));
        assert!(Words::of("Kabeldämpfung").has(Term::Loss));
        assert!(Words::of("Fréquence").has(Term::Frequency));
        assert!(Words::of("输出功 率").has(Term::Power));
        assert!(Words::of("P").has(Term::Power) && !Words::of("P value").has(Term::Power));
        assert_eq!(Words::of("WF1 measured power").unknown(), "wf1");
    }
}
