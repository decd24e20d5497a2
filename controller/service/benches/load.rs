//! Sends ten million events to a city of 300 zones, by the wall, while a reader asks for prices.
//! Then it times a restart after a month. `cargo bench -p pricing-service` runs it, on Linux.

#[allow(dead_code)]
#[path = "../tests/service/support.rs"]
mod support;

use std::fmt::Write;
use std::thread;
use std::time::{Duration, Instant};

use support::{Service, ask, command, time};

const ZONES: u64 = 300;
const BATCHES: u64 = 10_000;
/// Each has three events, so a batch has about a thousand.
const TRIPS: u64 = 334;

fn city() -> String {
    let list = |item: &dyn Fn(u64) -> String, count: u64| {
        (0..count).map(item).collect::<Vec<_>>().join(",")
    };
    let queues = |side: char, today: u32| {
        list(
            &|zone| {
                format!(
                    r#"{{name = "{side}{zone}", price = [5, 40], start_price = {today}, price_step = 0.01}}"#
                )
            },
            ZONES,
        )
    };
    let links = list(
        &|link| format!(r#"["r{}", "d{}"]"#, link / 8, (link / 8 + link % 8) % ZONES),
        8 * ZONES,
    );
    let (customers, servers) = (queues('r', 18), queues('d', 12));
    format!(
        "slot_seconds = 60\nperiod = 1440\nholding_cost = 0.1\nmargin = 6\nlinks = [{links}]\ncustomers = [{customers}]\nservers = [{servers}]"
    )
}

/// Every party is new, which is the worst case for memory.
fn batch(number: u64, at: &str) -> String {
    (number * TRIPS..(number + 1) * TRIPS).fold(String::new(), |mut lines, trip| {
        let zone = fastrand::u64(..ZONES);
        for side in ['r', 'd'] {
            writeln!(lines, r#"{{"id":"j{side}{trip}","at":"{at}","kind":"joined","party":"{side}{trip}","queue":"{side}{zone}"}}"#).unwrap();
        }
        writeln!(lines, r#"{{"id":"m{trip}","at":"{at}","kind":"matched","customer":"r{trip}","server":"d{trip}","fare":18,"pay":12}}"#).unwrap();
        lines
    })
}

fn resident(service: &Service) -> String {
    let status = std::fs::read_to_string(format!("/proc/{}/status", service.child.id())).unwrap();
    status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap().trim().to_owned()
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::start(command(folder.path(), &city(), "", ""));
    let (start, mut waits) = (Instant::now(), Vec::new());
    thread::scope(|scope| {
        let sender = scope.spawn(|| {
            for number in 1..=BATCHES {
                assert_eq!(
                    service.send(&batch(number, &jiff::Timestamp::now().to_string()))["accepted"],
                    3 * TRIPS
                );
                if number % 1000 == 0 {
                    println!(
                        "after {} million events, it holds {}",
                        number / 1000,
                        resident(&service)
                    );
                }
            }
        });
        while !sender.is_finished() {
            let asked = Instant::now();
            assert_eq!(ask(&service.address, "GET /v1/prices", "", "").0, 200);
            waits.push(asked.elapsed());
            thread::sleep(Duration::from_millis(5));
        }
    });
    waits.sort();
    println!("{:.0} events a second", (3 * TRIPS * BATCHES) as f64 / start.elapsed().as_secs_f64());
    let [median, high] = [50, 99].map(|percent| waits[waits.len() * percent / 100]);
    println!("GET /v1/prices takes a median of {median:.2?}, and a 99th percentile of {high:.2?}");

    let folder = tempfile::tempdir().unwrap();
    let open = || Service::start(command(folder.path(), &city(), "", "--clock events"));
    let (mut service, mut slowest) = (open(), Duration::ZERO);
    for minute in 0..30 * 1440 {
        service.send(&batch(minute, &time(60 * minute.cast_signed() + 30)));
        if minute > 29 * 1440 && minute % 50 == 0 {
            let killed = (service.kill(), Instant::now()).1;
            service = open();
            slowest = slowest.max(killed.elapsed());
        }
    }
    let size = std::fs::metadata(folder.path().join("data/journal.sqlite")).unwrap().len() >> 20;
    println!(
        "after a month the journal takes {size} MiB, and the slowest of 28 restarts takes {slowest:.2?}"
    );
}
