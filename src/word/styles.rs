//! The style sheet, in the lab's colour and font, and the numbering of lists.

use super::run::{Letters, hex};
use super::writer::{List, twips};
use crate::markup::escape;
use crate::theme::{Colour, Theme, Wanted};

const KEEP_NEXT: &str = "<w:keepNext/>";

struct Style {
    id: &'static str,
    /// Word knows its own styles by these names.
    name: &'static str,
    paragraph: String,
    letters: Letters,
}

/// The parts of `paragraph` must come in the order that Word wants.
fn style(id: &'static str, name: &'static str, paragraph: &[&str], letters: Letters) -> Style {
    Style {
        id,
        name,
        paragraph: paragraph.concat(),
        letters,
    }
}

/// In points.
fn space(above: f32, below: f32) -> String {
    format!(
        r#"<w:spacing w:before="{}" w:after="{}"/>"#,
        twips(above),
        twips(below)
    )
}

/// `thickness` and `gap` are in points.
fn border(side: &str, thickness: f32, gap: u32, colour: Colour) -> String {
    let eighths = thickness * 8.0;
    let colour = hex(colour);
    format!(r#"<w:{side} w:val="single" w:sz="{eighths}" w:space="{gap}" w:color="{colour}"/>"#)
}

fn underline(thickness: f32, colour: Colour) -> String {
    format!(
        "<w:pBdr>{}</w:pBdr>",
        border("bottom", thickness, 2, colour)
    )
}

fn sized(points: f32) -> Letters {
    Letters::PLAIN.sized(points)
}

fn headings(accent: Colour) -> Vec<Style> {
    let strong = |points| sized(points).bold().coloured(accent);
    let level = |level: u32| format!(r#"<w:outlineLvl w:val="{level}"/>"#);
    let major = [
        KEEP_NEXT,
        &underline(0.75, accent),
        &space(18.0, 7.0),
        &level(0),
    ];
    let minor = [KEEP_NEXT, &space(12.0, 5.0), &level(1)];
    let least = [KEEP_NEXT, &space(9.0, 4.0), &level(2)];
    let muted = sized(11.0).coloured(Colour::MUTED);
    vec![
        style("Title", "Title", &[&space(4.0, 6.0)], strong(26.0)),
        style("Subtitle", "Subtitle", &[&space(0.0, 18.0)], sized(14.0)),
        style("Kicker", "Kicker", &[&space(72.0, 0.0)], muted),
        style("Heading1", "heading 1", &major, strong(14.0)),
        style("Heading2", "heading 2", &minor, strong(11.5)),
        style("Heading3", "heading 3", &least, Letters::PLAIN.bold()),
    ]
}

fn text(accent: Colour) -> Vec<Style> {
    let muted = Letters::PLAIN.coloured(Colour::MUTED);
    let pale = accent.tint(0.07);
    // Borders in the colour of the ground give the box its padding.
    let frame = [
        border("top", 0.5, 5, pale),
        border("left", 2.25, 8, accent),
        border("bottom", 0.5, 5, pale),
        border("right", 0.5, 6, pale),
    ];
    let callout = [
        "<w:keepLines/>",
        &format!("<w:pBdr>{}</w:pBdr>", frame.concat()),
        &format!(r#"<w:shd w:val="clear" w:fill="{}"/>"#, hex(pale)),
        &space(6.0, 6.0),
        r#"<w:ind w:left="200" w:right="130"/>"#,
    ];
    vec![
        style(
            "Normal",
            "Normal",
            &["<w:widowControl/>", &space(0.0, 6.0)],
            sized(10.0).coloured(Colour::INK),
        ),
        style("Note", "Note", &[&space(2.0, 6.0)], muted.sized(8.5)),
        style(
            "Item",
            "List Paragraph",
            &[&space(0.0, 3.0)],
            Letters::PLAIN,
        ),
        style("Callout", "Callout", &callout, Letters::PLAIN),
        style("Rule", "Rule", &[&underline(2.0, accent)], sized(4.0)),
        style("End", "End", &[&space(14.0, 0.0)], muted.bold()),
    ]
}

fn tables() -> Vec<Style> {
    let gap = r#"<w:spacing w:after="0" w:line="140" w:lineRule="exact"/>"#;
    let signing = [
        &underline(0.5, Colour::INK),
        &space(0.0, 0.0),
        r#"<w:ind w:right="400"/>"#,
    ];
    vec![
        style(
            "Caption",
            "caption",
            &[KEEP_NEXT, &space(5.0, 3.0)],
            sized(8.5).bold(),
        ),
        style("Cell", "Table Text", &[&space(1.5, 1.5)], sized(8.0)),
        style("Fact", "Fact", &[&space(2.5, 2.5)], Letters::PLAIN),
        style("Signing", "Signing Line", &signing, Letters::PLAIN),
        style("Gap", "After Table", &[gap], Letters::PLAIN),
    ]
}

/// The contents, the header and the footer, which have a tab at the right margin.
fn tabbed(width: f32) -> Vec<Style> {
    let tab = |leader: &str| {
        format!(
            r#"<w:tabs><w:tab w:val="right" w:leader="{leader}" w:pos="{}"/></w:tabs>"#,
            twips(width)
        )
    };
    let minor = [&tab("dot"), &space(0.0, 1.0), r#"<w:ind w:left="320"/>"#];
    vec![
        style(
            "TOC1",
            "toc 1",
            &[&tab("dot"), &space(4.0, 1.0)],
            Letters::PLAIN.bold(),
        ),
        style("TOC2", "toc 2", &minor, Letters::PLAIN),
        style(
            "Running",
            "header",
            &[&tab("none"), &space(0.0, 0.0)],
            sized(7.5).coloured(Colour::MUTED),
        ),
    ]
}

impl Style {
    fn xml(&self) -> String {
        let Self {
            id,
            name,
            paragraph,
            letters,
        } = self;
        let (default, base) = if *id == "Normal" {
            (r#" w:default="1""#, "")
        } else {
            ("", r#"<w:basedOn w:val="Normal"/>"#)
        };
        format!(
            r#"<w:style w:type="paragraph"{default} w:styleId="{id}"><w:name w:val="{name}"/>{base}<w:qFormat/>
<w:pPr>{paragraph}</w:pPr>{}</w:style>"#,
            letters.xml()
        )
    }
}

pub fn sheet(theme: &Theme, width: f32) -> String {
    let font = match theme.fonts.main.first() {
        Some(Wanted::Family(family)) => escape(family),
        _ => "Arial".into(),
    };
    let groups = [
        text(theme.accent),
        headings(theme.accent),
        tables(),
        tabbed(width),
    ];
    let styles: String = groups.iter().flatten().map(Style::xml).collect();
    format!(
        r#"<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="{font}" w:hAnsi="{font}" w:cs="{font}"/></w:rPr>
</w:rPrDefault></w:docDefaults>{styles}"#
    )
}

/// A definition for each list, and then the lists themselves.
pub fn numbering(lists: &[List]) -> String {
    let mut definitions = String::new();
    let mut instances = String::new();
    for (id, list) in (1..).zip(lists) {
        let (format, marker) = match list {
            List::Bulleted => ("bullet", "•"),
            List::Numbered => ("decimal", "%1."),
        };
        definitions += &format!(
            r#"<w:abstractNum w:abstractNumId="{id}"><w:lvl w:ilvl="0"><w:start w:val="1"/>
<w:numFmt w:val="{format}"/><w:lvlText w:val="{marker}"/><w:pPr><w:ind w:left="320" w:hanging="320"/></w:pPr>
</w:lvl></w:abstractNum>"#
        );
        instances += &format!(r#"<w:num w:numId="{id}"><w:abstractNumId w:val="{id}"/></w:num>"#);
    }
    definitions + &instances
}
