//! Which method decides a row. Outside the range of every one, the row needs evaluation, and the reason says how.

use super::Outcome;
use crate::rules::{Route, SAR_BAND, STIMULATION_UP_TO, Scope};
use crate::units::{Distance, within};

/// What a row's verdict rests on.
#[derive(Debug, Clone, Copy)]
pub enum Basis {
    /// The calculated exposure, against the limit table.
    Mpe,
    /// A probe's reading, against the same.
    Measured,
    Exempt(&'static Route),
    /// A measured SAR, and its limit in W/kg.
    Sar(f64, f64),
    /// Nothing, for this reason.
    Unevaluated(&'static str),
}

const NO_LIMIT: &str = "these rules set no limit for this tier over all of this frequency range";
const NO_SAR_LIMIT: &str =
    "its SAR was measured, and mpe has no SAR limit of these rules to compare it with";
const GAIN_OUT_OF_RANGE: &str = "the antenna's gain is not known over this frequency range";
const NO_GAIN: &str =
    "no exclusion is met, and without an antenna gain its exposure cannot be calculated";
const STIMULATION: &str =
    "close to the body and at or below 10 MHz, nerve stimulation must be assessed";
const NEEDS_SAR: &str =
    "within 20 cm of the body and up to 6 GHz no exemption is met, so SAR testing is needed";
const NEEDS_DENSITY: &str = "this close to the body no exemption is met and the far-field formula does not hold, so \
    the local power density must be measured";
const COIL_POWER: &str =
    "a coil's EIRP says nothing of the field near it or of its power, so E and H must be measured";
const BOTH_FIELDS: &str =
    "within λ/2π neither field follows from the other, so both E and H must be measured";
const PROBE_TOO_CLOSE: &str =
    "this close to the body a probe's reading does not decide, so SAR testing is needed";

/// How a row is used, and what the rules accept.
pub struct Situation<'r> {
    pub scope: &'r Scope,
    pub sar_limit: Option<f64>,
    /// The device is said to be carried, worn or implanted.
    pub is_on_body: bool,
}

impl Outcome<'_> {
    pub(super) fn choose_basis(&self, situation: &Situation) -> Basis {
        // A SAR over its limit is a fact, whatever else may be shown.
        match (self.row().sar, situation.sar_limit) {
            (Some(sar), Some(limit)) if !within(sar / limit) => return Basis::Sar(sar, limit),
            (Some(_), None) if self.ratio.is_none_or(within) || self.is_close(situation) => {
                return Basis::Unevaluated(NO_SAR_LIMIT);
            }
            _ => {}
        }
        if self.row().probe.is_some() {
            return self.basis_of_reading(situation);
        }
        let ratio = self.ratio.filter(|_| self.may_calculate(situation));
        if self.row().feeds().any(|feed| !feed.covers_band) && ratio.is_none_or(within) {
            return Basis::Unevaluated(GAIN_OUT_OF_RANGE);
        }
        match ratio {
            Some(ratio) if within(ratio) && self.is_near_unmeasured_coil() => {
                Basis::Unevaluated(COIL_POWER)
            }
            Some(ratio) if within(ratio) || !self.is_close(situation) => Basis::Mpe,
            _ => self
                .basis_without_calculation(situation)
                .unwrap_or_else(|| match ratio {
                    Some(_) => Basis::Mpe,
                    None => Basis::Unevaluated(self.reason(situation)),
                }),
        }
    }

    fn is_close(&self, situation: &Situation) -> bool {
        situation.is_on_body || self.distance < Distance::MOBILE
    }

    fn needs_sar(&self, situation: &Situation) -> bool {
        self.is_close(situation) && self.row().band.low <= SAR_BAND.high
    }

    fn may_calculate(&self, situation: &Situation) -> bool {
        !self.is_close(situation) || !self.needs_sar(situation) && situation.scope.calculates_close
    }

    fn is_in_near_field(&self) -> bool {
        self.distance < self.row().band.low.reactive_near_field()
    }

    fn is_near_unmeasured_coil(&self) -> bool {
        self.row().is_known_only_radiated()
            && self.row().coil_measured_at().is_none()
            && self.is_in_near_field()
    }

    fn basis_of_reading(&self, situation: &Situation) -> Basis {
        let Some(ratio) = self.ratio else {
            return Basis::Unevaluated(NO_LIMIT);
        };
        let (up_to, from) = situation.scope.close_probe;
        let is_accepted = self.row().band.high <= up_to
            && self.distance >= from
            && (from.cm() == 0.0 || !situation.is_on_body);
        let has_both = self
            .row()
            .probe
            .is_some_and(|probe| probe.e.and(probe.h).is_some());
        if self.needs_sar(situation) && !is_accepted {
            return self
                .passing_sar(situation)
                .unwrap_or(Basis::Unevaluated(PROBE_TOO_CLOSE));
        }
        if within(ratio) && self.is_in_near_field() && !has_both {
            return Basis::Unevaluated(BOTH_FIELDS);
        }
        Basis::Measured
    }

    fn passing_sar(&self, situation: &Situation) -> Option<Basis> {
        let applies = self.needs_sar(situation)
            && SAR_BAND.contains(self.row().band)
            && self.exposure.stimulation.is_none();
        applies.then_some(Basis::Sar(self.row().sar?, situation.sar_limit?))
    }

    fn basis_without_calculation(&self, situation: &Situation) -> Option<Basis> {
        if self.needs_sar(situation) && self.exposure.stimulation.is_some() {
            return Some(Basis::Unevaluated(STIMULATION));
        }
        let exempting = self
            .exemptions
            .iter()
            .filter(|(_, exemption)| exemption.exempt);
        let route = exempting.min_by_key(|(_, exemption)| !exemption.confirmed);
        self.passing_sar(situation)
            .or(route.map(|(route, _)| Basis::Exempt(route)))
    }

    fn reason(&self, situation: &Situation) -> &'static str {
        let row = self.row();
        if row.is_known_only_radiated() && self.is_close(situation) {
            COIL_POWER
        } else if self.needs_sar(situation) && row.band.low >= SAR_BAND.low {
            NEEDS_SAR
        } else if self.exposure.limit.is_none() {
            NO_LIMIT
        } else if !row.has_eirp() {
            NO_GAIN
        } else {
            NEEDS_DENSITY
        }
    }
}

impl crate::job::Row {
    /// At or below 10 MHz an antenna is likely a coil, which takes far more power than it radiates.
    pub fn is_known_only_radiated(&self) -> bool {
        self.band.low <= STIMULATION_UP_TO && !self.has_conducted_power()
    }
}
