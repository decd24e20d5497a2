//! A market file means the same however it was saved.

use serde_json::Value;

use crate::support::{Folder, MARKET, assert_near};

fn results(bytes: impl AsRef<[u8]>) -> Value {
    Folder::with_market(bytes).host_sim("run @market.toml --horizon 3000 --runs 2 --json").json()["results"].clone()
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{}", MARKET.replace('\n', "\r\n"));
    let shouted = ["bernoulli", "linear", "table", "holding_cost", "servers", "peak"]
        .iter()
        .fold(MARKET.to_owned(), |text, word| text.replace(word, &word.to_uppercase()));
    let variants: [Vec<u8>; 9] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(MARKET, u16::to_le_bytes),
        MARKET.replace('\n', "\r").into(),
        shouted.into(),
        MARKET
            .replace(".0,", ",")
            .replace(".0]", "]")
            .replace(".0 ", " ")
            .replace("1000", "1e3")
            .into(),
        MARKET
            .replace("{ rider", "{ \"rider\"")
            .replace("rider", "乗客 🚕")
            .replace("van", "شاحنة")
            .into(),
        MARKET
            .replace(
                "[[1.0, 0.0], [3.0, 0.5], [5.0, 0.75]]",
                "[[5.0, 0.75], [3.0, 0.5], [1.0, 0.0]]",
            )
            .into(),
    ];
    let clean = results(MARKET);
    for (place, variant) in variants.iter().enumerate() {
        let renamed =
            results(variant).to_string().replace("乗客 🚕", "rider").replace("شاحنة", "van");
        assert_eq!(renamed, clean.to_string(), "variant {place}");
    }
}

#[test]
fn the_name_is_the_files_stem_unless_given() {
    let json = Folder::with_market(MARKET.replace("name = \"mine\"", ""))
        .host_sim("check @market.toml --json")
        .json();
    assert_eq!(json["market"], "market");
}

#[test]
fn regret_follows_the_phases_and_their_period() {
    // No rider comes in the second phase, so nothing is attainable in a third of the slots.
    let folder = Folder::with_market(format!(
        "period = 3000\n{}",
        MARKET.replace("rider = 0.5", "rider = 0")
    ));
    let phases = folder.host_sim("check @market.toml --json").json()["phases"].clone();
    let profit = |phase: usize| phases[phase]["fluid_profit"].as_f64().unwrap();
    assert_eq!(profit(1), 0.0);
    let result = &folder
        .host_sim("run @market.toml --horizon 6500 --policy known-curves --json")
        .json()["results"][0];
    let attainable =
        result["cost"]["mean"].as_f64().unwrap() / result["profit_lost"].as_f64().unwrap();
    assert_near(attainable, 2500.0 * profit(0) + 2000.0 * profit(2), 1e-9);
}

#[test]
fn the_largest_market_runs() {
    let links: Vec<String> = (0..512)
        .map(|link| format!("[\"c{}\", \"s{}\"]", link / 8, (link / 8 + link % 8) % 64))
        .collect();
    let mut text = format!("holding_cost = 0.01\nlinks = [{}]\n", links.join(", "));
    for (side, letter) in [("customers", 'c'), ("servers", 's')] {
        for place in 0..64 {
            text += &format!(
                "[[{side}]]\nname = \"{letter}{place}\"\nprice = [0, 2]\ncurve = {{ shape = \"linear\", peak = 1 }}\n"
            );
        }
    }
    let json = Folder::with_market(text)
        .host_sim("run @market.toml --horizon 2000 --runs 1 --json")
        .json();
    assert_near(json["fluid_profit"].as_f64().unwrap(), 16.0, 1e-6);
    assert_eq!(json["results"].as_array().unwrap().len(), 5);
}
