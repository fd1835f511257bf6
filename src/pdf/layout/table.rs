//! Tables: heads that repeat, and rows that stay whole.

use std::ops::Range;
use std::rc::Rc;

use super::column::Column;
use super::grid::{Grid, Kind, Row, SetContents};
use super::style::Style;
use super::typesetter::Typesetter;
use crate::error::Problem;
use crate::markup::{Columns, Element};
use crate::pdf::scene::{Draw, Item, Keep, Slice, moved};
use crate::pdf::structure::Role;
use crate::theme::{Colour, row_background};

/// The height in points that a signature gets, and its line's share of the cell's width.
const SIGNING_ROOM: f32 = 44.0;
const SIGNING_LINE: f32 = 0.86;
const MAX_COLUMNS: usize = 24;
/// A table up to this many points tall is kept on one page.
const SMALL_TABLE: f32 = 330.0;

pub fn set(
    setter: &mut Typesetter,
    table: &Element,
    style: Style,
    width: f32,
    contents: SetContents,
    column: &mut Column,
) {
    let rows = place_cells(table);
    let last_cells = rows.iter().filter_map(|row| row.cells.last());
    let count = last_cells
        .map(|(first, cell)| first + cell.span("colspan"))
        .max()
        .unwrap_or(0);
    if count > MAX_COLUMNS {
        setter.problems.push(Problem::new(
            format!("a table has more than {MAX_COLUMNS} columns"),
            "split it",
        ));
        return;
    }
    let start = column.slices.len();
    if let Some(caption) = table.elements().find(|child| &*child.name == "caption") {
        let style = setter.nested(Role::Caption, style.inside(caption, setter.accent));
        column.extend(contents(setter, caption, style, width));
        column.space(3.0);
    }
    let mut grid = Grid::new(table, style, contents);
    grid.fit(setter, &rows, count, width);

    let (head, mut body) = rows.split_at(rows.iter().take_while(|row| row.is_head).count());
    let head = (!head.is_empty()).then(|| band(setter, head, &grid));
    let repeated = head
        .as_ref()
        .and_then(|head| repeatable(head, setter.page_height));
    column.extend(head);
    if body.is_empty() {
        column.keep_together(start, Keep::Must);
    } else {
        column.keep_with_next(start, Keep::Must);
    }
    let first_row = column.slices.len();
    while !body.is_empty() {
        let (tied, rest) = body.split_at(tied_rows(body));
        column.push(Slice {
            head: repeated.clone(),
            ..band(setter, tied, &grid)
        });
        body = rest;
    }

    let height: f32 = column.slices[start..]
        .iter()
        .map(|slice| slice.height)
        .sum();
    if height < SMALL_TABLE {
        column.keep_together(start, Keep::Must);
    }
    // No row is left alone on a page.
    column.keep_together(column.slices.len().saturating_sub(2).max(start), Keep::Must);
    if let [first, _, ..] = &mut column.slices[first_row..] {
        first.keep = first.keep.max(Keep::Prefer);
    }
}

fn place_cells(table: &Element) -> Vec<Row<'_>> {
    let mut columns = Columns::default();
    table
        .rows()
        .into_iter()
        .enumerate()
        .map(|(index, (element, is_head))| Row {
            element,
            is_head,
            cells: columns.place(index, element),
        })
        .collect()
}

/// The head as decoration for later pages, unless it would crowd them.
fn repeatable(head: &Slice, page_height: f32) -> Option<Rc<Slice>> {
    if head.height >= page_height / 3.0 {
        return None;
    }
    let items = head.items.iter().map(|item| item.clone().tagged(None));
    Some(Rc::new(Slice::new(head.height, items.collect())))
}

/// How many of the first rows are tied together by cells that span down.
fn tied_rows(rows: &[Row]) -> usize {
    let mut end = 1;
    for (index, row) in rows.iter().enumerate() {
        if index == end {
            break;
        }
        for (_, cell) in &row.cells {
            end = end.max(index + cell.span("rowspan"));
        }
    }
    end.min(rows.len())
}

/// A cell that is set, and waits for the heights of its rows.
struct Cell {
    rows: Range<usize>,
    left: f32,
    width: f32,
    /// From its left edge to its text.
    inset: f32,
    is_for_signing: bool,
    content: Slice,
}

