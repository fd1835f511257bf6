//! Excel 95 to 2003 workbooks. They are read here because the usual crates give no fonts, formats or hidden rows.

mod globals;
mod records;

use std::io::{Cursor, Read};

use globals::Globals;
use records::{Record, records};

use super::sheet::{self, PAGE_FOOTER, PAGE_HEADER, Sheet};
use super::{Cell, Grid, Position, Stored};
use crate::error::{Result, refuse};
use crate::files::MAX_FILE_BYTES;
use crate::ingest::limits::{damaged, guarded, needs_password};

// The kinds of record in a sheet ([MS-XLS] 2.3).
const BOF: u16 = 0x0809;
const EOF: u16 = 0x000a;
const ROW: u16 = 0x0208;
const COLINFO: u16 = 0x007d;
const MERGE_CELLS: u16 = 0x00e5;
const NUMBER: u16 = 0x0203;
const RK: u16 = 0x027e;
const MUL_RK: u16 = 0x00bd;
const LABEL: u16 = 0x0204;
const RICH_LABEL: u16 = 0x00d6;
const LABEL_SST: u16 = 0x00fd;
const BOOL_ERR: u16 = 0x0205;
const FORMULA: u16 = 0x0006;
const STRING: u16 = 0x0207;
const HEADER: u16 = 0x0014;
const FOOTER: u16 = 0x0015;
const TEXT_OBJECT: u16 = 0x01b6;

pub fn read(file: &str, bytes: &[u8]) -> Result<Vec<Grid>> {
    let stream = guarded(file, || workbook_stream(file, bytes))?;
    let globals = Globals::read(file, &stream)?;
    let mut sheets = Vec::new();
    for entry in &globals.sheets {
        let mut reader = SheetReader {
            globals: &globals,
            sheet: Sheet::new(file, &entry.name, entry.is_hidden),
            awaiting_text: None,
        };
        let own = stream.get(entry.offset..).unwrap_or_default();
        reader
            .read(own)
            .ok_or_else(|| damaged(file, "a sheet is cut short"))?;
        sheets.push(reader.sheet);
    }
    Ok(sheet::finish(sheets, false))
}

fn workbook_stream(file: &str, bytes: &[u8]) -> Result<Vec<u8>> {
    let mut container =
        cfb::CompoundFile::open(Cursor::new(bytes)).map_err(|error| damaged(file, error))?;
    // A newer Office file with a password is wrapped in the old container.
    if container.is_stream("EncryptedPackage") {
        return Err(needs_password(file).into());
    }
    if container.is_stream("WordDocument") {
        return refuse(file, "this is a Word 97 document", "save it as DOCX or PDF");
    }
    let name = if container.is_stream("Workbook") {
        "Workbook"
    } else {
        "Book"
    };
    let mut stream = Vec::new();
    let read = container
        .open_stream(name)
        .and_then(|own| own.take(MAX_FILE_BYTES).read_to_end(&mut stream));
    read.map_err(|error| damaged(file, error))?;
    Ok(stream)
}

struct SheetReader<'a> {
    globals: &'a Globals,
    sheet: Sheet,
    /// A formula whose text follows in a record of its own, with its style.
    awaiting_text: Option<(Position, usize)>,
}

