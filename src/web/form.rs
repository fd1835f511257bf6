//! The fields of the job form, and how they are read from and written to `report.toml`.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::job::edit::Editor;
use crate::job::{Category, Detail, FileKind, Kind, Layout, Need, Reflection};
use crate::rules::{Body, FccProcedure, Named, RULE_SETS, Tier};

const MOST_ENTRIES: usize = 20;
pub const GROUPS: &str = "evaluation.simultaneous";
const LISTS_OF_TABLES: [&str; 5] = ["signatures", "references", "revisions", "waivers", "photos"];

#[derive(Serialize)]
pub struct Field {
    pub path: String,
    label: String,
    /// `line`, `lines`, `date`, `choice`, or `many` for check boxes, or `flag` for one.
    pub kind: &'static str,
    required: bool,
    hint: &'static str,
    /// Each value, with its label.
    pub options: Vec<(&'static str, String)>,
    /// For a page that is filled in by the server.
    pub value: String,
}

#[derive(Serialize)]
pub struct Section {
    id: &'static str,
    title: &'static str,
    pub fields: Vec<Field>,
}

impl Section {
    pub fn new(id: &'static str, title: &'static str, fields: Vec<Field>) -> Self {
        Self { id, title, fields }
    }
}

pub fn rules(path: &str, label: &str) -> Field {
    let options = RULE_SETS
        .iter()
        .map(|rules| (rules.id, rules.name.to_owned()))
        .collect();
    Field {
        kind: "many",
        options,
        ..line(path, label, "")
    }
}

fn flag(path: &str, label: &str, meaning: &str) -> Field {
    Field {
        kind: "flag",
        options: vec![("true", meaning.into())],
        ..line(path, label, "")
    }
}

pub fn line(path: &str, label: &str, hint: &'static str) -> Field {
    let mut letters = label.chars();
    let label = letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect();
    Field {
        path: path.into(),
        label,
        kind: "line",
        required: false,
        hint,
        options: Vec::new(),
        value: String::new(),
    }
}

pub fn choice<T: Named>(path: &str, label: &str, kind: &'static str) -> Field {
    Field {
        kind,
        options: T::choices()
            .into_iter()
            .map(|name| (name, name.replace('-', " ")))
            .collect(),
        ..line(path, label, "")
    }
}

pub fn details(table: &'static str) -> impl Iterator<Item = Field> {
    Detail::ALL
        .iter()
        .filter(move |detail| detail.table() == table)
        .map(|detail| {
            let (kind, hint) = match detail.kind() {
                Kind::Line => ("line", ""),
                Kind::Lines => ("lines", ""),
                Kind::Date => ("date", "2026-03-04"),
            };
            Field {
                kind,
                required: detail.need() != Need::Optional,
                ..line(&detail.path(), detail.label(), hint)
            }
        })
}

fn evaluation() -> Vec<Field> {
    vec![
        rules("evaluation.rules", "rules"),
        choice::<Tier>("evaluation.tier", "tier", "many"),
        line("evaluation.distance", "distance", "empty: solve for it"),
        choice::<Category>("device.category", "device category", "choice"),
        choice::<Body>("device.body", "exposed part of the body", "choice"),
        choice::<FccProcedure>("evaluation.fcc_procedure", "FCC procedure", "choice"),
        choice::<Reflection>("evaluation.reflection", "reflection", "choice"),
    ]
}

/// A field for each key of each entry of a list of tables, and for `spare` more entries.
fn entries(editor: &mut Editor, list: &str, name: &str, keys: &[&str], spare: usize) -> Vec<Field> {
    let mut fields = Vec::new();
    for index in 0..editor.count(list).min(MOST_ENTRIES) + spare {
        for key in keys {
            let label = format!("{name} {}: {key}", index + 1);
            fields.push(line(&format!("{list}.{index}.{key}"), &label, ""));
        }
    }
    fields
}

/// The form for a job, with a spare place in each of its lists.
pub fn sections(editor: &mut Editor) -> Vec<Section> {
    let filing = vec![
        choice::<Layout>("report.layout", "layout", "choice"),
        flag("report.split", "exhibits", "One for each regulator"),
        choice::<FileKind>("report.format", "files", "many"),
    ];
    let more = [
        entries(
            editor,
            "references",
            "reference",
            &["number", "title", "issuer"],
            1,
        ),
        entries(
            editor,
            "revisions",
            "earlier revision",
            &["revision", "date", "by", "note"],
            1,
        ),
        entries(editor, "waivers", "waiver", &["code", "reason"], 0),
        entries(editor, "photos", "photo", &["file", "caption"], 0),
    ];
    let signatories = entries(
        editor,
        "signatures",
        "signatory",
        &["role", "name", "title"],
        1,
    );
    vec![
        Section::new("device", "2 · Device: how it is used", evaluation()),
        Section::new("identity", "What it is", details("device").collect()),
        Section::new("client", "Client", details("client").collect()),
        Section::new("sources", "Sources", details("data").collect()),
        Section::new(
            "report",
            "Report",
            details("report").chain(filing).collect(),
        ),
        Section::new(
            "signatories",
            "Signatories, if not the lab's usual ones",
            signatories,
        ),
        Section::new(
            "lab",
            "Lab, if not as on its own page",
            details("lab").collect(),
        ),
        Section::new(
            "more",
            "References, earlier revisions, waivers and photos",
            more.into_iter().flatten().collect(),
        ),
    ]
}

fn fields(editor: &mut Editor) -> impl Iterator<Item = Field> + use<> {
    sections(editor)
        .into_iter()
        .flat_map(|section| section.fields)
}

/// What each field holds. Check boxes are one to a line, and a choice is under the name that we write.
pub fn values(editor: &mut Editor) -> BTreeMap<String, String> {
    let value = |field: Field| {
        let text = editor.text(&field.path);
        let names = text
            .split([',', '\n'])
            .map(|name| name.trim().to_lowercase());
        let text = match (field.path.as_str(), field.kind) {
            ("evaluation.tier", _) => names
                .map(|name| Tier::named(&name).map_or(name, |tier| tier.name().into()))
                .collect::<Vec<_>>()
                .join("\n"),
            ("device.body", _) => {
                Body::named(&text).map_or(text.clone(), |body| body.name().into())
            }
            (_, "many" | "choice") => names.collect::<Vec<_>>().join("\n"),
            _ => text.clone(),
        };
        (field.path, text)
    };
    fields(&mut editor.clone()).map(value).collect()
}

/// Writes the fields that were changed. Only the form's own paths can be set.
pub fn apply(editor: &mut Editor, changed: &BTreeMap<String, String>) {
    for field in fields(editor) {
        match changed.get(&field.path).map(|text| text.trim()) {
            Some(text) if field.kind == "flag" => editor.set_flag(&field.path, !text.is_empty()),
            Some(text) if field.kind == "many" => editor.set_list(&field.path, text.lines()),
            Some(text) if !text.is_empty() || editor.has(&field.path) => {
                editor.set(&field.path, text)
            }
            _ => {}
        }
    }
    LISTS_OF_TABLES.iter().for_each(|list| editor.prune(list));
}
