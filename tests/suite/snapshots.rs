//! What users see first, held to no change: the terminal's output, the findings, and each fixture's report.

use crate::support::{Scratch, visible};

const FIXTURES: [&str; 10] = [
    "charger",
    "module",
    "radar",
    "reader",
    "booster",
    "dish",
    "gateway",
    "microcell",
    "vhf-radio",
    "wearable",
];

/// A fixture with a date of its own, so that nothing depends on today's.
fn dated(fixture: &str) -> Scratch {
    let scratch = Scratch::with(fixture);
    if fixture != "microcell" {
        scratch.edit(
            "job/report.toml",
            "[report]\n",
            "[report]\ndate = 2026-03-04\n",
        );
    }
    scratch
}

#[test]
fn results_and_findings_in_the_terminal() {
    for fixture in FIXTURES {
        let scratch = dated(fixture);
        let printed = ["calc job", "check job"]
            .map(|line| scratch.mpe(line).out)
            .join("\n");
        insta::assert_snapshot!(format!("terminal-{fixture}"), printed);
    }
}

#[test]
fn the_words_of_each_report() {
    for fixture in FIXTURES {
        let scratch = dated(fixture);
        scratch.mpe("build job");
        let words =
            visible(&scratch.text("output/job.html")).replace(env!("CARGO_PKG_VERSION"), "VERSION");
        insta::assert_snapshot!(format!("report-{fixture}"), words.replace(". ", ".\n"));
    }
}

#[test]
fn limits_in_the_terminal() {
    let lines = [
        "limits 902-928MHz --distance 5mm",
        "limits 13.56MHz --rules eu --json",
        "limits --table fcc-general",
    ];
    insta::assert_snapshot!(lines.map(|line| Scratch::new().mpe(line).out).join("\n"));
}
