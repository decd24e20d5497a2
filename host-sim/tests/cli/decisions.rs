//! What the headline says before and after its figures.

use crate::drafts::{city_log, drafted};
use crate::support::{Folder, assert_near, host_sim, mean};

const BOTH: &str = "--policy adaptive,fixed --runs 4";

/// The paragraphs under the heading, each on one line.
fn paragraphs(folder: &Folder, line: &str) -> Vec<String> {
    let output = folder.host_sim(line);
    assert_eq!(output.code, 0, "{}", output.stderr);
    output.stdout.split("\n\n").skip(1).map(|text| text.replace('\n', " ")).collect()
}

/// The number that follows some words.
fn after(text: &str, words: &str) -> f64 {
    let rest = text.split_once(words).unwrap_or_else(|| panic!("no {words:?} in: {text}")).1;
    rest.split(['%', ' ']).next().unwrap().parse().unwrap()
}

/// Five days of completed trips, with a rush in each evening.
fn trips_alone() -> Folder {
    let count = |hour: u32| if (16..21).contains(&(hour % 24)) { 900 } else { 450 };
    let rows = (0..120).map(|hour| {
        format!("|2024-06-{:02} {:02}:00,{},15", 3 + hour / 24, hour % 24, count(hour))
    });
    drafted(&format!("time,trips,fare{}", rows.collect::<String>()), "")
}

#[test]
fn a_log_with_no_unserved_requests_says_so_first_and_gains_more_the_more_it_hides() {
    let folder = trips_alone();
    assert!(folder.read("market.toml").contains("\nusual_busy = 0."));
    let said = paragraphs(&folder, &format!("run @market.toml {BOTH}"));
    assert!(said[0].starts_with("The log has no unserved requests"), "{said:?}");
    let gains = ["which is ", "the gain in money is ", "if 5% do, ", "if 10% do and "]
        .map(|it| after(&said[0], it));
    assert!(gains.is_sorted() && gains[3] > gains[0] + 2.0, "{gains:?}");
    assert!(said[1].starts_with("Recommendation: count your unserved requests"), "{said:?}");
    let with_outcomes = paragraphs(&drafted(&city_log(), ""), &format!("run @market.toml {BOTH}"));
    assert!(!with_outcomes[0].contains("unserved"));
}

#[test]
fn a_gain_from_lower_pay_is_called_that_in_the_first_sentence() {
    let folder = trips_alone();
    let sweep = format!("sweep @market.toml --vary pay-floor --values 1,0.6 {BOTH}");
    let first = &paragraphs(&folder, &sweep)[0];
    assert!(
        first.starts_with("At pay_floor = 0.6") && first.contains("mostly from lower pay"),
        "{first}"
    );
    let town = format!("run town {BOTH}");
    let (said, json) = (paragraphs(&folder, &town), host_sim(&format!("{town} --json")).json());
    let earnings =
        |place: usize| json["results"][place]["fleet"]["earnings_an_hour"].as_f64().unwrap();
    let sentence = said[0].split(". ").next().unwrap();
    assert_near(
        after(sentence, "an hour fall by "),
        100.0 * (1.0 - earnings(0) / earnings(1)),
        0.02,
    );
    assert!(said[1].starts_with("Recommendation: do not count on this gain"));
}

#[test]
fn a_sweep_of_the_fleet_or_the_floor_is_the_run_of_that_file() {
    let street = host_sim("markets street").stdout;
    let line = |key: &str| street.lines().filter(|line| line.starts_with(key)).nth(1).unwrap();
    let (rate, today) =
        (after(&line("curve").replace(',', ""), "rate = "), after(line("start_price"), "= "));
    let floor =
        format!("price = [{}, {}", today * 0.75, line("price =").split_once(", ").unwrap().1);
    let halved =
        line("curve").replace(&format!("rate = {rate}"), &format!("rate = {}", rate / 2.0));
    for (vary, old, new) in [
        ("fleet --values 0.5", line("curve"), halved),
        ("pay-floor --values 0.75", line("price ="), floor),
    ] {
        let flags = "--policy adaptive --runs 1 --horizon 1d --json";
        let swept = host_sim(&format!("sweep street --vary {vary} {flags}")).json();
        let run = Folder::with_market(street.replace(old, &new))
            .host_sim(&format!("run @market.toml {flags}"))
            .json();
        assert_eq!(
            mean(&swept["steps"][0], "adaptive", "profit"),
            mean(&run, "adaptive", "profit")
        );
    }
    host_sim("sweep street --vary pay-floor --values 9").assert_refused("a share of today's pay");
}

#[test]
fn a_switchbacks_interval_is_that_of_the_counts() {
    let market = r#"
        arrivals = "poisson"
        slot_seconds = 60
        horizon = "56d"
        holding_cost = 0.1
        margin = 5
        links = [["riders", "cars"]]
        customers = [{ name = "riders", price = [5, 30], start_price = 15, curve = { shape = "log-linear", rate = 1, elasticity = 1 } }]
        servers = [{ name = "cars", price = [10, 20], start_price = 10, gives_up_after = 30, curve = { shape = "log-linear", rate = 3, elasticity = 1 } }]
    "#;
    let said = paragraphs(
        &Folder::with_market(market),
        "run @market.toml --policy adaptive,fixed --runs 2",
    );
    // Four weeks have 84 pairs of turns, each with 160 trips that are Poisson.
    assert_near(after(&said[0], "to about ±"), 220.0 * (2.0 / 160.0 / 84f64).sqrt(), 0.1);
    assert_eq!(said[1], "Recommendation: keep today's prices.");
}

#[test]
fn a_gain_too_small_to_prove_gets_other_checks_and_the_report_ends_in_its_recommendation() {
    let folder = Folder::new();
    let said = paragraphs(&folder, &format!("run metro {BOTH} --report @page.html"));
    assert!(
        said[1].contains("too small to prove") && said[1].contains("check that your margin holds"),
        "{said:?}"
    );
    let page = folder.read("page.html");
    assert!(page.contains(&format!("<b>{}</b></p>\n</div>", said[1])));
    assert_eq!(page.matches("<details open>").count(), 1);
}

#[test]
fn a_thin_market_with_idle_drivers_and_a_floor_keeps_todays_money() {
    let mut dice = fastrand::Rng::with_seed(1);
    let time = |_| dice.u32(..14) * 86_400 + (0..4).map(|_| dice.u32(..21_600)).sum::<u32>();
    let rows: String =
        (0..8400).map(time).map(|at| format!("|{},15", crate::readings::stamp(at))).collect();
    let json = drafted(&format!("time,fare{rows}"), "")
        .host_sim("run @market.toml --policy adaptive,fixed --json")
        .json();
    let share = mean(&json, "adaptive", "money") / mean(&json, "fixed", "money");
    assert!(share > 0.99, "{share}");
}
