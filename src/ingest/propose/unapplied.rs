//! What a note states beyond what the rows allow for. Each such figure is a question.

use std::ops::Range;

use super::facets::chain_count;
use super::noted::NotedFigure;
use super::notes::{Note, Position, lacks};
use crate::error::shorten;
use crate::ingest::settle::{Doubt, Effect, Inquiry};
use crate::ingest::{Figure, ROUNDING_DB, Record};
use crate::job::{Answer, Field};
use crate::units::{Distance, Gain, Unit, to_db};
use crate::words::{Term, Words};

/// Asks about each note that states more than the rows have.
pub fn account(notes: &[Note], records: &mut [Record], inquiry: &mut Inquiry) {
    for note in notes {
        for noted in &note.noted {
            let rows = reach(note, noted, notes, records);
            account_for(note, noted, &mut records[rows], inquiry);
        }
        let rows = match note.position {
            Position::InRow(line) => rows_on(line, records),
            _ => 0..records.len(),
        };
        account_for_chains(note, &mut records[rows], inquiry);
    }
}

fn rows_on(line: usize, records: &[Record]) -> Range<usize> {
    records.partition_point(|record| record.line < line)
        ..records.partition_point(|record| record.line <= line)
}

/// The records that a noted figure may be about. One of several of its kind is about the rows next to it.
fn reach(note: &Note, noted: &NotedFigure, notes: &[Note], records: &[Record]) -> Range<usize> {
    if let Position::InRow(line) = note.position {
        return rows_on(line, records);
    }
    let own = note.records_before(records);
    let is_alike = |other: &&Note| other.noted.iter().any(|own| own.field == noted.field);
    let others = notes
        .iter()
        .filter(is_alike)
        .map(|other| other.records_before(records));
    let start = others
        .clone()
        .filter(|&before| before < own)
        .max()
        .unwrap_or(0);
    start
        ..others
            .filter(|&before| before > own)
            .min()
            .unwrap_or(records.len())
}

fn account_for(note: &Note, noted: &NotedFigure, records: &mut [Record], inquiry: &mut Inquiry) {
    let Some(figure) = noted.figures.first().filter(|figure| figure.unit.is_some()) else {
        return;
    };
    let is_concerned = |record: &&mut Record| {
        record.mark.is_none()
            && noted.scope.concerns(record.radio(), record.known_band()) != Some(false)
    };
    let rows: Vec<&mut Record> = records.iter_mut().filter(is_concerned).collect();
    let Some(effect) = effect(noted, figure, &rows) else {
        return;
    };

    let state = note
        .mark
        .map_or(String::new(), |mark| format!(" is {} and", mark.name()));
    let text = format!(
        "\"{}\"{state} states {}, which the rows do not allow for",
        shorten(&note.text),
        figure.text
    );
    let is_level = figure.unit == Some(Unit::DB) && noted.field != Field::Tolerance;
    let (answer, meaning) = if is_level {
        (Answer::Add, "it is added to each power")
    } else {
        (Answer::Use, "it holds for the rows")
    };
    let doubt = Doubt::new(note.place.clone(), &note.text, &figure.text, text)
        .assume(Answer::Ignore, "it changes nothing")
        .or(answer, meaning, effect);
    if inquiry.ask(doubt) == Answer::Ignore {
        return;
    }

    for record in rows {
        if is_level {
            raise(record, Field::is_output, figure.number.abs());
        } else if is_added_gain(noted) {
            raise(record, |field| field == Field::Gain, to_db(figure.value()));
        } else {
            use_for(record, noted);
        }
    }
}

/// Whether it is an array's or an amplifier's gain, which comes on top of the antenna's.
fn is_added_gain(noted: &NotedFigure) -> bool {
    noted.field == Field::Gain && noted.words.has_any(&[Term::ArrayGain, Term::Amplifier])
}

fn raise(record: &mut Record, is_it: fn(Field) -> bool, db: f64) {
    for figure in record.figures.iter_mut().filter(|own| is_it(own.field)) {
        figure.raise(db);
    }
}

/// What a noted figure would add to the worst of some rows, if anything.
fn effect(noted: &NotedFigure, figure: &Figure, rows: &[&mut Record]) -> Option<Effect> {
    if rows.is_empty() {
        return None;
    }
    if noted.field == Field::Distance {
        let is_closer = rows
            .iter()
            .all(|record| least_distance_cm(record) > figure.value());
        let is_named = noted.words.text().len() > 1;
        return (is_named && is_closer && !is_included(&noted.words)).then_some(Effect::More);
    }
    let more = excess_db(noted, figure, rows)?;
    (more > ROUNDING_DB).then_some(Effect::Decibels(more))
}

/// Whether the words say that the rows allow for the figure already.
fn is_included(words: &Words) -> bool {
    words.has(Term::Included) && !words.has_any(&[Term::Not, Term::Rule])
}

fn least_distance_cm(record: &Record) -> f64 {
    let distances = record.all(Field::Distance).map(Figure::value);
    distances.reduce(f64::min).unwrap_or(Distance::MOBILE.cm())
}

