//! The low-power exclusion of EN 62479 and EN 50663.

use super::{Compared, Exemption, Route, Source};
use crate::rules::{Body, Provision, Tier};
use crate::units::{Band, Power, round};

pub const LOW_POWER: Route = Route {
    id: "eu-low-power",
    name: "Low-power exclusion",
    compares: Compared::ConductedOrEirp,
    provision: Provision {
        id: "eu-low-power",
        clause: "EN 62479:2010 and EN 50663:2017",
        source: "lab reports, for all four levels",
        unconfirmed: "",
    },
    procedure: None,
    test: low_power,
    working,
    table: None,
};

fn low_power(source: &Source) -> Option<Exemption> {
    let level = match (source.tier, source.body) {
        (_, Body::Implant) => return None,
        (Tier::General, Body::HeadAndTrunk) => 20.0,
        (Tier::General, Body::Limb) => 40.0,
        (Tier::Occupational, Body::HeadAndTrunk) => 100.0,
        (Tier::Occupational, Body::Limb) => 200.0,
    };
    let exemption = Exemption::new(
        source.conducted.max(source.eirp),
        (source.band.low, Power::from_mw(level)),
    );
    Band::from_mhz(10.0, 300_000.0)
        .contains(source.band)
        .then_some(exemption)
}

/// Each level is the limit of localised SAR, absorbed whole in the 10 g that it is averaged over.
fn working(_: &Source, exemption: &Exemption) -> Vec<String> {
    let sar_limit = round::exact(exemption.threshold.mw() / 10.0);
    vec![exemption.threshold_from(&format!("{sar_limit} W/kg × 10 g"))]
}
