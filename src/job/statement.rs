//! What `report.toml` and `lab.toml` say.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::fields::{Fields, TomlFile};
use super::filing::Filing;
use super::plan::Plan;
use super::{Answer, Answers, Details, FORMAT, Lab, Overrides, Settings, canonical_names};
use crate::error::{Problem, suggest};
use crate::files;
use crate::rules::Named;

/// A lab's own headings, each with the canonical column that it is, or `ignore`. Later entries win.
pub type Mapping = Vec<(String, String)>;

/// One line of a revision history.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct HistoryEntry {
    pub revision: String,
    pub date: Option<NaiveDate>,
    pub by: String,
    pub note: String,
    /// What comparing the data found.
    pub changes: Vec<String>,
}

impl HistoryEntry {
    fn read(entry: &Fields) -> Self {
        Self {
            revision: entry.required("revision"),
            date: entry.date("date"),
            by: entry.text("by").unwrap_or_default(),
            note: entry.text("note").unwrap_or_default(),
            changes: entry.list("changes"),
        }
    }
}

/// A finding that the lab accepts, and why.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Waiver {
    pub code: String,
    pub reason: String,
}

impl Waiver {
    fn read(entry: &Fields) -> Self {
        Self {
            code: entry.required("code"),
            reason: entry.required("reason"),
        }
    }
}

/// A document that figures were taken from.
#[derive(Debug, Clone)]
pub struct Reference {
    pub number: String,
    pub title: Option<String>,
    pub issuer: Option<String>,
    pub date: Option<NaiveDate>,
    /// Its results came from an outside provider (ISO/IEC 17025 7.8.2.1 p).
    pub external: bool,
}

