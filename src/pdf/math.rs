//! MathML: rows, fractions, roots, subscripts and superscripts.

use super::flow::Setter;
use super::scene::{Figure, Item};
use super::style::Style;
use crate::markup::Element;

/// The height of a fraction bar above the baseline, in ems.
const AXIS: f32 = 0.3;
const RULE: f32 = 0.55;

impl Figure {
    /// Takes in `part` with its origin at (`x`, `y`).
    fn place(&mut self, part: Self, x: f32, y: f32) {
        self.width = self.width.max(x + part.width);
        self.ascent = self.ascent.max(part.ascent - y);
        self.descent = self.descent.max(part.descent + y);
        self.items
            .extend(part.items.into_iter().map(|item| item.moved(x, y)));
    }
}

impl Setter<'_> {
    /// A formula, made smaller if it would not fit.
    pub(super) fn formula(&mut self, math: &Element, style: Style, width: f32) -> Figure {
        let size = if math.attribute("display") == Some("block") {
            1.08 * style.size
        } else {
            style.size
        };
        let figure = self.math_row(math, Style { size, ..style });
        if figure.width <= width {
            figure
        } else {
            self.math_row(
                math,
                Style {
                    size: size * width / figure.width * 0.97,
                    ..style
                },
            )
        }
    }

    fn math_row(&mut self, parent: &Element, style: Style) -> Figure {
        let mut row = Figure::default();
        for child in parent.elements() {
            let is_operator = &*child.name == "mo"
                && row.width > 0.0
                && !matches!(child.text().trim(), "(" | ")" | "[" | "]" | "/" | ",");
            let space = if is_operator {
                0.28 * style.size
            } else {
                0.03 * style.size
            };
            let part = self.math(child, style);
            row.place(part, row.width + space, 0.0);
            row.width += space;
        }
        row
    }

    fn math(&mut self, element: &Element, style: Style) -> Figure {
        let (em, style) = (style.size, self.styled(element, style));
        let mut parts = element.elements();
        let mut whole = Figure::default();
        match (&*element.name, parts.next(), parts.next()) {
            ("mfrac", Some(above), Some(below)) => {
                let (above, below) = (self.math(above, style), self.math(below, style));
                let width = above.width.max(below.width) + 0.4 * em;
                let places = [
                    (
                        (width - above.width) / 2.0,
                        -(AXIS + 0.14) * em - above.descent,
                    ),
                    (
                        (width - below.width) / 2.0,
                        (0.2 - AXIS) * em + below.ascent,
                    ),
                ];
                [above, below]
                    .into_iter()
                    .zip(places)
                    .for_each(|(part, (x, y))| whole.place(part, x, y));
                whole
                    .items
                    .push(Item::filled(0.0, -AXIS * em, width, RULE, style.colour));
                whole.width = width;
            }
            (name @ ("msub" | "msup"), Some(base), Some(script)) => {
                let base = self.math(base, style);
                let y = if name == "msub" {
                    0.2 * em
                } else {
                    0.38 * em - base.ascent
                };
                whole.place(base, 0.0, 0.0);
                let script = self.math(
                    script,
                    Style {
                        size: 0.7 * em,
                        ..style
                    },
                );
                whole.place(script, whole.width + 0.05 * em, y);
            }
            ("msqrt", ..) => {
                let inner = self.math_row(element, style);
                let (top, bottom, right) = (
                    -inner.ascent - 0.2 * em,
                    inner.descent,
                    inner.width + 0.85 * em,
                );
                let knee = bottom - 0.42 * (bottom - top).min(1.6 * em);
                let sign = [
                    (0.0, knee + 0.1 * em),
                    (0.16 * em, knee),
                    (0.38 * em, bottom),
                    (0.68 * em, top),
                    (right, top),
                ];
                whole.items.push(Item::line(&sign, style.colour, RULE, &[]));
                whole.place(inner, 0.76 * em, 0.0);
                (whole.width, whole.ascent) = (right, RULE - top);
            }
            ("mrow", ..) => whole = self.math_row(element, style),
            (name, ..) => {
                let text = element.text();
                let text = text.trim_ascii();
                let is_variable = name == "mi" && text.chars().count() == 1;
                whole = self.label(
                    text,
                    Style {
                        italic: is_variable,
                        ..style
                    },
                );
            }
        }
        whole
    }
}
