//! What a column of a table can hold, and the canonical heading of each.

use crate::units::{Dimension, Unit};

/// What a column holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Field {
    Mode,
    /// What tells a row from others of its mode.
    Condition,
    Transmitter,
    Antenna,
    /// The listed antennas that a row is evaluated with, where it has no gain of its own.
    Offered,
    Chain,
    /// Whether a row's chains transmit at the same time.
    Together,
    Mimo,
    GainSource,
    DutyBasis,
    /// The earlier document that a row came from.
    Source,
    Maker,
    Model,
    AntennaType,
    /// The unit of the column before it.
    Unit,
    Channel,
    Frequency,
    FrequencyHigh,
    Power,
    /// A declared maximum.
    TuneUp,
    /// A declared nominal power, to which the tolerance adds.
    Target,
    Tolerance,
    Eirp,
    Erp,
    /// An EIRP that counts in place of the row's own figures, if it is higher.
    LeastEirp,
    Strength,
    MeasuringDistance,
    /// Decibels that are still to be added to a measurement: a test cable's loss, an offset, a duty factor.
    Correction,
    /// Decibels that are to be added to every power, the declared ones too.
    Boost,
    Gain,
    /// Decibels that are still to be added to the antenna's gain.
    ArrayGain,
    Loss,
    Duty,
    Chains,
    Streams,
    Distance,
    /// As measured.
    Sar,
    /// Scaled to the tune-up maximum already.
    ReportedSar,
    Diameter,
    Efficiency,
    /// A probe's readings at the row's distance.
    ProbeE,
    ProbeH,
    ProbeS,
    SpectralEirp,
    /// What the radio service allows.
    EirpLimit,
    ErpLimit,
    // These only ever lower exposure or describe the signal, so one that cannot be read stops nothing.
    Bandwidth,
    PulseWidth,
    PulseRate,
    Beamwidth,
    ScanAngle,
    // From here on, results that an earlier calculation printed. They check the reading.
    Density,
    Electric,
    Limit,
    Ratio,
    MinDistance,
    Result,
    /// Decibels that the other figures allow for already.
    Included,
    #[default]
    Ignored,
}

use Dimension as D;
use Field as F;

