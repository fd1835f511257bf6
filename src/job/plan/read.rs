//! Reads a plan from `report.toml` or `lab.toml`. Every problem names its line.

use std::collections::BTreeMap;

use super::region::column_of;
use super::{
    ColumnPlan, Correction, Direction, Exception, Given, InDocument, Plan, Position, Region, Role,
    SetAside, SheetName, THE_TEXT, TablePlan, Value, position_of,
};
use crate::error::Problem;
use crate::files;
use crate::job::fields::Fields;
use crate::job::{Area, Field};
use crate::units::{Band, Shape, plain, read_amount};

/// The keys of a column that say how it is read. Any other key gives a value for its figures.
const COLUMN_KEYS: [&str; 12] = [
    "is",
    "chain",
    "total",
    "per_chain",
    "includes",
    "unsigned",
    "for_mhz",
    "fill",
    "label",
    "pair",
    "panel",
    "set",
];

impl Plan {
    /// Reads the plan under `[data]`.
    pub(in crate::job) fn read(data: &Fields) -> Self {
        fn each<T>(data: &Fields, list: &'static str, read: fn(&Fields) -> Option<T>) -> Vec<T> {
            data.tables(list).iter().filter_map(read).collect()
        }
        Self {
            tables: each(data, "tables", read_table),
            corrections: each(data, "corrections", read_correction),
            set_aside: each(data, "set_aside", read_set_aside),
        }
    }
}

impl TablePlan {
    /// Reads a lab's plan for one of its templates.
    pub(in crate::job) fn read_template(fields: &Fields) -> Option<Self> {
        if !fields.has("headings") {
            let hint = "add the template's headings, like headings = [\"Mode\", \"Fc\", \"Lvl\"]";
            let problem = Problem::new("a lab's plan is found by its headings", hint);
            fields.report("headings", problem);
        }
        for key in ["some", "skip"].into_iter().filter(|key| fields.has(key)) {
            let message = "a lab's plan serves many files, so it cannot name single lines";
            let hint = "remove this, or state the plan in the job's report.toml";
            fields.report(key, Problem::new(message, hint));
        }
        read_table(fields).filter(|table| !table.headings.is_empty())
    }
}

fn read_sheet_name(fields: &Fields) -> SheetName {
    SheetName {
        file: fields.parsed("file", files::relative),
        sheet: fields.text("sheet"),
        in_document: read_place_in_document(fields),
    }
}

fn read_place_in_document(fields: &Fields) -> Option<InDocument> {
    let counted = |key| {
        fields.parsed(key, |text| {
            let number = text.parse::<u16>().ok().filter(|&number| number > 0);
            let hint = format!("write it like {key} = 2");
            number.ok_or_else(|| Problem::new("this must count from 1", hint))
        })
    };
    let page = counted("page");
    if !fields.has("box") && fields.text("table").as_deref() == Some(THE_TEXT) {
        return Some(InDocument::Text { page });
    }
    let number = counted("table").map(usize::from);
    if !fields.has("box") {
        if page.is_some() && !fields.has("table") {
            let hint = "add table = 1 for its first table, table = \"text\" for its lines, or box = [left, top, right, bottom]";
            fields.report(
                "page",
                Problem::new("this does not say where on the page", hint),
            );
        }
        return Some(InDocument::Table {
            page,
            number: number?,
        });
    }
    let sides: Option<Vec<f64>> = fields
        .list("box")
        .iter()
        .map(|side| side.parse().ok())
        .collect();
    let area = match (page, number, sides.as_deref()) {
        (Some(page), None, Some(&[left, top, right, bottom])) if left < right && top < bottom => {
            Ok(Area {
                page,
                left: left as u16,
                top: top as u16,
                right: right.ceil() as u16,
                bottom: bottom.ceil() as u16,
            })
        }
        _ => Err(Problem::new(
            "a box needs a page and four sides, and stands in place of `table`",
            "write it like page = 3 and box = [70, 200, 520, 340]: left, top, right and bottom, in points from the page's top left corner",
        )),
    };
    fields.accept("box", area).map(InDocument::Box)
}

fn read_range(fields: &Fields) -> Option<Region> {
    let text = Some(fields.required("range")).filter(|text| !text.is_empty())?;
    fields.accept("range", Region::parse(&text))
}

