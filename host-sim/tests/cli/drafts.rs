//! `markets --from-log`: which column is taken for what, and what the draft makes of it.

use crate::support::{Folder, Output, assert_near, mean};

/// A `|` ends a line.
pub fn draft(log: &str, flags: &str) -> (Folder, Output) {
    let folder = Folder::new();
    std::fs::write(folder.path("trips.csv"), log.replace('|', "\n")).unwrap();
    let output = folder.host_sim(&format!("markets --from-log @trips.csv {flags}"));
    (folder, output)
}

/// A folder with the log, and its draft as `market.toml`.
pub fn drafted(log: &str, flags: &str) -> Folder {
    let (folder, output) = draft(log, flags);
    assert_eq!(output.code, 0, "{}", output.stderr);
    std::fs::write(folder.path("market.toml"), output.stdout).unwrap();
    folder
}

#[track_caller]
pub fn assert_drafts(log: &str, flags: &str, wanted: &[&str]) {
    let file = drafted(log, flags).read("market.toml");
    for words in wanted {
        assert!(file.contains(words), "no {words:?} in:\n{file}");
    }
}

/// Four days with three requests a minute, of which a fifth are not served. A trip takes 10 to 20
/// minutes, and a driver makes six.
pub fn city_log() -> String {
    let (mut dice, mut served) = (fastrand::Rng::with_seed(1), 0);
    let stamp = |minute: u32| {
        format!("2024-03-{:02} {:02}:{:02}", 11 + minute / 1440, minute / 60 % 24, minute % 60)
    };
    let row = |request: u32| {
        let (minute, zone) = (request / 3, dice.u32(..8).min(dice.u32(..8)));
        if request % 5 == 4 {
            return format!("{},,Zone {zone},,,Cancelled|", stamp(minute));
        }
        served += 1;
        let (end, driver) = (stamp(minute + dice.u32(10..=20)), (served - 1) / 6);
        format!("{},{end},Zone {zone},20,D{driver},Completed|", stamp(minute))
    };
    let rows: String = (0..3 * 4 * 1440).map(row).collect();
    format!("requested,dropoff time,pickup zone,fare,driver id,status|{rows}")
}

#[test]
fn the_time_is_read_as_it_was_meant() {
    for log in [
        "Date,Time,Zone|2025-06-17,09:41:10,A",
        "order_id,created_at|1700000001,2025-06-17 09:41:10",
        "time|202506170941",
        "time|20250617094110",
        "time|2025-06-17 09:41:10.123456 Europe/Paris",
        "request_time|45825.4036",
        "delivered_at,placed_at|2025-06-17 10:02,2025-06-17 09:41",
        "time|2025-06-17T09:41:00-04:00",
    ] {
        assert_drafts(log, "", &["as 2025-06-17 09:41. --time-column"]);
    }
}

#[test]
fn a_log_that_cannot_be_read_surely_is_refused_with_its_cause() {
    for (log, cause) in [
        ("order_time,order_id|09:41:10,1700000000001", "a time with no date"),
        ("time_stamp,zone|1.75015E+12,A", "a spreadsheet has rounded"),
        ("placement_time,zone|12,A", "minutes or seconds from a start"),
        ("time,note|2025-06-17 09:41,\"a|2025-06-17 09:42,b|2025-06-17 09:43,c", "line 2: a quote"),
        ("time,zone a,zone b|2025-06-17 09:41,A,B", "name one with --queue-column"),
        ("time,zone,fare|,,EUR|2025-06-17 09:41,A,9", "line 2"),
    ] {
        draft(log, "").1.assert_refused(cause);
    }
}

#[test]
fn only_an_origin_is_taken_for_the_zone() {
    for (headings, cells) in [
        ("fare", "12"),
        ("item_count,delivery_minutes", "2,31"),
        ("status", "completed"),
        ("origin_longitude,origin_latitude", "2.35,48.85"),
        ("dropoff_zone", "B"),
    ] {
        let log = format!("time,{headings}|2025-06-17 09:41,{cells}");
        assert_drafts(&log, "", &["Took no column for the zone", "name = \"riders\""]);
    }
    let log = "time,dropoff_zone,pickup_point|2025-06-17 09:41,B,A|2025-06-17 09:43,B,NULL|2025-06-17 09:46,B,NA";
    assert_drafts(log, "", &["[\"A\", \"fleet\"],\n  [\"other zones\", \"fleet\"],\n]"]);
}

#[test]
fn the_fare_is_the_mean_of_what_was_paid() {
    for (headings, first, second) in [
        ("Booking_Value", "10", "40"),
        ("tip_amount,total_amount", "1,10", "2,40"),
        ("price_multiplier,price", "1.5,10", "1,40"),
        ("total_busy_drivers,subtotal", "7,10", "9,40"),
    ] {
        let log = format!(
            "time,{headings}|2025-06-17 09:41,{first}|2025-06-17 09:42,{first}|2025-06-17 09:47,{second}"
        );
        assert_drafts(&log, "", &["start_price = 20 # real", "margin = 7 "]);
    }
}

