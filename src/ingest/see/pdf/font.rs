//! What a PDF font says about its codes: which characters they are, and how wide.

use std::collections::HashMap;

use encoding_rs::Encoding;
use lopdf::{Dictionary, Object};
use pdfplumber_parse::pdfplumber_core::encoding::{StandardEncoding, glyph_name_to_char};
use pdfplumber_parse::{Operand, cjk_encoding, standard_fonts};

use super::file::{File, number};
use crate::ingest::see::symbol;

/// Widths are in thousandths of the font's size.
const PER_EM: f64 = 0.001;
/// For a font that gives no widths.
const USUAL_WIDTH: f64 = 500.0;
/// The most codes that a font's tables may list.
const MOST_CODES: usize = 200_000;

/// One code of a string.
pub struct Coded {
    /// Absent if the font does not say what it is.
    pub text: Option<String>,
    /// In ems.
    pub width: f64,
    /// The code is the single byte 32, to which word spacing applies.
    pub is_space: bool,
}

enum Codes {
    /// One byte each, with the character that each is by the font's encoding.
    Bytes(Vec<Option<char>>),
    /// Two bytes each, which a character collection may name.
    Pairs(Option<fn(u32) -> Option<char>>),
    Utf16,
    /// A legacy encoding of Chinese, Japanese or Korean.
    Legacy(&'static Encoding),
}

pub struct Font {
    codes: Codes,
    to_unicode: HashMap<u32, String>,
    widths: HashMap<u32, f64>,
    default_width: f64,
    scale: f64,
    is_symbol: bool,
}

impl Font {
    pub fn read(file: &File, font: &Dictionary) -> Self {
        let name = file.name(font, b"BaseFont").unwrap_or_default();
        let matrix = file.array(font, b"FontMatrix").first().and_then(number);
        let mut own = Self {
            codes: Codes::Utf16,
            to_unicode: file
                .get(font, b"ToUnicode")
                .and_then(|map| file.operators(map).ok()?)
                .map(|operators| read_to_unicode(&operators))
                .unwrap_or_default(),
            widths: HashMap::new(),
            default_width: USUAL_WIDTH,
            scale: matrix.map_or(PER_EM, f64::abs),
            is_symbol: name.contains("Symbol") && !name.contains("Segoe"),
        };
        match file
            .array(font, b"DescendantFonts")
            .first()
            .and_then(|inner| file.resolve(inner).as_dict().ok())
        {
            Some(descendant) => own.read_composite(file, font, descendant),
            None => own.read_simple(file, font, &name),
        }
        own
    }

    fn read_simple(&mut self, file: &File, font: &Dictionary, name: &str) {
        let encoding = file.dictionary(font, b"Encoding");
        let base = file
            .name(font, b"Encoding")
            .or_else(|| file.name(encoding?, b"BaseEncoding"));
        let base = if base.as_deref() == Some("MacRomanEncoding") {
            StandardEncoding::MacRoman
        } else {
            StandardEncoding::WinAnsi
        };
        let is_pictures = name.contains("dings") || name.contains("Dingbats");
        let character = |code: u8| match (self.is_symbol, is_pictures) {
            (true, _) => symbol::sign(code).or(Some(' ')),
            (_, true) => Some(' '),
            _ => base.decode(code),
        };
        let mut characters: Vec<Option<char>> = (0..=255).map(character).collect();
        let mut code = 0;
        for entry in encoding.map_or(&[][..], |encoding| file.array(encoding, b"Differences")) {
            let Object::Name(glyph) = entry else {
                code = number(entry).unwrap_or(0.0) as usize;
                continue;
            };
            if let Some(character) = characters.get_mut(code) {
                *character = glyph_name_to_char(&String::from_utf8_lossy(glyph));
            }
            code = code.saturating_add(1);
        }
        self.codes = Codes::Bytes(characters);
        let first = file.get(font, b"FirstChar").and_then(number).unwrap_or(0.0) as u8;
        let listed = file
            .array(font, b"Widths")
            .iter()
            .map(|width| number(file.resolve(width)).unwrap_or(0.0));
        self.widths = (u32::from(first)..256).zip(listed).collect();
        if self.widths.is_empty()
            && let Some(standard) =
                standard_fonts::lookup(name).or_else(|| standard_fonts::lookup("Helvetica"))
        {
            self.widths = (0..).zip(standard.widths.map(f64::from)).collect();
        }
    }

