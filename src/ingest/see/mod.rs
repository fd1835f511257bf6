//! The first step of reading: from a file's bytes to cells, as a person sees them.
//!
//! There is a reader for each format, and the contents decide which, not the name. They give no meaning to any cell.

mod cell;
pub mod delimited;
mod document;
mod docx;
mod grid;
mod html;
mod number_format;
mod ods;
mod package;
mod pdf;
mod sheet;
mod spaced;
mod symbol;
mod text;
mod xls;
mod xlsx;
mod xml;

pub use cell::{Cell, Look, Mark, RichText, Stored};
pub use document::{Carried, Document, Line, Unseen, UnseenKind};
pub use grid::{Grid, Position, Remark, cell_name, position_of};

use super::limits::damaged;
use crate::error::{Result, refuse};
use crate::files;
use crate::progress::Progress;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Html,
    Pdf,
    Docx,
    Xlsx,
    Xls,
    Ods,
}

impl Format {
    pub fn of(file: &str, bytes: &[u8]) -> Result<Self> {
        let start = &bytes[..bytes.len().min(1024)];
        if start.starts_with(b"PK\x03\x04") {
            return package::Package::open(file, bytes)?.format();
        }
        if start.starts_with(b"\xd0\xcf\x11\xe0") {
            return Ok(Self::Xls);
        }
        if start.windows(5).any(|window| window == b"%PDF-") {
            return Ok(Self::Pdf);
        }
        match files::extension(file).as_str() {
            "pdf" | "docx" | "xlsx" | "ods" => {
                Err(damaged(file, "it does not start as its kind of file does").into())
            }
            "html" | "htm" => Ok(Self::Html),
            _ if starts_as_html(start) => Ok(Self::Html),
            _ => Ok(Self::Text),
        }
    }

    /// Whether a file of this format and name is a spreadsheet, as against a report.
    pub fn is_table(self, file: &str) -> bool {
        matches!(self, Self::Xlsx | Self::Xls | Self::Ods)
            || matches!(files::extension(file).as_str(), "csv" | "tsv")
    }
}

fn starts_as_html(start: &[u8]) -> bool {
    // Dropping all but ASCII also sees through UTF-16.
    let ascii = start.iter().filter(|byte| (1..128).contains(*byte));
    let start: String = ascii
        .map(|byte| char::from(byte.to_ascii_lowercase()))
        .collect();
    let tags = [
        "<html",
        "<!doctype html",
        "<table",
        "<body",
        "<p>",
        "<div",
        "<h1",
    ];
    start.trim_start().starts_with('<') && tags.iter().any(|tag| start.contains(tag))
}

/// The sheets of a spreadsheet, hidden ones too. `file` is the name for messages.
pub fn read_sheets(file: &str, bytes: &[u8]) -> Result<Vec<Grid>> {
    let tables = match Format::of(file, bytes)? {
        Format::Xlsx => return xlsx::read(file, bytes),
        Format::Xls => return xls::read(file, bytes),
        Format::Ods => return ods::read(file, bytes),
        Format::Text => vec![delimited::Delimited::read(file, bytes)?.grid(file)?],
        Format::Html => html::read(file, bytes)?.tables,
        Format::Pdf | Format::Docx => {
            return refuse(
                file,
                "this is a report, not a table",
                "make a job from it with `mpe import FILE -o DIR`",
            );
        }
    };
    tables.iter().try_for_each(Grid::check_cell_lengths)?;
    Ok(tables)
}

/// The text and tables of an earlier report.
pub fn read_document(file: &str, bytes: &[u8], progress: &Progress) -> Result<Document> {
    match Format::of(file, bytes)? {
        format if format.is_table(file) => Document::of_sheets(read_sheets(file, bytes)?),
        Format::Pdf => pdf::read(file, bytes, progress),
        Format::Docx => docx::read(file, bytes),
        Format::Html => html::read(file, bytes),
        _ => text::read(file, bytes),
    }
}
