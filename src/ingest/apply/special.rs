//! What a record gives in some kinds of job only: a SAR, a radar's timing and a service's limit.

use crate::ingest::Record;
use crate::job::{Chain, Field, Output, Pulses, Scan};
use crate::units::{Gain, Power, round};

const HZ_PER_MHZ: f64 = 1e6;

pub fn pulses(record: &Record) -> Option<Pulses> {
    let pulses = Pulses {
        width_us: record.value(Field::PulseWidth)?,
        rate_hz: record.value(Field::PulseRate)? * HZ_PER_MHZ,
    };
    // A time-averaged power has had its duty cycle already.
    let is_averaged = record.outputs().any(|figure| figure.role.includes.duty);
    (pulses.width_us > 0.0 && pulses.duty() > 1e-12 && !is_averaged).then_some(pulses)
}

pub fn scan(record: &Record) -> Option<Scan> {
    let scan = Scan {
        beamwidth: record.value(Field::Beamwidth)?,
        angle: record.value(Field::ScanAngle)?,
    };
    (scan.beamwidth > 1e-6 && scan.angle > 0.0 && scan.angle <= 360.0).then_some(scan)
}

/// Pulses enforce their own duty cycle. A scan counts only if something stops the transmitter when it stalls.
pub fn duty_basis(record: &Record) -> Option<String> {
    let pulses = pulses(record).filter(|_| scan(record).is_none());
    let describe = |pulses: Pulses| {
        format!(
            "Pulses of {} µs at {} Hz",
            round::exact(pulses.width_us),
            round::exact(pulses.rate_hz)
        )
    };
    record.label(Field::DutyBasis).or(pulses.map(describe))
}

/// The SAR at the tune-up maximum, and as measured if that is less. A reported one is there already.
pub fn sars(record: &Record, chains: &[Chain]) -> (Option<f64>, Option<f64>) {
    let shortfall = |chain: &Chain| {
        let declared = chain
            .tune_up
            .zip(chain.measured.and_then(Output::conducted));
        declared
            .map_or(1.0, |(declared, measured)| declared / measured)
            .max(chain.tolerance.factor())
    };
    let scale = chains.iter().map(shortfall).fold(1.0, f64::max);
    let (measured, reported) = (record.value(Field::Sar), record.value(Field::ReportedSar));
    let sar = measured
        .map(|sar| sar * scale)
        .into_iter()
        .chain(reported)
        .reduce(f64::max);
    (sar, measured.filter(|_| measured != sar))
}

pub fn eirp_limit(record: &Record) -> Option<Power> {
    let of_erp = record
        .value(Field::ErpLimit)
        .map(|mw| mw * Gain::DIPOLE.linear());
    record
        .value(Field::EirpLimit)
        .into_iter()
        .chain(of_erp)
        .reduce(f64::min)
        .map(Power::from_mw)
}
