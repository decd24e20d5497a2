//! Logs that could be misread in silence: each is read rightly, or gets a question or a warning.

use crate::drafts::{assert_drafts, draft, drafted};
use crate::readings::{fares, log, stamp, with};
use crate::support::{Folder, assert_near, host_sim};

const RECIPES: &str = "\"Preparing a log with DuckDB\" in docs/from-a-log.md";

fn replayed(log: &str, flags: &str, figure: &str) -> f64 {
    let json = drafted(log, flags).host_sim("run @market.toml --policy fixed --json").json();
    json["log"][figure].as_f64().unwrap()
}

#[test]
fn a_coded_outcome_is_read_from_the_pickups_or_asked_for() {
    let coded = with("status;pickup_time;dropoff_time", |it| match it.number % 5 {
        0..3 => format!("7;{};{}", stamp(it.at + 300), stamp(it.at + 1200)),
        code => format!("{};;{}", code - 2, stamp(it.at + 60)),
    })
    .replacen("time", "requested_at", 1);
    assert_drafts(&coded, "", &["served = 0.6 # real", "a mean of 15 minutes"]);
    assert_drafts(
        &coded,
        "--outcome-column none",
        &["many rows have no pickup", "a mean of 15 minutes"],
    );
    let bare = with("status", |it| (1 + it.number % 3).to_string());
    draft(&bare, "").1.assert_refused("It holds \"1\", \"2\" and \"3\"; name those with --served");
}

#[test]
fn a_column_that_contradicts_another_or_may_mean_something_else_is_named() {
    let booked = with("from_date", |it| stamp(it.at + 40_000)).replace("time", "booked_at");
    draft(&booked, "").1.assert_refused("\"from_date\" is often over an hour after \"booked_at\"");
    assert_drafts(&booked, "--time-column from_date", &["time = \"from_date\""]);
    draft(&with("n_orders;n_trips", |_| "2;1".into()), "")
        .1
        .assert_refused("--count-column, or give it none");
    assert_drafts(
        &with("order_id;n_orders", |it| format!("{};2", it.number)),
        "",
        &["--count-column none"],
    );
    assert_drafts(
        &fares(|_| "60".into()).replace("fare", "order_total"),
        "",
        &["value of the goods"],
    );
}

#[test]
fn a_flag_or_a_constant_is_no_zone() {
    let flagged = with("is_start;pickup_latitude;pickup_longitude", |_| "True;10.01;19.95".into());
    assert_drafts(&flagged, "", &["Took no column for the zone", "holds coordinates", RECIPES]);
    let zoned = with("pickup_city;area", |it| format!("Oslo;A{}", it.number % 3));
    assert_drafts(&zoned, "", &["queue = \"area\""]);
}

#[test]
fn a_likely_column_is_named_and_no_flag_is_ignored() {
    let plain = log("time;earnings;exec_time_seconds;Answered (Y/N)", |it| {
        format!("{};{};30;{}", stamp(it.at), it.fare, if it.number % 5 == 0 { "N" } else { "Y" })
    });
    assert_drafts(
        &plain,
        "",
        &["it with --fare-column", "it with --duration-column", "it with --outcome-column"],
    );
    assert_drafts(
        &plain,
        "--fare-column earnings --outcome-column Answered_(Y/N)",
        &["start_price = 16 #", "served = 0.8 #"],
    );
    for flag in [
        "--pay-column earnings",
        "--surge-column earnings",
        "--currency EUR",
        "--served Y",
        "--duration-unit seconds",
    ] {
        draft(&plain, flag).1.assert_refused(&format!("{} needs", flag.split(' ').next().unwrap()));
    }
    assert_drafts(&plain, "--dropoff-column Answered_(Y/N)", &["Could make nothing of \"Answered"]);
}

