//! Methods of calculation that more than one rule set uses.

use super::Provision;

pub const ALL: [&Provision; 6] = [
    &FAR_FIELD,
    &APERTURE,
    &FIELD_STRENGTH,
    &DIRECTIONAL_GAIN,
    &MULTIPLE_SOURCES,
    &ESTIMATED_SAR,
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

pub const DIRECTIONAL_GAIN: Provision = Provision {
    id: "kdb-662911",
    clause: "KDB 662911 D01, directional gain",
    source: "none",
    unconfirmed: "the formulas for correlated chains",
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
