//! Files that are locked, scanned, too large or broken get a message, and never a panic or a hang.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::earlier::exposure_report;
use crate::makers::{Page, docx, ods, pdf, xlsx, zip};
use crate::support::{HEADINGS, Scratch, project};

fn refused(name: &str, bytes: impl AsRef<[u8]>, words: &str) {
    Scratch::new()
        .write(name, bytes)
        .mpe(&format!("audit {name}"))
        .expect(2, &[name, words]);
}

#[test]
fn a_password_and_a_scan_are_named() {
    refused(
        "r.pdf",
        exposure_report("A|1|1|1|1|1", true, Some("secret")),
        "needs a password",
    );
    refused("r.pdf", pdf(vec![Page::new()], None), "scan");
    refused("r.pdf", "<html>Not found</html>", "damaged");
}

#[test]
fn each_limit_is_stated_when_it_is_passed() {
    refused(
        "r.pdf",
        pdf((0..2001).map(|_| Page::new()).collect(), None),
        "2000 pages",
    );
    refused("r.html", "<div>".repeat(100_000), "200 levels");
    refused(
        "r.docx",
        docx(&format!(
            "{}{}",
            "<w:sdt>".repeat(50_000),
            "</w:sdt>".repeat(50_000)
        )),
        "200 levels",
    );
    refused(
        "t.csv",
        format!("{HEADINGS}{}", "\n1".repeat(100_001)),
        "100000 rows",
    );
    refused("t.csv", "x,".repeat(1001), "1000 columns");
    refused(
        "t.ods",
        ods(
            "<t:table-row t:number-rows-repeated=\"999999999\"><t:table-cell><x:p>x</x:p></t:table-cell></t:table-row>",
        ),
        "100000 rows",
    );
    refused(
        "t.xlsx",
        xlsx(&[("S", "x", &["A1:A1048576"])]),
        "100000 rows",
    );
    refused(
        "r.docx",
        zip(&[("word/document.xml", &" ".repeat((256 << 20) + 1))]),
        "256 MB unpacked",
    );
    let scratch = Scratch::new();
    std::fs::File::create(scratch.path("huge.csv"))
        .unwrap()
        .set_len(101 << 20)
        .unwrap();
    scratch.mpe("calc huge.csv").expect(2, &["100 MB"]);
}

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        (
            "r.pdf",
            exposure_report("A|2412|20|3|0.0397|1.0", true, None),
        ),
        (
            "r.pdf",
            exposure_report("A|2412|20|3|0.0397|1.0", false, Some("")),
        ),
        (
            "t.xlsx",
            xlsx(&[("S", &format!("{HEADINGS}\nA,915,20,2"), &[])]),
        ),
        (
            "t.xls",
            std::fs::read(project("tests/data/power.xls")).unwrap(),
        ),
        (
            "r.docx",
            docx("<w:p><w:r><w:t>Output power: 20 dBm</w:t></w:r></w:p>"),
        ),
        (
            "r.html",
            b"<table><tr><th colspan=2>EIRP (dBm)<th>MHz<tr><td rowspan=3>20<td>20<td>915</table>"
                .to_vec(),
        ),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1310), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_is_read_or_refused(sample in 0..6usize, flips in prop::collection::vec((0.0..1.0f64, any::<u8>()), 0..12), keep in 0.0..2.0f64) {
        let (name, mut bytes) = samples().swap_remove(sample);
        let length = bytes.len() as f64;
        flips.into_iter().for_each(|(at, byte)| bytes[(at * length) as usize] = byte);
        bytes.truncate((keep * length) as usize);
        let run = Scratch::new().write(name, bytes).mpe(&format!("audit {name}"));
        prop_assert!(run.code < 2 || run.code == 2 && run.err.contains("hint:"), "{}", run.err);
        prop_assert!(!run.err.contains("panicked"));
    }
}
