//! CSV and its kin, read so that they can be written back with everything else untouched.

use encoding_rs::{Encoding, UTF_8};

use super::{Cell, Grid};
use crate::encoding::decode;
use crate::error::{Problem, Result};
use crate::ingest::limits::{MAX_COLUMNS, MAX_ROWS, too_large};
use crate::units::Decimals;

/// One record, and the text that it came from.
#[derive(Debug, Clone)]
pub struct Line {
    pub cells: Vec<String>,
    raw: String,
}

#[derive(Debug, Clone)]
pub struct Delimited {
    /// A blank or comment line counts too, so that rows are numbered as a spreadsheet shows them.
    pub lines: Vec<Line>,
    separator: u8,
    /// The encoding, where the file does not mark it and it is not UTF-8.
    guessed: Option<&'static str>,
    needs_mark: bool,
    crlf: bool,
}

impl Delimited {
    pub fn read(file: &str, bytes: &[u8]) -> Result<Self> {
        let (text, encoding) = decode(file, bytes)?;
        let separator = separator_of(&text);
        let mut splitter = csv::ReaderBuilder::new();
        splitter
            .has_headers(false)
            .flexible(true)
            .delimiter(separator)
            .buffer_capacity(256);
        let mut lines = Vec::new();
        let mut rest = text.as_str();
        while !rest.is_empty() {
            if lines.len() > 20 * MAX_ROWS {
                return Err(too_large(file, "rows", MAX_ROWS).into());
            }
            let unclosed = Problem::new(
                "a quotation mark opens here and is never closed",
                "close it, or remove it",
            );
            let (raw, tidy) = next_record(rest, separator)
                .ok_or_else(|| unclosed.in_file(file).at_row(lines.len() + 1))?;
            rest = rest.get(raw.len() + 1..).unwrap_or("");
            let cells: Vec<String> = if is_comment(raw, separator) {
                vec![raw.to_owned()]
            } else if raw.contains('"') {
                let record = splitter
                    .from_reader(tidy.as_bytes())
                    .records()
                    .next()
                    .and_then(|record| record.ok());
                record.iter().flatten().map(String::from).collect()
            } else {
                raw.trim_end_matches(char::from(separator))
                    .split(char::from(separator))
                    .take(MAX_COLUMNS + 1)
                    .map(String::from)
                    .collect()
            };
            lines.push(Line {
                cells,
                raw: raw.to_owned(),
            });
        }
        let needs_mark = encoding != UTF_8 || Encoding::for_bom(bytes).is_some();
        let guessed =
            (encoding != UTF_8 && encoding.is_ascii_compatible()).then(|| encoding.name());
        Ok(Self {
            lines,
            separator,
            guessed,
            needs_mark,
            crlf: bytes.contains(&b'\r'),
        })
    }

    pub fn grid(&self, file: &str) -> Result<Grid> {
        let mut grid = Grid::new(file, None);
        grid.notes.extend(self.guessed.map(|name| {
            format!("the text was read as {name}; if names look wrong, save the file as CSV UTF-8")
        }));
        grid.decimals = match self.separator {
            b',' => Decimals::Point,
            b';' => Decimals::Doubtful,
            _ => Decimals::Unknown,
        };
        for (row, line) in self
            .lines
            .iter()
            .enumerate()
            .filter(|(_, line)| !line.raw.starts_with("sep="))
        {
            for (column, text) in line.cells.iter().enumerate() {
                grid.set(row, column, Cell::text(unguard(text)))?;
            }
        }
        Ok(grid)
    }

    /// The file with these rows. A row that has not changed keeps its text to the letter.
    pub fn with_rows(&self, rows: &[Vec<String>]) -> Vec<u8> {
        fn filled(cells: &[String]) -> &[String] {
            &cells[..cells
                .iter()
                .rposition(|cell| !cell.is_empty())
                .map_or(0, |last| last + 1)]
        }
        let before: std::collections::HashMap<_, _> = self
            .lines
            .iter()
            .map(|line| (filled(&line.cells), &line.raw))
            .collect();
        let mut text = String::from(if self.needs_mark { "\u{feff}" } else { "" });
        for row in rows {
            match before.get(filled(row)) {
                Some(raw) => text.push_str(raw),
                None => text.push_str(write_rows([row], self.separator).trim_end_matches('\n')),
            }
            text.push_str(if self.crlf { "\r\n" } else { "\n" });
        }
        text.into_bytes()
    }
}

