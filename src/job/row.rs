//! One way in which a transmitter can transmit.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::rules::Named;
use crate::rules::bands::Technology;
use crate::units::{Band, Decibels, Distance, Frequency, Gain, Power, PowerDensity};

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

impl Origin {
    /// The `line` of a row, by its index from 0.
    pub fn row(index: usize) -> String {
        format!("row {}", index + 1)
    }

    /// The same for a column of a transposed table.
    pub fn column(index: usize) -> String {
        format!("column {}", index + 1)
    }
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
    /// What was declared for all the chains together, where `tune_up` is this one's share of that.
    pub joint_tune_up: Option<Power>,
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
    /// Cyclic delay diversity.
    Cdd,
}

impl Named for Mimo {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("uncorrelated", Self::Uncorrelated),
        ("correlated", Self::Correlated),
        ("beamforming", Self::Correlated),
        ("cdd", Self::Cdd),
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

/// A probe's readings while the transmitter is on, each as the density of a plane wave with that field.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Probe {
    pub e: Option<PowerDensity>,
    pub h: Option<PowerDensity>,
    pub s: Option<PowerDensity>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Pulses {
    pub width_us: f64,
    pub rate_hz: f64,
}

impl Pulses {
    pub fn duty(self) -> f64 {
        (self.width_us * 1e-6 * self.rate_hz).min(1.0)
    }
}

/// A beam that sweeps, in degrees.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Scan {
    pub beamwidth: f64,
    pub angle: f64,
}

impl Scan {
    pub fn duty(self) -> f64 {
        (self.beamwidth / self.angle).min(1.0)
    }
}

/// One mode of one transmitter, with one choice of antennas.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub mode: String,
    /// What tells the row from others of its mode, such as `RB 1/0, 25 °C`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub condition: Option<String>,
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
    /// The same before scaling, where that differs.
    pub unscaled_sar: Option<f64>,
    pub dish: Option<Dish>,
    pub probe: Option<Probe>,
    /// These two are in `duty` already.
    pub pulses: Option<Pulses>,
    pub scan: Option<Scan>,
    /// The most EIRP that the row says its radio service allows.
    pub eirp_limit: Option<Power>,
}

/// Under cyclic delay diversity, 802.11 has no array gain up to this many chains (KDB 662911 D01, F) 2) f)).
const MOST_CDD_CHAINS: u32 = 4;
/// Under this frequency a measured field is taken to be a coil's.
const COILS_BELOW: Frequency = Frequency::from_mhz(30.0);

impl Row {
    /// Whether the chains' fields add in phase.
    pub fn has_array_gain(&self) -> bool {
        let is_wifi = || {
            Technology::of(&self.mode).or(Technology::of(&self.transmitter))
                == Some(Technology::WiFi)
        };
        self.chain_count() > 1
            && match self.mimo {
                Mimo::Uncorrelated => false,
                Mimo::Correlated => true,
                Mimo::Cdd => self.chain_count() > MOST_CDD_CHAINS || !is_wifi(),
            }
    }

    /// Where a coil's field was measured, if the row is one.
    pub fn coil_measured_at(&self) -> Option<Distance> {
        let at = |chain: &Chain| match chain.measured? {
            Output::Field(_, distance) => Some(distance),
            _ => None,
        };
        self.chains
            .iter()
            .filter_map(at)
            .reduce(Distance::max)
            .filter(|_| self.band.low < COILS_BELOW)
    }

    /// Whether every chain has a gain or a radiated figure.
    pub fn has_eirp(&self) -> bool {
        let radiates = |chain: &Chain| match chain.measured {
            Some(output) => output.radiated().is_some() || chain.feed.is_some(),
            None => chain.tune_up.is_some() && chain.feed.is_some(),
        };
        self.chains.iter().all(radiates)
    }

    /// Whether its power was measured or declared at the antenna's terminals, and does not come from what it radiates.
    pub fn has_conducted_power(&self) -> bool {
        let is_conducted = |chain: &Chain| match chain.measured {
            Some(output) => output.conducted().is_some(),
            None => chain.tune_up.is_some(),
        };
        self.chains.iter().all(is_conducted)
    }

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

    /// The mode with its antennas and its condition, for where the condition has no column of its own.
    pub fn full_label(&self) -> String {
        let Some(condition) = &self.condition else {
            return self.label();
        };
        match self.antenna() {
            Some(antenna) => format!("{} ({antenna}; {condition})", self.mode),
            None => format!("{} ({condition})", self.mode),
        }
    }
}
