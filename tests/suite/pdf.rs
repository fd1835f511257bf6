//! Our PDFs, read back with pdfplumber and lopdf.

use pdfplumber::{Char, Page, Pdf, TextOptions};

use crate::support::{Scratch, assert_holds};

const MARGIN: f64 = 54.0;

fn build(scratch: &Scratch) -> Vec<Page> {
    assert!(scratch.mpe("build job").code < 2);
    open(scratch, "output/job.pdf")
}

fn open(scratch: &Scratch, file: &str) -> Vec<Page> {
    Pdf::open_bytes(&scratch.bytes(file), None)
        .unwrap()
        .pages_iter()
        .map(Result::unwrap)
        .collect()
}

fn text(page: &Page) -> String {
    page.extract_text(&TextOptions::default())
}

/// No character leaves the margins, runs into one of another cell, or is crossed by a rule.
fn assert_tidy(pages: &[Page]) {
    for (index, page) in pages.iter().enumerate() {
        let chars: Vec<&Char> = page
            .chars()
            .iter()
            .filter(|c| !c.text.trim().is_empty())
            .collect();
        let middle = |c: &Char| (c.bbox.top + c.bbox.bottom) / 2.0;
        let place = |c: &Char| format!("page {}, `{}` at {:?}", index + 1, c.text, c.bbox);
        let mut by_line = chars.clone();
        by_line.sort_by(|a, b| {
            middle(a)
                .round()
                .total_cmp(&middle(b).round())
                .then(a.bbox.x0.total_cmp(&b.bbox.x0))
        });
        for pair in by_line
            .windows(2)
            .filter(|pair| middle(pair[0]).round() == middle(pair[1]).round())
        {
            let is_another_cell = pair[0].mcid != pair[1].mcid
                && pair[1]
                    .tag
                    .as_deref()
                    .is_some_and(|tag| tag == "TD" || tag == "TH");
            assert!(
                pair[1].bbox.x0 - pair[0].bbox.x1
                    > if is_another_cell {
                        3.0
                    } else {
                        -0.25 * pair[0].size
                    },
                "{}",
                place(pair[1])
            );
        }
        let rules: Vec<_> = page
            .rects()
            .iter()
            .filter(|rect| rect.bottom - rect.top < 1.0 && rect.x1 - rect.x0 > 300.0)
            .collect();
        for c in chars {
            assert!(
                c.bbox.x0 > MARGIN - 0.5 && c.bbox.x1 < page.width() - MARGIN + 0.5,
                "{}",
                place(c)
            );
            let (top, bottom) = if c.mcid.is_some() {
                (68.0, page.height() - 60.0)
            } else {
                (12.0, page.height() - 12.0)
            };
            assert!(c.bbox.top > top && c.bbox.bottom < bottom, "{}", place(c));
            assert!(
                rules
                    .iter()
                    .all(|rule| (rule.top - middle(c)).abs() > 0.4 * c.size),
                "{}",
                place(c)
            );
        }
        let last = page
            .chars()
            .iter()
            .filter(|c| c.mcid.is_some())
            .max_by(|a, b| a.bbox.top.total_cmp(&b.bbox.top))
            .unwrap();
        assert!(
            !matches!(last.tag.as_deref(), Some("H2" | "H3" | "H4")),
            "a heading ends page {}",
            index + 1
        );
    }
}

#[test]
fn every_fixture_is_tidy_numbered_and_small() {
    for fixture in [
        "microcell",
        "gateway",
        "booster",
        "wearable",
        "vhf-radio",
        "dish",
    ] {
        let scratch = Scratch::with(fixture);
        let pages = build(&scratch);
        assert_tidy(&pages);
        for (index, page) in pages.iter().enumerate() {
            assert_holds(
                &text(page),
                &[
                    &format!("Page {} of {}", index + 1, pages.len()),
                    "DRAFT",
                    "FCC ID",
                    "EX-",
                ],
            );
        }
        assert!(scratch.bytes("output/job.pdf").len() < 400_000);
    }
}

