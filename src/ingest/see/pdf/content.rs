//! Runs a page's operators, and keeps what a reader of tables needs: characters, rules and where pictures are.
//!
//! It checks the time as it goes, so that a file that would take too long is given up without leaving a thread behind.

use std::collections::HashMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use lopdf::{Dictionary, ObjectId, Stream};
use pdfplumber_parse::{Operand, Operator};

use super::file::File;
use super::font::Font;
use super::geometry::{Direction, Matrix, Rect};
use crate::error::Result;
use crate::ingest::limits::{MAX_SECONDS_A_PAGE, too_large};

/// A line or a bar no thicker than this, in points, is a rule.
const THICKEST_RULE: f64 = 3.0;
/// How deep forms may draw forms, and how many states may be saved.
const DEEPEST_FORM: usize = 12;
const MOST_SAVED_STATES: usize = 1000;
/// More characters or rules than this on a page are a drawing.
const MOST_MARKS: usize = 500_000;
/// A character's box reaches this many ems above its baseline, and the rest of one em below. Fonts' own figures for
/// that are too often wrong.
const ASCENT: f64 = 0.8;

pub struct Glyph {
    pub text: String,
    pub area: Rect,
    pub direction: Direction,
    pub is_visible: bool,
}

/// What a page draws, in points from its top left corner.
#[derive(Default)]
pub struct Drawing {
    pub glyphs: Vec<Glyph>,
    pub rules: Vec<Rect>,
    pub pictures: Vec<Rect>,
    /// How many characters the fonts did not name.
    pub unknown: usize,
    /// Some of it could not be unpacked.
    pub is_damaged: bool,
    /// Where white text would show.
    dark: Vec<Rect>,
}

#[derive(Clone)]
struct State {
    matrix: Matrix,
    clip: Rect,
    fills_white: bool,
    is_opaque: bool,
    font: Option<Rc<Font>>,
    size: f64,
    character_spacing: f64,
    word_spacing: f64,
    scaling: f64,
    leading: f64,
    rise: f64,
    /// How text is drawn: 0 is filled, and 3 not at all.
    mode: f64,
}

/// The fonts of a file, each read once.
pub type Fonts = HashMap<ObjectId, Rc<Font>>;

pub struct Interpreter<'a> {
    file: &'a File<'a>,
    fonts: &'a mut Fonts,
    deadline: Instant,
    pub drawing: Drawing,
    state: State,
    saved: Vec<State>,
    /// Where the next character goes, and where its line began.
    text: Matrix,
    line: Matrix,
    /// The corners of each piece of the path that is being built.
    path: Vec<Vec<(f64, f64)>>,
    depth: usize,
}

fn number(operand: &Operand) -> Option<f64> {
    match operand {
        Operand::Integer(value) => Some(*value as f64),
        Operand::Real(value) => Some(*value),
        _ => None,
    }
}

impl<'a> Interpreter<'a> {
    /// `matrix` takes the page's own coordinates into `page`.
    pub fn new(file: &'a File<'a>, fonts: &'a mut Fonts, matrix: Matrix, page: Rect) -> Self {
        let state = State {
            matrix,
            clip: page,
            fills_white: false,
            is_opaque: true,
            font: None,
            size: 1.0,
            character_spacing: 0.0,
            word_spacing: 0.0,
            scaling: 1.0,
            leading: 0.0,
            rise: 0.0,
            mode: 0.0,
        };
        Self {
            file,
            fonts,
            deadline: Instant::now() + Duration::from_secs(MAX_SECONDS_A_PAGE),
            drawing: Drawing::default(),
            state,
            saved: Vec::new(),
            text: Matrix::IDENTITY,
            line: Matrix::IDENTITY,
            path: Vec::new(),
            depth: 0,
        }
    }

