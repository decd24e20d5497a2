//! Orders, audits, a silent feed and what Prometheus is told.

use std::io::Write;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use serde_json::json;
use tempfile::tempdir;

use crate::support::{Service, ask, command, tick, time};
use crate::{MARKET, control, fare, metrics, minutes, start};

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
#[ignore = "needs promtool, from Debian's prometheus"]
fn promtool_accepts_the_metrics_and_the_alert_rules() {
    let folder = tempdir().unwrap();
    let service = start(&folder, &MARKET.replace("cars", r#"c\\a\"r{s}"#), "");
    service.send(&minutes(9).join("\n"));
    let (text, rules) = (metrics(&service), include_str!("../../alerts.yml"));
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
