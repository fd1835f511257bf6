//! The measurements that one line of a matrix holds: one for each frequency, mode or panel along the top.

use super::records::Column;
use crate::job::Field;
use crate::job::plan::Holds;

/// One thing that tells a column from the others of its kind.
#[derive(PartialEq)]
enum Facet<'c> {
    Panel(&'c str),
    Set(&'c str),
    Label(Field, &'c str),
    Figure(Field, f64),
}

/// The columns that make one measurement, by their places in the table's list of columns.
#[derive(Default)]
pub struct Slot {
    pub columns: Vec<usize>,
    /// Those of them that it rests on, and shares with no other slot.
    pub own: Vec<usize>,
}

/// The chains of one measurement may each have a gain or a loss of their own, so those do not tell them apart.
fn facets<'c>(column: &'c Column) -> Vec<Facet<'c>> {
    let labels = column.values.labels.iter();
    let figures = column.values.figures.iter().filter(|figure| {
        column.role.chain.is_none()
            || matches!(figure.field, Field::Frequency | Field::FrequencyHigh)
    });
    let labels =
        labels.filter(|(field, _)| column.role.chain.is_none() || *field != Field::Antenna);
    let panel = column.plan.panel.as_deref().map(Facet::Panel);
    let set = column.plan.set.as_deref().map(Facet::Set);
    (panel.into_iter().chain(set))
        .chain(labels.map(|(field, text)| Facet::Label(*field, text)))
        .chain(figures.map(|figure| Facet::Figure(figure.field, figure.value())))
        .collect()
}

/// A column that lacks some facet is shared by the slots of all its values.
pub fn find(columns: &[Column], holds: Holds) -> Vec<Slot> {
    let facets: Vec<Vec<Facet>> = columns.iter().map(facets).collect();
    let is_within = |one: usize, other: usize| {
        let mut own = facets[one].iter();
        own.all(|facet| facets[other].contains(facet))
    };
    let is_alike = |one: usize, other: usize| is_within(one, other) && is_within(other, one);
    let all = || 0..columns.len();
    let main: Vec<usize> = all()
        .filter(|&column| holds.rests_on(columns[column].role.field))
        .collect();

    let mut slots: Vec<Slot> = Vec::new();
    for &first in &main {
        let is_shared = |&other: &usize| is_within(first, other) && !is_alike(first, other);
        if main.iter().any(is_shared) || slots.iter().any(|slot| slot.own.contains(&first)) {
            continue;
        }
        let own = main.iter().filter(|&&other| is_alike(other, first));
        slots.push(Slot {
            columns: all().filter(|&other| is_within(other, first)).collect(),
            own: own.copied().collect(),
        });
    }
    if slots.is_empty() {
        slots.push(Slot::default());
    }

    // A tolerance or a correction whose facets fit no slot must not be lost: it then holds for all.
    let orphans: Vec<usize> = all()
        .filter(|column| slots.iter().all(|slot| !slot.columns.contains(column)))
        .collect();
    for slot in &mut slots {
        slot.columns.extend(&orphans);
        slot.columns.sort_unstable();
    }
    slots
}
