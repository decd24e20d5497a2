//! `adaptive` and its rivals under a platform's terms: floors, holds and commissions.

use serde_json::Value;

use crate::support::{Folder, assert_near, host_sim, mean};

#[test]
fn every_policy_keeps_the_share_and_adaptive_nears_the_tuned_rule() {
    let town = host_sim("markets town").stdout.replace("margin = 7", "fixed_commission = 0.3889");
    let flags = "--horizon 7d --runs 4 --json";
    let by_file = Folder::with_market(town).host_sim(&format!("run @market.toml {flags}")).json();
    let by_flag = host_sim(&format!(
        "run metro --fixed-commission 0.25 --policy adaptive,surge,fixed,best-fixed {flags}"
    ))
    .json();
    for (json, share) in [(by_file, 0.3889), (by_flag, 0.25)] {
        for policy in ["adaptive", "surge", "fixed", "best-fixed"] {
            assert_near(mean(&json, policy, "commission"), share, 1e-5);
        }
        let [ours, tuned] = ["adaptive", "surge"]
            .map(|it| mean(&json, it, "money") / mean(&json, "fixed", "money"));
        assert!(ours > 0.995 && ours > tuned - 0.015, "{ours} beside {tuned}");
    }
}

fn run(market: String, flags: &str) -> Value {
    Folder::with_market(market).host_sim(&format!("run @market.toml --json {flags}")).json()
}

/// The first policy's profit over `fixed`'s, with no money past the aim.
fn over_fixed(json: &Value) -> f64 {
    let today = mean(json, "fixed", "profit") - mean(json, "fixed", "past_aim");
    1.0 + json["results"][0]["gain_over"]["fixed"]["mean"].as_f64().unwrap() / today
}

#[test]
fn random_terms_lose_next_to_nothing_and_hold_their_aims() {
    let share = |seed| {
        let market = host_sim(&format!("markets --random {seed} --terms")).stdout;
        let line =
            market.lines().find(|line| line.starts_with("margin") || line.starts_with("comm"));
        let (aim, value) = line.unwrap().split_once(" = ").unwrap();
        let json = run(market.clone(), "--policy adaptive,fixed --runs 4");
        assert_near(mean(&json, "adaptive", aim), value.parse().unwrap(), 0.02);
        over_fixed(&json)
    };
    let mut shares: Vec<f64> = (0..16).map(share).collect();
    shares.sort_by(f64::total_cmp);
    assert!(shares[0] > 0.975 && shares[1] > 0.99 && shares[8] > 1.01, "{shares:?}");
}

#[test]
fn it_gains_where_todays_prices_are_far_from_balance() {
    for (inner, outer, least) in [("0.9", "0.6", 100.0), ("3.6", "2.4", 155.0)] {
        let town = host_sim("markets town").stdout;
        let town = town.replace("rate = 1.8", &format!("rate = {inner}"));
        let town = town.replace("rate = 1.2", &format!("rate = {outer}"));
        let profit =
            mean(&run(town, "--policy adaptive --runs 4"), "adaptive", "profit") / 40_320.0;
        assert!(profit > least, "{profit}");
    }
}

/// `Profit`, which plans on learned curves, is the yardstick. Each margin is about the one that it keeps.
#[test]
fn a_margin_earns_nearly_as_much_as_a_plan_where_nobody_remembers() {
    let without_start_prices = [
        ("idle-link", 3.2, 0.95),
        ("curved", 11.35, 0.96),
        ("city", 10.0, 0.95),
        ("--random 215", 25.0, 0.6),
    ];
    let patient = [("bursts", 12.39, 0.97), ("slow-drivers", 13.12, 0.98), ("late", 12.57, 0.98)];
    for (market, margin, least) in without_start_prices.into_iter().chain(patient) {
        let market = host_sim(&format!("markets {market}")).stdout;
        let [held, free] = [margin.to_string(), "free".into()].map(|margin| {
            let flags = format!("--policy adaptive --runs 2 --horizon 50000 --margin {margin}");
            mean(&run(market.clone(), &flags), "adaptive", "profit")
        });
        assert!(held > least * free, "{held} beside {free}");
    }
}

