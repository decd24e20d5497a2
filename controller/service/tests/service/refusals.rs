//! Harmful starts, strangers and bad input.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::support::{NDJSON, OPERATOR, Service, ask, command, tick, time};
use crate::{MARKET, metrics, start};

fn refusal_to_start(folder: &TempDir, market: &str, flags: &str) -> String {
    let output = command(folder.path(), market, "", flags).output().unwrap();
    assert!(!output.status.success() && output.stdout.is_empty());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_start_that_would_do_harm_is_refused_with_its_cause() {
    let folder = tempdir().unwrap();
    let first = start(&folder, MARKET, "");
    assert!(refusal_to_start(&folder, MARKET, "").contains("another pricing-service"));
    assert!(
        refusal_to_start(&folder, &MARKET.replace("slot_seconds = 60\nperiod = \"24h\"", ""), "")
            .contains("slot_seconds")
    );
    first.send(&tick("2999-01-01T00:00:00Z"));
    drop(first);
    assert!(refusal_to_start(&folder, MARKET, "--listen 0.0.0.0:0").contains("PRICING_TOKEN"));
    assert!(refusal_to_start(&folder, MARKET, "").contains("ahead of this machine's clock"));
    rusqlite::Connection::open(folder.path().join("data/journal.sqlite"))
        .unwrap()
        .pragma_update(None, "user_version", 9)
        .unwrap();
    assert!(refusal_to_start(&folder, MARKET, "").contains("a later release"));
}

#[test]
fn strangers_and_bad_input_are_refused_and_hold_up_nobody() {
    let folder = tempdir().unwrap();
    let mut service = Service::start(command(
        folder.path(),
        MARKET,
        "export PRICING_TOKEN=feed-secret",
        "--clock events",
    ));
    let mut slow = TcpStream::connect(&service.address).unwrap();
    let feed = format!("Authorization: bearer feed-secret\r\n{NDJSON}");
    write!(slow, "POST /v1/events HTTP/1.1\r\nContent-Length: 9\r\n{feed}\r\n{{").unwrap();
    let (huge, mode) = ("\n".repeat((8 << 20) + 1), r#"{"action": "mode", "mode": "live"}"#);
    for (route, headers, body, status) in [
        ("GET /v1/prices", "", "", 401),
        ("GET /v1/prices", OPERATOR, "", 401),
        ("POST /v1/events", NDJSON, &huge[1..], 401),
        ("POST /v1/control", &feed, mode, 401),
        ("POST /v1/control", OPERATOR, "{", 400),
        ("POST /v1/events", &feed, &huge, 413),
        ("POST /v1/events", &feed, &huge[1..], 200),
        ("POST /v1/events", &feed.replace("application/x-ndjson", "text/plain;json"), "", 415),
        ("GET /v1/prices?at=noon", &feed, "", 400),
        ("GET /v1/events", &feed, "", 405),
        ("GET /health", "", "", 200),
    ] {
        assert_eq!(ask(&service.address, route, headers, body).0, status, "{route} {headers}");
    }
    let joined =
        |more: &str| format!(r#"{{"id": 1, "at": "{}", "kind": "joined", {more}}}"#, time(0));
    let lines = [
        ("{\"id\":".to_owned(), "not valid JSON"),
        (joined(r#""party": "a", "queue": "mars""#), "no queue is named \"mars\""),
        (joined(r#""queue": "cars""#), "party is missing"),
        (tick("2026-03-02 08:00").trim().to_owned(), "RFC 3339"),
        (
            joined(r#""customer": 1, "server": 2, "fare": "9""#).replace("joined", "matched"),
            "fare must be a number",
        ),
    ];
    let body =
        format!("\u{feff}{}\r\n{}", tick(&time(0)), lines.clone().map(|it| it.0).join("\r\n"));
    let answer: Value =
        serde_json::from_str(&ask(&service.address, "POST /v1/events", &feed, &body).1).unwrap();
    assert_eq!(answer["accepted"], 1);
    for (place, (_, cause)) in lines.iter().enumerate() {
        let refused = &answer["refused"][place];
        assert!(
            refused["line"] == place + 3 && refused["reason"].as_str().unwrap().contains(cause),
            "{refused}"
        );
    }
    assert!(metrics(&service).contains("pricing_events_total{outcome=\"refused\"} 5"));
    let mut status = [0; 12];
    slow.read_exact(&mut status).unwrap();
    assert_eq!(&status, b"HTTP/1.1 408");
    assert!(!service.kill().contains("secret"));
    let unguarded =
        Service::start(command(folder.path(), MARKET, "PRICING_OPERATOR_TOKEN=", "--clock events"));
    assert_eq!(
        ask(&unguarded.address, "POST /v1/control", "Authorization: Bearer \r\n", mode).0,
        403
    );
}
