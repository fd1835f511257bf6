//! The fields of the job form, and how they are read from and written to `report.toml`.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::job::edit::Editor;
use crate::job::{Category, Detail, Kind, Need, Reflection};
use crate::rules::{Body, FccProcedure, Named, RULE_SETS, Tier};

pub const GROUPS: &str = "evaluation.simultaneous";
const LISTS_OF_TABLES: [&str; 2] = ["signatures", "references"];

#[derive(Serialize)]
pub struct Field {
    path: String,
    label: String,
    /// `line`, `lines`, `date`, `choice`, or `many` for check boxes.
    kind: &'static str,
    required: bool,
    hint: &'static str,
    /// Each value, with its label.
    options: Vec<(&'static str, String)>,
}

#[derive(Serialize)]
pub struct Section {
    title: &'static str,
    fields: Vec<Field>,
}

fn line(path: &str, label: &str, hint: &'static str) -> Field {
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
    }
}

fn choice<T: Named>(path: &str, label: &str, kind: &'static str) -> Field {
    Field {
        kind,
        options: T::choices()
            .into_iter()
            .map(|name| (name, name.replace('-', " ")))
            .collect(),
        ..line(path, label, "")
    }
}

fn details(table: &'static str) -> impl Iterator<Item = Field> {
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

/// The form for a job, with a spare place in each of its lists.
pub fn sections(editor: &mut Editor) -> Vec<Section> {
    let rules = RULE_SETS
        .iter()
        .map(|rules| (rules.id, rules.name.to_owned()))
        .collect();
    let evaluation = vec![
        Field {
            kind: "many",
            options: rules,
            ..line("evaluation.rules", "rules", "")
        },
        choice::<Tier>("evaluation.tier", "tier", "many"),
        line("evaluation.distance", "distance", "empty: solve for it"),
        choice::<Category>("device.category", "device category", "choice"),
        choice::<Body>("device.body", "exposed part of the body", "choice"),
        choice::<FccProcedure>("evaluation.fcc_procedure", "FCC procedure", "choice"),
        choice::<Reflection>("evaluation.reflection", "reflection", "choice"),
    ];
    let mut entries =
        |list: &'static str, name: &'static str, keys: [&'static str; 3]| -> Vec<Field> {
            let field = |index: usize, key: &str| {
                line(
                    &format!("{list}.{index}.{key}"),
                    &format!("{name} {}: {key}", index + 1),
                    "",
                )
            };
            (0..=editor.count(list).min(20))
                .flat_map(|index| keys.map(|key| field(index, key)))
                .collect()
        };
    let sections = [
        ("Evaluation", evaluation),
        ("Report", details("report").collect()),
        ("Client", details("client").collect()),
        ("Device", details("device").collect()),
        ("Lab", details("lab").collect()),
        (
            "Signatories",
            entries("signatures", "signatory", ["role", "name", "title"]),
        ),
        (
            "Sources",
            details("data")
                .chain(entries(
                    "references",
                    "reference",
                    ["number", "title", "issuer"],
                ))
                .collect(),
        ),
    ];
    sections
        .into_iter()
        .map(|(title, fields)| Section { title, fields })
        .collect()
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
            Some(text) if field.kind == "many" => editor.set_list(&field.path, text.lines()),
            Some(text) if !text.is_empty() || editor.has(&field.path) => {
                editor.set(&field.path, text)
            }
            _ => {}
        }
    }
    LISTS_OF_TABLES.iter().for_each(|list| editor.prune(list));
}
