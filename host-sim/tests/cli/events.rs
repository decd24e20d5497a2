//! Events in a market file, and what it is worth to be told of them.

use crate::support::{Folder, host_sim, mean};

fn adaptive(market: String) -> serde_json::Value {
    Folder::with_market(market).host_sim("run @market.toml --policy adaptive,fixed --json").json()
}

#[test]
fn being_told_earns_more_and_loses_fewer_riders() {
    let told = host_sim("markets concerts").stdout;
    let [told, untold] = [told.clone(), told.replace("\"truth\"", "\"nothing\"")].map(adaptive);
    assert_eq!(mean(&told, "fixed", "money"), mean(&untold, "fixed", "money"));
    let [told, untold] = [&told, &untold].map(|json| &json["results"][0]);
    let number = |value: &serde_json::Value| value.as_f64().unwrap();
    assert!(number(&told["money"]["mean"]) > 1.002 * number(&untold["money"]["mean"]));
    assert!(number(&told["gave_up"]) < 0.95 * number(&untold["gave_up"]), "{told} {untold}");
}

#[test]
fn a_false_warning_costs_under_two_percent_of_a_day() {
    let town = host_sim("markets town").stdout.replace("28d", "3d");
    let warning = "[[events]]\nstart = \"2d 18h\"\nlength = \"2h\"\nfactors = {}\ntold = { factors = { centre = 3 } }";
    let [calm, warned] =
        [town.clone(), town + warning].map(|it| mean(&adaptive(it), "adaptive", "money"));
    assert!((0.0001..0.02).contains(&(3.0 * (1.0 - warned / calm))), "{warned} and {calm}");
}

#[test]
fn an_event_multiplies_arrivals_once_and_a_bad_one_is_refused() {
    let market = host_sim("markets single-link").stdout;
    let event = |rest: &str| format!("{market}\n[[events]]\nstart = 500\n{rest}");
    let run = |market| {
        Folder::with_market(market)
            .host_sim("run @market.toml --policy adaptive --horizon 2000 --json")
    };
    let trips = |rest: &str| mean(&run(event(rest)).json(), "adaptive", "trips");
    assert_eq!(
        trips("length = 1500\nfactors = { c1 = 0 }"),
        trips("length = 9000\nfactors = { c1 = 0 }")
    );
    assert!(trips("length = 1500\nfactors = { c1 = 0 }") < 0.4 * trips("length = 1\nfactors = {}"));
    for (rest, cause) in [
        ("factors = {}", "must have the key length"),
        ("length = 0\nfactors = {}", "length must be from 1"),
        ("length = 5\nfactors = { bus = 2 }", "unknown name"),
        ("length = 5\nfactors = {}\ntold = true", "\"truth\", \"nothing\", or a table"),
        ("length = 5\nfactors = { c1 = 9 }", "a Bernoulli rate is at most 1"),
    ] {
        let refusal = run(event(rest)).stderr;
        assert!(refusal.contains(cause), "{refusal}");
    }
}