    fn read_composite(&mut self, file: &File, font: &Dictionary, descendant: &Dictionary) {
        let map = file.name(font, b"Encoding").unwrap_or_default();
        let ordering = file
            .dictionary(descendant, b"CIDSystemInfo")
            .and_then(|info| file.get(info, b"Ordering")?.as_str().ok());
        self.codes = match cjk_encoding::encoding_for_cmap(&map) {
            _ if map.starts_with("Uni") => Codes::Utf16,
            Some(encoding) => Codes::Legacy(encoding),
            None => Codes::Pairs(match ordering {
                Some(b"GB1") => Some(pdfplumber_parse::adobe_gb1_ucs2::lookup_gb1_unicode),
                Some(b"CNS1") => Some(pdfplumber_parse::adobe_cns1_ucs2::lookup_cns1_unicode),
                Some(b"Japan1") => Some(pdfplumber_parse::adobe_japan1_ucs2::lookup_japan1_unicode),
                Some(b"Korea1") => Some(pdfplumber_parse::adobe_korea1_ucs2::lookup_korea1_unicode),
                _ => None,
            }),
        };
        self.default_width = file
            .get(descendant, b"DW")
            .and_then(number)
            .unwrap_or(1000.0);
        // Either `first [w w …]` or `first last w`.
        let mut entries = file
            .array(descendant, b"W")
            .iter()
            .map(|entry| file.resolve(entry));
        let mut listed = 0;
        while let Some((first, second)) = entries
            .next()
            .and_then(number)
            .zip(entries.next())
            .filter(|_| listed < MOST_CODES)
        {
            let first = first as u16;
            let widths: Vec<f64> = match second {
                Object::Array(widths) => widths
                    .iter()
                    .filter_map(|width| number(file.resolve(width)))
                    .collect(),
                last => vec![
                    entries.next().and_then(number).unwrap_or(0.0);
                    (first..=number(last).unwrap_or(0.0) as u16).len()
                ],
            };
            listed += widths.len();
            self.widths.extend((u32::from(first)..).zip(widths));
        }
    }

    pub fn decode(&self, bytes: &[u8]) -> Vec<Coded> {
        let pairs = || {
            bytes
                .chunks_exact(2)
                .map(|pair| u32::from(u16::from_be_bytes([pair[0], pair[1]])))
        };
        let width = |code: u32| {
            self.widths
                .get(&code)
                .copied()
                .unwrap_or(self.default_width)
        };
        // These encodings' widths go by glyph, and are half an em for Latin letters and a whole one for the rest.
        let by_script = |text: String| Coded {
            width: if text.is_ascii() { 0.5 } else { 1.0 },
            is_space: false,
            text: Some(text),
        };
        match &self.codes {
            Codes::Bytes(characters) => {
                let coded = |&byte: &u8| Coded {
                    is_space: byte == b' ',
                    ..self.coded(
                        byte.into(),
                        characters[usize::from(byte)],
                        width(byte.into()),
                    )
                };
                bytes.iter().map(coded).collect()
            }
            Codes::Pairs(collection) => pairs()
                .map(|code| {
                    self.coded(
                        code,
                        collection.and_then(|lookup| lookup(code)),
                        width(code),
                    )
                })
                .collect(),
            Codes::Utf16 => pairs()
                .filter_map(char::from_u32)
                .map(|c| by_script(c.into()))
                .collect(),
            Codes::Legacy(encoding) => encoding
                .decode_without_bom_handling(bytes)
                .0
                .chars()
                .map(|c| by_script(c.into()))
                .collect(),
        }
    }

    fn coded(&self, code: u32, fallback: Option<char>, width: f64) -> Coded {
        let is_private = |c: char| ('\u{f000}'..='\u{f0ff}').contains(&c);
        let text = match self.to_unicode.get(&code) {
            Some(text) if self.is_symbol && text.starts_with(is_private) => {
                Some(text.chars().filter_map(symbol::translate).collect())
            }
            Some(text) => Some(text.clone()),
            None => fallback.map(String::from),
        };
        Coded {
            text,
            width: width * self.scale,
            is_space: false,
        }
    }
}

fn read_to_unicode(operators: &[pdfplumber_parse::Operator]) -> HashMap<u32, String> {
    let code = |bytes: &[u8]| {
        bytes
            .iter()
            .take(2)
            .fold(0, |code, &byte| code << 8 | u32::from(byte))
    };
    // Some writers give one byte where two are due.
    let text = |bytes: &[u8], offset: u32| {
        let mut units: Vec<u16> = bytes
            .chunks(2)
            .take(8)
            .map(|unit| code(unit) as u16)
            .collect();
        if let Some(last) = units.last_mut() {
            *last = last.wrapping_add(offset as u16);
        }
        String::from_utf16_lossy(&units)
    };
    let (mut map, mut listed) = (HashMap::new(), 0);
    for operator in operators {
        let width = match operator.name.as_str() {
            "endbfchar" => 2,
            "endbfrange" => 3,
            _ => continue,
        };
        for entry in operator.operands.chunks_exact(width) {
            let (Operand::HexString(first), Operand::HexString(last)) =
                (&entry[0], &entry[width - 2])
            else {
                continue;
            };
            for (offset, own) in (0..)
                .zip(code(first)..=code(last))
                .take(MOST_CODES.saturating_sub(listed))
            {
                listed += 1;
                match &entry[width - 1] {
                    Operand::HexString(start) => drop(map.insert(own, text(start, offset))),
                    Operand::Array(each) => {
                        if let Some(Operand::HexString(bytes)) = each.get(offset as usize) {
                            map.insert(own, text(bytes, 0));
                        }
                    }
                    _ => {}
                }
            }
        }
    }
    map
}
