//! Excel's "XML Spreadsheet 2003", which test software often writes under the name `.xls`.

use std::collections::HashMap;
use std::iter::repeat;

use roxmltree::Node;

use super::number_format::NumberFormat;
use super::package::{attribute, child, is, is_true};
use super::sheet::{self, PAGE_FOOTER, PAGE_HEADER, Run, Sheet, Style};
use super::{Cell, Grid, Look, Mark, Position, Stored, cell_name, xml};
use crate::error::Result;
use crate::ingest::limits::MAX_COLUMNS;

type Styles<'x> = HashMap<&'x str, Style>;

pub fn read(file: &str, mut bytes: &[u8]) -> Result<Vec<Grid>> {
    let text = xml::text(file, &mut bytes)?;
    let document = xml::parse(file, text.trim_start())?;
    let mut styles = Styles::new();
    for node in all(document.root(), "Style") {
        let style = read_style(node, &styles);
        styles.insert(attribute(node, "ID").unwrap_or_default(), style);
    }
    let sheets = all(document.root(), "Worksheet").map(|node| read_sheet(file, node, &styles));
    Ok(sheet::finish(sheets.collect(), false))
}

fn all<'a, 'x>(parent: Node<'a, 'x>, name: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    parent.descendants().filter(move |node| is(*node, name))
}

fn read_style(node: Node, styles: &Styles) -> Style {
    let parent = attribute(node, "Parent").and_then(|id| styles.get(id));
    let mut style = parent.cloned().unwrap_or_default();
    if let Some(font) = child(node, "Font") {
        style.look = Look {
            raised: attribute(font, "VerticalAlign") == Some("Superscript"),
            mark: is_true(attribute(font, "StrikeThrough")).then_some(Mark::Struck),
        };
    }
    if let Some(code) = child(node, "NumberFormat").and_then(|own| attribute(own, "Format")) {
        // The built-in formats have names, whose letters would be read as codes.
        style.format = NumberFormat::parse(match code {
            "Percent" => "0%",
            "Standard" | "Fixed" | "Scientific" | "General Number" | "Currency" => "0",
            _ => code,
        });
    }
    style
}

fn number(node: Node, name: &str) -> Option<usize> {
    Some(attribute(node, name)?.parse::<u32>().ok()? as usize)
}

/// Each column, row or cell with the first and last place that it covers. One without an index follows the one before.
fn placed<'a, 'x: 'a>(
    nodes: impl Iterator<Item = Node<'a, 'x>>,
    span: &'static str,
) -> impl Iterator<Item = (Node<'a, 'x>, usize, usize)> {
    nodes.scan(0, move |next, node| {
        let first = number(node, "Index").map_or(*next, |index| index.saturating_sub(1));
        let last = first + number(node, span).unwrap_or(0);
        *next = last + 1;
        Some((node, first, last))
    })
}

fn read_sheet(file: &str, node: Node, styles: &Styles) -> Sheet {
    let is_hidden = all(node, "Visible").any(|state| state.text() != Some("SheetVisible"));
    let mut sheet = Sheet::new(file, attribute(node, "Name").unwrap_or_default(), is_hidden);
    let mut column_styles = HashMap::new();
    for (column, first, last) in placed(all(node, "Column"), "Span") {
        if is_true(attribute(column, "Hidden")) {
            sheet.hide_columns(first..=last);
        }
        column_styles
            .extend((first..=last.min(MAX_COLUMNS)).zip(repeat(attribute(column, "StyleID"))));
    }
    for (row, top, bottom) in placed(all(node, "Row"), "Span") {
        if is_true(attribute(row, "Hidden")) {
            sheet.hide_rows(top..=bottom);
        }
        for (cell, left, right) in placed(all(row, "Cell"), "MergeAcross") {
            let id = attribute(cell, "StyleID")
                .or(attribute(row, "StyleID"))
                .or(column_styles.get(&left).copied().flatten());
            let style = id
                .and_then(|id| styles.get(id))
                .cloned()
                .unwrap_or_default();
            read_cell(cell, (top, left), &style, &mut sheet);
            let last = (top + number(cell, "MergeDown").unwrap_or(0), right);
            if last != (top, left) {
                sheet.merge((top, left), last);
            }
        }
    }
    for (name, place) in [("Header", PAGE_HEADER), ("Footer", PAGE_FOOTER)] {
        for coded in all(node, name).filter_map(|own| attribute(own, "Data")) {
            sheet.page_remark(place, coded);
        }
    }
    sheet
}

fn read_cell(node: Node, position: Position, style: &Style, sheet: &mut Sheet) {
    if let Some(comment) = child(node, "Comment") {
        let text: String = runs(comment).into_iter().map(|run| run.text).collect();
        sheet.remark(&format!("the comment on {}", cell_name(position)), &text);
    }
    let formula = attribute(node, "Formula");
    let Some(data) = child(node, "Data") else {
        return sheet.put(
            position,
            formula.map(|_| Cell::uncalculated()).unwrap_or_default(),
        );
    };
    let value = data.text().unwrap_or_default();
    let number = xml::number(value);
    if let Some(formula) = formula {
        sheet.note_formula(position, formula, value.is_empty() || number == Some(0.0));
    }
    let cell = match (attribute(data, "Type"), number) {
        (Some("Number"), Some(number)) => style.number(number),
        (Some("DateTime"), _) => Cell::date(),
        (Some("Error"), _) => Cell::holding(Stored::Error, value),
        (Some("Boolean"), _) => Cell::text(if value == "0" { "false" } else { "true" }),
        _ => style.text(&runs(data)),
    };
    sheet.put(position, cell);
}

/// Text in several fonts is marked up as in HTML.
fn runs(data: Node) -> Vec<Run> {
    let run = |text: Node| {
        let is_in = |name| text.ancestors().any(|around| is(around, name));
        let look = Look {
            raised: is_in("Sup"),
            mark: is_in("S").then_some(Mark::Struck),
        };
        Run {
            text: text.text().unwrap_or_default().to_owned(),
            look: (look != Look::default()).then_some(look),
        }
    };
    data.descendants().filter(Node::is_text).map(run).collect()
}
