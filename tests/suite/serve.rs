//! The guards of `mpe serve`, against a server that each test starts on the loopback address.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::{Scratch, assert_holds, copy};

struct Server {
    child: Child,
    host: String,
    token: String,
}

impl Server {
    fn start(scratch: &Scratch, folder: &str) -> Self {
        let mut child = scratch
            .command(&["serve", folder, "--no-open"])
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let address = BufReader::new(child.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap();
        let (host, token) = address
            .strip_prefix("http://")
            .unwrap()
            .trim_end_matches('/')
            .split_once('/')
            .unwrap();
        assert!(host.starts_with("127.0.0.1:") && token.len() == 32);
        Self {
            child,
            host: host.into(),
            token: token.into(),
        }
    }

    fn raw(&self, head: &str, body: &str) -> String {
        let (mut stream, mut response) = (TcpStream::connect(&self.host).unwrap(), Vec::new());
        write!(stream, "{head}\r\nConnection: close\r\n\r\n{body}").unwrap();
        stream.read_to_end(&mut response).unwrap();
        String::from_utf8_lossy(&response).into_owned()
    }

    fn get(&self, route: &str) -> String {
        self.raw(
            &format!(
                "GET /{}/{route} HTTP/1.1\r\nHost: {}",
                self.token, self.host
            ),
            "",
        )
    }

    fn post(&self, route: &str, kind: &str, body: &str) -> String {
        self.raw(
            &format!(
                "POST /{}/{route} HTTP/1.1\r\nHost: {}\r\nContent-Type: {kind}\r\nContent-Length: {}",
                self.token,
                self.host,
                body.len()
            ),
            body,
        )
    }

    fn state(&self) -> Value {
        serde_json::from_str(
            self.get("job-state?job=job")
                .split_once("\r\n\r\n")
                .unwrap()
                .1,
        )
        .unwrap()
    }

    fn save(&self, state: &Value, fields: Value, tables: Value) -> String {
        self.post(
            "job-save?job=job",
            "application/json",
            &json!({ "fields": fields, "tables": tables, "versions": state["versions"] })
                .to_string(),
        )
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn only_its_own_host_origin_and_token_are_served() {
    let scratch = Scratch::with("microcell");
    let (server, other) = (Server::start(&scratch, "."), Server::start(&scratch, "."));
    let Server { host, token, .. } = &server;
    assert_holds(
        &server.get(""),
        &[
            "200 OK",
            "default-src 'none'; script-src 'self'",
            "frame-ancestors 'none'",
            "nosniff",
            "EX-16-0042",
        ],
    );
    let refused = [
        format!("GET / HTTP/1.1\r\nHost: {host}"),
        format!("GET /{}/ HTTP/1.1\r\nHost: {host}", other.token),
        format!("GET /{token}/ HTTP/1.1\r\nHost: rebound.example"),
        format!("POST /{token}/new?name=x HTTP/1.1\r\nHost: {host}\r\nOrigin: http://page.example"),
        format!(
            "POST /{token}/new?name=x HTTP/1.1\r\nHost: {host}\r\nOrigin: http://{}",
            other.host
        ),
        format!("POST /{token}/new?name=x HTTP/1.1\r\nHost: {host}\r\nOrigin: null"),
    ];
    refused
        .iter()
        .for_each(|head| assert!(server.raw(head, "").starts_with("HTTP/1.1 403"), "{head}"));
    assert!(server.get("new?name=x").starts_with("HTTP/1.1 404") && !scratch.path("x").exists());
    let huge = format!(
        "POST /{token}/upload HTTP/1.1\r\nHost: {host}\r\nContent-Length: {}",
        101 << 20
    );
    assert!(server.raw(&huge, "").starts_with("HTTP/1.1 413"));
}

#[test]
fn nothing_outside_the_folder_is_read_or_written() {
    let scratch = Scratch::with("microcell");
    copy(&scratch.path("job"), &scratch.path("served/job"));
    scratch.write("lab.toml", "contact = 'Outside contact'");
    #[cfg(unix)]
    std::os::unix::fs::symlink(scratch.path("job"), scratch.path("served/link")).unwrap();
    let server = Server::start(&scratch, "served");
    for job in [
        "../job",
        "..%5Cjob",
        "link",
        scratch.path("job").to_str().unwrap(),
    ] {
        assert!(
            server
                .get(&format!("job-state?job={job}"))
                .starts_with("HTTP/1.1 422"),
            "{job}"
        );
    }
    let draft = server.get("draft?job=job&kind=html");
    assert!(
        draft.contains("MC-1400")
            && draft.contains("sandbox")
            && !draft.contains("Outside contact")
    );
    assert_holds(
        &server.post(
            "new",
            "application/x-www-form-urlencoded",
            "name=..%2F..%2Fup",
        ),
        &["location: job?job=up"],
    );
    assert!(
        server
            .save(
                &server.state(),
                json!({}),
                json!({ "../../lab.toml": [["x"]] })
            )
            .starts_with("HTTP/1.1 422")
    );
    assert_eq!(scratch.text("lab.toml"), "contact = 'Outside contact'");
}

#[test]
fn a_save_keeps_comments_and_unused_columns_and_never_overwrites_a_newer_file() {
    let scratch = Scratch::with("microcell");
    let table = "# Bench 2, morning\r\nMode;Frequency (MHz);Power (dBm);Gain (dBi);Operator\r\n\
        \"A\";760,5;40,5;20;E. E.\r\nB;763;39;20;S. S.\r\n";
    let (before, server) = (
        scratch
            .write("job/power.csv", table)
            .text("job/report.toml"),
        Server::start(&scratch, "."),
    );
    let state = server.state();
    let mut rows = state["tables"][0]["rows"].clone();
    rows[3][2] = "38,5".into();
    assert_holds(
        &server.save(
            &state,
            json!({ "device.model": "MC-1401" }),
            json!({ "power.csv": rows }),
        ),
        &["200 OK"],
    );
    assert_eq!(
        scratch.text("job/power.csv"),
        table.replace(";39;", ";38,5;")
    );
    assert_eq!(
        scratch.text("job/report.toml"),
        before.replace("\"MC-1400\"", "\"MC-1401\"")
    );
    let conflict = server.save(&state, json!({ "device.model": "Mine" }), json!({}));
    assert_holds(&conflict, &["409", "report.conflict-"]);
    let copy = conflict
        .split("beside it as ")
        .nth(1)
        .unwrap()
        .trim_end_matches(['.', '"', '}']);
    assert!(
        scratch.text(&format!("job/{copy}")).contains("Mine")
            && scratch.text("job/report.toml").contains("MC-1401")
    );
}