impl SheetReader<'_> {
    fn read(&mut self, stream: &[u8]) -> Option<()> {
        // A chart on the sheet has a beginning and an end of its own.
        let mut depth = 0;
        for mut record in records(stream) {
            match record.kind {
                BOF => depth += 1,
                EOF if depth == 1 => return Some(()),
                EOF => depth -= 1,
                _ if depth == 1 => self.read_record(&mut record)?,
                _ => {}
            }
        }
        None
    }

    fn read_record(&mut self, record: &mut Record) -> Option<()> {
        match record.kind {
            ROW => {
                let row = record.index()?;
                record.skip(10)?;
                if record.u8()? & 0x20 != 0 {
                    self.sheet.hide_rows(row..=row);
                }
            }
            COLINFO => {
                let columns = record.index()?..=record.index()?;
                record.skip(4)?;
                if record.u8()? & 1 != 0 {
                    self.sheet.hide_columns(columns);
                }
            }
            MERGE_CELLS => {
                for _ in 0..record.index()? {
                    let (top, bottom) = (record.index()?, record.index()?);
                    let (left, right) = (record.index()?, record.index()?);
                    self.sheet.merge((top, left), (bottom, right));
                }
            }
            STRING => {
                if let Some((position, style)) = self.awaiting_text.take() {
                    let cell = self.label(record, style)?;
                    self.sheet.put(position, cell);
                }
            }
            HEADER => self.read_page_remark(PAGE_HEADER, record),
            FOOTER => self.read_page_remark(PAGE_FOOTER, record),
            TEXT_OBJECT => self.read_remark(record),
            NUMBER | RK | MUL_RK | LABEL | RICH_LABEL | LABEL_SST | BOOL_ERR | FORMULA => {
                self.read_cell(record)?
            }
            _ => {}
        }
        Some(())
    }

    /// The text of a comment or a text box, if it has any.
    fn read_remark(&mut self, record: &mut Record) {
        let mut read = || {
            record.skip(10)?;
            let length = record.index().filter(|&length| length > 0)?;
            record.skip(6)?;
            record.text(length, self.globals.code_page)
        };
        if let Some(text) = read() {
            self.sheet.remark("a comment or text box", &text.plain());
        }
    }

    /// The record is empty if the sheet has no such header or footer.
    fn read_page_remark(&mut self, place: &str, record: &mut Record) {
        if let Some(text) = record.short_text(self.globals.code_page) {
            self.sheet.page_remark(place, &text);
        }
    }

    fn read_cell(&mut self, record: &mut Record) -> Option<()> {
        let position = (record.index()?, record.index()?);
        if record.kind == MUL_RK {
            let mut column = position.1;
            while let Some((style, packed)) = record.index().zip(record.u32()) {
                self.sheet.put(
                    (position.0, column),
                    self.globals.style(style).number(unpack(packed)),
                );
                column += 1;
            }
            return Some(());
        }
        let style = record.index()?;
        let cell = match record.kind {
            NUMBER => self
                .globals
                .style(style)
                .number(f64::from_le_bytes(record.bytes()?)),
            RK => self.globals.style(style).number(unpack(record.u32()?)),
            LABEL_SST => self
                .globals
                .style(style)
                .text(self.globals.strings.get(record.u32()? as usize)?),
            BOOL_ERR => flag_or_error(record.u8()?, record.u8()? != 0),
            FORMULA => self.formula(record.bytes()?, position, style),
            _ => self.label(record, style)?,
        };
        self.sheet.put(position, cell);
        Some(())
    }

    fn label(&self, record: &mut Record, style: usize) -> Option<Cell> {
        let length = record.index()?;
        let mut text = record.text(length, self.globals.code_page)?;
        if record.kind == RICH_LABEL {
            let mut next = || record.count(self.globals.code_page);
            for _ in 0..next()? {
                text.fonts.push((next()?, next()?));
            }
        }
        Some(self.globals.style(style).text(&self.globals.runs(&text)))
    }

    /// A formula's stored result ([MS-XLS] 2.5.133).
    fn formula(&mut self, result: [u8; 8], position: Position, style: usize) -> Cell {
        let [kind, _, value, _, _, _, 0xff, 0xff] = result else {
            let number = f64::from_le_bytes(result);
            self.sheet.note_formula(position, "", number == 0.0);
            return self.globals.style(style).number(number);
        };
        self.sheet.note_formula(position, "", kind == 3);
        self.awaiting_text = (kind == 0).then_some((position, style));
        match kind {
            1 | 2 => flag_or_error(value, kind == 2),
            _ => Cell::default(),
        }
    }
}

/// A number in 32 bits ([MS-XLS] 2.5.217).
fn unpack(packed: u32) -> f64 {
    let is_whole = packed & 2 != 0;
    let number = if is_whole {
        f64::from(packed as i32 >> 2)
    } else {
        f64::from_bits(u64::from(packed & !3) << 32)
    };
    if packed & 1 != 0 {
        number / 100.0
    } else {
        number
    }
}

fn flag_or_error(value: u8, is_error: bool) -> Cell {
    if !is_error {
        return Cell::text(if value == 0 { "false" } else { "true" });
    }
    let name = match value {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x0f => "#VALUE!",
        0x17 => "#REF!",
        0x1d => "#NAME?",
        0x24 => "#NUM!",
        _ => "#N/A",
    };
    Cell::holding(Stored::Error, name)
}
