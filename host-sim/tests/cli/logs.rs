//! Trip logs as people save them, and the market files made from them.

use serde_json::Value;

use crate::support::{Folder, assert_near, mean};

const MARKET: &str = r#"arrivals = "poisson"
slot_seconds = 60
horizon = "36h"
holding_cost = 0.1
links = [["Café Street", "cab"], ["Docks", "cab"]]

[log]
file = "trips.csv"
time = "pickup time"
queue = "zone"
count = "riders"

[[customers]]
name = "Café Street"
price = [5, 25]
start_price = 12
curve = { shape = "log-linear", elasticity = 1.2 }

[[customers]]
name = "Docks"
price = [5, 25]
start_price = 10
curve = { shape = "isoelastic", elasticity = 1.5 }

[[servers]]
name = "cab"
price = [3, 15]
start_price = 7
curve = { shape = "isoelastic", rate = 30, elasticity = 1.5 }
gives_up_after = "10m"
"#;
const HEADER: [&str; 4] = ["pickup time", "zone", "riders", "fare"];
/// Midnight on 12 March 2024, in Unix seconds.
const FIRST_DAY: u32 = 1_710_201_600;

#[derive(Clone, Copy)]
struct Trip {
    day: u32,
    hour: u32,
    minute: u32,
    zone: &'static str,
    riders: u32,
}

/// On the 12th and the 13th of March.
fn trips() -> Vec<Trip> {
    let mut dice = fastrand::Rng::with_seed(1);
    let trip = |minute: u32| Trip {
        day: 12 + minute / 1440,
        hour: minute / 60 % 24,
        minute: minute % 60,
        zone: ["Café Street", "Café Street", "Docks", "Airport"][dice.usize(..4)],
        riders: dice.u32(1..4),
    };
    (0..2880).step_by(2).map(trip).collect()
}

fn iso(trip: &Trip) -> String {
    format!("2024-03-{} {:02}:{:02}:30", trip.day, trip.hour, trip.minute)
}

fn log(separator: &str, stamp: impl Fn(&Trip) -> String) -> String {
    let row = |trip: &Trip| {
        [stamp(trip), trip.zone.into(), trip.riders.to_string(), "12.50".into()].join(separator)
    };
    let rows: Vec<String> = trips().iter().map(row).collect();
    format!("{}\n{}\n", HEADER.join(separator), rows.join("\n"))
}

fn folder(market: &str, log: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with_market(market);
    std::fs::write(folder.path("trips.csv"), log).unwrap();
    folder
}

fn replay(market: &str, log: impl AsRef<[u8]>) -> Value {
    folder(market, log).host_sim("run @market.toml --policy fixed --runs 2 --json").json()
}

