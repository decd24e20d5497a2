//! A draft reads each column by the log's own evidence, or asks.

use crate::drafts::{assert_drafts, draft, drafted};
use crate::support::assert_near;

/// One of 2,400 requests in the week from Monday 3 June 2024.
#[derive(Clone, Copy)]
pub struct Trip {
    pub number: u32,
    /// The second of the week.
    pub at: u32,
    /// 16 on average.
    pub fare: f64,
    /// 720 on average.
    seconds: u32,
}

pub fn stamp(second: u32) -> String {
    let [hour, minute] = [second / 3600 % 24, second / 60 % 60];
    format!("2024-06-{:02} {hour:02}:{minute:02}:{:02}", 3 + second / 86_400, second % 60)
}

pub fn log(header: &str, row: impl Fn(Trip) -> String) -> String {
    let trip = |number: u32| Trip {
        number,
        at: 251 * number + 11_000,
        fare: [12.5, 16.0, 19.5][number as usize % 3],
        seconds: 360 + 30 * (7 * number % 25),
    };
    let rows = (0..2400).map(trip).map(row).filter(|row| !row.is_empty());
    rows.fold(header.to_owned(), |log, row| log + "|" + &row)
}

/// With a time and a fare, and then these columns.
pub fn with(headings: &str, cells: impl Fn(Trip) -> String) -> String {
    log(&format!("time;fare;{headings}"), |trip| {
        format!("{};{};{}", stamp(trip.at), trip.fare, cells(trip))
    })
}

pub fn fares(fare: impl Fn(Trip) -> String) -> String {
    log("time;fare", |trip| format!("{};{}", stamp(trip.at), fare(trip)))
}

#[test]
fn thousands_are_told_from_decimals_by_their_neighbours_or_by_a_flag() {
    let unclear = fares(|trip| format!("Rp {:.3}", trip.fare));
    draft(&unclear, "").1.assert_refused("--decimal comma");
    assert_drafts(&unclear, "--decimal comma", &["start_price = 16000 ", "in \"Rp\""]);
    assert_drafts(&unclear, "--decimal point", &["start_price = 16 "]);
    for (cells, mean) in
        [(["900", "1,300"], 1100), (["2,5", "1,500"], 2), (["1.000.000", "2.000"], 2000)]
    {
        let log = fares(|trip| {
            cells[usize::from(trip.number % 2 == 1 || mean == 2000 && trip.number > 0)].to_owned()
        });
        assert_drafts(&log, "", &[&format!("start_price = {mean} ")]);
    }
}

#[test]
fn two_currencies_are_never_averaged() {
    let krona = |trip: Trip| trip.number.is_multiple_of(5);
    let in_cells =
        fares(|trip| if krona(trip) { "176 kr".into() } else { format!("€{}", trip.fare) });
    draft(&in_cells, "").1.assert_refused("--currency");
    assert_drafts(&in_cells, "--currency kr", &["start_price = 176 "]);
    let in_a_column = with("currency", |trip| if krona(trip) { "SEK" } else { "EUR" }.into());
    draft(&in_a_column, "").1.assert_refused("\"EUR\" and \"SEK\"");
}

#[test]
fn a_trip_has_the_same_length_however_it_is_written() {
    type Form = fn(Trip) -> String;
    let forms: [(&str, Form); 8] = [
        ("duration", |trip| trip.seconds.to_string()),
        ("duration", |trip| format!("{}:{:02}", trip.seconds / 60, trip.seconds % 60)),
        ("duration", |trip| format!("0:{:02}:{:02}", trip.seconds / 60, trip.seconds % 60)),
        ("duration", |trip| (f64::from(trip.seconds) / 86_400.0).to_string()),
        ("duration", |trip| format!("{} min", f64::from(trip.seconds) / 60.0)),
        ("duration_ms", |trip| (1000 * trip.seconds).to_string()),
        ("end", |trip| stamp(trip.at + trip.seconds)),
        ("end;trip seconds", |trip| {
            format!("{};{}", stamp((trip.at + trip.seconds).div_ceil(900) * 900), trip.seconds)
        }),
    ];
    for (headings, cells) in forms {
        assert_drafts(
            &with(headings, cells),
            "",
            &["a mean of 12 minutes", "after = [\"7m\", \"17m\"]"],
        );
    }
    let unclear = with("duration", |_| "150".into());
    draft(&unclear, "").1.assert_refused("--duration-unit and one of seconds and minutes");
    assert_drafts(&unclear, "--duration-unit minutes", &["after = [\"150m\", \"150m\"]"]);
    assert_drafts(
        &with("end", |trip| stamp(trip.at + 100 * trip.seconds)),
        "",
        &["a mean of 1,200 minutes"],
    );
}

