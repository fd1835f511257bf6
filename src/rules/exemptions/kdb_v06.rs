//! The standalone SAR test exclusion of KDB 447498 D01 v06, 4.3.1, and its estimated SAR.

use super::{Compared, Exemption, Route, Source, lowest};
use crate::portable::Portable;
use crate::rules::{Body, FccProcedure, NORTH_AMERICAN_SAR, Provision, Tier};
use crate::units::{Band, Distance, Frequency, Power, round};

pub const SAR_EXCLUSION: Route = Route {
    id: "kdb-v06-sar",
    name: "SAR test exclusion",
    compares: Compared::Conducted,
    provision: Provision {
        id: "kdb-v06-sar",
        clause: "KDB 447498 D01 v06, 4.3.1",
        source: "three lab reports for a), one for b) and c)",
        unconfirmed: "",
    },
    procedure: Some(FccProcedure::V06),
    test: exclusion,
    working,
    table: None,
};

/// The figure that (P/d)·√f may reach over 1 g, and over the 10 g of an extremity.
pub const NUMERIC_THRESHOLDS: [f64; 2] = [3.0, 7.5];

pub fn numeric_threshold(body: Body) -> f64 {
    NUMERIC_THRESHOLDS[usize::from(body == Body::Limb)]
}

/// Whether a source confirms the estimated SAR for this case.
pub fn estimate_is_confirmed(distance: Distance, body: Body) -> bool {
    whole(distance.mm()) <= 50.0 && body != Body::Limb
}

/// Rounds half up, as a person would, though conversion may leave 9.5 a hair short.
fn whole(value: f64) -> f64 {
    (value + 1e-9).round()
}

/// The distance as the clauses take it: up to 50 mm, a whole number and at least 5.
fn millimetres(distance: Distance) -> f64 {
    let rounded = whole(distance.mm());
    if rounded <= 50.0 {
        rounded.max(5.0)
    } else {
        distance.mm()
    }
}

fn exclusion(source: &Source) -> Option<Exemption> {
    let Source {
        band,
        body,
        conducted,
        distance,
        ..
    } = *source;
    let too_far =
        distance > Distance::MOBILE || distance == Distance::MOBILE && band.low.mhz() < 100.0;
    if !Band::from_mhz(0.1, 6000.0).contains(band) || too_far || body == Body::Implant {
        return None;
    }
    let k = numeric_threshold(body);
    let mm = millimetres(distance);
    let close = mm <= 50.0;
    // Clause b) 1) has its minimum between breakpoints, and clause c) its own just under 100 MHz.
    let trough = (75.0 * k * 50.0 * 1000f64.sqrt() / (mm - 50.0).max(1e-9)).to_the(2.0 / 3.0);
    let breakpoints = [100.0 - 1e-9, 100.0, trough, 1500.0];
    let lowest_in = |band: Band| {
        lowest(
            band.probes(&breakpoints)
                .map(|f| (f, Power::from_mw(threshold(f, mm, k)))),
        )
    };
    let mut exemption = Exemption::new(conducted, lowest_in(band)?);
    if close && band.high.mhz() >= 100.0 {
        let value = whole(whole(conducted.mw()) / mm * band.high.ghz().sqrt() * 10.0) / 10.0;
        let below = band
            .overlap(Band::from_mhz(0.0, breakpoints[0]))
            .and_then(lowest_in);
        exemption.value = Some(value);
        exemption.exempt =
            value <= k && below.is_none_or(|lowest| Exemption::new(conducted, lowest).exempt);
    }
    // The estimated SAR in W/kg. The KDB divides by 7.5 for 1 g and by 18.75 for 10 g, each 2.5 times its threshold.
    let estimate = match (close, body) {
        (true, _) => conducted.mw() / distance.mm().max(5.0) * band.high.ghz().sqrt() / (2.5 * k),
        (false, Body::Limb) => 1.0,
        (false, _) => 0.4,
    };
    // Under 100 MHz the formula would fall towards zero, so there a source adds its power over its threshold.
    exemption.estimated_sar = (exemption.exempt && band.low.mhz() >= 100.0).then_some(estimate);
    exemption.share = exemption
        .estimated_sar
        .map(|sar| sar / NORTH_AMERICAN_SAR.of(Tier::General, body))
        .or(exemption.share.filter(|_| exemption.exempt));
    Some(exemption)
}

/// The threshold in mW under clauses a), b) and c).
fn threshold(frequency: Frequency, mm: f64, k: f64) -> f64 {
    let mhz = frequency.mhz();
    if mhz < 100.0 {
        let at_100 =
            threshold(Frequency::from_mhz(100.0), mm.max(50.0), k) * (1.0 + (100.0 / mhz).lg());
        return if mm <= 50.0 { at_100 / 2.0 } else { at_100 };
    }
    k * mm.min(50.0) / frequency.ghz().sqrt() + (mm - 50.0).max(0.0) * mhz.min(1500.0) / 150.0
}

fn working(source: &Source, exemption: &Exemption) -> Vec<String> {
    let k = numeric_threshold(source.body);
    let mm = millimetres(source.distance);
    let Some(value) = exemption.value else {
        return vec![exemption.threshold_from(&written(exemption.frequency, mm, k))];
    };
    let mw = whole(source.conducted.mw());
    let ghz = round::exact(source.band.high.ghz());
    vec![format!(
        "({mw} mW / {mm} mm) × √{ghz} = {value:.1}, which is no more than {k:.1}."
    )]
}

/// [`threshold`] under clauses b) and c), with its numbers put in.
fn written(frequency: Frequency, mm: f64, k: f64) -> String {
    let mhz = frequency.mhz();
    if mhz < 100.0 {
        let at_100 = written(Frequency::from_mhz(100.0), mm, k);
        let halved = if mm <= 50.0 { " / 2" } else { "" };
        return format!(
            "({at_100}) × (1 + log(100 / {})){halved}",
            round::exact(mhz)
        );
    }
    let at_50_mm = format!("{k:.1} × 50 mm / √{}", round::exact(frequency.ghz()));
    if mm <= 50.0 {
        return at_50_mm;
    }
    let [mm, mhz] = [mm, mhz.min(1500.0)].map(round::exact);
    format!("{at_50_mm} + ({mm} mm − 50 mm) × {mhz} / 150")
}
