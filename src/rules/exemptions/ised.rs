//! The exemptions of RSS-102 Issues 5 and 6.

use super::ised_sar::{ISSUE_5, ISSUE_6};
use super::{Compared, Exemption, Route, Source, Steps, no_working};
use crate::rules::Provision;
use crate::rules::formula::{flat, over, times};
use crate::rules::table::Edges;
use crate::units::{Band, Power};

pub const EIRP_5: Route = Route {
    id: "ised-eirp",
    name: "E.i.r.p. exemption",
    compares: Compared::Eirp,
    provision: Provision {
        id: "ised-5-eirp",
        clause: "RSS-102 Issue 5, 2.5.2",
        source: "one transcription; one Issue 6 lab report",
        unconfirmed: "",
    },
    procedure: None,
    test: eirp,
    working: eirp_working,
    table: Some(|| EIRP_LIMITS.table("Exemption limit, e.i.r.p. (W)", "")),
};

pub const EIRP_6: Route = Route {
    provision: Provision {
        id: "ised-6-eirp",
        clause: "RSS-102 Issue 6, field reference level exemption",
        ..EIRP_5.provision
    },
    ..EIRP_5
};

pub const SAR_5: Route = Route {
    id: "ised-sar",
    name: "SAR exemption",
    compares: Compared::ConductedOrEirp,
    provision: Provision {
        id: "ised-5-sar",
        clause: "RSS-102 Issue 5, 2.5.1, Table 1",
        source: "one lab report that reproduces all 70 cells",
        unconfirmed: "interpolation; our extension from 5800 to 6000 MHz; the limb, controlled-use and implant figures",
    },
    procedure: None,
    test: |source| ISSUE_5.test(source),
    working: |source, exemption| ISSUE_5.working(source, exemption),
    table: Some(|| ISSUE_5.table()),
};

pub const SAR_6: Route = Route {
    provision: Provision {
        id: "ised-6-sar",
        clause: "RSS-102 Issue 6, 6.3, Table 11",
        source: "one transcription, for 2450 and 5800 MHz up to 25 mm",
        unconfirmed: "the other 60 cells; interpolation; our extension from 5800 to 6000 MHz; the limb, \
            controlled-use and implant figures",
    },
    test: |source| ISSUE_6.test(source),
    working: |source, exemption| ISSUE_6.working(source, exemption),
    table: Some(|| ISSUE_6.table()),
    ..SAR_5
};

pub const ONE_MILLIWATT: Route = Route {
    id: "ised-1mw",
    name: "1 mW exemption above 6 GHz",
    compares: Compared::ConductedOrEirp,
    provision: Provision {
        id: "ised-1mw",
        clause: "ISED Notice 2021-DRS0005",
        source: "the notice",
        unconfirmed: "",
    },
    procedure: None,
    test: one_milliwatt,
    working: no_working,
    table: None,
};

const EIRP_LIMITS: Steps = Steps {
    edges: Edges::Lower,
    rows: &[
        (Band::from_mhz(0.003, 20.0), flat(1.0)),
        (Band::from_mhz(20.0, 48.0), over(4.49, 0.5)),
        (Band::from_mhz(48.0, 300.0), flat(0.6)),
        (Band::from_mhz(300.0, 6000.0), times(0.0131, 0.6834)),
        (Band::from_mhz(6000.0, 300_000.0), flat(5.0)),
    ],
};

/// RSS-102 words this as "beyond 20 cm"; filings apply it at 20 cm too.
fn eirp(source: &Source) -> Option<Exemption> {
    let threshold = EIRP_LIMITS
        .lowest_in(source.band)
        .filter(|_| !source.is_close())?;
    Some(Exemption::new(source.eirp, threshold))
}

fn eirp_working(source: &Source, exemption: &Exemption) -> Vec<String> {
    let line = |watts| exemption.threshold_from(&format!("{watts} W"));
    Vec::from_iter(EIRP_LIMITS.worked(source.band).map(line))
}

fn one_milliwatt(source: &Source) -> Option<Exemption> {
    let in_range = source.band.low.mhz() > 6000.0 && source.band.high.mhz() <= 30_000.0;
    let exemption = Exemption::new(
        source.conducted.max(source.eirp),
        (source.band.low, Power::from_mw(1.0)),
    );
    let share = exemption.exempt.then_some(0.1 * exemption.power.mw());
    (in_range && source.is_close()).then_some(Exemption { share, ..exemption })
}
