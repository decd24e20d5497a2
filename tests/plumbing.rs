//! Slips in a platform's plumbing leave the margin whole, and raise an alarm where they need a person.

use std::collections::VecDeque;

use controller::QueueId::{Customer, Server};
use controller::{Aim, Alarm, Trips};

use crate::support::assert_near;
use crate::support::city::{City, DAY, FARE, PAY, Stretch};
use crate::support::markets::Spec;

fn warm() -> City {
    City::warm(City::spec(1))
}

#[track_caller]
fn assert_held(stretch: &Stretch, within: f64, alarms: &[Alarm]) {
    assert_near(stretch.margin(), 1.0, within);
    assert_eq!(stretch.alarms, alarms);
}

#[test]
fn honest_books_hold_the_margin_with_calm_fares_and_no_alarm() {
    let stretch = City::new(City::spec(1), &[8.0]).play(6 * DAY);
    assert_held(&stretch, 0.01, &[]);
    let moves = stretch.quotes.windows(2).map(|pair| (pair[1][0] - pair[0][0]).abs());
    assert!(moves.sum::<f32>() < 0.03 * FARE * (6 * DAY) as f32);
}

#[test]
fn books_that_stop_raise_an_alarm_until_they_are_back() {
    let mut city = City::with_a_floor(City::spec(1));
    city.play(2 * DAY + 180);
    assert_held(&city.play_with(6 * DAY, |_, _, _| None), 0.02, &[Alarm::BooksSilent]);
    assert_held(&city.play(1).and(city.play(6 * DAY)), 0.02, &[]);
}

#[test]
fn late_books_do_no_harm() {
    for lag in [240, DAY as usize] {
        let (mut city, mut due) =
            (City::new(City::spec(1), &[8.0]), VecDeque::from(vec![None; lag]));
        let late = |_, _, trips| {
            due.push_back(Some(trips));
            due.pop_front().unwrap()
        };
        assert_held(&city.play_with(8 * DAY, late), 0.02, &[]);
    }
}

#[test]
fn books_that_come_once_a_day_do_no_harm() {
    let (mut city, mut sum) = (City::new(City::spec(1), &[8.0]), Trips::default());
    let mut daily = |slot, _, trips: Trips| {
        sum = Trips::new(sum.count + trips.count, sum.fares + trips.fares, sum.pay + trips.pay)
            .pickup(sum.pickup + trips.pickup);
        (slot % DAY == DAY - 1).then(|| std::mem::take(&mut sum))
    };
    city.play_with(3 * DAY, &mut daily);
    assert_held(&city.play_with(5 * DAY, daily), 0.02, &[]);
}

#[test]
fn books_in_the_wrong_unit_are_not_believed() {
    for factor in [100.0, 0.01, 0.0, -1.0] {
        let commission = |seed| {
            let mut city = City::new(Spec { seed, ..City::spec(1) }, &[8.0]);
            city.controller.set_aim(Aim::Commission(1.0 - PAY / FARE)).unwrap();
            let scaled = |_, _, trips: Trips| {
                Some(Trips::new(trips.count, factor * trips.fares, factor * trips.pay))
            };
            let stretch = city.play_with(4 * DAY, scaled);
            assert_eq!(stretch.alarms, [Alarm::BooksDoubtful]);
            1.0 - stretch.pay / stretch.fares
        };
        assert_near((0..8).map(commission).sum::<f64>() / 8.0, (1.0 - PAY / FARE).into(), 0.015);
    }
}

#[test]
fn one_wild_sum_or_refund_is_not_believed_and_its_alarm_clears() {
    for fares in [25_000.0 * FARE, -2500.0 * FARE] {
        let mut city = warm();
        city.controller.served(Server(0), Trips::new(1, fares, 0.0)).unwrap();
        assert_held(&city.play(DAY), 0.03, &[Alarm::BooksDoubtful]);
        city.play(DAY);
        assert_held(&city.play(DAY), 0.03, &[]);
    }
}

#[test]
fn refunds_with_no_trips_are_won_back() {
    let mut city = warm();
    // A tenth of the margin goes back to the riders.
    let mut hourly = |hours: u32| {
        let (mut money, mut trips) = (0.0, 0.0);
        for _ in 0..hours {
            let hour = city.play(60);
            let refund = 0.1 * f64::from(FARE - PAY) * hour.trips;
            city.controller.served(Server(0), Trips::new(0, -refund as f32, 0.0)).unwrap();
            (money, trips) = (money + hour.fares - hour.pay - refund, trips + hour.trips);
        }
        money / trips
    };
    hourly(72);
    assert_near(hourly(48), (FARE - PAY).into(), 0.02);
}

#[test]
fn books_of_one_zone_in_two_do_no_harm() {
    let mut city = City::new(City::spec(2), &[8.0, 8.0]);
    let stretch = city.play_with(6 * DAY, |_, zone, trips| (zone == 0).then_some(trips));
    assert_held(&stretch, 0.02, &[]);
}

#[test]
fn a_nudge_of_the_aim_forgives_no_debt() {
    let (mut city, mut all) = (warm(), Stretch::default());
    for turn in 0..24 {
        city.controller.set_aim(Aim::Margin((FARE - PAY) * [1.001, 0.999][turn % 2])).unwrap();
        all = all.and(city.play(DAY / 4));
    }
    assert_held(&all, 0.01, &[]);
}

#[test]
fn a_cold_start_beside_idle_drivers_gives_little_away() {
    let mut city = City::with_a_floor(City::spec(1));
    city.zones[0].idle *= 4;
    assert_held(&city.play(180), 0.1, &[]);
}

#[test]
fn a_zone_with_no_traffic_never_pays_more_than_its_fare() {
    let stretch = City::new(City::spec(2), &[8.0, 0.0]).play(4 * DAY);
    assert!(stretch.quotes.iter().all(|[fare, pay]| fare > pay));
}

#[test]
fn the_parts_of_a_fare_are_smaller_than_the_fare() {
    let mut city = City::with_a_floor(City::spec(1));
    for _ in 0..72 {
        city.play(60);
        let parts = city.controller.explain(Customer(0)).unwrap();
        assert!(
            parts.parts().map(|(_, amount)| amount.abs()).sum::<f32>() < 2.0 * FARE,
            "{parts:?}"
        );
    }
}

#[test]
fn riders_who_are_not_there_raise_an_alarm_until_they_are_cleared() {
    let mut city = warm();
    city.zones[0].ghosts = 100;
    assert_eq!(city.play(240).alarms, [Alarm::CustomersStranded]);
    city.zones[0].ghosts = 0;
    city.play(2);
    assert_eq!(city.play(240).alarms, []);
}

#[test]
fn a_queue_with_no_start_price_leaves_the_others_theirs() {
    let mut spec = City::spec(2);
    spec.queues[0].start_price = None;
    let mut city = City::new(spec, &[1.0, 8.0]);
    let [fare, pay] = city.play(1).quotes[0];
    assert!((fare / FARE - 1.0).abs() < 0.2 && (pay / PAY - 1.0).abs() < 0.2, "{fare} and {pay}");
    assert_held(&city.play(4 * DAY), 0.02, &[]);
}

#[test]
fn pickups_that_are_told_in_seconds_cost_under_a_tenth_of_the_trips() {
    let trips = |factor: f32| {
        let told = |_, _, trips: Trips| Some(trips.pickup(factor * trips.pickup));
        let stretch = warm().play_with(4 * DAY, told);
        assert_near(stretch.margin(), 1.0, 0.01);
        stretch.trips
    };
    assert_near(trips(60.0), trips(1.0), 0.1);
}