#[test]
fn no_page_holds_a_single_box() {
    for fixture in ["microcell", "gateway", "wearable", "charger", "module"] {
        for (index, page) in build(&Scratch::with(fixture)).iter().enumerate() {
            let body = page.chars().iter().filter(|c| c.mcid.is_some());
            let lowest = body.map(|c| c.bbox.bottom).fold(0.0, f64::max);
            assert!(
                lowest > page.height() / 4.0,
                "{fixture}, page {}",
                index + 1
            );
        }
    }
}

#[test]
fn what_is_signed_is_on_the_page_of_its_signatures() {
    for (fixture, layout) in [
        ("microcell", "full"),
        ("microcell", "brief"),
        ("wearable", "brief"),
    ] {
        let scratch = Scratch::with(fixture);
        scratch
            .mpe(&format!("build job --split --layout {layout}"))
            .expect(0, &[]);
        let pages: Vec<String> = open(&scratch, "output/job.ised.pdf")
            .iter()
            .map(text)
            .collect();
        let page_of = |words: &str| pages.iter().position(|page| page.contains(words)).unwrap();
        assert_eq!(page_of("Company number"), page_of("Signature"));
        assert_eq!(page_of("Decision rule"), page_of("Approved by"));
    }
}

#[test]
fn a_change_bar_stands_in_the_margin_beside_its_value() {
    let scratch = Scratch::with("microcell");
    let file = scratch.issue_correction("change_bars = true", "--format pdf") + ".pdf";
    let attestation = &open(&scratch, &file)[2];
    let words = attestation.extract_words(&Default::default());
    let serial = words
        .iter()
        .find(|word| word.text == "000132")
        .unwrap()
        .bbox;
    let bars: Vec<_> = attestation
        .rects()
        .iter()
        .filter(|rect| rect.x1 < MARGIN)
        .collect();
    assert_eq!(bars.len(), 1);
    assert!(bars[0].x0 > MARGIN / 2.0);
    assert!((bars[0].top..bars[0].bottom).contains(&serial.top.midpoint(serial.bottom)));
}

#[test]
fn the_contents_give_the_pages_that_the_headings_are_on() {
    let pages: Vec<String> = build(&Scratch::with("gateway")).iter().map(text).collect();
    let entries = pages[1]
        .lines()
        .skip_while(|line| *line != "Contents")
        .filter_map(|line| line.rsplit_once(' '))
        .filter(|(title, _)| !title.contains("Page"));
    let found: Vec<bool> = entries
        .map(|(title, page)| {
            pages[page.parse::<usize>().unwrap() - 1]
                .lines()
                .any(|line| line == title)
        })
        .collect();
    assert!(
        found.len() > 12 && found.iter().all(|found| *found),
        "{}",
        pages[1]
    );
}

#[test]
fn three_hundred_rows_stay_whole_under_repeated_heads() {
    let scratch = Scratch::with("microcell");
    let rows: String = (0..300)
        .map(|n| {
            format!(
                "\nRow{n}x of a mode whose name is long enough to wrap in its cell End{n}x,T{},{},{},2.5",
                n % 3,
                700 + 10 * n,
                10 + n % 20
            )
        })
        .collect();
    let pages = build(scratch.write(
        "job/power.csv",
        format!("mode,transmitter,frequency_mhz,power_dbm,gain_dbi{rows}"),
    ));
    assert_tidy(&pages);
    let texts: Vec<String> = pages.iter().map(text).collect();
    for (start, end) in (0..300).map(|n| (format!("Row{n}x"), format!("End{n}x"))) {
        assert!(texts.iter().filter(|page| page.contains(&start)).count() >= 3);
        assert!(
            texts
                .iter()
                .all(|page| page.contains(&start) == page.contains(&end)),
            "{start} is split"
        );
    }
    assert!(
        texts
            .iter()
            .filter(|page| page.matches("End").count() > 8)
            .all(|page| page.contains("Mode") && page.contains("(MHz)"))
    );
}

