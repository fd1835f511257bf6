//! What a report's text says about which radios transmit at the same time.

use super::Text;
use crate::ingest::guess::headings::facets::chain;
use crate::ingest::see::Line;
use crate::rules::bands::Technology;
use crate::units::Number;
use crate::words::{Term, Words};

/// A line this long has been wrapped, and its sentence goes on in the next.
const WRAPPED_LINE: usize = 70;
/// How many lines one sentence may run over, on either side of the words that make it a statement.
const MOST_LINES: usize = 2;
/// How many lines under the words for a sum its figure may stand.
const LINES_TO_TOTAL: usize = 6;
const MOST_STATEMENTS: usize = 200;
const MOST_COMMAS: usize = 20;
/// The words that say when radios are on.
const ABOUT_TIME: [Term; 3] = [Term::AtOnce, Term::InTurn, Term::Alone];

/// One sentence or sum about radios that are, or are not, on together.
#[derive(Debug, Clone)]
pub struct Statement {
    pub is_denial: bool,
    /// The pieces that may each name a radio. "A with B or C" has two sides; in a plain list, each piece is a side.
    pub sides: Vec<Vec<String>>,
    /// It keeps the radios that it names apart from all the others.
    pub is_against_others: bool,
    /// It is about all the radios, and about their bands too.
    pub is_about_all: bool,
    pub is_about_bands: bool,
    /// The results that it adds up.
    pub terms: Vec<f64>,
    pub place: String,
}

pub(super) fn statements(lines: &[Line], text: &Text) -> Vec<Statement> {
    let mut found = Vec::new();
    for (index, (line, words)) in lines.iter().zip(&text.0).enumerate() {
        let has_sum = line.runs.iter().any(|run| run.contains('+'));
        if found.len() >= MOST_STATEMENTS || !has_sum && !words.has_any(&ABOUT_TIME) {
            continue;
        }
        let paragraph = paragraph_round(lines, index);
        let sentences = paragraph
            .split([';', '。'])
            .flat_map(|part| part.split(". "));
        let clauses = sentences
            .flat_map(|part| part.split(" but "))
            .flat_map(|part| part.split(" while "))
            .flat_map(statements_in_clause);
        let mut follows_one = false;
        for clause in clauses {
            // "A can transmit at the same time as B, but C and D cannot."
            let is_cut_short = follows_one && is_cut_short_denial(clause);
            let whole = if is_cut_short {
                format!("{} transmit simultaneously", clause.trim_end_matches('.'))
            } else {
                clause.to_owned()
            };
            let own = statement(&whole, line);
            follows_one = own.as_ref().is_some_and(|own| !own.is_denial)
                && Words::of(clause).has(Term::AtOnce);
            found.extend(own);
        }
    }
    found
}

/// Cuts "A and B work at the same time, C and D cannot work at the same time" in two.
fn statements_in_clause(clause: &str) -> Vec<&str> {
    let is_about_time = |text: &str| Words::of(text).has_any(&ABOUT_TIME);
    let (mut parts, mut start) = (Vec::new(), 0);
    for (at, mark) in clause.match_indices([',', '，']).take(MOST_COMMAS) {
        let (before, after) = (&clause[start..at], &clause[at + mark.len()..]);
        if is_about_time(before) && is_about_time(after) {
            parts.push(before);
            start = at + mark.len();
        }
    }
    parts.push(&clause[start..]);
    parts
}

fn is_cut_short_denial(clause: &str) -> bool {
    let words = Words::of(clause);
    let names_radios =
        Technology::of(clause).is_some() && (words.has(Term::Band) || clause.contains(" and "));
    names_radios && words.ends_with(Term::Cannot) && words.text().ends_with("not")
}

/// A line, with those that its first and last sentences run onto.
fn paragraph_round(lines: &[Line], index: usize) -> String {
    let goes_on = |&at: &usize| {
        let (text, next) = (lines[at].text(), lines.get(at + 1));
        next.is_some_and(|next| {
            let is_wrapped = text.len() >= WRAPPED_LINE
                && text.ends_with(|c: char| c.is_alphabetic() || c == ',')
                || next.text().starts_with(char::is_lowercase);
            is_wrapped && !lines[at].in_table && !next.in_table && !text.ends_with(['.', ':'])
        })
    };
    let first = (0..index)
        .rev()
        .take(MOST_LINES)
        .take_while(goes_on)
        .last()
        .unwrap_or(index);
    let last = (index..lines.len())
        .take(MOST_LINES)
        .take_while(goes_on)
        .last()
        .map_or(index, |at| at + 1);
    Vec::from_iter(lines[first..=last].iter().map(Line::text)).join(" ")
}

