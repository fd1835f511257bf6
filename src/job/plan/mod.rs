//! A plan says which cells of a file are a table, and what each line and column of it is.
//!
//! It is plain data. The program guesses one, a person can state one, and both are followed by the same code.

mod read;
mod region;
mod role;
mod write;

use std::collections::BTreeMap;
use std::fmt;

pub use region::{Direction, Position, Region, cell_name, position_of};
pub use role::{Includes, Role};
pub use write::{Owner, comment};

use super::{Area, Field};
use crate::error::Problem;
use crate::rules::Named;
use crate::units::Decimals;

/// Where `report.toml` states a plan.
pub const PLAN_KEYS: [&str; 3] = ["data.tables", "data.corrections", "data.set_aside"];

/// The most reasons that one table's plan gives.
const MOST_REASONS: usize = 50;
/// About one line of a page.
const QUOTED_CHARS: usize = 120;

#[derive(Debug, Clone, Default)]
pub struct Plan {
    pub tables: Vec<TablePlan>,
    pub corrections: Vec<Correction>,
    pub set_aside: Vec<SetAside>,
}

/// A sheet of a file. Either may be left out where there is only one.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SheetName {
    pub file: Option<String>,
    pub sheet: Option<String>,
    /// In place of a sheet, in a PDF, Word, HTML or text file.
    pub in_document: Option<InDocument>,
}

/// A table of a document. Its cells are named as if it were a sheet, with A1 at its top left.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InDocument {
    /// Counted from 1: on its page in a PDF, and through the whole of any other file.
    Table { page: Option<u16>, number: usize },
    /// Whatever stands in a box on a page of a PDF.
    Box(Area),
    /// The lines of a page, or of all that is on no page. Each is a row, and each of its labels and values a cell.
    Text { page: Option<u16> },
}

/// What `table` is set to for [`InDocument::Text`].
const THE_TEXT: &str = "text";

impl InDocument {
    pub fn page(self) -> Option<u16> {
        match self {
            Self::Table { page, .. } | Self::Text { page } => page,
            Self::Box(area) => Some(area.page),
        }
    }
}

impl fmt::Display for InDocument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Table { page: None, number } => write!(f, "table {number}"),
            Self::Table {
                page: Some(page),
                number,
            } => write!(f, "page {page}, table {number}"),
            Self::Text { page: None } => f.write_str("the text"),
            Self::Text { page: Some(page) } => write!(f, "page {page}, the text"),
            Self::Box(area) => write!(
                f,
                "page {}, the box at {}, {}",
                area.page, area.left, area.top
            ),
        }
    }
}

/// What the lines of a table are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Holds {
    #[default]
    Powers,
    Antennas,
}

impl Named for Holds {
    const NAMES: &'static [(&'static str, Self)] =
        &[("powers", Self::Powers), ("antennas", Self::Antennas)];
}