/// Rows that spans tie together, as one slice.
fn band(setter: &mut Typesetter, rows: &[Row], grid: &Grid) -> Slice {
    let mut heights = vec![grid.style.size; rows.len()];
    let mut cells = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let row_style = setter.nested(Role::TR, grid.style);
        for &(column, element) in &row.cells {
            let span = index..(index + element.span("rowspan")).min(rows.len());
            let style = Style {
                tag: row_style.tag,
                ..grid.cell_style(row, element, setter.accent)
            };
            let cell = set_cell(setter, grid, row, (column, element), span, style);
            // A cell that spans rows stretches the last of them.
            let last = cell.rows.end - 1;
            let least = if cell.is_for_signing {
                SIGNING_ROOM
            } else {
                0.0
            };
            let above: f32 = heights[index..last].iter().sum();
            heights[last] = heights[last]
                .max(cell.content.height.max(least) + 2.0 * grid.top_padding() - above);
            cells.push(cell);
        }
    }
    draw_band(rows, &heights, cells, grid, setter.accent)
}

fn set_cell(
    setter: &mut Typesetter,
    grid: &Grid,
    row: &Row,
    (column, element): (usize, &Element),
    rows: Range<usize>,
    style: Style,
) -> Cell {
    let style = setter.nested(
        if &*element.name == "th" {
            Role::TH
        } else {
            Role::TD
        },
        style,
    );
    let across = element.span("colspan");
    setter
        .structure
        .set_cell(style.tag, across, rows.len(), row.is_head);
    let left = grid.edges[column];
    let width = grid.edges[column + across] - left;
    let inset = if grid.kind != Kind::Data && column == 0 {
        0.0
    } else {
        grid.side_padding() + row.gutter(column) * grid.style.size
    };
    let mut content = Slice::stack((grid.contents)(
        setter,
        element,
        style,
        width - inset - grid.side_padding(),
    ));
    let is_for_signing = element.has_class("sign");
    if let Some(title) = element.attribute("title").filter(|_| is_for_signing) {
        let field = Draw::Signature {
            width: width * SIGNING_LINE,
            height: SIGNING_ROOM,
            title: title.into(),
        };
        let tag = setter.tag(Role::Form, style.tag);
        content
            .items
            .push(Item::at(0.0, content.height - SIGNING_ROOM, field).tagged(tag));
    }
    if content.items.is_empty() {
        content
            .items
            .push(Item::at(0.0, 0.0, Draw::Nothing).tagged(style.tag));
    }
    Cell {
        rows,
        left,
        width,
        inset,
        is_for_signing,
        content,
    }
}

fn draw_band(
    rows: &[Row],
    heights: &[f32],
    cells: Vec<Cell>,
    grid: &Grid,
    accent: Colour,
) -> Slice {
    let top_of = |row: usize| heights[..row].iter().sum::<f32>();
    let rule =
        |left, bottom: f32, width| Item::filled(left, bottom - 0.5, width, 0.5, Colour::RULE);
    let mut items = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        if let Some(colour) =
            row_background(row.element, row.is_head, accent).filter(|_| grid.kind == Kind::Data)
        {
            items.push(Item::filled(
                0.0,
                top_of(index),
                grid.width(),
                heights[index],
                colour,
            ));
        }
    }
    let is_ruled = grid.kind != Kind::Plain && !rows[0].is_head;
    for cell in cells {
        let x = cell.left + cell.inset;
        let bottom = top_of(cell.rows.end);
        let sits_low = rows[cell.rows.start].is_head || cell.is_for_signing;
        let y = if sits_low {
            bottom - grid.top_padding() - cell.content.height
        } else {
            top_of(cell.rows.start) + grid.top_padding()
        };
        items.extend(moved(cell.content.items, x, y));
        if cell.is_for_signing {
            items.push(Item::filled(
                x,
                bottom - 0.6,
                cell.width * SIGNING_LINE,
                0.6,
                Colour::INK,
            ));
        } else if is_ruled && cell.rows.end < rows.len() {
            items.push(rule(cell.left, bottom, cell.width));
        }
    }
    let height = top_of(rows.len());
    if is_ruled {
        items.push(rule(0.0, height, grid.width()));
    }
    items.shrink_to_fit();
    Slice::new(height, items)
}
