//! What holds inside the paper's learner at every step.

use controller::{Paper, PaperController, Phase, QueueStatus};
use proptest::prelude::*;

use crate::support::cases;
use crate::support::markets::{Crowd, L, Q, Spec, paper_settings, spec};

const ROUNDING: f32 = 1e-5;

pub fn assert_probes_are_feasible(spec: &Spec, controller: &PaperController<Q, L>) {
    for sign in [1.0, -1.0] {
        let mut rates = vec![0.0; spec.queues.len()];
        for (link, ends) in spec.ends().enumerate() {
            let status = controller.link_status(link).unwrap();
            let flow = status.flow + sign * status.probe;
            assert!(flow >= -ROUNDING, "link {link} has flow {flow}");
            ends.iter().for_each(|&queue| rates[queue] += flow);
        }
        assert!(
            rates.iter().all(|rate| (0.01 - ROUNDING..=1.0 + ROUNDING).contains(rate)),
            "{rates:?}"
        );
    }
}

fn assert_search_goes_on(before: &QueueStatus, after: &QueueStatus, has_step: bool) {
    let (old, new) = (before.search.unwrap(), after.search.unwrap());
    assert!(
        old.lowest <= new.lowest && new.lowest <= new.highest && new.highest <= old.highest,
        "intervals do not nest"
    );
    if new.round == old.round {
        let is_kept = !old.nudged && !before.quote.closed;
        assert_eq!(new.samples, old.samples + u32::from(is_kept), "{before:?}");
        assert!(
            has_step || !is_kept || before.quote.price == before.target_price,
            "a sample is off the base price"
        );
    } else {
        assert!(old.samples + 1 >= old.samples_needed, "a round ended early");
    }
}

proptest! {
    #![proptest_config(cases(128))]

    #[test]
    fn probes_intervals_and_samples(spec in spec(), settings in paper_settings(), nudges: bool, crowd in Crowd::any()) {
        let policy = if nudges { Paper::probabilistic(settings) } else { Paper::threshold(settings) };
        let mut controller: PaperController<Q, L> = spec.build(policy);
        let mut dice = fastrand::Rng::with_seed(spec.seed);
        let look = |controller: &PaperController<Q, L>| {
            (controller.status().phase, spec.ids().map(|id| controller.queue_status(id).unwrap()).collect::<Vec<_>>())
        };
        for slot in 0..2500 {
            assert_probes_are_feasible(&spec, &controller);
            let (phase, before) = look(&controller);
            let quotes: Vec<_> = controller.poll().iter().collect();
            let _ = controller.step(&crowd.arrivals(&spec, slot, &quotes, &mut dice)).unwrap();
            let (next_phase, after) = look(&controller);
            for ((before, after), side) in before.iter().zip(&after).zip(&spec.queues) {
                assert!(!before.search.unwrap().nudged || (nudges && before.waiting > 0));
                if phase == next_phase && matches!(phase, Phase::ProbingPlus | Phase::ProbingMinus) {
                    assert_search_goes_on(before, after, side.price_step.is_some());
                }
            }
        }
    }
}

#[test]
fn a_start_price_is_the_first_quote() {
    let mut spec = Spec::plain(&[(0, 0)]);
    (spec.queues[0].start_price, spec.queues[1].start_price) = (Some(1.25), Some(0.5));
    let controller: PaperController<2, 1> = spec.build(Paper::probabilistic(Default::default()));
    assert_eq!(controller.poll().prices(), [1.25, 0.5]);
}
