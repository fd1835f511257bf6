//! Workbooks that are sound but unusual. 20 dBm into 6 dBi is 398.1 mW, and into 6 dBd (8.15 dBi) it is 653.1 mW.

use std::io::{Cursor, Read, Write};

use crate::makers::{xlsx, zip};
use crate::support::{HEADINGS, Scratch, assert_holds, project};
use crate::workbooks::rows;

const GAIN: &str = "<c r=\"D2\"><v>6</v></c>";

/// A workbook of one row, with each part's name and text passed through `change`.
fn repacked(change: impl Fn(&str, String) -> (String, Vec<u8>)) -> Vec<u8> {
    let book = xlsx(&[("Power", &format!("{HEADINGS}\nÄ,915,20,6"), &[])]);
    let mut archive = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let mut parts = Vec::new();
    for index in 0..archive.len() {
        let name = archive.name_for_index(index).unwrap().unwrap().to_string();
        let text = std::io::read_to_string(archive.by_index(index).unwrap()).unwrap();
        parts.push(change(&name, text));
    }
    zip(&parts)
}

fn edited(from: &str, to: &str) -> Vec<u8> {
    repacked(|name, text| (name.into(), text.replace(from, to).into()))
}

fn calc(name: &str, bytes: impl AsRef<[u8]>) -> crate::support::Run {
    Scratch::new()
        .write(name, bytes)
        .mpe(&format!("calc {name} --json"))
}

#[test]
fn part_names_may_have_any_case_and_either_slash() {
    let spellings: [fn(&str) -> String; 3] = [
        str::to_uppercase,
        |name| name.replace('/', "\\"),
        |name| format!("/{name}"),
    ];
    for spell in spellings {
        let book = repacked(|name, text| (spell(name), text.into()));
        assert_eq!(rows("t.xlsx", book, ""), "Ä 398.1");
    }
}

#[test]
fn parts_may_be_in_any_encoding_that_they_declare() {
    type Encode = fn(String) -> Vec<u8>;
    let encodings: [(&str, Encode); 4] = [
        ("UTF-16", |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        }),
        ("UTF-16", |text| {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        }),
        ("ISO-8859-1", |text| text.chars().map(|c| c as u8).collect()),
        // A common mistake of .NET programs.
        ("UTF-16", String::into_bytes),
    ];
    for (label, encode) in encodings {
        let declaration = format!("<?xml version=\"1.0\" encoding=\"{label}\"?>");
        let book = repacked(|name, text| (name.into(), encode(format!("{declaration}{text}"))));
        assert_eq!(rows("t.xlsx", book, ""), "Ä 398.1", "{label}");
    }
}

#[test]
fn a_macro_module_is_no_sheet_but_a_lost_sheet_is_damage() {
    let with = |id: &str| {
        edited(
            "</sheets>",
            &format!("<sheet name=\"M\" r:id=\"{id}\"/></sheets>"),
        )
    };
    assert_eq!(rows("t.xlsx", with(""), ""), "Ä 398.1");
    calc("t.xlsx", with("s9")).expect(2, &["a sheet is missing"]);
}

#[test]
fn a_lone_formula_s_zero_counts_only_if_it_works_out() {
    let with = |formula: &str| edited(GAIN, &format!("<c r=\"D2\"><f>{formula}</f><v>0</v></c>"));
    for formula in ["10*LOG10(1)", "C2-20"] {
        assert_eq!(rows("t.xlsx", with(formula), ""), "Ä 100.0");
    }
    for formula in ["10*LOG10(4)", "C2-14", "D2", "Antennas!B2"] {
        calc("t.xlsx", with(formula)).expect(2, &["formula"]);
    }
}

#[test]
fn text_and_web_pages_are_read_under_a_workbook_s_name() {
    let page = "<table><tr><th>Frequency (MHz)<th>EIRP (mW)<tr><td>915<td>20</table>";
    assert_eq!(rows("t.xlsx", page.into(), ""), "915 MHz 20.0");
    assert_eq!(
        rows("t.xlsx", format!("{HEADINGS}\nA,915,20,6").into(), ""),
        "A 398.1"
    );
    calc("t.xlsx", [0, 0xff, 0, 0, 7, 10]).expect(2, &["damaged"]);
}

#[test]
fn xlsb_and_an_encrypted_ods_are_refused_by_name() {
    let binary = repacked(|name, text| {
        let rename = |text: &str| text.replace("workbook.xml", "workbook.bin");
        (rename(name), rename(&text).into())
    });
    calc("t.xlsb", binary).expect(2, &["XLSB", "save it as XLSX"]);
    let locked = zip(&[
        (
            "META-INF/manifest.xml",
            "<manifest><encryption-data/></manifest>",
        ),
        ("encrypted-package", "?"),
    ]);
    calc("t.ods", locked).expect(2, &["needs a password"]);
}

fn xml_2003(rows: &str, options: &str) -> Vec<u8> {
    let headings: String = [
        "Mode",
        "Frequency (MHz)",
        "Power (dBm)",
        "Gain",
        "Duty cycle",
    ]
    .map(|heading| format!("<Cell><Data ss:Type=\"String\">{heading}</Data></Cell>"))
    .concat();
    let space = "urn:schemas-microsoft-com:office:spreadsheet";
    format!(
        r#"<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>
        <Style ss:ID="gain"><NumberFormat ss:Format="0.0&quot; dBd&quot;"/></Style>
        <Style ss:ID="share"><NumberFormat ss:Format="Percent"/></Style>
        <Style ss:ID="plain"><NumberFormat ss:Format="Standard"/></Style></Styles>
        <Worksheet ss:Name="Power"><Table><Column ss:Index="5" ss:StyleID="share"/><Row>{headings}</Row>{rows}</Table>
        <WorksheetOptions>{options}</WorksheetOptions></Worksheet></Workbook>"#
    )
    .into()
}

