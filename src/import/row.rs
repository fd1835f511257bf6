//! One row on its way from a source into the job, and the questions that it raises by itself.

use super::Import;
use super::source::{Contents, Source};
use crate::ingest::earlier::proof::{Quantity, Recomputed};
use crate::ingest::earlier::{EarlierReport, Entry, Provenance};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::ingest::{Figure, outcome};
use crate::job::{ABOUT_A_ROW, ABOUT_RESULTS, Answer, Area, Chain, Field, Output, Row};
use crate::units::{Band, Decibels, from_db, to_db};

pub struct ImportedRow<'s> {
    pub source: &'s Source,
    /// Absent for a workbook's row.
    pub entry: Option<&'s Entry>,
    /// Absent if a report's figures make no row.
    pub row: Option<Row>,
    /// Where an antenna document gives its gain. The job then takes the gain from its list of antennas.
    pub listed_gain: Option<Place>,
    /// The decibels by which an answer, or a higher gain, has raised the report's power.
    pub raised_db: f64,
}

/// Where a figure was read.
#[derive(Clone)]
pub struct Place {
    pub file: String,
    pub part: String,
    pub area: Option<Area>,
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}, {}", self.file, self.part)
    }
}

impl ImportedRow<'_> {
    pub fn band(&self) -> Option<Band> {
        self.entry
            .map_or(self.row.as_ref().map(|row| row.band), Entry::band)
    }

    pub fn mode(&self) -> &str {
        let own = self.row.as_ref().map(|row| row.mode.as_str());
        own.or(self.entry.map(|entry| entry.mode.as_str()))
            .unwrap_or_default()
    }

    /// What a report's row has in the `source` column.
    pub fn cited(&self) -> Option<String> {
        let entry = self.entry?;
        let borrowed = entry
            .borrowed
            .iter()
            .filter(|(field, _)| *field != Field::Gain || self.listed_gain.is_none());
        let elsewhere: String = borrowed
            .map(|(field, place)| format!("; {}: {place}", field.title()))
            .collect();
        Some(format!("{}, {}{elsewhere}", self.source.name, entry.place))
    }

    /// Where a chain's figure of some fields was read: in its row, elsewhere in its file, or in another.
    pub fn place(&self, fields: &[Field], chain: &Chain) -> Place {
        if let Some(listed) = self
            .listed_gain
            .as_ref()
            .filter(|_| fields.contains(&Field::Gain))
        {
            return listed.clone();
        }
        let Some(entry) = self.entry else {
            let origin = &chain.origin;
            return Place {
                file: origin.file.clone(),
                part: Vec::from_iter(origin.part.iter().chain([&origin.line]).cloned()).join(", "),
                area: None,
            };
        };
        let is_its = |figure: &&Figure| {
            fields.contains(&figure.field)
                && (figure.role.chain.is_none() || figure.role.chain == chain.label)
        };
        let figure = entry.record.figures.iter().filter(is_its).max_by(|a, b| {
            (!a.role.is_total)
                .cmp(&!b.role.is_total)
                .then(a.value().total_cmp(&b.value()))
        });
        let part = match fields.iter().find_map(|&field| entry.provenance(field)) {
            Some(Provenance::Stated(place)) => place,
            _ => &entry.place,
        };
        let (file, part) = part.rsplit_once(", ").unwrap_or((&self.source.name, part));
        Place {
            file: file.to_owned(),
            part: match figure {
                None if fields == [Field::Gain] => {
                    format!("{part} (not printed: its EIRP less its power)")
                }
                _ => part.to_owned(),
            },
            area: figure.and_then(|figure| figure.area),
        }
    }
}

impl Import {
    pub(super) fn rows_of<'s>(
        &mut self,
        source: &'s Source,
        inquiry: &mut Inquiry,
    ) -> Vec<ImportedRow<'s>> {
        let imported = |entry, row| ImportedRow {
            source,
            entry,
            row,
            listed_gain: None,
            raised_db: 0.0,
        };
        match &source.contents {
            Contents::Workbook(read) => {
                read.rows
                    .iter()
                    .for_each(|row| ask_about_gaps_in_gain(row, inquiry));
                read.rows
                    .iter()
                    .map(|row| imported(None, Some(row.clone())))
                    .collect()
            }
            Contents::Report(report) if report.entries.is_empty() && report.antenna.is_none() => {
                ask_about_silent_report(report, inquiry);
                Vec::new()
            }
            Contents::Report(report) => {
                let own =
                    |entry| imported(Some(entry), self.row_of_entry(entry, &source.name, inquiry));
                let mut rows: Vec<ImportedRow> = report.entries.iter().map(own).collect();
                let table_of = |row: &ImportedRow| row.entry.and_then(|entry| entry.table);
                for table in rows.chunk_by_mut(|a, b| table_of(a) == table_of(b)) {
                    ask_about_results(table, report, &mut self.conflicts, inquiry);
                    self.notes.extend(note_on_lower_power(table, report));
                }
                rows
            }
        }
    }

    fn row_of_entry(&mut self, entry: &Entry, file: &str, inquiry: &mut Inquiry) -> Option<Row> {
        let made = entry.row(&entry.record);
        let here = format!("{file}, {}", entry.place);
        let notes = entry.notes().chain(&entry.faults);
        self.notes
            .extend(notes.map(|note| format!("{here}: {note}")));
        let conflict = made
            .conflict
            .map(|conflict| format!("{conflict}; the figure in decibels is used"));
        self.conflicts.extend(
            conflict
                .iter()
                .map(|conflict| format!("{here}: {conflict}")),
        );
        for (number, fault) in entry.faults.iter().chain(&conflict).enumerate() {
            let subject = format!("{ABOUT_A_ROW} {}", entry.place);
            let context = format!("{} {} {number}", entry.mode, entry.record.origin.line);
            let doubt =
                Doubt::new(here.clone(), &subject, &context, fault).formerly(&subject, fault);
            inquiry.ask(doubt.assume(Answer::Ignore, "the row is right as it was written"));
        }
        made.row
    }
}

