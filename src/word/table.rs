//! Tables, with heads that repeat and cells that span.

use super::paragraph::{CHANGE_BAR, Paragraph};
use super::run::hex;
use super::writer::{Writer, twips};
use crate::markup::{Columns, Element};
use crate::theme::{Colour, row_background};

/// The fewest characters of a cell that count towards its column's width, and the most in a crowded table.
const NARROWEST_CELL: usize = 2;
const WIDEST_CELL: usize = 26;
const PADDING_CHARACTERS: usize = 3;
/// About as many as fit across the page.
const LINE_CHARACTERS: usize = 100;
/// The labels' share of a table of facts.
const LABEL_SHARE: f32 = 0.27;
/// A table of up to this many rows is kept on one page.
const SMALL_TABLE: usize = 20;

/// Writes what stands in a cell. It is handed in, since blocks hold tables and cells hold blocks.
pub type WriteContents = fn(&mut Writer, &Element, Paragraph, f32);

/// A cell at one place of the grid.
#[derive(Clone, Copy)]
struct Cell<'e> {
    element: &'e Element,
    column: usize,
    /// It is the lower part of one that starts in a row above.
    is_continued: bool,
}

struct Row<'e> {
    element: &'e Element,
    is_head: bool,
    cells: Vec<Cell<'e>>,
}

/// What all the rows of one table share.
struct Grid {
    widths: Vec<f32>,
    holds_data: bool,
    contents: WriteContents,
}

pub fn write(
    writer: &mut Writer,
    table: &Element,
    paragraph: Paragraph,
    width: f32,
    contents: WriteContents,
) {
    if let Some(caption) = table.elements().find(|child| &*child.name == "caption") {
        contents(writer, caption, paragraph.inside(caption), width);
    }
    let rows = place_cells(table);
    let grid = Grid {
        widths: shares(table, &rows)
            .iter()
            .map(|share| share * width)
            .collect(),
        holds_data: !table.has_class("facts") && !table.has_class("plain"),
        contents,
    };
    if grid.widths.is_empty() {
        return;
    }
    writer.xml += &opening(table, &grid.widths, width);
    for (index, row) in rows.iter().enumerate() {
        let below = rows.len() - 1 - index;
        let is_held = row.is_head || below == 1 || below > 0 && rows.len() <= SMALL_TABLE;
        let paragraph = Paragraph {
            keeps_with_next: paragraph.keeps_with_next || is_held,
            is_in_table: true,
            ..paragraph.inside(row.element)
        };
        write_row(writer, row, &grid, paragraph);
    }
    writer.xml += "</w:tbl>";
    // Two tables that touch become one.
    writer.paragraph("", paragraph.styled("Gap"));
}

/// Word wants a cell in each row that one spans, so those are repeated.
fn place_cells(table: &Element) -> Vec<Row<'_>> {
    let mut columns = Columns::default();
    let mut spanning: Vec<(Cell, usize)> = Vec::new();
    let mut rows = Vec::new();
    for (index, (element, is_head)) in table.rows().into_iter().enumerate() {
        spanning.retain(|&(_, end)| end > index);
        let mut cells: Vec<Cell> = spanning.iter().map(|&(cell, _)| cell).collect();
        for (column, element) in columns.place(index, element) {
            let cell = Cell {
                element,
                column,
                is_continued: false,
            };
            cells.push(cell);
            spanning.push((
                Cell {
                    is_continued: true,
                    ..cell
                },
                index + element.span("rowspan"),
            ));
        }
        cells.sort_by_key(|cell| cell.column);
        rows.push(Row {
            element,
            is_head,
            cells,
        });
    }
    rows
}

/// Each column's share of a table's width.
fn shares(table: &Element, rows: &[Row]) -> Vec<f32> {
    let cells = rows.iter().flat_map(|row| &row.cells);
    let count = cells
        .map(|cell| cell.column + cell.element.span("colspan"))
        .max()
        .unwrap_or(0);
    if table.has_class("facts") && count == 2 {
        return vec![LABEL_SHARE, 1.0 - LABEL_SHARE];
    }
    let mut needs = vec![NARROWEST_CELL; count];
    for row in rows.iter().filter(|_| !table.has_class("plain")) {
        for cell in row
            .cells
            .iter()
            .filter(|cell| cell.element.span("colspan") == 1)
        {
            needs[cell.column] =
                needs[cell.column].max(characters_needed(cell.element, row.is_head));
        }
    }
    // Long text wraps, but gets whatever room the other columns leave.
    let width = |need: usize, cap: usize| need.min(cap) + PADDING_CHARACTERS;
    let total = |cap: usize| needs.iter().map(|&need| width(need, cap)).sum::<usize>();
    let cap = (WIDEST_CELL..LINE_CHARACTERS)
        .take_while(|&cap| total(cap) <= LINE_CHARACTERS)
        .last()
        .unwrap_or(WIDEST_CELL);
    let total = total(cap) as f32;
    needs
        .iter()
        .map(|&need| width(need, cap) as f32 / total)
        .collect()
}

