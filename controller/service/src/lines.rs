//! Reads a batch of events from JSON Lines.

use anyhow::{Context, Result, anyhow, bail, ensure};
use jiff::Timestamp;
use market_file::words::quoted;
use pricing_fold::{Event, Key, Kind, Micros, Taken};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::market::Market;

/// A body of millions of short bad lines would otherwise get an answer of thirty times its size.
const MOST_LISTED: usize = 10_000;
/// The kernel's limit on money.
const LARGEST_NUMBER: f64 = 1e12;

#[derive(Default)]
pub struct Batch {
    pub events: Vec<Event>,
    pub refusals: Refusals,
}

#[derive(Default)]
pub struct Refusals {
    listed: Vec<Value>,
    unlisted: usize,
}

impl Refusals {
    pub fn count(&self) -> usize {
        self.listed.len() + self.unlisted
    }

    /// The JSON that answers a batch.
    pub fn receipt(self, Taken { accepted, duplicates, late, .. }: Taken) -> String {
        let mut receipt = json!({"accepted": accepted, "duplicates": duplicates, "late": late, "refused": self.listed});
        if self.unlisted > 0 {
            receipt["unlisted"] = self.unlisted.into();
        }
        receipt.to_string()
    }
}

/// Any value is taken at first, so that a refusal can name its key. Other keys are passed over.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Line {
    id: Value,
    at: Value,
    kind: Value,
    party: Value,
    queue: Value,
    customer: Value,
    server: Value,
    fare: Value,
    pay: Value,
    pickup_seconds: Value,
    price: Value,
}

pub fn read(body: &[u8], market: &Market) -> Batch {
    let mut batch = Batch::default();
    let lines =
        body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body).split(|&byte| byte == b'\n');
    for (text, line) in
        lines.map(<[u8]>::trim_ascii).zip(1u32..).filter(|(text, _)| !text.is_empty())
    {
        match event(text, market) {
            Ok(event) => batch.events.push(event),
            Err(_) if batch.refusals.listed.len() == MOST_LISTED => batch.refusals.unlisted += 1,
            Err(error) => {
                batch.refusals.listed.push(json!({"line": line, "reason": error.to_string()}))
            }
        }
    }
    batch
}

fn event(json: &[u8], market: &Market) -> Result<Event> {
    ensure!(json.starts_with(b"{"), "this is not a JSON object; send one event on each line");
    let line: Line = serde_json::from_slice(json).map_err(|error| {
        anyhow!("this is not valid JSON: {}", error.to_string().replace("line 1 ", ""))
    })?;
    let party = || name("party", &line.party);
    let queue =
        || market.place(text("queue", &line.queue)?).and_then(|_| name("queue", &line.queue));
    let kind = match text("kind", &line.kind)? {
        "joined" => Kind::Joined { party: party()?, queue: queue()? },
        "moved" => Kind::Moved { party: party()?, queue: queue()? },
        "left" => Kind::Left { party: party()? },
        "matched" => Kind::Matched {
            customer: name("customer", &line.customer)?,
            server: name("server", &line.server)?,
            fare: number("fare", &line.fare, -LARGEST_NUMBER)?,
            pay: number("pay", &line.pay, -LARGEST_NUMBER)?,
            pickup_seconds: number("pickup_seconds", &line.pickup_seconds, 0.0)?,
        },
        "posted" => Kind::Posted {
            queue: queue()?,
            price: number("price", &line.price, -LARGEST_NUMBER)?.context("price is missing")?,
        },
        "tick" => Kind::Tick,
        other => bail!(
            "kind is {}, and must be joined, moved, left, matched, posted or tick",
            quoted(other)
        ),
    };
    Ok(Event { id: name("id", &line.id)?, at: time(text("at", &line.at)?)?, kind })
}

pub fn time(text: &str) -> Result<Micros> {
    let time = text.parse().map(Timestamp::as_microsecond).ok();
    time.with_context(|| {
        format!("at is {}, and must be an RFC 3339 time such as 2026-03-01T08:30:00Z", quoted(text))
    })
}

fn text<'a>(key: &str, value: &'a Value) -> Result<&'a str> {
    ensure!(!value.is_null(), "{key} is missing");
    value
        .as_str()
        .filter(|text| !text.is_empty())
        .with_context(|| format!("{key} must be a string that is not empty"))
}

/// A whole number names the same thing as its digits do.
fn name(key: &str, value: &Value) -> Result<Key> {
    match value {
        Value::Number(number) if !number.is_f64() => Ok(Key::of(&number.to_string())),
        _ => text(key, value).map(Key::of),
    }
}

fn number(key: &str, value: &Value, least: f64) -> Result<Option<f32>> {
    let number = value.as_f64().filter(|number| (least..=LARGEST_NUMBER).contains(number));
    ensure!(
        number.is_some() || value.is_null(),
        "{key} must be a number from {least:e} to {LARGEST_NUMBER:e}"
    );
    Ok(number.map(|number| number as f32))
}
