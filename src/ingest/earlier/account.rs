//! What a report holds beside the rows that were read, and whether any of it could be more.

use std::collections::{BTreeSet, HashMap};

use super::sections::Sections;
use super::tables::{Found, Read, WEAKEST_CARRIER_DBM, names_output};
use super::{EarlierReport, Entry, ReportKind, StatedFigure};
use crate::error::shorten;
use crate::ingest::Record;
use crate::ingest::guess::{Draft, Kind, Topic};
use crate::ingest::outcome::describe;
use crate::ingest::see::{Document, Mark, Unseen, UnseenKind};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::{Answer, Field};
use crate::units::{Gain, from_db, read_amount, round, to_db};
use crate::words::{Term, Words};

/// A longer cell is a sentence, and no heading.
const LONGEST_HEADING: usize = 59;
/// The highest power that a radio report is likely to hold: a kilowatt.
const STRONGEST_CARRIER_DBM: f64 = 60.0;

/// A stated maximum may be rounded up by this much, or be given in watts to two digits.
const ROUNDED_MAXIMUM_DB: f64 = 0.25;
/// A row this far above the report's own maximum is more than a peak beside an average.
const STRAY_DB: f64 = 12.0;

struct Accountant<'r, 'i> {
    report: &'r mut EarlierReport,
    sections: &'r Sections,
    inquiry: &'r mut Inquiry<'i>,
}

pub fn for_all(
    report: &mut EarlierReport,
    document: &Document,
    sections: &Sections,
    tables: &[Read],
    inquiry: &mut Inquiry,
) {
    let mut accountant = Accountant {
        report,
        sections,
        inquiry,
    };
    accountant.unused_rows(tables);
    accountant.stated_maxima();
    accountant.silent_sections(document, tables);
    accountant.remarks(document);
    accountant.unseen(document);
}

impl Accountant<'_, '_> {
    /// `facts` are the figures or the words of the source that it is about. Its key once came from its wording.
    fn doubt(&self, place: &str, subject: &str, facts: &str, text: String) -> Doubt {
        Doubt::new(
            format!("{} ({place})", self.report.file),
            subject,
            facts,
            &text,
        )
        .formerly(subject, &text)
    }

    fn highest(&self, level: fn(&Record) -> Option<f64>) -> Option<f64> {
        self.report
            .entries
            .iter()
            .filter_map(|entry| level(&entry.record))
            .reduce(f64::max)
    }

    /// The highest power of any row, with the chains that stand on rows of their own added up.
    fn highest_power(&self) -> Option<f64> {
        let mut sums = HashMap::new();
        for record in self.report.entries.iter().map(|entry| &entry.record) {
            if let Some((sum, dbm)) = record.sum.zip(record.power_level()) {
                *sums.entry(sum).or_insert(0.0) += from_db(dbm);
            }
        }
        sums.into_values()
            .map(to_db)
            .chain(self.highest(Record::power_level))
            .reduce(f64::max)
    }

    fn has_rows_on(&self, place: &str) -> bool {
        self.report.entries.iter().any(|entry| entry.place == place)
    }

    fn add_row(&mut self, found: Found) {
        let entry = Entry::new(found, self.report);
        self.report.entries.push(entry);
    }

