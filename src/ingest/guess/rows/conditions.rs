//! What tells a row from the others of its mode: a bandwidth, a data rate, resource blocks, a temperature.

use std::collections::{HashMap, HashSet};

use crate::ingest::guess::{Draft, Heading};
use crate::ingest::{Record, Table};
use crate::job::Field;
use crate::job::plan::{ColumnPlan, Fill, Role};
use crate::units::{Dimension, plain, read_amount};
use crate::words::{Term, Words};

/// A longer text is a remark, and no condition.
const LONGEST_CONDITION: usize = 40;

/// Gives rows a condition from the columns that usually are one and, where rows still look alike, from others.
pub fn tell_apart(drafts: &mut [&mut Draft]) {
    let are_alike = has_lookalikes(drafts.iter().flat_map(|draft| &draft.table.records));
    let has_several = drafts.len() > 1;
    for draft in drafts.iter_mut() {
        let is_usual = |heading: &Heading| {
            heading.has(Term::Condition)
                && !heading.words.has_any(&[Term::Circumstance, Term::Setting])
        };
        let tells_apart =
            |draft: &Draft, column| are_alike && has_several || varies(&draft.table, column);
        add_columns(draft, |draft, column| {
            is_usual(&draft.headings[column]) && tells_apart(draft, column)
        });
    }
    if !are_alike {
        return;
    }
    for draft in drafts.iter_mut() {
        add_columns(draft, |draft, column| {
            parts_lookalikes(&draft.table, column)
        });
    }
    if has_lookalikes(drafts.iter().flat_map(|draft| &draft.table.records)) {
        add_captions(drafts);
    }
}

fn labels(record: &Record) -> [Option<String>; 6] {
    let [mode, transmitter, antenna, chain] = [
        Field::Mode,
        Field::Transmitter,
        Field::Antenna,
        Field::Chain,
    ]
    .map(|field| record.label(field));
    // Chains that transmit in turn are rows of their own, and their names are not printed.
    let chain = chain.filter(|_| record.chains_add());
    [
        mode,
        transmitter,
        antenna,
        chain,
        record.condition(),
        record.frequency_name(),
    ]
}

fn has_lookalikes<'r>(records: impl Iterator<Item = &'r Record>) -> bool {
    let mut lines = HashMap::new();
    let mut shown = records.filter(|record| record.mark.is_none());
    shown.any(|record| *lines.entry(labels(record)).or_insert(&record.origin) != &record.origin)
}

fn varies(table: &Table, column: usize) -> bool {
    let texts: HashSet<&str> = table
        .records
        .iter()
        .map(|record| table.text(record.line, column))
        .filter(|text| !text.is_empty())
        .collect();
    texts.len() > 1
}

/// Whether a column differs between some rows that otherwise look alike.
fn parts_lookalikes(table: &Table, column: usize) -> bool {
    let mut first = HashMap::new();
    table.records.iter().any(|record| {
        let own = table.text(record.line, column);
        *first.entry(labels(record)).or_insert(own) != own
    })
}

/// A column of figures that could be powers or gains is never made a label, for that would hide it from the ledger.
fn may_be_condition(draft: &Draft, column: usize) -> bool {
    if draft.table.plan.columns.contains_key(&column) {
        return false;
    }
    let (heading, table) = (&draft.headings[column], &draft.table);
    let texts = || {
        table
            .records
            .iter()
            .map(|record| table.text(record.line, column))
    };
    let is_level = |dimension| {
        matches!(
            dimension,
            Dimension::Power | Dimension::Gain | Dimension::Level | Dimension::Field
        )
    };
    let names_level = heading.words.has_any(&[
        Term::Power,
        Term::Gain,
        Term::Eirp,
        Term::Erp,
        Term::NotOutput,
    ]) && !heading.has(Term::Setting);
    let has_figures = texts().any(|text| read_amount(&plain(text)).is_some());
    let may_be_level =
        heading.dimension().is_some_and(is_level) || names_level || heading.is_bare();
    let is_known = heading
        .words
        .has_any(&[Term::Condition, Term::Setting, Term::Polarisation]);
    let is_bookkeeping = heading
        .words
        .has_any(&[Term::Bookkeeping, Term::HarmlessLevel])
        || texts()
            .next()
            .is_some_and(|first| Words::of(first).is(Term::Bookkeeping));
    let is_commentary = is_bookkeeping && !is_known && !names_level;
    let is_ruled_out = is_commentary || has_figures && may_be_level;
    !is_ruled_out
        && texts().all(|text| {
            text.len() <= LONGEST_CONDITION && (is_known || read_amount(&plain(text)).is_none())
        })
}

fn add_columns(draft: &mut Draft, is_wanted: impl Fn(&Draft, usize) -> bool) {
    for column in 0..draft.headings.len() {
        if !may_be_condition(draft, column) || !is_wanted(draft, column) {
            continue;
        }
        let table = &draft.table;
        let texts = || {
            table
                .records
                .iter()
                .map(|record| table.text(record.line, column))
        };
        let plan = ColumnPlan {
            label: pattern(&draft.headings[column].text)
                .filter(|_| texts().any(|text| !text.contains(char::is_alphabetic))),
            fill: if texts().any(str::is_empty) {
                Fill::WithLabel
            } else {
                Fill::Never
            },
            ..ColumnPlan::new(Role::new(Field::Condition, None))
        };
        draft.table.plan.columns.insert(column, plan);
        draft.reread();
    }
}

/// `Bandwidth {} MHz` of "Bandwidth (MHz)". Degrees need no name.
fn pattern(heading: &str) -> Option<String> {
    let (name, unit) = heading
        .split_once(['(', '[', '（'])
        .unwrap_or((heading, ""));
    let unit = unit.trim_matches([' ', ')', ']', '）']);
    let name = if unit.contains(['°', '℃']) {
        ""
    } else {
        name.trim()
    };
    Some(format!("{name} {{}} {unit}").trim().to_owned()).filter(|pattern| pattern != "{}")
}

/// Rows that still look alike are told apart by the captions over them, or by their ports.
fn add_captions(drafts: &mut [&mut Draft]) {
    let detail = |record: &Record| {
        let port = record
            .label(Field::Chain)
            .filter(|_| !record.chains_add())
            .map(|port| format!("port {port}"));
        let is_news = |caption: &&String| {
            caption.len() <= LONGEST_CONDITION
                && record.label(Field::Mode).as_ref() != Some(*caption)
        };
        (record.caption.as_ref().filter(is_news).cloned(), port)
    };
    let mut details: HashMap<_, (HashSet<_>, HashSet<_>)> = HashMap::new();
    for record in drafts.iter().flat_map(|draft| &draft.table.records) {
        let ((captions, ports), (caption, port)) =
            (details.entry(labels(record)).or_default(), detail(record));
        captions.insert(caption);
        ports.insert(port);
    }
    for record in drafts.iter_mut().flat_map(|draft| &mut draft.table.records) {
        let ((captions, ports), (caption, port)) = (&details[&labels(record)], detail(record));
        let news: Vec<String> = caption
            .filter(|_| captions.len() > 1)
            .into_iter()
            .chain(port.filter(|_| ports.len() > 1))
            .collect();
        if !news.is_empty() {
            record.give_label(
                Field::Condition,
                Vec::from_iter(news.into_iter().chain(record.condition())).join(", "),
            );
        }
    }
}
