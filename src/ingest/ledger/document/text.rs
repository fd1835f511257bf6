//! The numbers in a document's text: the powers and gains that it states for the device, and remarks on its pages.

use super::{DocumentLedger, ROUNDED_MAXIMUM_DB, Spot};
use crate::error::shorten;
use crate::ingest::ledger::Judgement;
use crate::ingest::outcome::describe;
use crate::ingest::see::{Document, Line, UNREADABLE};
use crate::ingest::{Record, StatedFigure};
use crate::job::{Answer, Field, NumberState};
use crate::units::{Gain, read_amount, round, to_db};
use crate::words::{Term, Words};

/// A row this far above the report's own maximum is more than a peak beside an average.
const STRAY_DB: f64 = 12.0;
/// A gain that is stated in the text may be the table's, rounded by this much.
const ROUNDED_GAIN_DB: f64 = 0.1;

fn spot_of(place: &str, line: &str) -> Spot {
    Spot {
        part: place.to_owned(),
        cells: format!("the text \"{}\"", shorten(line)),
    }
}

impl DocumentLedger<'_, '_> {
    /// Holds the highest row against the highest power that the report states. `has_other_tests` says that a row could
    /// be another test's level.
    pub fn judge_maxima(&mut self, maxima: &[StatedFigure], has_other_tests: bool) {
        let Some((power, radiated)) = self.highest_power().zip(self.highest_radiated()) else {
            return;
        };
        let excesses = maxima
            .iter()
            .map(|stated| (stated, excess_over_rows(stated, power, radiated)));
        let Some((stated, excess)) = excesses.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return;
        };

