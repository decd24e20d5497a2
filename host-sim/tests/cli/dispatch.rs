//! Simulated fleets: shifts, pickups and trips of many sizes.

use serde_json::Value;

use crate::support::{Folder, assert_near, host_sim, mean};

/// A steady market at fixed prices, with more keys for its rider and for its driver.
fn street(rider: &str, driver: &str) -> Folder {
    Folder::with_market(format!(
        r#"arrivals = "poisson"
        slot_seconds = 60
        holding_cost = 0.1
        links = [["rider", "driver"]]
        [[customers]]
        name = "rider"
        price = [9, 36]
        start_price = 18
        curve = {{ shape = "log-linear", rate = 4, elasticity = 1 }}
        gives_up_after = 1
        {rider}
        [[servers]]
        name = "driver"
        price = [11, 22]
        start_price = 11
        curve = {{ shape = "isoelastic", rate = 1, elasticity = 1 }}
        {driver}"#
    ))
}

fn fixed(rider: &str, driver: &str) -> Value {
    street(rider, driver)
        .host_sim("run @market.toml --policy fixed --horizon 14d --runs 4 --json")
        .json()
}

fn figure(json: &Value, path: &str) -> f64 {
    json["results"][0].pointer(path).unwrap().as_f64().unwrap()
}

const SHIFTS: &str = "returns = { after = [5, 15], shift = [100, 300] }";

#[test]
fn a_shift_ends_on_time_whether_busy_or_idle() {
    // One comes a minute, and those who are on a job at the end stay half a job longer.
    assert_near(figure(&fixed("", SHIFTS), "/fleet/size"), 202.0, 0.015);
}

#[test]
fn a_pickup_goes_by_the_root_of_the_idle_and_costs_the_rider_its_time() {
    let json = fixed("", &format!("{SHIFTS}\npickup = {{ least = 1, at_one = 24, most = 20 }}"));
    let [pickup, size, busy, on_the_way] =
        ["/pickup", "/fleet/size", "/fleet/busy", "/fleet/on_the_way"]
            .map(|path| figure(&json, path));
    assert_near(pickup, 1.0 + 24.0 / (size * (1.0 - busy)).sqrt(), 0.02);
    assert_near(size * on_the_way, 4.0 * pickup, 0.02);
    let [trips, waiting] = ["trips", "avg_queue"].map(|key| mean(&json, "fixed", key));
    let waited = 20_160.0 * waiting + trips * pickup;
    assert_near(mean(&json, "fixed", "profit"), 7.0 * trips - 0.1 * waited, 1e-4);
}

#[test]
fn riders_turn_down_long_pickups_and_their_drivers_stay() {
    let json = fixed(
        "tolerance = 10",
        &format!("{SHIFTS}\npickup = {{ least = 3, at_one = 9, most = 3 }}"),
    );
    assert_near(figure(&json, "/gave_up"), 1.0 - (-0.3f64).exp(), 0.02);
    assert_near(figure(&json, "/fleet/size"), 202.0, 0.015);
    assert_eq!(figure(&json, "/queues/0/trips"), figure(&json, "/queues/1/trips"));
}

#[test]
fn one_factor_with_a_mean_of_one_multiplies_a_trips_fare_pay_and_time() {
    let json = fixed("trip_spread = 0.6", SHIFTS);
    assert_near(mean(&json, "fixed", "commission"), 7.0 / 18.0, 1e-9);
    assert_near(figure(&json, "/queues/0/mean_price"), 18.0, 0.005);
    assert_near(figure(&json, "/fleet/size") * figure(&json, "/fleet/with_a_customer"), 40.0, 0.01);
    // The spread of a run's mean margin is that of a trip, over the root of the trips.
    let line = "run @market.toml --policy fixed --horizon 1d --runs 200 --json";
    let json = street("trip_spread = 0.6", SHIFTS).host_sim(line).json();
    let error = 7.0 * 0.6 / (200.0 * mean(&json, "fixed", "trips")).sqrt();
    assert_near(figure(&json, "/margin/ci95"), 1.97 * error, 0.15);
}

#[test]
fn newcomers_answer_earnings_an_hour() {
    // With an elasticity of 1, a fleet of n has 40 / n of its time paid, and n = 202 (40 / n) / 0.5.
    let json = fixed("", &format!("{SHIFTS}\nusual_busy = 0.5"));
    assert_near(figure(&json, "/fleet/size"), (202.0f64 * 80.0).sqrt(), 0.03);
}

#[test]
fn bad_keys_are_refused_with_their_line() {
    for (rider, driver, cause) in [
        ("usual_busy = 0.5", "", "line 11: usual_busy must belong to a server"),
        ("trip_spread = -1", "", "line 11: trip_spread must be from 0 to 3"),
        ("tolerance = 0", "", "line 11: tolerance must be from 0.001"),
        ("", "tolerance = 5", "line 17: tolerance must belong to a customer"),
        ("", "usual_busy = 0.5", "line 17: usual_busy must come with returns"),
        ("", "pickup = { least = 5, at_one = 1, most = 2 }", "line 17: pickup must have a most"),
        (
            "",
            "returns = { after = 5, trips = 2, shift = [1, 9] }",
            "line 17: shift must stand in place",
        ),
    ] {
        street(rider, driver).host_sim("check @market.toml").assert_refused(cause);
    }
}

#[test]
fn metro_is_like_a_real_fleet_and_adaptive_holds_its_true_margin_there() {
    let json = host_sim("run metro --policy fixed,adaptive --runs 4 --json").json();
    assert!((3.0..5.0).contains(&figure(&json, "/pickup")));
    assert!((0.45..0.6).contains(&figure(&json, "/fleet/with_a_customer")));
    assert_near(mean(&json, "adaptive", "margin"), 4.5, 0.01);
    assert!(mean(&json, "adaptive", "profit") > mean(&json, "fixed", "profit"));
}