    /// Powers in tables that were not used: an exposure report's inputs, struck rows, or a section on another test.
    fn unused_rows(&mut self, tables: &[Read]) {
        for table in tables
            .iter()
            .filter(|table| !table.is_other_test || names_output(&table.survey.drafts))
        {
            let records = table.survey.records(Kind::Power);
            let level = |record: &Record| {
                record.power_level().filter(|_| {
                    record.has_conducted_power()
                        || record.radiated_level() > self.highest(Record::radiated_level)
                })
            };
            let Some((record, dbm)) = records
                .filter_map(|record| Some((record, level(record)?)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
            else {
                continue;
            };
            let Some(excess) = self
                .highest_power()
                .map(|used| dbm - used)
                .filter(|&excess| excess > ROUNDED_MAXIMUM_DB)
            else {
                continue;
            };
            let place = table.grid.part.as_deref().unwrap_or("a table");
            let state = record.mark.map_or("is not among the rows", |mark| {
                if mark == Mark::Hidden {
                    "is hidden"
                } else {
                    "is struck out"
                }
            });
            let text = format!(
                "a table has a power of {} dBm that {state}, and is higher than any of them",
                round::level(dbm)
            );
            let doubt = self
                .doubt(
                    place,
                    &format!("table on {place}"),
                    &round::level(dbm),
                    text,
                )
                .assume(Answer::Ignore, "it is not this device's output")
                .offer(Answer::Use, "it is one more row", &describe(excess));
            if self.inquiry.ask(doubt) == Answer::Use {
                self.add_row(Found {
                    record: record.clone(),
                    lead_in: table.grid.lead_in.clone(),
                    line: table.grid.first_line,
                    is_in_doubt: false,
                });
            }
        }
    }

    /// Holds the highest row against the highest power that the report states elsewhere.
    fn stated_maxima(&mut self) {
        let (Some(power), Some(radiated)) =
            (self.highest_power(), self.highest(Record::radiated_level))
        else {
            return;
        };
        let maxima = self
            .report
            .stated_figures
            .powers
            .iter()
            .map(|stated| (stated, excess_over_rows(stated, power, radiated)));
        let Some((stated, excess)) = maxima.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return;
        };

        let quoted = shorten(&stated.line);
        let highest = round::level(power);
        let doubt = |text: String| {
            self.doubt(
                &stated.place,
                &format!("maximum on {}", stated.place),
                &format!("{quoted}\n{highest}"),
                text,
            )
            .assume(Answer::Ignore, "the rows are right")
        };
        if excess < -STRAY_DB && self.report.kind != ReportKind::Exposure {
            let doubt = doubt(format!(
                "\"{quoted}\" is far below the highest row, at {highest} dBm, which may be no transmitter's output"
            ));
            self.inquiry.ask(doubt);
        } else if excess > ROUNDED_MAXIMUM_DB {
            let doubt = doubt(format!(
                "\"{quoted}\" is more than the highest row, at {highest} dBm"
            ))
            .offer(Answer::Use, "it is one more row", &describe(excess));
            if self.inquiry.ask(doubt) == Answer::Use {
                self.add_row(as_row(stated));
            }
        }
    }

    /// A section on the output power that gave no row, or a table of levels in one that was not understood.
    fn silent_sections(&mut self, document: &Document, tables: &[Read]) {
        let used: BTreeSet<usize> = self.report.entries.iter().map(|entry| entry.line).collect();
        let sections = self.sections.about_power();
        let any_gave_rows = used
            .iter()
            .any(|&line| self.sections.topic(line) == Some(Topic::Power));
        let mut silent: Vec<(String, String, String)> = Vec::new();
        if let Some(section) = sections.first().filter(|_| {
            !any_gave_rows
                && !tables
                    .iter()
                    .any(|table| used.contains(&table.grid.first_line) && !table.runs_sideways())
        }) {
            let heading = &document.lines[section.start];
            silent.push((
                heading.place.clone(),
                heading.text(),
                format!("the section \"{}\" gave no row", shorten(&heading.text())),
            ));
        }
        for table in tables
            .iter()
            .filter(|table| !table.is_other_test && !used.contains(&table.grid.first_line))
        {
            let is_in_power_section =
                self.sections.topic(table.grid.first_line) == Some(Topic::Power);
            if (is_in_power_section || self.report.is_exposure()) && holds_unread_levels(table) {
                silent.push((
                    table.grid.part.clone().unwrap_or_default(),
                    table.grid.all_text(),
                    "a table here seems to hold powers, and gave no row".into(),
                ));
            }
        }
        for (place, facts, text) in silent {
            let doubt = self.doubt(
                &place,
                &format!("powers on {place}"),
                &facts,
                format!("{text}; compare the rows with it"),
            );
            self.inquiry
                .ask(doubt.assume(Answer::Ignore, "it holds no power that the rows lack"));
        }
    }

    /// An annotation, a comment or invisible text with a number in it may correct a figure on its page.
    fn remarks(&mut self, document: &Document) {
        for (page, remark) in document
            .remarks
            .iter()
            .filter(|(_, remark)| remark.text.contains(|c: char| c.is_ascii_digit()))
        {
            let words = Words::of(&remark.text);
            let is_figure = read_amount(&remark.text).is_some()
                || words.has_any(&[
                    Term::Power,
                    Term::Gain,
                    Term::Eirp,
                    Term::Target,
                    Term::Distance,
                ])
                || remark.text.contains("dB");
            let cites_page = |entry: &Entry| {
                entry.place == *page || entry.borrowed.iter().any(|(_, place)| place == page)
            };
            if is_figure && self.report.entries.iter().any(cites_page) {
                let text = format!(
                    "{} says \"{}\", which is not in the rows; if it corrects a figure, correct the row",
                    remark.place,
                    shorten(&remark.text)
                );
                self.inquiry.ask(
                    self.doubt(
                        page,
                        &format!("{} on {page}", remark.place),
                        &remark.text,
                        text,
                    )
                    .assume(Answer::Ignore, "the rows are right"),
                );
            }
        }
    }

    fn may_hold_powers(&self, unseen: &Unseen) -> bool {
        let section = self
            .sections
            .at(unseen.line.saturating_sub(1))
            .filter(|section| section.topic == Topic::Power && section.is_sure);
        match unseen.kind {
            UnseenKind::DamagedPage => true,
            UnseenKind::RecognisedPage | UnseenKind::UnknownCharacters => {
                self.has_rows_on(&unseen.place)
            }
            UnseenKind::BlankPage => section.is_some(),
            // A section that gave rows shows its spectrum plots as pictures.
            UnseenKind::Picture => section.is_some_and(|section| {
                self.report
                    .entries
                    .iter()
                    .all(|entry| entry.line < section.start)
            }),
        }
    }

    /// Names what could not be read, and asks about it where powers could be.
    fn unseen(&mut self, document: &Document) {
        let kinds = [
            (
                UnseenKind::BlankPage,
                "blank",
                "no text on {} (a scan or a picture)",
            ),
            (
                UnseenKind::DamagedPage,
                "damaged",
                "{} could not be read in full",
            ),
            (
                UnseenKind::RecognisedPage,
                "recognised",
                "the text on {} was recognised from a scan, and may be wrong",
            ),
            (
                UnseenKind::UnknownCharacters,
                "characters",
                "some characters on {} are in a font that does not say what they are",
            ),
            (
                UnseenKind::Picture,
                "picture",
                "the pictures on {} were not read",
            ),
        ];
        for (kind, id, sentence) in kinds {
            let own = || document.unseen.iter().filter(|unseen| unseen.kind == kind);
            let may_hold_powers = |unseen: &&Unseen| self.may_hold_powers(unseen);
            let is_worth_naming = |unseen: &&Unseen| {
                kind != UnseenKind::Picture
                    || self.sections.topic(unseen.line.saturating_sub(1)) != Some(Topic::OtherTest)
            };
            let (named, asked) = (
                places(own().filter(is_worth_naming)),
                places(own().filter(may_hold_powers)),
            );
            self.report
                .notes
                .extend(named.map(|places| sentence.replace("{}", &places)));
            if let Some(places) = asked {
                let text = format!(
                    "{}; compare the rows with it",
                    sentence.replace("{}", &places)
                );
                self.inquiry.ask(
                    self.doubt(&places, &format!("unread on {places}"), id, text)
                        .assume(Answer::Ignore, "the rows lack nothing"),
                );
            }
        }
    }
}

/// Such as `page 2, 5, 6`.
fn places<'u>(unseen: impl Iterator<Item = &'u Unseen>) -> Option<String> {
    let mut places: Vec<&str> = unseen.map(|unseen| unseen.place.as_str()).collect();
    places.dedup();
    let (first, rest) = places.split_first()?;
    Some(rest.iter().fold((*first).to_owned(), |list, place| {
        format!("{list}, {}", place.trim_start_matches("page "))
    }))
}

