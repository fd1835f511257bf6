//! Methods of calculation that more than one rule set uses.

use super::Provision;

pub const ALL: [&Provision; 9] = [
    &FAR_FIELD,
    &APERTURE,
    &FIELD_STRENGTH,
    &DIRECTIONAL_GAIN,
    &MULTIPLE_SOURCES,
    &ESTIMATED_SAR,
    &SMALL_LOOP,
    &OWN_SUMS,
    &super::service::PROVISION,
];

const FAR_FIELD: Provision = Provision {
    id: "oet-65-far-field",
    clause: "OET Bulletin 65, equations 3 to 7 (far field and reflection)",
    source: "one lab report; one transcription",
    unconfirmed: "",
};

pub const APERTURE: Provision = Provision {
    id: "oet-65-aperture",
    clause: "OET Bulletin 65, aperture antennas",
    source: "one lab report; a reprint of the prose",
    unconfirmed: "the efficiency, where it is derived from the gain",
};

const FIELD_STRENGTH: Provision = Provision {
    id: "kdb-412172",
    clause: "KDB 412172, EIRP from field strength",
    source: "three lab reports",
    unconfirmed: "",
};

const DIRECTIONAL_GAIN: Provision = Provision {
    id: "kdb-662911",
    clause: "KDB 662911 D01, directional gain",
    source: "two lab reports",
    unconfirmed: "",
};

const MULTIPLE_SOURCES: Provision = Provision {
    id: "fcc-multiple-sources",
    clause: "47 CFR 1.1307(b)(3)(ii)",
    source: "two transcriptions of the 2026 text",
    unconfirmed: "",
};

pub const ESTIMATED_SAR: Provision = Provision {
    id: "kdb-v06-estimated-sar",
    clause: "KDB 447498 D01 v06, estimated SAR and its sum",
    source: "one filing, for 1 g up to 50 mm",
    unconfirmed: "the estimates for 10 g and beyond 50 mm; adding MPE ratios to the sum",
};

const SMALL_LOOP: Provision = Provision {
    id: "small-loop",
    clause: "A coil's field, brought inwards as that of a small loop",
    source: "our own derivation, and no regulator's",
    unconfirmed: "",
};

const OWN_SUMS: Provision = Provision {
    id: "own-sums",
    clause: "Sums of exempt sources under RSS-102 and EN 62479, and under KDB 447498 D01 v06 below 100 MHz",
    source: "our own, and no regulator's",
    unconfirmed: "",
};

/// For each provision that is no table: its formulas, and where it holds.
#[rustfmt::skip]
const FORMULAS: &[(&str, &[&str], &str)] = &[
    ("oet-65-far-field", &["S = F × EIRP / (4π R^2)", "F = 1, or 2.56 with ground reflection, or 4 with total reflection"],
        "from 20 cm; closer only above 6 GHz, and then not under RSS-102"),
    ("oet-65-aperture", &["Surface: 4 P / A", "Near field, to D^2 / (4λ): 16 η P / (π D^2)",
        "Then falling as 1 / R, to 0.6 D^2 / λ", "η = G λ^2 / (π D)^2, where none is given"], "on the axis of a dish"),
    ("kdb-412172", &["EIRP (W) = (E d)^2 / 30"], "from 30 MHz"),
    ("kdb-662911", &["Correlated: G = (Σ √Gk)^2 / N", "With several streams: the highest Gk × N / streams",
        "Cyclic delay diversity in 802.11, up to four chains: no array gain"], "for the summed power of the chains"),
    ("fcc-multiple-sources", &["Σ P / Pth + Σ ERP / ERPth + Σ evaluated / limit ≤ 1"], "for sources that transmit \
        together"),
    ("kdb-v06-estimated-sar", &["Up to 50 mm: (P / d) √f / 7.5 W/kg over 1 g, or / 18.75 over 10 g",
        "Beyond: 0.4 W/kg, or 1.0", "Σ SAR / limit + Σ MPE ratios ≤ 1"], "for excluded sources, from 100 MHz to 6 GHz"),
    ("small-loop", &["H ∝ √(1 + (2π r / λ)^2) / r^3"], "below 30 MHz, inside the distance of the measurement"),
    ("own-sums", &["Σ P / threshold + Σ evaluated / limit ≤ 1"], "for sources that transmit together"),
    ("fcc-1mw", &["P ≤ 1 mW"], "at any distance, from 100 kHz to 100 GHz"),
    ("fcc-sar-based", &["Pth = ERP20 × (d / 20 cm) to the power x", "x = −log(60 / (ERP20 √f))",
        "ERP20 = 2040 f mW below 1.5 GHz, else 3060 mW", "× 2.5 for extremities"], "from 0.3 to 6 GHz, up to 40 cm"),
    ("kdb-v06-sar", &["Up to 50 mm: (P / d) √f ≤ 3.0, or 7.5 for extremities",
        "Beyond: 10 mW more for each mm, or f(MHz) / 150 up to 1500 MHz",
        "Below 100 MHz: that at 100 MHz × (1 + log(100 / f)), halved up to 50 mm"], "up to 6 GHz and 20 cm"),
    ("ised-1mw", &["P ≤ 1 mW, adding 0.1 for each mW to a sum"], "from 6 to 30 GHz, close to the body"),
    ("eu-low-power", &["Public: 20 mW, or 40 mW for limbs", "Workers: 100 mW, or 200 mW"], "from 10 MHz to 300 GHz"),
];

/// A provision's formulas, and where they hold.
pub fn formulas(provision: &Provision) -> Option<(Vec<String>, &'static str)> {
    if *provision == super::service::PROVISION {
        let line = |service: &super::service::Service| {
            let kind = if service.is_erp { "ERP" } else { "EIRP" };
            let (mobile, hand_held) = (service.mobile_watts, service.hand_held_watts);
            format!(
                "{} MHz, {}: {mobile} W {kind}; hand-held, {hand_held} W",
                service.uplink, service.clause
            )
        };
        return Some((
            super::service::SERVICES.iter().map(line).collect(),
            "for user equipment that is not fixed",
        ));
    }
    let (_, formulas, range) = FORMULAS.iter().find(|(id, ..)| *id == provision.id)?;
    Some((
        formulas.iter().map(|&formula| formula.into()).collect(),
        range,
    ))
}
