//! Renders the sections, numbers their headings, and builds the contents from whatever headings they have.

use std::collections::BTreeMap;

use serde::Serialize;

use super::marks::Contexts;
use super::templates::{FRONT, Templates};
use crate::error::Result;
use crate::markup::Element;

/// The sections that a brief report sums up on its first page.
const ON_THE_BRIEF_COVER: [&str; 3] = ["methodology.html", "references.html", "facilities.html"];

#[derive(Serialize)]
struct Entry {
    number: String,
    title: String,
    id: String,
    is_minor: bool,
}

#[derive(Default)]
struct Outline {
    /// The numbered sections so far.
    body: String,
    citations: BTreeMap<String, String>,
    entries: Vec<Entry>,
    sections: usize,
    annexes: usize,
    /// The number of the last major heading, and how many minor ones it has had.
    current: (String, usize),
}

/// The whole report as HTML.
pub struct Page {
    pub html: String,
    /// How each section is cited, such as `Section 6`, by its name.
    pub citations: BTreeMap<String, String>,
}

pub fn render(templates: &Templates, mut contexts: Contexts, is_brief: bool) -> Result<Page> {
    let mut sections = templates.sections()?;
    sections.retain(|name| !is_brief || !ON_THE_BRIEF_COVER.contains(&name.as_str()));
    let mut outline = Outline::default();
    outline.citations.insert("cover".into(), "Cover".into());
    for name in sections {
        outline.add_section(
            crate::files::stem(&name),
            contexts.render(templates, &name)?.trim(),
        );
    }

    contexts.insert("contents", &outline.entries);
    let front = FRONT
        .iter()
        .map(|name| contexts.render(templates, name))
        .collect::<Result<String>>()?;
    contexts.insert_html(
        "body",
        &fill_references(&(front + &outline.body), &outline.citations),
    );
    Ok(Page {
        html: contexts.render(templates, "report.html")?,
        citations: outline.citations,
    })
}

impl Outline {
    fn add_section(&mut self, id: &str, html: &str) {
        if html.is_empty() {
            return;
        }
        let is_annex = id.starts_with("annex-");
        let first_heading = self.entries.len();
        self.body += &format!("<section id=\"{}\">\n", crate::markup::escape(id));
        self.number(html, is_annex);
        self.body += "\n</section>\n";
        if let Some(Entry { number, .. }) = self.entries.get(first_heading) {
            let citation = if is_annex {
                number.clone()
            } else {
                format!("Section {number}")
            };
            self.citations.insert(id.to_owned(), citation);
        }
    }

    /// Copies `html` with a number and an anchor in each `<h2>` and `<h3>`. Users' text is escaped, so has no tags.
    fn number(&mut self, mut html: &str, is_annex: bool) {
        let next_heading = |html: &str| {
            html.match_indices("<h")
                .map(|(at, _)| at)
                .find(|&at| html[at + 2..].starts_with(['2', '3']))
        };
        while let Some(start) = next_heading(html) {
            let Some(inner) = html[start..].find('>').map(|end| start + end + 1) else {
                break;
            };
            let Some(length) = html[inner..].find("</h") else {
                break;
            };
            let is_minor = html[start..].starts_with("<h3");
            let number = self.next_number(is_minor, is_annex);
            let id = format!("s{}", number.replace(' ', "-"));
            self.body.push_str(&format!(
                "{}<span class=\"number\" id=\"{id}\">{number}</span>&nbsp; ",
                &html[..inner]
            ));
            let title = Element::parse(&html[inner..inner + length], 16)
                .map(|heading| heading.text())
                .unwrap_or_default();
            self.entries.push(Entry {
                number,
                title: title.split_whitespace().collect::<Vec<_>>().join(" "),
                id,
                is_minor,
            });
            html = &html[inner..];
        }
        self.body.push_str(html);
    }

    fn next_number(&mut self, is_minor: bool, is_annex: bool) -> String {
        if is_minor {
            self.current.1 += 1;
            return format!("{}.{}", self.current.0, self.current.1);
        }
        let counter = if is_annex {
            &mut self.annexes
        } else {
            &mut self.sections
        };
        *counter += 1;
        let letter = ('A'..='Z').nth(*counter - 1).filter(|_| is_annex);
        self.current = (letter.map_or_else(|| counter.to_string(), String::from), 0);
        if is_annex {
            format!("Annex {}", self.current.0)
        } else {
            self.current.0.clone()
        }
    }
}

/// Puts "Section 6" into each empty `<a href="#results"></a>`.
fn fill_references(html: &str, cited: &BTreeMap<String, String>) -> String {
    let mut parts = html.split("<a href=\"#");
    let mut out = parts.next().unwrap_or("").to_owned();
    for part in parts {
        out.push_str("<a href=\"#");
        match part
            .split_once("\"></a>")
            .and_then(|(id, rest)| Some((id, cited.get(id)?, rest)))
        {
            Some((id, citation, rest)) => {
                out.extend([id, "\">", &citation.replace(' ', "&nbsp;"), "</a>", rest])
            }
            None => out.push_str(part),
        }
    }
    out
}
