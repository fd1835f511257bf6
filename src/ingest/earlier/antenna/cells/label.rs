//! What one label of an antenna document says about the numbers beside it or under it.

use crate::ingest::guess::Heading;
use crate::units::{Dimension, Unit};
use crate::words::{Term, Words};

/// What a label says about the numbers that it stands beside or over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Says {
    Gain,
    Frequency,
    /// Another quantity, or a gain that is not the antenna's peak.
    Other,
    Nothing,
}

#[derive(Clone)]
pub struct Cell {
    pub text: String,
    /// Absent for a cell that holds figures, and for an empty one.
    pub label: Option<Heading>,
}

impl Cell {
    pub fn says(&self) -> Says {
        let Some(label) = &self.label else {
            return Says::Nothing;
        };
        let dimension = label.dimension();
        if is_another_gain(&label.words) {
            return Says::Other;
        }
        // A drawing names its dimensions with letters.
        if self.text.len() == 1 {
            return Says::Nothing;
        }
        match dimension {
            // Headings that stand close may have run together, and their units still tell them apart.
            Some(Dimension::Frequency)
                if label.words.starts_with(Term::Frequency)
                    && label.band.is_none()
                    && label.has(Term::Gain) =>
            {
                Says::Frequency
            }
            Some(Dimension::Gain | Dimension::Level | Dimension::Frequency) | None
                if label.has(Term::Gain) =>
            {
                Says::Gain
            }
            _ if label.words.has_any(&[
                Term::HarmlessLevel,
                Term::AntennaFigure,
                Term::Bandwidth,
                Term::Power,
                Term::Loss,
            ]) =>
            {
                Says::Other
            }
            Some(Dimension::Frequency) | None
                if label.words.has_any(&[Term::Frequency, Term::Band]) && label.band.is_none() =>
            {
                if label.words.ends_with(Term::Bookkeeping) {
                    Says::Other
                } else {
                    Says::Frequency
                }
            }
            Some(Dimension::Frequency) if label.band.is_none() => Says::Frequency,
            Some(Dimension::Gain) if label.unit != Some(Unit::LINEAR) => Says::Gain,
            Some(Dimension::Level | Dimension::Frequency) | None => Says::Nothing,
            Some(_) if self.text.starts_with(|c: char| c.is_ascii_digit()) => Says::Nothing,
            Some(_) => Says::Other,
        }
    }

    pub fn names_gain_with(&self, term: Term) -> bool {
        self.label
            .as_ref()
            .is_some_and(|label| label.has(Term::Gain) && label.has(term))
    }

    /// "Linear" on its own is a polarisation.
    pub fn unit_of_gain(&self) -> Option<Unit> {
        self.unit(Dimension::Gain)
            .filter(|&unit| unit != Unit::LINEAR || self.says() == Says::Gain)
    }

    pub fn unit(&self, dimension: Dimension) -> Option<Unit> {
        self.label
            .as_ref()?
            .unit
            .filter(|unit| unit.dimension == dimension)
    }
}

/// An average, an efficiency in decibels, a directivity, an amplifier's gain, or a test antenna's.
pub fn is_another_gain(words: &Words) -> bool {
    words.has_any(&[Term::Directivity, Term::OtherGain, Term::TestAntenna])
        || words.has(Term::Average) && !words.has(Term::Peak)
        || words.has(Term::HarmlessLevel) && !words.has(Term::Gain)
}

/// Whether some words name anything besides the antenna's own peak gain.
pub fn names_another_figure(words: &Words) -> bool {
    is_another_gain(words) || words.has_any(&[Term::HarmlessLevel, Term::AntennaFigure])
}

/// What the labels beside a cell and those over it say together.
pub fn said_by(beside: &[&Cell], over: &[&Cell]) -> Says {
    let heading = over.first().and_then(|own| own.label.as_ref());
    match (first_said(beside), first_said(over)) {
        (Says::Gain, _)
            if heading.is_some_and(|own| own.words.has_any(&[Term::Average, Term::OtherGain])) =>
        {
            Says::Other
        }
        // "4G Band 12" names its row, and does not say that the row holds frequencies.
        (Says::Frequency, Says::Gain) if beside[0].text.contains(|c: char| c.is_ascii_digit()) => {
            Says::Gain
        }
        (Says::Nothing, says) | (says, _) => says,
    }
}

pub fn first_said(labels: &[&Cell]) -> Says {
    let mut said = labels.iter().map(|label| label.says());
    said.find(|&says| says != Says::Nothing)
        .unwrap_or(Says::Nothing)
}
