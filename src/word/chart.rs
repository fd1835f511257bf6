//! A chart as shapes of Word's own, which every edition draws and a reader can edit.

use super::run::{self, Letters};
use crate::markup::{Element, escape};
use crate::theme::Colour;

/// A group's coordinates are whole numbers, so they are in tenths of a point.
const STEPS: f32 = 10.0;
const LABEL_SIZE: f32 = 8.0;
/// About how wide a character is, as a share of its size, with room to spare.
const CHARACTER_WIDTH: f32 = 0.62;

fn number(element: &Element, name: &str) -> f32 {
    element
        .attribute(name)
        .and_then(|text| text.parse().ok())
        .unwrap_or(0.0)
}

fn place([left, top, width, height]: [f32; 4]) -> String {
    let [left, top, width, height] =
        [left, top, width, height].map(|points| (points * STEPS).round());
    format!("style=\"position:absolute;left:{left};top:{top};width:{width};height:{height}\"")
}

/// A shape, filled and stroked as its SVG element is.
fn painted(kind: &str, geometry: &str, element: &Element) -> String {
    let colour = |name| {
        element
            .attribute(name)
            .filter(|&colour| colour != "none")
            .map(escape)
    };
    let fill = colour("fill").map_or("filled=\"f\"".into(), |colour| {
        format!("fillcolor=\"{colour}\"")
    });
    let weight = number(element, "stroke-width").max(0.4);
    let stroke = colour("stroke").map_or("stroked=\"f\"".into(), |colour| {
        format!("strokecolor=\"{colour}\" strokeweight=\"{weight}pt\"")
    });
    let dashes = element
        .attribute("stroke-dasharray")
        .map_or("", |_| "<v:stroke dashstyle=\"dash\"/>");
    format!("<v:{kind} {geometry} {fill} {stroke}>{dashes}</v:{kind}>")
}

fn line(points: &[f32], size: [f32; 2], element: &Element) -> String {
    let steps: Vec<String> = points
        .iter()
        .map(|points| (points * STEPS).round().to_string())
        .collect();
    let (start, rest) = steps.split_at(steps.len().min(2));
    let [across, down] = size.map(|points| (points * STEPS).round());
    let geometry = format!(
        "{} coordsize=\"{across},{down}\" path=\"m{}l{}e\"",
        place([0.0, 0.0, size[0], size[1]]),
        start.join(","),
        rest.join(",")
    );
    painted("shape", &geometry, element)
}

fn label(element: &Element) -> String {
    let text = element.text();
    let width = (text.chars().count() as f32 + 1.0) * LABEL_SIZE * CHARACTER_WIDTH;
    let (align, shift) = match element.attribute("text-anchor") {
        Some("middle") => ("center", width / 2.0),
        Some("end") => ("right", width),
        _ => ("left", 0.0),
    };
    let colour = element
        .attribute("fill")
        .and_then(Colour::parse)
        .unwrap_or(Colour::INK);
    let run = run::text(&text, Letters::PLAIN.coloured(colour).sized(LABEL_SIZE));
    format!(
        "<v:rect {} filled=\"f\" stroked=\"f\"><v:textbox inset=\"0,0,0,0\"><w:txbxContent>\
         <w:p><w:pPr><w:spacing w:after=\"0\"/><w:jc w:val=\"{align}\"/></w:pPr>{run}</w:p>\
         </w:txbxContent></v:textbox></v:rect>",
        place([
            number(element, "x") - shift,
            number(element, "y") - LABEL_SIZE,
            width,
            1.5 * LABEL_SIZE
        ])
    )
}

fn shape(element: &Element, size: [f32; 2]) -> String {
    let numbers = |names: [&str; 4]| names.map(|name| number(element, name));
    match &*element.name {
        "rect" => painted(
            "rect",
            &place(numbers(["x", "y", "width", "height"])),
            element,
        ),
        "circle" => {
            let [x, y, radius, _] = numbers(["cx", "cy", "r", "r"]);
            painted(
                "oval",
                &place([x - radius, y - radius, 2.0 * radius, 2.0 * radius]),
                element,
            )
        }
        "line" => line(&numbers(["x1", "y1", "x2", "y2"]), size, element),
        "polyline" => line(&list(element, "points"), size, element),
        "text" => label(element),
        _ => String::new(),
    }
}

fn list(element: &Element, name: &str) -> Vec<f32> {
    let numbers = element.attribute(name).unwrap_or("").split([' ', ',']);
    numbers.filter_map(|number| number.parse().ok()).collect()
}

pub fn shapes(svg: &Element) -> Option<String> {
    let [_, _, width, height] = list(svg, "viewbox").try_into().ok()?;
    let shapes: String = svg
        .walk()
        .map(|element| shape(element, [width, height]))
        .collect();
    let title = escape(&svg.find("title").map(Element::text).unwrap_or_default());
    let [across, down] = [width, height].map(|points| (points * STEPS).round());
    Some(format!(
        "<w:r><w:pict><v:group alt=\"{title}\" style=\"width:{width}pt;height:{height}pt\" coordorigin=\"0,0\" \
         coordsize=\"{across},{down}\">{shapes}</v:group></w:pict></w:r>"
    ))
}
