//! What a platform knows is coming.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, Error};

use crate::days::{HOUR, assert_same_day, day_of, spec, trained};
use crate::support::assert_near;
use crate::support::city::{City, FARE, PAY};
use crate::support::markets::Spec;
use crate::support::snapshot;

/// The events' parts of the first fare and of the first pay.
fn parts(city: &City) -> [f32; 2] {
    [Customer(0), Server(0)].map(|queue| city.controller.explain(queue).unwrap().event)
}

#[test]
fn pay_leads_an_event_and_the_fare_waits_for_it() {
    let mut city = trained(spec());
    city.play(8 * HOUR);
    city.controller.expect(Customer(0), 3.0, 4 * HOUR, HOUR).unwrap();
    let mut after = |slots: u32| {
        city.controller.skip(slots.into()).unwrap();
        parts(&city)
    };
    assert_eq!(after(2 * HOUR), [0.0; 2]);
    let [fare, pay] = after(2 * HOUR - 3);
    assert!(fare == 0.0 && pay > 0.15 * PAY, "{fare} {pay}");
    assert!(after(3)[0] > 0.4 * FARE);
    assert_eq!(after(HOUR), [0.0; 2]);
    // Slot numbers that share their low half are not the same time.
    assert_eq!(after(u32::MAX - 30), [0.0; 2]);
}

#[test]
fn a_held_price_allows_for_the_part_of_its_hold_that_an_event_takes() {
    let part = |queue, factor, starts_in| {
        let mut city = City::new(Spec { hold: HOUR, ..City::spec(1) }, &[8.0]);
        city.controller.expect(queue, factor, starts_in, 2 * HOUR).unwrap();
        parts(&city)[0]
    };
    assert_eq!(
        [part(Customer(0), 3.0, HOUR / 2), part(Customer(0), 3.0, HOUR)],
        [part(Customer(0), 2.0, 0), 0.0]
    );
    assert_near(part(Server(0), 0.5, 0).into(), part(Customer(0), 2.0, 0).into(), 1e-3);
}

#[test]
fn four_stand_at_once_and_each_can_be_withdrawn_after_a_restart() {
    let mut city = City::new(City::spec(2), &[8.0, 8.0]);
    let tickets = [1, 2, 3, 4].map(|hours| {
        city.controller.expect(Customer(1), 2.0, 0, hours * HOUR).unwrap();
        city.controller.expect(Customer(0), 1.125, 0, hours * HOUR).unwrap()
    });
    assert_eq!(city.controller.expect(Server(0), 2.0, 1, HOUR), Err(Error::TooManyEvents));
    let (all, saved) = (parts(&city)[0], snapshot(&city.controller));
    let origins = [Some(0), Some(0)];
    City::spec(1).with_builder(|it| it.carry_over(&mut city.controller, &saved, &origins)).unwrap();
    assert_eq!(parts(&city)[0], all);
    city.controller = City::spec(2).build(Adaptive::new());
    city.controller.restore(&saved).unwrap();

    city.controller.withdraw(Customer(0), tickets[1]).unwrap();
    assert_near(parts(&city)[0].into(), 0.75 * f64::from(all), 0.01);
    assert_eq!(
        city.controller.withdraw(Customer(0), tickets[1]),
        Err(Error::NotExpected(Customer(0)))
    );
    city.controller.withdraw(Customer(1), tickets[1]).unwrap();
    city.controller.expect(Server(0), 2.0, 1, HOUR).unwrap();
    city.controller.skip(HOUR.into()).unwrap();
    city.controller.expect(Server(0), 2.0, 5, HOUR).unwrap();
}

#[test]
fn an_event_that_was_expected_is_not_learned_as_usual() {
    let after_three_nights = |is_told: bool| {
        let mut city = trained(spec());
        for _ in 0..3 {
            city.play(20 * HOUR);
            is_told.then(|| city.controller.expect(Customer(0), 5.0, HOUR, 2 * HOUR).unwrap());
            city.play(HOUR);
            city.zones[0].requests *= 5.0;
            city.play(2 * HOUR);
            city.zones[0].requests /= 5.0;
            city.play(HOUR);
        }
        day_of(&city)
    };
    let day = day_of(&trained(spec()));
    assert_same_day(
        &[&after_three_nights(true)[21..23], &day[9..10]].concat(),
        &[&day[21..23], &day[9..10]].concat(),
    );
    assert!(after_three_nights(false)[21] > day[21] + 0.05 * PAY);
}