/// A heading wraps between its words.
fn characters_needed(cell: &Element, is_head: bool) -> usize {
    let text = cell.text();
    if is_head {
        text.split_whitespace()
            .map(|word| word.chars().count())
            .max()
            .unwrap_or(0)
    } else {
        text.chars().count()
    }
}

fn opening(table: &Element, widths: &[f32], width: f32) -> String {
    let rule = format!(r#"w:val="single" w:sz="4" w:color="{}""#, hex(Colour::RULE));
    let borders = if table.has_class("plain") {
        String::new()
    } else {
        format!("<w:tblBorders><w:bottom {rule}/><w:insideH {rule}/></w:tblBorders>")
    };
    let columns: String = widths
        .iter()
        .map(|&width| format!(r#"<w:gridCol w:w="{}"/>"#, twips(width)))
        .collect();
    let width = twips(width);
    format!(
        r#"<w:tbl><w:tblPr><w:tblW w:w="{width}" w:type="dxa"/>{borders}<w:tblLayout w:type="fixed"/>
<w:tblCellMar><w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/></w:tblCellMar>
</w:tblPr><w:tblGrid>{columns}</w:tblGrid>"#
    )
}

fn write_row(writer: &mut Writer, row: &Row, grid: &Grid, mut paragraph: Paragraph) {
    let accent = writer.theme.accent;
    let background = row_background(row.element, row.is_head, accent).filter(|_| grid.holds_data);
    if row.is_head && grid.holds_data {
        paragraph.letters = paragraph.letters.bold().coloured(Colour::WHITE);
    }
    writer.xml += "<w:tr><w:trPr><w:cantSplit/>";
    if row.cells.iter().any(|cell| cell.element.has_class("sign")) {
        writer.xml += r#"<w:trHeight w:val="880"/>"#;
    }
    if row.is_head {
        writer.xml += "<w:tblHeader/>";
    }
    writer.xml += "</w:trPr>";
    let has_bar = writer.has_change_bars && row.element.find("mark").is_some();
    for cell in &row.cells {
        let element = cell.element;
        let width: f32 = grid.widths[cell.column..][..element.span("colspan")]
            .iter()
            .sum();
        let is_for_signing = element.has_class("sign");
        let look = CellLook {
            background,
            sits_low: row.is_head || is_for_signing,
            has_bar: has_bar && cell.column == 0,
        };
        writer.xml += &cell_opening(cell, width, look);
        let mut paragraph = paragraph.inside(element);
        if &*element.name == "th" && !grid.holds_data {
            paragraph.letters = paragraph.letters.coloured(Colour::MUTED);
        }
        if is_for_signing {
            paragraph = paragraph.styled("Signing");
        }
        if !cell.is_continued {
            (grid.contents)(writer, element, paragraph, width);
        }
        if !writer.xml.ends_with("</w:p>") {
            writer.paragraph("", paragraph);
        }
        writer.xml += "</w:tc>";
    }
    writer.xml += "</w:tr>";
}

struct CellLook {
    background: Option<Colour>,
    sits_low: bool,
    has_bar: bool,
}

fn cell_opening(cell: &Cell, width: f32, look: CellLook) -> String {
    let mut xml = format!(
        r#"<w:tc><w:tcPr><w:tcW w:w="{}" w:type="dxa"/><w:gridSpan w:val="{}"/>"#,
        twips(width),
        cell.element.span("colspan")
    );
    if cell.is_continued {
        xml += "<w:vMerge/>";
    } else if cell.element.span("rowspan") > 1 {
        xml += r#"<w:vMerge w:val="restart"/>"#;
    }
    if look.has_bar {
        xml += &format!("<w:tcBorders>{CHANGE_BAR}</w:tcBorders>");
    }
    if let Some(colour) = look.background {
        xml += &format!(r#"<w:shd w:val="clear" w:fill="{}"/>"#, hex(colour));
    }
    if look.sits_low {
        xml += r#"<w:vAlign w:val="bottom"/>"#;
    }
    xml + "</w:tcPr>"
}