fn excess_db(noted: &NotedFigure, figure: &Figure, rows: &[&mut Record]) -> Option<f64> {
    let words = &noted.words;
    let highest = |level: fn(&Record) -> Option<f64>| {
        rows.iter()
            .filter_map(|record| level(record))
            .reduce(f64::max)
    };
    let level = to_db(figure.value());
    let allowance = highest_tolerance(&noted.figures).map_or(0.0, |db| db.max(0.0));
    let is_added = words.has_any(&[Term::Add, Term::Target, Term::Power]);
    Some(match noted.field {
        Field::Gain if is_added_gain(noted) && !is_included(words) => figure.number,
        Field::Gain => level - highest(gain_dbi)?,
        Field::Power | Field::TuneUp | Field::Target | Field::Result => {
            level + allowance - highest(total_power)?
        }
        Field::Eirp => level - highest(Record::radiated_level)?,
        Field::Erp => level + Gain::DIPOLE.dbi() - highest(Record::radiated_level)?,
        _ if is_included(words) => return None,
        Field::Tolerance if rows.iter().all(|record| record.has(Field::TuneUp)) => return None,
        Field::Tolerance => {
            allowance - highest(|record| highest_tolerance(&record.figures)).unwrap_or(0.0)
        }
        Field::Correction if is_added || !words.has(Term::Margin) => figure.number,
        Field::Loss if may_be_set_up_loss(words, rows) => figure.number.abs(),
        _ => return None,
    })
}

fn gain_dbi(record: &Record) -> Option<f64> {
    record.highest(|field| field == Field::Gain).map(to_db)
}

fn highest_tolerance(figures: &[Figure]) -> Option<f64> {
    figures
        .iter()
        .filter(|own| own.field == Field::Tolerance)
        .map(|own| own.number)
        .reduce(f64::max)
}

/// Whether a loss may be the test cable's, which adds to a meter's reading.
fn may_be_set_up_loss(words: &Words, rows: &[&mut Record]) -> bool {
    let is_bare_reading =
        |record: &Record| !lacks(record, Field::Loss) && !record.has_column(Field::Loss);
    words.has_any(&[Term::Not, Term::Add, Term::SetUp])
        || rows.iter().any(|record| is_bare_reading(record))
}

fn use_for(record: &mut Record, noted: &NotedFigure) {
    for figure in &noted.figures {
        let is_power = matches!(figure.field, Field::Power | Field::Result);
        if figure.field.is_radiated() {
            // The EIRP now stands in for power and gain, with which it could not agree.
            record.figures.retain(|own| {
                !own.field.is_output() && !matches!(own.field, Field::Gain | Field::Loss)
            });
        }
        record.figures.push(Figure {
            field: if is_power {
                Field::TuneUp
            } else {
                figure.field
            },
            ..figure.clone()
        });
    }
}

/// A row's power in dBm, with its count of chains.
fn total_power(record: &Record) -> Option<f64> {
    Some(
        record.power_level()?
            + record
                .highest(|field| field == Field::Chains)
                .map_or(0.0, to_db),
    )
}

/// A note such as "the power is per chain", or "2 chains", over rows that count none.
fn account_for_chains(note: &Note, records: &mut [Record], inquiry: &mut Inquiry) {
    let words = Words::of(&note.text);
    let count = chains_stated(note, &words);
    let is_said = words.has(Term::PerChain)
        || words.has(Term::Chains) && count.is_some() && !words.has(Term::Total);
    if !is_said || count == Some(1.0) || records.iter().any(|record| record.sum.is_some()) {
        return;
    }
    let rows: Vec<&mut Record> = records
        .iter_mut()
        .filter(|record| is_uncounted(record))
        .collect();
    if rows.is_empty() {
        return;
    }

    let remedy = if count.is_some() {
        ""
    } else {
        "; if there are, add a `chains` column"
    };
    let text = format!(
        "\"{}\" suggests several chains, and the rows count one{remedy}",
        shorten(&note.text)
    );
    let doubt = Doubt::new(note.place.clone(), &note.text, "chains", text)
        .assume(Answer::Total, "each power is that of all chains");
    let Some(count) = count else {
        inquiry.ask(doubt);
        return;
    };
    let meaning = format!("each power is that of one of {count} chains");
    let doubt = doubt.or(Answer::Chains, &meaning, Effect::Decibels(to_db(count)));
    let awaits_count = rows
        .iter()
        .flat_map(|record| &record.faults)
        .any(|(field, _)| *field == Field::Chains);
    if awaits_count || inquiry.ask(doubt) == Answer::Chains {
        for record in rows {
            record.faults.retain(|(field, _)| *field != Field::Chains);
            record
                .figures
                .push(Figure::exact(Field::Chains, count, Unit::COUNT));
        }
    }
}

/// The count after a label such as "Chains:", or else one in the note's words.
fn chains_stated(note: &Note, words: &Words) -> Option<f64> {
    let labelled = note
        .noted
        .iter()
        .find(|noted| noted.field == Field::Chains)
        .and_then(|noted| noted.figures.first());
    labelled
        .map(|figure| figure.number)
        .or(chain_count(words).map(f64::from))
}

/// Whether a row has a conducted power that says nothing of how many chains it is for.
fn is_uncounted(record: &Record) -> bool {
    let names_chains = |figure: &Figure| {
        figure.field.is_output() && (figure.heading.is_total || figure.heading.chain.is_some())
    };
    !record.has(Field::Chains)
        && record.has_conducted_power()
        && !record.figures.iter().any(names_chains)
}
