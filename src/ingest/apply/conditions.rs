//! What a record gives beside its power: a SAR, a probe's readings, a radar's timing and a service's limit.

use crate::ingest::Record;
use crate::job::{Chain, Field, Output, Probe, Pulses, Scan};
use crate::units::{Gain, Power, PowerDensity, round};

const HZ_PER_MHZ: f64 = 1e6;

impl Record {
    fn value(&self, field: Field) -> Option<f64> {
        self.highest(|own| own == field)
    }

    pub fn probe(&self) -> Option<Probe> {
        let probe = Probe {
            e: self.value(Field::ProbeE).map(PowerDensity::from_e_field),
            h: self.value(Field::ProbeH).map(PowerDensity::from_h_field),
            s: self.value(Field::ProbeS).map(PowerDensity::from_mw_cm2),
        };
        probe.e.or(probe.h).or(probe.s).map(|_| probe)
    }

    pub(super) fn pulses(&self) -> Option<Pulses> {
        let pulses = Pulses {
            width_us: self.value(Field::PulseWidth)?,
            rate_hz: self.value(Field::PulseRate)? * HZ_PER_MHZ,
        };
        // A time-averaged power has had its duty cycle already.
        let is_averaged = self
            .figures
            .iter()
            .any(|figure| figure.field.is_output() && figure.heading.is_time_averaged);
        (pulses.width_us > 0.0 && pulses.duty() > 1e-12 && !is_averaged).then_some(pulses)
    }

    pub(super) fn scan(&self) -> Option<Scan> {
        let scan = Scan {
            beamwidth: self.value(Field::Beamwidth)?,
            angle: self.value(Field::ScanAngle)?,
        };
        (scan.beamwidth > 1e-6 && scan.angle > 0.0 && scan.angle <= 360.0).then_some(scan)
    }

    /// Pulses enforce their own duty cycle. A scan counts only if something stops the transmitter when it stalls.
    pub(super) fn duty_basis(&self) -> Option<String> {
        let pulses = self.pulses().filter(|_| self.scan().is_none());
        let describe = |pulses: Pulses| {
            format!(
                "Pulses of {} µs at {} Hz",
                round::exact(pulses.width_us),
                round::exact(pulses.rate_hz)
            )
        };
        self.label(Field::DutyBasis).or(pulses.map(describe))
    }

    /// The SAR at the tune-up maximum, and as measured if that is less. A reported one is there already.
    pub(super) fn sars(&self, chains: &[Chain]) -> (Option<f64>, Option<f64>) {
        let shortfall = |chain: &Chain| {
            let declared = chain
                .tune_up
                .zip(chain.measured.and_then(Output::conducted));
            declared
                .map_or(1.0, |(declared, measured)| declared / measured)
                .max(chain.tolerance.factor())
        };
        let scale = chains.iter().map(shortfall).fold(1.0, f64::max);
        let (measured, reported) = (self.value(Field::Sar), self.value(Field::ReportedSar));
        let sar = measured
            .map(|sar| sar * scale)
            .into_iter()
            .chain(reported)
            .reduce(f64::max);
        (sar, measured.filter(|_| measured != sar))
    }

    pub(super) fn eirp_limit(&self) -> Option<Power> {
        let of_erp = self
            .value(Field::ErpLimit)
            .map(|mw| mw * Gain::DIPOLE.linear());
        self.value(Field::EirpLimit)
            .into_iter()
            .chain(of_erp)
            .reduce(f64::min)
            .map(Power::from_mw)
    }
}
