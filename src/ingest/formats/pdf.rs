//! PDF reports. pdfplumber gives each page's characters and rules; lines and tables are put together here.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pdfplumber::{Char, ExtractOptions, Page, Pdf, PdfErrorKind};

use super::ruled::{self, Frame, Rule};
use super::spaced::{self, Run};
use crate::error::{Problem, Result, refuse};
use crate::ingest::document::{Carried, Document};
use crate::ingest::limits::{
    MAX_PAGES, MAX_SECONDS_A_PAGE, MAX_UNPACKED_BYTES, damaged, guarded, needs_password, too_large,
};
use crate::ingest::{Cell, Grid};
use crate::progress::Progress;

enum Message {
    Pages(usize),
    Step,
    Done(Box<Result<Document>>),
}

/// Reads on a thread of its own, so that a file that sends the reader into a loop can be given up.
pub fn read(file: &str, bytes: &[u8], progress: &Progress) -> Result<Document> {
    let (sender, receiver) = mpsc::channel();
    let (name, bytes) = (file.to_owned(), bytes.to_vec());
    let work = move || {
        let outcome = guarded(&name, || {
            read_pages(&name, &bytes, &|message| sender.send(message).is_ok())
        });
        let _ = sender.send(Message::Done(Box::new(outcome)));
    };
    std::thread::Builder::new()
        .stack_size(256 << 20)
        .spawn(work)
        .map_err(|error| damaged(file, error))?;
    loop {
        match receiver.recv_timeout(Duration::from_secs(MAX_SECONDS_A_PAGE)) {
            Ok(Message::Pages(count)) => progress.start("Reading pages", count),
            Ok(Message::Step) => progress.step(),
            Ok(Message::Done(outcome)) => return *outcome,
            Err(RecvTimeoutError::Timeout) => {
                return Err(too_large(file, "seconds for a page", MAX_SECONDS_A_PAGE).into());
            }
            Err(error) => return Err(damaged(file, error).into()),
        }
    }
}

fn read_pages(file: &str, bytes: &[u8], tell: &dyn Fn(Message) -> bool) -> Result<Document> {
    let mut document = Document::default();
    document.embedded = inspect(file, bytes)?;
    let failed = |error: pdfplumber::PdfError| match error.kind() {
        PdfErrorKind::PasswordRequired | PdfErrorKind::InvalidPassword => needs_password(file),
        _ => damaged(file, "it cannot be opened as a PDF"),
    };
    let options = ExtractOptions {
        collect_warnings: false,
        dedupe: None,
        ..ExtractOptions::default()
    };
    let pdf = Pdf::open_bytes(bytes, Some(options)).map_err(failed)?;
    if pdf.page_count() > MAX_PAGES {
        return Err(too_large(file, "pages", MAX_PAGES).into());
    }
    tell(Message::Pages(pdf.page_count()));
    let mut blank = Vec::new();
    for index in (0..pdf.page_count()).take_while(|_| tell(Message::Step)) {
        let (place, lines) = (format!("page {}", index + 1), document.lines.len());
        match pdf.page(index) {
            Ok(page) => add_page(&mut document, file, &place, &page)?,
            Err(error) => document
                .notes
                .push(format!("{place} could not be read ({error})")),
        }
        if document.lines.len() == lines {
            blank.push((index + 1).to_string());
        }
    }
    if document.lines.is_empty() {
        if pdf.page_count() == 0 || !document.notes.is_empty() {
            return Err(damaged(file, "no page can be read").into());
        }
        let hint = "run it through text recognition (OCR), or type the figures into a table";
        return refuse(file, "the PDF has no text: it is probably a scan", hint);
    }
    if !blank.is_empty() {
        document.notes.push(format!(
            "no text on page {} (a scan or a picture)",
            blank.join(", ")
        ));
    }
    document.check_size(file)?;
    Ok(document)
}

