//! The antennas that a device may be sold with.

use serde::{Deserialize, Serialize};

use super::{Feed, Origin};
use crate::units::{Band, Decibels, Gain};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Antenna {
    /// The name by which rows refer to it.
    pub id: String,
    pub maker: Option<String>,
    pub model: Option<String>,
    pub kind: Option<String>,
    /// The only transmitter that it is offered for.
    pub transmitter: Option<String>,
    pub ranges: Vec<AntennaRange>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AntennaRange {
    /// Absent if the gain holds at every frequency.
    pub band: Option<Band>,
    pub gain: Gain,
    pub loss: Decibels,
    pub source: Option<String>,
    pub origin: Origin,
}

impl Antenna {
    /// `band`, widened to the spot frequencies on either side of it, if the gains are given at such and it has both.
    fn between_spots(&self, band: Band) -> Option<Band> {
        let spots: Vec<Band> = self
            .ranges
            .iter()
            .filter_map(|range| range.band)
            .filter(|own| own.low == own.high)
            .collect();
        band.bracketed_by(&spots)
    }

    fn ranges_in(&self, band: Band) -> impl Iterator<Item = &AntennaRange> {
        let wide = self.between_spots(band).unwrap_or(band);
        let counts = move |own: Band| {
            own.overlap(if own.low == own.high { wide } else { band })
                .is_some()
        };
        self.ranges
            .iter()
            .filter(move |range| range.band.is_none_or(counts))
    }

    pub fn reaches(&self, band: Band) -> bool {
        self.ranges_in(band).next().is_some()
    }

    /// The highest net gain in `band`, or at the spot frequencies next to it. Where the ranges leave a gap, the highest
    /// anywhere, marked as not covering.
    pub fn feed(&self, band: Band) -> Option<Feed> {
        let covers_band = self.between_spots(band).is_some()
            || band.is_covered_by(self.ranges.iter().map(|range| range.band.unwrap_or(band)));
        let candidates: Vec<&AntennaRange> = if covers_band {
            self.ranges_in(band).collect()
        } else {
            self.ranges.iter().collect()
        };
        let net = |range: &AntennaRange| range.gain.dbi() - range.loss.db();
        let worst = candidates
            .into_iter()
            .max_by(|a, b| net(a).total_cmp(&net(b)))?;
        let source = worst.source.clone();
        Some(Feed {
            antenna: Some(self.id.clone()),
            gain: worst.gain,
            loss: worst.loss,
            source,
            covers_band,
        })
    }
}
