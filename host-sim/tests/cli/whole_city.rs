//! Cities of hundreds of zones.

use std::process::Command;

use crate::drafts::drafted;
use crate::support::{Folder, mean};

#[test]
fn quiet_zones_have_calm_prices_near_todays_from_the_first_day() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/big_city.py");
    let market = Command::new("python3").args([script, "300"]).output().unwrap().stdout;
    let folder = Folder::with_market(String::from_utf8(market).unwrap());
    let json = folder
        .host_sim("run @market.toml --policy adaptive,fixed --horizon 1d --runs 4 --json")
        .json();
    assert!(mean(&json, "adaptive", "money") > mean(&json, "fixed", "money"));
    let riders = &json["results"][0]["queues"].as_array().unwrap()[..300];
    let quiet: Vec<_> =
        riders.iter().filter(|zone| zone["trips"].as_f64().unwrap() < 40.0).collect();
    for zone in &quiet {
        let [fare, change] = ["mean_price", "price_change"].map(|key| zone[key].as_f64().unwrap());
        assert!((fare / 18.0 - 1.0).abs() < 0.12 && change < 0.02, "{zone}");
    }
    assert!(quiet.len() > 10);
}

#[test]
fn a_draft_gives_up_to_512_zones_a_queue() {
    let row = |row: u32| format!("{},z{}|", 1_709_683_200 + 10 * row, row % 600);
    let log = format!("time,zone|{}", (0..18_000).map(row).collect::<String>());
    for (zones, queues) in [(300, 301), (512, 512)] {
        let folder = drafted(&log, &format!("--zones {zones}"));
        assert_eq!(folder.read("market.toml").matches("[[customers]]").count(), queues);
        let json = folder.host_sim("run @market.toml --policy adaptive --runs 1 --json").json();
        assert!(mean(&json, "adaptive", "trips") > 10_000.0);
    }
}
