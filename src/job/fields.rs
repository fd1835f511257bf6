//! Reads a TOML file key by key, so that one run finds every problem and gives its line.

use std::cell::RefCell;

use chrono::NaiveDate;
use toml_edit::{Document, Item, TableLike, Value};

use crate::error::{Problem, suggest};
use crate::rules::Named;
use crate::units::{Dimension, read_quantity};

/// The longest text that one key may hold.
const MAX_TEXT_CHARS: usize = 20_000;

/// A parsed file, and the problems found in it so far.
pub struct TomlFile {
    name: String,
    text: String,
    line_ends: Vec<usize>,
    document: Option<Document<String>>,
    problems: RefCell<Vec<Problem>>,
}

impl TomlFile {
    pub fn parse(name: &str, text: &str) -> Self {
        let mut file = Self {
            name: name.into(),
            text: text.into(),
            line_ends: text.match_indices('\n').map(|(at, _)| at).collect(),
            document: None,
            problems: RefCell::default(),
        };
        match Document::parse(text.to_owned()) {
            Ok(document) => file.document = Some(document),
            Err(error) => {
                let message = format!(
                    "this is not valid TOML: {}",
                    error.message().replace('\n', "; ")
                );
                let hint = "put text in straight double quotes, like model = \"X1\", and write a backslash as /";
                file.report(
                    error.span().map(|span| span.start),
                    Problem::new(message, hint),
                );
            }
        }
        file
    }

    pub fn is_valid(&self) -> bool {
        self.document.is_some()
    }

    pub fn root(&self) -> Fields<'_> {
        Fields::new(
            self,
            self.document
                .as_ref()
                .map(|document| document.as_table() as &dyn TableLike),
            String::new(),
        )
    }

    /// Gives a problem this file, and the line of an offset.
    fn locate(&self, offset: Option<usize>, problem: Problem) -> Problem {
        Problem {
            row: offset.map(|offset| self.line_ends.partition_point(|&end| end < offset) + 1),
            ..problem.in_file(&self.name)
        }
    }

    fn report(&self, offset: Option<usize>, problem: Problem) {
        let problem = self.locate(offset, problem);
        self.problems.borrow_mut().push(problem);
    }

    pub fn into_problems(self) -> Vec<Problem> {
        let mut problems = self.problems.into_inner();
        problems.sort_by_key(|problem| problem.row);
        problems
    }
}

/// One table. When dropped, it reports the keys that nobody asked for.
pub struct Fields<'a> {
    file: &'a TomlFile,
    table: Option<&'a dyn TableLike>,
    path: String,
    asked: RefCell<Vec<&'a str>>,
}

impl<'a> Fields<'a> {
    fn new(file: &'a TomlFile, table: Option<&'a dyn TableLike>, path: String) -> Self {
        Self {
            file,
            table,
            path,
            asked: RefCell::default(),
        }
    }

