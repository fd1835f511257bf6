//! The antenna gain that a row may have: by exposure, with the other radios on, and by its service's power limit.

use super::group::Members;
use super::{Group, Outcome};
use crate::job::{Category, Settings};
use crate::rules::service::{self, MOST_USER_EQUIPMENT_DBM, ServiceLimit};
use crate::rules::{Regulator, RuleSet};
use crate::units::{Band, Decibels, Gain, to_db};

#[derive(Debug, Clone, Copy, Default)]
pub struct PermittedGain {
    /// The uplink of the band that the row names, if it is user equipment's.
    pub uplink: Option<Band>,
    pub service: Option<ServiceLimit>,
    pub by_service: Option<Gain>,
    /// Absent where no gain would do, or the row is not calculated.
    pub together: Option<Gain>,
}

impl PermittedGain {
    pub fn lowest(self) -> Option<Gain> {
        let together = self.together?;
        Some(
            self.by_service
                .filter(|gain| gain.dbi() < together.dbi())
                .unwrap_or(together),
        )
    }
}

/// For each row, the most that the other transmitters of any of its groups use. Infinite where one is unknown.
fn used_by_others(rows: &[Outcome], members: &[Members], groups: &[Group]) -> Vec<f64> {
    let mut used = vec![0.0_f64; rows.len()];
    for (members, group) in members.iter().zip(groups) {
        for (name, indices) in members {
            let others = group.terms.iter().filter(|(other, _)| other != name);
            let sum: f64 = others
                .map(|&(_, worst)| rows[worst].share.unwrap_or(f64::INFINITY))
                .sum();
            indices
                .iter()
                .for_each(|&index| used[index] = used[index].max(sum));
        }
    }
    used
}

pub fn permit(
    rows: &mut [Outcome],
    members: &[Members],
    groups: &[Group],
    rules: &RuleSet,
    settings: &Settings,
) {
    let used = used_by_others(rows, members, groups);
    for (outcome, used) in rows.iter_mut().zip(used) {
        let (row, emission) = (outcome.row(), outcome.exposure.emission);
        let is_user_equipment = settings.category != Some(Category::Fixed)
            && emission
                .conducted
                .is_none_or(|power| power.dbm() <= MOST_USER_EQUIPMENT_DBM);
        let uplink =
            service::uplink_of(&row.mode, &row.transmitter, row.band).filter(|_| is_user_equipment);
        let of_band = uplink
            .filter(|_| rules.regulator == Regulator::Fcc)
            .and_then(|uplink| service::limit(uplink, row.band, settings.is_on_body()));
        let service = row
            .eirp_limit
            .map(|eirp| ServiceLimit { eirp, clause: None })
            .or(of_band);
        let room =
            |limit: ServiceLimit| Decibels::from_db(to_db(limit.eirp / emission.eirp * row.duty));
        let alone = outcome
            .max_gain()
            .filter(|_| outcome.is_mpe() && used < 1.0);
        outcome.permitted = PermittedGain {
            uplink,
            service,
            by_service: service.and_then(|limit| outcome.gain_raised_by(room(limit))),
            together: alone.map(|gain| Gain::from_dbi(gain.dbi() + to_db(1.0 - used))),
        };
    }
}
