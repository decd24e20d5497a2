//! The simulator reproduces a separate implementation's figures.

use crate::support::{Folder, assert_near, host_sim, mean};

#[test]
fn single_link() {
    let json =
        host_sim("run single-link --runs 40 --policy probabilistic,threshold,known-curves --json")
            .json();
    for (policy, regret, queue) in [
        ("probabilistic", 13_400.0, 3.65),
        ("threshold", 16_200.0, 4.9),
        ("known-curves", 8_090.0, 2.52),
    ] {
        assert_near(mean(&json, policy, "regret"), regret, 0.08);
        assert_near(mean(&json, policy, "avg_queue"), queue, 0.08);
    }
    assert_eq!(json["results"][0]["max_queue"], 10);
}

#[test]
fn known_curves_on_three_by_three() {
    let json = host_sim("run three-by-three --runs 2 --policy known-curves --json").json();
    assert_near(mean(&json, "known-curves", "regret"), 18_680.0, 0.01);
    assert_near(mean(&json, "known-curves", "avg_queue"), 3.20, 0.02);
}

#[test]
fn cents_learn_as_dollars_do() {
    let run = |market| {
        host_sim(&format!("run {market} --runs 1000 --horizon 1e4 --policy probabilistic --json"))
            .json()
    };
    let (dollars, cents) = (run("three-by-three"), run("cents"));
    // Rounding soon parts two runs. Each mean has a standard error of 1.2%.
    assert_near(
        mean(&cents, "probabilistic", "cost"),
        100.0 * mean(&dollars, "probabilistic", "cost"),
        0.05,
    );
}

/// With the best fixed prices, all that is lost is the parties left waiting at the end. Half of the
/// time they are customers, who would have paid 1.5, and otherwise servers, who would have cost 0.5.
#[test]
fn the_control_variate_leaves_the_mean_alone() {
    for (arrivals, variance) in [("bernoulli", 0.1875), ("poisson", 0.25)] {
        let left_waiting = (2.0 * variance * 1000.0 * std::f64::consts::FRAC_2_PI).sqrt();
        let market = host_sim("markets single-link").stdout.replace("bernoulli", arrivals);
        let line = "run @market.toml --policy known-curves --set nudge_scale=0 --horizon 1000 --runs 4000 --json";
        let regret = &Folder::with_market(market).host_sim(line).json()["results"][0]["regret"];
        let (mean, ci95) = (regret["mean"].as_f64().unwrap(), regret["ci95"].as_f64().unwrap());
        assert!((mean - 0.5 * left_waiting).abs() < 1.5 * ci95 && ci95 < 0.8, "{regret}");
    }
}