    pub fn run(&mut self, contents: &lopdf::Object, resources: Option<&Dictionary>) -> Result<()> {
        let Some(operators) = self.file.operators(contents)? else {
            self.drawing.is_damaged = true;
            return Ok(());
        };
        let (outer, saved) = (self.state.clone(), std::mem::take(&mut self.saved));
        for (index, operator) in operators.iter().enumerate() {
            if index % 64 == 0 && Instant::now() > self.deadline {
                return Err(
                    too_large(self.file.name, "seconds for a page", MAX_SECONDS_A_PAGE).into(),
                );
            }
            self.step(operator, resources)?;
        }
        (self.state, self.saved) = (outer, saved);
        Ok(())
    }

    /// Draws a form, after `placing` has moved it.
    pub fn run_form(
        &mut self,
        form: &lopdf::Object,
        placing: Matrix,
        resources: Option<&Dictionary>,
    ) -> Result<()> {
        let Some(Stream { dict, .. }) = form.as_stream().ok().filter(|_| self.depth < DEEPEST_FORM)
        else {
            return Ok(());
        };
        let outer = self.state.matrix;
        self.state.matrix = self
            .file
            .numbers(dict, b"Matrix")
            .map_or(Matrix::IDENTITY, Matrix)
            .then(placing)
            .then(outer);
        self.depth += 1;
        let outcome = self.run(form, self.file.dictionary(dict, b"Resources").or(resources));
        self.depth -= 1;
        self.state.matrix = outer;
        outcome
    }

    fn step(
        &mut self,
        Operator { name, operands }: &Operator,
        resources: Option<&Dictionary>,
    ) -> Result<()> {
        let numbers: Vec<f64> = operands.iter().filter_map(number).collect();
        let file = self.file;
        let resource = |kind: &[u8]| match operands.first()? {
            Operand::Name(name) => file.dictionary(resources?, kind)?.get(name.as_bytes()).ok(),
            _ => None,
        };
        match (name.as_str(), &numbers[..]) {
            ("q", _) if self.saved.len() < MOST_SAVED_STATES => self.saved.push(self.state.clone()),
            ("Q", _) => self.state = self.saved.pop().unwrap_or_else(|| self.state.clone()),
            ("cm", &[a, b, c, d, e, f]) => {
                self.state.matrix = Matrix([a, b, c, d, e, f]).then(self.state.matrix)
            }
            ("g" | "rg", shades) | ("sc" | "scn", shades @ [_, _, _]) => {
                self.state.fills_white = shades.iter().all(|&shade| shade > 0.99)
            }
            ("k", inks) => self.state.fills_white = inks.iter().all(|&ink| ink < 0.01),
            ("cs" | "sc" | "scn", _) => self.state.fills_white = false,
            ("gs", _) => self.set_transparency(resource(b"ExtGState")),
            ("sh", _) => self.drawing.dark.push(self.state.clip),
            ("Tf", &[size]) => {
                (self.state.font, self.state.size) =
                    (resource(b"Font").and_then(|font| self.font(font)), size)
            }
            ("Do", _) => return self.draw_object(resource(b"XObject"), resources),
            (name, numbers) if name.starts_with(['T', '\'', '"']) || name == "BT" => {
                self.step_text(name, numbers, operands)
            }
            (name, numbers) => self.step_path(name, numbers),
        }
        Ok(())
    }

    fn set_transparency(&mut self, state: Option<&lopdf::Object>) {
        let Some(state) = state.and_then(|state| self.file.resolve(state).as_dict().ok()) else {
            return;
        };
        let is_faint = self
            .file
            .get(state, b"ca")
            .and_then(super::file::number)
            .is_some_and(|alpha| alpha < 1.0);
        let blends = self
            .file
            .name(state, b"BM")
            .is_some_and(|mode| mode != "Normal");
        self.state.is_opaque &=
            !is_faint && !blends && self.file.dictionary(state, b"SMask").is_none();
    }

