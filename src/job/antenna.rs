//! The antennas that a device may be sold with.

use super::{Feed, Origin};
use crate::units::{Band, Decibels, Gain};

#[derive(Debug, Clone, PartialEq)]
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

#[derive(Debug, Clone, PartialEq)]
pub struct AntennaRange {
    /// Absent if the gain holds at every frequency.
    pub band: Option<Band>,
    pub gain: Gain,
    pub loss: Decibels,
    pub source: Option<String>,
    pub origin: Origin,
}

impl Antenna {
    fn ranges_in(&self, band: Band) -> impl Iterator<Item = &AntennaRange> {
        self.ranges
            .iter()
            .filter(move |range| range.band.is_none_or(|own| own.overlap(band).is_some()))
    }

    pub fn reaches(&self, band: Band) -> bool {
        self.ranges_in(band).next().is_some()
    }

    /// The highest net gain in `band`. Where the ranges leave a gap, the highest anywhere, marked as not covering.
    pub fn feed(&self, band: Band) -> Option<Feed> {
        let covers_band =
            band.is_covered_by(self.ranges.iter().map(|range| range.band.unwrap_or(band)));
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
