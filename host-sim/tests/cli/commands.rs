//! `run`, `check` and `markets`, as a user meets them.

use crate::support::{Folder, MARKET, assert_near, host_sim};

#[test]
fn each_of_the_papers_kind_of_market_runs_with_the_policies_that_suit_it() {
    let markets = host_sim("markets --json").json();
    assert_eq!(markets["markets"].as_array().unwrap().len(), 26);
    for market in &markets["markets"].as_array().unwrap()[1..12] {
        let name = market["name"].as_str().unwrap();
        let output = host_sim(&format!("run {name} --horizon 2000 --runs 2 --json"));
        let (json, has_counts) = (output.json(), ["busy", "nyc-day"].contains(&name));
        let results = json["results"].as_array().unwrap();
        assert_eq!(results.iter().any(|result| result["policy"] == "threshold"), !has_counts);
        assert_eq!(
            output.stderr.contains("and threshold: the paper's policies take at most one"),
            has_counts
        );
        for result in results {
            let mean = |figure: &str| result[figure]["mean"].as_f64().unwrap();
            assert_near(
                mean("regret")
                    + json["holding_cost"].as_f64().unwrap() * 2000.0 * mean("avg_queue"),
                mean("cost"),
                1e-9,
            );
            assert!(result["cost"]["worst"].as_f64().unwrap() >= mean("cost"));
        }
    }
}

#[test]
fn each_field_market_compares_adaptive_with_the_baselines() {
    let markets = host_sim("markets --json").json();
    let markets = markets["markets"].as_array().unwrap();
    for market in markets[..1].iter().chain(&markets[12..]) {
        let name = market["name"].as_str().unwrap();
        let json = host_sim(&format!("run {name} --horizon 500 --runs 2 --json")).json();
        let policies = json["results"].as_array().unwrap().iter().map(|result| &result["policy"]);
        let policies: Vec<&str> = policies.map(|name| name.as_str().unwrap()).collect();
        assert!(
            policies.contains(&"adaptive") && policies.ends_with(&["surge", "fixed", "best-fixed"]),
            "{policies:?}"
        );
    }
}

#[test]
fn a_printed_market_runs_as_the_built_in_one() {
    let flags = "--horizon 5000 --runs 2 --json";
    let copy = Folder::with_market(host_sim("markets curved").stdout)
        .host_sim(&format!("run @market.toml {flags}"));
    assert_eq!(copy.json(), host_sim(&format!("run curved {flags}")).json());
}

#[test]
fn results_depend_on_the_seed_and_not_on_threads_or_spelling() {
    let run = |flags: &str| {
        host_sim(&format!("run three-by-three --runs 5 --json {flags}")).json()["results"].clone()
    };
    let first = run("--horizon 20000 --threads 1");
    assert_eq!(first, run("--horizon 20_000 --threads 3 --gamma 1/6"));
    assert_eq!(first, run("--horizon 2e4 --preset Experiment"));
    assert_ne!(first, run("--horizon 2e4 --seed 2"));
}

#[test]
fn max_queue_holds_every_policy() {
    let json = host_sim("run curved --horizon 2e4 --runs 2 --max-queue 2 --json").json();
    assert!(json["results"].as_array().unwrap().iter().all(|result| result["max_queue"] == 2));
}

#[test]
fn the_theorem_preset_warns_of_a_short_horizon() {
    let output = host_sim("run single-link --preset theorem --policy probabilistic --runs 1");
    assert!(output.stderr.contains("one gradient step takes at least 3,22"), "{}", output.stderr);
}

#[test]
fn bad_flags_are_refused() {
    for (line, cause) in [
        ("run three-by-tree", "did you mean \"three-by-three\"?"),
        ("markets nowhere", "no built-in market"),
        ("run busy --policy probabilistic", "shorter slot or the adaptive policy"),
        ("run thin --horizon 0", "whole number from 1"),
        ("run thin --runs 2.5", "whole number"),
        ("run thin --gamma 1/0", "expected a number"),
        ("run thin --gamma 2", "gamma must be from"),
        ("run thin --holding-cost -1", "holding cost must be"),
        ("run thin --set nudge=1", "did you mean \"nudge_scale\"?"),
        ("run thin --policy treshold", "threshold"),
    ] {
        host_sim(line).assert_refused(cause);
    }
}

#[test]
fn check_names_the_assumptions_that_fail() {
    let failures = |market: &str| {
        let json = host_sim(&format!("check {market} --json")).json();
        let failed =
            json["assumptions"].as_array().unwrap().iter().filter(|entry| entry["holds"] == false);
        failed.map(|entry| entry["name"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert!(failures("single-link").is_empty());
    assert_eq!(failures("three-by-three"), ["profit is strongly concave in the flows"]);
    assert!(failures("shock").contains(&"the market stands still".to_owned()));
    let json = host_sim("check single-link --json").json();
    assert_near(json["queues"][0]["price"].as_f64().unwrap(), 1.5, 1e-4);
    assert_near(json["links"][0]["flow"].as_f64().unwrap(), 0.25, 1e-4);
}

#[test]
fn check_says_where_it_uses_the_concave_envelope() {
    let lumpy = r#"{ shape = "table", points = [[2, 1], [6, 1], [6.001, 0.05], [10, 0]] }"#;
    let output = Folder::with_market(MARKET.replace(r#"{ shape = "linear", peak = 1.0 }"#, lumpy))
        .host_sim("check @market.toml");
    assert!(
        output.stdout.contains("rider earns its part only by mixing prices"),
        "{}",
        output.stdout
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut stderr = Vec::new();
    assert_eq!(host_sim::main(["host-sim", "markets", "city"], &mut writer, &mut stderr), 0);
    assert!(stderr.is_empty());
}
