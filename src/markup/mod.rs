//! HTML as a tree, for the typesetter and for reading earlier reports. html5gum does the tokenising.

mod subset;

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

pub use subset::parse_page;

/// The most columns that HTML lets a cell span.
const WIDEST_SPAN: usize = 1000;
/// The elements that have no end tag.
const VOID: [&str; 12] = [
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "wbr",
];

#[derive(Debug)]
pub enum Node {
    Text(Box<str>),
    Element(Element),
}

#[derive(Debug, Default)]
pub struct Element {
    pub name: Box<str>,
    pub attributes: Box<[(Box<str>, Box<str>)]>,
    pub children: Vec<Node>,
}

/// The elements are nested deeper than the caller allows.
#[derive(Debug)]
pub struct TooDeep;

impl Element {
    /// Whether it ends a run of text in every output format.
    pub fn is_block(&self) -> bool {
        const BLOCKS: [&str; 19] = [
            "header",
            "footer",
            "main",
            "section",
            "nav",
            "div",
            "h1",
            "h2",
            "h3",
            "h4",
            "p",
            "ul",
            "ol",
            "hr",
            "table",
            "figure",
            "figcaption",
            "script",
            "style",
        ];
        BLOCKS.contains(&&*self.name)
    }

    /// Whether a page should not end inside it.
    pub fn stays_whole(&self) -> bool {
        &*self.name == "figure"
            || ["keep", "callout", "note"]
                .iter()
                .any(|class| self.has_class(class))
    }

    /// Whether a page should not end after it: a paragraph that leads into a list or a table.
    pub fn introduces_next(&self) -> bool {
        &*self.name == "p" && (self.has_class("intro") || self.text().trim_end().ends_with(':'))
    }

    /// Whether a page should not start with it: a note, a chart, a conclusion, or the closing line.
    pub fn belongs_to_previous(&self) -> bool {
        let is_chart = &*self.name == "figure" && self.find("svg").is_some();
        is_chart
            || ["note", "callout", "end"]
                .iter()
                .any(|class| self.has_class(class))
    }

    /// Parses a page into a nameless root. End tags that HTML lets authors leave out are supplied.
    pub fn parse(html: &str, max_depth: usize) -> Result<Self, TooDeep> {
        let mut emitter = DefaultEmitter::default();
        emitter.naively_switch_states(true);
        let mut open = vec![Self::default()];
        for token in Tokenizer::new_with_emitter(html, emitter).flatten() {
            match token {
                Token::StartTag(tag) => start_element(&mut open, tag),
                Token::EndTag(tag) => {
                    let is_ended = |element: &Self| element.name.as_bytes() == &tag.name[..];
                    if let Some(depth) = open.iter().rposition(is_ended) {
                        close_to(&mut open, depth);
                    }
                }
                Token::String(run) => {
                    if let Some(parent) = open.last_mut() {
                        parent.children.push(Node::Text(text_of(&run)));
                    }
                }
                _ => {}
            }
            if open.len() > max_depth {
                return Err(TooDeep);
            }
        }
        close_to(&mut open, 1);
        Ok(open.pop().unwrap_or_default())
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(key, _)| &**key == name)
            .map(|(_, value)| &**value)
    }

    pub fn has_class(&self, class: &str) -> bool {
        self.attribute("class")
            .is_some_and(|classes| classes.split(' ').any(|own| own == class))
    }

    /// A `colspan` or `rowspan`.
    pub fn span(&self, name: &str) -> usize {
        self.attribute(name)
            .and_then(|text| text.trim().parse().ok())
            .unwrap_or(1)
            .clamp(1, WIDEST_SPAN)
    }

    pub fn elements(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter_map(|node| {
            if let Node::Element(element) = node {
                Some(element)
            } else {
                None
            }
        })
    }

    /// This element and all below it, in document order.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            let start = pending.len();
            pending.extend(next.elements());
            pending[start..].reverse();
            Some(next)
        })
    }

    pub fn find(&self, name: &str) -> Option<&Self> {
        self.walk().find(|element| &*element.name == name)
    }

    /// A table's own rows, each with whether it stands in the head.
    pub fn rows(&self) -> Vec<(&Self, bool)> {
        let rows = self.elements().flat_map(|child| match &*child.name {
            "thead" | "tbody" | "tfoot" => child
                .elements()
                .map(|row| (row, &*child.name == "thead"))
                .collect(),
            _ => vec![(child, false)],
        });
        rows.filter(|(row, _)| &*row.name == "tr").collect()
    }

    /// All the text inside, with a space for each line break or block.
    pub fn text(&self) -> String {
        let part = |node: &Node| match node {
            Node::Text(text) => text.to_string(),
            Node::Element(element)
                if matches!(&*element.name, "br" | "p" | "div" | "li" | "td" | "th") =>
            {
                format!(" {} ", element.text())
            }
            Node::Element(element) => element.text(),
        };
        self.children.iter().map(part).collect()
    }
}

