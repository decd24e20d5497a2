//! What a controller learns of a market that repeats.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, Aim, Builder, Error, Link, Queue};

use crate::support::city::{City, DAY, FARE, PAY};
use crate::support::markets::{L, Q, Spec};
use crate::support::snapshot;

pub const HOUR: u32 = DAY / 24;

pub fn spec() -> Spec {
    Spec { period: Some(DAY), ..City::spec(1) }
}

pub fn trained(spec: Spec) -> City {
    let mut city = City::warm(spec);
    city.play(8 * DAY);
    city
}

/// The day's part of the pay in each hour from now, read by skipping through a copy.
pub fn day_of(city: &City) -> Vec<f32> {
    let mut copy = city.controller.clone();
    let hour = |_| {
        let part = copy.explain(Server(0)).unwrap().day;
        copy.skip(HOUR.into()).unwrap();
        part
    };
    (0..24).map(hour).collect()
}

#[track_caller]
pub fn assert_same_day(found: &[f32], wanted: &[f32]) {
    let is_near =
        found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 0.01 * PAY);
    assert!(is_near && wanted.iter().any(|&part| part > 0.05 * PAY), "{found:?} is not {wanted:?}");
}

#[test]
fn pay_rises_ahead_of_the_rush() {
    // Requests peak at noon, so drivers are scarcer before it than as long after.
    let day = day_of(&trained(spec()));
    assert!(day[9] > 0.1 * PAY && day[9] > day[15] && day[0] < -0.1 * PAY, "{day:?}");
    assert_eq!(day_of(&trained(City::spec(1))), [0.0; 24]);
}

#[test]
fn hourly_prices_lose_fewer_riders_with_a_period() {
    let [told, untold] =
        [spec(), City::spec(1)].map(|spec| trained(Spec { hold: HOUR, ..spec }).play(7 * DAY));
    assert!(told.lost < 0.8 * untold.lost && told.trips > untold.trips, "{} lost", told.lost);
    assert_eq!(told.alarms, []);
}

#[test]
fn a_held_price_is_set_for_the_hours_that_it_will_stand() {
    let mut city = trained(Spec { hold: DAY / 4, ..spec() });
    let mut quarter = || {
        let part = city.controller.explain(Customer(0)).unwrap().day;
        city.play(DAY / 4);
        part
    };
    // Six in the morning and six in the evening have the same requests, but not the same to come.
    let [_, morning, _, evening] = [(); 4].map(|()| quarter());
    assert!(morning > 0.03 * FARE && evening < -0.03 * FARE, "{morning} and {evening}");
}

#[test]
fn the_day_survives_a_restart_an_outage_and_a_change_of_market() {
    let mut city = trained(spec());
    let (day, saved) = (day_of(&city), snapshot(&city.controller));
    city.controller = spec().build(Adaptive::new());
    city.controller.restore(&saved).unwrap();
    assert_eq!(day_of(&city), day);

    city.controller.skip((30 * DAY + 5 * HOUR).into()).unwrap();
    assert_eq!(day_of(&city)[..19], day[5..]);

    let mut grown = Spec { period: Some(DAY), ..City::spec(2) };
    grown.queues[2].highest += 5.0;
    let origins = [Some(0), None, Some(0), None];
    grown
        .with_builder(|builder| builder.carry_over(&mut city.controller, &saved, &origins))
        .unwrap();
    assert_same_day(&day_of(&city), &day);
}

#[test]
fn a_day_of_another_length_is_dropped() {
    let mut city = trained(spec());
    let saved = snapshot(&city.controller);
    for period in [None, Some(DAY / 2)] {
        city.controller = Spec { period, ..spec() }.build(Adaptive::new());
        city.controller.restore(&saved).unwrap();
        assert_eq!(day_of(&city), [0.0; 24]);
    }
}

