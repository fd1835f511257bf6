//! Follows what the reports say about radios that are on together.

use std::collections::BTreeSet;

use super::kind::Kind;
use super::{Member, for_each_transmitter};
use crate::ingest::earlier::together::Statement;
use crate::job::Field;

/// With more transmitters than this, all are summed whatever the text says.
const MOST_TRANSMITTERS: usize = 10;

/// A statement, and the file that makes it.
pub type Cited<'s> = (&'s String, &'s Statement);

impl Member<'_, '_> {
    /// Whether a piece of a sentence names this row, by its kind or by its transmitter's own name.
    fn is_named_in(&self, piece: &str) -> bool {
        match Kind::named_in(piece) {
            Some(kind) => kind.covers(self.kind),
            None => self
                .name
                .as_ref()
                .is_some_and(|name| piece.to_lowercase().contains(&name.to_lowercase())),
        }
    }

    fn prints(&self, term: f64) -> bool {
        let figures = self
            .imported
            .entry
            .iter()
            .flat_map(|entry| &entry.record.figures);
        let mut results = figures
            .filter(|figure| matches!(figure.field, Field::Density | Field::Ratio | Field::Result));
        results.any(|figure| figure.number == term)
    }
}

/// Parts each transmitter of which the text says that two parts, or two rows, are on together.
pub fn part(members: &mut [Member], statements: &[Cited]) {
    for (_, statement) in statements.iter().filter(|(_, own)| !own.is_denial) {
        for_each_transmitter(members, |_, own| {
            if names_two_parts(statement, own) {
                own.iter_mut()
                    .for_each(|member| member.name = Some(member.name_with_part()));
            } else {
                part_by_terms(&statement.terms, own);
            }
        });
    }
}

/// Parts each transmitter of which the text keeps only one band apart from another radio, as in "Bluetooth and 2.4 GHz
/// Wi-Fi take turns". Its bands stay alternatives.
pub fn part_by_denials(members: &mut [Member], statements: &[Cited]) {
    for (_, statement) in statements.iter().filter(|(_, own)| own.is_denial) {
        let is_named = |member: &Member| {
            statement
                .sides
                .iter()
                .flatten()
                .any(|piece| member.is_named_in(piece))
        };
        let named = BTreeSet::from_iter(
            members
                .iter()
                .filter(|member| is_named(member))
                .map(Member::transmitter),
        );
        let has_others = members
            .iter()
            .any(|member| !named.contains(member.transmitter()));
        if named.len() < 2 && !(statement.is_against_others && has_others) {
            continue;
        }
        for_each_transmitter(members, |name, own| {
            let count = own.iter().filter(|member| is_named(member)).count();
            let has_bands = own
                .iter()
                .all(|member| member.kind.has_bands() && member.port_of.is_none());
            if has_bands && (1..own.len()).contains(&count) {
                for member in own {
                    (member.name, member.band_of) =
                        (Some(member.name_with_part()), Some(name.to_owned()));
                }
            }
        });
    }
}

fn names_two_parts(statement: &Statement, own: &[&mut Member]) -> bool {
    let part_named_by = |side: &Vec<String>| -> BTreeSet<&str> {
        let kinds: Vec<Kind> = side
            .iter()
            .filter_map(|piece| Kind::named_in(piece))
            .filter(|kind| kind.part.is_some())
            .collect();
        let named = own
            .iter()
            .filter(|member| kinds.iter().any(|kind| kind.covers(member.kind)));
        named.filter_map(|member| member.kind.part).collect()
    };
    let mut sides: Vec<BTreeSet<&str>> = statement
        .sides
        .iter()
        .map(part_named_by)
        .filter(|parts| !parts.is_empty())
        .collect();
    sides.dedup();
    let has_bands = || {
        let parts = BTreeSet::from_iter(own.iter().filter_map(|member| member.kind.part));
        parts.len() > 1 && own.iter().all(|member| member.kind.has_bands())
    };
    let printed = |&term: &f64| own.iter().find(|member| member.prints(term))?.kind.part;
    sides.len() > 1
        || statement.is_about_all && has_bands()
        || BTreeSet::from_iter(statement.terms.iter().filter_map(printed)).len() > 1
}

/// Rows whose results the report adds up are radios of their own, even where nothing else tells them apart.
fn part_by_terms(terms: &[f64], own: &mut [&mut Member]) {
    let mut added: Vec<usize> = Vec::new();
    for &term in terms {
        let row = (0..own.len()).find(|row| own[*row].prints(term) && !added.contains(row));
        added.extend(row);
    }
    // Two rows may print the same result by chance, so every term must be found here, or the sum must say so.
    if added.len() < 2 || added.len() < terms.len() {
        return;
    }
    for (number, row) in (2..).zip(&added[1..]) {
        own[*row].name = Some(format!("{} {number}", own[*row].transmitter()));
    }
}

/// Where a report first says that radios are on together, or adds up their results.
pub fn said_together(members: &[Member], statements: &[Cited]) -> Option<String> {
    let names_one = |side: &&Vec<String>| {
        side.iter()
            .any(|piece| members.iter().any(|member| member.is_named_in(piece)))
    };
    let has_ports = members.iter().any(|member| member.port_of.is_some());
    let says_it = |own: &Statement| {
        own.is_about_all
            || has_ports
            || own.terms.len() > 1
            || own.sides.iter().filter(names_one).count() > 1
    };
    let (file, statement) = statements
        .iter()
        .find(|(_, own)| !own.is_denial && says_it(own))?;
    Some(format!("{file}, {}", statement.place))
}