impl Node {
    /// Whether it is only the white space between tags.
    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Text(text) if text.trim_ascii().is_empty())
    }
}

fn text_of(bytes: &[u8]) -> Box<str> {
    String::from_utf8_lossy(bytes).into()
}

fn start_element(open: &mut Vec<Element>, tag: StartTag<()>) {
    let name = text_of(&tag.name);
    let depth = implied_end(open, &name).unwrap_or(open.len());
    close_to(open, depth);
    let is_empty = tag.self_closing || VOID.contains(&&*name);
    let attributes = tag
        .attributes
        .iter()
        .map(|(name, value)| (text_of(name), text_of(value)))
        .collect();
    open.push(Element {
        name,
        attributes,
        children: Vec::new(),
    });
    if is_empty {
        close_to(open, depth);
    }
}

/// The depth of the open element that a start tag ends, if it ends one.
fn implied_end(open: &[Element], name: &str) -> Option<usize> {
    let (ends, within): (&[&str], &[&str]) = match name {
        "td" | "th" => (&["td", "th"], &["tr", "table"]),
        "tr" => (&["tr"], &["table"]),
        "tbody" | "tfoot" => (&["thead", "tbody"], &["table"]),
        "li" => (&["li"], &["ul", "ol"]),
        "body" => (&["head"], &[]),
        "p" | "div" | "table" | "ul" | "ol" | "h1" | "h2" | "h3" | "h4" | "section" | "figure" => {
            (&["p"], &["td", "th", "li"])
        }
        _ => return None,
    };
    let depth = open
        .iter()
        .rposition(|element| ends.contains(&&*element.name) || within.contains(&&*element.name))?;
    ends.contains(&&*open[depth].name).then_some(depth)
}

/// Closes elements until `depth` are open. The root stays.
fn close_to(open: &mut Vec<Element>, depth: usize) {
    while open.len() > depth.max(1) {
        let Some(mut element) = open.pop() else {
            return;
        };
        element.children.shrink_to_fit();
        if let Some(parent) = open.last_mut() {
            parent.children.push(Node::Element(element));
        }
    }
}

/// Text made safe for HTML or XML, as content or as an attribute.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Gives each cell of a table its column, minding the cells above that span down.
#[derive(Default)]
pub struct Columns {
    /// For each column, the first row that is free.
    free_from: Vec<usize>,
}

impl Columns {
    /// The cells of row number `row`, each with its first column.
    pub fn place<'a>(&mut self, row: usize, element: &'a Element) -> Vec<(usize, &'a Element)> {
        let mut column = 0;
        let mut placed = Vec::new();
        for cell in element
            .elements()
            .filter(|cell| matches!(&*cell.name, "td" | "th"))
            .take(WIDEST_SPAN + 1)
        {
            while self.free_from.get(column).is_some_and(|&free| free > row) {
                column += 1;
            }
            let end = column + cell.span("colspan");
            self.free_from.resize(self.free_from.len().max(end), 0);
            self.free_from[column..end].fill(row + cell.span("rowspan"));
            placed.push((column, cell));
            column = end;
        }
        placed
    }
}
