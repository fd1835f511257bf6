//! The units that labs write, and their spellings.

use std::sync::LazyLock;

use super::{Gain, from_db};
use crate::portable::Portable;

/// What a unit measures. Each has one base unit, named here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dimension {
    /// MHz.
    Frequency,
    /// mW.
    Power,
    /// A plain ratio over isotropic.
    Gain,
    /// dB.
    Level,
    /// A fraction of one.
    Share,
    /// cm.
    Length,
    /// mW/cm².
    Density,
    /// V/m.
    Field,
    /// W/kg.
    Sar,
    /// A/m.
    Magnetic,
    /// mW in each MHz.
    Spectral,
    /// µs.
    Time,
    /// Degrees.
    Angle,
    /// A plain number.
    Count,
    /// A unit of something that plays no part in exposure.
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Scale {
    Times(f64),
    /// Decibels of power, after adding this offset.
    PowerDb(f64),
    /// Decibels of amplitude, after adding this offset.
    AmplitudeDb(f64),
}

/// A unit of measurement.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    pub symbol: &'static str,
    pub dimension: Dimension,
    scale: Scale,
    /// In lower case, without spaces, with `u` for micro.
    spellings: &'static [&'static str],
}

const fn unit(
    symbol: &'static str,
    dimension: Dimension,
    scale: Scale,
    spellings: &'static [&'static str],
) -> Unit {
    Unit {
        symbol,
        dimension,
        scale,
        spellings,
    }
}

use Dimension as D;
use Scale::{AmplitudeDb, PowerDb, Times};

const UNITS: &[Unit] = &[
    unit("Hz", D::Frequency, Times(1e-6), &["hz"]),
    unit("kHz", D::Frequency, Times(1e-3), &["khz", "千赫"]),
    Unit::MHZ,
    unit("GHz", D::Frequency, Times(1e3), &["ghz", "吉赫"]),
    Unit::DBM,
    unit("dBW", D::Power, PowerDb(30.0), &["dbw"]),
    unit("nW", D::Power, Times(1e-6), &["nw"]),
    unit("µW", D::Power, Times(1e-3), &["uw"]),
    Unit::MW,
    unit("W", D::Power, Times(1e3), &["w", "watt", "watts", "瓦"]),
    unit("kW", D::Power, Times(1e6), &["kw"]),
    Unit::DBI,
    Unit::DBD,
    Unit::LINEAR,
    Unit::DB,
    Unit::PERCENT,
    Unit::FRACTION,
    unit("mm", D::Length, Times(0.1), &["mm", "毫米"]),
    Unit::CM,
    unit(
        "m",
        D::Length,
        Times(100.0),
        &["m", "meter", "meters", "metre", "metres", "米"],
    ),
    unit("in", D::Length, Times(2.54), &["in", "inch", "inches"]),
    unit("ft", D::Length, Times(30.48), &["ft", "feet", "foot"]),
    Unit::MW_CM2,
    Unit::W_M2,
    unit("µW/cm²", D::Density, Times(1e-3), &["uw/cm2", "uw/cm^2"]),
    unit("mW/m²", D::Density, Times(1e-4), &["mw/m2", "mw/m^2"]),
    unit("V/m", D::Field, Times(1.0), &["v/m", "vm-1"]),
    unit("mV/m", D::Field, Times(1e-3), &["mv/m"]),
    unit("µV/m", D::Field, Times(1e-6), &["uv/m"]),
    unit(
        "dBµV/m",
        D::Field,
        AmplitudeDb(-120.0),
        &["dbuv/m", "db(uv/m)"],
    ),
    unit("W/kg", D::Sar, Times(1.0), &["w/kg", "mw/g"]),
    unit("A/m", D::Magnetic, Times(1.0), &["a/m"]),
    unit("mA/m", D::Magnetic, Times(1e-3), &["ma/m"]),
    unit("ms", D::Time, Times(1e3), &["ms"]),
    unit("µs", D::Time, Times(1.0), &["us"]),
    unit("ns", D::Time, Times(1e-3), &["ns"]),
    unit(
        "dBm/MHz",
        D::Spectral,
        PowerDb(0.0),
        &["dbm/mhz", "dbm/1mhz"],
    ),
    unit(
        "per bandwidth",
        D::Other,
        Times(1.0),
        &["dbm/khz", "dbm/hz", "dbm/3khz", "dbm/10khz"],
    ),
    unit(
        "per bandwidth",
        D::Other,
        Times(1.0),
        &["dbm/100khz", "dbm/500khz", "mw/mhz", "w/mhz"],
    ),
    unit(
        "other",
        D::Other,
        Times(1.0),
        &[
            "dbuv", "dbc", "db/m", "mbps", "kbps", "ppm", "minutes", "ma", "ua",
        ],
    ),
];