#[test]
fn a_frozen_promotion_teaches_the_day_nothing() {
    let after_a_promotion = |is_frozen: bool| {
        let mut city = trained(spec());
        city.controller.set_frozen(is_frozen);
        for _ in 0..3 {
            city.zones[0].requests *= 8.0;
            city.play(2 * HOUR);
            city.zones[0].requests /= 8.0;
            city.play(22 * HOUR);
        }
        day_of(&city)
    };
    let day = day_of(&trained(spec()));
    assert_same_day(&after_a_promotion(true), &day);
    assert!(after_a_promotion(false)[0] > day[0] + 0.1 * PAY);
}

#[test]
fn another_rules_shortage_teaches_the_day_nothing() {
    let mut city = trained(spec());
    let day = day_of(&city);
    for _ in 0..3 * DAY {
        city.controller.posted(Customer(0), 2.0 * FARE).unwrap();
        city.controller.posted(Server(0), 0.5 * PAY).unwrap();
        city.controller.returned(Server(0), 7).unwrap();
        city.controller.observe(&[8, 8], &[0, 60]).unwrap();
    }
    assert_same_day(&day_of(&city), &day);
}

#[test]
fn a_period_changes_nothing_under_profit_and_cannot_be_zero() {
    let quotes = |spec| {
        let mut city = City::new(spec, &[8.0]);
        city.controller.set_aim(Aim::Profit).unwrap();
        city.play(2 * DAY).quotes
    };
    assert_eq!(quotes(spec()), quotes(City::spec(1)));
    let (queues, links) = ([Queue::priced(0.0, 1.0)], [Link::new(0, 0)]);
    let built = Builder::new(&queues, &queues, &links).period(0).build::<_, Q, L>(Adaptive::new());
    assert!(matches!(built, Err(Error::Setting { name: "period", .. })));
}

/// Plays days from a given one of the week. Only weekdays have a rush at eight.
fn play_days(city: &mut City, days: std::ops::Range<u32>) {
    for day in days {
        city.zones[0].requests = 8.0;
        city.play(8 * HOUR);
        city.zones[0].requests = if day % 7 < 5 { 14.0 } else { 4.0 };
        city.play(2 * HOUR);
        city.zones[0].requests = 8.0;
        city.play(14 * HOUR);
    }
}

fn weekly() -> City {
    City::new(Spec { period: Some(7 * DAY), ..spec() }, &[8.0])
}

#[test]
fn weekends_are_learned_apart() {
    let mut city = weekly();
    play_days(&mut city, 0..35);
    let at_eight: Vec<f32> = (0..7)
        .map(|day| (city.controller.set_time(day * DAY).unwrap(), day_of(&city)[8]).1)
        .collect();
    let like = |day: usize| at_eight[if day < 5 { 0 } else { 5 }];
    assert!((0..7).all(|day| (at_eight[day] - like(day)).abs() < 1e-3), "{at_eight:?}");
    assert!(at_eight[0] > at_eight[5] + 0.15 * PAY, "{at_eight:?}");
}

#[test]
fn the_first_week_borrows_from_the_days_that_it_has_seen() {
    for (first, days) in [(0, 5), (5, 2)] {
        let mut city = weekly();
        city.controller.set_time(first * DAY).unwrap();
        play_days(&mut city, first..first + days);
        let day = day_of(&city);
        assert!(day[12] > day[2] + 0.1 * PAY, "{day:?}");
    }
}

#[test]
fn a_learned_day_goes_on_as_the_weekdays_of_a_week() {
    let (city, mut week) = (trained(spec()), weekly());
    week.controller.restore(&snapshot(&city.controller)).unwrap();
    assert_same_day(&day_of(&week), &day_of(&city));
}

#[test]
fn the_clocks_can_change_and_a_restart_keeps_the_time() {
    let mut city = trained(spec());
    let day = day_of(&city);
    city.controller.set_time(HOUR).unwrap();
    let saved = snapshot(&city.controller);
    city.controller = spec().build(Adaptive::new());
    city.controller.restore(&saved).unwrap();
    assert_eq!(day_of(&city)[..23], day[1..]);
    assert!(matches!(city.controller.set_time(DAY), Err(Error::Setting { .. })));
}
