//! What the FCC's radio services let cellular user equipment radiate. They bound the power while transmitting.

use super::Provision;
use super::bands::{Technology, transmit_band};
use crate::units::{Band, Gain, Power};

/// More than this many dBm is no handset's or module's power, even in a GSM burst, and may be a base station's.
pub const MOST_USER_EQUIPMENT_DBM: f64 = 36.0;

pub const PROVISION: Provision = Provision {
    id: "fcc-service-limits",
    clause: "47 CFR 22.913, 24.232, 27.50, 90.542 and 96.41, for user equipment",
    source: "editions of 2005 to 2021; the mapping to band numbers is our own",
    unconfirmed: "",
};

#[derive(Debug, Clone, Copy)]
pub struct ServiceLimit {
    pub eirp: Power,
    /// Absent where the row states its own.
    pub clause: Option<&'static str>,
}

pub struct Service {
    pub uplink: Band,
    pub clause: &'static str,
    pub mobile_watts: f64,
    pub hand_held_watts: f64,
    pub is_erp: bool,
}

const fn eirp(low: f64, high: f64, clause: &'static str, watts: f64) -> Service {
    Service {
        uplink: Band::from_mhz(low, high),
        clause,
        mobile_watts: watts,
        hand_held_watts: watts,
        is_erp: false,
    }
}

const fn erp(
    low: f64,
    high: f64,
    clause: &'static str,
    mobile_watts: f64,
    hand_held_watts: f64,
) -> Service {
    Service {
        hand_held_watts,
        is_erp: true,
        ..eirp(low, high, clause, mobile_watts)
    }
}

/// A limit for each 5 or 10 MHz is applied to the whole channel, which is the safe side.
pub const SERVICES: [Service; 10] = [
    erp(663.0, 698.0, "27.50(c)(10)", 3.0, 3.0),
    erp(698.0, 746.0, "27.50(c)(9), (10)", 30.0, 3.0),
    erp(776.0, 788.0, "27.50(b)(9), (10)", 30.0, 3.0),
    erp(788.0, 798.0, "90.542(a)(6), (7)", 30.0, 3.0),
    erp(824.0, 849.0, "22.913(a)", 7.0, 7.0),
    eirp(1695.0, 1780.0, "27.50(d)(4)", 1.0),
    eirp(1850.0, 1915.0, "24.232(c)", 2.0),
    eirp(2305.0, 2315.0, "27.50(a)(3)", 0.25),
    eirp(2496.0, 2690.0, "27.50(h)(2)", 2.0),
    eirp(3550.0, 3700.0, "96.41(b)", 0.199_526),
];

/// Band 26 starts under 22.913's range, where only its output power is limited.
const BAND_26: Band = Band::from_mhz(814.0, 849.0);

/// The uplink of the cellular band that a row names, if the row transmits there.
pub fn uplink_of(mode: &str, transmitter: &str, band: Band) -> Option<Band> {
    let label = format!("{mode} {transmitter}");
    let is_cellular = Technology::of(&label).is_none_or(|radio| radio == Technology::Cellular);
    transmit_band(&label).filter(|uplink| is_cellular && uplink.overlap(band).is_some())
}

pub fn limit(uplink: Band, band: Band, is_hand_held: bool) -> Option<ServiceLimit> {
    let governs = |service: &&Service| {
        service.uplink.contains(uplink)
            || uplink == BAND_26
                && service.uplink.high == uplink.high
                && band.high > service.uplink.low
    };
    let service = SERVICES.iter().find(governs)?;
    let watts = if is_hand_held {
        service.hand_held_watts
    } else {
        service.mobile_watts
    };
    let to_eirp = if service.is_erp {
        Gain::DIPOLE.linear()
    } else {
        1.0
    };
    Some(ServiceLimit {
        eirp: Power::from_mw(watts * 1e3 * to_eirp),
        clause: Some(service.clause),
    })
}