impl Field {
    /// The dimensions that its unit may have, the usual one first. A label has none.
    pub fn dimensions(self) -> &'static [Dimension] {
        match self {
            F::Frequency | F::FrequencyHigh | F::Bandwidth | F::PulseRate => &[D::Frequency],
            F::Power | F::TuneUp | F::Target | F::Eirp | F::Erp | F::LeastEirp => &[D::Power],
            F::EirpLimit | F::ErpLimit => &[D::Power],
            F::Tolerance => &[D::Level, D::Share, D::Power],
            F::Strength | F::Electric | F::ProbeE => &[D::Field],
            F::MeasuringDistance | F::Distance | F::Diameter | F::MinDistance => &[D::Length],
            F::Gain => &[D::Gain, D::Level],
            F::Loss | F::Correction | F::Boost => &[D::Level],
            F::ArrayGain => &[D::Level, D::Gain],
            F::Duty | F::Efficiency | F::Ratio => &[D::Share],
            F::Chains | F::Streams => &[D::Count],
            F::Sar | F::ReportedSar => &[D::Sar],
            F::Density | F::ProbeS => &[D::Density],
            F::ProbeH => &[D::Magnetic],
            F::SpectralEirp => &[D::Spectral],
            F::PulseWidth => &[D::Time],
            F::Beamwidth | F::ScanAngle => &[D::Angle],
            F::Limit | F::Result => &[D::Density, D::Power, D::Field, D::Sar],
            _ => &[],
        }
    }

    pub fn is_quantity(self) -> bool {
        !self.dimensions().is_empty()
    }

    /// Whether it is a power before the antenna, measured or declared.
    pub fn is_conducted(self) -> bool {
        matches!(self, F::Power | F::TuneUp | F::Target)
    }

    /// Whether it says how much a transmitter puts out.
    pub fn is_output(self) -> bool {
        self.is_conducted() || self.is_radiated()
    }

    /// Whether it is a power that the maker declares, as against one that was measured.
    pub fn is_declared(self) -> bool {
        matches!(self, F::TuneUp | F::Target)
    }

    /// Whether it is a declared power or its tolerance, which a table of its own may give.
    pub fn is_allowance(self) -> bool {
        self.is_declared() || self == F::Tolerance
    }

    /// Whether it is a power or a field that already includes the antenna's gain.
    pub fn is_radiated(self) -> bool {
        matches!(self, F::Eirp | F::Erp | F::Strength | F::SpectralEirp) || self.is_probe()
    }

    /// Whether it is a result that the source itself worked out, or the limit that it held one against.
    pub fn is_printed_result(self) -> bool {
        matches!(
            self,
            F::Density | F::Electric | F::Limit | F::Ratio | F::MinDistance | F::Result
        )
    }

    /// Whether it is decibels that are added to another figure.
    pub fn is_added(self) -> bool {
        matches!(self, F::Correction | F::Boost | F::ArrayGain)
    }

    pub fn is_probe(self) -> bool {
        matches!(self, F::ProbeE | F::ProbeH | F::ProbeS)
    }

    /// Whether a figure of this kind makes the exposure less than it would be without.
    pub fn lowers_exposure(self) -> bool {
        matches!(self, F::Loss | F::Duty | F::Distance)
    }

    /// Whether a calculation needs it.
    pub fn is_input(self) -> bool {
        self < F::Bandwidth && self != F::Channel
    }

    /// Whether a calculation uses it where it is given.
    pub fn is_used(self) -> bool {
        self < F::Density && self != F::Channel
    }

    pub fn title(self) -> &'static str {
        TITLES
            .iter()
            .find(|(field, _)| *field == self)
            .map_or("printed result", |(_, title)| title)
    }
}

#[rustfmt::skip]
const TITLES: &[(Field, &str)] = &[
    (F::Condition, "condition"), (F::Offered, "antennas"), (F::Together, "whether the chains add"),
    (F::LeastEirp, "least EIRP"), (F::Boost, "rise in power"), (F::Included, "allowed for already"),
    (F::Mode, "mode"), (F::Transmitter, "transmitter"), (F::Antenna, "antenna"), (F::Chain, "chain"), (F::Mimo, "MIMO"),
    (F::GainSource, "gain source"), (F::DutyBasis, "duty cycle basis"), (F::Source, "source"), (F::Maker, "maker"),
    (F::Model, "model"), (F::AntennaType, "antenna type"), (F::Unit, "unit"), (F::Frequency, "frequency"),
    (F::FrequencyHigh, "upper frequency"), (F::Power, "conducted power"), (F::TuneUp, "tune-up maximum"),
    (F::Target, "nominal power"), (F::Tolerance, "tolerance"), (F::Eirp, "EIRP"), (F::Erp, "ERP"),
    (F::Strength, "field strength"), (F::MeasuringDistance, "measuring distance"), (F::Gain, "antenna gain"),
    (F::Loss, "loss"), (F::Duty, "duty cycle"), (F::Chains, "number of chains"), (F::Streams, "spatial streams"),
    (F::Correction, "correction to add"), (F::ArrayGain, "gain to add"), (F::Channel, "channel"),
    (F::Distance, "distance"), (F::Sar, "measured SAR"), (F::Diameter, "dish diameter"), (F::Efficiency, "efficiency"),
    (F::ReportedSar, "reported SAR"), (F::ProbeE, "measured electric field"), (F::ProbeH, "measured magnetic field"),
    (F::ProbeS, "measured power density"), (F::SpectralEirp, "EIRP density"), (F::EirpLimit, "EIRP limit"),
    (F::ErpLimit, "ERP limit"), (F::Bandwidth, "bandwidth"), (F::PulseWidth, "pulse width"),
    (F::PulseRate, "pulse rate"), (F::Beamwidth, "beamwidth"), (F::ScanAngle, "scan angle"),
];

