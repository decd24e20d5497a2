//! What survives a kill, a full disk, an edit of the market and an upgrade.

use std::time::Duration;
use std::{fs, thread};

use serde_json::json;
use tempfile::tempdir;

use crate::support::{NDJSON, Service, ask, command, time};
use crate::{MARKET, control, fare, metrics, minutes, start};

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

/// It has a snapshot with parties, held events and orders, and then some inputs. It is never written again.
#[test]
fn a_journal_of_version_1_opens_whole() {
    let folder = tempdir().unwrap();
    fs::create_dir(folder.path().join("data")).unwrap();
    fs::write(folder.path().join("data/journal.sqlite"), include_bytes!("../journal-1.sqlite"))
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
