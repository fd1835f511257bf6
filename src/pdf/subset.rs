//! The markup that the typesetter sets. Anything else is refused by name, so that nothing is ever dropped.

use crate::error::{Error, Problem, Result, shorten};
use crate::markup::Element;

const HTML: &str = "td tr th html head meta title style script body header footer main section nav div h1 h2 h3 h4 p ul \
                    ol li hr table caption thead tbody figure figcaption img a b strong i em sub sup small mark span br \
                    math svg";
const MATH: &str = "mrow mi mn mo mtext mfrac msqrt msub msup";
const SVG: &str = "title g line polyline rect circle text";

const ANYWHERE: &str = "id class lang title role aria-label";
const PAINT: &str = "fill stroke stroke-width stroke-dasharray font-size font-weight text-anchor";

fn attributes_of(name: &str) -> &'static str {
    match name {
        "meta" => "charset name content http-equiv",
        "script" => "type data-attach",
        "a" => "href",
        "img" => "src alt width height",
        "th" | "td" => "colspan rowspan scope",
        "math" => "display alttext",
        "svg" => "viewbox xmlns",
        "line" => "x1 y1 x2 y2",
        "polyline" => "points",
        "rect" => "x y width height",
        "circle" => "cx cy r",
        "text" => "x y",
        _ => "",
    }
}

fn lists(list: &str, name: &str) -> bool {
    list.as_bytes()
        .split(|&byte| byte == b' ')
        .any(|known| known == name.as_bytes())
}

pub fn check(root: &Element) -> Result<()> {
    let mut messages = Vec::new();
    root.elements()
        .for_each(|element| visit(element, root, HTML, false, &mut messages));
    let mut seen = std::collections::HashSet::new();
    messages.retain(|message| seen.insert(message.clone()));
    let hint = "keep to the markup that docs/templates.md lists";
    Error::unless_empty(
        messages
            .into_iter()
            .map(|message| Problem::new(message, hint))
            .collect(),
    )
}

fn visit(
    element: &Element,
    parent: &Element,
    allowed: &'static str,
    in_table: bool,
    messages: &mut Vec<String>,
) {
    let name = &*element.name;
    if !lists(allowed, name) {
        return messages.push(format!(
            "`<{name}` is not an element that the PDF can set here"
        ));
    }
    let known = |key: &str| {
        lists(ANYWHERE, key)
            || lists(attributes_of(name), key)
            || (allowed == SVG || name == "svg") && lists(PAINT, key)
    };
    let unknown = element.attributes.iter().filter(|(key, _)| !known(key));
    messages.extend(unknown.map(|(key, _)| {
        format!("`{key}=` is not an attribute of <{name}> that the PDF can follow")
    }));
    messages.extend(misuse(element, parent, in_table));
    let inner = match name {
        "math" => MATH,
        "svg" => SVG,
        _ => allowed,
    };
    element
        .elements()
        .for_each(|child| visit(child, element, inner, in_table || name == "table", messages));
}

/// Known markup that would fetch or run something, or that stands where it would be lost.
fn misuse(element: &Element, parent: &Element, in_table: bool) -> Option<String> {
    let name = &*element.name;
    let value = |key| element.attribute(key).unwrap_or("");
    let belongs_in = match name {
        "tr" => "table thead tbody",
        "th" | "td" => "tr",
        "caption" | "thead" | "tbody" => "table",
        "li" => "ul ol",
        _ => "",
    };
    let holds_only = match &*parent.name {
        "table" => "caption thead tbody tr",
        "thead" | "tbody" => "tr",
        "tr" => "th td",
        "ul" | "ol" => "li",
        "head" => "meta title style script",
        _ => "",
    };
    let has_loose_text = || {
        element
            .children
            .iter()
            .any(|node| matches!(node, crate::markup::Node::Text(text) if !text.trim().is_empty()))
    };
    let fault = match name {
        _ if !belongs_in.is_empty() && !lists(belongs_in, &parent.name)
            || !holds_only.is_empty() && !lists(holds_only, name) =>
        {
            format!("cannot stand in <{}>", parent.name)
        }
        "table" if in_table => "cannot stand in another table".into(),
        "table" | "thead" | "tbody" | "tr" | "ul" | "ol" | "math" | "mrow" | "svg" | "g"
            if has_loose_text() =>
        {
            "holds text outside its cells, items or tokens".into()
        }
        "mfrac" | "msub" | "msup" if element.elements().count() != 2 => {
            "needs exactly two parts".into()
        }
        "script" if value("type") != "application/json" => "may hold only data".into(),
        "meta"
            if !matches!(
                &*value("http-equiv").to_lowercase(),
                "" | "content-security-policy"
            ) =>
        {
            "may not redirect".into()
        }
        "img" if !value("src").starts_with("data:image/") => {
            format!(
                "may not load \"{}\" from outside the report",
                shorten(value("src"))
            )
        }
        "a" if !["#", "https://", "http://", "mailto:"]
            .iter()
            .any(|start| value("href").starts_with(start)) =>
        {
            format!("may not link to \"{}\"", shorten(value("href")))
        }
        "style" if fetches(&element.text()) => {
            "may not load anything from outside the report".into()
        }
        _ => return None,
    };
    Some(format!("`<{name}` {fault}"))
}

fn fetches(css: &str) -> bool {
    let css = css.to_lowercase();
    css.contains("@import")
        || css.split("url(").skip(1).any(|rest| {
            !rest
                .trim_start_matches(['"', '\'', ' '])
                .starts_with("data:")
        })
}
