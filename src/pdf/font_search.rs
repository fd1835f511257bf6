//! Chooses the font files for a document: the lab's, the built-in ones, and installed ones for other scripts.

use crate::theme::{FontRequest, Installed, Wanted};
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
        if faces.is_empty() {
            return;
        }
        for (style, order) in self.orders.iter_mut().enumerate() {
            let upright = style & 1;
            let nearest = [style, upright]
                .into_iter()
                .find(|&face| face < faces.len());
            order.push(self.files.len() + nearest.unwrap_or(0));
        }
        self.files.extend(faces);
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

/// Scanning the system takes longer than setting a report, so it waits until something needs it.
static SYSTEM: LazyLock<Database> = LazyLock::new(|| {
    let mut database = Database::new();
    database.load_system_fonts();
    database
});

/// The installed fonts: those that a revision kept, or else the system's.
struct Catalogue(Option<Database>);

impl Catalogue {
    fn new(installed: Installed) -> Self {
        let Installed::Kept(files) = installed else {
            return Self(None);
        };
        let mut kept = Database::new();
        for data in files {
            kept.load_font_source(Source::Binary(Arc::new(data.clone())));
        }
        Self(Some(kept))
    }

    fn database(&self) -> &Database {
        self.0.as_ref().unwrap_or_else(|| &SYSTEM)
    }
}

impl FontFiles {
    /// The first `styles` faces of a font that the lab names.
    fn faces_of(
        &mut self,
        wanted: &Wanted,
        styles: usize,
        catalogue: &Catalogue,
    ) -> Result<Vec<FontFile>, Problem> {
        let (Wanted::File(name, _) | Wanted::Family(name)) = wanted;
        let faces: Vec<FontFile> = match wanted {
            Wanted::File(_, data) => vec![FontFile::Loaded(data.clone(), 0)],
            Wanted::Family(_) => (0..styles)
                .filter_map(|style| self.load_named(catalogue.database(), name, style))
                .collect(),
        };
        let can_embed = |file: &FontFile| file.face().as_ref().is_some_and(is_usable);
        if faces.is_empty() || !faces.iter().all(can_embed) {
            return Err(Problem::new(
                format!("the font `{name}` is not installed, is damaged, or may not be embedded"),
                "install it, or name a TrueType or OpenType file under [lab.style]",
            ));
        }
        Ok(faces)
    }

    fn load_named(&mut self, database: &Database, family: &str, style: usize) -> Option<FontFile> {
        let is_named = |face: &&FaceInfo| {
            face.families
                .iter()
                .any(|(own, _)| own.eq_ignore_ascii_case(family))
        };
        self.load(
            database,
            ranked(database, style).into_iter().find(is_named)?,
        )
    }

    /// Adds whichever installed fonts print some of the `lacking` characters.
    fn add_installed(&mut self, database: &Database, lacking: &mut BTreeSet<char>) {
        for info in ranked(database, 0) {
            if lacking.is_empty() {
                return;
            }
            let helps = |face: Face| {
                is_usable(&face) && lacking.iter().any(|&c| face.glyph_index(c).is_some())
            };
            let is_helpful = database.with_face_data(info.id, |data, index| {
                Face::parse(data, index).is_ok_and(helps)
            });
            if is_helpful == Some(true) {
                let file = self.load(database, info);
                self.add(file.into_iter().collect());
                self.cover(lacking);
            }
        }
    }
}

/// The lab's font, the built-in ones, and as many others as the text of `body` needs.
pub fn resolve(request: &FontRequest, body: &Element) -> Result<FontFiles> {
    use ttf_noto_sans::{BOLD, BOLD_ITALIC, ITALIC, REGULAR};

    let catalogue = Catalogue::new(request.installed);
    let mut fonts = FontFiles::default();
    let mut main = Vec::new();
    for wanted in &request.main {
        main.extend(fonts.faces_of(wanted, 4, &catalogue)?);
    }
    fonts.add(main);
    fonts.add(
        [REGULAR, BOLD, ITALIC, BOLD_ITALIC]
            .map(FontFile::BuiltIn)
            .into(),
    );
    fonts.add(vec![FontFile::BuiltIn(dejavu::sans::regular())]);

    let mut lacking = BTreeSet::new();
    characters(body, &mut lacking);
    fonts.cover(&mut lacking);
    for fallback in &request.fallbacks {
        if lacking.is_empty() {
            break;
        }
        let faces = fonts.faces_of(fallback, 1, &catalogue)?;
        fonts.add(faces);
        fonts.cover(&mut lacking);
    }
    if !lacking.is_empty() {
        fonts.add_installed(catalogue.database(), &mut lacking);
    }
    Ok(fonts)
}
