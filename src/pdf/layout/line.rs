//! One line of text: its words, spaces and figures, placed from left to right.

use std::rc::Rc;

use super::style::{Align, Style};
use crate::pdf::fonts::Word;
use crate::pdf::scene::{Draw, Figure, Item, Slice, moved};
use crate::theme::Colour;

/// The distance between baselines, and the part of it that lies below one, in ems.
const LEADING: f32 = 1.42;
pub const DESCENT: f32 = 0.36;

pub enum Content {
    /// With its text, in case it must be cut.
    Word(Rc<Word>, Box<str>),
    Space(Rc<Word>),
    Figure(Figure),
    Anchor(Rc<str>),
    LineBreak,
}

/// The least that a line is made of.
pub struct Atom {
    pub content: Content,
    pub width: f32,
    pub style: Style,
    pub link: Option<Rc<str>>,
    /// A line may start here.
    pub may_start: bool,
}

impl Atom {
    pub fn is_space(&self) -> bool {
        matches!(self.content, Content::Space(_))
    }

    pub fn is_line_break(&self) -> bool {
        matches!(self.content, Content::LineBreak)
    }

    fn text(&self) -> Option<&Rc<Word>> {
        match &self.content {
            Content::Word(word, _) | Content::Space(word) => Some(word),
            _ => None,
        }
    }

    /// How far it reaches above and below the baseline.
    fn extent(&self) -> (f32, f32) {
        match &self.content {
            Content::Figure(figure) => (figure.ascent + 1.0, figure.descent + 1.0),
            _ => (
                self.style.size * (LEADING - DESCENT),
                self.style.size * DESCENT,
            ),
        }
    }
}

fn without_trailing_space(atoms: &[Atom]) -> &[Atom] {
    let last = atoms.iter().rposition(|atom| !atom.is_space());
    &atoms[..last.map_or(0, |last| last + 1)]
}

pub fn width_of(atoms: &[Atom]) -> f32 {
    without_trailing_space(atoms)
        .iter()
        .map(|atom| atom.width)
        .sum()
}

pub fn set(atoms: &[Atom], align: Align, width: f32) -> Slice {
    let atoms = without_trailing_space(atoms);
    let ascent = atoms.iter().map(|atom| atom.extent().0).fold(0.0, f32::max);
    let height = ascent + atoms.iter().map(|atom| atom.extent().1).fold(0.0, f32::max);
    let spare = (width - width_of(atoms)).max(0.0);
    let mut x = match align {
        Align::Left => 0.0,
        Align::Centre => spare / 2.0,
        Align::Right => spare,
    };
    let is_one_run =
        |a: &&Atom, b: &&Atom| a.text().is_some() && b.text().is_some() && a.style == b.style;
    let mut items = Vec::new();
    for run in visual_order(atoms).chunk_by(is_one_run) {
        let style = run[0].style;
        let width = run.iter().map(|atom| atom.width).sum();
        highlight(style, (x, ascent), width, &mut items);
        draw(run, (x, ascent), &mut items);
        if let Some(target) = run[0].link.clone() {
            items.push(
                Item::at(
                    x,
                    0.0,
                    Draw::Link {
                        width,
                        height,
                        target,
                    },
                )
                .tagged(style.tag),
            );
        }
        x += width;
    }
    Slice::new(height, items)
}

fn highlight(style: Style, (x, baseline): (f32, f32), width: f32, items: &mut Vec<Item>) {
    let Some(colour) = style.background.filter(|_| width > 0.0) else {
        return;
    };
    let em = style.size;
    items.push(Item::filled(
        x - 0.8,
        baseline - 0.95 * em,
        width + 1.6,
        1.25 * em,
        colour,
    ));
    // The underline keeps a change visible in a black-and-white copy.
    if colour == Colour::CHANGED {
        items.push(Item::filled(
            x,
            baseline + 0.18 * em,
            width,
            0.5,
            Colour::INK,
        ));
    }
}

fn draw(run: &[&Atom], (x, baseline): (f32, f32), items: &mut Vec<Item>) {
    let style = run[0].style;
    match &run[0].content {
        Content::Figure(figure) => items.extend(moved(figure.items.iter().cloned(), x, baseline)),
        Content::Anchor(id) => items.push(Item::at(x, 0.0, Draw::Anchor(id.clone()))),
        Content::LineBreak => {}
        Content::Word(..) | Content::Space(_) => {
            let text = Draw::Text {
                words: run.iter().filter_map(|atom| atom.text().cloned()).collect(),
                size: style.size,
                colour: style.colour,
            };
            items.push(Item::at(x, baseline - style.rise, text).tagged(style.tag));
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
