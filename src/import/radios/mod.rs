//! Which rows are one radio, and which radios are on together.
//!
//! Rows of one transmitter are alternatives, and transmitters are summed. So rows are joined only on evidence.

mod groups;
mod kind;
mod ports;
mod totals;
mod unnamed;

use std::collections::BTreeSet;

use super::Import;
use super::row::ImportedRow;
use super::source::Source;
use crate::evaluate::Emission;
use crate::files;
use crate::ingest::settle::Inquiry;
use crate::job::edit::Editor;
use crate::job::{FileRole, ONLY_TRANSMITTER, Output};
use crate::rules::radios::likely_radio;
use crate::units::to_db;
use kind::Kind;

/// Two reports of one measurement agree to this many decibels.
const SAME_LEVEL_DB: f64 = 0.011;
/// Past this many rows, those of two files are not compared with one another.
const MOST_COMPARED: usize = 2000;

/// One row, as far as its radio goes.
struct Member<'r, 's> {
    imported: &'r mut ImportedRow<'s>,
    kind: Kind,
    /// Absent until something names it.
    name: Option<String>,
    /// The radio of which it is one antenna port, if the ports are summed as transmitters.
    port_of: Option<String>,
    /// The radio of which it is one band, if the bands are alternatives with names of their own.
    band_of: Option<String>,
}

impl Member<'_, '_> {
    fn file(&self) -> &str {
        &self.imported.source.name
    }

    fn transmitter(&self) -> &str {
        self.name.as_deref().unwrap_or(ONLY_TRANSMITTER)
    }

    /// Such as `Wi-Fi 5 GHz`.
    fn name_with_part(&self) -> String {
        let words: Vec<&str> = self
            .name
            .as_deref()
            .into_iter()
            .chain(self.kind.part)
            .collect();
        if words.is_empty() {
            ONLY_TRANSMITTER.into()
        } else {
            words.join(" ")
        }
    }

    fn overlaps(&self, other: &Member) -> bool {
        self.imported
            .band()
            .zip(other.imported.band())
            .is_some_and(|(own, other)| own.overlap(other).is_some())
    }

    fn has_eirp_of(&self, other: &Member) -> bool {
        let eirp = |member: &Member| Some(Emission::of(member.imported.row.as_ref()?).eirp.dbm());
        eirp(self)
            .zip(eirp(other))
            .is_some_and(|(own, other)| (own - other).abs() < SAME_LEVEL_DB)
    }

    /// Its highest power and its measured one, in dBm.
    fn levels(&self) -> Vec<f64> {
        let Some(row) = &self.imported.row else {
            return Vec::new();
        };
        let emission = Emission::of(row);
        let measured = row
            .chains
            .iter()
            .filter_map(|chain| chain.measured.and_then(Output::conducted));
        let powers = measured.chain([emission.conducted.unwrap_or(emission.eirp)]);
        powers.map(|power| to_db(power.mw())).collect()
    }
}

impl Import {
    /// Names each row's transmitter, and states the groups that are on together if they are not all.
    pub(super) fn radios(
        &mut self,
        sources: &[Source],
        rows: &mut [ImportedRow],
        editor: &mut Editor,
        inquiry: &mut Inquiry,
    ) {
        let own = rows.iter_mut().filter(|imported| imported.row.is_some());
        let mut members: Vec<Member> = own
            .map(|imported| {
                let (kind, name) = Kind::of(imported);
                Member {
                    imported,
                    kind,
                    name,
                    port_of: None,
                    band_of: None,
                }
            })
            .collect();
        name_links(&mut members);
        adopt_names_of_workbooks(&mut members);
        part_by_fcc_id(&mut members);
        unnamed::join(&mut members);
        self.name_by_file(&mut members);
        let statements = sources.iter().filter_map(Source::report);
        let statements: Vec<_> = statements
            .flat_map(|report| report.statements.iter().map(move |own| (&report.file, own)))
            .collect();
        groups::part(&mut members, &statements);
        totals::part(&mut members);
        ports::part(&mut members, inquiry);
        groups::part_by_denials(&mut members, &statements);
        self.summary.said_together = groups::said_together(&members, &statements);
        if let Some((groups, place)) = groups::find(&members, &statements) {
            editor.set_lists("evaluation.simultaneous", &groups);
            self.notes.push(format!(
                "{place}: the report says which radios are on together, so not all of them are summed; \
                 check the groups (evaluation.simultaneous)"
            ));
            self.summary.set_groups(groups, place);
        }
        for Member { imported, name, .. } in members {
            if let Some(row) = &mut imported.row {
                row.transmitter = name.unwrap_or_else(|| ONLY_TRANSMITTER.into());
            }
        }
    }

