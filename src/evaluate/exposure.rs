//! How a row's power density falls with distance, and the limit that it meets (OET Bulletin 65, section 2).

use std::f64::consts::PI;

use super::Emission;
use crate::job::{Dish, Row, Settings};
use crate::rules::{Limit, RuleSet, Tier};
use crate::units::{Distance, Frequency, Gain, Power, PowerDensity, within};

/// The regions on the axis of a dish.
#[derive(Debug, Clone, Copy)]
pub struct Aperture {
    pub efficiency: f64,
    pub surface: PowerDensity,
    pub near_field: PowerDensity,
    pub near_field_ends: Distance,
    pub far_field_starts: Distance,
    eirp: Power,
}

impl Aperture {
    fn new(dish: Dish, eirp: Power, gain: Gain, frequency: Frequency) -> Self {
        let (diameter, wavelength) = (dish.diameter.cm(), frequency.wavelength().cm());
        let efficiency = dish
            .efficiency
            .unwrap_or(gain.linear() * (wavelength / (PI * diameter)).powi(2));
        let surface = PowerDensity::from_mw_cm2(
            16.0 * eirp.mw() / gain.linear() / (PI * diameter * diameter),
        );
        Self {
            efficiency,
            surface,
            near_field: surface * efficiency,
            near_field_ends: dish.diameter * (diameter / (4.0 * wavelength)),
            far_field_starts: dish.diameter * (0.6 * diameter / wavelength),
            eirp,
        }
    }

    /// The model steps up where the far field starts. Nearer points are held to at least that value, so that
    /// a distance which complies is followed by none that does not.
    pub fn density_at(&self, distance: Distance) -> PowerDensity {
        let far = self.eirp.density_at(distance.max(self.far_field_starts));
        if distance >= self.far_field_starts {
            return far;
        }
        (self.near_field * (self.near_field_ends / distance).min(1.0)).max(far)
    }
}

#[derive(Debug, Clone)]
pub struct Exposure<'a> {
    pub row: &'a Row,
    pub emission: Emission,
    /// The distance that the job gives for this row.
    pub stated: Option<Distance>,
    pub limit: Option<Limit>,
    pub stimulation: Option<Limit>,
    /// A dish at each edge of the band.
    pub apertures: Vec<Aperture>,
    /// The EIRP with reflection allowed for.
    reflected: Power,
}

impl<'a> Exposure<'a> {
    pub fn new(row: &'a Row, rules: &RuleSet, tier: Tier, settings: &Settings) -> Self {
        let emission = Emission::of(row);
        let reflected = emission.eirp * settings.reflection.factor();
        let edges = |(dish, gain)| {
            [row.band.low, row.band.high].map(|edge| Aperture::new(dish, reflected, gain, edge))
        };
        Self {
            row,
            emission,
            stated: settings.distance.or(row.distance),
            limit: rules.limit(tier, row.band, row.duty),
            stimulation: rules.stimulation_limit(tier, row.band),
            apertures: row
                .dish
                .zip(emission.directional_gain)
                .into_iter()
                .flat_map(edges)
                .collect(),
            reflected,
        }
    }

    /// The time-averaged power density on the main beam.
    pub fn density_at(&self, distance: Distance) -> PowerDensity {
        let on_axis = self
            .apertures
            .iter()
            .map(|aperture| aperture.density_at(distance))
            .reduce(PowerDensity::max);
        on_axis.unwrap_or_else(|| self.reflected.density_at(distance))
    }

    /// The highest time-averaged density that the rules allow this row.
    pub fn allowed(&self) -> Option<PowerDensity> {
        self.limit.map(|limit| limit.averaged(self.row.duty))
    }

    pub fn ratio_at(&self, distance: Distance) -> Option<f64> {
        Some(self.density_at(distance) / self.allowed()?)
    }

    /// The peak field as a share of the stimulation limit. These add as they are, not squared.
    pub fn stimulation_at(&self, distance: Distance) -> Option<f64> {
        Some((self.density_at(distance) / self.stimulation?.averaged(self.row.duty)).sqrt())
    }

    pub fn min_distance(&self) -> Option<Distance> {
        let allowed = self.allowed()?;
        if self.apertures.is_empty() {
            return Some(self.reflected.distance_to(allowed));
        }
        least_distance(|distance| self.density_at(distance) / allowed)
    }
}

/// The least distance at which a `load` that never rises with distance is at most 1; nothing if it never is.
pub fn least_distance(load: impl Fn(Distance) -> f64) -> Option<Distance> {
    let (mut near, mut far) = (1e-12_f64, 1e24_f64);
    if within(load(Distance::from_cm(near))) {
        return Some(Distance::default());
    }
    if load(Distance::from_cm(far)) >= 1.0 {
        return None;
    }
    for _ in 0..60 {
        let middle = (near * far).sqrt();
        if load(Distance::from_cm(middle)) <= 1.0 {
            far = middle
        } else {
            near = middle
        }
    }
    Some(Distance::from_cm(far))
}
