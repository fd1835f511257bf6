//! The limits on a transmitter's power that lab tables print beside their measurements.
//!
//! No verdict rests on them. They only tell a real limit from a higher power that happens to be headed "Limit".

use super::exemptions::Source;
use super::{Body, RULE_SETS, Regulator, Tier};
use crate::units::{Band, Distance, Power, to_db};

/// The limits of the services in some range of frequencies, be they conducted, radiated or for each MHz.
struct Service {
    mhz: (f64, f64),
    dbm: &'static [f64],
    /// Its conducted limit falls as the antenna's gain rises.
    goes_by_gain: bool,
}

#[rustfmt::skip]
const SERVICES: [Service; 10] = [
    // EN 300 220, and 47 CFR parts 90 and 95.
    Service { mhz: (0.0, 600.0), dbm: &[10.0, 14.0, 27.0, 30.0, 33.0, 37.0, 47.0, 50.0], goes_by_gain: false },
    // 47 CFR 22.913, 27.50(b) and (c), 90.635, RSS-130 and RSS-132: 3, 5, 7, 11.5, 30, 100, 500 and 1000 W.
    Service { mhz: (600.0, 901.0), dbm: &[34.77, 37.0, 38.45, 40.6, 44.77, 50.0, 57.0, 60.0], goes_by_gain: false },
    // EN 300 220 and EN 302 208.
    Service { mhz: (862.0, 876.0), dbm: &[14.0, 16.15, 27.0, 29.15, 33.0, 35.15], goes_by_gain: false },
    // 47 CFR 15.247 and RSS-247.
    Service { mhz: (902.0, 928.0), dbm: &[8.0, 24.0, 30.0, 36.0], goes_by_gain: true },
    // 47 CFR 24.232 and 27.50.
    Service { mhz: (1400.0, 2700.0), dbm: &[24.0, 30.0, 33.0, 62.15, 65.16], goes_by_gain: false },
    // 47 CFR 15.247, RSS-247 and EN 300 328.
    Service { mhz: (2400.0, 2483.5), dbm: &[8.0, 10.0, 20.0, 21.0, 30.0, 36.0], goes_by_gain: true },
    // 47 CFR 96.41 and 27.50(j) and (k).
    Service { mhz: (3300.0, 4200.0), dbm: &[23.0, 30.0, 47.0], goes_by_gain: false },
    // 47 CFR 15.407, RSS-247, EN 301 893 and EN 300 440.
    Service { mhz: (5150.0, 5925.0), dbm: &[10.0, 11.0, 14.0, 17.0, 20.0, 23.0, 24.0, 27.0, 30.0, 36.0, 53.0], goes_by_gain: true },
    // 47 CFR 15.407 and EN 303 687.
    Service { mhz: (5925.0, 7125.0), dbm: &[5.0, 14.0, 23.0, 24.0, 30.0, 36.0], goes_by_gain: false },
    // 47 CFR 15.255 and 95.3367.
    Service { mhz: (57e3, 81e3), dbm: &[10.0, 13.0, 14.0, 20.0, 27.0, 40.0, 43.0, 50.0, 55.0], goes_by_gain: false },
];
/// The 2.4 GHz band and the 915 MHz band lie among the cellular ones, and no handset is tested in them.
const UNLICENSED: [Band; 3] = [
    Band::from_mhz(902.0, 928.0),
    Band::from_mhz(2400.0, 2483.5),
    Band::from_mhz(5150.0, 7125.0),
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
    /// One whose antenna is not known, so that no limit is lowered for its gain.
    pub fn at(band: Option<Band>, distance: Distance) -> Self {
        Self {
            band,
            distance,
            gain_dbi: None,
        }
    }

    /// Whether some rule has this limit. `slack` is how far the figure's own rounding leaves it open, in dB.
    pub fn has_power_limit(self, dbm: f64, slack: f64) -> bool {
        self.has_service_limit(dbm, slack) || self.has_threshold(dbm, slack)
    }

    /// Whether some exemption from evaluation has this threshold.
    pub fn has_threshold(self, dbm: f64, slack: f64) -> bool {
        let is_threshold = |threshold: Power| (threshold.dbm() - dbm).abs() <= SAME_DB.max(slack);
        self.exemption_thresholds().into_iter().any(is_threshold)
    }

    fn has_service_limit(self, dbm: f64, slack: f64) -> bool {
        let is_it = |limit: f64| (limit - dbm).abs() <= SAME_DB.max(slack);
        let reaches = |other: Band| self.band.is_none_or(|band| band.overlap(other).is_some());
        let gain = self.gain_dbi.unwrap_or(0.0);
        let has_it = |service: &Service| {
            let reductions = [0.0, (gain - FREE_GAIN_DBI).max(0.0), gain];
            let reductions = &reductions[..if service.goes_by_gain {
                reductions.len()
            } else {
                1
            }];
            let mut limits = service
                .dbm
                .iter()
                .flat_map(|limit| reductions.iter().map(move |less| limit - less));
            reaches(Band::from_mhz(service.mhz.0, service.mhz.1)) && limits.any(is_it)
        };
        let goes_by_bandwidth = self.band.is_some()
            && reaches(LOWER_5_GHZ)
            && BY_BANDWIDTH
                .into_iter()
                .any(|(low, high)| (low..=high).contains(&dbm));
        let may_be_handset = self.band.is_none() || !UNLICENSED.into_iter().any(reaches);
        SERVICES.iter().any(has_it)
            || goes_by_bandwidth
            || may_be_handset && is_conformance_limit(dbm)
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
            // Only filings in the USA and Canada print a highest gain.
            let north_american = RULE_SETS
                .iter()
                .filter(|rules| matches!(rules.regulator, Regulator::Fcc | Regulator::Ised));
            let limits = north_american.filter_map(|rules| rules.limit(Tier::General, band, 1.0));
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
            .has_service_limit(dbm, slack)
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
        // 22.913(a)(5) gives 7 W at 824 to 849 MHz, and nowhere else.
        assert!(
            at(836.0, 0.0).has_power_limit(38.45, 0.0)
                && !at(2437.0, 0.0).has_power_limit(38.45, 0.0)
        );
        // 15.231(b) gives 10,997 µV/m at 433.92 MHz.
        assert!(at(433.92, 0.0).has_field_limit(80.8) && !at(433.92, 0.0).has_field_limit(85.0));
    }
}
