//! Chooses the font files for a document: the lab's, the built-in ones, and installed ones for other scripts.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use fontdb::{Database, FaceInfo, Source};
use rustybuzz::ttf_parser::{Face, Permissions};

use crate::error::{Problem, Result};
use crate::markup::{Element, Node};
use crate::text::is_invisible;

/// Families to try first, so that the choice does not hang on what else is installed.
const PREFERRED: [&str; 9] = [
    "Noto Sans CJK SC",
    "Source Han Sans",
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "PingFang",
    "Hiragino Sans",
    "WenQuanYi",
    "Noto Sans",
];

pub enum Wanted<'a> {
    Family(&'a str),
    /// A file's name and contents.
    File(&'a str, Arc<[u8]>),
}

/// Where families are looked up.
#[derive(Clone, Copy)]
pub enum Installed<'a> {
    System,
    /// Only these files, as an archived revision kept them.
    Kept(&'a [Arc<[u8]>]),
}

pub struct FontRequest<'a> {
    /// One family, or the files of its regular, bold, italic and bold italic faces.
    pub main: Vec<Wanted<'a>>,
    pub fallbacks: Vec<Wanted<'a>>,
    pub installed: Installed<'a>,
}

#[derive(Clone)]
pub enum FontFile {
    BuiltIn(&'static [u8]),
    Loaded(Arc<[u8]>, u32),
}

impl FontFile {
    pub fn parts(&self) -> (&[u8], u32) {
        match self {
            Self::BuiltIn(data) => (data, 0),
            Self::Loaded(data, index) => (data, *index),
        }
    }

    fn face(&self) -> Option<Face<'_>> {
        Face::parse(self.parts().0, self.parts().1).ok()
    }
}

#[derive(Default)]
pub struct FontFiles {
    pub files: Vec<FontFile>,
    /// For regular, bold, italic and bold italic, the files to try in turn.
    pub orders: [Vec<usize>; 4],
    pub installed: Vec<Arc<[u8]>>,
}

impl FontFiles {
    /// Adds a family's faces; a style that it lacks falls back on bold or on regular.
    fn add(&mut self, faces: Vec<FontFile>) {
        let (first, count) = (self.files.len(), faces.len());
        self.files.extend(faces);
        for (style, order) in self.orders.iter_mut().enumerate().filter(|_| count > 0) {
            order.push(
                first
                    + [style, style & 1, 0]
                        .into_iter()
                        .find(|&face| face < count)
                        .unwrap_or(0),
            );
        }
    }

    fn load(&mut self, database: &Database, info: &FaceInfo) -> Option<FontFile> {
        let data: Arc<[u8]> = database.with_face_data(info.id, |data, _| Arc::from(data))?;
        if !self.installed.contains(&data) {
            self.installed.push(data.clone());
        }
        Some(FontFile::Loaded(data, info.index))
    }

    /// Drops from `wanted` the characters that the fonts so far can print.
    fn cover(&self, wanted: &mut BTreeSet<char>) {
        for face in self.orders[0]
            .iter()
            .filter_map(|&index| self.files[index].face())
        {
            wanted.retain(|&c| face.glyph_index(c).is_none());
        }
    }
}

/// Whether a face has outlines, and a licence that lets a subset of them be embedded.
fn is_usable(face: &Face) -> bool {
    let has_outlines = face.tables().glyf.is_some() || face.tables().cff.is_some();
    has_outlines && face.permissions() != Some(Permissions::Restricted)
}

fn characters(element: &Element, found: &mut BTreeSet<char>) {
    for node in &element.children {
        match node {
            Node::Text(text) if !text.is_ascii() => found.extend(
                text.chars()
                    .filter(|&c| !c.is_ascii() && !c.is_whitespace() && !is_invisible(c)),
            ),
            Node::Element(inner) if !matches!(&*inner.name, "script" | "style") => {
                characters(inner, found)
            }
            _ => {}
        }
    }
}

