//! The limits on a transmitter's power that lab tables print beside their measurements.
//!
//! No verdict rests on them. They only tell a real limit from a higher power that happens to be headed "Limit".

use super::exemptions::Source;
use super::{Body, RULE_SETS, Tier};
use crate::units::{Band, Distance, Gain, Power, to_db};

/// Conducted and radiated limits in mW, from 47 CFR parts 15, 22, 24, 27 and 90, RSS-247, EN 300 220, EN 300 328,
/// EN 301 893 and EN 302 208.
#[rustfmt::skip]
const MILLIWATTS: [f64; 24] = [
    10.0, 20.0, 25.0, 50.0, 100.0, 125.0, 200.0, 250.0, 400.0, 500.0, 1e3, 2e3, 3e3, 4e3, 5e3, 7e3, 11.5e3, 3e4, 1e5,
    2e5, 5e5, 1e6, 1.64e6, 3.28e6,
];
/// Those that are written in dBm: spectral densities, the 6 GHz band, CBRS, and radars at 60 and 77 GHz.
const DBM: [f64; 15] = [
    4.0, 8.0, 11.0, 13.0, 14.0, 17.0, 21.0, 24.0, 27.0, 36.0, 40.0, 43.0, 47.0, 50.0, 55.0,
];
/// A handset's power class with the tolerance of its conformance test (3GPP TS 36.521-1, TS 34.121-1 and TS 45.005).
const CONFORMANCE_DBM: [f64; 6] = [22.7, 25.7, 28.7, 32.0, 35.0, 25.0];
/// Those of 47 CFR 15.209, 15.225, 15.245 and 15.249 in dBµV/m at 3 m, for the average and for the peak.
const DBUV_M: [f64; 12] = [
    40.0, 43.5, 46.0, 54.0, 68.2, 74.0, 94.0, 108.0, 114.0, 124.0, 128.0, 134.0,
];

/// Above this antenna gain, 47 CFR 15.247 and 15.407 lower the conducted limit by as much.
pub const FREE_GAIN_DBI: f64 = 6.0;
/// Limits are printed to a tenth of a decibel, or rounded: 250 mW is 23.98 dBm, and is written 24.
const SAME_DB: f64 = 0.055;

/// In the 5 GHz band the limits also go by the bandwidth, as 11 + 10 log B does, and so fill these ranges of dBm.
const BY_BANDWIDTH: [(f64, f64); 2] = [(22.0, 24.0), (29.0, 30.0)];
const LOWER_5_GHZ: Band = Band::from_mhz(5150.0, 5725.0);

/// The transmitter that a figure may be a limit for.
#[derive(Debug, Clone, Copy)]
pub struct Limited {
    pub band: Option<Band>,
    pub distance: Distance,
    pub gain_dbi: Option<f64>,
}

impl Limited {
    /// Whether some rule has this limit. `slack` is how far the figure's own rounding leaves it open, in dB.
    pub fn has_power_limit(self, dbm: f64, slack: f64) -> bool {
        let is_it = |limit: f64| (limit - dbm).abs() <= SAME_DB.max(slack);
        let gain = self.gain_dbi.unwrap_or(0.0);
        let reductions = [
            0.0,
            (gain - FREE_GAIN_DBI).max(0.0),
            gain,
            -Gain::DIPOLE.dbi(),
        ];
        let mut plain = MILLIWATTS.into_iter().map(to_db).chain(DBM);
        let goes_by_bandwidth = self
            .band
            .is_some_and(|band| band.overlap(LOWER_5_GHZ).is_some())
            && BY_BANDWIDTH
                .into_iter()
                .any(|(low, high)| (low..=high).contains(&dbm));
        plain.any(|limit| reductions.into_iter().any(|less| is_it(limit - less)))
            || goes_by_bandwidth
            || is_conformance_limit(dbm)
            || self
                .exemption_thresholds()
                .into_iter()
                .any(|threshold| is_it(threshold.dbm()))
    }

    fn exemption_thresholds(self) -> Vec<Power> {
        let Some(band) = self.band else {
            return Vec::new();
        };
        // A table may give a band's threshold at either end of it.
        let ends = [band.low, band.high].map(|end| Band {
            low: end,
            high: end,
        });
        let source = |band| Source {
            band,
            distance: self.distance,
            conducted: Power::default(),
            eirp: Power::default(),
            tier: Tier::General,
            body: Body::default(),
            is_portable: false,
            interpolate_distance: false,
        };
        let routes = RULE_SETS.iter().flat_map(|rules| rules.routes);
        let found = routes.flat_map(|route| ends.map(|end| (route.test)(&source(end))));
        found
            .flatten()
            .map(|exemption| exemption.threshold)
            .collect()
    }

    pub fn has_field_limit(self, dbuv_m: f64) -> bool {
        // 47 CFR 15.231(b) and (e), from 260 to 470 MHz. The peak may be 20 dB higher.
        let mhz = self
            .band
            .map_or(0.0, |band| band.low.mhz())
            .clamp(260.0, 470.0);
        let periodic =
            [41.6667 * mhz - 7083.3333, 16.6667 * mhz - 2833.3333].map(|uv_m| 2.0 * to_db(uv_m));
        let mut limits = DBUV_M
            .into_iter()
            .chain(periodic)
            .chain(periodic.map(|limit| limit + 20.0));
        limits.any(|limit| (limit - dbuv_m).abs() <= SAME_DB)
    }

    /// Whether an EIRP is the most that a rule allows, or just reaches a limit on exposure at the distance.
    pub fn is_highest_eirp(self, dbm: f64, slack: f64) -> bool {
        let reaches_limit = |band: Band| {
            let limits = RULE_SETS
                .iter()
                .filter_map(|rules| rules.limit(Tier::General, band, 1.0));
            let density = Power::from_mw(crate::units::from_db(dbm)).density_at(self.distance);
            limits
                .map(|limit| to_db(density.mw_cm2() / limit.density.mw_cm2()))
                .any(|db| db.abs() <= slack)
        };
        self.band.is_some_and(reaches_limit)
            || Self {
                gain_dbi: None,
                ..self
            }
            .has_power_limit(dbm, slack)
    }
}

pub fn is_conformance_limit(dbm: f64) -> bool {
    CONFORMANCE_DBM
        .into_iter()
        .any(|limit| (limit - dbm).abs() <= SAME_DB)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(mhz: f64, gain_dbi: f64) -> Limited {
        Limited {
            band: Some(Band::from_mhz(mhz, mhz)),
            distance: Distance::MOBILE,
            gain_dbi: Some(gain_dbi),
        }
    }

    #[test]
    fn a_rules_own_figure_is_a_limit_and_another_is_not() {
        // 47 CFR 15.247(b)(3) and (4): 1 W, less 3.4 dB for 9.4 dBi. 1.1307(b)(3)(i)(B): 3060 mW at 20 cm.
        for dbm in [30.0, 26.6, to_db(3060.0)] {
            assert!(at(2437.0, 9.4).has_power_limit(dbm, 0.0), "{dbm}");
        }
        assert!(!at(2437.0, 2.0).has_power_limit(26.6, 0.0));
        // 15.231(b) gives 10,997 µV/m at 433.92 MHz.
        assert!(at(433.92, 0.0).has_field_limit(80.8) && !at(433.92, 0.0).has_field_limit(85.0));
    }
}
