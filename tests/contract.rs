//! Pay that is a share of each fare.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, AdaptiveController, Aim, Alarm, ArrivalKind, Control, Error};
use proptest::prelude::*;

use crate::snapshots::{after, probabilistic};
use crate::support::assert_near;
use crate::support::cases;
use crate::support::city::{City, DAY, FARE, PAY};
use crate::support::markets::{Crowd, L, Q, Spec, railed_spec};

const QUARTER: Aim = Aim::FixedCommission(0.25);

fn shared(spec: &Spec) -> AdaptiveController<Q, L> {
    spec.with_builder(|builder| builder.aim(QUARTER).build(Adaptive::new())).unwrap()
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn pay_lies_among_its_fares_and_both_keep_their_rails(mut spec in railed_spec(), crowd in Crowd::any()) {
        let mut dice = fastrand::Rng::with_seed(spec.seed);
        for (queue, side) in spec.queues.iter_mut().enumerate() {
            let today = if queue < spec.customers { 20.0 } else { 15.0 };
            (side.lowest, side.highest) = (today * (1.0 - 0.6 * dice.f32()), today * (1.2 + dice.f32()));
            (side.start_price, side.max_queue) = (Some(today), None);
            side.price_step = side.price_step.map(|_| 0.01);
            side.max_change = side.max_change.map(|_| 0.1 + dice.f32());
        }
        let mut controller = shared(&spec);
        let mut last: Vec<f32> = spec.queues.iter().flat_map(|side| side.start_price).collect();
        for slot in 0..600u64 {
            let (quotes, prices) = (controller.poll().iter().collect::<Vec<_>>(), controller.poll().prices().to_vec());
            for (queue, side) in spec.queues.iter().enumerate() {
                let most = if slot.is_multiple_of(spec.hold.into()) { side.max_change.unwrap_or(f32::MAX) } else { 0.0 };
                assert!((prices[queue] - last[queue]).abs() <= most + 1e-5, "queue {queue} in slot {slot}");
                let pays: Vec<f32> = spec.ends().filter(|ends| ends[1] == queue).map(|ends| 0.75 * prices[ends[0]]).collect();
                assert!(pays.iter().all(|&pay| side.lowest - 1e-4 <= pay && pay <= side.highest + 1e-4));
                let is_among = pays.iter().any(|&pay| pay < prices[queue] + 0.02) && pays.iter().any(|&pay| pay > prices[queue] - 0.02);
                // As the mix of its customers changes, a server's own rail can keep it a little behind.
                assert!(pays.is_empty() || is_among || side.max_change.is_some() && pays.len() > 1, "{prices:?}");
            }
            let _ = controller.step(&crowd.arrivals(&spec, slot, &quotes, &mut dice)).unwrap();
            last = prices;
        }
        assert!(controller.status().alarms.is_empty());
    }
}

#[test]
fn a_servers_quote_weighs_each_fare_by_its_requests() {
    let mut spec = Spec { arrivals: ArrivalKind::Counts, ..Spec::plain(&[(0, 0), (1, 0)]) };
    spec.queues.iter_mut().for_each(|side| side.highest = 100.0);
    let mut controller = shared(&spec);
    controller.set_control(Customer(0), Control::Pinned(20.0)).unwrap();
    controller.set_control(Customer(1), Control::Pinned(60.0)).unwrap();
    (0..2000).for_each(|_| _ = controller.step(&[9, 1, 10]).unwrap());
    assert_near(controller.poll().prices()[2].into(), 0.75 * 24.0, 1e-3);
    controller.set_control(Customer(1), Control::Closed).unwrap();
    assert_near(controller.poll().prices()[2].into(), 0.75 * 20.0, 1e-3);
}

#[test]
fn a_servers_range_or_pin_limits_the_fare_at_once_but_the_fares_own_cap_comes_first() {
    let mut controller = shared(&Spec { hold: 60, ..City::spec(1) });
    controller.skip(1).unwrap();
    controller.set_range(Server(0), 18.0, 30.0).unwrap();
    assert_eq!(controller.poll().prices(), [24.0, 18.0]);
    controller.set_control(Server(0), Control::Pinned(21.0)).unwrap();
    assert_eq!(controller.poll().prices(), [28.0, 21.0]);
    assert!(controller.status().alarms.is_empty());
    controller.set_range(Customer(0), 14.0, 25.0).unwrap();
    assert_eq!(controller.poll().prices(), [25.0, 21.0]);
    assert!(controller.status().alarms.contains(Alarm::AimOutOfReach));
}

#[test]
fn no_books_move_a_price_or_raise_an_alarm() {
    let week = |scale: f32| {
        let mut city = City::new(City::spec(1), &[8.0]);
        city.controller.set_aim(QUARTER).unwrap();
        let stretch = city.play_with(7 * DAY, |_, _, mut trips| {
            trips.fares *= scale;
            Some(trips)
        });
        assert_eq!(stretch.alarms, []);
        assert_eq!(city.controller.status().margin.unwrap().earned, Some(0.25));
        stretch.quotes
    };
    let quotes = week(1.0);
    assert!(quotes == week(1.3) && quotes == week(100.0));
    assert!(quotes.iter().all(|[fare, pay]| (pay / fare - PAY / FARE).abs() < 1e-6));
    assert!(quotes.iter().any(|&[fare, _]| fare > 1.1 * FARE));
}

#[test]
fn a_margin_is_held_at_once_after_weeks_under_it() {
    let mut city = City::warm(City::spec(1));
    city.play(DAY / 2);
    city.controller.set_aim(QUARTER).unwrap();
    city.play(14 * DAY);
    city.controller.set_aim(Aim::Margin(FARE - PAY)).unwrap();
    assert_near(city.play(DAY).margin(), 1.0, 0.05);
}

#[test]
fn the_papers_policies_refuse_it() {
    assert_eq!(after(0, probabilistic()).controller.set_aim(QUARTER), Err(Error::AimUnsupported));
}

#[test]
fn the_servers_elasticity_is_learned_though_pay_follows_the_fare() {
    let learned = |seed: u64| {
        let mut city = City::new(Spec { seed, ..City::spec(1) }, &[8.0]);
        city.controller.set_aim(QUARTER).unwrap();
        city.play(7 * DAY);
        city.controller.queue_status(Server(0)).unwrap().estimate.unwrap().price_elasticity
    };
    // The truth is 1.2, and one week's estimate errs by about 0.6.
    let mean = (1..=12).map(learned).sum::<f32>() / 12.0;
    assert!((0.8..1.8).contains(&mean), "{mean}");
}
