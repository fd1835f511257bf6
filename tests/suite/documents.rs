//! A transmitter's power among a report's other levels. Each expected EIRP is the sum of its own decibels.

use serde_json::Value;

use crate::makers::{Page, docx, pdf, zip};
use crate::support::{Scratch, assert_holds};

pub const RADIO: &str = "FCC Part 15.247 test report\nAntenna gain: 3 dBi\n\
    The spectrum analyzer measured each emission and bandwidth.";
pub const POWERS: &str = "#4 Maximum conducted output power\nMode|Frequency (MHz)|Output power (dBm)|Limit (dBm)\n\
    802.11b|2412|20|30";
pub const EXPOSURE: &str = "RF exposure report (MPE), 47 CFR 1.1310";

/// Lines with `|` are rows, and those that start with `#` are headings.
pub fn html(text: &str) -> Vec<u8> {
    let line = |line: &str| match line.strip_prefix('#') {
        Some(heading) => format!("</table><h2>{heading}</h2><table>"),
        None if line.contains('|') => format!("<tr><td>{}</tr>", line.replace('|', "<td>")),
        None => format!("</table><p>{line}</p><table>"),
    };
    format!(
        "<html><table>{}</table>",
        text.lines().map(line).collect::<String>()
    )
    .into_bytes()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Each imported row's frequency and EIRP in dBm, then each question.
pub fn imported(name: &str, bytes: Vec<u8>) -> String {
    let scratch = Scratch::new();
    scratch.write(name, bytes);
    import(&scratch, name)
}

/// The same for some files that are written already. `arguments` names them.
pub fn import(scratch: &Scratch, arguments: &str) -> String {
    let import = scratch.mpe(&format!("import {arguments} -o job --json --force"));
    match import.code {
        2 => import.err,
        _ if scratch.mpe("calc job").code == 2 => import.out + &rows_and_questions(scratch),
        _ => rows_and_questions(scratch),
    }
}

pub fn rows_and_questions(scratch: &Scratch) -> String {
    let calc = scratch.mpe("calc job --json");
    if calc.code == 2 {
        return calc.err;
    }
    let results = calc.json();
    let row = |row: &Value| {
        let dbm = 10.0 * row["eirp_mw"].as_f64().unwrap().log10();
        format!("{} {dbm:.1}", row["frequency_mhz"].as_f64().unwrap())
    };
    let rows = list(&results["evaluations"][0]["rows"]).iter().map(row);
    let questions = list(&results["questions"])
        .iter()
        .map(|question| format!("? {}", question["text"]));
    rows.chain(questions).collect::<Vec<_>>().join("; ")
}

#[track_caller]
pub fn assert_imports(cases: &[(String, &str)]) {
    let wrong: Vec<String> = cases
        .iter()
        .map(|(text, expected)| (text, expected, imported("r.html", html(text))))
        .filter(|(_, expected, got)| got != *expected)
        .map(|(text, expected, got)| format!("{text}\nexpected: {expected}\ngot: {got}\n"))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn tables_of_other_tests_give_no_row_and_no_gain() {
    let others = [
        "#5 Receiver blocking\nFrequency (MHz)|Wanted signal power (dBm)|Blocking signal power (dBm)|PER (%)\n\
         2380|-68|-34|1.2",
        "#5 Adaptivity\nFrequency (MHz)|Power (dBm)|Result\n2412|-47|Pass",
        "#5 Spurious emissions\nFrequency (MHz)|S.G. level (dBm)|Antenna gain (dBi)|Cable loss (dB)|EIRP (dBm)|Limit \
         (dBm)\n4824|-50|11.2|1.2|-40|-30",
        "#5 Band edge\nFrequency (MHz)|Power (dBm)|Limit (dBm)\n2400|-22.5|-10",
        "#5 Power spectral density\nFrequency (MHz)|Result (dBm)|Limit (dBm)\n2412|-4.5|8",
        "#5 Test equipment\nInstrument|Model|Frequency (MHz)|Gain (dBi)|Calibration due\n\
         Horn antenna|H-1|1000-18000|14|2027-01-05",
        "#5 Limits\nFrequency (MHz)|Power limit (dBm)\n2400-2483.5|30",
        "#5 Plots\nRef Level 30 dBm Att 40 dB\nMarker 1 2.412 GHz 26.5 dBm",
    ];
    assert_imports(&others.map(|other| (format!("{RADIO}\n{POWERS}\n{other}"), "2412 23.0")));
}

#[test]
fn the_power_is_found_where_it_is() {
    assert_imports(&[
        (
            "ETSI EN 300 328 test report\nSpurious emissions and occupied bandwidth were tested.\n#4 RF output power\n\
             Test conditions|EIRP (dBm)|EIRP (dBm)|EIRP (dBm)\n\
             Temperature|2412 MHz|2442 MHz|2472 MHz\nTnom|17.1|17.4|17.2\nTmin|17.9|18.2|18.0\nLimit|20|20|20".into(),
            "2412 17.1; 2442 17.4; 2472 17.2; 2412 17.9; 2442 18.2; 2472 18.0",
        ),
        (
            "SAR test report\nThe phantom was filled with tissue liquid.\nAntenna gain: 1 dBi\n#7 Conducted power\n\
             Mode|Frequency (MHz)|Average power (dBm)|Tune-up limit (dBm)\n802.11b|2437|15.2|16\n\
             #8 System performance check\nFrequency (MHz)|Input power (mW)|Measured SAR (W/kg)\n2450|250|13.1".into(),
            "2437 17.0",
        ),
        (
            "FCC Part 22 test report\nSpurious emissions were measured with an analyzer.\n#4 Effective radiated power\n\
             Frequency (MHz)|S.G. level (dBm)|Substitution antenna gain (dBd)|Cable loss (dB)|ERP (dBm)|Limit (dBm)\n\
             836.6|22.05|6|1|27.05|38.45".into(),
            "836.6 29.2",
        ),
        (
            format!("{EXPOSURE}\nBluetooth LE\nFrequency: 2440 MHz\nOutput power: 4 dBm\nAntenna gain: 1 dBi\n\
                Power density: 0.00063 mW/cm2\n\
                     Wi-Fi\nFrequency: 2437 MHz\nOutput power: 18 dBm\nAntenna gain: 2 dBi\nPower density: 0.0199 mW/cm2"),
            "2440 5.0; 2437 20.0",
        ),
        (
            format!("{EXPOSURE}\nFrequency|915 MHz\nOutput power|20 dBm\nAntenna gain|3 dBi\nDistance|20 cm\n\
                Power density|0.0397 mW/cm2"),
            "915 23.0",
        ),
    ]);
}

#[test]
fn no_figure_is_applied_twice_or_taken_for_another() {
    assert_imports(&[
        (
            format!(
                "{RADIO}\n#4 RF output power\nFrequency (MHz)|Measured power (dBm)|Gain (dBi)|Calculated power (dBm)\n\
                 2412|17|3|20"
            ),
            "2412 20.0",
        ),
        (
            format!(
                "{EXPOSURE}\nFrequency (MHz)|Power (dBm)|Gain (dBi)|Distance (mm)|1-g SAR|Limit\n2480|3|1|5|0.63|3.0"
            ),
            "2480 4.0",
        ),
    ]);
}

#[test]
fn a_higher_stated_maximum_or_a_silent_section_is_a_question() {
    let stated = html(&format!("{RADIO}\nMaximum output power: 24 dBm\n{POWERS}"));
    assert_holds(
        &imported("r.html", stated),
        &["2412 23.0; ? ", "is more than the highest row"],
    );
    let unread = format!(
        "{RADIO}\n{POWERS}\n#5 Maximum conducted output power, 5 GHz\nCase|Q1 (dBm)|Q2 (dBm)\nA|21.5|22.5"
    );
    assert_holds(&imported("r.html", html(&unread)), &["? "]);
}

#[test]
fn a_stray_row_never_hides_that_no_power_was_found() {
    let text = format!("{RADIO}\n#5 Receiver blocking\nFrequency (MHz)|Power (dBm)\n2380|-47");
    assert_holds(&imported("r.html", html(&text)), &["power"]);
    assert!(!imported("r.html", html(&text)).contains("2380"));
}

const HEAD: &str = "Mode|Frequency (MHz)|Output power (dBm)|Gain (dBi)";

fn results(rows: &str) -> Page {
    Page::new()
        .lines(EXPOSURE)
        .table(&format!("{HEAD}\n{rows}"), true)
}

#[test]
fn a_pdf_table_runs_onto_the_next_page_without_its_heading() {
    let pages = vec![
        results("A|915|20|3"),
        Page::new().table("B|2440|25|3", true),
    ];
    assert_eq!(imported("r.pdf", pdf(pages, None)), "915 23.0; 2440 28.0");
}

/// 20 and 22 dBm, each with 2 dB of tolerance, into 3 and 4 dBi.
#[test]
fn a_table_with_labels_down_the_side_is_read_whole_wherever_a_page_break_cuts_it() {
    let rows = [
        "Mode|A|B",
        "Frequency (MHz)|915|2440",
        "Output power (dBm)|20|22",
        "Antenna gain (dBi)|3|4",
        "Tune-up tolerance (dB)|2|2",
    ];
    for cut in 1..rows.len() {
        for head in [&rows[..1], &[]] {
            let pages = vec![
                Page::new()
                    .lines(EXPOSURE)
                    .table(&rows[..cut].join("\n"), true),
                Page::new().table(&[head, &rows[cut..]].concat().join("\n"), true),
            ];
            assert_eq!(
                imported("r.pdf", pdf(pages, None)),
                "915 25.0; 2440 28.0",
                "cut at {cut}, repeating {head:?}"
            );
        }
    }
}

#[test]
fn two_tables_with_the_same_labels_down_the_side_stay_two() {
    let table = |powers| {
        format!(
            "Mode|A|B\nFrequency (MHz)|915|2440\nOutput power (dBm)|{powers}\nAntenna gain (dBi)|3|4"
        )
    };
    let pages = vec![
        Page::new().lines(EXPOSURE).table(&table("20|22"), true),
        Page::new().table(&table("24|10"), true),
    ];
    assert_eq!(
        imported("r.pdf", pdf(pages, None)),
        "915 23.0; 2440 26.0; 915 27.0; 2440 14.0"
    );
}

#[test]
fn a_sideways_table_is_read() {
    let page = Page::new()
        .raw("0 1 -1 0 760 0 cm")
        .lines(EXPOSURE)
        .raw("1 0 0 1 0 -200 cm");
    let page = page.table(&format!("{HEAD}\nA|915|20|3"), true);
    assert_eq!(imported("r.pdf", pdf(vec![page], None)), "915 23.0");
}

#[test]
fn an_annotation_or_invisible_text_with_a_figure_is_a_question() {
    let annotated = results("A|915|20|3").annotated("Corrected: 26 dBm");
    assert_holds(
        &imported("r.pdf", pdf(vec![annotated], None)),
        &["915 23.0; ? ", "26 dBm"],
    );
    let invisible = results("A|915|20|3")
        .raw("3 Tr")
        .lines("Output power 26 dBm");
    assert_holds(
        &imported("r.pdf", pdf(vec![invisible], None)),
        &["915 23.0; ? ", "26 dBm"],
    );
}

fn paragraph(text: &str) -> String {
    format!("<w:p><w:r><w:t>{text}</w:t></w:r></w:p>")
}

/// A Word table with one row, whose power cell holds the given runs.
fn word_table(power: &str) -> String {
    let cells = |texts: &str| {
        texts
            .split('|')
            .map(|text| format!("<w:tc>{}</w:tc>", paragraph(text)))
            .collect::<String>()
    };
    format!(
        "<w:tbl><w:tr>{}</w:tr><w:tr>{}<w:tc><w:p>{power}</w:p></w:tc>{}</w:tr></w:tbl>",
        cells(HEAD),
        cells("A|915"),
        cells("3")
    )
}

const TWENTY: &str = "<w:r><w:t>20</w:t></w:r>";

#[test]
fn a_word_file_is_read_as_it_prints() {
    let table = word_table(TWENTY);
    let bodies = [
        format!("<w:p><w:r><w:pict><w:txbxContent>{table}</w:txbxContent></w:pict></w:r></w:p>"),
        format!(
            "<w:tbl><w:tr><w:tc>{}{table}</w:tc></w:tr></w:tbl>",
            paragraph("Results")
        ),
        word_table(&format!(
            "<w:r><w:rPr><w:vanish/></w:rPr><w:t>1</w:t></w:r>{TWENTY}"
        )),
        word_table(&format!(
            "<w:r><w:rPr><w:strike/></w:rPr><w:t>17</w:t></w:r>{TWENTY}"
        )),
        word_table(&format!(
            "<w:del><w:r><w:delText>17</w:delText></w:r></w:del><w:ins>{TWENTY}</w:ins>"
        )),
        word_table(&format!(
            "<w:moveFrom><w:r><w:t>17</w:t></w:r></w:moveFrom>{TWENTY}"
        )),
        word_table(
            "<w:r><w:t>19</w:t><w:sym w:font=\"Symbol\" w:char=\"F0B1\"/><w:t>1</w:t></w:r>",
        ),
    ];
    for body in bodies {
        assert_eq!(
            imported("r.docx", docx(&(paragraph(EXPOSURE) + &body))),
            "915 23.0",
            "{body}"
        );
    }
}

#[test]
fn a_header_gives_its_details_and_a_placeholder_gives_none() {
    let placeholder = "<w:p><w:r><w:t>Model: \
        </w:t></w:r><w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr><w:sdtContent><w:r><w:t>XX-000</w:t></w:r></w:sdtContent></w:sdt></w:p>";
    let body = format!(
        "<w:document xmlns:w=\"w\"><w:body>{}{placeholder}{}</w:body></w:document>",
        paragraph(EXPOSURE),
        word_table(TWENTY)
    );
    let header = format!(
        "<w:hdr xmlns:w=\"w\">{}</w:hdr>",
        paragraph("FCC ID: 2ZZZZ-AB1")
    );
    let scratch = Scratch::new();
    scratch.write(
        "r.docx",
        zip(&[("word/document.xml", &body), ("word/header1.xml", &header)]),
    );
    scratch.mpe("import r.docx -o job").expect(0, &[]);
    assert_holds(&scratch.text("job/report.toml"), &["2ZZZZ-AB1"]);
    assert!(!scratch.text("job/report.toml").contains("XX-000"));
}

#[test]
fn an_imported_figure_cites_its_box_until_it_is_edited() {
    let (scratch, report) = (Scratch::new(), pdf(vec![results("A|915|20.5|3")], None));
    scratch
        .write("r.pdf", &report)
        .mpe("import r.pdf -o job")
        .expect(0, &[]);
    assert_eq!(scratch.bytes("job/sources/r.pdf"), report);
    let cited_power = || {
        let results = scratch.mpe("calc job --json").json();
        list(&results["evidence"])
            .iter()
            .find(|own| own["subject"] == "power_dbm")
            .cloned()
    };
    // The third of four columns that share 530 points from x = 40.
    let area = cited_power().unwrap()["box"].clone();
    assert!(
        area["page"] == 1
            && area["left"].as_u64() >= Some(304)
            && area["right"].as_u64() <= Some(439),
        "{area}"
    );
    scratch.edit("job/power.csv", "20.5", "21.5");
    assert_eq!(cited_power(), None);

    assert_holds(&scratch.mpe("check job").out, &["unchecked-import"]);
    scratch.edit(
        "job/report.toml",
        "[data]\n",
        "[data]\ncompared_by = \"Erin Example\"\n",
    );
    assert!(!scratch.mpe("check job").out.contains("unchecked-import"));
}

#[test]
fn a_labs_answer_applies_to_an_import() {
    let scratch = Scratch::new();
    scratch.write(
        "r.html",
        html(&format!(
            "{EXPOSURE}\nFrequency (MHz)|Radiated power (dBm)\n915|20"
        )),
    );
    let key = scratch.mpe("import r.html -o first --json").json()["questions"][0]["key"].clone();
    scratch.write("lab.toml", format!("[lab.answers]\n{key} = \"eirp\"\n"));
    let import = scratch.mpe("import r.html -o job --json").json();
    assert!(list(&import["questions"]).is_empty());
    assert_holds(&scratch.text("job/power.csv"), &["eirp_dbm"]);
}

pub fn audit(text: &str, flags: &str) -> crate::support::Run {
    Scratch::new()
        .write("r.html", html(&format!("{EXPOSURE}\n{text}")))
        .mpe(&format!("audit r.html{flags}"))
}

/// KDB 447498 D01 v06 4.3.1: 2 mW / 5 mm × √2.48 GHz = 0.63.
#[test]
fn audit_recomputes_a_sar_exclusion() {
    let table = "KDB 447498 SAR test exclusion\nFrequency (GHz)|Power (mW)|Distance (mm)|Result|Limit\n2.48|2|5|";
    audit(&format!("{table}0.63|3.0"), "").expect(0, &["1 agree"]);
    audit(&format!("{table}0.21|3.0"), "").expect(1, &["understated"]);
}

/// LTE band 5 starts at 824 MHz, where 47 CFR 1.1310 allows 824 / 1500 = 0.549 mW/cm².
#[test]
fn audit_takes_a_named_bands_frequencies() {
    let table = "Band|Power (dBm)|Gain (dBi)|Distance (cm)|Power density (mW/cm2)|Limit (mW/cm2)\n\
        LTE Band 5|20|3|20|0.0397|";
    audit(&format!("{table}0.549"), "").expect(0, &[" 0 disagree"]);
    audit(&format!("{table}1.0"), " --strict").expect(1, &["recomputes to 0.5493"]);
}

#[test]
fn audit_says_first_that_it_checked_nothing_and_strict_fails_for_it() {
    let text = "Frequency (MHz)|Power (dBm)|Gain (dBi)\n915|20|3\nThe device complies with the limit of 0.61 mW/cm2.";
    assert_eq!(
        audit(text, " --json").json()["findings"][0]["code"],
        "nothing-checked"
    );
    assert_eq!(
        (audit(text, "").code, audit(text, " --strict").code),
        (0, 1)
    );
}

#[test]
fn channels_may_stand_along_the_top_with_the_units_down_the_side() {
    assert_imports(&[
        (
            format!(
                "{RADIO}\n#Conducted output power\nChannel|Low (2405 MHz)|High (2480 MHz)\nMeasured peak power (dBm)|9.6|9.9\nLimit (W)|1|1"
            ),
            "2405 12.6; 2480 12.9",
        ),
        (
            format!(
                "{RADIO}\n#Conducted output power\nNominal power|450.1 MHz|460.1 MHz\nHigh, measured (W)|10|20\nLow, measured (W)|1|2"
            ),
            "450.1 43.0; 460.1 46.0",
        ),
        (
            format!(
                "{RADIO}\n#Conducted output power\n|Low Channel 902.3 MHz|High Channel 914.9 MHz\nMaximum conducted power (dBm)|19.4|19.1"
            ),
            "902.3 22.4; 914.9 22.1",
        ),
    ]);
}

#[test]
fn a_threshold_in_brackets_is_no_power() {
    let text = "Exposure to EN 62479\nOperating frequency: 2437 MHz\nThe EIRP is 10.6 dBm.\nThat is under the level in 4.2 (Pmax: 20 mW).";
    let scratch = Scratch::new();
    assert_eq!(
        import(scratch.write("r.html", html(text)), "r.html"),
        "2437 10.6"
    );
    assert_holds(&scratch.text("job/power.csv"), &["2437,,,10.6,"]);
}

#[test]
fn a_sentence_may_give_the_maximum_with_its_tolerance() {
    assert_imports(&[(
        format!(
            "{EXPOSURE}\nThe device operates at 915 MHz. The measured output power is 19.3 dBm and the maximum including production \
                 tolerance is 20 dBm. The antenna has a gain of 2.7 dBi, giving an EIRP of 22.7 dBm."
        ),
        "915 22.7",
    )]);
}

#[test]
fn a_row_finds_its_frequency_and_its_gain_by_its_name() {
    assert_imports(&[
        (
            format!(
                "{EXPOSURE}\nThe reader hops between 902.75 and 927.25 MHz. Its output power is 30 dBm, and its antenna has a gain of 6 dBi."
            ),
            "902.75 36.0",
        ),
        // 31.6 mW and a gain of 2.82 give 0.0177 mW/cm² at 20 cm.
        (
            format!(
                "{EXPOSURE}\nMode|Frequency (MHz)|Output power (dBm)\n802.11n(HT20)|2462|14.2\nResults\n\
                     Mode|Output power (dBm)|Gain (dBi)|MPE (mW/cm2)\nIEEE 802.11n HT20|15|4.5|0.0177"
            ),
            "2462 19.5",
        ),
        (
            format!(
                "{EXPOSURE}\nRadio Access Technology|Frequency (MHz)|Output Power (dBm)\n2.4 GHz WLAN|2412|20\nZ-Wave|908.4|1\nAntennas\n\
                     Radio Access Technology|Antenna Model|Gain (dBi)\n2.4 GHz WLAN|PIFA|2.0\nZ-Wave|Helical|-1.0"
            ),
            "2412 22.0; 908.4 0.0",
        ),
    ]);
}

#[test]
fn a_radio_report_takes_its_highest_gain_and_no_channel_separation_for_a_distance() {
    assert_imports(&[(
        "FCC Part 90 test report\nGain (dBi)|1.2|1.7|0.9\n#Conducted output power\n\
         Channel Separation|Frequency (MHz)|Output power (dBm)\n12.5 kHz|450|37"
            .to_owned(),
        "450 38.7",
    )]);
}

#[test]
fn bands_in_angle_brackets_keep_their_gains() {
    assert_imports(&[(
        "FCC Part 15.407 test report\nThe spectrum analyzer measured each emission and bandwidth.\n\
         Antenna type / gain|&lt;5180 MHz ~ 5240 MHz&gt; PIFA antenna with gain 2.10 dBi \
         &lt;5745 MHz ~ 5825 MHz&gt; PIFA antenna with gain 1.20 dBi\n\
         #4 Maximum conducted output power\nFrequency (MHz)|Output power (dBm)\n5180|16.4\n5785|17.8"
            .to_owned(),
        "5180 18.5; 5785 19.0",
    )]);
}

#[test]
fn a_tune_up_column_may_stand_between_the_channels_and_their_label() {
    assert_imports(&[(
        format!(
            "{RADIO}\n#4 Conducted output power\nBand|GSM850 power (dBm)|GSM850 power (dBm)|GSM850 power (dBm)\n\
             Channel|Tune-up|128|251\nFrequency (MHz)|/|824.2|848.8\nVoice|33.00|32.41|32.38"
        ),
        "824.2 36.0; 848.8 36.0",
    )]);
}

#[test]
fn a_first_row_under_our_own_headings_is_never_part_of_them() {
    let scratch = Scratch::new();
    scratch.write(
        "power.csv",
        "mode,frequency_mhz,frequency_high_mhz,power_dbm,gain_dbi\nFrequency (MHz) GSM850,824,849,,\nVoice,824,849,33,0\n",
    );
    assert_holds(
        &scratch.mpe("calc power.csv").err,
        &["power.csv:2", "the power is empty"],
    );
}

#[test]
fn a_page_break_at_the_end_of_a_paragraph_leaves_its_text_on_the_page_before() {
    let paragraph = |text: &str, end: &str| format!("<w:p><w:r><w:t>{text}</w:t>{end}</w:r></w:p>");
    let body = [
        paragraph("RF exposure report. The radio operates at 915 MHz.", ""),
        paragraph("Antenna gain: 2.2 dBi", "<w:br w:type=\"page\"/>"),
        paragraph(&"This page is about other things. ".repeat(3), "").repeat(20),
        paragraph("Maximum output power: 20 dBm", ""),
    ];
    let scratch = Scratch::new();
    scratch.write("r.docx", docx(&body.concat()));
    assert_holds(
        &scratch.mpe("import r.docx -o job").out,
        &["20 dBm (r.docx, page 2)", "2.2 dBi (r.docx, page 1)"],
    );
}
