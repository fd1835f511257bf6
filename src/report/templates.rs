//! The Tera templates: ours, compiled in, with a lab's or a job's own laid over them.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::{Arc, LazyLock};

use tera::{Context, ErrorKind, Kwargs, State, Tera};

use super::text;
use crate::encoding::decode;
use crate::error::{Error, Problem, Result};
use crate::job::{Bytes, Job};

/// The most HTML that one template may produce.
const MAX_OUTPUT_BYTES: usize = 256 << 20;
const MAX_TIME: std::time::Duration = std::time::Duration::from_secs(20);
const ORDER_FILE: &str = "sections.txt";

macro_rules! built_in {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../templates/report/", $name)))),*] };
}

pub const BUILT_IN: [(&str, &str); 18] = built_in!(
    "report.html",
    "style.css",
    "sections.txt",
    "_components.html",
    "_equations.html",
    "cover.html",
    "history.html",
    "contents.html",
    "attestation.html",
    "methodology.html",
    "references.html",
    "facilities.html",
    "limits.html",
    "results.html",
    "manual.html",
    "annex-data.html",
    "annex-ised.html",
    "annex-photos.html"
);

/// Templates that stand before the numbered sections.
pub const FRONT: [&str; 3] = ["cover.html", "history.html", "contents.html"];

pub struct Templates {
    tera: Arc<Tera>,
    /// Every file in use, pictures included.
    pub files: BTreeMap<String, Bytes>,
    /// Where each file that is not ours came from.
    origins: BTreeMap<String, String>,
}

/// A Tera that escapes as our text needs. It has no way to reach files or the environment.
pub fn engine() -> Tera {
    let mut tera = Tera::new();
    tera.set_escape_fn(text::escape);
    tera.register_filter("plain", |value: &str, _: Kwargs, _: &State| {
        text::plain(value)
    });
    tera.register_filter("css", |value: &str, _: Kwargs, _: &State| text::css(value));
    tera
}

static OURS: LazyLock<Result<Templates>> = LazyLock::new(|| {
    Templates::compile(
        BUILT_IN
            .iter()
            .map(|(name, text)| (name.to_string(), text.as_bytes().into()))
            .collect(),
        BTreeMap::new(),
    )
});

/// Compiles the built-in templates, which a caller can have done while it reads a job.
pub fn warm_up() {
    LazyLock::force(&OURS);
}

impl Templates {
    /// The job's templates, or those that an archived revision `kept`.
    pub fn for_job(job: &Job, kept: Option<&BTreeMap<String, Bytes>>) -> Result<Self> {
        if let Some(kept) = kept {
            return Self::compile(kept.clone(), BTreeMap::new());
        }
        let ours = OURS.as_ref().map_err(Error::clone)?;
        let mut files = ours.files.clone();
        if job.templates.is_empty() {
            return Ok(Self {
                tera: ours.tera.clone(),
                files,
                origins: BTreeMap::new(),
            });
        }
        files.extend(
            job.templates
                .iter()
                .filter_map(|(name, place)| Some((name.clone(), job.inputs.get(place)?.clone()))),
        );
        Self::compile(files, job.templates.clone())
    }

    fn compile(files: BTreeMap<String, Bytes>, origins: BTreeMap<String, String>) -> Result<Self> {
        let mut templates = Self {
            tera: Arc::default(),
            files,
            origins,
        };
        let names = templates
            .files
            .keys()
            .filter(|name| name.ends_with(".html") || name.ends_with(".css"));
        let sources = names
            .map(|name| Ok((name, templates.source(name)?)))
            .collect::<Result<Vec<_>>>()?;
        let mut tera = engine();
        tera.add_raw_templates(sources)
            .map_err(|error| templates.problem(&error))?;
        templates.tera = Arc::new(tera);
        Ok(templates)
    }

    fn shown(&self, name: &str) -> String {
        self.origins
            .get(name)
            .cloned()
            .unwrap_or_else(|| format!("built-in template {name}"))
    }

    fn source(&self, name: &str) -> Result<String> {
        Ok(decode(
            &self.shown(name),
            self.files.get(name).map_or(&[], |bytes| bytes),
        )?
        .0)
    }

