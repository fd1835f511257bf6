//! How a row's field falls with distance, and the limits that it meets.

use super::Emission;
use super::aperture::Aperture;
use crate::job::{Probe, Row, Settings};
use crate::rules::{Column, Limit, RuleSet, Tier};
use crate::units::{Distance, Power, PowerDensity, within};

/// Nearer and farther than any distance that the largest figures allowed can give.
const SEARCHED_CM: (f64, f64) = (1e-12, 1e24);
/// Enough to narrow that range to the last bit of a number.
const HALVINGS: usize = 60;

const ELECTRIC: &[Column] = &[Column::E];
const MAGNETIC: &[Column] = &[Column::H, Column::B];

/// How the field that a limit bounds is found.
#[derive(Debug, Clone, Copy)]
enum Wave {
    /// From the EIRP, on the main beam.
    Beam,
    /// On the axis of a small loop, whose field was measured at this distance.
    Loop(Distance),
    /// By a probe, while the transmitter was on.
    Measured(PowerDensity),
}

#[derive(Debug, Clone)]
pub struct Exposure<'a> {
    pub row: &'a Row,
    pub emission: Emission,
    /// The distance that the job gives for this row.
    pub stated: Option<Distance>,
    /// The limit that governs.
    pub limit: Option<Limit>,
    pub stimulation: Option<Limit>,
    /// A dish at each edge of the band.
    pub apertures: Vec<Aperture>,
    /// The EIRP with reflection allowed for.
    reflected: Power,
    /// The field that `limit` bounds.
    wave: Wave,
    /// Every limit that may govern. Near a coil, and for a probe, each field has its own.
    bounds: Vec<(Limit, Wave)>,
}

fn readings(probe: Probe) -> Vec<(&'static [Column], Wave)> {
    let readings = [
        (ELECTRIC, probe.e),
        (MAGNETIC, probe.h),
        (&[Column::S], probe.s),
    ];
    readings
        .into_iter()
        .filter_map(|(columns, reading)| Some((columns, Wave::Measured(reading?))))
        .collect()
}

/// The fields that are each held against their own limits: a probe's readings, or a coil's E and H.
fn separate_fields(row: &Row) -> Vec<(&'static [Column], Wave)> {
    match (row.probe, row.coil_measured_at()) {
        (Some(probe), _) => readings(probe),
        (None, Some(at)) => vec![(MAGNETIC, Wave::Loop(at)), (ELECTRIC, Wave::Beam)],
        (None, None) => Vec::new(),
    }
}

fn apertures(row: &Row, emission: Emission, eirp: Power) -> Vec<Aperture> {
    let Some((dish, gain)) = row.dish.zip(emission.directional_gain) else {
        return Vec::new();
    };
    [row.band.low, row.band.high]
        .map(|edge| Aperture::new(dish, eirp, gain, edge))
        .into()
}

impl<'a> Exposure<'a> {
    /// `unstated` is the distance of a row for which neither it nor the job gives one, unless that is to be solved for.
    pub fn new(
        row: &'a Row,
        rules: &'static RuleSet,
        tier: Tier,
        settings: &Settings,
        unstated: Option<Distance>,
    ) -> Self {
        let emission = Emission::of(row);
        let reflected = emission.eirp * settings.reflection.factor();

        let fields = separate_fields(row);
        let rules = if fields.is_empty() {
            rules
        } else {
            rules.for_coils()
        };
        let limit = rules.limit(tier, row.band, row.duty);
        let stimulation = rules.stimulation_limit(tier, row.band);
        let mut bounds = Vec::new();
        for &(columns, wave) in &fields {
            bounds.extend(
                rules
                    .limits_on(tier, row.band, columns)
                    .into_iter()
                    .map(|limit| (limit, wave)),
            );
        }
        if fields.is_empty() && row.has_eirp() {
            bounds.extend(
                limit
                    .into_iter()
                    .chain(stimulation)
                    .map(|limit| (limit, Wave::Beam)),
            );
        }
        // A reading holds where it was taken, whatever distance the job gives the other rows.
        let measured_at = row.distance.filter(|_| row.probe.is_some());
        Self {
            row,
            emission,
            stated: measured_at
                .or(settings.distance)
                .or(row.distance)
                .or(unstated),
            limit,
            stimulation,
            apertures: apertures(row, emission, reflected),
            reflected,
            wave: fields.first().map_or(Wave::Beam, |(_, wave)| *wave),
            bounds: if limit.is_some() { bounds } else { Vec::new() },
        }
    }