    fn item(&self, key: &'a str) -> Option<&'a Item> {
        self.asked.borrow_mut().push(key);
        self.table?.get(key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.table.is_some_and(|table| table.contains_key(key))
    }

    pub fn keys(&self) -> Vec<&'a str> {
        self.table
            .iter()
            .flat_map(|table| table.iter())
            .map(|(key, _)| key)
            .collect()
    }

    fn path_to(&self, key: &str) -> String {
        if self.path.is_empty() {
            key.to_owned()
        } else {
            format!("{}.{key}", self.path)
        }
    }

    /// Where `key` stands, or the table if the key is absent.
    fn offset_of(&self, key: &str) -> Option<usize> {
        let span_of = |key: &str| self.table?.key(key)?.span();
        let span = span_of(key).or_else(|| span_of(self.keys().first()?));
        span.map(|span| span.start)
    }

    pub fn report(&self, key: &str, problem: Problem) {
        self.file
            .report(self.offset_of(key), problem.at_key(self.path_to(key)));
    }

    /// The file, line and path of `key`, for a problem that shows only once the job's tables are open.
    pub fn place(&self, key: &str) -> Problem {
        let place = Problem::default().at_key(self.path_to(key));
        self.file.locate(self.offset_of(key), place)
    }

    /// Whether `key` holds a table, or a list that starts with one.
    pub fn holds_tables(&self, key: &str) -> bool {
        let item = self.table.and_then(|table| table.get(key));
        item.is_some_and(|item| {
            item.is_table_like() || item.get(0).is_some_and(Item::is_table_like)
        })
    }

    pub fn accept<T>(&self, key: &str, outcome: Result<T, Problem>) -> Option<T> {
        outcome.map_err(|problem| self.report(key, problem)).ok()
    }

    fn mistyped<T>(&self, key: &str, wanted: &str, example: &str) -> Option<T> {
        self.accept(
            key,
            Err(Problem::new(
                format!("this must be {wanted}"),
                format!("write it like {example}"),
            )),
        )
    }

    /// Any single value as text. A number is kept as it was typed, so that model 1.10 stays 1.10.
    fn scalar(&self, key: &str, value: Option<&Value>) -> Option<String> {
        let text = match value {
            Some(Value::String(text)) => text.value().as_str(),
            Some(Value::Array(_) | Value::InlineTable(_)) | None => {
                return self.mistyped(key, "a single value", &format!("{key} = \"text\""));
            }
            Some(other) => self.file.text.get(other.span()?)?,
        };
        if text.chars().count() > MAX_TEXT_CHARS {
            let problem = Problem::new(
                format!("the text is longer than {MAX_TEXT_CHARS} characters"),
                "shorten it",
            );
            return self.accept(key, Err(problem));
        }
        let text = text.replace(|c| matches!(c, '\u{fdd0}'..='\u{fdef}'), "");
        let lines: Vec<&str> = text.lines().map(str::trim).collect();
        Some(lines.join("\n").trim().to_owned()).filter(|text| !text.is_empty())
    }

    /// Text; an empty string counts as absent.
    pub fn text(&self, key: &'a str) -> Option<String> {
        self.scalar(key, self.item(key)?.as_value())
    }

    pub fn required(&self, key: &'a str) -> String {
        self.text(key).unwrap_or_else(|| {
            self.report(
                key,
                Problem::new(
                    "this entry needs a value here",
                    format!("add {key} = \"...\""),
                ),
            );
            String::new()
        })
    }

    /// A list, or one value as a list of one.
    pub fn list(&self, key: &'a str) -> Vec<String> {
        self.list_with_gaps(key).into_iter().flatten().collect()
    }

    /// The same, with each empty string in its place.
    pub fn list_with_gaps(&self, key: &'a str) -> Vec<Option<String>> {
        match self.item(key) {
            Some(Item::Value(Value::Array(values))) => {
                values.iter().map(|v| self.scalar(key, Some(v))).collect()
            }
            Some(item) => vec![self.scalar(key, item.as_value())],
            None => Vec::new(),
        }
    }

    /// A list of names, which may also be written in one string with commas.
    pub fn names<T>(&self, key: &'a str, read: impl Fn(&str) -> Result<T, Problem>) -> Vec<T> {
        self.list(key)
            .iter()
            .flat_map(|text| text.split(','))
            .filter_map(|name| self.accept(key, read(name)))
            .collect()
    }

    pub fn lists(&self, key: &'a str) -> Option<Vec<Vec<String>>> {
        let inner = |value: &Value| {
            Some(
                value
                    .as_array()?
                    .iter()
                    .filter_map(|v| self.scalar(key, Some(v)))
                    .collect(),
            )
        };
        let lists = self
            .item(key)?
            .as_array()
            .and_then(|outer| outer.iter().map(inner).collect());
        lists.or_else(|| {
            self.mistyped(
                key,
                "a list of lists",
                "[[\"LTE\", \"WLAN\"], [\"LTE\", \"BT\"]]",
            )
        })
    }

    /// Text of several lines, written as one string or as a list.
    pub fn lines(&self, key: &'a str) -> Option<String> {
        Some(self.list(key).join("\n")).filter(|text| !text.is_empty())
    }

    pub fn parsed<T>(
        &self,
        key: &'a str,
        read: impl FnOnce(&str) -> Result<T, Problem>,
    ) -> Option<T> {
        self.accept(key, read(&self.text(key)?))
    }

    pub fn choice<T: Named>(&self, key: &'a str) -> Option<T> {
        self.parsed(key, T::named)
    }

    pub fn date(&self, key: &'a str) -> Option<NaiveDate> {
        self.parsed(key, super::date::read)
    }

    pub fn quantity(&self, key: &'a str, dimension: Dimension) -> Option<f64> {
        self.parsed(key, |text| read_quantity(text, dimension))
    }

    pub fn flag(&self, key: &'a str) -> Option<bool> {
        match self.text(key)?.to_lowercase().as_str() {
            "true" | "yes" => Some(true),
            "false" | "no" => Some(false),
            _ => self.mistyped(key, "true or false", &format!("{key} = true")),
        }
    }

    pub fn table(&self, key: &'a str) -> Self {
        let as_table = |item: &'a Item| {
            item.as_table_like()
                .or_else(|| self.mistyped(key, "a table", &format!("[{key}]")))
        };
        Self::new(
            self.file,
            self.item(key).and_then(as_table),
            self.path_to(key),
        )
    }

    pub fn tables(&self, key: &'a str) -> Vec<Self> {
        let tables: Option<Vec<&dyn TableLike>> = match self.item(key) {
            None => Some(Vec::new()),
            Some(Item::ArrayOfTables(tables)) => {
                Some(tables.iter().map(|table| table as &dyn TableLike).collect())
            }
            Some(Item::Value(Value::Array(values))) => values
                .iter()
                .map(|value| Some(value.as_inline_table()? as &dyn TableLike))
                .collect(),
            Some(item) => item.as_table_like().map(|table| vec![table]),
        };
        let tables =
            tables.or_else(|| self.mistyped(key, "a list of tables", &format!("[[{key}]]")));
        let fields = |(index, table)| {
            Self::new(
                self.file,
                Some(table),
                format!("{}.{index}", self.path_to(key)),
            )
        };
        tables
            .into_iter()
            .flatten()
            .enumerate()
            .map(fields)
            .collect()
    }

    /// Accepts a key without reading it.
    pub fn ignore(&self, key: &'a str) {
        self.asked.borrow_mut().push(key);
    }

    /// Accepts whatever else the table holds.
    pub fn ignore_rest(&self) {
        self.asked.borrow_mut().extend(self.keys());
    }
}

impl Drop for Fields<'_> {
    fn drop(&mut self) {
        let mut asked = self.asked.take();
        asked.dedup();
        let known: std::collections::HashSet<&str> = asked.iter().copied().collect();
        for key in self
            .keys()
            .into_iter()
            .filter(|key| !known.contains(key))
            .take(1000)
        {
            self.report(
                key,
                Problem::new("unknown key", suggest(key, asked.iter().copied())),
            );
        }
    }
}
