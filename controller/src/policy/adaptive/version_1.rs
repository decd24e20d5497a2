//! Opens a snapshot of format version 1, whose policy held each curve in another form.
//!
//! Each queue's rate, steepness and bend carry over. That policy knew nothing of
//! delays, bursts or giving up, so those are learned from here on.

use super::Adaptive;
use super::pace::Pace;
use super::response::Response;
use super::traffic::Traffic;
use crate::market::Market;
use crate::math::Bound;
use crate::policy::Policy;
use crate::random::Random;
use crate::snapshot::Reader;
use crate::snapshot::wire::ANY;

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    pub(super) fn migrate(&mut self, wire: &mut Reader<'_>, market: &Market<Q, L>) {
        let (queues, links) = (market.queue_count(), market.graph.link_count());
        let mut random = Random::UNSEEDED;
        random.recent.fill_with(|| wire.value(ANY));
        wire.skip(5); // The coins.
        let (age, plans) = (wire.value(ANY), wire.value(()));
        wire.skip(6); // The block, and what it had found.
        if wire.commits {
            self.start(market, 0);
            (self.random, self.plans, self.pace) = (random, plans, Pace::new(age, queues));
        }
        market.queues().for_each(|queue| self.migrate_queue(wire, queue));

        // The sums of the unfinished block are dropped. The plan and the gains follow from the rest.
        wire.skip(22 * queues + 2 * links);
        if wire.commits {
            self.settle(market);
        }
    }

    fn migrate_queue(&mut self, wire: &mut Reader<'_>, queue: usize) {
        // The curve, the variances of its three numbers, and their couplings.
        const RANGES: [[f32; 2]; 11] = [
            [0.02, 1.0],
            [1e-9, 1e9],
            [0.1, 12.0],
            [-30.0, 6.0],
            [0.0, 4.0],
            [1e-12, 16.0],
            [1e-12, 16.0],
            [1e-12, 16.0],
            [-100.0, 100.0],
            [-100.0, 100.0],
            [-100.0, 100.0],
        ];
        let mut numbers = [0.0f32; 11];
        numbers.iter_mut().zip(&RANGES).for_each(|(number, range)| *number = wire.value(*range));
        let [
            centre,
            rate,
            elasticity,
            bend,
            _spread,
            of_level,
            of_elasticity,
            of_bend,
            _,
            _,
            coupling,
        ] = numbers;
        wire.skip(13); // The watch for change.
        let (last_change, seen_rate) = (wire.value(()), wire.value([0.0, 1e10]));
        wire.skip(1);
        let stalled = wire.value(ANY);
        wire.skip(1);

        let Some(learner) = self.learners.get_mut(queue).filter(|_| wire.commits) else { return };
        // There, the logarithm of the rate was a parabola in the logarithm of the openness.
        let square = elasticity * elasticity;
        let credence = bend * bend / (bend * bend + 4.0 * of_bend);
        let response = Response {
            centre,
            steepness: elasticity / centre,
            bend: (elasticity - bend * credence) / square,
        };
        let variance = (of_elasticity + coupling * coupling * of_bend) / square;
        // Doubling the errors leaves room for what that policy could not see.
        learner.begin([rate, 4.0 * of_level], response, 4.0 * variance.at_least(1e-4));
        learner.traffic = Traffic::new(seen_rate, stalled);
        if let Some(place) = self.last_changes.get_mut(queue) {
            *place = last_change;
        }
    }
}
