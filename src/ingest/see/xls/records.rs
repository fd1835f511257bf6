//! The records that an XLS workbook is a sequence of ([MS-XLS] 2.1.4).

use encoding_rs::Encoding;

const CONTINUE: u16 = 0x003c;

/// A cursor in one record. A long record is stored in several pieces.
pub struct Record<'a> {
    pub kind: u16,
    current: &'a [u8],
    following: std::vec::IntoIter<&'a [u8]>,
}

/// The records from the start of `stream`.
pub fn records(mut stream: &[u8]) -> impl Iterator<Item = Record<'_>> {
    std::iter::from_fn(move || {
        let (kind, current) = take_piece(&mut stream)?;
        let mut following = Vec::new();
        while stream.starts_with(&CONTINUE.to_le_bytes()) {
            following.push(take_piece(&mut stream)?.1);
        }
        Some(Record {
            kind,
            current,
            following: following.into_iter(),
        })
    })
}

fn take_piece<'a>(stream: &mut &'a [u8]) -> Option<(u16, &'a [u8])> {
    let (&[a, b, c, d], rest) = stream.split_first_chunk()?;
    let (piece, rest) = rest.split_at_checked(usize::from(u16::from_le_bytes([c, d])))?;
    *stream = rest;
    Some((u16::from_le_bytes([a, b]), piece))
}

/// Text in UTF-16 units, and the font that starts at each of some of them.
#[derive(Default)]
pub struct Text {
    pub units: Vec<u16>,
    pub fonts: Vec<(usize, usize)>,
}

impl Text {
    pub fn plain(&self) -> String {
        String::from_utf16_lossy(&self.units)
    }
}

impl Record<'_> {
    pub fn u8(&mut self) -> Option<u8> {
        while self.current.is_empty() {
            self.current = self.following.next()?;
        }
        let (&byte, rest) = self.current.split_first()?;
        self.current = rest;
        Some(byte)
    }

    pub fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes = [0; N];
        for byte in &mut bytes {
            *byte = self.u8()?;
        }
        Some(bytes)
    }

    pub fn u16(&mut self) -> Option<u16> {
        self.bytes().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    /// A row, a column, a count or a place in a list.
    pub fn index(&mut self) -> Option<usize> {
        self.u16().map(usize::from)
    }

    /// A number that takes one byte up to Excel 95, whose files have a code page, and two bytes since.
    pub fn count(&mut self, code_page: Option<&'static Encoding>) -> Option<usize> {
        match code_page {
            Some(_) => self.u8().map(usize::from),
            None => self.index(),
        }
    }

    /// A string of at most 255 characters, after its length.
    pub fn short_text(&mut self, code_page: Option<&'static Encoding>) -> Option<String> {
        let length = self.count(code_page)?;
        Some(self.text(length, code_page)?.plain())
    }

    pub fn skip(&mut self, count: usize) -> Option<()> {
        (0..count).try_for_each(|_| self.u8().map(drop))
    }

    /// A string of `length` characters: in a code page up to Excel 95, and otherwise as [MS-XLS] 2.5.293 has it.
    pub fn text(&mut self, length: usize, code_page: Option<&'static Encoding>) -> Option<Text> {
        if let Some(encoding) = code_page {
            let bytes: Vec<u8> = (0..length).map(|_| self.u8()).collect::<Option<_>>()?;
            return Some(Text {
                units: encoding.decode(&bytes).0.encode_utf16().collect(),
                fonts: Vec::new(),
            });
        }
        let flags = self.u8()?;
        let runs = if flags & 8 != 0 { self.index()? } else { 0 };
        let phonetic_bytes = if flags & 4 != 0 {
            self.u32()? as usize
        } else {
            0
        };
        let mut text = Text::default();
        let mut is_wide = flags & 1 != 0;
        for _ in 0..length {
            // Each further piece says again how wide its characters are.
            if self.current.is_empty() {
                is_wide = self.u8()? & 1 != 0;
            }
            text.units.push(if is_wide {
                self.u16()?
            } else {
                self.u8()?.into()
            });
        }
        for _ in 0..runs {
            text.fonts.push((self.index()?, self.index()?));
        }
        self.skip(phonetic_bytes)?;
        Some(text)
    }
}
