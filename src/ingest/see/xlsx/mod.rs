//! Excel workbooks. They are read here because the usual crates drop raised and struck runs, and hidden rows.

mod styles;

use roxmltree::Node;

use super::package::{Package, Relation, attribute, is, is_on, is_true};
use super::sheet::{self, PAGE_FOOTER, PAGE_HEADER, Run, Sheet, Style};
use super::xml::{self, Events, Tag};
use super::{Cell, Grid, Look, Mark, Position, Stored, position_of};
use crate::error::Result;
use crate::ingest::limits::damaged;

/// What the sheets of a workbook share.
#[derive(Default)]
struct Shared {
    styles: Vec<Style>,
    strings: Vec<Vec<Run>>,
}

pub fn read(file: &str, bytes: &[u8]) -> Result<Vec<Grid>> {
    let mut package = Package::open(file, bytes)?;
    let main = package
        .main_part()?
        .ok_or_else(|| damaged(file, "it holds no workbook"))?;
    let relations = package.relations(&main)?;
    let shared = read_shared(&mut package, &relations)?;
    let xml = package.xml(&main)?;
    let workbook = package.parse(&xml)?;
    let mut sheets = Vec::new();
    for entry in workbook.descendants().filter(|node| is(*node, "sheet")) {
        // Excel lists an old macro module as a sheet that links to no part.
        let Some(id) = attribute(entry, "id").filter(|id| !id.is_empty()) else {
            continue;
        };
        let relation = relations.iter().find(|relation| relation.id == id);
        let relation = relation.ok_or_else(|| damaged(file, "a sheet is missing"))?;
        if relation.kind != "worksheet" {
            continue;
        }
        let is_hidden = attribute(entry, "state").is_some_and(|state| state != "visible");
        let mut sheet = Sheet::new(
            file,
            attribute(entry, "name").unwrap_or_default(),
            is_hidden,
        );
        package.stream(&relation.part, |events| {
            read_sheet(events, &shared, &mut sheet)
        })?;
        read_overlays(&mut package, &relation.part, &mut sheet)?;
        sheets.push(sheet);
    }
    let asks_to_recalculate = workbook
        .descendants()
        .any(|node| is_true(attribute(node, "fullCalcOnLoad")));
    Ok(sheet::finish(sheets, asks_to_recalculate))
}

fn read_shared(package: &mut Package, relations: &[Relation]) -> Result<Shared> {
    let part = |kind: &str| {
        let linked = relations
            .iter()
            .find(|relation| relation.kind == kind)
            .map(|relation| relation.part.clone());
        linked
            .or(Some(format!("xl/{kind}.xml")))
            .filter(|part| package.has(part))
    };
    let (styles, strings) = (part("styles"), part("sharedStrings"));
    let mut shared = Shared::default();
    if let Some(part) = styles {
        let xml = package.xml(&part)?;
        shared.styles = styles::read(package.parse(&xml)?.root_element());
    }
    if let Some(part) = strings {
        package.stream(&part, |events| {
            while let Some(tag) = events.tag_inside(0)? {
                if tag.name() == "si" {
                    shared.strings.push(read_runs(events)?);
                }
            }
            Ok(())
        })?;
    }
    Ok(shared)
}

/// The runs of the string whose element has just opened.
fn read_runs(events: &mut Events) -> Result<Vec<Run>> {
    let (depth, mut runs) = (events.depth(), Vec::new());
    let mut look: Option<Look> = None;
    while let Some(tag) = events.tag_inside(depth)? {
        match (tag.name(), &mut look) {
            ("r", _) => look = None,
            ("rPr", _) => look = Some(Look::default()),
            ("strike", Some(look)) if is_on(tag.get("val").as_deref()) => {
                look.mark = Some(Mark::Struck)
            }
            ("vertAlign", Some(look)) => {
                look.raised = tag.get("val").as_deref() == Some("superscript")
            }
            ("t", _) => runs.push(Run {
                text: events.text()?.replace("_x000D_", " "),
                look,
            }),
            // The pronunciation of Japanese text.
            ("rPh", _) => drop(events.text()?),
            _ => {}
        }
    }
    Ok(runs)
}