#[test]
fn names_of_two_hundred_characters_stay_in_their_places() {
    for name in ["W".repeat(200), "Wide words ".repeat(19)] {
        let scratch = Scratch::with("gateway");
        for old in [
            "EX-26-0107",
            "Placeholder Networks Inc.",
            "GW-200",
            "2ZZZZ-GW200",
            "Sam Sample",
            "Cellular gateway",
        ] {
            scratch.edit("job/report.toml", old, &name);
        }
        scratch
            .edit("job/lab.toml", "Example Radio Laboratory", &name)
            .edit("job/power.csv", "LTE Band 12", &name)
            .edit("job/antennas.csv", "BL-10", &name);
        scratch.write(
            "job/power.csv",
            scratch
                .text("job/power.csv")
                .replace(",BT,", &format!(",{name},")),
        );
        scratch.write(
            "job/report.toml",
            scratch
                .text("job/report.toml")
                .replace("\"BT\"", &format!("\"{name}\"")),
        );
        assert_tidy(&build(&scratch));
    }
}

#[test]
fn a_row_taller_than_a_page_loses_nothing() {
    let scratch = Scratch::with("microcell");
    let pages = build(scratch.edit(
        "job/report.toml",
        "Results revised",
        &"lengthy ".repeat(2000),
    ));
    assert_eq!(
        pages
            .iter()
            .map(|page| text(page).matches("lengthy").count())
            .sum::<usize>(),
        2000
    );
    assert!(pages.iter().all(|page| {
        page.chars()
            .iter()
            .all(|c| c.mcid.is_none() || c.bbox.bottom < page.height() - 55.0)
    }));
}

#[test]
fn signs_greek_and_cyrillic_print_and_a_missing_glyph_is_named() {
    let (scratch, name) = (Scratch::with("microcell"), "§²πλ≤√ Δοκιμή Проверка");
    assert_holds(
        &text(&build(scratch.edit("job/report.toml", "MC-1400", name))[0]),
        &[name],
    );
    scratch
        .edit("job/report.toml", "Δοκιμή", "\u{10fffd}")
        .mpe("build job")
        .expect(2, &["U+10FFFD"]);
}

#[test]
fn the_file_has_what_pdf_a_3_asks_for() {
    let scratch = Scratch::with("microcell");
    build(&scratch);
    let document = lopdf::Document::load_mem(&scratch.bytes("output/job.pdf")).unwrap();
    let catalog = document.catalog().unwrap();
    assert!(
        [
            "Metadata",
            "OutputIntents",
            "AF",
            "StructTreeRoot",
            "MarkInfo",
            "Lang",
            "Outlines"
        ]
        .iter()
        .all(|key| catalog.has(key.as_bytes()))
    );
    let named = |key: &[u8]| -> Vec<String> {
        let names = document
            .objects
            .values()
            .filter_map(|object| object.as_dict().ok()?.get(key).ok()?.as_name().ok());
        names
            .map(|name| String::from_utf8_lossy(name).into_owned())
            .collect()
    };
    assert!(
        [
            "H1", "H2", "H3", "Table", "TR", "TH", "TD", "L", "Figure", "Formula", "Link", "TOCI"
        ]
        .iter()
        .all(|role| named(b"S").contains(&role.to_string()))
    );
    assert!(
        named(b"FontName")
            .iter()
            .all(|name| name.as_bytes()[6] == b'+')
            && !named(b"FontName").is_empty()
    );
    let figures = document
        .objects
        .values()
        .filter_map(|object| object.as_dict().ok())
        .filter(|tag| {
            tag.get(b"S")
                .and_then(|role| role.as_name())
                .is_ok_and(|role| role == b"Figure")
        });
    assert!(figures.into_iter().all(|figure| figure.has(b"Alt")));
}
