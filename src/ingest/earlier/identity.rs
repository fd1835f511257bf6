//! The details that identify an earlier report.

use chrono::NaiveDate;

use super::history::revisions;
use super::labels::pairs;
use crate::ingest::see::{Document, Line, UNREADABLE};
use crate::job::date::{self, Order};
use crate::job::{Detail, Details, HistoryEntry};
use crate::rules::identifiers::{is_fcc_id, is_ic_number};
use crate::words::{Term, Words};

const LABELS: [(Detail, Term); 8] = [
    (Detail::Number, Term::ReportNumber),
    (Detail::Ic, Term::IcNumber),
    (Detail::Model, Term::Model),
    (Detail::Description, Term::Description),
    (Detail::Serial, Term::Serial),
    (Detail::ClientName, Term::Client),
    (Detail::Pmn, Term::Pmn),
    (Detail::Hvin, Term::Hvin),
];
/// Longer texts are sentences.
const LONGEST_LABEL: usize = 50;
/// How many labels may stand between the two lines of one.
const PAIRS_TO_TWIN: usize = 4;
const LONGEST_FIRM: usize = 100;
const LONGEST_NAME: usize = 200;

#[derive(Debug, Default)]
pub struct Identity {
    pub details: Details,
    /// The line on which each detail first stands.
    pub lines: Vec<(Detail, Line)>,
    pub date: Option<NaiveDate>,
    /// The lab that issued it.
    pub issuer: Option<String>,
    /// What an antenna's document calls the antenna, if not a model.
    pub part_number: Option<String>,
    pub revisions: Vec<HistoryEntry>,
}

struct Pair {
    label: Words,
    value: String,
    line: usize,
}

/// A document's labels and their values.
struct Labelled<'a> {
    lines: &'a [Line],
    pairs: Vec<Pair>,
}

impl<'a> Labelled<'a> {
    fn of(lines: &'a [Line]) -> Self {
        let mut found = Vec::new();
        for (index, line) in lines
            .iter()
            .enumerate()
            .filter(|(_, line)| !heads_a_table(line))
        {
            let may_be_label =
                |label: &str| label.len() < LONGEST_LABEL && label.starts_with(char::is_alphabetic);
            let own = pairs(line)
                .into_iter()
                .flat_map(single_pairs)
                .filter(|(label, _)| may_be_label(label));
            found.extend(own.map(|(label, value)| Pair {
                label: Words::of(&label),
                value,
                line: index,
            }));
        }
        // A cover in two languages may have the value between the two lines of its label.
        for at in 0..found.len() {
            let (own, later) = (&found[at], &found[at + 1..]);
            let is_twin = |other: &Pair| {
                other.line == own.line + 2
                    && LABELS
                        .iter()
                        .any(|(_, term)| own.label.has(*term) && other.label.has(*term))
            };
            if own.value.is_empty() && later.iter().take(PAIRS_TO_TWIN).any(is_twin) {
                found[at].value = lines[own.line + 1].runs[0].clone();
            }
        }
        Self {
            lines,
            pairs: found,
        }
    }

    fn values(&self, label: Term) -> impl Iterator<Item = &Pair> {
        let says_nothing = |value: &str| {
            matches!(value, "-" | "--" | "/")
                || value.contains(UNREADABLE)
                || Words::of(value).has(Term::Nothing)
        };
        self.pairs
            .iter()
            .filter(move |pair| pair.label.has(label) && !says_nothing(&pair.value))
    }

    /// The first value in the document, from the next line if the label stands alone, with its line.
    fn name(&self, label: Term) -> Option<(String, usize)> {
        let value = |pair: &Pair| {
            if !pair.value.is_empty() {
                return Some((pair.value.clone(), pair.line));
            }
            // "Client" may head a list that starts with "Name".
            let is_its_name =
                |next: &&Pair| next.line == pair.line + 1 && next.label.has(Term::NameLabel);
            if let Some(next) = self
                .pairs
                .iter()
                .find(is_its_name)
                .filter(|_| label == Term::Client)
            {
                return Some((next.value.clone(), next.line));
            }
            let below = self
                .lines
                .get(pair.line + 1)
                .filter(|line| line.runs.len() == 1)
                .map(Line::text)?;
            let is_its = pair.label.starts_with(Term::PreparedBy)
                || label == Term::Client && Words::of(&below).has(Term::Firm);
            is_its.then_some((below, pair.line + 1))
        };
        let makes_sense = |value: &str| {
            value.len() < LONGEST_NAME
                && !is_label(value)
                && (label != Term::Serial || has_digit(value))
        };
        self.values(label)
            .filter_map(value)
            .find(|(value, _)| makes_sense(value))
    }