fn statement(sentence: &str, line: &Line) -> Option<Statement> {
    // What follows the result of a sum, such as "no SAR test is needed", does not deny it.
    let sum = sentence
        .rsplit_once('=')
        .filter(|(terms, _)| terms.contains('+'));
    let words = Words::of(sum.map_or(sentence, |(terms, _)| terms));
    let is_negated = words.has(Term::Cannot);
    // "It can transmit alone" denies nothing.
    let takes_turns = words.has(Term::InTurn)
        || words.has(Term::Alone) && !words.has(Term::AtOnce) && words.has(Term::Only);
    let is_denial = if is_negated {
        words.has(Term::AtOnce)
    } else {
        takes_turns
    };
    // "+1/-2" is a tolerance.
    let has_plus = sentence.contains('+') && !sentence.contains("/-");
    let is_said = !is_negated && !is_denial && (words.has(Term::AtOnce) || has_plus);
    // Taking radios for alternatives lowers the result, so a rule, a condition or a form with ticks is no evidence.
    // Nor is a sentence that may deny one pair and affirm another.
    let is_evidence =
        words.has(Term::Transmit) && !words.has(Term::NoFact) && words.mentions(Term::AtOnce) <= 1;
    let counts = if is_denial { is_evidence } else { is_said };
    if !counts {
        return None;
    }
    Some(Statement {
        is_denial,
        is_against_others: is_denial && words.has(Term::Alone),
        sides: sides(sentence),
        is_about_all: if is_denial {
            denies_all(sentence, &words)
        } else {
            affirms_all(&words)
        },
        is_about_bands: words.has(Term::Band) && !words.has(Term::Antenna),
        terms: terms(sentence),
        place: line.place.clone(),
    })
}

/// "The radios take turns", or "simultaneous transmission is not supported".
fn denies_all(sentence: &str, words: &Words) -> bool {
    let others = [
        Term::Antenna,
        Term::Chains,
        Term::Mimo,
        Term::Band,
        Term::Channel,
        Term::Mode,
        Term::Receive,
    ];
    let is_plain =
        words.has(Term::AtOnce) && !words.has_any(&others) && !sentence.contains(" and ");
    (words.has(Term::Radios) || is_plain) && !sentence.contains(" with ")
}

fn affirms_all(words: &Words) -> bool {
    words.has(Term::AllRadios) && !words.has_any(&[Term::NoFact, Term::Antenna, Term::Mimo])
}

fn sides(sentence: &str) -> Vec<Vec<String>> {
    let pieces = |text: &str| -> Vec<String> {
        let parts = text
            .split(['+', '&', ',', '、', '和', '与', '=', ':'])
            .flat_map(|part| part.split(" and "));
        parts.map(String::from).collect()
    };
    match sentence.split_once(" with ") {
        // "A and B transmit together, with C" lists its radios before the word too.
        Some((one, other)) if !one.ends_with(',') && !sentence.contains('+') => {
            vec![pieces(one), pieces(other)]
        }
        _ => pieces(sentence)
            .into_iter()
            .map(|piece| vec![piece])
            .collect(),
    }
}

/// The `0.051` and `0.122` of `0.051/1 + 0.122/1 = 0.173`.
fn terms(sentence: &str) -> Vec<f64> {
    let number = |term: &str| {
        let figure = term
            .split('/')
            .next()?
            .trim_matches([' ', '(', ')', '%'])
            .rsplit([' ', '('])
            .next()?;
        Some(Number::take(figure)?.0.value)
    };
    let sums = sentence.split('=').filter(|part| part.contains('+'));
    sums.filter_map(|sum| sum.split('+').map(number).collect())
        .next()
        .unwrap_or_default()
}

/// Whether the text says that the antenna ports transmit together, or in turn. Nothing if it says both, or neither.
pub(super) fn of_ports(lines: &[Line], text: &Text) -> Option<bool> {
    let about_time = lines
        .iter()
        .zip(&text.0)
        .filter(|(_, words)| words.has_any(&[Term::AtOnce, Term::InTurn]));
    let sentences =
        about_time.flat_map(|(line, _)| Vec::from_iter(line.text().split(". ").map(Words::of)));
    let about_ports = sentences
        .filter(|words| words.has_any(&[Term::Antenna, Term::Chains]) || chain(words).is_some());
    let mut said = about_ports
        .filter(|words| !words.has(Term::NoFact))
        .filter_map(|words| {
            match (
                words.has(Term::AtOnce),
                words.has(Term::InTurn),
                words.has(Term::Cannot),
            ) {
                (true, false, is_negated) => Some(!is_negated),
                (false, true, false) => Some(false),
                _ => None,
            }
        });
    let first = said.next()?;
    (said.all(|other| other == first) && (first || !text.has(Term::Mimo))).then_some(first)
}

/// The figures on and under the lines that speak of a sum.
pub(super) fn totals(lines: &[Line], text: &Text) -> Vec<Number> {
    let follows_sum = |&(index, _): &(usize, &Line)| {
        let mut above = text.0[index.saturating_sub(LINES_TO_TOTAL)..=index].iter();
        above.any(|words| words.has(Term::Simultaneous) || words.text().contains('σ'))
    };
    let runs = lines
        .iter()
        .enumerate()
        .filter(follows_sum)
        .flat_map(|(_, line)| &line.runs);
    let figure = |word: &str| {
        Number::take(word)
            .map(|(number, _)| number)
            .filter(|number| number.step < 1.0 && number.value < 1.0)
    };
    runs.flat_map(|run| run.split([' ', '=', '(']).filter_map(figure))
        .take(MOST_STATEMENTS)
        .collect()
}
