//! Keeps other accounts and other web pages out.
//!
//! The token is part of every path and not a cookie, because browsers send a cookie to every port of a host.

use axum::extract::Request;
use axum::http::{StatusCode, header};

use super::reply::Reply;
use crate::error::{Problem, Result};
use crate::files;

pub struct Guard {
    port: u16,
    token: String,
}

/// 128 random bits, in hexadecimal.
pub fn random_id() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| {
        Problem::new(
            format!("the system gives no random numbers: {error}"),
            "try again",
        )
    })?;
    Ok(files::hex(&bytes))
}

impl Guard {
    pub fn new(port: u16) -> Result<Self> {
        Ok(Self {
            port,
            token: random_id()?,
        })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// Refuses a request that may not be served.
    pub fn admit(&self, request: &Request) -> Result<(), Reply> {
        let named = |name| {
            request
                .headers()
                .get(name)
                .map(|value| value.to_str().unwrap_or("?"))
        };
        let is_ours = |host: &str| {
            ["127.0.0.1", "localhost"]
                .iter()
                .any(|name| host.eq_ignore_ascii_case(&format!("{name}:{}", self.port)))
        };
        let refuse = |why| Err(Reply::refusal(StatusCode::FORBIDDEN, why));
        if !named(header::HOST).is_some_and(is_ours) {
            return refuse("This server answers only to its own address.");
        }
        if named(header::ORIGIN)
            .is_some_and(|origin| !origin.strip_prefix("http://").is_some_and(is_ours))
        {
            return refuse("Other web pages may not use this server.");
        }
        let path = request.uri().path().trim_start_matches('/').split_once('/');
        // Digests are compared, so that the time taken tells nothing about the token.
        match path.filter(|(token, _)| files::digest(token) == files::digest(&self.token)) {
            Some(_) => Ok(()),
            None => refuse("Open the whole address that `mpe serve` printed."),
        }
    }
}
