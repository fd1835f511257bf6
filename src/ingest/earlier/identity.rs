//! The details that identify an earlier report, and its revision history.

use chrono::NaiveDate;

use super::labels::pairs;
use crate::ingest::document::{Document, Line};
use crate::ingest::table::{mentions, padded};
use crate::job::date::{self, Order};
use crate::job::{Detail, Details, HistoryEntry};

#[derive(Debug, Default)]
pub struct Identity {
    pub details: Details,
    pub date: Option<NaiveDate>,
    /// The lab that issued it.
    pub issuer: Option<String>,
    pub revisions: Vec<HistoryEntry>,
}

/// Whole labels, in lower case without punctuation, the most telling first.
const LABELS: &[(Detail, &str)] = &[
    (
        Detail::Number,
        "report no|report number|test report no|test report number|report reference no|report ref no|\
                      report id|report|document number|pruefbericht nr|prüfbericht nr|报告编号|報告編號",
    ),
    (
        Detail::Ic,
        "ic|ic id|ic number|ic no|ised id|ised number|ic certification number|ised certification number",
    ),
    (
        Detail::Model,
        "model|model no|model number|model name|test model|model and or type reference|model s|\
                     model type reference|main model|modell|型号|型號",
    ),
    (
        Detail::Description,
        "eut description|product description|product designation|product name|product|equipment|\
                           equipment under test|test item description|eut name|eut|device|产品名称|產品名稱",
    ),
    (Detail::Serial, "serial number|serial no|s n|seriennummer"),
    (
        Detail::ClientName,
        "applicant|applicant s name|applicant name|prepared for|client|customer|company name|\
                          antragsteller|申请人|申请单位|委托单位",
    ),
    (Detail::Pmn, "pmn"),
    (Detail::Hvin, "hvin"),
];
const ISSUER: &str =
    "prepared by|issued by|testing laboratory|test laboratory|laboratory|test firm";
const ISSUE_DATE: &str =
    "issue date|date of issue|issued date|date of report|report date|date issued|签发日期";
const TEST_DATES: &str = "date tested|date of test|test date|date s of test|dates of test|date s of performance of tests";

struct Labelled<'a> {
    lines: &'a [Line],
    /// Each label in lower case without punctuation, its value, and its line.
    pairs: Vec<(String, String, usize)>,
}

impl Labelled<'_> {
    /// The values under any of the labels, in the order of the labels.
    fn values(&self, labels: &'static str) -> impl Iterator<Item = (&str, usize)> {
        let under = |label| {
            self.pairs
                .iter()
                .filter(move |(own, ..)| own == label)
                .map(|(_, value, line)| (value.as_str(), *line))
        };
        labels
            .split('|')
            .flat_map(under)
            .filter(|(value, _)| !matches!(&*value.to_lowercase(), "n/a" | "-" | "/" | "none"))
    }

    /// The first value in the document, from the next line if the label stands alone.
    fn name(&self, labels: &'static str) -> Option<(String, usize)> {
        let is_label = |text: &str| {
            text.contains(':')
                || LABELS
                    .iter()
                    .any(|(_, known)| known.split('|').any(|label| label == simplify(text)))
        };
        let named = self.values(labels).filter_map(|(value, line)| match value {
            "" if self.lines[line]
                .text()
                .to_lowercase()
                .starts_with("prepared") =>
            {
                Some((self.lines.get(line + 1)?.text(), line + 1))
            }
            _ => Some((value.to_owned(), line)),
        });
        named
            .filter(|(value, _)| !value.is_empty() && value.len() < 200 && !is_label(value))
            .min_by_key(|(_, line)| *line)
    }
}

fn simplify(label: &str) -> String {
    label
        .to_lowercase()
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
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
    let words: Vec<&str> = value.split(' ').take(3).collect();
    let last = words
        .iter()
        .position(|word| word.contains(|c: char| c.is_ascii_digit()))?;
    let id = words[..=last].join(" ");
    (id.len() >= 4 && !id.contains(|c: char| c.is_lowercase() && last > 0))
        .then(|| id.trim_end_matches([',', ';', '.']).to_owned())
}

fn fcc_id(lines: &[Line]) -> Option<String> {
    let own = |line: &Line| {
        let text = line.text();
        let at = text.to_ascii_uppercase().find("FCC ID")?;
        let of_another = mentions(
            &padded(&text),
            "module*|contain*|refer*|original|host|based on",
        );
        let rest = text[at + 6..].trim_start_matches([' ', '.', ':', '…', '#']);
        let id: String = rest
            .chars()
            .take_while(|c| c.is_ascii_alphanumeric() || *c == '-')
            .collect();
        (!of_another && (4..=19).contains(&id.len()) && !id.contains(char::is_lowercase))
            .then_some(id)
    };
    commonest(lines.iter().filter_map(own).collect())
}