/// Each canonical column, with the symbol of its unit.
#[rustfmt::skip]
const CANONICAL: &[(&str, Field, &str)] = &[
    ("mode", F::Mode, ""), ("condition", F::Condition, ""), ("transmitter", F::Transmitter, ""),
    ("frequency_mhz", F::Frequency, "MHz"), ("frequency_high_mhz", F::FrequencyHigh, "MHz"),
    ("frequency_ghz", F::Frequency, "GHz"), ("frequency_khz", F::Frequency, "kHz"),
    ("power_dbm", F::Power, "dBm"), ("power_mw", F::Power, "mW"), ("power_w", F::Power, "W"),
    ("eirp_dbm", F::Eirp, "dBm"), ("eirp_mw", F::Eirp, "mW"), ("erp_dbm", F::Erp, "dBm"), ("erp_mw", F::Erp, "mW"),
    ("field_dbuv_m", F::Strength, "dBuV/m"), ("field_distance_m", F::MeasuringDistance, "m"),
    ("tune_up_dbm", F::TuneUp, "dBm"), ("tolerance_db", F::Tolerance, "dB"),
    ("gain_dbi", F::Gain, "dBi"), ("gain_dbd", F::Gain, "dBd"), ("gain_linear", F::Gain, "linear"),
    ("antenna", F::Antenna, ""), ("loss_db", F::Loss, "dB"), ("duty_percent", F::Duty, "%"),
    ("duty_fraction", F::Duty, "fraction"), ("chains", F::Chains, ""), ("chain", F::Chain, ""), ("mimo", F::Mimo, ""),
    ("streams", F::Streams, ""), ("distance_cm", F::Distance, "cm"), ("distance_mm", F::Distance, "mm"),
    ("distance_m", F::Distance, "m"), ("sar_w_kg", F::Sar, "W/kg"), ("diameter_m", F::Diameter, "m"),
    ("efficiency_percent", F::Efficiency, "%"), ("gain_source", F::GainSource, ""), ("duty_basis", F::DutyBasis, ""),
    ("source", F::Source, ""), ("maker", F::Maker, ""), ("model", F::Model, ""), ("antenna_type", F::AntennaType, ""),
    ("reported_sar_w_kg", F::ReportedSar, "W/kg"), ("measured_e_v_m", F::ProbeE, "V/m"),
    ("measured_h_a_m", F::ProbeH, "A/m"), ("measured_mw_cm2", F::ProbeS, "mW/cm2"),
    ("eirp_dbm_mhz", F::SpectralEirp, "dBm/MHz"), ("bandwidth_mhz", F::Bandwidth, "MHz"),
    ("eirp_limit_dbm", F::EirpLimit, "dBm"), ("erp_limit_dbm", F::ErpLimit, "dBm"),
    ("pulse_width_us", F::PulseWidth, "us"), ("prf_hz", F::PulseRate, "Hz"),
    ("beamwidth_deg", F::Beamwidth, "°"), ("scan_deg", F::ScanAngle, "°"),
    ("ignore", F::Ignored, ""),
];

fn unit_of(symbol: &str) -> Option<Unit> {
    Unit::named(symbol).or((symbol == Unit::DEGREE.symbol).then_some(Unit::DEGREE))
}

pub fn canonical_names() -> impl Iterator<Item = &'static str> {
    CANONICAL.iter().map(|(name, ..)| *name)
}

pub fn canonical(name: &str) -> Option<(Field, Option<Unit>)> {
    CANONICAL
        .iter()
        .find(|(known, ..)| *known == name)
        .map(|(_, field, unit)| (*field, unit_of(unit)))
}

pub fn canonical_name(field: Field, unit: Option<Unit>) -> Option<&'static str> {
    let unit = unit.filter(|&unit| unit != Unit::COUNT);
    CANONICAL
        .iter()
        .find(|(_, known, symbol)| *known == field && unit_of(symbol) == unit)
        .map(|(name, ..)| *name)
}
