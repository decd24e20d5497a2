//! Work beside a real dispatcher: its books and its pickups.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, AdaptiveController, Aim, Control, Error, Trips};

use crate::snapshots::{after, probabilistic};
use crate::support::assert_near;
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
    // Pay is a third of the two prices, and so gives a third of the 4 that are wanted.
    assert_near(driver.margin.into(), -4.0 / 3.0, 0.01);
    assert!(rider.margin >= 8.0 / 3.0 && rider.rails < 0.0, "{rider:?}");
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
