//! Charts as SVG. Labels have places of their own outside the plot, so none can overlap, and no meaning rests on hue.

use std::fmt::Write;

use unicode_width::UnicodeWidthChar;

use crate::evaluate::{Evaluation, Outcome};
use crate::markup::escape;
use crate::portable::Portable;
use crate::theme::Colour;
use crate::units::{Distance, Unit, round};

const WIDTH: f64 = 480.0;
const BARS_PER_CHART: usize = 30;
/// Past this many bars, the tables say it better.
const MOST_BARS: usize = 90;

struct Svg(String);

impl Svg {
    fn new(height: f64, title: &str) -> Self {
        let ink = Colour::INK.hex();
        Self(format!(
            "<svg viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" font-size=\"8\" fill=\"{ink}\"><title>{}</title>",
            escape(title)
        ))
    }

    fn add(&mut self, markup: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = self.0.write_fmt(markup);
    }

    fn line(&mut self, points: &[(f64, f64)], colour: Colour, width: f64, dashes: &str) {
        let points: Vec<String> = points
            .iter()
            .map(|(x, y)| format!("{x:.1},{y:.1}"))
            .collect();
        let dashes = if dashes.is_empty() {
            String::new()
        } else {
            format!(" stroke-dasharray=\"{dashes}\"")
        };
        self.add(format_args!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{width}\"{dashes}/>",
            points.join(" "),
            colour.hex()
        ));
    }

    fn text(&mut self, (x, y): (f64, f64), anchor: &str, text: &str, colour: Colour) {
        self.add(format_args!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{}\">{}</text>",
            colour.hex(),
            escape(text)
        ));
    }

    fn dot(&mut self, (x, y): (f64, f64), fill: Colour) {
        self.add(format_args!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.2\" fill=\"{}\" stroke=\"{}\"/>",
            fill.hex(),
            Colour::INK.hex()
        ));
    }

    fn bar(&mut self, x: f64, y: f64, width: f64, fill: Colour) {
        let (fill, ink) = (fill.hex(), Colour::INK.hex());
        self.add(format_args!("<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"11\" fill=\"{fill}\" stroke=\"{ink}\" stroke-width=\"0.4\"/>"));
    }

    fn finish(self) -> String {
        self.0 + "</svg>"
    }
}

