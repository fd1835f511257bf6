//! Each quantity hides its number: name the unit going in and coming out.

use std::fmt;
use std::iter::Sum;
use std::ops::{Div, Mul};

use serde::{Deserialize, Serialize};

use super::round;
use crate::portable::Portable;

/// The impedance of free space in ohms, as the regulations round it.
const FREE_SPACE_OHMS: f64 = 377.0;

/// Spot frequencies within this factor of a band are its neighbours; data sheets give a few in each band.
const NEIGHBOURING: f64 = 1.25;

/// A ratio of powers from its level in decibels.
pub fn from_db(db: f64) -> f64 {
    10f64.to_the(db / 10.0)
}

/// The level in decibels of a ratio of powers.
pub fn to_db(ratio: f64) -> f64 {
    10.0 * ratio.lg()
}

/// Whether a share of a limit complies. A value equal to its limit does, whatever noise conversion left on it.
pub fn within(ratio: f64) -> bool {
    ratio <= 1.0 + 1e-12
}

macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident, $from:ident, $to:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
        pub struct $name(f64);

        impl $name {
            pub const fn $from(value: f64) -> Self {
                Self(value)
            }

            pub const fn $to(self) -> f64 {
                self.0
            }
        }
    };
}

/// Arithmetic for the quantities that are linear.
macro_rules! linear {
    ($($name:ident),*) => {$(
        impl $name {
            pub fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }
        }

        impl Mul<f64> for $name {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }

        impl Div for $name {
            type Output = f64;
            fn div(self, other: Self) -> f64 {
                self.0 / other.0
            }
        }
    )*};
}

quantity!(/** A frequency; MHz in JSON. */ Frequency, from_mhz, mhz);
quantity!(/** A conducted or radiated power; mW in JSON. */ Power, from_mw, mw);
quantity!(/** A length; cm in JSON. */ Distance, from_cm, cm);
quantity!(/** A power density; mW/cm² in JSON. */ PowerDensity, from_mw_cm2, mw_cm2);
quantity!(/** An antenna's gain over an isotropic radiator; dBi in JSON. */ Gain, from_dbi, dbi);
quantity!(/** A loss, tolerance or margin. */ Decibels, from_db, db);
linear!(Power, Distance, PowerDensity);

impl Frequency {
    pub fn ghz(self) -> f64 {
        self.0 / 1000.0
    }

    pub fn wavelength(self) -> Distance {
        Distance(29_979.245_8 / self.0)
    }

    /// λ/2π, where the reactive near field of a small antenna ends.
    pub fn reactive_near_field(self) -> Distance {
        self.wavelength() * (1.0 / std::f64::consts::TAU)
    }
}

impl Power {
    pub fn dbm(self) -> f64 {
        to_db(self.0)
    }

    /// The EIRP that gives a far-field strength at a distance: (E·d)²/30.
    pub fn from_field(volts_per_metre: f64, at: Distance) -> Self {
        Self((volts_per_metre * at.m()).powi(2) / 30.0 * 1000.0)
    }

    /// The ERP of this EIRP.
    pub fn erp(self) -> Self {
        Self(self.0 / Gain::DIPOLE.linear())
    }

    /// The far-field density of this EIRP on the main beam (OET Bulletin 65, equation 3).
    pub fn density_at(self, distance: Distance) -> PowerDensity {
        PowerDensity(self.0 / (4.0 * std::f64::consts::PI * distance.0.powi(2)))
    }

    /// The distance at which this EIRP has fallen to `density`.
    pub fn distance_to(self, density: PowerDensity) -> Distance {
        Distance((self.0 / (4.0 * std::f64::consts::PI * density.0)).sqrt())
    }
}

impl Sum for Power {
    fn sum<I: Iterator<Item = Self>>(powers: I) -> Self {
        Self(powers.map(Self::mw).sum())
    }
}

impl Distance {
    /// The separation that parts portable from mobile devices (47 CFR 2.1091(b)).
    pub const MOBILE: Self = Self(20.0);

    pub fn m(self) -> f64 {
        self.0 / 100.0
    }

    pub fn mm(self) -> f64 {
        self.0 * 10.0
    }
}

impl PowerDensity {
    pub fn from_w_m2(value: f64) -> Self {
        Self(value / 10.0)
    }

