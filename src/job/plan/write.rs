//! Prints a plan as the TOML that states it.

use super::{
    ColumnPlan, Correction, Direction, Fill, Given, Holds, InDocument, Plan, Region, Role,
    SetAside, SheetName, THE_TEXT, TablePlan, Value, cell_name,
};
use crate::job::Field;
use crate::rules::Named;
use crate::text::one_line;

/// The file that a plan is printed for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Job,
    Lab,
}

/// Keys, each with its value as TOML.
type Entries = Vec<(String, String)>;

impl Plan {
    /// The whole plan, for `report.toml`.
    pub fn to_toml(&self) -> String {
        let tables = self.tables.iter().map(|table| table.to_toml(Owner::Job));
        let corrections = self.corrections.iter().map(correction);
        let parts = tables
            .chain(corrections)
            .chain(self.set_aside.iter().map(set_aside));
        parts.collect::<Vec<_>>().join("\n")
    }
}

impl TablePlan {
    pub fn to_toml(&self, owner: Owner) -> String {
        let path = match owner {
            Owner::Job => "data.tables",
            Owner::Lab => "lab.tables",
        };
        let mut text: String = self.reasons.iter().map(|reason| comment(reason)).collect();
        text += &section(&format!("[[{path}]]"), self.entries());
        let is_all_given = self.columns.is_empty() && self.has(|field| self.holds.rests_on(field));
        if !is_all_given {
            text += &match self.direction {
                Direction::Upright => format!("[{path}.columns]\n"),
                Direction::Sideways => format!("[{path}.rows]\n"),
            };
            text += &self.column_lines();
        }
        if !self.all.is_empty() {
            text += &section(&format!("[{path}.all]"), values(&self.all));
        }
        for exception in &self.some {
            let mut entries = vec![entry("at", regions(&exception.at))];
            entries.extend(values(&exception.values));
            text += &section(&format!("[[{path}.some]]"), entries);
        }
        text
    }

    fn entries(&self) -> Entries {
        let mut entries = sheet_name(&self.sheet);
        if self.holds != Holds::Powers {
            entries.push(entry("holds", quoted(self.holds.name())));
        }
        entries.push(entry("range", quoted(&self.range.to_string())));
        if !self.skip.is_empty() {
            entries.push(entry("skip", regions(&self.skip)));
        }
        for (key, texts) in [("empty", &self.empty), ("footnotes", &self.footnotes)] {
            if !texts.is_empty() {
                entries.push(entry(key, list(texts.iter().map(|text| quoted(text)))));
            }
        }
        if let Some(decimals) = self.decimals {
            entries.push(entry("decimal_mark", quoted(decimals.name())));
        }
        if !self.headings.is_empty() {
            let headings = self.headings.iter();
            let named =
                headings.map(|(&column, text)| (self.direction.column_key(column), quoted(text)));
            entries.push(entry("headings", inline(named.collect())));
        }
        entries
    }

    /// A line for each column. One that is not read is a comment, ready to be filled in.
    fn column_lines(&self) -> String {
        let mut columns: Vec<usize> = self.headings.keys().copied().collect();
        columns.extend(self.columns.keys());
        columns.sort_unstable();
        columns.dedup();
        let line = |column: usize| {
            let key = self.direction.column_key(column);
            match (self.columns.get(&column), self.name_of(column)) {
                (Some(plan), "") => format!("{key} = {}\n", column_value(plan)),
                (Some(plan), name) => format!("{key} = {}  {}", column_value(plan), comment(name)),
                (None, name) => comment(&format!("{key} is not read: {name}")),
            }
        };
        columns.into_iter().map(line).collect()
    }
}

/// A line of TOML that says nothing to a program.
pub fn comment(text: &str) -> String {
    format!("# {}\n", one_line(&text.replace(char::is_control, " ")))
}

fn column_value(column: &ColumnPlan) -> String {
    let mut entries = traits(&column.role);
    let fill = Some(column.fill).filter(|&fill| fill != Fill::usual(column.role.field));
    let texts = [
        ("fill", fill.map(Fill::name)),
        ("label", column.label.as_deref()),
        ("pair", column.pair.map(Named::name)),
        ("panel", column.panel.as_deref()),
        ("set", column.set.as_deref()),
    ];
    for (key, text) in texts {
        entries.extend(text.map(|text| entry(key, quoted(text))));
    }
    entries.extend(values(&column.values));
    let name = quoted(&column.role.name());
    if entries.is_empty() {
        return name;
    }
    entries.insert(0, entry("is", name));
    inline(entries)
}

