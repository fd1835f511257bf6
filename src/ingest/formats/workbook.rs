//! Excel workbooks, through calamine.

use std::io::Cursor;

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Xls, XlsError, Xlsx};

use super::package::Package;
use crate::error::{Result, refuse};
use crate::ingest::limits::{damaged, needs_password};
use crate::ingest::{Cell, Grid, Stored};

fn visible_sheets(sheets: &[calamine::Sheet]) -> Vec<String> {
    let shown = sheets.iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    shown.map(|sheet| sheet.name.clone()).collect()
}

pub fn read_xlsx(file: &str, bytes: &[u8]) -> Result<Vec<Grid>> {
    Package::open(file, bytes)?.check_size()?;
    let broken = |error| damaged(file, error);
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(broken)?;
    let mut grids = Vec::new();
    for name in visible_sheets(book.sheets_metadata()) {
        let mut grid = Grid::new(file, Some(format!("sheet {name}")));
        // Cell by cell, since a whole range would take memory for every empty cell inside it.
        let mut reader = book.worksheet_cells_reader(&name).map_err(broken)?;
        let percentages: Vec<bool> = reader.styles().iter().map(is_percentage).collect();
        while let Some((found, style)) = reader.next_cell_with_style_id().map_err(broken)? {
            let (row, column) = found.get_position();
            let is_percentage = percentages.get(style).copied().unwrap_or(false);
            grid.set(
                row as usize,
                column as usize,
                cell(&found.get_value().clone().into(), is_percentage),
            )?;
        }
        drop(reader);
        merge(
            &mut grid,
            &book.merge_cells_by_sheet_name(&name).map_err(broken)?,
        )?;
        grids.push(grid);
    }
    Ok(grids)
}

/// A `%` in quotes or after a backslash is only printed; a bare one multiplies by 100.
fn is_percentage(style: &calamine::Style) -> bool {
    let code = style
        .number_format
        .as_ref()
        .map(|format| format.format_code.replace("\\%", ""));
    code.is_some_and(|code| code.split('"').step_by(2).any(|part| part.contains('%')))
}

pub fn read_xls(file: &str, bytes: &[u8]) -> Result<Vec<Grid>> {
    let has_stream = |name: &str| {
        let wide: Vec<u8> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
        bytes.windows(wide.len()).any(|window| window == wide)
    };
    // A newer Office file with a password is wrapped in the old container.
    if has_stream("EncryptedPackage") {
        return Err(needs_password(file).into());
    }
    if has_stream("WordDocument") && !has_stream("Workbook") {
        return refuse(file, "this is a Word 97 document", "save it as DOCX or PDF");
    }
    let broken = |error| {
        if matches!(error, XlsError::Password) {
            needs_password(file)
        } else {
            damaged(file, error)
        }
    };
    let mut book = Xls::new(Cursor::new(bytes)).map_err(broken)?;
    let mut grids = Vec::new();
    for name in visible_sheets(book.sheets_metadata()) {
        let mut grid = Grid::new(file, Some(format!("sheet {name}")));
        let range = book.worksheet_range(&name).map_err(broken)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            let mut cell = cell(data, false);
            if cell.stored == Stored::Number {
                cell.stored = Stored::Unformatted;
            }
            grid.set(top as usize + row, left as usize + column, cell)?;
        }
        merge(
            &mut grid,
            &book.merge_cells_by_sheet_name(&name).map_err(broken)?,
        )?;
        grids.push(grid);
    }
    Ok(grids)
}

fn cell(data: &Data, is_percentage: bool) -> Cell {
    match data {
        Data::Int(value) => Cell::number(*value as f64, is_percentage),
        Data::Float(value) => Cell::number(*value, is_percentage),
        // Excel turns a typed 1/8 into a date, whose serial number must never pass for a figure.
        Data::DateTime(_) => Cell::text("(a date or time)"),
        other => Cell::text(&other.to_string()),
    }
}

fn merge(grid: &mut Grid, areas: &[Dimensions]) -> Result<()> {
    let place = |(row, column): (u32, u32)| (row as usize, column as usize);
    areas
        .iter()
        .try_for_each(|area| grid.merge(place(area.start), place(area.end)))
}
