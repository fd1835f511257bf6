//! Ties painted content to its tags. Tags join the tree in the order in which they are painted.

use pdf_writer::Ref;
use pdf_writer::writers::{StructElement, StructTreeRoot};

use super::file::{File, text};
use crate::pdf::structure::{Attributes, Role, Structure, TagId};

enum Kid {
    Tag(Ref),
    /// Marked content, by its number on its page.
    Content {
        page: Ref,
        mark: i32,
    },
    Annotation {
        page: Ref,
        annotation: Ref,
    },
}

pub struct Tree<'a> {
    structure: &'a Structure,
    kids: Vec<Vec<Kid>>,
    /// Each tag's object, once it has joined.
    objects: Vec<Option<Ref>>,
    /// What each page and annotation leads back to, by its key.
    parents: Vec<Ref>,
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
    pub fn join(&mut self, tag: TagId, file: &mut File) -> Ref {
        if let Some(object) = self.objects[tag.index()] {
            return object;
        }
        let object = file.reserve();
        if let Some(parent) = self.structure.tags[tag.index()].parent {
            self.join(parent, file);
            self.kids[parent.index()].push(Kid::Tag(object));
        }
        *self.objects[tag.index()].insert(object)
    }

    /// Records marked content number `mark` of a page, and gives its tag's role and object.
    pub fn add_content(
        &mut self,
        tag: TagId,
        page: Ref,
        mark: i32,
        file: &mut File,
    ) -> (Role, Ref) {
        let object = self.join(tag, file);
        self.kids[tag.index()].push(Kid::Content { page, mark });
        (self.structure.tags[tag.index()].role, object)
    }

    /// Records a link or a field, and gives its key.
    pub fn add_annotation(
        &mut self,
        tag: TagId,
        page: Ref,
        annotation: Ref,
        file: &mut File,
    ) -> i32 {
        let object = self.join(tag, file);
        self.kids[tag.index()].push(Kid::Annotation { page, annotation });
        self.key_for(object)
    }

    /// Records the tag objects of a page's marked content, and gives the page's key.
    pub fn add_page(&mut self, marks: &[Ref], file: &mut File) -> i32 {
        let list = file.reserve();
        file.object(list).array().items(marks);
        self.key_for(list)
    }

    fn key_for(&mut self, parent: Ref) -> i32 {
        self.parents.push(parent);
        self.parents.len() as i32 - 1
    }

    /// Writes the tree, and gives the object of its root.
    pub fn write(self, file: &mut File) -> Ref {
        let root = file.reserve();
        for (index, tag) in self.structure.tags.iter().enumerate() {
            let Some(object) = self.objects[index] else {
                continue;
            };
            let parent = tag.parent.and_then(|parent| self.objects[parent.index()]);
            let mut element: StructElement = file.object(object).start();
            element.kind(tag.role).parent(parent.unwrap_or(root));
            write_kids(&mut element, &self.kids[index]);
            if let Some(attributes) = self.structure.attributes.get(&index) {
                write_attributes(&mut element, attributes);
            }
        }
        let mut tree: StructTreeRoot = file.object(root).start();
        tree.children()
            .items(self.objects.first().copied().flatten());
        tree.parent_tree_next_key(self.parents.len() as i32);
        let mut parents = tree.parent_tree();
        let mut entries = parents.nums();
        for (key, parent) in (0..).zip(self.parents) {
            entries.insert(key, parent);
        }
        root
    }
}

fn write_kids(element: &mut StructElement, kids: &[Kid]) {
    let own_page = kids.iter().find_map(|kid| match *kid {
        Kid::Content { page, .. } => Some(page),
        _ => None,
    });
    if let Some(page) = own_page {
        element.page(page);
    }
    let mut children = element.children();
    for kid in kids {
        match *kid {
            Kid::Tag(object) => {
                children.struct_element(object);
            }
            Kid::Content { page, mark } if Some(page) == own_page => {
                children.marked_content_id(mark);
            }
            Kid::Content { page, mark } => {
                children
                    .marked_content_ref()
                    .page(page)
                    .marked_content_id(mark);
            }
            Kid::Annotation { page, annotation } => {
                children.object_ref().page(page).object(annotation);
            }
        }
    }
}

fn write_attributes(element: &mut StructElement, attributes: &Attributes) {
    match *attributes {
        Attributes::Alternative(ref alternative) => {
            element.alt(text(alternative));
        }
        Attributes::Cell {
            heads,
            across,
            down,
        } => {
            let mut list = element.attributes();
            let mut cell = list.push().table();
            if let Some(scope) = heads {
                cell.scope(scope);
            }
            if across * down > 1 {
                cell.col_span(across as i32).row_span(down as i32);
            }
        }
    }
}
