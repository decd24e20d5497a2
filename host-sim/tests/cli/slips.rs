//! What people mistype is named in plain words, and what is legal but surely a slip gets a warning.

use crate::support::{Folder, MARKET, Output, host_sim};

fn checked(good: &str, bad: &str) -> Output {
    assert!(MARKET.contains(good), "{good}");
    Folder::with_market(MARKET.replacen(good, bad, 1)).host_sim("check @market.toml")
}

#[track_caller]
fn assert_warned(output: &Output, cause: &str) {
    assert!(output.code == 0 && output.stderr.contains("warning: "), "{}", output.stderr);
    assert!(output.stderr.contains(cause), "expected {cause:?} in: {}", output.stderr);
}

#[test]
fn a_syntax_error_shows_its_line_its_cause_and_what_to_type() {
    for (good, bad, cause, advice) in [
        ("\"mine\"", "\u{201c}mine\u{201d}", "typographic", "\""),
        ("= 0.01", "=\u{a0}0.01", "non-breaking space", "space"),
        ("0.01", "$0.01", "currency sign", "without $"),
        ("0.01", "0.01 €", "currency sign", "without €"),
        ("0.01", "1%", "percent", "0.01"),
        ("0.01", "0,01", "decimal comma", "0.01"),
        ("from = 1000", "from = 1,000", "thousands", "1000"),
        ("0.01", "1/4", "fraction", "0.25"),
        ("name = \"mine\"", "```toml", "Markdown", "delete"),
        ("{ car =", "{ old car =", "needs quotes", "\"old car\""),
    ] {
        let output = checked(good, bad);
        output.assert_refused(cause);
        let mut lines = output.stderr.lines().skip_while(|line| !line.contains(" | "));
        let (shown, mark) = (lines.next().unwrap(), lines.next().unwrap());
        assert!(shown.contains(bad.split('\u{a0}').next_back().unwrap()), "{}", output.stderr);
        assert!(mark.contains('^') && mark.contains(advice), "{}", output.stderr);
    }
}

#[test]
fn a_misplaced_key_or_point_is_named() {
    checked("{ car = 0.25 }", "{ car = 0.25 }\nperiod = 5000")
        .assert_refused("above the first table");
    checked("[3.0, 0.5], ", "[3.0, 0.5], [4.0, 0.45], ").assert_refused("at the point [4, 0.45]");
}

#[test]
fn names_that_look_the_same_are_the_same() {
    let market =
        MARKET.replacen("\"van\"", "\"caf\u{e9}\"", 1).replace("\"van\"", "\"cafe\u{301}\"");
    assert_eq!(Folder::with_market(market).host_sim("check @market.toml").code, 0);
}

#[test]
fn a_likely_slip_in_a_file_gets_a_warning() {
    assert_eq!(checked("mine", "sound").stderr, "");
    let in_another_unit = "[[0.01, 0.0], [0.03, 0.5], [0.05, 0.75]]";
    assert_warned(
        &checked("[[1.0, 0.0], [3.0, 0.5], [5.0, 0.75]]", in_another_unit),
        "\"car\": every point",
    );
    let logistic = "\"logistic\", steepness = 5, midpoint = 0.5";
    assert_warned(&checked("\"linear\"", logistic), "\"rider\": its midpoint");
    assert_warned(&checked("name = \"mine\"", "period = 3000"), "from = 0");
}

#[test]
fn a_flag_or_value_that_changes_nothing_gets_a_warning() {
    let quick = |line: &str| host_sim(&format!("{line} --horizon 1,000 --runs 2"));
    assert_warned(&quick("run kinks --policy adaptive --gamma 0.1"), "--gamma changes nothing");
    assert_warned(
        &quick("run kinks --policy threshold --set patience=9"),
        "patience changes nothing",
    );
    assert_warned(
        &quick("sweep kinks --policy threshold --vary max-queue --values 500,900"),
        "change nothing",
    );
    assert_eq!(quick("run kinks --policy threshold --gamma 0.1").stderr, "");
}

#[test]
fn a_bad_setting_is_refused_whichever_policy_runs() {
    for policy in ["adaptive", "threshold", "known-curves"] {
        for (flag, cause) in
            [("--set patience=0", "patience"), ("--gamma 7", "gamma"), ("--seed 1e30", "seed")]
        {
            host_sim(&format!("run kinks --policy {policy} {flag}")).assert_refused(cause);
        }
    }
    assert!(host_sim("run --help").stdout.contains("nudge_scale"));
}

#[test]
fn check_shows_a_narrow_margin() {
    let market = host_sim("markets single-link").stdout.replace("[0.0, 2.0]", "[1000, 1002]");
    let shown = Folder::with_market(market).host_sim("check @market.toml").stdout;
    assert!(shown.contains("1,001.5") && shown.contains("1,000.5"), "{shown}");
}
