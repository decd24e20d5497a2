//! `poll` and `step` alone. The time for each queue or link should not grow with size.

use std::hint::black_box;
use std::time::{Duration, Instant};

use controller::{Adaptive, Aim, Builder, Controller, Link, Paper, PaperSettings, Policy, Queue};

/// Long enough that the branch predictor cannot learn the arrivals.
const RECORDED_SLOTS: usize = 50_000;
/// A city has fewer slots, so that a recording has no more counts than this.
const RECORDED_COUNTS: usize = 6_400_000;
/// Every size is equally old when it is timed, since a young market plans more often.
const WARM_SLOTS: usize = 200_000;
const REPLAYS: usize = 15;

/// A ring of Q/2 types a side, with L links.
fn ring<P: Policy<Q, L>, const Q: usize, const L: usize>(
    policy: P,
    aim: Aim,
) -> Controller<P, Q, L> {
    let side = vec![Queue::priced(0.0, 2.0); Q / 2];
    let link =
        |place: usize| Link::new(place % side.len(), (place + place / side.len()) % side.len());
    let links: Vec<Link> = (0..L).map(link).collect();
    Builder::new(&side, &side, &links)
        .holding_cost(0.01)
        .aim(aim)
        .build(policy)
        .expect("a ring is a market")
}

/// Plays the market on straight curves, and returns its arrivals.
fn play<P: Policy<Q, L>, const Q: usize, const L: usize>(
    controller: &mut Controller<P, Q, L>,
    slots: usize,
    dice: &mut fastrand::Rng,
) -> Vec<[u32; Q]> {
    let slot = |_| {
        let prices = controller.poll().prices();
        let rate = |queue: usize| {
            if queue < Q / 2 { 1.0 - prices[queue] / 2.0 } else { prices[queue] / 2.0 }
        };
        let arrivals = std::array::from_fn(|queue| u32::from(dice.f32() < rate(queue)));
        controller.step(&arrivals).map(|_| arrivals).expect("single arrivals")
    };
    (0..slots).map(slot).collect()
}

/// Replays a recording from its start, so that the arrivals always answer the quotes.
fn measure<P: Policy<Q, L> + Clone, const Q: usize, const L: usize>(
    name: &str,
    policy: P,
    aim: Aim,
) {
    let (mut start, mut dice) = (ring(policy, aim), fastrand::Rng::with_seed(1));
    let recorded = RECORDED_SLOTS.min(RECORDED_COUNTS / Q);
    (0..WARM_SLOTS / recorded).for_each(|_| drop(play(&mut start, recorded, &mut dice)));
    let recording = play(&mut start.clone(), recorded, &mut dice);
    let mut times: [Duration; REPLAYS] = std::array::from_fn(|_| {
        let (mut controller, clock) = (start.clone(), Instant::now());
        for arrivals in &recording {
            black_box(controller.poll());
            black_box(controller.step(arrivals).ok());
        }
        clock.elapsed() / recorded as u32
    });
    times.sort();
    println!(
        "{name:14}{:4} zones, {:5} queues and links: a median of {:.1?} a slot",
        Q / 2,
        Q + L,
        times[REPLAYS / 2]
    );
}

fn size<const Q: usize, const L: usize>() {
    measure(
        "probabilistic",
        Paper::<Q, L>::probabilistic(PaperSettings::experiment()),
        Aim::Profit,
    );
    measure("adaptive", Adaptive::<Q, L>::new(), Aim::Profit);
    measure("margin", Adaptive::<Q, L>::new(), Aim::Margin(1.0));
}

fn main() {
    size::<2, 1>();
    size::<6, 7>();
    size::<24, 48>();
    size::<128, 512>();
    size::<1024, 4096>();
}