const ROW_2003: &str = r#"<Row><Cell><Data ss:Type="String">A</Data></Cell>
    <Cell ss:MergeDown="1" ss:StyleID="plain"><Data ss:Type="Number">915</Data></Cell>
    <Cell><Data ss:Type="Number">20</Data></Cell>
    <Cell ss:StyleID="gain"><Data ss:Type="Number">6</Data></Cell><Cell><Data ss:Type="Number">1</Data></Cell></Row>
    <Row><Cell><Data ss:Type="String">B</Data></Cell>
    <Cell ss:Index="3"><Data ss:Type="String"><S>30</S>20</Data></Cell>
    <Cell><Data ss:Type="String">0 dBi</Data></Cell><Cell><Data ss:Type="Number">0.5</Data></Cell></Row>"#;

#[test]
fn xml_2003_with_formats_merges_and_struck_text() {
    for name in ["t.xls", "t.xml"] {
        assert_eq!(rows(name, xml_2003(ROW_2003, ""), ""), "A 653.1; B 50.0");
    }
    let far = "<Row ss:Index=\"4294967295\"><Cell><Data>x</Data></Cell></Row>";
    calc("t.xls", xml_2003(far, "")).expect(2, &["100000 rows"]);
}

/// One row whose gain has the number format `N`.
fn ods_with(styles: &str, gain_heading: &str) -> Vec<u8> {
    let text = |text: &str| format!("<table-cell><p>{text}</p></table-cell>");
    let headings = ["Mode", "Frequency (MHz)", "Power (dBm)", gain_heading]
        .map(text)
        .concat();
    let cells = ["A", "915", "20"].map(text).concat();
    let content = format!(
        r#"<content><style name="gain" data-style-name="N"/><style name="sheet" master-page-name="Page"/>
        <table name="Power" style-name="sheet"><table-row>{headings}</table-row>
        <table-row>{cells}<table-cell style-name="gain" value-type="float" value="6"/></table-row></table></content>"#
    );
    zip(&[
        ("styles.xml", format!("<styles>{styles}</styles>")),
        ("content.xml", content),
    ])
}

#[test]
fn an_ods_format_of_several_sections_keeps_its_unit() {
    let positive = r#"<number-style name="P"><number/><text> dBd</text></number-style>"#;
    let map = r#"<map condition="value()&gt;0" apply-style-name="P"/>"#;
    for last in [
        format!("<text-style name=\"N\"><text-content/>{map}</text-style>"),
        format!("<number-style name=\"N\"><text>n/a</text>{map}</number-style>"),
    ] {
        assert_eq!(
            rows("t.ods", ods_with(&format!("{positive}{last}"), "Gain"), ""),
            "A 653.1"
        );
    }
}

/// `tests/data/power.xls` with a FOOTER record ([MS-XLS] 2.4.124) before the end of its last sheet.
fn xls_with_footer(text: &str) -> Vec<u8> {
    let bytes = std::fs::read(project("tests/data/power.xls")).unwrap();
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).unwrap();
    let mut stream = Vec::new();
    file.open_stream("Workbook")
        .unwrap()
        .read_to_end(&mut stream)
        .unwrap();
    let end = stream
        .windows(4)
        .rposition(|record| record == [0x0a, 0, 0, 0])
        .unwrap();
    let length = text.len() as u8;
    stream.splice(
        end..end,
        [0x15, 0, length + 3, 0, length, 0, 0]
            .into_iter()
            .chain(text.bytes()),
    );
    file.create_stream("Workbook")
        .unwrap()
        .write_all(&stream)
        .unwrap();
    file.into_inner().into_inner()
}

/// The same footer in each format, between a font size and a page number.
fn with_footer(text: &str) -> [(&'static str, Vec<u8>); 4] {
    let coded = format!("&L&\"Arial,Bold\"&12&KFF0000{text}&RPage &P of &N");
    let escaped = coded.replace('&', "&amp;").replace('"', "&quot;");
    let xlsx = format!("<headerFooter><oddFooter>{escaped}</oddFooter></headerFooter></worksheet>");
    let ods = format!(
        r#"<master-page name="Page"><header display="false"><p>Antenna gain 30 dBi</p></header><footer>
        <p><span>{text}</span></p><p>Page <page-number>1</page-number> of <page-count>99</page-count></p>
        </footer></master-page>"#
    );
    [
        ("t.xlsx", edited("</worksheet>", &xlsx)),
        ("t.xls", xls_with_footer(&coded)),
        (
            "t.xml",
            xml_2003(ROW_2003, &format!("<Footer Data=\"{escaped}\"/>")),
        ),
        ("t.ods", ods_with(&ods, "Gain (dBi)")),
    ]
}

#[test]
fn a_figure_in_a_page_footer_is_asked_about_and_its_codes_are_not() {
    for (name, book) in with_footer("Antenna gain 14 dBi") {
        let questions = calc(name, book).json()["questions"].to_string();
        assert_holds(&questions, &["the page footer", "14 dBi"]);
        assert!(!questions.contains("Arial"), "{questions}");
    }
    for (name, book) in with_footer("Confidential") {
        assert_eq!(
            calc(name, book).json()["questions"].to_string(),
            "[]",
            "{name}"
        );
    }
}
