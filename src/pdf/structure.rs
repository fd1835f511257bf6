//! The tree of tags that gives a PDF its headings, tables, alternative text and reading order.

use std::collections::HashMap;
use std::fmt::Write;

use super::file::{File, text};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TagId(u32);

#[derive(Debug, Clone, Default)]
pub struct Structure {
    tags: Vec<(&'static str, Option<TagId>)>,
    /// Further entries of a tag's dictionary.
    extras: HashMap<TagId, String>,
    /// The levels of the headings that the next one may come under.
    open_headings: Vec<usize>,
}

const HEADINGS: [&str; 4] = ["H1", "H2", "H3", "H4"];

impl Structure {
    pub fn add(&mut self, role: &'static str, parent: Option<TagId>) -> TagId {
        // PDF/UA lets no heading skip a level, so one that does is tagged with the next.
        let role = match HEADINGS.iter().position(|heading| *heading == role) {
            Some(level) => {
                self.open_headings.retain(|&open| open < level);
                self.open_headings.push(level);
                HEADINGS[self.open_headings.len() - 1]
            }
            None => role,
        };
        self.tags.push((role, parent));
        TagId(self.tags.len() as u32 - 1)
    }

    pub fn describe(&mut self, tag: Option<TagId>, alternative: String) {
        self.extras
            .extend(tag.map(|tag| (tag, format!("/Alt{}", text(alternative.trim())))));
    }

    pub fn set_cell(&mut self, tag: Option<TagId>, across: usize, down: usize, in_head: bool) {
        let Some(tag) = tag else { return };
        let scope = match (self.tags[tag.0 as usize].0, in_head) {
            ("TH", true) => "/Scope/Column",
            ("TH", false) => "/Scope/Row",
            _ => "",
        };
        let spans = if across * down > 1 {
            format!("/ColSpan {across}/RowSpan {down}")
        } else {
            String::new()
        };
        if !(scope.is_empty() && spans.is_empty()) {
            self.extras
                .insert(tag, format!("/A<</O/Table{scope}{spans}>>"));
        }
    }
}

enum Kid {
    Tag(TagId),
    /// A page's object, and the number of the marked content on it.
    Content(u32, usize),
    /// A page's object and a link's.
    Link(u32, u32),
}

/// Ties painted content to its tags. Tags join the tree in the order in which they are painted.
pub struct Tree<'a> {
    structure: &'a Structure,
    kids: Vec<Vec<Kid>>,
    /// Each tag's object, once it has joined.
    objects: Vec<Option<u32>>,
    /// What each page and link leads back to, by its key.
    parents: Vec<String>,
}

impl<'a> Tree<'a> {
    pub fn new(structure: &'a Structure) -> Self {
        let count = structure.tags.len();
        Self {
            structure,
            kids: std::iter::repeat_with(Vec::new).take(count).collect(),
            objects: vec![None; count],
            parents: Vec::new(),
        }
    }

    /// Gives a tag its place, after the kids that its parent has so far.
    pub fn join(&mut self, tag: TagId, file: &mut File) -> u32 {
        if let Some(object) = self.objects[tag.0 as usize] {
            return object;
        }
        if let Some(parent) = self.structure.tags[tag.0 as usize].1 {
            self.join(parent, file);
            self.kids[parent.0 as usize].push(Kid::Tag(tag));
        }
        *self.objects[tag.0 as usize].insert(file.reserve())
    }

    /// Records marked content number `mark` of a page, and gives its tag's role and object.
    pub fn content(
        &mut self,
        tag: TagId,
        page: u32,
        mark: usize,
        file: &mut File,
    ) -> (&'static str, u32) {
        let object = self.join(tag, file);
        self.kids[tag.0 as usize].push(Kid::Content(page, mark));
        (self.structure.tags[tag.0 as usize].0, object)
    }

    /// Records a link annotation, and gives its key.
    pub fn link(&mut self, tag: TagId, page: u32, link: u32, file: &mut File) -> usize {
        let object = self.join(tag, file);
        self.kids[tag.0 as usize].push(Kid::Link(page, link));
        self.parents.push(format!("{object} 0 R"));
        self.parents.len() - 1
    }

    /// Records the tag objects of a page's marked content, and gives the page's key.
    pub fn page(&mut self, marks: &[u32], file: &mut File) -> usize {
        let list = file.add(format!(
            "[{}]",
            super::file::references(marks.iter().copied())
        ));
        self.parents.push(format!("{list} 0 R"));
        self.parents.len() - 1
    }

    /// Writes the tree, and gives the object of its root.
    pub fn write(self, file: &mut File) -> u32 {
        let root = file.reserve();
        let object_of = |tag: TagId| self.objects[tag.0 as usize];
        for (index, (role, parent)) in self.structure.tags.iter().enumerate() {
            let Some(object) = self.objects[index] else {
                continue;
            };
            let own_page = self.kids[index].iter().find_map(|kid| {
                if let Kid::Content(page, _) = kid {
                    Some(*page)
                } else {
                    None
                }
            });
            let mut body = format!(
                "<</S/{role}/P {} 0 R/K[",
                parent.and_then(object_of).unwrap_or(root)
            );
            for kid in &self.kids[index] {
                // Writing to a string cannot fail.
                let _ = match *kid {
                    Kid::Tag(tag) => write!(body, "{} 0 R ", object_of(tag).unwrap_or(root)),
                    Kid::Content(page, mark) if Some(page) == own_page => write!(body, "{mark} "),
                    Kid::Content(page, mark) => {
                        write!(body, "<</Type/MCR/Pg {page} 0 R/MCID {mark}>>")
                    }
                    Kid::Link(page, link) => {
                        write!(body, "<</Type/OBJR/Pg {page} 0 R/Obj {link} 0 R>>")
                    }
                };
            }
            let page = own_page
                .map(|page| format!("/Pg {page} 0 R"))
                .unwrap_or_default();
            let extra = self
                .structure
                .extras
                .get(&TagId(index as u32))
                .map_or("", String::as_str);
            file.put(object, format!("{body}]{page}{extra}>>"));
        }
        let numbers: Vec<String> = self
            .parents
            .iter()
            .enumerate()
            .map(|(key, value)| format!("{key} {value}"))
            .collect();
        let (top, next) = (
            super::file::references(self.objects.first().copied().flatten()),
            numbers.len(),
        );
        file.put(
            root,
            format!(
                "<</Type/StructTreeRoot/K[{top}]/ParentTree<</Nums[{}]>>/ParentTreeNextKey {next}>>",
                numbers.join(" ")
            ),
        );
        root
    }
}
