//! Text in lines.

use std::rc::Rc;

use unicode_normalization::UnicodeNormalization;

use super::flow::Setter;
use super::fonts::Word;
use super::scene::{Colour, Draw, Figure, Item, Keep, Slice};
use super::structure::TagId;
use super::style::{Align, Style};
use crate::markup::{Element, Node};

/// The distance between baselines, in ems.
const LEADING: f32 = 1.42;

enum Content {
    /// With its text, in case it must be cut.
    Word(Rc<Word>, Box<str>),
    Space(Rc<Word>),
    Figure(Figure),
    Anchor(Rc<str>),
    LineBreak,
}

struct Atom {
    content: Content,
    width: f32,
    style: Style,
    link: Option<Rc<str>>,
    /// A line may start here.
    may_start: bool,
}

impl Atom {
    fn is_space(&self) -> bool {
        matches!(self.content, Content::Space(_))
    }
}

fn width_of(atoms: &[Atom]) -> f32 {
    let end = atoms
        .iter()
        .rposition(|atom| !atom.is_space())
        .map_or(0, |last| last + 1);
    atoms[..end].iter().map(|atom| atom.width).sum()
}

/// The stretches that stay on one line, each with the space after it.
fn unbreakable(atoms: &[Atom]) -> impl Iterator<Item = &[Atom]> {
    atoms.chunk_by(|before, atom| !atom.may_start && !matches!(before.content, Content::LineBreak))
}