/// Every cell of a long table is tried for a unit, so the spellings are kept by their first byte.
static SPELLINGS: LazyLock<Vec<Vec<(&Unit, &str)>>> = LazyLock::new(|| {
    let mut by_byte = vec![Vec::new(); 256];
    for unit in UNITS.iter() {
        for &spelling in unit.spellings {
            by_byte[usize::from(spelling.bytes().next().unwrap_or(0))].push((unit, spelling));
        }
    }
    by_byte
});

impl Unit {
    pub const MHZ: Self = unit("MHz", D::Frequency, Times(1.0), &["mhz", "兆赫"]);
    pub const DBM: Self = unit("dBm", D::Power, PowerDb(0.0), &["dbm", "dbmw"]);
    pub const MW: Self = unit(
        "mW",
        D::Power,
        Times(1.0),
        &["mw", "milliwatt", "milliwatts", "毫瓦"],
    );
    pub const DBI: Self = unit("dBi", D::Gain, PowerDb(0.0), &["dbi", "dbic"]);
    pub const LINEAR: Self = unit(
        "linear",
        D::Gain,
        Times(1.0),
        &["linear", "numeric", "numerical", "numerisch"],
    );
    pub const DBD: Self = unit("dBd", D::Gain, PowerDb(Gain::DIPOLE.dbi()), &["dbd"]);
    pub const DB: Self = unit("dB", D::Level, Times(1.0), &["db"]);
    pub const PERCENT: Self = unit(
        "%",
        D::Share,
        Times(0.01),
        &["%", "percent", "pct", "prozent"],
    );
    pub const FRACTION: Self = unit("fraction", D::Share, Times(1.0), &["fraction"]);
    pub const CM: Self = unit(
        "cm",
        D::Length,
        Times(1.0),
        &["cm", "centimeters", "centimetres", "厘米"],
    );
    pub const MW_CM2: Self = unit(
        "mW/cm²",
        D::Density,
        Times(1.0),
        &["mw/cm2", "mw/cm^2", "mw/cmsq", "mw/sqcm", "mwcm-2", "mw/cm"],
    );
    pub const W_M2: Self = unit(
        "W/m²",
        D::Density,
        Times(0.1),
        &["w/m2", "w/m^2", "wm-2", "w/msq", "w/sqm", "w/m"],
    );
    /// A duty cycle in decibels. It is never spelt out: a column of dB gets it from its heading.
    pub const SHARE_DB: Self = unit("dB", D::Share, PowerDb(0.0), &[]);
    pub const PER_BANDWIDTH: Self = unit("per bandwidth", D::Other, Times(1.0), &[]);
    /// Never spelt out either, since "deg" heads temperatures too.
    pub const DEGREE: Self = unit("°", D::Angle, Times(1.0), &[]);
    pub const COUNT: Self = unit("", D::Count, Times(1.0), &[]);

    /// The longest unit that `text` starts with, and the text after it. Case and single spaces do not matter.
    pub fn take(text: &str) -> Option<(Self, &str)> {
        let first = fold(
            text.chars()
                .next()
                .filter(|c| c.is_alphabetic() || *c == '%')?,
        );
        let spelt = |spelling: &str| {
            let mut rest = text;
            for (index, wanted) in spelling.chars().enumerate() {
                if index > 0 && spelling.contains(['/', '-', '(']) {
                    rest = rest.strip_prefix([' ', '·']).unwrap_or(rest);
                }
                rest = rest.strip_prefix(|c| fold(c) == wanted)?;
            }
            (!rest.starts_with(|c: char| c.is_ascii_alphabetic())).then_some(rest)
        };
        let first_byte = first.encode_utf8(&mut [0; 4]).as_bytes()[0];
        SPELLINGS[usize::from(first_byte)]
            .iter()
            .filter_map(|(unit, spelling)| Some((**unit, spelt(spelling)?)))
            .min_by_key(|(_, rest)| rest.len())
    }