fn read_sheet(events: &mut Events, shared: &Shared, sheet: &mut Sheet) -> Result<()> {
    // Rows and cells may leave their numbers out, and then follow the one before.
    let (mut rows, mut next_column) = (0, 0);
    while let Some(tag) = events.tag_inside(0)? {
        let is_hidden = || is_true(tag.get("hidden").as_deref());
        match tag.name() {
            _ if sheet.is_full() => break,
            "row" => {
                rows = tag.number("r").unwrap_or(rows + 1).max(1);
                next_column = 0;
                if is_hidden() {
                    sheet.hide_rows(rows - 1..=rows - 1);
                }
            }
            "c" => {
                let named = tag.get("r").and_then(|name| position_of(&name));
                let position = named.unwrap_or((rows.saturating_sub(1), next_column));
                read_cell(events, &tag, position, shared, sheet)?;
                next_column = position.1 + 1;
            }
            "col" if is_hidden() => {
                let [first, last] =
                    ["min", "max"].map(|end| tag.number(end).unwrap_or(1).saturating_sub(1));
                sheet.hide_columns(first..=last);
            }
            "oddHeader" | "evenHeader" | "firstHeader" => {
                sheet.page_remark(PAGE_HEADER, &events.text()?)
            }
            "oddFooter" | "evenFooter" | "firstFooter" => {
                sheet.page_remark(PAGE_FOOTER, &events.text()?)
            }
            "mergeCell" => {
                let area = tag.get("ref").unwrap_or_default();
                let mut corners = area.split(':').filter_map(position_of);
                if let (Some(first), Some(last)) = (corners.next(), corners.next()) {
                    sheet.merge(first, last);
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn read_cell(
    events: &mut Events,
    tag: &Tag,
    position: Position,
    shared: &Shared,
    sheet: &mut Sheet,
) -> Result<()> {
    let depth = events.depth();
    let (mut value, mut runs, mut formula) = (String::new(), Vec::new(), None);
    while let Some(inner) = events.tag_inside(depth)? {
        match inner.name() {
            "v" => value = events.text()?,
            "is" => runs = read_runs(events)?,
            "f" => formula = Some(events.text()?),
            _ => {}
        }
    }
    let plain = Style::default();
    let style = shared
        .styles
        .get(tag.number("s").unwrap_or(0))
        .unwrap_or(&plain);
    let kind = tag.get("t").unwrap_or_default();
    let number = xml::number(&value);
    if let Some(formula) = &formula
        && (kind == "str" || !value.is_empty())
    {
        sheet.note_formula(position, formula, value.is_empty() || number == Some(0.0));
    }
    let cell = match (kind.as_str(), number) {
        ("inlineStr", _) => style.text(&runs),
        ("s", Some(index)) => match shared.strings.get(index as usize) {
            Some(runs) => style.text(runs),
            None => return Err(damaged(&sheet.grid.file, "a cell's text is missing").into()),
        },
        ("e", _) => Cell::holding(Stored::Error, value),
        ("d", _) => Cell::date(),
        ("b", _) => Cell::text(if value == "0" { "false" } else { "true" }),
        ("" | "n", Some(number)) => style.number(number),
        ("" | "n", None) if formula.is_some() => Cell::uncalculated(),
        _ => style.text(&[Run {
            text: value,
            look: None,
        }]),
    };
    sheet.put(position, cell);
    Ok(())
}

/// Reads the comments and text boxes that lie over a sheet, and counts its pictures.
fn read_overlays(package: &mut Package, part: &str, sheet: &mut Sheet) -> Result<()> {
    for relation in package.relations(part)? {
        if !matches!(relation.kind.as_str(), "comments" | "drawing") {
            continue;
        }
        let xml = package.xml(&relation.part)?;
        let document = package.parse(&xml)?;
        for node in document.descendants() {
            let place = match node.tag_name().name() {
                "comment" => format!(
                    "the comment on {}",
                    attribute(node, "ref").unwrap_or_default()
                ),
                "txBody" => "a text box".to_owned(),
                _ => continue,
            };
            sheet.remark(&place, &text_in(node));
        }
        if document.descendants().any(|node| is(node, "pic")) {
            sheet
                .grid
                .notes
                .push("the sheet's pictures were not read".into());
        }
    }
    Ok(())
}

fn text_in(parent: Node) -> String {
    let parts = parent
        .descendants()
        .filter_map(|node| match node.tag_name().name() {
            "t" => node.text(),
            "p" => Some(" "),
            _ => None,
        });
    parts.collect()
}
