//! MathML: rows, fractions, roots, subscripts and superscripts. Bare factors are in ems.

use super::style::Style;
use super::typesetter::Typesetter;
use crate::markup::Element;
use crate::pdf::scene::{Figure, Item, moved};

/// The height of a fraction bar above the baseline, in ems.
const AXIS: f32 = 0.3;
/// The thickness of bars and root signs, in points.
const RULE: f32 = 0.55;

/// A formula, made smaller if it would not fit.
pub fn set(setter: &mut Typesetter, math: &Element, style: Style, width: f32) -> Figure {
    let is_displayed = math.attribute("display") == Some("block");
    let size = if is_displayed {
        1.08 * style.size
    } else {
        style.size
    };
    let figure = row(setter, math, style.sized(size));
    if figure.width <= width {
        return figure;
    }
    row(
        setter,
        math,
        style.sized(size * width / figure.width * 0.97),
    )
}

/// Puts `part` into `whole`, with its origin at (`x`, `y`).
fn place(whole: &mut Figure, part: Figure, x: f32, y: f32) {
    whole.width = whole.width.max(x + part.width);
    whole.ascent = whole.ascent.max(part.ascent - y);
    whole.descent = whole.descent.max(part.descent + y);
    whole.items.extend(moved(part.items, x, y));
}

fn row(setter: &mut Typesetter, parent: &Element, style: Style) -> Figure {
    let mut row = Figure::default();
    for child in parent.elements() {
        let is_operator = &*child.name == "mo"
            && row.width > 0.0
            && !matches!(child.text().trim(), "(" | ")" | "[" | "]" | "/" | ",");
        let space = style.size * if is_operator { 0.28 } else { 0.03 };
        let x = row.width + space;
        place(&mut row, part(setter, child, style), x, 0.0);
        row.width += space;
    }
    row
}

fn part(setter: &mut Typesetter, element: &Element, style: Style) -> Figure {
    let style = style.inside(element, setter.accent);
    let mut children = element.elements();
    match (&*element.name, children.next(), children.next()) {
        ("mfrac", Some(above), Some(below)) => fraction(
            part(setter, above, style),
            part(setter, below, style),
            style,
        ),
        (name @ ("msub" | "msup"), Some(base), Some(script)) => {
            let em = style.size;
            let mut whole = part(setter, base, style);
            let x = whole.width + 0.05 * em;
            let y = if name == "msub" {
                0.2 * em
            } else {
                0.38 * em - whole.ascent
            };
            place(
                &mut whole,
                part(setter, script, style.sized(0.7 * em)),
                x,
                y,
            );
            whole
        }
        ("msqrt", ..) => root(row(setter, element, style), style),
        ("mrow", ..) => row(setter, element, style),
        (name, ..) => {
            let text = element.text();
            let text = text.trim_ascii();
            let is_variable = name == "mi" && text.chars().count() == 1;
            setter.label(
                text,
                Style {
                    italic: is_variable,
                    ..style
                },
            )
        }
    }
}

fn fraction(above: Figure, below: Figure, style: Style) -> Figure {
    let em = style.size;
    let width = above.width.max(below.width) + 0.4 * em;
    let above_y = -(AXIS + 0.14) * em - above.descent;
    let below_y = (0.2 - AXIS) * em + below.ascent;
    let mut whole = Figure::default();
    for (part, y) in [(above, above_y), (below, below_y)] {
        let x = (width - part.width) / 2.0;
        place(&mut whole, part, x, y);
    }
    whole
        .items
        .push(Item::filled(0.0, -AXIS * em, width, RULE, style.colour));
    Figure { width, ..whole }
}

fn root(inner: Figure, style: Style) -> Figure {
    let em = style.size;
    let top = -inner.ascent - 0.2 * em;
    let bottom = inner.descent;
    let right = inner.width + 0.85 * em;
    let knee = bottom - 0.42 * (bottom - top).min(1.6 * em);
    let sign = [
        (0.0, knee + 0.1 * em),
        (0.16 * em, knee),
        (0.38 * em, bottom),
        (0.68 * em, top),
        (right, top),
    ];
    let mut whole = Figure::default();
    whole.items.push(Item::line(&sign, style.colour, RULE, &[]));
    place(&mut whole, inner, 0.76 * em, 0.0);
    Figure {
        width: right,
        ascent: RULE - top,
        ..whole
    }
}
