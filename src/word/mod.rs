//! Sets the HTML that `pdf` sets as a Word file instead. It knows nothing about RF.

mod blocks;
mod chart;
mod inline;
mod math;
mod package;
mod paragraph;
mod picture;
mod run;
mod styles;
mod table;
mod writer;

use crate::error::{Problem, Result};
use crate::markup::{Element, parse_page};
use crate::theme::Theme;
use package::Part;
use paragraph::Paragraph;
use run::{Letters, TAB};
use writer::{MARGIN_POINTS, Writer, twips};

const COPY_NOTICE: &str = "This is an editable copy. The PDF is the record.";
/// Only Word knows its own pages, so it is asked to put their numbers into the contents.
const SETTINGS: &str = r#"<w:updateFields w:val="true"/><w:compat>
<w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>
</w:compat>"#;
const LOGO_HEIGHT_POINTS: f32 = 16.0;

pub fn render(html: &str, theme: &Theme) -> Result<Vec<u8>> {
    let root = parse_page(html)?;
    let body = root.find("body").unwrap_or(&root);
    let mut writer = Writer::new(theme, body.has_class("bars"));
    let width = writer.width();
    blocks::children(&mut writer, body, Paragraph::BODY, width);

    let header = running(&mut writer, body.find("header"));
    let logo = body
        .walk()
        .find(|element| element.has_class("logo"))
        .and_then(|logo| picture::at_height(&mut writer, logo, LOGO_HEIGHT_POINTS));
    let later_header = logo
        .map(|logo| logo + &run::text("   ", Letters::PLAIN))
        .unwrap_or_default()
        + &header;
    // The first page shows the logo already, and a cover needs no header at all.
    let has_cover = body.walk().any(|element| element.has_class("cover"));
    let first_header = if has_cover { "" } else { &header };
    let footer = footer(&mut writer, body);
    let parts = [
        Part::document(format!("<w:body>{}{}</w:body>", writer.xml, section(theme))),
        Part::named("settings", SETTINGS.into()),
        Part::named("styles", styles::sheet(theme, width)),
        Part::named("numbering", styles::numbering(&writer.lists)),
        Part::header("header", Paragraph::RUNNING.xml(&later_header)),
        Part::header("header1", Paragraph::RUNNING.xml(first_header)),
        Part::footer("footer", footer.clone()),
        Part::footer("footer1", footer),
    ];
    package::pack(&parts, &writer.media).map_err(|error| {
        Problem::new(
            format!("the Word file cannot be made: {error}"),
            "leave docx out of the formats",
        )
        .into()
    })
}

/// The parts of a running header or footer, with a tab to the right margin between them.
fn running(writer: &mut Writer, element: Option<&Element>) -> String {
    let parts = element.into_iter().flat_map(Element::elements);
    let runs: Vec<String> = parts
        .map(|part| inline::runs(writer, &part.children, Letters::PLAIN))
        .collect();
    runs.join(TAB)
}

fn footer(writer: &mut Writer, body: &Element) -> String {
    let text = |text| run::text(text, Letters::PLAIN);
    let line = [
        running(writer, body.find("footer")),
        TAB.into(),
        text("Page "),
        run::field("PAGE"),
        text(" of "),
        run::field("NUMPAGES"),
    ];
    Paragraph::RUNNING.xml(&line.concat()) + &Paragraph::RUNNING.xml(&text(COPY_NOTICE))
}

fn section(theme: &Theme) -> String {
    let [width, height, margin] = [theme.paper.0, theme.paper.1, MARGIN_POINTS].map(twips);
    format!(
        r#"<w:sectPr>
<w:headerReference w:type="default" r:id="header"/><w:headerReference w:type="first" r:id="header1"/>
<w:footerReference w:type="default" r:id="footer"/><w:footerReference w:type="first" r:id="footer1"/>
<w:pgSz w:w="{width}" w:h="{height}"/>
<w:pgMar w:top="1400" w:right="{margin}" w:bottom="1240" w:left="{margin}" w:header="700" w:footer="560" w:gutter="0"/>
<w:titlePg/></w:sectPr>"#
    )
}