    /// The plane-wave equivalent of an electric field in V/m.
    pub fn from_e_field(volts: f64) -> Self {
        Self::from_w_m2(volts * volts / FREE_SPACE_OHMS)
    }

    /// The plane-wave equivalent of a magnetic field in A/m.
    pub fn from_h_field(amperes: f64) -> Self {
        Self::from_w_m2(amperes * amperes * FREE_SPACE_OHMS)
    }

    pub fn w_m2(self) -> f64 {
        self.0 * 10.0
    }

    pub fn e_field(self) -> f64 {
        (self.w_m2() * FREE_SPACE_OHMS).sqrt()
    }

    pub fn h_field(self) -> f64 {
        (self.w_m2() / FREE_SPACE_OHMS).sqrt()
    }
}

impl Gain {
    /// A half-wave dipole, the reference for dBd and ERP.
    pub const DIPOLE: Self = Self(2.15);

    pub fn from_linear(ratio: f64) -> Self {
        Self(to_db(ratio))
    }

    pub fn linear(self) -> f64 {
        from_db(self.0)
    }
}

impl Decibels {
    pub fn factor(self) -> f64 {
        from_db(self.0)
    }
}

/// A channel, or a band between two edges.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Band {
    pub low: Frequency,
    pub high: Frequency,
}

impl Band {
    pub const fn from_mhz(low: f64, high: f64) -> Self {
        Self {
            low: Frequency(low),
            high: Frequency(high),
        }
    }

    pub const fn at(frequency: Frequency) -> Self {
        Self {
            low: frequency,
            high: frequency,
        }
    }

    pub fn contains(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn overlap(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.0.max(other.low.0), self.high.0.min(other.high.0));
        (low <= high).then_some(Self::from_mhz(low, high))
    }

    /// Some bands from the lowest up, without those that repeat the one before.
    pub(crate) fn in_order(bands: impl Iterator<Item = Self>) -> Vec<Self> {
        let mut bands = Vec::from_iter(bands);
        bands.sort_by(|a, b| a.low.0.total_cmp(&b.low.0));
        bands.dedup();
        bands
    }

    /// The least band that holds both.
    pub fn with(self, other: Self) -> Self {
        Self::from_mhz(self.low.0.min(other.low.0), self.high.0.max(other.high.0))
    }

    /// This band, widened to the nearest of some spot frequencies or bands on each side. Nothing if a side has none
    /// near enough to say anything about it.
    pub fn bracketed_by(self, stated: &[Self]) -> Option<Self> {
        let below = stated
            .iter()
            .filter(|own| own.low <= self.low)
            .map(|own| own.high.0.min(self.low.0))
            .reduce(f64::max)?;
        let above = stated
            .iter()
            .filter(|own| own.high >= self.high)
            .map(|own| own.low.0.max(self.high.0))
            .reduce(f64::min)?;
        (self.low.0 / below <= NEIGHBOURING && above / self.high.0 <= NEIGHBOURING)
            .then_some(Self::from_mhz(below, above))
    }

    /// Both edges, and those `breakpoints` (in MHz) that lie between them.
    pub fn probes(self, breakpoints: &[f64]) -> impl Iterator<Item = Frequency> + '_ {
        let inside = breakpoints
            .iter()
            .map(|&mhz| Frequency(mhz))
            .filter(move |&f| self.low < f && f < self.high);
        std::iter::once(self.low).chain(inside).chain([self.high])
    }

    /// Whether `parts` together leave no gap in this band.
    pub fn is_covered_by(self, parts: impl IntoIterator<Item = Self>) -> bool {
        let mut parts: Vec<Self> = parts
            .into_iter()
            .filter_map(|part| part.overlap(self))
            .collect();
        parts.sort_by(|a, b| a.low.0.total_cmp(&b.low.0));
        let reach = parts.iter().fold(self.low.0, |reach, part| {
            if part.low.0 <= reach {
                reach.max(part.high.0)
            } else {
                reach
            }
        });
        !parts.is_empty() && reach >= self.high.0
    }
}

/// In MHz, without the unit.
impl fmt::Display for Band {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&round::exact(self.low.0))?;
        if self.high > self.low {
            write!(f, "–{}", round::exact(self.high.0))
        } else {
            Ok(())
        }
    }
}
