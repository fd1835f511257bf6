//! The lab's page: what every report says about the lab, and its record of the tables that it has compared.

use serde_json::json;

use super::form::{self, Field, Section};
use super::jobs::open;
use super::reply::{Reply, listed};
use super::request::Request;
use super::workspace::Workspace;
use crate::error::{Error, Problem, Result};
use crate::files;
use crate::job::edit::Editor;
use crate::job::{
    FORMAT, Job, LAB_FILE, Overrides, Paper, REPORT_FILE, Statement, TomlSource, date, starter,
};
use crate::report::provision_table;
use crate::rules::find_provision;

/// The signatories that the page has room for.
const SIGNATORIES: usize = 3;

/// The page's fields, by their paths under `lab`.
fn sections() -> Vec<Section> {
    let signatory = |index: usize| {
        ["role", "name", "title"].map(|key| {
            form::line(
                &format!("lab.signatures.{index}.{key}"),
                &format!("signatory {}: {key}", index + 1),
                "",
            )
        })
    };
    let look = vec![
        form::line("lab.style.accent", "colour", "#1f456e"),
        form::choice::<Paper>("lab.style.paper", "paper", "choice"),
        form::line("lab.revisions.first", "first revision's label", "V1"),
        form::line(
            "lab.revisions.number",
            "number with its revision",
            "{number}-{revision}",
        ),
        form::line("lab.uncertainty", "uncertainty of a power", "0.8 dB"),
        form::rules("lab.rules", "rules for a new job"),
    ];
    vec![
        Section::new("lab", "The lab", form::details("lab").collect()),
        Section::new(
            "signatories",
            "Signatories",
            (0..SIGNATORIES).flat_map(signatory).collect(),
        ),
        Section::new("look", "Look and numbering", look),
        Section::new(
            "wording",
            "Your own wording",
            form::details("lab.wording").collect(),
        ),
    ]
}

fn path_in(editor: &Editor, field: &Field) -> String {
    editor.in_profile(field.path.trim_start_matches("lab."))
}

fn apply(editor: &mut Editor, sections: &[Section], request: &Request) {
    for field in sections.iter().flat_map(|section| &section.fields) {
        let (path, text) = (
            path_in(editor, field),
            request.get(&field.path).trim().replace('\r', ""),
        );
        if field.kind == "many" {
            let ticked = field.options.iter().map(|(value, _)| *value);
            editor.set_list(
                &path,
                ticked.filter(|value| !request.get(&format!("{}.{value}", field.path)).is_empty()),
            );
        } else if text != editor.text(&path) {
            editor.set(&path, &text);
        }
    }
    editor.retain(&editor.in_profile("signatures"), "name", |name| {
        !name.is_empty()
    });
}

/// Writes the profile and any new logo, unless the profile would have a problem.
fn save(workspace: &Workspace, editor: &mut Editor, request: &Request) -> Result<()> {
    let logo = request.picture()?;
    if let Some((name, _)) = &logo {
        editor.set(&editor.in_profile("style.logo"), name);
    }
    let text = editor.finish();
    let empty_job = TomlSource {
        text: &format!("format = {FORMAT}"),
        shown: REPORT_FILE,
        base: "",
    };
    let profile = TomlSource {
        text: &text,
        shown: "",
        base: "",
    };
    let (_, problems) = Statement::read(empty_job, Some(profile), &Overrides::default());
    Error::unless_empty(problems)?;
    let written: Vec<(String, &[u8])> = logo
        .map(|(name, bytes)| (name, &bytes[..]))
        .into_iter()
        .chain([(LAB_FILE.into(), text.as_bytes())])
        .collect();
    files::write_all(workspace.root(), &written).map(drop)
}

/// The example job's report, as the lab's profile makes it look.
fn preview(workspace: &Workspace) -> Result<String> {
    let job = Job::from_files(
        workspace.files_at_top(starter::inputs()),
        &Overrides::default(),
    )?;
    workspace.previews.put(job.assess().preview()?)
}

pub fn page(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let _writing = workspace.lock();
    let mut editor = workspace.toml(LAB_FILE)?;
    let mut sections = sections();
    let mut problems = Vec::new();
    if request.is_post {
        apply(&mut editor, &sections, request);
        match save(workspace, &mut editor, request) {
            Ok(()) => return Ok(Reply::redirect("lab?saved=yes".into())),
            Err(error) => {
                problems = error
                    .0
                    .into_iter()
                    .map(|problem| Problem::new(problem.message, problem.hint))
                    .collect()
            }
        }
    }
    for field in sections.iter_mut().flat_map(|section| &mut section.fields) {
        field.value = editor.text(&path_in(&editor, field));
    }
    let context = json!({
        "sections": sections,
        "problems": listed(&problems),
        "is_saved": !request.get("saved").is_empty(),
        "preview": preview(workspace).ok(),
    });
    Reply::page("lab.html", &context)
}

/// Shows a table in full, and records who has compared it with the standard.
pub fn comparison(workspace: &Workspace, request: &Request) -> Result<Reply> {
    let (job, provision, by) = (
        request.get("job"),
        find_provision(request.get("table"))?,
        request.get("by").trim(),
    );
    workspace.folder(job)?;
    if request.is_post && !by.is_empty() {
        let entry = [
            ("table", provision.id),
            ("by", by),
            ("date", &date::today().to_string()),
        ];
        workspace.edit(&workspace.profile_of(job), |editor| {
            drop(editor.append(&editor.in_profile("compared"), &entry))
        })?;
        return Ok(open(job));
    }
    Reply::page(
        "comparison.html",
        &json!({ "job": job, "provision": provision, "figures": provision_table(provision) }),
    )
}
