//! The program from outside. This file has the market and the stream that its tests share.

mod operating;
mod refusals;
mod restarts;
mod support;

use std::collections::VecDeque;

use serde_json::{Value, json};
use support::{OPERATOR, Service, ask, command, time};
use tempfile::TempDir;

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
