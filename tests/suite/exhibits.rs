//! The documents that labs file: one for each regulator, brief or full.

use crate::support::{HEADINGS, NUMBER, Scratch, assert_holds, visible};

fn words(scratch: &Scratch, file: &str) -> String {
    visible(&scratch.text(file))
}

#[test]
fn each_regulators_exhibit_has_no_word_of_the_others() {
    let scratch = Scratch::with("wearable");
    scratch.mpe("build job --split").expect(0, &[]);
    let marks = [
        ("fcc", &["FCC ID", "-FCC", "2.1093"][..]),
        (
            "ised",
            &["IC number", "-ISED", "RSS-102", "Declaration of compliance"],
        ),
        ("eu", &["-EU", "1999/519"]),
    ];
    for (exhibit, own) in marks {
        let text = words(&scratch, &format!("output/job.{exhibit}.html"));
        assert_holds(&text, own);
        let others = marks
            .iter()
            .filter(|(other, _)| *other != exhibit)
            .flat_map(|(_, marks)| *marks);
        assert_eq!(
            others.filter(|mark| text.contains(**mark)).count(),
            0,
            "{exhibit}"
        );
    }
}

#[test]
fn exhibits_are_issued_as_one_revision_in_every_format_and_regenerate() {
    let scratch = Scratch::with("microcell");
    let issued = scratch
        .mpe("issue job -m Third --by E --split --layout brief --format docx,xlsx --json")
        .json();
    let stem = format!("{}/data/{NUMBER}-V3", issued["path"].as_str().unwrap());
    for exhibit in ["fcc", "ised"] {
        assert!(
            ["html", "docx", "xlsx"]
                .iter()
                .all(|kind| scratch.path(&format!("{stem}.{exhibit}.{kind}")).exists())
        );
        scratch
            .mpe(&format!("verify {stem}.{exhibit}.pdf"))
            .expect(0, &["current revision"]);
    }
    scratch
        .mpe(&format!("regenerate {NUMBER} -o again"))
        .expect(0, &["identical"]);
}

/// ISO/IEC 17025, 7.8.2.1.
#[test]
fn a_brief_exhibit_has_three_pages_and_every_required_item() {
    for fixture in [
        "microcell",
        "vhf-radio",
        "wearable",
        "charger",
        "dish",
        "radar",
    ] {
        let scratch = Scratch::with(fixture);
        scratch
            .mpe("build job --layout brief --split")
            .expect(0, &[]);
        assert!(
            lopdf::Document::load(scratch.path("output/job.fcc.pdf"))
                .unwrap()
                .get_pages()
                .len()
                <= 3,
            "{fixture}"
        );
        let items = [
            "RF Exposure Report",
            "12 Sample Street",
            "Prepared for",
            "Method:",
            "Equipment:",
            "Dates of work:",
            "Deviations:",
            "Decision rule",
            "only to the item",
            "Approved by",
            "End of report",
        ];
        assert_holds(&words(&scratch, "output/job.fcc.html"), &items);
    }
}

/// 47 CFR 1.1307(b)(3)(i)(B) gives 2.717 mW at 2480 MHz and 5 mm.
#[test]
fn an_issued_report_shows_its_working_and_no_unconfirmed_figure() {
    let scratch = Scratch::with("wearable");
    let issued = scratch.mpe("issue job -m First --by E --json").json();
    let text = words(
        &scratch,
        &format!(
            "{}/data/{}.html",
            issued["path"].as_str().unwrap(),
            issued["name"].as_str().unwrap()
        ),
    );
    assert_holds(&text, &["3060 mW × (5 mm / 200 mm)", "= 2.717 mW"]);
    let gateway = Scratch::with("gateway");
    gateway.mpe("build job").expect(0, &[]);
    let other = words(&gateway, "output/job.html");
    assert_holds(&other, &["This is an extract", "occupational/controlled"]);
    assert!(!text.contains('†') && !other.contains('†'));
}

fn matrix(gain: u8) -> String {
    let rows = (0..30).map(|index| {
        format!(
            "\nMode {},{},{},{gain}",
            index % 2,
            2412 + index,
            10 + index % 7
        )
    });
    format!("{HEADINGS}{}", rows.collect::<String>())
}

#[test]
fn a_long_matrix_shows_its_worst_rows_and_one_cause_is_told_once() {
    let scratch = Scratch::with("microcell");
    scratch.edit("job/report.toml", ", \"ised-4\"", "");
    scratch
        .write("job/power.csv", matrix(2))
        .issue("Third", "2016-03-04");
    scratch
        .write("job/power.csv", matrix(5))
        .mpe("build job")
        .expect(0, &[]);
    let text = words(&scratch, "output/job.html");
    let (results, annex) = text.rsplit_once("The other rows under FCC").unwrap();
    assert_eq!(
        (
            annex.matches("Pass").count(),
            results.contains("worst row of each mode")
        ),
        (28, true)
    );
    let changes = scratch
        .mpe("diff job")
        .expect(0, &["declared gain 2 → 5 dBi, in 30 rows", "worst case"]);
    assert!(changes.out.lines().count() <= 6, "{}", changes.out);
}

#[test]
fn an_output_that_looks_like_a_file_makes_no_folder() {
    let scratch = Scratch::with("microcell");
    scratch
        .mpe("build job -o x.docx")
        .expect(2, &["--format docx"]);
    assert!(!scratch.path("x.docx").exists());
}

#[test]
fn a_change_of_layout_alone_changes_no_figure() {
    let scratch = Scratch::with("microcell");
    scratch.issue("Third", "2016-03-04");
    let issued = scratch
        .mpe("issue job -m Fourth --by E --layout brief --json")
        .json();
    let html = format!("{}/data/{NUMBER}-V4.html", issued["path"].as_str().unwrap());
    assert_holds(&words(&scratch, &html), &["Layout: brief chosen"]);
    let marks = scratch.text(&html).matches("<mark>").count();
    assert_eq!(marks, 1, "only the history's key is marked");
}

#[test]
fn several_changed_templates_take_one_line_of_history() {
    let scratch = Scratch::with("microcell");
    scratch.issue("Third", "2016-03-04");
    scratch.write("job/templates/facilities.html", "<h2>Our rooms</h2>");
    scratch
        .mpe("diff job")
        .expect(0, &["template facilities.html changed"]);
    for name in ["methodology", "references"] {
        scratch.write(&format!("job/templates/{name}.html"), "<h2>Ours</h2>");
    }
    let changes = scratch
        .mpe("diff job")
        .expect(0, &["Layout: 3 templates changed"]);
    assert!(!changes.out.contains(".html"), "{}", changes.out);
}
