//! The three exemptions of 47 CFR 1.1307(b)(3)(i), as KDB 447498 D04 applies them.

use super::{Compared, Exemption, Route, Source, Steps, lowest, no_working};
use crate::portable::Portable;
use crate::rules::formula::{flat, over, times};
use crate::rules::table::Edges;
use crate::rules::{Body, FccProcedure, Provision};
use crate::units::{Band, Distance, Frequency, Power, round};

const SOURCE: &str = "two or three transcriptions of the 2026 text";

pub const ONE_MILLIWATT: Route = Route {
    id: "fcc-1mw",
    name: "1 mW exemption",
    compares: Compared::Conducted,
    provision: Provision {
        id: "fcc-1mw",
        clause: "47 CFR 1.1307(b)(3)(i)(A)",
        source: SOURCE,
        unconfirmed: "",
    },
    procedure: Some(FccProcedure::D04),
    test: one_milliwatt,
    working: no_working,
    table: None,
};

pub const SAR_BASED: Route = Route {
    id: "fcc-sar-based",
    name: "SAR-based exemption",
    compares: Compared::ConductedOrErp,
    provision: Provision {
        id: "fcc-sar-based",
        clause: "47 CFR 1.1307(b)(3)(i)(B)",
        source: "two transcriptions of the 2026 text; twelve cells of FCC 19-126 Table 1",
        unconfirmed: "the factor of 2.5 for extremities",
    },
    procedure: Some(FccProcedure::D04),
    test: sar_based,
    working: sar_based_working,
    table: None,
};

pub const MPE_BASED: Route = Route {
    id: "fcc-mpe-based",
    name: "MPE-based exemption",
    compares: Compared::Erp,
    provision: Provision {
        id: "fcc-mpe-based",
        clause: "47 CFR 1.1307(b)(3)(i)(C)",
        source: SOURCE,
        unconfirmed: "",
    },
    procedure: Some(FccProcedure::D04),
    test: mpe_based,
    working: mpe_based_working,
    table: Some(|| ERP_AT_ONE_METRE.table("Threshold ERP (W), R in m", " × R^2")),
};

/// The separation between radiating structures that lets several 1 mW sources stay exempt, (b)(3)(ii)(A).
pub const ONE_MILLIWATT_SPACING: Distance = Distance::from_cm(2.0);

const ERP_AT_ONE_METRE: Steps = Steps {
    edges: Edges::Shared,
    rows: &[
        (Band::from_mhz(0.3, 1.34), flat(1920.0)),
        (Band::from_mhz(1.34, 30.0), over(3450.0, 2.0)),
        (Band::from_mhz(30.0, 300.0), flat(3.83)),
        (Band::from_mhz(300.0, 1500.0), times(0.0128, 1.0)),
        (Band::from_mhz(1500.0, 100_000.0), flat(19.2)),
    ],
};

fn one_milliwatt(source: &Source) -> Option<Exemption> {
    // The FCC's limits, and so its exemptions, span 100 kHz to 100 GHz.
    let in_range = Band::from_mhz(0.1, 100_000.0).contains(source.band);
    let exemption = Exemption::new(source.conducted, (source.band.low, Power::from_mw(1.0)));
    in_range.then_some(Exemption {
        share: None,
        ..exemption
    })
}

fn sar_based(source: &Source) -> Option<Exemption> {
    let in_range =
        Band::from_mhz(300.0, 6000.0).contains(source.band) && source.distance.cm() <= 40.0;
    if !in_range || source.body == Body::Implant {
        return None;
    }
    let (frequency, threshold) = lowest(
        source
            .band
            .probes(&[1500.0])
            .map(|f| (f, p_th(f, source.distance))),
    )?;
    let factor = if source.body == Body::Limb { 2.5 } else { 1.0 };
    let power = source.conducted.max(source.eirp.erp());
    Some(Exemption::new(power, (frequency, threshold * factor)).confirmed_up_to(threshold))
}

fn sar_based_working(source: &Source, exemption: &Exemption) -> Vec<String> {
    let (erp_20, x) = erp_20_and_exponent(exemption.frequency);
    let erp_20 = round::exact(erp_20);
    let x = round::significant(x, 5, 0);
    let ghz = round::exact(exemption.frequency.ghz());
    let mm = round::exact(source.distance.mm().clamp(5.0, 200.0));
    let limb = if source.body == Body::Limb {
        "2.5 × "
    } else {
        ""
    };
    vec![
        format!("x = −log(60 / ({erp_20} × √{ghz})) = {x}"),
        exemption.threshold_from(&format!("{limb}{erp_20} mW × ({mm} mm / 200 mm)^{x}")),
    ]
}

/// The threshold at 20 cm in mW, and the power of the distance that it falls with.
fn erp_20_and_exponent(frequency: Frequency) -> (f64, f64) {
    let erp_20 = if frequency.ghz() < 1.5 {
        2040.0 * frequency.ghz()
    } else {
        3060.0
    };
    let x = -(60.0 / (erp_20 * frequency.ghz().sqrt())).lg();
    (erp_20, x)
}

fn p_th(frequency: Frequency, distance: Distance) -> Power {
    let (erp_20, x) = erp_20_and_exponent(frequency);
    // KDB 447498 applies the 0.5 cm value to anything closer.
    Power::from_mw(erp_20 * (distance.cm().clamp(0.5, 20.0) / 20.0).to_the(x))
}

fn mpe_based(source: &Source) -> Option<Exemption> {
    if source.distance < source.band.low.reactive_near_field() || source.body == Body::Implant {
        return None;
    }
    let (frequency, threshold) = ERP_AT_ONE_METRE.lowest_in(source.band)?;
    Some(Exemption::new(
        source.eirp.erp(),
        (frequency, threshold * source.distance.m().powi(2)),
    ))
}

fn mpe_based_working(source: &Source, exemption: &Exemption) -> Vec<String> {
    let mm = round::exact(source.distance.mm());
    let line = |watts| exemption.threshold_from(&format!("{watts} W × ({mm} mm / 1000 mm)^2"));
    Vec::from_iter(ERP_AT_ONE_METRE.worked(source.band).map(line))
}
