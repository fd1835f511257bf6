//! Reports as plain text, with tables set by tabs, bars or spaces.

use unicode_width::UnicodeWidthStr;

use super::spaced::{self, Run};
use super::{Cell, Document, Grid};
use crate::encoding::decode;
use crate::error::Result;
use crate::ingest::limits::{MAX_PAGES, MAX_ROWS, too_large};

pub fn read(file: &str, bytes: &[u8]) -> Result<Document> {
    let (text, _) = decode(file, bytes)?;
    // Converters from PDF write formulas in TeX.
    let text = if text.contains("\\text{") {
        text.replace("\\text{", "").replace(['}', '$'], "")
    } else {
        text
    };
    let pages: Vec<&str> = text.split('\u{c}').take(MAX_PAGES + 1).collect();
    if pages.len() > MAX_PAGES {
        return Err(too_large(file, "pages", MAX_PAGES).into());
    }
    let mut document = Document::default();
    for (index, page) in pages.iter().enumerate() {
        add_lines(
            &mut document,
            file,
            page,
            (pages.len() > 1)
                .then(|| format!("page {}", index + 1))
                .as_deref(),
        )?;
    }
    Ok(document)
}

fn separator(line: &str) -> Option<char> {
    ['\t', '|']
        .into_iter()
        .find(|&separator| line.trim().contains(separator))
}

/// Adds text to a document. Without a `place`, line numbers serve.
pub fn add_lines(
    document: &mut Document,
    file: &str,
    text: &str,
    place: Option<&str>,
) -> Result<()> {
    let is_rule = |line: &str| {
        line.chars()
            .all(|c| c.is_whitespace() || "-=+|:_".contains(c))
    };
    let lines: Vec<(usize, &str)> = text
        .lines()
        .enumerate()
        .filter(|(_, line)| !is_rule(line))
        .take(MAX_ROWS + 1)
        .collect();
    if lines.len() > MAX_ROWS {
        return Err(too_large(file, "lines", MAX_ROWS).into());
    }
    let place_of = |index: usize| place.map_or_else(|| format!("line {}", index + 1), String::from);
    for block in lines.chunk_by(|a, b| separator(a.1) == separator(b.1)) {
        if let Some(separator) = separator(block[0].1) {
            let mut grid = Grid::new(file, Some(place_of(block[0].0)));
            for (row, (_, line)) in block.iter().enumerate() {
                let mut cells = line
                    .trim_start_matches([' ', '|'])
                    .split(separator)
                    .enumerate();
                cells.try_for_each(|(column, text)| grid.set(row, column, Cell::text(text)))?;
            }
            document.add_table(grid)?;
        } else {
            let spaced: Vec<_> = block
                .iter()
                .map(|(index, line)| (place_of(*index), runs(line)))
                .collect();
            spaced::add(document, file, &spaced)?;
        }
    }
    document.check_size(file)
}

/// The stretches of a line that two or more spaces part.
fn runs(line: &str) -> Vec<Run> {
    let mut left = 0.0;
    let run = |part: &str| {
        let start = left + (part.len() - part.trim_start().len()) as f64;
        left += part.width() as f64 + 2.0;
        Run {
            left: start,
            right: start + part.trim().width() as f64,
            text: part.trim().to_owned(),
            area: None,
        }
    };
    line.split("  ")
        .map(run)
        .filter(|run| !run.text.is_empty())
        .collect()
}