fn read_cell(fields: &Fields) -> Option<Position> {
    let text = Some(fields.required("cell")).filter(|text| !text.is_empty())?;
    let position = position_of(&text.replace('$', "").to_uppercase()).ok_or_else(|| {
        Problem::new(
            format!("`{text}` is not a cell"),
            "write its column and row, like \"D7\"",
        )
    });
    fields.accept("cell", position)
}

fn read_table(fields: &Fields) -> Option<TablePlan> {
    let (direction, key) = if fields.has("rows") {
        (Direction::Sideways, "rows")
    } else {
        (Direction::Upright, "columns")
    };
    let range = read_range(fields);
    let known_range = range.unwrap_or(Region::EVERYTHING);
    let exceptions = fields.tables("some");
    let table = TablePlan {
        sheet: read_sheet_name(fields),
        holds: fields.choice("holds").unwrap_or_default(),
        range: known_range,
        direction,
        headings: read_headings(fields, known_range, direction),
        columns: read_columns(&fields.table(key), known_range, direction),
        all: read_values(&fields.table("all"), &[]),
        some: exceptions.iter().map(read_exception).collect(),
        skip: fields.names("skip", Region::parse),
        empty: fields.list("empty"),
        footnotes: fields.list("footnotes"),
        decimals: fields.choice("decimal_mark"),
        stated_at: Some(fields.place("range")),
        ..TablePlan::default()
    };
    if !fields.has(key) && !table.has(|field| table.holds.rests_on(field)) {
        let hint =
            "add [data.tables.columns] with lines like A = \"mode\" and B = \"frequency_mhz\"";
        let problem = Problem::new("the plan does not say what any column is", hint);
        fields.report(key, problem);
    }
    range.map(|_| table)
}

/// The column of the table that a key names: a letter or, in a table that runs sideways, a row's number.
fn column_named(key: &str, range: Region, direction: Direction) -> Result<usize, Problem> {
    let (column, kind, example) = match direction {
        Direction::Upright => (column_of(&key.to_uppercase()), "column", "its letter"),
        Direction::Sideways => {
            let row = key.parse::<usize>().ok().and_then(|row| row.checked_sub(1));
            (row, "row", "its number")
        }
    };
    match column {
        Some(column) if range.columns(direction).contains(&column) => Ok(column),
        Some(_) => Err(Problem::new(
            format!("{kind} {key} is outside the range {range}"),
            "widen the range, or correct this",
        )),
        None => Err(Problem::new(
            format!("`{key}` is not a {kind}"),
            format!("name it by {example}"),
        )),
    }
}

/// Headings by their columns, or in a list that starts at the range's first column.
fn read_headings(fields: &Fields, range: Region, direction: Direction) -> BTreeMap<usize, String> {
    if !fields.holds_tables("headings") {
        let first = *range.columns(direction).start();
        let listed = (first..).zip(fields.list_with_gaps("headings"));
        return listed
            .filter_map(|(column, text)| Some((column, text?)))
            .collect();
    }
    let headings = fields.table("headings");
    let read = |key| {
        let text = headings.text(key)?;
        let column = headings.accept(key, column_named(key, Region::EVERYTHING, direction))?;
        Some((column, text))
    };
    headings.keys().into_iter().filter_map(read).collect()
}

fn read_columns(
    columns: &Fields,
    range: Region,
    direction: Direction,
) -> BTreeMap<usize, ColumnPlan> {
    let read = |key| {
        let plan = if columns.holds_tables(key) {
            read_column(&columns.table(key))
        } else {
            columns.parsed(key, Role::named).map(ColumnPlan::new)
        };
        let column = columns.accept(key, column_named(key, range, direction));
        column.zip(plan)
    };
    columns.keys().into_iter().filter_map(read).collect()
}

fn read_column(fields: &Fields) -> Option<ColumnPlan> {
    let name = Some(fields.required("is")).filter(|name| !name.is_empty());
    let role = name.and_then(|name| fields.accept("is", Role::named(&name)));
    let usual = ColumnPlan::new(read_traits(fields, role.clone().unwrap_or_default()));
    let column = ColumnPlan {
        fill: fields.choice("fill").unwrap_or(usual.fill),
        label: fields.text("label"),
        pair: fields.choice("pair"),
        panel: fields.text("panel"),
        set: fields.text("set"),
        values: read_values(fields, &COLUMN_KEYS),
        ..usual
    };
    role.map(|_| column)
}

