//! A chart's markup, as it is being drawn.

use std::fmt::Write;

use crate::markup::escape;
use crate::theme::Colour;

/// Of every chart, in points.
pub const WIDTH: f64 = 480.0;

pub struct Svg(String);

impl Svg {
    pub fn new(height: f64, title: &str) -> Self {
        let ink = Colour::INK.hex();
        Self(format!(
            "<svg viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" font-size=\"8\" fill=\"{ink}\">\
             <title>{}</title>",
            escape(title)
        ))
    }

    fn add(&mut self, markup: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = self.0.write_fmt(markup);
    }

    pub fn line(&mut self, points: &[(f64, f64)], colour: Colour, width: f64, dashes: &str) {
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

    pub fn text(&mut self, (x, y): (f64, f64), anchor: &str, text: &str, colour: Colour) {
        self.add(format_args!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{}\">{}</text>",
            colour.hex(),
            escape(text)
        ));
    }

    pub fn dot(&mut self, (x, y): (f64, f64), fill: Colour) {
        self.add(format_args!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.2\" fill=\"{}\" stroke=\"{}\"/>",
            fill.hex(),
            Colour::INK.hex()
        ));
    }

    pub fn bar(&mut self, x: f64, y: f64, width: f64, fill: Colour) {
        let (fill, ink) = (fill.hex(), Colour::INK.hex());
        self.add(format_args!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"11\" \
             fill=\"{fill}\" stroke=\"{ink}\" stroke-width=\"0.4\"/>"
        ));
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>"
    }
}
