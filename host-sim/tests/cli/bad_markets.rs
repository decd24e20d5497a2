//! A bad market file gets exit 2 and a short message with the cause and the line.

use crate::support::{Folder, MARKET};

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    Folder::with_market(bytes).host_sim("check @market.toml").assert_refused(cause);
}

#[test]
fn each_fault_is_named_with_its_line() {
    for (good, bad, cause) in [
        (
            "holding_cost",
            "holding_cots",
            "line 3: unknown key \"holding_cots\"; did you mean \"holding_cost\"?",
        ),
        ("peak = 1.0", "peek = 1.0", "line 9: unknown key \"peek\"; did you mean \"peak\"?"),
        ("peak = 1.0", "peak = 1.0, exponent = 2", "line 9: unknown key \"exponent\""),
        ("\"linear\"", "\"liner\"", "line 9: unknown shape \"liner\"; did you mean \"linear\"?"),
        ("\"van\"]]", "\"vam\"]]", "line 4: unknown name \"vam\"; did you mean \"van\"?"),
        ("{ car =", "{ bus =", "line 27: unknown name \"bus\""),
        ("name = \"van\"", "name = \"rider\"", "line 17: the name \"rider\" is repeated"),
        ("\"van\"]]", "\"car\"]]", "line 4: the link [\"rider\", \"car\"] is repeated"),
        (
            "[\"rider\", \"van\"]",
            "[\"van\", \"rider\"]",
            "line 4: a link must name a customer and then a server",
        ),
        (", [\"rider\", \"van\"]", "", "line 16: \"van\" has no link"),
        ("0.01", "nan", "line 3: holding_cost must be a finite number"),
        ("0.01", "\"0.01\"", "line 3: holding_cost must be a number, not text"),
        ("holding_cost = 0.01", "", "the market must have the key holding_cost"),
        ("10.0]", "inf]", "line 8: price must be a finite number"),
        (
            "[2.0, 10.0]",
            "[10.0, 2.0]",
            "line 8: price must be [lowest, highest], and this range is reversed",
        ),
        ("[2.0, 10.0]", "[1e6, 1000001]", "line 6: \"rider\": the price range must span"),
        ("10.0]", "10.0]\nstart_price = 11", "line 9: start_price must be from 2 to 10, not 11"),
        ("10.0]", "10.0]\nmax_queue = 2.5", "line 9: max_queue must be a whole number"),
        ("10.0]", "10.0]\nprice_step = 7", "line 6: \"rider\": price_step must have two multiples"),
        ("0.75]]", "0.25]]", "line 14: the curve runs the wrong way"),
        ("exponent = 2.0", "exponent = -2.0", "line 19: exponent must be above 0"),
        (
            "peak = 1.0",
            "peak = 1.5",
            "line 9: \"rider\" reaches rate 1.5, but a Bernoulli rate is at most 1",
        ),
        ("rider = 0.5", "rider = 1.5", "line 23: \"rider\" reaches rate 1.5"),
        ("from = 2000", "from = 1000", "line 26: phases are out of order"),
        ("name = \"mine\"", "period = 1500", "line 26: from must be less than the period"),
        ("name = \"mine\"", "name = \"a\"\nName = \"b\"", "line 2: name is given twice"),
        ("name = \"mine\"", "name = \"mine", "line 1: "),
    ] {
        assert!(MARKET.contains(good), "{good}");
        assert_refused(MARKET.replacen(good, bad, 1), cause);
    }
}

#[test]
fn limits_are_refused_without_an_echo() {
    let phases: String =
        (3000..14_000).map(|from| format!("[[phases]]\nfrom = {from}\n")).collect();
    assert_refused(format!("{MARKET}{phases}"), "phases must keep to the limit of 10000");
    assert_refused(
        MARKET.replace("[1.0, 0.0], ", &"[1.0, 0.0], ".repeat(10_000)),
        "points must keep to the limit of 10000",
    );
    assert_refused(format!("{MARKET}#{}", "x".repeat(9 << 20)), "over the limit of 8 MiB");
    assert_refused(format!("links = {}", "[".repeat(100_000)), "limit of 80 levels");
    assert_refused(format!("{}b = 1", "a.".repeat(100_000)), "limit of 80 levels");
    assert_refused(format!("{} = 1", "k".repeat(100_000)), "unknown key");
    assert_refused(
        MARKET.replace("bernoulli", "poisson").replace("peak = 1.0", "peak = 1e9"),
        "peak must be from 1e-9 to 1e6",
    );
}

#[test]
fn other_files_are_not_markets() {
    assert_refused("", "must have the key customers");
    assert_refused(b"# fine\nname = \"caf\xe9\"", "line 2: this is not UTF-8 text");
    Folder::new().host_sim("check @").assert_refused("is a folder");
}