/// Adds to a role what the keys beside it say about its figures.
fn read_traits(fields: &Fields, mut role: Role) -> Role {
    role.chain = fields.text("chain");
    role.is_total = fields.flag("total").unwrap_or(false);
    role.is_per_chain = fields.flag("per_chain").unwrap_or(false);
    role.is_unsigned = fields.flag("unsigned").unwrap_or(false);
    role.band = fields.parsed("for_mhz", read_band);
    for name in fields.list("includes") {
        match name.as_str() {
            "duty" => role.includes.duty = true,
            "loss" => role.includes.loss = true,
            "gain" if role.field.is_declared() => role.includes.gain = true,
            "tolerance" => role.includes.tolerance = true,
            _ => fields.report(
                "includes",
                Problem::new(
                    format!("a figure cannot include `{name}`"),
                    "use duty, loss or tolerance, or gain for a tune-up or target power",
                ),
            ),
        }
    }
    role
}

fn read_band(text: &str) -> Result<Band, Problem> {
    let amount = read_amount(&plain(text)).filter(|amount| amount.unit.is_none());
    let ends = amount.and_then(|amount| match amount.shape {
        Shape::Single => Some((amount.number.value, amount.number.value)),
        Shape::Range(high, None) => Some((amount.number.value, high.value)),
        _ => None,
    });
    match ends {
        Some((low, high)) if 0.0 < low && low <= high => Ok(Band::from_mhz(low, high)),
        _ => Err(Problem::new(
            format!("`{text}` is not a frequency or a band in MHz"),
            "write it like \"2400-2500\"",
        )),
    }
}

fn read_exception(fields: &Fields) -> Exception {
    let at = fields.names("at", Region::parse);
    if !fields.has("at") {
        let hint = "add the rows, like at = \"5:9\"";
        fields.report("at", Problem::new("this does not say where it holds", hint));
    }
    Exception {
        at,
        values: read_values(fields, &["at"]),
    }
}

/// Each key but the `reserved` ones names a role, and gives it a value, a cell, or a list of either.
fn read_values(fields: &Fields, reserved: &[&str]) -> Vec<Given> {
    let mut values = Vec::new();
    for key in fields.keys() {
        if reserved.contains(&key) {
            continue;
        }
        let Some(role) = fields.accept(key, Role::named(key)) else {
            fields.ignore(key);
            continue;
        };
        let line = fields.place(key).row;
        if fields.holds_tables(key) {
            let read = |entry: &Fields| read_given(entry, &role, line);
            values.extend(fields.tables(key).iter().filter_map(read));
            continue;
        }
        for text in fields.list(key) {
            let text = if role.field == Field::Together {
                fields.flag(key).unwrap_or(true).to_string()
            } else {
                text
            };
            values.push(Given {
                line,
                ..Given::new(role.clone(), Value::Text(text))
            });
        }
    }
    values
}

/// Reads `{ cell = "B2" }` or `{ value = 3, chain = "1" }`.
fn read_given(fields: &Fields, role: &Role, line: Option<usize>) -> Option<Given> {
    let role = read_traits(fields, role.clone());
    if let Some(text) = fields.text("value") {
        let value = Value::Text(text);
        return Some(Given { role, value, line });
    }
    let nth = fields.parsed("nth", |text| {
        let number = text.parse().ok().filter(|&number| number > 0);
        number.ok_or_else(|| Problem::new("this must count from 1", "write it like nth = 2"))
    });
    let (sheet, cell) = (fields.text("sheet"), read_cell(fields)?);
    let value = Value::Cell { sheet, cell, nth };
    Some(Given { role, value, line })
}

fn read_correction(fields: &Fields) -> Option<Correction> {
    if !fields.has("was") {
        let hint = "add was = \"…\" with the cell's text, or was = \"\" for an empty cell";
        let problem = Problem::new("a correction must say what the cell holds now", hint);
        fields.report("was", problem);
    }
    let (sheet, cell) = (read_sheet_name(fields), read_cell(fields));
    let was = fields.text("was").unwrap_or_default();
    let (value, reason) = (fields.required("value"), fields.required("reason"));
    Some(Correction {
        sheet,
        cell: cell?,
        was,
        value,
        reason,
        stated_at: fields.place("cell"),
    })
}

fn read_set_aside(fields: &Fields) -> Option<SetAside> {
    let (sheet, reason) = (read_sheet_name(fields), fields.required("reason"));
    let range = if fields.has("range") || sheet.sheet.is_none() && sheet.in_document.is_none() {
        read_range(fields)?
    } else {
        Region::EVERYTHING
    };
    Some(SetAside {
        sheet,
        range,
        reason,
        stated_at: fields.place("range"),
    })
}
