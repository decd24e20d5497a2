//! Margins and alarms, by the simulator's own books.

use crate::support::{Folder, assert_near, host_sim, mean};

#[test]
fn run_prints_the_alarms_that_were_raised() {
    let line = "run town --policy adaptive --horizon 2d --runs 2";
    assert!(!host_sim(line).stdout.contains("alarm"));
    let shown = host_sim(&format!("{line} --margin 90")).stdout;
    assert!(shown.contains("aim_out_of_reach in 2 of 2 runs"), "{shown}");
    let json = host_sim(&format!("{line} --margin 90 --json")).json();
    assert_eq!(json["results"][0]["alarms"][0], "aim_out_of_reach");
}

/// The figures are a separate simulator's, for a slot.
#[test]
fn fixed_prices_agree_with_the_reference() {
    for (market, profit, trips) in
        [("town", 117.4, 17.40), ("fleet", 112.7, 16.82), ("switching", 116.6, 17.81)]
    {
        let json = host_sim(&format!("run {market} --policy fixed --runs 4 --json")).json();
        assert_near(mean(&json, "fixed", "profit") / 40_320.0, profit, 0.02);
        assert_near(mean(&json, "fixed", "trips") / 40_320.0, trips, 0.02);
    }
}

/// Three newcomers a slot make eight trips each, of 18 slots, less those who give up.
#[test]
fn a_fleets_figures_follow_from_its_trips() {
    let json = host_sim("run fleet --policy fixed --runs 2 --json").json();
    let (result, trips) = (&json["results"][0], mean(&json, "fixed", "trips") / 40_320.0);
    let [size, busy, earnings] =
        ["size", "busy", "earnings_an_hour"].map(|key| result["fleet"][key].as_f64().unwrap());
    assert_near(size * busy, 18.0 * trips, 0.001);
    assert_near(size * earnings, 60.0 * 11.0 * trips, 0.001);
}

#[test]
fn every_policy_holds_a_margin_or_a_commission_by_the_true_books() {
    for (flag, figure, aim, (gain, least)) in [
        ("--margin 9", "margin", 9.0, ("trips", 1.03)),
        // Lower fares would bring more trips, and less money.
        ("--commission 0.25", "commission", 0.25, ("profit", 1.01)),
    ] {
        let line = format!(
            "run town --policy adaptive,surge,best-fixed --horizon 7d --runs 2 {flag} --json"
        );
        let json = host_sim(&line).json();
        ["adaptive", "surge", "best-fixed"]
            .iter()
            .for_each(|policy| assert_near(mean(&json, policy, figure), aim, 0.02));
        assert!(mean(&json, "adaptive", gain) > least * mean(&json, "best-fixed", gain));
    }
}

#[test]
fn each_day_after_the_first_is_near_the_aim() {
    let line =
        "sweep town --vary horizon --values 1d,2d,3d,4d,5d,6d --policy adaptive --runs 1 --json";
    let json = host_sim(line).json();
    let totals = json["steps"].as_array().unwrap().iter().map(|step| {
        let trips = mean(step, "adaptive", "trips");
        [trips * mean(step, "adaptive", "margin"), trips]
    });
    for days in totals.collect::<Vec<_>>().windows(2) {
        assert_near((days[1][0] - days[0][0]) / (days[1][1] - days[0][1]), 7.0, 0.07);
    }
}

#[test]
fn bad_keys_are_refused_with_their_line() {
    let town = host_sim("markets town").stdout;
    for (good, bad, cause) in [
        ("margin = 7", "margin = [9, 7]", "line 7: a range of margins must be rising"),
        ("margin = 7", "commission = 25", "line 7: commission must be at least 0 and less than 1"),
        ("margin = 7", "margin = 7\ncommission = 0.2", "line 8: give margin or commission"),
        ("customers = 1,", "customers = -1,", "line 8: customers must be from 0 to 10"),
        ("trips = 8", "trips = 0.5", "trips must be from 1"),
        ("[\"8m\", \"28m\"]", "0", "after must be from 1"),
        ("inner = 3", "centre = 3", "must name servers"),
        ("at_once = 0.5", "at_once = -1", "at_once must be from 0 to 10"),
    ] {
        Folder::with_market(town.replace(good, bad))
            .host_sim("check @market.toml")
            .assert_refused(cause);
    }
}

#[test]
fn random_markets_hold_their_margins() {
    for seed in 0..12 {
        let market = host_sim(&format!("markets --random {seed} --memory")).stdout;
        let aim = market
            .lines()
            .find_map(|line| line.strip_prefix("margin = "))
            .unwrap()
            .parse()
            .unwrap();
        let json = Folder::with_market(market)
            .host_sim("run @market.toml --policy adaptive --runs 1 --json")
            .json();
        assert_near(mean(&json, "adaptive", "margin"), aim, 0.02);
    }
}
