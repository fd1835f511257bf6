//! The field of a dish (OET Bulletin 65, section 2).

use std::f64::consts::PI;

use crate::job::Dish;
use crate::units::{Distance, Frequency, Gain, Power, PowerDensity};

/// One diameter off the axis, the field is at least 20 dB down.
const OFF_AXIS: f64 = 0.01;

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
    pub fn new(dish: Dish, eirp: Power, gain: Gain, frequency: Frequency) -> Self {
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

    /// Between the rim and the ground, the power is taken as spread evenly over the aperture: P/A.
    pub fn below_rim(&self) -> PowerDensity {
        self.surface * 0.25
    }

    pub fn off_axis(&self) -> PowerDensity {
        self.near_field * OFF_AXIS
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
