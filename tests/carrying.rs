//! A market that changes, and copies of one controller.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, AdaptiveController, Control, Error};
use proptest::prelude::*;

use crate::adaptive::assert_state_is_finite;
use crate::invariants::assert_quotes_are_sound;
use crate::snapshots::{after, after_records, altered, policy_word, probabilistic};
use crate::support::cases;
use crate::support::district::District;
use crate::support::markets::{L, Q, Spec, World, railed_spec};
use crate::support::snapshot;

fn trained() -> District {
    let parties = [District::RIDERS, District::RIDERS, District::DRIVERS];
    let mut district = District::new(District::spec(2, 1), &parties);
    district.play(5000);
    district
}

fn carried(spec: &Spec, saved: &[u8], origins: &[Option<usize>]) -> AdaptiveController<Q, L> {
    let mut controller = AdaptiveController::new(Adaptive::new());
    spec.with_builder(|builder| builder.carry_over(&mut controller, saved, origins)).unwrap();
    controller
}

#[test]
fn each_queue_that_remains_keeps_what_was_learned_of_it() {
    let mut old = trained().controller;
    old.set_waiting(Customer(1), 7).unwrap();
    let mut spec = District::spec(2, 9);
    (spec.queues[0].lowest, spec.queues[0].highest, spec.queues[2].price_step) =
        (1.0, 60.0, Some(0.05));
    let new = carried(&spec, &snapshot(&old), &[Some(1), None, Some(0)]);
    assert_eq!((new.status().slot, new.waiting()), (5000, &[7, 0, old.waiting()[2]][..]));
    for (was, is) in [(Customer(1), Customer(0)), (Server(0), Server(0))] {
        let [was, is] = [old.queue_status(was), new.queue_status(is)]
            .map(|status| status.unwrap().estimate.unwrap());
        for (was, is) in [
            (was.price, is.price),
            (was.rate, is.rate),
            (was.price_elasticity, is.price_elasticity),
        ] {
            assert!((is / was - 1.0).abs() < 1e-4, "{was} became {is}");
        }
    }
    assert_eq!(new.queue_status(Customer(1)).unwrap().estimate.unwrap().price, 18.0);
}

#[test]
fn under_a_lower_cap_the_estimate_moves_along_its_curve() {
    let mut spec = District::spec(2, 1);
    spec.queues[0].highest = 20.0;
    let old = trained().controller;
    assert!(old.queue_status(Customer(0)).unwrap().target_price > 22.0);
    let new = carried(&spec, &snapshot(&old), &[Some(0), Some(1), Some(0)]);
    let estimate = new.queue_status(Customer(0)).unwrap().estimate.unwrap();
    let truth = 5.0 * (20.0f32 / 18.0).powi(-2);
    assert!(estimate.price == 20.0 && (estimate.rate / truth - 1.0).abs() < 0.15, "{estimate:?}");
}

#[test]
fn the_operators_settings_are_kept_and_the_descriptions_are_replaced() {
    let mut old = trained().controller;
    let mut spec = District::spec(2, 1);
    (spec.holding_cost, spec.queues[0].lowest) = (0.7, 12.0);
    spec.queues.iter_mut().for_each(|queue| queue.max_queue = Some(50));
    let origins = [Some(0), Some(1), Some(0)];
    assert_eq!(carried(&spec, &snapshot(&old), &origins).status().holding_cost, 0.7);

    old.set_control(Customer(0), Control::Pinned(10.0)).unwrap();
    old.set_control(Customer(1), Control::Closed).unwrap();
    old.set_max_queue(Server(0), Some(9)).unwrap();
    old.set_holding_cost(0.3).unwrap();
    old.set_frozen(true);
    let new = carried(&spec, &snapshot(&old), &origins);
    let settings = spec
        .ids()
        .map(|id| new.queue_status(id).unwrap())
        .map(|status| (status.control, status.cap));
    assert!(settings.eq([
        (Control::Pinned(12.0), Some(50)),
        (Control::Closed, Some(50)),
        (Control::Policy, Some(9))
    ]));
    assert!(new.status().frozen && new.status().holding_cost == 0.3);
}

