//! SVG: lines, rectangles, circles and text, as vectors.

use super::style::Style;
use super::typesetter::Typesetter;
use crate::error::Problem;
use crate::markup::Element;
use crate::pdf::scene::{Draw, Figure, Item, Path, moved};
use crate::theme::Colour;

/// The most of a page's height that a drawing takes.
const TALLEST_SHARE: f32 = 0.85;
/// No page is this many points across, and PDF/A limits the size of numbers.
const FARTHEST: f32 = 1e5;

/// The presentation attributes, which children inherit.
#[derive(Clone, Copy)]
struct Pen<'a> {
    fill: Option<Colour>,
    stroke: Option<Colour>,
    width: f32,
    dashes: &'a str,
    font_size: f32,
    bold: bool,
    anchor: &'a str,
}

impl Pen<'_> {
    const DEFAULT: Self = Self {
        fill: Some(Colour::INK),
        stroke: None,
        width: 1.0,
        dashes: "",
        font_size: 9.0,
        bold: false,
        anchor: "start",
    };
}

/// A drawing at one point to the unit, or smaller if it would not fit.
pub fn set(setter: &mut Typesetter, svg: &Element, style: Style, room: f32) -> Figure {
    let view = <[f32; 4]>::try_from(numbers(svg.attribute("viewbox").unwrap_or(""))).ok();
    let Some([left, top, width, height]) = view.filter(|view| view[2].min(view[3]) >= 1.0) else {
        let problem = Problem::new(
            "`<svg` has no viewBox",
            "give it one, like viewBox=\"0 0 480 200\"",
        );
        setter.problems.push(problem.in_markup("<svg"));
        return Figure::default();
    };
    let scale = (room / width)
        .min(TALLEST_SHARE * setter.page_height / height)
        .min(1.0);
    let mut drawing = Drawing {
        setter,
        style: Style {
            italic: false,
            ..style
        },
        scale,
        items: Vec::new(),
    };
    drawing.add(svg, Pen::DEFAULT);
    Figure {
        width: width * scale,
        ascent: height * scale,
        descent: 0.0,
        items: moved(drawing.items, -left * scale, -(top + height) * scale).collect(),
    }
}

struct Drawing<'s, 'a> {
    setter: &'s mut Typesetter<'a>,
    style: Style,
    scale: f32,
    items: Vec<Item>,
}

impl Drawing<'_, '_> {
    fn add<'e>(&mut self, element: &'e Element, outer: Pen<'e>) {
        let pen = self.pen(element, outer);
        if &*element.name == "text" {
            return self.add_text(element, pen);
        }
        let Some(ring) = outline(element) else {
            for child in element.elements() {
                self.add(child, pen);
            }
            return;
        };
        let scale = self.scale;
        let path = Path {
            rings: vec![
                ring.into_iter()
                    .map(|(x, y, steers)| (x * scale, y * scale, steers))
                    .collect(),
            ],
            fill: pen.fill.filter(|_| &*element.name != "line"),
            stroke: pen.stroke.map(|colour| (colour, pen.width * scale)),
            dashes: numbers(pen.dashes)
                .into_iter()
                .map(|length| length * scale)
                .collect(),
        };
        self.items
            .push(Item::at(0.0, 0.0, Draw::Path(Box::new(path))));
    }

    fn add_text(&mut self, element: &Element, pen: Pen) {
        let style = Style {
            size: pen.font_size * self.scale,
            bold: pen.bold,
            colour: pen.fill.unwrap_or(Colour::INK),
            ..self.style
        };
        let label = self.setter.label(element.text().trim(), style);
        let shift = match pen.anchor {
            "middle" => label.width / 2.0,
            "end" => label.width,
            _ => 0.0,
        };
        let [x, y] = ["x", "y"].map(|name| number(element, name).unwrap_or(0.0) * self.scale);
        self.items.extend(moved(label.items, x - shift, y));
    }

    fn pen<'e>(&mut self, element: &'e Element, outer: Pen<'e>) -> Pen<'e> {
        Pen {
            fill: self.colour(element, "fill", outer.fill),
            stroke: self.colour(element, "stroke", outer.stroke),
            width: number(element, "stroke-width").unwrap_or(outer.width),
            dashes: element
                .attribute("stroke-dasharray")
                .unwrap_or(outer.dashes),
            font_size: number(element, "font-size").unwrap_or(outer.font_size),
            bold: element
                .attribute("font-weight")
                .map_or(outer.bold, |weight| weight == "bold"),
            anchor: element.attribute("text-anchor").unwrap_or(outer.anchor),
        }
    }

    fn colour(
        &mut self,
        element: &Element,
        name: &str,
        inherited: Option<Colour>,
    ) -> Option<Colour> {
        let Some(text) = element.attribute(name) else {
            return inherited;
        };
        let colour = Colour::parse(text);
        if colour.is_none() && text != "none" {
            let markup = format!("{name}=\"{text}\"");
            let message = format!("`{markup}` is not a colour that the PDF can set");
            self.setter
                .problems
                .push(Problem::new(message, "write #rrggbb or none").in_markup(markup));
        }
        colour
    }
}

fn numbers(text: &str) -> Vec<f32> {
    text.split([' ', ',', '\n'])
        .filter_map(|part| part.parse::<f32>().ok())
        .filter(|number| number.abs() < FARTHEST)
        .collect()
}

fn number(element: &Element, name: &str) -> Option<f32> {
    numbers(element.attribute(name)?).first().copied()
}

/// The points of a shape, if the element is one.
fn outline(element: &Element) -> Option<Vec<(f32, f32, bool)>> {
    let at = |name| number(element, name).unwrap_or(0.0);
    let corners = match &*element.name {
        "circle" => return Some(circle(at("cx"), at("cy"), at("r"))),
        "line" => vec![(at("x1"), at("y1")), (at("x2"), at("y2"))],
        "polyline" => numbers(element.attribute("points").unwrap_or(""))
            .chunks_exact(2)
            .map(|pair| (pair[0], pair[1]))
            .collect(),
        "rect" => {
            let (left, top) = (at("x"), at("y"));
            let (right, bottom) = (left + at("width"), top + at("height"));
            vec![
                (left, top),
                (right, top),
                (right, bottom),
                (left, bottom),
                (left, top),
            ]
        }
        _ => return None,
    };
    Some(corners.into_iter().map(|(x, y)| (x, y, false)).collect())
}

/// Four cubic arcs.
fn circle(x: f32, y: f32, radius: f32) -> Vec<(f32, f32, bool)> {
    let quarter = [(1.0, 0.552, true), (0.552, 1.0, true), (0.0, 1.0, false)];
    let turns = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)];
    let arcs = turns.into_iter().flat_map(|(cos, sin)| {
        quarter.map(|(u, v, steers)| (u * cos - v * sin, u * sin + v * cos, steers))
    });
    std::iter::once((1.0, 0.0, false))
        .chain(arcs)
        .map(|(u, v, steers)| (x + u * radius, y + v * radius, steers))
        .collect()
}
