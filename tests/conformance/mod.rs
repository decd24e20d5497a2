//! The kernel posts the prices that the paper's pseudo-code does.

mod reference;

use controller::{Paper, PaperController, PaperSettings};

use crate::support::markets::{L, Q, Spec, THREE_BY_THREE};
use reference::{Chance, Reference};

/// The kernel's nudge may be 0.13% stale, which is this much of a price.
const TOLERANCE: f64 = 6e-4;

fn compare(spec: &Spec, nudges: bool, slots: usize) {
    let settings = PaperSettings::experiment();
    let mut kernel: PaperController<Q, L> = spec.build(if nudges {
        Paper::probabilistic(settings)
    } else {
        Paper::threshold(settings)
    });
    let mut dice = fastrand::Rng::with_seed(spec.seed);
    let (mut recording, mut posted) = (Vec::new(), Vec::new());
    let (mut tosses, mut heads) = (0, 0);
    for _ in 0..slots {
        let queues: Vec<_> = spec.ids().map(|id| kernel.queue_status(id).unwrap()).collect();
        let coins: Vec<bool> = queues.iter().map(|queue| queue.search.unwrap().nudged).collect();
        tosses += queues
            .iter()
            .filter(|queue| queue.waiting > 0 && queue.waiting < queue.cap.unwrap())
            .count();
        heads += coins.iter().filter(|&&coin| coin).count();
        let probe: Vec<f64> = (0..spec.links.len())
            .map(|link| kernel.link_status(link).unwrap().probe.into())
            .collect();
        let radius = probe.iter().map(|x| x * x).sum::<f64>().sqrt();
        let direction = (radius > 0.0).then(|| probe.iter().map(|x| x / radius).collect());
        let arrivals = spec.answer(kernel.poll().iter(), |_, openness| openness, &mut dice);
        posted.push(kernel.poll().prices().to_vec());
        let _ = kernel.step(&arrivals).unwrap();
        recording.push(Chance { coins, arrivals, direction });
    }
    assert!(kernel.status().iteration >= 8, "too few gradient steps to judge");
    assert!(
        (heads as f64 / tosses as f64 - if nudges { 0.5 } else { 0.0 }).abs() < 0.01,
        "the coin is not fair"
    );

    let reference = Reference::run(spec, &recording);
    assert_eq!(reference.posted.len(), slots);
    for (slot, (ours, theirs)) in posted.iter().zip(&reference.posted).enumerate() {
        let agree = ours
            .iter()
            .zip(theirs)
            .all(|(&ours, theirs)| (f64::from(ours) - theirs).abs() < TOLERANCE);
        assert!(agree, "slot {slot}: the kernel posts {ours:?}, and the paper {theirs:?}");
    }
}

#[test]
fn on_one_link() {
    for seed in 0..4 {
        compare(&Spec { seed, ..Spec::plain(&[(0, 0)]) }, seed > 0, 100_000);
    }
}

#[test]
fn on_three_by_three() {
    for seed in 0..4 {
        compare(&Spec { seed, ..Spec::plain(&THREE_BY_THREE) }, seed > 0, 200_000);
    }
}
