//! Text and inline elements, broken into lines.

use std::rc::Rc;

use unicode_normalization::UnicodeNormalization;

use super::line::{self, Atom, Content, width_of};
use super::style::Style;
use super::typesetter::Typesetter;
use super::{math, picture, svg};
use crate::markup::{Element, Node};
use crate::pdf::scene::{Figure, Keep, Slice};
use crate::pdf::structure::Role;
use crate::text::is_ideographic;

/// Rounding may make a line this many points too wide.
const TOLERANCE: f32 = 0.01;
/// Units and ranges stay whole. Only a word of more bytes than this may break at a hyphen or a slash.
const LONGEST_WHOLE_WORD: usize = 28;

/// Sets text and inline elements in lines of the given width.
pub fn paragraph(setter: &mut Typesetter, nodes: &[Node], style: Style, width: f32) -> Vec<Slice> {
    let mut paragraph = Paragraph {
        setter,
        width,
        atoms: Vec::new(),
    };
    for node in nodes {
        paragraph.add(node, style, None);
    }
    if let Some(widths) = &mut paragraph.setter.measured {
        let atoms = &paragraph.atoms;
        widths.least = unbreakable(atoms)
            .map(width_of)
            .fold(widths.least, f32::max);
        widths.most = atoms
            .split(Atom::is_line_break)
            .map(width_of)
            .fold(widths.most, f32::max);
        return Vec::new();
    }
    paragraph.cut_overlong();
    let mut lines: Vec<Slice> = break_lines(&paragraph.atoms, width)
        .into_iter()
        .map(|atoms| line::set(atoms, style.align, width))
        .collect();
    // No first or last line is left alone on a page.
    if let Some(last_but_one) = lines.len().checked_sub(2) {
        lines[0].keep = Keep::Prefer;
        lines[last_but_one].keep = Keep::Prefer;
    }
    lines
}

/// The stretches that stay on one line, each with the space after it.
fn unbreakable(atoms: &[Atom]) -> impl Iterator<Item = &[Atom]> {
    atoms.chunk_by(|before, atom| !atom.may_start && !before.is_line_break())
}

/// Fills each line as far as it goes.
fn break_lines(atoms: &[Atom], width: f32) -> Vec<&[Atom]> {
    let mut lines = Vec::new();
    let mut current = 0..0;
    let mut used = 0.0;
    for stretch in unbreakable(atoms) {
        let is_forced = atoms[current.clone()]
            .last()
            .is_some_and(Atom::is_line_break);
        if is_forced || used > 0.0 && used + width_of(stretch) > width + TOLERANCE {
            lines.push(&atoms[current.clone()]);
            current.start = current.end;
            used = 0.0;
        }
        current.end += stretch.len();
        used += stretch.iter().map(|atom| atom.width).sum::<f32>();
    }
    if !current.is_empty() {
        lines.push(&atoms[current]);
    }
    lines
}

/// The target of the link that something stands in.
type Link<'l> = Option<&'l Rc<str>>;

/// A paragraph's atoms, as they are gathered.
struct Paragraph<'s, 'a> {
    setter: &'s mut Typesetter<'a>,
    width: f32,
    atoms: Vec<Atom>,
}

impl Paragraph<'_, '_> {
    fn push(&mut self, content: Content, style: Style, link: Link, may_start: bool) {
        let width = match &content {
            Content::Word(word, _) | Content::Space(word) => word.width * style.size,
            Content::Figure(figure) => figure.width,
            Content::Anchor(_) | Content::LineBreak => 0.0,
        };
        self.atoms.push(Atom {
            content,
            width,
            style,
            link: link.cloned(),
            may_start,
        });
    }

    fn follows_space(&self) -> bool {
        self.atoms.last().is_some_and(Atom::is_space)
    }

    fn add(&mut self, node: &Node, style: Style, link: Link) {
        match node {
            Node::Text(text) => self.add_text(text, style, link),
            Node::Element(element) => {
                self.add_element(element, style.inside(element, self.setter.accent), link)
            }
        }
    }