        let (quoted, highest) = (shorten(&stated.line), round::level(power));
        let (subject, facts) = (
            format!("maximum on {}", stated.place),
            format!("{quoted}\n{highest}"),
        );
        let doubt = |text| {
            self.doubt(&stated.place, &subject, &facts, text)
                .assume(Answer::Ignore, "the rows are right")
        };
        let spot = spot_of(&stated.place, &stated.line);
        if excess < -STRAY_DB && has_other_tests {
            let text = format!(
                "\"{quoted}\" is far below the highest row, at {highest} dBm, which may be no transmitter's output"
            );
            self.ask(doubt(text), spot);
        } else if excess > ROUNDED_MAXIMUM_DB {
            let text = format!(
                "\"{quoted}\" gives {} dBm, which is more than the highest row, at {highest} dBm",
                round::level(to_db(stated.value()))
            );
            let doubt = doubt(text).offer(Answer::Use, "it is one more row", &describe(excess));
            if self.ask(doubt, spot) == Answer::Use {
                self.added.push(as_row(stated));
            }
        } else {
            self.enter(
                spot,
                &Judgement::new(
                    NumberState::Checked,
                    "the rows are at least as high as this maximum",
                ),
            );
        }
    }

    /// Holds each gain that the report states against the rows that it is about. Gives those that answers have raised.
    pub fn judge_gains<'s>(&mut self, gains: &'s [StatedFigure]) -> Vec<&'s StatedFigure> {
        let mut raised = Vec::new();
        let mut has_asked = false;
        for stated in gains {
            let rows = self
                .records()
                .filter(|row| stated.scope.concerns(row.radio(), row.known_band()) != Some(false));
            let used = rows
                .filter_map(|row| row.value(Field::Gain))
                .reduce(f64::max)
                .map(to_db);
            let (dbi, spot) = (to_db(stated.value()), spot_of(&stated.place, &stated.line));
            let Some(used) = used
                .filter(|used| dbi - used > ROUNDED_GAIN_DB && stated.is_labelled && !has_asked)
            else {
                let judgement = match used.is_some_and(|used| (dbi - used).abs() <= ROUNDED_GAIN_DB)
                {
                    true => Judgement::new(NumberState::Used, "it is the gain of the rows"),
                    false => Judgement::new(
                        NumberState::Harmless,
                        "it is not the highest gain that is given for any row",
                    ),
                };
                self.enter(spot, &judgement);
                continue;
            };
            let figures = [dbi, used].map(round::level);
            let text = format!(
                "the antenna gain is given as {} dBi here, and the rows have {} dBi at most",
                figures[0], figures[1]
            );
            let doubt = self
                .doubt(
                    &stated.place,
                    &format!("gain on {}", stated.place),
                    &figures.join(" "),
                    text,
                )
                .assume(Answer::Ignore, "the rows are right")
                .offer(Answer::Use, "it holds for the rows", &describe(dbi - used));
            has_asked = self.inquiry.saved(&doubt).is_none();
            if self.ask(doubt, spot) == Answer::Use {
                raised.push(stated);
            }
        }
        raised
    }

    /// A heading on the output power, under which no row was found.
    pub fn judge_silent_section(&mut self, heading: &Line) {
        let (place, title) = (&heading.place, heading.text());
        let text = format!(
            "the section \"{}\" gave no row; compare the rows with it",
            shorten(&title)
        );
        let doubt = self.doubt(place, &format!("powers on {place}"), &title, text);
        self.ask(
            doubt.assume(Answer::Ignore, "it holds no power that the rows lack"),
            spot_of(place, &title),
        );
    }

    /// An annotation, a comment or invisible text with a figure in it may correct one on its page. `pages` are those
    /// that the rows rest on.
    pub fn judge_remarks(&mut self, document: &Document, pages: &[&str]) {
        let numbered = document
            .remarks
            .iter()
            .filter(|(_, remark)| remark.text.contains(|c: char| c.is_ascii_digit()));
        for (page, remark) in numbered {
            let terms = [
                Term::Power,
                Term::Gain,
                Term::Eirp,
                Term::Target,
                Term::Distance,
            ];
            let is_figure = read_amount(&remark.text).is_some()
                || Words::of(&remark.text).has_any(&terms)
                || remark.text.contains("dB");
            let spot = Spot {
                part: page.clone(),
                cells: remark.place.clone(),
            };
            if !is_figure || !pages.contains(&page.as_str()) {
                self.enter(
                    spot,
                    &Judgement::new(
                        NumberState::Harmless,
                        "it can correct no figure of the rows",
                    ),
                );
                continue;
            }
            let text = format!(
                "{} says \"{}\", which is not in the rows; if it corrects a figure, correct the row",
                remark.place,
                shorten(&remark.text)
            );
            let doubt = self.doubt(
                page,
                &format!("{} on {page}", remark.place),
                &remark.text,
                text,
            );
            self.ask(doubt.assume(Answer::Ignore, "the rows are right"), spot);
        }
    }

    /// Asks about a line that names a power or a gain whose figure cannot be read. All other text is harmless.
    pub fn judge_lines<'d>(&mut self, lines: impl Iterator<Item = &'d Line>) {
        let mut last_page = None;
        for line in lines.filter(|line| !line.in_table || line.runs.len() <= 3) {
            let text = line.text();
            if has_spoiled_figure(&text)
                && Words::of(&text).has_any(&[Term::Power, Term::Gain, Term::Eirp, Term::Erp])
            {
                let message = format!(
                    "\"{}\" has a character that cannot be read, and may be a digit",
                    shorten(&text)
                );
                let doubt = self.doubt(
                    &line.place,
                    &format!("character on {}", line.place),
                    &text,
                    message,
                );
                self.ask(
                    doubt.assume(Answer::Ignore, "the rows are right"),
                    spot_of(&line.place, &text),
                );
            }
            let page = if line.page().is_some() {
                &line.place
            } else {
                "the whole file"
            };
            if text.contains(|c: char| c.is_ascii_digit()) && last_page.replace(page) != Some(page)
            {
                let spot = Spot {
                    part: page.to_owned(),
                    cells: "the rest of the text".into(),
                };
                let reason = "nothing marks it as this device's power or gain";
                self.enter(spot, &Judgement::new(NumberState::Harmless, reason));
            }
        }
    }
}

/// Whether an unreadable character touches a digit, or stands before a unit of decibels.
fn has_spoiled_figure(text: &str) -> bool {
    text.match_indices(UNREADABLE).any(|(at, mark)| {
        let (before, after) = (&text[..at], &text[at + mark.len()..]);
        let is_figure = |c: char| c.is_ascii_digit() || c == '.';
        before.ends_with(is_figure)
            || after.starts_with(is_figure)
            || after.trim_start().starts_with("dB")
    })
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

fn as_row(stated: &StatedFigure) -> Record {
    let mut record = Record {
        figures: stated.figures.clone(),
        context: [stated.context.clone()].into(),
        ..Record::default()
    };
    record.origin.part = Some(stated.place.clone());
    record
}
