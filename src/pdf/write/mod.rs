//! From a scene to the bytes of a file.
//!
//! printpdf makes the pages' content streams and embeds the fonts and pictures (`paint`). pdf-writer writes everything
//! else: the tags (`tree`), links and bookmarks (`navigation`), `metadata`, and the page tree and catalog here.

mod adopt;
mod file;
mod metadata;
mod navigation;
mod paint;
mod painter;
mod tree;

use pdf_writer::types::{OutputIntentSubtype, PageMode, TabOrder};
use pdf_writer::writers::{Catalog, Page, Pages};
use pdf_writer::{Name, Rect, Ref, Str, TextStr};

pub use metadata::Metadata;

use super::scene::Scene;
use crate::error::Result;
use file::{File, text};
use navigation::Navigation;
use paint::Press;
use tree::Tree;

/// Pages handed to printpdf at a time, which bounds its memory.
const PAGES_AT_ONCE: usize = 48;

/// The objects that the catalog leads to.
struct Roots {
    pages: Ref,
    structure: Ref,
    outline: Ref,
    fields: Vec<Ref>,
}

pub fn document(scene: Scene, metadata: &Metadata) -> Result<Vec<u8>> {
    let mut file = File::new();
    let roots = write_pages(scene, &mut file)?;
    let catalog = write_catalog(roots, metadata, &mut file)?;
    let info = metadata.write_info(&mut file);
    file.finish(catalog, info)
}

fn write_pages(mut scene: Scene, file: &mut File) -> Result<Roots> {
    let (width, height) = scene.paper;
    let parent = file.reserve();
    let ids: Vec<Ref> = scene.pages.iter().map(|_| file.reserve()).collect();
    let mut tree = Tree::new(&scene.structure);
    let mut navigation = Navigation {
        anchors: &scene.anchors,
        pages: &ids,
        page_height: height,
        fields: Vec::new(),
    };
    let press = Press::new(&scene.fonts, height)?;
    let resources = press.write_resources(scene.pictures, file)?;
    for (batch, ids) in scene
        .pages
        .chunks_mut(PAGES_AT_ONCE)
        .zip(ids.chunks(PAGES_AT_ONCE))
    {
        let painted = press.paint(batch, ids, &mut tree, file)?;
        for ((items, &id), painted) in batch.iter_mut().zip(ids).zip(painted) {
            let annotations = navigation.annotate(id, &std::mem::take(items), &mut tree, file);
            file.object(id)
                .start::<Page>()
                .parent(parent)
                .media_box(Rect::new(0.0, 0.0, width, height))
                .contents(painted.contents)
                .struct_parents(painted.key)
                .tab_order(TabOrder::StructureOrder)
                .annotations(annotations)
                .pair(Name(b"Resources"), resources);
        }
    }
    file.object(parent)
        .start::<Pages>()
        .count(ids.len() as i32)
        .kids(ids.iter().copied());
    Ok(Roots {
        pages: parent,
        structure: tree.write(file),
        outline: navigation.outline(&scene.bookmarks, file),
        fields: navigation.fields,
    })
}

fn write_catalog(roots: Roots, metadata: &Metadata, file: &mut File) -> Result<Ref> {
    let xmp = metadata.write_xmp(file);
    let profile = metadata::write_srgb_profile(file)?;
    let attached = metadata.attachment.as_ref().map(|attachment| {
        (
            &attachment.name,
            metadata.write_attachment(attachment, file),
        )
    });

    let id = file.reserve();
    let mut catalog: Catalog = file.object(id).start();
    catalog
        .pages(roots.pages)
        .outlines(roots.outline)
        .page_mode(PageMode::UseOutlines)
        .metadata(xmp)
        .lang(text(&metadata.language))
        .pair(Name(b"StructTreeRoot"), roots.structure);
    catalog.mark_info().marked(true);
    catalog.viewer_preferences().display_doc_title(true);
    catalog
        .output_intents()
        .push()
        .subtype(OutputIntentSubtype::PDFA)
        .output_condition_identifier(TextStr("sRGB IEC61966-2.1"))
        .dest_output_profile(profile);
    if let Some((name, attachment)) = attached {
        catalog.insert(Name(b"AF")).array().item(attachment);
        catalog
            .names()
            .embedded_files()
            .names()
            .insert(Str(name.as_bytes()), attachment);
    }
    if !roots.fields.is_empty() {
        catalog.form().fields(roots.fields);
    }
    Ok(id)
}
