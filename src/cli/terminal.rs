//! Printing. Results go to standard output and everything else to standard error, with no colour but clap's.

use std::io::{ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::job::{ColumnReading, Reading};
use crate::report::{Table, text};
use crate::review::Finding;

static FAILED: AtomicBool = AtomicBool::new(false);

/// Whether results were lost. A reader that closes the pipe has had what it wanted.
pub fn has_failed() -> bool {
    FAILED.load(Ordering::Relaxed)
}

/// Users' text may not steer the terminal.
fn harmless(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() && c != '\n' && c != '\t',
        "\u{fffd}",
    )
}

pub fn print(text: &str) {
    let mut out = std::io::stdout().lock();
    if let Err(error) = writeln!(out, "{}", harmless(text)).and_then(|()| out.flush())
        && error.kind() != ErrorKind::BrokenPipe
        && !FAILED.swap(true, Ordering::Relaxed)
    {
        tell(&format!("error: cannot write the results: {error}"));
    }
}

pub fn tell(text: &str) {
    // With standard error gone there is nowhere left to complain.
    let _ = writeln!(std::io::stderr().lock(), "{}", harmless(text));
}

/// Prints a result as one line of JSON, or in words.
pub fn show(json: bool, value: &impl Serialize, words: impl FnOnce() -> String) {
    print(&if json {
        crate::json::line(value)
    } else {
        words()
    });
}

/// Rows in aligned columns; `numeric` says which are set to the right.
pub fn columns(rows: &[Vec<String>], numeric: impl Fn(usize) -> bool) -> String {
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..count)
        .map(|index| {
            rows.iter()
                .filter_map(|row| row.get(index))
                .map(|cell| cell.width())
                .max()
                .unwrap_or(0)
        })
        .collect();
    let line = |row: &Vec<String>| {
        let cell = |(index, text): (usize, &String)| {
            let padding = " ".repeat(widths[index] - text.width());
            if numeric(index) {
                format!("{padding}{text}")
            } else {
                format!("{text}{padding}")
            }
        };
        row.iter()
            .enumerate()
            .map(cell)
            .collect::<Vec<_>>()
            .join("  ")
            .trim_end()
            .to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

pub fn headings<const N: usize>(titles: [&str; N]) -> Vec<Vec<String>> {
    vec![titles.map(String::from).into()]
}

/// One of the report's tables.
pub fn table(table: &Table) -> String {
    let split = |title: &str| {
        title
            .rsplit_once(' ')
            .filter(|_| title.len() > 8 && table.columns.len() > 5)
            .map_or((String::new(), title.to_owned()), |(a, b)| {
                (a.into(), b.into())
            })
    };
    let (upper, lower) = table
        .columns
        .iter()
        .map(|column| split(&text::plain(&column.title)))
        .unzip();
    let units = table
        .columns
        .iter()
        .map(|column| {
            if column.unit.is_empty() {
                String::new()
            } else {
                format!("({})", column.unit)
            }
        })
        .collect();
    let head = [upper, lower, units]
        .into_iter()
        .filter(|row: &Vec<String>| row.iter().any(|cell| !cell.is_empty()));
    let rows: Vec<Vec<String>> = head
        .chain(
            table
                .rows
                .iter()
                .map(|row| row.cells.iter().map(|cell| text::plain(cell)).collect()),
        )
        .collect();
    let notes = table.notes.iter().map(|note| text::plain(note));
    [
        table.caption.clone(),
        columns(&rows, |index| table.columns[index].class == "num"),
    ]
    .into_iter()
    .chain(notes)
    .collect::<Vec<_>>()
    .join("\n")
}

pub fn finding(finding: &Finding) -> String {
    let outcome = finding.waived.as_ref().map_or_else(
        || format!("remedy: {}", finding.remedy),
        |reason| format!("waived: {reason}"),
    );
    format!(
        "{}[{}]: {}\n  {outcome}",
        finding.severity.name(),
        finding.code,
        finding.message
    )
}

/// How a table was read. A table with canonical headings and nothing passed over needs no words.
pub fn reading(reading: &Reading) -> Option<String> {
    let is_plain = reading
        .columns
        .iter()
        .all(|column| column.canonical.as_ref() == Some(&column.heading));
    let passed_over: Vec<_> = reading
        .passed_over
        .iter()
        .filter(|row| !row.text.starts_with('#'))
        .collect();
    let mut lines = vec![format!(
        "{} was read{}:",
        reading.file,
        if reading.transposed {
            " by columns"
        } else {
            ""
        }
    )];
    let column = |column: &ColumnReading| {
        format!(
            "  `{}`: {}",
            column.heading,
            column.read_as.as_deref().unwrap_or("passed over")
        )
    };
    lines.extend(reading.columns.iter().filter(|_| !is_plain).map(column));
    lines.extend(
        passed_over
            .iter()
            .take(20)
            .map(|row| format!("  {} passed over: {}", row.line, row.text)),
    );
    lines.extend(
        (passed_over.len() > 20)
            .then(|| format!("  and {} more rows passed over", passed_over.len() - 20)),
    );
    lines.extend(reading.notes.iter().map(|note| format!("  {note}")));
    (lines.len() > 1).then(|| lines.join("\n"))
}
