//! An earlier report as lines of text and tables.

use super::pdf::Page;
use super::{Grid, Remark};
use crate::error::Result;
use crate::ingest::limits::{MAX_CELLS, too_large};
use crate::job::Area;
use crate::units::plain;

/// The most lines of text that a document may have.
const MAX_LINES: usize = 500_000;
/// How many lines before a table may introduce it.
const LEAD_IN_LINES: usize = 6;

/// The number in a place such as `page 10`. HTML, plain text and a Word file's headers have no pages.
pub fn page_of(place: &str) -> Option<u16> {
    place.strip_prefix("page ")?.parse().ok()
}

#[derive(Debug, Clone, Default)]
pub struct Line {
    /// The line's runs of text: more than one where tabs, wide gaps or cell borders part them.
    pub runs: Vec<String>,
    /// Such as `page 10`.
    pub place: String,
    pub area: Option<Area>,
    /// The line is a row of one of the document's tables.
    pub in_table: bool,
    /// The file marks it as a section's heading.
    pub is_heading: bool,
}

impl Line {
    pub fn new<S: AsRef<str>>(runs: impl IntoIterator<Item = S>, place: &str) -> Self {
        let mut runs: Vec<String> = runs
            .into_iter()
            .map(|run| plain(run.as_ref()))
            .filter(|run| !run.is_empty())
            .collect();
        runs.dedup();
        Self {
            runs,
            place: place.to_owned(),
            ..Self::default()
        }
    }

    pub fn page(&self) -> Option<u16> {
        page_of(&self.place)
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for run in &self.runs {
            // With a space alone, the numbers of two cells could pass for one with its thousands set apart.
            let is_digit = |c: char| c.is_ascii_digit();
            let could_join =
                text.ends_with(is_digit) && run.chars().take_while(|&c| is_digit(c)).count() == 3;
            text += if could_join {
                "  "
            } else if text.is_empty() {
                ""
            } else {
                " "
            };
            text += run;
        }
        text
    }
}

/// The job data that our own reports carry, and the pictures that it refers to.
#[derive(Debug)]
pub struct Carried {
    pub job: String,
    pub pictures: Vec<Vec<u8>>,
}

/// Something that may hold figures, and whose text could not be had or trusted.
#[derive(Debug, Clone)]
pub struct Unseen {
    /// Such as `page 10`.
    pub place: String,
    pub kind: UnseenKind,
    /// How many lines stand before it.
    pub line: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnseenKind {
    /// A page with no text: a scan, or a drawing.
    BlankPage,
    DamagedPage,
    /// A scan whose text was recognised by a machine, and may be wrong.
    RecognisedPage,
    /// Characters in a font that does not say what they are.
    UnknownCharacters,
    /// A large picture, or an object of another program.
    Picture,
}

#[derive(Debug, Default)]
pub struct Document {
    /// In reading order, table rows included.
    pub lines: Vec<Line>,
    pub tables: Vec<Grid>,
    pub embedded: Option<Carried>,
    /// Annotations, comments and invisible text, each with the page that it is on.
    pub remarks: Vec<(String, Remark)>,
    pub unseen: Vec<Unseen>,
    /// The pages of a PDF, in which a plan can name any box as a table.
    pub pages: Vec<Page>,
    cells: usize,
}

impl Document {
    pub fn of_sheets(sheets: Vec<Grid>) -> Result<Self> {
        let mut document = Self::default();
        for mut sheet in sheets.into_iter().filter(|sheet| !sheet.is_hidden) {
            if let Some(problem) = sheet.overflow.take() {
                return Err(problem.into());
            }
            sheet.first_line = document.lines.len();
            document.add_rows(&sheet, sheet.part.as_deref().unwrap_or("the table"));
            document.tables.push(sheet);
        }
        Ok(document)
    }

    /// Adds the next page.
    pub fn append(&mut self, page: Self) {
        let before = self.lines.len();
        self.lines.extend(page.lines);
        for mut grid in page.tables {
            grid.first_line += before;
            grid.lead_in = self.lines_before(grid.first_line);
            self.tables.push(grid);
        }
        self.unseen
            .extend(page.unseen.into_iter().map(|unseen| Unseen {
                line: unseen.line + before,
                ..unseen
            }));
        self.remarks.extend(page.remarks);
        self.pages.extend(page.pages);
        self.cells += page.cells;
    }

    /// The lines that may introduce a table which starts at `line`.
    pub fn lines_before(&self, line: usize) -> Vec<String> {
        let above = &self.lines[line.saturating_sub(LEAD_IN_LINES)..line];
        above.iter().map(Line::text).collect()
    }

    pub fn add_line(&mut self, line: Line) {
        if !line.runs.is_empty() {
            self.lines.push(line);
        }
    }

    pub fn add_unseen(&mut self, place: &str, kind: UnseenKind) {
        self.unseen.push(Unseen {
            place: place.to_owned(),
            kind,
            line: self.lines.len(),
        });
    }

    /// Adds a comment or the like. `what` names it, as in `an annotation`.
    pub fn add_remark(&mut self, page: &str, what: &str, text: &str) {
        let text = plain(text);
        if !text.is_empty() {
            self.remarks.push((
                page.to_owned(),
                Remark {
                    place: what.to_owned(),
                    text,
                },
            ));
        }
    }

    fn add_rows(&mut self, grid: &Grid, place: &str) {
        for row in &grid.rows {
            let shown = row.iter().filter(|cell| cell.mark.is_none());
            let area = shown
                .clone()
                .filter_map(|cell| cell.area)
                .reduce(Area::with);
            self.add_line(Line {
                in_table: true,
                area,
                ..Line::new(shown.map(|cell| &cell.text), place)
            });
        }
    }

    /// Adds a table whose lines follow.
    pub fn introduce(&mut self, mut grid: Grid) {
        self.cells += grid.rows.iter().map(Vec::len).sum::<usize>();
        grid.first_line = self.lines.len();
        grid.lead_in = self.lines_before(grid.first_line);
        self.tables.push(grid);
    }

    /// Adds a table, and its rows as lines.
    pub fn add_table(&mut self, grid: Grid) -> Result<()> {
        if grid.rows.is_empty() {
            return Ok(());
        }
        let file = grid.file.clone();
        for part in super::stacked::part(grid) {
            self.introduce(part);
            if let Some(grid) = self.tables.pop() {
                self.add_rows(&grid, grid.part.as_deref().unwrap_or_default());
                self.tables.push(grid);
            }
        }
        self.check_size(&file)
    }

    pub fn check_size(&self, file: &str) -> Result<()> {
        if self.lines.len() > MAX_LINES {
            return Err(too_large(file, "lines", MAX_LINES).into());
        }
        if self.cells > MAX_CELLS {
            return Err(too_large(file, "cells", MAX_CELLS).into());
        }
        Ok(())
    }
}
