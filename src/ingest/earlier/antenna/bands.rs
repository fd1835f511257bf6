//! Gathers the gains at single frequencies into one for each band.

use super::StatedGain;
use crate::units::Band;

/// In MHz, the edges of the bands in which radios usually work. Between two of them, the highest gain counts.
#[rustfmt::skip]
const EDGES: [f64; 27] = [
    136.0, 174.0, 400.0, 470.0, 617.0, 698.0, 806.0, 862.0, 876.0, 902.0, 928.0, 960.0, 1700.0, 1850.0, 2025.0, 2200.0,
    2400.0, 2500.0, 2700.0, 3300.0, 4200.0, 5150.0, 5350.0, 5470.0, 5725.0, 5925.0, 7125.0,
];

/// The unlicensed bands. An antenna that is measured or tuned inside one serves all of it.
const UNLICENSED: [Band; 7] = [
    Band::from_mhz(433.05, 434.79),
    Band::from_mhz(862.0, 876.0),
    Band::from_mhz(902.0, 928.0),
    Band::from_mhz(2400.0, 2500.0),
    Band::from_mhz(5725.0, 5925.0),
    Band::from_mhz(5150.0, 5925.0),
    Band::from_mhz(5925.0, 7125.0),
];

/// The highest gain for each band that is stated as such, and for each band that single frequencies lie in.
pub fn highest_in_each(printed: &[StatedGain]) -> Vec<StatedGain> {
    let (spots, mut bands): (Vec<StatedGain>, Vec<StatedGain>) =
        printed.iter().cloned().partition(StatedGain::is_spot);
    let frequencies: Vec<Band> = spots.iter().filter_map(|spot| spot.band).collect();
    let mut edges = vec![f64::MIN_POSITIVE];
    edges.extend(EDGES.into_iter().chain([f64::MAX]));
    for ends in edges.windows(2) {
        bands.extend(highest_between(
            Band::from_mhz(ends[0], ends[1]),
            &spots,
            &frequencies,
        ));
    }
    // What is left stands alone, as a centre frequency does.
    for spot in &spots {
        let Some(at) = spot.band else { continue };
        let is_alone = frequencies
            .iter()
            .all(|&other| other == at || !are_neighbours(at, other));
        let is_covered = bands
            .iter()
            .any(|own| own.reaches(at) && own.dbi >= spot.dbi);
        if is_alone || !is_covered {
            let is_only_one_in = |band: &Band| {
                frequencies
                    .iter()
                    .all(|&other| other == at || !band.contains(other))
            };
            let whole = UNLICENSED
                .into_iter()
                .find(|band| band.contains(at) && (is_alone || is_only_one_in(band)));
            bands.push(StatedGain {
                band: Some(whole.unwrap_or(at)),
                ..spot.clone()
            });
        }
    }

    let covers = |one: &StatedGain, other: &StatedGain| {
        let holds = one
            .band
            .is_none_or(|own| other.band.is_some_and(|band| own.contains(band)));
        holds && one.dbi >= other.dbi
    };
    let mut kept: Vec<StatedGain> = Vec::new();
    for gain in bands {
        if !kept.iter().any(|own| covers(own, &gain)) {
            kept.retain(|own| !covers(&gain, own));
            kept.push(gain);
        }
    }
    let start = |gain: &StatedGain| gain.band.map_or(0.0, |band| band.low.mhz());
    kept.sort_by(|a, b| start(a).total_cmp(&start(b)));
    kept
}

fn are_neighbours(one: Band, other: Band) -> bool {
    let middle = (one.low.mhz() + other.low.mhz()) / 2.0;
    Band::from_mhz(middle, middle)
        .bracketed_by(&[one, other])
        .is_some()
}

/// The highest gain measured in a band. Where an edge of the band lies between two measurements, the outer counts too.
fn highest_between(band: Band, spots: &[StatedGain], frequencies: &[Band]) -> Option<StatedGain> {
    // An antenna that is measured at 868 and at 915 MHz is tuned for each in turn, and is not used in between.
    let is_another_bands = |at: &Band| {
        let mut others = UNLICENSED
            .iter()
            .filter(|other| other.overlap(band).is_none());
        UNLICENSED.contains(&band) && others.any(|other| other.contains(*at))
    };
    let has_own = frequencies.iter().any(|&at| band.contains(at));
    let frequencies = &Vec::from_iter(
        frequencies
            .iter()
            .copied()
            .filter(|at| !(has_own && is_another_bands(at))),
    );
    let inside = frequencies.iter().copied().filter(|&at| band.contains(at));
    let round_edges = [band.low, band.high]
        .into_iter()
        .filter_map(|edge| Band::at(edge).bracketed_by(frequencies));
    let measured = inside.chain(round_edges).reduce(Band::with)?;
    let covered = measured.overlap(band).filter(|own| own.low < own.high)?;
    let own = spots.iter().filter(|spot| spot.reaches(measured));
    let highest = own.max_by(|a, b| a.dbi.total_cmp(&b.dbi))?;
    Some(StatedGain {
        band: Some(if UNLICENSED.contains(&band) {
            band
        } else {
            covered
        }),
        ..highest.clone()
    })
}
