//! The markup that the PDF and the Word file can set. Anything else is refused by name, so that nothing is ever dropped.

use super::{Element, Node};
use crate::error::{Error, Problem, Result, shorten};

/// The deepest nesting of elements that is set.
const MAX_DEPTH: usize = 64;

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

/// Parses a page, and refuses markup outside the subset.
pub fn parse_page(html: &str) -> Result<Element> {
    let too_deep = |_| {
        Problem::new(
            format!("elements are nested more than {MAX_DEPTH} deep"),
            "look for a missing end tag",
        )
    };
    let root = Element::parse(html, MAX_DEPTH).map_err(too_deep)?;
    let mut problems = Vec::new();
    for element in root.elements() {
        visit(element, &root, HTML, false, &mut problems);
    }
    let mut seen = std::collections::HashSet::new();
    problems.retain(|problem| seen.insert(problem.message.clone()));
    Error::unless_empty(problems)?;
    Ok(root)
}

fn unsupported(markup: String, fault: &str) -> Problem {
    Problem::new(
        format!("`{markup}` {fault}"),
        "keep to the markup that docs/templates.md lists",
    )
    .in_markup(markup)
}

fn visit(
    element: &Element,
    parent: &Element,
    allowed: &'static str,
    in_table: bool,
    problems: &mut Vec<Problem>,
) {
    let name = &*element.name;
    let of_element = |fault: &str| unsupported(format!("<{name}"), fault);
    if !lists(allowed, name) {
        problems.push(of_element("is not an element that the PDF can set here"));
        return;
    }
    let is_drawn = allowed == SVG || name == "svg";
    for (key, _) in &element.attributes {
        let is_known = lists(ANYWHERE, key)
            || lists(attributes_of(name), key)
            || is_drawn && lists(PAINT, key);
        if !is_known {
            let fault = format!("is not an attribute of <{name}> that the PDF can follow");
            problems.push(unsupported(format!("{key}="), &fault));
        }
    }
    if let Some(fault) = misplacement(element, parent, in_table) {
        problems.push(of_element(&fault));
    } else if let Some(fault) = outward_reach(element) {
        let address = element
            .attribute("src")
            .or(element.attribute("href"))
            .filter(|address| !address.is_empty());
        problems
            .push(of_element(&fault).in_markup(address.map_or(format!("<{name}"), String::from)));
    }
    let inner = match name {
        "math" => MATH,
        "svg" => SVG,
        _ => allowed,
    };
    for child in element.elements() {
        visit(child, element, inner, in_table || name == "table", problems);
    }
}

/// Known markup that stands where it would be lost.
fn misplacement(element: &Element, parent: &Element, in_table: bool) -> Option<String> {
    let name = &*element.name;
    if !may_stand_in(name, &parent.name) {
        return Some(format!("cannot stand in <{}>", parent.name));
    }
    let has_loose_text = element
        .children
        .iter()
        .any(|node| matches!(node, Node::Text(text) if !text.trim().is_empty()));
    let fault = match name {
        "table" if in_table => "cannot stand in another table",
        "table" | "thead" | "tbody" | "tr" | "ul" | "ol" | "math" | "mrow" | "svg" | "g"
            if has_loose_text =>
        {
            "holds text outside its cells, items or tokens"
        }
        "mfrac" | "msub" | "msup" if element.elements().count() != 2 => "needs exactly two parts",
        _ => return None,
    };
    Some(fault.into())
}

fn may_stand_in(name: &str, parent: &str) -> bool {
    let belongs_in = match name {
        "tr" => "table thead tbody",
        "th" | "td" => "tr",
        "caption" | "thead" | "tbody" => "table",
        "li" => "ul ol",
        _ => parent,
    };
    let holds_only = match parent {
        "table" => "caption thead tbody tr",
        "thead" | "tbody" => "tr",
        "tr" => "th td",
        "ul" | "ol" => "li",
        "head" => "meta title style script",
        _ => name,
    };
    lists(belongs_in, parent) && lists(holds_only, name)
}

/// Known markup that would fetch or run something.
fn outward_reach(element: &Element) -> Option<String> {
    const LINK_STARTS: [&str; 4] = ["#", "https://", "http://", "mailto:"];
    let value = |key| element.attribute(key).unwrap_or("");
    let fault = match &*element.name {
        "script" if value("type") != "application/json" => "may hold only data".into(),
        "meta"
            if !matches!(
                &*value("http-equiv").to_lowercase(),
                "" | "content-security-policy"
            ) =>
        {
            "may not redirect".into()
        }
        "img" if !value("src").starts_with("data:image/") => format!(
            "may not load \"{}\" from outside the report",
            shorten(value("src"))
        ),
        "a" if !LINK_STARTS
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
    Some(fault)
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
