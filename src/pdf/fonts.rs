//! Shapes words, remembers which glyphs they use, and makes the subsets to embed.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use printpdf::{FontMetrics, FontType, ParsedFont, PdfFontMetricsStub};
use rustybuzz::ttf_parser::{GlyphId, Tag, name_id};
use rustybuzz::{Direction, Feature, GlyphInfo, Script, ShapePlan, UnicodeBuffer};
use subsetter::GlyphRemapper;

use super::font_search::FontFiles;
use crate::error::{Problem, Result, shorten};
use crate::text::is_invisible;

const EM_SPACE: char = '\u{2003}';
const ZERO_WIDTH_SPACE: &str = "\u{200b}";

#[derive(Debug, Clone, Copy)]
pub struct Glyph {
    pub font: usize,
    /// Its number in the subset.
    pub id: u16,
    /// The character that selects it, if one does.
    pub letter: Option<char>,
    /// Shifts before and after it, in ems.
    pub before: f32,
    pub after: f32,
}

#[derive(Debug, Default)]
pub struct Word {
    pub glyphs: Vec<Glyph>,
    /// In ems.
    pub width: f32,
    pub right_to_left: bool,
}

pub struct Font<'a> {
    pub face: rustybuzz::Face<'a>,
    source: (&'a [u8], u32),
    plans: Vec<(Script, ShapePlan)>,
    /// Kept from word to word, for its memory.
    buffer: UnicodeBuffer,
    remapper: GlyphRemapper,
    /// The text that each glyph of the subset stands for.
    pub meanings: BTreeMap<u16, String>,
    letters: BTreeMap<u32, u16>,
}

pub struct Fonts<'a> {
    pub fonts: Vec<Font<'a>>,
    orders: &'a [Vec<usize>; 4],
    words: [HashMap<Box<str>, Rc<Word>>; 4],
    /// The first font of each style that has a character, if any has.
    holders: [BTreeMap<char, Option<usize>>; 4],
    /// Each character that no font has, and a word that it stands in.
    missing: BTreeMap<char, String>,
}

impl<'a> Fonts<'a> {
    pub fn new(files: &'a FontFiles) -> Result<Self> {
        let font = |source: (&'a [u8], u32)| {
            let face = rustybuzz::Face::from_slice(source.0, source.1)?;
            Some(Font {
                face,
                source,
                plans: Vec::new(),
                buffer: UnicodeBuffer::new(),
                remapper: GlyphRemapper::new(),
                meanings: BTreeMap::new(),
                letters: BTreeMap::new(),
            })
        };
        let fonts = files
            .files
            .iter()
            .map(|file| font(file.parts()))
            .collect::<Option<_>>()
            .ok_or_else(unusable)?;
        Ok(Self {
            fonts,
            orders: &files.orders,
            words: Default::default(),
            holders: Default::default(),
            missing: BTreeMap::new(),
        })
    }

    /// `style` is 0 to 3: regular, bold, italic, bold italic.
    pub fn word(&mut self, text: &str, style: usize) -> Rc<Word> {
        if let Some(word) = self.words[style].get(text) {
            return word.clone();
        }
        let mut word = Word::default();
        for (font, run) in self.runs(text, style) {
            self.fonts[font].shape(font, &run, &mut word);
        }
        let word = Rc::new(word);
        self.words[style].insert(text.into(), word.clone());
        word
    }

    /// The text in stretches that one font each can print.
    fn runs(&mut self, text: &str, style: usize) -> Vec<(usize, String)> {
        let mut runs: Vec<(usize, String)> = Vec::new();
        for c in text.chars().filter(|&c| !is_invisible(c)) {
            let c = if c.is_whitespace() && c != EM_SPACE {
                ' '
            } else {
                c
            };
            let has =
                |index: &usize| self.fonts[*index].face.glyph_index(c).is_some() && !c.is_control();
            let holder = self.holders[style]
                .entry(c)
                .or_insert_with(|| self.orders[style].iter().copied().find(has));
            match (*holder, runs.last_mut()) {
                (Some(font), Some((last, run))) if *last == font => run.push(c),
                (Some(font), _) => runs.push((font, c.to_string())),
                (None, _) => {
                    self.missing.entry(c).or_insert_with(|| shorten(text));
                }
            }
        }
        runs
    }

    /// The face that most text is set in.
    pub fn main_face(&self, style: usize) -> Option<&rustybuzz::Face<'a>> {
        Some(&self.fonts[*self.orders[style].first()?].face)
    }

    pub fn missing(&self) -> impl Iterator<Item = Problem> {
        self.missing.iter().map(|(c, word)| {
            let message = format!(
                "no font has a glyph for '{}' (U+{:04X}), in \"{}\"",
                c.escape_debug(),
                u32::from(*c),
                word.escape_debug()
            );
            Problem::new(
                message,
                "install a font that has it, name one as fallback_fonts under [lab.style], or replace the character",
            )
        })
    }
}

fn unusable() -> Problem {
    Problem::new(
        "a font cannot be embedded",
        "name another TrueType or OpenType font under [lab.style]",
    )
}

