//! What a file is for: a radio test report, an exposure report or an antenna document.

use std::path::Path;

use super::Text;
use crate::ingest::see::Line;
use crate::job::FileRole;
use crate::units::{Dimension, quantities_in};
use crate::words::{Term, Words};

/// A report on a SAR measurement speaks of its phantom and liquid at least this often.
const SAR_REPORT_WORDS: usize = 10;
/// A document's title stands in its first lines, and has no more words than this.
const TITLE_LINES: usize = 12;
const LONGEST_TITLE: usize = 12;
/// An antenna document uses an antenna's terms at least this often. A title that names an antenna counts as much.
const ANTENNA_WORDS: usize = 2;

/// The roles that a person has given files, each with the file's name or path as it was typed.
#[derive(Debug, Clone, Default)]
pub struct StatedRoles(pub Vec<(String, FileRole)>);

impl StatedRoles {
    pub fn of(&self, path: &str) -> Option<FileRole> {
        let own = self.0.iter().rfind(|(stated, _)| Self::names(stated, path));
        own.map(|&(_, role)| role)
    }

    pub fn names(stated: &str, path: &str) -> bool {
        Path::new(path).ends_with(stated)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReportKind {
    /// It calculates exposure, and so has results to check.
    Exposure,
    /// A radio report that measures SAR, and gives the powers that it was measured at.
    Sar,
    /// A radio test report, a radio's data sheet or a spreadsheet.
    Radio,
    /// An antenna's data sheet or test report. It has no transmitter.
    Antenna,
}

impl ReportKind {
    pub(super) fn of(lines: &[Line], text: &Text, stated: Option<FileRole>) -> Self {
        let is_sar = text.count(Term::SarReport) >= SAR_REPORT_WORDS;
        match stated {
            Some(FileRole::Exposure) => Self::Exposure,
            Some(FileRole::Antenna) => Self::Antenna,
            _ if is_sar => Self::Sar,
            Some(FileRole::Radio) => Self::Radio,
            None if is_about_an_antenna(lines, text) => Self::Antenna,
            None if text.count(Term::Exposure) + text.count(Term::ExposureRule)
                > text.count(Term::RadioReport) =>
            {
                Self::Exposure
            }
            None => Self::Radio,
        }
    }

    pub fn role(self) -> FileRole {
        match self {
            Self::Exposure => FileRole::Exposure,
            Self::Sar | Self::Radio => FileRole::Radio,
            Self::Antenna => FileRole::Antenna,
        }
    }
}

fn is_about_an_antenna(lines: &[Line], text: &Text) -> bool {
    let mut top = lines.iter().zip(&text.0).take(TITLE_LINES);
    let has_title = top.any(|(line, words)| is_antenna_title(line, words));
    // Taking a radio for an antenna would drop a transmitter.
    if !has_title
        && lines
            .iter()
            .zip(&text.0)
            .any(|(line, words)| names_output(line, words))
    {
        return false;
    }
    let own = text.count(Term::AntennaData) + if has_title { ANTENNA_WORDS } else { 0 };
    let others = [
        Term::Exposure,
        Term::Emissions,
        Term::OutputPower,
        Term::Density,
        Term::CitesFcc,
        Term::CitesIsed,
        Term::CitesEu,
    ];
    own >= ANTENNA_WORDS && own > others.into_iter().map(|term| text.count(term)).sum()
}

/// "Antenna data sheet" is one, and "Antenna type: PCB" is none.
fn is_antenna_title(line: &Line, words: &Words) -> bool {
    // In "AN0871: Meandered monopole", what stands before the colon is the document's number.
    let is_number = |start: &str| {
        !start.contains(' ')
            && start.contains(|c: char| c.is_ascii_digit())
            && !Words::of(start).has(Term::Antenna)
    };
    let is_label = line.runs.len() > 1
        || line
            .text()
            .split_once(':')
            .is_some_and(|(start, _)| !is_number(start));
    words.has(Term::AntennaProduct)
        && words.text().split(' ').count() <= LONGEST_TITLE
        && (!is_label || words.has(Term::DocumentName))
}

fn names_output(line: &Line, words: &Words) -> bool {
    let text = line.text();
    let is_power = |unit: Option<crate::units::Unit>| {
        unit.is_some_and(|unit| unit.dimension == Dimension::Power)
    };
    words.has(Term::OutputPower)
        && !words.has_any(&[Term::Rating, Term::Input])
        && (text.contains("dBm")
            || !words.has(Term::AntennaRating)
                && quantities_in(&text)
                    .iter()
                    .any(|(_, amount)| is_power(amount.unit)))
}