#[test]
fn pay_and_surge_give_the_real_margin_and_the_base_fare() {
    let paid = with("driver_pay", |trip| (0.85 * trip.fare).to_string());
    assert_drafts(
        &paid,
        "",
        &["margin = 2.4 # real", "price = [13.6, 27.2]", "start_price = 13.6 # real"],
    );
    assert_drafts(
        &with("driver_pay", |_| "1400".into()),
        "",
        &["so it is not used", "margin = 5.6 # assumed"],
    );
    let surge = |trip: Trip| f64::from(1 + trip.number % 2);
    let surged = log("time,fare,surge", |trip| {
        format!("{},{},{}", stamp(trip.at), trip.fare * surge(trip), surge(trip))
    });
    assert_drafts(&surged, "", &["start_price = 16 ", "divided by it"]);
    assert_drafts(
        &with("surge", |trip| surge(trip).to_string()),
        "",
        &["start_price = 16 ", "without it already"],
    );
    let airport = log("time,zone,fare", |trip| {
        format!("{},{}", stamp(trip.at), ["A,16", "B,80"][trip.number as usize % 2])
    });
    assert_drafts(&airport, "", &["is not real"]);
}

#[test]
fn a_replay_gives_back_the_logs_pickups_trips_and_money() {
    let rows = |ahead: u32| {
        log("request_time,pickup_time,dropoff_time,fare", move |trip| {
            let asked = trip.at - if trip.number % 3 == 0 { ahead } else { 0 };
            let [asked, start, end] =
                [asked, trip.at + 300, trip.at + 300 + trip.seconds].map(stamp);
            format!("{asked},{start},{end},{}", trip.fare)
        })
    };
    let json = drafted(&rows(0), "").host_sim("run @market.toml --policy fixed --json").json();
    let figure = |key: &str| json["log"][key].as_f64().unwrap();
    assert_near(json["results"][0]["pickup"].as_f64().unwrap(), 5.0, 0.05);
    assert_near(figure("fixed_trips"), figure("log_trips"), 0.03);
    assert_near(figure("fixed_money"), figure("log_money"), 0.03);
    assert_near(figure("log_money") / figure("log_trips"), 0.35 * 16.0, 1e-3);
    assert_drafts(
        &rows(10_000),
        "",
        &["booked over an hour ahead", "time = \"pickup_time\"", "a mean of 12 minutes"],
    );
}

#[test]
fn outcomes_are_read_in_any_spelling_or_asked_for() {
    let outcomes = |[yes, no]: [&str; 2]| {
        with("status", |trip| if trip.number % 4 == 0 { no } else { yes }.into())
    };
    for words in [["1", "0"], ["Y", "N"], ["SUCCEED", "FAILED"]] {
        assert_drafts(&outcomes(words), "", &["served = 0.75 # real"]);
    }
    draft(&outcomes(["0", "1"]), "").1.assert_refused("--served");
    assert_drafts(&outcomes(["0", "1"]), "--served 0", &["served = 0.75 # real"]);
    assert_drafts(&outcomes(["C", "X"]), "", &["--served names", "Not used: \"status\""]);
}

#[test]
fn an_id_is_known_by_how_it_repeats_and_is_never_copied() {
    for (heading, each) in [("vehicles", 20), ("vehicle", 1), ("driver_id", 10_000)] {
        let log = with(heading, |trip| (30 + trip.number % each).to_string());
        assert_drafts(&log, "", &[&format!("Not used: \"{heading}\""), "trips = 8 "]);
    }
    let people = with("driver", |trip| {
        format!("Made Up {} +00 555", trip.number / 40 * 8 + trip.number % 8)
    });
    let (_, output) = draft(&people, "");
    assert!(
        output.stdout.contains("5 trips in a shift") || output.stdout.contains("trips = 4.9"),
        "{}",
        output.stdout
    );
    assert!(!(output.stdout + &output.stderr).contains("Made Up"));
}

