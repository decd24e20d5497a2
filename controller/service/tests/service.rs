//! The program from outside: crashes, edits, orders, audits and refusals.

mod support;

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use serde_json::{Value, json};
use support::{NDJSON, OPERATOR, Service, ask, command, tick, time};
use tempfile::{TempDir, tempdir};

const MARKET: &str = r#"
slot_seconds = 60
period = "24h"
holding_cost = 0.1
margin = 6
links = [["centre", "cars"]]
customers = [{ name = "centre", price = [8, 32], start_price = 18, price_step = 0.01, max_change = 1 }]
servers = [{ name = "cars", price = [4, 24], start_price = 12, price_step = 0.01 }]
"#;

fn start(folder: &TempDir, market: &str, flags: &str) -> Service {
    Service::start(command(folder.path(), market, "", &format!("--clock events {flags}")))
}

fn refusal_to_start(folder: &TempDir, market: &str, flags: &str) -> String {
    let output = command(folder.path(), market, "", flags).output().unwrap();
    assert!(!output.status.success() && output.stdout.is_empty());
    String::from_utf8(output.stderr).unwrap()
}

fn control(service: &Service, order: Value) -> (u16, Value) {
    let (status, answer) = ask(&service.address, "POST /v1/control", OPERATOR, &order.to_string());
    (status, serde_json::from_str(&answer).unwrap())
}

fn fare(answer: &Value) -> f64 {
    answer["queues"]["centre"]["price"].as_f64().unwrap()
}

fn metrics(service: &Service) -> String {
    ask(&service.address, "GET /metrics", "", "").1
}

/// A batch for each minute of a market that is short of cars.
fn minutes(count: i64) -> Vec<String> {
    let (mut dice, mut riders, mut id) = (fastrand::Rng::with_seed(1), VecDeque::new(), 0);
    let minute = |minute: i64| {
        let mut events = Vec::new();
        for second in (11..59).step_by(4).map(|second| 60 * minute + second) {
            let mut add = |mut event: Value| {
                id += 1;
                (event["id"], event["at"]) = (id.into(), time(second).into());
                events.push(event.to_string());
            };
            riders.push_back(second);
            add(json!({"kind": "joined", "party": second, "queue": "centre"}));
            if dice.f32() < 0.7 {
                add(json!({"kind": "joined", "party": format!("car {second}"), "queue": "cars"}));
                add(
                    json!({"kind": "matched", "customer": riders.pop_front(), "server": format!("car {second}"), "fare": 18}),
                );
            } else if riders.len() > 15 {
                add(json!({"kind": "left", "party": riders.pop_front()}));
            }
        }
        events.join("\n")
    };
    (0..count).map(minute).collect()
}

#[test]
fn a_kill_at_any_moment_loses_nothing_and_the_prices_are_those_of_an_unbroken_run() {
    let (folders, mut dice) =
        ([tempdir().unwrap(), tempdir().unwrap()], fastrand::Rng::with_seed(2));
    let (unbroken, mut broken) = (start(&folders[0], MARKET, ""), start(&folders[1], MARKET, ""));
    // Empty batches bring a snapshot into the middle of the run.
    (0..4950).for_each(|_| drop(broken.send("")));
    for (minute, batch) in minutes(90).iter().enumerate() {
        let accepted = unbroken.send(batch)["accepted"].clone();
        if minute % 3 == 0 {
            let (address, body) = (broken.address.clone(), batch.clone());
            let sender = thread::spawn(move || ask(&address, "POST /v1/events", NDJSON, &body).0);
            thread::sleep(Duration::from_micros(dice.u64(..4000)));
            broken.kill();
            let was_acknowledged = sender.join().unwrap() == 200;
            broken = start(&folders[1], MARKET, "");
            let duplicates = broken.send(batch)["duplicates"].clone();
            assert!(duplicates == accepted || (duplicates == 0 && !was_acknowledged));
        } else {
            broken.send(batch);
        }
        if minute % 20 == 2 {
            let order = json!({"action": "expect", "queue": "centre", "factor": 2, "starts_in": 5, "lasts": "10m"});
            assert_eq!(control(&broken, order.clone()), control(&unbroken, order));
        }
        assert_eq!(broken.get("/v1/prices"), unbroken.get("/v1/prices"));
    }
    assert!(fare(&broken.get("/v1/prices")) > 19.0);
    for route in (1..89).map(|minute| format!("/v1/prices?at={}", time(60 * minute + 30))) {
        assert_eq!(broken.get(&route), unbroken.get(&route));
    }
    let journal =
        rusqlite::Connection::open(folders[1].path().join("data/journal.sqlite")).unwrap();
    assert!(
        journal.query_row("SELECT count(*) FROM inputs", [], |row| row.get::<_, i64>(0)).unwrap()
            < 200
    );
}