#[test]
fn under_a_commission_fares_dip_only_where_idle_drivers_are_dear() {
    let loyal = host_sim("markets loyal").stdout;
    let flags = "--commission 0.3889 --policy adaptive,fixed --runs 4";
    assert!(over_fixed(&run(loyal.clone(), flags)) > 1.195);
    let inelastic = loyal.replace("elasticity = 1.2", "elasticity = 0.4");
    let json = run(inelastic, &format!("{flags} --holding-cost 0.02"));
    assert!(mean(&json, "adaptive", "money") > mean(&json, "fixed", "money"));
}

#[test]
fn a_lasting_surplus_of_drivers_cuts_no_fare_for_inelastic_riders() {
    let market = host_sim("markets loyal").stdout.replace("elasticity = 1.2", "elasticity = 0.4");
    let market = market.replace("rate = 20, elasticity = 1.5", "rate = 25, elasticity = 1.5");
    // These costs allow no dips, part of each, and all.
    for cost in [0.02, 0.1, 0.11, 0.2] {
        let flags =
            format!("--commission 0.3889 --policy adaptive,fixed --runs 2 --holding-cost {cost}");
        let json = run(format!("hold = 240\n{market}"), &flags);
        assert!(mean(&json, "adaptive", "money") > mean(&json, "fixed", "money"), "at {cost}");
    }
}

#[test]
fn patient_servers_do_not_pile_up_while_customers_stay_away() {
    let market = host_sim("markets single-link").stdout
        + "[[phases]]\nfrom = 40000\nfactors = { c1 = 0.02 }\n";
    let json = run(market, "--policy adaptive --runs 16 --horizon 60000 --margin 0.97");
    assert!(json["results"][0]["avg_queue"]["worst"].as_f64().unwrap() < 10.0, "{json}");
}

#[test]
fn prices_that_were_found_do_not_drift_over_the_years() {
    let [early, late] = [40_000, 400_000].map(|slots| {
        let flags = format!("--policy adaptive --runs 2 --horizon {slots} --margin 3.2");
        mean(&run(host_sim("markets idle-link").stdout, &flags), "adaptive", "profit")
            / f64::from(slots)
    });
    assert!(late > 0.97 * early, "{late} after {early}");
}

#[test]
fn the_tuned_baselines_never_lose_to_todays_prices() {
    let daily = host_sim("markets fleet").stdout.replace("links", "margin = 7\nhold = 1440\nlinks");
    let uneven = host_sim("markets town").stdout.replace("margin = 7", "margin = 39.5");
    let uneven = uneven.replacen("[8, 44]\nstart_price = 18", "[40, 220]\nstart_price = 90", 1);
    for (market, policy) in [(daily, "surge"), (uneven, "best-fixed")] {
        let share = over_fixed(&run(market, &format!("--policy {policy},fixed --runs 4")));
        assert!(share > 0.995, "{policy}: {share}");
    }
}

#[test]
fn money_past_the_aim_is_shown_apart_and_wins_nothing() {
    let line = "run fleet --policy adaptive,fixed --margin 5 --horizon 2d --runs 2";
    let json = host_sim(&format!("{line} --json")).json();
    assert_near(mean(&json, "fixed", "past_aim"), 2.0 * mean(&json, "fixed", "trips"), 1e-6);
    assert!(mean(&json, "adaptive", "profit") < mean(&json, "fixed", "profit"));
    assert!(over_fixed(&json) > 1.0);
    let shown = host_sim(line).stdout;
    assert!(shown.contains("past the aim") && shown.contains("fixed ended 40.0% above"), "{shown}");
    assert!(host_sim(&line.replace("5", "90")).stdout.contains("could not reach its aim"));
}
