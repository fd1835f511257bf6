//! Gives a row that names no radio the one that its own file shows it to belong to.

use super::kind::Kind;
use super::{MOST_COMPARED, Member};
use crate::job::FileRole;
use crate::rules::radios::broad_band;
use crate::units::Band;

pub fn join(members: &mut [Member]) {
    join_within_reports(members);
    join_repeated_rows(members);
    join_restated_eirps(members);
    join_sentences(members);
}

/// A radio report often repeats its highest power without the mode. That row is the one named radio's in its band.
fn join_within_reports(members: &mut [Member]) {
    for file in members.chunk_by_mut(|a, b| a.file() == b.file()) {
        if file[0].imported.entry.is_none() || file[0].imported.source.role() != FileRole::Radio {
            continue;
        }
        let mut radios: Vec<(String, Kind, Band)> = Vec::new();
        for member in file.iter() {
            let Some((name, band)) = member.name.as_ref().zip(member.imported.band()) else {
                continue;
            };
            match radios
                .iter_mut()
                .find(|(own, kind, _)| own == name && *kind == member.kind)
            {
                Some((.., own)) => *own = own.with(band),
                None => radios.push((name.clone(), member.kind, band)),
            }
        }
        for member in file.iter_mut().filter(|member| member.name.is_none()) {
            let band = member.imported.band();
            let near = || {
                radios
                    .iter()
                    .filter(|(.., own)| band.is_none_or(|band| own.overlap(band).is_some()))
            };
            if let Some((name, kind, _)) = near()
                .next()
                .filter(|(first, ..)| near().all(|(name, ..)| name == first))
            {
                (member.name, member.kind) = (Some(name.clone()), *kind);
            }
        }
    }
}

/// A report may repeat some rows under a heading that names their radio. The unnamed rows of those modes are that radio's,
/// and so are its other unnamed rows in their bands.
fn join_repeated_rows(members: &mut [Member]) {
    for file in members
        .chunk_by_mut(|a, b| a.file() == b.file())
        .filter(|file| file.len() <= MOST_COMPARED)
    {
        let is_repeated = |own: &Member| {
            file.iter().any(|other| {
                other.name.is_none()
                    && other.imported.mode() == own.imported.mode()
                    && other.overlaps(own)
                    && (other.levels() == own.levels() || other.has_eirp_of(own))
            })
        };
        let named = file
            .iter()
            .filter(|member| member.name.is_some() && is_repeated(member));
        let named: Vec<(Option<String>, Kind)> = named
            .map(|member| (member.name.clone(), member.kind))
            .collect();
        for member in file.iter_mut().filter(|member| member.name.is_none()) {
            if let Some((name, kind)) = named.iter().find(|(_, kind)| kind.part == member.kind.part)
            {
                (member.name, member.kind) = (name.clone(), *kind);
            }
        }
    }
}

/// A report may follow a row with a small table of its EIRP and ERP, which names no radio again.
fn join_restated_eirps(members: &mut [Member]) {
    for file in members.chunk_by_mut(|a, b| a.file() == b.file()) {
        for at in 1..file.len() {
            let (above, own) = (&file[at - 1], &file[at]);
            let is_only_radiated = own
                .imported
                .entry
                .is_some_and(|entry| !entry.record.has_conducted_power());
            if own.name.is_none()
                && is_only_radiated
                && own.overlaps(above)
                && own.has_eirp_of(above)
            {
                (file[at].name, file[at].kind) = (above.name.clone(), above.kind);
            }
        }
    }
}

/// A report in sentences names its radio once, and then gives further figures in the same band without the name.
fn join_sentences(members: &mut [Member]) {
    for file in members.chunk_by_mut(|a, b| a.file() == b.file()) {
        let is_told = |member: &Member| {
            member
                .imported
                .entry
                .is_some_and(|entry| entry.table.is_none())
        };
        let band = |member: &Member| member.imported.band().map(broad_band);
        for at in 1..file.len() {
            let (above, own) = (&file[at - 1], &file[at]);
            if own.name.is_none() && is_told(own) && is_told(above) && band(own) == band(above) {
                (file[at].name, file[at].kind) = (above.name.clone(), above.kind);
            }
        }
    }
}