#[test]
fn a_full_disk_takes_nothing_and_prices_are_still_served() {
    let (folder, batches) = (tempdir().unwrap(), minutes(200));
    let full = Service::start(command(folder.path(), MARKET, "ulimit -f 400", "--clock events"));
    let taken = batches
        .iter()
        .take_while(|it| ask(&full.address, "POST /v1/events", NDJSON, it).0 == 200)
        .count();
    let (status, reason) =
        ask(&full.address, "POST /v1/events", NDJSON, &batches[taken..].join("\n"));
    assert!(status == 503 && reason.contains("journal cannot be written"), "{reason}");
    let last = full.get("/v1/prices");
    assert_eq!(
        (&last["alarms"], &full.get("/health")["serving"]),
        (&json!(["journal_failing"]), &json!(true))
    );
    drop(full);
    let mended = start(&folder, MARKET, "");
    assert_eq!(mended.get("/v1/prices")["queues"], last["queues"]);
    assert_eq!(
        (
            &mended.send(&batches[taken - 1])["accepted"],
            &mended.send(&batches[taken])["duplicates"]
        ),
        (&json!(0), &json!(0))
    );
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
fn an_edited_market_keeps_what_was_learned_and_ordered_and_says_what_changed() {
    let folder = tempdir().unwrap();
    let service = start(&folder, MARKET, "");
    service.send(&minutes(120).join("\n"));
    control(&service, json!({"action": "pin", "queue": "cars", "price": 23}));
    let before = (service.get("/v1/prices"), metrics(&service));
    drop(service);
    let edited = MARKET
        .replace("[4, 24]", "[4, 20]")
        .replace("links = [", r#"links = [["a\n\"b", "cars"], "#)
        .replace("\\n", "\\\\n");
    let edited =
        edited.replace("customers = [", r#"customers = [{ name = "a\\n\"b", price = [8, 32] }, "#);
    let mut service = start(&folder, &edited, "");
    let (after, text) = (service.get("/v1/prices"), metrics(&service));
    assert!(fare(&after) > 19.0 && (fare(&after) - fare(&before.0)).abs() <= 1.0, "{after}");
    assert_eq!(after["queues"]["cars"]["price"], 20.0);
    let waiting = before
        .1
        .lines()
        .find(|line| line.starts_with(r#"pricing_waiting{queue="centre"} 1"#))
        .unwrap();
    assert!(
        text.contains(waiting) && text.contains(r#"pricing_waiting{queue="a\\n\"b"} 0"#),
        "{text}"
    );
    let log = service.kill();
    assert!(
        log.contains(r#"the customer queue "a\\n\"b" is new"#)
            && log.contains("to [prices 4 to 20,"),
        "{log}"
    );
    assert_eq!(start(&folder, &edited, "").kill(), "");
}

#[test]
fn orders_hold_at_once_and_an_auditor_sees_them_with_the_parts_of_each_price() {
    let (folder, batches) = (tempdir().unwrap(), minutes(180));
    let floored = start(&tempdir().unwrap(), &MARKET.replace("[4, 24]", "[12, 24]"), "--shadow")
        .get("/v1/prices");
    assert_eq!(floored["queues"]["cars"]["price"], 12.0);
    let service = start(&folder, MARKET, "--shadow --keep 2h");
    service.send(&batches[..100].join("\n"));
    let shadow = service.get("/v1/prices");
    assert_eq!(
        (&shadow["mode"], fare(&shadow), &shadow["queues"]["cars"]["multiplier"]),
        (&json!("shadow"), 18.0, &json!(1.0))
    );
    let live = control(&service, json!({"action": "mode", "mode": "live"})).1;
    assert!(fare(&live) != 18.0 && fare(&live) == shadow["queues"]["centre"]["quote"]);
    drop(service);
    let service = start(&folder, MARKET, "--shadow --keep 2h");
    assert_eq!(service.get("/v1/prices"), live);
    let orders = [
        json!({"action": "pin", "queue": "centre", "price": 25}),
        json!({"action": "limit", "queue": "centre", "highest": 17}),
        json!({"action": "release", "queue": "centre"}),
        json!({"action": "aim", "fixed_commission": 0.25}),
    ];
    let fares = [0, 1, 2, 3].map(|it| {
        (service.send(&batches[100 + it]), fare(&control(&service, orders[it].clone()).1)).1
    });
    assert!(fares[..2] == [25.0, 17.0] && fares[2].max(fares[3]) <= 17.0, "{fares:?}");
    let pay = service.get("/v1/prices")["queues"]["cars"]["price"].as_f64().unwrap();
    assert!((pay - 0.75 * fares[3]).abs() < 0.01);
    service.send(&batches[104..].join("\n"));
    for (minute, (order, price)) in (100..).zip(orders.iter().zip(&fares)) {
        let then = service
            .get(&format!("/v1/prices?at={}", time(60 * minute + 65).replace('Z', "+00:00")));
        let parts = then["queues"]["centre"]["parts"]
            .as_object()
            .unwrap()
            .values()
            .map(|it| it.as_f64().unwrap());
        assert!(fare(&then) == *price && (parts.sum::<f64>() - price).abs() < 1e-3, "{then}");
        assert_eq!(then["actions"].as_array().unwrap().last().unwrap()["action"], order["action"]);
    }
    let status_at = |minute: i64| {
        ask(&service.address, &format!("GET /v1/prices?at={}", time(60 * minute)), "", "").0
    };
    assert_eq!([30, 70, 200].map(status_at), [404, 200, 404]);
    for (order, cause) in [
        (json!({"action": "pin", "queue": "centre", "price": 1e39}), "\"centre\""),
        (json!({"action": "pin", "queue": "nowhere", "price": 9}), "no queue is named"),
        (json!({"action": "limit", "queue": "centre", "hihgest": 9}), "hihgest"),
        (json!({"action": "aim", "margin": 5, "commission": 0.2}), "one of"),
        (json!({"action": "withdraw", "queue": "centre"}), "nothing is expected"),
    ] {
        let (status, answer) = control(&service, order);
        assert!(status == 400 && answer["error"].as_str().unwrap().contains(cause), "{answer}");
    }
    let last = (service.get("/v1/prices"), drop(service)).0;
    assert_eq!(start(&folder, MARKET, "--shadow").get("/v1/prices"), last);
}

#[test]
fn a_silent_feed_gets_todays_prices_within_the_limits_and_an_alarm() {
    let folder = tempdir().unwrap();
    let service = start(&folder, &MARKET.replace("margin = 6", "fixed_commission = 0.25"), "");
    service.send(&minutes(120).join("\n"));
    assert_eq!(
        control(&service, json!({"action": "limit", "queue": "cars", "lowest": 13.8})).0,
        200
    );
    assert!(fare(&service.get("/v1/prices")) > 19.0);
    service.send(&tick(&time(130 * 60 + 20)));
    let silent = service.get("/v1/prices");
    assert_eq!((fare(&silent), &silent["alarms"]), (18.4, &json!(["feed_silent"])));
    assert!(metrics(&service).contains("pricing_alarm{alarm=\"feed_silent\"} 1"));
    service.send(&tick(&time(131 * 60 + 20)));
    let heard = service.get("/v1/prices");
    assert!(heard["alarms"] == json!([]) && fare(&heard) < 19.41, "{heard}");
}

#[test]
fn by_the_wall_slots_end_with_no_request() {
    let folder = tempdir().unwrap();
    let service = Service::start(command(folder.path(), &MARKET.replace("= 60", "= 0.1"), "", ""));
    let first = service.get("/v1/prices")["slot"].as_i64().unwrap();
    let later = std::iter::repeat_with(|| {
        (thread::sleep(Duration::from_millis(50)), service.get("/v1/prices")).1
    });
    let silent = later.take(1000).find(|it| it["alarms"] == json!(["feed_silent"])).unwrap();
    assert!(silent["slot"].as_i64().unwrap() >= first && fare(&silent) == 18.0);
    let answer = service.send(&(tick(&time(0)) + &tick("2999-01-01T00:00:00Z")));
    assert_eq!(answer, json!({"accepted": 1, "duplicates": 0, "late": 1, "refused": []}));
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

/// It has a snapshot with parties, held events and orders, and then some inputs. It is never written again.
#[test]
fn a_journal_of_version_1_opens_whole() {
    let folder = tempdir().unwrap();
    fs::create_dir(folder.path().join("data")).unwrap();
    fs::write(folder.path().join("data/journal.sqlite"), include_bytes!("journal-1.sqlite"))
        .unwrap();
    let (service, batches) = (start(&folder, MARKET, "--shadow"), minutes(21));
    assert_eq!(service.send(&batches[..20].join("\n"))["accepted"], 0);
    service.send(&batches[20]);
    let then = service.get(&format!("/v1/prices?at={}", time(20 * 60 + 30)));
    let actions: Vec<_> = then["actions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["action"].as_str().unwrap())
        .collect();
    assert_eq!(
        (actions, &then["queues"]["cars"]["price"]),
        (vec!["pin", "expect", "mode", "limit"], &json!(13.0))
    );
    assert!(metrics(&service).contains("pricing_waiting{queue=\"centre\"} 15\n"));
    assert!(fare(&service.get(&format!("/v1/prices?at={}", time(5 * 60)))) > 18.0);
}

#[test]
#[ignore = "needs promtool, from Debian's prometheus"]
fn promtool_accepts_the_metrics_and_the_alert_rules() {
    let folder = tempdir().unwrap();
    let service = start(&folder, &MARKET.replace("cars", r#"c\\a\"r{s}"#), "");
    service.send(&minutes(9).join("\n"));
    let (text, rules) = (metrics(&service), include_str!("../alerts.yml"));
    let mut check =
        Command::new("promtool").args(["check", "metrics"]).stdin(Stdio::piped()).spawn().unwrap();
    check.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    assert!(check.wait().unwrap().success());
    assert!(
        Command::new("promtool").args(["check", "rules", "alerts.yml"]).status().unwrap().success()
    );
    for name in rules
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|it| it.starts_with("pricing_"))
    {
        assert!(text.contains(&format!("# TYPE {name} ")), "no metric is named {name}");
    }
}
