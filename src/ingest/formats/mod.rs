//! A thin reader for each file format. The contents decide which, not the name.

pub mod delimited;
mod docx;
pub mod encoding;
mod html;
mod ods;
mod package;
mod pdf;
mod ruled;
mod spaced;
mod text;
mod workbook;

use super::Grid;
use super::document::Document;
use super::limits::guarded;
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
        if matches!(
            files::extension(file).as_str(),
            "pdf" | "docx" | "xlsx" | "ods"
        ) {
            return Err(
                super::limits::damaged(file, "it does not start as its kind of file does").into(),
            );
        }
        let start: String = start
            .iter()
            .filter(|byte| (1..128).contains(*byte))
            .map(|&byte| char::from(byte))
            .collect();
        let start = start.to_lowercase();
        let tagged = [
            "<html",
            "<!doctype html",
            "<table",
            "<body",
            "<p>",
            "<div",
            "<h1",
        ]
        .iter()
        .any(|tag| start.contains(tag));
        let named = matches!(files::extension(file).as_str(), "html" | "htm");
        Ok(if named || tagged && start.trim_start().starts_with('<') {
            Self::Html
        } else {
            Self::Text
        })
    }

    /// Whether a file of this format and name is a spreadsheet, as against a report.
    pub fn is_table(self, file: &str) -> bool {
        matches!(self, Self::Xlsx | Self::Xls | Self::Ods)
            || matches!(files::extension(file).as_str(), "csv" | "tsv")
    }
}

/// The sheets of a spreadsheet. `file` is the name for messages.
pub fn read_sheets(file: &str, bytes: &[u8]) -> Result<Vec<Grid>> {
    let sheets = guarded(file, || match Format::of(file, bytes)? {
        Format::Text => Ok(vec![delimited::Delimited::read(file, bytes)?.grid(file)?]),
        Format::Html => Ok(html::read(file, bytes)?.tables),
        Format::Xlsx => workbook::read_xlsx(file, bytes),
        Format::Xls => workbook::read_xls(file, bytes),
        Format::Ods => ods::read(file, bytes),
        Format::Pdf | Format::Docx => refuse(
            file,
            "this is a report, not a table",
            "make a job from it with `mpe import FILE -o DIR`",
        ),
    })?;
    sheets.iter().try_for_each(Grid::check_cell_lengths)?;
    Ok(sheets)
}

/// The text and tables of an earlier report.
pub fn read_document(file: &str, bytes: &[u8], progress: &Progress) -> Result<Document> {
    guarded(file, || match Format::of(file, bytes)? {
        format if format.is_table(file) => Ok(Document::of_sheets(read_sheets(file, bytes)?)),
        Format::Pdf => pdf::read(file, bytes, progress),
        Format::Docx => docx::read(file, bytes),
        Format::Html => html::read(file, bytes),
        _ => text::read(file, bytes),
    })
}
