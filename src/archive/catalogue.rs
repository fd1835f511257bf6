//! Finding revisions.

use chrono::NaiveDate;
use rayon::prelude::*;
use serde::Serialize;

use super::{Archive, Record, Revision, folder_name, slot_name, slots};
use crate::error::{Problem, Result, refuse, suggest};
use crate::evaluate::Verdict;
use crate::files;
use crate::job::date;
use crate::progress::Progress;
use crate::rules::Named;

/// The text of a record that a filter searches.
type Pick = fn(&Record) -> String;

/// What to look for. Text matches any part of a value, whatever its case.
#[derive(Debug, Clone, Default)]
pub struct Filter {
    texts: Vec<(Pick, String)>,
    from: Option<NaiveDate>,
    to: Option<NaiveDate>,
    verdict: Option<Verdict>,
}

impl Filter {
    /// Narrows it by `number`, `fcc-id`, `model`, `client`, `text` (any of those), `date`, `from`, `to` or `verdict`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        self.assign(name, value.trim())
            .map_err(|problem| problem.at_key(name).into())
    }

    fn assign(&mut self, name: &str, value: &str) -> Result<(), Problem> {
        let mut text = |field: Pick| self.texts.push((field, value.to_lowercase()));
        match name {
            _ if value.is_empty() => {}
            "number" => text(|record| format!("{}\n{}", record.number, record.stamp.full_number)),
            "fcc-id" => text(|record| record.fcc_id.clone().unwrap_or_default()),
            "model" => text(|record| record.model.clone()),
            "client" => text(|record| record.client.clone()),
            "text" => text(|record| {
                let identifiers = record.fcc_id.iter().chain(&record.ic);
                [&record.stamp.full_number, &record.model, &record.client]
                    .into_iter()
                    .chain(identifiers)
                    .cloned()
                    .collect::<Vec<_>>()
                    .join("\n")
            }),
            // A year or a month, such as 2026 or 2026-03.
            "date"
                if value.len() <= 7 && value.bytes().take(4).all(|byte| byte.is_ascii_digit()) =>
            {
                text(|record| record.stamp.date.to_string())
            }
            "date" => (self.from, self.to) = (Some(date::read(value)?), Some(date::read(value)?)),
            "from" => self.from = Some(date::read(value)?),
            "to" => self.to = Some(date::read(value)?),
            "verdict" => self.verdict = Some(Verdict::named(value)?),
            _ => {
                return Err(Problem::new(
                    "there is no such filter",
                    "see `mpe list --help`",
                ));
            }
        }
        Ok(())
    }

    fn passes(&self, record: &Record) -> bool {
        self.texts
            .iter()
            .all(|(field, wanted)| field(record).to_lowercase().contains(wanted))
            && self.from.is_none_or(|from| record.stamp.date >= from)
            && self.to.is_none_or(|to| record.stamp.date <= to)
            && self.verdict.is_none_or(|verdict| record.verdict == verdict)
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Entry {
    #[serde(flatten)]
    pub revision: Revision,
    pub superseded: bool,
}

/// Revisions by number and in order, and the bags that could not be read. It serialises as `mpe list --json` prints it.
#[derive(Debug, Serialize)]
pub struct Listing {
    format: u32,
    pub(crate) revisions: Vec<Entry>,
    pub(crate) damaged: Vec<Problem>,
}

impl Listing {
    /// The revisions that were found.
    pub fn revisions(&self) -> impl Iterator<Item = &Revision> {
        self.revisions.iter().map(|entry| &entry.revision)
    }
}

impl Archive {
    fn listing_of(&self, folder: &std::path::Path) -> Listing {
        let mut listing = Listing {
            format: 1,
            revisions: Vec::new(),
            damaged: Vec::new(),
        };
        let slots = slots(folder).unwrap_or_else(|error| {
            listing.damaged = error.0;
            Vec::new()
        });
        let next = slots.last().map_or(1, |(sequence, _)| sequence + 1);
        let place = folder.join(slot_name(next));
        let is_newest_missing =
            self.receipt(&files::name_of(folder), next).exists() && !place.exists();
        if is_newest_missing {
            let problem = Problem::new(
                "the newest revision was issued and is missing",
                "restore it from a backup",
            );
            listing.damaged.push(problem.in_file(place.display()));
        }
        for (index, (_, path)) in slots.iter().enumerate() {
            match Revision::open(path) {
                Ok(revision) => listing.revisions.push(Entry {
                    revision,
                    superseded: index + 1 < slots.len() || is_newest_missing,
                }),
                Err(problem) => listing.damaged.push(problem),
            }
        }
        listing
    }

    /// The revisions that pass a filter. A damaged bag is named and hides no other.
    pub fn list(&self, filter: &Filter) -> Result<Listing> {
        self.list_showing(filter, &Progress::hidden())
    }

    pub(crate) fn list_showing(&self, filter: &Filter, progress: &Progress) -> Result<Listing> {
        let reports = self.reports()?;
        progress.start("Reading reports", reports.len());
        let parts: Vec<Listing> = reports
            .par_iter()
            .map(|folder| self.listing_of(folder))
            .inspect(|_| progress.step())
            .collect();
        let mut all = Listing {
            format: 1,
            revisions: Vec::new(),
            damaged: Vec::new(),
        };
        for part in parts {
            all.revisions.extend(
                part.revisions
                    .into_iter()
                    .filter(|entry| filter.passes(&entry.revision.record)),
            );
            all.damaged.extend(part.damaged);
        }
        Ok(all)
    }

    /// The revisions of one report, named with or without a revision in its number.
    pub fn log(&self, number: &str) -> Result<Listing> {
        self.require()?;
        let exact = self.listing_of(&self.root.join(folder_name(number)));
        if !exact.revisions.is_empty() || !exact.damaged.is_empty() {
            return Ok(exact);
        }
        let all = self.list(&Filter::default())?;
        let is_named = |revision: &&Revision| {
            [&revision.record.number, &revision.record.stamp.full_number]
                .iter()
                .any(|own| own.eq_ignore_ascii_case(number))
        };
        let mut numbers: Vec<&str> = all
            .revisions()
            .filter(is_named)
            .map(Revision::number)
            .collect();
        numbers.dedup();
        if let [only] = numbers[..] {
            return Ok(self.listing_of(&self.root.join(folder_name(only))));
        }
        let mut known: Vec<&str> = all.revisions().map(Revision::number).collect();
        known.dedup();
        let hint = if known.is_empty() {
            "issue it first".into()
        } else {
            suggest(number, known)
        };
        refuse(
            self.root.display(),
            format!("the archive has no report `{number}`"),
            hint,
        )
    }

    /// A revision by its label, or by a number that includes it, or else the newest.
    pub fn find(&self, number: &str, label: Option<&str>) -> Result<Revision> {
        let log = self.log(number)?;
        let found = match label {
            Some(label) => log
                .revisions()
                .find(|revision| revision.label().eq_ignore_ascii_case(label)),
            None => {
                let named = log.revisions().find(|revision| {
                    revision
                        .record
                        .stamp
                        .full_number
                        .eq_ignore_ascii_case(number)
                });
                named.or(log
                    .revisions
                    .last()
                    .filter(|entry| !entry.superseded)
                    .map(|entry| &entry.revision))
            }
        };
        match found {
            Some(revision) => Ok(revision.clone()),
            None if !log.damaged.is_empty() => Err(crate::error::Error(log.damaged)),
            None => {
                let labels = log
                    .revisions()
                    .map(Revision::label)
                    .collect::<Vec<_>>()
                    .join(", ");
                refuse(
                    self.root.display(),
                    format!(
                        "revision `{}` of `{number}` is not in the archive",
                        label.unwrap_or("")
                    ),
                    format!("use one of: {labels}"),
                )
            }
        }
    }
}