#[test]
fn at_todays_prices_each_request_is_one_trip() {
    let is_replayed = |trip: &&Trip| trip.zone != "Airport" && (trip.day == 12 || trip.hour < 12);
    let requests: u32 = trips().iter().filter(is_replayed).map(|trip| trip.riders).sum();
    let output = folder(MARKET, log(",", iso)).host_sim("run @market.toml --policy fixed --json");
    assert_eq!(mean(&output.json(), "fixed", "trips"), f64::from(requests));
    let others: u32 =
        trips().iter().filter(|trip| trip.zone == "Airport").map(|trip| trip.riders).sum();
    assert!(output.stderr.contains(&format!("left out {others} requests")), "{}", output.stderr);
    assert_eq!(output.json()["results"][0]["regret"], Value::Null);
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let clean = log(",", iso);
    let (header, rows) = clean.split_once('\n').unwrap();
    let stamps: [fn(&Trip) -> String; 6] = [
        |trip| {
            let (hour, half) = ((trip.hour + 11) % 12 + 1, ["AM", "PM"][trip.hour as usize / 12]);
            format!("3/{}/2024 {hour}:{:02}:30 {half}", trip.day, trip.minute)
        },
        |trip| format!("{}/03/2024 {:02}:{:02}", trip.day, trip.hour, trip.minute),
        |trip| format!("{}.03.2024 {:02}:{:02}:30", trip.day, trip.hour, trip.minute),
        |trip| iso(trip).replace(' ', "T") + "Z",
        |trip| iso(trip).replace(' ', "T") + ".250-05:00",
        |trip| {
            (FIRST_DAY + (((trip.day - 12) * 24 + trip.hour) * 60 + trip.minute) * 60).to_string()
        },
    ];
    let mut variants: Vec<Vec<u8>> = vec![
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        // Windows-1252 is Latin-1 for these letters.
        clean.chars().map(|letter| letter as u8).collect(),
        log("\t", iso).into(),
        log(";", iso).replace(";12.50", ",0;12,50").into(),
        format!("Trips in March\n\n{clean}").into(),
        clean.replace("\n2024-03-13 01", "\n\n,,,\n2024-03-13 01").into(),
        format!(" Pickup Time , ZONE,Riders ,fare\n{rows}").into(),
        format!("{header}\n{}", rows.lines().rev().collect::<Vec<_>>().join("\n")).into(),
    ];
    variants.extend(stamps.map(|stamp| log(",", stamp).into()));
    let expected = replay(MARKET, &clean)["results"].clone();
    for (place, variant) in variants.iter().enumerate() {
        assert_eq!(replay(MARKET, variant)["results"], expected, "variant {place}");
    }
}

#[test]
fn dates_that_read_both_ways_need_a_key() {
    let vague =
        log(",", |trip| format!("{}/03/2024 {}:{:02}", trip.day - 8, trip.hour, trip.minute));
    folder(MARKET, &vague).host_sim("check @market.toml").assert_refused("dates = \"day-first\"");
    let settled = MARKET.replace("[log]", "[log]\ndates = \"day-first\"");
    assert_eq!(replay(&settled, vague)["results"], replay(MARKET, log(",", iso))["results"]);
}

#[test]
fn a_bad_log_is_refused_with_its_line_or_name() {
    let clean = log(",", iso);
    for (bad, cause) in [
        (clean.replace("2024-03-12 00:04:30", "soon").into_bytes(), "line 4"),
        (clean.replace("2024-03-12 00:04", "2024-02-30 00:04").into(), "line 4"),
        (clean.replace("riders", "seats").into(), "\"riders\""),
        (clean.replace("Docks", "Harbour").into(), "\"Docks\""),
        (clean.replace("2024-03-12 00:04", "2224-03-12 00:04").into(), "limit"),
        (b"PAR1\x15\x04\x15".into(), "Parquet"),
        (b"PK\x03\x04\x14\x00\x06\x00".into(), "Excel"),
    ] {
        folder(MARKET, bad).host_sim("check @market.toml").assert_refused(cause);
    }
    folder(MARKET, clean).host_sim("run @market.toml --horizon 3d").assert_refused("the log");
}

#[test]
fn a_long_gap_gets_a_warning() {
    let clean = log(",", iso);
    let broken: Vec<&str> = clean.lines().filter(|row| !row.starts_with("2024-03-12 1")).collect();
    let warns = |log| folder(MARKET, log).host_sim("check @market.toml").stderr.contains("warning");
    assert!(warns(broken.join("\n")) && !warns(clean));
}

#[test]
fn a_drafted_market_runs_as_it_is() {
    let draft = folder("", log(";", iso).replace("12.50", "12,50"));
    let market = draft.host_sim("markets --from-log @trips.csv --zones 2").stdout;
    assert!(market.contains("start_price = 12.5") && market.contains("# Assumed"), "{market}");
    assert_eq!(market.matches("[[customers]]").count(), 3);
    let json =
        Folder::with_market(market).host_sim("run @market.toml --policy fixed --json").json();
    assert_near(json["horizon"].as_f64().unwrap(), 2880.0, 0.0);
    assert!(mean(&json, "fixed", "trips") > 500.0);
}