/// Checks the limits before any page is interpreted, and finds our own job data with the pictures it refers to.
fn inspect(file: &str, bytes: &[u8]) -> Result<Option<Carried>, Problem> {
    let mut left = MAX_UNPACKED_BYTES as usize;
    let bomb = || too_large(file, "MB unpacked", MAX_UNPACKED_BYTES >> 20);
    let is_bomb = |error: &lopdf::Error| {
        matches!(
            error,
            lopdf::Error::Decompress(lopdf::DecompressError::MemoryLimitExceeded { .. })
        )
    };
    let options = lopdf::LoadOptions {
        max_decompressed_size: Some(left),
        ..Default::default()
    };
    let pdf = match lopdf::Document::load_mem_with_options(bytes, options) {
        Ok(pdf) if pdf.is_encrypted() && pdf.authenticate_password("").is_err() => {
            return Err(needs_password(file));
        }
        Ok(pdf) => pdf,
        Err(error) if is_bomb(&error) => return Err(bomb()),
        // The page reader repairs some of what this one refuses, and names what it cannot.
        Err(_) => return Ok(None),
    };
    if pdf.page_iter().nth(MAX_PAGES).is_some() {
        return Err(too_large(file, "pages", MAX_PAGES));
    }
    let (mut job, mut pictures) = (None, Vec::new());
    for stream in pdf
        .objects
        .values()
        .filter_map(|object| object.as_stream().ok())
    {
        let named = |key: &[u8], value: &[u8]| {
            stream
                .dict
                .get(key)
                .and_then(lopdf::Object::as_name)
                .is_ok_and(|name| name == value)
        };
        if named(b"Subtype", b"Image") {
            pictures.extend(named(b"Filter", b"DCTDecode").then_some(&stream.content));
            continue;
        }
        let unpacked = match stream.decompressed_content_with_limit(left) {
            Err(error) if is_bomb(&error) => return Err(bomb()),
            other => other.unwrap_or_else(|_| stream.content.clone()),
        };
        left = left.saturating_sub(unpacked.len());
        if named(b"Type", b"EmbeddedFile") && unpacked.starts_with(b"{\"mpe_job\"") {
            job = String::from_utf8(unpacked).ok();
        }
    }
    Ok(job.map(|job| (job, pictures.into_iter().cloned().collect())))
}

fn rules(page: &Page) -> (Vec<Rule>, Vec<Rule>) {
    let (mut across, mut down) = (Vec::new(), Vec::new());
    let mut add = |left: f64, top: f64, right: f64, bottom: f64| match (
        right - left <= 3.0,
        bottom - top <= 3.0,
    ) {
        (false, true) => across.push(Rule {
            at: (top + bottom) / 2.0,
            from: left,
            to: right,
        }),
        (true, false) => down.push(Rule {
            at: (left + right) / 2.0,
            from: top,
            to: bottom,
        }),
        _ => {}
    };
    page.lines()
        .iter()
        .for_each(|line| add(line.x0, line.top, line.x1, line.bottom));
    page.curves()
        .iter()
        .for_each(|curve| add(curve.x0, curve.top, curve.x1, curve.bottom));
    for rect in page.rects() {
        add(rect.x0, rect.top, rect.x1, rect.bottom);
        if rect.stroke {
            [rect.top, rect.bottom]
                .into_iter()
                .for_each(|y| add(rect.x0, y, rect.x1, y));
            [rect.x0, rect.x1]
                .into_iter()
                .for_each(|x| add(x, rect.top, x, rect.bottom));
        }
    }
    (across, down)
}

fn middle(c: &Char) -> (f64, f64) {
    (
        (c.bbox.x0 + c.bbox.x1) / 2.0,
        (c.bbox.top + c.bbox.bottom) / 2.0,
    )
}

/// A page's upright characters. Some fonts claim a descent of several ems, which would drop their text onto the next
/// line, so those are put back on their baseline.
fn characters(page: &Page) -> Vec<Cow<'_, Char>> {
    // Slanted text is a watermark.
    let upright = || page.chars().iter().filter(|c| c.upright && !is_slanted(c));
    let descent = |c: &Char| (c.bbox.bottom + c.ctm[5] - page.height()) / c.size;
    // On a turned or shifted page no descent looks right, and the baseline is not known.
    let knows_baseline =
        page.rotation() == 0 && upright().any(|c| (0.0..0.4).contains(&descent(c)));
    let raised = |c: &Char| {
        let (mut c, excess) = (c.clone(), (descent(c) - 0.2) * c.size);
        (c.bbox.top, c.bbox.bottom) = (c.bbox.top - excess, c.bbox.bottom - excess);
        Cow::Owned(c)
    };
    upright()
        .map(|c| {
            if knows_baseline && descent(c) > 0.7 {
                raised(c)
            } else {
                Cow::Borrowed(c)
            }
        })
        .collect()
}

fn add_page(document: &mut Document, file: &str, place: &str, page: &Page) -> Result<()> {
    let (across, down) = rules(page);
    let mut frames = ruled::frames(across, down);
    // Inner frames first, so that a border round the page does not swallow the tables on it.
    frames.sort_by(|a, b| b.ys[0].total_cmp(&a.ys[0]));
    let characters = characters(page);
    let mut loose: Vec<&Char> = characters.iter().map(|c| &**c).collect();
    let mut tables = Vec::new();
    for frame in &frames {
        let inside = loose
            .extract_if(.., |c| frame.place_of(middle(c).0, middle(c).1).is_some())
            .collect();
        tables.push((frame.ys[0], table(file, place, frame, inside)?));
    }
    let mut lines = lines(loose).into_iter().peekable();
    for (top, grid) in tables
        .into_iter()
        .rev()
        .map(|(top, grid)| (top, Some(grid)))
        .chain([(f64::INFINITY, None)])
    {
        let above = std::iter::from_fn(|| lines.next_if(|(y, _)| *y < top))
            .map(|(_, runs)| (place.to_owned(), runs));
        spaced::add(document, file, &above.collect::<Vec<_>>())?;
        grid.filter(|grid| !grid.rows.is_empty())
            .map_or(Ok(()), |grid| document.add_table(grid))?;
    }
    Ok(())
}

