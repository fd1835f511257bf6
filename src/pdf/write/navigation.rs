//! What a reader can click: links, bookmarks, and the fields for signatures.

use pdf_writer::types::{ActionType, AnnotationFlags, AnnotationType, FieldType};
use pdf_writer::writers::{Annotation, Destination, Field, Outline, OutlineItem};
use pdf_writer::{Name, Rect, Ref, Str, TextStr};

use super::file::{File, text};
use super::tree::Tree;
use crate::pdf::scene::{Anchors, Bookmark, Draw, Item};

/// A viewer shows this many points above the place that it jumps to.
const HEADROOM: f32 = 8.0;

pub struct Navigation<'a> {
    pub anchors: &'a Anchors,
    pub pages: &'a [Ref],
    pub page_height: f32,
    /// The signature fields so far.
    pub fields: Vec<Ref>,
}

impl Navigation<'_> {
    /// Writes a page's links and then its fields, and gives their objects.
    pub fn annotate(
        &mut self,
        page: Ref,
        items: &[Item],
        tree: &mut Tree,
        file: &mut File,
    ) -> Vec<Ref> {
        let mut annotations: Vec<Ref> = items
            .iter()
            .filter_map(|item| self.link(item, page, tree, file))
            .collect();
        annotations.extend(
            items
                .iter()
                .filter_map(|item| self.signature_field(item, page, tree, file)),
        );
        annotations
    }

    fn area(&self, item: &Item, width: f32, height: f32) -> Rect {
        let top = self.page_height - item.y;
        Rect::new(item.x, top - height, item.x + width, top)
    }

    /// Layout has refused any link to an anchor that is not there.
    fn lead_to(&self, anchor: &str, destination: Destination) {
        let (page, y) = self.anchors.get(anchor).copied().unwrap_or_default();
        destination
            .page(self.pages[page])
            .xyz(0.0, self.page_height - y + HEADROOM, None);
    }

    fn link(&self, item: &Item, page: Ref, tree: &mut Tree, file: &mut File) -> Option<Ref> {
        let Draw::Link {
            width,
            height,
            target,
        } = &item.draw
        else {
            return None;
        };
        let id = file.reserve();
        let key = item.tag.map(|tag| tree.add_annotation(tag, page, id, file));
        let mut link: Annotation = file.object(id).start();
        link.subtype(AnnotationType::Link)
            .flags(AnnotationFlags::PRINT)
            .border(0.0, 0.0, 0.0, None)
            .rect(self.area(item, *width, *height))
            .contents(text(target));
        if let Some(key) = key {
            link.struct_parent(key);
        }
        if let Some(anchor) = target.strip_prefix('#') {
            self.lead_to(anchor, link.insert(Name(b"Dest")).start());
        } else {
            link.action()
                .action_type(ActionType::Uri)
                .uri(Str(target.as_bytes()));
        }
        Some(id)
    }

    /// An empty field for a digital signature, which a click in a PDF viewer fills.
    fn signature_field(
        &mut self,
        item: &Item,
        page: Ref,
        tree: &mut Tree,
        file: &mut File,
    ) -> Option<Ref> {
        let Draw::Signature {
            width,
            height,
            title,
        } = &item.draw
        else {
            return None;
        };
        let tag = item.tag?;
        let id = file.reserve();
        let key = tree.add_annotation(tag, page, id, file);
        let blank = blank_appearance(*width, *height, file);
        self.fields.push(id);
        let mut field: Field = file.object(id).start();
        field
            .field_type(FieldType::Signature)
            .partial_name(TextStr(&format!("Signature{}", self.fields.len())))
            .alternate_name(text(title));
        let mut widget = field.into_annotation();
        widget
            .flags(AnnotationFlags::PRINT)
            .page(page)
            .rect(self.area(item, *width, *height))
            .struct_parent(key);
        widget.appearance().normal().stream(blank);
        Some(id)
    }

    /// Writes the bookmarks, and gives the object of their root.
    pub fn outline(&self, bookmarks: &[Bookmark], file: &mut File) -> Ref {
        let root = file.reserve();
        let families: Vec<&[Bookmark]> = bookmarks.chunk_by(|_, next| !next.is_major).collect();
        let ends = self.outline_level(&families, root, file);
        let mut outline: Outline = file.object(root).start();
        if let Some((first, last)) = ends {
            outline
                .first(first)
                .last(last)
                .count(bookmarks.len() as i32);
        }
        root
    }

    /// Writes each family's first bookmark with the others below it, and gives the first and the last object.
    fn outline_level(
        &self,
        families: &[&[Bookmark]],
        parent: Ref,
        file: &mut File,
    ) -> Option<(Ref, Ref)> {
        let ids: Vec<Ref> = families.iter().map(|_| file.reserve()).collect();
        for (index, family) in families.iter().enumerate() {
            let (head, rest) = family.split_first()?;
            let children: Vec<&[Bookmark]> = rest.chunks(1).collect();
            let ends = self.outline_level(&children, ids[index], file);
            let mut entry: OutlineItem = file.object(ids[index]).start();
            entry.title(text(&head.title)).parent(parent);
            self.lead_to(&head.anchor, entry.dest());
            if let Some(&previous) = ids[..index].last() {
                entry.prev(previous);
            }
            if let Some(&next) = ids.get(index + 1) {
                entry.next(next);
            }
            if let Some((first, last)) = ends {
                entry.first(first).last(last).count(rest.len() as i32);
            }
        }
        Some((*ids.first()?, *ids.last()?))
    }
}

/// PDF/A wants an appearance even of a field that shows nothing.
fn blank_appearance(width: f32, height: f32, file: &mut File) -> Ref {
    let id = file.reserve();
    let mut form = file.stream(id, b"");
    form.pair(Name(b"Type"), Name(b"XObject"));
    form.pair(Name(b"Subtype"), Name(b"Form"));
    form.pair(Name(b"BBox"), Rect::new(0.0, 0.0, width, height));
    form.insert(Name(b"Resources")).dict();
    id
}