/// Round values between two bounds on a logarithmic axis, few enough to label.
fn log_ticks(low: f64, high: f64) -> Vec<f64> {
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

/// Power density against distance for one row, with its limit and both distances.
pub fn density(outcome: &Outcome, unit: Unit, accent: Colour) -> Option<String> {
    let (left, right, top, bottom) = (52.0, WIDTH - 14.0, 18.0, 168.0);
    let limit = unit.express(outcome.exposure.allowed()?.mw_cm2());
    let (minimum, stated) = (
        outcome
            .min_distance
            .map(Distance::cm)
            .filter(|cm| *cm > 0.0),
        outcome.distance.cm(),
    );
    let far_field = outcome
        .exposure
        .apertures
        .first()
        .map_or(0.0, |aperture| aperture.far_field_starts.cm());
    let (near, far) = (
        minimum.unwrap_or(stated).min(stated) / 4.0,
        minimum.unwrap_or(stated).max(stated).max(far_field) * 4.0,
    );
    let density =
        |cm: f64| unit.express(outcome.exposure.density_at(Distance::from_cm(cm)).mw_cm2());
    let (least, most) = (
        density(far).min(limit) / 1.5,
        density(near).max(limit) * 1.5,
    );
    let x = |cm: f64| left + (right - left) * (cm / near).lg() / (far / near).lg();
    let y = |value: f64| bottom - (bottom - top) * (value / least).lg() / (most / least).lg();
    let mut svg = Svg::new(
        232.0,
        &format!(
            "Power density against distance for {}, with the limit",
            outcome.row().label()
        ),
    );
    for tick in log_ticks(near, far) {
        svg.line(&[(x(tick), top), (x(tick), bottom)], Colour::RULE, 0.4, "");
        svg.text(
            (x(tick), bottom + 11.0),
            "middle",
            &tick_label(tick),
            Colour::MUTED,
        );
    }
    for tick in log_ticks(least, most) {
        svg.line(&[(left, y(tick)), (right, y(tick))], Colour::RULE, 0.4, "");
        svg.text(
            (left - 5.0, y(tick) + 2.8),
            "end",
            &tick_label(tick),
            Colour::MUTED,
        );
    }
    svg.line(
        &[(left, top), (left, bottom), (right, bottom)],
        Colour::MUTED,
        0.7,
        "",
    );
    svg.text(
        (left, 10.0),
        "start",
        &format!("Power density ({})", unit.symbol),
        Colour::INK,
    );
    svg.text(
        ((left + right) / 2.0, bottom + 24.0),
        "middle",
        "Distance (cm)",
        Colour::INK,
    );
    let curve: Vec<(f64, f64)> = (0..=80)
        .map(|step| near * (far / near).to_the(f64::from(step) / 80.0))
        .map(|cm| (x(cm), y(density(cm))))
        .collect();
    let key = |column: f64, row: f64| (left + 200.0 * column, 208.0 + 14.0 * row);
    let sample = |(x, y): (f64, f64)| [(x, y), (x + 20.0, y)];
    let label = |svg: &mut Svg, (x, y): (f64, f64), text: &str| {
        svg.text((x + 26.0, y + 2.8), "start", text, Colour::INK)
    };
    for points in [&curve[..], &sample(key(0.0, 0.0))] {
        svg.line(points, accent, 1.8, "");
    }
    label(&mut svg, key(0.0, 0.0), "Calculated, on the main beam");
    for points in [[(left, y(limit)), (right, y(limit))], sample(key(0.0, 1.0))] {
        svg.line(&points, Colour::INK, 1.0, "5 3");
    }
    label(
        &mut svg,
        key(0.0, 1.0),
        &format!("Limit, {} {}", round::significant(limit, 3, 0), unit.symbol),
    );
    svg.dot((x(stated), y(density(stated))), Colour::INK);
    svg.dot((key(1.0, 0.0).0 + 10.0, key(1.0, 0.0).1), Colour::INK);
    label(
        &mut svg,
        key(1.0, 0.0),
        &format!("Evaluated at {} cm", round::exact(stated)),
    );
    if let Some(minimum) = minimum {
        for points in [
            [(x(minimum), top), (x(minimum), bottom)],
            sample(key(1.0, 1.0)),
        ] {
            svg.line(&points, Colour::INK, 1.0, "1.2 2");
        }
        label(
            &mut svg,
            key(1.0, 1.0),
            &format!("Compliance distance, {} cm", round::up(minimum, 1)),
        );
    }
    Some(svg.finish())
}

/// Cuts a label to the room beside the bars.
fn fit(label: &str) -> String {
    let mut used = 0.0;
    let room = |c: &char| {
        used += if c.width() == Some(2) || "WMwm@".contains(*c) {
            8.0
        } else if c.is_uppercase() {
            5.9
        } else {
            4.6
        };
        used < 128.0
    };
    let kept: String = label.chars().take_while(room).collect();
    if kept.len() < label.len() {
        format!("{}…", kept.trim_end())
    } else {
        kept
    }
}

/// Each transmitter's share of its limit, then each simultaneous group's, stacked from its numbered transmitters.
pub fn shares(evaluation: &Evaluation, transmitters: &[&str], accent: Colour) -> Vec<String> {
    if transmitters.len() + evaluation.groups.len() > MOST_BARS {
        return Vec::new();
    }
    let number = |name: &str| {
        transmitters
            .iter()
            .position(|own| *own == name)
            .unwrap_or(0)
            + 1
    };
    let worst = |name: &str| {
        let mut rows = evaluation
            .rows
            .iter()
            .filter(|row| row.row().transmitter == name);
        rows.try_fold(0.0, |most, row| {
            Some(
                row.share
                    .or(row
                        .deciding_exemption()
                        .map(|(_, route)| route.power / route.threshold))?
                    .max(most),
            )
        })
    };
    let label = |name: &str| match evaluation
        .worst(|_| true)
        .filter(|_| transmitters.len() == 1)
    {
        Some(only) => only.row().label(),
        None => format!("{}  {name}", number(name)),
    };
    let alone = transmitters
        .iter()
        .filter_map(|name| Some((label(name), vec![(number(name), worst(name)?)])));
    let together = evaluation
        .groups
        .iter()
        .filter(|group| group.sum.is_some())
        .map(|group| {
            let parts: Vec<(usize, f64)> = group
                .terms
                .iter()
                .map(|&(name, row)| (number(name), evaluation.rows[row].share.unwrap_or(0.0)))
                .collect();
            let numbers: Vec<String> = parts.iter().map(|(number, _)| number.to_string()).collect();
            let is_everyone = parts.len() == transmitters.len() && parts.len() > 3;
            (
                if is_everyone {
                    format!("All {} together", parts.len())
                } else {
                    format!("Together: {}", numbers.join(" + "))
                },
                parts,
            )
        });
    let bars: Vec<(String, Vec<(usize, f64)>)> = alone.chain(together).collect();
    let total = |parts: &[(usize, f64)]| parts.iter().map(|(_, share)| share).sum::<f64>();
    let (left, right) = (140.0, WIDTH - 62.0);
    let scale = (right - left)
        / bars
            .iter()
            .map(|(_, parts)| total(parts))
            .fold(1.0, f64::max);
    let chart = |bars: &[(String, Vec<(usize, f64)>)]| {
        let bottom = 18.0 + 16.0 * bars.len() as f64;
        let mut svg = Svg::new(
            bottom + 4.0,
            "Share of the limit used by each transmitter and each simultaneous group",
        );
        for (index, (label, parts)) in bars.iter().enumerate() {
            let (mut x, y) = (left, 19.0 + 16.0 * index as f64);
            svg.text((0.0, y + 8.4), "start", &fit(label), Colour::INK);
            for &(number, share) in parts {
                let (fill, ink) = [
                    (accent, Colour::WHITE),
                    (accent.tint(0.18), Colour::INK),
                    (accent.tint(0.48), Colour::INK),
                ][(number - 1) % 3];
                svg.bar(x, y, (share * scale).max(0.4), fill);
                if parts.len() > 1 && share * scale >= 12.0 {
                    svg.text(
                        (x + share * scale / 2.0, y + 8.4),
                        "middle",
                        &number.to_string(),
                        ink,
                    );
                }
                x += share * scale;
            }
            svg.text(
                (WIDTH, y + 8.4),
                "end",
                &format!("{} %", round::percent(total(parts))),
                Colour::INK,
            );
        }
        svg.line(&[(left, 14.0), (left, bottom)], Colour::MUTED, 0.7, "");
        svg.line(
            &[(left + scale, 14.0), (left + scale, bottom)],
            Colour::INK,
            1.0,
            "5 3",
        );
        svg.text((left + scale, 9.0), "middle", "Limit (100 %)", Colour::INK);
        svg.finish()
    };
    bars.chunks(BARS_PER_CHART).map(chart).collect()
}