/// A line such as `# measured at 25 °C, 3.3 V`; but `#,Mode` and `# of chains` are headings, and `#1,BLE` is a row.
fn is_comment(line: &str, separator: u8) -> bool {
    let text = line.strip_prefix("# ").map(str::trim_start);
    text.is_some_and(|text| !text.starts_with("of ") && !text.starts_with(char::from(separator)))
        || line.starts_with("sep=")
}

/// The next record, and a copy without spaces before opening quotes. Nothing if a quote is never closed.
fn next_record(text: &str, separator: u8) -> Option<(&str, String)> {
    let line = text.split('\n').next()?;
    if !line.contains('"') || is_comment(line, separator) {
        return Some((line, String::new()));
    }
    let (mut quoted, mut may_open, mut tidy) = (false, true, String::new());
    for (at, c) in text.char_indices() {
        match c {
            '\n' if !quoted => return Some((&text[..at], tidy)),
            '"' if quoted => (quoted, may_open) = (false, true),
            '"' if may_open => {
                quoted = true;
                tidy.truncate(tidy.trim_end_matches(' ').len());
            }
            ' ' => {}
            _ => may_open = c == char::from(separator),
        }
        tidy.push(c);
    }
    (!quoted).then_some((text, tidy))
}

/// The separator that splits the most lines. A comma counts for less where it could be a decimal mark.
fn separator_of(text: &str) -> u8 {
    if let Some(&[declared]) = text
        .lines()
        .next()
        .and_then(|line| line.strip_prefix("sep="))
        .map(str::as_bytes)
    {
        return declared;
    }
    let lines = text
        .lines()
        .filter(|line| !line.trim().is_empty())
        .take(200);
    let unquoted: Vec<String> = lines
        .map(|line| line.split('"').step_by(2).collect())
        .collect();
    let score = |separator: u8| {
        let separates = |line: &[u8], at: usize| {
            let digit = |at: usize| line.get(at).is_some_and(u8::is_ascii_digit);
            line[at] == separator
                && (separator != b',' || !(digit(at.wrapping_sub(1)) && digit(at + 1)))
        };
        let count = |line: &String| {
            (0..line.len())
                .filter(|&at| separates(line.as_bytes(), at))
                .count()
        };
        let counts: Vec<usize> = unquoted.iter().map(count).collect();
        (
            counts.iter().filter(|&&count| count > 0).count() * 4
                + counts.iter().max().unwrap_or(&0) * 2,
            separator != b',',
        )
    };
    let best = [b',', b'|', b';', b'\t']
        .into_iter()
        .max_by_key(|&separator| score(separator));
    best.filter(|&separator| score(separator).0 > 0)
        .unwrap_or(b',')
}

fn looks_like_formula(text: &str) -> bool {
    text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err()
}

/// Text that a spreadsheet will show and not run.
pub fn guard(text: &str) -> String {
    if looks_like_formula(text) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

/// Undoes [`guard`], and Excel's `="007"`.
fn unguard(text: &str) -> &str {
    let quoted = text
        .strip_prefix("=\"")
        .and_then(|rest| rest.strip_suffix('"'));
    quoted
        .or(text
            .strip_prefix('\'')
            .filter(|rest| looks_like_formula(rest)))
        .unwrap_or(text)
}

/// Rows as CSV, with the mark that Excel needs to read anything but ASCII as UTF-8.
pub fn write_for_excel<R: IntoIterator<Item: AsRef<[u8]>>>(
    rows: impl IntoIterator<Item = R>,
) -> String {
    let text = write_rows(rows, b',');
    if text.is_ascii() {
        text
    } else {
        format!("\u{feff}{text}")
    }
}

/// Rows as delimited text.
pub fn write_rows<R: IntoIterator<Item: AsRef<[u8]>>>(
    rows: impl IntoIterator<Item = R>,
    separator: u8,
) -> String {
    let mut writer = csv::WriterBuilder::new()
        .delimiter(separator)
        .flexible(true)
        .from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = rows
        .into_iter()
        .try_for_each(|row| writer.write_record(row));
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}
