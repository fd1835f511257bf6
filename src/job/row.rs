//! One way in which a transmitter can transmit.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::rules::Named;
use crate::units::{Band, Decibels, Distance, Gain, Power};

/// The name of the radio in a table that names none.
pub const ONLY_TRANSMITTER: &str = "Radio";

/// Where a figure was read.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub file: String,
    /// The sheet, page or table.
    pub part: Option<String>,
    /// Such as `row 14`, or `column 3` in a transposed table.
    pub line: String,
    /// The earlier document that the table says the figure came from.
    pub cited: Option<String>,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        self.part
            .iter()
            .try_for_each(|part| write!(f, ", {part}"))?;
        write!(f, ", {}", self.line)?;
        self.cited
            .iter()
            .try_for_each(|cited| write!(f, " (from {cited})"))
    }
}

/// A measured output.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Output {
    Conducted(Power),
    Eirp(Power),
    Erp(Power),
    /// A field strength in V/m, and the distance at which it was measured.
    Field(f64, Distance),
}

impl Output {
    /// The EIRP, if the output was measured radiated.
    pub fn radiated(self) -> Option<Power> {
        match self {
            Self::Conducted(_) => None,
            Self::Eirp(power) => Some(power),
            Self::Erp(power) => Some(power * Gain::DIPOLE.linear()),
            Self::Field(strength, at) => Some(Power::from_field(strength, at)),
        }
    }

    pub fn conducted(self) -> Option<Power> {
        if let Self::Conducted(power) = self {
            Some(power)
        } else {
            None
        }
    }
}

/// An antenna as one chain sees it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Feed {
    pub antenna: Option<String>,
    pub gain: Gain,
    /// The antenna's own cable.
    pub loss: Decibels,
    pub source: Option<String>,
    /// Whether the gain is given for all of the row's band.
    pub covers_band: bool,
}

/// One transmit chain, or several identical ones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Chain {
    pub label: Option<String>,
    pub measured: Option<Output>,
    /// The declared maximum.
    pub tune_up: Option<Power>,
    /// An allowance added to the measurement.
    pub tolerance: Decibels,
    pub feed: Option<Feed>,
    pub loss: Decibels,
    pub count: u32,
    pub origin: Origin,
}

impl Chain {
    /// The loss between the measuring point and the antenna.
    pub fn total_loss(&self) -> Decibels {
        Decibels::from_db(self.loss.db() + self.feed.as_ref().map_or(0.0, |feed| feed.loss.db()))
    }
}

/// How the signals of several chains relate.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mimo {
    #[default]
    Uncorrelated,
    Correlated,
}

impl Named for Mimo {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("uncorrelated", Self::Uncorrelated),
        ("correlated", Self::Correlated),
        ("beamforming", Self::Correlated),
        ("cdd", Self::Correlated),
        ("yes", Self::Correlated),
        ("true", Self::Correlated),
        ("no", Self::Uncorrelated),
        ("false", Self::Uncorrelated),
    ];
}

/// A circular aperture antenna.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Dish {
    pub diameter: Distance,
    /// Derived from the gain when absent.
    pub efficiency: Option<f64>,
}

/// One mode of one transmitter, with one choice of antennas.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub mode: String,
    pub transmitter: String,
    pub band: Band,
    /// Never empty.
    pub chains: Vec<Chain>,
    pub mimo: Mimo,
    pub streams: u32,
    /// A fraction of one.
    pub duty: f64,
    pub duty_basis: Option<String>,
    pub distance: Option<Distance>,
    /// A measured SAR in W/kg, scaled to the tune-up maximum.
    pub sar: Option<f64>,
    pub dish: Option<Dish>,
}

impl Row {
    pub fn chain_count(&self) -> u32 {
        self.chains.iter().map(|chain| chain.count).sum()
    }

    pub fn feeds(&self) -> impl Iterator<Item = &Feed> {
        self.chains.iter().filter_map(|chain| chain.feed.as_ref())
    }

    /// The names of the antennas, if they have any.
    pub fn antenna(&self) -> Option<String> {
        let mut names: Vec<&str> = self
            .feeds()
            .filter_map(|feed| feed.antenna.as_deref())
            .collect();
        names.dedup();
        (!names.is_empty()).then(|| names.join(" + "))
    }

    /// The mode, with its antennas.
    pub fn label(&self) -> String {
        self.antenna().map_or_else(
            || self.mode.clone(),
            |antenna| format!("{} ({antenna})", self.mode),
        )
    }
}