#[test]
fn a_refusal_changes_nothing() {
    let mut running = trained().controller;
    let saved = snapshot(&running);
    let whole = [Some(0), Some(1), Some(0)];
    let mut refusal = |spec: Spec, old: &[u8], origins: &[Option<usize>]| {
        let error = spec.with_builder(|builder| builder.carry_over(&mut running, old, origins));
        assert_eq!(snapshot(&running), saved);
        error.unwrap_err()
    };
    let spec = || District::spec(2, 1);
    assert_eq!(refusal(spec(), &saved, &whole[1..]), Error::WrongLength { expected: 3 });
    assert_eq!(refusal(spec(), &saved, &[Some(0), Some(0), None]), Error::Origin(Customer(1)));
    assert_eq!(refusal(spec(), &saved, &[Some(2), None, None]), Error::Origin(Customer(0)));
    assert_eq!(refusal(spec(), &saved, &[None, None, Some(usize::MAX)]), Error::Origin(Server(0)));
    assert_eq!(refusal(Spec { holding_cost: -1.0, ..spec() }, &saved, &whole), Error::HoldingCost);
    assert_eq!(refusal(spec(), &saved[..100], &whole), Error::TruncatedSnapshot);
    assert_eq!(
        refusal(spec(), include_bytes!("golden/v1-adaptive.bin"), &whole),
        Error::SnapshotTooOld
    );
    assert_eq!(
        refusal(spec(), &snapshot(&after(1, probabilistic()).controller), &whole),
        Error::OtherPolicy
    );
    let last_level = after_records(&saved, policy_word(&saved, 3), 3) + 2;
    let last_learner = altered(&saved, &[(last_level, f32::NAN.to_bits())]);
    assert_eq!(refusal(spec(), &last_learner, &whole), Error::InvalidSnapshot);
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn any_market_carries_over_into_any_other(old in railed_spec(), new in railed_spec(), place: prop::sample::Index, word: u32) {
        let mut world = World::new(old.clone(), Adaptive::new());
        world.play(500, |_, openness| openness);
        let origins: Vec<_> = new.ids().map(|id| match id {
            Customer(place) => (place < old.customers).then_some(place),
            Server(place) => (place + old.customers < old.queues.len()).then_some(place),
        }).collect();
        let saved = snapshot(&world.controller);
        let mut world = World::new(new.clone(), Adaptive::new());
        world.controller = carried(&new, &saved, &origins);
        // Whatever a damaged word does, it must not break the controller.
        let damaged = altered(&saved, &[(place.index(saved.len() / 4 - 1), word)]);
        for _ in 0..2 {
            assert_quotes_are_sound(&new, &world.controller);
            world.play(100, |_, openness| openness);
            assert_state_is_finite(&new, &world.controller);
            world.controller.restore(&snapshot(&world.controller)).unwrap();
            let _ = new.with_builder(|builder| builder.carry_over(&mut world.controller, &damaged, &origins));
            new.ids().for_each(|id| world.controller.returned(id, 0).unwrap());
        }
    }
}

#[test]
fn a_restore_can_keep_the_new_settings() {
    let saved = snapshot(&trained().controller);
    let mut spec = District::spec(2, 1);
    (spec.holding_cost, spec.queues[0].max_queue) = (0.7, Some(50));
    let settings = |controller: &AdaptiveController<Q, L>| {
        let status = controller.status();
        (status.slot, status.holding_cost, controller.queue_status(Customer(0)).unwrap().cap)
    };
    let mut controller = spec.build(Adaptive::new());
    controller.restore_keeping_settings(&saved).unwrap();
    assert_eq!(settings(&controller), (5000, 0.7, Some(50)));
    controller.restore(&saved).unwrap();
    assert_eq!(settings(&controller), (5000, 0.1, None));
}

#[test]
fn reseeded_copies_toss_other_coins() {
    fn quotes<P: controller::Persist<Q, L>>(policy: P, seed: Option<u64>) -> Vec<Vec<f32>> {
        let mut world = after(20, policy);
        seed.inspect(|&seed| world.controller.reseed(seed));
        (0..300)
            .map(|_| {
                (world.play(1, |_, openness| openness), world.controller.poll().prices().to_vec()).1
            })
            .collect()
    }
    assert_eq!(quotes(Adaptive::new(), Some(5)), quotes(Adaptive::new(), Some(5)));
    assert_ne!(quotes(Adaptive::new(), Some(5)), quotes(Adaptive::new(), None));
    assert_ne!(quotes(probabilistic(), Some(5)), quotes(probabilistic(), None));
}
