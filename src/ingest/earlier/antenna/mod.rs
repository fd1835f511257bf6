//! What an antenna's data sheet or test report gives: a gain for each band, and nothing else.

mod bands;
mod candidates;
mod cells;
mod charts;
mod numbering;
mod plan;
mod values;

pub use candidates::{gains_in_table, is_too_large};
pub use cells::Labelled;

use crate::ingest::document::text_tables;
use crate::ingest::see::{Document, Grid};
use crate::job::Area;
use crate::job::plan::Position;
use crate::units::{Band, Unit};

/// Gains this close are the same, whatever their rounding.
pub const SAME_GAIN_DB: f64 = 0.1;
/// A measurement may exceed the gain that is specified for its band by this much before the two conflict.
const MEASURING_SPREAD_DB: f64 = 0.5;
/// A band wider than this ratio holds several services' bands.
const WIDE_BAND: f64 = 1.3;
/// No document of one antenna has more gains.
const MOST_GAINS: usize = 5000;

/// One gain, or a number that could be one, for one band or frequency.
#[derive(Debug, Clone)]
pub struct StatedGain {
    pub labelled: Labelled,
    pub dbi: f64,
    /// The worth of its last digit.
    pub step: f64,
    /// dBi or dBd. Absent where the document only says "dB", or nothing.
    pub unit: Option<Unit>,
    /// Absent if it holds at every frequency.
    pub band: Option<Band>,
    /// Such as `page 4`.
    pub place: String,
    pub area: Option<Area>,
    /// Which of the document's grids it is in, and its cell there.
    pub grid: usize,
    pub cell: Position,
    is_in_text: bool,
}

impl StatedGain {
    /// Its table. The text of all the pages counts as one.
    fn table(&self) -> Option<usize> {
        (!self.is_in_text).then_some(self.grid)
    }

    pub fn is_spot(&self) -> bool {
        self.band.is_some_and(|band| band.low == band.high)
    }

    pub fn for_band(&self, band: Option<Band>) -> Self {
        Self {
            band,
            ..self.clone()
        }
    }

    pub fn reaches(&self, band: Band) -> bool {
        self.band.is_none_or(|own| own.overlap(band).is_some())
    }

    fn is_same(&self, other: &Self) -> bool {
        (self.dbi - other.dbi).abs() <= (self.step.max(other.step) / 2.0).max(SAME_GAIN_DB) + 1e-9
    }
}

#[derive(Debug, Default)]
pub struct AntennaDocument {
    /// Its tables, and then the text of each page as a table.
    pub grids: Vec<Grid>,
    /// The numbers that could be gains, whether or not they were taken for any.
    pub candidates: Vec<StatedGain>,
    /// Every gain that it prints for the antenna.
    pub printed: Vec<StatedGain>,
    /// The highest gain in each band.
    pub bands: Vec<StatedGain>,
    /// The gains that it declares for a whole band or for the whole antenna, in dBi.
    declared: Vec<f64>,
    /// It gives its gains in plain dB, and nowhere says that they are dBi.
    pub lacks_reference: bool,
}

impl AntennaDocument {
    pub fn read(file: &str, document: &Document) -> Self {
        let mut grids = document.tables.clone();
        grids
            .iter_mut()
            .for_each(|grid| file.clone_into(&mut grid.file));
        grids.extend(text_tables(file, &document.lines));

        let (candidates, stated_bands) = candidates::find(&grids, &document.lines);
        let printed = gains_among(&candidates);
        let lacks_unit = printed.iter().any(|gain| gain.unit.is_none());
        let mentions = |unit: &str| {
            document
                .lines
                .iter()
                .any(|line| line.text().to_lowercase().contains(unit))
        };
        let declared = printed
            .iter()
            .filter(|gain| !gain.is_spot())
            .map(|gain| gain.dbi)
            .collect();
        let printed = without_summaries(printed, &stated_bands);
        Self {
            bands: bands::highest_in_each(&printed),
            grids,
            candidates,
            printed,
            declared,
            lacks_reference: lacks_unit && (!mentions("dbi") || mentions("dbd")),
        }
    }

    /// The highest gain in each band. Where the antenna was measured on each of the rows' own frequencies, and no gain
    /// is declared for the band, the band is only as wide as the rows are.
    pub fn bands_for(&self, rows: &[Band]) -> Vec<StatedGain> {
        let for_rows = |whole: &StatedGain| {
            let inside: Vec<Band> = rows
                .iter()
                .copied()
                .filter(|&band| whole.reaches(band))
                .collect();
            let narrower = self
                .on_own_channels(whole, &inside)
                .or_else(|| self.inside_band(whole, &inside));
            narrower.unwrap_or_else(|| whole.clone())
        };
        self.bands.iter().map(for_rows).collect()
    }

    fn spots(&self) -> impl Iterator<Item = &StatedGain> + Clone {
        self.printed.iter().filter(|gain| gain.is_spot())
    }

    fn highest_measured_in(&self, span: Band) -> Option<StatedGain> {
        let inside = self.spots().filter(|spot| spot.reaches(span));
        Some(
            inside
                .max_by(|a, b| a.dbi.total_cmp(&b.dbi))?
                .for_band(Some(span)),
        )
    }