/// The faces in a fixed order: preferred families first, and in each the one nearest to the style.
fn ranked(database: &Database, style: usize) -> Vec<&FaceInfo> {
    let mut faces: Vec<&FaceInfo> = database.faces().collect();
    faces.sort_by_cached_key(|face| {
        let rank = PREFERRED
            .iter()
            .position(|name| face.families.iter().any(|(own, _)| own.starts_with(name)));
        let slant = (face.style != fontdb::Style::Normal) != (style >= 2);
        let weight = face
            .weight
            .0
            .abs_diff(if style & 1 == 1 { 700 } else { 400 });
        (
            rank.unwrap_or(usize::MAX),
            face.stretch != fontdb::Stretch::Normal,
            slant,
            weight,
            face.monospaced,
            face.post_script_name.clone(),
        )
    });
    faces
}

impl FontRequest<'_> {
    pub(super) fn resolve(&self, body: &Element) -> Result<FontFiles> {
        // Scanning the system takes longer than setting a report, so it waits until something needs it.
        static SYSTEM: LazyLock<Database> = LazyLock::new(|| {
            let mut database = Database::new();
            database.load_system_fonts();
            database
        });
        let mut kept = Database::new();
        if let Installed::Kept(files) = self.installed {
            files.iter().for_each(|data| {
                drop(kept.load_font_source(Source::Binary(Arc::new(data.clone()))))
            });
        }
        let database = || {
            if matches!(self.installed, Installed::System) {
                &*SYSTEM
            } else {
                &kept
            }
        };
        let mut fonts = FontFiles::default();
        let faces_of = |wanted: &Wanted,
                        styles: usize,
                        fonts: &mut FontFiles|
         -> Result<Vec<FontFile>, Problem> {
            let (name, faces): (_, Vec<FontFile>) = match wanted {
                Wanted::File(name, data) => (name, vec![FontFile::Loaded(data.clone(), 0)]),
                Wanted::Family(name) => {
                    let is_named = |face: &&FaceInfo| {
                        face.families
                            .iter()
                            .any(|(own, _)| own.eq_ignore_ascii_case(name))
                    };
                    let face = |style| {
                        fonts.load(
                            database(),
                            ranked(database(), style).into_iter().find(is_named)?,
                        )
                    };
                    (name, (0..styles).filter_map(face).collect())
                }
            };
            if faces.is_empty()
                || !faces
                    .iter()
                    .all(|file| file.face().as_ref().is_some_and(is_usable))
            {
                let message = format!(
                    "the font `{name}` is not installed, is damaged, or may not be embedded"
                );
                return Err(Problem::new(
                    message,
                    "install it, or name a TrueType or OpenType file under [lab.style]",
                ));
            }
            Ok(faces)
        };
        let main: Vec<_> = self
            .main
            .iter()
            .map(|wanted| faces_of(wanted, 4, &mut fonts))
            .collect::<Result<_, _>>()?;
        fonts.add(main.concat());
        fonts.add(
            [
                ttf_noto_sans::REGULAR,
                ttf_noto_sans::BOLD,
                ttf_noto_sans::ITALIC,
                ttf_noto_sans::BOLD_ITALIC,
            ]
            .map(FontFile::BuiltIn)
            .into(),
        );
        fonts.add(vec![FontFile::BuiltIn(dejavu::sans::regular())]);
        let mut wanted = BTreeSet::new();
        characters(body, &mut wanted);
        fonts.cover(&mut wanted);
        for fallback in &self.fallbacks {
            if !wanted.is_empty() {
                let faces = faces_of(fallback, 1, &mut fonts)?;
                fonts.add(faces);
                fonts.cover(&mut wanted);
            }
        }
        let candidates = if wanted.is_empty() {
            Vec::new()
        } else {
            ranked(database(), 0)
        };
        for info in candidates {
            let helps = |face: Face| {
                is_usable(&face) && wanted.iter().any(|&c| face.glyph_index(c).is_some())
            };
            if !wanted.is_empty()
                && database().with_face_data(info.id, |data, index| {
                    Face::parse(data, index).is_ok_and(helps)
                }) == Some(true)
            {
                let file = fonts.load(database(), info);
                fonts.add(file.into_iter().collect());
                fonts.cover(&mut wanted);
            }
        }
        Ok(fonts)
    }
}
