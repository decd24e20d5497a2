//! What holds at every step, under every policy.

use controller::{Adaptive, ArrivalKind, Controller, Paper, Policy, Quote};
use proptest::prelude::*;

use crate::support::cases;
use crate::support::markets::{Crowd, L, Q, Spec, paper_settings, spec};

const SLOTS: u64 = 1500;

pub fn assert_quotes_are_sound<P: Policy<Q, L>>(spec: &Spec, controller: &Controller<P, Q, L>) {
    for (side, id) in spec.queues.iter().zip(spec.ids()) {
        let status = controller.queue_status(id).unwrap();
        let price = status.quote.price;
        assert!((side.lowest..=side.highest).contains(&price), "{id} at {price}");
        if let Some(step) = side.price_step {
            let steps = f64::from(price) / f64::from(step);
            assert!((steps - steps.round()).abs() <= 4e-7 * steps.abs(), "{id} at {steps} steps");
        }
        if status.cap.is_some_and(|cap| status.waiting >= cap) {
            assert!(status.quote.closed, "{id} is open at its cap");
        }
    }
}

/// Plays a run, checks each slot, and returns every quote.
fn play<P: Policy<Q, L>>(
    spec: &Spec,
    mut controller: Controller<P, Q, L>,
    crowd: Crowd,
) -> Vec<Vec<Quote>> {
    let mut dice = fastrand::Rng::with_seed(spec.seed);
    let mut unmatched = vec![0i64; spec.queues.len()];
    let mut history = Vec::new();
    for slot in 0..SLOTS {
        let quotes: Vec<Quote> = controller.poll().iter().collect();
        assert_quotes_are_sound(spec, &controller);
        assert!(controller.poll().iter().eq(quotes.iter().copied()), "poll is not pure");
        let caps: Vec<_> = spec.ids().map(|id| controller.queue_status(id).unwrap().cap).collect();
        let tolls: Vec<_> =
            (0..spec.links.len()).map(|link| controller.link_status(link).unwrap().toll).collect();

        let arrivals = crowd.arrivals(spec, slot, &quotes, &mut dice);
        let matches = controller.step(&arrivals).unwrap();
        let at_closed = quotes.iter().zip(&arrivals).filter(|(quote, _)| quote.closed);
        assert_eq!(
            matches.arrived_closed(),
            at_closed.map(|(_, &count)| u64::from(count)).sum::<u64>()
        );
        for (ends, &count) in spec.ends().zip(matches.per_link()) {
            ends.iter().for_each(|&queue| unmatched[queue] -= i64::from(count));
        }

        let waiting = controller.waiting();
        for (queue, side) in spec.queues.iter().enumerate() {
            unmatched[queue] += i64::from(arrivals[queue]);
            assert_eq!(
                unmatched[queue],
                i64::from(waiting[queue]),
                "arrivals are not matched plus waiting"
            );
            assert!(side.max_queue.is_none_or(|own| caps[queue].unwrap() <= own));
            if let (Some(cap), false) = (caps[queue], matches!(crowd, Crowd::Gatecrashers)) {
                let is_held = arrivals[queue] == 0 || waiting[queue] < cap + arrivals[queue];
                assert!(is_held, "queue {queue} passed its cap");
            }
        }
        for ([customer, server], toll) in spec.ends().zip(tolls) {
            assert!(
                toll > 0.0 || waiting[customer].min(waiting[server]) == 0,
                "a compatible pair waits"
            );
        }
        history.push(quotes);
    }
    history
}

fn check<P: Policy<Q, L> + Clone>(spec: &Spec, policy: P, crowd: Crowd) {
    let run = || play(spec, spec.build(policy.clone()), crowd);
    assert!(run() == run(), "the same seed gave another run");
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn probabilistic(spec in spec(), settings in paper_settings(), crowd in Crowd::any()) {
        check(&spec, Paper::probabilistic(settings), crowd);
    }

    #[test]
    fn adaptive(spec in spec(), counts: bool, patience in 1..2000u32, crowd in Crowd::any()) {
        let arrivals = if counts { ArrivalKind::Counts } else { ArrivalKind::Single };
        check(&Spec { arrivals, ..spec }, Adaptive::new().patience(patience), crowd);
    }

    #[test]
    fn threshold(spec in spec(), settings in paper_settings(), crowd in Crowd::any()) {
        check(&spec, Paper::threshold(settings), crowd);
    }
}

/// Small capacities have loops of their own.
pub fn assert_capacity_is_invisible<
    A: Policy<SQ, SL>,
    B: Policy<128, 512>,
    const SQ: usize,
    const SL: usize,
>(
    spec: &Spec,
    small: A,
    large: B,
) {
    let (mut small, mut large) = (spec.build(small), spec.build(large));
    let mut dice = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        assert_eq!(small.poll(), large.poll());
        let arrivals = spec.answer(small.poll().iter(), |_, openness| openness, &mut dice);
        assert_eq!(small.step(&arrivals), large.step(&arrivals));
    }
}

#[test]
fn capacity_does_not_change_a_run() {
    let settings = controller::PaperSettings::experiment();
    let (single, three) =
        (Spec::plain(&[(0, 0)]), Spec::plain(&crate::support::markets::THREE_BY_THREE));
    assert_capacity_is_invisible(
        &single,
        Paper::<2, 1>::probabilistic(settings),
        Paper::probabilistic(settings),
    );
    assert_capacity_is_invisible(
        &three,
        Paper::<6, 7>::probabilistic(settings),
        Paper::probabilistic(settings),
    );
    assert_capacity_is_invisible(
        &three,
        Paper::<8, 16>::probabilistic(settings),
        Paper::probabilistic(settings),
    );
    assert_capacity_is_invisible(&single, Adaptive::<2, 1>::new(), Adaptive::new());
    assert_capacity_is_invisible(&three, Adaptive::<6, 7>::new(), Adaptive::new());
    assert_capacity_is_invisible(&three, Adaptive::<8, 16>::new(), Adaptive::new());
}
