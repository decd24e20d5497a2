//! `adaptive` on simulated markets that are thin, odd or random.

use crate::support::{Folder, assert_near, host_sim, mean};

#[test]
fn it_takes_counts_from_thin_to_thousands() {
    for (peak, holding_cost) in [(0.04, 1e-4), (1.0, 1e-3), (100.0, 1e-2), (20_000.0, 1e-2)] {
        let market = host_sim("markets single-link")
            .stdout
            .replace("bernoulli", "poisson")
            .replace("peak = 1.0", &format!("peak = {peak}"));
        let json = Folder::with_market(market).host_sim(&format!("run @market.toml --policy adaptive,told --runs 4 --holding-cost {holding_cost} --horizon 3e5 --json")).json();
        assert!(mean(&json, "adaptive", "cost") < 1.5 * mean(&json, "told", "cost"), "{json}");
    }
}

#[test]
fn with_no_holding_cost_regret_and_queues_still_grow_slowly() {
    let run = |horizon| {
        host_sim(&format!(
            "run single-link --policy adaptive --holding-cost 0 --horizon {horizon} --json"
        ))
        .json()
    };
    let (short, long) = (run("1e4"), run("1e6"));
    let exponent =
        |figure| (mean(&long, "adaptive", figure) / mean(&short, "adaptive", figure)).log(100.0);
    assert!(exponent("regret") < 0.6 && exponent("avg_queue") < 0.3, "{short} {long}");
}

#[test]
fn random_markets_are_valid_and_repeat() {
    for seed in 0..12 {
        let market = host_sim(&format!("markets --random {seed}")).stdout;
        assert_eq!(market, host_sim(&format!("markets --random {seed}")).stdout);
        let json = Folder::with_market(market)
            .host_sim("run @market.toml --policy adaptive --runs 1 --horizon 5e4 --json")
            .json();
        assert!(json["results"][0]["profit_lost"].as_f64().unwrap() < 0.5, "seed {seed}: {json}");
    }
}

#[test]
fn the_best_price_may_lie_at_the_end_of_the_range() {
    let market = r#"
        arrivals = "poisson"
        holding_cost = 0.01
        links = [["buyer", "seller"]]
        customers = [{ name = "buyer", price = [0, 6], curve = { shape = "table", points = [[0, 5], [10, 0]] } }]
        servers = [{ name = "seller", price = [0, 10], curve = { shape = "linear", peak = 8 } }]
    "#;
    let json = Folder::with_market(market)
        .host_sim("run @market.toml --policy adaptive --runs 4 --horizon 1e5 --json")
        .json();
    assert!(json["results"][0]["profit_lost"].as_f64().unwrap() < 0.05, "{json}");
}

#[test]
fn identical_queues_wait_alike() {
    let rider = |name| {
        format!(
            r#"{{ name = "{name}", price = [0, 2], curve = {{ shape = "linear", peak = 0.4 }} }}"#
        )
    };
    let market = format!(
        r#"arrivals = "poisson"
        holding_cost = 0.005
        links = [["a", "driver"], ["b", "driver"], ["c", "driver"]]
        customers = [{}]
        servers = [{{ name = "driver", price = [0, 2], curve = {{ shape = "linear", peak = 1.2 }} }}]"#,
        ["a", "b", "c"].map(rider).join(", ")
    );
    let json = Folder::with_market(market)
        .host_sim("run @market.toml --policy adaptive --horizon 1e5 --json")
        .json();
    let waits =
        [0, 1, 2].map(|queue| json["results"][0]["queues"][queue]["wait"].as_f64().unwrap());
    assert_near(
        waits.into_iter().fold(0.0, f64::max),
        waits.into_iter().fold(f64::MAX, f64::min),
        0.05,
    );
}

#[test]
fn it_keeps_near_the_tuned_surge_rule_on_random_markets() {
    for seed in 0..4 {
        let market = host_sim(&format!("markets --random {seed} --field")).stdout;
        let json = Folder::with_market(market)
            .host_sim("run @market.toml --policy adaptive,surge --runs 2 --json")
            .json();
        let [ours, theirs] = ["adaptive", "surge"].map(|policy| mean(&json, policy, "profit"));
        assert!(ours > 0.85 * theirs, "seed {seed}: {ours} and {theirs}");
    }
}

#[test]
fn it_finds_a_queue_again_after_pricing_everyone_out() {
    let market = r#"
        arrivals = "poisson"
        holding_cost = 0.02
        links = [["near", "driver"], ["far", "driver"]]
        customers = [
            { name = "near", price = [1, 4], start_price = 2, curve = { shape = "log-linear", rate = 10, elasticity = 2 } },
            { name = "far", price = [1, 5], start_price = 4.9, curve = { shape = "table", points = [[1, 25], [3.5, 0]] } },
        ]
        servers = [{ name = "driver", price = [0.5, 3], start_price = 1.5, curve = { shape = "isoelastic", rate = 25, elasticity = 1.5 } }]
    "#;
    let json = Folder::with_market(market)
        .host_sim("run @market.toml --policy adaptive --runs 8 --horizon 2e4 --json")
        .json();
    assert!(json["results"][0]["profit_lost"].as_f64().unwrap() < 0.1, "{json}");
}

#[test]
fn a_price_step_of_one_percent_costs_under_five() {
    let market = host_sim("markets three-by-three").stdout;
    let cost = |market: String| {
        mean(
            &Folder::with_market(market)
                .host_sim("run @market.toml --policy adaptive --runs 4 --json")
                .json(),
            "adaptive",
            "cost",
        )
    };
    assert!(cost(market.replace("2.0]", "2.0]\nprice_step = 0.02")) < 1.05 * cost(market));
}