impl Holds {
    /// Whether a column of this field is what such a table is about.
    pub fn rests_on(self, field: Field) -> bool {
        match self {
            Self::Powers => field.is_output(),
            Self::Antennas => field == Field::Gain,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct TablePlan {
    pub sheet: SheetName,
    pub holds: Holds,
    /// The data, without headings.
    pub range: Region,
    pub direction: Direction,
    /// The text over each column, by which the table is recognised.
    pub headings: BTreeMap<usize, String>,
    pub columns: BTreeMap<usize, ColumnPlan>,
    /// What holds for every line.
    pub all: Vec<Given>,
    /// What holds for some lines or cells only.
    pub some: Vec<Exception>,
    /// The lines and cells inside the range that are not read.
    pub skip: Vec<Region>,
    /// Words that say that a cell holds nothing.
    pub empty: Vec<String>,
    /// Marks such as `(1)` that may follow a figure.
    pub footnotes: Vec<String>,
    /// Absent where the table's own numbers show it.
    pub decimals: Option<Decimals>,
    /// The file and line that state it. Absent for a guess.
    pub stated_at: Option<Problem>,
    /// The lines of the sheet that head it. They are found when the plan meets its sheet, and are not stated.
    pub heading_lines: Vec<usize>,
    /// What messages call each column of the sheet.
    pub names: Vec<String>,
    /// Why the guess is as it is. They are printed as comments.
    pub reasons: Vec<String>,
}

impl TablePlan {
    pub fn explain(&mut self, reason: impl Into<String>) {
        let reason = reason.into();
        if self.reasons.len() < MOST_REASONS && !self.reasons.contains(&reason) {
            self.reasons.push(reason);
        }
    }

    /// Says what a cell holds, for a reader who has only the printed plan.
    pub fn quote(&mut self, cell: Position, text: &str) {
        let start: String = text.chars().take(QUOTED_CHARS).collect();
        let rest = if start.len() < text.len() { "…" } else { "" };
        self.explain(format!("{} reads \"{start}{rest}\"", cell_name(cell)));
    }

    pub fn name_of(&self, column: usize) -> &str {
        self.names.get(column).map_or("", String::as_str)
    }

    /// The headings without their digits: the same for every table made from one template.
    pub fn template(&self) -> String {
        template_of(self.names.iter().map(String::as_str))
    }

    /// The column of units that serves a column: the next one to its right.
    pub fn unit_column(&self, column: usize) -> Option<usize> {
        let mut following = self.columns.range(column + 1..);
        let (&units, _) = following.find(|(_, other)| other.role.field == Field::Unit)?;
        let lacks_unit = self
            .columns
            .get(&column)
            .is_none_or(|own| own.role.unit.is_none());
        (units == column + 1 || lacks_unit).then_some(units)
    }

    /// The same plan for a table that stands some rows lower and some columns further right.
    pub fn moved_by(&self, (down, right): (isize, isize)) -> Self {
        let (_, across) = self.direction.turn((down, right));
        let column = |column: usize| column.saturating_add_signed(across);
        let mut moved = self.clone();
        moved.range = self.range.moved_by((down, right));
        moved.headings = self
            .headings
            .iter()
            .map(|(&at, text)| (column(at), text.clone()))
            .collect();
        moved.columns = self
            .columns
            .iter()
            .map(|(&at, own)| (column(at), own.clone()))
            .collect();
        let of_columns = moved.columns.values_mut().flat_map(|own| &mut own.values);
        for given in of_columns.chain(&mut moved.all) {
            if let Value::Cell {
                sheet: None, cell, ..
            } = &mut given.value
            {
                *cell = Region::cell(*cell).moved_by((down, right)).first;
            }
        }
        moved
    }

    /// Whether the job itself states it, as against the lab or a guess.
    pub fn is_the_jobs(&self) -> bool {
        let key = self.stated_at.as_ref().and_then(|place| place.key.as_ref());
        key.is_some_and(|key| key.starts_with("data."))
    }

    /// The same without what holds for one file only: its name, its length, its single lines, and a guess's values.
    pub fn as_template(&self) -> Self {
        let is_general = |given: &&Given| {
            given.line.is_some() || matches!(given.value, Value::Cell { sheet: None, .. })
        };
        Self {
            sheet: SheetName::default(),
            range: self.range.opened(self.direction),
            all: self.all.iter().filter(is_general).cloned().collect(),
            some: Vec::new(),
            skip: Vec::new(),
            reasons: Vec::new(),
            ..self.clone()
        }
    }

    pub fn has(&self, is_it: impl Fn(Field) -> bool) -> bool {
        self.roles().any(|role| is_it(role.field))
    }

    /// Every value that is given beside the columns.
    pub fn values(&self) -> impl Iterator<Item = &Given> {
        let of_columns = self.columns.values().flat_map(|column| &column.values);
        let of_some = self.some.iter().flat_map(|exception| &exception.values);
        of_columns.chain(&self.all).chain(of_some)
    }

    /// The cells of its own sheet that it takes values from.
    pub fn cells_given(&self) -> impl Iterator<Item = Position> {
        self.values().filter_map(|given| match given.value {
            Value::Cell {
                sheet: None, cell, ..
            } => Some(cell),
            _ => None,
        })
    }

    pub fn roles(&self) -> impl Iterator<Item = &Role> {
        let of_columns = self.columns.values().map(|column| &column.role);
        of_columns.chain(self.values().map(|given| &given.role))
    }

    /// Changes the roles of columns and values.
    pub fn edit_roles(&mut self, edit: impl Fn(&mut Role)) {
        for column in self.columns.values_mut() {
            edit(&mut column.role);
        }
        let of_columns = self.columns.values_mut().flat_map(|own| &mut own.values);
        let of_some = self.some.iter_mut().flat_map(|some| &mut some.values);
        for given in of_columns.chain(of_some).chain(&mut self.all) {
            edit(&mut given.role);
        }
    }
}

pub fn template_of<'h>(headings: impl Iterator<Item = &'h str>) -> String {
    let letters = |text: &str| {
        text.to_lowercase()
            .replace(|c: char| !c.is_alphabetic(), "")
    };
    let mut words: Vec<String> = headings
        .map(letters)
        .filter(|text| !text.is_empty())
        .collect();
    words.dedup();
    words.join("|")
}

#[derive(Debug, Clone, Default)]
pub struct ColumnPlan {
    pub role: Role,
    pub fill: Fill,
    /// How a bare number is printed as a label, such as `Band {}`.
    pub label: Option<String>,
    /// Its cells may hold a channel with its frequency, as in `149 (5745)`.
    pub pair: Option<Pair>,
    /// Which of several tables side by side it belongs to.
    pub panel: Option<String>,
    /// Chains add only within one set, such as those measured at one data rate.
    pub set: Option<String>,
    /// What holds for this column's figures, as the frequency over a column of a matrix does.
    pub values: Vec<Given>,
}

impl ColumnPlan {
    pub fn new(role: Role) -> Self {
        Self {
            fill: Fill::usual(role.field),
            role,
            ..Self::default()
        }
    }

    /// A cell's text as it is printed. One with no letters of its own goes into the column's pattern.
    pub fn label_of(&self, text: &str) -> String {
        match &self.label {
            Some(pattern) if !text.contains(char::is_alphabetic) => pattern.replace("{}", text),
            _ => text.to_owned(),
        }
    }
}

/// When an empty cell takes what stands above it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Fill {
    #[default]
    Never,
    /// Where the line's own label is empty too, as a merged cell is once it is saved as CSV.
    WithLabel,
    Always,
}

impl Named for Fill {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("never", Self::Never),
        ("with-label", Self::WithLabel),
        ("always", Self::Always),
    ];
}