    /// The "Address" after the client's name, or the lines under the name up to the next label.
    fn client_address(&self) -> Option<String> {
        let follows_client = |pair: &&Pair| {
            self.values(Term::Client)
                .any(|client| pair.line == client.line + 1)
        };
        if let Some(pair) = self.values(Term::Address).find(follows_client) {
            return Some(pair.value.clone()).filter(|address| !address.is_empty());
        }
        let is_part = |line: &&Line| {
            line.runs.len() == 1
                && !line.text().contains(':')
                && !Words::of(&line.text()).starts_with(Term::PreparedBy)
        };
        let below: Vec<String> = self
            .lines
            .iter()
            .skip(self.name(Term::Client)?.1 + 1)
            .take(3)
            .take_while(is_part)
            .map(Line::text)
            .collect();
        below
            .first()?
            .contains(|c: char| c.is_ascii_digit())
            .then(|| below.join("\n"))
    }
}

/// A label and its value without a number or a bullet before them. "Product / Model: Lamp / L-1" is two, and in
/// "Lamp, Model: L-1" the label is the last word.
fn single_pairs((label, value): (String, String)) -> Vec<(String, String)> {
    let is_numbering = |word: &str| {
        !word.contains(char::is_alphabetic) && !word.ends_with(|c: char| c.is_ascii_digit())
    };
    let label = label
        .split_once(' ')
        .filter(|(first, _)| is_numbering(first))
        .map_or(&*label, |(_, rest)| rest);
    let (labels, values) = (
        Vec::from_iter(label.split(" / ")),
        Vec::from_iter(value.split(" / ")),
    );
    if labels.len() == 2 && values.len() == 2 {
        return labels
            .into_iter()
            .zip(values)
            .map(|(label, value)| (label.into(), value.into()))
            .collect();
    }
    let model = label
        .rsplit_once(", ")
        .filter(|(_, last)| Words::of(last).has(Term::Model));
    vec![(model.map_or(label, |(_, last)| last).to_owned(), value)]
}

/// A firm's name without the address that follows it in the same cell.
fn without_address(name: String) -> String {
    let forms = [
        "Ltd.",
        "Ltd",
        "Limited",
        "Inc.",
        "Corp.",
        "Corporation",
        "LLC",
        "GmbH",
    ];
    let ends = forms
        .into_iter()
        .filter_map(|form| Some(name.find(&format!("{form} "))? + form.len()));
    match ends.min() {
        Some(end) if has_digit(&name[end..]) && name[end..].contains(',') => name[..end].to_owned(),
        _ => name,
    }
}

fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

fn is_label(text: &str) -> bool {
    let words = Words::of(text);
    text.contains(':')
        || words.has(Term::ColumnName)
        || LABELS.iter().any(|(_, term)| words.has(*term))
}

/// In a row of headings, such as those over a list of instruments, one label follows another.
fn heads_a_table(line: &Line) -> bool {
    let may_be_heading =
        |run: &String| run.len() < LONGEST_LABEL && !has_digit(run) && !run.contains(':');
    line.runs.len() > 2
        && line.runs.iter().all(may_be_heading)
        && line
            .runs
            .windows(2)
            .any(|pair| pair.iter().all(|run| is_label(run)))
}

/// The value that occurs most, as a running header makes the right one do. The first wins a tie.
fn commonest(values: Vec<String>) -> Option<String> {
    let mut counts = std::collections::HashMap::new();
    values
        .iter()
        .for_each(|value| *counts.entry(value).or_insert(0) += 1);
    values
        .iter()
        .rev()
        .max_by_key(|value| counts[value])
        .cloned()
}

/// An identifier at the start of a value: up to the first word with a digit in it.
fn identifier(value: &str) -> Option<String> {
    // A gap after a hyphen is the typesetter's.
    let value = value.replace("- ", "-");
    let words: Vec<&str> = value.split(' ').take(3).collect();
    let last = words
        .iter()
        .position(|word| word.contains(|c: char| c.is_ascii_digit()))?;
    // Some labs end a number with a serial of three digits, after a space.
    let has_serial = words.len() == last + 2
        && words[last + 1].len() == 3
        && words[last + 1].parse::<u16>().is_ok();
    let id = words[..=last + usize::from(has_serial)].join(" ");
    let is_sentence = last > 0 && id.contains(char::is_lowercase);
    (id.len() >= 4 && !is_sentence).then(|| id.trim_end_matches([',', ';', '.']).to_owned())
}