    /// Where several files give rows, those that name no radio are their file's own, unless another repeats them.
    fn name_by_file(&mut self, members: &mut [Member]) {
        let files: BTreeSet<String> = members
            .iter()
            .map(|member| member.file().to_owned())
            .collect();
        if files.len() < 2 {
            return;
        }
        let radio_in_file = |member: &Member| {
            // An exposure report covers all of a device's radios, and a radio report one.
            let is_whole_device = member.imported.source.role() == FileRole::Exposure;
            let band = member.imported.band().filter(|_| is_whole_device);
            (
                member.file().to_owned(),
                band.map(|band| likely_radio(member.imported.mode(), band)),
            )
        };
        while let Some(first) = members.iter().find(|member| member.name.is_none()) {
            let radio = radio_in_file(first);
            let is_its = |member: &Member| member.name.is_none() && radio_in_file(member) == radio;
            let own: Vec<&Member> = members.iter().filter(|member| is_its(member)).collect();
            let name = repeated_from(&own, members).unwrap_or_else(|| {
                let (file, likely) = &radio;
                self.notes.push(format!(
                    "{file}: its rows name no radio, so they are taken for a radio of their own, which is summed \
                     with the others; if they are another's, give them its name in the transmitter column"
                ));
                let stem = if files.iter().filter(|other| files::stem(other) == files::stem(file)).count() > 1 { file } else { files::stem(file) };
                format!("{} in {stem}", likely.as_deref().unwrap_or(ONLY_TRANSMITTER))
            });
            for member in members.iter_mut() {
                if is_its(member) {
                    member.name = Some(name.clone());
                }
            }
        }
    }
}

/// Calls `visit` with the name and the rows of each transmitter.
fn for_each_transmitter<'r, 's>(
    members: &mut [Member<'r, 's>],
    mut visit: impl FnMut(&str, &mut [&mut Member<'r, 's>]),
) {
    let names = BTreeSet::from_iter(members.iter().map(|member| member.transmitter().to_owned()));
    for name in names {
        let own = members
            .iter_mut()
            .filter(|member| member.transmitter() == name);
        visit(&name, &mut Vec::from_iter(own));
    }
}

/// A signal booster has a table for each direction, and amplifies both at once.
fn name_links(members: &mut [Member]) {
    for file in members.chunk_by_mut(|a, b| a.file() == b.file()) {
        let link = |member: &Member| member.imported.entry?.link();
        let links: Option<BTreeSet<&str>> = file.iter().map(link).collect();
        if links.is_some_and(|links| links.len() > 1) {
            file.iter_mut()
                .for_each(|member| member.name = link(member).map(String::from));
        }
    }
}

/// The radio of another file whose measurement an exposure report repeats: the same level, at the same frequency.
fn repeated_from(own: &[&Member], all: &[Member]) -> Option<String> {
    let is_exposure = |member: &Member| member.imported.source.role() == FileRole::Exposure;
    let repeats = |one: &Member, other: &Member| {
        let is_copy = || one.imported.source.bytes == other.imported.source.bytes;
        let is_same = |level: &f64| {
            other
                .levels()
                .iter()
                .any(|own| (own - level).abs() < SAME_LEVEL_DB)
        };
        one.overlaps(other)
            && one.levels().iter().any(is_same)
            && (is_exposure(one) != is_exposure(other) || is_copy())
    };
    let mut others = all
        .iter()
        .take(MOST_COMPARED)
        .filter(|other| other.name.is_some() && other.file() != own[0].file());
    others
        .find(|other| {
            own.iter()
                .take(MOST_COMPARED)
                .any(|one| repeats(one, other))
        })?
        .name
        .clone()
}

/// A report's "Wi-Fi" is the workbook's "WLAN", if that is the only other transmitter of its kind.
fn adopt_names_of_workbooks(members: &mut [Member]) {
    let mut labelled: Vec<(Option<&'static str>, String)> = members
        .iter()
        .filter(|member| member.imported.entry.is_none())
        .filter_map(|member| Some((member.kind.family, member.name.clone()?)))
        .collect();
    labelled.sort();
    labelled.dedup();
    for member in members.iter_mut().filter(|member| {
        member.imported.entry.is_some() && member.name.as_deref() == member.kind.family
    }) {
        let mut same = labelled
            .iter()
            .filter(|(family, _)| family.is_some() && *family == member.kind.family);
        if let (Some((_, name)), None) = (same.next(), same.next()) {
            member.name = Some(name.clone());
        }
    }
}

/// Reports on two modules are about two radios, even of one kind.
fn part_by_fcc_id(members: &mut [Member]) {
    let is_module = |member: &&Member| member.imported.source.role() == FileRole::Radio;
    let ids = members.iter().filter(is_module).filter_map(|member| {
        Some((
            member.name.clone()?,
            member.imported.source.fcc_id()?.replace('-', ""),
        ))
    });
    let ids: BTreeSet<(String, String)> = ids.collect();
    for member in members {
        let Some((name, id)) = member.name.as_ref().zip(member.imported.source.fcc_id()) else {
            continue;
        };
        if ids.iter().filter(|(own, _)| own == name).count() > 1
            && ids.contains(&(name.clone(), id.replace('-', "")))
        {
            member.name = Some(format!("{name} ({id})"));
        }
    }
}
