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
mod stacked;
mod symbol;
mod text;
mod xls;
mod xlsx;
mod xml;
mod xml_2003;

use std::path::Path;

pub use cell::{Cell, Look, Mark, RichText, Stored};
pub use document::{Carried, Document, Line, Unseen, UnseenKind, page_of};
pub use grid::{Grid, Remark};

use crate::job::plan::{Position, cell_name, position_of};

use super::limits::damaged;
use crate::encoding::decode;
use crate::error::{Result, refuse};
use crate::files;
use crate::progress::Progress;

/// Stands for a character that a PDF shows and does not name. It may be a digit, so no figure with it can be read.
pub const UNREADABLE: char = char::REPLACEMENT_CHARACTER;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Html,
    Pdf,
    Docx,
    Xlsx,
    Xls,
    Ods,
    /// Excel's "XML Spreadsheet 2003".
    Xml2003,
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
        let start = as_ascii(start);
        let is_markup = start.trim_start().starts_with('<');
        if is_markup && start.contains("office:spreadsheet") && !start.contains("<html") {
            return Ok(Self::Xml2003);
        }
        let is_html = is_markup && has_html_tag(&start);
        // Test software often gives a workbook's name to a web page or to delimited text.
        let is_misnamed =
            || is_html || decode(file, bytes).is_ok_and(|(text, _)| text.contains('\n'));
        let cut_short = || Err(damaged(file, "it does not start as its kind of file does").into());
        match files::extension(file).as_str() {
            "pdf" | "docx" => cut_short(),
            "xlsx" | "ods" if !is_misnamed() => cut_short(),
            "html" | "htm" => Ok(Self::Html),
            _ if is_html => Ok(Self::Html),
            _ => Ok(Self::Text),
        }
    }

    /// Whether a file of this format and name is a spreadsheet, as against a report.
    pub fn is_table(self, file: &str) -> bool {
        match (self, files::extension(file).as_str()) {
            (Self::Xlsx | Self::Xls | Self::Ods | Self::Xml2003, _) => true,
            (Self::Text, "xls" | "xlsx" | "ods") => true,
            (_, extension) => matches!(extension, "csv" | "tsv"),
        }
    }
}

/// In lower case. Dropping all but ASCII also sees through UTF-16.
fn as_ascii(bytes: &[u8]) -> String {
    let ascii = bytes.iter().filter(|byte| (1..128).contains(*byte));
    ascii
        .map(|byte| char::from(byte.to_ascii_lowercase()))
        .collect()
}

fn has_html_tag(start: &str) -> bool {
    let tags = [
        "<html",
        "<!doctype html",
        "<table",
        "<body",
        "<p>",
        "<div",
        "<h1",
    ];
    tags.iter().any(|tag| start.contains(tag))
}

/// The sheets of a spreadsheet, hidden ones too. `file` is the name for messages.
pub fn read_sheets(file: &str, bytes: &[u8]) -> Result<Vec<Grid>> {
    let tables = match Format::of(file, bytes)? {
        Format::Xlsx => return xlsx::read(file, bytes),
        Format::Xls => return xls::read(file, bytes),
        Format::Ods => return ods::read(file, bytes),
        Format::Xml2003 => return xml_2003::read(file, bytes),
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

/// Draws a page of a PDF as a PNG file, so that a figure can be shown where it was read.
///
/// Pages count from 1. A box in the results' `evidence` is in points, of which there are 72 to an inch. The longer side
/// gets 5,000 pixels at most, whatever `dpi` is.
pub fn draw_page(pdf: impl AsRef<Path>, page: usize, dpi: u16) -> Result<Vec<u8>> {
    let path = pdf.as_ref();
    pdf::draw(&path.display().to_string(), &files::read(path)?, page, dpi)
}
