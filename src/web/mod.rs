//! `mpe serve`: one person's local pages over the same library calls that the commands make.

mod advice;
mod archive;
mod editor;
mod form;
mod guard;
mod home;
mod issue;
mod jobs;
mod lab;
mod on_disk;
mod reading;
mod reply;
mod request;
mod routes;
mod upload;
mod workspace;

use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;

use crate::error::{Problem, Result};
use guard::Guard;
use workspace::Workspace;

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
    let app = routes::application(guard, workspace);
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(failed)?;
    Ok(runtime
        .block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await })
        .map_err(failed)?)
}