fn traits(role: &Role) -> Entries {
    let mut entries = Vec::from_iter(role.chain.iter().map(|chain| entry("chain", quoted(chain))));
    let flags = [
        ("total", role.is_total),
        ("per_chain", role.is_per_chain),
        ("unsigned", role.is_unsigned),
    ];
    let set_flags = flags.into_iter().filter(|(_, is_set)| *is_set);
    entries.extend(set_flags.map(|(key, _)| entry(key, "true".into())));

    let includes = [
        ("duty", role.includes.duty),
        ("loss", role.includes.loss),
        ("tolerance", role.includes.tolerance),
        ("gain", role.includes.gain),
    ];
    let included = includes.into_iter().filter(|(_, is_set)| *is_set);
    let included: Vec<String> = included.map(|(name, _)| quoted(name)).collect();
    if !included.is_empty() {
        entries.push(entry("includes", one_or_list(included)));
    }
    if let Some(band) = role.band {
        let text = format!("{}-{}", band.low.mhz(), band.high.mhz());
        entries.push(entry("for_mhz", quoted(&text)));
    }
    entries
}

/// Values by their role. Several of one role make a list.
fn values(values: &[Given]) -> Entries {
    let mut names: Vec<String> = Vec::new();
    for name in values.iter().map(|given| given.role.name()) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let of_role = |name: String| {
        let own: Vec<&Given> = values
            .iter()
            .filter(|given| given.role.name() == name)
            .collect();
        let are_plain = own
            .iter()
            .all(|given| matches!(given.value, Value::Text(_)) && traits(&given.role).is_empty());
        let spelt = own.into_iter().map(|given| value(given, are_plain));
        (name, one_or_list(spelt.collect()))
    };
    names.into_iter().map(of_role).collect()
}

fn value(given: &Given, is_plain: bool) -> String {
    let mut entries = Vec::new();
    match &given.value {
        Value::Text(text) => {
            let field = given.role.field;
            let spelt = if field.is_quantity() || field == Field::Together {
                bare_or_quoted(text)
            } else {
                quoted(text)
            };
            if is_plain {
                return spelt;
            }
            entries.push(entry("value", spelt));
        }
        Value::Cell { sheet, cell, nth } => {
            entries.extend(sheet.iter().map(|sheet| entry("sheet", quoted(sheet))));
            entries.push(entry("cell", quoted(&cell_name(*cell))));
            entries.extend(nth.map(|nth| entry("nth", nth.to_string())));
        }
    }
    entries.extend(traits(&given.role));
    inline(entries)
}

fn correction(correction: &Correction) -> String {
    let mut entries = sheet_name(&correction.sheet);
    entries.extend([
        entry("cell", quoted(&cell_name(correction.cell))),
        entry("was", quoted(&correction.was)),
        entry("value", bare_or_quoted(&correction.value)),
        entry("reason", quoted(&correction.reason)),
    ]);
    section("[[data.corrections]]", entries)
}

fn set_aside(cells: &SetAside) -> String {
    let mut entries = sheet_name(&cells.sheet);
    if cells.range != Region::EVERYTHING {
        entries.push(entry("range", quoted(&cells.range.to_string())));
    }
    entries.push(entry("reason", quoted(&cells.reason)));
    section("[[data.set_aside]]", entries)
}

fn sheet_name(name: &SheetName) -> Entries {
    let parts = [("file", &name.file), ("sheet", &name.sheet)];
    let spell = |(key, text): (&str, &Option<String>)| Some(entry(key, quoted(text.as_ref()?)));
    let mut entries: Entries = parts.into_iter().filter_map(spell).collect();
    let Some(place) = name.in_document else {
        return entries;
    };
    entries.extend(place.page().map(|page| entry("page", page.to_string())));
    entries.push(match place {
        InDocument::Table { number, .. } => entry("table", number.to_string()),
        InDocument::Text { .. } => entry("table", quoted(THE_TEXT)),
        InDocument::Box(area) => {
            let sides = [area.left, area.top, area.right, area.bottom];
            entry("box", list(sides.map(|side| side.to_string())))
        }
    });
    entries
}

fn entry(key: &str, value: String) -> (String, String) {
    (key.to_owned(), value)
}

fn section(heading: &str, entries: Entries) -> String {
    let lines = entries.into_iter();
    lines.fold(format!("{heading}\n"), |text, (key, value)| {
        text + &format!("{key} = {value}\n")
    })
}

fn inline(entries: Entries) -> String {
    let pairs = entries
        .iter()
        .map(|(key, value)| format!("{key} = {value}"));
    format!("{{ {} }}", pairs.collect::<Vec<_>>().join(", "))
}

fn list(values: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(values).join(", "))
}

fn one_or_list(mut values: Vec<String>) -> String {
    if values.len() == 1 {
        return values.remove(0);
    }
    list(values)
}

fn regions(regions: &[Region]) -> String {
    let names = regions.iter().map(|region| quoted(&region.to_string()));
    one_or_list(names.collect())
}

/// A JSON string is a TOML string too, once the one control character that JSON lets through is gone.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text.replace('\u{7f}', " ")).to_string()
}

/// A number or a flag needs no quotes.
fn bare_or_quoted(text: &str) -> String {
    let parsed = text.parse::<toml_edit::Value>().ok();
    let is_bare =
        parsed.is_some_and(|value| value.is_integer() || value.is_float() || value.is_bool());
    if is_bare {
        text.to_owned()
    } else {
        quoted(text)
    }
}
