//! The adaptive policy learns, recovers, and leaves nobody waiting.

use std::collections::VecDeque;

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, AdaptiveController, ArrivalKind, Phase};
use proptest::prelude::*;

use crate::support::assert_near;
use crate::support::cases;
use crate::support::markets::{Crowd, L, Q, Spec, World, spec};

pub fn assert_state_is_finite(spec: &Spec, controller: &AdaptiveController<Q, L>) {
    // `Debug` shows every field, private ones too.
    let state = format!("{controller:?}");
    assert!(!state.contains("NaN") && !state.contains("inf"), "{state}");
    for id in spec.ids() {
        let estimate = controller.queue_status(id).unwrap().estimate.unwrap();
        assert!(
            estimate.rate > 0.0
                && estimate.rate_error.is_finite()
                && estimate.elasticity_error.is_finite()
        );
    }
}

proptest! {
    #![proptest_config(cases(64))]

    #[test]
    fn its_state_stays_finite(spec in spec(), counts: bool, crowds in prop::collection::vec(Crowd::any(), 4)) {
        let spec = Spec { arrivals: if counts { ArrivalKind::Counts } else { ArrivalKind::Single }, ..spec };
        let mut controller: AdaptiveController<Q, L> = spec.build(Adaptive::new());
        let mut dice = fastrand::Rng::with_seed(spec.seed);
        for slot in 0..12_000 {
            let quotes: Vec<_> = controller.poll().iter().collect();
            let mut arrivals = crowds[slot as usize / 3000].arrivals(&spec, slot, &quotes, &mut dice);
            if counts && dice.u32(..2000) == 0 {
                arrivals[0] = 200_000_000;
            }
            // A queue may overflow, which is an error and no fault.
            let _ = controller.step(&arrivals);
            if slot % 199 == 0 {
                assert_state_is_finite(&spec, &controller);
            }
        }
    }

    /// Arrivals ignore the prices here, so partners keep coming to every queue, and most queues
    /// face a longer rival or a toll.
    #[test]
    fn nobody_waits_for_ever(spec in spec(), patience in 1..300u32) {
        let mut controller: AdaptiveController<Q, L> = spec.build(Adaptive::new().patience(patience));
        let mut dice = fastrand::Rng::with_seed(spec.seed);
        let chances: Vec<f32> = spec.queues.iter().map(|_| 0.3 + 0.7 * dice.f32()).collect();
        let mut parties = vec![VecDeque::new(); spec.queues.len()];
        let mut first_since = vec![0; spec.queues.len()];
        // Every rival may be overdue too, and take its turn of a block or two first.
        let longest_wait = u64::from(patience) + 400 * 6;
        for slot in 0..8000 {
            let arrivals: Vec<u32> = chances.iter().map(|&chance| u32::from(dice.f32() < chance)).collect();
            let _ = controller.step(&arrivals).unwrap();
            for (queue, parties) in parties.iter_mut().enumerate() {
                parties.extend((0..arrivals[queue]).map(|_| slot));
                let served = parties.drain(..parties.len() - controller.waiting()[queue] as usize).count();
                if served > 0 || parties.is_empty() {
                    first_since[queue] = slot;
                }
                prop_assert!(slot - first_since[queue] <= longest_wait, "queue {queue} is starved");
            }
        }
    }
}

#[test]
fn it_learns_a_curve_within_its_stated_error() {
    let mut world = World::new(Spec::plain(&[(0, 0)]), Adaptive::new());
    let flows = world.play(
        300_000,
        |queue, openness| if queue == 0 { 2.0 * openness * openness } else { openness },
    );
    let estimate = world.controller.queue_status(Customer(0)).unwrap().estimate.unwrap();
    let openness = 1.0 - estimate.price / 2.0;
    assert!(
        (estimate.rate - 2.0 * openness * openness).abs() < 4.0 * estimate.rate_error
            && estimate.rate_error < 0.003,
        "{estimate:?}"
    );
    assert!(
        (estimate.elasticity - 2.0).abs() < 4.0 * estimate.elasticity_error
            && estimate.elasticity_error < 0.1,
        "{estimate:?}"
    );
    assert_near(world.controller.link_status(0).unwrap().flow.into(), flows[0].into(), 0.03);
}