impl Setter<'_> {
    /// Sets text and inline elements in lines of the given width.
    pub(super) fn paragraph(&mut self, nodes: &[Node], style: Style, width: f32) -> Vec<Slice> {
        let mut atoms = Vec::new();
        nodes
            .iter()
            .for_each(|node| self.gather(node, style, None, width, &mut atoms));
        if let Some((least, most)) = &mut self.measured {
            *least = unbreakable(&atoms).map(width_of).fold(*least, f32::max);
            *most = atoms
                .split(|atom| matches!(atom.content, Content::LineBreak))
                .map(width_of)
                .fold(*most, f32::max);
            return Vec::new();
        }
        let atoms = self.cut_overlong(atoms, width);
        let (mut lines, mut start, mut end, mut used) = (Vec::new(), 0, 0, 0.0);
        for chunk in unbreakable(&atoms) {
            let forced = end > start && matches!(atoms[end - 1].content, Content::LineBreak);
            if forced || used > 0.0 && used + width_of(chunk) > width + 0.01 {
                lines.push(line(&atoms[start..end], style, width));
                (start, used) = (end, 0.0);
            }
            end += chunk.len();
            used += chunk.iter().map(|atom| atom.width).sum::<f32>();
        }
        lines.extend((end > start).then(|| line(&atoms[start..end], style, width)));
        // No first or last line is left alone on a page.
        for index in [0, lines.len().saturating_sub(2)]
            .into_iter()
            .filter(|_| lines.len() > 1)
            .collect::<Vec<_>>()
        {
            lines[index].keep = Keep::Prefer;
        }
        lines
    }

    fn gather(
        &mut self,
        node: &Node,
        style: Style,
        link: Option<&Rc<str>>,
        width: f32,
        atoms: &mut Vec<Atom>,
    ) {
        let element = match node {
            Node::Text(text) => return self.gather_text(text, style, link, atoms),
            Node::Element(element) => element,
        };
        let mut style = self.styled(element, style);
        let may_start = atoms.last().is_some_and(Atom::is_space);
        let mut push = |content, width| {
            atoms.push(Atom {
                content,
                width,
                style,
                link: link.cloned(),
                may_start,
            })
        };
        element
            .attribute("id")
            .into_iter()
            .for_each(|id| push(Content::Anchor(id.into()), 0.0));
        match &*element.name {
            "br" => push(Content::LineBreak, 0.0),
            "math" | "img" | "svg" => {
                let figure = self.figure(element, style, width);
                let width = figure.width;
                push(Content::Figure(figure), width);
            }
            "script" | "style" | "title" => {}
            name => {
                let own: Option<Rc<str>> = element
                    .attribute("href")
                    .filter(|_| name == "a")
                    .map(Rc::from);
                if own.is_some() {
                    style.tag = self.tag("Link", style.tag);
                }
                element.children.iter().for_each(|child| {
                    self.gather(child, style, own.as_ref().or(link), width, atoms)
                });
            }
        }
    }

    fn figure(&mut self, element: &Element, style: Style, width: f32) -> Figure {
        let (role, mut figure, described) = match &*element.name {
            "math" => (
                "Formula",
                self.formula(element, style, width),
                element.attribute("alttext").map(String::from),
            ),
            "img" => (
                "Figure",
                self.picture(element, width),
                element.attribute("alt").map(String::from),
            ),
            _ => (
                "Figure",
                self.drawing(element, style, width),
                element.find("title").map(Element::text),
            ),
        };
        let tag = self.tag(role, style.tag);
        self.structure
            .describe(tag, described.unwrap_or_else(|| element.text()));
        figure.items.iter_mut().for_each(|item| item.tag = tag);
        figure
    }

    fn gather_text(
        &mut self,
        text: &str,
        style: Style,
        link: Option<&Rc<str>>,
        atoms: &mut Vec<Atom>,
    ) {
        let composed: Option<String> = (!text.is_ascii()).then(|| text.nfc().collect());
        for (index, word) in composed
            .as_deref()
            .unwrap_or(text)
            .split(|c: char| c.is_ascii_whitespace())
            .enumerate()
        {
            let follows_text = atoms
                .iter()
                .rfind(|atom| !matches!(atom.content, Content::Anchor(_)));
            if index > 0
                && follows_text.is_some_and(|atom| {
                    !matches!(atom.content, Content::Space(_) | Content::LineBreak)
                })
            {
                let space = self.fonts.word(" ", style.face());
                atoms.push(Atom {
                    width: space.width * style.size,
                    content: Content::Space(space),
                    style,
                    link: link.cloned(),
                    may_start: false,
                });
            }
            // Units and ranges stay whole; only long words and scripts without spaces break inside.
            let breaks_inside = word.len() > 28 || word.chars().any(|c| c >= '\u{2e80}');
            let ends: Vec<usize> = if breaks_inside {
                unicode_linebreak::linebreaks(word)
                    .map(|(end, _)| end)
                    .collect()
            } else {
                vec![word.len()]
            };
            let mut start = 0;
            for end in ends.into_iter().filter(|&end| end > 0) {
                let may_start = start > 0 || atoms.last().is_some_and(Atom::is_space);
                atoms.push(self.word_atom(&word[start..end], style, link.cloned(), may_start));
                start = end;
            }
        }
    }

    fn word_atom(
        &mut self,
        text: &str,
        style: Style,
        link: Option<Rc<str>>,
        may_start: bool,
    ) -> Atom {
        let word = self.fonts.word(text, style.face());
        Atom {
            width: word.width * style.size,
            content: Content::Word(word, text.into()),
            style,
            link,
            may_start,
        }
    }

    /// Lets a stretch that is wider than the line break between any two characters.
    fn cut_overlong(&mut self, atoms: Vec<Atom>, width: f32) -> Vec<Atom> {
        let overlong: Vec<bool> = unbreakable(&atoms)
            .flat_map(|chunk| std::iter::repeat_n(width_of(chunk) > width + 0.01, chunk.len()))
            .collect();
        if !overlong.contains(&true) {
            return atoms;
        }
        let mut cut = Vec::new();
        for (atom, overlong) in atoms.into_iter().zip(overlong) {
            match &atom.content {
                Content::Word(_, text) if overlong => {
                    cut.extend(text.chars().map(|c| {
                        self.word_atom(
                            c.encode_utf8(&mut [0; 4]),
                            atom.style,
                            atom.link.clone(),
                            true,
                        )
                    }));
                }
                Content::Figure(_) if overlong => cut.push(Atom {
                    may_start: true,
                    ..atom
                }),
                _ => cut.push(atom),
            }
        }
        cut
    }

    /// One piece of text that is not broken, with its origin on the baseline.
    pub(super) fn label(&mut self, text: &str, style: Style) -> Figure {
        let word = self.fonts.word(text, style.face());
        let width = word.width * style.size;
        let draw = Draw::Text {
            words: vec![word],
            size: style.size,
            colour: style.colour,
        };
        Figure {
            width,
            ascent: 0.76 * style.size,
            descent: 0.24 * style.size,
            items: vec![Item {
                x: 0.0,
                y: 0.0,
                tag: style.tag,
                draw,
            }],
        }
    }
}

