//! Labs' words. They are data, in a file for each language, and the code knows only the [`Term`] that each stands for.

mod term;

use std::ops::Range;
use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub use term::Term;

const LANGUAGES: [&str; 7] = [
    include_str!("en.txt"),
    include_str!("de.txt"),
    include_str!("fr.txt"),
    include_str!("es.txt"),
    include_str!("zh.txt"),
    include_str!("ja.txt"),
    include_str!("ko.txt"),
];

/// Signs that say as much as a word does.
const SIGNS: &str = "<>≤≥±°#";

struct Phrase {
    term: Term,
    text: String,
    may_start_inside: bool,
    may_end_inside: bool,
    is_whole_text: bool,
}

struct Lexicon {
    phrases: Vec<Phrase>,
    finder: AhoCorasick,
}

static LEXICON: LazyLock<Lexicon> = LazyLock::new(|| {
    let phrases: Vec<Phrase> = LANGUAGES.into_iter().flat_map(read_language).collect();
    let finder = AhoCorasick::builder()
        .kind(Some(AhoCorasickKind::ContiguousNFA))
        .build(phrases.iter().map(|phrase| &phrase.text))
        .expect("the built-in phrases are few and short");
    Lexicon { phrases, finder }
});

/// Reads lines such as `Power: *power | pwr`. An indented line continues the one above.
fn read_language(file: &str) -> Vec<Phrase> {
    let (mut phrases, mut term) = (Vec::new(), None);
    for line in file.lines().filter(|line| !line.starts_with('#')) {
        let mut listed = line;
        if let Some((name, rest)) = line.split_once(':').filter(|_| !line.starts_with(' ')) {
            (term, listed) = (Term::named(name), rest);
        }
        for written in listed
            .split('|')
            .map(str::trim)
            .filter(|written| !written.is_empty())
        {
            phrases.push(Phrase {
                term: term.expect("the built-in word lists name only known terms"),
                text: normalise(written).trim().to_owned(),
                may_start_inside: written.starts_with('*'),
                may_end_inside: written.ends_with('*'),
                is_whole_text: written.starts_with('='),
            });
        }
    }
    phrases
}

fn is_ideographic(c: char) -> bool {
    c >= '\u{2e80}'
}

/// Lower case without accents or punctuation, with one space between words and at each end.
fn normalise(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push(' ');
    let mut push = |c: char| match c {
        _ if SIGNS.contains(c) => out.extend(
            [' ', c, ' ']
                .into_iter()
                .skip(usize::from(out.ends_with(' '))),
        ),
        _ if c.is_alphanumeric() => {
            // Scripts without spaces may be wrapped anywhere.
            if is_ideographic(c)
                && out
                    .strip_suffix(' ')
                    .is_some_and(|rest| rest.ends_with(is_ideographic))
            {
                out.pop();
            }
            out.push(c);
        }
        _ if !out.ends_with(' ') => out.push(' '),
        _ => {}
    };
    for c in text.chars().flat_map(char::to_lowercase) {
        match c {
            'ä' => "ae".chars().for_each(&mut push),
            'ö' => "oe".chars().for_each(&mut push),
            'ü' => "ue".chars().for_each(&mut push),
            'ß' => "ss".chars().for_each(&mut push),
            'À'..='ɏ' => std::iter::once(c)
                .nfd()
                .filter(|&c| !is_combining_mark(c))
                .for_each(&mut push),
            _ => push(c),
        }
    }
    push(' ');
    out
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
        let is_letter = |c: char| c.is_ascii_alphabetic();
        let mut found = Vec::new();
        for hit in LEXICON.finder.find_overlapping_iter(&text) {
            let phrase = &LEXICON.phrases[hit.pattern()];
            let (before, after) = (&text[..hit.start()], &text[hit.end()..]);
            // A digit ends a word as a space does, as in "Ant1", unless it goes on with the phrase's own digits.
            let joins = |own: Option<char>, next: Option<char>| {
                own.zip(next).is_some_and(|(a, b)| {
                    is_letter(a) && is_letter(b) || a.is_ascii_digit() && b.is_ascii_digit()
                })
            };
            let starts_well = phrase.may_start_inside
                || !joins(phrase.text.chars().next(), before.chars().next_back());
            let ends_well = phrase.may_end_inside
                || !joins(phrase.text.chars().next_back(), after.chars().next());
            if starts_well && ends_well && (!phrase.is_whole_text || before == " " && after == " ")
            {
                let start = before.trim_end_matches(is_letter).len();
                let end = text.len() - after.trim_start_matches(is_letter).len();
                let is_latin = phrase.text.is_ascii();
                found.push((phrase.term, if is_latin { start..end } else { hit.range() }));
            }
        }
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
        self.last(term) == Some(self.text.len() - 1)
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
    fn every_term_has_an_english_phrase() {
        let english = read_language(LANGUAGES[0]);
        for term in Term::ALL {
            assert!(
                english.iter().any(|phrase| phrase.term == *term),
                "{term:?}"
            );
        }
        assert!(LEXICON.phrases.iter().all(|phrase| !phrase.text.is_empty()));
    }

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
