//! What the report says.

use mpe_report::{Job, Overrides};

use crate::support::{HEADINGS, Scratch, assert_holds, project, visible};

fn words_of(path: impl AsRef<std::path::Path>, overrides: &[(&str, &str)]) -> String {
    let mut set = Overrides::default();
    overrides
        .iter()
        .for_each(|(name, value)| set.set(name, value).unwrap());
    visible(Job::load(path, &set).unwrap().draft().unwrap().html())
}

#[test]
fn the_microcell_report_has_every_part() {
    let words = words_of(project("fixtures/microcell"), &[]);
    let parts = [
        "Revision history",
        "Contents",
        "1 Attestation",
        "Decision rule",
        "2 Methodology",
        "3 References",
        "4 Facilities and accreditation",
        "6 RF exposure results",
        "Statement for the user manual",
        "Cet appareil",
        "419,7 cm",
        "Annex A Input data",
        "power.csv, row 2",
        "760.5 / 1500 = 0.507 mW/cm²",
        "760.5 / 150 = 5.07 W/m²",
        "1122018.5",
        "419.654",
        "2ZZZZ-MC1400",
        "End of report",
    ];
    assert_holds(&words, &parts);
    assert!(
        !words.contains("419.8")
            && !words.contains("missing")
            && !words.contains("Simultaneous transmission")
    );
}

#[test]
fn a_device_not_shown_to_comply_is_never_said_to() {
    let unevaluated = words_of(project("fixtures/microcell"), &[("distance", "5 cm")]);
    assert_holds(&unevaluated, &["Needs evaluation", "SAR testing is needed"]);
    for words in [words_of(project("fixtures/booster"), &[]), unevaluated] {
        for claim in [
            "complies",
            "equipment meets",
            "Statement for the user manual",
        ] {
            assert!(!words.contains(claim), "{claim}");
        }
    }
}

#[test]
fn a_failing_value_never_prints_as_its_limit() {
    assert_holds(
        &words_of(project("fixtures/microcell"), &[("distance", "419.6 cm")]),
        &["is 0.5071 mW/cm², over the limit of 0.5070"],
    );
}

#[test]
fn each_exemption_is_named_with_its_clause() {
    let wearable = project("fixtures/wearable");
    assert_holds(
        &words_of(&wearable, &[]),
        &[
            "1.1307(b)(3)(i)(B)",
            "Table 11",
            "EN 62479",
            "cover sheet",
            "compared the figures",
        ],
    );
    let older = words_of(&wearable, &[("fcc-procedure", "v06"), ("rules", "fcc")]);
    assert!(
        older.contains("KDB 447498 D01 v06, 4.3.1")
            && !older.contains("1.1307(b)(3)")
            && !older.contains("D04")
    );
}

#[test]
fn a_bare_table_gives_a_draft_with_its_gaps_marked() {
    let scratch = Scratch::new();
    scratch.write("t.csv", format!("{HEADINGS}\nA,2440,-20,0"));
    assert_holds(
        &words_of(scratch.path("t.csv"), &[]),
        &[
            "DRAFT",
            "[report number missing]",
            "[client name missing]",
            "1.99e-6",
        ],
    );
}

#[test]
fn users_text_stays_text() {
    let (scratch, hostile) = (
        Scratch::with("microcell"),
        "</style></script><script>alert(1)</script>{{ 7*7 }}\u{fdd0}",
    );
    scratch.edit("job/report.toml", "EX-16-0042", hostile).edit(
        "job/power.csv",
        "LTE Band 14 5 MHz",
        hostile,
    );
    scratch.mpe("build job").expect(0, &[]);
    let html = scratch.text("output/job.html");
    assert_eq!(
        (
            html.matches("<script").count(),
            html.matches("</style").count(),
            html.matches("<mark>").count()
        ),
        (1, 1, 0)
    );
    assert_holds(
        &visible(&html),
        &["&lt;script&gt;alert(1)&lt;/script&gt;{{ 7*7 }}"],
    );
}

/// The reader's 125 kHz is under KDB 680106's limits, which carry 47 CFR 1.1310 on down from 300 to 100 kHz.
#[test]
fn the_limit_that_governs_a_coil_is_shaded() {
    let job = Job::load(project("fixtures/reader"), &Overrides::default()).unwrap();
    let report = job.draft().unwrap();
    let shaded = report.html().split("<tr class=\"governing\">").skip(1);
    let mut first_cells = shaded.filter_map(|row| row.split("</t").next());
    assert!(first_cells.any(|cell| cell.ends_with("0.1–0.3")));
}