    fn on_own_channels(&self, whole: &StatedGain, rows: &[Band]) -> Option<StatedGain> {
        let are_measured = rows
            .iter()
            .all(|&band| self.spots().any(|spot| spot.band == Some(band)));
        let is_declared = self
            .declared
            .iter()
            .any(|dbi| (dbi - whole.dbi).abs() <= SAME_GAIN_DB);
        let span = rows.iter().copied().reduce(Band::with)?;
        self.highest_measured_in(span)
            .filter(|_| are_measured && !is_declared)
    }

    /// A measurement beyond a band's edge only counts for rows that lie between it and those inside.
    fn inside_band(&self, whole: &StatedGain, rows: &[Band]) -> Option<StatedGain> {
        let band = whole.band?;
        let is_it = |spot: &StatedGain| (spot.grid, spot.cell) == (whole.grid, whole.cell);
        let is_beyond = self.spots().any(|spot| is_it(spot) && !spot.reaches(band));
        let inside = self
            .spots()
            .filter_map(|spot| spot.band)
            .filter(|&at| band.contains(at));
        let span = inside.reduce(Band::with)?;
        let holds_rows = !rows.is_empty() && rows.iter().all(|&row| span.contains(row));
        self.highest_measured_in(span)
            .filter(|_| is_beyond && holds_rows)
    }

    /// The gain in each band once some more numbers count as gains. One at a single frequency holds for its whole band.
    pub fn with_added(gains: &[StatedGain], added: Vec<StatedGain>) -> Vec<StatedGain> {
        let widened = |gain: StatedGain| {
            let whole = gains
                .iter()
                .find(|own| gain.is_spot() && gain.band.is_some_and(|at| own.reaches(at)));
            whole.map_or(gain.clone(), |whole| gain.for_band(whole.band))
        };
        let all: Vec<StatedGain> = gains
            .iter()
            .cloned()
            .chain(added.into_iter().map(widened))
            .collect();
        bands::highest_in_each(&all)
    }

    /// The highest gain in a band, and another statement of it that says otherwise.
    pub fn conflict_in(&self, band: Band) -> Option<(&StatedGain, &StatedGain)> {
        let near = self.bands.iter().filter(|own| own.reaches(band));
        let highest = near.max_by(|a, b| a.dbi.total_cmp(&b.dbi))?;
        let was_measured = self.printed.iter().any(|own| {
            own.is_spot()
                && own.dbi == highest.dbi
                && (own.grid, own.cell) == (highest.grid, highest.cell)
        });
        let allowance = if was_measured {
            MEASURING_SPREAD_DB
        } else {
            0.0
        };
        let for_band = || {
            self.printed
                .iter()
                .filter(|own| own.reaches(band) && !own.is_spot())
        };
        // One table may give several planes or mountings, of which the highest is its own answer.
        let is_tables_highest = |own: &&StatedGain| {
            !for_band().any(|other| other.table() == own.table() && other.dbi > own.dbi)
        };
        let other = for_band().filter(is_tables_highest).find(|other| {
            other.table() != highest.table()
                && !other.is_same(highest)
                && highest.dbi - other.dbi > allowance
        })?;
        Some((highest, other))
    }
}

fn gains_among(candidates: &[StatedGain]) -> Vec<StatedGain> {
    let mut gains: Vec<StatedGain> = Vec::new();
    for gain in candidates
        .iter()
        .filter(|own| own.labelled == Labelled::Gain)
    {
        // The text often repeats a table's gain, and says less exactly which band it is for.
        let repeats = |earlier: &StatedGain| !earlier.is_in_text && earlier.dbi == gain.dbi;
        if gains.len() < MOST_GAINS && !(gain.is_in_text && gains.iter().any(repeats)) {
            gains.push(gain.clone());
        }
    }
    gains
}

/// Drops a gain for all bands that only repeats the gain of one of them. Any other holds for the antenna's own bands.
fn without_summaries(printed: Vec<StatedGain>, stated_bands: &[Band]) -> Vec<StatedGain> {
    let is_wide = |gain: &StatedGain| {
        gain.band
            .is_none_or(|band| band.high.mhz() / band.low.mhz() > WIDE_BAND)
    };
    let is_inside = |part: &StatedGain, whole: &StatedGain| {
        part.band.is_some_and(|part| {
            whole
                .band
                .is_none_or(|whole| whole.contains(part) && whole != part)
        })
    };
    let is_summary = |gain: &StatedGain| {
        let repeats = |part: &StatedGain| {
            is_inside(part, gain) && part.table() != gain.table() && part.is_same(gain)
        };
        is_wide(gain) && printed.iter().any(repeats)
    };
    let mut kept = Vec::new();
    let summaries: Vec<&StatedGain> = printed.iter().filter(|gain| is_summary(gain)).collect();
    // The lower figures beside such a gain, as for other planes, go with it.
    let is_dropped = |gain: &StatedGain| {
        summaries
            .iter()
            .any(|own| own.table() == gain.table() && own.band == gain.band && own.dbi >= gain.dbi)
    };
    for gain in printed.iter().filter(|gain| !is_dropped(gain)) {
        if gain.band.is_some() || stated_bands.is_empty() {
            kept.push(gain.clone());
            continue;
        }
        kept.extend(
            stated_bands
                .iter()
                .take(MOST_GAINS / printed.len())
                .map(|&band| StatedGain {
                    band: Some(band),
                    ..gain.clone()
                }),
        );
    }
    kept
}