    /// Makes the limit that is most used at `distance` the governing one. The first wins a tie.
    pub fn govern_at(&mut self, distance: Distance) {
        let share = |bound: &&(Limit, Wave)| self.share(bound, distance);
        if let Some(&(limit, wave)) = self
            .bounds
            .iter()
            .rev()
            .max_by(|a, b| share(a).total_cmp(&share(b)))
        {
            (self.limit, self.wave) = (Some(limit), wave);
        }
    }

    /// The time-averaged density of a plane wave with the governing field.
    pub fn density_at(&self, distance: Distance) -> PowerDensity {
        self.density_of(self.wave, distance)
    }

    fn density_of(&self, wave: Wave, distance: Distance) -> PowerDensity {
        let on_axis = self
            .apertures
            .iter()
            .map(|aperture| aperture.density_at(distance))
            .reduce(PowerDensity::max);
        let beam = on_axis.unwrap_or_else(|| self.reflected.density_at(distance));
        match wave {
            Wave::Beam => beam,
            Wave::Measured(reading) => reading * self.row.duty,
            Wave::Loop(measured_at) => {
                // H ∝ √(1 + (kr)²) / r³, where a plane wave's goes as 1 / r.
                let excess = |r: Distance| {
                    (1.0 + (r / self.row.band.low.reactive_near_field()).powi(2)) / r.cm().powi(4)
                };
                beam * (excess(distance) / excess(measured_at)).max(1.0)
            }
        }
    }

    fn share(&self, &(limit, wave): &(Limit, Wave), distance: Distance) -> f64 {
        self.density_of(wave, distance) / limit.averaged(self.row.duty)
    }

    /// The highest time-averaged density that the rules allow this row.
    pub fn allowed(&self) -> Option<PowerDensity> {
        self.limit.map(|limit| limit.averaged(self.row.duty))
    }

    /// Nothing without a limit or a field, nor for a calculation at no distance.
    pub fn ratio_at(&self, distance: Distance) -> Option<f64> {
        let shares = self.bounds.iter().map(|bound| self.share(bound, distance));
        shares.reduce(f64::max).filter(|ratio| ratio.is_finite())
    }

    /// The peak field as a share of the stimulation limit. These add as they are, not squared.
    pub fn stimulation_at(&self, distance: Distance) -> Option<f64> {
        let instantaneous = self
            .bounds
            .iter()
            .filter(|(limit, _)| limit.is_instantaneous());
        instantaneous
            .map(|bound| self.share(bound, distance).sqrt())
            .reduce(f64::max)
    }

    pub fn min_distance(&self) -> Option<Distance> {
        if self.bounds.is_empty() || self.row.probe.is_some() {
            return None;
        }
        if self.apertures.is_empty() && self.row.coil_measured_at().is_none() {
            return Some(self.reflected.distance_to(self.allowed()?));
        }
        least_distance(|distance| self.ratio_at(distance).unwrap_or(f64::INFINITY))
    }
}

/// The least distance at which a `load` that never rises with distance is at most 1; nothing if it never is.
pub fn least_distance(load: impl Fn(Distance) -> f64) -> Option<Distance> {
    let (mut near, mut far) = SEARCHED_CM;
    if within(load(Distance::from_cm(near))) {
        return Some(Distance::default());
    }
    if load(Distance::from_cm(far)) >= 1.0 {
        return None;
    }
    for _ in 0..HALVINGS {
        let middle = (near * far).sqrt();
        if load(Distance::from_cm(middle)) <= 1.0 {
            far = middle
        } else {
            near = middle
        }
    }
    Some(Distance::from_cm(far))
}
