//! A table's columns: how wide each is, and in what size of type, so that together they fit the page.

use super::style::Style;
use super::typesetter::{Typesetter, Widths};
use crate::markup::Element;
use crate::pdf::scene::Slice;
use crate::theme::Colour;

/// Of the type in a table of data, in points.
const SIZE: f32 = 8.2;
const SMALLEST_SIZE: f32 = 6.2;
/// A word wider than this many ems is broken sooner than let it shrink the whole table.
const WIDEST_WORD: f32 = 11.0;
/// The labels' share of a table of facts.
const LABEL_SHARE: f32 = 0.27;

/// Sets what stands in a cell. It is handed in, since blocks hold tables and cells hold blocks.
pub type SetContents = fn(&mut Typesetter, &Element, Style, f32) -> Vec<Slice>;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Data,
    /// Labels beside values.
    Facts,
    /// Equal columns without rules.
    Plain,
}

pub struct Row<'a> {
    pub element: &'a Element,
    pub is_head: bool,
    /// Each with its first column.
    pub cells: Vec<(usize, &'a Element)>,
}

impl Row<'_> {
    /// The extra room, in ems, that keeps text clear of a figure set against it from the left.
    pub fn gutter(&self, column: usize) -> f32 {
        let is_figure = |column| {
            self.cells
                .iter()
                .any(|(first, cell)| *first == column && cell.has_class("num"))
        };
        if column > 0 && is_figure(column - 1) && !is_figure(column) {
            0.7
        } else {
            0.0
        }
    }
}

/// What all the rows of one table share.
pub struct Grid {
    pub kind: Kind,
    pub style: Style,
    pub contents: SetContents,
    /// The left edge of each column, and the right edge of the last.
    pub edges: Vec<f32>,
}

impl Grid {
    /// A grid that has no columns yet.
    pub fn new(table: &Element, style: Style, contents: SetContents) -> Self {
        let (kind, style) = if table.has_class("facts") {
            (Kind::Facts, style)
        } else if table.has_class("plain") {
            (Kind::Plain, style)
        } else {
            (Kind::Data, style.sized(SIZE))
        };
        Self {
            kind,
            style,
            contents,
            edges: vec![0.0],
        }
    }

    pub fn width(&self) -> f32 {
        self.edges[self.edges.len() - 1]
    }

    pub fn side_padding(&self) -> f32 {
        0.45 * self.style.size
    }

    pub fn top_padding(&self) -> f32 {
        0.3 * self.style.size
    }

    pub fn cell_style(&self, row: &Row, cell: &Element, accent: Colour) -> Style {
        let mut style = self.style.inside(row.element, accent);
        match (&*cell.name, self.kind) {
            ("th", Kind::Data) if row.is_head => style = style.bold_in(Colour::WHITE),
            ("th", Kind::Facts | Kind::Plain) => style = style.muted(),
            _ => style.bold |= row.element.has_class("governing") || row.element.has_class("total"),
        }
        style.inside(cell, accent)
    }

    /// Shares `width` out among `count` columns.
    pub fn fit(&mut self, setter: &mut Typesetter, rows: &[Row], count: usize, width: f32) {
        let widths = match self.kind {
            Kind::Facts if count == 2 => vec![LABEL_SHARE * width, (1.0 - LABEL_SHARE) * width],
            Kind::Facts | Kind::Plain => vec![width / count as f32; count],
            Kind::Data => {
                let mut needs = self.measure(setter, rows, count, width);
                let scale = type_scale(&needs, width);
                self.style.size *= scale;
                for need in &mut needs {
                    need.least *= scale;
                    need.most *= scale;
                }
                share_out(&needs, width)
            }
        };
        for width in widths {
            self.edges.push(self.width() + width);
        }
    }

    fn measure(
        &self,
        setter: &mut Typesetter,
        rows: &[Row],
        count: usize,
        width: f32,
    ) -> Vec<Widths> {
        let padding = 2.0 * self.side_padding() + 0.1;
        let mut needs = vec![
            Widths {
                least: padding + SIZE,
                most: padding + SIZE
            };
            count
        ];
        for row in rows {
            for &(column, cell) in row
                .cells
                .iter()
                .filter(|(_, cell)| cell.span("colspan") == 1)
            {
                setter.measured = Some(Widths::default());
                (self.contents)(
                    setter,
                    cell,
                    self.cell_style(row, cell, setter.accent),
                    width,
                );
                let own = setter.measured.take().unwrap_or_default();
                let padding = padding + row.gutter(column) * SIZE;
                // A heading wraps happily, and no text claims more than half the page.
                let unwrapped = if row.is_head {
                    own.most / 2.0
                } else {
                    own.most
                };
                let need = &mut needs[column];
                need.least = need.least.max(own.least.min(WIDEST_WORD * SIZE) + padding);
                need.most = need
                    .most
                    .max(unwrapped.min(width / 2.0) + padding)
                    .max(need.least);
            }
        }
        needs
    }
}

/// How much smaller the type is set: a little to spare long cells from wrapping, and more to spare words from breaking.
fn type_scale(needs: &[Widths], width: f32) -> f32 {
    let least: f32 = needs.iter().map(|need| need.least).sum();
    let comfortable: f32 = needs
        .iter()
        .map(|need| need.most.min(need.least * 1.5))
        .sum();
    (width / comfortable)
        .clamp(0.9, 1.0)
        .min(width / least)
        .max(SMALLEST_SIZE / SIZE)
}

/// Column widths that add up to `width`.
fn share_out(needs: &[Widths], width: f32) -> Vec<f32> {
    const BISECTIONS: usize = 30;
    let least: f32 = needs.iter().map(|need| need.least).sum();
    let most: f32 = needs.iter().map(|need| need.most).sum();
    if most <= width {
        // Half of what is left over goes by size, and half in equal parts.
        let share = |need: &Widths| 0.5 * need.most / most + 0.5 / needs.len() as f32;
        return needs
            .iter()
            .map(|need| need.most + (width - most) * share(need))
            .collect();
    }
    // Level out what each column gets above its floor, so that short columns, which hold the numbers, are served first.
    let widths_at = |level: f32| {
        needs.iter().map(move |need| {
            if least <= width {
                need.most.min(need.least + level)
            } else {
                need.least.min(level)
            }
        })
    };
    let (mut low, mut high) = (0.0, width);
    for _ in 0..BISECTIONS {
        let level = (low + high) / 2.0;
        if widths_at(level).sum::<f32>() > width {
            high = level;
        } else {
            low = level;
        }
    }
    widths_at(low).collect()
}
