//! Where each way of showing compliance holds under a rule set.

use super::{Body, Tier};
use crate::units::{Band, Distance, Frequency};

/// Close to the body, SAR and not power density is the measure here.
pub const SAR_BAND: Band = Band::from_mhz(0.1, 6000.0);
/// Nerve stimulation, which goes by the peak, is limited up to this frequency.
pub const STIMULATION_UP_TO: Frequency = Frequency::from_mhz(10.0);

/// Local SAR limits in W/kg: for the head and trunk, then for limbs.
#[derive(Debug, Clone, Copy)]
pub struct SarLimits {
    general: [f64; 2],
    occupational: [f64; 2],
}

/// 47 CFR 1.1310(b) and (c); RSS-102 has the same. Over 1 g, or 10 g for limbs.
pub const NORTH_AMERICAN_SAR: SarLimits = SarLimits {
    general: [1.6, 4.0],
    occupational: [8.0, 20.0],
};

impl SarLimits {
    pub fn of(self, tier: Tier, body: Body) -> f64 {
        let limits = if tier == Tier::General {
            self.general
        } else {
            self.occupational
        };
        limits[usize::from(body == Body::Limb)]
    }
}

#[derive(Debug)]
pub struct Scope {
    /// Absent where a measured SAR cannot be judged.
    pub sar: Option<SarLimits>,
    /// Whether, above 6 GHz, the far-field formula may decide close to the body.
    pub calculates_close: bool,
    /// A probe's reading decides within 20 cm only up to this frequency, and from this distance outwards.
    pub close_probe: (Frequency, Distance),
    /// Above 10 MHz, how many times the limit a pulse may reach.
    pub pulse_cap: Option<f64>,
}

impl Scope {
    pub const LIMITS_ONLY: Self = Self {
        sar: None,
        calculates_close: true,
        close_probe: (STIMULATION_UP_TO, Distance::from_cm(0.0)),
        pulse_cap: None,
    };

    /// KDB 680106 accepts a charger's fields from 15 cm.
    pub const FCC: Self = Self {
        sar: Some(NORTH_AMERICAN_SAR),
        close_probe: (Frequency::from_mhz(1.0), Distance::from_cm(15.0)),
        ..Self::LIMITS_ONLY
    };

    /// Under Notice 2021-DRS0005 a portable above 6 GHz is exempt at 1 mW, and is otherwise measured.
    pub const ISED: Self = Self {
        sar: Some(NORTH_AMERICAN_SAR),
        calculates_close: false,
        ..Self::LIMITS_ONLY
    };

    /// 1999/519/EC, Annexes II and III; 2013/35/EU, Annex III. SAR is over 10 g.
    pub const EU: Self = Self {
        sar: Some(SarLimits {
            general: [2.0, 4.0],
            occupational: [10.0, 20.0],
        }),
        pulse_cap: Some(1000.0),
        ..Self::LIMITS_ONLY
    };
}
