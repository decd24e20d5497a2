//! The two bounds that docs/adaptive.md promises under a margin, whatever was learned or told.

use controller::QueueId::Server;
use controller::{Adaptive, AdaptiveController, Aim, ArrivalKind, Trips};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::snapshots::{altered, odd_word, policy_word};
use crate::support::cases;
use crate::support::city::{City, DAY, FARE, PAY};
use crate::support::markets::{Crowd, L, Q, Spec, railed_spec};
use crate::support::snapshot;

type Pricing = AdaptiveController<Q, L>;

/// A sum that is plausible, or anything at all.
fn sum() -> impl Strategy<Value = f32> {
    prop_oneof![3 => -100.0f32..1000.0, 1 => prop::num::f32::NORMAL]
}

/// Overwrites words of the policy's state, and keeps each change that `restore` accepts.
fn tamper(pricing: &mut Pricing, queues: usize, changes: &[(Index, u32)]) {
    for (place, word) in changes {
        let saved = snapshot(pricing);
        let first = policy_word(&saved, queues);
        let place = first + place.index(saved.len() / 4 - 1 - first);
        let _ = pricing.restore(&altered(&saved, &[(place, *word)]));
    }
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn a_queue_that_keeps_growing_drives_its_price_to_the_far_end(
        spec in railed_spec(),
        (aim, share) in (0..3usize, 0.0f32..1.0),
        crowd in Crowd::any(),
        changes in prop::collection::vec((any::<Index>(), odd_word()), 0..40),
        (count, fares, pay, pickup) in (0..30u32, sum(), sum(), sum()),
        (growing, growth) in (any::<Index>(), 1..1000u32),
    ) {
        let mut spec = Spec { arrivals: ArrivalKind::Counts, ..spec };
        spec.queues.iter_mut().for_each(|side| side.max_queue = None);
        let (mut pricing, mut dice): (Pricing, _) = (spec.build(Adaptive::new()), fastrand::Rng::with_seed(spec.seed));
        let margin = share * (spec.queues[0].highest - spec.queues[0].lowest);
        let search = Aim::BestMargin { lowest: 0.0, highest: margin + 1.0, trial: 100 };
        pricing.set_aim([Aim::Margin(margin), Aim::Commission(share), search][aim]).unwrap();
        for slot in 0..600 {
            let quotes: Vec<_> = pricing.poll().iter().collect();
            let _ = pricing.step(&crowd.arrivals(&spec, slot, &quotes, &mut dice)).unwrap();
        }
        let (queues, growing) = (spec.queues.len(), growing.index(spec.queues.len()));
        tamper(&mut pricing, queues, &changes);

        let only = |count: u32| (0..queues).map(|queue| count * u32::from(queue == growing)).collect::<Vec<_>>();
        for slot in 1..6000 {
            let _ = pricing.served(Server(0), Trips::new(count, fares, pay).pickup(pickup));
            pricing.observe(&only(growth), &only(slot * growth)).unwrap();
        }
        let (side, quote) = (&spec.queues[growing], pricing.poll().iter().nth(growing).unwrap());
        let step = side.price_step.unwrap_or(0.0) / (side.highest - side.lowest);
        prop_assert!(spec.openness(growing, quote) <= 1e-3 + 2.0 * step, "{quote:?}");
    }
}

proptest! {
    #![proptest_config(cases(48))]

    /// Each lie lasts up to two days, and scales the trips, the fares, the pay and the pickups.
    #[test]
    fn no_books_move_the_margin_by_more_than_15_percent_of_a_fare(
        lies in prop::collection::vec((1..2 * DAY, prop::array::uniform4(prop_oneof![4 => 0.6f32..1.4, 2 => Just(1.0), 1 => sum()])), 1..4),
        seed: u64,
    ) {
        let mut city = City::new(Spec { seed, ..City::spec(1) }, &[8.0]);
        let mut factors = lies.iter().cycle().flat_map(|&(slots, factors)| (0..slots).map(move |_| factors));
        let books = |_, _, truth: Trips| {
            let [count, fares, pay, pickup] = factors.next().unwrap();
            let scaled = |sum: f32, factor: f32| (sum * factor).clamp(-1e38, 1e38);
            let count = (count * truth.count as f32).round() as u32;
            (count > 0).then(|| Trips::new(count, scaled(truth.fares, fares), scaled(truth.pay, pay)).pickup(scaled(truth.pickup, pickup.abs())))
        };
        let moved = (city.play_with(7 * DAY, books).margin() - 1.0) * f64::from(FARE - PAY);
        prop_assert!(moved.abs() < f64::from(0.15 * FARE), "{moved}");
    }
}
