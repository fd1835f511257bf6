//! Which page answers which address.

use std::sync::Arc;

use axum::Router;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::StatusCode;
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, MethodRouter, get, on};

use super::guard::Guard;
use super::reply::Reply;
use super::request::Request;
use super::workspace::Workspace;
use super::{archive, editor, home, issue, jobs, lab, reading, upload};
use crate::error::Result;
use crate::files::MAX_FILE_BYTES;

const GET: MethodFilter = MethodFilter::GET;
const POST: MethodFilter = MethodFilter::POST;
/// A form, and what is done when it is sent.
const FORM: MethodFilter = GET.or(POST);

type Page = fn(&Workspace, &Request) -> Result<Reply>;

const PAGES: &[(&str, MethodFilter, Page)] = &[
    ("", GET, home::home),
    ("duplicate", POST, home::duplicate),
    ("rename", POST, home::rename),
    ("bin", POST, home::bin),
    ("restore", POST, home::restore),
    ("lab", FORM, lab::page),
    ("comparison", FORM, lab::comparison),
    ("reading", GET, reading::page),
    ("source", GET, reading::source),
    ("answer", POST, reading::answer),
    ("photo", POST, jobs::add_photo),
    ("job-discard", POST, editor::discard),
    ("recheck", GET, archive::recheck),
    ("file-signed", POST, archive::file_signed),
    ("new", POST, jobs::create),
    ("upload", POST, upload::receive),
    ("review", FORM, upload::review),
    ("audit", POST, |_, request| upload::audit(request)),
    ("job", GET, editor::page),
    ("job-state", GET, editor::state),
    ("job-version", GET, editor::version),
    ("job-preview", POST, editor::preview),
    ("job-save", POST, editor::save),
    ("preview", GET, editor::previewed_report),
    ("draft", GET, jobs::draft),
    ("issue", FORM, issue::page),
    ("archive", GET, archive::search),
    ("report", GET, archive::report),
    ("compare", GET, archive::compare),
    ("file", GET, archive::file),
    ("verify", FORM, archive::verify),
    ("revise", POST, archive::revise),
];

macro_rules! asset {
    ($name:literal, $kind:literal) => {
        (
            $name,
            $kind,
            include_str!(concat!("../../templates/web/", $name)),
        )
    };
}

const ASSETS: [(&str, &str, &str); 4] = [
    asset!("app.css", "text/css"),
    asset!("drop.js", "text/javascript"),
    asset!("editor.js", "text/javascript"),
    asset!("grid.js", "text/javascript"),
];

/// Every address starts with the token, which the guard checks before any page sees the request.
pub fn application(guard: Guard, workspace: Workspace) -> Router {
    let mut router = Router::new();
    for &(name, methods, page) in PAGES {
        router = router.route(&format!("/{{token}}/{name}"), blocking(methods, page));
    }
    for (name, kind, text) in ASSETS {
        router = router.route(
            &format!("/{{token}}/{name}"),
            get(async move || Reply::asset(kind, text)),
        );
    }
    router
        .fallback(no_such_page)
        .method_not_allowed_fallback(no_such_page)
        .layer(DefaultBodyLimit::max(MAX_FILE_BYTES as usize))
        .layer(from_fn_with_state(Arc::new(guard), admit))
        .with_state(Arc::new(workspace))
}

/// Runs a page on a thread of its own, since pages read files and set reports.
fn blocking(methods: MethodFilter, page: Page) -> MethodRouter<Arc<Workspace>> {
    let handler = async move |State(workspace): State<Arc<Workspace>>, request: Request| {
        match tokio::task::spawn_blocking(move || page(&workspace, &request)).await {
            Ok(Ok(reply)) => reply,
            Ok(Err(error)) => Reply::problems(&error),
            Err(_) => Reply::refusal(
                StatusCode::INTERNAL_SERVER_ERROR,
                "Something went wrong inside mpe.",
            ),
        }
    };
    on(methods, handler)
}

async fn admit(
    State(guard): State<Arc<Guard>>,
    request: axum::extract::Request,
    next: Next,
) -> Response {
    match guard.admit(&request) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    }
}

async fn no_such_page() -> Reply {
    Reply::refusal(StatusCode::NOT_FOUND, "There is no such page.")
}
