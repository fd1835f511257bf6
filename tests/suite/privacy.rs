//! A report carries what it prints, and nothing else of the lab's.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::makers::xlsx;
use crate::support::{HEADINGS, Scratch};

/// A file, its PDF streams decoded, and every long run of base64 in any of those decoded too.
fn everything_in(file: Vec<u8>) -> Vec<Vec<u8>> {
    let objects = lopdf::Document::load_mem(&file)
        .map(|pdf| pdf.objects)
        .unwrap_or_default();
    let streams = objects
        .values()
        .filter_map(|object| object.as_stream().ok());
    let mut parts: Vec<Vec<u8>> = streams
        .map(|stream| {
            stream
                .decompressed_content()
                .unwrap_or(stream.content.clone())
        })
        .collect();
    parts.push(file);
    let runs = parts.iter().flat_map(|part| {
        part.split(|byte| !byte.is_ascii_alphanumeric() && !b"+/=".contains(byte))
    });
    let decoded: Vec<Vec<u8>> = runs
        .filter(|run| run.len() > 80)
        .filter_map(|run| BASE64_STANDARD.decode(run).ok())
        .collect();
    [parts, decoded].concat()
}

fn holds(file: Vec<u8>, secret: &[u8]) -> bool {
    everything_in(file)
        .iter()
        .any(|part| part.windows(secret.len()).any(|window| window == secret))
}

const ZIP_ENTRY: &[u8] = b"xl/worksheets";

fn job_with_secrets() -> Scratch {
    let scratch = Scratch::with("branded");
    let append = |name: &str, text: &str| scratch.write(name, scratch.text(name) + text);
    append(
        "job/sensor/report.toml",
        "\n# SECRET comment\n[[waivers]]\ncode = \"near-field\"\nreason = \"SECRET reason\"\n",
    );
    append(
        "job/lab.toml",
        "\n[[lab.signers]] # SECRET\nname = \"SECRET colleague\"\nsignature = \"signature.png\"\n",
    );
    std::fs::remove_file(scratch.path("job/sensor/power.csv")).unwrap();
    let table = format!("{HEADINGS},Remark\nA,915,20,2,SECRET");
    scratch.write(
        "job/sensor/power.xlsx",
        xlsx(&[("Power", &table, &[]), ("Prices", "SECRET,price", &[])]),
    );
    let photo = scratch.bytes("job/sensor/sensor.jpg");
    scratch.write(
        "job/sensor/sensor.jpg",
        [
            &photo[..2],
            b"\xff\xe1\0\x0eXMP SECRET..\xff\xfe\0\x08SECRET",
            &photo[2..],
            b"SECRET",
        ]
        .concat(),
    );
    // A tEXt chunk with its checksum, after the header.
    let logo = scratch.bytes("job/logo.png");
    scratch.write(
        "job/logo.png",
        [
            &logo[..33],
            b"\0\0\0\x08tEXtA\0SECRET\x04\xa5\xd1\x9f",
            &logo[33..],
        ]
        .concat(),
    );
    scratch
}

#[test]
fn no_planted_secret_is_published_and_the_report_still_imports() {
    let scratch = job_with_secrets();
    let issued = scratch
        .mpe("issue job/sensor -m First --by E --json")
        .json();
    let data = format!("{}/data", issued["path"].as_str().unwrap());
    let figures = |job: &str| {
        scratch.mpe(&format!("calc {job} --json")).json()["evaluations"][0]["rows"][0]["ratio"]
            .clone()
    };
    for kind in ["pdf", "html"] {
        let report = format!("{data}/{}.{kind}", issued["name"].as_str().unwrap());
        assert!(
            !holds(scratch.bytes(&report), b"SECRET") && !holds(scratch.bytes(&report), ZIP_ENTRY),
            "{kind}"
        );
        scratch
            .mpe(&format!("import {report} -o {kind}"))
            .expect(0, &[]);
        assert_eq!(figures(kind), figures("job/sensor"));
    }
    assert_eq!(
        scratch.bytes(&format!("{data}/job/power.xlsx")),
        scratch.bytes("job/sensor/power.xlsx")
    );
}

#[test]
fn whole_files_are_carried_only_on_request_and_that_is_a_change() {
    let scratch = job_with_secrets();
    scratch
        .mpe("issue job/sensor -m First --by E")
        .expect(0, &[]);
    scratch.edit(
        "job/sensor/report.toml",
        "[report]\n",
        "[report]\nembed_files = true\n",
    );
    scratch.mpe("diff job/sensor").expect(0, &["embedded data"]);
    scratch.mpe("build job/sensor").expect(0, &[]);
    assert!(
        holds(scratch.bytes("output/sensor.pdf"), ZIP_ENTRY)
            && holds(scratch.bytes("output/sensor.html"), b"SECRET")
    );
}
