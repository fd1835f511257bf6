//! The Word copy, read back as XML.

use std::io::{Cursor, Read};

use roxmltree::{Document, Node};

use crate::support::{Scratch, assert_holds};

fn part(scratch: &Scratch, file: &str, name: &str) -> String {
    let bytes = scratch.bytes(file);
    let mut package = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut xml = String::new();
    let mut file = package.by_name(&format!("word/{name}.xml")).unwrap();
    file.read_to_string(&mut xml).unwrap();
    xml
}

fn all<'a>(node: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.descendants()
        .filter(move |inner| inner.tag_name().name() == name)
}

fn has(node: Node, name: &str) -> bool {
    all(node, name).next().is_some()
}

fn text(node: Node) -> String {
    all(node, "t").filter_map(|run| run.text()).collect()
}

#[test]
fn a_cell_that_spans_rows_keeps_the_others_in_their_columns() {
    let scratch = Scratch::with("microcell");
    let table = "<h2>Ports</h2><table><thead><tr><th>Port</th><th>Cable</th></tr></thead>\
                 <tr><td rowspan=\"2\">Main</td><td>Short</td></tr><tr><td>Long</td></tr></table>";
    scratch.write("job/templates/ports.html", table);
    scratch.mpe("build job --format docx").expect(0, &[]);
    let xml = part(&scratch, "output/job.docx", "document");
    let document = Document::parse(&xml).unwrap();
    let table = all(document.root(), "tbl")
        .find(|table| text(*table).starts_with("PortCable"))
        .unwrap();
    let rows: Vec<Node> = all(table, "tr").collect();
    let last: Vec<Node> = all(rows[2], "tc").collect();
    assert!(has(rows[0], "tblHeader") && !has(rows[1], "tblHeader"));
    assert!(has(last[0], "vMerge") && text(last[0]).is_empty());
    assert_eq!(text(last[1]), "Long");
}

/// Whether a corrected serial number is highlighted, and whether it has a bar, in a lab with this style.
fn marks_of_a_correction(style: &str) -> (bool, bool) {
    let scratch = Scratch::with("microcell");
    let file = scratch.issue_correction(style, "--format docx") + ".docx";
    let xml = part(&scratch, &file, "document");
    let document = Document::parse(&xml).unwrap();
    let serial = all(document.root(), "tr")
        .find(|row| text(*row) == "Serial number000132")
        .unwrap();
    (has(serial, "highlight"), has(serial, "tcBorders"))
}

#[test]
fn a_changed_value_is_highlighted_or_has_a_bar_as_the_lab_chooses() {
    assert_eq!(marks_of_a_correction(""), (true, false));
    assert_eq!(marks_of_a_correction("change_bars = true"), (false, true));
}

#[test]
fn a_changed_value_outside_a_table_has_its_bar_beside_its_paragraph() {
    let scratch = Scratch::with("microcell");
    let file =
        scratch.issue_correction("change_bars = true", "--format docx --layout brief") + ".docx";
    let xml = part(&scratch, &file, "document");
    let document = Document::parse(&xml).unwrap();
    let equipment = all(document.root(), "p")
        .find(|paragraph| text(*paragraph).starts_with("Equipment:"))
        .unwrap();
    assert!(has(equipment, "pBdr") && !has(equipment, "highlight"));
}

#[test]
fn the_header_and_footer_have_the_logo_the_number_and_page_fields() {
    let scratch = Scratch::with("branded");
    scratch.mpe("build job/sensor --format docx").expect(0, &[]);
    let [header, footer] =
        ["header", "footer"].map(|name| part(&scratch, "output/sensor.docx", name));
    assert_holds(&header, &["<w:drawing>", "SPC/2026/15"]);
    assert_holds(&footer, &["PAGE", "NUMPAGES"]);
}