/// Beside other files' rows, nothing else would show that a whole radio is missing.
fn ask_about_silent_report(report: &EarlierReport, inquiry: &mut Inquiry) {
    // A note of a gain or of some details cites no rules.
    if report.rules.is_empty() && report.technologies.is_empty() || !report.questions.is_empty() {
        return;
    }
    let text = "no transmitter power was found in this report; if it has one, add its rows";
    let doubt = Doubt::new(
        report.file.clone(),
        "report with no rows",
        &report.file,
        text,
    );
    inquiry.ask(doubt.assume(Answer::Ignore, "it has no power that the job lacks"));
}

fn ask_about_gaps_in_gain(row: &Row, inquiry: &mut Inquiry) {
    let has_gap = |chain: &&Chain| chain.feed.as_ref().is_some_and(|feed| !feed.covers_band);
    for chain in row.chains.iter().filter(has_gap) {
        let text = format!(
            "the antenna's gain is not given for all of {} MHz, so its highest is used",
            row.band
        );
        inquiry.ask(
            Doubt::new(
                chain.origin.to_string(),
                &row.mode,
                &row.band.to_string(),
                &text,
            )
            .formerly(&row.mode, &text)
            .assume(Answer::Use, "it holds for the whole band"),
        );
    }
}

/// Says why the job's results will be higher than the report's, if that worked from a lower power than its highest.
fn note_on_lower_power(table: &[ImportedRow], report: &EarlierReport) -> Option<String> {
    let entries = table
        .iter()
        .filter_map(|row| row.entry)
        .filter(|entry| entry.record.has(Field::Density));
    let mut lower =
        entries.filter_map(|entry| Some((entry, Recomputed::new(entry, report).column?)));
    let (entry, column) = lower.next()?;
    Some(format!(
        "{}, {}: the result for `{}` follows from `{column}`, and the job takes the row's highest power",
        report.file, entry.place, entry.mode
    ))
}

/// A printed result that no reading of its row reproduces.
struct Unexplained {
    row: usize,
    text: String,
    /// How much more power would give it.
    db: f64,
}

/// Asks once about a table whose own results do not follow from it as it was read.
fn ask_about_results(
    table: &mut [ImportedRow],
    report: &EarlierReport,
    conflicts: &mut Vec<String>,
    inquiry: &mut Inquiry,
) {
    let unexplained = |(row, imported): (usize, &ImportedRow)| {
        let entry = imported.entry.filter(|entry| !entry.is_in_doubt)?;
        let recomputed = Recomputed::new(entry, report);
        let check = recomputed.unexplained()?;
        let db = to_db(check.printed / check.recomputed?) / check.quantity.exponent();
        // A radio report's EIRP is often measured by itself, and only a higher one could change the result.
        let matters = report.is_exposure()
            || db > 0.0 && matches!(check.quantity, Quantity::Eirp | Quantity::Erp);
        (matters && db.is_finite()).then(|| Unexplained {
            row,
            text: format!("in the row `{}`, {}", entry.mode, check.difference()),
            db,
        })
    };
    let found: Vec<Unexplained> = table.iter().enumerate().filter_map(unexplained).collect();
    let Some(worst) = found.iter().max_by(|a, b| a.db.total_cmp(&b.db)) else {
        return;
    };
    let place = table[worst.row].entry.map_or("", |entry| &entry.place);
    // Where other rows bear the reading out, a lower result is the report's mistake, and the job has the higher one.
    let is_borne_out = || {
        table
            .iter()
            .filter_map(|row| row.entry)
            .any(|entry| Recomputed::new(entry, report).bears_out_reading())
    };
    if worst.db < 0.0 && is_borne_out() {
        return conflicts.push(format!(
            "{}, {place}: {}; the job follows the inputs",
            report.file, worst.text
        ));
    }
    let text = format!(
        "no reading of its figures gives the report's own results, so either it was misread or the report is wrong: {}",
        worst.text
    );
    let context = format!("{} {:.2}", table[worst.row].mode(), worst.db);
    let mut doubt = Doubt::new(
        format!("{}, {place}", report.file),
        &format!("{ABOUT_RESULTS} {place}"),
        &context,
        text,
    )
    .assume(
        Answer::Ignore,
        "the inputs are right as they were read, and the printed result is wrong",
    );
    if worst.db > 0.0 {
        let meaning = "the printed results are right, and the powers are raised to give them";
        doubt = doubt.offer(Answer::Use, meaning, &outcome::describe(worst.db));
    }
    if inquiry.ask(doubt) != Answer::Use {
        return;
    }
    for higher in found.iter().filter(|own| own.db > 0.0) {
        let chains = table[higher.row]
            .row
            .iter_mut()
            .flat_map(|row| &mut row.chains);
        chains.for_each(|chain| raise(chain, higher.db));
        table[higher.row].raised_db += higher.db;
    }
}

fn raise(chain: &mut Chain, db: f64) {
    if chain.measured.is_some() {
        chain.tolerance = Decibels::from_db(chain.tolerance.db() + db);
    }
    chain.tune_up = chain.tune_up.map(|power| power * from_db(db));
}

/// Whether a chain's power is conducted, so that it needs an antenna's gain.
pub fn needs_gain(chain: &Chain) -> bool {
    chain.measured.and_then(Output::radiated).is_none()
}