#[test]
fn what_makes_no_sense_gets_a_warning_in_the_draft_and_on_the_terminal() {
    let addresses: String =
        (0..60).map(|row| format!("|2025-06-17 09:{row:02},{row} High Street")).collect();
    for (log, cause) in [
        ("time|1976-06-17 09:41", "far from the present"),
        ("time|2025-06-17|2025-06-18", "the same time of day"),
        ("time|2025-06-17 09:41", "too few to learn from"),
        ("time|2025-06-17 09:41", "a fare of 10 is made up"),
        (&format!("time,pickup location{addresses}"), "nearly every row"),
        ("time|2009-01-01 00:05|2025-06-17 09:41|2025-06-17 09:52", "left out 1 of 3 requests"),
        ("time,fare|2025-06-17 09:41,9|2025-06-17 09:42,9|2025-06-17 09:43,9000", "leaves out 1"),
        (
            &format!("time,fare{}|2025-06-17 09:43,about 9", "|2025-06-17 09:41,9".repeat(20)),
            "is no number",
        ),
        (
            "time,status|2025-06-17 09:41,done|2025-06-17 09:42,done|2025-06-17 09:43,odd",
            "whether 1 of the requests",
        ),
    ] {
        let (_, Output { stdout, stderr, .. }) = draft(log, "");
        assert!(stdout.contains(cause) && stderr.contains(cause), "no {cause:?} in: {stderr}");
    }
}

#[test]
fn rounded_times_and_daily_counts_are_spread() {
    let rounded = "time|2025-06-17 08:00|2025-06-17 08:15|2025-06-17 08:15|2025-06-17 08:45|2025-06-17 09:30|2025-06-17 10:00";
    assert_drafts(rounded, "", &["every = \"15m\""]);
    let daily = "date,trips|2025-06-17,3000|2025-06-18,3000|2025-06-19,3000";
    assert_drafts(daily, "", &[&format!("profile = [{}]", ["1.00"; 24].join(", "))]);
    let json = drafted(daily, "").host_sim("run @market.toml --policy fixed --json").json();
    assert_near(mean(&json, "fixed", "trips"), 9000.0, 0.03);
}

#[test]
fn a_replay_keeps_to_the_wall_clock_when_the_clocks_change() {
    let folder = drafted("time|2024-03-09T08:10:00-05:00|2024-03-10T08:10:00-04:00", "");
    let requests = |horizon: &str| {
        let line = format!("run @market.toml --policy fixed --json --horizon {horizon}");
        folder.host_sim(&line).json()["log"]["log_requests"].as_f64().unwrap()
    };
    assert_near(requests("32h") * 32.0 / 24.0, 1.0, 1e-6);
    assert_near(requests("1931m") * 1931.0 / 1440.0, 2.0, 1e-6);
}

#[test]
fn the_fleet_is_drafted_from_the_logs_trips_drivers_and_outcomes() {
    let folder = drafted(&city_log(), "--zones 3");
    let file = folder.read("market.toml");
    assert!(file.contains("after = [\"11m\", \"19m\"], trips = 6 } # real"), "{file}");
    assert!(file.contains("served = 0.8 # real") && file.matches("habit =").count() == 5);
    let run = folder.host_sim("run @market.toml --policy fixed --json");
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    // The quieter zones are pooled, so no request is lost.
    assert_near(run.json()["log"]["fixed_requests"].as_f64().unwrap(), 3.0 * 1440.0, 1e-6);
    assert_near(mean(&run.json(), "fixed", "trips"), 0.8 * 3.0 * 4.0 * 1440.0, 0.04);
}

#[test]
fn flags_choose_the_days_and_multiply_a_sample() {
    let folder = drafted(&city_log(), "--from 2024-03-12 --to 2024-03-13 --scale 2.5");
    let json = folder.host_sim("run @market.toml --policy fixed --json").json();
    assert_eq!(json["horizon"], 2 * 1440);
    assert_near(json["log"]["fixed_requests"].as_f64().unwrap(), 7.5 * 1440.0, 0.01);
    draft(&city_log(), "--from 2025-01-01").1.assert_refused("no requests from --from to --to");
}

#[test]
fn a_report_says_what_it_rests_on_and_repeats_the_warnings() {
    let folder = drafted(&city_log(), "--fare-column none");
    let unlike = folder.read("market.toml").replace("trips = 6", "trips = 3");
    std::fs::write(folder.path("market.toml"), unlike).unwrap();
    let run = folder.host_sim("run @market.toml --runs 2 --report @report.html");
    let page = folder.read("report.html");
    for warning in ["more than 3% from its log", "a fare of 10 is made up"] {
        assert!(run.stderr.contains(warning) && page.contains(warning), "{warning}");
    }
    for words in [
        "A one-off change to the best constant prices",
        "the share of riders lost",
        "2024-03-11 to 2024-03-14",
        "for the zone",
        "100% of those",
        "half of that answer comes at once",
        "&quot;driver id&quot; for the driver",
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert_eq!(run.stderr.matches("left out").count(), 1);
    assert!(!page.contains("true curve") && !page.contains("(log scale)"));
}
