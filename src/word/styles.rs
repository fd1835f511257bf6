//! The style sheet, in the lab's colour and font.

use super::twips;
use crate::markup::escape;
use crate::theme::{Colour, Theme, Wanted};

pub fn hex(colour: Colour) -> String {
    colour.hex().trim_start_matches('#').to_owned()
}

fn spacing(before: u32, after: u32) -> String {
    format!("<w:spacing w:before=\"{before}\" w:after=\"{after}\"/>")
}

/// Word gives sizes in half points.
fn letters(is_bold: bool, colour: &str, half_points: u32) -> String {
    let bold = if is_bold { "<w:b/>" } else { "" };
    format!("{bold}<w:color w:val=\"{colour}\"/><w:sz w:val=\"{half_points}\"/>")
}

pub fn sheet(theme: &Theme, width: f32) -> String {
    let [accent, pale, ink] = [theme.accent, theme.accent.tint(0.07), Colour::INK].map(hex);
    let muted = "565e68";
    let heading = |level: u32, before| {
        format!(
            "<w:keepNext/>{}<w:outlineLvl w:val=\"{level}\"/>",
            spacing(before, 100)
        )
    };
    let right_tab = |leader: &str| {
        format!(
            "<w:tabs><w:tab w:val=\"right\" w:leader=\"{leader}\" w:pos=\"{}\"/></w:tabs>",
            twips(width)
        )
    };
    let styles = [
        (
            "Normal",
            "Normal",
            spacing(0, 120),
            letters(false, &ink, 20),
        ),
        (
            "Title",
            "Title",
            spacing(120, 120),
            letters(true, &accent, 48),
        ),
        (
            "Heading1",
            "heading 1",
            heading(0, 320),
            letters(true, &accent, 28),
        ),
        (
            "Heading2",
            "heading 2",
            heading(1, 240),
            letters(true, &accent, 23),
        ),
        (
            "Heading3",
            "heading 3",
            heading(2, 180),
            letters(true, &ink, 20),
        ),
        (
            "Caption",
            "caption",
            format!("<w:keepNext/>{}", spacing(140, 60)),
            letters(true, &ink, 17),
        ),
        (
            "Cell",
            "Table Text",
            spacing(30, 30),
            letters(false, &ink, 16),
        ),
        ("Fact", "Fact", spacing(40, 40), letters(false, &ink, 20)),
        ("Note", "Note", spacing(40, 120), letters(false, muted, 17)),
        (
            "Item",
            "List",
            format!(
                "{}<w:ind w:left=\"340\" w:hanging=\"340\"/>",
                spacing(0, 50)
            ),
            String::new(),
        ),
        (
            "Callout",
            "Callout",
            format!(
                "<w:keepLines/><w:shd w:val=\"clear\" w:fill=\"{pale}\"/>{}",
                spacing(80, 80)
            ),
            String::new(),
        ),
        (
            "TOC1",
            "toc 1",
            right_tab("dot") + &spacing(60, 20),
            String::new(),
        ),
        (
            "TOC2",
            "toc 2",
            right_tab("dot") + &spacing(0, 20) + "<w:ind w:left=\"320\"/>",
            String::new(),
        ),
        (
            "Running",
            "header",
            right_tab("none") + &spacing(0, 0),
            letters(false, muted, 15),
        ),
    ];
    let style = |(id, name, paragraph, run): (&str, &str, String, String)| {
        let (default, base) = if id == "Normal" {
            (" w:default=\"1\"", "")
        } else {
            ("", "<w:basedOn w:val=\"Normal\"/>")
        };
        format!(
            "<w:style w:type=\"paragraph\"{default} w:styleId=\"{id}\"><w:name w:val=\"{name}\"/>{base}<w:qFormat/><w:pPr>{paragraph}</w:pPr><w:rPr>{run}</w:rPr></w:style>"
        )
    };
    let font = match theme.fonts.main.first() {
        Some(Wanted::Family(family)) => escape(family),
        _ => "Arial".into(),
    };
    format!(
        "<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii=\"{font}\" w:hAnsi=\"{font}\" w:cs=\"{font}\"/></w:rPr></w:rPrDefault></w:docDefaults>{}",
        styles.map(style).concat()
    )
}
