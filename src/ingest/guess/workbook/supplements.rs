//! Tables of tune-up powers and tolerances, joined to the measurements of the same modes.

use std::collections::{BTreeSet, HashSet};

use crate::ingest::guess::{Draft, Kind, Survey};
use crate::ingest::{Figure, Record};
use crate::job::Field;
use crate::rules::bands::{loose_bands, mode_tokens};

/// Whether a table declares powers and measures none, and has no gain with which to stand alone.
pub fn is_declared(draft: &Draft) -> bool {
    let has = |is_it: fn(Field) -> bool| {
        draft
            .headings
            .iter()
            .filter_map(|heading| heading.field)
            .any(is_it)
    };
    let stands_alone = has(|field| field == Field::Gain)
        && draft
            .table
            .records
            .iter()
            .all(|record| record.has(Field::Frequency));
    draft.kind == Kind::Tolerances
        || draft.kind == Kind::Power
            && !has(|field| field.is_output() && !field.is_declared())
            && !stands_alone
}

/// Gives each measurement what the other tables declare for its mode. A declared power that matches none stays a
/// row of its own if it can, and is otherwise left for the ledger to ask about.
pub fn merge(surveys: &mut [Survey], has_antennas: bool) {
    let drafts: Vec<&mut Draft> = surveys
        .iter_mut()
        .flat_map(|survey| &mut survey.drafts)
        .collect();
    let has_measurements = drafts
        .iter()
        .any(|draft| draft.kind == Kind::Power && !is_declared(draft));
    let is_supplement = |draft: &&mut Draft| {
        is_declared(draft) && (has_measurements || draft.kind == Kind::Tolerances)
    };
    let (supplements, others): (Vec<_>, Vec<_>) = drafts.into_iter().partition(is_supplement);
    if supplements.is_empty() {
        return;
    }
    let powers = others
        .into_iter()
        .filter(|draft| draft.kind == Kind::Power)
        .flat_map(|draft| &mut draft.table.records);
    let mut measured: Vec<(Names, &mut Record)> =
        powers.map(|record| (Names::of(record), record)).collect();
    for draft in supplements {
        let is_power = draft.kind == Kind::Power;
        let mut spent = HashSet::new();
        for declared in &mut draft.table.records {
            let stays = is_power && !declared.unusable().is_empty()
                || !(declared.mark.is_none() && give(declared, &mut measured))
                    && is_power
                    && complete(declared, &measured, has_antennas);
            if !stays {
                spent.insert((declared.line, declared.cells.clone()));
            }
        }
        draft
            .table
            .leave_out(|record| spent.contains(&(record.line, record.cells.clone())));
    }
}

/// The words that name a measurement: in its mode, and in all that stands round it too.
struct Names {
    own: BTreeSet<String>,
    with_context: BTreeSet<String>,
}

impl Names {
    fn of(record: &Record) -> Self {
        Self {
            own: tokens(record),
            with_context: record.names().flat_map(|name| mode_tokens(&name)).collect(),
        }
    }

    fn match_those_of_declared(&self, declared: &BTreeSet<String>) -> bool {
        declared.is_subset(&self.with_context)
            || !self.own.is_empty() && self.own.is_subset(declared)
    }
}

fn tokens(record: &Record) -> BTreeSet<String> {
    mode_tokens(&record.label(Field::Mode).unwrap_or_default())
}

/// Gives a declared record's figures to the measurements that it names, and says whether there were any.
fn give(declared: &Record, measured: &mut [(Names, &mut Record)]) -> bool {
    let (names, radio) = (tokens(declared), declared.radio());
    // "5 GHz" is the name of a band, and no frequency in it.
    let named = declared
        .all(Field::Frequency)
        .find_map(|figure| loose_bands(&figure.text).pop());
    let band = named.or(declared.known_band());
    let figures: Vec<&Figure> = declared
        .figures
        .iter()
        .filter(|figure| figure.field.is_allowance())
        .collect();
    let mut is_matched = false;
    for (own, record) in measured {
        if !own.match_those_of_declared(&names) {
            continue;
        }
        let is_in_band = band
            .zip(record.known_band())
            .is_none_or(|(one, other)| one.overlap(other).is_some());
        let is_same_radio = radio
            .zip(record.radio())
            .is_none_or(|(one, other)| one == other);
        if is_in_band && is_same_radio && record.has_conducted_power() {
            figures
                .iter()
                .for_each(|&figure| record.give(figure.clone()));
            is_matched = true;
        }
    }
    is_matched
}

/// Lends a declared record the gain, distance and transmitter of the measurements in its band.
fn complete(declared: &mut Record, measured: &[(Names, &mut Record)], has_antennas: bool) -> bool {
    let Some(band) = declared.known_band() else {
        return false;
    };
    let is_neighbour = |record: &&Record| {
        record
            .known_band()
            .is_some_and(|own| own.overlap(band).is_some())
            && record.radio() == declared.radio()
    };
    let neighbours: Vec<&Record> = measured
        .iter()
        .map(|(_, record)| &**record)
        .filter(is_neighbour)
        .collect();
    if let Some(name) = neighbours
        .first()
        .and_then(|first| first.label(Field::Transmitter))
    {
        declared.give_label(Field::Transmitter, name);
    }
    for field in [Field::Gain, Field::Distance] {
        let lent = neighbours.iter().flat_map(|record| record.all(field));
        let worst = match field {
            Field::Gain => lent.max_by(|a, b| a.value().total_cmp(&b.value())),
            _ => lent.min_by(|a, b| a.value().total_cmp(&b.value())),
        };
        if let Some(figure) = worst.filter(|_| !declared.has(field)) {
            declared.give(figure.recast(field));
        }
    }
    declared.has(Field::Gain) || has_antennas
}
