//! Tables: columns that fit the page, heads that repeat, and rows that stay whole.

use std::rc::Rc;

use super::flow::{Column, Setter};
use super::scene::{Colour, Draw, Item, Keep, Slice};
use super::style::Style;
use crate::error::Problem;
use crate::markup::{Columns, Element};

/// The height in points that a signature gets, and its line's share of the cell's width.
const SIGNING_ROOM: f32 = 44.0;
const SIGNING_LINE: f32 = 0.86;
const SIZE: f32 = 8.2;
const SMALLEST_SIZE: f32 = 6.2;
const MAX_COLUMNS: usize = 24;
/// A word wider than this many ems is broken sooner than let it shrink the whole table.
const WIDEST_WORD: f32 = 11.0;
/// A table up to this tall is kept on one page.
const SMALL_TABLE: f32 = 330.0;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Data,
    /// Labels beside values.
    Facts,
    /// Equal columns without rules.
    Plain,
}

struct Row<'a> {
    element: &'a Element,
    is_head: bool,
    cells: Vec<(usize, &'a Element)>,
}

impl Row<'_> {
    /// The extra room, in ems, that keeps text clear of a figure set against it from the left.
    fn gutter(&self, column: usize) -> f32 {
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
struct Grid {
    kind: Kind,
    style: Style,
    /// The left edge of each column, and the right edge of the last.
    edges: Vec<f32>,
}

impl Grid {
    /// The space beside, and above and below, a cell's text.
    fn padding(&self) -> (f32, f32) {
        (0.45 * self.style.size, 0.3 * self.style.size)
    }
}

impl Setter<'_> {
    pub(super) fn table(&mut self, table: &Element, style: Style, width: f32, column: &mut Column) {
        let mut placer = Columns::default();
        let place = |(index, (element, is_head))| Row {
            element,
            is_head,
            cells: placer.place(index, element),
        };
        let rows: Vec<Row> = table.rows().into_iter().enumerate().map(place).collect();
        let count = rows
            .iter()
            .filter_map(|row| row.cells.last())
            .map(|(first, cell)| first + cell.span("colspan"))
            .max()
            .unwrap_or(0);
        if count > MAX_COLUMNS {
            return self.problems.push(Problem::new(
                format!("a table has more than {MAX_COLUMNS} columns"),
                "split it",
            ));
        }
        let start = column.slices.len();
        if let Some(caption) = table.elements().find(|child| &*child.name == "caption") {
            let style = Style {
                tag: self.tag("Caption", style.tag),
                ..self.styled(caption, style)
            };
            self.contents(caption, style, width, true)
                .into_iter()
                .for_each(|line| column.push(line));
            column.space(3.0);
        }
        let kind = [("facts", Kind::Facts), ("plain", Kind::Plain)]
            .into_iter()
            .find(|(class, _)| table.has_class(class));
        let grid = self.grid(
            &rows,
            count,
            kind.map_or(Kind::Data, |(_, kind)| kind),
            style,
            width,
        );
        let (head, body) = rows.split_at(rows.iter().take_while(|row| row.is_head).count());
        let head = (!head.is_empty()).then(|| self.band(head, &grid));
        let repeated = head
            .clone()
            .filter(|head| head.height < self.page_height / 3.0)
            .map(|mut head| {
                head.items.iter_mut().for_each(|item| item.tag = None);
                Rc::new(head)
            });
        head.into_iter().for_each(|head| column.push(head));
        column.keep(start, Keep::Must, !body.is_empty());
        let mut rest = body;
        while !rest.is_empty() {
            let (mut joined, mut index) = (1, 0);
            while index < joined.min(rest.len()) {
                joined = rest[index]
                    .cells
                    .iter()
                    .map(|(_, cell)| index + cell.span("rowspan"))
                    .fold(joined, usize::max);
                index += 1;
            }
            column.push(Slice {
                head: repeated.clone(),
                ..self.band(&rest[..index], &grid)
            });
            rest = &rest[index..];
        }
        let is_small = column.slices[start..]
            .iter()
            .map(|slice| slice.height)
            .sum::<f32>()
            < SMALL_TABLE;
        column.keep(
            if is_small {
                start
            } else {
                column.slices.len().saturating_sub(2).max(start)
            },
            Keep::Prefer,
            false,
        );
    }

    fn cell_style(&self, row: &Row, cell: &Element, grid: &Grid) -> Style {
        let mut style = self.styled(row.element, grid.style);
        match (&*cell.name, grid.kind) {
            ("th", Kind::Data) if row.is_head => {
                style = Style {
                    bold: true,
                    colour: Colour::WHITE,
                    ..style
                }
            }
            ("th", Kind::Facts | Kind::Plain) => style.colour = Colour::MUTED,
            _ => style.bold |= row.element.has_class("governing") || row.element.has_class("total"),
        }
        self.styled(cell, style)
    }

    fn grid(&mut self, rows: &[Row], count: usize, kind: Kind, style: Style, width: f32) -> Grid {
        let mut grid = Grid {
            kind,
            style: if kind == Kind::Data {
                Style {
                    size: SIZE,
                    ..style
                }
            } else {
                style
            },
            edges: vec![0.0],
        };
        let widths = match kind {
            Kind::Facts if count == 2 => vec![0.27 * width, 0.73 * width],
            Kind::Facts | Kind::Plain => vec![width / count as f32; count],
            Kind::Data => {
                let needs = self.measure(rows, count, &grid, width);
                let least: f32 = needs.iter().map(|(least, _)| least).sum();
                let comfortable: f32 = needs
                    .iter()
                    .map(|(least, most)| most.min(least * 1.5))
                    .sum();
                // Smaller type first; only then are words broken.
                let scale = (width / comfortable)
                    .clamp(0.9, 1.0)
                    .min(width / least)
                    .max(SMALLEST_SIZE / SIZE);
                grid.style.size *= scale;
                share_out(
                    &needs
                        .iter()
                        .map(|(least, most)| (least * scale, most * scale))
                        .collect::<Vec<_>>(),
                    width,
                )
            }
        };
        widths
            .iter()
            .for_each(|width| grid.edges.push(grid.edges[grid.edges.len() - 1] + width));
        grid
    }

    /// The least and the most width that each column can use.
    fn measure(&mut self, rows: &[Row], count: usize, grid: &Grid, width: f32) -> Vec<(f32, f32)> {
        let padding = 2.0 * grid.padding().0 + 0.1;
        let mut needs = vec![(padding + SIZE, padding + SIZE); count];
        for row in rows {
            for &(first, cell) in row
                .cells
                .iter()
                .filter(|(_, cell)| cell.span("colspan") == 1)
            {
                self.measured = Some((0.0, 0.0));
                self.contents(cell, self.cell_style(row, cell, grid), width, true);
                let (least, most) = self.measured.take().unwrap_or_default();
                let padding = padding + row.gutter(first) * SIZE;
                let least = least.min(WIDEST_WORD * SIZE) + padding;
                // A heading wraps happily, and no text claims more than half the page.
                let most = if row.is_head { most / 2.0 } else { most }.min(width / 2.0) + padding;
                needs[first] = (
                    needs[first].0.max(least),
                    needs[first].1.max(most).max(least),
                );
            }
        }
        needs
    }

    /// Rows that spans tie together, as one slice.
    fn band(&mut self, rows: &[Row], grid: &Grid) -> Slice {
        let (pad_x, pad_y) = grid.padding();
        let mut heights = vec![grid.style.size; rows.len()];
        let mut cells = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            let row_tag = self.tag("TR", grid.style.tag);
            for &(first, cell) in &row.cells {
                let tag = self.tag(if &*cell.name == "th" { "TH" } else { "TD" }, row_tag);
                let (across, down) = (
                    cell.span("colspan"),
                    cell.span("rowspan").min(rows.len() - index),
                );
                self.structure.set_cell(tag, across, down, row.is_head);
                let (left, right) = (grid.edges[first], grid.edges[first + across]);
                let inset = if grid.kind != Kind::Data && first == 0 {
                    0.0
                } else {
                    pad_x + row.gutter(first) * grid.style.size
                };
                let style = Style {
                    tag,
                    ..self.cell_style(row, cell, grid)
                };
                let mut content =
                    Slice::stack(self.contents(cell, style, right - left - inset - pad_x, true));
                if let Some(title) = cell.attribute("title").filter(|_| cell.has_class("sign")) {
                    let (width, height) = ((right - left) * SIGNING_LINE, SIGNING_ROOM);
                    let draw = Draw::Signature {
                        width,
                        height,
                        title: title.into(),
                    };
                    content.items.push(Item {
                        x: 0.0,
                        y: content.height - height,
                        tag: self.tag("Form", tag),
                        draw,
                    });
                }
                if content.items.is_empty() {
                    content.items.push(Item {
                        x: 0.0,
                        y: 0.0,
                        tag,
                        draw: Draw::Nothing,
                    });
                }
                let room = if cell.has_class("sign") {
                    SIGNING_ROOM
                } else {
                    0.0
                };
                let needed = content.height.max(room) + 2.0 * pad_y
                    - heights[index..index + down - 1].iter().sum::<f32>();
                heights[index + down - 1] = heights[index + down - 1].max(needed);
                cells.push((index..index + down, left, right, inset, cell, content));
            }
        }
        let top_of = |row: usize| heights[..row].iter().sum::<f32>();
        let width = grid.edges[grid.edges.len() - 1];
        let mut items = Vec::new();
        for (index, row) in rows.iter().enumerate().filter(|_| grid.kind == Kind::Data) {
            let marked = row
                .element
                .has_class("governing")
                .then(|| self.accent.tint(0.13));
            let ground = if row.is_head {
                Some(self.accent)
            } else {
                marked.or(row
                    .element
                    .has_class("total")
                    .then(|| Colour::RULE.tint(0.3)))
            };
            items.extend(
                ground
                    .map(|colour| Item::filled(0.0, top_of(index), width, heights[index], colour)),
            );
        }
        let is_ruled = grid.kind != Kind::Plain && !rows[0].is_head;
        for (span, left, right, inset, cell, content) in cells {
            let (top, bottom) = (top_of(span.start), top_of(span.end));
            let sits_low = rows[span.start].is_head || cell.has_class("sign");
            let y = if sits_low {
                bottom - pad_y - content.height
            } else {
                top + pad_y
            };
            items.extend(
                content
                    .items
                    .into_iter()
                    .map(|item| item.moved(left + inset, y)),
            );
            if cell.has_class("sign") {
                items.push(Item::filled(
                    left + inset,
                    bottom - 0.6,
                    (right - left) * SIGNING_LINE,
                    0.6,
                    Colour::INK,
                ));
            } else if is_ruled && span.end < rows.len() {
                items.push(Item::filled(
                    left,
                    bottom - 0.5,
                    right - left,
                    0.5,
                    Colour::RULE,
                ));
            }
        }
        let height = top_of(rows.len());
        items.extend(is_ruled.then(|| Item::filled(0.0, height - 0.5, width, 0.5, Colour::RULE)));
        items.shrink_to_fit();
        Slice {
            height,
            items,
            ..Slice::default()
        }
    }
}

/// Column widths that add up to `width`, from each one's least and most.
fn share_out(needs: &[(f32, f32)], width: f32) -> Vec<f32> {
    let (least, most) = needs
        .iter()
        .fold((0.0, 0.0), |sum, need| (sum.0 + need.0, sum.1 + need.1));
    if most <= width {
        return needs
            .iter()
            .map(|need| need.1 + (width - most) * (0.5 * need.1 / most + 0.5 / needs.len() as f32))
            .collect();
    }
    // Level out what each column gets above its floor, so that short columns, which hold the numbers, are served first.
    let fits = least <= width;
    let widths = |level: f32| {
        needs.iter().map(move |&(least, most)| {
            if fits {
                most.min(least + level)
            } else {
                least.min(level)
            }
        })
    };
    let (mut low, mut high) = (0.0, width);
    for _ in 0..30 {
        let level = (low + high) / 2.0;
        if widths(level).sum::<f32>() > width {
            high = level
        } else {
            low = level
        }
    }
    widths(low).collect()
}