impl Identity {
    pub fn read(document: &Document) -> Self {
        let lines = &document.lines;
        let all = lines.iter().enumerate().flat_map(|(index, line)| {
            pairs(line)
                .into_iter()
                .map(move |(label, value)| (label, value, index))
        });
        let labelled = Labelled {
            lines,
            pairs: all
                .filter(|(label, ..)| label.len() < 50)
                .map(|(label, value, line)| (simplify(&label), value, line))
                .collect(),
        };
        // One date that can be read only one way shows how the others are written.
        let words = lines
            .iter()
            .flat_map(|line| &line.runs)
            .flat_map(|run| run.split(' '));
        let mut orders: Vec<Order> = words
            .filter(|word| {
                word.len() >= 8 && word.len() <= 10 && word.matches(['/', '-', '.']).count() == 2
            })
            .filter_map(date::order_shown_by)
            .collect();
        orders.dedup();
        let read_date = |text: &str| {
            date::read(text)
                .ok()
                .or_else(|| date::read_in(text, *orders.first().filter(|_| orders.len() == 1)?))
        };
        let mut details = Details::default();
        for &(detail, labels) in LABELS {
            let value = match detail {
                Detail::Number | Detail::Ic => commonest(
                    labelled
                        .values(labels)
                        .filter_map(|(value, _)| identifier(value))
                        .collect(),
                ),
                _ => labelled.name(labels).map(|(value, _)| value),
            };
            value
                .into_iter()
                .for_each(|value| details.set(detail, value));
        }
        let tested = labelled
            .values(TEST_DATES)
            .find_map(|(value, _)| period(value, &read_date));
        let extras = [
            (Detail::FccId, fcc_id(lines)),
            (Detail::ClientAddress, client_address(&labelled)),
            (Detail::TestedFrom, tested.map(|(from, _)| from.to_string())),
            (
                Detail::TestedTo,
                tested.and_then(|(_, to)| to).map(|to| to.to_string()),
            ),
        ];
        extras
            .into_iter()
            .filter_map(|(detail, value)| Some((detail, value?)))
            .for_each(|(detail, value)| details.set(detail, value));
        let is_firm = |name: &String| {
            mentions(
                &padded(name),
                "lab*|test*|inc|ltd|co|gmbh|llc|corp*|services|公司",
            )
        };
        Self {
            details,
            date: labelled
                .values(ISSUE_DATE)
                .find_map(|(value, _)| read_date(value)),
            issuer: labelled.name(ISSUER).map(|(name, _)| name).filter(is_firm),
            revisions: document
                .tables
                .iter()
                .map(|grid| revisions(grid, &read_date))
                .find(|found| !found.is_empty())
                .unwrap_or_default(),
        }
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

/// The "Address" after the client's name, or the lines under the name up to the next label.
fn client_address(labelled: &Labelled) -> Option<String> {
    let labels = LABELS
        .iter()
        .find(|(detail, _)| *detail == Detail::ClientName)?
        .1;
    let follows_client = |(_, line): &(&str, usize)| {
        labelled
            .values(labels)
            .any(|(_, client)| *line == client + 1)
    };
    if let Some((address, _)) = labelled
        .values("address|applicant address|anschrift|地址")
        .find(follows_client)
    {
        return Some(address.to_owned()).filter(|address| !address.is_empty());
    }
    let is_part = |line: &&Line| {
        line.runs.len() == 1
            && !line.text().contains(':')
            && !line.text().to_lowercase().starts_with("prepared")
    };
    let below: Vec<String> = labelled
        .lines
        .iter()
        .skip(labelled.name(labels)?.1 + 1)
        .take(3)
        .take_while(is_part)
        .map(Line::text)
        .collect();
    below
        .first()?
        .contains(|c: char| c.is_ascii_digit())
        .then(|| below.join("\n"))
}

fn revisions(
    grid: &crate::ingest::Grid,
    read_date: &dyn Fn(&str) -> Option<NaiveDate>,
) -> Vec<HistoryEntry> {
    let columns = |row: &[crate::ingest::Cell]| {
        let words: Vec<String> = row
            .iter()
            .map(|cell| format!(" {} ", simplify(&cell.text)))
            .collect();
        let find = |phrases: &str| {
            words
                .iter()
                .position(|own| own.len() < 40 && mentions(own, phrases))
        };
        let label = find(
            "=rev|=revision|=version|=issue|=report version|=rev no|=revision no|=revision number|=版本",
        )?;
        Some((
            label,
            find("date|日期|datum")?,
            find("by|author|reviser"),
            find(
                "revisions|note*|description|change*|reason|remark*|comment*|content*|details|说明",
            ),
        ))
    };
    let Some((start, (label, date, by, note))) = grid
        .rows
        .iter()
        .take(4)
        .enumerate()
        .find_map(|(index, row)| Some((index, columns(row)?)))
    else {
        return Vec::new();
    };
    let entry = |row: &Vec<crate::ingest::Cell>| {
        let text = |column: Option<usize>| {
            column
                .and_then(|column| row.get(column))
                .map(|cell| cell.text.clone())
                .unwrap_or_default()
        };
        let (revision, dated) = (text(Some(label)), text(Some(date)));
        let is_entry = (1..=12).contains(&revision.len())
            && date::read_in(&dated, Order::DayFirst)
                .or(date::read_in(&dated, Order::MonthFirst))
                .is_some();
        is_entry.then(|| HistoryEntry {
            revision,
            date: read_date(&dated),
            by: text(by),
            note: text(note),
            changes: Vec::new(),
        })
    };
    let mut entries: Vec<HistoryEntry> = grid.rows[start + 1..].iter().filter_map(entry).collect();
    if entries.first().and_then(|first| first.date) > entries.last().and_then(|last| last.date)
        && entries.iter().all(|entry| entry.date.is_some())
    {
        entries.reverse();
    }
    entries
}