#[test]
fn a_figure_that_jumps_on_one_date_is_a_question() {
    let times = |at: u32, factor: f64| if at > 3 * 86_400 { factor } else { 1.0 };
    let cents = fares(|it| (it.fare * times(it.at, 100.0)).to_string());
    draft(&cents, "").1.assert_refused("the fare goes from about 16 to about 1,57");
    assert_drafts(&cents, "--to 2024-06-05", &["start_price = 16 #"]);
    let minutes = with("duration_seconds", |it| (600.0 / times(it.at, 60.0)).to_string());
    draft(&minutes, "").1.assert_refused("around 2024-06-06");
    assert_drafts(
        &fares(|it| (it.fare * times(it.at, 1.5)).to_string()),
        "",
        &["# real: the log's mean fare"],
    );
}

#[test]
fn ids_that_repeat_and_a_backlog_get_warnings() {
    let repeated =
        with("row;order_id;rider_id", |it| format!("{};{};7", it.number, it.number % 1800));
    assert_drafts(&repeated, "", &["25.0% of the rows repeat another row's \"order_id\""]);
    let regulars = drafted(&with("order_id;rider_id", |it| format!("{};7", it.number)), "");
    assert!(!regulars.read("market.toml").contains("Warning"));
    let backlog =
        log("time", |it| stamp(if (500..600).contains(&it.number) { 161_700 } else { it.at }));
    assert_drafts(&backlog, "", &["100 requests fall in the one minute of 2024-06-04 20:55"]);
}

#[test]
fn the_right_days_and_hours_are_replayed() {
    let moved = |it: crate::readings::Trip| {
        stamp(it.at).replace("-06-", if it.number % 5 < 3 { "-01-" } else { "-06-" })
    };
    assert_drafts(&log("time", moved), "", &["from = \"2024-06-03\""]);
    let midnights = (0..28).map(|day| {
        format!("|{},5000", 1_728_856_800 + 86_400 * day + if day > 13 { 3600 } else { 0 })
    });
    assert_drafts(
        &format!("timestamp,trips{}", midnights.collect::<String>()),
        "",
        &["every = \"1440m\""],
    );
    assert_drafts(
        "date,time|2024-06-03,25:10|2024-06-04,09:00|2024-06-04,10:07",
        "",
        &["read \"25:10\" as 2024-06-04 01:10"],
    );
    let blanks = log("date;time", |it| {
        if it.number % 25 == 0 { "2024-06-03;NaN".into() } else { stamp(it.at).replace(' ', ";") }
    });
    assert_drafts(
        &blanks,
        "",
        &["has no time in the column \"time\", and such rows are 96 of 2,400"],
    );
}

#[test]
fn a_thin_log_gets_a_fleet_that_serves_it() {
    let thin = log("time", |it| if it.number % 20 == 0 { stamp(it.at) } else { String::new() });
    assert_near(replayed(&thin, "", "fixed_trips"), replayed(&thin, "", "log_trips"), 0.05);
}

#[test]
fn another_currencys_rows_and_a_row_of_totals_are_no_requests() {
    let currency = |number: u32| if number.is_multiple_of(4) { "SEK" } else { "EUR" };
    let all = replayed(&(fares(|it| it.fare.to_string()) + "|Total;38400"), "", "log_requests");
    assert_near(all, 2400.0 / 7.0, 0.03);
    for mixed in [
        with("currency", |it| currency(it.number).into()),
        fares(|it| format!("{} {}", it.fare, currency(it.number))),
    ] {
        assert_near(replayed(&mixed, "--currency eur", "log_requests"), 0.75 * all, 0.01);
    }
}

#[test]
fn what_needs_preparing_is_sent_to_a_section_that_exists() {
    assert!(
        include_str!("../../../docs/from-a-log.md").contains("## Preparing a log with DuckDB\n")
    );
    for log in ["PAR1", "PK\u{3}\u{4}", "year,month,day,hour|2024,6,3,9"] {
        draft(log, "").1.assert_refused(RECIPES);
    }
    host_sim("markets --from-log a.csv b.csv").assert_refused(RECIPES);
    Folder::new().host_sim("markets --from-log @").assert_refused(RECIPES);
}
