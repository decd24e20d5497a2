//! `verify` on one market. The whole of it is a step of CI.

use crate::support::host_sim;

#[test]
fn it_passes_the_papers_policy_and_fails_a_broken_one() {
    let sound = host_sim("verify single-link --json").json();
    assert_eq!(sound["pass"], true);
    let results: Vec<_> =
        sound["claims"].as_array().unwrap().iter().map(|row| &row["result"]).collect();
    assert!(results.len() >= 9 && results.contains(&&"differs".into()), "{sound}");
    for (fault, claim) in
        [("nudge_scale=0", "no faster than T^(gamma/2)"), ("accuracy_scale=1000", "regret grows")]
    {
        let broken = host_sim(&format!("verify single-link --policy probabilistic --set {fault}"));
        assert_eq!(broken.code, 1);
        assert!(
            broken.stdout.lines().any(|line| line.contains(claim) && line.ends_with("FAIL")),
            "{}",
            broken.stdout
        );
    }
}

#[test]
fn it_says_which_bounds_do_not_apply() {
    let output = host_sim("verify shock --horizon 1e5");
    assert_eq!(output.code, 0);
    assert!(output.stdout.contains("passes its cap") && output.stdout.contains("do not apply"));
    host_sim("verify --horizon 1e5").assert_refused("MARKET");
}
