//! Tables as templates get them: every cell already formatted.

use serde::Serialize;

use crate::report::facts::{At, Ledger};

/// Up to this many rows are shown as columns.
pub const FEW_ROWS: usize = 3;
const EMPTY: &str = "–";

#[derive(Debug, Clone, Default, Serialize)]
pub struct Table {
    pub caption: String,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Column {
    pub title: String,
    pub unit: String,
    /// `num` for figures, `center` for formulas, and empty for text.
    pub class: &'static str,
}

impl Column {
    pub fn new(title: impl Into<String>, unit: &str, class: &'static str) -> Self {
        Self {
            title: title.into(),
            unit: unit.into(),
            class,
        }
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Row {
    pub cells: Vec<String>,
    /// `governing`, `total`, or empty.
    pub class: &'static str,
}

struct Entry {
    title: &'static str,
    unit: &'static str,
    class: &'static str,
    text: Option<String>,
}

/// A line that is complete, and borrows nothing.
pub struct Finished {
    entries: Vec<Entry>,
    class: &'static str,
}

impl From<Line<'_>> for Finished {
    fn from(line: Line) -> Self {
        line.finish()
    }
}

/// One row being filled in. Every row of a table is given the same entries, present or not.
pub struct Line<'a> {
    ledger: &'a Ledger<'a>,
    pub at: At<'a>,
    /// Tells apart the lines of a row that has several chains.
    pub chain: &'a str,
    entries: Vec<Entry>,
    pub class: &'static str,
}

impl<'a> Line<'a> {
    pub fn new(ledger: &'a Ledger<'a>, at: At<'a>) -> Self {
        Self {
            ledger,
            at,
            chain: "",
            entries: Vec::new(),
            class: "",
        }
    }

    pub fn finish(self) -> Finished {
        Finished {
            entries: self.entries,
            class: self.class,
        }
    }

    fn add(
        &mut self,
        title: &'static str,
        unit: &'static str,
        class: &'static str,
        derived: bool,
        text: Option<String>,
    ) -> &mut Self {
        // "Output power" is cited as "output power", and "EIRP" as it is.
        let is_word = title.chars().nth(1).is_some_and(char::is_lowercase);
        let label = if is_word {
            title[..1].to_lowercase() + &title[1..]
        } else {
            title.to_owned()
        };
        let label = if self.chain.is_empty() {
            label
        } else {
            format!("{label} of {}", self.chain)
        };
        let text = text.map(|text| self.ledger.enter(self.at, &label, unit, derived, text));
        self.entries.push(Entry {
            title,
            unit,
            class,
            text,
        });
        self
    }

    pub fn text(&mut self, title: &'static str, text: impl Into<Option<String>>) -> &mut Self {
        self.add(title, "", "", false, text.into())
    }

    /// A figure that the history names when it changes.
    pub fn figure(
        &mut self,
        title: &'static str,
        unit: &'static str,
        text: impl Into<Option<String>>,
    ) -> &mut Self {
        self.add(title, unit, "num", false, text.into())
    }

    /// A figure that follows from the others.
    pub fn derived(
        &mut self,
        title: &'static str,
        unit: &'static str,
        text: impl Into<Option<String>>,
    ) -> &mut Self {
        self.add(title, unit, "num", true, text.into())
    }

    /// Text that follows from the figures.
    pub fn outcome(&mut self, title: &'static str, text: impl Into<Option<String>>) -> &mut Self {
        self.add(title, "", "", true, text.into())
    }

    /// Text that is no fact of its own, such as a row number.
    pub fn aside(&mut self, title: &'static str, text: impl Into<Option<String>>) -> &mut Self {
        self.entries.push(Entry {
            title,
            unit: "",
            class: "",
            text: text.into(),
        });
        self
    }
}

impl Table {
    /// A row for each line, without the columns that are empty throughout. Nothing if there are no lines.
    pub fn of(caption: impl Into<String>, lines: Vec<impl Into<Finished>>) -> Option<Self> {
        let lines: Vec<Finished> = lines.into_iter().map(Into::into).collect();
        let first = &lines.first()?.entries;
        let used: Vec<bool> = (0..first.len())
            .map(|index| {
                lines.iter().any(|line| {
                    line.entries
                        .get(index)
                        .is_some_and(|entry| entry.text.is_some())
                })
            })
            .collect();
        let column = |entry: &Entry| Column::new(entry.title, entry.unit, entry.class);
        let columns = first
            .iter()
            .zip(&used)
            .filter(|(_, used)| **used)
            .map(|(entry, _)| column(entry))
            .collect();
        let row = |line: Finished| {
            let entries = line
                .entries
                .into_iter()
                .zip(&used)
                .filter(|(_, used)| **used);
            Row {
                cells: entries
                    .map(|(entry, _)| entry.text.unwrap_or_else(|| EMPTY.into()))
                    .collect(),
                class: line.class,
            }
        };
        Some(Self {
            caption: caption.into(),
            columns,
            rows: lines.into_iter().map(row).collect(),
            notes: Vec::new(),
        })
    }

    /// The same table with its rows as columns, headed by their first cells, if it has few enough.
    pub fn turned_if_few(self) -> Self {
        if self.rows.len() > FEW_ROWS {
            return self;
        }
        let head = |title: &str, class| Column::new(title, "", class);
        let mut columns = vec![head(&self.columns[0].title, ""), head("Unit", "")];
        columns.extend(self.rows.iter().map(|row| head(&row.cells[0], "num")));
        let row = |(index, column): (usize, &Column)| {
            let cells = [column.title.clone(), column.unit.clone()]
                .into_iter()
                .chain(self.rows.iter().map(|row| row.cells[index].clone()));
            Row {
                cells: cells.collect(),
                class: if column.title == "Result" {
                    "total"
                } else {
                    ""
                },
            }
        };
        let rows = self.columns.iter().enumerate().skip(1).map(row).collect();
        Self {
            columns,
            rows,
            ..self
        }
    }
}

/// A cell for a value that a row does not have.
pub fn empty() -> String {
    EMPTY.into()
}

/// A figure that keeps its unit on the same line.
pub fn with_unit(figure: &str, unit: &str) -> String {
    format!("{figure}\u{a0}{unit}")
}
