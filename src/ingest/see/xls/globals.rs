//! What the sheets of an XLS workbook share: fonts, formats, strings, and the list of sheets.

use std::collections::HashMap;

use encoding_rs::{Encoding, WINDOWS_1252};

use super::records::{Record, Text, records};
use super::{BOF, EOF};
use crate::error::{Problem, Result};
use crate::ingest::limits::{damaged, needs_password};
use crate::ingest::see::number_format::NumberFormat;
use crate::ingest::see::sheet::{Run, Style};
use crate::ingest::see::{Look, Mark};

const FILE_PASS: u16 = 0x002f;
const CODE_PAGE: u16 = 0x0042;
const FONT: u16 = 0x0031;
const FORMAT: u16 = 0x041e;
const XF: u16 = 0x00e0;
const BOUND_SHEET: u16 = 0x0085;
const SST: u16 = 0x00fc;
const EXCEL_97: u16 = 0x0600;

pub struct SheetEntry {
    pub name: String,
    pub is_hidden: bool,
    /// Where its records start in the stream.
    pub offset: usize,
}

#[derive(Default)]
pub struct Globals {
    /// Set for Excel 95, whose text is not Unicode.
    pub code_page: Option<&'static Encoding>,
    pub sheets: Vec<SheetEntry>,
    pub strings: Vec<Vec<Run>>,
    fonts: Vec<Look>,
    formats: HashMap<usize, NumberFormat>,
    styles: Vec<Style>,
    plain: Style,
}

impl Globals {
    pub fn read(file: &str, stream: &[u8]) -> Result<Self> {
        let mut globals = Self::default();
        for mut record in records(stream) {
            match record.kind {
                EOF => return Ok(globals),
                FILE_PASS => return Err(encrypted(file).into()),
                _ => globals
                    .read_record(&mut record)
                    .ok_or_else(|| damaged(file, "a record is cut short"))?,
            }
        }
        Err(damaged(file, "its list of sheets has no end").into())
    }

    fn read_record(&mut self, record: &mut Record) -> Option<()> {
        match record.kind {
            BOF => self.code_page = (record.u16()? != EXCEL_97).then_some(WINDOWS_1252),
            CODE_PAGE if self.code_page.is_some() => {
                self.code_page = Some(encoding_of(record.u16()?))
            }
            FONT => {
                record.skip(2)?;
                let is_struck = record.u16()? & 8 != 0;
                record.skip(4)?;
                self.fonts.push(Look {
                    raised: record.u16()? == 1,
                    mark: is_struck.then_some(Mark::Struck),
                });
            }
            FORMAT => {
                let id = record.index()?;
                let code = record.short_text(self.code_page)?;
                self.formats.insert(id, NumberFormat::parse(&code));
            }
            XF => {
                let (look, id) = (self.font(record.index()?), record.index()?);
                let format = self
                    .formats
                    .get(&id)
                    .cloned()
                    .unwrap_or_else(|| NumberFormat::built_in(id as u32));
                self.styles.push(Style { format, look });
            }
            BOUND_SHEET => {
                let offset = record.u32()? as usize;
                let [state, kind, length] = record.bytes()?;
                let name = record.text(length.into(), self.code_page)?.plain();
                // The other kinds are charts and macros.
                if kind == 0 {
                    self.sheets.push(SheetEntry {
                        name,
                        is_hidden: state & 3 != 0,
                        offset,
                    });
                }
            }
            SST => {
                record.skip(8)?;
                while let Some(length) = record.index() {
                    self.strings.push(self.runs(&record.text(length, None)?));
                }
            }
            _ => {}
        }
        Some(())
    }

    /// The format skips the number 4 when it counts fonts.
    fn font(&self, number: usize) -> Look {
        self.fonts
            .get(number - usize::from(number > 4))
            .copied()
            .unwrap_or_default()
    }

    pub fn style(&self, index: usize) -> &Style {
        self.styles.get(index).unwrap_or(&self.plain)
    }

    pub fn runs(&self, text: &Text) -> Vec<Run> {
        let changes = text
            .fonts
            .iter()
            .map(|&(start, font)| (start, Some(self.font(font))));
        let (mut runs, mut from, mut look) = (Vec::new(), 0, None);
        for (start, next) in changes.chain([(text.units.len(), None)]) {
            let to = start.clamp(from, text.units.len());
            runs.push(Run {
                text: String::from_utf16_lossy(&text.units[from..to]),
                look,
            });
            (from, look) = (to, next);
        }
        runs
    }
}

/// Excel also encrypts a protected workbook, with a built-in password that it never asks for.
fn encrypted(file: &str) -> Problem {
    Problem {
        message:
            "the file needs a password, or Excel encrypted it because the workbook is protected"
                .into(),
        hint: "open it, and save a copy as XLSX without a password".into(),
        ..needs_password(file)
    }
}

fn encoding_of(code_page: u16) -> &'static Encoding {
    match code_page {
        932 => encoding_rs::SHIFT_JIS,
        936 => encoding_rs::GBK,
        949 => encoding_rs::EUC_KR,
        950 => encoding_rs::BIG5,
        _ => Encoding::for_label(format!("windows-{code_page}").as_bytes()).unwrap_or(WINDOWS_1252),
    }
}
