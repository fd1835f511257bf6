//! Running `mpe` in a scratch folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const HEADINGS: &str = "mode,frequency_mhz,power_dbm,gain_dbi";
pub const NUMBER: &str = "EX-16-0042";

pub struct Scratch(tempfile::TempDir);

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().flatten() {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::write(to.join(entry.file_name()), fs::read(entry.path()).unwrap()).unwrap();
        }
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a copy of a fixture in `job/`.
    pub fn with(fixture: &str) -> Self {
        let scratch = Self::new();
        copy(&project("fixtures").join(fixture), &scratch.path("job"));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Replaces a file, even a read-only one.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        let _ = fs::remove_file(self.path(name));
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, from: &str, to: &str) -> &Self {
        assert!(self.text(name).contains(from), "{name} lacks {from}");
        self.write(name, self.text(name).replacen(from, to, 1))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mpe"));
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env_remove("MPE_ARCHIVE");
        command
    }

    /// Runs a command line whose arguments hold no spaces.
    pub fn mpe(&self, line: &str) -> Run {
        Run::of(&mut self.command(&line.split(' ').collect::<Vec<_>>()))
    }

    /// Issues `job/`, and gives the bag.
    #[track_caller]
    pub fn issue(&self, note: &str, date: &str) -> String {
        let run = Run::of(&mut self.command(&[
            "issue",
            "job",
            "-m",
            note,
            "--by",
            "Erin Example",
            "--date",
            date,
            "--json",
        ]));
        run.json()["path"].as_str().unwrap().to_owned()
    }

    /// Issues the microcell with this `[lab.style]`, then again with `flags` and its serial number corrected to 000132.
    /// Gives the path of the second revision's files, without an extension.
    pub fn issue_correction(&self, style: &str, flags: &str) -> String {
        let toml = self.text("job/report.toml");
        self.write("job/report.toml", format!("{toml}\n[lab.style]\n{style}"));
        self.issue("Third", "2016-03-04");
        let issued = self
            .edit("job/report.toml", "000123", "000132")
            .mpe(&format!("issue job -m Fourth --by E --json {flags}"))
            .json();
        format!("{}/data/{NUMBER}-V4", issued["path"].as_str().unwrap())
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self {
            code: output.status.code().unwrap(),
            out,
            err,
        }
    }

    /// Asserts the exit status, and that each text was printed.
    #[track_caller]
    pub fn expect(self, code: i32, texts: &[&str]) -> Self {
        let printed = format!("{}\n{}", self.out, self.err);
        assert_eq!(self.code, code, "{printed}");
        assert_holds(&printed, texts);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|_| panic!("exit {}: {}{}", self.code, self.out, self.err))
    }
}

#[track_caller]
pub fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(
            text.contains(part),
            "no `{part}` in:\n{}",
            text.chars().take(6000).collect::<String>()
        );
    }
}

/// The words of a report, as a browser would show them.
pub fn visible(html: &str) -> String {
    let body = html
        .split_once("<body")
        .unwrap()
        .1
        .split("<script")
        .next()
        .unwrap();
    let words: String = body
        .split('<')
        .map(|part| part.split_once('>').map_or("", |(_, text)| text))
        .collect::<Vec<_>>()
        .join(" ");
    words
        .replace("&nbsp;", " ")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}
