//! Starts the real program, and talks to it over loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

pub const OPERATOR: &str = "Authorization: Bearer operator-secret\r\n";
pub const NDJSON: &str = "Content-Type: application/x-ndjson\r\n";

pub struct Service {
    pub child: Child,
    pub address: String,
}

/// Runs `market` in this folder, after a `prelude` in the shell.
pub fn command(folder: &Path, market: &str, prelude: &str, flags: &str) -> Command {
    std::fs::write(folder.join("market.toml"), market).unwrap();
    let listen = if flags.contains("--listen") { "" } else { "--listen 127.0.0.1:0" };
    let mut command = Command::new("sh");
    command
        .args(["-c", &format!("{prelude}\nexec \"$0\" market.toml --data data {listen} {flags}")]);
    command
        .arg(env!("CARGO_BIN_EXE_pricing-service"))
        .current_dir(folder)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
        .env("PRICING_OPERATOR_TOKEN", "operator-secret")
        .env("TZ", "UTC0")
        .env_remove("PRICING_TOKEN");
    command
}

impl Service {
    pub fn start(mut command: Command) -> Self {
        let (mut child, mut line) = (command.spawn().unwrap(), String::new());
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let mut service = Self { child, address: line.trim().replace("listening on ", "") };
        assert!(line.starts_with("listening on 127.0.0.1:"), "{}", service.kill());
        service
    }

    /// As `kill -9`. It gives all that was logged.
    pub fn kill(&mut self) -> String {
        let _ = self.child.kill().and_then(|()| self.child.wait());
        self.child.stderr.take().map_or(String::new(), |log| std::io::read_to_string(log).unwrap())
    }

    pub fn get(&self, path: &str) -> Value {
        serde_json::from_str(&ask(&self.address, &format!("GET {path}"), "", "").1).unwrap()
    }

    pub fn send(&self, lines: &str) -> Value {
        let (status, answer) = ask(&self.address, "POST /v1/events", NDJSON, lines);
        assert_eq!(status, 200, "{answer}");
        serde_json::from_str(&answer).unwrap()
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.kill();
    }
}

/// The status and the body, or 0 if there was no answer.
pub fn ask(address: &str, route: &str, headers: &str, body: &str) -> (u16, String) {
    let mut answer = String::new();
    let request = format!(
        "{route} HTTP/1.1\r\nHost: it\r\nConnection: close\r\nContent-Length: {}\r\n{headers}\r\n{body}",
        body.len()
    );
    let _ = TcpStream::connect(address)
        .and_then(|mut it| it.write_all(request.as_bytes()).and(it.read_to_string(&mut answer)));
    answer
        .split_once("\r\n\r\n")
        .map_or((0, String::new()), |(head, body)| (head[9..12].parse().unwrap(), body.to_owned()))
}

/// So many seconds after a Monday's midnight.
pub fn time(seconds: i64) -> String {
    jiff::Timestamp::from_second(1_772_409_600 + seconds).unwrap().to_string()
}

pub fn tick(at: &str) -> String {
    json!({"id": at, "at": at, "kind": "tick"}).to_string() + "\n"
}