    /// The numbered sections in order. A lab's own that the order file does not list go before the annexes.
    pub fn sections(&self) -> Result<Vec<String>> {
        let order = self.source(ORDER_FILE)?;
        let listed = order
            .lines()
            .map(str::trim)
            .enumerate()
            .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
        let known = |(index, name): (usize, &str)| match self.tera.contains_template(name) {
            true => Ok(name.to_owned()),
            false => Err(Problem::new(
                format!("there is no template {name}"),
                "add it, or remove the line",
            )
            .in_file(self.shown(ORDER_FILE))
            .at_row(index + 1)),
        };
        let mut sections: Vec<String> = listed.map(known).collect::<Result<_, _>>()?;
        let is_own = |name: &&String| {
            name.ends_with(".html")
                && !name.starts_with('_')
                && BUILT_IN.iter().all(|(ours, _)| ours != name)
        };
        let unlisted: Vec<String> = self
            .files
            .keys()
            .filter(is_own)
            .filter(|name| !sections.contains(name))
            .cloned()
            .collect();
        let (annexes, others): (Vec<_>, Vec<_>) = unlisted
            .into_iter()
            .partition(|name| name.starts_with("annex-"));
        let first_annex = sections
            .iter()
            .position(|name| name.starts_with("annex-"))
            .unwrap_or(sections.len());
        sections.splice(first_annex..first_annex, others);
        sections.extend(annexes);
        Ok(sections)
    }

    pub fn render(&self, name: &str, context: &Context) -> Result<String> {
        let rendered = match self.origins.is_empty() {
            true => render_bounded(&self.tera, name, context),
            false => self.render_in_time(name, context)?,
        };
        let output = rendered.map_err(|error| {
            let problem = self.problem(&error);
            Problem {
                file: problem.file.clone().or_else(|| Some(self.shown(name))),
                ..problem
            }
        })?;
        Ok(String::from_utf8_lossy(&output).into_owned())
    }

    /// Tera cannot be interrupted, so a lab's template that runs on is left to its thread, which ends with the program.
    fn render_in_time(
        &self,
        name: &str,
        context: &Context,
    ) -> Result<tera::TeraResult<Vec<u8>>, Problem> {
        let (tera, own_name, context) = (self.tera.clone(), name.to_owned(), context.clone());
        let (sender, receiver) = std::sync::mpsc::channel();
        std::thread::spawn(move || sender.send(render_bounded(&tera, &own_name, &context)));
        receiver.recv_timeout(MAX_TIME).map_err(|_| {
            let message = format!("the template did not finish in {} s", MAX_TIME.as_secs());
            Problem::new(message, "look for a loop that runs too long").in_file(self.shown(name))
        })
    }

    fn problem(&self, error: &tera::Error) -> Problem {
        let hint = "correct the template; docs/templates.md lists what it can use";
        match error.kind() {
            ErrorKind::SyntaxError(report) | ErrorKind::RenderingError(report) => {
                Problem::new(report.message(), hint)
                    .in_file(self.shown(report.filename()))
                    .at_row(report.span().start_line)
            }
            _ => {
                // Tera reports unknown filters and includes as text that ends with "--> file:line:column".
                let text = error.to_string();
                let mut place = text
                    .split_once("--> ")
                    .map_or("", |(_, place)| place)
                    .split(':');
                let (file, row) = (
                    place.next().filter(|name| !name.is_empty()),
                    place.next().and_then(|line| line.parse().ok()),
                );
                let message = text
                    .lines()
                    .next()
                    .unwrap_or("")
                    .trim_start_matches("error: ");
                Problem {
                    file: file.map(|name| self.shown(name)),
                    row,
                    ..Problem::new(message, hint)
                }
            }
        }
    }

    /// Places each of the typesetter's problems at the line of the lab's template that holds the markup it quotes.
    pub fn locate(&self, error: Error) -> Error {
        let place = |problem: Problem| match problem
            .markup
            .as_deref()
            .and_then(|markup| self.find(markup))
        {
            Some((file, row)) => problem.in_file(file).at_row(row),
            None => problem,
        };
        Error(error.0.into_iter().map(place).collect())
    }

    /// The first of the lab's templates that holds some markup, and the line.
    fn find(&self, markup: &str) -> Option<(String, usize)> {
        let markup = markup.to_lowercase();
        self.origins.keys().find_map(|name| {
            let source = self.source(name).ok()?.to_lowercase();
            let index = source.lines().position(|line| line.contains(&markup))?;
            Some((self.shown(name), index + 1))
        })
    }
}

fn render_bounded(tera: &Tera, name: &str, context: &Context) -> tera::TeraResult<Vec<u8>> {
    let mut output = Bounded(Vec::new());
    tera.render_to(name, context, &mut output)
        .map(|()| output.0)
}

/// Output that a runaway loop cannot grow for ever.
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_OUTPUT_BYTES {
            return Err(std::io::Error::other(format!(
                "the template makes more than {} MB",
                MAX_OUTPUT_BYTES >> 20
            )));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
