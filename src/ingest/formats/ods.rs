//! OpenDocument spreadsheets. Read here because calamine gives neither their merged cells nor their percentages.

use roxmltree::Node;

use super::package::{Package, attribute, is};
use crate::error::Result;
use crate::ingest::{Cell, Grid};

pub fn read(file: &str, bytes: &[u8]) -> Result<Vec<Grid>> {
    let mut package = Package::open(file, bytes)?;
    package.check_size()?;
    let xml = package.xml("content.xml")?;
    let content = package.parse(&xml)?;
    content
        .descendants()
        .filter(|node| is(*node, "table"))
        .map(|table| sheet(file, table))
        .collect()
}

fn sheet(file: &str, table: Node) -> Result<Grid> {
    let mut grid = Grid::new(
        file,
        attribute(table, "name").map(|name| format!("sheet {name}")),
    );
    let count = |node, name| {
        attribute(node, name)
            .and_then(|text| text.parse::<u32>().ok())
            .map_or(1, |n| n.max(1) as usize)
    };
    let mut top = 0;
    for row in table.descendants().filter(|node| is(*node, "table-row")) {
        let (height, mut left) = (count(row, "number-rows-repeated"), 0);
        for node in row.children().filter(Node::is_element) {
            let width = count(node, "number-columns-repeated");
            if is(node, "table-cell") {
                let (down, across) = (
                    count(node, "number-rows-spanned"),
                    count(node, "number-columns-spanned"),
                );
                grid.set(top, left, cell(node))?;
                grid.merge(
                    (top, left),
                    (top + height.max(down) - 1, left + width.max(across) - 1),
                )?;
            }
            left += width;
        }
        top += height;
    }
    Ok(grid)
}

fn cell(node: Node) -> Cell {
    let kind = attribute(node, "value-type");
    match attribute(node, "value").and_then(|value| value.parse().ok()) {
        Some(value) if matches!(kind, Some("float" | "percentage")) => {
            Cell::number(value, kind == Some("percentage"))
        }
        _ => {
            let parts = node
                .children()
                .filter(|child| is(*child, "p"))
                .flat_map(|paragraph| paragraph.descendants());
            let text = parts.map(|part| {
                if part.is_text() {
                    part.text().unwrap_or("")
                } else if is(part, "span") {
                    ""
                } else {
                    " "
                }
            });
            Cell::text(&text.collect::<String>())
        }
    }
}
