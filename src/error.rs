//! Problems with a user's input: where, what, and how to put it right.

use std::fmt;
use std::path::Path;

use serde::Serialize;

/// The result of anything that reads or writes a user's files.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Problems printed before the rest are counted instead.
const MOST_SHOWN: usize = 200;

/// What kind of problem one is. Programs can rely on these names, and not on a message's wording.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Code {
    /// A reviewer's check, by its code, stands in the way.
    Finding(&'static str),
    /// Anything in a user's input that has no code of its own.
    #[default]
    BadInput,
    /// A file could not be read or written.
    Io,
    /// A file is damaged or cut short.
    Damaged,
    /// A file needs a password.
    NeedsPassword,
    /// A file is past a limit of size, nesting or time.
    TooLarge,
    /// A folder that is to be written holds something already.
    FolderNotEmpty,
    /// A column's heading leaves its unit or its meaning open.
    UnclearColumn,
    /// A row gives one figure twice, and the two disagree.
    Disagreement,
}

/// One thing that is wrong.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// What kind of problem it is.
    pub code: Code,
    /// The file, with its sheet or page where it has them.
    pub file: Option<String>,
    /// The line or spreadsheet row, from 1.
    pub row: Option<usize>,
    /// The column's heading.
    pub column: Option<String>,
    /// The dotted TOML key.
    pub key: Option<String>,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub hint: String,
    /// The row and column in the file's grid, from 0, so that an editor can point at the cell.
    #[serde(skip)]
    pub(crate) cell: Option<(usize, usize)>,
    /// The markup at fault, by which the line of a template can be found.
    #[serde(skip)]
    pub(crate) markup: Option<Box<str>>,
}

impl Problem {
    pub(crate) fn new(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            hint: hint.into(),
            ..Self::default()
        }
    }

    pub(crate) fn io(action: &str, path: &Path, error: &std::io::Error) -> Self {
        let hint = match error.kind() {
            std::io::ErrorKind::NotFound => "check the name and the folder",
            std::io::ErrorKind::StorageFull => "free some space and try again",
            _ => "check the path and its permissions, and that no other program holds it open",
        };
        Self::new(format!("cannot {action}: {error}"), hint)
            .in_file(path.display())
            .coded(Code::Io)
    }

    /// Something that no input should be able to cause.
    pub(crate) fn bug(message: impl Into<String>) -> Self {
        Self::new(message, "report this as a fault in mpe")
    }

    pub(crate) fn in_markup(mut self, markup: impl Into<Box<str>>) -> Self {
        self.markup = Some(markup.into());
        self
    }

    /// Another problem at the same place.
    pub(crate) fn saying(&self, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            hint: hint.into(),
            ..self.clone()
        }
    }

    pub(crate) fn coded(self, code: Code) -> Self {
        Self { code, ..self }
    }

    pub(crate) fn in_file(mut self, file: impl ToString) -> Self {
        self.file = Some(file.to_string());
        self
    }

    pub(crate) fn at_row(mut self, row: usize) -> Self {
        self.row = Some(row);
        self
    }

    pub(crate) fn in_column(mut self, heading: impl Into<String>) -> Self {
        self.column = Some(heading.into());
        self
    }

    pub(crate) fn at_key(mut self, key: impl Into<String>) -> Self {
        self.key = Some(key.into());
        self
    }

    /// The file, row, column and key, as far as they are known.
    pub(crate) fn place(&self) -> String {
        let mut place = Vec::new();
        match (&self.file, self.row) {
            (Some(file), Some(row)) => place.push(format!("{file}:{row}")),
            (Some(file), None) => place.push(file.clone()),
            (None, Some(row)) => place.push(format!("row {row}")),
            (None, None) => {}
        }
        place.extend(
            self.column
                .iter()
                .map(|column| format!("column `{}`", shorten(column))),
        );
        place.extend(self.key.iter().map(|key| format!("key `{}`", shorten(key))));
        place.join(", ")
    }

    /// The place and the message, without the hint.
    pub(crate) fn headline(&self) -> String {
        match self.place() {
            place if place.is_empty() => self.message.clone(),
            place => format!("{place}: {}", self.message),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error: {}\n  hint: {}", self.headline(), self.hint)
    }
}

/// Every problem found in one run.
#[derive(Debug, Clone, PartialEq)]
pub struct Error(pub(crate) Vec<Problem>);

impl Error {
    /// The problems, in the order found.
    pub fn problems(&self) -> &[Problem] {
        &self.0
    }

    /// Succeeds only if there are no `problems`.
    pub(crate) fn unless_empty(problems: Vec<Problem>) -> Result<()> {
        if problems.is_empty() {
            Ok(())
        } else {
            Err(Self(problems))
        }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines: Vec<String> = self
            .0
            .iter()
            .take(MOST_SHOWN)
            .map(Problem::to_string)
            .collect();
        if self.0.len() > MOST_SHOWN {
            lines.push(format!("and {} more problems", self.0.len() - MOST_SHOWN));
        }
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Error {}

/// An error with a single problem.
pub(crate) fn refuse<T>(
    file: impl ToString,
    message: impl Into<String>,
    hint: impl Into<String>,
) -> Result<T> {
    Err(Problem::new(message, hint).in_file(file).into())
}

/// Cuts a user's text to a length that a message can quote.
pub(crate) fn shorten(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A hint that offers the closest of the `known` names, or lists them.
pub(crate) fn suggest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().take(200).collect();
    let given = shorten(given).to_lowercase();
    let scored = known
        .iter()
        .map(|name| (strsim::jaro_winkler(&given, &name.to_lowercase()), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, name)) if likeness > 0.88 => format!("did you mean `{name}`?"),
        Some(_) => format!("use one of: {}", known[..known.len().min(40)].join(", ")),
        None => "remove it".to_owned(),
    }
}