impl Font<'_> {
    /// The index of the plan for a script, which is made when first needed.
    fn plan(&mut self, script: Script, direction: Direction) -> usize {
        if let Some(index) = self.plans.iter().position(|(own, _)| *own == script) {
            return index;
        }
        // Without ligatures each letter keeps its own glyph, and text copies out as it was typed.
        let features = [b"liga", b"clig"].map(|tag| Feature::new(Tag::from_bytes(tag), 0, ..));
        self.plans.push((
            script,
            ShapePlan::new(&self.face, direction, Some(script), None, &features),
        ));
        self.plans.len() - 1
    }

    /// Adds the glyphs of `text` to a word. `index` is this font's own.
    fn shape(&mut self, index: usize, text: &str, word: &mut Word) {
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.push_str(text);
        buffer.guess_segment_properties();
        let (script, direction) = (buffer.script(), buffer.direction());
        buffer.set_script(script);
        let plan = self.plan(script, direction);
        let shaped = rustybuzz::shape_with_plan(&self.face, &self.plans[plan].1, buffer);

        let em = self.face.units_per_em() as f32;
        let infos = shaped.glyph_infos();
        word.glyphs.reserve_exact(infos.len());
        word.right_to_left |= direction == Direction::RightToLeft;
        for (at, position) in shaped.glyph_positions().iter().enumerate() {
            let original = GlyphId(infos[at].glyph_id as u16);
            let id = self.remapper.remap(original.0);
            let meaning = self
                .meanings
                .entry(id)
                .or_insert_with(|| meaning(&self.face, text, infos, at));
            let letter = only_character(meaning)
                .filter(|&c| *self.letters.entry(c.into()).or_insert(id) == id);
            let natural = i32::from(self.face.glyph_hor_advance(original).unwrap_or(0));
            word.glyphs.push(Glyph {
                font: index,
                id,
                letter,
                before: position.x_offset as f32 / em,
                after: (position.x_advance - natural - position.x_offset) as f32 / em,
            });
            word.width += position.x_advance as f32 / em;
        }
        self.buffer = shaped.clear();
    }

    /// The font's name, after the six capitals and the plus sign that mark a subset.
    fn subset_name(&self, subset: &[u8]) -> String {
        let mut names = self
            .face
            .names()
            .into_iter()
            .filter(|name| name.name_id == name_id::POST_SCRIPT_NAME);
        let mut name = names
            .find_map(|name| name.to_string())
            .unwrap_or_else(|| "Font".into());
        name.retain(|c| c.is_ascii_alphanumeric() || c == '-');
        let prefix: String = crate::files::digest(subset)
            .bytes()
            .take(6)
            .map(|digit| char::from(b'A' + digit % 26))
            .collect();
        format!("{prefix}+{name}")
    }

    /// The used glyphs as a font of their own, as printpdf takes it.
    pub fn subset(&self) -> Result<ParsedFont> {
        let face = &self.face;
        let bytes = subsetter::subset(self.source.0, self.source.1, &self.remapper)
            .map_err(|_| unusable())?;
        let name = self.subset_name(&bytes);
        let width = |(id, original): (usize, u16)| {
            (
                id as u16,
                face.glyph_hor_advance(GlyphId(original)).unwrap_or(0),
            )
        };
        let (bounds, units_per_em) = (face.global_bounding_box(), face.units_per_em() as u16);
        Ok(ParsedFont {
            font_type: if bytes.starts_with(b"OTTO") {
                FontType::OpenTypeCFF(())
            } else {
                FontType::TrueType
            },
            original_bytes: bytes,
            font_index: 0,
            font_name: Some(name),
            codepoint_to_glyph: self.letters.clone(),
            glyph_widths: self
                .remapper
                .remapped_gids()
                .enumerate()
                .map(width)
                .collect(),
            units_per_em,
            font_metrics: FontMetrics {
                ascent: face.ascender(),
                descent: face.descender(),
            },
            pdf_font_metrics: PdfFontMetricsStub {
                units_per_em,
                x_min: bounds.x_min,
                y_min: bounds.y_min,
                x_max: bounds.x_max,
                y_max: bounds.y_max,
                caret_slope_rise: 5,
                caret_slope_run: i16::from(face.is_italic()),
                us_weight_class: face.weight().to_number(),
            },
        })
    }
}

/// The text that glyph `at` stands for when it is copied out.
fn meaning(face: &rustybuzz::Face, text: &str, infos: &[GlyphInfo], at: usize) -> String {
    let start = infos[at].cluster;
    let next = infos
        .iter()
        .map(|other| other.cluster)
        .filter(|&cluster| cluster > start)
        .min();
    let cluster = text
        .get(start as usize..next.map_or(text.len(), |end| end as usize))
        .unwrap_or("");
    let glyph = GlyphId(infos[at].glyph_id as u16);
    if let Some(own) = cluster
        .chars()
        .find(|&c| face.glyph_index(c) == Some(glyph))
    {
        return own.into();
    }
    let is_first = at == 0 || infos[at - 1].cluster != start;
    if is_first { cluster } else { ZERO_WIDTH_SPACE }.into()
}

fn only_character(text: &str) -> Option<char> {
    text.parse().ok()
}