    fn add_element(&mut self, element: &Element, mut style: Style, link: Link) {
        let may_start = self.follows_space();
        if let Some(id) = element.attribute("id") {
            self.push(Content::Anchor(id.into()), style, link, may_start);
        }
        match &*element.name {
            "br" => self.push(Content::LineBreak, style, link, may_start),
            "math" | "img" | "svg" => {
                let figure = self.figure(element, style);
                self.push(Content::Figure(figure), style, link, may_start);
            }
            "script" | "style" | "title" => {}
            name => {
                let target = element
                    .attribute("href")
                    .filter(|_| name == "a")
                    .map(Rc::from);
                if target.is_some() {
                    style = self.setter.nested(Role::Link, style);
                }
                for child in &element.children {
                    self.add(child, style, target.as_ref().or(link));
                }
            }
        }
    }

    fn figure(&mut self, element: &Element, style: Style) -> Figure {
        let (role, mut figure) = match &*element.name {
            "math" => (
                Role::Formula,
                math::set(self.setter, element, style, self.width),
            ),
            "img" => (Role::Figure, picture::set(self.setter, element, self.width)),
            _ => (
                Role::Figure,
                svg::set(self.setter, element, style, self.width),
            ),
        };
        let alternative = match element.attribute("alttext").or(element.attribute("alt")) {
            Some(text) => text.to_owned(),
            None => element.find("title").unwrap_or(element).text(),
        };
        let tag = self.setter.tag(role, style.tag);
        self.setter.structure.describe(tag, &alternative);
        for item in &mut figure.items {
            item.tag = tag;
        }
        figure
    }

    fn add_text(&mut self, text: &str, style: Style, link: Link) {
        let composed: Option<String> = (!text.is_ascii()).then(|| text.nfc().collect());
        let words = composed
            .as_deref()
            .unwrap_or(text)
            .split(|c: char| c.is_ascii_whitespace());
        for (index, word) in words.enumerate() {
            if index > 0 {
                self.add_space(style, link);
            }
            if word.len() > LONGEST_WHOLE_WORD || word.contains(is_ideographic) {
                let mut start = 0;
                for (end, _) in unicode_linebreak::linebreaks(word) {
                    self.add_word(
                        &word[start..end],
                        style,
                        link,
                        start > 0 || self.follows_space(),
                    );
                    start = end;
                }
            } else if !word.is_empty() {
                // A temperature keeps its unit, even where it was typed with an ordinary space.
                let may_start = self.follows_space() && !word.starts_with('°');
                self.add_word(word, style, link, may_start);
            }
        }
    }

    /// Adds a space, unless the line is empty or ends with one.
    fn add_space(&mut self, style: Style, link: Link) {
        let last = self
            .atoms
            .iter()
            .rfind(|atom| !matches!(atom.content, Content::Anchor(_)));
        if last.is_some_and(|atom| !atom.is_space() && !atom.is_line_break()) {
            let space = self.setter.fonts.word(" ", style.face());
            self.push(Content::Space(space), style, link, false);
        }
    }

    fn add_word(&mut self, text: &str, style: Style, link: Link, may_start: bool) {
        let word = self.setter.fonts.word(text, style.face());
        self.push(Content::Word(word, text.into()), style, link, may_start);
    }

    /// Lets a stretch that is wider than the line break between any two characters.
    fn cut_overlong(&mut self) {
        let is_overlong = |stretch: &[Atom]| width_of(stretch) > self.width + TOLERANCE;
        if !unbreakable(&self.atoms).any(is_overlong) {
            return;
        }
        let overlong: Vec<bool> = unbreakable(&self.atoms)
            .flat_map(|stretch| std::iter::repeat_n(is_overlong(stretch), stretch.len()))
            .collect();
        for (atom, is_cut) in std::mem::take(&mut self.atoms).into_iter().zip(overlong) {
            match &atom.content {
                Content::Word(_, text) if is_cut => {
                    for c in text.chars() {
                        self.add_word(
                            c.encode_utf8(&mut [0; 4]),
                            atom.style,
                            atom.link.as_ref(),
                            true,
                        );
                    }
                }
                Content::Figure(_) if is_cut => self.atoms.push(Atom {
                    may_start: true,
                    ..atom
                }),
                _ => self.atoms.push(atom),
            }
        }
    }
}