impl Reference {
    fn read(entry: &Fields) -> Self {
        Self {
            number: entry.required("number"),
            title: entry.text("title"),
            issuer: entry.text("issuer"),
            date: entry.date("date"),
            external: entry.flag("external").unwrap_or(false),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Signature {
    pub role: String,
    pub name: String,
    pub title: Option<String>,
}

impl Signature {
    pub(super) fn read(entry: &Fields) -> Self {
        Self {
            role: entry.text("role").unwrap_or_else(|| "Approved by".into()),
            name: entry.text("name").unwrap_or_default(),
            title: entry.text("title"),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Photo {
    pub file: String,
    pub caption: String,
}

impl Photo {
    fn read(entry: &Fields) -> Option<Self> {
        let caption = entry.required("caption");
        let file = entry.accept("file", file_name("", &entry.required("file")))?;
        Some(Self { file, caption })
    }
}

#[derive(Debug, Clone)]
pub struct Statement {
    pub details: Details,
    pub settings: Settings,
    pub lab: Lab,
    /// The tables of measurements; empty for the default.
    pub power_files: Vec<String>,
    pub antenna_file: Option<String>,
    pub sheet: Option<String>,
    pub antenna_sheet: Option<String>,
    /// The lab's mapping, then the job's.
    pub columns: Mapping,
    /// The lab's answers, and the job's over them.
    pub answers: Answers,
    /// How the job says that its files are read.
    pub plan: Plan,
    pub filing: Filing,
    pub embed_data: bool,
    /// The report carries the job's files whole, and not only what it prints.
    pub embed_files: bool,
    pub references: Vec<Reference>,
    pub signatures: Vec<Signature>,
    /// Revisions issued before the job came to this program or this archive.
    pub revisions: Vec<HistoryEntry>,
    pub waivers: Vec<Waiver>,
    pub photos: Vec<Photo>,
}

/// A TOML file to be read.
#[derive(Clone, Copy)]
pub struct TomlSource<'a> {
    pub text: &'a str,
    /// Its name in messages.
    pub shown: &'a str,
    /// The folder that its file names start from.
    pub base: &'a str,
}

impl Statement {
    /// Reads what it can, and lists what is wrong. There is no statement if `report.toml` cannot be understood at all.
    pub fn read(
        report: TomlSource,
        profile: Option<TomlSource>,
        overrides: &Overrides,
    ) -> (Option<Self>, Vec<Problem>) {
        let (mut details, mut lab, mut problems) = (Details::default(), Lab::default(), Vec::new());
        if let Some(TomlSource { text, shown, base }) = profile {
            let file = TomlFile::parse(shown, text);
            let root = file.root();
            if has_known_format(&root, false) {
                // The heading is optional, so that a `[lab]` table can be moved here as it is.
                let headed = root.has("lab").then(|| root.table("lab"));
                lab.read(headed.as_ref().unwrap_or(&root), base, &mut details);
            }
            drop(root);
            problems.extend(file.into_problems());
        }
        let file = TomlFile::parse(report.shown, report.text);
        let root = file.root();
        let readable = file.is_valid() && has_known_format(&root, true);
        let statement = readable.then(|| Self::from_fields(&root, details, lab, overrides));
        drop(root);
        problems.extend(file.into_problems());
        (statement, problems)
    }

    fn from_fields(
        root: &Fields,
        mut details: Details,
        mut lab: Lab,
        overrides: &Overrides,
    ) -> Self {
        let (report, device, data) = (
            root.table("report"),
            root.table("device"),
            root.table("data"),
        );
        for (name, table) in [
            ("report", &report),
            ("client", &root.table("client")),
            ("device", &device),
            ("data", &data),
        ] {
            details.read(name, table);
        }
        lab.read(&root.table("lab"), "", &mut details);
        let mut signatures = read_each(root, "signatures", Signature::read);
        if !lab.signatures.is_empty()
            && signatures.iter().all(|signature| signature.name.is_empty())
        {
            signatures.clone_from(&lab.signatures);
        }
        let mut answers = lab.answers.clone();
        answers.extend(read_answers(&data.table("answers")));
        Self {
            settings: Settings::read(&root.table("evaluation"), &device, overrides),
            power_files: data
                .list("power")
                .iter()
                .filter_map(|name| data.accept("power", file_name("", name)))
                .collect(),
            antenna_file: data.parsed("antennas", |name| file_name("", name)),
            sheet: overrides.sheet.clone().or(data.text("sheet")),
            antenna_sheet: data.text("antenna_sheet"),
            columns: [lab.columns.clone(), read_mapping(&data.table("columns"))].concat(),
            answers,
            plan: Plan::read(&data),
            filing: Filing::read(&report, &overrides.filing),
            embed_data: report.flag("embed_data").unwrap_or(true),
            embed_files: report.flag("embed_files").unwrap_or(false),
            references: read_each(root, "references", Reference::read),
            signatures,
            revisions: read_each(root, "revisions", HistoryEntry::read),
            waivers: [
                read_each(root, "waivers", Waiver::read),
                overrides.waivers.clone(),
            ]
            .concat(),
            photos: root
                .tables("photos")
                .iter()
                .filter_map(Photo::read)
                .collect(),
            details,
            lab,
        }
    }
}

fn read_each<T>(root: &Fields, list: &'static str, read: fn(&Fields) -> T) -> Vec<T> {
    root.tables(list).iter().map(read).collect()
}

/// A file of another format is refused by name, without complaints about keys that this program cannot know.
fn has_known_format(root: &Fields, required: bool) -> bool {
    match root.text("format") {
        Some(format) if format.parse() != Ok(FORMAT as f64) => {
            let message =
                format!("this file is in format {format}, and this mpe reads format {FORMAT}");
            root.report(
                "format",
                Problem::new(message, "use a newer mpe, or correct the number"),
            );
            root.ignore_rest();
            return false;
        }
        None if required => {
            root.report(
                "format",
                Problem::new(
                    "the format is not stated",
                    format!("start the file with format = {FORMAT}"),
                ),
            );
        }
        _ => {}
    }
    true
}

/// The place among the inputs of a file that a TOML file in the folder `base` names.
pub(super) fn file_name(base: &str, name: &str) -> Result<String, Problem> {
    Ok(format!("{base}{}", files::relative(name)?))
}

pub(super) fn read_mapping(columns: &Fields) -> Mapping {
    let target = |name: &str| match canonical_names().any(|known| known == name) {
        true => Ok(name.to_owned()),
        false => Err(Problem::new(
            format!("`{name}` is not a column that mpe knows"),
            suggest(name, canonical_names()),
        )),
    };
    columns
        .keys()
        .into_iter()
        .filter_map(|heading| Some((heading.to_owned(), columns.parsed(heading, target)?)))
        .collect()
}

pub(super) fn read_answers(answers: &Fields) -> Answers {
    answers
        .keys()
        .into_iter()
        .filter_map(|key| Some((key.to_owned(), answers.parsed(key, Answer::named)?)))
        .collect()
}