    /// The unit that `text` is, in or out of brackets.
    pub fn named(text: &str) -> Option<Self> {
        let (unit, rest) = Self::take(text.trim_start_matches(['(', '[', ' ']))?;
        rest.trim_matches([')', ']', ' ', '.'])
            .is_empty()
            .then_some(unit)
    }

    /// `value` in the base unit of its dimension.
    pub fn to_base(self, value: f64) -> f64 {
        match self.scale {
            // Through decimal text, so that 0.3 GHz is exactly the 300 MHz of a table's edge.
            Times(factor) if factor != 1.0 => format!("{:.13e}", value * factor)
                .parse()
                .unwrap_or(f64::NAN),
            Times(_) => value,
            PowerDb(offset) => from_db(value + offset),
            AmplitudeDb(offset) => from_db(value + offset).sqrt(),
        }
    }

    /// A value of the base unit, in this one.
    pub fn express(self, base: f64) -> f64 {
        match self.scale {
            Times(factor) => base / factor,
            PowerDb(offset) => 10.0 * base.lg() - offset,
            AmplitudeDb(offset) => 20.0 * base.lg() - offset,
        }
    }

    pub fn is_logarithmic(self) -> bool {
        !matches!(self.scale, Times(_)) || self == Self::DB
    }

    /// Whether a value in the thousands is believable, which makes `1,250` ambiguous.
    pub fn reaches_thousands(self) -> bool {
        let small = matches!(
            self.dimension,
            D::Magnetic | D::Share | D::Sar | D::Density | D::Count
        );
        !(self.is_logarithmic() || small || self.symbol == "GHz")
    }
}

fn fold(c: char) -> char {
    if matches!(c, 'µ' | 'μ' | 'Μ') {
        'u'
    } else {
        c.to_ascii_lowercase()
    }
}

impl Dimension {
    /// Whether a figure in it plays no part in exposure, unless its heading names one of the few uses that it has.
    pub fn is_incidental(self) -> bool {
        matches!(
            self,
            Self::Magnetic | Self::Spectral | Self::Time | Self::Angle | Self::Other
        )
    }

    /// The usual units, for a hint.
    pub fn examples(self) -> &'static str {
        match self {
            Self::Frequency => "MHz or GHz",
            Self::Power => "dBm, mW or W",
            Self::Gain => "dBi, dBd or linear",
            Self::Level => "dB",
            Self::Share => "%",
            Self::Length => "cm, mm or m",
            Self::Density => "mW/cm² or W/m²",
            Self::Field => "dBµV/m or V/m",
            Self::Sar => "W/kg",
            Self::Magnetic => "A/m",
            Self::Spectral => "dBm/MHz",
            Self::Time => "µs or ms",
            Self::Angle => "degrees",
            Self::Count | Self::Other => "a plain number",
        }
    }

    /// Whether a value in the base unit can be real. The bounds also keep every product finite.
    pub fn allows(self, value: f64) -> Result<(), &'static str> {
        let (range, words) = match self {
            Self::Frequency => (1e-6..=3e6, "above 0 and at most 3000 GHz"),
            Self::Power => (1e-15..=1e15, "above 0 mW, between -150 and 150 dBm"),
            Self::Gain => (1e-10..=1e10, "a ratio above 0, between -100 and 100 dBi"),
            Self::Level => (0.0..=100.0, "between 0 and 100 dB"),
            Self::Share => (1e-12..=1.0, "above 0 and at most 100 %"),
            Self::Length => (1e-4..=1e8, "above 0 and at most 1000 km"),
            Self::Spectral => (1e-15..=1e9, "between -150 and 90 dBm/MHz"),
            Self::Time => (1e-6..=1e9, "above 0"),
            Self::Angle => (1e-6..=360.0, "above 0 and at most 360 degrees"),
            Self::Field => (1e-9..=1e6, "above 0 and at most 1 MV/m"),
            Self::Count => (1.0..=1024.0, "a whole number from 1 to 1024"),
            Self::Density | Self::Magnetic | Self::Sar | Self::Other => (0.0..=1e12, "0 or more"),
        };
        // Nought is a normal distance for a device that touches the body.
        let is_contact = self == Self::Length && value == 0.0;
        if is_contact || range.contains(&value) && (self != Self::Count || value.fract() == 0.0) {
            Ok(())
        } else {
            Err(words)
        }
    }
}