fn fcc_id(lines: &[Line]) -> Option<String> {
    let own = |line: &Line| {
        let text = line.text();
        let upper = text.to_ascii_uppercase();
        let end = ["FCC IDENTIFIER", "FCC ID", "FCC-ID"]
            .into_iter()
            .find_map(|label| Some(upper.find(label)? + label.len()))?;
        let rest = text[end..].trim_start_matches([' ', '.', ':', '…', '#']);
        let id: String = rest
            .chars()
            .take_while(|&c| c.is_ascii_alphanumeric() || c == '-' || c == UNREADABLE)
            .collect();
        (is_fcc_id(&id) && !is_label(&id) && !Words::of(&text).has(Term::AnotherDevice))
            .then_some(id)
    };
    commonest(lines.iter().filter_map(own).collect())
}

/// The order of day and month, if the dates that can be read only one way all show the same.
fn date_order(lines: &[Line]) -> Option<Order> {
    let words = lines
        .iter()
        .flat_map(|line| &line.runs)
        .flat_map(|run| run.split(' '));
    let dates = words.filter(|word| {
        (8..=10).contains(&word.len()) && word.matches(['/', '-', '.']).count() == 2
    });
    let mut orders: Vec<Order> = dates.filter_map(date::order_shown_by).collect();
    orders.dedup();
    orders.first().copied().filter(|_| orders.len() == 1)
}

impl Identity {
    pub fn read(document: &Document) -> Self {
        let (lines, order) = (&document.lines, date_order(&document.lines));
        let labelled = Labelled::of(lines);
        let read_date = |text: &str| {
            date::read(text)
                .ok()
                .or_else(|| date::read_in(text, order?))
        };
        let mut identity = Self {
            date: labelled
                .values(Term::IssueDate)
                .find_map(|pair| read_date(&pair.value)),
            issuer: labelled
                .name(Term::Issuer)
                .map(|(name, _)| name)
                .filter(|name| name.len() < LONGEST_FIRM && Words::of(name).has(Term::Firm)),
            part_number: labelled
                .name(Term::PartNumber)
                .map(|(name, _)| name)
                .filter(|name| has_digit(name)),
            revisions: document
                .tables
                .iter()
                .map(|grid| revisions(grid, &read_date))
                .find(|found| !found.is_empty())
                .unwrap_or_default(),
            ..Self::default()
        };
        for (detail, label) in LABELS {
            let value = match detail {
                Detail::Number | Detail::Ic => commonest(
                    labelled
                        .values(label)
                        .filter_map(|pair| identifier(&pair.value))
                        .filter(|id| detail != Detail::Ic || is_ic_number(id))
                        .collect(),
                ),
                // "Company" may head the lab's own signature.
                _ => labelled
                    .name(label)
                    .map(|(value, _)| without_address(value))
                    .filter(|value| Some(value) != identity.issuer.as_ref()),
            };
            identity.set(detail, value, lines);
        }
        identity.set(Detail::FccId, fcc_id(lines), lines);
        identity.set(Detail::ClientAddress, labelled.client_address(), lines);
        if let Some(((from, to), pair)) = labelled
            .values(Term::TestDates)
            .find_map(|pair| Some((period(&pair.value, &read_date)?, pair)))
        {
            identity.set(
                Detail::TestedFrom,
                Some(from.to_string()),
                &lines[pair.line..],
            );
            identity.set(
                Detail::TestedTo,
                to.map(|to| to.to_string()),
                &lines[pair.line..],
            );
        }
        identity
    }

    /// Sets a detail, and cites the first of `lines` that holds it, or else the first.
    fn set(&mut self, detail: Detail, value: Option<String>, lines: &[Line]) {
        let Some(value) = value else { return };
        let start = value.lines().next().unwrap_or_default();
        let line = lines
            .iter()
            .find(|line| line.text().contains(start))
            .or(lines.first());
        self.lines.extend(line.map(|line| (detail, line.clone())));
        self.details.set(detail, value);
    }
}

/// `4 to 14 August 2017`, however it is written, or a single day.
fn period(
    text: &str,
    read: &dyn Fn(&str) -> Option<NaiveDate>,
) -> Option<(NaiveDate, Option<NaiveDate>)> {
    let both = |(from, to): (&str, &str)| {
        let same_month = || {
            let (last, year) = to.trim().split_once([',', ' '])?;
            let month = from.trim_end_matches(|c: char| c.is_ascii_digit() || c == ' ');
            Some((
                read(&format!("{from} {year}"))?,
                read(&format!("{month} {last} {year}")),
            ))
        };
        read(from)
            .zip(read(to))
            .map(|(from, to)| (from, Some(to)))
            .or_else(same_month)
    };
    [" to ", "~", " - ", "-"]
        .iter()
        .find_map(|mark| both(text.split_once(mark)?))
        .or_else(|| Some((read(text)?, None)))
}
