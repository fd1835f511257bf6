//! Responses, each with the headers that keep it contained.

use std::sync::LazyLock;

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use tera::{Context, Kwargs, State, Tera};

use crate::error::{Error, Problem, Result};

const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src \
    'self'; \
                           frame-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
/// A report may come from someone else's templates, so it can run and load nothing.
const REPORT_POLICY: &str = "sandbox allow-same-origin; default-src 'none'; style-src 'unsafe-inline'; img-src data:; \
                             font-src data:; frame-ancestors 'self'";

/// Of those that one page lists.
const MOST_PROBLEMS: usize = 100;

macro_rules! pages {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../templates/web/", $name)))),*] };
}

pub struct Reply {
    status: StatusCode,
    kind: &'static str,
    policy: &'static str,
    extra: Option<(header::HeaderName, String)>,
    body: Vec<u8>,
}

/// Text as part of a query string.
pub fn encode(text: &str) -> String {
    text.bytes()
        .map(|byte| {
            if byte.is_ascii_alphanumeric() || b"-._".contains(&byte) {
                char::from(byte).to_string()
            } else {
                format!("%{byte:02X}")
            }
        })
        .collect()
}

pub fn render(name: &str, context: &Value) -> Result<String> {
    static PAGES: LazyLock<Result<Tera, String>> = LazyLock::new(|| {
        let mut tera = crate::report::templates::engine();
        tera.register_filter("query", |text: &str, _: Kwargs, _: &State| encode(text));
        let pages = pages!(
            "base.html",
            "_parts.html",
            "home.html",
            "review.html",
            "audit.html",
            "job.html",
            "panel.html",
            "rows.html",
            "lab.html",
            "comparison.html",
            "reading.html",
            "recheck.html",
            "issue.html",
            "archive.html",
            "report.html",
            "compare.html",
            "verify.html",
            "problems.html"
        );
        let shared = crate::report::templates::BUILT_IN
            .into_iter()
            .filter(|(name, _)| *name == "_components.html");
        tera.add_raw_templates(pages.into_iter().chain(shared))
            .map(|()| tera)
            .map_err(|error| error.to_string())
    });
    let page = PAGES.as_ref().map_err(String::clone).and_then(|tera| {
        Context::from_serialize(context)
            .and_then(|context| tera.render(name, &context))
            .map_err(|error| error.to_string())
    });
    Ok(page.map_err(|error| Problem::bug(format!("the page cannot be made: {error}")))?)
}

/// Problems as the pages and the script take them.
pub fn listed(problems: &[Problem]) -> Value {
    let entry = |problem: &Problem| {
        let (row, column) = problem
            .cell
            .map_or((problem.row.map(|row| row - 1), None), |(row, column)| {
                (Some(row), Some(column))
            });
        json!({
            "text": problem.headline(),
            "message": problem.message,
            "hint": problem.hint,
            "key": problem.key,
            "file": problem.file,
            "row": row,
            "column": column,
        })
    };
    problems.iter().take(MOST_PROBLEMS).map(entry).collect()
}

impl Reply {
    fn new(kind: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self {
            status: StatusCode::OK,
            kind,
            policy: PAGE_POLICY,
            extra: None,
            body: body.into(),
        }
    }

    pub fn with_status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

    pub fn page(name: &str, context: &Value) -> Result<Self> {
        Ok(Self::new(
            "text/html; charset=utf-8",
            render(name, context)?,
        ))
    }

    pub fn asset(kind: &'static str, text: &str) -> Self {
        Self::new(kind, text)
    }

    pub fn json(value: &Value) -> Self {
        Self::new("application/json", value.to_string())
    }

    pub fn redirect(to: String) -> Self {
        Self {
            status: StatusCode::SEE_OTHER,
            extra: Some((header::LOCATION, to)),
            ..Self::new("text/plain", "")
        }
    }

    pub fn report(html: impl Into<Vec<u8>>) -> Self {
        Self {
            policy: REPORT_POLICY,
            ..Self::new("text/html; charset=utf-8", html)
        }
    }

    /// A PDF or an HTML report to be saved under `name` and its `extension`.
    pub fn download(name: &str, extension: &str, bytes: Vec<u8>) -> Self {
        let name = crate::files::safe_name(&name.replace(|c: char| !c.is_ascii(), " "));
        let reply = if extension == "pdf" {
            Self::new("application/pdf", bytes)
        } else {
            Self::report(bytes)
        };
        Self {
            extra: Some((
                header::CONTENT_DISPOSITION,
                format!("attachment; filename=\"{name}.{extension}\""),
            )),
            ..reply
        }
    }

    pub fn refusal(status: StatusCode, why: &str) -> Self {
        Self::new("text/plain; charset=utf-8", why).with_status(status)
    }

    pub fn problems(error: &Error) -> Self {
        let page = Self::page(
            "problems.html",
            &json!({ "problems": listed(error.problems()) }),
        );
        page.unwrap_or_else(|_| Self::new("text/plain; charset=utf-8", error.to_string()))
            .with_status(StatusCode::UNPROCESSABLE_ENTITY)
    }
}

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        let fixed = [
            (header::CONTENT_TYPE, self.kind),
            (header::CONTENT_SECURITY_POLICY, self.policy),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
            // The token is in the address, which must not follow a link out.
            (header::REFERRER_POLICY, "same-origin"),
            (header::CACHE_CONTROL, "no-store"),
        ];
        let mut response = (self.status, fixed, self.body).into_response();
        response.headers_mut().extend(
            self.extra
                .and_then(|(name, value)| Some((name, HeaderValue::try_from(value).ok()?))),
        );
        response
    }
}