    fn font(&mut self, entry: &lopdf::Object) -> Option<Rc<Font>> {
        let (file, font) = (self.file, self.file.resolve(entry).as_dict().ok()?);
        let read = || Rc::new(Font::read(file, font));
        Some(match entry.as_reference() {
            Ok(id) => self.fonts.entry(id).or_insert_with(read).clone(),
            Err(_) => read(),
        })
    }

    fn draw_object(
        &mut self,
        entry: Option<&lopdf::Object>,
        resources: Option<&Dictionary>,
    ) -> Result<()> {
        let Some(object) = entry.map(|entry| self.file.resolve(entry)) else {
            return Ok(());
        };
        let is_picture = object.as_stream().is_ok_and(|stream| {
            self.file.name(&stream.dict, b"Subtype").as_deref() == Some("Image")
        });
        if !is_picture {
            return self.run_form(object, Matrix::IDENTITY, resources);
        }
        let area = self
            .state
            .matrix
            .bounds([0.0, 0.0, 1.0, 1.0])
            .within(self.state.clip);
        // Some printer drivers draw each rule as a picture one pixel thick.
        if area.width().min(area.height()) <= THICKEST_RULE {
            self.add_rule(area);
        } else {
            self.drawing.pictures.push(area);
            self.drawing.dark.push(area);
        }
        Ok(())
    }

    fn step_text(&mut self, name: &str, numbers: &[f64], operands: &[Operand]) {
        match (name, numbers) {
            ("BT", _) => self.start_line(Matrix::IDENTITY),
            ("Tc", &[spacing]) => self.state.character_spacing = spacing,
            ("Tw", &[spacing]) => self.state.word_spacing = spacing,
            ("Tz", &[percent]) => self.state.scaling = percent / 100.0,
            ("TL", &[leading]) => self.state.leading = leading,
            ("Ts", &[rise]) => self.state.rise = rise,
            ("Tr", &[mode]) => self.state.mode = mode,
            ("Tm", &[a, b, c, d, e, f]) => self.start_line(Matrix([a, b, c, d, e, f])),
            ("Td" | "TD", &[x, y]) => {
                if name == "TD" {
                    self.state.leading = -y;
                }
                self.start_line(Matrix::shift(x, y).then(self.line));
            }
            ("T*" | "'" | "\"", _) => {
                if let &[word, character] = numbers {
                    (self.state.word_spacing, self.state.character_spacing) = (word, character);
                }
                self.start_line(Matrix::shift(0.0, -self.state.leading).then(self.line));
                self.show(operands.last().map_or(&[], std::slice::from_ref));
            }
            ("Tj", _) => self.show(operands),
            ("TJ", _) => {
                if let [Operand::Array(parts)] = operands {
                    self.show(parts);
                }
            }
            _ => {}
        }
    }

    fn start_line(&mut self, at: Matrix) {
        (self.line, self.text) = (at, at);
    }

    fn advance(&mut self, by: f64) {
        self.text = Matrix::shift(by * self.state.scaling, 0.0).then(self.text);
    }

    /// Shows strings. A number between them moves back by thousandths of an em.
    fn show(&mut self, parts: &[Operand]) {
        let Some(font) = self.state.font.clone() else {
            return;
        };
        for part in parts {
            let (Operand::LiteralString(bytes) | Operand::HexString(bytes)) = part else {
                self.advance(-number(part).unwrap_or(0.0) / 1000.0 * self.state.size);
                continue;
            };
            for coded in font.decode(bytes) {
                match coded.text {
                    Some(text) => self.add_glyph(text, coded.width),
                    None => self.drawing.unknown += 1,
                }
                let spacing = self.state.character_spacing
                    + if coded.is_space {
                        self.state.word_spacing
                    } else {
                        0.0
                    };
                self.advance(coded.width * self.state.size + spacing);
            }
        }
    }

