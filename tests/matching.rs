//! The matcher against the rule, one arrival at a time.

use controller::{ArrivalKind, Controller, Market, Policy, Slot};
use proptest::prelude::*;

use crate::support::cases;
use crate::support::markets::{L, Q, Spec, spec};

/// A user's own policy, and the least that one can be.
struct HalfOpen;

impl Policy<Q, L> for HalfOpen {
    fn start(&mut self, _: &Market<Q, L>, _: u64) {}

    fn advance(&mut self, _: &Slot<'_, Q, L>, _: &[f32; Q], _: &[u32; Q]) {}

    fn offer(&mut self, _: &Slot<'_, Q, L>, openness: &mut [f32; Q]) {
        openness.fill(0.5);
    }
}

/// Queues in order; each arrival takes from its longest neighbour, the earliest link on a tie.
pub fn longest_queue_first(spec: &Spec, waiting: &mut [u32], arrivals: &[u32]) -> Vec<u32> {
    let mut matched = vec![0; spec.links.len()];
    for (queue, &count) in arrivals.iter().enumerate() {
        for _ in 0..count {
            let own = spec.ends().enumerate().filter(|(_, ends)| ends.contains(&queue));
            let partners = own.map(|(link, [customer, server])| (link, customer + server - queue));
            match partners.min_by_key(|&(_, partner)| std::cmp::Reverse(waiting[partner])) {
                Some((link, partner)) if waiting[partner] > 0 => {
                    waiting[partner] -= 1;
                    matched[link] += 1;
                }
                _ => waiting[queue] += 1,
            }
        }
    }
    matched
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn a_count_is_matched_as_so_many_single_arrivals(spec in spec(), most in 1..30u32) {
        let spec = Spec { arrivals: ArrivalKind::Counts, ..spec };
        let mut controller: Controller<_, Q, L> = spec.build(HalfOpen);
        let mut dice = fastrand::Rng::with_seed(spec.seed);
        let mut waiting = vec![0; spec.queues.len()];
        for _ in 0..100 {
            let arrivals: Vec<u32> = waiting.iter().map(|_| dice.u32(0..=most) * dice.u32(0..2)).collect();
            let expected = longest_queue_first(&spec, &mut waiting, &arrivals);
            prop_assert_eq!(controller.step(&arrivals).unwrap().per_link(), expected);
            prop_assert_eq!(controller.waiting(), &waiting);
        }
    }
}

#[test]
fn huge_counts_are_levelled_at_once() {
    let spec = Spec { arrivals: ArrivalKind::Counts, ..Spec::plain(&[(0, 0), (0, 1), (0, 2)]) };
    let mut controller: Controller<_, Q, L> = spec.build(HalfOpen);
    let _ = controller.step(&[0, 2_000_000_000, 1_500_000_000, 7]).unwrap();
    assert_eq!(
        controller.step(&[1_500_000_001, 0, 0, 0]).unwrap().per_link(),
        [1_000_000_001, 500_000_000, 0]
    );
}
