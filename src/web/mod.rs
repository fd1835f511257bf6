//! `mpe serve`: one person's local pages over the same library calls that the commands make.

mod archive;
mod editor;
mod form;
mod guard;
mod jobs;
mod reply;
mod request;
mod upload;
mod workspace;

use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, State};
use axum::http::StatusCode;
use axum::response::Response;

use crate::error::{Problem, Result};
use crate::files;
use guard::Guard;
use reply::Reply;
use request::Request;
use workspace::Workspace;

struct Server {
    guard: Guard,
    workspace: Workspace,
}

/// Serves `folder` on the loopback address until the process ends. The address is announced first.
pub fn serve(folder: &Path, port: u16, open: bool, announce: fn(&str)) -> Result<()> {
    let workspace = Workspace::at(folder)?;
    let failed = |error: std::io::Error| {
        Problem::new(
            format!("cannot listen on port {port}: {error}"),
            "choose another with --port",
        )
    };
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(failed)?;
    listener.set_nonblocking(true).map_err(failed)?;
    let guard = Guard::new(listener.local_addr().map_err(failed)?.port())?;
    announce(&guard.address());
    if open {
        workspace.open_in_browser(&guard.address());
    }
    let limit = DefaultBodyLimit::max(files::MAX_FILE_BYTES as usize);
    let app = axum::Router::new()
        .fallback(handle)
        .layer(limit)
        .with_state(Arc::new(Server { guard, workspace }));
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(failed)?;
    Ok(runtime
        .block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await })
        .map_err(failed)?)
}

async fn handle(State(server): State<Arc<Server>>, incoming: axum::extract::Request) -> Response {
    let reply = match server.guard.admit(&incoming) {
        Err(refusal) => refusal,
        Ok(route) => match Request::read(route, incoming).await {
            Err(refusal) => refusal,
            Ok(request) => {
                let work = tokio::task::spawn_blocking(move || {
                    route_to(&server.workspace, &request)
                        .unwrap_or_else(|error| Reply::problems(&error))
                });
                work.await.unwrap_or_else(|_| {
                    Reply::refusal(
                        StatusCode::INTERNAL_SERVER_ERROR,
                        "Something went wrong inside mpe.",
                    )
                })
            }
        },
    };
    reply.into_response()
}

fn route_to(workspace: &Workspace, request: &Request) -> Result<Reply> {
    match (request.is_post, request.route.as_str()) {
        (false, "") => jobs::home(workspace),
        (false, "app.css") => Ok(Reply::asset(
            "text/css",
            include_str!("../../templates/web/app.css"),
        )),
        (false, "drop.js") => Ok(Reply::asset(
            "text/javascript",
            include_str!("../../templates/web/drop.js"),
        )),
        (false, "editor.js") => Ok(Reply::asset(
            "text/javascript",
            include_str!("../../templates/web/editor.js"),
        )),
        (false, "grid.js") => Ok(Reply::asset(
            "text/javascript",
            include_str!("../../templates/web/grid.js"),
        )),
        (true, "new") => jobs::create(workspace, request),
        (true, "upload") => upload::receive(workspace, request),
        (_, "review") => upload::review(workspace, request),
        (true, "audit") => upload::audit(request),
        (false, "job") => editor::page(workspace, request),
        (false, "job-state") => editor::state(workspace, request),
        (false, "job-version") => editor::version(workspace, request),
        (true, "job-preview") => editor::preview(workspace, request),
        (true, "job-save") => editor::save(workspace, request),
        (false, "preview") => editor::previewed_report(workspace, request),
        (false, "draft") => jobs::draft(workspace, request),
        (_, "issue") => jobs::issue(workspace, request),
        (false, "archive") => archive::search(workspace, request),
        (false, "report") => archive::report(workspace, request),
        (false, "compare") => archive::compare(workspace, request),
        (false, "file") => archive::file(workspace, request),
        (_, "verify") => archive::verify(workspace, request),
        (true, "revise") => archive::revise(workspace, request),
        _ => Ok(Reply::refusal(
            StatusCode::NOT_FOUND,
            "There is no such page.",
        )),
    }
}
