//! SVG: lines, rectangles, circles and text, as vectors.

use super::flow::Setter;
use super::scene::{Colour, Draw, Figure, Item, Path};
use super::style::Style;
use crate::error::Problem;
use crate::markup::Element;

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

fn numbers(text: &str) -> Vec<f32> {
    text.split([' ', ',', '\n'])
        .filter_map(|part| part.parse::<f32>().ok())
        .filter(|number| number.abs() < 1e5)
        .collect()
}

fn number(element: &Element, name: &str) -> Option<f32> {
    numbers(element.attribute(name)?).first().copied()
}

impl Setter<'_> {
    /// A drawing at one point to the unit, or smaller if it would not fit.
    pub(super) fn drawing(&mut self, svg: &Element, style: Style, width: f32) -> Figure {
        let view = <[f32; 4]>::try_from(numbers(svg.attribute("viewbox").unwrap_or(""))).ok();
        let Some([left, top, own_width, own_height]) =
            view.filter(|view| view[2].min(view[3]) >= 1.0)
        else {
            self.problems.push(Problem::new(
                "`<svg` has no viewBox",
                "give it one, like viewBox=\"0 0 480 200\"",
            ));
            return Figure::default();
        };
        let scale = (width / own_width)
            .min(0.85 * self.page_height / own_height)
            .min(1.0);
        let pen = Pen {
            fill: Some(Colour::INK),
            stroke: None,
            width: 1.0,
            dashes: "",
            font_size: 9.0,
            bold: false,
            anchor: "start",
        };
        let mut items = Vec::new();
        self.shape(
            svg,
            pen,
            Style {
                italic: false,
                ..style
            },
            scale,
            &mut items,
        );
        let items = items
            .into_iter()
            .map(|item| item.moved(-left * scale, -(top + own_height) * scale))
            .collect();
        Figure {
            width: own_width * scale,
            ascent: own_height * scale,
            descent: 0.0,
            items,
        }
    }

    fn paint(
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
            self.problems.push(Problem::new(
                format!("`{name}=\"{text}\"` is not a colour that the PDF can set"),
                "write #rrggbb or none",
            ));
        }
        colour
    }

    fn shape<'e>(
        &mut self,
        element: &'e Element,
        outer: Pen<'e>,
        style: Style,
        scale: f32,
        items: &mut Vec<Item>,
    ) {
        let pen = Pen {
            fill: self.paint(element, "fill", outer.fill),
            stroke: self.paint(element, "stroke", outer.stroke),
            width: number(element, "stroke-width").unwrap_or(outer.width),
            dashes: element
                .attribute("stroke-dasharray")
                .unwrap_or(outer.dashes),
            font_size: number(element, "font-size").unwrap_or(outer.font_size),
            bold: element
                .attribute("font-weight")
                .map_or(outer.bold, |weight| weight == "bold"),
            anchor: element.attribute("text-anchor").unwrap_or(outer.anchor),
        };
        let at = |name| number(element, name).unwrap_or(0.0);
        let corners = |points: &[(f32, f32)]| {
            points
                .iter()
                .map(|&(x, y)| (x, y, false))
                .collect::<Vec<_>>()
        };
        let ring = match &*element.name {
            "line" => corners(&[(at("x1"), at("y1")), (at("x2"), at("y2"))]),
            "polyline" => numbers(element.attribute("points").unwrap_or(""))
                .chunks_exact(2)
                .map(|pair| (pair[0], pair[1], false))
                .collect(),
            "rect" => {
                let (left, top, right, bottom) = (
                    at("x"),
                    at("y"),
                    at("x") + at("width"),
                    at("y") + at("height"),
                );
                corners(&[
                    (left, top),
                    (right, top),
                    (right, bottom),
                    (left, bottom),
                    (left, top),
                ])
            }
            "circle" => circle(at("cx"), at("cy"), at("r")),
            "text" => {
                let style = Style {
                    size: pen.font_size * scale,
                    bold: pen.bold,
                    colour: pen.fill.unwrap_or(Colour::INK),
                    ..style
                };
                let label = self.label(element.text().trim(), style);
                let shift = [("middle", 0.5), ("end", 1.0)]
                    .iter()
                    .find(|(name, _)| *name == pen.anchor)
                    .map_or(0.0, |(_, share)| *share);
                return items.extend(label.items.into_iter().map(|item| {
                    item.moved(at("x") * scale - shift * label.width, at("y") * scale)
                }));
            }
            _ => {
                return element
                    .elements()
                    .for_each(|child| self.shape(child, pen, style, scale, items));
            }
        };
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
        items.push(Item {
            x: 0.0,
            y: 0.0,
            tag: None,
            draw: Draw::Path(Box::new(path)),
        });
    }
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
