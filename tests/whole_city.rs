//! Markets of hundreds of zones.

use controller::{
    Adaptive, AdaptiveController, Aim, ArrivalKind, Controller, MAX_CITY_QUEUES, MAX_LINKS,
    MAX_QUEUES,
};

use crate::support::markets::Spec;

type Largest = AdaptiveController<MAX_CITY_QUEUES, MAX_LINKS>;

fn ring(zones: usize) -> Spec {
    let links: Vec<_> =
        (0..8 * zones).map(|link| (link / 8, (link / 8 + link % 8) % zones)).collect();
    Spec { arrivals: ArrivalKind::Counts, period: Some(168), ..Spec::plain(&links) }
}

#[inline(never)]
fn largest(spec: &Spec) -> Box<Largest> {
    let mut controller = Box::new(Controller::new(Adaptive::new()));
    spec.with_builder(|builder| builder.aim(Aim::Margin(0.5)).install(&mut controller)).unwrap();
    controller
}

fn arrivals(spec: &Spec, dice: &mut fastrand::Rng) -> Vec<u32> {
    spec.queues.iter().map(|_| dice.u32(..3)).collect()
}

#[test]
fn the_largest_controller_prices_and_matches_as_a_smaller_one_does() {
    let (spec, mut dice) = (ring(MAX_QUEUES / 2), fastrand::Rng::with_seed(1));
    let (mut large, mut small) = (largest(&spec), spec.build(Adaptive::<MAX_QUEUES, 512>::new()));
    small.set_aim(Aim::Margin(0.5)).unwrap();
    for _ in 0..1000 {
        let arrivals = arrivals(&spec, &mut dice);
        assert_eq!(large.step(&arrivals), small.step(&arrivals));
        assert_eq!(large.poll(), small.poll());
    }
}

#[test]
fn a_city_of_512_zones_loses_nobody_and_is_restored_or_carried_over() {
    let (spec, mut dice) = (ring(512), fastrand::Rng::with_seed(1));
    let (mut city, mut copy, mut unmatched) = (largest(&spec), largest(&spec), vec![0; 1024]);
    for _ in 0..300 {
        let arrivals = arrivals(&spec, &mut dice);
        unmatched.iter_mut().zip(&arrivals).for_each(|(sum, count)| *sum += count);
        for (ends, pairs) in spec.ends().zip(city.step(&arrivals).unwrap().per_link()) {
            ends.iter().for_each(|&queue| unmatched[queue] -= pairs);
        }
        assert_eq!(city.waiting(), unmatched);
        assert!(spec.ends().all(|ends| unmatched[ends[0]].min(unmatched[ends[1]]) == 0));
    }
    let mut saved = vec![0; Largest::SNAPSHOT_BYTES];
    city.save(&mut saved).unwrap();
    copy.restore(&saved).unwrap();
    assert_eq!(copy.poll(), city.poll());
    let origins: Vec<_> = (0..1024).map(|queue| Some(511 - queue % 512)).collect();
    spec.with_builder(|builder| builder.carry_over(&mut copy, &saved, &origins)).unwrap();
    assert_eq!([copy.waiting()[0], copy.waiting()[1023]], [unmatched[511], unmatched[512]]);
}