/// Whether a table has measured-looking numbers under a unit of power, in no column that was understood.
fn holds_unread_levels(table: &Read) -> bool {
    let is_understood = |own: &Draft| {
        own.kind != Kind::Unknown
            || own.headings.iter().all(|heading| {
                heading.field.is_some_and(|field| field != Field::Result) || heading.text.is_empty()
            })
    };
    let cells = || {
        table
            .grid
            .rows
            .iter()
            .flatten()
            .map(|cell| cell.text.as_str())
    };
    let names_power = |text: &str| {
        text.len() <= LONGEST_HEADING
            && text.contains("dBm")
            && !Words::of(text).has_any(&[Term::Limit, Term::NotOutput])
    };
    let is_level = |text: &&str| {
        text.contains('.')
            && text
                .parse::<f64>()
                .is_ok_and(|dbm| (WEAKEST_CARRIER_DBM..STRONGEST_CARRIER_DBM).contains(&dbm))
    };
    let tables = &table.survey.drafts;
    (tables.is_empty() || !tables.iter().all(is_understood))
        && !table.survey.has(Kind::Power)
        && cells().any(names_power)
        && cells().filter(is_level).count() >= 2
}

/// By how many decibels a stated maximum exceeds the rows' highest `power` and highest `radiated` level, both in dBm.
fn excess_over_rows(stated: &StatedFigure, power: f64, radiated: f64) -> f64 {
    let level = to_db(stated.value());
    let dipole = Gain::DIPOLE.dbi();
    match stated.figures[0].field {
        Field::Eirp => level - radiated.max(power),
        Field::Erp => level + dipole - radiated.max(power + dipole),
        // A report often calls an EIRP the "output power".
        _ if (level - radiated).abs() <= ROUNDED_MAXIMUM_DB => 0.0,
        _ => level - power,
    }
}

fn as_row(stated: &StatedFigure) -> Found {
    let mut record = Record {
        figures: stated.figures.clone(),
        context: [stated.context.clone()].into(),
        ..Record::default()
    };
    record.origin.part = Some(stated.place.clone());
    Found {
        record,
        ..Found::default()
    }
}
