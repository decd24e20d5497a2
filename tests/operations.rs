//! What each operation does to learning.

use std::sync::Mutex;

use controller::QueueId::{Customer, Server};
use controller::{
    Adaptive, AdaptiveController, ArrivalKind, Builder, Control, Error, Estimate, Link,
    MAX_WAITING, Paper, Policy, Queue,
};

use crate::support::assert_near;
use crate::support::markets::{L, Q, Spec, World};

fn straight(_: usize, openness: f32) -> f32 {
    openness
}

fn trained<P: Policy<Q, L>>(policy: P) -> World<P> {
    let mut world = World::new(Spec::plain(&[(0, 0), (1, 0)]), policy);
    world.play(50_000, straight);
    world
}

fn estimate(world: &World<Adaptive<Q, L>>) -> Estimate {
    world.controller.queue_status(Customer(0)).unwrap().estimate.unwrap()
}

#[test]
fn a_pinned_or_closed_queue_poisons_nothing() {
    for control in [Control::Pinned(1.3), Control::Closed] {
        let mut world = trained(Adaptive::new());
        world.controller.set_control(Customer(0), control).unwrap();
        let before = estimate(&world);
        // A promotion: far more come than the price explains.
        world.play(30_000, |queue, openness| if queue == 0 { 2.0 * openness } else { openness });
        assert_eq!(estimate(&world), before);
        assert_eq!(
            world.controller.poll().prices()[0],
            if control == Control::Closed { 2.0 } else { 1.3 }
        );
        assert!(
            world.controller.waiting().iter().sum::<u32>() < 20,
            "the rest of the market did not adjust"
        );
        world.controller.set_control(Customer(0), Control::Policy).unwrap();
        world.play(3000, straight);
        assert_near(world.play(30_000, straight)[0].into(), 1.0 / 6.0, 0.12);
    }
}

#[test]
fn the_papers_learner_takes_no_sample_of_a_pin_an_outage_or_a_freeze() {
    let mut world = trained(Paper::probabilistic(Default::default()));
    let search = |world: &World<Paper<Q, L>>| {
        let search = world.controller.queue_status(Customer(0)).unwrap().search.unwrap();
        (search.lowest, search.highest, search.samples)
    };
    let before = search(&world);
    world.controller.skip(1_000_000).unwrap();
    world.controller.set_frozen(true);
    world.play(5000, straight);
    world.controller.set_frozen(false);
    world.controller.set_control(Customer(0), Control::Pinned(1.9)).unwrap();
    world.play(100, straight);
    assert_eq!(search(&world), before);
}

#[test]
fn an_outage_teaches_nothing() {
    let mut world = trained(Adaptive::new());
    let before = estimate(&world);
    world.controller.skip(1_000_000).unwrap();
    let after = estimate(&world);
    assert_eq!(
        (after.rate, after.elasticity, world.controller.status().slot),
        (before.rate, before.elasticity, 1_050_000)
    );
    assert!(after.rate_error > before.rate_error);
}

#[test]
fn freezing_keeps_the_slope_and_follows_the_level_and_a_reset_drops_both() {
    let mut world = trained(Adaptive::new());
    world.controller.set_frozen(true);
    let before = estimate(&world);
    world.play(20_000, |queue, openness| if queue == 0 { 1.5 * openness } else { openness });
    let slope = |it: Estimate| (it.price, it.elasticity, it.elasticity_error, it.delay);
    assert_eq!(slope(estimate(&world)), slope(before));
    assert_near((estimate(&world).rate / before.rate).into(), 1.5, 0.1);
    assert!(
        world.controller.waiting().iter().sum::<u32>() < 20,
        "frozen prices still answer the queues"
    );
    world.controller.set_waiting(Server(0), 9).unwrap();
    world.controller.reset_learning();
    assert_eq!(estimate(&world), estimate(&World::new(world.spec.clone(), Adaptive::new())));
    assert_eq!(world.controller.waiting()[2], 9);
}

#[test]
fn a_new_holding_cost_or_cap_takes_hold() {
    let mut world = trained(Adaptive::new());
    let lengths = |world: &mut World<_>| {
        let slot = |_| {
            world.play(1, straight);
            world.controller.waiting()[2]
        };
        (0..20_000).map(slot).collect::<Vec<u32>>()
    };
    let usual: u32 = lengths(&mut world).iter().sum();
    world.controller.set_holding_cost(0.0001).unwrap();
    assert!(lengths(&mut world).iter().sum::<u32>() > 2 * usual);
    world.controller.set_max_queue(Server(0), Some(2)).unwrap();
    assert_eq!(lengths(&mut world)[1000..].iter().max(), Some(&2));
}

#[test]
fn a_corrected_length_is_matched_in_the_next_step() {
    let mut controller =
        Spec::plain(&[(0, 0), (1, 0)]).build::<_, Q, L>(Paper::threshold(Default::default()));
    controller.set_waiting(Customer(1), 5).unwrap();
    controller.set_waiting(Server(0), 3).unwrap();
    assert_eq!(controller.cancel(Server(0), 4), Err(Error::NotWaiting(Server(0))));
    controller.cancel(Server(0), 1).unwrap();
    assert_eq!(controller.step(&[0; 3]).unwrap().per_link(), [0, 2]);
    assert_eq!(controller.step(&[0, 2, 0]), Err(Error::NotSingle(Customer(1))));
}

#[test]
fn limits_are_errors_and_not_wraps() {
    let spec = Spec { arrivals: ArrivalKind::Counts, ..Spec::plain(&[(0, 0)]) };
    let mut controller: AdaptiveController<2, 1> = spec.build(Adaptive::new());
    assert_eq!(controller.step(&[u32::MAX, 0]), Err(Error::QueueOverflow(Customer(0))));
    assert!(controller.step(&[MAX_WAITING - 1, 0]).is_ok() && controller.step(&[1, 0]).is_ok());
    assert_eq!(controller.step(&[1, 0]), Err(Error::QueueOverflow(Customer(0))));
    controller.skip(u64::MAX - 3).unwrap();
    assert!(controller.step(&[0, 0]).is_ok());
    assert_eq!(controller.step(&[0, 0]), Err(Error::SlotOverflow));
    assert_eq!(controller.skip(1), Err(Error::SlotOverflow));
}

/// A `Mutex` in a `static` also needs its contents to be `Send`.
#[test]
fn the_largest_controller_lives_in_a_static() {
    static PRICING: Mutex<AdaptiveController<128, 4096>> =
        Mutex::new(AdaptiveController::new(Adaptive::new()));
    const STACK_BYTES: usize = 48 << 10;
    const SIDE: [Queue; 1] = [Queue::priced(0.0, 2.0)];
    assert!(size_of::<AdaptiveController<128, 4096>>() > 2 * STACK_BYTES);
    let small_stack = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| {
        let mut pricing = PRICING.lock().unwrap();
        let mut buffer = [0; AdaptiveController::<2, 1>::SNAPSHOT_BYTES];
        Builder::new(&SIDE, &SIDE, &[Link::new(0, 0)]).install(&mut pricing).unwrap();
        (0..100).for_each(|_| assert_eq!(pricing.step(&[1, 1]).unwrap().per_link(), [1]));
        pricing.save(&mut buffer).unwrap();
        pricing.restore(&buffer).unwrap();
    });
    small_stack.unwrap().join().unwrap();
}
