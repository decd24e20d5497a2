//! On any terms, and through any emergency, the policy must not do worse than today's prices.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, Aim, Control};
use serde_json::Value;

use crate::margins::district;
use crate::support::cli::{Folder, assert_near, host_sim, mean};
use crate::support::district::District;
use crate::support::snapshot;

const DAY: u32 = 1440;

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
fn it_finds_prices_where_none_are_given_and_keeps_a_thin_markets_queues_short() {
    for (market, margin, least) in
        [("idle-link", 3.2, 0.8), ("city", 10.0, 0.95), ("--random 215", 25.0, 0.6)]
    {
        let market = host_sim(&format!("markets {market}")).stdout;
        let [held, free] = [margin.to_string(), "free".into()].map(|margin| {
            let flags = format!("--policy adaptive --runs 2 --horizon 50000 --margin {margin}");
            mean(&run(market.clone(), &flags), "adaptive", "profit")
        });
        assert!(held > least * free, "{held} beside {free}");
    }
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

fn warm() -> District {
    let mut district = district(Aim::Margin(9.0), 1);
    district.play(3 * DAY);
    district
}

#[test]
fn a_rounded_quote_still_teaches() {
    let week = |unit| {
        let mut district = district(Aim::Margin(9.0), 1);
        district.rounds_to = unit;
        let margin = district.margin(7 * DAY);
        let estimate = district.controller.queue_status(Server(0)).unwrap().estimate.unwrap();
        (f64::from(margin), estimate.price_elasticity_error / estimate.price_elasticity)
    };
    let exact = week(None);
    for (margin, error) in [0.01, 0.25].map(|unit| week(Some(unit))) {
        assert_near(margin, exact.0, 0.005);
        assert!(error < 1.15 * exact.1);
    }
}

#[test]
fn a_search_goes_on_beside_a_queue_that_is_pinned_or_closed() {
    for control in [Control::Pinned(18.0), Control::Closed] {
        let parties = [District::RIDERS, District::RIDERS, District::DRIVERS];
        let parties = parties.map(|mut parties| (parties.giving_up = 0.1, parties).1);
        let mut district = District::new(District::spec(2, 1), &parties);
        let search = Aim::BestMargin { lowest: 3.0, highest: 30.0, trial: 720 };
        district.controller.set_aim(search).unwrap();
        district.controller.set_control(Customer(1), control).unwrap();
        district.play(21 * DAY);
        let margin = district.controller.status().margin.unwrap();
        // With nothing learned, the error would still be its prior's 0.2.
        assert!(margin.lasting_elasticity_error.unwrap() < 0.18, "{margin:?}");
    }
}

#[test]
fn the_hour_after_a_spike_gives_nothing_back() {
    let mut district = warm();
    district.parties[0].rate *= 10.0;
    district.play(120);
    district.parties[0].rate /= 10.0;
    assert_near(district.margin(60).into(), 9.0, 0.2);
}

#[test]
fn fares_stay_calm_after_a_twentyfold_jump() {
    let mut district = warm();
    district.parties.iter_mut().for_each(|parties| parties.rate *= 20.0);
    let mut moved = 0.0;
    for _ in 0..180 {
        let before = district.controller.poll().prices()[0];
        district.play(1);
        moved += (district.controller.poll().prices()[0] - before).abs();
    }
    assert!(moved / 180.0 < 0.06 * 18.0, "{}", moved / 180.0);
}

#[test]
fn a_restore_under_another_aim_owes_nothing_to_the_old_one() {
    let mut district = district(Aim::Margin(37.0), 1);
    district.play(3 * DAY);
    let saved = snapshot(&district.controller);
    district.controller = district.spec.build(Adaptive::new());
    district.controller.set_aim(Aim::Margin(9.0)).unwrap();
    district.controller.restore_keeping_settings(&saved).unwrap();
    assert_near(district.margin(60).into(), 9.0, 0.1);
}

#[test]
fn a_freeze_of_one_slot_keeps_its_block_from_teaching() {
    let mut district = warm();
    let slope = |district: &District| {
        district.controller.queue_status(Customer(0)).unwrap().estimate.unwrap().elasticity
    };
    let blocks = |district: &District| district.controller.status().iteration;
    let mut play_a_block = |is_frozen: bool| {
        let (before, block) = (slope(&district), blocks(&district));
        district.controller.set_frozen(is_frozen);
        while blocks(&district) == block {
            district.play(1);
            district.controller.set_frozen(false);
        }
        slope(&district) != before
    };
    assert_eq!([false, true, false].map(&mut play_a_block), [true, false, true]);
}