impl Fill {
    pub fn usual(field: Field) -> Self {
        match field {
            Field::Mode | Field::Transmitter => Self::Always,
            _ => Self::Never,
        }
    }
}

/// The order of a channel and its frequency in one cell, for where the numbers do not show it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pair {
    ChannelFirst,
    FrequencyFirst,
}

impl Named for Pair {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("channel/frequency", Self::ChannelFirst),
        ("frequency/channel", Self::FrequencyFirst),
    ];
}

impl Named for Decimals {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("point", Self::Point),
        ("comma", Self::Comma),
        ("unknown", Self::Unknown),
        ("either", Self::Doubtful),
    ];
}

/// A value that no column of the table holds.
#[derive(Debug, Clone, PartialEq)]
pub struct Given {
    pub role: Role,
    pub value: Value,
    /// The line of the TOML file that states it.
    pub line: Option<usize>,
}

impl Given {
    pub fn new(role: Role, value: Value) -> Self {
        Self {
            role,
            value,
            line: None,
        }
    }

    pub fn label(field: Field, text: impl Into<String>) -> Self {
        Self::new(Role::new(field, None), Value::Text(text.into()))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Text(String),
    Cell {
        /// Absent for the table's own sheet.
        sheet: Option<String>,
        cell: Position,
        /// Which of the amounts in a sentence, from 1.
        nth: Option<usize>,
    },
}

#[derive(Debug, Clone)]
pub struct Exception {
    /// Lines of the table, or cells with its powers.
    pub at: Vec<Region>,
    pub values: Vec<Given>,
}

/// Replaces one cell. The source file is never rewritten.
#[derive(Debug, Clone)]
pub struct Correction {
    pub sheet: SheetName,
    pub cell: Position,
    /// What the cell held when it was corrected.
    pub was: String,
    pub value: String,
    pub reason: String,
    pub stated_at: Problem,
}

/// Cells that a person has found to have no bearing on exposure.
#[derive(Debug, Clone)]
pub struct SetAside {
    pub sheet: SheetName,
    pub range: Region,
    pub reason: String,
    pub stated_at: Problem,
}
