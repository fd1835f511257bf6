//! Bars for the share of the limit that each transmitter and each simultaneous group uses.

use unicode_width::UnicodeWidthChar;

use super::svg::{Svg, WIDTH};
use crate::evaluate::{Evaluation, Group, Outcome};
use crate::theme::Colour;
use crate::units::round;

const BARS_PER_CHART: usize = 30;
/// Past this many bars, the tables say it better.
const MOST_BARS: usize = 90;
/// Where the bars start and may end, and the distance from one to the next, in points.
const LEFT: f64 = 140.0;
const RIGHT: f64 = WIDTH - 62.0;
const PITCH: f64 = 16.0;

struct Bar {
    label: String,
    /// Each transmitter's number, from 1, and its share.
    parts: Vec<(usize, f64)>,
}

impl Bar {
    fn total(&self) -> f64 {
        self.parts.iter().map(|(_, share)| share).sum()
    }
}

/// Each transmitter's share of its limit, then each simultaneous group's, stacked from its numbered transmitters.
pub fn shares(evaluation: &Evaluation, transmitters: &[&str], accent: Colour) -> Vec<String> {
    if transmitters.len() + evaluation.groups.len() > MOST_BARS {
        return Vec::new();
    }
    let mut bars: Vec<Bar> = (1..)
        .zip(transmitters)
        .filter_map(|(number, name)| alone(evaluation, number, name))
        .collect();
    if let ([bar], [_], Some(worst)) = (&mut bars[..], transmitters, evaluation.worst(|_| true)) {
        bar.label = worst.row().label();
    }
    let summed = evaluation.groups.iter().filter(|group| group.sum.is_some());
    bars.extend(summed.map(|group| together(evaluation, group, transmitters)));
    let scale = (RIGHT - LEFT) / bars.iter().map(Bar::total).fold(1.0, f64::max);
    bars.chunks(BARS_PER_CHART)
        .map(|bars| chart(bars, scale, accent))
        .collect()
}

/// Nothing if one of its rows has neither a limit nor a threshold.
fn alone(evaluation: &Evaluation, number: usize, name: &str) -> Option<Bar> {
    let of_threshold = |row: &Outcome| {
        row.deciding_exemption()
            .map(|(_, route)| route.power / route.threshold)
    };
    let mut worst: f64 = 0.0;
    for row in evaluation
        .rows
        .iter()
        .filter(|row| row.row().transmitter == name)
    {
        worst = worst.max(row.share.or_else(|| of_threshold(row))?);
    }
    Some(Bar {
        label: format!("{number}  {name}"),
        parts: vec![(number, worst)],
    })
}

fn together(evaluation: &Evaluation, group: &Group, transmitters: &[&str]) -> Bar {
    let number = |name| {
        1 + transmitters
            .iter()
            .position(|own| *own == name)
            .unwrap_or(0)
    };
    let parts: Vec<(usize, f64)> = group
        .terms
        .iter()
        .map(|&(name, row)| (number(name), evaluation.rows[row].share.unwrap_or(0.0)))
        .collect();
    let numbers: Vec<String> = parts.iter().map(|(number, _)| number.to_string()).collect();
    let is_everyone = parts.len() == transmitters.len() && parts.len() > 3;
    let label = if is_everyone {
        format!("All {} together", parts.len())
    } else {
        format!("Together: {}", numbers.join(" + "))
    };
    Bar { label, parts }
}

/// `scale` is the length of a bar that reaches the limit.
fn chart(bars: &[Bar], scale: f64, accent: Colour) -> String {
    let bottom = 18.0 + PITCH * bars.len() as f64;
    let mut svg = Svg::new(
        bottom + 4.0,
        "Share of the limit used by each transmitter and each simultaneous group",
    );
    for (index, bar) in bars.iter().enumerate() {
        draw_bar(&mut svg, bar, 19.0 + PITCH * index as f64, scale, accent);
    }
    let limit = LEFT + scale;
    svg.line(&[(LEFT, 14.0), (LEFT, bottom)], Colour::MUTED, 0.7, "");
    svg.line(&[(limit, 14.0), (limit, bottom)], Colour::INK, 1.0, "5 3");
    svg.text((limit, 9.0), "middle", "Limit (100 %)", Colour::INK);
    svg.finish()
}

fn draw_bar(svg: &mut Svg, bar: &Bar, top: f64, scale: f64, accent: Colour) {
    const ROOM_FOR_NUMBER: f64 = 12.0;
    let shades = [
        (accent, Colour::WHITE),
        (accent.tint(0.18), Colour::INK),
        (accent.tint(0.48), Colour::INK),
    ];
    let baseline = top + 8.4;
    svg.text((0.0, baseline), "start", &fit(&bar.label), Colour::INK);
    let mut x = LEFT;
    for &(number, share) in &bar.parts {
        let (fill, ink) = shades[(number - 1) % shades.len()];
        let length = share * scale;
        svg.bar(x, top, length.max(0.4), fill);
        if bar.parts.len() > 1 && length >= ROOM_FOR_NUMBER {
            svg.text(
                (x + length / 2.0, baseline),
                "middle",
                &number.to_string(),
                ink,
            );
        }
        x += length;
    }
    let percent = format!("{} %", round::percent(bar.total()));
    svg.text((WIDTH, baseline), "end", &percent, Colour::INK);
}

/// Cuts a label to the room beside the bars, by a rough width in points for each character.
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
        used < LEFT - 12.0
    };
    let kept: String = label.chars().take_while(room).collect();
    if kept.len() < label.len() {
        format!("{}…", kept.trim_end())
    } else {
        kept
    }
}