/// The groups that are on together and where the text says so, unless that is all the transmitters at once.
pub fn find(members: &[Member], statements: &[Cited]) -> Option<(Vec<Vec<String>>, String)> {
    let mut names: Vec<&str> = Vec::new();
    for name in members.iter().map(Member::transmitter) {
        if !names.contains(&name) && names.len() <= MOST_TRANSMITTERS {
            names.push(name);
        }
    }
    if !(2..=MOST_TRANSMITTERS).contains(&names.len()) {
        return None;
    }
    let pairs = Pairs::of(&names, members, statements);
    let groups = pairs.largest_groups();
    let place = pairs.place.filter(|_| groups.len() > 1)?;
    let listed = |group: u32| {
        (0..names.len())
            .filter(|at| group >> at & 1 == 1)
            .map(|at| names[at].to_owned())
            .collect()
    };
    Some((groups.into_iter().map(listed).collect(), place))
}

/// Which transmitters take turns. A set of transmitters has one bit for each.
struct Pairs {
    /// For each transmitter, those that it is never on with.
    apart: Vec<u32>,
    place: Option<String>,
}

impl Pairs {
    fn of(names: &[&str], members: &[Member], statements: &[Cited]) -> Self {
        let set_of = |is_in: &dyn Fn(&str) -> bool| {
            (0..names.len())
                .filter(|&at| is_in(names[at]))
                .map(|at| 1 << at)
                .sum::<u32>()
        };
        let (mut apart, mut together, mut place) =
            (vec![0; names.len()], vec![0; names.len()], None);
        for &(file, statement) in statements {
            // A denial must be about all of a transmitter's rows, and any one row is enough to put it in a sum.
            let named_by = |side: &Vec<String>| {
                set_of(&|name| {
                    let mut rows = members.iter().filter(|member| member.transmitter() == name);
                    let is_named =
                        |member: &Member| side.iter().any(|piece| member.is_named_in(piece));
                    let is_anywhere = |member: &Member| {
                        statement
                            .sides
                            .iter()
                            .flatten()
                            .any(|piece| member.is_named_in(piece))
                    };
                    rows.clone().any(is_named) && (!statement.is_denial || rows.all(is_anywhere))
                })
            };
            let mut sides: Vec<u32> = statement
                .sides
                .iter()
                .map(named_by)
                .filter(|&side| side != 0)
                .collect();
            if statement.is_about_all && (sides.is_empty() || !statement.is_denial) {
                let in_file = set_of(&|name| {
                    members
                        .iter()
                        .any(|member| member.transmitter() == name && member.file() == file)
                });
                sides = (0..names.len()).map(|at| in_file & 1 << at).collect();
            }
            if let ([named], true) = (&sides[..], statement.is_against_others) {
                sides.push(set_of(&|_| true) & !named);
            }
            // "The two WLAN bands cannot" keeps apart the transmitters that one name covers.
            if let ([all], true) = (&sides[..], statement.is_denial && statement.is_about_bands) {
                sides = (0..names.len())
                    .map(|at| all & 1 << at)
                    .filter(|&side| side != 0)
                    .collect();
            }
            let pairs = if statement.is_denial {
                &mut apart
            } else {
                &mut together
            };
            for (index, side) in sides.iter().enumerate() {
                let others = sides
                    .iter()
                    .enumerate()
                    .filter(|(other, _)| *other != index)
                    .fold(0, |all, (_, other)| all | other);
                (0..names.len())
                    .filter(|at| side >> at & 1 == 1)
                    .for_each(|at| pairs[at] |= others & !side);
            }
            if statement.is_denial && sides.len() > 1 {
                place.get_or_insert_with(|| format!("{file}, {}", statement.place));
            }
        }
        // The ports of one radio add, whatever is said about radios, and its bands take turns.
        let first_row = |name: &str| members.iter().find(|member| member.transmitter() == name);
        for (at, name) in names.iter().enumerate() {
            let siblings = |radio_of: for<'m> fn(&'m Member) -> Option<&'m String>| {
                let own = first_row(name).and_then(radio_of);
                set_of(&|other| own.is_some() && first_row(other).and_then(radio_of) == own)
                    & !(1 << at)
            };
            together[at] |= siblings(|member| member.port_of.as_ref());
            apart[at] |= siblings(|member| member.band_of.as_ref());
        }
        Self {
            apart: apart
                .into_iter()
                .zip(together)
                .map(|(apart, together)| apart & !together)
                .collect(),
            place,
        }
    }

    /// The sets of which no two take turns, and to which no other could be added.
    fn largest_groups(&self) -> Vec<u32> {
        let count = self.apart.len();
        let can_join = |group: u32, at: usize| self.apart[at] & group == 0;
        let is_largest =
            |&group: &u32| (0..count).all(|at| can_join(group, at) == (group >> at & 1 == 1));
        (1..1 << count).filter(is_largest).collect()
    }
}
