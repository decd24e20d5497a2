//! Markets as platforms meet them: the books, the baselines and the faults that they once had.

use crate::support::{Folder, assert_near, host_sim, mean};

fn single_link() -> String {
    host_sim("markets single-link").stdout
}

/// The figures are a separate simulator's, for a slot.
#[test]
fn the_baselines_agree_with_the_reference() {
    let rule =
        "--set fare_base=1.822 --set pay_base=0.819 --set fare_gain=0.0664 --set pay_gain=0.0298";
    let json = host_sim(&format!("run impatient --policy fixed,surge {rule} --json")).json();
    assert_near(mean(&json, "fixed", "profit") / 40_320.0, 11.81, 0.01);
    assert_near(mean(&json, "fixed", "trips") / 40_320.0, 1.785, 0.01);
    assert_near(json["results"][0]["gave_up"].as_f64().unwrap(), 0.107, 0.03);
    assert_near(mean(&json, "surge", "profit") / 40_320.0, 18.92, 0.01);
}

#[test]
fn tuning_finds_a_rule_as_good_as_the_references() {
    let json = host_sim("run impatient --policy surge --json").json();
    assert!(mean(&json, "surge", "profit") / 40_320.0 > 0.985 * 18.92);
}

#[test]
fn parties_who_are_never_matched_bring_no_money() {
    let costs = |range: &str| {
        let market = Folder::with_market(single_link().replace("[0.0, 2.0]", range));
        let json = market.host_sim("run @market.toml --horizon 1e4 --runs 20 --json").json();
        ["estimate-first", "adaptive", "known-curves"].map(|policy| mean(&json, policy, "cost"))
    };
    for (low, high) in costs("[0.0, 2.0]").into_iter().zip(costs("[1000.0, 1002.0]")) {
        assert!(low > 0.0);
        assert_near(high, low, 0.15);
    }
}

#[test]
fn the_optimum_is_found_beside_a_queue_of_another_scale() {
    let dear =
        "[[servers]]\nname = \"s2\"\nprice = [1e9, 2e9]\ncurve = { shape = \"linear\", peak = 1 }";
    let market = single_link().replace("\"s1\"]]", "\"s1\"], [\"c1\", \"s2\"]]") + dear;
    let json = Folder::with_market(market).host_sim("check @market.toml --json").json();
    assert_near(json["phases"][0]["fluid_profit"].as_f64().unwrap(), 0.25, 1e-6);
}

#[test]
fn a_policy_may_beat_the_optimum_of_each_phase() {
    let phases =
        "[[phases]]\nfrom = 0\nfactors = { s1 = 0 }\n[[phases]]\nfrom = 5\nfactors = { c1 = 0 }";
    let folder = Folder::with_market(format!("period = 10\n{}{phases}", single_link()));
    assert_eq!(folder.host_sim("verify @market.toml --horizon 1e5").code, 0);
}

#[test]
fn a_sweep_varies_the_elasticities_the_match_value_and_the_rails() {
    for (name, values) in [
        ("elasticity", "1,2"),
        ("match_value", "0,5"),
        ("hold", "1,10"),
        ("max_change", "0.05,2"),
        ("price_step", "0.01,2"),
    ] {
        let line = format!("sweep impatient --vary {name} --values {values} --policy adaptive");
        let json = host_sim(&format!("{line} --horizon 2000 --runs 2 --json")).json();
        assert_ne!(json["steps"][0]["results"], json["steps"][1]["results"], "{name}");
    }
}