/// The same market on many seeds.
fn worlds(links: &[(usize, usize)], seeds: u64) -> impl Iterator<Item = World<Adaptive<Q, L>>> {
    (0..seeds).map(|seed| World::new(Spec { seed, ..Spec::plain(links) }, Adaptive::new()))
}

#[test]
fn it_rarely_sees_a_change_in_a_still_market() {
    let alarms = worlds(&[(0, 0)], 20).filter_map(|mut world| {
        world.play(100_000, |_, openness| openness);
        world.controller.status().last_change
    });
    assert!(alarms.count() <= 4);
}

#[test]
fn it_sees_a_market_move_and_come_to_rest() {
    let mut world = World::new(Spec::plain(&[(0, 0)]), Adaptive::new());
    for factor in [1.0, 0.4, 1.0, 0.4, 1.0] {
        world.play(10_000, |queue, openness| if queue == 0 { factor * openness } else { openness });
    }
    let status = world.controller.status();
    assert_eq!(status.phase, Phase::Moving);
    assert!(status.last_change.unwrap() > 40_000);
    world.play(400_000, |_, openness| openness);
    assert_eq!(world.controller.status().phase, Phase::Steady);
}

#[test]
fn it_recovers_from_a_long_silence_of_one_queue_one_side_or_both() {
    for silent in [&[0][..], &[0, 1], &[2], &[0, 1, 2]] {
        let recover = |mut world: World<_>| {
            world.play(50_000, |_, openness| openness);
            world.play(
                100_000,
                |queue, openness| if silent.contains(&queue) { 0.0 } else { openness },
            );
            world.play(5000, |_, openness| openness);
            world.play(20_000, |_, openness| openness)[0]
        };
        // The best flow is 1/6. An unlucky run's elasticity is off for a while, but none may stall.
        let flows: Vec<f32> = worlds(&[(0, 0), (1, 0)], 12).map(recover).collect();
        assert!(flows.iter().all(|&flow| flow > 0.05), "{silent:?}: {flows:?}");
        assert_near(f64::from(flows.iter().sum::<f32>()) / 12.0, 1.0 / 6.0, 0.1);
    }
}

#[test]
fn it_finds_demand_that_its_first_price_misses() {
    let mut world = World::new(Spec::plain(&[(0, 0), (1, 0)]), Adaptive::new());
    let curves = |queue, openness: f32| {
        if queue == 0 { 2.0 * (openness - 0.4) } else { openness * [0.0, 0.1, 1.0][queue] }
    };
    world.play(50_000, curves);
    assert!(world.play(20_000, curves)[0] > 0.05);
}

#[test]
fn it_reopens_a_queue_that_becomes_worth_serving() {
    let mut spec = Spec::plain(&[(0, 0), (1, 0)]);
    (spec.queues[0].highest, spec.queues[1].highest, spec.holding_cost) = (10.0, 1.0, 0.001);
    let mut world = World::new(spec, Adaptive::new());
    world.play(20_000, |_, openness| openness);
    assert_eq!(world.play(200_000, |_, openness| openness)[1], 0.0);
    assert!(world.controller.poll().get(Customer(1)).unwrap().closed);
    // A server costs 5/3 at the margin, and this customer pays 1 at most.
    assert_near(world.controller.link_status(1).unwrap().toll.into(), 2.0 / 3.0, 0.2);
    let slump = |queue, openness| if queue == 0 { 0.05 * openness } else { openness };
    world.play(10_000, slump);
    // The best flow is then 0.151.
    assert_near(world.play(30_000, slump)[1].into(), 0.151, 0.2);
    assert!(!world.controller.poll().get(Server(0)).unwrap().closed);
}

#[test]
fn it_starts_at_the_start_price() {
    let mut spec = Spec::plain(&[(0, 0)]);
    (spec.queues[0].start_price, spec.queues[1].start_price) = (Some(1.75), Some(1.0));
    let controller: AdaptiveController<2, 1> = spec.build(Adaptive::new());
    assert_eq!(controller.poll().prices(), [1.75, 1.0]);
}
