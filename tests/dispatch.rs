//! Work beside a real dispatcher: its books, its pickups, and the simulator's keys for them.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, AdaptiveController, Aim, Control, Error, Trips};
use serde_json::Value;

use crate::snapshots::{after, probabilistic};
use crate::support::cli::{Folder, assert_near, host_sim, mean};
use crate::support::district::District;
use crate::support::markets::{L, Q};
use crate::support::snapshot;

type Pricing = AdaptiveController<Q, L>;

/// Ten trips a slot, whose fares are `metered` times the quote. Returns the last margin.
fn dispatch(pricing: &mut Pricing, slots: u32, metered: f32, pickup: f32) -> f32 {
    let mut margin = 0.0;
    for _ in 0..slots {
        let [fare, pay] = [0, 1].map(|queue| pricing.poll().prices()[queue]);
        let trips = Trips::new(5, 5.0 * metered * fare, 5.0 * pay).pickup(5.0 * pickup);
        (0..2).for_each(|_| pricing.served(Server(0), trips).unwrap());
        pricing.observe(&[10, 10], &[0, 0]).unwrap();
        margin += (metered * fare - pay) / slots as f32;
    }
    margin
}

fn held() -> Pricing {
    let mut pricing: Pricing = District::spec(1, 1).build(Adaptive::new());
    pricing.set_aim(Aim::Margin(9.0)).unwrap();
    pricing
}

#[test]
fn the_platforms_sums_correct_the_margin_and_the_status_shows_when_they_stop() {
    let mut pricing = held();
    assert_eq!(pricing.status().served, None);
    dispatch(&mut pricing, 8000, 1.12, 0.0);
    assert_near(dispatch(&mut pricing, 2000, 1.12, 0.0).into(), 9.0, 0.01);
    let (served, earned) =
        (pricing.status().served.unwrap(), pricing.status().margin.unwrap().earned);
    assert_near(served.trips.into(), 10.0, 0.01);
    assert_near((served.fare - served.pay).into(), earned.unwrap().into(), 1e-5);
    assert_eq!(served.slots_since, 1);

    (0..1000).for_each(|_| pricing.observe(&[10, 10], &[0, 0]).unwrap());
    let silent = pricing.status().served.unwrap();
    assert!(silent.slots_since == 1001 && silent.trips < 4.0, "{silent:?}");
}

#[test]
fn impossible_trips_change_nothing_and_a_refund_is_none() {
    let mut pricing = held();
    let before = snapshot(&pricing);
    for (queue, trips, cause) in [
        (Server(0), Trips::new(1, f32::NAN, 1.0), "finite"),
        (Server(0), Trips::new(1, 1.0, 1.0).pickup(f32::INFINITY), "finite"),
        (Server(0), Trips::new(1, 1.0, 1.0).pickup(-1.0), "negative pickup"),
        (Server(0), Trips::new(0, 0.0, 1.0).pickup(1.0), "at least one"),
        (Customer(0), Trips::new(1, 1.0, 1.0), "server queue"),
    ] {
        assert!(pricing.served(queue, trips).unwrap_err().to_string().contains(cause));
    }
    assert_eq!(pricing.served(Server(1), Trips::default()), Err(Error::UnknownQueue(Server(1))));
    assert_eq!(snapshot(&pricing), before);
    for refund in [Trips::new(1, -18.0, 9.0), Trips::new(0, -18.0, 0.0)] {
        assert_eq!(pricing.served(Server(0), refund), Ok(()));
    }
}

#[test]
fn pickups_call_for_a_reserve_which_survives_a_change_of_market() {
    let [mut near, mut far] = [held(), held()];
    dispatch(&mut near, 200, 1.0, 0.0);
    dispatch(&mut far, 200, 1.0, 4.0);
    let reserve = |pricing: &Pricing| pricing.explain(Server(0)).unwrap().reserve;
    assert!(reserve(&near) == 0.0 && reserve(&far) > 0.0);
    assert!(far.poll().prices()[1] > near.poll().prices()[1]);
    let (saved, spec) = (snapshot(&far), District::spec(1, 1));
    spec.with_builder(|builder| builder.carry_over(&mut near, &saved, &[Some(0); 2])).unwrap();
    assert_eq!(near.status(), far.status());
    assert_near(reserve(&near).into(), reserve(&far).into(), 0.2);
}

#[test]
fn each_part_of_an_explanation_answers_to_its_own_cause() {
    let mut spec = District::spec(1, 1);
    (spec.queues[0].max_change, spec.queues[1].price_step) = (Some(0.01), Some(0.7));
    let mut pricing: Pricing = spec.build(Adaptive::new());
    pricing.set_aim(Aim::Margin(13.0)).unwrap();
    (0..30).for_each(|_| pricing.observe(&[10, 10], &[0, 0]).unwrap());
    let [rider, driver] = [Customer(0), Server(0)].map(|queue| pricing.explain(queue).unwrap());
    assert_near(rider.today.into(), 18.0, 1e-6);
    assert!(rider.margin >= 2.0 && driver.margin <= -2.0 && rider.rails < 0.0, "{rider:?}");
    assert!(
        driver.step != 0.0 && [rider.backlog, rider.step, driver.rails, driver.range] == [0.0; 4]
    );

    pricing.observe(&[10, 10], &[100_000, 0]).unwrap();
    pricing.set_control(Customer(0), Control::Pinned(9.0)).unwrap();
    let [rider, driver] = [Customer(0), Server(0)].map(|queue| pricing.explain(queue).unwrap());
    assert!(driver.backlog > 0.0 && rider.backlog > 10.0 && rider.operator < 0.0, "{driver:?}");
    // The margin has taken the pay to its floor, so the range stops a dither that would lower it.
    assert_eq!(driver.range > 0.0, driver.dither < 0.0, "{driver:?}");
    let paper = after(100, probabilistic()).controller;
    assert_eq!(paper.explain(Server(0)).unwrap().policy, paper.poll().prices()[3]);
}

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