    fn add_glyph(&mut self, text: String, width: f64) {
        let State {
            size,
            scaling,
            rise,
            mode,
            ..
        } = self.state;
        let matrix = Matrix([size * scaling, 0.0, 0.0, size, 0.0, rise])
            .then(self.text)
            .then(self.state.matrix);
        let Some(direction) = Direction::of(matrix.0[0], matrix.0[1]) else {
            return;
        };
        // Italics may be faked by a slant, which must not widen the box.
        let [a, b, c, d, e, f] = matrix.0;
        let height = (a * d - b * c).abs() / a.hypot(b);
        let up = (b / a.hypot(b) * height, -a / a.hypot(b) * height);
        let area = Matrix([a, b, up.0, up.1, e, f]).bounds([0.0, ASCENT - 1.0, width, ASCENT]);
        if !area.size().is_finite()
            || !area.left.is_finite()
            || !area.top.is_finite()
            || self.drawing.glyphs.len() >= MOST_MARKS
        {
            return;
        }
        let is_on_dark = || {
            self.drawing
                .dark
                .iter()
                .rev()
                .take(1000)
                .any(|dark| dark.holds(area.middle()))
        };
        let is_visible = mode != 3.0 && (mode != 0.0 || !self.state.fills_white || is_on_dark());
        self.drawing.glyphs.push(Glyph {
            text,
            area,
            direction,
            is_visible,
        });
    }

    fn step_path(&mut self, name: &str, numbers: &[f64]) {
        let matrix = self.state.matrix;
        match (name, numbers) {
            ("m", &[x, y]) => self.path.push(vec![matrix.point(x, y)]),
            ("l" | "c" | "v" | "y", &[.., x, y]) => self
                .path
                .last_mut()
                .into_iter()
                .for_each(|piece| piece.push(matrix.point(x, y))),
            ("re", &[x, y, width, height]) => {
                let corners = [
                    (x, y),
                    (x + width, y),
                    (x + width, y + height),
                    (x, y + height),
                    (x, y),
                ];
                self.path
                    .push(corners.map(|(x, y)| matrix.point(x, y)).into());
            }
            ("h", _) => self.close_path(),
            ("W" | "W*", _) => {
                self.state.clip = self.state.clip.within(Rect::round(&self.path.concat()))
            }
            ("n", _) => self.path.clear(),
            ("S" | "s" | "f" | "F" | "f*" | "B" | "B*" | "b" | "b*", _) => {
                if name.starts_with(['s', 'b']) {
                    self.close_path();
                }
                self.paint(!name.starts_with(['S', 's']), !name.starts_with(['f', 'F']));
            }
            _ => {}
        }
    }

    fn close_path(&mut self) {
        if let Some(piece) = self.path.last_mut() {
            piece.extend(piece.first().copied());
        }
    }

    fn paint(&mut self, fills: bool, strokes: bool) {
        let pieces = std::mem::take(&mut self.path);
        for piece in &pieces {
            let area = Rect::round(piece);
            if strokes {
                piece
                    .windows(2)
                    .for_each(|ends| self.add_rule(Rect::round(ends)));
            }
            if !fills {
                continue;
            }
            if area.width().min(area.height()) <= THICKEST_RULE {
                self.add_rule(area);
            } else if !self.state.fills_white {
                self.drawing.dark.push(area.within(self.state.clip));
            } else if self.state.is_opaque && pieces.len() == 1 && piece.len() <= 5 {
                self.cover(area.within(self.state.clip));
            }
        }
    }

    /// A white patch hides the text under it, which is how a figure is corrected in a finished PDF.
    fn cover(&mut self, patch: Rect) {
        for glyph in self.drawing.glyphs.iter_mut().rev().take(20_000) {
            glyph.is_visible &= glyph.area.within(patch).size() <= 0.8 * glyph.area.size();
        }
    }

    fn add_rule(&mut self, area: Rect) {
        let is_rule = (area.width() <= THICKEST_RULE) != (area.height() <= THICKEST_RULE);
        if is_rule && area.size().is_finite() && self.drawing.rules.len() < MOST_MARKS {
            self.drawing.rules.push(area);
        }
    }
}
