//! A range that an operator narrows while the market runs.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, Control, Error};

use crate::snapshots::{after, probabilistic};
use crate::support::assert_near;
use crate::support::city::{City, DAY, FARE};
use crate::support::markets::Spec;
use crate::support::snapshot;

const WHOLE: [f32; 2] = [0.7 * FARE, 2.5 * FARE];

fn cap(city: &mut City, highest: f32) {
    city.controller.set_range(Customer(0), WHOLE[0], highest).unwrap();
}

fn fare(city: &City) -> f32 {
    city.controller.poll().prices()[0]
}

#[test]
fn it_holds_at_once_through_every_rail_and_a_pin_which_all_come_back() {
    let mut spec = Spec { hold: 60, ..City::spec(1) };
    (spec.queues[0].max_change, spec.queues[0].price_step) = (Some(0.5), Some(0.25));
    let mut city = City::new(spec, &[8.0]);
    city.play(30);
    cap(&mut city, 15.9);
    assert_eq!(
        (fare(&city), city.controller.explain(Customer(0)).unwrap().limit),
        (15.75, 15.9 - FARE)
    );
    city.play(1);
    cap(&mut city, WHOLE[1]);
    assert_eq!(
        city.play(29).quotes[27..].iter().map(|it| it[0]).collect::<Vec<_>>(),
        [15.75, 16.25]
    );

    city.controller.set_control(Customer(0), Control::Pinned(30.0)).unwrap();
    cap(&mut city, 25.0);
    assert_eq!(fare(&city), 25.0);
    let refused = city.controller.set_control(Customer(0), Control::Pinned(26.0));
    assert_eq!(refused, Err(Error::PriceOutOfRange(Customer(0))));
    cap(&mut city, WHOLE[1]);
    assert_eq!(fare(&city), 30.0);
}

#[test]
fn a_bad_range_is_refused() {
    let mut spec = City::spec(1);
    spec.queues[0].price_step = Some(1.0);
    let mut city = City::new(spec, &[8.0]);
    for [lowest, highest] in
        [[13.9, 20.0], [20.0, 50.1], [21.0, 20.0], [20.2, 20.8], [f32::NAN, 20.0]]
    {
        let refused = city.controller.set_range(Customer(0), lowest, highest);
        assert_eq!(refused, Err(Error::NarrowedRange(Customer(0))));
    }
    let refused = after(0, probabilistic()).controller.set_range(Customer(0), 0.0, 1.0);
    assert_eq!(refused, Err(Error::RailUnsupported { rail: "set_range" }));
}

#[test]
fn it_survives_a_restart_and_a_change_of_market() {
    let (mut city, mut wider) = (City::warm(City::spec(1)), City::spec(1));
    cap(&mut city, 15.0);
    let saved = snapshot(&city.controller);
    city.controller = wider.build(Adaptive::new());
    city.controller.restore_keeping_settings(&saved).unwrap();
    assert!(fare(&city) <= 15.0);
    wider.queues[0].lowest = 5.0;
    wider.with_builder(|it| it.carry_over(&mut city.controller, &saved, &[Some(0); 2])).unwrap();
    assert!(fare(&city) <= 15.0);
    city.controller.set_control(Customer(0), Control::Pinned(6.0)).unwrap();
}

/// A city whose pay has a floor, after a week and six hours from this `hour`, which are a storm if fares are capped.
fn after_six_hours(highest: Option<f32>, spec: Spec, hour: u32) -> City {
    let mut city = City::with_a_floor(spec);
    city.play(7 * DAY + 60 * hour);
    let Some(highest) = highest else { return (city.play(DAY / 4), city).1 };
    cap(&mut city, highest);
    city.zones[0].requests *= 2.0;
    assert!(city.play(DAY / 4).quotes.iter().all(|it| it[0] <= highest));
    city.zones[0].requests /= 2.0;
    cap(&mut city, WHOLE[1]);
    city
}

#[test]
fn what_a_cap_cost_is_not_won_back_and_what_was_learned_stays() {
    for (period, hour) in [(Some(DAY), 8), (Some(DAY), 2), (None, 8)] {
        // Means over seeds: the day's part of pay, the next day's fare and margin, and the margin of two more.
        let afterwards = |highest| {
            (0..32).fold([0.0; 4], |sums, seed| {
                let mut city =
                    after_six_hours(highest, Spec { period, seed, ..City::spec(1) }, hour);
                let usual = city.controller.explain(Server(0)).unwrap().day;
                let (day, later) = (city.play(DAY), city.play(2 * DAY));
                let figures = [usual.into(), day.fares / day.trips, day.margin(), later.margin()];
                std::array::from_fn(|place| sums[place] + figures[place] / 32.0)
            })
        };
        let calm = afterwards(None);
        for capped in [FARE, 0.75 * FARE].map(|highest| afterwards(Some(highest))) {
            assert!(
                (capped[0] - calm[0]).abs() <= 0.1 * calm[0].abs(),
                "{capped:?} beside {calm:?}"
            );
            assert!(
                capped[1] < calm[1] && (0.75..1.0).contains(&capped[2]),
                "{capped:?} beside {calm:?}"
            );
            assert_near(capped[3], 1.0, 0.03);
        }
    }
}

#[test]
fn a_cap_that_stands_for_good_keeps_the_margin() {
    let mut city = City::warm(Spec { period: Some(DAY), ..City::spec(1) });
    cap(&mut city, 1.1 * FARE);
    assert_near(city.play(7 * DAY).margin(), 1.0, 0.02);
}
