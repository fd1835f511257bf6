//! The cell styles of an XLSX workbook.

use std::collections::HashMap;

use roxmltree::Node;

use crate::ingest::see::number_format::NumberFormat;
use crate::ingest::see::package::{attribute, child, is_on};
use crate::ingest::see::sheet::Style;
use crate::ingest::see::{Look, Mark};

/// The styles, in the order in which cells refer to them.
pub fn read(sheet: Node) -> Vec<Style> {
    let list = |name| {
        child(sheet, name)
            .into_iter()
            .flat_map(|list| list.children().filter(Node::is_element))
    };
    let codes: HashMap<&str, &str> = list("numFmts")
        .filter_map(|format| {
            Some((
                attribute(format, "numFmtId")?,
                attribute(format, "formatCode")?,
            ))
        })
        .collect();
    let fonts: Vec<Node> = list("fonts").collect();
    let style = |entry: Node| {
        let id = attribute(entry, "numFmtId").unwrap_or("0");
        let format = match codes.get(id) {
            Some(code) => NumberFormat::parse(code),
            None => NumberFormat::built_in(id.parse().unwrap_or(0)),
        };
        let font = attribute(entry, "fontId").and_then(|id| fonts.get(id.parse::<usize>().ok()?));
        let is_filled = attribute(entry, "fillId").is_some_and(|id| id != "0");
        Style {
            format,
            look: font.map(|font| look(*font, is_filled)).unwrap_or_default(),
        }
    };
    list("cellXfs").map(style).collect()
}

fn look(font: Node, is_filled: bool) -> Look {
    let is_struck = child(font, "strike").is_some_and(|strike| is_on(attribute(strike, "val")));
    let colour = child(font, "color").and_then(|colour| attribute(colour, "rgb"));
    let is_white_on_white =
        !is_filled && colour.is_some_and(|rgb| rgb.to_uppercase().ends_with("FFFFFF"));
    let alignment = child(font, "vertAlign").and_then(|alignment| attribute(alignment, "val"));
    Look {
        raised: alignment == Some("superscript"),
        mark: is_struck
            .then_some(Mark::Struck)
            .or(is_white_on_white.then_some(Mark::Hidden)),
    }
}