#[test]
fn rows_that_stand_twice_or_have_no_date_get_a_warning() {
    let plain = with("zone", |_| "A".into());
    assert!(!draft(&plain, "").1.stdout.contains("Warning"));
    let twice = format!("{plain}|{plain}");
    assert_drafts(&twice, "", &["50.0% of the rows repeat"]);
    for blank in ["", "1899-12-30 00:00:00", "00/01/1900 00:00"] {
        let run = drafted(&format!("{plain}|{blank};9;A"), "")
            .host_sim("run @market.toml --policy fixed --runs 2");
        assert_eq!(run.stderr.matches("line 2402 has no date").count(), 1, "{}", run.stderr);
    }
}

#[test]
fn a_table_of_counts_is_known_by_its_even_rows() {
    let rows: String = (0..72)
        .map(|hour| format!("|2024-06-{:02},{},210,No Holiday", 3 + hour / 24, hour % 24))
        .collect();
    assert_drafts(
        &format!("date,hour,Rented Count,Holiday{rows}"),
        "",
        &["count = \"Rented Count\"", "Not used: \"Holiday\""],
    );
}

#[test]
fn the_replay_and_its_drivers_follow_the_logs_own_hours() {
    let one_hour = log("time", |trip| stamp(18 * 3600 + 3 * trip.number / 2));
    let json = drafted(&one_hour, "").host_sim("run @market.toml --policy fixed --json").json();
    assert_eq!(json["horizon"], 60);
    assert_near(json["results"][0]["trips"]["mean"].as_f64().unwrap(), 2400.0, 0.03);

    let mut dice = fastrand::Rng::with_seed(2);
    let by_chance: String =
        (0..2400).map(|_| format!("|{}", stamp(dice.u32(..7 * 86_400)))).collect();
    assert_drafts(
        &format!("time{by_chance}"),
        "",
        &[&format!("profile = [{}]", ["1.00"; 24].join(", "))],
    );

    let weekends = log("time", |trip| {
        if trip.at >= 5 * 86_400 || trip.number % 3 == 0 { stamp(trip.at) } else { String::new() }
    });
    let file = drafted(&weekends, "").read("market.toml");
    let profile = file.split("profile = [").nth(1).unwrap().split(']').next().unwrap();
    let profile: Vec<f64> = profile.split(", ").map(|factor| factor.parse().unwrap()).collect();
    assert_near(profile[6 * 24 + 12] / profile[2 * 24 + 12], 3.0, 0.15);
}

#[test]
fn only_a_gap_that_is_replayed_gets_a_warning() {
    let folder = drafted(
        &log("time", |trip| if trip.at / 86_400 == 4 { String::new() } else { stamp(trip.at) }),
        "",
    );
    let warns = |horizon| {
        folder
            .host_sim(&format!("run @market.toml --policy fixed --horizon {horizon}"))
            .stderr
            .contains("a gap")
    };
    assert_eq!(["3d", "6d"].map(warns), [false, true]);
}

#[test]
fn the_headline_is_money_and_says_when_nothing_is_gained() {
    let folder = drafted(&with("zone", |_| "A".into()), "");
    let line = "run @market.toml --policy adaptive,fixed --runs 4";
    let json = folder.host_sim(&format!("{line} --json")).json();
    let figure = |place: usize, key: &str| json["results"][place][key]["mean"].as_f64().unwrap();
    assert_near(
        figure(0, "money") - figure(0, "waiting_cost"),
        figure(0, "profit") - figure(0, "past_aim"),
        1e-6,
    );
    let gain = &json["results"][0]["money_over"]["fixed"];
    assert_near(gain["mean"].as_f64().unwrap(), figure(0, "money") - figure(1, "money"), 1e-6);

    let printed = folder.host_sim(line).stdout.replace('\n', " ");
    folder.host_sim(&format!("{line} --report @report.html"));
    let page = folder.read("report.html").replace("&#x27;", "'");
    let first = page.split("<p>").nth(2).unwrap().split("</p>").next().unwrap();
    assert!(printed.contains(first) && first.contains("money (fares less pay)"), "{first}");
    assert_eq!(first.contains("does not beat"), gain["mean"].as_f64() <= gain["ci95"].as_f64());
    for words in [
        "earnings an hour",
        "nine in ten",
        "over 1.5 times",
        "platform's share",
        "&quot;fare&quot; for the fare",
    ] {
        assert!(page.contains(words), "{words}");
    }
}
