//! Changes `report.toml` and leaves its comments and layout as they are.

use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, TableLike, Value};

use super::plan::Plan;
use super::{Detail, HistoryEntry, ImportRecord, Inputs, REPORT_FILE};
use crate::encoding::decode;
use crate::error::{Problem, Result};

#[derive(Clone, Default)]
pub struct Editor(DocumentMut);

impl Editor {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let invalid = |error: toml_edit::TomlError| {
            Problem::new(
                format!("this is not valid TOML: {}", error.message()),
                "correct it in a text editor",
            )
        };
        text.parse().map(Self).map_err(invalid)
    }

    /// Opens the bytes of the file that messages call `name`.
    pub fn of_file(name: &str, bytes: &[u8]) -> Result<Self> {
        Ok(Self::parse(&decode(name, bytes)?.0).map_err(|problem| problem.in_file(name))?)
    }

    fn item(&self, path: &str) -> Option<&Item> {
        path.split('.')
            .try_fold(self.0.as_item(), |item, part| match part.parse::<usize>() {
                Ok(index) => item.get(index),
                Err(_) => item.get(part),
            })
    }

    /// The value at a dotted path as a form shows it: a line for each entry of a list.
    pub fn text(&self, path: &str) -> String {
        fn show(value: &Value, between: &str) -> String {
            match value {
                Value::String(text) => text.value().clone(),
                Value::Array(values) => values
                    .iter()
                    .map(|value| show(value, " + "))
                    .collect::<Vec<_>>()
                    .join(between),
                other => other.clone().decorated("", "").to_string(),
            }
        }
        self.item(path)
            .and_then(Item::as_value)
            .map(|value| show(value, "\n"))
            .unwrap_or_default()
    }

    /// The list of lists at a dotted path.
    pub fn lists(&self, path: &str) -> Option<Vec<Vec<String>>> {
        let texts = |inner: &Value| {
            Some(
                inner
                    .as_array()?
                    .iter()
                    .filter_map(Value::as_str)
                    .map(String::from)
                    .collect(),
            )
        };
        self.item(path)?.as_array()?.iter().map(texts).collect()
    }

    pub fn has(&self, path: &str) -> bool {
        self.item(path).is_some()
    }

    /// The table at a dotted path, made if need be. A number picks an entry of a list of tables.
    fn table(&mut self, path: &str) -> Option<&mut dyn TableLike> {
        let mut item = self.0.as_item_mut();
        let mut parts = path.split('.').filter(|part| !part.is_empty()).peekable();
        while let Some(part) = parts.next() {
            let index = parts.peek().and_then(|next| next.parse::<usize>().ok());
            let empty = if index.is_some() {
                Item::ArrayOfTables(ArrayOfTables::new())
            } else {
                implicit_table()
            };
            item = item.as_table_like_mut()?.entry(part).or_insert(empty);
            if let Some(index) = index {
                parts.next();
                *item = as_list(std::mem::take(item));
                let list = item.as_array_of_tables_mut()?;
                (list.len()..=index).for_each(|_| list.push(Table::new()));
                item = item.get_mut(index)?;
            }
        }
        item.as_table_like_mut()
    }

    /// Sets `key`, which may hold dots, in the table at `path`.
    pub fn put(&mut self, path: &str, key: &str, value: impl Into<Value>) {
        let (Some(table), mut value) = (self.table(path), value.into()) else {
            return;
        };
        match table.get_mut(key).and_then(Item::as_value_mut) {
            Some(old) => {
                *value.decor_mut() = old.decor().clone();
                *old = value;
            }
            None => drop(table.insert(key, Item::Value(value))),
        }
    }

    fn put_at(&mut self, path: &str, value: impl Into<Value>) {
        let (table, key) = path.rsplit_once('.').unwrap_or(("", path));
        self.put(table, key, value);
    }

    pub fn set(&mut self, path: &str, text: &str) {
        self.put_at(path, text);
    }

    pub fn set_flag(&mut self, path: &str, is_set: bool) {
        self.put_at(path, is_set);
    }

    pub fn set_list<'a>(&mut self, path: &str, texts: impl IntoIterator<Item = &'a str>) {
        self.put_at(path, Array::from_iter(texts));
    }

    pub fn set_lists(&mut self, path: &str, lists: &[Vec<String>]) {
        self.put_at(path, lists.iter().map(Array::from_iter).collect::<Array>());
    }

    pub fn remove(&mut self, path: &str) {
        let (table, key) = path.rsplit_once('.').unwrap_or(("", path));
        if self.has(path) {
            self.table(table).and_then(|table| table.remove(key));
        }
    }

    /// Makes the value or table at `path` the one that `other` has there, or removes it if that has none.
    pub fn copy_from(&mut self, other: &Self, path: &str) {
        self.remove(path);
        let (table, key) = path.rsplit_once('.').unwrap_or(("", path));
        if let Some(item) = other.item(path)
            && let Some(table) = self.table(table)
        {
            table.insert(key, bare_item(item));
        }
    }

    /// The path of a key of a lab's profile, whose `[lab]` heading is optional.
    pub fn in_profile(&self, key: &str) -> String {
        let is_headed = self.has("lab") || self.0.iter().all(|(key, _)| key == "format");
        if is_headed {
            format!("lab.{key}")
        } else {
            key.to_owned()
        }
    }

    /// Drops the entries of a list of tables that hold nothing.
    pub fn prune(&mut self, list: &str) {
        if let Some(tables) = self.0.get_mut(list).and_then(Item::as_array_of_tables_mut) {
            tables.retain(|table| table.iter().any(|(_, item)| item.as_str() != Some("")));
        }
    }

    /// The number of entries in a list of tables.
    pub fn count(&mut self, list: &str) -> usize {
        let Some(item) = list.split('.').try_fold(self.0.as_item_mut(), |item, key| {
            item.as_table_like_mut()?.get_mut(key)
        }) else {
            return 0;
        };
        *item = as_list(std::mem::take(item));
        item.as_array_of_tables().map_or(0, ArrayOfTables::len)
    }

    /// Adds an entry to a list of tables, leaving out empty values, and gives its path.
    pub fn append(&mut self, list: &str, values: &[(&str, &str)]) -> String {
        let path = format!("{list}.{}", self.count(list));
        values
            .iter()
            .filter(|(_, text)| !text.is_empty())
            .for_each(|(key, text)| self.put(&path, key, *text));
        path
    }

    /// Declares the revisions that the job does not list yet.
    pub fn declare(&mut self, history: &[HistoryEntry]) {
        let listed: Vec<String> = (0..self.count("revisions"))
            .map(|n| self.text(&format!("revisions.{n}.revision")))
            .collect();
        for entry in history
            .iter()
            .filter(|entry| !listed.contains(&entry.revision))
        {
            let date = entry.date.map(|date| date.to_string()).unwrap_or_default();
            let values = [
                ("revision", &*entry.revision),
                ("date", &date),
                ("by", &entry.by),
                ("note", &entry.note),
            ];
            let path = self.append("revisions", &values);
            if !entry.changes.is_empty() {
                self.set_list(
                    &format!("{path}.changes"),
                    entry.changes.iter().map(String::as_str),
                );
            }
        }
    }

    /// Drops the entries of a list of tables whose `key` is not one to keep.
    pub fn retain(&mut self, list: &str, key: &str, keep: impl Fn(&str) -> bool) {
        let (table, name) = list.rsplit_once('.').unwrap_or(("", list));
        if !self.has(list) {
            return;
        }
        let Some(item) = self.table(table).and_then(|table| table.get_mut(name)) else {
            return;
        };
        *item = as_list(std::mem::take(item));
        if let Some(tables) = item.as_array_of_tables_mut() {
            tables.retain(|table| table.get(key).and_then(Item::as_str).is_some_and(&keep));
        }
    }

    /// The file written anew from its values, and so without its comments.
    pub fn without_comments(&self) -> String {
        DocumentMut::from(bare_table(self.0.as_table())).to_string()
    }

    pub fn finish(&self) -> String {
        self.0.to_string()
    }
}