/// The atoms from left to right: words of a right-to-left script run backwards.
fn visual_order(atoms: &[Atom]) -> Vec<&Atom> {
    let direction = |atom: &Atom| {
        if let Content::Word(word, _) = &atom.content {
            Some(word.right_to_left)
        } else {
            None
        }
    };
    let mut order: Vec<&Atom> = atoms.iter().collect();
    for stretch in order.split_mut(|atom| direction(atom) == Some(false)) {
        let is_backward = |atom: &&Atom| direction(atom) == Some(true);
        if let (Some(first), Some(last)) = (
            stretch.iter().position(is_backward),
            stretch.iter().rposition(is_backward),
        ) {
            stretch[first..=last].reverse();
        }
    }
    order
}

fn line(atoms: &[Atom], style: Style, width: f32) -> Slice {
    let atoms = &atoms[..atoms
        .iter()
        .rposition(|atom| !atom.is_space())
        .map_or(0, |last| last + 1)];
    let extent = |atom: &Atom| match &atom.content {
        Content::Figure(figure) => (figure.ascent + 1.0, figure.descent + 1.0),
        _ => (atom.style.size * (LEADING - 0.36), atom.style.size * 0.36),
    };
    let (ascent, descent) = atoms
        .iter()
        .map(extent)
        .fold((0.0f32, 0.0f32), |most, own| {
            (most.0.max(own.0), most.1.max(own.1))
        });
    let spare = (width - width_of(atoms)).max(0.0);
    let mut x = match style.align {
        Align::Left => 0.0,
        Align::Centre => spare / 2.0,
        Align::Right => spare,
    };
    let mut items = Vec::new();
    let is_text = |atom: &Atom| matches!(atom.content, Content::Word(..) | Content::Space(_));
    for run in visual_order(atoms).chunk_by(|a, b| is_text(a) && is_text(b) && a.style == b.style) {
        let (own, run_width) = (run[0].style, run.iter().map(|atom| atom.width).sum::<f32>());
        let at = |y: f32, tag: Option<TagId>, draw: Draw| Item { x, y, tag, draw };
        if let Some(colour) = own.background.filter(|_| run_width > 0.0) {
            items.push(Item::filled(
                x - 0.8,
                ascent - own.size * 0.95,
                run_width + 1.6,
                own.size * 1.25,
                colour,
            ));
            // The underline keeps a change visible in a black-and-white copy.
            items.extend(
                (colour == Colour::CHANGED).then(|| {
                    Item::filled(x, ascent + own.size * 0.18, run_width, 0.5, Colour::INK)
                }),
            );
        }
        match &run[0].content {
            Content::Figure(figure) => items.extend(
                figure
                    .items
                    .iter()
                    .map(|item| item.clone().moved(x, ascent)),
            ),
            Content::Anchor(id) => items.push(at(0.0, None, Draw::Anchor(id.clone()))),
            Content::LineBreak => {}
            Content::Word(..) | Content::Space(_) => {
                let word = |atom: &&Atom| match &atom.content {
                    Content::Word(word, _) | Content::Space(word) => Some(word.clone()),
                    _ => None,
                };
                let words = run.iter().filter_map(word).collect();
                items.push(at(
                    ascent - own.rise,
                    own.tag,
                    Draw::Text {
                        words,
                        size: own.size,
                        colour: own.colour,
                    },
                ));
            }
        }
        let link = |target: &Rc<str>| {
            at(
                0.0,
                own.tag,
                Draw::Link {
                    width: run_width,
                    height: ascent + descent,
                    target: target.clone(),
                },
            )
        };
        items.extend(run[0].link.as_ref().map(link));
        x += run_width;
    }
    Slice {
        height: ascent + descent,
        items,
        ..Slice::default()
    }
}