fn is_slanted(c: &Char) -> bool {
    let (along, up) = (c.ctm[0].abs(), c.ctm[1].abs());
    along.min(up) > 0.1 * along.max(up)
}

fn table(file: &str, place: &str, frame: &Frame, chars: Vec<&Char>) -> Result<Grid> {
    let owners = frame.owners();
    let mut cells: BTreeMap<(usize, usize), Vec<&Char>> = BTreeMap::new();
    for c in chars {
        if let Some((row, column)) = frame.place_of(middle(c).0, middle(c).1) {
            cells.entry(owners[row][column]).or_default().push(c);
        }
    }
    let cell = |chars| {
        let runs: Vec<String> = lines(chars)
            .into_iter()
            .flat_map(|(_, runs)| runs)
            .map(|run| run.text)
            .collect();
        // A line that breaks after a hyphen goes on without a space.
        let is_broken = |text: &str| {
            text.strip_suffix('-')
                .is_some_and(|rest| rest.ends_with(char::is_alphanumeric))
        };
        Cell::text(&runs.iter().fold(String::new(), |text, run| {
            if is_broken(&text) {
                text + run
            } else {
                text + " " + run
            }
        }))
    };
    let cells: BTreeMap<_, _> = cells
        .into_iter()
        .map(|(owner, chars)| (owner, cell(chars)))
        .collect();
    let mut grid = Grid::new(file, Some(place.to_owned()));
    // A column that no cell starts in comes from another row's rule, and would only repeat its neighbour.
    let columns: std::collections::BTreeSet<usize> = cells
        .iter()
        .filter(|(_, cell)| !cell.text.is_empty())
        .map(|((_, column), _)| *column)
        .collect();
    for (row, line) in owners.iter().enumerate() {
        for (index, &column) in columns.iter().enumerate() {
            grid.set(
                row,
                index,
                cells.get(&line[column]).cloned().unwrap_or_default(),
            )?;
        }
    }
    Ok(grid)
}

/// Characters gathered into lines from the top down, each with its height on the page.
fn lines(mut chars: Vec<&Char>) -> Vec<(f64, Vec<Run>)> {
    chars.retain(|c| !c.text.is_empty() && c.bbox.x0.is_finite() && middle(c).1.is_finite());
    chars.sort_by(|a, b| middle(a).1.total_cmp(&middle(b).1));
    let mut lines: Vec<(f64, f64, Vec<&Char>)> = Vec::new();
    for c in chars {
        let (y, height) = (middle(c).1, c.bbox.bottom - c.bbox.top);
        match lines.last_mut() {
            Some((level, tallest, line))
                if y - *level < 0.55 * height.max(*tallest).min(2.0 * height) =>
            {
                // A raised mark comes first from the top; the line's level is that of its body text.
                if height > *tallest * 1.1 && !c.text.trim().is_empty() {
                    (*level, *tallest) = (y, height);
                }
                line.push(c);
            }
            _ => lines.push((y, height, vec![c])),
        }
    }
    lines
        .into_iter()
        .map(|(y, _, chars)| (y, runs(chars)))
        .filter(|(_, runs)| !runs.is_empty())
        .collect()
}

fn runs(mut chars: Vec<&Char>) -> Vec<Run> {
    chars.sort_by(|a, b| a.bbox.x0.total_cmp(&b.bbox.x0));
    let mut runs: Vec<Run> = Vec::new();
    let (mut previous, mut spaced): (Option<&Char>, bool) = (None, false);
    for c in chars {
        if c.text.trim().is_empty() {
            spaced = true;
            continue;
        }
        let height = c.bbox.bottom - c.bbox.top;
        match (previous, runs.last_mut()) {
            // Bold is sometimes faked by printing twice.
            (Some(last), _) if last.text == c.text && c.bbox.x0 - last.bbox.x0 < 0.1 * height => {
                continue;
            }
            (Some(last), Some(run))
                if c.bbox.x0 - last.bbox.x1
                    < 0.9 * height.max(last.bbox.bottom - last.bbox.top) =>
            {
                let gap = c.bbox.x0 - last.bbox.x1;
                let raised = height < 0.8 * (last.bbox.bottom - last.bbox.top)
                    && middle(c).1 < middle(last).1 - 0.1 * height;
                if gap > 0.2 * height || spaced && gap > 0.05 * height {
                    run.text.push(' ');
                } else if raised && run.text.ends_with(|c: char| c.is_ascii_digit()) {
                    run.text.push('^');
                }
                run.text.push_str(&c.text);
                run.right = c.bbox.x1;
            }
            _ => runs.push(Run {
                left: c.bbox.x0,
                right: c.bbox.x1,
                text: c.text.clone(),
            }),
        }
        (previous, spaced) = (Some(c), false);
    }
    runs
}