/// The text of a `report.toml` with the parts of a plan added that it does not state yet.
pub fn with_plan(name: &str, report: &[u8], plan: &Plan, remarks: &str) -> Result<String> {
    let mut editor = Editor::of_file(name, report)?;
    let mut added = Plan::default();
    added.tables.extend(
        plan.tables
            .iter()
            .filter(|table| !table.is_the_jobs())
            .cloned(),
    );
    added.set_aside.extend(
        plan.set_aside
            .iter()
            .filter(|cells| cells.stated_at.file.is_none())
            .cloned(),
    );
    // Entries can only be added to lists that are written as `[[data.tables]]`.
    for list in ["data.tables", "data.set_aside"] {
        editor.count(list);
    }
    if let Some(data) = editor
        .0
        .get_mut("data")
        .filter(|data| data.is_inline_table())
    {
        *data = std::mem::take(data)
            .into_table()
            .map_or_else(|item| item, Item::Table);
    }
    Ok(format!(
        "{}\n\n{remarks}{}",
        editor.finish().trim_end(),
        added.to_toml()
    ))
}

/// Makes a job ready for the revision after `history`.
pub fn continue_after(inputs: &mut Inputs, history: &[HistoryEntry]) -> Result<()> {
    let Some(bytes) = inputs.get_mut(REPORT_FILE).filter(|_| !history.is_empty()) else {
        return Ok(());
    };
    let mut editor = Editor::of_file(REPORT_FILE, bytes)?;
    editor.declare(history);
    editor.remove(&Detail::Date.path());
    editor.retain("waivers", "code", |code| !super::SLIPS.contains(&code));
    *bytes = editor.finish().into_bytes().into();
    // The changes since an import are in that history now, and must not be listed again.
    if let Some(mut record) = ImportRecord::among(inputs).filter(|own| !own.baseline.is_empty()) {
        record.baseline.clear();
        record.store(inputs);
    }
    Ok(())
}

fn bare_table(table: &dyn TableLike) -> Table {
    table
        .iter()
        .map(|(key, item)| (key, bare_item(item)))
        .collect()
}

fn bare_item(item: &Item) -> Item {
    match item {
        Item::Table(table) => Item::Table(bare_table(table)),
        Item::ArrayOfTables(tables) => {
            Item::ArrayOfTables(tables.iter().map(|table| bare_table(table)).collect())
        }
        Item::Value(value) => Item::Value(bare_value(value)),
        Item::None => Item::None,
    }
}

fn bare_value(value: &Value) -> Value {
    match value {
        Value::Array(values) => values.iter().map(bare_value).collect(),
        Value::InlineTable(table) => Value::InlineTable(bare_table(table).into_inline_table()),
        other => {
            let mut bare = other.clone();
            bare.decor_mut().clear();
            bare
        }
    }
}

fn implicit_table() -> Item {
    let mut table = Table::new();
    table.set_implicit(true);
    Item::Table(table)
}

/// The other spellings of a list of tables, turned into `[[list]]`.
fn as_list(item: Item) -> Item {
    match item {
        Item::Table(table) => Item::ArrayOfTables(ArrayOfTables::from_iter([table])),
        Item::Value(Value::Array(values)) if values.is_empty() => {
            Item::ArrayOfTables(ArrayOfTables::new())
        }
        other => other
            .into_array_of_tables()
            .map_or_else(|item| item, Item::ArrayOfTables),
    }
}
