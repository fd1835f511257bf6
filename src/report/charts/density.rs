//! Power density against distance, on logarithmic axes.

use super::svg::{Svg, WIDTH};
use crate::evaluate::Outcome;
use crate::portable::Portable;
use crate::theme::Colour;
use crate::units::{Distance, Unit, round};

/// The edges of the plot, and the height of the chart with its key, in points.
const LEFT: f64 = 52.0;
const RIGHT: f64 = WIDTH - 14.0;
const TOP: f64 = 18.0;
const BOTTOM: f64 = 168.0;
const HEIGHT: f64 = 232.0;
/// The factors by which the axes reach past what they must show.
const DISTANCE_ROOM: f64 = 4.0;
const DENSITY_ROOM: f64 = 1.5;
const CURVE_STEPS: u32 = 80;

#[derive(Clone, Copy)]
struct Axis {
    low: f64,
    high: f64,
}

impl Axis {
    /// Where a value lies, between the places of the two ends.
    fn place(self, value: f64, start: f64, end: f64) -> f64 {
        start + (end - start) * (value / self.low).lg() / (self.high / self.low).lg()
    }
}

struct Plot {
    svg: Svg,
    distances: Axis,
    densities: Axis,
}

/// For one row, with its limit and both distances.
pub fn density(outcome: &Outcome, unit: Unit, accent: Colour) -> Option<String> {
    let exposure = &outcome.exposure;
    let limit = unit.express(exposure.allowed()?.mw_cm2());
    let density_at = |cm: f64| unit.express(exposure.density_at(Distance::from_cm(cm)).mw_cm2());
    let stated = outcome.distance.cm();
    let minimum = outcome
        .min_distance
        .map(Distance::cm)
        .filter(|cm| *cm > 0.0);
    let far_field = exposure
        .apertures
        .first()
        .map_or(0.0, |aperture| aperture.far_field_starts.cm());
    let near = minimum.unwrap_or(stated).min(stated) / DISTANCE_ROOM;
    let far = minimum.unwrap_or(stated).max(stated).max(far_field) * DISTANCE_ROOM;

    let title = format!(
        "Power density against distance for {}, with the limit",
        outcome.row().full_label()
    );
    let mut plot = Plot {
        svg: Svg::new(HEIGHT, &title),
        distances: Axis {
            low: near,
            high: far,
        },
        densities: Axis {
            low: density_at(far).min(limit) / DENSITY_ROOM,
            high: density_at(near).max(limit) * DENSITY_ROOM,
        },
    };
    plot.draw_axes(unit);
    plot.draw_curve(density_at, accent);
    plot.draw_limit(limit, unit);
    plot.draw_stated(stated, density_at(stated));
    if let Some(minimum) = minimum {
        plot.draw_minimum(minimum);
    }
    Some(plot.svg.finish())
}

impl Plot {
    fn x(&self, cm: f64) -> f64 {
        self.distances.place(cm, LEFT, RIGHT)
    }

    fn y(&self, density: f64) -> f64 {
        self.densities.place(density, BOTTOM, TOP)
    }

    fn draw_axes(&mut self, unit: Unit) {
        for tick in log_ticks(self.distances) {
            let x = self.x(tick);
            self.svg
                .line(&[(x, TOP), (x, BOTTOM)], Colour::RULE, 0.4, "");
            self.svg.text(
                (x, BOTTOM + 11.0),
                "middle",
                &tick_label(tick),
                Colour::MUTED,
            );
        }
        for tick in log_ticks(self.densities) {
            let y = self.y(tick);
            self.svg
                .line(&[(LEFT, y), (RIGHT, y)], Colour::RULE, 0.4, "");
            self.svg.text(
                (LEFT - 5.0, y + 2.8),
                "end",
                &tick_label(tick),
                Colour::MUTED,
            );
        }
        let corner = [(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)];
        self.svg.line(&corner, Colour::MUTED, 0.7, "");
        let quantity = format!("Power density ({})", unit.symbol);
        self.svg.text((LEFT, 10.0), "start", &quantity, Colour::INK);
        let below = ((LEFT + RIGHT) / 2.0, BOTTOM + 24.0);
        self.svg.text(below, "middle", "Distance (cm)", Colour::INK);
    }

    fn draw_curve(&mut self, density_at: impl Fn(f64) -> f64, accent: Colour) {
        let Axis { low, high } = self.distances;
        let curve: Vec<(f64, f64)> = (0..=CURVE_STEPS)
            .map(|step| low * (high / low).to_the(f64::from(step) / f64::from(CURVE_STEPS)))
            .map(|cm| (self.x(cm), self.y(density_at(cm))))
            .collect();
        let key = key_sample(0, 0);
        for points in [&curve[..], &key] {
            self.svg.line(points, accent, 1.8, "");
        }
        self.explain(key, "Calculated, on the main beam");
    }

    fn draw_limit(&mut self, limit: f64, unit: Unit) {
        let y = self.y(limit);
        let key = key_sample(0, 1);
        for points in [[(LEFT, y), (RIGHT, y)], key] {
            self.svg.line(&points, Colour::INK, 1.0, "5 3");
        }
        let value = round::significant(limit, 3, 0);
        self.explain(key, &format!("Limit, {value} {}", unit.symbol));
    }

    fn draw_stated(&mut self, cm: f64, density: f64) {
        let key @ [(x, y), _] = key_sample(1, 0);
        self.svg.dot((self.x(cm), self.y(density)), Colour::INK);
        self.svg.dot((x + 10.0, y), Colour::INK);
        self.explain(key, &format!("Evaluated at {} cm", round::exact(cm)));
    }

    fn draw_minimum(&mut self, cm: f64) {
        let x = self.x(cm);
        let key = key_sample(1, 1);
        for points in [[(x, TOP), (x, BOTTOM)], key] {
            self.svg.line(&points, Colour::INK, 1.0, "1.2 2");
        }
        self.explain(
            key,
            &format!("Compliance distance, {} cm", round::up(cm, 1)),
        );
    }

    /// Writes beside a sample in the key.
    fn explain(&mut self, [_, (x, y)]: [(f64, f64); 2], text: &str) {
        self.svg
            .text((x + 6.0, y + 2.8), "start", text, Colour::INK);
    }
}

/// The ends of a sample line in the key, which has two columns and two rows.
fn key_sample(column: u8, row: u8) -> [(f64, f64); 2] {
    let x = LEFT + 200.0 * f64::from(column);
    let y = 208.0 + 14.0 * f64::from(row);
    [(x, y), (x + 20.0, y)]
}

/// Round values between two bounds on a logarithmic axis, few enough to label.
fn log_ticks(Axis { low, high }: Axis) -> Vec<f64> {
    let decades = (high / low).lg();
    let multiples: &[f64] = if decades <= 3.0 {
        &[1.0, 2.0, 5.0]
    } else {
        &[1.0]
    };
    let powers = (low.lg().floor() as i32..=high.lg().ceil() as i32)
        .step_by((decades / 7.0).ceil().max(1.0) as usize);
    powers
        .flat_map(|power| {
            multiples
                .iter()
                .map(move |multiple| multiple * 10f64.powi(power))
        })
        .filter(|tick| (low..=high).contains(tick))
        .collect()
}

fn tick_label(value: f64) -> String {
    if (1e-4..1e6).contains(&value) {
        round::exact(value)
    } else {
        format!("{value:.0e}")
    }
}
