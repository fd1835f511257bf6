//! A lab's own look and templates, and what someone else's cannot do.

use crate::support::{NUMBER, Scratch, assert_holds, visible};

fn pdf_text(scratch: &Scratch, name: &str) -> String {
    let pdf = pdfplumber::Pdf::open_bytes(&scratch.bytes(name), None).unwrap();
    pdf.pages_iter()
        .map(|page| page.unwrap().extract_text(&Default::default()))
        .collect()
}

#[test]
fn both_formats_follow_the_labs_profile_and_sections() {
    let scratch = Scratch::with("branded");
    scratch.mpe("build job/sensor").expect(0, &[]);
    let html = scratch.text("output/sensor.html");
    assert_holds(
        &html,
        &[
            "#0b5d52",
            "size: a4",
            "alt=\"Logo of Specimen Funklabor\"",
            "data:image/jpeg",
        ],
    );
    for words in [visible(&html), pdf_text(&scratch, "output/sensor.pdf")] {
        assert_holds(
            &words,
            &[
                "4 Our laboratory",
                "8 Advice to installers",
                "Extracts need our written consent",
                "Photographs",
            ],
        );
        assert!(!words.contains("Facilities"));
    }
    assert!(!html.contains("Signature of"), "a draft is not signed");
    let bag = scratch
        .mpe("issue job/sensor -m First --by E --json")
        .json();
    assert_eq!(bag["full_number"], "SPC/2026/15 Rev. A");
    assert_holds(
        &scratch.text(&format!(
            "{}/data/SPC-2026-15-Rev-A.html",
            bag["path"].as_str().unwrap()
        )),
        &["Signature of Sam Sample"],
    );
    std::fs::remove_dir_all(scratch.path("job")).unwrap();
    scratch
        .mpe("regenerate SPC/2026/15 -o again")
        .expect(0, &["identical"]);
}

#[test]
fn exported_templates_give_the_same_report() {
    let scratch = Scratch::with("microcell");
    scratch
        .edit(
            "job/report.toml",
            "[report]",
            "[report]\nembed_data = false",
        )
        .mpe("build job -o before")
        .expect(0, &[]);
    scratch
        .mpe("templates job/templates")
        .expect(0, &["results.html"]);
    scratch.mpe("build job -o after").expect(0, &[]);
    assert!(scratch.bytes("before/job.pdf") == scratch.bytes("after/job.pdf"));
}

#[test]
fn a_labs_font_is_used_in_both_formats() {
    let scratch = Scratch::with("microcell");
    scratch
        .write("job/serif.ttf", dejavu::serif::regular())
        .edit(
            "job/report.toml",
            "[[references]]",
            "[lab.style]\nfont = \"serif.ttf\"\n[[references]]",
        );
    scratch.mpe("build job").expect(0, &[]);
    let pdf = pdfplumber::Pdf::open_bytes(&scratch.bytes("output/job.pdf"), None).unwrap();
    assert!(
        pdf.page(0)
            .unwrap()
            .chars()
            .iter()
            .all(|c| c.fontname.ends_with("DejaVuSerif"))
    );
    assert!(
        scratch.text("output/job.html").contains("@font-face")
            && scratch.bytes("output/job.pdf").len() < 200_000
    );
    scratch
        .edit("job/report.toml", "serif.ttf", "No Such Family")
        .mpe("build job")
        .expect(2, &["No Such Family", "not installed"]);
}

#[test]
fn a_template_fault_names_its_file_and_line() {
    let faults = [
        ("{{ no_such_name }}", "no_such_name"),
        ("{% if %}", "error"),
        ("{{ 1 | no_such_filter }}", "no_such_filter"),
        ("<marquee>x</marquee>", "marquee"),
        ("<p style=\"color: red\">x</p>", "style="),
        ("{{ get_env(name=\"HOME\") }}", "get_env"),
        ("{% include \"../../secret.txt\" %}", "secret.txt"),
        (
            "<img src=\"file:///secret.png\" alt=\"\">",
            "outside the report",
        ),
        ("<script>alert(1)</script>", "only data"),
        ("<style>@import 'x.css';</style>", "outside the report"),
    ];
    for (line, cause) in faults {
        let scratch = Scratch::with("microcell");
        scratch
            .write("secret.txt", "x")
            .write("job/templates/own.html", format!("<h2>Own</h2>\n{line}\n"));
        scratch
            .mpe("build job")
            .expect(2, &["templates/own.html:2", cause]);
    }
}

#[test]
fn a_job_cannot_name_files_outside_its_folder() {
    let scratch = Scratch::with("microcell");
    scratch.write("outside.csv", scratch.bytes("job/power.csv"));
    scratch
        .edit(
            "job/report.toml",
            "[data]",
            "[data]\npower = \"../outside.csv\"",
        )
        .mpe("calc job")
        .expect(2, &["not a path inside"]);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(scratch.path("outside.csv"), scratch.path("job/link.csv"))
            .unwrap();
        scratch
            .edit("job/report.toml", "../outside.csv", "link.csv")
            .mpe("calc job")
            .expect(2, &["outside the folder"]);
    }
}

#[test]
fn a_pdf_over_six_megabytes_is_warned_of() {
    let scratch = Scratch::with("branded");
    // Quantisation tables that later ones replace are part of the picture, and are kept.
    let photo = scratch.bytes("job/sensor/sensor.jpg");
    let table = [&[0_u8; 1][..], &[1; 64]].concat();
    let segment = [&b"\xff\xdb\xfd\xea"[..], &table.repeat(1000)].concat();
    let photo = [&photo[..2], &segment.repeat(95), &photo[2..]].concat();
    scratch
        .write("job/sensor/sensor.jpg", photo)
        .mpe("build job/sensor")
        .expect(0, &["more than 6 MB"]);
}

#[test]
fn a_filter_and_a_comparison_see_a_changed_value_as_it_is() {
    let scratch = Scratch::with("microcell");
    let template = "<h2>Label</h2><p>{{ device.model | truncate(length=5, end=\"\") }}</p>\
                    {% if device.model == \"MC-1500\" %}<p>Second series</p>{% endif %}";
    scratch.write("job/templates/label.html", template);
    scratch.issue("Third", "2016-03-04");
    let bag = scratch
        .edit("job/report.toml", "\"MC-1400\"", "\"MC-1500\"")
        .issue("Fourth", "2016-03-05");
    let html = scratch.text(&format!("{bag}/data/{NUMBER}-V4.html"));
    assert_holds(&html, &["<p><mark>MC-15</mark></p>", "Second series"]);
    assert_eq!(
        html.matches("<mark>").count(),
        html.matches("</mark>").count()
    );
}
